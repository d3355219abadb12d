//! NULL, BOOLEAN and REAL.

use super::specs::Prop;
use super::{Binder, Subject};
use crate::acn::spec::{Argument, Key};
use crate::acn::{IntegerForm, Kind, Node, Nominal, RealForm};
use crate::constraint::Set;
use crate::eval::{Failed, Outcome};
use crate::{Bits, Diagnostic};

pub(super) fn pattern(prop: Option<Prop<'_>>) -> Option<Bits> {
    if let Argument::Bits(bits) = prop?.argument() { Some(bits.clone()) } else { None }
}

impl<'db> Binder<'db> {
    pub(super) fn null_member(&mut self, subject: &Subject<'_, 'db>) -> Outcome<Node> {
        use Key::*;
        let is_forbidden = |key| {
            matches!(
                key,
                Size | Encoding
                    | Endianness
                    | EncodeValues
                    | TrueValue
                    | FalseValue
                    | Determinant
                    | TerminationPattern
                    | Number
            )
        };
        self.forbid(subject, is_forbidden, "Give it bits with `pattern`.")?;
        self.expect_only(subject, &[Pattern, SavePosition]);
        Ok(self.null(subject))
    }

    pub(super) fn null(&self, subject: &Subject<'_, 'db>) -> Node {
        let pattern = pattern(subject.specs.get(Key::Pattern)).unwrap_or_default();
        let nominal = Nominal::exactly(pattern.len());
        Node::new(
            Kind::Null { pattern, saves_position: subject.specs.get(Key::SavePosition).is_some() },
            nominal,
            subject.shape.base.site(),
        )
    }

    pub(super) fn boolean(&mut self, subject: &Subject<'_, 'db>) -> Outcome<Node> {
        self.forbid(subject, |key| key == Key::Size, "Its size is the length of its `true-value` or `false-value`.")?;
        self.expect_only(subject, &[Key::TrueValue, Key::FalseValue]);
        let props = [Key::FalseValue, Key::TrueValue].map(|key| subject.specs.get(key));
        let [when_false, when_true] = props.map(pattern);
        let fault = match (&when_true, &when_false) {
            (Some(empty), _) | (_, Some(empty)) if empty.is_empty() => {
                Some("A BOOLEAN's pattern needs at least one bit.".to_owned())
            }
            (Some(yes), Some(no)) if yes.len() != no.len() => Some(format!(
                "`true-value` has {} bits and `false-value` has {}. Give both the same length.",
                yes.len(),
                no.len()
            )),
            (Some(yes), Some(no)) if yes == no => {
                Some(format!("`true-value` and `false-value` are both {yes}. Make them differ."))
            }
            _ => None,
        };
        if let Some(message) = fault {
            return self.fail(Diagnostic::error("invalid-pattern", self.blame(&props), message));
        }
        let nominal = Nominal::exactly(when_true.as_ref().or(when_false.as_ref()).map_or(1, Bits::len));
        Ok(Node::new(Kind::Boolean { when_true, when_false }, nominal, subject.shape.base.site()))
    }

    pub(super) fn real(&mut self, subject: &Subject<'_, 'db>) -> Outcome<Node> {
        self.forbid(
            subject,
            |key| key == Key::MappingFunction,
            "To scale it, give it a range, `encoding pos-int` and a `size`.",
        )?;
        let keys = [Key::Encoding, Key::Size, Key::Endianness];
        self.expect_only(subject, &keys);
        let [encoding, size, endianness] = keys.map(|key| subject.specs.get(key));
        let name = subject.name;
        let (form, nominal) = match encoding.map(Prop::word) {
            None if size.or(endianness).is_some() => {
                let message = format!(
                    "`{name}` needs an `encoding`: `IEEE754-1985-32` or `-64`, or `pos-int` or `twos-complement` to scale its range."
                );
                return self.fail(Diagnostic::error("missing-property", self.blame(&[size, endianness]), message));
            }
            None => (RealForm::Counted, Nominal::between(8, 104)),
            Some(word @ ("BCD" | "ASCII")) => {
                let message = format!(
                    "A REAL has no `encoding {word}`. Use `IEEE754-1985-32` or `-64`, or `pos-int` or `twos-complement` to scale its range."
                );
                return self.fail(Diagnostic::error("wrong-encoding", self.blame(&[encoding]), message));
            }
            Some("pos-int" | "twos-complement") => self.scaled(subject)?,
            Some(word) if size.is_some() => {
                let message = format!("`{word}` has a size of its own. Remove `size`.");
                return self.fail(Diagnostic::error("inapplicable-property", self.blame(&[size, encoding]), message));
            }
            Some(word) => {
                let bits = if word.ends_with("32") { 32 } else { 64 };
                (
                    RealForm::Ieee { bits, is_little_endian: endianness.is_some_and(|prop| prop.word() == "little") },
                    Nominal::exactly(bits),
                )
            }
        };
        Ok(Node::new(Kind::Real(form), nominal, subject.shape.base.site()))
    }

    fn scaled(&mut self, subject: &Subject<'_, 'db>) -> Outcome<(RealForm, Nominal)> {
        let encoding = subject.specs.get(Key::Encoding);
        let (low, high) = Set::Intersection(subject.written.to_vec()).real_hull();
        if !(low.is_finite() && high.is_finite() && low < high) {
            let message = format!(
                "A scaled REAL spreads its bits over its range, and `{}` has no closed one. Constrain it, as in `REAL (0.0..100.0)`.",
                subject.name
            );
            return self.fail(
                Diagnostic::error("wrong-encoding", self.blame(&[encoding]), message)
                    .related(subject.shape.base.site(), "the type"),
            );
        }
        let form = self.explicit_form(subject, encoding.is_some_and(|prop| prop.word() == "pos-int"))?;
        let Some(IntegerForm::Binary { bits, is_signed, is_little_endian }) = form else { return Err(Failed) };
        let site = self.blame(&[subject.specs.get(Key::Size)]);
        let step = (high - low) / (f64::from(bits).exp2() - 1.0);
        match bits {
            1.. if step == 0.0 || step.is_infinite() => {
                let (size, way_out) = if step == 0.0 { ("zero", "Widen the range") } else { ("infinite", "Narrow the range") };
                let message = format!(
                    "The step of {low:e}..{high:e} over {bits} bits is {size} as a 64-bit float. {way_out}, or use an IEEE 754 encoding."
                );
                return self.fail(Diagnostic::error("wrong-encoding", site, message));
            }
            0 => return self.fail(Diagnostic::error("invalid-size", site, "A scaled REAL needs at least one bit.")),
            53.. => self.report(Diagnostic::warning("invalid-size", site, format!("A REAL has 53 significant bits, so not every step of {bits} bits can be reached. Use `size 52` or less."))),
            _ => {}
        }
        Ok((RealForm::Scaled { low, high, bits, is_signed, is_little_endian }, Nominal::exactly(bits)))
    }
}
