//! Looks for a message that shows a break, by running both codecs.

use asnlens_codec_engine::{Cause, Codec, Goal, Steering, Waypoint, without_member};
use asnlens_hir::Value;
use asnlens_hir::constraint::Set;

use super::graph::{Finding, Graph, Judgement, Link};
use super::routes::{Route, Routes};
use super::{Both, Change, Side, Verdict, Witness, meaning};
use crate::version::Version;

/// For each kind of value that is tried, after the smallest and a typical one.
const RANDOM_SAMPLES: u64 = 12;
/// After this many goals without a value, no value is taken to meet an aim.
const MAX_MISSES: usize = 4;

pub(super) struct Trials<'g> {
    graph: &'g Graph,
    routes: &'g Routes<'g>,
    versions: Both<&'g Version<'g>>,
    steering: Both<Steering>,
}

/// Where a sample is steered to.
struct Aim {
    entry: usize,
    route: Vec<Waypoint>,
    target: Set,
}

/// What the messages of one sender have shown.
#[derive(Default)]
struct Outcome {
    tried: usize,
    refusal: Option<String>,
    /// What went wrong, in words, and the message that shows it.
    fault: Option<(String, Witness)>,
}

impl Outcome {
    fn in_words(&self) -> String {
        match (&self.fault, &self.refusal) {
            (Some((fault, _)), _) => fault.clone(),
            (None, Some(refusal)) => format!("refused {refusal}; none of {} tried is misread", messages(self.tried)),
            (None, None) if self.tried == 0 => "no message could be made to try".to_owned(),
            (None, None) => format!("each of {} tried is read as it is meant", messages(self.tried)),
        }
    }
}

fn messages(count: usize) -> String {
    crate::words::counted(count, "message")
}

/// A wrong length or checksum that is only a warning is still no good message.
fn reading(codec: Codec<'_>, bytes: &[u8]) -> Result<Value, String> {
    let decoded = codec.decode(bytes);
    let wrong_fill = decoded.warnings.iter().find(|warning| warning.cause == Cause::Checksum);
    match decoded.error.as_ref().or(wrong_fill) {
        Some(error) => Err(error.to_string()),
        None => Ok(decoded.value.unwrap_or(Value::Null)),
    }
}

impl<'g> Trials<'g> {
    pub(super) fn new(graph: &'g Graph, routes: &'g Routes<'g>, versions: Both<&'g Version<'g>>) -> Trials<'g> {
        Trials { graph, routes, versions, steering: Both::default() }
    }

    fn codec(&self, entry: usize, side: Side) -> Option<Codec<'g>> {
        let version = *self.versions.get(side);
        let ty = &version.types[(*self.graph.entries[entry].types.get(side))?];
        Codec::new(&version.plan, ty.root.as_ref().ok()?).ok()
    }

    fn aims(&self, finding: &Finding, route: &Route<'_>, sender: Side) -> Vec<Aim> {
        let step = |link: &Link| link.ends.get(sender).as_ref().and_then(|end| end.step.clone());
        let to_pair: Vec<Waypoint> = route.links.iter().filter_map(|link| step(link)).collect();
        let link = self.graph.link_of(finding);
        let own_step = link.and_then(step);
        let to_part: Vec<Waypoint> = to_pair.iter().cloned().chain(own_step.clone()).collect();
        let aim = |steps: &[Waypoint], target: Set| Aim { entry: route.entry, route: steps.to_vec(), target };
        let mut aims: Vec<Aim> = finding.probes.get(sender).iter().map(|probe| aim(&to_part, probe.clone())).collect();
        aims.push(aim(&to_part, Set::All));
        if let Some(Waypoint::Member(name)) = &own_step {
            aims.push(aim(&to_pair, without_member(name)));
        }
        let part = link.map_or(Some(finding.pair), |link| link.to).and_then(|pair| self.graph.pairs[pair].cores);
        let bounds = part.iter().flat_map(|cores| self.versions.get(sender).plan[*cores.get(sender)].bounds());
        aims.extend(bounds.map(|bound| aim(&to_part, bound.target())));
        aims
    }

