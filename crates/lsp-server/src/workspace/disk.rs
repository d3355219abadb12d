//! Keeps the database in step with the files on disk.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use asnlens_hir::Contents;
use asnlens_project::{Folders, Language, Problem, Setting, is_config, is_pins, schemas_in};
use lsp_types::{FileChangeType, FileEvent, Url, WorkspaceFoldersChangeEvent};
use rustc_hash::FxHashSet;
use tokio::sync::watch;

use super::documents::Document;
use super::scan::{self, Scan, Scanned};
use super::{Event, Spellings, Workspace};
use crate::outbox::{Outgoing, Watched};
use crate::pins::PinFile;
use crate::{threads, uri};

/// Scans are numbered. One runs at a time, and serves all that were asked for before it began.
#[derive(Default)]
pub(super) struct Disk {
    folders: Vec<PathBuf>,
    pub(super) files: BTreeMap<PathBuf, Contents>,
    pub(super) residents: BTreeSet<PathBuf>,
    pub(super) reported: Arc<FxHashSet<OsString>>,
    pub(super) problems: Arc<Vec<Problem>>,
    pub(super) spellings: Arc<Spellings>,
    pub(super) pins: Arc<Vec<Arc<PinFile>>>,
    watched: BTreeSet<Watched>,
    pub(super) scans_asked: u64,
    pub(super) scans_done: u64,
    running: Option<u64>,
    shows_progress: bool,
}

impl Disk {
    pub(super) fn new(folders: Vec<PathBuf>) -> Disk {
        Disk { folders, ..Disk::default() }
    }

    pub(super) fn ask_for_scan(&mut self) -> u64 {
        self.scans_asked += 1;
        self.scans_asked
    }

    pub(super) fn ask_for_scan_with_progress(&mut self) {
        self.shows_progress = true;
        self.ask_for_scan();
    }

    pub(super) fn change_folders(&mut self, event: &WorkspaceFoldersChangeEvent) {
        let removed: Vec<PathBuf> = event.removed.iter().filter_map(|folder| uri::to_path(&folder.uri)).collect();
        self.folders.retain(|folder| !removed.contains(folder));
        self.folders.extend(event.added.iter().filter_map(|folder| uri::to_path(&folder.uri)));
        self.ask_for_scan_with_progress();
    }

    /// Whether the folder held a schema, or a file that could not be used.
    fn has_files_in(&self, folder: &Path) -> bool {
        let mut after = self.files.range::<Path, _>((Bound::Included(folder), Bound::Unbounded));
        after.next().is_some_and(|(path, _)| path.starts_with(folder))
            || self.pins.iter().any(|file| file.path.starts_with(folder))
            || self.problems.iter().any(|problem| problem.path.starts_with(folder))
    }
}

impl Workspace {
    pub(super) fn start_scan(&mut self) {
        let disk = &mut self.disk;
        if disk.running.is_some() || disk.scans_asked == disk.scans_done {
            return;
        }
        disk.running = Some(disk.scans_asked);
        let (progress, counts) = watch::channel((0, 0));
        if std::mem::take(&mut disk.shows_progress) {
            self.outbox.send(Outgoing::Loading(counts));
        }
        let on_disk = |document: &Document| Some((document.named_path.clone()?, document.language));
        let open = self.documents.values().filter_map(on_disk).collect();
        let scan = Scan {
            folders: disk.folders.clone(),
            open,
            known: disk.files.clone(),
            known_pins: disk.pins.clone(),
            progress,
        };
        let events = self.events.clone();
        threads::spawn("scan", move || {
            _ = events.send(Event::Scanned(Box::new(threads::catch(|| scan.run()).unwrap_or_default())));
        });
    }

