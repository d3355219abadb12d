//! Rust's integers and floats. A cast wraps as Rust's does, and an operator that can panic leaves a condition.

use super::expression::int_type;
use super::{Exec, Mode, Outcome};
use crate::program::{IntTy, Op, Ty};
use crate::report::{Assumption, Kind};
use crate::term::float::Float;
use crate::term::{FALSE, Int, TRUE, Term, apply, number, power, predicate};
use crate::value::{Seq, Value};

/// The longest text or array that is compared item by item.
const MAX_COMPARED: usize = 4096;

/// That the value has nothing which its encoding drops on purpose, such as the precision of a REAL.
pub fn exactness() -> Term {
    predicate("exact", &[])
}

fn wrap(term: Term, ty: IntTy) -> Term {
    let least = ty.range().0;
    (term - least.clone()).modulo(&power(ty.bits)) + least
}

fn octets(term: Term, ty: IntTy) -> Vec<Value> {
    (0..ty.bits / 8).rev().map(|at| Value::octet(term.field(8 * at, 8))).collect()
}

pub(super) fn constant(ty: &Ty, name: &str) -> Option<Value> {
    Some(match (ty, name) {
        (Ty::Int(int), "MIN") => Value::Int(number(int.range().0), Some(*int)),
        (Ty::Int(int), "MAX") => Value::Int(number(int.range().1), Some(*int)),
        (Ty::Int(int), "BITS") => Value::Int(number(int.bits), Some(IntTy::U32)),
        (Ty::Float(64), _) => {
            let known = [
                ("INFINITY", f64::INFINITY),
                ("NEG_INFINITY", f64::NEG_INFINITY),
                ("NAN", f64::NAN),
                ("MAX", f64::MAX),
                ("MIN", f64::MIN),
            ];
            Value::Float(Float::of(known.iter().find(|(own, _)| *own == name)?.1))
        }
        _ => return None,
    })
}

pub(super) fn float_method(float: Float, name: &str, args: &[Value]) -> Option<Value> {
    Some(match name {
        "min" if let [Value::Float(other)] = args => Value::Float(float.least(*other)),
        "to_bits" => Value::Int(float.0, Some(IntTy::unsigned(float.1))),
        "is_nan" => Value::Bool(float.is_nan()),
        "is_finite" => Value::Bool(float.is_finite()),
        "is_sign_negative" => Value::Bool(float.is_negative()),
        _ => return None,
    })
}

fn ordered(op: Op, left: Term, right: Term) -> Term {
    match op {
        Op::Lt => left.below(right),
        Op::Le => left.at_most(right),
        Op::Gt => right.below(left),
        Op::Ge => right.at_most(left),
        _ => left.equals(right),
    }
}

impl Exec<'_, '_> {
    pub(super) fn compare(&mut self, op: Op, left: &Value, right: &Value) -> Outcome<Term> {
        if op == Op::Ne {
            return Ok(!self.compare(Op::Eq, left, right)?);
        }
        let (left, right, facts) =
            (self.state.referent(left.clone()), self.state.referent(right.clone()), &self.state.facts);
        self.refuse_wrapped_literal(&left, &right)?;
        Ok(match (&left, &right) {
            (Value::Int(left, _), Value::Int(right, _)) => ordered(op, facts.simplify(*left), facts.simplify(*right)),
            (Value::Float(left), Value::Float(right)) if left.1 == right.1 => {
                !left.is_nan() & !right.is_nan() & ordered(op, left.rank(), right.rank())
            }
            _ if op != Op::Eq => return self.refuse("an order of such values"),
            (Value::Bool(left), Value::Bool(right)) => left.iff(*right),
            (Value::Seq(left), Value::Seq(right)) => {
                let Some(len) = right.len.small().or(left.len.small()).filter(|&len| len <= MAX_COMPARED) else {
                    return self.refuse("a comparison of two lists of unknown length");
                };
                let mut tests = vec![left.len.equals(right.len)];
                for at in (0..if tests[0] == FALSE { 0 } else { len }).map(number) {
                    self.instantiate_item(left, at);
                    self.instantiate_item(right, at);
                    tests.push(self.compare(op, &left.get(at), &right.get(at))?);
                }
                Term::all(tests)
            }
            (Value::Unset, _) | (_, Value::Unset) => FALSE,
            _ => {
                let Some((left, right)) = left.record().zip(right.record()) else {
                    return self.refuse("a comparison of such values");
                };
                let mut tests = vec![left.tag.equals(right.tag)];
                for (variant, fields) in &left.variants {
                    for (one, other) in fields.iter().zip(right.fields(*variant).unwrap_or_default()) {
                        tests.push(left.tag.equals(*variant).implies(self.compare(op, one, other)?));
                    }
                }
                Term::all(tests)
            }
        })
    }

