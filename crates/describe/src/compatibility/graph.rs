//! Which part of the old version became which of the new, and how the two differ.

use asnlens_codec_engine::Waypoint;
use asnlens_codec_engine::plan::{LabelId, NodeId};
use asnlens_hir::constraint::Set;
use asnlens_hir::{Name, Value};
use rustc_hash::FxHashMap;

use super::Both;

pub(super) const SPARE_USED: &str = "spare-used";

/// An index into [`Graph::pairs`].
pub(super) type PairId = usize;

#[derive(Default)]
pub(super) struct Graph {
    pub(super) pairs: Vec<Pair>,
    pub(super) entries: Vec<Entry>,
    pub(super) findings: Vec<Finding>,
}

/// A type assignment. Its pair has one link, which leads to the type's body.
pub(super) struct Entry {
    /// Indexes into each version's types.
    pub(super) types: Both<Option<usize>>,
    pub(super) pair: PairId,
}

/// A node of each plan, beneath its calls, tags and alignment. Types that share both nodes share the pair.
#[derive(Default)]
pub(super) struct Pair {
    pub(super) cores: Option<Both<NodeId>>,
    pub(super) links: Vec<Link>,
    /// The new name of each old item of an ENUMERATED.
    pub(super) items: FxHashMap<Name, Name>,
    /// Whether it is a BIT STRING in which trailing zeros mean nothing.
    pub(super) has_named_bits: bool,
}

/// A member, an alternative, an element, a content or a row. One that has come or gone has a single end.
pub(super) struct Link {
    pub(super) ends: Both<Option<End>>,
    /// `None` unless both ends are there and were compared.
    pub(super) to: Option<PairId>,
    pub(super) position: Position,
    /// A spare or a part without bits says nothing, so its value need not come across.
    pub(super) has_meaning: bool,
}

#[derive(Clone)]
pub(super) struct End {
    /// `None` for the body of an assignment.
    pub(super) step: Option<Waypoint>,
    pub(super) label: LabelId,
    /// The assignment that its type is written as. For a row, the notation of its type.
    pub(super) type_name: Option<Name>,
    pub(super) default: Option<Value>,
}

/// What comes after a part, which decides whether bits that a decoder leaves unread do harm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Position {
    /// Whatever comes after the part that holds it.
    Last,
    Followed,
    /// It has a length of its own, so a decoder finds its end without reading it.
    Delimited,
}

pub(super) struct Finding {
    pub(super) pair: PairId,
    /// The link of the pair that it is about, unless it is about the whole.
    pub(super) link: Option<usize>,
    pub(super) kind: &'static str,
    pub(super) text: String,
    pub(super) judgement: Judgement,
    /// The values of the part that are likeliest to show a break, for each version as the sender.
    pub(super) probes: Both<Vec<Set>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Judgement {
    /// Every old message is read as before, and the old decoder does this with what is new.
    Compatible(OldDecoder),
    /// As compatible, but the old decoder leaves bits unread, so nothing may follow them.
    CompatibleAtEnd(OldDecoder),
    Suspect,
    /// The value is read as before, but the schemas say different things of it, as a unit does.
    Relabelled(Both<String>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OldDecoder {
    Reads,
    Skips,
    Refuses,
    TakesForSpare,
    Warns,
    LacksType,
}

/// A finding before it is given its place.
pub(super) struct Difference {
    pub(super) kind: &'static str,
    pub(super) text: String,
    pub(super) judgement: Judgement,
    pub(super) probes: Both<Vec<Set>>,
}

impl Difference {
    pub(super) fn new(kind: &'static str, text: impl Into<String>, judgement: Judgement) -> Difference {
        Difference { kind, text: text.into(), judgement, probes: Both::default() }
    }

    pub(super) fn compatible(kind: &'static str, text: impl Into<String>, old_decoder: OldDecoder) -> Difference {
        Difference::new(kind, text, Judgement::Compatible(old_decoder))
    }

    pub(super) fn suspect(kind: &'static str, text: impl Into<String>) -> Difference {
        Difference::new(kind, text, Judgement::Suspect)
    }

    pub(super) fn renamed(old_name: &str, new_name: &str) -> Difference {
        Difference::compatible("renamed", format!("`{old_name}` is now called `{new_name}`"), OldDecoder::Reads)
    }

    pub(super) fn shown_by_old(mut self, probes: impl IntoIterator<Item = Set>) -> Difference {
        self.probes.old.extend(probes);
        self
    }

    pub(super) fn shown_by_new(mut self, probes: impl IntoIterator<Item = Set>) -> Difference {
        self.probes.new.extend(probes);
        self
    }
}

impl Link {
    /// The new end, or the old one of a part that has gone.
    pub(super) fn end(&self) -> Option<&End> {
        self.ends.new.as_ref().or(self.ends.old.as_ref())
    }
}

impl Graph {
    pub(super) fn link_of(&self, finding: &Finding) -> Option<&Link> {
        finding.link.map(|index| &self.pairs[finding.pair].links[index])
    }
}
