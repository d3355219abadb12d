//! Iterators, each as the list of what it will yield.

use std::rc::Rc;

use super::{Exec, Mode, Outcome, State};
use crate::program::{ITER, OPTION, Op, RANGE};
use crate::term::{Int, Term, index, number, power};
use crate::value::{Place, Seq, Step, Value};

impl Exec<'_, '_> {
    /// What a `for` over the value goes through.
    pub(super) fn items(&mut self, value: &Value) -> Outcome<Seq> {
        let own = self.state.referent(value.clone());
        match (value, &own, own.record().as_deref().map(|record| (record.adt, &record.variants[0].1[..]))) {
            (Value::Mut(place), Value::Seq(seq), _) => {
                let place = self.followed(place.clone());
                Ok(Seq::rule(seq.len, move |at| Value::Mut(place.then(Step::Item(at)))))
            }
            (_, Value::Seq(seq), _) => Ok(Seq { ty: None, len: seq.len, items: seq.items.clone() }),
            (Value::Record(_), _, Some((ITER, [Value::Seq(seq), Value::Int(next, _)]))) => {
                Ok(seq.slice(*next, seq.len - *next))
            }
            (Value::Record(_), _, Some((RANGE, &[Value::Int(start, ty), Value::Int(end, own)]))) => {
                let (start, end) = (self.state.facts.simplify(start), self.state.facts.simplify(end));
                // Rust gives that type to a literal that nothing else decides.
                let is_beyond = |end: Term| end.constant().is_some_and(|end| i32::try_from(end).is_err());
                if ty.or(own).is_none() && (is_beyond(start) || is_beyond(end)) {
                    return self.refuse("a range of literals beyond an `i32`");
                }
                Ok(Seq::rule(self.settled(start.at_most(end)).ite(end - start, 0), move |at| {
                    Value::Int(start + at, ty.or(own))
                }))
            }
            _ => self.refuse("a loop over this value"),
        }
    }

    pub(super) fn iterator_method(
        &mut self,
        own: &Value,
        place: Option<&Place>,
        name: &str,
        args: &[Value],
    ) -> Outcome<Option<Value>> {
        let seq = Rc::new(self.items(own)?);
        let len = seq.len;
        let new = match (name, args) {
            ("len", []) => return Ok(Some(Value::size(len))),
            ("next", []) => {
                if place.is_some_and(|place| self.state.load(place).record().is_some_and(|it| it.adt == RANGE)) {
                    return self.refuse("`next` of a range that has a name");
                }
                let is_some = !len.at_most(0);
                if let Some(next) = place.map(|place| place.then(Step::Field(0, 1))) {
                    let at = self.int(&Value::Mut(next.clone()))?;
                    self.state.store(&next, Value::size(at + self.settled(is_some).ite(1, 0)));
                }
                return Ok(Some(Value::option(is_some, seq.get(number(0)))));
            }
            // These would move an iterator that has a name.
            ("all" | "any" | "position" | "find_map", [test]) if place.is_none() => {
                return self.search(&seq, name, test).map(Some);
            }
            ("eq", [other]) => {
                let other = self.items(other)?.into();
                return self.compare(Op::Eq, &Value::Seq(seq), &other).map(|equals| Some(Value::Bool(equals)));
            }
            ("copied" | "into_iter", []) => seq.slice(number(0), len),
            ("enumerate", []) => Seq::rule(len, move |at| Value::tuple(vec![Value::size(at), seq.get(at)])),
            ("rev", []) => Seq::rule(len, move |at| seq.get(len - 1 - at)),
            ("take", [count]) => {
                let count = self.state.facts.simplify(self.int(count)?);
                let is_all = self.proves(len.at_most(count));
                seq.slice(number(0), if is_all { len } else { len.least(count) })
            }
            ("zip", [other]) => {
                let other = self.items(other)?;
                let len = self.settled(len.at_most(other.len)).ite(len, other.len);
                Seq::rule(len, move |at| Value::tuple(vec![seq.get(at), other.get(at)]))
            }
            ("chain", [other]) => self.items(other).map(|other| {
                let whole = len + other.len;
                seq.spliced(len, Rc::new(other), whole)
            })?,
            _ => return Ok(None),
        };
        Ok(Some(Value::iter(new)))
    }

