//! Loops. One whose count is known to be small runs to its end; any other is proved by induction.
//!
//! The body runs once, for the arbitrary index of its depth. What it assumes then holds for every index below the
//! count, and stays on the path as an implication.

pub(super) mod carried;
pub(super) mod guesses;
pub(super) mod induction;

use std::collections::BTreeMap;

use asnlens_runtime::interface::Primitive;

use std::rc::Rc;

use crate::exec::loops::carried::Carried;
use crate::exec::{Exec, Mode, Outcome, Paths, State, Stop};
use crate::program::{At, Expr, Pat, RESULT};
use crate::read::CODEC;
use crate::report::Kind;
use crate::term::{FALSE, Int, Node, TRUE, Term, index, number, power};
use crate::value::{Seq, Value};

/// A loop of the runtime with at most this count is run to its end, also where the count is unknown.
pub const FEW: usize = 40;
/// The most iterations that are run one by one.
const MAX_RUN: usize = 600;
const MAX_DEPTH: usize = 30;

pub(in crate::exec) struct Loop<'p> {
    /// Of a `for`.
    items: Option<(&'p Pat, Rc<Seq>)>,
    body: &'p Expr,
    at: At,
}

/// The loops around the code that is running.
#[derive(Default)]
pub(super) struct Loops {
    /// For each: its index, and the length of the path before it.
    pub(super) indices: Vec<(Term, usize)>,
    /// The indices that searches found, with their depths.
    pub(super) witnesses: Vec<(usize, Term)>,
    /// The items that were done, and all the items, when the loop of each depth last came to a count.
    pub(super) run_marks: BTreeMap<usize, (Term, Term)>,
    /// A dry run only finds out what a loop changes.
    pub(super) is_dry: bool,
}

impl Loop<'_> {
    pub(in crate::exec) fn count(&self) -> Option<Term> {
        self.items.as_ref().map(|(_, seq)| seq.len)
    }
}

/// Where one iteration leads, but for its `return`s.
struct Iteration {
    next: Option<State>,
    breaks: Paths,
}

