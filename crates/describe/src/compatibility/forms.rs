//! Whether two nodes without members put the values that they share on the wire alike.

use asnlens_codec_engine::plan::{Conversion, Count, NodeId, Number, Op, Region, Unit};
use asnlens_hir::{Int, IntSet};

use super::Both;
use super::graph::Difference;
use super::walk::{Core, Walk};
use crate::layout::encoding_in_words;

/// Whether each of the old `values` is sent alike. The old decoder then reads any other new number as itself, or as
/// one that is not among its values, and so refuses it.
pub(super) fn is_same_number(old: &Number, new: &Number, values: &IntSet) -> bool {
    match (old, new) {
        _ if old == new => true,
        (
            Number::Binary { bits, offset, is_signed, is_little_endian },
            Number::Binary { bits: new_bits, offset: new_offset, is_signed: new_sign, is_little_endian: new_order },
        ) => {
            let below_sign_bit = || IntSet::between(0, (Int::ONE << bits.saturating_sub(1)) - 1).shifted(offset);
            (bits, offset) == (new_bits, new_offset)
                && (is_little_endian == new_order || *bits <= 8)
                && (is_signed == new_sign || values.is_subset_of(&below_sign_bit()))
        }
        (Number::Aligned(old), Number::Aligned(new)) => is_same_number(old, new, values),
        (
            Number::Escape { short, inside, outside, is_extension: true },
            Number::Escape { short: new_short, inside: new_inside, outside: new_outside, is_extension: true },
        ) => {
            // A decoder refuses a number beyond its root that is not marked as an extension.
            short.is_subset_of(new_short)
                && inside == new_inside
                && (outside == new_outside || values.is_subset_of(short))
        }
        _ => false,
    }
}

fn is_same_conversion(old: &Conversion, new: &Conversion) -> bool {
    match (old, new) {
        // Which characters and sizes are allowed is a matter of the constraints.
        (Conversion::Text(old_set), Conversion::Text(new_set)) if !old_set.is_time() && !new_set.is_time() => {
            old.octets_per_character() == new.octets_per_character()
        }
        (
            Conversion::Bits { fixed, trims, is_canonical, .. },
            Conversion::Bits { fixed: new_fixed, trims: new_trims, is_canonical: new_strictness, .. },
        ) => (fixed, trims, is_canonical) == (new_fixed, new_trims, new_strictness),
        _ => old == new,
    }
}

fn is_same_unit(old: &Unit, new: &Unit) -> bool {
    match (old, new) {
        (Unit::Bit { has_names, has_fixed_size }, Unit::Bit { has_names: new_names, .. }) => {
            has_names == new_names || *has_fixed_size
        }
        (Unit::Octet, Unit::Octet) => true,
        (Unit::Element { is_sorted, .. }, Unit::Element { is_sorted: new_order, .. }) => is_sorted == new_order,
        (
            Unit::Character { width, alphabet, is_indexed, ends_at_nul, .. },
            Unit::Character {
                width: new_width,
                alphabet: new_alphabet,
                is_indexed: by_index,
                ends_at_nul: new_end,
                ..
            },
        ) => {
            // Indexes stay as they are if characters come or go only at the end.
            let last = [alphabet, new_alphabet].map(|ranges| ranges.last().map_or(0, |&(_, last)| last));
            let shared = last[0].min(last[1]);
            let up_to_shared = |ranges: &[(u32, u32)]| -> Vec<(u32, u32)> {
                ranges.iter().filter(|&&(low, _)| low <= shared).map(|&(low, high)| (low, high.min(shared))).collect()
            };
            (width, is_indexed, ends_at_nul) == (new_width, by_index, new_end)
                && (!is_indexed || up_to_shared(alphabet) == up_to_shared(new_alphabet))
        }
        _ => false,
    }
}

impl<'a> Walk<'a> {
    pub(super) fn is_same_count(&self, cores: Both<Core<'a>>, old: &Count, new: &Count) -> bool {
        match (old, new) {
            (Count::Field(old), Count::Field(new)) => {
                self.determinants.are_partners(Both { old: (cores.old.frame, *old), new: (cores.new.frame, *new) })
            }
            // The padding of a message is less than an octet, so it is never taken for a longer item.
            (Count::Rest { least_item: old }, Count::Rest { least_item: new }) => old == new || *old.min(new) >= 8,
            (
                Count::Extensible { root, inside, outside, .. },
                Count::Extensible { root: new_root, inside: new_inside, outside: new_outside, .. },
            ) => root.is_subset_of(new_root) && (inside, outside) == (new_inside, new_outside),
            _ => old == new,
        }
    }

