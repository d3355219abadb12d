use asnlens_hir::File;
use asnlens_syntax::format_edits;
use lsp_types::{Range, TextEdit};
use tower_lsp::jsonrpc::Result;

use crate::snapshot::Snapshot;

/// The client's options are passed over, so that the editor and `asnlens fmt --check` agree.
pub(crate) fn formatting(snapshot: &Snapshot, file: File, only: &Option<Range>) -> Result<Option<Vec<TextEdit>>> {
    let only = only.map(|range| snapshot.text_range(file, range));
    let edits = format_edits(file.source(&snapshot.db).parse()).into_iter();
    let edits = edits.filter(|(range, _)| only.is_none_or(|only| only.contains_inclusive(range.end())));
    Ok(Some(edits.map(|(range, text)| TextEdit::new(snapshot.range(file, range), text)).collect()))
}
