//! The names behind a plan's slots: ACN's parameters and inserted fields.

use std::cell::OnceCell;
use std::rc::Rc;

use asnlens_codec_engine::plan::{Count, FieldRole, NodeId, Op, Plan, Presence, Region, Selector, SlotId, Unit};
use asnlens_hir::Name;
use rustc_hash::FxHashSet;

/// Those of one call. A parameter has the name of its argument.
#[derive(Clone, Default)]
pub(super) struct Slots {
    names: Rc<[Name]>,
    /// The node that the call runs; `None` outside the outermost, whose parameters have no arguments.
    body: Option<NodeId>,
    uses: Rc<OnceCell<Vec<Vec<String>>>>,
}

impl Slots {
    pub(super) fn of_root(parameters: &[Name]) -> Slots {
        Slots { names: parameters.into(), ..Slots::default() }
    }

    pub(super) fn name(&self, slot: SlotId) -> Name {
        self.names.get(slot).cloned().unwrap_or_default()
    }

    pub(super) fn inside(&self, plan: &Plan, call: NodeId) -> Slots {
        let Op::Call { body, slots, args } = &plan[call].op else { return self.clone() };
        let mut names =
            if self.body.is_none() { self.names.to_vec() } else { args.iter().map(|&it| self.name(it)).collect() };
        names.resize(*slots, Name::default());
        let mut pending = if *slots > args.len() { vec![*body] } else { Vec::new() };
        while let Some(node) = pending.pop() {
            let op = &plan[node].op;
            if let Op::Sequence(sequence) = op {
                for field in &sequence.fields {
                    if let FieldRole::Inserted(slot) = field.role {
                        names[slot] = plan[field.part.label].name.clone();
                    }
                }
            }
            if !matches!(op, Op::Call { .. }) {
                pending.extend(op.children());
            }
        }
        Slots { names: names.into(), body: Some(*body), uses: Rc::default() }
    }

    /// What an inserted field decides, such as "the length of `data`".
    pub(super) fn uses(&self, plan: &Plan, slot: SlotId) -> Vec<String> {
        let Some(body) = self.body else { return Vec::new() };
        self.uses.get_or_init(|| uses_within(plan, body, self.names.len())).get(slot).cloned().unwrap_or_default()
    }
}

/// What each slot of a call decides, from one walk of its body and of the calls that are passed any of them.
fn uses_within(plan: &Plan, body: NodeId, slots: usize) -> Vec<Vec<String>> {
    let mut uses = vec![Vec::new(); slots];
    // For each call that is entered, the outermost slot that each of its own stands for.
    let mut meanings: Vec<Vec<Option<SlotId>>> = vec![(0..slots).map(Some).collect()];
    let mut entered = FxHashSet::default();
    let mut pending = vec![(body, 0, Name::default())];
    while let Some((node, call, owner)) = pending.pop() {
        let outermost = |slot: SlotId| meanings[call].get(slot).copied().flatten();
        let mut note = |slot: SlotId, what: &str, name: &Name| {
            outermost(slot).into_iter().for_each(|slot| uses[slot].push(format!("the {what} of `{name}`")));
        };
        let op = &plan[node].op;
        match op {
            Op::Items { count: Count::Field(slot), unit: Unit::Element { .. }, .. } => note(*slot, "count", &owner),
            Op::Items { count: Count::Field(slot), .. } | Op::Region(Region { count: Count::Field(slot), .. }) => {
                note(*slot, "length", &owner);
            }
            _ => {}
        }
        match op {
            Op::Call { body, args, .. } => {
                let passed: Vec<_> = args.iter().map(|&arg| outermost(arg)).collect();
                if passed.iter().any(Option::is_some) && entered.insert((*body, passed.clone(), owner.clone())) {
                    pending.push((*body, meanings.len(), owner));
                    meanings.push(passed);
                }
            }
            Op::Sequence(sequence) => {
                let named = sequence.fields.iter().map(|field| (field, &plan[field.part.label].name));
                for (field, name) in named.clone() {
                    if let Presence::Flag(flag) = field.presence {
                        note(flag, "presence", name);
                    }
                }
                pending.extend(named.rev().map(|(field, name)| (field.part.node, call, name.clone())));
            }
            Op::Choice(choice) => {
                if let Selector::Fields(slots) = &choice.selector {
                    slots.iter().for_each(|&slot| note(slot, "alternative", &owner));
                }
                let parts = choice.alternatives.iter().rev().map(|alternative| alternative.part);
                pending.extend(parts.map(|part| (part.node, call, plan[part.label].name.clone())));
            }
            _ => pending.extend(op.children().into_iter().map(|child| (child, call, owner.clone()))),
        }
    }
    uses.iter_mut().for_each(Vec::dedup);
    uses
}
