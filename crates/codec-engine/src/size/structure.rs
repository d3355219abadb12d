//! The sizes of sequences and choices.

use asnlens_hir::constraint::Set;
use asnlens_hir::{Int, IntSet, expr};

use super::Sizer;
use super::counts::of_number;
use super::summary::{Extent, Summary};
use crate::Unavailable;
use crate::plan::{
    Additions, Alternative, Bitmap, Choice, Field, FieldRole, Fill, Formula, Node, Number, Op, Plan, Position,
    Presence, Selector, Sequence,
};

/// Whether a WITH COMPONENTS on the node demands a member, or forbids it.
fn demanded(node: &Node, name: &str) -> Option<bool> {
    let lists = node
        .check
        .as_ref()?
        .conjuncts()
        .into_iter()
        .filter_map(|set| if let Set::Components(all) = set { Some(all) } else { None });
    lists.flatten().filter(|component| component.name == name).find_map(|component| match component.presence? {
        expr::Presence::Present => component.default.is_none().then_some(true),
        expr::Presence::Absent => Some(false),
        expr::Presence::Optional => None,
    })
}

pub(super) fn selector(plan: &Plan, choice: &Choice, alternative: &Alternative) -> Summary {
    match &choice.selector {
        Selector::Code(number) => {
            let sizes =
                alternative.codes.iter().map(|code| of_number(plan.modulus, number, &IntSet::single(code.clone())));
            let all = sizes.fold(Summary::none(plan.modulus), |all, size| all.or(&size));
            let varies =
                alternative.codes.len() > 1 && !Extent::hull(all.at_start()).is_some_and(|extent| extent.is_fixed());
            all.loose(varies)
        }
        Selector::Tag { .. } | Selector::Fields(_) => Summary::exactly(plan.modulus, 0),
    }
}

/// A run of fields so far: with none of those that may be absent present, and with some.
struct Progress {
    bare: Summary,
    filled: Summary,
}

impl Sizer {
    pub(super) fn choice(&mut self, plan: &Plan, node: &Node, choice: &Choice) -> Result<Summary, Unavailable> {
        let demand = |alternative: &Alternative| demanded(node, &plan[alternative.part.label].name);
        let has_favourite = choice.alternatives.iter().any(|alternative| demand(alternative) == Some(true));
        let mut possible =
            choice.alternatives.iter().filter(|alternative| demand(alternative).unwrap_or(!has_favourite));
        possible.try_fold(Summary::none(plan.modulus), |all, alternative| {
            Ok(all.or(&selector(plan, choice, alternative).then(&*self.summary(plan, alternative.part.node)?)))
        })
    }

    /// The most bits that a sequence can have, if the fill is a length and so bounds the part that it measures.
    pub(super) fn bound_by_length(&mut self, plan: &Plan, sequence: &Sequence, fill: &Fill) -> Option<Int> {
        let Formula::Length { unit, add } = fill.formula else { return None };
        let fields_before = |position: Position| position.edge.saturating_sub(1);
        let outside =
            sequence.fields[..fields_before(fill.start)].iter().chain(&sequence.fields[fields_before(fill.end)..]);
        let mut most = ((Int::ONE << fill.bits as usize) - 1 - add) * unit;
        for field in outside {
            most += Extent::hull(self.summary(plan, field.part.node).ok()?.anywhere())?.max?;
        }
        let presence_bits = if fill.start.edge > 0 || fill.end.edge == 0 { sequence.preamble_bits() } else { 0 };
        Some(most + presence_bits + (fill.start.aligned_to - 1) + fill.start.offset - fill.end.offset)
    }

    /// With `lists_offsets`, also what comes before each field.
    pub(super) fn sequence(
        &mut self,
        plan: &Plan,
        node: &Node,
        sequence: &Sequence,
        lists_offsets: bool,
    ) -> Result<(Summary, Vec<Summary>), Unavailable> {
        let modulus = plan.modulus;
        let exactly = |bits| Summary::exactly(modulus, bits);
        let mut offsets = Vec::new();
        let preamble = exactly(if sequence.pads_preamble {
            sequence.preamble_bits().next_multiple_of(8)
        } else {
            sequence.preamble_bits()
        });
        let root =
            self.fields(plan, node, sequence, &sequence.fields, preamble, lists_offsets.then_some(&mut offsets))?;
        // Version brackets are sent only with something in them.
        if sequence.is_group && !sequence.fields.iter().any(Field::is_mandatory) {
            return Ok((root.filled, offsets));
        }
        let root = root.bare.or(&root.filled);
        let Some(Additions::Bitmap { bitmap, fields, .. }) =
            sequence.additions.as_ref().filter(|_| !sequence.bitmap_fields().is_empty())
        else {
            return Ok((root, offsets));
        };
        let bitmap = match bitmap {
            Bitmap::Counted(number) => {
                of_number(modulus, number, &IntSet::single(fields.len())).then(&exactly(fields.len()))
            }
            Bitmap::Padded => {
                let octets = fields.len().div_ceil(8) + 1;
                of_number(modulus, &Number::short_or_long(false), &IntSet::single(octets)).then(&exactly(octets * 8))
            }
        };
        let extended = self
            .fields(plan, node, sequence, fields, root.then(&bitmap), lists_offsets.then_some(&mut offsets))?
            .filled;
        let needs_one = fields.iter().any(|field| demanded(node, &plan[field.part.label].name) == Some(true));
        Ok((if needs_one { extended } else { root.or(&extended) }, offsets))
    }

    fn fields(
        &mut self,
        plan: &Plan,
        node: &Node,
        sequence: &Sequence,
        fields: &[Field],
        before: Summary,
        mut offsets: Option<&mut Vec<Summary>>,
    ) -> Result<Progress, Unavailable> {
        let mut progress = Progress { bare: before, filled: Summary::none(plan.modulus) };
        for field in fields {
            let so_far = progress.bare.or(&progress.filled);
            offsets.iter_mut().for_each(|offsets| offsets.push(so_far.clone()));
            let demand =
                if field.role == FieldRole::Member { demanded(node, &plan[field.part.label].name) } else { None };
            if matches!(field.presence, Presence::Never) || demand == Some(false) {
                continue;
            }
            let own = self.summary(plan, field.part.node)?;
            progress = if field.is_mandatory() {
                Progress { bare: progress.bare.then(&own), filled: progress.filled.then(&own) }
            } else if demand == Some(true) {
                Progress { bare: Summary::none(plan.modulus), filled: so_far.then(&own) }
            } else {
                let is_loose = (!sequence.sends_defaults && default_may_be_greatest(plan, field, &own))
                    || (field.role == FieldRole::Group && node.check.is_some());
                Progress { filled: progress.filled.or(&so_far.then(&own)).loose(is_loose), ..progress }
            };
        }
        Ok(progress)
    }
}

/// A default is never sent, so if no other value is as long, the greatest size is not reached.
fn default_may_be_greatest(plan: &Plan, field: &Field, own: &Summary) -> bool {
    let (Some(default), Some(extent)) = (&field.default, Extent::hull(own.at_start())) else { return false };
    let is_alone = matches!(&plan.core(field.part.node).op, Op::Constant { .. }) && extent.min > asnlens_hir::Int::ZERO;
    let length = || crate::encode::encode(plan, field.part.node, default, true).map(|bits| bits.0.len().into()).ok();
    is_alone || (!extent.is_fixed() && extent.max.is_some() && length() == extent.max)
}
