use asnlens_hir::{Bits, Int, IntSet, Name, Real, UNKNOWN_EXTENSION, Value};
use asnlens_runtime::swap_octets;

use super::{Decoder, Reading, fault_of, unknown_extension};
use crate::fill::undeclared_mapping;
use crate::plan::{Mapping, Node, Number, Transform};
use crate::{Cause, Role};

impl Decoder<'_> {
    pub(super) fn constant(&mut self, pattern: &Bits, is_verified: bool) -> Reading<Value> {
        if self.take(pattern) {
            return Ok(Value::Null);
        }
        let (start, found) = (self.position(), self.bits(pattern.len())?);
        if !is_verified {
            // Where lengths and checksums are declared, such a field is there to hold one.
            self.note_unusual(!self.plan.has_fills);
            return Ok(Value::Null);
        }
        let message = format!("the pattern here must be {pattern}, and is {found}");
        self.flawed_leaf(Cause::Malformed, start, message, Value::bits(found)).map(|_| Value::Null)
    }

    /// What was found stands for the value, so a trace shows it even if decoding ends here.
    fn flawed_leaf(&mut self, cause: Cause, start: usize, message: String, found: Value) -> Reading<Value> {
        let outcome = self.flaw(cause, start, message);
        if outcome.is_err() {
            self.leaf(Role::Value, || Some(found.clone()));
        }
        outcome.map(|()| found)
    }

    pub(super) fn boolean(&mut self, when_true: &Bits, when_false: &Bits, otherwise: Option<bool>) -> Reading<bool> {
        if self.take(when_true) {
            return Ok(true);
        }
        if self.take(when_false) {
            return Ok(false);
        }
        let (start, found) = (self.position(), self.bits(when_true.len())?);
        self.note_unusual(true);
        if let Some(truth) = otherwise {
            return Ok(truth);
        }
        let message =
            format!("{found} is neither TRUE ({when_true}) nor FALSE ({when_false}) under `{}`", self.plan.rules);
        self.flaw(Cause::Malformed, start, message).map(|()| true)
    }

    pub(super) fn integer(
        &mut self,
        number: &Number,
        mapping: Option<&Mapping>,
        values: &IntSet,
        node: &Node,
    ) -> Reading<Int> {
        let start = self.position();
        let value = match (self.number(number)?, mapping) {
            (sent, Some(Mapping::Milbus)) if sent.is_zero() => 32.into(),
            (sent, Some(Mapping::Milbus)) => {
                self.note_unusual(sent == 32.into());
                sent
            }
            (sent, Some(Mapping::Add(step))) => sent - step,
            (sent, _) => sent,
        };
        let value = match &node.transform {
            None => value,
            Some(Transform::Ratio(ratio)) => match ratio.inverse().applied(&value) {
                Some(value) => value,
                None => return fault_of(Cause::Constraint, start, format!("no whole value {ratio} is {value}")),
            },
            Some(Transform::Undeclared(name)) => return fault_of(Cause::Unsupported, start, undeclared_mapping(name)),
        };
        // A constraint explains the fault better, if it is one.
        let breaks_constraint = || {
            node.check.as_ref().is_some_and(|check| !check.contains(&Value::Integer(value.clone()), node.extensions))
        };
        if !values.contains(&value) && !breaks_constraint() {
            self.flaw(
                Cause::Constraint,
                start,
                format!("{} is outside ({values})", Value::Integer(value.clone()).brief()),
            )?;
        }
        Ok(value)
    }

    pub(super) fn item(
        &mut self,
        number: &Number,
        items: &[(Name, Int)],
        first_unknown: Option<&Int>,
    ) -> Reading<Value> {
        let start = self.position();
        let code = self.number(number)?;
        let by_position = usize::try_from(&code).ok().and_then(|index| items.get(index));
        match (by_position.into_iter().chain(items).find(|(_, own)| *own == code), first_unknown) {
            (Some((name, _)), _) => Ok(Value::Item(name.clone())),
            (None, Some(first)) => Ok(Value::choice(UNKNOWN_EXTENSION, unknown_extension(code - first, None))),
            (None, None) => {
                let codes = IntSet::union_of(items.iter().map(|(_, code)| IntSet::single(code.clone())));
                let code = Value::Integer(code);
                let message = format!("no item has the code {}; the codes are {codes}", code.brief());
                self.flawed_leaf(Cause::Unknown, start, message, code)
            }
        }
    }

    pub(super) fn float(&mut self, bits: u32, is_little_endian: bool) -> Reading<Value> {
        let word = self.word(bits)?;
        let word = if is_little_endian { swap_octets(word, bits) } else { word };
        let real = if bits == 32 { f32::from_bits(word as u32).into() } else { f64::from_bits(word) };
        self.note_unusual(real.is_nan());
        Ok(Value::Real(Real(real)))
    }
}
