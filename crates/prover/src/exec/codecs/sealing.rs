//! The contracts of what fills in a declared length or checksum, and verifies it.
//!
//! A checksum is an unknown function of where its span lies in the final buffer. That is right while nothing in the
//! span changes afterwards, which each overwrite has to show.

use super::contracts::{failure, ok};
use crate::exec::{Event, Exec, Mode, OUTPUT_WRITTEN, Outcome, Paths, Written, exactness};
use crate::program::{DIGEST, Function, IntTy, Kind as Syntax, Pat, RESULT, SPAN, Ty};
use crate::report::{Assumption, Kind};
use crate::solver::Answer;
use crate::term::{FALSE, Int, Term, apply, number, power};
use crate::value::{Place, Value};

/// The runtime's checksums, each with the bits of its result.
const SUMS: [(&str, usize); 5] = [
    ("fletcher_16", 16),
    ("fletcher_32", 32),
    ("fletcher_mod_256", 16),
    ("iso_checksum", 16),
    ("internet_checksum", 16),
];

/// Bits that an encoder has taken a checksum of, if `guard` holds.
#[derive(Clone, Copy)]
pub struct Covered {
    guard: Term,
    start: Term,
    end: Term,
}

/// The part of a write that an overwrite replaces, if `holds`.
struct Overlap {
    event: usize,
    holds: Term,
    bits: usize,
    /// The bits that come after it, in the write and in the new word.
    after: [usize; 2],
}

fn ends(span: &Value) -> Option<[Term; 2]> {
    match span.record().filter(|record| record.adt == SPAN)?.fields(0)? {
        &[Value::Int(start, _), Value::Int(end, _)] => Some([start, end]),
        _ => None,
    }
}

impl Exec<'_, '_> {
    pub(super) fn sealing_contract(&mut self, function: &Function, args: &[Value]) -> Outcome<Option<Paths>> {
        let paths = match (function.name.as_str(), &function.owner, args) {
            ("span", Some(owner), [stream, start, end, field]) => self.span(owner, stream, [start, end], field)?,
            ("overwrite", Some(_), [_, position, word, width]) => {
                let Some(width) = self.int(width)?.small().filter(|&width| width <= 64) else {
                    return self.refuse("an overwrite of this width");
                };
                self.overwrite(self.int(position)?, self.int(word)?.field(0, width), width)?;
                self.one(Value::unit())?
            }
            // No overwrite touches another, so each stands in the final buffer.
            ("verify", Some(_), [_, position, word, width, _])
                if self.is_following() && self.overwrites().count() > 0 =>
            {
                let wanted = [self.int(position)?, self.int(width)?, self.int(word)?];
                let is_it = |event: &Event| {
                    let own = [event.start, event.width, event.value];
                    event.guard & Term::all(own.into_iter().zip(wanted).map(|(own, wanted)| own.equals(wanted)))
                };
                let is_there = Term::any(self.overwrites().map(is_it));
                self.demand(
                    Kind::RoundTrip,
                    is_there,
                    "the decoder expects another length or checksum than was written",
                );
                self.one(ok(Value::unit()))?
            }
            ("blaming_checksum", Some(owner), _) if let Ok(args) = args.try_into() => {
                self.blaming_checksum(owner, args)?
            }
            (name, None, [span, rest @ ..]) if let Some((_, bits)) = SUMS.iter().find(|(own, _)| *own == name) => {
                let rest = rest.iter().map(|argument| self.int(argument)).collect::<Outcome<Vec<_>>>()?;
                // The Internet checksum takes its own field as zeros.
                let hole = if let [_, own, width] = rest[..] { Some((own, width)) } else { None };
                let sum = self.checksum(name, span, &rest, *bits, hole)?;
                self.one(Value::word(sum))?
            }
            _ => return Ok(None),
        };
        self.findings.assumptions.insert(Assumption::Sealing);
        Ok(Some(paths))
    }

    /// `Input::blaming_checksum`, with its two outcomes kept apart. Of a stream that has failed only the bytes are known,
    /// and they are all that `blame` takes from it.
    fn blaming_checksum(&mut self, owner: &Ty, [input, read, length, verify]: &[Value; 4]) -> Outcome<Paths> {
        let paths = self.apply(read, vec![input.clone()])?;
        self.each(paths, |this, result| {
            let Some(record) = result.record().filter(|record| record.adt == RESULT) else {
                return this.refuse("a result of this kind");
            };
            let part = |variant: usize| record.fields(variant).map_or(Value::Lost, |fields| fields[0].clone());
            let blamed = |this: &mut Self| {
                let bytes =
                    Value::arbitrary(this.program, &Ty::Slice(Box::new(Ty::Int(IntTy::U8)), None), "bytes", &[]);
                let fresh = this.call_named(owner, "new", vec![bytes]).and_then(|paths| this.join(paths))?;
                let errors = this.call_named(owner, "blame", vec![fresh, part(1), length.clone(), verify.clone()])?;
                this.each(errors, |this, error| this.one(failure(error)))
            };
            this.branch(record.tag.equals(0), |this| this.one(ok(part(0))), blamed)
        })
    }