    /// A literal takes the type of what it meets. Where lints are capped, one that is too great for it wraps in silence.
    fn refuse_wrapped_literal(&self, left: &Value, right: &Value) -> Outcome<()> {
        match (left, right) {
            (Value::Int(_, Some(ty)), Value::Int(literal, None))
            | (Value::Int(literal, None), Value::Int(_, Some(ty))) => self.refuse_beyond(*literal, *ty),
            _ => Ok(()),
        }
    }

    pub(super) fn refuse_beyond(&self, literal: Term, ty: IntTy) -> Outcome<()> {
        match literal.constant().filter(|_| literal.within(&ty.range()) == FALSE) {
            Some(literal) => self.refuse(format!("the literal {literal} in a type of {} bits", ty.bits)),
            None => Ok(()),
        }
    }

    pub(super) fn not(&mut self, value: &Value) -> Outcome<Value> {
        match self.state.referent(value.clone()) {
            Value::Bool(truth) => Ok(Value::Bool(!truth)),
            Value::Int(term, Some(ty)) => {
                Ok(Value::Int(number(if ty.is_signed { Int::NEG_ONE } else { ty.range().1 }) - term, Some(ty)))
            }
            _ => self.refuse("`!` on this value"),
        }
    }

    pub(super) fn binary(&mut self, op: Op, left: &Value, right: &Value) -> Outcome<Value> {
        if matches!(op, Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge) {
            return self.compare(op, left, right).map(Value::Bool);
        }
        let (left, right, ty) = match (op, self.state.referent(left.clone()), self.state.referent(right.clone())) {
            (Op::Shl | Op::Shr, Value::Int(left, ty), Value::Int(right, _)) => (left, right, ty),
            (_, Value::Int(left, ty), Value::Int(right, own)) if ty.zip(own).is_none_or(|(ty, own)| ty == own) => {
                (left, right, ty.or(own))
            }
            (Op::BitAnd, Value::Bool(left), Value::Bool(right)) => return Ok(Value::Bool(left & right)),
            (Op::BitOr, Value::Bool(left), Value::Bool(right)) => return Ok(Value::Bool(left | right)),
            (Op::BitXor, Value::Bool(left), Value::Bool(right)) => return Ok(Value::Bool(!left.iff(right))),
            (_, Value::Float(left @ Float(_, 64)), Value::Float(right)) => {
                let operator = match op {
                    Op::Add => '+',
                    Op::Sub => '-',
                    Op::Mul => '*',
                    Op::Div => '/',
                    _ => '%',
                };
                return Ok(self.lawful(left.compute(operator, right)));
            }
            _ => return self.refuse("an operator on such values"),
        };
        let Some(ty) = ty else { return self.untyped(op, left, right) };
        let term = match op {
            Op::Shl | Op::Shr => {
                self.demand(
                    Kind::Shift,
                    right.within(&(Int::ZERO, (ty.bits - 1).into())),
                    "the shift is by too many bits",
                );
                self.shifted(op, left, right, ty)
            }
            Op::BitAnd | Op::BitOr | Op::BitXor => {
                let [left, right] = [left, right].map(|term| term.modulo(&power(ty.bits)));
                wrap(
                    match op {
                        Op::BitAnd => left.bit_and(right),
                        Op::BitOr => left.bit_or(right),
                        _ => left.bit_xor(right),
                    },
                    ty,
                )
            }
            Op::Div | Op::Rem => {
                self.demand(Kind::Panic, divides(left, right, ty), "the divisor is zero, or the quotient overflows");
                self.divided(op, left, right, ty)
            }
            _ => {
                let exact = exact(op, left, right);
                self.demand(Kind::Overflow, exact.within(&ty.range()), "the arithmetic overflows");
                exact
            }
        };
        Ok(Value::Int(term, Some(ty)))
    }

