//! How a decoder learns whether a member is there, and what its absence means.

use asnlens_codec_engine::plan::{Op, Presence};
use asnlens_hir::Name;
use asnlens_hir::acn::Condition;
use rustc_hash::FxHashSet;

use super::{Addition, Member, Sequences};
use crate::compatibility::graph::{Difference, OldDecoder};
use crate::compatibility::walk::Walk;
use crate::compatibility::{Both, Side, meaning};
use crate::layout::presence_in_words;
use crate::words::in_backticks;

pub(super) fn section(addition: Option<Addition>) -> String {
    match addition {
        None => "in the root".to_owned(),
        Some(Addition { index, has_brackets: false }) => format!("addition {}", index + 1),
        Some(Addition { index, has_brackets: true }) => format!("in the version brackets of addition {}", index + 1),
    }
}

/// What the old decoder does with a new member under BER, unless one of the two could take it for another.
pub(super) fn of_new_tag(both: &Sequences<'_>, index: usize, is_last: bool) -> Option<OldDecoder> {
    let members = &both.members.new;
    let Presence::Tag { tags, is_optional: true, .. } = &members[index].field.presence else { return None };
    // X.680 25.6 asks for distinct tags only up to the next mandatory member. An addition is never mandatory here.
    let is_set = matches!(both.sequences.new.order, asnlens_codec_engine::plan::Order::ByTag { .. });
    let is_optional = |member: &&Member<'_>| is_set || !member.field.is_mandatory();
    let before = members[..index].iter().rev().take_while(is_optional);
    let after = &members[index + 1..];
    let after = after.iter().take(after.iter().take_while(is_optional).count() + 1);
    let is_distinct = before.chain(after).all(|rival| {
        matches!(&rival.field.presence, Presence::Tag { tags: own, rivals: None, .. }
            if !own.is_empty() && own.iter().all(|tag| !tags.contains(tag)))
    });
    let is_extensible = both.sequences.old.additions.is_some();
    // An old decoder that skips an unknown tag could skip the known members after it too.
    let is_safe_place =
        is_last || is_set || !is_extensible || members[index + 1..].iter().any(|it| it.field.is_mandatory());
    let old_decoder = if is_extensible && (is_last || is_set) { OldDecoder::Skips } else { OldDecoder::Refuses };
    (is_distinct && is_safe_place && !tags.is_empty()).then_some(old_decoder)
}

/// Under BER, version brackets say only which members must come together.
pub(super) fn bracket_difference(both: &Sequences<'_>) -> Option<Difference> {
    let groups = both.sequences.map(|sequence| sequence.groups());
    let old_index = |new: usize| both.partners.pairs().find(|index| both.members.new[index.new].index == new);
    let old_index = |new: usize| old_index(new).map(|index| both.members.old[index.old].index);
    let is_stricter = groups.new.iter().any(|group| {
        group.fields.clone().filter_map(old_index).any(|member| {
            let old_group = groups.old.iter().find(|old| old.fields.contains(&member));
            let came_along = |old: usize| old == member || old_group.is_some_and(|it| it.mandatory.contains(&old));
            !group.mandatory.iter().all(|&mandatory| old_index(mandatory).is_some_and(came_along))
        })
    });
    is_stricter.then(|| Difference::suspect("presence-changed", "its version brackets demand more members together"))
}

/// The old members whose values are those of the rows that an open type beside them is compared by.
pub(super) fn table_keys<'a>(both: &Sequences<'a>) -> FxHashSet<&'a Name> {
    let plan = both.cores.old.plan;
    let mut names = FxHashSet::default();
    for member in &both.members.old {
        let node = plan.core(member.field.part.node);
        if let Op::Open { table: Some(table), .. } = &node.op {
            let own_keys = table.keys.iter().filter(|key| key.levels_up == 0 && key.path.len() == 1);
            names.extend(own_keys.map(|key| &key.path[0]));
        }
        names.extend(node.closed_relation().map(|_| member.name));
    }
    names
}

impl<'a> Walk<'a> {
    fn is_same_condition(&self, old: &Condition, new: &Condition) -> bool {
        match (old, new) {
            (Condition::Integer(old), Condition::Integer(new)) => old == new,
            (Condition::Real(old), Condition::Real(new)) => old == new,
            (Condition::Member { name, is_unsigned }, Condition::Member { name: new_name, is_unsigned: new_sign }) => {
                let renamed = self.renamed.last().and_then(|names| names.get(name));
                renamed.unwrap_or(name) == new_name && is_unsigned == new_sign
            }
            (Condition::Not(old), Condition::Not(new)) | (Condition::Negate(old), Condition::Negate(new)) => {
                self.is_same_condition(old, new)
            }
            (Condition::Binary(left, operator, right), Condition::Binary(new_left, new_operator, new_right)) => {
                operator == new_operator
                    && self.is_same_condition(left, new_left)
                    && self.is_same_condition(right, new_right)
            }
            _ => false,
        }
    }

    pub(super) fn presence_difference(
        &self,
        both: &Sequences<'a>,
        members: Both<&Member<'a>>,
        link: usize,
    ) -> Option<Difference> {
        let link = &self.graph.pairs[both.pair].links[link];
        let defaults = link.ends.as_ref().map(|end| end.as_ref().and_then(|end| end.default.as_ref()));
        let presences = members.map(|member| &member.field.presence);
        let is_same = match (presences.old, presences.new) {
            (Presence::Flag(old), Presence::Flag(new)) => self
                .determinants
                .are_partners(Both { old: (both.cores.old.frame, *old), new: (both.cores.new.frame, *new) }),
            (Presence::When { condition: old, .. }, Presence::When { condition: new, .. }) => {
                self.is_same_condition(old, new)
            }
            (Presence::Tag { is_optional: old, .. }, Presence::Tag { is_optional: new, .. }) => old == new,
            (old, new) => std::mem::discriminant(old) == std::mem::discriminant(new),
        };
        if !is_same {
            let words = both.cores.zip(presences).map(|(core, presence)| {
                presence_in_words(presence, &self.determinants.names(core.frame)).unwrap_or_else(|| "always".to_owned())
            });
            let text = format!("its presence was: {}; is: {}", words.old, words.new);
            let is_relaxed = matches!(presences.new, Presence::Tag { is_optional: true, .. })
                && matches!(presences.old, Presence::Tag { .. })
                && !(defaults.new.is_some() && both.sequences.new.refuses_defaults);
            let index = both.members.new.iter().position(|own| own.name == members.new.name);
            return Some(match is_relaxed && index.is_some_and(|index| of_new_tag(both, index, true).is_some()) {
                true => Difference::compatible("presence-changed", text, OldDecoder::Refuses),
                false => Difference::suspect("presence-changed", text),
            });
        }
        let is_same_default = match (defaults.old, defaults.new) {
            (Some(old), Some(new)) => meaning::difference(&self.graph, link.to, Both { old, new }, Side::Old).is_none(),
            (old, new) => old.is_none() && new.is_none(),
        };
        if is_same_default || members.old.field.is_mandatory() {
            return None;
        }
        let meant = defaults.map(|default| default.map_or("no value".to_owned(), |value| in_backticks(value.brief())));
        Some(Difference::suspect(
            "default-changed",
            format!("when not sent, it meant {}, and means {}", meant.old, meant.new),
        ))
    }
}
