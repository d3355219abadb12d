//! Calls that are not entered: the bit stream's, which `claims::bytes` proves, and those of other types' codecs.

use asnlens_runtime::interface::{Primitive, fields};
use asnlens_runtime::real::Scale;

use rustc_hash::FxHashMap;

use crate::exec::{Exec, Mode, Outcome, Paths, Stop, Written, exactness};
use crate::program::{AdtId, FunctionId, IntTy, RESULT, Ty, WRITER};
use crate::report::{Assumption, Kind};
use crate::target::length_bits;
use crate::term::{FALSE, Int, Node, Range, Term, apply, identity, index, number, power, predicate};
use crate::value::{Items, Place, Seq, Value};

#[derive(Clone, Copy)]
pub enum Role {
    Encode,
    Decode,
    /// As `Decode`, into a value that may hold anything.
    Fill,
    Count,
}

#[derive(Clone)]
pub struct Contract {
    pub adt: AdtId,
    pub role: Role,
    /// What an encoder writes, wherever it starts.
    pub bits: Range,
}

pub type Contracts = FxHashMap<FunctionId, Contract>;

/// The bits of the longest buffer.
pub fn bit_limit() -> Int {
    power(length_bits() + 3)
}

/// The bits of the encoder's buffer.
pub fn room() -> Term {
    apply("bits of room", &[], (Int::ZERO, bit_limit()))
}

pub(in crate::exec) fn ok(value: Value) -> Value {
    Value::variant(RESULT, 0, vec![value])
}

pub(in crate::exec) fn failure(error: Value) -> Value {
    Value::variant(RESULT, 1, vec![error])
}

/// The step of a `Scale` whose fields are constants.
fn step_of(scale: &Value) -> Option<f64> {
    let record = scale.record()?;
    let [Value::Float(low), Value::Float(high), Value::Int(bits, _)] = record.fields(0)? else { return None };
    let [low, high] = [low, high].map(|end| end.0.constant()?.try_into().ok().map(f64::from_bits));
    Some(Scale { low: low?, high: high?, bits: bits.constant()?.try_into().ok()? }.step())
}

