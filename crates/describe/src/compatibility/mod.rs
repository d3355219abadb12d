//! Whether the old side of a link can still talk to the new: each change between two versions, with a verdict.
//!
//! A change *breaks* if a valid old message no longer decodes to the same meaning, or if the old decoder misreads a
//! new message, instead of skipping what is new or refusing it.
//!
//! 1. [`walk`] goes through both plans in step, and notes a finding wherever they differ. A finding is compatible only
//!    by a rule that holds for every message, such as "an item after the last one, in the same bits". Any other is suspect.
//! 2. [`routes`] finds where each finding is made, and the messages that reach it.
//! 3. [`witness`] steers sample values to each suspect finding, and runs both codecs on them. If [`meaning`] sees a
//!    difference, that message is the witness. If none does, the change is undecided, which counts as breaking.

mod choices;
mod constraints;
mod determinants;
mod forms;
mod graph;
mod meaning;
mod names;
mod routes;
mod sequences;
mod spares;
mod tables;
mod walk;
mod witness;

use asnlens_hir::{Item, Site};

use self::graph::{Finding, Graph, Judgement, OldDecoder};
use self::routes::{Place, Routes};
use self::witness::Trials;
use crate::version::Version;

/// One thing for each version.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Both<T> {
    pub old: T,
    pub new: T,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Old,
    New,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Compatible,
    Breaks,
    /// No rule shows that it is compatible, and no message was found that shows that it is not.
    Undecided,
}

/// In its texts, names are in backticks.
#[derive(Clone, Debug)]
pub struct Change {
    /// `Module.Type`.
    pub ty: String,
    /// Empty for the type itself.
    pub path: String,
    pub kind: &'static str,
    pub verdict: Verdict,
    pub message: String,
    pub old_to_new: String,
    pub new_to_old: String,
    /// The outermost types that hold the change.
    pub reaches: Vec<String>,
    pub witness: Option<Witness>,
    /// In the new version.
    pub site: Option<Site>,
}

/// A message that one version sends, and that the other gets wrong.
#[derive(Clone, Debug)]
pub struct Witness {
    pub ty: String,
    /// That type in the new version.
    pub item: Option<Item>,
    pub sender: Side,
    pub bytes: Vec<u8>,
    /// What each version makes of the bytes.
    pub readings: Both<String>,
}

impl Change {
    pub fn breaks(&self) -> bool {
        self.verdict != Verdict::Compatible
    }

    /// The type and the path, as one.
    pub fn place(&self) -> String {
        let dot = if self.path.is_empty() || self.path.starts_with('[') { "" } else { "." };
        format!("{}{dot}{}", self.ty, self.path)
    }
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Compatible => "compatible",
            Verdict::Breaks => "breaks",
            Verdict::Undecided => "undecided",
        }
    }
}

impl<T> Both<T> {
    fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Both<U> {
        Both { old: convert(self.old), new: convert(self.new) }
    }

    fn zip<U>(self, other: Both<U>) -> Both<(T, U)> {
        Both { old: (self.old, other.old), new: (self.new, other.new) }
    }

    fn as_ref(&self) -> Both<&T> {
        Both { old: &self.old, new: &self.new }
    }

    pub fn get(&self, side: Side) -> &T {
        if side == Side::Old { &self.old } else { &self.new }
    }

    fn differs(&self) -> bool
    where
        T: PartialEq,
    {
        self.old != self.new
    }
}

impl<T> Both<Option<T>> {
    fn both(self) -> Option<Both<T>> {
        Some(Both { old: self.old?, new: self.new? })
    }
}

impl Side {
    const BOTH: Both<Side> = Both { old: Side::Old, new: Side::New };

    pub fn name(self) -> &'static str {
        if self == Side::Old { "old" } else { "new" }
    }

    fn other(self) -> Side {
        if self == Side::Old { Side::New } else { Side::Old }
    }
}

/// The changes in the order of the old text. With `only`, just those that these types of the old version hold.
pub fn compare<'a>(versions: Both<&'a Version<'a>>, only: &[Item]) -> Vec<Change> {
    /// Of the findings that are one change seen through several types, these many are tried for a witness.
    const MAX_TRIED: usize = 4;
    let graph = walk::walk(versions);
    let routes = Routes::new(&graph, versions, only);
    let mut trials = Trials::new(&graph, &routes, versions);
    let mut changes = Vec::new();
    for (place, findings) in routes.changes() {
        let is_suspect = |finding: &&&Finding| match finding.judgement {
            Judgement::Compatible(_) => false,
            Judgement::CompatibleAtEnd(_) => routes.followed(finding).is_some(),
            Judgement::Suspect | Judgement::Relabelled(_) => true,
        };
        let mut change = compatible(&graph, &routes, place, &findings);
        for finding in findings.iter().filter(is_suspect).take(MAX_TRIED) {
            trials.judge(finding, &mut change);
            if change.verdict == Verdict::Breaks {
                break;
            }
        }
        changes.push(change);
    }
    changes
}

/// The change as it stands if nothing in it is suspect.
fn compatible(graph: &Graph, routes: &Routes<'_>, place: Place, findings: &[&Finding]) -> Change {
    let first = findings[0];
    let old_decoder = match first.judgement {
        Judgement::Compatible(old_decoder) | Judgement::CompatibleAtEnd(old_decoder) => old_decoder,
        _ => OldDecoder::Reads,
    };
    let old_to_new = match first.kind {
        graph::SPARE_USED => "every message is read as before, as long as old senders leave the spare unused",
        _ => "every message is read as before",
    };
    let new_to_old = match old_decoder {
        OldDecoder::Reads => "every message is read as it is meant",
        OldDecoder::Skips => "what is new is skipped, and the rest is read",
        OldDecoder::Refuses => "a message that uses what is new is refused",
        OldDecoder::TakesForSpare => "what is new is taken for the spare, and the rest is read",
        OldDecoder::Warns => "every message is read, with a warning where it contradicts the old row",
        OldDecoder::LacksType => "the old version has no such type",
    };
    Change {
        ty: place.ty,
        path: place.path,
        kind: first.kind,
        verdict: Verdict::Compatible,
        message: first.text.clone(),
        old_to_new: old_to_new.to_owned(),
        new_to_old: new_to_old.to_owned(),
        reaches: routes.reaches(findings),
        witness: None,
        site: routes.site(graph, first),
    }
}
