//! Whether the new version still takes every value that the old one sends.

use asnlens_codec_engine::plan::{Op, Unit};
use asnlens_codec_engine::{Rules, Waypoint, not_empty, of_size};
use asnlens_hir::constraint::{Aspect, Component, End, Extensions, Set, View};
use asnlens_hir::expr::Presence;
use asnlens_hir::schema::Kind;
use asnlens_hir::{Int, IntSet, Name, Value};
use rustc_hash::FxHashMap;

use super::Both;
use super::graph::{Difference, OldDecoder, PairId};
use super::walk::{Context, Core, Walk};
use crate::words::{in_backticks, listed};

/// The numbers, sizes or characters of a type.
struct Allowed {
    /// What the schema spells out, and so what its senders use.
    written: IntSet,
    /// With all that an extension marker lets through.
    accepted: IntSet,
}

fn is_about(set: &Set, aspect: Aspect) -> bool {
    if aspect == Aspect::Alphabet { matches!(set, Set::From(_)) } else { set.is_only_about(aspect) }
}

/// `None` if the type has no such aspect. `conjuncts` is its constraint.
fn allowed(core: Core<'_>, conjuncts: &[&Set], aspect: Aspect) -> Option<Allowed> {
    let encodable = match (aspect, core.op(), core.kind) {
        (Aspect::Value, Op::Integer { values, .. }, _) => values.clone(),
        (Aspect::Size, Op::Items { counts, .. }, _) => counts.clone(),
        (Aspect::Size, _, Some(Kind::Text(_) | Kind::BitString { .. } | Kind::Containing(_))) => IntSet::naturals(),
        (Aspect::Alphabet, Op::Items { unit: Unit::Character { alphabet, .. }, .. }, _) => {
            IntSet::union_of(alphabet.iter().map(|&(low, high)| IntSet::between(low, high)))
        }
        (Aspect::Alphabet, _, Some(Kind::Text(charset))) => charset.alphabet(),
        _ => return None,
    };
    let mut allowed = Allowed { written: encodable.clone(), accepted: encodable };
    for conjunct in conjuncts {
        let effective = conjunct.effective(aspect, View::Exact);
        allowed.written = allowed.written.intersection(&effective.written);
        if !effective.is_extensible || core.plan.extensions() == Extensions::Written {
            allowed.accepted = allowed.accepted.intersection(&effective.written);
        }
    }
    Some(allowed)
}

fn aspect_difference(aspect: Aspect, allowed: Both<Allowed>) -> Option<Difference> {
    let Both { old, new } = allowed;
    let lost = old.written.without(&new.accepted);
    if old.written == new.written {
        return None;
    }
    let spelt = |set: &IntSet| match aspect {
        Aspect::Value => in_backticks(set),
        Aspect::Size => in_backticks(format!("SIZE ({set})")),
        Aspect::Alphabet => in_backticks(format!("FROM ({})", set.as_alphabet())),
    };
    let text = format!("allowed {}, and allows {}", spelt(&old.written), spelt(&new.written));
    let probe = |set: &IntSet| {
        let number = set.nearest(&Int::ZERO)?;
        Some(match aspect {
            Aspect::Value => Set::Value(Value::Integer(number)),
            Aspect::Size => of_size(number),
            Aspect::Alphabet => Set::From(Box::new(Set::Value(Value::Integer(number)))).and(not_empty()),
        })
    };
    let refused_by_old = new.written.without(&old.accepted);
    let kind = match (old.written.is_subset_of(&new.written), new.written.is_subset_of(&old.written)) {
        (true, _) => "range-widened",
        (_, true) => "range-narrowed",
        _ => "range-shifted",
    };
    let difference = match (lost.is_empty(), refused_by_old.is_empty()) {
        (false, _) => Difference::suspect(kind, text),
        (true, true) => Difference::compatible(kind, text, OldDecoder::Reads),
        (true, false) => Difference::compatible(kind, text, OldDecoder::Refuses),
    };
    Some(difference.shown_by_old(probe(&lost)).shown_by_new(probe(&refused_by_old)))
}

