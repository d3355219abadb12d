//! Publishes diagnostics: the edited file's first, then those that changed.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use asnlens_hir::{self as hir, File, FileDiagnostic, Severity};
use asnlens_ide as ide;
use asnlens_project::{LineIndex, Problem, ProblemKind};
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, PublishDiagnosticsParams, Range, Url,
};
use rustc_hash::FxHashSet;
use salsa::{Cancelled, Database as _};

use crate::outbox::{Outbox, Outgoing};
use crate::snapshot::{Snapshot, position};
use crate::threads::{self, Pool, Unwound, catch};

/// Editors slow down on more, and nobody reads them.
pub(crate) const MAX_PER_FILE: usize = 1000;
/// A smaller file is checked before a second thread has woken.
const SHARED_FROM_BYTES: usize = 64 << 10;
/// The threads that deliver a verdict often wake on this one's core, and would wait out its time slice.
const TIME_TO_DELIVER: Duration = Duration::from_millis(2);

/// One round over the workspace. A change cuts it short, and starts another.
pub(crate) struct Round {
    pub(crate) snapshot: Snapshot,
    pub(crate) last_edited: Option<PathBuf>,
    /// The files that get diagnostics even when they are not open.
    pub(crate) reported: Arc<FxHashSet<OsString>>,
    pub(crate) problems: Arc<Vec<Problem>>,
}

pub(crate) fn start(outbox: Outbox) -> Sender<Round> {
    let (sender, rounds) = channel::<Round>();
    threads::spawn("diagnostics", move || {
        let helper = Pool::start("check ahead", 1);
        let mut publisher = Publisher { outbox, published: BTreeMap::new(), of_pins: BTreeMap::new(), helper };
        while let Ok(round) = rounds.recv() {
            let round = rounds.try_iter().last().unwrap_or(round);
            _ = catch(|| publisher.run(&round));
        }
    });
    sender
}

struct Publisher {
    outbox: Outbox,
    /// Holds only the files that are open or have diagnostics.
    published: BTreeMap<PathBuf, Published>,
    /// What the last whole run of the pins found. It stands until the next has ended, so that nothing flickers.
    of_pins: BTreeMap<PathBuf, Vec<Diagnostic>>,
    helper: Pool,
}

#[derive(PartialEq)]
struct Published {
    params: PublishDiagnosticsParams,
    /// That of the open document. A client forgets the diagnostics of one that it closes.
    turn: Option<u64>,
}

impl Publisher {
    fn run(&mut self, round: &Round) {
        let Round { snapshot, last_edited, .. } = round;
        if let Some(path) = last_edited {
            self.check_from_the_end(snapshot, path);
            self.check_open(snapshot, path);
            std::thread::sleep(TIME_TO_DELIVER);
        }
        for path in snapshot.open.keys().filter(|path| Some(*path) != last_edited.as_ref()) {
            self.check_open(snapshot, path);
        }
        self.outbox.send(Outgoing::SchemasChanged);
        self.check_others(round);

        // The pins run last, so that no diagnostic of a schema waits for them.
        let of_pins = crate::pins::diagnostics(snapshot, last_edited.as_ref());
        if std::mem::replace(&mut self.of_pins, of_pins) != self.of_pins {
            snapshot.open.keys().for_each(|path| self.check_open(snapshot, path));
            self.check_others(round);
        }
    }

    /// The files that are closed, or are no schemas.
    fn check_others(&mut self, round: &Round) {
        let Round { snapshot, reported, problems, .. } = round;
        let of_pin_files = self.of_pins.iter().filter(|(path, _)| asnlens_project::is_pins(path));
        let mut troubled: BTreeMap<PathBuf, Vec<Diagnostic>> =
            of_pin_files.map(|(path, own)| (path.clone(), own.clone())).collect();
        for problem in problems.iter().filter(|problem| snapshot.db.file(&problem.path).is_none()) {
            troubled.entry(problem.path.clone()).or_default().push(of_problem(snapshot, problem));
        }
        let is_gone = |path: &PathBuf| {
            let is_checked = snapshot.open.contains_key(path) || reported.contains(path.as_os_str());
            !(troubled.contains_key(path) || is_checked && snapshot.db.file(path).is_some())
        };
        for (_, gone) in self.published.extract_if(.., |path, _| is_gone(path)) {
            clear(&self.outbox, gone.params.uri);
        }
        for (path, diagnostics) in troubled {
            if let Some(uri) = snapshot.uri_of_path(&path) {
                self.publish(&path, PublishDiagnosticsParams::new(uri, diagnostics, None), None);
            }
        }
        self.check_closed(snapshot, reported);
    }

    /// Puts a second core to work on a large open file. Nobody waits for it.
    fn check_from_the_end(&self, snapshot: &Snapshot, path: &Path) {
        let is_settled = snapshot.open.get(path).is_some_and(|opened| opened.is_settled);
        let is_large = |file: &File| file.source(&snapshot.db).text().len() >= SHARED_FROM_BYTES;
        let Some(file) = snapshot.db.file(path).filter(|file| is_settled && is_large(file)) else { return };
        let snapshot = snapshot.clone();
        self.helper.run(move || {
            _ = catch(|| {
                snapshot.lines(file);
                hir::check_ahead(&snapshot.db, file);
            });
        });
    }

