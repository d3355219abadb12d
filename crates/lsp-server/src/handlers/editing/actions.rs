use asnlens_hir::File;
use asnlens_ide::actions::actions;
use asnlens_ide::edit::Change;
use lsp_types::*;
use tower_lsp::jsonrpc::Result;

use super::commands::reveal;
use super::edits::{check_closed_files, workspace_edit};
use crate::diagnostics;
use crate::snapshot::Snapshot;

pub(crate) fn code_actions(
    snapshot: &Snapshot,
    file: File,
    params: &CodeActionParams,
) -> Result<Option<CodeActionResponse>> {
    let all = actions(&snapshot.db, file, snapshot.text_range(file, params.range));
    check_closed_files(snapshot, all.iter().map(|action| &action.change))?;
    let mut last_fixed = None;
    let found = all.into_iter().filter_map(|action| {
        let kind = if action.fixes.is_some() { CodeActionKind::QUICKFIX } else { CodeActionKind::REFACTOR_REWRITE };
        if params
            .context
            .only
            .as_ref()
            .is_some_and(|only| !only.iter().any(|it| kind.as_str().starts_with(it.as_str())))
        {
            return None;
        }
        let is_first_fix =
            action.fixes.is_some() && std::mem::replace(&mut last_fixed, action.fixes.clone()) != action.fixes;
        Some(CodeActionOrCommand::CodeAction(CodeAction {
            edit: Some(workspace_edit(snapshot, &action.change)?),
            command: written_elsewhere(snapshot, file, &action.change).as_ref().map(reveal),
            title: action.title,
            kind: Some(kind),
            diagnostics: action.fixes.map(|fixed| vec![diagnostics::convert(snapshot, file, &fixed)]),
            is_preferred: is_first_fix.then_some(true),
            ..CodeAction::default()
        }))
    });
    Ok(Some(found.collect()))
}

/// Where the change starts, if that is out of the user's sight and the client can show it.
fn written_elsewhere(snapshot: &Snapshot, file: File, change: &Change) -> Option<Location> {
    if !snapshot.client.shows_documents() || change.edits.iter().any(|edit| edit.file == file) {
        return None;
    }
    if let Some((path, _)) = &change.new_file {
        return Some(Location::new(snapshot.uri_of_path(path)?, Range::default()));
    }
    let edit = change.edits.first()?;
    let start = snapshot.position(edit.file, edit.range.start());
    Some(Location::new(snapshot.uri(edit.file)?, Range::new(start, start)))
}