    pub(super) fn is_same_form(&self, cores: Both<Core<'a>>, nodes: Both<NodeId>) -> bool {
        let Both { old, new } = cores.zip(nodes).map(|(core, node)| &core.plan[node]);
        match (&old.op, &new.op) {
            (Op::Constant { bits, is_verified }, Op::Constant { bits: new_bits, is_verified: new_check }) => {
                bits == new_bits && (is_verified == new_check || bits.is_empty())
            }
            (
                Op::Boolean { when_true, when_false, .. },
                Op::Boolean { when_true: new_true, when_false: new_false, .. },
            ) => (when_true, when_false) == (new_true, new_false),
            (Op::Integer { number, mapping, values }, Op::Integer { number: new_number, mapping: new_mapping, .. }) => {
                let is_mapped = mapping.is_some() || old.transform.is_some();
                let sent = if is_mapped { IntSet::all() } else { values.clone() };
                (mapping, &old.transform) == (new_mapping, &new.transform) && is_same_number(number, new_number, &sent)
            }
            (Op::Float { bits, is_little_endian }, Op::Float { bits: new_bits, is_little_endian: new_order }) => {
                (bits, is_little_endian) == (new_bits, new_order)
            }
            (Op::Scaled { scale, number }, Op::Scaled { scale: new_scale, number: new_number }) => {
                scale == new_scale && is_same_number(number, new_number, &IntSet::all())
            }
            (Op::Items { unit, count, .. }, Op::Items { unit: new_unit, count: new_count, .. }) => {
                is_same_unit(unit, new_unit) && self.is_same_count(cores, count, new_count)
            }
            (Op::Converted { conversion, inner }, Op::Converted { conversion: new_conversion, inner: new_inner }) => {
                let has_own_parts = matches!(conversion, Conversion::TimeParts { .. } | Conversion::Contained);
                is_same_conversion(conversion, new_conversion)
                    && (has_own_parts || self.is_same_form(cores, Both { old: *inner, new: *new_inner }))
            }
            (Op::Region(old), Op::Region(new)) => {
                let shape = |region: &Region| (region.unit, region.pads_to, region.refuses_spare);
                shape(old) == shape(new) && self.is_same_count(cores, &old.count, &new.count)
            }
            (Op::AnyTagged { is_canonical }, Op::AnyTagged { is_canonical: new_strictness }) => {
                is_canonical == new_strictness
            }
            (Op::Unavailable { .. }, Op::Unavailable { .. }) => true,
            _ => false,
        }
    }

    pub(super) fn encodings_in_words(&self, cores: Both<Core<'a>>) -> Both<String> {
        cores.map(|core| {
            let names = self.determinants.names(core.frame);
            encoding_in_words(core.plan, core.id, &names).unwrap_or_else(|| "no bits of its own".to_owned())
        })
    }

    pub(super) fn other_encoding(&self, cores: Both<Core<'a>>) -> Difference {
        let Both { old, new } = self.encodings_in_words(cores);
        let text = if old == new { format!("its form has changed: {new}") } else { format!("was {old}; is {new}") };
        Difference::suspect("encoding-changed", text)
    }

    pub(super) fn form_difference(&self, cores: Both<Core<'a>>) -> Option<Difference> {
        if self.is_same_form(cores, cores.map(|core| core.id)) {
            return None;
        }
        let keywords = cores.map(|core| match (core.kind, core.op()) {
            (Some(kind), Op::Region(_)) => format!("{} with CONTAINING", kind.keyword()),
            (Some(kind), _) => kind.keyword().to_owned(),
            (None, _) => core.plan[core.label].type_name.to_string(),
        });
        Some(match keywords.differs() {
            true => Difference::suspect("type-changed", format!("was {}, and is {}", keywords.old, keywords.new)),
            false => self.other_encoding(cores),
        })
    }
}
