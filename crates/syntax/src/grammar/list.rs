//! Lists with commas between their entries.

use super::{
    recovery::{expect_past_one, skip_until},
    unclosed::close_brace,
};
use crate::{
    SyntaxKind::{self, *},
    error::quoted,
    kind::TokenSet,
    parser::Parser,
};

pub(super) struct List {
    /// What an entry is called, with its article.
    pub(super) entry: &'static str,
    pub(super) close: SyntaxKind,
    /// Tokens that belong to something around the list, and so end it.
    pub(super) recovery: TokenSet,
    pub(super) may_be_empty: bool,
    /// Whether an entry can start here.
    pub(super) at_entry: fn(&Parser) -> bool,
    /// Whether an entry starts here so plainly that a comma must have been forgotten.
    pub(super) at_sure_entry: fn(&Parser) -> bool,
}

impl List {
    /// `{ entry, entry }`. The entries are read even if the brace is missing.
    pub(super) fn in_braces(&self, p: &mut Parser, entry: impl Fn(&mut Parser)) {
        if expect_past_one(p, LBrace) || (self.at_sure_entry)(p) {
            self.until_close(p, entry);
        }
    }

    /// The entries and the closing token.
    pub(super) fn until_close(&self, p: &mut Parser, entry: impl Fn(&mut Parser)) {
        let open = p.pos().saturating_sub(1);
        self.entries(p, entry);
        if self.close == RBrace { close_brace(p, open) } else { _ = p.expect(self.close) }
    }

    pub(super) fn entries(&self, p: &mut Parser, entry: impl Fn(&mut Parser)) {
        self.entries_before(p, entry, |_| false);
    }

    /// The entries, which also end where `is_outside` holds.
    pub(super) fn entries_before(&self, p: &mut Parser, entry: impl Fn(&mut Parser), is_outside: fn(&Parser) -> bool) {
        if self.at_end(p) && !self.may_be_empty {
            p.expected(self.entry);
        }
        while !self.at_end(p) && !is_outside(p) {
            let start = p.pos();
            if (self.at_entry)(p) {
                entry(p);
            }
            if p.pos() == start {
                p.unexpected(self.entry);
                self.skip_junk(p, start);
                p.eat(Comma);
            } else if !is_outside(p) {
                self.separator(p);
            }
        }
    }

    fn at_end(&self, p: &Parser) -> bool {
        let kind = p.current();
        kind == self.close || kind == Eof || kind == RBrace || self.recovery.contains(kind)
    }

    fn separator(&self, p: &mut Parser) {
        if self.at_end(p) {
            return;
        }
        if !p.at(Comma) && (self.at_sure_entry)(p) {
            let is_plain = p.at_line_start() && p.is_in_step();
            p.error_behind(format!("Expected `,` before {}.", quoted(p.text())));
            if is_plain {
                p.back_in_step();
            }
            return;
        }
        if !p.at(Comma) {
            p.unexpected(&format!("`,` or `{}`", self.close.spelling().unwrap_or_default()));
            self.skip_junk(p, p.pos());
        }
        if !p.eat(Comma) {
            return;
        }
        if p.at(self.close) {
            p.error_behind("Nothing follows this comma. Remove it.".to_owned());
        } else if self.at_end(p) {
            p.expected(self.entry);
        } else if p.at_line_start() && (self.at_entry)(p) {
            p.back_in_step();
        }
    }

    fn skip_junk(&self, p: &mut Parser, start: usize) {
        skip_until(p, |p| p.at(Comma) || self.at_end(p) || (p.pos() > start && (self.at_sure_entry)(p)));
    }
}
