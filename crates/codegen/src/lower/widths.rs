//! How many bits a node takes.

use asnlens_codec_engine::plan::{Field, NodeId, Number, Op, Presence};
use asnlens_codec_engine::{Extent, Plan, Sizer};
use asnlens_hir::int_ops::BitTest;
use asnlens_runtime::BLOCK_BITS;
use rustc_hash::FxHashMap;

use super::Lowered;
use super::functions::FunctionTable;
use crate::Unsupported;
use crate::ir::{FieldPath, Leaf};
use crate::model::WIDE_BITS;

pub struct Widths<'a> {
    plan: &'a Plan,
    sizer: Sizer,
    /// For each node of no bits, whether it is words alone. Such a type can double at each level, so this is kept.
    is_empty_plain: FxHashMap<NodeId, bool>,
}

impl<'a> Widths<'a> {
    pub fn new(plan: &'a Plan) -> Widths<'a> {
        Widths { plan, sizer: Sizer::default(), is_empty_plain: FxHashMap::default() }
    }

    /// At the start of a message or a region.
    pub fn at_start(&mut self, id: NodeId) -> Lowered<Extent> {
        self.sizer.size(self.plan, id).map(|size| size.bits).map_err(|reason| Unsupported(reason.0))
    }

    /// The bits of a node that takes the same for any value, wherever it starts.
    pub fn fixed(&mut self, id: NodeId) -> Option<usize> {
        let bits = self.sizer.size_anywhere(self.plan, id).ok()?.bits;
        u32::try_from(bits.max.as_ref().filter(|max| **max == bits.min)?).ok().map(|bits| bits as usize)
    }

    /// No value of the node takes fewer bits.
    pub fn least(&mut self, id: NodeId) -> usize {
        let size = self.sizer.size_anywhere(self.plan, id);
        size.map_or(0, |size| size.bits.min.try_into().unwrap_or(u32::MAX)) as usize
    }

    /// `None` unless the node is words alone, whatever its value, and fits a block.
    pub fn leaves(&mut self, functions: &FunctionTable, id: NodeId, field: &FieldPath) -> Option<Vec<Leaf>> {
        // A recursive type has no fixed width, so this also ends the walk.
        let bits = self.fixed(id).filter(|&bits| bits <= BLOCK_BITS)?;
        if let Some(&is_plain) = self.is_empty_plain.get(&id) {
            return is_plain.then(Vec::new);
        }
        let leaves = self.own_leaves(functions, id, field);
        self.is_empty_plain.extend((bits == 0).then_some((id, leaves.is_some())));
        leaves
    }

    fn own_leaves(&mut self, functions: &FunctionTable, id: NodeId, field: &FieldPath) -> Option<Vec<Leaf>> {
        let word = |bits: usize| (bits <= 64).then(|| Vec::from_iter((bits > 0).then(|| leaf(bits, field))));
        match &self.plan[id].op {
            Op::Constant { bits, .. } | Op::Boolean { when_true: bits, .. } => word(bits.len()),
            Op::Integer { number, .. } | Op::Enumerated { number, .. } | Op::Scaled { number, .. } => match number {
                Number::Binary { bits, offset, .. } if offset.bit_len() < WIDE_BITS - 2 => word(*bits),
                _ => None,
            },
            Op::Float { bits, .. } => word(*bits as usize),
            Op::Call { body, .. } => self.leaves(functions, *body, field),
            Op::Sequence(sequence)
                if sequence.additions.is_none() && sequence.preamble_bits() == 0 && sequence.functions.is_none() =>
            {
                let whole = functions.label(id).map_or(field.clone(), |label| FieldPath::named(label));
                let each = sequence.fields.iter().map(|own| self.field_leaves(functions, own, &whole));
                each.collect::<Option<Vec<_>>>().map(|each| each.concat())
            }
            _ => None,
        }
    }

    pub fn field_leaves(
        &mut self,
        functions: &FunctionTable,
        field: &Field,
        sequence: &FieldPath,
    ) -> Option<Vec<Leaf>> {
        let is_plain = matches!(field.presence, Presence::Always) && field.reserve == 0;
        let path = sequence.member(&self.plan[field.part.label].name);
        is_plain.then(|| self.leaves(functions, field.part.node, &path))?
    }
}

pub fn leaf(bits: usize, field: &FieldPath) -> Leaf {
    Leaf { bits, path: field.path.clone() }
}
