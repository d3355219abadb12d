//! How each inserted field and parameter is used, through any calls.

use std::collections::BTreeMap;

use asnlens_hir::acn::{self, FieldRole, Kind, Node, Presence, Selector, Size, SlotId, Unit};
use asnlens_hir::limits::with_stack;
use asnlens_hir::{Db, Int, Item, Name, Site, Value};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Uses {
    /// Whether some user gives it a value in every message that holds it.
    pub(super) is_always: bool,
    /// A case in which some user gives none.
    pub(super) gap: Option<String>,
    pub(super) is_in_list: bool,
    pub(super) is_passed_to_containing: bool,
    /// The greatest count of a character string that it counts.
    pub(super) most_characters: Option<Int>,
    pub(super) choices: Vec<Selection>,
    /// The field itself is inside the node, so whether the node is present makes no difference to it.
    is_declared: bool,
    is_containing: bool,
}

/// A CHOICE that a slot selects from.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Selection {
    pub(super) site: Site,
    pub(super) name: Name,
    pub(super) is_always: bool,
    /// Each alternative, with the slot's value for it.
    pub(super) values: Vec<(Name, Value)>,
}

pub(super) type BySlot = BTreeMap<SlotId, Uses>;

#[salsa::tracked]
pub(super) fn of_type(db: &dyn Db, ty: Item) -> BySlot {
    of_node(db, &acn::routine(db, ty).body, ty.name(db))
}

fn of_node(db: &dyn Db, node: &Node, name: &Name) -> BySlot {
    let mut all = BySlot::new();
    let direct = || Uses { is_always: true, ..Uses::default() };
    with_stack(|| match &node.kind {
        Kind::Items { unit, size, counts } => {
            if let Unit::Element(element) = unit {
                all = of_node(db, element, name);
                all.values_mut().filter(|uses| !uses.is_declared).for_each(|uses| uses.is_in_list = true);
                if counts.contains(&0.into()) {
                    make_conditional(&mut all, |_| Some(format!("`{name}` is empty")));
                }
            }
            if let Size::Field(slot) = size {
                let most_characters = counts.max().filter(|_| matches!(unit, Unit::Character { .. })).cloned();
                merge(&mut all, [(*slot, Uses { most_characters, ..direct() })]);
            }
        }
        Kind::Containing { content, size, .. } => {
            all = of_node(db, content, name);
            if let Size::Field(slot) = size {
                merge(&mut all, [(*slot, Uses { is_containing: true, ..direct() })]);
            }
        }
        Kind::Sequence(sequence) => {
            for field in &sequence.fields {
                let mut inner = of_node(db, &field.node, &field.name);
                if !matches!(field.presence, Presence::Always) {
                    make_conditional(&mut inner, |_| Some(format!("`{}` is absent", field.name)));
                }
                merge(&mut all, inner);
                match (field.role, &field.presence) {
                    (FieldRole::Inserted(slot), _) => all.entry(slot).or_default().is_declared = true,
                    (_, Presence::Flag(slot)) => merge(&mut all, [(*slot, direct())]),
                    _ => {}
                }
            }
        }
        Kind::Choice(choice) => {
            let inner: Vec<BySlot> = choice.alternatives.iter().map(|one| of_node(db, &one.node, &one.name)).collect();
            inner.iter().for_each(|uses| merge(&mut all, uses.clone()));
            make_conditional(&mut all, |slot| {
                let (lacking, uses) = choice
                    .alternatives
                    .iter()
                    .zip(&inner)
                    .find(|(_, uses)| !uses.get(&slot).is_some_and(|it| it.is_always))?;
                Some(uses.get(&slot).and_then(|it| it.gap.clone()).unwrap_or(format!("`{name}` is `{}`", lacking.name)))
            });
            let Selector::Fields(slots) = &choice.selector else { return };
            for (column, &slot) in slots.iter().enumerate() {
                let values =
                    choice.alternatives.iter().map(|one| (one.name.clone(), one.selected_by[column].clone())).collect();
                let selection =
                    Selection { site: node.acn.unwrap_or(node.asn1), name: name.clone(), is_always: true, values };
                merge(&mut all, [(slot, Uses { choices: vec![selection], ..direct() })]);
            }
        }
        Kind::Call { routine, args } if !args.is_empty() => {
            let passed = args.iter().enumerate().map(|(param, &slot)| {
                let uses = of_type(db, routine.item).get(&param).cloned().unwrap_or_else(direct);
                (slot, Uses { is_passed_to_containing: uses.is_containing, ..uses })
            });
            merge(&mut all, passed);
        }
        _ => {}
    });
    all
}

/// `gap` gives the case in which the node gives a slot no value, if there is one.
fn make_conditional(all: &mut BySlot, gap: impl Fn(SlotId) -> Option<String>) {
    for (&slot, uses) in all.iter_mut().filter(|(_, uses)| !uses.is_declared) {
        uses.choices.iter_mut().for_each(|choice| choice.is_always = false);
        if let Some(gap) = gap(slot) {
            (uses.is_always, uses.gap) = (false, Some(gap));
        }
    }
}

fn merge(all: &mut BySlot, more: impl IntoIterator<Item = (SlotId, Uses)>) {
    /// Calls can multiply the users without bound.
    const MAX_CHOICES: usize = 16;
    for (slot, new) in more {
        let old = all.entry(slot).or_default();
        old.is_always |= new.is_always;
        old.is_in_list |= new.is_in_list;
        old.is_declared |= new.is_declared;
        old.is_containing |= new.is_containing;
        old.is_passed_to_containing |= new.is_passed_to_containing;
        old.most_characters = old.most_characters.take().into_iter().chain(new.most_characters).max();
        old.gap = match (old.gap.take(), new.gap) {
            (Some(old), Some(new)) if old.len() < 200 && !old.contains(&new) => Some(format!("{old} and {new}")),
            (old, new) => old.or(new),
        };
        old.choices.extend(new.choices);
        old.choices.truncate(MAX_CHOICES);
    }
}