/// Whether `outer` surely takes every value that `inner` spells out. Where that is hard to see, the answer is no.
pub(super) fn includes(outer: &Set, inner: &Set, extensions: Extensions) -> bool {
    let includes = |outer, inner| includes(outer, inner, extensions);
    match (outer, inner) {
        _ if outer == inner => true,
        (Set::All | Set::RealParts(_), _) => true,
        (Set::Extensible { .. }, _) if extensions == Extensions::Any => true,
        (Set::Hidden(outer), _) => includes(outer, inner),
        (_, Set::Hidden(inner)) => includes(outer, inner),
        (Set::Intersection(parts), _) => parts.iter().all(|part| includes(part, inner)),
        (_, Set::Union(parts)) => parts.iter().all(|part| includes(outer, part)),
        (_, Set::Extensible { root, additions }) => {
            includes(outer, root) && additions.iter().all(|it| includes(outer, it))
        }
        (_, Set::Value(value) | Set::Spelled(value, _)) => outer.contains(value, extensions),
        (Set::Size(outer), Set::Size(inner))
        | (Set::From(outer), Set::From(inner))
        | (Set::Each(outer), Set::Each(inner)) => includes(outer, inner),
        (Set::Range(low, high), Set::Range(inner_low, inner_high)) => {
            let holds = |own: &End, end: &End| {
                own.value.is_none()
                    || own == end
                    || end.value.as_ref().is_some_and(|value| outer.contains(value, extensions))
            };
            holds(low, inner_low) && holds(high, inner_high)
        }
        (Set::Components(outer), Set::Components(inner)) => outer.iter().all(|component| {
            let own = inner.iter().find(|own| own.name == component.name);
            let presence = own.and_then(|own| own.presence);
            let keeps_presence =
                matches!(component.presence, None | Some(Presence::Optional)) || component.presence == presence;
            let is_never_there = presence == Some(Presence::Absent) && component.default.is_none();
            keeps_presence && (is_never_there || includes(&component.set, own.map_or(&Set::All, |own| &own.set)))
        }),
        (Set::Union(parts), _) if parts.iter().any(|part| includes(part, inner)) => true,
        (Set::Extensible { root, additions }, _) => {
            includes(root, inner) || additions.iter().any(|it| includes(it, inner))
        }
        (_, Set::Intersection(parts)) => parts.iter().any(|part| includes(outer, part)),
        (_, Set::Except(kept, _)) => includes(outer, kept),
        _ => false,
    }
}

/// The old constraint with the new names of the type's own items and members.
fn renamed(set: &Set, names: &FxHashMap<Name, Name>) -> Set {
    let name = |old: &Name| names.get(old).unwrap_or(old).clone();
    let boxed = |inner: &Set| Box::new(renamed(inner, names));
    let all = |parts: &[Set]| parts.iter().map(|part| renamed(part, names)).collect();
    match set {
        Set::Value(Value::Item(item)) => Set::Value(Value::Item(name(item))),
        Set::Components(components) => {
            Set::Components(components.iter().map(|it| Component { name: name(&it.name), ..it.clone() }).collect())
        }
        Set::Union(parts) => Set::Union(all(parts)),
        Set::Intersection(parts) => Set::Intersection(all(parts)),
        Set::Except(kept, removed) => Set::Except(boxed(kept), boxed(removed)),
        Set::Extensible { root, additions } => {
            Set::Extensible { root: boxed(root), additions: additions.as_deref().map(boxed) }
        }
        Set::Hidden(inner) => Set::Hidden(boxed(inner)),
        other => other.clone(),
    }
}

/// Parts of `own` to draw a value from that `other` refuses.
fn probes_outside(own: &Set, other: &Set) -> Vec<Set> {
    const MAX_OPERANDS: usize = 8;
    let operands = own.conjuncts().into_iter().flat_map(|set| match set {
        Set::Union(parts) => parts.iter().collect(),
        single => vec![single],
    });
    let outside = Set::Except(Box::new(Set::All), Box::new(other.clone()));
    let doubtful = operands.filter(|operand| !includes(other, operand, Extensions::Any)).take(MAX_OPERANDS);
    doubtful.map(|operand| operand.clone().and(outside.clone())).chain([outside.clone()]).collect()
}

