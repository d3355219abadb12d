//! The thread that owns the database and the open documents.

mod disk;
mod documents;
mod edit;
mod scan;
mod spellings;
mod waiting;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Instant;

use asnlens_hir::Database;
use asnlens_hir::config::Rules;
use lsp_types::{DidChangeTextDocumentParams, FileEvent, TextDocumentItem, Url, WorkspaceFoldersChangeEvent};
use rustc_hash::FxHashMap;
use tokio::sync::oneshot;

use self::disk::Disk;
use self::documents::Document;
use self::scan::Scanned;
pub(crate) use self::spellings::Spellings;
use self::waiting::Waiting;
use crate::capabilities::ClientInfo;
use crate::diagnostics::{self, Round};
use crate::outbox::{Outbox, Outgoing, Watched};
use crate::request::{Needs, Start};
use crate::snapshot::{Opened, Snapshot};
use crate::threads::{self, Pool};

/// More than one, so that a long decode does not hold up a hover.
const WORKERS: usize = 3;

pub(crate) enum Event {
    Initialized,
    Open(TextDocumentItem),
    Edit(DidChangeTextDocumentParams),
    Save(Url),
    Close(Url),
    Files(Vec<FileEvent>),
    Folders(WorkspaceFoldersChangeEvent),
    Rules(Option<Rules>),
    /// Later requests that need all files wait until the disk has been read again.
    Rescan,
    Scanned(Box<Scanned>),
    /// `version` gets that of the request's document.
    Request {
        needs: Needs,
        version: oneshot::Sender<Option<i32>>,
        start: Start,
    },
}

struct Workspace {
    db: Database,
    client: Arc<ClientInfo>,
    rules: Option<Rules>,
    documents: FxHashMap<Url, Document>,
    /// The part of `documents` that snapshots see.
    open: Arc<BTreeMap<PathBuf, Opened>>,
    /// How many times a document has become the one whose text counts.
    turns: u64,
    last_edited: Option<PathBuf>,
    disk: Disk,
    waiting: Vec<Waiting>,
    /// Whether anything has changed since the last round of diagnostics started.
    has_changed: bool,
    events: Sender<Event>,
    rounds: Sender<Round>,
    pool: Pool,
    outbox: Outbox,
}

pub(crate) fn start(
    client: Arc<ClientInfo>,
    rules: Option<Rules>,
    folders: Vec<PathBuf>,
    outbox: Outbox,
) -> Sender<Event> {
    let (sender, receiver) = channel();
    let events = sender.clone();
    threads::spawn("workspace", move || {
        let workspace = Workspace {
            db: Database::default(),
            client,
            rules,
            documents: FxHashMap::default(),
            open: Arc::default(),
            turns: 0,
            last_edited: None,
            disk: Disk::new(folders),
            waiting: Vec::new(),
            has_changed: false,
            events,
            rounds: diagnostics::start(outbox.clone()),
            pool: Pool::start("request", WORKERS),
            outbox,
        };
        workspace.run(&receiver);
    });
    sender
}

impl Workspace {
    /// Takes all events that are there before it analyses, so a burst of edits is parsed once.
    fn run(mut self, events: &Receiver<Event>) {
        loop {
            let first = match self.waiting.iter().filter_map(|waiting| waiting.deadline).min() {
                Some(deadline) => events.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok(),
                None => events.recv().ok(),
            };
            for event in first.into_iter().chain(events.try_iter()) {
                _ = threads::catch(|| self.handle(event));
            }
            _ = threads::catch(|| self.catch_up());
        }
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Initialized => {
                self.outbox.send(Outgoing::Watch(Watched::Workspace));
                self.disk.ask_for_scan_with_progress();
            }
            Event::Open(item) => self.open(item),
            Event::Edit(params) => self.edit(params),
            Event::Save(uri) => self.saved(&uri),
            Event::Close(uri) => self.close(&uri),
            Event::Files(events) => self.files_changed(&events),
            Event::Folders(event) => self.disk.change_folders(&event),
            Event::Rules(rules) => self.has_changed |= std::mem::replace(&mut self.rules, rules) != rules,
            Event::Rescan => _ = self.disk.ask_for_scan(),
            Event::Scanned(scanned) => self.finish_scan(*scanned),
            Event::Request { needs, version, start } => self.enqueue(needs, version, start),
        }
    }

    fn catch_up(&mut self) {
        self.parse_edits();
        self.start_scan();
        self.start_requests();
        if std::mem::take(&mut self.has_changed) {
            _ = self.rounds.send(Round {
                snapshot: self.snapshot(),
                last_edited: self.last_edited.clone(),
                reported: self.disk.reported.clone(),
                problems: self.disk.problems.clone(),
            });
        }
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot {
            db: self.db.clone(),
            client: self.client.clone(),
            rules: self.rules,
            open: self.open.clone(),
            spellings: self.disk.spellings.clone(),
            pins: self.disk.pins.clone(),
        }
    }
}
