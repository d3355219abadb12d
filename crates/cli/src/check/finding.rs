//! A diagnostic with its lines and columns, as programs read it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use asnlens_hir::{Database, File, FileDiagnostic, Severity};
use asnlens_project::{LineIndex, Problem, Unit};
use serde_json::{Value, json};

use crate::snippets::{CONFIG_CODE, Snippets};
use asnlens_project::relative_path;

pub struct Finding {
    pub place: Place,
    pub severity: Severity,
    pub code: &'static str,
    pub message: String,
    pub related: Vec<(Place, String)>,
}

/// From 1. Columns count characters, and the end is just past the last.
pub struct Place {
    /// Relative to the current folder where it lies under it.
    pub path: PathBuf,
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    pub end_column: usize,
}

impl Place {
    pub fn new(path: &Path, index: &LineIndex, range: Range<usize>) -> Place {
        let [start, end] = [range.start, range.end].map(|offset| index.position(offset, Unit::Chars));
        Place {
            path: relative_path(path).into(),
            line: start.line + 1,
            column: start.column + 1,
            end_line: end.line + 1,
            end_column: end.column + 1,
        }
    }

    /// As a repository spells it, whatever the system.
    pub fn path_with_slashes(&self) -> String {
        self.path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    }

    fn json(&self, more: Value) -> Value {
        let Place { path, line, column, end_line, end_column } = self;
        let mut object = json!({ "file": path.to_string_lossy(), "line": line, "column": column, "end_line": end_line, "end_column": end_column });
        if let (Value::Object(object), Value::Object(more)) = (&mut object, more) {
            object.extend(more);
        }
        object
    }
}

impl Finding {
    pub fn of_problem(problem: &Problem) -> Finding {
        let index = LineIndex::new(problem.text.as_deref().unwrap_or_default());
        Finding {
            place: Place::new(&problem.path, &index, problem.range.clone().unwrap_or(0..0)),
            severity: Severity::Error,
            code: CONFIG_CODE,
            message: problem.message.clone(),
            related: Vec::new(),
        }
    }

    pub fn of_diagnostic(db: &Database, snippets: &Snippets, file: File, diagnostic: &FileDiagnostic) -> Finding {
        let place = |file: File, range| Place::new(file.path(db), &snippets.index(file), range);
        let related = diagnostic.related.iter().map(|(at, note)| (place(at.file, at.range.into()), note.clone()));
        Finding {
            place: place(file, diagnostic.range.into()),
            severity: diagnostic.severity,
            code: diagnostic.code,
            message: diagnostic.message.clone(),
            related: related.collect(),
        }
    }

    pub fn json(&self) -> Value {
        let related: Vec<Value> = self.related.iter().map(|(at, note)| at.json(json!({ "message": note }))).collect();
        let severity = self.severity.name();
        self.place.json(json!({ "severity": severity, "code": self.code, "message": self.message, "related": related }))
    }
}
