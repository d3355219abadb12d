use asnlens_hir::File;
use asnlens_ide as ide;
use lsp_types::*;
use tower_lsp::jsonrpc::Result;

use super::edits::{check_closed_files, workspace_edit};
use crate::request::failure;
use crate::snapshot::Snapshot;

pub(crate) fn references(snapshot: &Snapshot, file: File, params: &ReferenceParams) -> Result<Option<Vec<Location>>> {
    let offset = snapshot.offset(file, params.text_document_position.position);
    let found = ide::references::references(&snapshot.db, file, offset).into_iter();
    let wanted = found.filter(|it| params.context.include_declaration || !it.is_declaration);
    Ok(Some(wanted.filter_map(|it| snapshot.location(it.location)).collect()))
}

pub(crate) fn highlights(snapshot: &Snapshot, file: File, at: &Position) -> Result<Option<Vec<DocumentHighlight>>> {
    let found = ide::references::highlights(&snapshot.db, file, snapshot.offset(file, *at)).into_iter().map(|it| {
        let kind = if it.is_declaration { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ };
        DocumentHighlight { range: snapshot.range(file, it.location.range), kind: Some(kind) }
    });
    Ok(Some(found.collect()))
}

pub(crate) fn counterpart(snapshot: &Snapshot, file: File, at: &Position) -> Result<Option<GotoDefinitionResponse>> {
    let found = ide::counterpart::counterparts(&snapshot.db, file, snapshot.offset(file, *at));
    let mut found: Vec<Location> = found.into_iter().filter_map(|location| snapshot.location(location)).collect();
    Ok(if found.len() > 1 {
        Some(GotoDefinitionResponse::Array(found))
    } else {
        found.pop().map(GotoDefinitionResponse::Scalar)
    })
}

pub(crate) fn prepare_rename(snapshot: &Snapshot, file: File, at: &Position) -> Result<Option<PrepareRenameResponse>> {
    let range = ide::rename::prepare_rename(&snapshot.db, file, snapshot.offset(file, *at)).map_err(failure)?;
    Ok(Some(PrepareRenameResponse::Range(snapshot.range(file, range))))
}

pub(crate) fn rename(snapshot: &Snapshot, file: File, params: &RenameParams) -> Result<Option<WorkspaceEdit>> {
    let offset = snapshot.offset(file, params.text_document_position.position);
    let change = ide::rename::rename(&snapshot.db, file, offset, &params.new_name).map_err(failure)?;
    check_closed_files(snapshot, [&change])?;
    Ok(workspace_edit(snapshot, &change))
}
