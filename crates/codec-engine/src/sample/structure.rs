//! Sample values of sequences, choices and open types.

use asnlens_hir::constraint::{Component, Set};
use asnlens_hir::schema::Table;
use asnlens_hir::{Name, Value, expr};

use super::{Goal, Sampler};
use crate::condition;
use crate::plan::{Choice, Field, FieldRole, NodeId, Op, Presence, Selector, Sequence};

fn components<'s>(wanted: &'s Set, name: &'s Name) -> impl Iterator<Item = &'s Component> {
    let lists =
        wanted.conjuncts().into_iter().filter_map(|set| if let Set::Components(all) = set { Some(all) } else { None });
    lists.flatten().filter(move |component| component.name == *name)
}

fn demanded(wanted: &Set, name: &Name) -> Option<bool> {
    components(wanted, name)
        .find_map(|component| component.presence.filter(|&presence| presence != expr::Presence::Optional))
        .map(|presence| presence == expr::Presence::Present)
}

pub(super) fn within(wanted: &Set, name: &Name) -> Set {
    components(wanted, name).map(|component| component.set.clone()).fold(Set::All, Set::and)
}

impl Sampler<'_> {
    pub(super) fn sequence(&mut self, sequence: &Sequence, wanted: &Set) -> Option<Value> {
        for slot in sequence.slots.clone() {
            let cell = self.new_cell();
            *self.slots.get_mut(self.frame + slot)? = cell;
        }
        self.levels.push(Vec::new());
        let outcome = sequence.all_fields().enumerate().try_for_each(|(index, field)| {
            // Under BER the members of version brackets are fields of their own, and come all or none.
            let group = sequence.groups().iter().find(|group| group.fields.contains(&index));
            let is_begun = group.filter(|group| index > group.fields.start).map(|group| {
                let first = &self.plan[sequence.fields[group.fields.start].part.label].name;
                self.levels.last().is_some_and(|level| level.iter().any(|(name, _)| name == first))
            });
            match is_begun {
                Some(false) => Some(()),
                Some(true) if group.is_some_and(|group| group.mandatory.contains(&index)) => self.member(field, wanted),
                _ => self.field(field, wanted),
            }
        });
        let outcome = outcome.and_then(|()| sequence.all_fields().try_for_each(|field| self.follow_row(field, wanted)));
        let mut members = self.levels.pop()?;
        sequence.sort(&mut members);
        outcome.map(|()| Value::Struct(members))
    }

    /// An open type may have set the keys to a row that a member before it contradicts.
    fn follow_row(&mut self, field: &Field, wanted: &Set) -> Option<()> {
        let plan = self.plan;
        let (node, name) = (plan.core(field.part.node), &plan[field.part.label].name);
        let is_doubtful = |(own, value): &(Name, Value)| own == name && node.doubt(value, &self.levels).is_some();
        if let Some(index) = node.relation.as_ref().and_then(|_| self.levels.last()?.iter().position(is_doubtful)) {
            let value = self.nested(field.part.node, &within(wanted, name))?;
            self.levels.last_mut()?[index].1 = value;
        }
        Some(())
    }

    fn field(&mut self, field: &Field, wanted: &Set) -> Option<()> {
        let plan = self.plan;
        let name = &plan[field.part.label].name;
        if let FieldRole::Inserted(_) = field.role {
            let bits = self.extent(field.part.node).and_then(|extent| usize::try_from(extent.min).ok());
            return self.spend(0, bits.unwrap_or(0));
        }
        let forced = match &field.presence {
            _ if field.is_mandatory() => Some(true),
            Presence::Never => Some(false),
            Presence::When { condition, .. } => Some(condition::holds(condition, self.levels.last()?)?),
            Presence::Flag(slot) => {
                self.settled(*slot).map(|flag| *flag == Value::Boolean(true)).or(demanded(wanted, name))
            }
            _ => demanded(wanted, name),
        };
        let mut is_present = forced.unwrap_or_else(|| match self.aim() {
            Goal::Smallest => false,
            Goal::Largest => true,
            Goal::Typical => self.depth < 8,
            Goal::Random(_) => self.rng.bool(),
        });
        if is_present {
            let kept = self.levels.last()?.len();
            let made = match (field.role, &plan.core(field.part.node).op) {
                (FieldRole::Group, Op::Sequence(group)) => {
                    group.fields.iter().try_for_each(|field| self.field(field, wanted))
                }
                _ => self.member(field, wanted),
            };
            if made.is_none() {
                self.levels.last_mut()?.truncate(kept);
                is_present = forced.is_none().then_some(false)?;
            }
        }
        if let Presence::Flag(slot) = field.presence {
            self.settle(slot, Value::Boolean(is_present));
        }
        Some(())
    }

    fn member(&mut self, field: &Field, wanted: &Set) -> Option<()> {
        let plan = self.plan;
        let name = &plan[field.part.label].name;
        // A default is not sent, so it would not come back.
        let not_default = field.default.clone().map_or(Set::All, |default| {
            let default = match field.default_spellings.as_deref() {
                Some(spellings) => Set::Spelled(default, Box::new(spellings.clone())),
                None => Set::Value(default),
            };
            Set::Except(Box::new(Set::All), Box::new(default))
        });
        let value = self
            .nested(field.part.node, &within(wanted, name).and(not_default))
            .filter(|value| !field.is_default(value))?;
        self.levels.last_mut()?.push((name.clone(), value));
        Some(())
    }

    /// Orders the candidates by how well each serves the goal. Those without a value are left out.
    fn ranked<T>(&mut self, candidates: Vec<(NodeId, T)>) -> Vec<T> {
        let mut sized: Vec<_> =
            candidates.into_iter().filter_map(|(node, candidate)| Some((self.extent(node)?, candidate))).collect();
        match self.aim() {
            Goal::Smallest => sized.sort_by(|(a, _), (b, _)| a.min.cmp(&b.min)),
            Goal::Largest => sized.sort_by(|(a, _), (b, _)| (b.max.is_none(), &b.max).cmp(&(a.max.is_none(), &a.max))),
            Goal::Typical => sized.sort_by_key(|(extent, _)| extent.max.as_ref().is_some_and(|max| max.is_zero())),
            Goal::Random(_) => self.rng.shuffle(&mut sized),
        }
        sized.into_iter().map(|(_, candidate)| candidate).take(4).collect()
    }

    pub(super) fn choice(&mut self, choice: &Choice, wanted: &Set) -> Option<Value> {
        let plan = self.plan;
        let slots = if let Selector::Fields(slots) = &choice.selector { &slots[..] } else { &[] };
        let demand = |alternative: &crate::plan::Alternative| demanded(wanted, &plan[alternative.part.label].name);
        let has_favourite = choice.alternatives.iter().any(|alternative| demand(alternative) == Some(true));
        let possible = choice.alternatives.iter().filter(|alternative| {
            let agrees = slots
                .iter()
                .zip(&alternative.selected_by)
                .all(|(&slot, value)| self.settled(slot).is_none_or(|settled| settled == value));
            agrees && demand(alternative).unwrap_or(!has_favourite)
        });
        let candidates = possible.map(|alternative| (alternative.part.node, alternative)).collect();
        self.ranked(candidates).into_iter().find_map(|alternative| {
            slots.iter().zip(&alternative.selected_by).for_each(|(&slot, value)| self.settle(slot, value.clone()));
            let name = &plan[alternative.part.label].name;
            Some(Value::choice(name.clone(), self.nested(alternative.part.node, &within(wanted, name))?))
        })
    }

    pub(super) fn open(&mut self, table: Option<&Table<(Name, NodeId)>>, raw: NodeId, wanted: &Set) -> Option<Value> {
        let Some(table) = table else { return self.node(raw, &Set::All) };
        // An extensible set let the keys be anything, so they are now set to those of a row.
        if table.is_extensible && table.cell(&self.levels).is_none() {
            let rows = table.rows.iter().filter_map(|(keys, cell)| Some((cell.as_ref()?.1, keys))).collect();
            for (key, value) in
                self.ranked(rows).first().into_iter().flat_map(|keys| table.keys.iter().zip(keys.iter()))
            {
                let level = self.levels.len().checked_sub(key.levels_up + 1)?;
                let member = self.levels[level].iter_mut().find(|(name, _)| key.path == [name.clone()]);
                member.into_iter().for_each(|(_, own)| *own = value.clone());
            }
        }
        match table.cell(&self.levels).cloned() {
            Some((label, content)) => Some(Value::Open(Box::new((label, self.nested(content, wanted)?)))),
            None if table.is_extensible => self.node(raw, &Set::All),
            None => None,
        }
    }
}
