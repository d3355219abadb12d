//! Running a rule on trial, or fenced in.

use super::{MAX_NESTING, Parser, report::Reporting};
use crate::{
    SyntaxKind::{self, *},
    error::NESTING_TOO_DEEP,
};

/// Why a rule was cut short, and at which token.
#[derive(Clone, Copy)]
pub(crate) enum Stop {
    Mistake(usize),
    TooDeep(usize),
}

#[derive(Clone, Copy)]
struct Checkpoint {
    pos: usize,
    events: usize,
    problems: usize,
}

impl Parser<'_> {
    /// Shows the running rule the end of the input, so that it returns.
    pub(super) fn halt(&mut self, stop: Stop) {
        self.stop.get_or_insert(stop);
        self.limit = self.pos;
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint { pos: self.pos, events: self.events.len(), problems: self.problems.len() }
    }

    fn rewind(&mut self, to: Checkpoint) {
        self.pos = to.pos;
        self.events.truncate(to.events);
        self.problems.truncate(to.problems);
        self.looks.set(0);
    }

    /// Runs `rule` on its own budget of nesting, and restores the state around it.
    fn isolated(&mut self, limit: usize, reporting: Reporting, rule: impl FnOnce(&mut Self)) -> Option<Stop> {
        let outer = (self.limit, self.reporting, self.stop.take());
        let heights = (!self.heights.is_empty()).then(|| std::mem::take(&mut self.heights));
        (self.limit, self.reporting) = (limit.min(self.tokens.len()), reporting);
        rule(self);
        let stop = self.stop;
        (self.limit, self.reporting, self.stop) = outer;
        if let Some(heights) = heights {
            self.heights = heights;
        }
        stop
    }

    /// Runs `rule` up to its first mistake. If there is one, undoes everything and returns its token.
    pub(crate) fn attempt(&mut self, rule: impl FnOnce(&mut Self)) -> Result<(), usize> {
        let start = self.checkpoint();
        let Some(Stop::Mistake(at) | Stop::TooDeep(at)) = self.isolated(self.limit, Reporting::Trial, rule) else {
            return Ok(());
        };
        self.rewind(start);
        Err(at)
    }

    /// Whether `rule` would run without any error. Consumes nothing.
    pub(crate) fn would_parse(&mut self, rule: impl FnOnce(&mut Self)) -> bool {
        let start = self.checkpoint();
        let is_clean = self.attempt(rule).is_ok() && self.problems[start.problems..].iter().all(|it| it.is_warning);
        self.rewind(start);
        is_clean
    }

    /// Runs `rule` with recovery on the tokens before `end`. If they nest too deeply, runs `instead`.
    pub(crate) fn fenced(&mut self, end: usize, rule: impl FnOnce(&mut Self), instead: impl FnOnce(&mut Self)) {
        // With a bracket missing, whatever follows the first error is likely to be its echo.
        let reporting = if self.is_balanced(end) { Reporting::default() } else { Reporting::FirstOnly };
        self.fence_start = self.pos;
        self.bounded(end, reporting, rule, instead);
    }

    /// Runs `rule` with recovery, and consumes nothing if it nests too deeply.
    pub(crate) fn unfenced(&mut self, rule: impl FnOnce(&mut Self)) {
        self.bounded(self.limit, Reporting::FirstOnly, rule, |_| {});
    }

    fn bounded(
        &mut self,
        end: usize,
        reporting: Reporting,
        rule: impl FnOnce(&mut Self),
        instead: impl FnOnce(&mut Self),
    ) {
        let start = self.checkpoint();
        if let Some(Stop::TooDeep(at)) = self.isolated(end, reporting, rule) {
            self.rewind(start);
            let message =
                format!("This nests more than {MAX_NESTING} levels deep. Give an inner part a name of its own.");
            self.note(at.min(end.saturating_sub(1)), NESTING_TOO_DEEP, message);
            self.isolated(end, Reporting::Silent, instead);
        }
    }

    fn is_balanced(&self, end: usize) -> bool {
        let count = |kind: SyntaxKind| (self.pos..end).filter(|&index| self.kind_at(index) == kind).count();
        [(LBrace, RBrace), (LParen, RParen), (LBracket, RBracket)]
            .iter()
            .all(|&(open, close)| count(open) == count(close))
    }
}
