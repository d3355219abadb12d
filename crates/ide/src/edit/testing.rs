//! Changes, made to a fixture.

use std::path::PathBuf;

use asnlens_hir::{Contents, Location, Source, file_diagnostics, files};
use asnlens_syntax::Grammar;

use super::{Change, Edit, apply};
use crate::fixture::Fixture;

const HEADERS: [&str; 2] = ["M DEFINITIONS AUTOMATIC TAGS ::= BEGIN\n", "M DEFINITIONS ::= BEGIN\n"];
const FOOTER: &str = "END\n";

impl Fixture {
    /// The files that the change touches, as they become, without the lines that a fixture adds.
    pub(crate) fn changed(&self, change: &Change) -> String {
        let texts = self.changed_texts(change);
        let bodies = texts.iter().map(|(_, text)| {
            let body = HEADERS.iter().find_map(|header| text.strip_prefix(header)?.strip_suffix(FOOTER));
            body.unwrap_or(text).trim()
        });
        bodies.collect::<Vec<_>>().join("\n//-\n")
    }

    fn changed_texts(&self, change: &Change) -> Vec<(PathBuf, String)> {
        let edited = files(&self.db).iter().filter_map(|&file| {
            let edits: Vec<&Edit> = change.edits.iter().filter(|edit| edit.file == file).collect();
            (!edits.is_empty()).then(|| (file.path(&self.db).to_owned(), apply(file.source(&self.db).text(), edits)))
        });
        edited.chain(change.new_file.clone()).collect()
    }

    /// Makes the change, and gives the errors that remain.
    pub(crate) fn errors_after(&mut self, change: &Change) -> Vec<String> {
        let project = self.file.project(&self.db).clone();
        for (path, text) in self.changed_texts(change) {
            let grammar = self.db.file(&path).map_or(Grammar::Acn, |file| file.grammar(&self.db));
            self.db.change([(
                path,
                Some(Contents { source: Source::new(text.into(), grammar), project: project.clone() }),
            )]);
        }
        let all = files(&self.db).iter().flat_map(|&file| file_diagnostics(&self.db, file));
        all.filter(|it| it.severity == asnlens_hir::Severity::Error).map(|it| it.message.clone()).collect()
    }

    /// The files that hold any of the places, with `«»` around each.
    pub(crate) fn marked(&self, places: impl IntoIterator<Item = Location>) -> String {
        let edits = places.into_iter().map(|at| Edit {
            file: at.file,
            range: at.range,
            text: format!("«{}»", &at.file.source(&self.db).text()[at.range]),
        });
        self.changed(&edits.collect())
    }
}
