//! Whether a receiver has understood what a sender meant, where the two have different names for things.

use asnlens_codec_engine::{Path, Step, Waypoint};
use asnlens_hir::limits::with_stack;
use asnlens_hir::{Name, UNKNOWN_EXTENSION, Value};

use super::graph::{End, Graph, Link, Pair, PairId};
use super::{Both, Side};
use crate::words::in_backticks;

/// The first part that the receiver gets wrong.
pub(super) struct Misreading {
    /// With the sender's names.
    steps_from_inside: Vec<Step>,
    /// `None` where the part is absent.
    sent: Option<String>,
    read: Option<String>,
}

impl Misreading {
    fn new(sent: Option<&Value>, read: Option<&Value>) -> Misreading {
        let brief = |value: &Value| in_backticks(value.brief());
        Misreading { steps_from_inside: Vec::new(), sent: sent.map(brief), read: read.map(brief) }
    }

    fn within(mut self, step: Step) -> Misreading {
        self.steps_from_inside.push(step);
        self
    }

    pub(super) fn in_words(&self) -> String {
        let path = Path(self.steps_from_inside.iter().rev().cloned().collect());
        let subject = if path.0.is_empty() { "the value".to_owned() } else { format!("`{path}`") };
        match (&self.sent, &self.read) {
            (Some(sent), Some(read)) => format!("{subject} is sent as {sent}, and read as {read}"),
            (Some(sent), None) => format!("{subject} is sent as {sent}, and lost"),
            (None, read) => format!("{subject} is not sent, and read as {}", read.as_deref().unwrap_or_default()),
        }
    }
}

fn name_of(end: &Option<End>) -> Option<&Name> {
    end.as_ref()?.step.as_ref().filter(|step| !matches!(step, Waypoint::Inserted(_)))?.name()
}

/// `values` are what each version makes of one message. The old receiver may skip what only the new sender has.
pub(super) fn difference(
    graph: &Graph,
    pair: Option<PairId>,
    values: Both<&Value>,
    sender: Side,
) -> Option<Misreading> {
    let (sent, read) = (*values.get(sender), *values.get(sender.other()));
    let whole = || Some(Misreading::new(Some(sent), Some(read)));
    let Some(pair) = pair.map(|pair| &graph.pairs[pair]) else { return whole().filter(|_| sent != read) };
    let inside = |link: &Link, values| with_stack(|| difference(graph, link.to, values, sender));
    match (values.old, values.new) {
        (Value::Struct(_), Value::Struct(_)) if !pair.links.is_empty() => members(graph, pair, values, sender),
        (Value::Item(old), Value::Item(new)) if !pair.items.is_empty() => {
            whole().filter(|_| pair.items.get(old) != Some(new))
        }
        (Value::Choice(unknown), Value::Item(new)) if unknown.0 == UNKNOWN_EXTENSION && sender == Side::New => {
            whole().filter(|_| pair.items.values().any(|known| known == new))
        }
        (Value::Choice(old), Value::Choice(new)) if !pair.links.is_empty() => {
            let chosen = Both { old: &**old, new: &**new };
            let (name, _) = chosen.get(sender);
            let link = pair.links.iter().find(|link| name_of(link.ends.get(sender)) == Some(name))?;
            let expected = name_of(link.ends.get(sender.other()));
            let is_expected = expected == Some(&chosen.get(sender.other()).0);
            match expected {
                _ if !link.has_meaning && (is_expected || sender == Side::Old) => None,
                None if sender == Side::New && is_unknown(values.old) => None,
                Some(_) if is_expected => {
                    Some(inside(link, chosen.map(|(_, value)| value))?.within(Step::Member(name.clone())))
                }
                _ => whole(),
            }
        }
        (Value::List(old), Value::List(new)) if old.len() == new.len() && !pair.links.is_empty() => {
            let mut elements = old.iter().zip(new).enumerate();
            elements.find_map(|(index, (old, new))| {
                Some(inside(&pair.links[0], Both { old, new })?.within(Step::Index(index)))
            })
        }
        (Value::Containing(old), Value::Containing(new)) if !pair.links.is_empty() => {
            inside(&pair.links[0], Both { old, new })
        }
        (Value::Open(old), Value::Open(new)) if !pair.links.is_empty() => {
            // Several rows can have one notation for their types.
            let labels = Both { old: Some(&old.0), new: Some(&new.0) };
            let rows = pair
                .links
                .iter()
                .filter(|link| link.ends.as_ref().map(|end| end.as_ref()?.type_name.as_ref()) == labels);
            let mut found = rows.map(|link| inside(link, Both { old: &old.1, new: &new.1 }));
            let first = found.next().unwrap_or_else(whole);
            first.filter(|_| found.all(|other| other.is_some()))
        }
        (Value::Octets(_), Value::Open(new)) if sender == Side::New => {
            let is_new_row = |link: &Link| {
                link.ends.old.is_none() && link.end().is_some_and(|end| end.type_name.as_ref() == Some(&new.0))
            };
            whole().filter(|_| !pair.links.iter().any(is_new_row))
        }
        (Value::Bits { bits: old, .. }, Value::Bits { bits: new, .. }) if pair.has_named_bits => {
            whole().filter(|_| !old.iter().take(old.significant_len()).eq(new.iter().take(new.significant_len())))
        }
        _ => whole().filter(|_| sent != read),
    }
}

