//! A terminator that the data can hold. That of a character string is hir's to check.

use asnlens_hir::acn::{AsciiLength, IntegerForm, Kind, Node, Size, Unit, bits_for_range};
use asnlens_hir::constraint::Extensions;
use asnlens_hir::{Bits, Int, Value};

use super::Lint;
use crate::routine_nodes::callee;

/// An example is not built for lists that must be longer.
const LONGEST_EXAMPLE: usize = 1024;

impl Lint<'_> {
    pub(super) fn terminator(&mut self, node: &Node) {
        let (end, example, way_out) = match &node.kind {
            Kind::Items { unit, size: Size::Terminated(end), counts } => {
                let allows = |value: &Value| node.constraint.contains(value, Extensions::Written);
                (
                    end,
                    items(unit, end, counts).filter(allows),
                    "Send a count instead, or keep the terminator out of the items' range.",
                )
            }
            Kind::Integer {
                form: IntegerForm::Ascii { length: AsciiLength::Terminated(end), .. },
                values,
                mapping: None,
            } => {
                let digits = str::from_utf8(end.bytes()).ok().filter(|it| it.bytes().all(|byte| byte.is_ascii_digit()));
                let numbers =
                    digits.into_iter().flat_map(|digits| (0..10).map(move |first| format!("{first}{digits}")));
                let holds =
                    |number: &Int| values.contains(number) && digits.is_some_and(|it| number.to_string().contains(it));
                (
                    end,
                    numbers.filter_map(|it| it.parse().ok()).find(holds).map(Value::Integer),
                    "End it with something that is no digit.",
                )
            }
            _ => return,
        };
        if let Some(example) = example {
            let message = format!(
                "The value {} holds the terminator {end}, so a decoder would stop inside it. {way_out}",
                example.brief()
            );
            self.warn("terminator-in-data", node, message);
        }
    }
}

/// A value whose encoding starts with the terminator.
fn items(unit: &Unit, end: &Bits, counts: &asnlens_hir::IntSet) -> Option<Value> {
    let count = |width: usize| {
        let enough = counts.intersection(&asnlens_hir::IntSet::at_least(end.len().div_ceil(width)));
        usize::try_from(enough.min()?).ok().filter(|&count| count <= LONGEST_EXAMPLE)
    };
    match unit {
        Unit::Bit { .. } => Some(Value::bits(Bits::new(end.bytes().to_vec(), count(1)?))),
        Unit::Octet => Some(Value::Octets(Bits::new(end.bytes().to_vec(), count(8)? * 8).into_bytes())),
        Unit::Character { .. } => None,
        Unit::Element(element) if element.align.is_none() => {
            let element = callee(element);
            let width = usize::try_from(&element.nominal.max).ok().filter(|&width| (1..=64).contains(&width))?;
            let (count, needed) = (count(width)?, end.len().div_ceil(width));
            // The elements after the terminator repeat the last of it.
            let number = |index: usize| {
                (0..width).fold(0, |sum, bit| sum << 1 | u64::from(end.get(index.min(needed - 1) * width + bit)))
            };
            (0..count).map(|index| read(element, number(index), width)).collect::<Option<_>>().map(Value::List)
        }
        Unit::Element(_) => None,
    }
}

/// The value of a number of fixed width, if these bits are one.
fn read(node: &Node, raw: u64, width: usize) -> Option<Value> {
    let number = |form: &IntegerForm| match form {
        IntegerForm::Ranged { min, max } if bits_for_range(min, max) == width => Some(min + raw),
        IntegerForm::Binary { is_signed, is_little_endian, .. } => {
            let raw = if *is_little_endian { raw.swap_bytes() >> (64 - width) } else { raw };
            let is_negative = *is_signed && raw >> (width - 1) == 1;
            Some(Int::from(raw) - if is_negative { Int::ONE << width } else { Int::ZERO })
        }
        _ => None,
    };
    match &node.kind {
        Kind::Integer { form, mapping: None, values } => {
            number(form).filter(|it| values.contains(it)).map(Value::Integer)
        }
        Kind::Enumerated { form, items } => {
            let code = number(form)?;
            items.iter().find(|(_, own)| *own == code).map(|(name, _)| Value::Item(name.clone()))
        }
        Kind::Boolean { when_true: None, when_false: None } => Some(Value::Boolean(raw == 1)),
        _ => None,
    }
    .filter(|value| node.constraint.contains(value, Extensions::Written))
}