    /// Runs code that changes nothing for an arbitrary index below `count`, and keeps what it assumes.
    pub(super) fn for_any(
        &mut self,
        count: Term,
        body: impl FnOnce(&mut Self, Term) -> Outcome<Value>,
    ) -> Outcome<Value> {
        let (before, at) = (self.state.clone(), self.enter_loop()?);
        self.state.facts.assume(at.below(count));
        let start = self.state.facts.path.len();
        let value = body(self, at);
        self.loops.indices.pop();
        let (value, after) = (value?, std::mem::replace(&mut self.state, before));
        self.refuse_changes(&self.state, &after)?;
        self.assume(at.below(count).implies(Term::all(after.facts.path[start..].iter().copied())));
        Ok(value)
    }

    /// A search is run on every item, in any order, which is right only while it has no effect.
    fn refuse_changes(&self, before: &State, after: &State) -> Outcome<()> {
        let is_same = before.slots.iter().zip(&after.slots).all(|(old, new)| old.is_identical(new));
        if is_same { Ok(()) } else { self.refuse("a search that changes a variable") }
    }

    fn known_items(&self, seq: &Seq) -> Option<Vec<Value>> {
        let len = seq.len.small().filter(|_| self.mode == Mode::Concrete);
        seq.list().or_else(|| len.map(|len| (0..len).map(|at| seq.get(number(at))).collect()))
    }

    fn search(&mut self, seq: &Seq, name: &str, test: &Value) -> Outcome<Value> {
        let verdict = |this: &mut Self, item: Value| {
            let paths = this.apply(test, vec![item])?;
            this.join(paths)
        };
        let is_hit = |this: &Self, verdict: &Value| match verdict.record() {
            Some(record) if record.adt == OPTION => Ok(record.tag.equals(1)),
            _ => this.truth(verdict).map(|truth| if name == "all" { !truth } else { truth }),
        };
        let (first, found) = if let Some(items) = self.known_items(seq) {
            let mut hit = (seq.len, Value::Unset);
            for (at, item) in items.into_iter().enumerate().rev() {
                let (before, verdict) = (self.state.clone(), verdict(self, item)?);
                self.refuse_changes(&before, &self.state)?;
                let is_hit = is_hit(self, &verdict)?;
                hit = (is_hit.ite(at, hit.0), Value::choose(is_hit, || verdict, || hit.1));
            }
            hit
        } else {
            let (depth, verdict) =
                (self.loops.indices.len(), self.for_any(seq.len, |this, at| verdict(this, seq.get(at)))?);
            let (at, first, is_hit) =
                (index(depth), self.fresh("first", (Int::ZERO, power(64))), is_hit(self, &verdict)?);
            let is_early = at.below(first).implies(!is_hit);
            self.assume(first.at_most(seq.len) & is_early & first.below(seq.len).implies(is_hit.with(&[(at, first)])));
            self.instantiate(depth, first, at.below(seq.len) & is_hit);
            for (_, earlier) in self.loops.witnesses.clone().into_iter().filter(|(own, _)| *own == depth) {
                self.assume(is_early.with(&[(at, earlier)]));
            }
            self.loops.witnesses.extend((!self.loops.is_dry).then_some((depth, first)));
            (first, verdict.with(&[(at, first)]))
        };
        let is_found = first.below(seq.len);
        Ok(match name {
            "all" => Value::Bool(!is_found),
            "any" => Value::Bool(is_found),
            "position" => Value::option(is_found, Value::size(first)),
            _ => Value::option(
                is_found,
                found.record().and_then(|some| some.fields(1)?.first().cloned()).unwrap_or_default(),
            ),
        })
    }
}
