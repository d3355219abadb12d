//! The contract of an open type or a CONTAINING that may go in fragments: the contents are read as they were written.
//!
//! The laws that start with `contents_` prove it for less than a fragment. Longer contents are moved apart in the buffer
//! and gathered again, and that this gives the same bits is assumed. So the names here have the digest of the whole
//! runtime, and those of an edited one are not taken for the schema's.

use asnlens_runtime::interface::fields;

use crate::exec::codecs::contracts::{failure, ok};
use crate::exec::codecs::fragments::all_count_bits;
use crate::exec::{Exec, Mode, Outcome, Paths, Stop, Written, bit_limit};
use crate::program::{IntTy, Ty};
use crate::report::{Assumption, Kind};
use crate::term::{FALSE, Int, Term, apply, number, predicate};
use crate::value::{Place, Value};

impl Exec<'_, '_> {
    fn of_contents(&self, stem: &str) -> String {
        format!("#{stem} of contents {}", self.program.runtime_digest)
    }

    /// What `announce` writes, and what `spread` makes of it.
    fn counts(&self, unit: Option<Term>) -> Written {
        Written::Value(
            self.of_contents(if unit.is_some() { "counts" } else { "room" }).into(),
            unit.unwrap_or(number(0)),
        )
    }

    /// `None` where the code has to be entered.
    pub(in crate::exec) fn contents_contract(&mut self, name: &str, args: &[Value]) -> Outcome<Option<Paths>> {
        let paths = match (name, args) {
            ("announce", [Value::Mut(output), units, field])
                if let Ok(position) = self.field_of(output, crate::exec::OUTPUT_WRITTEN) =>
            {
                let units = self.int(units)?;
                self.write_counts((output, &position), all_count_bits(units), (self.counts(None), units), field)?
            }
            ("spread", [Value::Mut(output), units, unit])
                if let Ok(end) = self.int_at(output, crate::exec::OUTPUT_WRITTEN) =>
            {
                self.spread(end, self.int(units)?, self.int(unit)?)?
            }
            ("contents", [Value::Mut(input), _, unit, _]) if self.is_following() => {
                self.read_contents(input, self.int(unit)?)?
            }
            ("gathered", [Value::Mut(input), _, run, unit, _]) => {
                self.any_contents(input, [self.int(run)?, self.int(unit)?])?
            }
            _ => return Ok(None),
        };
        self.findings.assumptions.extend([Assumption::Memory, Assumption::Fragments]);
        Ok(Some(paths))
    }

    fn spread(&mut self, end: Term, units: Term, unit: Term) -> Outcome<Paths> {
        let room = self.counts(None);
        let announced =
            self.codec.wire.events.iter().rfind(|event| event.what == room && event.value == units).cloned();
        let is_behind =
            announced.as_ref().filter(|event| event.depth == self.loops.indices.len()).map_or(FALSE, |event| {
                self.residue(event.guard) & end.equals(event.start + event.width + units.product(unit))
            });
        self.demand(Kind::Contract, is_behind, "other contents are moved than room was left for");
        if let Some(event) = announced {
            self.record(event.start, event.width, self.counts(Some(unit)), units);
        }
        self.one(Value::unit())
    }

    fn read_contents(&mut self, input: &Place, unit: Term) -> Outcome<Paths> {
        let reader = self.field_of(input, fields::INPUT_READER)?;
        let position = self.field_of(&reader, fields::READER_POSITION)?;
        let found = self.find_next(&position, &self.counts(Some(unit)), number(0))?;
        let start = self.int(&Value::Mut(position.clone()))? + found.width;
        let end = start + found.value.product(unit);
        let is_inside = end.at_most(self.int_at(&reader, fields::READER_END)?);
        self.demand(Kind::RoundTrip, is_inside, "the decoder's input ends inside the contents");
        self.assume(is_inside);
        let own = self.window(self.state.load(&reader), start, end)?;
        self.state.store(&position, Value::size(end));
        let inner =
            self.call_named(&Ty::Adt(self.adt("Input")?, Vec::new()), "inner", vec![self.state.load(input), own])?;
        self.each(inner, |this, inner| this.one(ok(inner)))
    }

    fn window(&mut self, reader: Value, start: Term, end: Term) -> Outcome<Value> {
        let reader = self.state.allocate(reader);
        for (name, bit) in [("position", start), ("end", end)] {
            self.field_of(&reader, &[name]).map(|place| self.state.store(&place, Value::size(bit)))?;
        }
        Ok(self.state.load(&reader))
    }

    /// Fragments give any bits, as if from anywhere in any buffer; or any error.
    fn any_contents(&mut self, input: &Place, [run, unit]: [Term; 2]) -> Outcome<Paths> {
        let position = self.field_of(input, fields::INPUT_POSITION)?;
        let (start, end) = (self.int(&Value::Mut(position.clone()))?, self.int_at(input, fields::INPUT_END)?);
        let args = [start, end, run, unit];
        let bits = |this: &Self, stem: &str| apply(&this.of_contents(stem), &args, (Int::ZERO, bit_limit()));
        let any = |this: &Self, ty: Ty, stem: &str| Value::arbitrary(this.program, &ty, &this.of_contents(stem), &args);
        let read = |this: &mut Self| {
            let bytes = any(this, Ty::Slice(Box::new(Ty::Int(IntTy::U8)), None), "bytes");
            let (after, first) = (start + bits(this, "bits read"), bits(this, "start"));
            let last = first + bits(this, "length");
            this.assume(after.at_most(end) & last.at_most(this.seq(&bytes)?.len.times(&8.into())));
            this.state.store(&position, Value::size(after));
            let reader = this.state.load(&this.field_of(input, fields::INPUT_READER)?);
            let reader = this.window(reader, first, last).map(|reader| this.state.allocate(reader))?;
            this.field_of(&reader, fields::READER_BYTES).map(|place| this.state.store(&place, bytes))?;
            this.one(ok(this.state.load(&reader)))
        };
        self.branch(predicate(&self.of_contents("success"), &args), read, |this| {
            if this.mode != Mode::Free {
                return Err(Stop::Dead);
            }
            let error = any(this, Ty::Adt(this.adt("Error")?, Vec::new()), "error");
            this.one(failure(error))
        })
    }
}
