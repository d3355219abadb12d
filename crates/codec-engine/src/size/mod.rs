//! The least and greatest length of a part, knowing where it starts.
//!
//! An extensible number or size can be anything, so it is unbounded. Additions to a SEQUENCE, SET, CHOICE or
//! ENUMERATED count as far as this version of the schema has them.

mod counts;
mod structure;
mod summary;

use std::sync::Arc;

use asnlens_hir::limits::with_stack;
use asnlens_hir::{Int, IntSet, Value};
use rustc_hash::FxHashMap;

use self::counts::{of_items, of_number};
pub use self::summary::Extent;
use self::summary::Summary;
use crate::Unavailable;
use crate::fill::fills_of;
use crate::plan::{Count, Mapping, Node, NodeId, Number, Op, Plan, Region, Transform, Unit};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Size {
    pub bits: Extent,
    /// Each bound is reached by some value. If not, fields depend on each other: say "at least" and "at most".
    pub is_tight: bool,
}

/// Where a part can start in a message.
#[derive(Clone, Debug)]
pub struct Offsets(Summary);

impl Offsets {
    /// `None` if no value gets this far.
    pub fn extent(&self) -> Option<Extent> {
        Extent::hull(self.0.at_start())
    }
}

type Summed = Result<Arc<Summary>, Unavailable>;

/// Remembers the sizes of one plan's nodes.
#[derive(Default)]
pub struct Sizer {
    known: FxHashMap<NodeId, Summed>,
    /// The nodes of the running pass, which are void if a guess turns out wrong.
    fresh: Vec<NodeId>,
    active: rustc_hash::FxHashSet<NodeId>,
    /// What a recursive node is taken to be inside itself: at first, without any value.
    guesses: FxHashMap<NodeId, Arc<Summary>>,
    has_guessed_wrong: bool,
}

impl Sizer {
    /// For a message that starts at bit 0.
    pub fn size(&mut self, plan: &Plan, node: NodeId) -> Result<Size, Unavailable> {
        self.size_at(plan, node, &Sizer::start(plan))
    }

    pub fn size_at(&mut self, plan: &Plan, node: NodeId, start: &Offsets) -> Result<Size, Unavailable> {
        let summary = self.settled(plan, node)?;
        sized(Extent::hull(summary.after(&start.0)), &summary)
    }

    /// Wherever it starts.
    pub fn size_anywhere(&mut self, plan: &Plan, node: NodeId) -> Result<Size, Unavailable> {
        let summary = self.settled(plan, node)?;
        sized(Extent::hull(summary.anywhere()), &summary)
    }

    /// Bit 0 of a message.
    pub fn start(plan: &Plan) -> Offsets {
        Offsets(Summary::exactly(plan.modulus, 0))
    }

    /// Where each of [`Op::children`] starts if the node starts here; for a list, its first element.
    ///
    /// Each comes with its distance from the node's start, unless no value gets that far.
    pub fn child_offsets(
        &mut self,
        plan: &Plan,
        node: NodeId,
        start: &Offsets,
    ) -> Result<Vec<(Offsets, Option<Extent>)>, Unavailable> {
        self.settled(plan, node)?;
        let exactly = |bits| Summary::exactly(plan.modulus, bits);
        let count = |count: &Count, counts: &IntSet| match count {
            Count::Terminator(_) => exactly(0),
            _ => of_items(
                plan.modulus,
                count,
                &counts.intersection(&IntSet::between(0, crate::plan::FRAGMENT)),
                &exactly(0),
            ),
        };
        let before = match &plan[node].op {
            Op::Sequence(sequence) => self.sequence(plan, &plan[node], sequence, true)?.1,
            Op::Choice(choice) => {
                choice.alternatives.iter().map(|alternative| structure::selector(plan, choice, alternative)).collect()
            }
            Op::Items { unit: Unit::Element { .. }, count: form, counts } => vec![count(form, counts)],
            Op::Region(region) => vec![count(&region.count, &self.region_counts(plan, region)?)],
            Op::Tagged(tagged) => {
                let octets = self.lengths(plan, tagged.inner, 8, &Int::ZERO)?;
                vec![exactly(tag_bits(tagged.tag.number)).then(&of_number(
                    plan.modulus,
                    &Number::short_or_long(false),
                    &octets,
                ))]
            }
            Op::Align { to, .. } => vec![Summary::align(plan.modulus, *to)],
            Op::ZeroOctet { .. } => vec![exactly(8)],
            other => vec![exactly(0); other.children().len()],
        };
        let place = |before| (Offsets(start.0.then(before).only_at_start()), Extent::hull(before.after(&start.0)));
        Ok(before.iter().map(place).collect())
    }

    /// Sizes again until every guess about a recursive node holds.
    fn settled(&mut self, plan: &Plan, node: NodeId) -> Summed {
        loop {
            let summary = self.summary(plan, node);
            if !std::mem::take(&mut self.has_guessed_wrong) {
                self.fresh.clear();
                return summary;
            }
            self.fresh.drain(..).for_each(|void| drop(self.known.remove(&void)));
        }
    }

    fn summary(&mut self, plan: &Plan, id: NodeId) -> Summed {
        if let Some(known) = self.known.get(&id) {
            return known.clone();
        }
        if !self.active.insert(id) {
            return Ok(self.guesses.entry(id).or_insert_with(|| Arc::new(Summary::none(plan.modulus))).clone());
        }
        let node = &plan[id];
        let summary = with_stack(|| self.op(plan, node)).map(|summary| Arc::new(summary.loose(node.is_loose)));
        self.active.remove(&id);
        if let (Some(guess), Ok(summary)) = (self.guesses.get_mut(&id), &summary) {
            let better = guess.or(summary).unbounded();
            if **guess != better {
                (*guess, self.has_guessed_wrong) = (Arc::new(better), true);
            }
        }
        self.fresh.push(id);
        self.known.insert(id, summary.clone());
        summary
    }