/// Also in an untagged CHOICE, which gets the tags that no other alternative has.
fn is_unknown(value: &Value) -> bool {
    matches!(value, Value::Choice(chosen) if chosen.0 == UNKNOWN_EXTENSION || is_unknown(&chosen.1))
}

fn members(graph: &Graph, pair: &Pair, values: Both<&Value>, sender: Side) -> Option<Misreading> {
    pair.links.iter().filter(|link| link.has_meaning).find_map(|link| {
        let names = link.ends.as_ref().map(name_of);
        let name = names.get(sender).or(*names.get(sender.other()))?;
        let given = values.zip(names).map(|(whole, name)| whole.member(name?));
        let meant = given.zip(link.ends.as_ref()).map(|(given, end)| given.or(end.as_ref()?.default.as_ref()));
        let misreading = match (meant.both(), names.old, names.new) {
            (Some(meant), ..) => with_stack(|| difference(graph, link.to, meant, sender))?,
            (None, None, _) if sender == Side::New || given.new.is_none() => return None,
            (None, _, None) if given.old.is_none() => return None,
            _ if meant.old.is_none() && meant.new.is_none() => return None,
            _ => Misreading::new(*meant.get(sender), *meant.get(sender.other())),
        };
        Some(misreading.within(Step::Member(name.clone())))
    })
}

/// Whether an old value has something in a spare or a placeholder, which no old sender does.
pub(super) fn uses_spare(graph: &Graph, pair: Option<PairId>, value: &Value) -> bool {
    let Some(pair) = pair.map(|pair| &graph.pairs[pair]) else { return false };
    let inside = |link: &Link, value| with_stack(|| uses_spare(graph, link.to, value));
    match value {
        Value::Item(name) => super::spares::is_spare_item(name),
        Value::Struct(_) | Value::Choice(_) => pair.links.iter().any(|link| {
            let part = name_of(&link.ends.old).and_then(|name| value.member(name));
            let is_placeholder = !link.has_meaning && (link.ends.new.is_some() || matches!(value, Value::Choice(_)));
            part.is_some_and(|part| is_placeholder || inside(link, part))
        }),
        Value::List(elements) => pair.links.iter().any(|link| elements.iter().any(|element| inside(link, element))),
        Value::Containing(inner) => pair.links.iter().any(|link| inside(link, inner)),
        Value::Open(open) => pair.links.iter().any(|link| {
            link.ends.old.as_ref().is_some_and(|end| end.type_name.as_ref() == Some(&open.0)) && inside(link, &open.1)
        }),
        _ => false,
    }
}
