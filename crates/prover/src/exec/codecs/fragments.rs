//! The contract of `count_before`, which the laws of `models/laws.rs` that start with `counts_` prove.
//!
//! It hides the arithmetic of fragments behind two functions, of which it gives the few facts that a loop needs.

use asnlens_runtime::interface::fields;

use crate::exec::codecs::contracts::{failure, ok};
use crate::exec::{Exec, Mode, Outcome, Paths, Written, room};
use crate::program::Ty;
use crate::report::Kind;
use crate::term::{Int, Node, TRUE, Term, apply, number, power};
use crate::value::{Place, Value};

const FRAGMENT: usize = 16384;
/// What an event is of, if it is the count before so many items. Its value is all the items.
pub const COUNT: &str = "#count";

/// A function that is 0 where nothing is done.
fn from_start(name: &str, done: Term, all: Term) -> Term {
    let at = |done: Term| apply(name, &[done, all], (Int::ZERO, power(64)));
    at(done) - at(number(0))
}

/// The bits of the counts before the first `done` of `all` items.
pub fn count_bits(done: Term, all: Term) -> Term {
    from_start("#bits of counts", done, all)
}

/// The items that those counts announce.
pub fn announced(done: Term, all: Term) -> Term {
    from_start("#announced", done, all)
}

/// The bits of all the counts of so many items.
pub fn all_count_bits(all: Term) -> Term {
    let fragment = Int::from(FRAGMENT);
    (all.over(&fragment) + 3).over(&4.into()).times(&8.into()) + all.modulo(&fragment).below(128).ite(8, 16)
}

impl Exec<'_, '_> {
    /// The items that each iteration does, if `done` is what the innermost loop has done.
    fn stride_of(&self, done: Term) -> Option<usize> {
        let (at, _) = self.loops.indices.last().filter(|(at, _)| matches!(at.info().node, Node::Index(_)))?;
        [1, FRAGMENT].into_iter().find(|&stride| done == at.times(&stride.into()))
    }

    /// Takes note of what holds of the count after `done` items. Returns how many are done at the next.
    fn pass_count(&mut self, done: Term, all: Term) -> Term {
        let (stride, fragment) = (self.stride_of(done), Int::from(FRAGMENT));
        let next = done + stride.unwrap_or(1);
        let is_last = done.equals(all) | done.equals(all.over(&fragment).times(&fragment));
        let is_allowed = if stride.is_some() { next.at_most(all) } else { is_last };
        self.demand(Kind::Contract, is_allowed, "a count stands neither before an item nor after the last fragment");
        let (before, bits) = (announced(done, all), count_bits(next, all));
        let is_short = all.below(128).implies(bits.equals(8));
        self.assume((bits - count_bits(done, all)).within(&(Int::ZERO, 16.into())) & is_short & done.at_most(before));
        self.assume(!count_bits(done, all).below(0));
        let after = announced(next, all);
        if stride.is_some() {
            self.loops.run_marks.insert(self.loops.indices.len(), (done, all));
            self.assume(before.at_most(after) & next.at_most(after) & after.at_most(all));
        } else {
            self.assume(before.at_most(all) & after.equals(all) & bits.equals(all_count_bits(all)));
            self.assume(done.at_most(all) & all.below(done + FRAGMENT));
        }
        next
    }

    /// `None` where the code has to be entered.
    pub(in crate::exec) fn count_contract(&mut self, owner: &str, args: &[Value]) -> Outcome<Option<Paths>> {
        match (owner, args) {
            ("Output", [Value::Mut(output), done, all, Value::Bool(is_aligned), field])
                if !*is_aligned == TRUE
                    && let Ok(position) = self.field_of(output, crate::exec::OUTPUT_WRITTEN) =>
            {
                let (done, all) = (self.int(done)?, self.int(all)?);
                let (bits, what) = (self.bits_of_count(done, all), Written::Value(COUNT.into(), done));
                self.write_counts((output, &position), bits, (what, all), field).map(Some)
            }
            ("Counter", [counter, done, all, Value::Bool(is_aligned)]) if !*is_aligned == TRUE => {
                let bits = self.bits_of_count(self.int(done)?, self.int(all)?);
                let ty = Ty::Adt(self.adt("Counter")?, Vec::new());
                self.call_named(&ty, "skip", vec![counter.clone(), Value::size(bits)]).map(Some)
            }
            ("Input", [Value::Mut(input), Value::Mut(runs), Value::Bool(is_aligned), _])
                if !*is_aligned == TRUE && self.is_following() =>
            {
                self.read_count(input, runs).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn bits_of_count(&mut self, done: Term, all: Term) -> Term {
        count_bits(self.pass_count(done, all), all) - count_bits(done, all)
    }

    pub(in crate::exec) fn write_counts(
        &mut self,
        (output, position): (&Place, &Place),
        width: Term,
        (what, all): (Written, Term),
        field: &Value,
    ) -> Outcome<Paths> {
        let start = self.int(&Value::Mut(position.clone()))?;
        let fits = (start + width).at_most(room());
        if self.mode == Mode::Accepting {
            self.assume(fits);
        }
        let write = |this: &mut Self| {
            this.record(start, width, what, all);
            this.state.store(position, Value::size(start + width));
            this.one(ok(Value::unit()))
        };
        self.branch(fits, write, |this| {
            this.state.is_starved = TRUE;
            let kinds = this.adt("ErrorKind")?;
            let kind = this.program.adts[kinds].variants.iter().position(|kind| kind.name == "ShortBuffer");
            let Some(kind) = kind else { return this.refuse("a runtime without `ShortBuffer`") };
            let args = vec![this.state.load(output), Value::variant(kinds, kind, Vec::new()), field.clone()];
            let errors = this.call_named(&Ty::Adt(this.adt("Output")?, Vec::new()), "error", args)?;
            this.each(errors, |this, error| this.one(failure(error)))
        })
    }

    fn read_count(&mut self, input: &Place, runs: &Place) -> Outcome<Paths> {
        let (position, done) = (self.field_of(input, fields::INPUT_POSITION)?, self.int_at(runs, fields::RUNS_DONE)?);
        let all = self.find_next(&position, &Written::Value(COUNT.into(), done), number(0))?.value;
        let (next, before) = (self.pass_count(done, all), announced(done, all));
        let end = self.int(&Value::Mut(position.clone()))? + count_bits(next, all) - count_bits(done, all);
        let (is_inside, is_in_step) = (
            end.at_most(self.int_at(input, fields::INPUT_END)?),
            self.int_at(runs, fields::RUNS_ANNOUNCED)?.equals(before),
        );
        self.demand(Kind::RoundTrip, is_inside, "the decoder's input ends inside a count");
        self.demand(Kind::RoundTrip, is_in_step, "the decoder expects other items than were announced");
        self.assume(is_inside);
        self.state.store(&position, Value::size(end));
        let after = if self.stride_of(done).is_some() { announced(next, all) } else { all };
        self.field_of(runs, fields::RUNS_ANNOUNCED).map(|place| self.state.store(&place, Value::size(after)))?;
        self.one(ok(Value::size(after - before)))
    }
}
