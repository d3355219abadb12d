//! The workspace at one moment, and the conversions between its terms and the protocol's.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use asnlens_hir::config::Rules;
use asnlens_hir::{self as hir, Database, Db, File};
use asnlens_project::{LineColumn, LineIndex, Unit};
use asnlens_syntax::{TextRange, TextSize};
use lsp_types::{Location, Position, Range, Url};

use crate::capabilities::ClientInfo;
use crate::uri;
use crate::workspace::Spellings;

/// The next change waits until every snapshot is dropped, so do not keep one.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub(crate) db: Database,
    pub(crate) client: Arc<ClientInfo>,
    /// The user's setting, which overrides every project's.
    pub(crate) rules: Option<Rules>,
    pub(crate) open: Arc<BTreeMap<PathBuf, Opened>>,
    pub(crate) spellings: Arc<Spellings>,
    pub(crate) pins: Arc<Vec<Arc<crate::pins::PinFile>>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Opened {
    /// As the client spells it.
    pub(crate) uri: Url,
    pub(crate) version: i32,
    /// Tells one opening from the next, which may start at the same version.
    pub(crate) turn: u64,
    /// Whether the files around it have been loaded.
    pub(crate) is_settled: bool,
    pub(crate) twins: Vec<Twin>,
}

/// The same file, open under another URI.
#[derive(Clone, Debug)]
pub(crate) struct Twin {
    pub(crate) uri: Url,
    pub(crate) has_same_text: bool,
}

#[salsa::tracked(no_eq)]
fn line_index(db: &dyn Db, file: File) -> LineIndex {
    LineIndex::new(file.source(db).text().clone())
}

pub(crate) fn position(lines: &LineIndex, offset: usize, unit: Unit) -> Position {
    let LineColumn { line, column } = lines.position(offset, unit);
    Position::new(line as u32, column as u32)
}

impl Snapshot {
    pub(crate) fn schemas(&self) -> asnlens_api::Schemas<'_> {
        asnlens_api::Schemas::in_editor(&self.db)
    }

    /// Also for a document that is not a schema.
    pub(crate) fn path(&self, uri: &Url) -> Option<PathBuf> {
        let open = self.open.iter().find(|(_, opened)| opened.uri == *uri);
        let known = |path: PathBuf| if self.db.file(&path).is_some() { path } else { self.spellings.known(&path) };
        open.map(|(path, _)| path.clone()).or_else(|| uri::to_path(uri).map(known))
    }

    /// The file that a request's positions are in. A twin with another text has none: they would not fit.
    pub(crate) fn document(&self, uri: &Url) -> Option<File> {
        let mut twins = self.open.values().flat_map(|opened| &opened.twins);
        self.file(uri).filter(|_| !twins.any(|twin| twin.uri == *uri && !twin.has_same_text))
    }

    pub(crate) fn file(&self, uri: &Url) -> Option<File> {
        self.db.file(&self.path(uri)?)
    }

    pub(crate) fn uri_of_path(&self, path: &Path) -> Option<Url> {
        self.open.get(path).map(|opened| opened.uri.clone()).or_else(|| uri::from_path(path))
    }

    pub(crate) fn uri(&self, file: File) -> Option<Url> {
        self.uri_of_path(file.path(&self.db))
    }

    pub(crate) fn lines(&self, file: File) -> &LineIndex {
        line_index(&self.db, file)
    }

    pub(crate) fn offset(&self, file: File, position: Position) -> TextSize {
        let position = LineColumn { line: position.line as usize, column: position.character as usize };
        TextSize::new(self.lines(file).offset(position, self.client.unit) as u32)
    }

    pub(crate) fn text_range(&self, file: File, range: Range) -> TextRange {
        TextRange::empty(self.offset(file, range.start)).cover_offset(self.offset(file, range.end))
    }

    pub(crate) fn position(&self, file: File, offset: TextSize) -> Position {
        position(self.lines(file), offset.into(), self.client.unit)
    }

    pub(crate) fn range(&self, file: File, range: TextRange) -> Range {
        Range::new(self.position(file, range.start()), self.position(file, range.end()))
    }

    pub(crate) fn location(&self, location: hir::Location) -> Option<Location> {
        Some(Location::new(self.uri(location.file)?, self.range(location.file, location.range)))
    }
}