    /// Sends the smallest messages first, so that the witness is easy to read.
    fn send(&mut self, finding: &Finding, sender: Side) -> Outcome {
        let mut routes = Vec::from_iter(self.routes.followed(finding));
        if !matches!(finding.judgement, Judgement::CompatibleAtEnd(_)) {
            routes.splice(..0, self.routes.nearest(finding));
            routes.dedup_by(|followed, nearest| {
                followed.entry == nearest.entry && followed.links.len() == nearest.links.len()
            });
        }
        let mut outcome = Outcome::default();
        let mut seen = rustc_hash::FxHashSet::default();
        for route in routes {
            let aims = self.aims(finding, &route, sender);
            let mut misses = vec![0; aims.len()];
            for goal in [Goal::Smallest, Goal::Typical].into_iter().chain((0..RANDOM_SAMPLES).map(Goal::Random)) {
                for (aim, misses) in aims.iter().zip(&mut misses).filter(|(_, misses)| **misses < MAX_MISSES) {
                    let bytes = self.sample(aim, sender, goal);
                    *misses += usize::from(bytes.is_none());
                    let Some(bytes) = bytes.filter(|bytes| seen.insert((aim.entry, bytes.clone()))) else { continue };
                    self.receive(finding, aim.entry, sender, bytes, &mut outcome);
                    if outcome.fault.is_some() {
                        return outcome;
                    }
                }
            }
        }
        outcome
    }

    fn sample(&mut self, aim: &Aim, sender: Side, goal: Goal) -> Option<Vec<u8>> {
        let codec = self.codec(aim.entry, sender)?;
        let steering = if sender == Side::Old { &mut self.steering.old } else { &mut self.steering.new };
        Some(steering.sample(codec, &aim.route, &aim.target, goal)?.1.bytes)
    }

    fn receive(&self, finding: &Finding, entry: usize, sender: Side, bytes: Vec<u8>, outcome: &mut Outcome) {
        let readings = Side::BOTH.map(|side| match self.codec(entry, side) {
            Some(codec) => reading(codec, &bytes),
            None => Err("since there is no such type".to_owned()),
        });
        let body = self.graph.pairs[self.graph.entries[entry].pair].links.first().and_then(|link| link.to);
        let Ok(sent) = readings.get(sender) else { return };
        if sender == Side::Old && meaning::uses_spare(self.graph, body, sent) {
            return;
        }
        outcome.tried += 1;
        let mut shown = readings.as_ref().map(|reading| match reading {
            Ok(value) => value.to_string(),
            Err(error) => format!("refused {error}"),
        });
        let fault = match (&readings.old, &readings.new, &finding.judgement) {
            (_, Err(error), _) => Some(format!("refused {error}")),
            (Err(error), ..) => {
                outcome.refusal.get_or_insert_with(|| error.clone());
                None
            }
            (Ok(_), Ok(_), Judgement::Relabelled(labels)) => {
                shown = shown.zip(labels.as_ref()).map(|(value, label)| format!("{value}, {label}"));
                Some(format!("the value is meant {}, and read {}", labels.get(sender), labels.get(sender.other())))
            }
            (Ok(old), Ok(new), _) => {
                meaning::difference(self.graph, body, Both { old, new }, sender).map(|it| it.in_words())
            }
        };
        let item = self.graph.entries[entry].types.new.map(|index| self.versions.new.types[index].item);
        let ty = self.routes.type_of(entry).map(|ty| ty.name.clone()).unwrap_or_default();
        outcome.fault = fault.map(|fault| (fault, Witness { ty, item, sender, bytes, readings: shown }));
    }

    /// Gives the change the verdict that the trials of a suspect finding lead to.
    pub(super) fn judge(&mut self, finding: &Finding, change: &mut Change) {
        let Both { old, new } = Side::BOTH.map(|sender| self.send(finding, sender));
        change.old_to_new = old.in_words();
        change.new_to_old =
            if finding.kind == "type-removed" { "no such message is sent".to_owned() } else { new.in_words() };
        change.witness = old.fault.or(new.fault).map(|(_, witness)| witness);
        change.verdict = if change.witness.is_some() { Verdict::Breaks } else { Verdict::Undecided };
        if matches!(finding.judgement, Judgement::CompatibleAtEnd(_)) && change.message == finding.text {
            change.message += ", but more bits follow it";
        }
    }
}