    fn overwrites(&self) -> impl Iterator<Item = &Event> {
        self.codec.wire.events.iter().filter(|event| event.what == Written::Overwrite)
    }

    fn span(&mut self, owner: &Ty, stream: &Value, [start, end]: [&Value; 2], field: &Value) -> Outcome<Paths> {
        let (start, end) = (self.int(start)?, self.int(end)?);
        let kind = if let Value::Mut(output) = stream {
            if self.claim.is_none() {
                let is_own = self.codec.first_bit.at_most(start) & end.at_most(self.int_at(output, OUTPUT_WRITTEN)?);
                self.demand(Kind::Append, is_own, "a checksum covers bits that the type did not write");
            }
            "Constraint"
        } else {
            "Checksum"
        };
        let is_whole = end.at_most(start) | (end - start).modulo(&Int::from(8)).equals(0);
        let covered = Value::variant(SPAN, 0, vec![Value::size(start), Value::size(end)]);
        let refused = |this: &mut Self| {
            let kinds = this.adt("ErrorKind")?;
            let index = this.program.adts[kinds].variants.iter().position(|variant| variant.name == kind);
            let kind = index.map_or(Value::Lost, |index| Value::variant(kinds, index, Vec::new()));
            let errors =
                this.call_named(owner, "error", vec![this.state.referent(stream.clone()), kind, field.clone()])?;
            this.each(errors, |this, error| this.one(failure(error)))
        };
        self.branch(is_whole, |this| this.one(ok(covered)), refused)
    }

    /// `hole` is the position and the width of bits in the span that do not count.
    fn checksum(
        &mut self,
        name: &str,
        span: &Value,
        more: &[Term],
        bits: usize,
        hole: Option<(Term, Term)>,
    ) -> Outcome<Term> {
        let Some([start, end]) = ends(span).filter(|_| self.loops.indices.is_empty()) else {
            return self.refuse("a checksum inside a loop, or of other octets than a span,");
        };
        let (guard, (own, width)) = (self.state.facts.all(), hole.unwrap_or((end, number(0))));
        let parts = [(start, own.least(end)), (own + width, end)];
        self.codec.wire.covered.extend(parts.map(|(start, end)| Covered { guard, start, end }));
        // An encoder that runs on a decoded value has a buffer of its own.
        let buffer = if self.mode == Mode::Accepting { " encoded again" } else { "" };
        Ok(apply(
            &format!("#{name} of the bits{buffer}"),
            &[&[start, end], more].concat(),
            (Int::ZERO, power(bits) - 1),
        ))
    }

    /// The methods of a span, and of the `crc` crate.
    pub(in crate::exec) fn sealing_method(
        &mut self,
        own: &Value,
        name: &str,
        args: &[Value],
    ) -> Outcome<Option<Value>> {
        let Some(record) = own.record() else { return Ok(None) };
        Ok(Some(match (record.adt, name, args, record.fields(0).unwrap_or_default()) {
            (DIGEST, "digest", [], _) => own.clone(),
            (DIGEST, "finalize", [], [algorithm, width, Value::Int(_, word), span]) => {
                let width = self.int(width)?.small().unwrap_or(64);
                Value::Int(self.checksum("CRC", span, &[self.int(algorithm)?], width, None)?, *word)
            }
            (SPAN, "feed", [taker], _) => {
                let digest = self.updated_by(taker)?;
                let fed = self.field_of(&digest, &["fed"])?;
                if ends(&self.state.load(&fed)).is_some() {
                    return self.refuse("a CRC of two spans");
                }
                self.state.store(&fed, own.clone());
                Value::unit()
            }
            (SPAN, "fold", [first, step], _) => {
                // Two steps that differ do so for some arguments, and a proof is for all.
                let any = [("#sum so far", 64), ("#next octet", 8)];
                let any = any.map(|(name, bits)| Value::word(apply(name, &[], (Int::ZERO, power(bits) - 1))));
                let stepped = self.apply(step, any.to_vec())?;
                let stepped = self.join(stepped)?;
                Value::word(self.checksum("sum", own, &[self.int(first)?, self.int(&stepped)?], 64, None)?)
            }
            _ => return Ok(None),
        }))
    }

