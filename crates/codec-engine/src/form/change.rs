//! Changes to the shape of a value.

use asnlens_hir::schema::Kind;
use asnlens_hir::{Bits, Name};

use super::typed_at;
use crate::plan::{FieldRole, LabelId, NodeId, Op, Part, Plan, Unit};
use crate::sample::sample_of_part;
use crate::{Cause, Codec, Goal, Path, Refusal, Step, Value};

/// Each is made at the part that holds what it names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    Choose(Name),
    Include(Name),
    Omit(Name),
    /// A new element, which gets this index.
    Insert(usize),
    Remove(usize),
    FlipBit(usize),
}

/// A new part must also suit the rest of the value, so several are tried.
const RANDOM_TRIALS: u64 = 16;

impl Codec<'_> {
    /// A part that is new is as small as it can be.
    pub fn change(self, value: &Value, path: &Path, change: &Change) -> Result<Value, Refusal> {
        let unfit =
            || Refusal { cause: Cause::Syntax, message: "the value has no such part".to_owned(), path: path.clone() };
        let new_step = match change {
            Change::Choose(name) | Change::Include(name) => Step::Member(name.clone()),
            Change::Insert(index) => Step::Index(*index),
            _ => return self.changed(value, path, change, Value::Null).ok_or_else(unfit),
        };
        let steps = [&path.0[..], &[new_step]].concat();
        let node = node_at(self, value, &steps).ok_or_else(unfit)?;
        let goals = [Goal::Smallest, Goal::Typical].into_iter().chain((0..RANDOM_TRIALS).map(Goal::Random));
        let mut first_refusal = None;
        for part in goals.filter_map(|goal| sample_of_part(self.plan(), node, goal)) {
            let changed = self.changed(value, path, change, part).ok_or_else(unfit)?;
            match self.encode(&changed) {
                Ok(_) => return Ok(changed),
                Err(refusal) => _ = first_refusal.get_or_insert(refusal),
            }
        }
        let message = "no valid value was found for it".to_owned();
        Err(first_refusal.unwrap_or(Refusal { cause: Cause::Constraint, message, path: Path(steps) }))
    }

    /// That of the part at the path, or of the last part on the way that the type has.
    pub fn label_at(self, path: &Path) -> LabelId {
        let mut part = self.root().part;
        for step in &path.0 {
            let Some(inner) = child(self.plan(), part.node, step) else { break };
            part = inner;
        }
        part.label
    }

    fn changed(self, value: &Value, path: &Path, change: &Change, new: Value) -> Option<Value> {
        let kind = typed_at(self, value, &path.0)?.kind()?;
        let mut changed = value.clone();
        match (path.find_mut(&mut changed)?, change, kind) {
            (whole @ Value::Choice(_), Change::Choose(name), _) => *whole = Value::choice(name.clone(), new),
            (Value::Struct(members), Change::Include(name), Kind::Struct(structure)) => {
                members.retain(|(own, _)| own != name);
                members.push((name.clone(), new));
                let position = |name: &Name| structure.members.iter().position(|member| member.name == *name);
                members.sort_by_cached_key(|(name, _)| position(name).unwrap_or(usize::MAX));
            }
            (Value::Struct(members), Change::Omit(name), _) => members.retain(|(own, _)| own != name),
            (Value::List(elements), &Change::Insert(index), _) if index <= elements.len() => {
                elements.insert(index, new)
            }
            (Value::List(elements), &Change::Remove(index), _) if index < elements.len() => _ = elements.remove(index),
            (Value::Bits { bits, .. }, &Change::FlipBit(index), Kind::BitString { named })
                if named.iter().any(|(_, own)| *own == index.into()) =>
            {
                let mut flipped = Bits::default();
                (0..bits.len().max(index + 1))
                    .for_each(|at| flipped.push((at < bits.len() && bits.get(at)) != (at == index)));
                *bits = flipped;
            }
            _ => return None,
        }
        Some(changed)
    }
}

/// The node that encodes the part at the end of the steps. The last step may lead to a part that the value lacks.
fn node_at(codec: Codec<'_>, value: &Value, steps: &[Step]) -> Option<NodeId> {
    let plan = codec.plan();
    let mut node = codec.root().part.node;
    let mut whole = Some(value);
    for step in steps {
        let (holder, held) = beneath_contents(plan, node, whole?)?;
        node = child(plan, holder, step)?.node;
        whole = match (step, held) {
            (Step::Member(name), _) => held.member(name),
            (Step::Index(index), Value::List(elements)) => elements.get(*index),
            _ => None,
        };
    }
    Some(node)
}

fn beneath_contents<'v>(plan: &Plan, mut node: NodeId, mut value: &'v Value) -> Option<(NodeId, &'v Value)> {
    loop {
        (node, value) = match (&plan.core(node).op, value) {
            (Op::Region(region), Value::Containing(inner)) => (region.content, &**inner),
            (Op::Open { table, .. }, Value::Open(open)) => {
                let mut cells = table.iter().flat_map(|table| &table.rows).filter_map(|(_, cell)| cell.as_ref());
                (cells.find(|(name, _)| *name == open.0)?.1, &open.1)
            }
            _ => return Some((node, value)),
        };
    }
}

fn child(plan: &Plan, holder: NodeId, step: &Step) -> Option<Part> {
    match (&plan.core(holder).op, step) {
        (Op::Items { unit: Unit::Element { part, .. }, .. }, Step::Index(_)) => Some(*part),
        (Op::Choice(choice), Step::Member(name)) => {
            choice.alternatives.iter().map(|it| it.part).find(|part| plan[part.label].name == *name)
        }
        (Op::Sequence(sequence), Step::Member(name)) => sequence.all_fields().find_map(|field| match field.role {
            FieldRole::Group => child(plan, field.part.node, step),
            FieldRole::Member if plan[field.part.label].name == *name => Some(field.part),
            _ => None,
        }),
        _ => None,
    }
}