    /// This runs after every key, so a file without diagnostics costs no search among paths.
    fn check_closed(&mut self, snapshot: &Snapshot, reported: &FxHashSet<OsString>) {
        let db = &snapshot.db;
        let open: FxHashSet<File> = snapshot.open.keys().filter_map(|path| db.file(path)).collect();
        let published: FxHashSet<File> = self.published.keys().filter_map(|path| db.file(path)).collect();
        for &file in hir::files(db) {
            let path = file.path(db);
            if open.contains(&file) || !reported.contains(path.as_os_str()) {
                continue;
            }
            let diagnostics = self.with_pins(path, of_file(snapshot, file, true));
            if (!diagnostics.is_empty() || published.contains(&file))
                && let Some(uri) = snapshot.uri(file)
            {
                self.publish(path, PublishDiagnosticsParams::new(uri, diagnostics, None), None);
            }
        }
    }

    fn check_open(&mut self, snapshot: &Snapshot, path: &Path) {
        let Some((file, opened)) = snapshot.db.file(path).zip(snapshot.open.get(path)) else { return };
        let diagnostics = self.with_pins(path, of_file(snapshot, file, opened.is_settled));
        // Diagnostics with a version are the whole verdict on that version.
        let version = opened.is_settled.then_some(opened.version);
        if version.is_some() || !diagnostics.is_empty() || self.published.contains_key(path) {
            self.publish(
                path,
                PublishDiagnosticsParams::new(opened.uri.clone(), diagnostics, version),
                Some(opened.turn),
            );
        }
    }

    fn with_pins(&self, path: &Path, mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
        diagnostics.extend(self.of_pins.get(path).into_iter().flatten().cloned());
        diagnostics
    }

    fn publish(&mut self, path: &Path, params: PublishDiagnosticsParams, turn: Option<u64>) {
        let new = Published { params, turn };
        let old = self.published.get(path);
        if old == Some(&new) {
            return;
        }
        // The client may take the two spellings for one, so the old one is cleared first.
        if let Some(old) = old.filter(|old| old.params.uri != new.params.uri) {
            clear(&self.outbox, old.params.uri.clone());
        }
        self.outbox.send(Outgoing::Diagnostics(new.params.clone()));
        if new.params.version.is_none() && new.params.diagnostics.is_empty() {
            self.published.remove(path);
        } else {
            self.published.insert(path.to_owned(), new);
        }
    }
}

fn clear(outbox: &Outbox, uri: Url) {
    outbox.send(Outgoing::Diagnostics(PublishDiagnosticsParams::new(uri, Vec::new(), None)));
}

/// Until the files around it are loaded every import would look wrong, so only the syntax is judged.
fn of_file(snapshot: &Snapshot, file: File, is_settled: bool) -> Vec<Diagnostic> {
    let db = &snapshot.db;
    loop {
        db.unwind_if_revision_cancelled();
        match catch(|| if is_settled { ide::diagnostics(db, file) } else { ide::syntax_diagnostics(db, file) }) {
            Ok(mut found) => {
                if found.len() > MAX_PER_FILE {
                    found.sort_by_key(|diagnostic| std::cmp::Reverse(diagnostic.severity));
                    found.truncate(MAX_PER_FILE);
                }
                return found.iter().map(|diagnostic| convert(snapshot, file, diagnostic)).collect();
            }
            Err(Unwound::Panicked(message)) => {
                let message = format!("This file could not be checked. {message}");
                return vec![plain("internal-error", Severity::Error, Range::default(), message)];
            }
            Err(Unwound::Cancelled(Cancelled::PropagatedPanic)) => {}
            Err(Unwound::Cancelled(cancelled)) => std::panic::resume_unwind(Box::new(cancelled)),
        }
    }
}

pub(crate) fn convert(snapshot: &Snapshot, file: File, diagnostic: &FileDiagnostic) -> Diagnostic {
    let related = |(location, message): &(hir::Location, String)| {
        Some(DiagnosticRelatedInformation { location: snapshot.location(*location)?, message: message.clone() })
    };
    let related: Vec<_> = diagnostic.related.iter().filter_map(related).collect();
    let range = snapshot.range(file, diagnostic.range);
    Diagnostic {
        related_information: Some(related).filter(|related| !related.is_empty()),
        ..plain(diagnostic.code, diagnostic.severity, range, diagnostic.message.clone())
    }
}

fn of_problem(snapshot: &Snapshot, problem: &Problem) -> Diagnostic {
    let lines = LineIndex::new(problem.text.as_deref().unwrap_or_default());
    let range = problem.range.clone().unwrap_or_default();
    let [start, end] = [range.start, range.end].map(|offset| position(&lines, offset, snapshot.client.unit));
    let code = match problem.kind {
        ProblemKind::Unreadable => "unreadable-file",
        ProblemKind::UnknownLint | ProblemKind::Config => "invalid-config",
    };
    let severity = if problem.kind == ProblemKind::UnknownLint { Severity::Warning } else { Severity::Error };
    plain(code, severity, Range::new(start, end), problem.message.clone())
}

pub(crate) fn plain(code: &str, severity: Severity, range: Range, message: String) -> Diagnostic {
    let severity = match severity {
        Severity::Info => DiagnosticSeverity::INFORMATION,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Error => DiagnosticSeverity::ERROR,
    };
    let code = NumberOrString::String(code.to_owned());
    Diagnostic::new(range, Some(severity), Some(code), Some("asnlens".to_owned()), message, None, None)
}
