//! What both renderers are given. No text in it is markup.

use asnlens_hir::is_hidden;

pub(super) enum Block {
    /// From level 1.
    Heading {
        level: usize,
        target: Target,
    },
    /// A user's comment, line by line.
    Comment(String),
    Note(Text),
    List(Vec<Text>),
    Facts(Vec<(&'static str, Text)>),
    Table(Table),
    Diagram(Diagram),
    /// Chapters, each with what is in it.
    Contents(Vec<(Target, Vec<Target>)>),
    Index(Vec<Target>),
    /// What belongs on one page, if it fits.
    Together(Vec<Block>),
}

/// A heading, and what a link to it needs.
#[derive(Clone)]
pub(super) struct Target {
    pub(super) number: String,
    pub(super) name: String,
    /// Of lower-case letters, digits, dots and hyphens.
    pub(super) anchor: String,
}

pub(super) type Text = Vec<Span>;

#[derive(Clone)]
pub(super) enum Span {
    Plain(String),
    Code(String),
    Strong(String),
    /// What the schema has no name for.
    Aside(String),
    Comment(String),
    Link(Target),
}

pub(super) struct Table {
    pub(super) columns: Vec<(&'static str, Column)>,
    pub(super) rows: Vec<Row>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    Number,
    /// Indented by the row's depth.
    Name,
    Words,
}

pub(super) struct Row {
    pub(super) depth: usize,
    /// Whether the rows below it are its parts.
    pub(super) is_group: bool,
    /// Each is some lines.
    pub(super) cells: Vec<Vec<Text>>,
}

pub(super) struct Diagram {
    pub(super) columns: usize,
    pub(super) rows: Vec<DiagramRow>,
}

pub(super) struct DiagramRow {
    /// In bits, where every message agrees on it.
    pub(super) offset: Option<usize>,
    pub(super) cells: Vec<Cell>,
}

#[derive(Clone)]
pub(super) struct Cell {
    pub(super) columns: usize,
    pub(super) name: String,
    /// Its row in the table of fields, which stands for it where the name does not fit.
    pub(super) row: Option<usize>,
    pub(super) kind: CellKind,
    pub(super) is_optional: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CellKind {
    Value,
    /// No part of the value.
    Added,
    Padding,
    /// Its width on the page is not its width on the wire.
    NotToScale,
}

impl Table {
    /// Without the columns that no row fills.
    pub(super) fn new(mut columns: Vec<(&'static str, Column)>, mut rows: Vec<Row>) -> Table {
        rows.iter_mut().flat_map(|row| &mut row.cells).for_each(|lines| lines.retain(|line| !line.is_empty()));
        for column in (0..columns.len()).rev() {
            if rows.iter().all(|row| row.cells[column].is_empty()) {
                columns.remove(column);
                rows.iter_mut().for_each(|row| drop(row.cells.remove(column)));
            }
        }
        Table { columns, rows }
    }
}

impl Row {
    pub(super) fn of(cells: impl IntoIterator<Item = Text>) -> Row {
        Row { depth: 0, is_group: false, cells: cells.into_iter().map(|line| vec![line]).collect() }
    }
}

impl Cell {
    /// Its name if that takes no more characters than `room`, or else its number.
    pub(super) fn label(&self, room: usize) -> String {
        let marked = |text: &str| {
            let text = if self.is_optional { format!("[{text}]") } else { text.to_owned() };
            if self.kind == CellKind::NotToScale { format!("~ {text} ~") } else { text }
        };
        let number = self.row.map(|row| row.to_string());
        let row = number.as_ref().map(|number| format!("#{number}"));
        let labels = [Some(marked(&visible(&self.name))), row.as_deref().map(marked), row, number];
        labels.into_iter().flatten().find(|label| label.chars().count() <= room).unwrap_or_default()
    }
}

pub(super) fn plain(text: impl ToString) -> Text {
    vec![Span::Plain(text.to_string())]
}

pub(super) fn code(text: impl ToString) -> Text {
    vec![Span::Code(text.to_string())]
}

/// Words of ours, with names in backticks.
pub(super) fn words(text: &str) -> Text {
    crate::words::pieces(text)
        .map(|(piece, is_code)| if is_code { Span::Code(piece) } else { Span::Plain(piece) })
        .collect()
}

pub(super) fn with_commas(texts: impl IntoIterator<Item = Text>) -> Text {
    texts.into_iter().collect::<Vec<_>>().join(&Span::Plain(", ".to_owned()))
}

/// A character that would reorder or hide the text around it is shown by its code.
pub(super) fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\n' => shown.push('\n'),
            '\t' | '\r' | '\x0C' => shown.push(' '),
            hidden if is_hidden(hidden) => shown.extend(hidden.escape_unicode()),
            other => shown.push(other),
        }
    }
    shown
}
