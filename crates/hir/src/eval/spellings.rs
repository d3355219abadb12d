//! Works out the ways in which a value of a type can be written.

use super::{Eval, Outcome, Shape, Term};
use crate::constraint::{MemberSpellings, Set, Spellings};
use crate::expr::ExprKind;
use crate::{Bits, Value};

/// Defaults can hold their own type, so they are followed only this deep and this often.
const DEEPEST: usize = 12;
const MAX_DEFAULTS: usize = 256;

impl Eval<'_> {
    /// `None` if the value can be written in one way only.
    pub(crate) fn spellings(&mut self, value: &Value, shape: &Shape) -> Option<Spellings> {
        if !has_parts(value) {
            return None;
        }
        let mut defaults_left = MAX_DEFAULTS;
        // The mistakes of the type and its defaults are reported where those are checked.
        let found = self.quietly(|eval| eval.unvalidated(|eval| eval.spell(value, shape, 0, &mut defaults_left)));
        found.ok().filter(|found| !found.is_single())
    }

    /// The set of one value.
    pub(crate) fn single(&mut self, value: Value, shape: &Shape) -> Set {
        match self.spellings(&value, shape) {
            Some(spellings) => Set::Spelled(value, Box::new(spellings)),
            None => Set::Value(value),
        }
    }

    fn spell_part(&mut self, value: &Value, ty: &Term, depth: usize, defaults_left: &mut usize) -> Outcome<Spellings> {
        if !has_parts(value) || depth >= DEEPEST {
            return Ok(Spellings::Only(value.clone()));
        }
        let shape = self.shape(ty)?;
        self.spell(value, &shape, depth + 1, defaults_left)
    }

    fn spell(&mut self, value: &Value, shape: &Shape, depth: usize, defaults_left: &mut usize) -> Outcome<Spellings> {
        Ok(match (value, shape.kind()) {
            (Value::Bits { bits, .. }, ExprKind::BitString(named)) if !named.is_empty() => {
                Spellings::NamedBits(Bits::new(bits.bytes().to_vec(), bits.significant_len()))
            }
            (Value::List(elements), ExprKind::List { is_set, element, .. }) => {
                let element = shape.base.with(element);
                let each = elements.iter().map(|one| self.spell_part(one, &element, depth, defaults_left));
                Spellings::Elements { each: each.collect::<Outcome<_>>()?, is_ordered: !is_set }
            }
            (Value::Choice(chosen), ExprKind::Struct(_)) => {
                let members = self.members(&shape.base)?;
                let Some(index) = members.position(&chosen.0) else { return Ok(Spellings::Only(value.clone())) };
                let inner = self.spell_part(&chosen.1, &members.list[index].ty, depth, defaults_left)?;
                Spellings::Chosen(chosen.0.clone(), Box::new(inner))
            }
            (Value::Containing(content), _) => match self.constraints(shape)?.contents.and_then(|it| it.ty) {
                Some(ty) => Spellings::Contained(Box::new(self.spell_part(content, &ty, depth, defaults_left)?)),
                None => Spellings::Only(value.clone()),
            },
            (Value::Struct(_), ExprKind::Struct(_)) => {
                let mut spelled = Vec::new();
                for member in self.members(&shape.base)?.list {
                    let default = member.default.as_ref().filter(|_| *defaults_left > 0);
                    *defaults_left -= usize::from(default.is_some());
                    let default = default.map(|default| self.value(default, &member.ty)).transpose()?;
                    let meant = value.member(&member.name).or(default.as_ref());
                    let given = meant.map(|it| self.spell_part(it, &member.ty, depth, defaults_left)).transpose()?;
                    let may_be_left_out = value.member(&member.name).is_none()
                        || given.as_ref().zip(default.as_ref()).is_some_and(|(given, it)| given.contains(it));
                    spelled.push(MemberSpellings { name: member.name, given, may_be_left_out });
                }
                Spellings::Members(spelled)
            }
            _ => Spellings::Only(value.clone()),
        })
    }
}

fn has_parts(value: &Value) -> bool {
    matches!(value, Value::Bits { .. } | Value::List(_) | Value::Choice(_) | Value::Struct(_) | Value::Containing(_))
}
