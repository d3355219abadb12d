//! Routes each message: a notification to the workspace, a request to its handler.

use std::path::PathBuf;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use asnlens_hir::File;
use asnlens_hir::config::Rules;
use lsp_types::*;
use serde::Serialize;
use tempfile::TempPath;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::{Client, ClientSocket, LanguageServer, LspService};

use crate::capabilities::{self, ClientInfo};
use crate::handlers::{codec, editing};
use crate::outbox::Outbox;
use crate::output::Written;
use crate::request::{self, Needs};
use crate::snapshot::Snapshot;
use crate::workspace::{self, Event};
use crate::{handlers, threads, uri};

pub(crate) struct Server {
    client: Client,
    events: OnceLock<Sender<Event>>,
    /// The files that commands have shown; unset if the client cannot show one.
    shown: OnceLock<Mutex<Vec<TempPath>>>,
    lists: codec::Lists,
}

/// A handler runs again if a change cancels it, so it borrows its parameters.
type DocumentHandler<P, T> = fn(&Snapshot, File, &P) -> Result<T>;

/// What can cross to a worker thread.
trait Shared: Send + Sync + 'static {}

impl<T: Send + Sync + 'static> Shared for T {}

impl Server {
    pub(crate) fn service() -> (LspService<Server>, ClientSocket) {
        macro_rules! in_workspace {
            ($handler:path) => {{
                async fn method(server: &Server, params: codec::Params) -> Result<impl Serialize + use<>> {
                    server.in_workspace(params, $handler).await
                }
                method
            }};
        }
        LspService::build(|client| Server {
            client,
            events: OnceLock::new(),
            shown: OnceLock::new(),
            lists: codec::Lists::default(),
        })
        .custom_method("asnlens/readHex", in_workspace!(codec::read_hex))
        .custom_method("asnlens/types", in_workspace!(codec::types))
        .custom_method("asnlens/instances", in_workspace!(codec::instances))
        .custom_method("asnlens/decode", in_workspace!(codec::decode))
        .custom_method("asnlens/encode", in_workspace!(codec::encode))
        .custom_method("asnlens/offers", in_workspace!(codec::offers))
        .custom_method("asnlens/firstMessage", Server::first_message)
        .custom_method("asnlens/openList", Server::open_list)
        .custom_method("asnlens/rows", Server::rows)
        .custom_method("asnlens/closeList", Server::close_list)
        .custom_method("asnlens/layout", in_workspace!(codec::layout))
        .custom_method("asnlens/rules", in_workspace!(codec::rules))
        .custom_method("asnlens/sources", in_workspace!(codec::sources))
        .custom_method("asnlens/pins", in_workspace!(codec::pins))
        .custom_method("asnlens/pin", in_workspace!(codec::pin))
        .finish()
    }

    async fn first_message(&self, params: codec::ListParams) -> Result<serde_json::Value> {
        // Without a snapshot, which would hold up edits while a long capture is searched.
        let (reply, replied) = tokio::sync::oneshot::channel();
        threads::spawn("first message", move || _ = reply.send(codec::first_message(&params)));
        replied.await.map_err(|_| Error::internal_error())?
    }

    async fn open_list(&self, params: codec::ListParams) -> Result<serde_json::Value> {
        let prepared = self.in_workspace(params, codec::prepare_list).await?;
        Ok(prepared.map_or_else(|refusal| refusal, |prepared| self.lists.open(prepared)))
    }

    async fn rows(&self, params: codec::RowsParams) -> Result<serde_json::Value> {
        self.lists.rows(&params)
    }

    async fn close_list(&self, params: codec::RowsParams) -> Result<()> {
        self.lists.close(&params);
        Ok(())
    }

    /// Handlers interleave at each `await`; sending has none, so changes keep their order.
    fn tell(&self, event: Event) {
        if let Some(events) = self.events.get() {
            _ = events.send(event);
        }
    }

    /// Answers from one document, without waiting for a slow load. An unknown document gives the default.
    async fn in_document<P: Shared, T: Default + Serialize + Shared>(
        &self,
        uri: Url,
        params: P,
        handler: DocumentHandler<P, T>,
    ) -> Result<T> {
        self.with_file(uri, false, params, handler).await
    }

    /// With `all_files` it waits until the workspace is loaded, as a search for references must.
    ///
    /// The client gets the handler's result as it is, and the caller only a blank.
    async fn with_file<P: Shared, T: Default + Serialize + Shared>(
        &self,
        uri: Url,
        all_files: bool,
        params: P,
        handler: DocumentHandler<P, T>,
    ) -> Result<T> {
        let written = request::run(self.events()?, Needs { document: Some(uri.clone()), all_files }, move |snapshot| {
            let result =
                snapshot.document(&uri).map_or_else(|| Ok(T::default()), |file| handler(&snapshot, file, &params));
            // Writing cannot be cancelled, so the next change must not wait for it.
            drop(snapshot);
            Written::of(&result?)
        });
        written.await?.stand_in_for_result();
        Ok(T::default())
    }

    /// Answers once the workspace is loaded.
    async fn in_workspace<P: Shared, T: Shared>(
        &self,
        params: P,
        handler: fn(&Snapshot, &P) -> Result<T>,
    ) -> Result<T> {
        self.run(Needs { document: None, all_files: true }, move |snapshot| handler(snapshot, &params)).await
    }

    async fn run<T: Shared>(&self, needs: Needs, work: impl Fn(&Snapshot) -> Result<T> + Shared) -> Result<T> {
        request::run(self.events()?, needs, move |snapshot| work(&snapshot)).await
    }

