//! What the client can do, and what the server offers.

use asnlens_project::Unit;
use lsp_types::*;

use crate::handlers::{codec, editing};

#[derive(Debug)]
pub(crate) struct ClientInfo {
    pub(crate) capabilities: ClientCapabilities,
    /// What a position's `character` counts.
    pub(crate) unit: Unit,
    /// Whether it implements `asnlens.showPanel`.
    pub(crate) has_panel: bool,
    /// Whether it implements `asnlens.verify`.
    pub(crate) can_verify: bool,
    /// Whether it implements `asnlens.withInstance`.
    pub(crate) asks_for_instance: bool,
    /// The URI schemes of the workspace folders that it starts with.
    pub(crate) folder_schemes: Vec<String>,
}

impl ClientInfo {
    pub(crate) fn new(params: &InitializeParams) -> ClientInfo {
        let encodings = params.capabilities.general.iter().flat_map(|it| it.position_encodings.iter().flatten());
        let has_utf8 = encodings.into_iter().any(|encoding| *encoding == PositionEncodingKind::UTF8);
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri).chain(&params.root_uri);
        let is_on =
            |option: &str| params.initialization_options.as_ref().is_some_and(|options| options[option] == true);
        ClientInfo {
            folder_schemes: folders.map(|uri| uri.scheme().to_owned()).collect(),
            capabilities: params.capabilities.clone(),
            unit: if has_utf8 { Unit::Utf8 } else { Unit::Utf16 },
            has_panel: is_on("panel"),
            can_verify: is_on("verify"),
            asks_for_instance: is_on("panel") && is_on("instances"),
        }
    }

    /// Whether the capability that `flag` picks is there and true.
    pub(crate) fn has(&self, flag: impl FnOnce(&ClientCapabilities) -> Option<bool>) -> bool {
        flag(&self.capabilities).unwrap_or(false)
    }

    pub(crate) fn shows_documents(&self) -> bool {
        self.has(|it| Some(it.window.as_ref()?.show_document.as_ref()?.support))
    }

    /// Its formats are in the order that it prefers. One that names none gets Markdown, as LSP's first hovers were.
    pub(crate) fn wants_plain_hover(&self) -> bool {
        self.has(|it| {
            Some(*it.text_document.as_ref()?.hover.as_ref()?.content_format.as_ref()?.first()? == MarkupKind::PlainText)
        })
    }

    pub(crate) fn watches_files(&self) -> bool {
        self.has(|it| it.workspace.as_ref()?.did_change_watched_files?.dynamic_registration)
    }
}

pub(crate) fn of_server(client: &ClientInfo) -> ServerCapabilities {
    let encoding = if client.unit == Unit::Utf8 { PositionEncodingKind::UTF8 } else { PositionEncodingKind::UTF16 };
    ServerCapabilities {
        position_encoding: Some(encoding),
        text_document_sync: Some(TextDocumentSyncCapability::Options(TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..TextDocumentSyncOptions::default()
        })),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                supported: Some(true),
                change_notifications: Some(OneOf::Left(true)),
            }),
            file_operations: None,
        }),
        definition_provider: Some(OneOf::Left(true)),
        hover_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: client.has_panel.then_some(true) }),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: codec::COMMANDS.into_iter().chain(editing::COMMANDS).map(String::from).collect(),
            ..ExecuteCommandOptions::default()
        }),
        ..editing::capabilities(client)
    }
}
