use std::collections::{HashMap, HashSet};

use asnlens_hir::File;
use asnlens_ide::edit::{Change, Edit};
use asnlens_project::read_text;
use lsp_types::*;
use tower_lsp::jsonrpc::Result;

use crate::request::changed_on_disk;
use crate::snapshot::Snapshot;

pub(super) fn text_edit(snapshot: &Snapshot, edit: &Edit) -> TextEdit {
    TextEdit::new(snapshot.range(edit.file, edit.range), edit.text.clone())
}

/// The client applies an edit of a closed file to what the disk holds now, so that must be the text that was analysed.
pub(super) fn check_closed_files<'a>(snapshot: &Snapshot, changes: impl IntoIterator<Item = &'a Change>) -> Result<()> {
    let db = &snapshot.db;
    let edited: HashSet<File> = changes.into_iter().flat_map(|change| &change.edits).map(|edit| edit.file).collect();
    let mut closed = edited.into_iter().filter(|file| !snapshot.open.contains_key(file.path(db)));
    let is_current = |file: File| read_text(file.path(db)).is_ok_and(|text| *text == **file.source(db).text());
    closed.find(|&file| !is_current(file)).map_or(Ok(()), |file| Err(changed_on_disk(file.path(db))))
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
