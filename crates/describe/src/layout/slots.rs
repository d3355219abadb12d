//! The names behind a plan's slots: ACN's parameters and inserted fields.

use std::rc::Rc;

use asnlens_codec_engine::plan::{Count, FieldRole, NodeId, Op, Plan, Presence, Selector, SlotId, Unit};
use asnlens_hir::Name;

/// Those of one call. A parameter has the name of its argument.
#[derive(Clone, Default)]
pub(super) struct Slots {
    names: Rc<[Name]>,
    /// The node that the call runs; `None` outside the outermost, whose parameters have no arguments.
    body: Option<NodeId>,
}

impl Slots {
    pub(super) fn of_root(parameters: &[Name]) -> Slots {
        Slots { names: parameters.into(), body: None }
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
        Slots { names: names.into(), body: Some(*body) }
    }

    /// What an inserted field decides, such as "the length of `data`".
    pub(super) fn uses(&self, plan: &Plan, slot: SlotId) -> Vec<String> {
        let mut uses = Vec::new();
        let mut pending: Vec<_> = self.body.map(|body| (body, slot, Name::default())).into_iter().collect();
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some((node, slot, owner)) = pending.pop() {
            if !seen.insert((node, slot, owner.clone())) {
                continue;
            }
            let op = &plan[node].op;
            let reads = |count: &Count| *count == Count::Field(slot);
            match op {
                Op::Items { count, unit: Unit::Element { .. }, .. } if reads(count) => {
                    uses.push(format!("the count of `{owner}`"))
                }
                Op::Items { count, .. } if reads(count) => uses.push(format!("the length of `{owner}`")),
                Op::Region(region) if reads(&region.count) => uses.push(format!("the length of `{owner}`")),
                Op::Choice(choice) if matches!(&choice.selector, Selector::Fields(slots) if slots.contains(&slot)) => {
                    uses.push(format!("the alternative of `{owner}`"));
                }
                _ => {}
            }
            match op {
                Op::Call { body, args, .. } => {
                    let passed = args.iter().enumerate().filter(|(_, arg)| **arg == slot);
                    pending.extend(passed.map(|(parameter, _)| (*body, parameter, owner.clone())));
                }
                Op::Sequence(sequence) => {
                    let named = sequence.fields.iter().map(|field| (field, &plan[field.part.label].name));
                    let flagged =
                        named.clone().filter(|(it, _)| matches!(it.presence, Presence::Flag(flag) if flag == slot));
                    uses.extend(flagged.map(|(_, name)| format!("the presence of `{name}`")));
                    pending.extend(named.rev().map(|(field, name)| (field.part.node, slot, name.clone())));
                }
                Op::Choice(choice) => {
                    let parts = choice.alternatives.iter().rev().map(|alternative| alternative.part);
                    pending.extend(parts.map(|part| (part.node, slot, plan[part.label].name.clone())));
                }
                _ => pending.extend(op.children().into_iter().map(|child| (child, slot, owner.clone()))),
            }
        }
        uses.dedup();
        uses
    }
}
