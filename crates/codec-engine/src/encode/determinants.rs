//! Inserted fields, whose values the parts that use them derive.

use asnlens_hir::{Int, Value};

use super::output::Hole;
use super::{Encoder, Writing, at, refuse};
use crate::Step;
use crate::plan::{NodeId, Op, Part, SlotId, Unit};

pub(super) struct Cell {
    field: Part,
    /// With the member that derived it.
    value: Option<(Value, String)>,
}

impl<'a> Encoder<'a> {
    pub(super) fn call(&mut self, body: NodeId, slots: usize, args: &[SlotId], value: &'a Value) -> Writing {
        let (caller, frame) = (self.frame, self.slots.len());
        for arg in args {
            self.slots.push(self.slots.get(caller + arg).copied().flatten());
        }
        self.slots.resize(frame + slots, None);
        self.frame = frame;
        let writing = self.node(body, value);
        self.slots.truncate(frame);
        self.frame = caller;
        writing
    }

    pub(super) fn insert(&mut self, slot: SlotId, field: Part) {
        if let Some(own) = self.slots.get_mut(self.frame + slot) {
            *own = Some(self.cells.len());
        }
        self.out.hole(Hole::Field(self.cells.len()));
        self.cells.push(Cell { field, value: None });
    }

    /// Gives an inserted field the value that this part needs it to have.
    pub(super) fn derive(&mut self, slot: SlotId, value: Value) -> Writing {
        let Some(&Some(cell)) = self.slots.get(self.frame + slot) else {
            return refuse("the inserted field that determines this is in a part that is absent");
        };
        let field = self.cells[cell].field;
        let name = &self.plan[field.label].name;
        match &self.cells[cell].value {
            Some((earlier, _)) if *earlier == value => Ok(()),
            Some((earlier, user)) => {
                let other = if user == self.member { "an earlier element".to_owned() } else { format!("`{user}`") };
                refuse(format!(
                    "this needs `{name}` to be {}, but {other} needs it to be {}",
                    value.brief(),
                    earlier.brief()
                ))
            }
            None => {
                // Tried now, while the path still leads to the part that asks for it.
                self.apart(|encoder| encoder.made_up(field.node, &value)).or_else(|fault| {
                    refuse(format!("this needs `{name}` to be {}, but {}", value.brief(), fault.message))
                })?;
                self.cells[cell].value = Some((value, self.member.to_owned()));
                Ok(())
            }
        }
    }

    pub(super) fn fill(&mut self, cell: usize) -> Writing {
        let field = self.cells[cell].field;
        let value =
            self.cells[cell].value.as_ref().map_or_else(|| self.idle_value(field.node), |(value, _)| value.clone());
        at(Step::Member(self.plan[field.label].name.clone()), self.made_up(field.node, &value))
    }

    /// The value of a field that nothing derives.
    fn idle_value(&self, node: NodeId) -> Value {
        match &self.plan.core(node).op {
            Op::Boolean { .. } => Value::Boolean(false),
            Op::Integer { values, .. } => Value::Integer(values.nearest(&Int::ZERO).unwrap_or_default()),
            Op::Enumerated { items, .. } => items.first().map_or(Value::Null, |(name, _)| Value::Item(name.clone())),
            Op::Items { unit: Unit::Character { alphabet, .. }, counts, .. } => {
                let first =
                    alphabet.iter().flat_map(|&(low, high)| low.max(32)..=high).find_map(char::from_u32).unwrap_or(' ');
                let len = counts.min().and_then(|least| u16::try_from(least).ok()).unwrap_or(0);
                Value::Text(std::iter::repeat_n(first, len.into()).collect())
            }
            _ => Value::Null,
        }
    }
}
