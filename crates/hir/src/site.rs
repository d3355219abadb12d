//! Places that count tokens, and the source map that turns them into text ranges.

use asnlens_syntax::{NodeOrToken, SyntaxNode, TextRange, TextSize};
use rowan::{GreenNodeData, GreenToken};

use crate::items::is_trivia;
use crate::{Db, File, Item};

/// The tokens `start..end` of an item, not counting comments and white space.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub item: Item,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub file: File,
    pub range: TextRange,
}

impl Span {
    pub fn token(index: u32) -> Span {
        Span { start: index, end: index + 1 }
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    pub fn of(self, item: Item) -> Site {
        Site { item, span: self }
    }
}

impl Site {
    /// Where the tokens stand today. Built-in definitions stand nowhere.
    pub fn locate(self, db: &dyn Db) -> Option<Location> {
        let file = self.item.file(db);
        if file.is_built_in(db) {
            return None;
        }
        let tokens = token_ranges(db, self.item);
        let first = tokens.get(self.span.start as usize).or(tokens.last())?;
        let last = tokens.get((self.span.end as usize).saturating_sub(1)).filter(|_| self.span.end > self.span.start);
        Some(Location { file, range: first.cover(*last.unwrap_or(first)) })
    }

    /// The token under or just before the offset.
    pub fn at(db: &dyn Db, file: File, offset: TextSize) -> Option<Site> {
        let item = crate::item_at(db, file, offset)?;
        let tokens = token_ranges(db, item);
        let index = tokens.partition_point(|token| token.start() <= offset).checked_sub(1)?;
        (offset <= tokens[index].end()).then(|| Span::token(index as u32).of(item))
    }

    /// The tokens as one line, without comments.
    pub fn text(self, db: &dyn Db) -> String {
        let mut text = String::new();
        for token in item_tokens(db, self.item).iter().take(self.span.end as usize).skip(self.span.start as usize) {
            let glued = text.is_empty()
                || text.ends_with(['(', '[', '-', '@'])
                || (text.ends_with('.') && !text.ends_with("..."));
            if !glued && !matches!(token.text(), ")" | "]" | "," | "." | "..") {
                text.push(' ');
            }
            text.push_str(token.text());
        }
        text
    }
}

#[salsa::tracked(returns(deref))]
fn item_tokens(db: &dyn Db, item: Item) -> Vec<GreenToken> {
    let Some(syntax) = crate::items::item_syntax(db, item) else { return Vec::new() };
    let root = SyntaxNode::new_root(syntax.green.clone());
    asnlens_syntax::tokens(&root).map(|token| token.green().to_owned()).collect()
}

#[salsa::tracked(returns(deref), no_eq)]
fn token_ranges(db: &dyn Db, item: Item) -> Vec<TextRange> {
    let mut ranges = Vec::new();
    if let Some(place) = item.place(db) {
        each_token(&place.syntax.green, place.range.start(), &mut |range| ranges.push(range));
    }
    ranges
}

fn each_token(node: &GreenNodeData, mut start: TextSize, visit: &mut impl FnMut(TextRange)) {
    for child in node.children() {
        match child {
            NodeOrToken::Node(node) => each_token(node, start, visit),
            NodeOrToken::Token(token) if !is_trivia(token.kind()) => visit(TextRange::at(start, token.text_len())),
            NodeOrToken::Token(_) => {}
        }
        start += child.text_len();
    }
}

/// Gives the nodes of one tree their spans.
pub(crate) struct SpanMap {
    starts: Vec<TextSize>,
    first: u32,
}

impl SpanMap {
    /// `first` is the index, in its item, of the tree's first token.
    pub(crate) fn new(root: &SyntaxNode, first: u32) -> SpanMap {
        let mut starts = Vec::new();
        each_token(&root.green(), root.text_range().start(), &mut |range| starts.push(range.start()));
        SpanMap { starts, first }
    }

    pub(crate) fn of_range(&self, range: TextRange) -> Span {
        let index = |offset| self.first + self.starts.partition_point(|&start| start < offset) as u32;
        Span { start: index(range.start()), end: index(range.end()) }
    }

    pub(crate) fn ident(&self, name: &impl asnlens_syntax::ast::AstNode) -> crate::expr::Ident {
        let text = name.syntax().first_token().map(|token| token.text().into()).unwrap_or_default();
        crate::expr::Ident { text, span: self.of(name) }
    }

    pub(crate) fn of(&self, node: &impl asnlens_syntax::ast::AstNode) -> Span {
        self.of_range(node.syntax().text_range())
    }
}
