//! What a constraint says about one aspect of a type: its numbers, its sizes or its characters.

use super::{End, Set, Spellings};
use crate::{Int, IntSet, Limit, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Value,
    Size,
    Alphabet,
}

/// Each set of rules overlooks different parts of a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// Everything that can be known.
    Exact,
    /// The PER-visible constraints (X.691 10.3).
    Per,
    /// As for PER, but nothing extensible is visible (X.696 8.2).
    Oer,
    /// As asn1scc computes a range: hulls at each step, and a single string counts for its size.
    Asn1scc,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Effective {
    pub root: IntSet,
    pub is_extensible: bool,
    /// The root with the additions that are written.
    pub written: IntSet,
}

impl Effective {
    fn closed(root: IntSet) -> Effective {
        Effective { written: root.clone(), root, is_extensible: false }
    }
}

impl Set {
    pub fn effective(&self, aspect: Aspect, view: View) -> Effective {
        let universe = if aspect == Aspect::Value { IntSet::all() } else { IntSet::naturals() };
        match self.project(aspect, view) {
            Some(found) => Effective {
                root: found.root.intersection(&universe),
                written: found.written.intersection(&universe),
                is_extensible: found.is_extensible,
            },
            None => Effective::closed(universe),
        }
    }

    pub(crate) fn fixed_size(&self) -> Option<usize> {
        let sizes = self.effective(Aspect::Size, View::Per);
        usize::try_from(sizes.root.only().filter(|_| !sizes.is_extensible)?).ok()
    }

    /// The least and greatest REAL that the ranges allow, as asn1scc computes them.
    pub fn real_hull(&self) -> (f64, f64) {
        let all = (f64::NEG_INFINITY, f64::INFINITY);
        let real = |end: &End, unbounded| if let Some(Value::Real(real)) = &end.value { real.0 } else { unbounded };
        match self {
            Set::Value(Value::Real(real)) => (real.0, real.0),
            Set::Range(low, high) => (real(low, all.0), real(high, all.1)),
            Set::Union(parts) => {
                parts.iter().map(Set::real_hull).fold((all.1, all.0), |a, b| (a.0.min(b.0), a.1.max(b.1)))
            }
            Set::Intersection(parts) => parts.iter().map(Set::real_hull).fold(all, |a, b| (a.0.max(b.0), a.1.min(b.1))),
            Set::Except(kept, _) => kept.real_hull(),
            _ => all,
        }
    }

    /// The values that a REAL's `mantissa`, `base` or `exponent` can have, as OER sees them (X.696 8.2).
    pub fn real_part(&self, name: &str) -> IntSet {
        match self {
            Set::RealParts(parts) => match parts.iter().find(|part| part.name == name) {
                Some(part) => part.set.effective(Aspect::Value, View::Oer).root,
                None => IntSet::all(),
            },
            // Zero and the special values have no such parts.
            Set::Value(Value::Real(real)) if real.0 == 0.0 || !real.0.is_finite() => IntSet::default(),
            Set::Union(parts) => IntSet::union_of(parts.iter().map(|part| part.real_part(name))),
            Set::Intersection(parts) => {
                parts.iter().fold(IntSet::all(), |all, part| all.intersection(&part.real_part(name)))
            }
            Set::Except(kept, _) => kept.real_part(name),
            _ => IntSet::all(),
        }
    }

    /// `None` where the constraint says nothing about the aspect.
    fn project(&self, aspect: Aspect, view: View) -> Option<Effective> {
        let sees_single_strings = matches!(view, View::Exact | View::Asn1scc);
        let found = match (self, aspect) {
            (Set::Value(Value::Integer(number)), Aspect::Value) => Effective::closed(IntSet::single(number.clone())),
            (Set::Range(low, high), Aspect::Value) => {
                Effective::closed(IntSet::range(limit(low, 1)?, limit(high, -1)?))
            }
            (Set::Spelled(_, spellings), Aspect::Size)
                if view == View::Exact
                    && let Spellings::NamedBits(bits) = &**spellings =>
            {
                Effective::closed(IntSet::at_least(bits.len()))
            }
            (Set::Value(value) | Set::Spelled(value, _), Aspect::Size) if sees_single_strings => {
                Effective::closed(IntSet::single(value.size()?))
            }
            (Set::Size(sizes), Aspect::Size) => sizes.project(Aspect::Value, view)?,
            (Set::From(codes), Aspect::Alphabet) => {
                let view = if view == View::Asn1scc { View::Per } else { view };
                codes.project(Aspect::Value, view).filter(|found| !found.is_extensible)?
            }
            (Set::Union(parts), _) => {
                let parts: Vec<Effective> =
                    parts.iter().map(|part| part.project(aspect, view)).collect::<Option<_>>()?;
                Effective {
                    is_extensible: parts.iter().any(|part| part.is_extensible),
                    root: IntSet::union_of(parts.iter().map(|part| part.root.clone())),
                    written: IntSet::union_of(parts.into_iter().map(|part| part.written)),
                }
            }
            (Set::Intersection(parts), _) => {
                parts.iter().filter_map(|part| part.project(aspect, view)).reduce(|a, b| Effective {
                    root: a.root.intersection(&b.root),
                    written: a.written.intersection(&b.written),
                    is_extensible: a.is_extensible || b.is_extensible,
                })?
            }
            (Set::Except(kept, removed), _) if view == View::Exact && removed.is_only_about(aspect) => {
                let kept = kept.project(aspect, view).unwrap_or_else(|| Effective::closed(IntSet::all()));
                let removed = removed.project(aspect, view)?.root;
                Effective { root: kept.root.without(&removed), written: kept.written.without(&removed), ..kept }
            }
            (Set::Except(kept, _), _) => kept.project(aspect, view)?,
            (Set::Extensible { .. }, Aspect::Alphabet) => return None,
            (Set::Extensible { .. }, _) if view == View::Oer => return None,
            (Set::Extensible { root, additions }, _) => {
                let root = root.project(aspect, view)?;
                let added = additions
                    .as_ref()
                    .map(|added| added.project(aspect, view).map_or(IntSet::all(), |found| found.written));
                Effective {
                    written: IntSet::union_of([root.written, added.unwrap_or_default()]),
                    root: root.root,
                    is_extensible: true,
                }
            }
            (Set::Hidden(inner), _) if view == View::Exact => inner.project(aspect, view)?,
            _ => return None,
        };
        let takes_hull = view == View::Asn1scc && aspect != Aspect::Alphabet;
        Some(if takes_hull { Effective { root: found.root.hull(), ..found } } else { found })
    }

    /// Whether the aspect alone decides membership, so that the projection loses nothing.
    pub fn is_only_about(&self, aspect: Aspect) -> bool {
        match self {
            Set::Value(Value::Integer(_)) | Set::Range(..) => aspect == Aspect::Value,
            Set::Size(_) => aspect == Aspect::Size,
            Set::Union(parts) | Set::Intersection(parts) => parts.iter().all(|part| part.is_only_about(aspect)),
            Set::Except(kept, removed) => {
                (kept.is_all() || kept.is_only_about(aspect)) && removed.is_only_about(aspect)
            }
            Set::Extensible { root: inner, .. } | Set::Hidden(inner) => inner.is_only_about(aspect),
            _ => false,
        }
    }
}

/// `inward` is 1 at the lower end and -1 at the upper.
fn limit(end: &End, inward: i8) -> Option<Limit> {
    match &end.value {
        None => Some(if inward > 0 { Limit::Min } else { Limit::Max }),
        Some(value) => Some(Limit::At(value.as_integer()? + Int::from(if end.is_open { inward } else { 0 }))),
    }
}
