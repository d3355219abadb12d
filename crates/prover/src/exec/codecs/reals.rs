//! The contract of `real::encode` and `real::decode`, which two laws of `models/laws.rs` prove.
//!
//! Each is a function of its arguments alone, and all that is known is that one undoes the other. Their names
//! have the digest of their source, so that those of an edited runtime are not taken for the schema's.

use crate::exec::{Exec, Outcome, exactness};
use crate::program::IntTy;
use crate::report::Assumption;
use crate::term::float::Float;
use crate::term::{Int, Term, apply, number, predicate};
use crate::value::{Seq, Value};

const MAX_OCTETS: usize = 10;

impl Exec<'_, '_> {
    /// Whether the octets decode, and to what. `rest` stands for those that no encoding has.
    fn decoding(&mut self, octets: &Seq, rest: Term) -> Outcome<(Term, Float)> {
        let mut args = vec![octets.len, rest];
        for at in (0..MAX_OCTETS).map(number) {
            self.instantiate_item(octets, at);
            args.push(match octets.get(at) {
                Value::Unset => number(0),
                octet => at.below(octets.len).ite(self.int(&octet)?, 0),
            });
        }
        let name = |stem: &str| format!("#{stem} {}", self.program.real_digest);
        Ok((predicate(&name("is a real"), &args), Float(apply(&name("real"), &args, IntTy::U64.range()), 64)))
    }

    pub(in crate::exec) fn encoded_real(&mut self, value: &Value, style: &Value) -> Outcome<Value> {
        let (&Value::Float(value), Some(style)) = (value, style.record()) else {
            return self.refuse("a REAL of this kind");
        };
        let args = [value.0, style.tag];
        let name = format!("#octet of a real {}", self.program.real_digest);
        let len = apply(&format!("{name}: count"), &args, (Int::ZERO, MAX_OCTETS.into()));
        let octet = move |at| Value::octet(apply(&name, &[args[0], args[1], at], IntTy::U8.range()));
        let (is_real, decoded) = self.decoding(&Seq::rule(len, octet.clone()), number(0))?;
        let canonical = self.program.adts[style.adt].variants.iter().position(|variant| variant.name == "Canonical");
        let is_canonical = Term::any(canonical.map(|variant| style.tag.equals(variant)));
        let loses_sign = !is_canonical & value.0.equals(Float::of(-0.0).0);
        self.assume(is_real & loses_sign.ite(decoded.0.equals(0), decoded.is_same(value)));
        if self.state.facts.decide(loses_sign) != Some(false) {
            self.assume(exactness().implies(!loses_sign));
            self.findings.assumptions.insert(Assumption::MinusZero);
        }
        Ok(Value::tuple(vec![Seq::rule(number(MAX_OCTETS), octet).into(), Value::size(len)]))
    }

    pub(in crate::exec) fn decoded_real(&mut self, octets: &Value) -> Outcome<Value> {
        let (octets, rest) = (self.seq(octets)?, self.fresh("#further octets", IntTy::U64.range()));
        let (is_real, decoded) = self.decoding(&octets, octets.len.at_most(MAX_OCTETS).ite(0, rest))?;
        Ok(Value::result(is_real, Value::Float(decoded), Value::Lost))
    }
}