    /// Without a type, only what every type computes alike.
    fn untyped(&mut self, op: Op, left: Term, right: Term) -> Outcome<Value> {
        let (wide, is_shift) = (IntTy { bits: 128, is_signed: true }, matches!(op, Op::Shl | Op::Shr));
        let result = self
            .binary(op, &Value::Int(left, Some(wide)), &Value::Int(right, Some(wide)))
            .and_then(|value| self.int(&value))?;
        let is_small = |term: Term, most: u8| self.state.facts.fits(term, &(Int::ZERO, most.into()));
        if (op == Op::Shr || is_small(result, 127)) && (!is_shift || is_small(right, 7)) {
            return Ok(Value::Int(result, None));
        }
        self.refuse("arithmetic on an integer whose type is inferred from afar")
    }

    /// For an amount that is in range.
    fn shifted(&self, op: Op, term: Term, amount: Term, ty: IntTy) -> Term {
        let (amount, last) = (self.state.facts.simplify(amount), Int::from(ty.bits - 1));
        let (low, high) = self.state.facts.bounds(amount);
        let by = |bits: &Int| {
            let (term, unit) = (term.where_equal(amount, bits), power(bits.try_into().unwrap_or(0)));
            if op == Op::Shl { wrap(term.times(&unit), ty) } else { term.over(&unit) }
        };
        amount.by_cases((low.clamp(Int::ZERO, last.clone()), high.clamp(Int::ZERO, last)), ty.bits, by).unwrap_or(term)
    }

    /// Rounds towards zero. Of a division by an unknown only the type is kept.
    fn divided(&self, op: Op, left: Term, right: Term, ty: IntTy) -> Term {
        let by = |divisor: &Int| {
            let (size, is_negative) =
                (divisor * divisor.signum(), if ty.is_signed { self.settled(left.below(0)) } else { FALSE });
            let part = |term: Term| match op {
                _ if size.is_zero() => number(0),
                Op::Div => term.over(&size).times(&divisor.signum()),
                _ => term.modulo(&size),
            };
            if is_negative == FALSE { part(left) } else { is_negative.ite(-part(-left), part(left)) }
        };
        self.state
            .facts
            .simplify(right)
            .by_table(&by)
            .unwrap_or_else(|| apply(&format!("{op:?} {ty:?}"), &[left, right], ty.range()))
    }

    fn wrapped(&self, term: Term, ty: IntTy) -> Value {
        let facts = &self.state.facts;
        let plain = facts.simplify(term);
        Value::Int(if facts.fits(plain, &ty.range()) { plain } else { facts.simplify(wrap(term, ty)) }, Some(ty))
    }

    fn lawful(&mut self, (float, laws): (Float, Term)) -> Value {
        self.assume(laws);
        Value::Float(float)
    }

    pub(super) fn cast(&mut self, value: &Value, ty: &Ty) -> Outcome<Value> {
        Ok(match (self.state.referent(value.clone()), ty) {
            (Value::Int(term, _), Ty::Int(ty)) => self.wrapped(term, *ty),
            (Value::Bool(truth), Ty::Int(ty)) => Value::Int(truth.ite(1, 0), Some(*ty)),
            (Value::Float(float), Ty::Float(width)) if float.1 == *width => Value::Float(float),
            (Value::Float(float), Ty::Float(_)) => {
                let (new, laws) = float.convert();
                self.assume(laws);
                if new.1 == 32 && self.mode != Mode::Concrete {
                    let (back, laws) = new.convert();
                    let overflows = float.is_finite() & !new.is_finite();
                    self.assume(laws & (exactness() & !overflows).implies(back.is_same(float)));
                    self.findings.assumptions.insert(Assumption::SinglePrecision);
                }
                Value::Float(new)
            }
            (Value::Float(float), Ty::Int(ty)) => Value::Int(float.to_integer(ty.range()), Some(*ty)),
            (Value::Int(term, _), Ty::Float(64)) => self.lawful(Float::from_integer(self.state.facts.simplify(term))),
            (Value::Bool(truth), Ty::Float(64)) => Value::Float(Float(truth.ite(Float::of(1.0).0, 0), 64)),
            _ => return self.refuse("a cast of this kind"),
        })
    }