    pub(super) fn finish_scan(&mut self, scanned: Scanned) {
        let left = self.respell_documents(&scanned.spellings);
        let disk = &mut self.disk;
        disk.scans_done = disk.running.take().unwrap_or(disk.scans_done);
        for document in self.documents.values_mut() {
            let setting = scanned.settings_of_open.get(&document.path).cloned();
            // Opened since the scan began, and found by it all the same.
            if scanned.residents.contains(&document.path) {
                document.scan = 0;
            }
            let found = || scanned.files.get(&document.path).map(setting_of);
            document.setting = setting.or_else(found).unwrap_or_else(|| document.setting.clone());
            document.is_parsed = false;
        }
        for watched in scanned.outside.into_iter().filter(|watched| disk.watched.insert(watched.clone())) {
            self.outbox.send(Outgoing::Watch(watched));
        }
        let before = std::mem::replace(&mut disk.files, scanned.files);
        disk.residents = scanned.residents;
        disk.reported = Arc::new(scanned.reported);
        disk.problems = Arc::new(scanned.problems);
        disk.pins = Arc::new(scanned.pins);
        disk.spellings = Arc::new(scanned.spellings);
        self.show_disk(before.keys().chain(self.disk.files.keys()).cloned().chain(left).collect());
    }

    /// Gives the database what the disk holds at these paths, unless a document is open there.
    fn show_disk(&mut self, paths: BTreeSet<PathBuf>) {
        let closed: Vec<PathBuf> = paths.into_iter().filter(|path| !self.is_open(path)).collect();
        self.db.change(closed.into_iter().map(|path| {
            let contents = self.disk.files.get(&path).cloned();
            (path, contents)
        }));
        self.has_changed = true;
    }

    pub(super) fn files_changed(&mut self, events: &[FileEvent]) {
        /// A scan reads on every core, and off this thread.
        const MAX_READ_HERE: usize = 16;
        // A file that two of the patterns match may be reported twice.
        let changes: BTreeMap<PathBuf, FileChangeType> =
            events.iter().filter_map(|event| Some((uri::to_path(&event.uri)?, event.typ))).collect();
        let are_few = changes.keys().filter(|path| self.disk.files.contains_key(*path)).count() <= MAX_READ_HERE;
        for (path, change) in changes {
            if are_few && change != FileChangeType::DELETED && self.disk.files.contains_key(&path) {
                self.reread(&path);
            } else if Language::of(&path).is_some()
                || is_config(&path)
                || is_pins(&path)
                || path.ends_with(".gitignore")
                || self.disk.has_files_in(&path)
                || path.is_dir()
            {
                self.disk.ask_for_scan();
            }
        }
    }

    /// Saving is the time to look at the files that nothing watches. Beyond the workspace folders, a client may
    /// have no means to watch, or may fail to without a word.
    pub(super) fn saved(&mut self, uri: &Url) {
        let is_known = self.documents.get(uri).is_some_and(|document| self.disk.files.contains_key(&document.path));
        if !is_known || !self.client.watches_files() || self.disk.spellings.has_files_outside() {
            self.disk.ask_for_scan();
        }
    }

    pub(super) fn reread(&mut self, path: &Path) {
        if let Some(old) = self.disk.files.remove(path) {
            let contents = scan::read(path, &setting_of(&old), Some(&old));
            // A scan tells why the file cannot be read; one that is running may have read it before the change.
            if contents.is_err() || self.disk.running.is_some() {
                self.disk.ask_for_scan();
            }
            self.disk.files.extend(contents.map(|contents| (path.to_owned(), contents)));
        }
        self.show_disk(BTreeSet::from([path.to_owned()]));
    }

    pub(super) fn load_neighbours(&mut self, uri: &Url) {
        let Some(document) = self.documents.get_mut(uri).filter(|document| !document.has_neighbours) else { return };
        document.has_neighbours = true;
        let mut folders = Folders::default();
        let mut paths: BTreeSet<PathBuf> =
            document.path.parent().into_iter().flat_map(|folder| schemas_in(&asnlens_project::Disk, folder)).collect();
        paths.retain(|path| !self.disk.files.contains_key(path));
        for path in &paths {
            let setting = folders.setting(path, Language::of(path).unwrap_or(Language::Asn1));
            self.disk.files.extend(scan::read(path, &setting, None).map(|contents| (path.clone(), contents)));
        }
        self.show_disk(paths);
    }
}

pub(super) fn setting_of(contents: &Contents) -> Setting {
    Setting { grammar: contents.source.grammar(), project: contents.project.clone() }
}
