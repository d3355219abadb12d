use std::fmt;

use asnlens_hir::{Name, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Member(Name),
    Index(usize),
}

/// The way from a value to one of its parts, written `data.items[2].id`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Path(pub Vec<Step>);

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Step::Member(name) => write!(f, ".{name}"),
            Step::Index(index) => write!(f, "[{index}]"),
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(position, step)| match step {
            Step::Member(name) if position == 0 => f.write_str(name),
            _ => write!(f, "{step}"),
        })
    }
}

impl Path {
    pub fn parse(text: &str) -> Option<Path> {
        let steps = text.split(['.', '[']).filter(|part| !part.is_empty()).map(|part| match part.strip_suffix(']') {
            Some(index) => index.parse().ok().map(Step::Index),
            None => Some(Step::Member(part.into())),
        });
        steps.collect::<Option<_>>().map(Path)
    }

    /// Steps are gathered on the way out of a value, innermost first.
    pub(crate) fn from_inside(mut steps: Vec<Step>) -> Path {
        steps.reverse();
        Path(steps)
    }

    /// The part of the value, looking through CONTAINING and open types.
    pub fn find_mut<'v>(&self, value: &'v mut Value) -> Option<&'v mut Value> {
        self.0
            .iter()
            .try_fold(value, |value, step| match (unwrapped(value), step) {
                (Value::Struct(members), Step::Member(name)) => {
                    members.iter_mut().find(|(own, _)| own == name).map(|(_, member)| member)
                }
                (Value::Choice(chosen), Step::Member(name)) if chosen.0 == *name => Some(&mut chosen.1),
                (Value::List(elements), Step::Index(index)) => elements.get_mut(*index),
                _ => None,
            })
            .map(unwrapped)
    }
}

fn unwrapped(value: &mut Value) -> &mut Value {
    match value {
        Value::Containing(inner) => unwrapped(inner),
        Value::Open(inner) => unwrapped(&mut inner.1),
        other => other,
    }
}
