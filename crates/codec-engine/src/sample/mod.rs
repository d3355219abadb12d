//! Generates valid values by walking the plan, so that parts which share a determinant agree.

mod route;
mod scalars;
mod structure;

use asnlens_hir::constraint::{Aspect, Set, View};
use asnlens_hir::limits::with_stack;
use asnlens_hir::{Int, IntSet, Name, Value};
use fastrand::Rng;

pub use self::route::{Bound, Steering, Waypoint, not_empty, of_size, without_member};
use self::structure::within;
use crate::limits::{MESSAGE_DEPTH, SAMPLE_BITS, SAMPLE_ITEMS};
use crate::plan::{Count, NodeId, Op, Plan, SlotId, Transform, Unit};
use crate::{Codec, Encoded, Extent, Path, Refusal, Sizer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Smallest,
    /// As far as [`SAMPLE_BITS`].
    Largest,
    /// Short, with each optional part and no extreme values.
    Typical,
    /// The same for the same seed.
    Random(u64),
}

/// A value that breaks a constraint on the whole is made again this many times, at random.
const ATTEMPTS: usize = 40;
/// Stands for the contents of a string or an open type, as if they were a member. No member has this name.
const CONTENT: Name = Name::new_static("");
/// Past this depth every part is as small as it can be, which ends a recursion.
const FREE_DEPTH: usize = 24;

struct Sampler<'a> {
    plan: &'a Plan,
    sizer: &'a mut Sizer,
    rng: Rng,
    goal: Goal,
    /// What the users of each inserted field have settled on so far.
    cells: Vec<Option<Value>>,
    /// The cell of each slot, for each call that is running.
    slots: Vec<usize>,
    frame: usize,
    levels: Vec<Vec<(Name, Value)>>,
    depth: usize,
    /// Roughly the bits that the value may still grow by.
    room: usize,
    steps_left: usize,
    /// Each level tries again by itself, so without a limit on the whole a deep failure would multiply.
    retries_left: usize,
}

pub(crate) fn sample(codec: Codec<'_>, goal: Goal) -> Result<(Value, Encoded), Refusal> {
    let mut sizer = Sizer::default();
    if let Some(size) =
        sizer.size(codec.plan(), codec.root().part.node).ok().filter(|size| size.bits.min > Int::from(8 * SAMPLE_ITEMS))
    {
        let message = format!("every value has at least {} bits, too many for a sample", size.bits.min);
        return Err(Refusal { cause: crate::Cause::Limit, message, path: Path::default() });
    }
    let mut refusal = Refusal {
        cause: crate::Cause::Constraint,
        message: "no value was found that satisfies every constraint and is small enough".to_owned(),
        path: Path::default(),
    };
    let mut steps_left = 4 * SAMPLE_ITEMS;
    let seed = if let Goal::Random(seed) = goal { seed } else { 0 };
    let mut found: Vec<(Value, Encoded)> = Vec::new();
    for attempt in 0..ATTEMPTS as u64 {
        let goal = if attempt == 0 { goal } else { Goal::Random(seed) };
        let rng = Rng::with_seed(seed.wrapping_mul(ATTEMPTS as u64).wrapping_add(attempt));
        let mut sampler = Sampler::new(codec.plan(), &mut sizer, goal, rng, steps_left);
        let value = sampler.node(codec.root().part.node, &Set::All);
        steps_left = sampler.steps_left;
        match value.map(|value| codec.encode(&value).map(|encoded| (value, encoded))) {
            Some(Ok(valid)) if attempt == 0 => return Ok(valid),
            Some(Ok(valid)) => found.push(valid),
            Some(Err(last)) => {
                refusal = Refusal {
                    cause: crate::Cause::Constraint,
                    message: format!("no valid value was found; of the last one tried, {}", last.message),
                    ..last
                }
            }
            None => {}
        }
        if found.len() >= 8 {
            break;
        }
    }
    match goal {
        Goal::Smallest => found.into_iter().min_by_key(|(_, encoded)| encoded.bits),
        Goal::Largest => found.into_iter().max_by_key(|(_, encoded)| encoded.bits),
        _ => found.into_iter().next(),
    }
    .ok_or(refusal)
}

/// A value for one node alone. Only encoding the whole shows whether it suits the parts around it.
pub(crate) fn sample_of_part(plan: &Plan, node: NodeId, goal: Goal) -> Option<Value> {
    let rng = Rng::with_seed(if let Goal::Random(seed) = goal { seed } else { 0 });
    Sampler::new(plan, &mut Sizer::default(), goal, rng, SAMPLE_ITEMS / 8).node(node, &Set::All)
}