    /// The digest in `|octets| digest.update(octets)`. Any other closure could tell how the span is cut into pieces.
    fn updated_by(&self, closure: &Value) -> Outcome<Place> {
        let digest = || {
            let &Value::Callable(number) = closure else { return None };
            let Syntax::Closure(params, body) = &self.calls.callables[number].expr.kind else { return None };
            let ([Pat::Bind(param, _)], Syntax::Method(digest, method, None, args)) = (&params[..], &body.kind) else {
                return None;
            };
            let (Syntax::Name(digest, _), [only]) = (&digest.kind, &args[..]) else { return None };
            let is_passed = matches!(&only.kind, Syntax::Name(name, _) if name == param && name != digest);
            let (_, slot) = self.calls.callables[number].frame.scope.iter().rfind(|(name, _)| name == digest)?;
            (is_passed && method == "update").then(|| Place { slot: *slot, steps: Vec::new() })
        };
        digest().map_or_else(|| self.refuse("this use of a span"), Ok)
    }

    fn overwrite(&mut self, position: Term, word: Term, width: usize) -> Outcome<()> {
        if self.mode == Mode::Accepting {
            return Ok(());
        }
        if !self.loops.indices.is_empty() {
            return self.refuse("a length or a checksum that is filled in inside a loop");
        }
        let earlier =
            self.overwrites().map(|it| Covered { guard: it.guard, start: it.start, end: it.start + it.width });
        for Covered { guard, start, end } in Vec::from_iter(earlier.chain(self.codec.wire.covered.iter().copied())) {
            let is_apart = (position + width).at_most(start) | end.at_most(position) | end.at_most(start);
            self.demand(
                Kind::RoundTrip,
                guard.implies(is_apart),
                "a field changes after it is filled in, or after a checksum has covered it",
            );
        }
        let Some(overlaps) = self.overlaps(position, width) else {
            self.open_parts_at(position, width);
            return self.refuse("a length or a checksum whose place the prover cannot find");
        };
        for overlap in overlaps {
            self.replace(&overlap, word.field(overlap.after[1], overlap.bits))?;
        }
        self.record(position, number(width), Written::Overwrite, word);
        Ok(())
    }

    /// A contract hides the fields of a part, so the next run enters each part that may hold these bits.
    fn open_parts_at(&mut self, position: Term, width: usize) {
        for event in self.codec.wire.events.clone().into_iter().filter(|event| event.depth == 0) {
            let is_apart = (position + width).at_most(event.start) | (event.start + event.width).at_most(position);
            if let Written::Value(path, _) = event.what
                && !self.proves(event.guard.implies(is_apart))
            {
                self.codec.opened.insert(path);
            }
        }
    }

    /// The writes that hold these bits, if they surely hold all.
    fn overlaps(&mut self, position: Term, width: usize) -> Option<Vec<Overlap>> {
        let mut found = Vec::new();
        for (index, event) in self.codec.wire.events.iter().enumerate() {
            let Some(own) = event.width.small().filter(|_| event.what == Written::Bits && event.depth == 0) else {
                continue;
            };
            // After a CHOICE, the distance is plain only on the path of the write.
            let (guard, distance, mut there) =
                (self.residue(event.guard), position - event.start, self.state.facts.clone());
            guard.conjuncts().into_iter().for_each(|fact| there.assume(fact));
            let Some(offset) = there.simplify(distance).constant().and_then(|it| i32::try_from(it).ok()) else {
                continue;
            };
            let (offset, own, width) = (i64::from(offset), own as i64, width as i64);
            let (first, end) = (offset.max(0), own.min(offset + width));
            if first < end && guard != FALSE {
                let after = [own - end, offset + width - end].map(|bits| bits as usize);
                let holds = guard & distance.equals(Int::from(offset));
                found.push(Overlap { event: index, holds, bits: (end - first) as usize, after });
            }
        }
        // Writes do not overlap each other, so no bit is counted twice.
        let covered = found.iter().fold(number(0), |all, overlap| all + overlap.holds.ite(overlap.bits, 0));
        self.proves(covered.equals(width)).then_some(found)
    }

    /// A pattern gives way to the new bits. A member makes the round trip only if it had them already.
    fn replace(&mut self, overlap: &Overlap, new: Term) -> Outcome<()> {
        let (whole, unit) = (self.codec.wire.events[overlap.event].value, power(overlap.after[0]));
        let (old, applies) = (whole.field(overlap.after[0], overlap.bits), self.state.facts.all() & overlap.holds);
        let sample = old.constant().or_else(|| self.solver.example(applies, &[old])?.pop());
        match sample.map(|sample| (self.solver.check(applies & !old.equals(sample.clone())), number(sample))) {
            Some((Answer::Unsatisfiable, pattern)) => {
                self.codec.wire.events[overlap.event].value =
                    whole - pattern.times(&unit) + applies.ite(new, pattern).times(&unit);
            }
            Some((Answer::Satisfiable, _)) => {
                self.assume((exactness() & overlap.holds).implies(old.equals(new)));
                self.findings.assumptions.insert(Assumption::Sealed);
            }
            _ => return self.refuse("a filled field of which the solver could not tell whether it is a pattern"),
        }
        Ok(())
    }
}
