//! Diagnostics for people: the message above the source that it is about.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use asnlens_hir::{Database, File, FileDiagnostic, Severity};
use asnlens_project::{LineIndex, Problem, Unit};

use crate::terminal::visible;
use asnlens_project::shown_path;

pub const CONFIG_CODE: &str = "invalid-config";
/// Of a longer span, only the start is shown.
const SHOWN_LINES: usize = 4;
/// Of a longer line, only the part around the span is.
const SHOWN_BYTES: usize = 400;

pub struct Snippets<'a> {
    db: &'a Database,
    renderer: Renderer,
    indexes: RefCell<HashMap<File, Rc<LineIndex>>>,
}

/// Only the lines of the span, so that a report costs the same in any size of file.
fn snippet(
    path: String,
    index: &LineIndex,
    range: Range<usize>,
    kind: AnnotationKind,
    label: &str,
) -> Snippet<'static, Annotation<'static>> {
    let (text, line) = (index.text(), |offset| index.position(offset, Unit::Utf8).line);
    let (first, last) = (line(range.start), line(range.end));
    let shown = index.line_range(first).start
        ..index.line_range(if last - first >= SHOWN_LINES { first } else { last }).end.max(range.start);
    let shown = text.floor_char_boundary(shown.start.max(range.start.saturating_sub(SHOWN_BYTES)))
        ..text.ceil_char_boundary(shown.end.min(range.start + SHOWN_BYTES));
    let span = range.start - shown.start..range.end.min(shown.end) - shown.start;
    // A lone CR ends a line here, and takes the one byte that LF takes.
    let source = text[shown].split("\r\n").map(|part| part.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n");
    Snippet::source(source)
        .line_start(first + 1)
        .path(visible(&path))
        .annotation(kind.span(span).label((!label.is_empty()).then(|| visible(label))))
}

impl<'a> Snippets<'a> {
    pub fn new(db: &'a Database, has_colour: bool) -> Snippets<'a> {
        Snippets {
            db,
            renderer: if has_colour { Renderer::styled() } else { Renderer::plain() },
            indexes: RefCell::default(),
        }
    }

    pub fn index(&self, file: File) -> Rc<LineIndex> {
        self.indexes
            .borrow_mut()
            .entry(file)
            .or_insert_with(|| Rc::new(LineIndex::new(file.source(self.db).text().clone())))
            .clone()
    }

    pub fn diagnostic(&self, file: File, diagnostic: &FileDiagnostic) -> String {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Info => Level::INFO,
        };
        let place = |file: File, range, kind, label| {
            snippet(shown_path(file.path(self.db)), &self.index(file), range, kind, label)
        };
        let related = diagnostic
            .related
            .iter()
            .take(4)
            .map(|(at, note)| place(at.file, at.range.into(), AnnotationKind::Context, note));
        let title = level.primary_title(visible(&diagnostic.message)).id(diagnostic.code);
        self.renderer.render(&[title
            .element(place(file, diagnostic.range.into(), AnnotationKind::Primary, ""))
            .elements(related)])
    }

    pub fn problem(&self, problem: &Problem) -> String {
        let index = LineIndex::new(problem.text.as_deref().unwrap_or_default());
        let source = snippet(
            shown_path(&problem.path),
            &index,
            problem.range.clone().unwrap_or(0..0),
            AnnotationKind::Primary,
            "",
        );
        self.renderer
            .render(&[Group::with_title(Level::ERROR.primary_title(visible(&problem.message)).id(CONFIG_CODE))
                .element(source)])
    }
}