impl<'a> Sampler<'a> {
    fn new(plan: &'a Plan, sizer: &'a mut Sizer, goal: Goal, rng: Rng, steps_left: usize) -> Sampler<'a> {
        let room = if goal == Goal::Largest { SAMPLE_BITS } else { SAMPLE_BITS / 64 };
        Sampler {
            plan,
            sizer,
            rng,
            goal,
            cells: Vec::new(),
            slots: Vec::new(),
            frame: 0,
            levels: Vec::new(),
            depth: 0,
            room,
            steps_left,
            retries_left: usize::MAX,
        }
    }

    /// The goal as it stands here: once room or depth has run out, the smallest.
    fn aim(&self) -> Goal {
        if self.room == 0 || self.depth > FREE_DEPTH { Goal::Smallest } else { self.goal }
    }

    fn extent(&mut self, node: NodeId) -> Option<Extent> {
        self.sizer.size(self.plan, node).ok().map(|size| size.bits)
    }

    fn spend(&mut self, steps: usize, bits: usize) -> Option<()> {
        self.room = self.room.saturating_sub(bits);
        self.steps_left = self.steps_left.checked_sub(steps)?;
        Some(())
    }

    fn settled(&self, slot: SlotId) -> Option<&Value> {
        self.cells[*self.slots.get(self.frame + slot)?].as_ref()
    }

    fn settle(&mut self, slot: SlotId, value: Value) {
        if let Some(&cell) = self.slots.get(self.frame + slot) {
            self.cells[cell] = Some(value);
        }
    }

    fn new_cell(&mut self) -> usize {
        self.cells.push(None);
        self.cells.len() - 1
    }

    fn nested(&mut self, node: NodeId, around: &Set) -> Option<Value> {
        self.depth += 1;
        let value = (self.depth < MESSAGE_DEPTH / 4).then(|| with_stack(|| self.node(node, around))).flatten();
        self.depth -= 1;
        value
    }

    /// `around` is what the constraints of the types around ask of this part.
    fn node(&mut self, id: NodeId, around: &Set) -> Option<Value> {
        let plan = self.plan;
        let node = &plan[id];
        self.spend(1, 0)?;
        let related = node.relation.as_ref().and_then(|table| table.cell(&self.levels)).cloned().unwrap_or_default();
        let wanted = around.clone().and(node.check.as_deref().cloned().unwrap_or_default()).and(related);
        if wanted.is_all() || plan.core(id).op.children().is_empty() && !std::ptr::eq(plan.core(id), node) {
            return self.op(id, &wanted);
        }
        let (goal, first_cell) = (self.goal, self.cells.len());
        let found = (0..ATTEMPTS).find_map(|attempt| {
            if attempt > 0 {
                self.retries_left = self.retries_left.checked_sub(1)?;
            }
            // Only what was settled before this part began is bound to stay.
            let before: Vec<(usize, Option<Value>)> = self
                .slots
                .iter()
                .filter(|&&cell| cell < first_cell)
                .map(|&cell| (cell, self.cells[cell].clone()))
                .collect();
            let branch = self.one_branch(&wanted, attempt);
            let value = only_value(&branch).or_else(|| self.op(id, &branch));
            self.goal = Goal::Random(0);
            value.filter(|value| wanted.contains(value, plan.extensions())).or_else(|| {
                before.into_iter().for_each(|(cell, value)| self.cells[cell] = value);
                None
            })
        });
        self.goal = goal;
        found
    }

    /// The constraint with one operand chosen from each union that ranges cannot express.
    fn one_branch(&mut self, set: &Set, attempt: usize) -> Set {
        match set {
            _ if set.is_only_about(Aspect::Value) || set.is_only_about(Aspect::Size) => set.clone(),
            Set::Union(parts) if !parts.is_empty() => {
                let index = if matches!(self.goal, Goal::Random(_)) {
                    self.rng.usize(..parts.len())
                } else {
                    attempt % parts.len()
                };
                self.one_branch(&parts[index], attempt)
            }
            Set::Intersection(parts) => {
                parts.iter().map(|part| self.one_branch(part, attempt)).fold(Set::All, Set::and)
            }
            Set::Extensible { root: inner, .. } | Set::Hidden(inner) => self.one_branch(inner, attempt),
            _ => set.clone(),
        }
    }

    fn op(&mut self, id: NodeId, wanted: &Set) -> Option<Value> {
        let plan = self.plan;
        match &plan[id].op {
            Op::Align { inner, .. } | Op::ZeroOctet { inner } => self.node(*inner, wanted),
            Op::Tagged(tagged) => self.node(tagged.inner, wanted),
            Op::Region(region) if region.is_containing => {
                self.nested(region.content, &within(wanted, &CONTENT)).map(|inner| Value::Containing(Box::new(inner)))
            }
            Op::Converted { conversion: crate::plan::Conversion::Contained, inner } => {
                self.nested(*inner, &within(wanted, &CONTENT)).map(|inner| Value::Containing(Box::new(inner)))
            }
            Op::Region(region) => self.node(region.content, wanted),
            Op::Call { body, slots, args } => {
                let (caller, frame) = (self.frame, self.slots.len());
                for slot in 0..*slots {
                    let cell = args
                        .get(slot)
                        .and_then(|arg| self.slots.get(caller + arg).copied())
                        .unwrap_or_else(|| self.new_cell());
                    self.slots.push(cell);
                }
                self.frame = frame;
                let value = self.node(*body, wanted);
                self.slots.truncate(frame);
                self.frame = caller;
                value
            }
            Op::Sequence(sequence) => self.sequence(sequence, wanted),
            Op::Choice(choice) => self.choice(choice, wanted),
            Op::Open { table, raw } => self.open(table.as_ref(), *raw, &within(wanted, &CONTENT)),
            Op::Items { unit: Unit::Element { part, is_sorted }, count, counts } => {
                let extent = self.extent(part.node);
                let each = wanted
                    .conjuncts()
                    .into_iter()
                    .filter_map(|set| if let Set::Each(each) = set { Some((**each).clone()) } else { None })
                    .fold(Set::All, Set::and);
                // A list of large elements stays short, so that what follows it still has room.
                let element_bits = extent
                    .as_ref()
                    .map(|extent| extent.max.as_ref().and_then(|max| usize::try_from(max).ok()).unwrap_or(usize::MAX));
                let len = self.count(
                    count,
                    counts,
                    wanted,
                    element_bits.map_or(usize::MAX, |bits| bits.clamp(1, SAMPLE_BITS / 4)),
                )?;
                let elements = (0..len).map(|_| self.spend(0, 1).and_then(|()| self.nested(part.node, &each)));
                let mut elements: Vec<Value> = elements.collect::<Option<_>>()?;
                // This is the order in which they come back.
                if *is_sorted {
                    let encoding = |one: &Value| crate::encode::encode(plan, part.node, one, true).ok();
                    elements.sort_by_cached_key(|one| encoding(one).map(|(bits, _)| bits.into_bytes()));
                }
                Some(Value::List(elements))
            }
            op => {
                let value = match (self.scalar(op, wanted)?, &plan[id].transform) {
                    // Both ends of each range are multiples, so rounding stays inside it.
                    (Value::Integer(any), Some(Transform::Ratio(ratio))) => Value::Integer(&any - &any % ratio.divide),
                    (value, _) => value,
                };
                // A string has already paid for its items.
                let bits = self
                    .extent(id)
                    .filter(|_| value.size().is_none())
                    .and_then(|extent| usize::try_from(extent.max.unwrap_or(extent.min)).ok());
                self.spend(0, bits.unwrap_or(0)).map(|()| value)
            }
        }
    }

    /// How many items of about `item_bits` each.
    fn count(&mut self, count: &Count, counts: &IntSet, wanted: &Set, item_bits: usize) -> Option<usize> {
        let allowed = counts.intersection(&wanted.effective(Aspect::Size, View::Exact).written);
        let slot = if let Count::Field(slot) = count { Some(*slot) } else { None };
        let settled = slot.and_then(|slot| self.settled(slot)?.as_integer().cloned());
        let affordable = allowed.intersection(&IntSet::between(0, self.room / item_bits.max(1)));
        let len: Int = match (settled, self.aim()) {
            (Some(settled), _) => settled,
            (_, Goal::Smallest) => allowed.min()?.clone(),
            _ if affordable.is_empty() => allowed.min()?.clone(),
            (_, Goal::Largest) => affordable.max()?.clone(),
            (_, Goal::Typical) => affordable.nearest(&if item_bits <= 8 { 4 } else { 2 }.into())?,
            (_, Goal::Random(_)) => affordable
                .nearest(&if self.rng.u8(..8) == 0 { self.rng.usize(..300) } else { self.rng.usize(..5) }.into())?,
        };
        slot.into_iter().for_each(|slot| self.settle(slot, Value::Integer(len.clone())));
        let len = usize::try_from(len).ok().filter(|&len| len <= SAMPLE_ITEMS)?;
        self.spend(len / 8, 0).map(|()| len)
    }
}

/// The value that a constraint allows, if it allows only one.
fn only_value(wanted: &Set) -> Option<Value> {
    wanted.conjuncts().into_iter().find_map(|set| match set {
        Set::Spelled(Value::Bits { bits, .. }, _) => {
            let mut bits = bits.clone();
            bits.fit_named(&wanted.effective(Aspect::Size, View::Exact).written);
            Some(Value::bits(bits))
        }
        Set::Value(only) | Set::Spelled(only, _) => Some(only.clone()),
        _ => None,
    })
}
