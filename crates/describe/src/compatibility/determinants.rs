//! Which inserted field of the old ACN became which of the new.
//!
//! A plan names an inserted field by a slot, whose number counts within one call. Each slot of each call that the walk
//! enters gets a *cell* here, and an argument shares its caller's. Two parts then have the same determinant if their
//! cells are partners, whatever the fields are called and however the types are cut into assignments.

use asnlens_codec_engine::plan::{NodeId, Op, Plan, SlotId};
use asnlens_hir::{Name, Value};

use super::Both;

/// An index into [`Determinants::frames`].
pub(super) type FrameId = usize;
type CellId = usize;

pub(super) struct Determinants {
    /// The cell of each slot, for each call.
    frames: Vec<Vec<CellId>>,
    cells: Vec<Cell>,
}

#[derive(Default)]
struct Cell {
    name: Name,
    partner: Option<CellId>,
    /// The field's node, if it is an ENUMERATED, whose items then select by their codes.
    enumeration: Option<NodeId>,
}

/// The frame that a part runs in.
pub(super) enum Frame {
    Same(FrameId),
    Called { arguments: Vec<CellId>, slots: usize },
}

/// All that a comparison can learn from two frames. Calls with equal keys are compared once.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct FrameKey(Both<SideKey>);

#[derive(PartialEq, Eq, Hash)]
enum SideKey {
    Same(FrameId),
    /// For each argument, where the other version has its partner, and its enumeration.
    Called(Vec<(Option<usize>, Option<NodeId>)>),
}

impl Determinants {
    /// That of the standard rules, which have no calls.
    pub(super) const NO_FRAME: FrameId = 0;

    pub(super) fn new() -> Determinants {
        Determinants { frames: vec![Vec::new()], cells: Vec::new() }
    }

    pub(super) fn called(&self, caller: &Frame, arguments: &[SlotId], slots: usize) -> Frame {
        let cells = match caller {
            Frame::Same(frame) => &self.frames[*frame],
            Frame::Called { arguments, .. } => arguments,
        };
        Frame::Called { arguments: arguments.iter().map_while(|&slot| cells.get(slot).copied()).collect(), slots }
    }

    pub(super) fn key(&self, frames: Both<&Frame>) -> FrameKey {
        let side_key = |own: &Frame, other: &Frame| match own {
            Frame::Same(frame) => SideKey::Same(*frame),
            Frame::Called { arguments, .. } => {
                let described = arguments.iter().map(|&cell| {
                    let Cell { partner, enumeration, .. } = self.cells[cell];
                    let place = match other {
                        Frame::Same(_) => partner,
                        Frame::Called { arguments, .. } => arguments.iter().position(|&own| Some(own) == partner),
                    };
                    (place, enumeration)
                });
                SideKey::Called(described.collect())
            }
        };
        FrameKey(Both { old: side_key(frames.old, frames.new), new: side_key(frames.new, frames.old) })
    }

    pub(super) fn enter(&mut self, frame: &Frame) -> FrameId {
        match frame {
            Frame::Same(frame) => *frame,
            Frame::Called { arguments, slots } => {
                let first = self.cells.len();
                self.cells.resize_with(first + slots.saturating_sub(arguments.len()), Cell::default);
                self.frames.push(arguments.iter().copied().chain(first..self.cells.len()).collect());
                self.frames.len() - 1
            }
        }
    }

    fn cell(&self, frame: FrameId, slot: SlotId) -> Option<CellId> {
        self.frames[frame].get(slot).copied()
    }

    pub(super) fn declare(&mut self, plan: &Plan, frame: FrameId, slot: SlotId, name: &Name, node: NodeId) {
        if let Some(cell) = self.cell(frame, slot) {
            let enumeration = matches!(plan.core(node).op, Op::Enumerated { .. }).then_some(node);
            self.cells[cell] = Cell { name: name.clone(), partner: None, enumeration };
        }
    }

    pub(super) fn pair(&mut self, slots: Both<(FrameId, SlotId)>) {
        if let Some(Both { old, new }) = slots.map(|(frame, slot)| self.cell(frame, slot)).both() {
            self.cells[old].partner = Some(new);
            self.cells[new].partner = Some(old);
        }
    }

    pub(super) fn are_partners(&self, slots: Both<(FrameId, SlotId)>) -> bool {
        let cells = slots.map(|(frame, slot)| self.cell(frame, slot)).both();
        cells.is_some_and(|Both { old, new }| self.cells[old].partner == Some(new))
    }

    pub(super) fn names(&self, frame: FrameId) -> Vec<Name> {
        self.frames[frame].iter().map(|&cell| self.cells[cell].name.clone()).collect()
    }

    /// What the wire holds when the slot has this value: for an item its code, and else the value itself.
    pub(super) fn on_the_wire(&self, plan: &Plan, frame: FrameId, slot: SlotId, value: &Value) -> String {
        let enumeration = self.cell(frame, slot).and_then(|cell| self.cells[cell].enumeration);
        let code = match (enumeration.map(|node| &plan.core(node).op), value) {
            (Some(Op::Enumerated { items, .. }), Value::Item(name)) => items.iter().find(|(own, _)| own == name),
            _ => None,
        };
        code.map_or_else(|| value.to_string(), |(_, code)| code.to_string())
    }
}