impl Exec<'_, '_> {
    pub(in crate::exec) fn by_contract(&mut self, id: FunctionId, args: &[Value]) -> Outcome<Option<Paths>> {
        if matches!(self.mode, Mode::Bytes | Mode::Concrete) {
            return Ok(None);
        }
        if let Some(contract) =
            self.codec.contracts.get(&id).filter(|contract| self.codec.unfolded.is_some_and(|own| own != contract.adt))
            && !self.codec.opened.contains(&self.program.adts[contract.adt].path)
        {
            return self.codec_contract(contract, args);
        }
        let program = self.program;
        let function = &program.functions[id];
        let is_in_law = self.calls.stack.last().is_some_and(|caller| self.program.functions[*caller].module == "laws");
        if function.module == "runtime::real" && function.owner.is_none() {
            let value = match (function.name.as_str(), args) {
                ("encode", [value, style]) if !is_in_law => self.encoded_real(value, style)?,
                ("decode", [octets]) if !is_in_law => self.decoded_real(octets)?,
                _ => return Ok(None),
            };
            return self.one(value).map(Some);
        }
        if matches!(function.module.as_str(), "runtime::hooks" | "runtime::checksums" | "runtime::framing")
            && let Some(paths) = self.sealing_contract(function, args)?
        {
            return Ok(Some(paths));
        }
        let (Some(Ty::Adt(owner, _)), None) = (&function.owner, &function.of_trait) else { return Ok(None) };
        match (self.program.adts[*owner].name(), function.name.as_str(), args) {
            ("Error", "new", [kind, field, _]) if self.mode != Mode::Free => self.must_not_fail(kind, field),
            ("Scale", "steps_of", [scale, value]) if !self.codec.is_scaling => {
                self.scaled(*owner, scale, value).map(Some)
            }
            (owner, "count_before", _) if !is_in_law => self.count_contract(owner, args),
            ("Input" | "Output", name, _) if function.module == "runtime::fragments" && !is_in_law => {
                self.contents_contract(name, args)
            }
            ("BitWriter", name, _) => self.writer_contract(name, args).map(Some),
            ("BitReader", name @ ("read" | "read_fixed" | "read_octets" | "ahead"), [reader, argument]) => {
                self.reader_contract(name, reader, argument).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Runs `steps_of`, and takes note that an exact value is one of the steps.
    fn scaled(&mut self, adt: AdtId, scale: &Value, value: &Value) -> Outcome<Paths> {
        let call = |this: &mut Self, name: &str, argument: &Value| {
            let paths = this.call_named(&Ty::Adt(adt, Vec::new()), name, vec![scale.clone(), argument.clone()])?;
            this.join(paths)
        };
        let message = "the scale's step is too small for a 64-bit float to hold exactly, so its error has no bound";
        if self.mode == Mode::Free && self.claim.is_none() {
            self.demand(Kind::RoundTrip, Term::truth(step_of(scale).is_some_and(f64::is_normal)), message);
        }
        self.codec.is_scaling = true;
        let steps = call(self, "steps_of", value);
        self.codec.is_scaling = false;
        let steps = steps?;
        let is_step = value.is_same(&call(self, "value_of", &steps)?, 0);
        self.assume(exactness().implies(is_step));
        self.findings.assumptions.insert(Assumption::Scaled);
        self.one(steps)
    }

    fn must_not_fail<T>(&mut self, kind: &Value, field: &Value) -> Outcome<T> {
        let name =
            kind.record().and_then(|kind| Some(&self.program.adts[kind.adt].variants.get(kind.tag.small()?)?.name));
        let name = name.map_or("an error", |name| name.as_str());
        if let Items::Text(field) = &self.seq(field)?.items {
            self.site.field = field.clone();
        }
        let is_size = |term: &Term| matches!(&term.info().node, Node::Apply(name, ..) if name.contains("#size"));
        let is_about_size = self.mode != Mode::Following
            && self.state.facts.path.last().is_some_and(|last| Term::walk(&[*last]).iter().any(is_size));
        match (self.mode, name) {
            (Mode::Following, "Capacity")
                if self.calls.stack.iter().any(|id| self.program.functions[*id].name == Primitive::Spend.name()) =>
            {
                self.findings.assumptions.insert(Assumption::Budget);
            }
            (Mode::Following, _) => self.demand(
                Kind::RoundTrip,
                FALSE,
                &format!("the decoder refuses what the encoder wrote, with `{name}`"),
            ),
            (_, "Ambiguous" | "Capacity") => _ = self.findings.assumptions.insert(Assumption::Unambiguous),
            _ if is_about_size && !self.is_dead() => _ = self.findings.assumptions.insert(Assumption::ContentsFit),
            _ => self.demand(
                Kind::Validity,
                FALSE,
                &format!("the decoder returns a value that the encoder refuses, with `{name}`"),
            ),
        }
        Err(Stop::Dead)
    }

    fn out_of_room(&mut self) -> Outcome<Paths> {
        let error = Value::variant(self.adt("OutOfRoom")?, 0, Vec::new());
        self.one(failure(error))
    }

    fn writer_contract(&mut self, name: &str, args: &[Value]) -> Outcome<Paths> {
        if let ("new", [buffer]) = (name, args) {
            self.assume(room().equals(self.seq(buffer)?.len.times(&Int::from(8))));
            // What was written stays true only while nothing else touches the buffer.
            if let Value::Mut(place) = buffer {
                self.state.store(place, Value::Lost);
            }
            return self.one(Value::variant(WRITER, 0, vec![Value::size(number(0))]));
        }
        let writer = match args.first() {
            Some(Value::Mut(place)) => place.clone(),
            other => self.state.allocate(other.cloned().unwrap_or_default()),
        };
        let position = self.field_of(&writer, &["written"])?;
        let start = self.int(&Value::Mut(position.clone()))?;
        let (width, is_allowed) = match (name, args) {
            ("position", [_]) => return self.one(Value::size(start)),
            // Nothing that is proved may depend on it.
            ("remaining", [_]) => return self.one(Value::size(apply("remaining", &[start], (Int::ZERO, bit_limit())))),
            ("write" | "write_fixed", [_, _, width]) => self.int(width).map(|width| (width, width.at_most(64)))?,
            ("write_octets", [_, octets]) => (self.seq(octets)?.len.times(&Int::from(8)), !FALSE),
            ("write_zeros", [_, bits]) => (self.int(bits)?, !FALSE),
            _ => return self.refuse(format!("`BitWriter::{name}`, which has no contract,")),
        };
        self.demand(Kind::Contract, is_allowed, "more than 64 bits are written as one word");
        let width = self.state.facts.simplify(width);
        let fits = (start + width).at_most(room());
        if self.mode == Mode::Accepting {
            self.assume(fits);
        }
        let write = |this: &mut Self| {
            match (name, &args[1]) {
                ("write_zeros", _) => this.record(start, width, Written::Zeros, number(0)),
                ("write_octets", octets) => this.record_octets(start, &*this.seq(octets)?)?,
                (_, word) => {
                    let (word, (low, high)) = (this.int(word)?, this.state.facts.bounds(width));
                    let cut = |bits: &Int| word.where_equal(width, bits).modulo(&power(bits.try_into().unwrap_or(0)));
                    let word = width.by_cases((low.max(Int::ZERO), high.min(64.into())), 65, cut).unwrap_or(word);
                    this.record(start, width, Written::Bits, word);
                }
            }
            this.state.store(&position, Value::size(start + width));
            this.one(ok(Value::unit()))
        };
        self.branch(fits, write, |this| {
            this.state.is_starved = !FALSE;
            this.out_of_room()
        })
    }

    fn record_octets(&mut self, start: Term, octets: &Seq) -> Outcome<()> {
        let record = |this: &mut Self, at: Term| {
            let octet = this.int(&octets.get(at))?;
            this.record(start + at.times(&Int::from(8)), number(8), Written::Bits, octet);
            Ok(Value::unit())
        };
        // A field that is overwritten has to be a write of its own, and has at most eight octets.
        let few = octets.len.small().filter(|&len| self.codec.seals && len <= 8);
        match octets.list().map(|all| all.len()).or(few) {
            Some(len) => (0..len).try_for_each(|at| record(self, number(at)).map(drop)),
            None if octets.len == number(0) => Ok(()),
            None => self.for_any(octets.len, record).map(drop),
        }
    }

    pub(in crate::exec) fn is_following(&self) -> bool {
        self.mode == Mode::Following && !self.loops.is_dry
    }

    fn any_bits(&mut self, start: Term, width: Term) -> Term {
        let (low, high) = self.state.facts.bounds(width);
        let most = width.range().1.try_into().unwrap_or(64).min(64);
        let bits = apply("bits", &[start, width], (Int::ZERO, power(most) - 1));
        let limit = width.by_cases((low.max(Int::ZERO), high.min(64.into())), 65, |width| {
            number(power(width.try_into().unwrap_or(0)))
        });
        self.assume(limit.map_or(!FALSE, |limit| bits.below(limit)));
        bits
    }

    /// The position of a reader that is as its contracts need it, and its end.
    fn reading(&mut self, reader: &Place) -> Outcome<(Term, Term)> {
        let (start, end) = (self.int_at(reader, fields::READER_POSITION)?, self.int_at(reader, fields::READER_END)?);
        let bits = self.seq(&Value::Mut(self.field_of(reader, fields::READER_BYTES)?))?.len.times(&Int::from(8));
        if self.claim.is_none() {
            self.demand(
                Kind::Contract,
                start.at_most(end) & end.at_most(bits),
                "the reader's position or end is out of bounds",
            );
        }
        Ok((start, end))
    }

    fn reader_contract(&mut self, name: &str, reader: &Value, argument: &Value) -> Outcome<Paths> {
        let reader = if let Value::Mut(place) = reader { place.clone() } else { self.state.allocate(reader.clone()) };
        let ((start, end), position, eight) =
            (self.reading(&reader)?, self.field_of(&reader, fields::READER_POSITION)?, Int::from(8));
        let count = self.state.facts.simplify(if name == "read_octets" {
            self.seq(argument)?.len
        } else {
            self.int(argument)?
        });
        let (width, is_allowed) = match name {
            "ahead" => (count.times(&eight), start.modulo(&eight).equals(0)),
            "read_octets" => (count.times(&eight), !FALSE),
            _ => (count, count.at_most(64)),
        };
        let read = |this: &mut Self| {
            let value = match name {
                "ahead" => {
                    return this
                        .octets_at(&position, count)
                        .and_then(|octets| this.one(Value::option(!FALSE, octets.into())));
                }
                "read_octets" if let Value::Mut(target) = argument => {
                    let (octets, old) = (this.octets_at(&position, count)?, this.seq(argument)?);
                    this.state.store(target, Seq { ty: old.ty.clone(), len: old.len, ..octets }.into());
                    Value::unit()
                }
                _ if width == number(0) => Value::word(width),
                _ if this.is_following() => Value::word(this.find_next(&position, &Written::Bits, width)?.value),
                _ => Value::word(this.any_bits(start, width)),
            };
            let start = this.int(&Value::Mut(position.clone()))?;
            this.state.store(&position, Value::size(start + width));
            this.one(ok(value))
        };
        self.branch(is_allowed & (start + width).at_most(end), read, |this| {
            if name == "ahead" { this.one(Value::option(FALSE, Value::Unset)) } else { this.out_of_room() }
        })
    }

    fn octets_at(&mut self, position: &Place, count: Term) -> Outcome<Seq> {
        if count == number(0) {
            return Ok(Seq::listed(Vec::new()));
        }
        if self.is_following() {
            self.realign(position)?;
        }
        let (start, own) = (self.int(&Value::Mut(position.clone()))?, index(self.loops.indices.len()));
        let octet = self.for_any(count, |this, at| {
            let (start, width) = (start + at.times(&Int::from(8)), number(8));
            match this.is_following().then(|| this.find_written(start, &Written::Bits, width)) {
                // The list is then empty, or the condition that was left fails.
                Some(Err(Stop::Dead)) => Ok(Value::octet(number(0))),
                Some(found) => Ok(Value::octet(found?.value)),
                None => Ok(Value::octet(this.any_bits(start, width))),
            }
        })?;
        Ok(Seq::rule(count, move |at| octet.with(&[(own, at)])))
    }

    fn codec_contract(&mut self, contract: &Contract, args: &[Value]) -> Outcome<Option<Paths>> {
        let paths = match (contract.role, args) {
            (Role::Decode, [Value::Mut(input)]) => self.decoder_contract(contract, input)?,
            (Role::Fill, [Value::Mut(input), Value::Mut(filled)]) => {
                let paths = self.decoder_contract(contract, input)?;
                self.each(paths, |this, result| {
                    let read = result.record().and_then(|result| result.fields(0).map(|fields| fields[0].clone()));
                    this.state.store(filled, read.clone().unwrap_or(Value::Lost));
                    this.one(read.map_or(result, |_| ok(Value::unit())))
                })?
            }
            (Role::Count, [Value::Mut(counter), Value::Opaque(value)]) => {
                let counter = self.field_of(counter, fields::COUNTER_BITS)?;
                let count = self.counted(contract, value.identity, self.int(&Value::Mut(counter.clone()))?);
                self.assume(count.at_most(IntTy::usize().range().1));
                self.state.store(&counter, Value::size(count));
                self.one(Value::unit())?
            }
            (Role::Encode, [Value::Mut(output), Value::Opaque(value)])
                if let Ok(position) = self.field_of(output, crate::exec::OUTPUT_WRITTEN) =>
            {
                self.encoder_contract(contract, output, &position, value.identity)?
            }
            _ => return Ok(None),
        };
        self.findings.relied.insert(contract.adt);
        Ok(Some(paths))
    }

    fn symbol(&self, stem: &str, contract: &Contract) -> String {
        format!("#{stem} {}", self.program.adts[contract.adt].path)
    }

    /// Where the type's counter gets to.
    fn counted(&self, contract: &Contract, value: Term, from: Term) -> Term {
        from + apply(&self.symbol("size counted for", contract), &[value, from], IntTy::usize().range())
    }

    fn any_error(&mut self, contract: &Contract, args: &[Term]) -> Outcome<Paths> {
        if self.mode != Mode::Free {
            return Err(Stop::Dead);
        }
        let error = Value::arbitrary(
            self.program,
            &Ty::Adt(self.adt("Error")?, Vec::new()),
            &self.symbol("error of", contract),
            args,
        );
        self.one(failure(error))
    }

    fn encoder_contract(
        &mut self,
        contract: &Contract,
        output: &Place,
        position: &Place,
        value: Term,
    ) -> Outcome<Paths> {
        let (start, origin) = (self.int(&Value::Mut(position.clone()))?, self.int_at(output, fields::OUTPUT_ORIGIN)?);
        self.demand(Kind::Contract, origin.at_most(start), "the position is before the origin");
        if self.mode == Mode::Accepting {
            self.demand(
                Kind::Validity,
                predicate(&self.symbol("valid", contract), &[value]),
                "the decoder returns a part that no decoder has checked",
            );
        }
        let (offset, args) = (start - origin, [value, start, origin]);
        let width = apply(&self.symbol("size of", contract), &[value, offset], contract.bits.clone());
        let write = |this: &mut Self| {
            this.assume((start + width).at_most(room()) & this.counted(contract, value, offset).equals(offset + width));
            this.record(start, width, Written::Value(this.program.adts[contract.adt].path.clone(), origin), value);
            this.state.store(position, Value::size(start + width));
            this.one(ok(Value::unit()))
        };
        self.branch(predicate(&self.symbol("encodes", contract), &args), write, |this| {
            // Nothing is known of the output after a failure.
            this.state.store(output, Value::Lost);
            this.any_error(contract, &args)
        })
    }

    fn decoder_contract(&mut self, contract: &Contract, input: &Place) -> Outcome<Paths> {
        let (reader, budget) =
            (self.field_of(input, fields::INPUT_READER)?, self.field_of(input, fields::INPUT_BUDGET)?);
        let ((start, end), origin, position) = (
            self.reading(&reader)?,
            self.int_at(input, fields::INPUT_ORIGIN)?,
            self.field_of(&reader, fields::READER_POSITION)?,
        );
        self.demand(Kind::Contract, origin.at_most(start), "the position is before the origin");
        let args =
            [start, end, origin, self.int_at(input, fields::INPUT_RESERVE)?, self.int_at(input, fields::INPUT_BUDGET)?];
        self.state
            .store(&budget, Value::size(apply(&self.symbol("budget after", contract), &args, IntTy::usize().range())));
        if self.is_following() {
            let wanted = Written::Value(self.program.adts[contract.adt].path.clone(), origin);
            let found = self.find_next(&position, &wanted, number(0))?;
            let after = self.int(&Value::Mut(position.clone()))? + found.width;
            self.demand(Kind::RoundTrip, after.at_most(end), "the decoder's input ends inside the field");
            self.assume(after.at_most(end));
            self.state.store(&position, Value::size(after));
            return self.one(ok(Value::opaque(self.program, contract.adt, found.value)));
        }
        let read = |this: &mut Self| {
            let value = identity(&this.symbol("decoded", contract), &args);
            let after = start + apply(&this.symbol("bits read by", contract), &args, (Int::ZERO, bit_limit()));
            this.assume(after.at_most(end) & predicate(&this.symbol("valid", contract), &[value]));
            this.state.store(&position, Value::size(after));
            this.one(ok(Value::opaque(this.program, contract.adt, value)))
        };
        self.branch(predicate(&self.symbol("decodes", contract), &args), read, |this| {
            this.state.store(input, Value::Lost);
            this.any_error(contract, &args)
        })
    }
}