    /// `Type::name(value)`.
    pub(super) fn convert(&mut self, ty: &Ty, name: &str, value: &Value) -> Outcome<Value> {
        Ok(match (ty, name) {
            (Ty::Int(_) | Ty::Float(_), "from") => self.cast(value, ty)?,
            (Ty::Int(int), "try_from") => {
                let term = self.state.facts.simplify(self.int(value)?);
                Value::result(term.within(&int.range()), Value::Int(term, Some(*int)), Value::unit())
            }
            (Ty::Int(int), "from_be_bytes") => {
                let (octets, mut word) = (self.seq(value)?, number(0));
                for at in 0..int.bits / 8 {
                    word = word.times(&power(8)) + self.int(&octets.get(number(at)))?;
                }
                Value::Int(wrap(word, *int), Some(*int))
            }
            (Ty::Float(width), "from_bits") => Value::Float(Float(self.int(value)?, *width)),
            _ => return self.refuse_call("function", name),
        })
    }

    pub(super) fn int_method(
        &mut self,
        own: Term,
        ty: Option<IntTy>,
        name: &str,
        args: &[Value],
    ) -> Outcome<Option<Value>> {
        let plain = self.state.facts.simplify(own);
        match (name, ty, args) {
            ("into", ..) => Ok(Some(Value::Int(plain, None))),
            // Its type is the one that the function returns, which `coerce` holds it to.
            ("try_into", ..) => match self.calls.frame.function.map(|id| &self.program.functions[id].result) {
                Some(Ty::Adt(_, args)) if args.first().and_then(int_type).is_some() => {
                    self.convert(&args[0], "try_from", &Value::Int(own, ty)).map(Some)
                }
                _ => Ok(None),
            },
            ("saturating_add_signed" | "checked_add_signed", Some(ty), [other]) => {
                let (sum, (least, most)) = (own + self.int(other)?, ty.range());
                let fits = self.settled(sum.within(&ty.range()));
                Ok(Some(match name {
                    "checked_add_signed" => Value::option(fits, Value::Int(sum, Some(ty))),
                    // Where it cannot saturate, a position keeps the form by which its write is found.
                    _ if self.proves(fits) => {
                        self.assume(fits);
                        Value::Int(sum, Some(ty))
                    }
                    _ => Value::Int(fits.ite(sum, sum.below(0).ite(least, most)), Some(ty)),
                }))
            }
            ("clamp", Some(_), [low, high]) => {
                let (low, high) = (self.int(low)?, self.int(high)?);
                self.demand(Kind::Panic, low.at_most(high), "the bounds are the wrong way round");
                Ok(Some(Value::Int(own.below(low).ite(low, own.least(high)), ty)))
            }
            (_, Some(ty), []) => Ok(self.unary_method(own, ty, name)),
            (_, Some(ty), [other]) => self.int(other).map(|other| self.binary_method(own, other, ty, name)),
            _ => Ok(None),
        }
    }

