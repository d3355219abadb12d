//! What has only a name or a comment: types that are renamed, named numbers and bits, and units.

use std::hash::Hash;

use asnlens_hir::constraint::Set;
use asnlens_hir::schema::Kind;
use asnlens_hir::{Bits, Int, Name, Span, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Both;
use super::graph::{Difference, Judgement, OldDecoder};
use super::walk::{Core, Use, Walk};
use crate::declaration;
use crate::version::{PlannedType, Version};
use crate::words::in_backticks;

/// Which of the new things each old one became.
pub(super) struct Partners {
    pub(super) of_old: Vec<Option<usize>>,
    pub(super) is_new_taken: Vec<bool>,
}

impl Partners {
    pub(super) fn new(counts: Both<usize>) -> Partners {
        Partners { of_old: vec![None; counts.old], is_new_taken: vec![false; counts.new] }
    }

    /// Pairs those without a partner that have the same key, if no other has it.
    pub(super) fn pair_by<T, K: Eq + Hash>(&mut self, things: Both<&[T]>, key: impl Fn(super::Side, &T) -> Option<K>) {
        let mut with_key: FxHashMap<K, Both<Vec<usize>>> = FxHashMap::default();
        for (index, thing) in things.old.iter().enumerate().filter(|(index, _)| self.of_old[*index].is_none()) {
            key(super::Side::Old, thing).into_iter().for_each(|key| with_key.entry(key).or_default().old.push(index));
        }
        for (index, thing) in things.new.iter().enumerate().filter(|(index, _)| !self.is_new_taken[*index]) {
            key(super::Side::New, thing).into_iter().for_each(|key| with_key.entry(key).or_default().new.push(index));
        }
        for indexes in with_key.values() {
            if let ([old], [new]) = (&indexes.old[..], &indexes.new[..]) {
                self.of_old[*old] = Some(*new);
                self.is_new_taken[*new] = true;
            }
        }
    }

    pub(super) fn pairs(&self) -> impl Iterator<Item = Both<usize>> + Clone {
        self.of_old.iter().enumerate().filter_map(|(old, new)| Some(Both { old, new: (*new)? }))
    }

    pub(super) fn removed(&self) -> impl Iterator<Item = usize> {
        (0..self.of_old.len()).filter(|&index| self.of_old[index].is_none())
    }

    pub(super) fn added(&self) -> impl Iterator<Item = usize> {
        (0..self.is_new_taken.len()).filter(|&index| !self.is_new_taken[index])
    }
}

/// The types to compare, as indexes. Of those that only one version has, just the outermost: any other is seen in its users.
pub(super) fn paired_types(versions: Both<&Version<'_>>) -> Vec<Both<Option<usize>>> {
    let types = versions.map(|version| &version.types[..]);
    let mut partners = Partners::new(types.map(<[PlannedType]>::len));
    partners.pair_by(types, |_, ty| Some(ty.name.clone()));
    partners.pair_by(types, |_, ty| Some(ty.bare_name().to_owned()));
    partners.pair_by(types, |side, ty| {
        let body = Span { start: 1, end: u32::MAX }.of(ty.item);
        ty.is_outermost.then(|| body.text(versions.get(side).db))
    });
    let kept = partners.of_old.iter().enumerate().filter(|(old, new)| new.is_some() || types.old[*old].is_outermost);
    let added = partners.added().filter(|&new| types.new[new].is_outermost && types.new[new].root.is_ok());
    let added = added.map(|new| Both { old: None, new: Some(new) });
    kept.map(|(old, new)| Both { old: Some(old), new: *new }).chain(added).collect()
}

/// The names of an INTEGER's numbers or of a BIT STRING's bits.
pub(super) fn number_name_differences(cores: Both<Core<'_>>) -> Vec<Difference> {
    let (named, are_bits) = match (cores.old.kind, cores.new.kind) {
        (Some(Kind::Integer { named: old }), Some(Kind::Integer { named: new })) => (Both { old, new }, false),
        (Some(Kind::BitString { named: old }), Some(Kind::BitString { named: new })) => (Both { old, new }, true),
        _ => return Vec::new(),
    };
    if !named.differs() {
        return Vec::new();
    }
    let noun = if are_bits { "bit" } else { "number" };
    let mut partners = Partners::new(named.map(Vec::len));
    partners.pair_by(named.map(Vec::as_slice), |_, (name, _)| Some(name.clone()));
    partners.pair_by(named.map(Vec::as_slice), |_, (_, number)| Some(number.clone()));
    let new_names: FxHashMap<&Int, &Name> = named.new.iter().map(|(name, number)| (number, name)).collect();
    let mut differences = Vec::new();
    for index in partners.pairs() {
        let ((old_name, old_number), (new_name, new_number)) = (&named.old[index.old], &named.new[index.new]);
        if old_number != new_number {
            let now = new_names.get(old_number).map_or("no name".to_owned(), |name| format!("the name `{name}`"));
            let labels = Both { old: format!("the name `{old_name}`"), new: now };
            let labels = labels.map(|label| format!("where the {noun} {old_number} has {label}"));
            let text = format!("`{old_name}` was the {noun} {old_number}, and is {new_number}");
            let probe =
                if are_bits { only_bit(cores.old, old_number) } else { Some(Value::Integer(old_number.clone())) };
            differences.push(
                Difference::new("name-moved", text, Judgement::Relabelled(labels)).shown_by_old(probe.map(Set::Value)),
            );
        } else if old_name != new_name {
            differences.push(Difference::renamed(old_name, new_name));
        }
    }
    let old_numbers: FxHashSet<&Int> = named.old.iter().map(|(_, number)| number).collect();
    for (name, number) in partners.added().map(|index| &named.new[index]).filter(|(_, it)| !old_numbers.contains(it)) {
        let text = format!("the {noun} {number} has the new name `{name}`");
        differences.push(Difference::compatible("name-added", text, OldDecoder::Reads));
    }
    for (name, number) in partners.removed().map(|index| &named.old[index]) {
        let text = format!("the {noun} {number} has lost its name `{name}`");
        differences.push(Difference::compatible("name-removed", text, OldDecoder::Reads));
    }
    differences
}

fn only_bit(core: Core<'_>, number: &Int) -> Option<Value> {
    use asnlens_hir::constraint::{Aspect, View};
    let index = usize::try_from(number).ok()?;
    let mut bits = Bits::new(Vec::new(), index + 1);
    bits.set(index);
    bits.fit_named(&core.check().effective(Aspect::Size, View::Exact).written);
    Some(Value::bits(bits))
}

impl<'a> Walk<'a> {
    /// Of the `--{mV}--` after the part, or else after the assignment of its type.
    pub(super) fn unit_difference(&self, uses: Both<&Use<'a>>) -> Option<Difference> {
        let units = self.versions.zip(uses).map(|(version, part)| {
            if !version.has_units {
                return None;
            }
            let is_declared = part.end.step.as_ref().is_none_or(|step| step.name().is_some());
            let own = version.plan[part.end.label].asn1.filter(|_| is_declared);
            let assignment = part.ty.and_then(|ty| version.plan.schema[ty.id].assignment);
            let sites = own.into_iter().chain(assignment.map(|item| Span::token(0).of(item)));
            sites.into_iter().find_map(|site| declaration::unit(version.db, site)).map(in_backticks)
        });
        Some(match (units.old, units.new) {
            (Some(old), Some(new)) if old != new => {
                let text = format!("the unit was {old}, and is {new}");
                let labels = Both { old, new }.map(|unit| format!("in {unit}"));
                Difference::new("unit-changed", text, Judgement::Relabelled(labels))
            }
            (None, Some(new)) => {
                Difference::compatible("unit-added", format!("has the unit {new} now"), OldDecoder::Reads)
            }
            (Some(old), None) => {
                Difference::compatible("unit-removed", format!("has lost its unit {old}"), OldDecoder::Reads)
            }
            _ => return None,
        })
    }
}
