//! Open documents, whose text counts instead of the file's.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use asnlens_hir::Contents;
use asnlens_project::{Folders, Language, MAX_FILE_BYTES, Setting, is_config};
use asnlens_syntax::Grammar;
use lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};
use ropey::Rope;
use rustc_hash::FxHashMap;

use super::disk::setting_of;
use super::scan::reuse;
use super::{Spellings, Workspace, edit};
use crate::snapshot::{Opened, Twin};
use crate::uri;

pub(super) struct Document {
    /// What the database knows it by. Documents that are one file under several URIs share this.
    pub(super) path: PathBuf,
    /// The path in its URI, unless it is a buffer with no file.
    pub(super) named_path: Option<PathBuf>,
    pub(super) language: Language,
    pub(super) version: i32,
    /// The number of the scan that loads the files around it.
    pub(super) scan: u64,
    /// Whether the files of its folder were loaded ahead of that scan.
    pub(super) has_neighbours: bool,
    pub(super) setting: Setting,
    pub(super) is_parsed: bool,
    /// Of the documents that share a path, the one with the latest turn counts.
    turn: u64,
    text: Rope,
}

impl Workspace {
    pub(super) fn open(&mut self, item: TextDocumentItem) {
        let named_path = uri::to_path(&item.uri);
        if named_path.as_deref().is_some_and(is_config) || uri::is_copy(&item.uri, &self.client.folder_schemes) {
            return;
        }
        let on_disk = named_path.as_deref().map(|path| self.disk.spellings.known(path));
        let by_id = if item.language_id.eq_ignore_ascii_case("acn") { Language::Acn } else { Language::Asn1 };
        let language = Language::of(Path::new(item.uri.path())).unwrap_or(by_id);
        let (setting, scan) = match &on_disk {
            Some(path) => match self.disk.files.get(path) {
                Some(known) => (setting_of(known), 0),
                None => (Folders::default().setting(path, language), self.disk.ask_for_scan()),
            },
            None => {
                let grammar = if language == Language::Acn { Grammar::Acn } else { Grammar::Asn1 };
                (Setting { grammar, project: Arc::default() }, self.disk.scans_asked)
            }
        };
        self.turns += 1;
        let document = Document {
            named_path,
            turn: self.turns,
            path: on_disk.unwrap_or_else(|| uri::stand_in(&item.uri)),
            language,
            version: item.version,
            scan,
            has_neighbours: false,
            setting,
            is_parsed: false,
            text: Rope::from_str(&item.text),
        };
        self.db.set_open(&document.path, true);
        self.last_edited = Some(document.path.clone());
        self.documents.insert(item.uri, document);
    }

    /// A file that is opened through a symbolic link is still the file that the others import, but only a scan tells
    /// which that is. Returns the paths that documents have left.
    pub(super) fn respell_documents(&mut self, spellings: &Spellings) -> Vec<PathBuf> {
        let mut left = Vec::new();
        for document in self.documents.values_mut() {
            let known = document.named_path.as_deref().map(|path| spellings.known(path));
            let Some(known) = known.filter(|known| *known != document.path) else { continue };
            self.db.set_open(&known, true);
            if self.last_edited.as_ref() == Some(&document.path) {
                self.last_edited = Some(known.clone());
            }
            left.push(std::mem::replace(&mut document.path, known));
        }
        left.iter().for_each(|path| self.leave(path));
        left
    }

    pub(super) fn edit(&mut self, params: DidChangeTextDocumentParams) {
        let uri = &params.text_document.uri;
        let Some(document) = self.documents.get_mut(uri) else { return };
        for change in &params.content_changes {
            edit::apply(&mut document.text, change, self.client.unit);
        }
        document.version = params.text_document.version;
        document.is_parsed = false;
        self.last_edited = Some(document.path.clone());

        // An editor that reloads a file, because it was saved under its other URI, brings no news.
        let edited = &self.documents[uri];
        let leader = leader_at(&self.documents, &edited.path);
        let takes_over = leader.is_some_and(|(other, leader)| other != uri && leader.text != edited.text);
        if let Some(document) = self.documents.get_mut(uri).filter(|_| takes_over) {
            self.turns += 1;
            document.turn = self.turns;
        }
    }

    pub(super) fn close(&mut self, uri: &Url) {
        let Some(document) = self.documents.remove(uri) else { return };
        self.leave(&document.path);
        if document.named_path.is_some() && !self.disk.residents.contains(&document.path) {
            self.disk.ask_for_scan();
        }
        self.reread(&document.path);
    }

    /// A document has left this path, to another document or else to the disk.
    fn leave(&mut self, path: &Path) {
        if let Some(other) = self.documents.values_mut().find(|document| document.path == path) {
            other.is_parsed = false;
        } else {
            Arc::make_mut(&mut self.open).remove(path);
            self.db.set_open(path, false);
        }
    }

    /// Brings the database up to the documents.
    pub(super) fn parse_edits(&mut self) {
        let mut edited = BTreeSet::new();
        for document in self.documents.values_mut().filter(|document| !document.is_parsed) {
            document.is_parsed = true;
            edited.insert(document.path.clone());
        }
        let mut changes = Vec::new();
        for (uri, document) in edited.iter().filter_map(|path| leader_at(&self.documents, path)) {
            let Document { path, setting, text, version, scan, turn, .. } = document;
            let twins = self.documents.iter().filter(|(other, twin)| twin.path == *path && *other != uri);
            let twins = twins.map(|(uri, twin)| Twin { uri: uri.clone(), has_same_text: twin.text == *text }).collect();
            let text = if text.len_bytes() > MAX_FILE_BYTES { String::new() } else { String::from(text) };
            let old = self.db.file(path).map(|file| file.source(&self.db));
            let source = reuse(old, &text, setting.grammar);
            changes.push((path.clone(), Some(Contents { source, project: setting.project.clone() })));
            let is_settled = *scan <= self.disk.scans_done;
            let opened = Opened { uri: uri.clone(), version: *version, turn: *turn, is_settled, twins };
            Arc::make_mut(&mut self.open).insert(path.clone(), opened);
        }
        if !changes.is_empty() {
            self.db.change(changes);
            self.has_changed = true;
        }
    }

    pub(super) fn is_open(&self, path: &Path) -> bool {
        self.documents.values().any(|document| document.path == path)
    }
}

/// The document whose text counts at this path.
fn leader_at<'a>(documents: &'a FxHashMap<Url, Document>, path: &Path) -> Option<(&'a Url, &'a Document)> {
    documents.iter().filter(|(_, document)| document.path == path).max_by_key(|(_, document)| document.turn)
}
