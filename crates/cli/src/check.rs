//! `asnlens check`.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use asnlens_hir::Severity;
use asnlens_project::{LineIndex, Unit};
use serde_json::{Value, json};

use crate::args::{CheckArgs, ListFormat};
use crate::snippets::{CONFIG_CODE, Snippets};
use crate::terminal::{self, Outcome, counted};
use crate::workspace::{Workspace, shown_path};

/// Columns count characters, and the end is just past the last.
fn place(path: &Path, index: &LineIndex, range: Range<usize>, more: Value) -> Value {
    let (start, end) = (index.position(range.start, Unit::Chars), index.position(range.end, Unit::Chars));
    let mut object = json!({ "file": shown_path(path), "line": start.line + 1, "column": start.column + 1, "end_line": end.line + 1, "end_column": end.column + 1 });
    if let (Value::Object(object), Value::Object(more)) = (&mut object, more) {
        object.extend(more);
    }
    object
}

/// Puts a second core to work on what the report will reach last. Nobody waits for it.
fn check_from_the_end(workspace: &Workspace) {
    let (db, files) = (asnlens_hir::Database::clone(&workspace.db), workspace.named.clone());
    let work = move || {
        for &file in files.iter().rev() {
            asnlens_hir::check_ahead(&db, file);
            asnlens_ide::diagnostics(&db, file);
        }
    };
    // Without the thread, the check only takes longer.
    std::thread::Builder::new().stack_size(crate::STACK_BYTES).spawn(work).ok();
}

pub fn run(args: &CheckArgs) -> Outcome {
    let workspace = Workspace::load(&args.paths)?;
    let db = &*workspace.db;
    check_from_the_end(&workspace);
    let snippets = Snippets::new(db, terminal::has_colour(&io::stdout()));
    let mut out = terminal::stdout();
    let (mut errors, mut warnings) = (workspace.config_problems.len(), 0);
    for problem in &workspace.config_problems {
        match args.format {
            ListFormat::Human => writeln!(out, "{}\n", snippets.problem(problem))?,
            ListFormat::Json => {
                let index = LineIndex::new(problem.text.as_deref().unwrap_or_default());
                let details = json!({ "severity": "error", "code": CONFIG_CODE, "message": problem.message });
                writeln!(out, "{}", place(&problem.path, &index, problem.range.clone().unwrap_or(0..0), details))?;
            }
        }
    }
    for &file in &workspace.named {
        for diagnostic in asnlens_ide::diagnostics(db, file) {
            errors += usize::from(diagnostic.severity == Severity::Error);
            warnings += usize::from(diagnostic.severity == Severity::Warning);
            if args.format == ListFormat::Human {
                writeln!(out, "{}\n", snippets.diagnostic(file, &diagnostic))?;
                continue;
            }
            let related = diagnostic.related.iter().map(|(at, note)| {
                place(at.file.path(db), &snippets.index(at.file), at.range.into(), json!({ "message": note }))
            });
            let details = json!({ "severity": diagnostic.severity.name(), "code": diagnostic.code, "message": diagnostic.message, "related": related.collect::<Vec<_>>() });
            writeln!(out, "{}", place(file.path(db), &snippets.index(file), diagnostic.range.into(), details))?;
        }
    }
    out.flush()?;
    if args.format == ListFormat::Human {
        writeln!(
            io::stderr(),
            "{}: {}, {}",
            counted(workspace.named.len(), "file"),
            counted(errors, "error"),
            counted(warnings, "warning")
        )?;
    }
    terminal::verdict(errors == 0)
}
