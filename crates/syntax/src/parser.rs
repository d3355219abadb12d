//! The cursor that the grammar drives. It turns tokens into a flat list of [`Event`]s.

mod attempt;
mod marker;
mod report;

use std::borrow::Cow;
use std::cell::Cell;

pub(crate) use self::{attempt::Stop, marker::CompletedMarker, report::Problem};
use crate::{Grammar, SyntaxKind, kind::TokenSet, lexer::Token};

/// The greatest depth of a tree, in nodes. Passes that recurse over one, and rowan's drop, rely on it.
pub const MAX_NESTING: usize = 200;

/// Far more looks at one token than leaving the deepest nesting takes.
const MAX_LOOKS: u32 = 100_000;

#[derive(Clone, Copy)]
pub(crate) enum Event {
    /// `kind` is missing if the node was abandoned. `parent` is the distance to a later `Start` that wraps it, or 0.
    Start {
        kind: Option<SyntaxKind>,
        parent: u32,
    },
    Token(SyntaxKind),
    Finish,
    Skip,
}

pub(crate) struct Parser<'a> {
    text: &'a str,
    /// Copied only if a word is taken for a keyword that it misspells.
    tokens: Cow<'a, [Token]>,
    pub(crate) grammar: Grammar,
    pos: usize,
    /// Tokens from here on read as `Eof`, which keeps recovery inside one item.
    limit: usize,
    /// Where the item that is being recovered starts.
    fence_start: usize,
    events: Vec<Event>,
    problems: Vec<Problem>,
    /// For each open node, the height of its tallest child so far.
    heights: Vec<usize>,
    looks: Cell<u32>,
    reporting: report::Reporting,
    stop: Option<Stop>,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(text: &'a str, tokens: &'a [Token], grammar: Grammar) -> Self {
        Parser {
            text,
            tokens: Cow::Borrowed(tokens),
            grammar,
            pos: 0,
            limit: tokens.len(),
            fence_start: 0,
            events: Vec::new(),
            problems: Vec::new(),
            heights: Vec::new(),
            looks: Cell::new(0),
            reporting: report::Reporting::default(),
            stop: None,
        }
    }

    pub(crate) fn reserve_for_all_tokens(&mut self) {
        self.events.reserve(self.tokens.len() * 4);
    }

    pub(crate) fn finish(self) -> (Vec<Event>, Vec<Problem>) {
        (self.events, self.problems)
    }

    pub(crate) fn pos(&self) -> usize {
        self.pos
    }

    pub(crate) fn current(&self) -> SyntaxKind {
        // The stall guard: a loop that consumes nothing is shown the end, and so ends.
        let looks = self.looks.get();
        debug_assert!(looks < MAX_LOOKS, "the parser is stuck at token {}", self.pos);
        self.looks.set(looks.saturating_add(1));
        if looks < MAX_LOOKS { self.nth(0) } else { SyntaxKind::Eof }
    }

    pub(crate) fn nth(&self, n: usize) -> SyntaxKind {
        if self.pos + n < self.limit { self.kind_at(self.pos + n) } else { SyntaxKind::Eof }
    }

    pub(crate) fn at(&self, kind: SyntaxKind) -> bool {
        self.current() == kind
    }

    pub(crate) fn at_any(&self, set: TokenSet) -> bool {
        set.contains(self.current())
    }

    /// Whether the `n`th token is a name spelled like the contextual `keyword`.
    pub(crate) fn nth_is_word(&self, n: usize, keyword: SyntaxKind) -> bool {
        self.nth(n) == SyntaxKind::Upper && Some(self.text_at(self.pos + n)) == keyword.spelling()
    }

    pub(crate) fn text(&self) -> &'a str {
        self.text_at(self.pos)
    }

    pub(crate) fn at_line_start(&self) -> bool {
        self.indent_at(self.pos).is_some()
    }

    /// By index in the whole input, whatever the limit.
    pub(crate) fn kind_at(&self, index: usize) -> SyntaxKind {
        self.tokens.get(index).map_or(SyntaxKind::Eof, |token| token.kind)
    }

    pub(crate) fn set_kind(&mut self, index: usize, kind: SyntaxKind) {
        self.tokens.to_mut()[index].kind = kind;
    }

    pub(crate) fn text_at(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| &self.text[token.range])
    }

    pub(crate) fn indent_at(&self, index: usize) -> Option<u8> {
        self.tokens.get(index)?.indent
    }

    /// The index of the first token from `from` on that is in `set`, or of the end.
    pub(crate) fn find(&self, from: usize, set: TokenSet) -> usize {
        (from..self.tokens.len()).find(|&index| set.contains(self.kind_at(index))).unwrap_or(self.tokens.len())
    }

    pub(crate) fn bump(&mut self) {
        self.bump_as(self.nth(0));
    }

    /// Consumes a token under another kind: a contextual keyword, or a reserved word that serves as a name.
    pub(crate) fn bump_as(&mut self, kind: SyntaxKind) {
        if self.pos < self.limit {
            self.events.push(Event::Token(kind));
            self.pos += 1;
            self.looks.set(0);
        }
    }

    pub(crate) fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    pub(crate) fn eat_any(&mut self, kinds: &[SyntaxKind]) -> bool {
        kinds.iter().any(|&kind| self.eat(kind))
    }
}
