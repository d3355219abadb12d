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
    let versioned = |(file, edits): (File, Vec<TextEdit>)| {
        let version = snapshot.open.get(file.path(&snapshot.db)).map(|opened| opened.version);
        Some((OptionalVersionedTextDocumentIdentifier { uri: snapshot.uri(file)?, version }, edits))
    };
    let by_document: Vec<_> = by_file.into_iter().map(versioned).collect::<Option<_>>()?;
    let abilities = snapshot.client.capabilities.workspace.as_ref().and_then(|it| it.workspace_edit.as_ref());
    // A client that names the operation to create a file takes `documentChanges` too, unless it says otherwise.
    if !abilities.is_some_and(|it| it.document_changes.unwrap_or(change.new_file.is_some())) {
        let changes = by_document.into_iter().map(|(document, edits)| (document.uri, edits));
        return change.new_file.is_none().then(|| WorkspaceEdit::new(changes.collect()));
    }
    let document_edit = |(text_document, edits): (_, Vec<TextEdit>)| TextDocumentEdit {
        text_document,
        edits: edits.into_iter().map(OneOf::Left).collect(),
    };
    let edits = by_document.into_iter().map(document_edit);
    let changes = match &change.new_file {
        None => DocumentChanges::Edits(edits.collect()),
        Some((path, text)) => {
            let can_create = abilities?.resource_operations.as_ref()?.contains(&ResourceOperationKind::Create);
            // A file that is excluded, or a buffer that was never saved, is no place to write to.
            let is_free = !path.exists() && path.parent().is_some_and(|folder| folder.is_dir());
            let uri = snapshot.uri_of_path(path).filter(|_| can_create && is_free)?;
            let create = ResourceOp::Create(CreateFile { uri: uri.clone(), options: None, annotation_id: None });
            let new = OptionalVersionedTextDocumentIdentifier { uri, version: None };
            let edits = edits.chain([document_edit((new, vec![TextEdit::new(Range::default(), text.clone())]))]);
            let operations = [DocumentChangeOperation::Op(create)].into_iter();
            DocumentChanges::Operations(operations.chain(edits.map(DocumentChangeOperation::Edit)).collect())
        }
    };
    Some(WorkspaceEdit { document_changes: Some(changes), ..WorkspaceEdit::default() })
}
