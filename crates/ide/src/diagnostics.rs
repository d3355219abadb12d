//! What the editor and the command line report.

use asnlens_hir::{Db, File, FileDiagnostic, file_diagnostics};

/// In the order of the text, at the project's levels.
pub fn diagnostics(db: &dyn Db, file: File) -> Vec<FileDiagnostic> {
    let mut found = [file_diagnostics(db, file), crate::lints::lints(db, file)].concat();
    found.sort_by_key(|diagnostic| diagnostic.range.start());
    found
}

/// Those that no other file can change.
pub fn syntax_diagnostics(db: &dyn Db, file: File) -> Vec<FileDiagnostic> {
    let errors = file.source(db).parse().errors();
    errors.iter().filter_map(|error| FileDiagnostic::of_syntax(error).at_configured_level(db, file)).collect()
}
