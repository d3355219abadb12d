//! What the server tells the client unasked. Sending never blocks, and the order is kept.

use std::path::PathBuf;
use std::sync::Arc;

use lsp_types::notification::{DidChangeWatchedFiles, Notification, Progress, PublishDiagnostics};
use lsp_types::request::WorkDoneProgressCreate;
use lsp_types::*;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::sync::watch;
use tower_lsp::Client;

use crate::capabilities::ClientInfo;
use crate::uri;

pub(crate) enum Outgoing {
    Diagnostics(PublishDiagnosticsParams),
    /// Earlier results may be stale.
    SchemasChanged,
    /// Files read and files found. Loading has ended when the sender is dropped.
    Loading(watch::Receiver<(usize, usize)>),
    Watch(Watched),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Watched {
    Workspace,
    /// A folder outside the workspace, and all beneath it.
    Tree(PathBuf),
    /// Only the files directly in a folder outside the workspace, which may be as large as the user's home.
    Folder(PathBuf),
}

#[derive(Clone)]
pub(crate) struct Outbox(UnboundedSender<Outgoing>);

impl Outbox {
    pub(crate) fn connect(client: Client, info: Arc<ClientInfo>) -> Outbox {
        let (sender, receiver) = unbounded_channel();
        tokio::spawn(deliver(client, info, receiver));
        Outbox(sender)
    }

    #[cfg(test)]
    pub(crate) fn unconnected() -> Outbox {
        Outbox(unbounded_channel().0)
    }

    pub(crate) fn send(&self, message: Outgoing) {
        _ = self.0.send(message);
    }
}

enum SchemasChanged {}

impl Notification for SchemasChanged {
    type Params = serde_json::Value;
    const METHOD: &'static str = "asnlens/schemasChanged";
}

// Each request to the client gets a task: its reply may be slow, and tower-lsp panics if nothing awaits it.
async fn deliver(client: Client, info: Arc<ClientInfo>, mut messages: UnboundedReceiver<Outgoing>) {
    let (stale, staleness) = watch::channel(());
    tokio::spawn(refresh(client.clone(), info.clone(), staleness));
    let mut ids = (0u64..).map(|number| format!("asnlens-{number}"));
    while let (Some(message), Some(id)) = (messages.recv().await, ids.next()) {
        match message {
            Outgoing::Diagnostics(params) => client.send_notification::<PublishDiagnostics>(params).await,
            Outgoing::SchemasChanged => {
                if info.has_panel {
                    client.send_notification::<SchemasChanged>(serde_json::json!({})).await;
                }
                stale.send_replace(());
            }
            Outgoing::Loading(counts) if info.has(|it| it.window.as_ref()?.work_done_progress) => {
                tokio::spawn(show_progress(client.clone(), ProgressToken::String(id), counts));
            }
            Outgoing::Watch(watched) if info.watches_files() => {
                tokio::spawn(watch_files(client.clone(), info.clone(), id, watched));
            }
            Outgoing::Loading(_) | Outgoing::Watch(_) => {}
        }
    }
}

async fn refresh(client: Client, info: Arc<ClientInfo>, mut staleness: watch::Receiver<()>) {
    while staleness.changed().await.is_ok() {
        if info.has(|it| it.workspace.as_ref()?.code_lens.as_ref()?.refresh_support) {
            _ = client.code_lens_refresh().await;
        }
        if info.has(|it| it.workspace.as_ref()?.inlay_hint.as_ref()?.refresh_support) {
            _ = client.inlay_hint_refresh().await;
        }
        if info.has(|it| it.workspace.as_ref()?.semantic_tokens.as_ref()?.refresh_support) {
            _ = client.semantic_tokens_refresh().await;
        }
    }
}

async fn show_progress(client: Client, token: ProgressToken, mut counts: watch::Receiver<(usize, usize)>) {
    let create = WorkDoneProgressCreateParams { token: token.clone() };
    if client.send_request::<WorkDoneProgressCreate>(create).await.is_err() {
        return;
    }
    let send = |step| {
        let value = ProgressParamsValue::WorkDone(step);
        client.send_notification::<Progress>(ProgressParams { token: token.clone(), value })
    };
    let title = "Loading ASN.1".to_owned();
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin { title, percentage: Some(0), ..Default::default() })).await;
    while counts.changed().await.is_ok() {
        let (read, found) = *counts.borrow_and_update();
        let (message, percentage) =
            (Some(format!("{read} of {found} files")), Some((read * 100 / found.max(1)) as u32));
        send(WorkDoneProgress::Report(WorkDoneProgressReport { message, percentage, cancellable: None })).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
}

async fn watch_files(client: Client, info: Arc<ClientInfo>, id: String, watched: Watched) {
    let has_bases = info.has(|it| it.workspace.as_ref()?.did_change_watched_files?.relative_pattern_support);
    let base = match &watched {
        Watched::Workspace => None,
        Watched::Tree(folder) | Watched::Folder(folder) => uri::from_path(folder),
    };
    if base.is_some() && !has_bases {
        return;
    }
    let watcher = |pattern: String| {
        let glob_pattern = match base.clone() {
            Some(base) => GlobPattern::Relative(RelativePattern { base_uri: OneOf::Right(base), pattern }),
            None => GlobPattern::String(pattern),
        };
        FileSystemWatcher { glob_pattern, kind: None }
    };
    let names = ["*.[aA][sScC][nN]", "*.[aA][sS][nN]1", "asnlens.toml", "*vectors.jsonl"];
    let patterns: Vec<String> = match watched {
        Watched::Folder(_) => names.map(String::from).into(),
        // A folder that is moved or deleted is reported without its files, and one that is replaced as changed.
        _ => names.into_iter().chain([".gitignore", "*"]).map(|name| format!("**/{name}")).collect(),
    };
    let options = DidChangeWatchedFilesRegistrationOptions { watchers: patterns.into_iter().map(watcher).collect() };
    let method = DidChangeWatchedFiles::METHOD.to_owned();
    let registration = Registration { id, method, register_options: serde_json::to_value(options).ok() };
    _ = client.register_capability(vec![registration]).await;
}
