//! Runs the pinned messages of the workspace against the schemas as they are in the editor.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use asnlens_api::ErrorKind;
use asnlens_api::pins::{Failure, Outline, Runner, Vector, vectors};
use asnlens_describe::words::{listed, sentence};
use asnlens_hir::{Item, Location, Severity};
use lsp_types::{Diagnostic, DiagnosticRelatedInformation, Position, Range};
use rustc_hash::FxHashMap;
use salsa::Database as _;

use crate::diagnostics::plain;
use crate::snapshot::Snapshot;

/// Of the pins that one field breaks, these many are linked from its diagnostic.
const MAX_RELATED: usize = 10;

/// A `*.vectors.jsonl` as it is on disk.
pub(crate) struct PinFile {
    pub(crate) path: PathBuf,
    /// The error is for a file that cannot be read.
    pub(crate) pins: Result<Vec<Pin>, String>,
}

pub(crate) struct Pin {
    /// From 0.
    pub(crate) line: u32,
    pub(crate) vector: Result<Vector, String>,
    text: String,
    /// How its message lay when it last held, which tells the field that an edit has changed.
    outline: Arc<Mutex<Option<Arc<Outline>>>>,
}

pub(crate) enum Outcome {
    Passed(Item),
    Failed(Item, Failure),
    /// The line is no vector, or names no type.
    Invalid(String),
    /// The schema has an error, which has its own diagnostic.
    Blocked(String),
}

impl PinFile {
    /// A line that one of the `known` files has too keeps what was learnt of it.
    pub(crate) fn read(path: PathBuf, known: &[Arc<PinFile>]) -> Arc<PinFile> {
        let earlier = known.iter().filter(|file| file.path == path).flat_map(|file| file.pins.iter().flatten());
        let outlines: FxHashMap<&str, _> = earlier.map(|pin| (pin.text.as_str(), &pin.outline)).collect();
        let pin = |(line, text, vector): (usize, &str, _)| {
            let outline = outlines.get(text).map(|&outline| outline.clone()).unwrap_or_default();
            Pin { line: line as u32 - 1, text: text.to_owned(), vector, outline }
        };
        let pins = asnlens_project::read_text(&path).map(|text| vectors(&text).map(pin).collect());
        Arc::new(PinFile { path, pins })
    }

    /// Any change of the workspace cuts it short, between two pins.
    pub(crate) fn run<'a>(&'a self, snapshot: &'a Snapshot) -> impl Iterator<Item = (&'a Pin, Outcome)> {
        let mut runner = snapshot.schemas().pin_runner(&self.path, snapshot.rules);
        self.pins.iter().flatten().map(move |pin| {
            snapshot.db.unwind_if_revision_cancelled();
            (pin, pin.run(&mut runner))
        })
    }
}

impl Pin {
    fn run(&self, runner: &mut Runner<'_>) -> Outcome {
        let vector = match &self.vector {
            Ok(vector) => vector,
            Err(reason) => return Outcome::Invalid(reason.clone()),
        };
        let outline = || self.outline.lock().unwrap_or_else(PoisonError::into_inner);
        let before = outline().clone();
        match runner.codec(vector).and_then(|(ty, codec)| Ok((ty, runner.check(vector, before.as_deref())?, codec))) {
            Ok((ty, Some(failure), _)) => Outcome::Failed(ty, failure),
            Ok((ty, None, codec)) => {
                let now = Outline::of(&codec, &vector.claim).map(Arc::new);
                *outline() = now;
                Outcome::Passed(ty)
            }
            Err(error) if error.kind == ErrorKind::Schema => Outcome::Blocked(error.to_string()),
            Err(error) => Outcome::Invalid(error.to_string()),
        }
    }

    fn range(&self) -> Range {
        Range::new(Position::new(self.line, 0), Position::new(self.line + 1, 0))
    }
}

/// Of the field's places in the two languages, that in the file which was edited last.
pub(crate) fn place_of(snapshot: &Snapshot, failure: &Failure, last_edited: Option<&PathBuf>) -> Option<Location> {
    let places: Vec<Location> = failure.sites.iter().flatten().filter_map(|site| site.locate(&snapshot.db)).collect();
    let is_edited = |place: &&Location| last_edited.is_some_and(|path| path == place.file.path(&snapshot.db));
    places.iter().find(is_edited).or(places.first()).copied()
}

/// By file. The pins that break at one field share a diagnostic.
pub(crate) fn diagnostics(snapshot: &Snapshot, last_edited: Option<&PathBuf>) -> BTreeMap<PathBuf, Vec<Diagnostic>> {
    let mut found: BTreeMap<PathBuf, Vec<Diagnostic>> = BTreeMap::new();
    let mut broken: Vec<(Location, Vec<_>)> = Vec::new();
    let mut index_of = FxHashMap::default();
    for file in snapshot.pins.iter() {
        let mut invalid = Vec::from_iter(file.pins.as_ref().err().map(|reason| (Range::default(), reason.clone())));
        for (pin, outcome) in file.run(snapshot) {
            match outcome {
                Outcome::Invalid(reason) => invalid.push((pin.range(), sentence(&reason))),
                Outcome::Failed(_, failure) => {
                    let Some(place) = place_of(snapshot, &failure, last_edited) else { continue };
                    let index = *index_of.entry(place).or_insert(broken.len());
                    broken.extend((index == broken.len()).then(|| (place, Vec::new())));
                    broken[index].1.push((file, pin, failure));
                }
                Outcome::Passed(_) | Outcome::Blocked(_) => {}
            }
        }
        let invalid = invalid.into_iter().take(crate::diagnostics::MAX_PER_FILE);
        found
            .entry(file.path.clone())
            .or_default()
            .extend(invalid.map(|(range, reason)| plain("invalid-pin", Severity::Error, range, reason)));
    }
    for (place, pins) in broken {
        let titles =
            listed(pins.iter().filter_map(|(_, pin, _)| Some(format!("`{}`", pin.vector.as_ref().ok()?.title()))));
        let subject = if pins.len() == 1 { "the pin" } else { "the pins" };
        let message = format!("This breaks {subject} {titles}: {}.", pins[0].2.message);
        let related = pins.iter().take(MAX_RELATED).filter_map(|(file, pin, failure)| {
            let location = lsp_types::Location::new(snapshot.uri_of_path(&file.path)?, pin.range());
            Some(DiagnosticRelatedInformation { location, message: sentence(&failure.message) })
        });
        let range = snapshot.range(place.file, place.range);
        let diagnostic = Diagnostic {
            related_information: Some(related.collect()),
            ..plain("broken-pin", Severity::Warning, range, message)
        };
        found.entry(place.file.path(&snapshot.db).to_owned()).or_default().push(diagnostic);
    }
    found.retain(|_, diagnostics| !diagnostics.is_empty());
    found
}
