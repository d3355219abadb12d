//! A set of vectors that covers each alternative, optional member, row and bound of a type.

use asnlens_codec_engine::plan::{FieldRole, NodeId, Op, Plan, Presence, Sequence, Unit};
use asnlens_codec_engine::{Bound, Goal, Steering, Value, Waypoint, without_member};
use asnlens_hir::Item;
use asnlens_hir::constraint::Set;
use rustc_hash::FxHashSet;

use super::{Claim, Vector};
use crate::{Codec, Schemas};

/// A part whose presence depends on other fields may need several tries.
const RANDOM_SAMPLES: u64 = 24;

#[derive(Default)]
pub struct Coverage {
    pub vectors: Vec<Vector>,
    /// What no value was found for, such as "`id` is 7".
    pub missed: Vec<String>,
}

/// Something that a vector should show.
struct Case {
    route: Vec<Waypoint>,
    target: Set,
    name: String,
    /// A value for the part that must be refused.
    beyond: Option<Value>,
}

/// Each node once, by the shortest route. A type that is used in several places is covered in one of them.
fn cases(plan: &Plan, root: NodeId) -> Vec<Case> {
    let mut cases = Vec::new();
    let mut seen = FxHashSet::default();
    let mut queue = std::collections::VecDeque::from([(root, Vec::new())]);
    while let Some((node, route)) = queue.pop_front() {
        let node = plan.core_id(node);
        if !seen.insert(node) {
            continue;
        }
        let mut case = |route: &[Waypoint], target: Set, about: &[Waypoint], state: String, beyond| {
            let path = Waypoint::spelt(about);
            let name = if path.is_empty() { format!("the value {state}") } else { format!("{path} {state}") };
            cases.push(Case { route: route.to_vec(), target, name, beyond });
        };
        let via = |step: Waypoint| [&route[..], &[step]].concat();
        for bound in plan[node].bounds() {
            let (state, beyond) = match &bound {
                Bound::Integer(number, beyond) => (format!("is {number}"), beyond.clone().map(Value::Integer)),
                Bound::Real(number) => (format!("is {number:?}"), None),
                Bound::Size(size) => (format!("has the size {size}"), None),
            };
            case(&route, bound.target(), &route, state, beyond);
        }
        match &plan[node].op {
            Op::Sequence(sequence) => {
                for field in members(plan, sequence) {
                    let name = &plan[field.part.label].name;
                    let inner = via(Waypoint::Member(name.clone()));
                    if field.is_optional {
                        case(&inner, Set::All, &inner, "is present".to_owned(), None);
                        case(&route, without_member(name), &inner, "is absent".to_owned(), None);
                    }
                    queue.push_back((field.part.node, inner));
                }
            }
            Op::Choice(choice) => {
                for alternative in &choice.alternatives {
                    let inner = via(Waypoint::Alternative(plan[alternative.part.label].name.clone()));
                    case(&inner, Set::All, &inner, "is chosen".to_owned(), None);
                    queue.push_back((alternative.part.node, inner));
                }
            }
            Op::Enumerated { items, .. } => {
                for (name, _) in items {
                    case(&route, Set::Value(Value::Item(name.clone())), &route, format!("is {name}"), None);
                }
            }
            Op::Open { table: Some(table), .. } => {
                for (keys, (label, content)) in
                    table.rows.iter().filter_map(|(keys, cell)| Some((keys, cell.as_ref()?)))
                {
                    let inner = via(Waypoint::Row(table.keys.iter().cloned().zip(keys.iter().cloned()).collect()));
                    let keys: Vec<String> = keys.iter().map(Value::brief).collect();
                    case(&inner, Set::All, &route, format!("holds {label} for {}", keys.join(" and ")), None);
                    queue.push_back((*content, inner));
                }
            }
            Op::Items { unit: Unit::Element { part, .. }, .. } => queue.push_back((part.node, via(Waypoint::Element))),
            Op::Region(region) => queue.push_back((region.content, via(Waypoint::Content))),
            _ => {}
        }
    }
    cases
}

struct Member {
    part: asnlens_codec_engine::plan::Part,
    is_optional: bool,
}

/// Those that can be sent, with version brackets opened.
fn members(plan: &Plan, sequence: &Sequence) -> Vec<Member> {
    let sent = sequence.all_fields().filter(|field| !matches!(field.presence, Presence::Never));
    let opened = sent.flat_map(|field| match (field.role, &plan.core(field.part.node).op) {
        (FieldRole::Group, Op::Sequence(group)) => {
            members(plan, group).into_iter().map(|member| Member { is_optional: true, ..member }).collect()
        }
        (FieldRole::Member, _) => vec![Member { part: field.part, is_optional: !field.is_mandatory() }],
        _ => Vec::new(),
    });
    opened.collect()
}

impl Schemas<'_> {
    /// Each vector is as small as it can be, so that a failure points at one field.
    pub fn cover(self, ty: Item, codec: &Codec) -> Coverage {
        let engine = codec.engine();
        let typical = Case { route: Vec::new(), target: Set::All, name: "typical".to_owned(), beyond: None };
        let mut coverage = Coverage::default();
        let mut steering = Steering::default();
        let mut seen = FxHashSet::default();
        for (index, case) in [typical].into_iter().chain(cases(engine.plan(), engine.root().part.node)).enumerate() {
            let goals = [Goal::Smallest, Goal::Typical].into_iter().chain((0..RANDOM_SAMPLES).map(Goal::Random));
            let mut samples = goals
                .skip(usize::from(index == 0))
                .filter_map(|goal| steering.sample(engine, &case.route, &case.target, goal));
            let Some((mut value, encoded)) = samples.next() else {
                coverage.missed.push(case.name);
                continue;
            };
            if seen.insert(encoded.bytes.clone()) {
                let vector = self.pin_of_bytes(ty, codec, &encoded.bytes).ok();
                coverage.vectors.extend(vector.map(|vector| vector.named(&case.name)));
            }
            if let Some((beyond, part)) = case.beyond.zip(Waypoint::path(&case.route).find_mut(&mut value)) {
                let name = format!("{} cannot be {beyond}", case.name.split(" is ").next().unwrap_or_default());
                *part = beyond;
                let vector =
                    self.pin_of_value(ty, codec, &value).ok().filter(|it| matches!(it.claim, Claim::Refused { .. }));
                coverage.vectors.extend(vector.map(|vector| vector.named(&name)));
            }
        }
        coverage
    }
}
