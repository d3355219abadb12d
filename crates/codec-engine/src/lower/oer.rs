//! Octet encoding rules (X.696).

use asnlens_hir::constraint::{Aspect, Set, View};
use asnlens_hir::expr::StructKind;
use asnlens_hir::schema::{Kind, Type};
use asnlens_hir::{Int, IntSet};

use super::Planner;
use super::standard::{allowed, boolean};
use crate::Rules;
use crate::convert::BASIC_YEARS;
use crate::plan::{Bitmap, Count, Number, Op, Selector, Unit};

/// 10: a word of 1, 2, 4 or 8 octets where the range fits one, and else a length and octets.
fn integer(constraint: &Set) -> Number {
    let range = constraint.effective(Aspect::Value, View::Oer).root;
    let is_signed = range.min().is_none_or(|min| *min < Int::ZERO);
    let fits = |&bits: &usize| {
        let (low, span) = (if is_signed { Int::NEG_ONE << (bits - 1) } else { Int::ZERO }, Int::ONE << bits);
        range.is_subset_of(&IntSet::between(low.clone(), low + span - 1))
    };
    match [8, 16, 32, 64].into_iter().find(fits) {
        Some(bits) => Number::Binary { bits, offset: Int::ZERO, is_signed, is_little_endian: false },
        None => Number::counted(Number::short_or_long(false), (!is_signed).then_some(&Int::ZERO)),
    }
}

/// 12.2 and 12.3: the IEEE 754 format of a REAL whose constraint keeps it within one.
pub(super) fn float_bits(constraint: &Set) -> Option<u32> {
    let [mantissa, base, exponent] = ["mantissa", "base", "exponent"].map(|part| constraint.real_part(part));
    let fits = |&(_, digits, least, greatest): &(u32, u32, i32, i32)| {
        let most = (1_i64 << digits) - 1;
        mantissa.is_subset_of(&IntSet::between(-most, most)) && exponent.is_subset_of(&IntSet::between(least, greatest))
    };
    let (bits, ..) = [(32, 24, -149, 104), (64, 53, -1074, 971)].into_iter().find(fits)?;
    (base == IntSet::single(2)).then_some(bits)
}

fn fixed_size(ty: &Type) -> Option<Int> {
    ty.constraint.effective(Aspect::Size, View::Oer).root.only().cloned()
}

impl Planner<'_> {
    pub(super) fn oer(&mut self, ty: &Type) -> Op {
        let rules = Rules::Oer;
        let counts = || allowed(&ty.constraint, Aspect::Size);
        match &ty.kind {
            Kind::Integer { .. } => Op::Integer {
                number: integer(&ty.constraint),
                mapping: None,
                values: allowed(&ty.constraint, Aspect::Value),
            },
            Kind::Enumerated(enumeration) => super::ber::enumerated(enumeration, Number::short_or_long(true)),
            Kind::BitString { .. } => {
                self.bits_as_octets(ty, false, fixed_size(ty).and_then(|bits| usize::try_from(bits).ok()), rules)
            }
            Kind::OctetString => Op::Items { unit: Unit::Octet, count: self.oer_count(ty, 1), counts: counts() },
            &Kind::Text(charset) => match (charset.octets_per_character(), charset.is_time()) {
                (None, true) => self.time_parts(
                    charset,
                    Op::Integer {
                        number: integer(&Set::All),
                        mapping: None,
                        values: IntSet::between(BASIC_YEARS.0, BASIC_YEARS.1),
                    },
                    rules,
                ),
                (Some(width), false) => self.text_as_octets(ty, charset, self.oer_count(ty, width), rules),
                _ => self.text_as_octets(ty, charset, self.any_count(rules), rules),
            },
            Kind::List { element, .. } => {
                // The quantity is sent even where it is fixed (17.2).
                let count = Count::prefix(Number::counted(Number::short_or_long(false), Some(&Int::ZERO)));
                Op::Items { unit: self.element(element, false, rules), count, counts: counts() }
            }
            Kind::Struct(choice) if choice.kind == StructKind::Choice => {
                self.choice_by_tag(choice, Selector::Code(Number::Tag), rules)
            }
            Kind::Struct(structure) => self.flagged_sequence(structure, Bitmap::Padded, rules),
            _ => boolean(8, Some(true)),
        }
    }

    /// The count of octets, where each item takes `width`.
    pub(super) fn oer_count(&self, ty: &Type, width: u32) -> Count {
        fixed_size(ty).map_or(self.any_count(Rules::Oer), |size| Count::fixed(size * width))
    }
}
