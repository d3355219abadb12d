//! Grows the tree of a plan level by level.

use std::collections::VecDeque;
use std::iter::successors;

use asnlens_codec_engine::plan::{Label, NodeId, Op, Plan, Root, Tagged};
use asnlens_codec_engine::{Extent, Offsets, Role, Sizer, Unavailable};
use asnlens_hir::Db;

use super::filled::Filled;
use super::slots::Slots;
use super::{Layout, Piece, describe, values};

/// A node where it is used.
#[derive(Clone)]
pub(super) struct Spot {
    pub(super) node: NodeId,
    /// Counted from the start of the message or of the nearest region, as alignment is.
    pub(super) start: Offsets,
    /// Where that region starts.
    pub(super) base: Extent,
    pub(super) in_parent: Extent,
    pub(super) slots: Slots,
    pub(super) filled: Vec<Filled>,
}

pub(super) type Part = (Piece, Option<Spot>);

pub(super) struct Walker<'a> {
    pub(super) plan: &'a Plan,
    pub(super) sizer: &'a mut Sizer,
}

/// `opens` says whether to list a piece's parts, given the number of pieces so far.
pub fn tree(
    db: &dyn Db,
    plan: &Plan,
    sizer: &mut Sizer,
    root: &Root,
    opens: impl Fn(&Piece, usize) -> bool,
) -> Result<Layout, Unavailable> {
    let mut walker = Walker { plan, sizer };
    let (zero, slots) = (Extent::exactly(0), Slots::of_root(&root.parameters));
    let spot = Spot {
        node: root.part.node,
        start: Sizer::start(plan),
        base: zero.clone(),
        in_parent: zero,
        slots,
        filled: Vec::new(),
    };
    let mut pieces = vec![walker.piece(plan[root.part.label].clone(), &spot)?];
    let mut cores = vec![None];
    let mut pending = VecDeque::from([(0, spot)]);
    while let Some((index, spot)) = pending.pop_front() {
        db.unwind_if_revision_cancelled();
        let core = walker.core(&spot).0;
        cores[index] = Some(core);
        let mut ancestors = successors(pieces[index].parent, |&above| pieces[above].parent);
        if ancestors.any(|above| cores[above] == Some(core)) || !opens(&pieces[index], pieces.len()) {
            let has_parts =
                matches!(plan[core].op, Op::Sequence(_) | Op::Choice(_)) || !plan[core].op.children().is_empty();
            if has_parts && !matches!(plan[core].op, Op::Converted { .. }) && pieces[index].role == Role::Value {
                (pieces[index].role, pieces[index].is_elided) = (Role::Group, true);
            }
            continue;
        }
        if pieces[index].role == Role::Inserted {
            continue;
        }
        for (piece, spot) in walker.parts(spot)? {
            pieces[index].role = Role::Group;
            pending.extend(spot.map(|spot| (pieces.len(), spot)));
            pieces.push(Piece { parent: Some(index), ..piece });
            cores.push(None);
        }
    }
    let (parameters, notices) = (root.parameters.clone(), root.notices.clone());
    Ok(Layout { rules: plan.rules, pieces: in_pre_order(pieces), parameters, notices })
}

fn in_pre_order(pieces: Vec<Piece>) -> Vec<Piece> {
    let mut children = vec![Vec::new(); pieces.len()];
    for (index, piece) in pieces.iter().enumerate().rev() {
        piece.parent.into_iter().for_each(|parent| children[parent].push(index));
    }
    let mut pieces: Vec<Option<Piece>> = pieces.into_iter().map(Some).collect();
    let (mut ordered, mut pending) = (Vec::new(), vec![(0, None)]);
    while let Some((index, parent)) = pending.pop() {
        pending.extend(children[index].iter().map(|&child| (child, Some(ordered.len()))));
        ordered.extend(pieces[index].take().map(|piece| Piece { parent, ..piece }));
    }
    ordered
}

impl Spot {
    pub(super) fn offset(&self) -> Extent {
        self.start.extent().map_or(self.base.clone(), |start| self.base.plus(&start))
    }

    /// A piece that says nothing yet but where it is.
    pub(super) fn piece(&self, role: Role, bits: Extent) -> Piece {
        Piece {
            parent: None,
            role,
            label: Label { name: Default::default(), type_name: Default::default(), asn1: None, acn: None },
            core: None,
            bits,
            is_tight: true,
            offset: self.offset(),
            offset_in_parent: self.in_parent.clone(),
            occurs: None,
            is_elided: false,
            alignment: None,
            presence: None,
            allowed: None,
            encoding: None,
            remark: None,
            decides: Vec::new(),
            codes: Vec::new(),
        }
    }
}

impl Walker<'_> {
    /// The node beneath calls, tags and alignment, its slots, and the constraints on the way.
    fn core(&self, spot: &Spot) -> (NodeId, Slots, Option<String>) {
        let (mut node, mut slots, mut check) = (spot.node, spot.slots.clone(), None);
        loop {
            check = check.or(self.plan[node].check.as_deref());
            slots = slots.inside(self.plan, node);
            node = match &self.plan[node].op {
                Op::Call { body: inner, .. } | Op::Align { inner, .. } | Op::ZeroOctet { inner } => *inner,
                Op::Tagged(Tagged { inner, .. }) => *inner,
                Op::Region(region) if !region.is_containing => region.content,
                op => return (node, slots, check.and_then(|check| values::allowed(check, op))),
            };
        }
    }

    pub(super) fn piece(&mut self, label: Label, spot: &Spot) -> Result<Piece, Unavailable> {
        let size = self.sizer.size_at(self.plan, spot.node, &spot.start)?;
        let (core, slots, allowed) = self.core(spot);
        let op = &self.plan[core].op;
        let alignment = match self.plan[spot.node].op {
            Op::Align { to, .. } => self.children(spot)?.pop().flatten().map(|(_, padding)| (to, padding)),
            _ => None,
        };
        let filled = Filled::here(&spot.filled);
        Ok(Piece {
            label,
            core: Some(core),
            is_tight: size.is_tight,
            alignment,
            allowed,
            encoding: filled.map(Filled::encoding).or_else(|| describe::encoding(self.plan, spot.node, &spot.slots)),
            remark: filled.map(|it| it.remark().to_owned()).or_else(|| describe::remark(op, &slots)),
            codes: if let Op::Enumerated { items, .. } = op { items.clone() } else { Vec::new() },
            ..spot.piece(Role::Value, size.bits)
        })
    }

    /// Each of [`Op::children`] that some value reaches, with the bits between the node's start and its own.
    pub(super) fn children(&mut self, spot: &Spot) -> Result<Vec<Option<(Spot, Extent)>>, Unavailable> {
        let op = &self.plan[spot.node].op;
        let slots = spot.slots.inside(self.plan, spot.node);
        let starts = self.sizer.child_offsets(self.plan, spot.node, &spot.start)?;
        let children = op.children().into_iter().zip(starts).map(|(node, (start, lead))| {
            let in_parent = spot.in_parent.plus(lead.as_ref()?);
            let mut child = Spot {
                node,
                start,
                base: spot.base.clone(),
                in_parent,
                slots: slots.clone(),
                filled: spot.filled.clone(),
            };
            if matches!(op, Op::Region(_)) {
                (child.base, child.start) = (child.offset(), Sizer::start(self.plan));
            }
            Some((child, lead?))
        });
        Ok(children.collect())
    }
}
