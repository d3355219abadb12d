//! Patterns and `match`.

use super::{Exec, Outcome, Paths, Stop};
use crate::program::{Arm, Name, Op, Pat};
use crate::term::{FALSE, TRUE, Term, number};
use crate::value::{Step, Value};

type Bindings = Vec<(Name, Value)>;

impl<'p> Exec<'p, '_> {
    /// A part of a value. That of a mutable reference is one too.
    pub(super) fn part(&mut self, whole: &Value, step: Step) -> Value {
        let mut whole = whole.clone();
        while let Value::Mut(place) = &whole {
            match self.state.load(place) {
                inner @ Value::Mut(_) => whole = inner,
                _ => return Value::Mut(place.then(step)),
            }
        }
        let place = self.state.allocate(whole);
        let part = self.state.load(&place.then(step));
        self.state.slots.pop();
        part
    }

    /// When the value matches.
    pub(super) fn test(&mut self, pat: &'p Pat, value: &Value, bindings: &mut Bindings) -> Outcome<Term> {
        Ok(match pat {
            Pat::Any => TRUE,
            Pat::Bind(name, inner) => {
                bindings.push((name.clone(), value.clone()));
                self.test(inner, value, bindings)?
            }
            Pat::Equals(expected) => {
                let expected = self.value(expected)?;
                self.compare(Op::Eq, value, &expected)?
            }
            Pat::Range(start, end, is_closed) => {
                let mut tests = Vec::new();
                for (end, op) in [(start, Op::Ge), (end, if *is_closed { Op::Le } else { Op::Lt })] {
                    let Some(end) = end else { continue };
                    let end = self.value(end)?;
                    tests.push(self.compare(op, value, &end)?);
                }
                Term::all(tests)
            }
            Pat::Variant(adt, variant, fields) => {
                let Some(record) = self.state.referent(value.clone()).record().filter(|record| record.adt == *adt)
                else {
                    return self.refuse(format!("this value as a `{}`", self.program.adts[*adt].name()));
                };
                let mut tests = vec![record.tag.equals(*variant)];
                if tests[0] == FALSE || record.fields(*variant).is_none() {
                    return Ok(FALSE);
                }
                for (name, pat) in fields {
                    let Some(at) = self.field_number(*adt, *variant, name) else {
                        return self.refuse(format!("the field `{name}`"));
                    };
                    let part = self.part(value, Step::Field(*variant, at));
                    tests.push(self.test(pat, &part, bindings)?);
                }
                Term::all(tests)
            }
            Pat::Slice(pats, rest) => {
                let len = self.seq(value)?.len;
                let mut tests = vec![if rest.is_some() { !len.below(pats.len() - 1) } else { len.equals(pats.len()) }];
                if tests[0] == FALSE {
                    return Ok(FALSE);
                }
                for (at, pat) in pats.iter().enumerate() {
                    let step = match *rest {
                        Some(rest) if at == rest => Step::Slice(number(at), len - (pats.len() - 1)),
                        Some(rest) if at > rest => Step::Item(len - (pats.len() - at)),
                        _ => Step::Item(number(at)),
                    };
                    let part = self.part(value, step);
                    tests.push(self.test(pat, &part, bindings)?);
                }
                Term::all(tests)
            }
            Pat::Or(cases) => {
                let mut own = Vec::new();
                let tests = cases.iter().map(|case| self.test(case, value, &mut own)).collect::<Outcome<Vec<_>>>()?;
                if !own.is_empty() {
                    return self.refuse("a binding in a pattern with `|`");
                }
                Term::any(tests)
            }
            Pat::Deref(inner) => self.test(inner, &self.state.referent(value.clone()), bindings)?,
            Pat::Unsupported(what) => return self.refuse(what),
        })
    }

    pub(super) fn declare(&mut self, bindings: Bindings) {
        for (name, value) in bindings {
            self.calls.frame.scope.push((name, self.state.allocate(value).slot));
        }
    }

    /// For a pattern that always matches.
    pub(super) fn bind(&mut self, pat: &'p Pat, value: &Value) -> Outcome<()> {
        let mut bindings = Vec::new();
        self.test(pat, value, &mut bindings)?;
        self.declare(bindings);
        Ok(())
    }

    /// Each arm runs once, from all the paths that enter it. The compiler has seen that none is left over.
    pub(super) fn arms(&mut self, mut rest: Paths, arms: &'p [Arm]) -> Outcome<Paths> {
        let mut done = Vec::new();
        for arm in arms {
            let (mut entering, mut names) = (Vec::new(), Vec::new());
            for (state, value) in std::mem::take(&mut rest) {
                self.state = state;
                let mut bindings = Vec::new();
                let test = self.test(&arm.pat, &value, &mut bindings)?;
                let (mut yes, no) = self.fork(test);
                rest.extend(no.map(|state| (state, value.clone())));
                if let Some((guard, state)) = arm.guard.as_ref().and_then(|guard| Some((guard, yes.take()?))) {
                    self.state = state;
                    let verdicts = Stop::caught(self.scoped(|this| {
                        this.declare(bindings.clone());
                        this.paths(guard)
                    }))?;
                    if verdicts.is_empty() {
                        continue;
                    }
                    let verdict = self.join(verdicts)?;
                    let (passes, fails) = self.fork(self.truth(&verdict)?);
                    rest.extend(fails.map(|state| (state, value.clone())));
                    yes = passes;
                }
                if let Some(state) = yes {
                    let values;
                    (names, values) = bindings.into_iter().unzip();
                    entering.push((state, Value::tuple(values)));
                }
            }
            if !entering.is_empty() {
                let values = self.join(entering)?.record().map(|tuple| tuple.variants[0].1.clone()).unwrap_or_default();
                done.extend(Stop::caught(self.scoped(|this| {
                    this.declare(names.into_iter().zip(values).collect());
                    this.paths(&arm.body)
                }))?);
            }
        }
        Ok(done)
    }
}
