//! Slices, and the containers of `alloc` and `heapless`.

use std::rc::Rc;

use super::{Exec, Mode, Outcome};
use crate::program::{IntTy, RANGE, Ty};
use crate::report::{Assumption, Kind};
use crate::term::{TRUE, Term, index, number, placeholder};
use crate::value::{Items, Place, Seq, Step, Value};

impl Exec<'_, '_> {
    /// Whether an index or a range is inside `len` items, and what it picks.
    pub(super) fn subscript(&self, len: Term, at: &Value) -> Outcome<(Term, Step)> {
        let Some(range) = at.record().filter(|record| record.adt == RANGE) else {
            return self.int(at).map(|at| (at.below(len), Step::Item(at)));
        };
        let end_of = |number: usize, otherwise: Term| {
            if let Value::Int(end, _) = range.variants[0].1[number] {
                Ok(end)
            } else if range.variants[0].1[number].record().is_some() {
                Ok(otherwise)
            } else {
                self.refuse("a range of such values")
            }
        };
        let (start, end) = (end_of(0, number(0))?, end_of(1, len)?);
        Ok((start.at_most(end) & end.at_most(len), Step::Slice(start, end - start)))
    }

    pub(super) fn slice_method(
        &mut self,
        seq: &Rc<Seq>,
        place: Option<&Place>,
        name: &str,
        argument: Option<&Ty>,
        args: &[Value],
    ) -> Outcome<Option<Value>> {
        let (len, own) = (seq.len, Value::Seq(seq.clone()));
        let whole = match (name.strip_suffix("_mut"), place) {
            (None, _) => own.clone(),
            (Some(_), Some(place)) => Value::Mut(place.clone()),
            (Some(_), None) => return Ok(None),
        };
        let is_text = matches!(&seq.ty, Some(Ty::Named(name, _)) if name.ends_with("String"));
        let (is_there, step) = match (name.trim_end_matches("_mut"), args, argument) {
            ("len", [], _) => return Ok(Some(Value::size(len))),
            // Nothing that is proved may depend on it.
            ("capacity", [], _) if self.mode == Mode::Concrete => return Ok(Some(Value::size(len))),
            ("capacity", [], _) => return Ok(Some(Value::size(self.fresh("#capacity", IntTy::usize().range())))),
            ("is_empty", [], _) => return Ok(Some(Value::Bool(len.equals(0)))),
            ("as_bytes", [], _) if is_text && name == "as_bytes" => return Ok(Some(self.bytes_of(seq))),
            ("as_slice" | "as_str" | "as_bytes", [], _) => return Ok(Some(whole)),
            ("iter" | "bytes", [], _) => return self.items(&whole).map(|items| Some(Value::iter(items))),
            ("contains", [wanted], _) if !is_text && let Some(items) = seq.list() => {
                let tests = items.iter().map(|item| self.compare(crate::program::Op::Eq, item, wanted));
                return tests.collect::<Outcome<Vec<_>>>().map(|tests| Some(Value::Bool(Term::any(tests))));
            }
            // Only that it returns is known.
            ("trim_ascii_start", [], _) => {
                let start = self.fresh("#spaces", IntTy::usize().range()).least(len);
                return Ok(Some(seq.slice(start, len - start).into()));
            }
            ("split_at_checked", [at], _) if !is_text => {
                let at = self.int(at)?;
                let parts = [Step::Slice(number(0), at), Step::Slice(at, len - at)].map(|step| self.part(&whole, step));
                return Ok(Some(Value::option(at.at_most(len), Value::tuple(parts.to_vec()))));
            }
            ("get", [at], _) if !is_text => self.subscript(len, at)?,
            ("first", [], _) => (!len.equals(0), Step::Item(number(0))),
            ("last", [], _) => (!len.equals(0), Step::Item(len - 1)),
            ("first_chunk", [], Some(Ty::Number(count))) => {
                (!len.below(*count), Step::Slice(number(0), number(*count)))
            }
            _ => return place.map_or(Ok(None), |place| self.changing_method(seq, place, name, args, is_text)),
        };
        if let (Step::Item(at), "first") = (step, name) {
            self.instantiate_item(seq, at);
        }
        Ok(Some(Value::option(is_there, self.part(&whole, step))))
    }

    /// What is known of every item holds for this one.
    pub(super) fn instantiate_item(&mut self, seq: &Seq, at: Term) {
        let own = index(self.loops.indices.len());
        if !matches!(seq.items, Items::Listed(_) | Items::Text(_)) {
            let item = if let Value::Int(item, _) = seq.get(own) { item.equals(placeholder()) } else { TRUE };
            self.instantiate(self.loops.indices.len(), at, own.below(seq.len) & item);
        }
    }

    fn changing_method(
        &mut self,
        seq: &Rc<Seq>,
        place: &Place,
        name: &str,
        args: &[Value],
        is_text: bool,
    ) -> Outcome<Option<Value>> {
        let repeated = |len: Term, item: &Value| {
            let item = item.clone();
            Rc::new(Seq::rule(len, move |_| item.clone()))
        };
        let new = match (name, args) {
            ("try_reserve" | "try_reserve_exact", [_]) => {
                let has_memory = match self.mode {
                    Mode::Following | Mode::Concrete => TRUE,
                    _ => self.any_truth("memory"),
                };
                self.findings.assumptions.insert(Assumption::Memory);
                return Ok(Some(Value::result(has_memory, Value::unit(), Value::unit())));
            }
            ("fill", [item]) => seq.spliced(number(0), repeated(seq.len, item), seq.len),
            ("copy_from_slice", [from]) => {
                let from = self.seq(from)?;
                self.demand(Kind::Index, from.len.equals(seq.len), "the slices differ in length");
                seq.spliced(number(0), from, seq.len)
            }
            ("push", [item]) => {
                if is_text {
                    self.demand(
                        Kind::Subset,
                        self.int(item)?.below(0x80),
                        "a character outside ASCII goes into a string",
                    );
                }
                let item = if is_text { Value::octet(self.int(item)?) } else { item.clone() };
                seq.changed(seq.len, item, seq.len + 1)
            }
            ("extend_from_slice", [more]) => {
                self.seq(more).map(|more| seq.spliced(seq.len, more.clone(), seq.len + more.len))?
            }
            ("resize", [len, item]) => {
                self.int(len).map(|len| seq.spliced(seq.len, repeated(len - seq.len, item), len))?
            }
            _ => return Ok(None),
        };
        let room = match &seq.ty {
            Some(Ty::Named(own, args))
                if own.starts_with("heapless") && !matches!(name, "fill" | "copy_from_slice") =>
            {
                args.last()
            }
            _ => None,
        };
        let Some(Ty::Number(room)) = room else {
            self.state.store(place, new.into());
            return Ok(Some(Value::unit()));
        };
        // A container that is full stays as it was. Its contents are then not looked at.
        let fits = self.settled(new.len.at_most(*room));
        self.state.store(place, new.into());
        Ok(Some(Value::result(fits, Value::unit(), Value::unit())))
    }
}
