//! Reporting mistakes, and keeping quiet about their echoes.

use super::{Parser, Stop};
use crate::{
    Grammar, SyntaxKind,
    error::{INVALID_NAME, NONSTANDARD_SYNTAX, SYNTAX_ERROR, quoted},
};

/// An error on a token, by index.
pub(crate) struct Problem {
    pub(crate) token: usize,
    pub(crate) code: &'static str,
    pub(crate) message: String,
    pub(crate) is_warning: bool,
    pub(crate) replacement: Option<String>,
}

/// What the next mistake does.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Reporting {
    /// It halts the rule.
    Trial,
    #[default]
    Ready,
    /// Nothing, until a list gets back into step.
    OutOfStep,
    /// It is reported, and no other is.
    FirstOnly,
    Silent,
}

impl Parser<'_> {
    /// Reports a mistake that leaves the structure clear, such as a name in the wrong case.
    pub(crate) fn note(&mut self, token: usize, code: &'static str, message: String) {
        if !matches!(self.reporting, Reporting::OutOfStep | Reporting::Silent) {
            self.problems.push(Problem { token, code, message, is_warning: false, replacement: None });
        }
    }

    /// The same, with the text that mends the mistake when it replaces the token.
    pub(crate) fn note_with_fix(&mut self, token: usize, code: &'static str, message: String, replacement: String) {
        let index = self.problems.len();
        self.note(token, code, message);
        if let Some(noted) = self.problems.get_mut(index) {
            noted.replacement = Some(replacement);
        }
    }

    pub(crate) fn warn(&mut self, token: usize, message: String) {
        self.problems.push(Problem { token, code: NONSTANDARD_SYNTAX, message, is_warning: true, replacement: None });
    }

    /// Reports what X.680 forbids and asn1scc accepts.
    pub(crate) fn nonstandard(&mut self, message: &str) {
        match self.grammar {
            Grammar::Asn1 => self.note(self.pos, SYNTAX_ERROR, message.to_owned()),
            Grammar::Asn1scc | Grammar::Acn => self.warn(self.pos, message.to_owned()),
        }
    }

    /// Reports a mistake after which the parser has to guess.
    pub(crate) fn error_at(&mut self, token: usize, message: String) {
        self.reporting = match self.reporting {
            Reporting::Trial => return self.halt(Stop::Mistake(self.pos)),
            Reporting::OutOfStep | Reporting::Silent => return,
            Reporting::Ready => Reporting::OutOfStep,
            Reporting::FirstOnly => Reporting::Silent,
        };
        // A name in the wrong case just before was most likely no name at all.
        while self
            .problems
            .pop_if(|it| it.code == INVALID_NAME && it.token >= self.fence_start && it.token + 3 >= self.pos)
            .is_some()
        {}
        if !self.tokens.get(token).is_some_and(|it| it.is_excused) {
            self.problems.push(Problem { token, code: SYNTAX_ERROR, message, is_warning: false, replacement: None });
        }
    }

    /// Reports a mistake on the current token, or on the last one at the end.
    pub(crate) fn error(&mut self, message: String) {
        self.error_at(self.pos.min(self.limit.saturating_sub(1)), message);
    }

    /// Reports a mistake on the token just consumed.
    pub(crate) fn error_behind(&mut self, message: String) {
        self.error_at(self.pos.saturating_sub(1), message);
    }

    /// Reports that `what` is missing. At a line's end, that is the line to look at, not the next.
    pub(crate) fn expected(&mut self, what: &str) {
        if self.pos > 0 && (self.pos >= self.limit || self.at_line_start()) {
            self.expected_after(self.pos - 1, what);
        } else {
            self.unexpected(what);
        }
    }

    pub(crate) fn expected_after(&mut self, token: usize, what: &str) {
        let last = quoted(self.text_at(token));
        let message = if last == what {
            format!("Expected another {what} after this one.")
        } else {
            format!("Expected {what} after {last}.")
        };
        self.error_at(token, message);
    }

    /// Reports that the current token stands where `what` belongs.
    pub(crate) fn unexpected(&mut self, what: &str) {
        let found = if self.pos < self.limit { format!(", found {}", quoted(self.text())) } else { String::new() };
        self.error(format!("Expected {what}{found}."));
    }

    pub(crate) fn expect(&mut self, kind: SyntaxKind) -> bool {
        let found = self.eat(kind);
        if !found {
            self.expected(&quoted(kind.spelling().unwrap_or_default()));
        }
        found
    }

    /// Says that the parser knows again where it is, so that the next mistake is a new one.
    pub(crate) fn back_in_step(&mut self) {
        if self.reporting == Reporting::OutOfStep {
            self.reporting = Reporting::Ready;
        }
    }

    pub(crate) fn is_on_trial(&self) -> bool {
        self.reporting == Reporting::Trial
    }

    pub(crate) fn is_in_step(&self) -> bool {
        matches!(self.reporting, Reporting::Trial | Reporting::Ready | Reporting::FirstOnly)
    }
}