impl<'p> Exec<'p, '_> {
    pub(in crate::exec) fn enter_loop(&mut self) -> Outcome<Term> {
        let depth = self.loops.indices.len();
        if self.state.pinned >> depth != 0 || depth > MAX_DEPTH {
            return self.refuse("a loop after an early exit from another, or this deep in others,");
        }
        self.loops.indices.push((index(depth), self.state.facts.path.len()));
        Ok(index(depth))
    }

    fn iterate(&mut self, own: &Loop<'p>, at: Term) -> Outcome<Iteration> {
        let (slots, outer) = (
            self.state.slots.len(),
            (std::mem::take(&mut self.calls.frame.breaks), std::mem::take(&mut self.calls.frame.continues)),
        );
        let ends = Stop::caught(self.scoped(|this| {
            if let Some((pat, seq)) = &own.items {
                this.bind(pat, &seq.get(at))?;
            }
            this.paths(own.body)
        }));
        let (mut breaks, mut continues) = (
            std::mem::replace(&mut self.calls.frame.breaks, outer.0),
            std::mem::replace(&mut self.calls.frame.continues, outer.1),
        );
        breaks.iter_mut().chain(&mut continues).for_each(|(state, _)| state.slots.truncate(slots));
        continues.extend(ends?);
        self.reach(own.at);
        Ok(Iteration { next: self.join(continues).ok().map(|_| std::mem::take(&mut self.state)), breaks })
    }

    /// An iteration that leaves nothing behind.
    pub(in crate::exec) fn rehearse(&mut self, own: &Loop<'p>, at: Term) -> Outcome<Option<State>> {
        let (was_dry, returns) = (std::mem::replace(&mut self.loops.is_dry, true), self.calls.frame.returns.len());
        let iteration = self.iterate(own, at);
        self.loops.is_dry = was_dry;
        self.calls.frame.returns.truncate(returns);
        Ok(iteration?.next)
    }

    pub(in crate::exec) fn for_loop(
        &mut self,
        pat: &'p Pat,
        items: &Value,
        body: &'p Expr,
        has_break: bool,
        at: At,
    ) -> Outcome<Paths> {
        let seq = Rc::new(self.items(items)?);
        let (count, is_listed) = (seq.len, seq.list().is_some());
        let own = Loop { items: Some((pat, seq.clone())), body, at };
        let most = if self.mode == Mode::Following && !self.loops.is_dry { MAX_RUN } else { FEW };
        if self.mode == Mode::Concrete
            || has_break
            || is_listed
            || at.file != CODEC && count.small().is_some_and(|count| count <= most)
        {
            return self.unroll(&own);
        }
        if at.file == CODEC || !self.proves(count.at_most(FEW)) {
            return self.induct(&own, count);
        }
        // With a case for each count, every position and power in the loop is a constant.
        let mut ends = Vec::new();
        if self.loops.indices.is_empty()
            && self.calls.stack.last().is_some_and(|id| self.program.functions[*id].name == Primitive::Digits.name())
        {
            self.codec.digit_counts.push(count);
        }
        for known in 0..=FEW {
            let (case, rest) = self.fork(count.equals(known));
            if let Some(state) = case {
                self.state = state;
                let (seq, facts) = (seq.clone(), self.state.facts.clone());
                let items = Seq::rule(number(known), move |at| match seq.get(at) {
                    Value::Int(term, ty) => Value::Int(facts.pinned(term), ty),
                    other => other,
                });
                if !self.is_dead() {
                    ends.extend(Stop::caught(self.unroll(&Loop { items: Some((pat, Rc::new(items))), body, at }))?);
                }
            }
            let Some(state) = rest else { break };
            self.state = state;
            if known % 4 == 3 && self.is_dead() {
                break;
            }
        }
        self.join(ends).and_then(|value| self.one(value))
    }

    fn unroll(&mut self, own: &Loop<'p>) -> Outcome<Paths> {
        let (mut exits, returns) = (Vec::new(), self.calls.frame.returns.len());
        let is_fixed = own.count().and_then(Term::small).is_some();
        for done in 0.. {
            let (more, ended) = self.fork(own.count().map_or(!FALSE, |count| number(done).below(count)));
            exits.extend(ended.map(|state| (state, Value::unit())));
            let Some(state) = more else { break };
            self.state = state;
            let may_be_over = !is_fixed || self.mode == Mode::Following && self.calls.frame.returns.len() > returns;
            if self.mode != Mode::Concrete && done > 0 && may_be_over && self.is_dead() {
                break;
            }
            if self.mode != Mode::Concrete && done > if is_fixed { MAX_RUN } else { 2 * FEW } {
                return self.refuse("a `for` with a `break` that can run this long");
            }
            if own.at.file == CODEC && self.mode == Mode::Accepting {
                self.look_ahead(done);
            }
            let iteration = self.iterate(own, number(done))?;
            exits.extend(iteration.breaks);
            let Some(state) = iteration.next else { break };
            self.state = state;
        }
        self.join(exits).and_then(|value| self.one(value))
    }

    /// A search for a terminator looks at the items after that of the loop around it.
    fn look_ahead(&mut self, by: usize) {
        if let Some(&(at, _)) = self.loops.indices.last() {
            self.instantiate(self.loops.indices.len() - 1, at + by, TRUE);
        }
    }

    /// Runs the body at the arbitrary index, where `is_reached` holds. Returns what holds if the loop goes on.
    fn step(&mut self, own: &Loop<'p>, carried: &mut [Carried], is_reached: Term) -> Outcome<(Term, Paths)> {
        let (entry, at) = (self.state.clone(), self.enter_loop()?);
        self.state.pinned |= 1 << (self.loops.indices.len() - 1);
        self.state.facts.assume(is_reached);
        let start = self.state.facts.path.len();
        self.arrive(carried, at);
        let before = self.state.clone();
        let iteration = self.iterate(own, at)?;
        let mut goes_on = FALSE;
        if let Some(state) = iteration.next {
            self.state = state;
            self.leave(carried, &before, at, own.count().is_none())?;
            goes_on = Term::all(self.state.facts.path[start..].iter().copied());
        }
        self.loops.indices.pop();
        self.state = entry;
        Ok((goes_on, iteration.breaks))
    }

    fn induct(&mut self, own: &Loop<'p>, count: Term) -> Outcome<Paths> {
        let (mut carried, _) = self.carried(own)?.unwrap_or_default();
        let (at, returns) = (index(self.loops.indices.len()), self.calls.frame.returns.len());
        let (goes_on, _) = self.step(own, &mut carried, at.below(count))?;
        let is_failure =
            |value: &Value| value.record().is_some_and(|record| record.adt == RESULT && record.tag == number(1));
        if !self.calls.frame.returns[returns..].iter().all(|(_, value)| is_failure(value)) {
            self.free_exits(returns, count, goes_on, self.beginnings(&carried));
        }
        self.finish(&carried, count, goes_on, false);
        self.one(Value::unit())
    }

    /// More loops may follow a `return` that is no failure. So its iteration gets a name, and the index is free again.
    fn free_exits(&mut self, from: usize, count: Term, goes_on: Term, beginnings: Term) {
        let (at, last) = (index(self.loops.indices.len()), self.fresh("#exit", (Int::ZERO, power(64))));
        let (changes, is_early, shared) = ([(at, last)], last.below(count), self.state.facts.path.len());
        for (state, value) in &mut self.calls.frame.returns[from..] {
            let inside = Term::all(state.facts.path[shared..].iter().copied()).with(&changes);
            state.facts.truncate(shared);
            [is_early, beginnings & at.below(last).implies(goes_on), inside]
                .into_iter()
                .for_each(|fact| state.facts.assume(fact));
            state.slots.iter_mut().chain([value]).for_each(|value| *value = value.with(&changes));
            (state.is_starved, state.pinned) = (state.is_starved.with(&changes), self.state.pinned);
        }
        self.state.facts.assume(!is_early);
    }

    /// A `loop` or a `while`. Its count is of the iterations that run to their end.
    pub(in crate::exec) fn open_loop(&mut self, body: &'p Expr, at: At) -> Outcome<Paths> {
        let own = Loop { items: None, body, at };
        if self.mode == Mode::Concrete {
            return self.unroll(&own);
        }
        let Some((mut carried, known)) = self.carried(&own)? else { return self.unroll(&own) };
        let (at, returns) = (index(self.loops.indices.len()), self.calls.frame.returns.len());
        let count = known.unwrap_or_else(|| self.fresh("count", (Int::ZERO, power(64))));
        let conditions = self.findings.conditions.len();
        // A count that is the encoder's has to be proved right. Any other is right by its meaning.
        let (goes_on, breaks) =
            self.step(&own, &mut carried, if known.is_some() { at.below(count) } else { at.at_most(count) })?;
        let (entry, early, inside) =
            (self.state.clone(), self.calls.frame.returns.split_off(returns), self.findings.conditions.len());
        for (state, _) in breaks.into_iter().chain(early).filter(|_| known.is_some()) {
            self.state = state;
            self.demand(Kind::RoundTrip, FALSE, "the decoder ends the list before its last item");
        }
        self.state = entry;
        self.finish(&carried, count, goes_on, true);
        // A loop that stops at a certain count cannot have gone past it.
        for term in Term::walk(&[goes_on]) {
            if let Node::Equals(of, limit) = &term.info().node
                && *of == at
            {
                let limit = number(limit.clone());
                let is_passed = limit.below(at).implies(goes_on.with(&[(at, limit)]));
                self.findings.conditions[conditions..inside]
                    .iter_mut()
                    .for_each(|one| one.violation = one.violation & is_passed);
                self.instantiate(self.loops.indices.len(), limit, at.below(count));
            }
        }
        self.loops.indices.push((count, self.state.facts.path.len()));
        let was_dry = self.loops.is_dry;
        self.loops.is_dry |= known.is_none();
        let last = self.iterate(&own, count);
        self.loops.indices.pop();
        let last = last?;
        if let Some(state) = last.next {
            self.state = state;
            self.demand(Kind::RoundTrip, FALSE, "the decoder goes on after the last item");
        }
        self.loops.is_dry = was_dry;
        self.join(last.breaks).and_then(|value| self.one(value))
    }
}
