//! The commands behind code actions: one applies an edit, and one shows the place that an edit wrote.

use lsp_types::*;
use serde_json::json;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};

use crate::snapshot::Snapshot;

const APPLY: &str = "asnlens.edit.apply";
const REVEAL: &str = "asnlens.edit.reveal";
pub(crate) const COMMANDS: [&str; 2] = [APPLY, REVEAL];

pub(super) fn reveal(place: &Location) -> Command {
    Command::new("Show".to_owned(), REVEAL.to_owned(), Some(vec![json!(place)]))
}

/// A client without `codeActionLiteralSupport` takes only commands, so an edit becomes one that asks the client to apply it.
pub(crate) fn as_client_takes(snapshot: &Snapshot, actions: CodeActionResponse) -> CodeActionResponse {
    let client = &snapshot.client;
    if client.has(|it| Some(it.text_document.as_ref()?.code_action.as_ref()?.code_action_literal_support.is_some())) {
        return actions;
    }
    let commands = actions.into_iter().filter_map(|action| match action {
        CodeActionOrCommand::Command(command) => Some(command),
        CodeActionOrCommand::CodeAction(CodeAction { title, edit: Some(edit), command, .. }) => {
            let place = command.and_then(|reveal| reveal.arguments).unwrap_or_default();
            Some(Command::new(title, APPLY.to_owned(), Some([vec![json!(edit)], place].concat())))
        }
        CodeActionOrCommand::CodeAction(action) => action.command,
    });
    commands.map(CodeActionOrCommand::Command).collect()
}

pub(crate) fn execute(client: &Client, call: ExecuteCommandParams) -> Result<()> {
    let invalid = |error: serde_json::Error| Error::invalid_params(error.to_string());
    let mut arguments = call.arguments.into_iter();
    let edit = (call.command == APPLY).then(|| serde_json::from_value(arguments.next().unwrap_or_default()));
    let edit: Option<WorkspaceEdit> = edit.transpose().map_err(invalid)?;
    let place: Option<Location> = arguments.next().map(serde_json::from_value).transpose().map_err(invalid)?;
    let client = client.clone();
    // In a task, since the client may wait for this request's reply before it answers ours.
    tokio::spawn(async move {
        if let Some(edit) = edit
            && !client.apply_edit(edit).await.is_ok_and(|answer| answer.applied)
        {
            return;
        }
        if let Some(Location { uri, range }) = place {
            let params = ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: Some(range) };
            _ = client.show_document(params).await;
        }
    });
    Ok(())
}