    fn op(&mut self, plan: &Plan, node: &Node) -> Result<Summary, Unavailable> {
        let modulus = plan.modulus;
        let exactly = |bits| Summary::exactly(modulus, bits);
        Ok(match &node.op {
            Op::Constant { bits, .. } | Op::Boolean { when_true: bits, .. } => exactly(bits.len()),
            Op::Float { bits, .. } => exactly(*bits as usize),
            Op::Scaled { scale, .. } => exactly(scale.bits as usize),
            Op::Integer { number, mapping: Some(Mapping::Add(step)), values } => {
                let sent = match &node.transform {
                    None => values.shifted(step),
                    Some(Transform::Ratio(ratio)) => ratio.image(values).shifted(step),
                    Some(Transform::Undeclared(_)) => IntSet::between(i64::MIN, u64::MAX),
                };
                of_number(modulus, number, &sent)
            }
            Op::Integer { number, values, mapping } => {
                let sent = if mapping.is_some() {
                    IntSet::union_of([values.without(&IntSet::single(32)), IntSet::single(0)])
                } else {
                    values.clone()
                };
                of_number(modulus, number, &sent)
            }
            Op::Enumerated { number, items, .. } => {
                let is_allowed = |name: &asnlens_hir::Name| {
                    node.check.as_ref().is_none_or(|check| check.contains(&Value::Item(name.clone()), node.extensions))
                };
                let codes =
                    items.iter().filter(|(name, _)| is_allowed(name)).map(|(_, code)| IntSet::single(code.clone()));
                of_number(modulus, number, &IntSet::union_of(codes))
            }
            Op::Items { unit: Unit::Element { part, .. }, count, counts } => {
                of_items(modulus, count, counts, &*self.summary(plan, part.node)?)
            }
            Op::Items { unit, count, counts } => of_items(modulus, count, counts, &exactly(unit.width().unwrap_or(0))),
            Op::Converted { inner, .. } | Op::Call { body: inner, .. } => Summary::clone(&*self.summary(plan, *inner)?),
            Op::Align { to, inner } => Summary::align(modulus, *to).then(&*self.summary(plan, *inner)?),
            Op::ZeroOctet { inner } => exactly(8).then(&*self.summary(plan, *inner)?),
            Op::Region(region) => {
                let is_loose = self.summary(plan, region.content)?.is_loose;
                of_items(modulus, &region.count, &self.region_counts(plan, region)?, &exactly(region.unit))
                    .loose(is_loose)
            }
            Op::Tagged(tagged) => {
                let (octets, length) =
                    (self.lengths(plan, tagged.inner, 8, &Int::ZERO)?, Count::prefix(Number::short_or_long(false)));
                exactly(tag_bits(tagged.tag.number))
                    .then(&of_items(modulus, &length, &octets, &exactly(8)))
                    .loose(self.summary(plan, tagged.inner)?.is_loose)
            }
            Op::AnyTagged { .. } => exactly(8).repeated(&IntSet::at_least(2)),
            Op::Sequence(sequence) => {
                let whole = self.sequence(plan, node, sequence, false)?.0;
                let lengths = sequence.functions.iter().flat_map(|all| fills_of(all.post_encoding.as_ref()));
                let bounds: Vec<Int> = lengths.filter_map(|fill| self.bound_by_length(plan, sequence, fill)).collect();
                bounds.iter().fold(whole, Summary::at_most)
            }
            Op::Choice(choice) => self.choice(plan, node, choice)?,
            Op::Open { table, raw } => {
                let mut children = node.op.children();
                let is_closed = table.as_ref().is_some_and(|table| {
                    !table.is_extensible && !table.rows.is_empty() && table.rows.iter().all(|(_, cell)| cell.is_some())
                });
                children.retain(|child| child != raw || !is_closed);
                children
                    .into_iter()
                    .try_fold(Summary::none(modulus), |all, child| Ok(all.or(&*self.summary(plan, child)?)))?
            }
            Op::Unavailable { reason, .. } => return Err(Unavailable(reason.clone())),
        })
    }

    /// The extreme lengths of a content that starts afresh, in units that it is padded to.
    fn lengths(&mut self, plan: &Plan, content: NodeId, unit: usize, least_bits: &Int) -> Result<IntSet, Unavailable> {
        let units = |bits: &Int| (bits.max(least_bits) + unit - 1) / Int::from(unit);
        let summary = self.summary(plan, content)?;
        let ends = summary.at_start().flat_map(|extent| match &extent.max {
            Some(max) => [IntSet::single(units(&extent.min)), IntSet::single(units(max))],
            None => [IntSet::at_least(units(&extent.min)), IntSet::default()],
        });
        Ok(IntSet::union_of(ends))
    }

    fn region_counts(&mut self, plan: &Plan, region: &Region) -> Result<IntSet, Unavailable> {
        let mut counts = self
            .lengths(plan, region.content, region.pads_to, &region.least_bits)?
            .scaled((region.pads_to / region.unit) as u32);
        if !counts.is_subset_of(&region.counts) {
            counts = counts.hull().intersection(&region.counts);
        }
        Ok(counts)
    }
}

fn sized(bits: Option<Extent>, summary: &Summary) -> Result<Size, Unavailable> {
    let bits =
        bits.ok_or_else(|| Unavailable("it has no value: each would break a constraint, or never end".to_owned()))?;
    Ok(Size { is_tight: !summary.is_loose || bits.is_fixed(), bits })
}

fn tag_bits(number: u64) -> usize {
    if number < 31 { 8 } else { 8 + 8 * (64 - number.leading_zeros() as usize).div_ceil(7) }
}
