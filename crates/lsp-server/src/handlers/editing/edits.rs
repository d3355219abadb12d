use std::collections::HashMap;

use asnlens_hir::File;
use asnlens_ide::edit::{Change, Edit};
use lsp_types::*;

use crate::snapshot::Snapshot;

pub(super) fn text_edit(snapshot: &Snapshot, edit: &Edit) -> TextEdit {
    TextEdit::new(snapshot.range(edit.file, edit.range), edit.text.clone())
}

/// `None` if the change needs a new file, and the client cannot create one.
pub(super) fn workspace_edit(snapshot: &Snapshot, change: &Change) -> Option<WorkspaceEdit> {
    let mut by_file: HashMap<File, Vec<TextEdit>> = HashMap::new();
    change.edits.iter().for_each(|edit| by_file.entry(edit.file).or_default().push(text_edit(snapshot, edit)));
    let by_uri = by_file.into_iter().map(|(file, edits)| Some((snapshot.uri(file)?, edits)));
    let mut by_uri: Vec<(Url, Vec<TextEdit>)> = by_uri.collect::<Option<_>>()?;
    let Some((path, text)) = &change.new_file else { return Some(WorkspaceEdit::new(by_uri.into_iter().collect())) };

    let can_create = snapshot.client.has(|it| {
        Some(
            it.workspace
                .as_ref()?
                .workspace_edit
                .as_ref()?
                .resource_operations
                .as_ref()?
                .contains(&ResourceOperationKind::Create),
        )
    });
    // A file that is excluded, or a buffer that was never saved, is no place to write to.
    let is_free = !path.exists() && path.parent().is_some_and(|folder| folder.is_dir());
    let uri = snapshot.uri_of_path(path).filter(|_| can_create && is_free)?;
    by_uri.push((uri.clone(), vec![TextEdit::new(Range::default(), text.clone())]));
    let create =
        DocumentChangeOperation::Op(ResourceOp::Create(CreateFile { uri, options: None, annotation_id: None }));
    let edits = by_uri.into_iter().map(|(uri, edits)| {
        DocumentChangeOperation::Edit(TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier { uri, version: None },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        })
    });
    let operations = DocumentChanges::Operations([create].into_iter().chain(edits).collect());
    Some(WorkspaceEdit { document_changes: Some(operations), ..WorkspaceEdit::default() })
}