impl<'a> Walk<'a> {
    /// The new name of each item, member or alternative of the pair that has one.
    fn new_names(&self, pair: PairId) -> FxHashMap<Name, Name> {
        let pair = &self.graph.pairs[pair];
        let names = pair.links.iter().filter_map(|link| {
            link.ends.as_ref().map(|end| end.as_ref()?.step.as_ref().and_then(Waypoint::name).cloned()).both()
        });
        names.map(|Both { old, new }| (old, new)).chain(pair.items.clone()).collect()
    }

    pub(super) fn constraint_differences(
        &self,
        pair: PairId,
        cores: Both<Core<'a>>,
        checks: Both<&Set>,
        context: Context,
    ) -> Vec<Difference> {
        let mut conjuncts = cores.zip(checks).map(|(core, check)| {
            // Under ACN a constraint on components has already narrowed them, and they are compared themselves.
            let is_applied =
                |set: &Set| core.plan.rules == Rules::Acn && matches!(set, Set::Components(_) | Set::Each(_));
            let is_rows = |set: &Set| context.is_in_table && matches!(set, Set::Hidden(_));
            check.conjuncts().into_iter().filter(|set| !is_applied(set) && !is_rows(set)).collect::<Vec<_>>()
        });
        let mut differences = Vec::new();
        for aspect in [Aspect::Value, Aspect::Size, Aspect::Alphabet] {
            let Some(mut allowed) = cores.zip(conjuncts.as_ref()).map(|(core, own)| allowed(core, own, aspect)).both()
            else {
                continue;
            };
            if context.is_in_table && aspect == Aspect::Value {
                // The plan's range of an integer is that of the rows too.
                let of_type = |own: &[&Set]| {
                    own.iter().map(|&set| set.clone()).fold(Set::All, Set::and).effective(aspect, View::Exact).written
                };
                let in_use = allowed.old.written.intersection(&of_type(&conjuncts.new));
                allowed.new = Allowed { written: in_use.clone(), accepted: in_use };
            }
            differences.extend(aspect_difference(aspect, allowed));
            conjuncts.old.retain(|set| !is_about(set, aspect));
            conjuncts.new.retain(|set| !is_about(set, aspect));
        }
        if conjuncts.differs() {
            differences.extend(self.other_difference(pair, cores, checks, conjuncts));
        }
        differences
    }

    /// Of the constraints that are no range of numbers, sizes or characters.
    fn other_difference(
        &self,
        pair: PairId,
        cores: Both<Core<'a>>,
        checks: Both<&Set>,
        conjuncts: Both<Vec<&Set>>,
    ) -> Option<Difference> {
        let names = self.new_names(pair);
        let old_renamed: Vec<Set> = conjuncts.old.iter().map(|set| renamed(set, &names)).collect();
        if old_renamed.iter().eq(conjuncts.new.iter().copied()) {
            return None;
        }
        let spelt = conjuncts.as_ref().map(|own| match own.is_empty() {
            true => "any value".to_owned(),
            false => listed(own.iter().map(in_backticks)),
        });
        let text = format!("allowed {}, and allows {}", spelt.old, spelt.new);
        let old_whole = renamed(checks.old, &names);
        if !conjuncts.new.iter().all(|set| includes(set, &old_whole, cores.new.plan.extensions())) {
            let difference = Difference::suspect("constraint-changed", text);
            return Some(difference.shown_by_old(probes_outside(checks.old, checks.new)));
        }
        let is_taken_by_old = old_renamed.iter().all(|set| includes(set, checks.new, cores.old.plan.extensions()));
        let old_decoder = if is_taken_by_old { OldDecoder::Reads } else { OldDecoder::Refuses };
        Some(Difference::compatible("constraint-changed", text, old_decoder))
    }
}
