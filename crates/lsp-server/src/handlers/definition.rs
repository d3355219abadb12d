use asnlens_hir::File;
use asnlens_ide as ide;
use lsp_types::{GotoDefinitionResponse, Position};
use tower_lsp::jsonrpc::Result;

use crate::snapshot::Snapshot;

pub(crate) fn definition(snapshot: &Snapshot, file: File, at: &Position) -> Result<Option<GotoDefinitionResponse>> {
    let targets = ide::definition(&snapshot.db, file, snapshot.offset(file, *at));
    let locations: Vec<_> = targets.into_iter().filter_map(|target| snapshot.location(target)).collect();
    Ok((!locations.is_empty()).then_some(GotoDefinitionResponse::Array(locations)))
}