    fn unary_method(&mut self, own: Term, ty: IntTy, name: &str) -> Option<Value> {
        let (unsigned, count) = (IntTy::unsigned(ty.bits), |term| Value::Int(term, Some(IntTy::U32)));
        Some(match name {
            "cast_signed" => self.wrapped(own, IntTy { is_signed: true, ..ty }),
            "cast_unsigned" => self.wrapped(own, unsigned),
            "unsigned_abs" => Value::Int(self.settled(own.below(0)).ite(-own, own), Some(unsigned)),
            "leading_zeros" => count(own.below(0).ite(0, number(ty.bits) - own.digit_count(2))),
            "trailing_zeros" => {
                let has_one = |rest, bit| own.modulo(&power(bit + 1)).equals(0).ite(rest, bit);
                count((0..ty.bits).rev().fold(number(ty.bits), has_one))
            }
            "checked_ilog10" => Value::option(!own.at_most(0), count(own.digit_count(10) - 1)),
            "to_be_bytes" => Seq::listed(octets(own, ty)).into(),
            "swap_bytes" => {
                let word = (0..ty.bits / 8).fold(number(0), |word, at| word.times(&power(8)) + own.field(8 * at, 8));
                Value::Int(wrap(word, ty), Some(ty))
            }
            "is_ascii_digit" => Value::Bool(own.within(&(b'0'.into(), b'9'.into()))),
            "len_utf8" => Value::size(own.below(0x80).ite(1, own.below(0x800).ite(2, own.below(0x10000).ite(3, 4)))),
            _ => return None,
        })
    }

    fn binary_method(&mut self, own: Term, other: Term, ty: IntTy, name: &str) -> Option<Value> {
        let (int, range) = (|term| Value::Int(term, Some(ty)), ty.range());
        let (style, op) = name.split_once('_').unwrap_or_default();
        let ops = [
            ("add", Op::Add),
            ("sub", Op::Sub),
            ("mul", Op::Mul),
            ("div", Op::Div),
            ("rem", Op::Rem),
            ("shl", Op::Shl),
            ("shr", Op::Shr),
        ];
        Some(match (style, ops.iter().find(|(own, _)| *own == op).map(|(_, op)| *op)) {
            ("checked", Some(op @ (Op::Div | Op::Rem))) => {
                Value::option(divides(own, other, ty), int(self.divided(op, own, other, ty)))
            }
            ("checked", Some(op @ (Op::Shl | Op::Shr))) => {
                Value::option(other.below(ty.bits), int(self.shifted(op, own, other, ty)))
            }
            (_, Some(op @ (Op::Add | Op::Sub | Op::Mul))) => {
                let exact = exact(op, own, other);
                match style {
                    "checked" => Value::option(exact.within(&range), int(exact)),
                    "wrapping" => self.wrapped(exact, ty),
                    "saturating" => int(self
                        .settled(exact.below(range.0.clone()))
                        .ite(range.0, self.settled(exact.at_most(range.1.clone())).ite(exact, range.1))),
                    _ => return None,
                }
            }
            _ => match name {
                "min" => int(self.settled(own.at_most(other)).ite(own, other)),
                "max" => int(self.settled(other.at_most(own)).ite(own, other)),
                "is_multiple_of" => {
                    Value::Bool(other.equals(0).ite(own.equals(0), self.divided(Op::Rem, own, other, ty).equals(0)))
                }
                "div_ceil" if !ty.is_signed => {
                    self.demand(Kind::Panic, !other.equals(0), "the divisor is zero");
                    let quotient = |own: Term| self.divided(Op::Div, own + other - 1, other, ty);
                    int(own.by_table(&|own| quotient(number(own.clone()))).unwrap_or_else(|| quotient(own)))
                }
                "checked_pow" => {
                    let base = own.constant().filter(|base| *base > Int::ONE)?;
                    let powers: Vec<Int> =
                        (0..ty.bits).map(|count| base.pow(count)).take_while(|power| *power <= range.1).collect();
                    let (low, high) = self.state.facts.bounds(other);
                    let last = Int::from(powers.len() - 1);
                    let counts = (low.clamp(Int::ZERO, last.clone()), high.clamp(Int::ZERO, last.clone()));
                    let table =
                        other.by_cases(counts, ty.bits, |count| number(base.pow(count.try_into().unwrap_or(0))))?;
                    Value::option(other.at_most(last), int(table))
                }
                _ => return None,
            },
        })
    }
}

fn exact(op: Op, left: Term, right: Term) -> Term {
    match op {
        Op::Add => left + right,
        Op::Sub => left - right,
        _ => left.product(right),
    }
}

fn divides(left: Term, right: Term, ty: IntTy) -> Term {
    !right.equals(0) & if ty.is_signed { !(left.equals(ty.range().0) & right.equals(-1)) } else { TRUE }
}
