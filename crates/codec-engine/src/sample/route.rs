//! Sample values that reach a chosen part of a type.

use asnlens_hir::constraint::{Aspect, Component, Set, View};
use asnlens_hir::expr::Presence;
use asnlens_hir::schema::Key;
use asnlens_hir::{Int, IntSet, Name, Real, Value};

use super::{CONTENT, Goal, Sampler};
use crate::plan::{Conversion, Node, Op};
use crate::{Codec, Encoded, Path, Sizer, Step};

/// A route that no value can take is given up after this many parts, or this many second tries.
const MAX_STEPS: usize = 1 << 17;
const MAX_RETRIES: usize = 120;
/// A bound on a size above this gets no sample.
const MAX_SAMPLED_SIZE: usize = 1 << 16;

/// One step from a type to a part of it.
#[derive(Clone, Debug)]
pub enum Waypoint {
    Member(Name),
    /// A field that only the ACN has. It is no part of the value, so a route cannot steer it.
    Inserted(Name),
    Alternative(Name),
    Element,
    /// What a CONTAINING holds.
    Content,
    /// What an open type holds when its keys have these values.
    Row(Vec<(Key, Value)>),
}

impl Waypoint {
    pub fn name(&self) -> Option<&Name> {
        match self {
            Waypoint::Member(name) | Waypoint::Inserted(name) | Waypoint::Alternative(name) => Some(name),
            _ => None,
        }
    }

    /// The route as text, such as `items[].id`.
    pub fn spelt<'a>(route: impl IntoIterator<Item = &'a Waypoint>) -> String {
        let mut text = String::new();
        for waypoint in route {
            match waypoint.name() {
                Some(name) => text.extend([if text.is_empty() { "" } else { "." }, name]),
                None if matches!(waypoint, Waypoint::Element) => text += "[]",
                None => {}
            }
        }
        text
    }

    /// Where the route leads in a value, through the first element of each list.
    pub fn path(route: &[Waypoint]) -> Path {
        let step = |waypoint: &Waypoint| match waypoint {
            Waypoint::Element => Some(Step::Index(0)),
            other => other.name().cloned().map(Step::Member),
        };
        Path(route.iter().filter_map(step).collect())
    }
}

/// The structures in which this member is present, with a value of the set.
fn with_member(name: &Name, set: Set) -> Set {
    Set::Components(vec![Component { name: name.clone(), set, presence: Some(Presence::Present), default: None }])
}

/// The structures that lack this member.
pub fn without_member(name: &Name) -> Set {
    let presence = Some(Presence::Absent);
    Set::Components(vec![Component { name: name.clone(), set: Set::All, presence, default: None }])
}

pub fn of_size(size: Int) -> Set {
    Set::Size(Box::new(Set::Value(Value::Integer(size))))
}

pub fn not_empty() -> Set {
    Set::Except(Box::new(Set::All), Box::new(of_size(Int::ZERO)))
}

/// What a whole value must satisfy for the part at the end of the route to be in `target`.
fn wanted_along(route: &[Waypoint], target: &Set) -> Set {
    let mut wanted = target.clone();
    // A row's keys are members of a structure further out. Each waits here with the structures still to be climbed.
    let mut keys: Vec<(usize, Set)> = Vec::new();
    for waypoint in route.iter().rev() {
        wanted = match waypoint {
            Waypoint::Member(name) => {
                let own_keys = keys.extract_if(.., |(levels_up, _)| *levels_up == 0).map(|(_, key)| key);
                let structure = own_keys.fold(with_member(name, wanted), Set::and);
                keys.iter_mut().for_each(|(levels_up, _)| *levels_up -= 1);
                structure
            }
            Waypoint::Inserted(_) => Set::All,
            Waypoint::Alternative(name) => with_member(name, wanted),
            Waypoint::Element => Set::Each(Box::new(wanted)).and(not_empty()),
            Waypoint::Content => with_member(&CONTENT, wanted),
            Waypoint::Row(row) => {
                for (key, value) in row.iter().filter(|(key, value)| key.default.as_ref() != Some(value)) {
                    let set = key.path.iter().rev().fold(Set::Value(value.clone()), |set, name| with_member(name, set));
                    keys.push((key.levels_up, set));
                }
                with_member(&CONTENT, wanted)
            }
        };
    }
    wanted
}

/// Makes samples of the types of one plan, whose sizes it works out only once.
#[derive(Default)]
pub struct Steering {
    sizer: Sizer,
}

impl Steering {
    /// A valid value whose part at the end of the route is in `target`. All else in it follows the goal.
    pub fn sample(
        &mut self,
        codec: Codec<'_>,
        route: &[Waypoint],
        target: &Set,
        goal: Goal,
    ) -> Option<(Value, Encoded)> {
        let rng = fastrand::Rng::with_seed(if let Goal::Random(seed) = goal { seed } else { 0 });
        let mut sampler =
            Sampler { retries_left: MAX_RETRIES, ..Sampler::new(codec.plan(), &mut self.sizer, goal, rng, MAX_STEPS) };
        let value = sampler.node(codec.root().part.node, &wanted_along(route, target))?;
        let encoded = codec.encode(&value).ok()?;
        Some((value, encoded))
    }
}

/// A least or a greatest value or size.
#[derive(Clone, Debug, PartialEq)]
pub enum Bound {
    /// With the integer just beyond it, if the type refuses that.
    Integer(Int, Option<Int>),
    Real(f64),
    Size(Int),
}

impl Bound {
    pub fn target(&self) -> Set {
        match self {
            Bound::Integer(number, _) => Set::Value(Value::Integer(number.clone())),
            Bound::Real(number) => Set::Value(Value::Real(Real(*number))),
            Bound::Size(size) => of_size(size.clone()),
        }
    }
}

impl Node {
    /// Those that are finite, the lower one first.
    pub fn bounds(&self) -> Vec<Bound> {
        let check = self.check.as_deref().unwrap_or(&Set::All);
        let written = |aspect, encodable: &IntSet| check.effective(aspect, View::Exact).written.intersection(encodable);
        let sizes = |sizes: IntSet| {
            let ends = [sizes.min(), sizes.max().filter(|&max| *max <= Int::from(MAX_SAMPLED_SIZE))];
            ends.into_iter().flatten().cloned().map(Bound::Size).collect()
        };
        let mut bounds: Vec<Bound> = match &self.op {
            Op::Integer { values, .. } => {
                let allowed = written(Aspect::Value, values);
                let bound = |(end, step): (Option<&Int>, i8)| {
                    let beyond = Some(end? + step).filter(|beyond| !values.contains(beyond));
                    Some(Bound::Integer(end?.clone(), beyond))
                };
                [(allowed.min(), -1), (allowed.max(), 1)].into_iter().filter_map(bound).collect()
            }
            Op::Float { .. }
            | Op::Scaled { .. }
            | Op::Converted { conversion: Conversion::Real { .. } | Conversion::Decimal { .. }, .. } => {
                let ends = <[f64; 2]>::from(check.real_hull());
                ends.into_iter().filter(|end| end.is_finite()).map(Bound::Real).collect()
            }
            Op::Items { counts, .. } => sizes(written(Aspect::Size, counts)),
            Op::Converted { conversion: Conversion::Text(charset), .. } if charset.is_time() => Vec::new(),
            Op::Converted { conversion: Conversion::Text(_) | Conversion::Bits { .. }, .. } => {
                sizes(written(Aspect::Size, &IntSet::naturals()))
            }
            _ => Vec::new(),
        };
        bounds.dedup_by(|upper, lower| upper.target() == lower.target());
        bounds
    }
}
