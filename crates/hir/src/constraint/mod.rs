//! Constraints with their values worked out.

mod effective;
mod membership;
mod pattern;
mod spellings;

use std::fmt;

pub use effective::{Aspect, Effective, View};
pub use membership::Extensions;
pub use pattern::Pattern;
pub use spellings::{MemberSpellings, Spellings};

use crate::expr::Presence;
use crate::{Name, Value};

/// A set of values.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Set {
    /// Also what cannot be checked, such as CONSTRAINED BY.
    #[default]
    All,
    Value(Value),
    /// One value that can be written in several ways.
    Spelled(Value, Box<Spellings>),
    Range(End, End),
    Size(Box<Set>),
    /// Its operand is a set of character codes.
    From(Box<Set>),
    Pattern(Pattern),
    /// WITH COMPONENT.
    Each(Box<Set>),
    Components(Vec<Component>),
    /// WITH COMPONENTS on a REAL. It chooses an encoding, and values are not checked against it.
    RealParts(Vec<Component>),
    Union(Vec<Set>),
    Intersection(Vec<Set>),
    Except(Box<Set>, Box<Set>),
    Extensible {
        root: Box<Set>,
        additions: Option<Box<Set>>,
    },
    /// Holds values back without shaping any encoding: a table constraint.
    Hidden(Box<Set>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct End {
    /// `None` for MIN or MAX.
    pub value: Option<Value>,
    pub is_open: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Component {
    pub name: Name,
    pub set: Set,
    pub presence: Option<Presence>,
    /// What an absent member counts as.
    pub default: Option<Value>,
}

impl Set {
    pub fn is_all(&self) -> bool {
        matches!(self, Set::All)
    }

    /// Both sets.
    pub fn and(self, other: Set) -> Set {
        match (self, other) {
            (Set::All, only) | (only, Set::All) => only,
            (Set::Intersection(mut parts), other) => {
                parts.push(other);
                Set::Intersection(parts)
            }
            (first, second) => Set::Intersection(vec![first, second]),
        }
    }

    /// The set as a parent type or a contained subtype sees it: its root, no longer extensible (X.680 50.11).
    pub(crate) fn root(self) -> Set {
        let boxed = |set: Box<Set>| Box::new(set.root());
        match self {
            Set::Extensible { root, .. } => root.root(),
            Set::Size(inner) => Set::Size(boxed(inner)),
            Set::Union(parts) => Set::Union(parts.into_iter().map(Set::root).collect()),
            Set::Intersection(parts) => Set::Intersection(parts.into_iter().map(Set::root).collect()),
            Set::Except(kept, removed) => Set::Except(boxed(kept), removed),
            other => other,
        }
    }

    /// The parts that every value must satisfy.
    pub fn conjuncts(&self) -> Vec<&Set> {
        match self {
            Set::All => Vec::new(),
            Set::Intersection(parts) => parts.iter().flat_map(Set::conjuncts).collect(),
            other => vec![other],
        }
    }

    /// Whether a constraint on inner components, or on a structure's whole value, stands anywhere in it.
    pub fn reaches_inside(&self) -> bool {
        match self {
            Set::Each(_) | Set::Components(_) => true,
            Set::Value(value) | Set::Spelled(value, _) => {
                matches!(value, Value::Struct(_) | Value::Choice(_) | Value::List(_))
            }
            Set::Union(parts) | Set::Intersection(parts) => parts.iter().any(Set::reaches_inside),
            Set::Except(kept, removed) => kept.reaches_inside() || removed.reaches_inside(),
            Set::Extensible { root: inner, .. } | Set::Hidden(inner) => inner.reaches_inside(),
            _ => false,
        }
    }

    fn write_operand(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Set::Union(_) | Set::Intersection(_) | Set::Except(..) | Set::Extensible { .. } => write!(f, "({self})"),
            _ => write!(f, "{self}"),
        }
    }
}

/// As ASN.1 writes it, without the outer parentheses; a long union is cut short.
impl fmt::Display for Set {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 12;
        match self {
            Set::All => f.write_str("ALL"),
            Set::Value(value) | Set::Spelled(value, _) => f.write_str(&value.brief()),
            Set::Range(low, high) => {
                let end = |end: &End, unbounded: &str| end.value.as_ref().map_or(unbounded.to_owned(), Value::brief);
                let open = |end: &End| if end.is_open { "<" } else { "" };
                write!(f, "{}{}..{}{}", end(low, "MIN"), open(low), open(high), end(high, "MAX"))
            }
            Set::Size(sizes) => write!(f, "SIZE ({sizes})"),
            Set::From(codes) => write!(f, "FROM ({})", codes.effective(Aspect::Value, View::Exact).root.as_alphabet()),
            Set::Pattern(pattern) => write!(f, "PATTERN {}", Value::Text(pattern.source().to_owned())),
            Set::Each(element) => write!(f, "WITH COMPONENT ({element})"),
            Set::Components(components) | Set::RealParts(components) => {
                f.write_str("WITH COMPONENTS { ...")?;
                for component in components {
                    write!(f, ", {}", component.name)?;
                    if !component.set.is_all() {
                        write!(f, " ({})", component.set)?;
                    }
                    f.write_str(match component.presence {
                        Some(Presence::Present) => " PRESENT",
                        Some(Presence::Absent) => " ABSENT",
                        _ => "",
                    })?;
                }
                f.write_str(" }")
            }
            Set::Union(parts) | Set::Intersection(parts) => {
                let operator = if matches!(self, Set::Union(_)) { " | " } else { " ^ " };
                for (index, part) in parts.iter().take(SHOWN).enumerate() {
                    f.write_str(if index > 0 { operator } else { "" })?;
                    part.write_operand(f)?;
                }
                if parts.len() > SHOWN { write!(f, " and {} more", parts.len() - SHOWN) } else { Ok(()) }
            }
            Set::Except(kept, removed) => {
                kept.write_operand(f)?;
                f.write_str(" EXCEPT ")?;
                removed.write_operand(f)
            }
            Set::Extensible { root, additions: None } => write!(f, "{root}, ..."),
            Set::Extensible { root, additions: Some(additions) } => write!(f, "{root}, ..., {additions}"),
            Set::Hidden(inner) => write!(f, "{inner}"),
        }
    }
}
