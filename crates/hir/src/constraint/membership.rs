//! Whether a value satisfies a constraint, and if not, why.

use std::cmp::Ordering;

use super::{Component, End, Set};
use crate::expr::Presence;
use crate::{Int, Value};

/// What an extension marker lets through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extensions {
    /// Anything, as a later version of the schema might.
    Any,
    /// Only the additions that are written, as with asn1scc.
    Written,
}

impl Set {
    pub fn contains(&self, value: &Value, extensions: Extensions) -> bool {
        match self {
            Set::All | Set::RealParts(_) => true,
            Set::Spelled(_, spellings) => spellings.contains(value),
            Set::Value(single) => single == value || order(single, value) == Some(Ordering::Equal),
            Set::Range(low, high) => passes(low, value, Ordering::Less) && passes(high, value, Ordering::Greater),
            Set::Size(sizes) => {
                value.size().is_none_or(|size| sizes.contains(&Value::Integer(size.into()), extensions))
            }
            Set::From(codes) => foreign_character(codes, value, extensions).is_none(),
            Set::Pattern(pattern) => !matches!(value, Value::Text(text) if !pattern.matches(text)),
            Set::Each(set) => {
                !matches!(value, Value::List(elements) if !elements.iter().all(|one| set.contains(one, extensions)))
            }
            Set::Components(components) => components.iter().all(|component| component.allows(value, extensions)),
            Set::Union(parts) => parts.iter().any(|part| part.contains(value, extensions)),
            Set::Intersection(parts) => parts.iter().all(|part| part.contains(value, extensions)),
            Set::Except(kept, removed) => {
                kept.contains(value, extensions) && !removed.contains(value, Extensions::Written)
            }
            Set::Extensible { root, additions } => {
                extensions == Extensions::Any
                    || root.contains(value, extensions)
                    || additions.as_ref().is_some_and(|additions| additions.contains(value, extensions))
            }
            Set::Hidden(inner) => inner.contains(value, extensions),
        }
    }

    /// What is wrong with the value, as the end of a sentence.
    pub fn violation(&self, value: &Value, extensions: Extensions) -> Option<String> {
        if self.contains(value, extensions) {
            return None;
        }
        let specific = match (self, value) {
            (Set::Intersection(parts), _) => parts.iter().find_map(|part| part.violation(value, extensions)),
            (Set::Hidden(inner), _) => inner.violation(value, extensions),
            (Set::Size(_), _) => value.size().map(|size| format!("the size {size} is outside {self}")),
            (Set::From(codes), _) => foreign_character(codes, value, extensions).map(|character| {
                format!("the character {} is outside {self}", crate::IntSet::single(u32::from(character)).as_alphabet())
            }),
            (Set::Each(set), Value::List(elements)) => elements.iter().enumerate().find_map(|(index, element)| {
                set.violation(element, extensions).map(|reason| format!("in element {index}, {reason}"))
            }),
            (Set::Components(components), _) => components
                .iter()
                .find(|component| !component.allows(value, extensions))
                .map(|broken| broken.explain(value, extensions)),
            _ => None,
        };
        Some(specific.unwrap_or_else(|| format!("{} is outside ({self})", value.brief())))
    }
}

impl Component {
    fn allows(&self, whole: &Value, extensions: Extensions) -> bool {
        if !matches!(whole, Value::Struct(_) | Value::Choice(_)) {
            return true;
        }
        match (whole.member(&self.name), self.presence) {
            (Some(_), Some(Presence::Absent)) => false,
            (Some(member), _) => self.set.contains(member, extensions),
            (None, Some(Presence::Absent)) => true,
            (None, presence) => match &self.default {
                Some(default) => self.set.contains(default, extensions),
                None => presence != Some(Presence::Present),
            },
        }
    }

    fn explain(&self, whole: &Value, extensions: Extensions) -> String {
        let member = whole.member(&self.name).or(self.default.as_ref());
        match (member.and_then(|member| self.set.violation(member, extensions)), self.presence) {
            (_, Some(Presence::Absent)) => format!("`{}` must be absent", self.name),
            (Some(reason), _) => format!("in `{}`, {reason}", self.name),
            (None, _) => format!("`{}` must be present", self.name),
        }
    }
}

fn foreign_character(codes: &Set, value: &Value, extensions: Extensions) -> Option<char> {
    let Value::Text(text) = value else { return None };
    text.chars().find(|&character| !codes.contains(&Value::Integer(Int::from(u32::from(character))), extensions))
}

fn order(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Value::Integer(left), Value::Integer(right)) => Some(left.cmp(right)),
        (Value::Real(left), Value::Real(right)) => left.0.partial_cmp(&right.0),
        (Value::Text(left), Value::Text(right)) => Some(left.cmp(right)),
        _ => None,
    }
}

fn passes(end: &End, value: &Value, side: Ordering) -> bool {
    end.value.as_ref().is_none_or(|bound| match order(bound, value) {
        Some(Ordering::Equal) => !end.is_open,
        found => found == Some(side),
    })
}