    fn events(&self) -> Result<&Sender<Event>> {
        self.events.get().ok_or_else(Error::invalid_request)
    }
}

/// For a client without workspace folders. The oldest have only `rootPath`.
#[expect(deprecated)]
fn root_of(params: &InitializeParams) -> Option<PathBuf> {
    let by_path = || uri::to_path(&uri::from_path(params.root_path.as_ref()?.as_ref())?);
    params.root_uri.as_ref().and_then(uri::to_path).or_else(by_path)
}

fn rules_in(settings: &serde_json::Value) -> Option<Rules> {
    settings["rules"].as_str().and_then(Rules::from_name)
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let client = Arc::new(ClientInfo::new(&params));
        let folders = match params.workspace_folders.as_deref() {
            None | Some([]) => root_of(&params).into_iter().collect(),
            Some(folders) => folders.iter().filter_map(|folder| uri::to_path(&folder.uri)).collect(),
        };
        let rules = params.initialization_options.as_ref().and_then(rules_in);
        if client.shows_documents() {
            self.shown.get_or_init(Mutex::default);
        }
        let outbox = Outbox::connect(self.client.clone(), client.clone());
        self.events.get_or_init(|| workspace::start(client.clone(), rules, folders, outbox));
        let info = ServerInfo { name: "asnlens".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
        Ok(InitializeResult { capabilities: capabilities::of_server(&client), server_info: Some(info) })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.tell(Event::Initialized);
    }

    async fn shutdown(&self) -> Result<()> {
        if let Some(shown) = self.shown.get() {
            shown.lock().unwrap_or_else(PoisonError::into_inner).clear();
        }
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.tell(Event::Open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.tell(Event::Edit(params));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.tell(Event::Save(params.text_document.uri));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.tell(Event::Close(params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.tell(Event::Files(params.changes));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.tell(Event::Folders(params.event));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        if let Some(settings) = params.settings.get("asnlens") {
            self.tell(Event::Rules(rules_in(settings)));
        }
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let at = params.text_document_position;
        self.in_document(at.text_document.uri, at.position, editing::completion).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        let at = params.text_document_position_params;
        self.in_document(at.text_document.uri, at.position, editing::signature_help).await
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        let at = params.text_document_position_params;
        self.in_document(at.text_document.uri, at.position, editing::highlights).await
    }

    async fn goto_implementation(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        let at = params.text_document_position_params;
        self.in_document(at.text_document.uri, at.position, editing::counterpart).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.with_file(params.text_document_position.text_document.uri.clone(), true, params, editing::references).await
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        self.with_file(params.text_document.uri, true, params.position, editing::prepare_rename).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        // A watcher can be missing or late, and any closed file may have moved a use of the name, or gained one.
        self.tell(Event::Rescan);
        self.with_file(params.text_document_position.text_document.uri.clone(), true, params, editing::rename).await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.in_document(params.text_document.uri, (), editing::document_symbols).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        self.run(Needs { document: None, all_files: true }, move |snapshot| {
            editing::workspace_symbols(snapshot, &params.query)
        })
        .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.in_document(params.text_document.uri, (), editing::folding_ranges).await
    }

    async fn selection_range(&self, params: SelectionRangeParams) -> Result<Option<Vec<SelectionRange>>> {
        self.in_document(params.text_document.uri.clone(), params, editing::selection_ranges).await
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        Ok(self.with_file(params.text_document.uri, true, None, editing::semantic_tokens).await?.map(Into::into))
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        Ok(self
            .in_document(params.text_document.uri, Some(params.range), editing::semantic_tokens)
            .await?
            .map(Into::into))
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.in_document(params.text_document.uri, None, editing::formatting).await
    }

    async fn range_formatting(&self, params: DocumentRangeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.in_document(params.text_document.uri, Some(params.range), editing::formatting).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let handler: DocumentHandler<CodeActionParams, _> = |snapshot, file, params| {
            let edits = editing::code_actions(snapshot, file, params)?.unwrap_or_default();
            Ok(Some(editing::as_client_takes(snapshot, [edits, codec::code_actions(snapshot, file, params)].concat())))
        };
        let uri = params.text_document.uri.clone();
        // Clients ask at every move of the cursor, so the disk is scanned only once an edit has proved stale.
        match self.in_document(uri.clone(), params.clone(), handler).await {
            Err(error) if request::is_changed_on_disk(&error) => {
                self.tell(Event::Rescan);
                self.with_file(uri, true, params, handler).await
            }
            result => result,
        }
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        self.in_document(at.text_document.uri, at.position, handlers::hover).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.in_document(params.text_document.uri, params.range, handlers::inlay_hints).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.in_document(params.text_document.uri, (), codec::code_lenses).await
    }

    async fn code_lens_resolve(&self, lens: CodeLens) -> Result<CodeLens> {
        self.run(Needs { document: None, all_files: false }, move |snapshot| codec::resolve_lens(snapshot, &lens)).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<serde_json::Value>> {
        if editing::COMMANDS.contains(&params.command.as_str()) {
            return editing::execute(&self.client, params).map(|()| None);
        }
        let shows = params.arguments.first().is_some_and(|argument| argument["show"] == true);
        let text = self.in_workspace(params, codec::execute).await?;
        if shows {
            codec::present(&self.client, &text, self.shown.get());
        }
        Ok(Some(text.into()))
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        let at = params.text_document_position_params;
        self.in_document(at.text_document.uri, at.position, handlers::definition).await
    }
}
