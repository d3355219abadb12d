//! `present-when` expressions, which compute as C does, in 64-bit words.

use asnlens_hir::Name;
use asnlens_hir::acn::Condition;
use asnlens_hir::acn::spec::Operator;
use proc_macro2::TokenStream;
use quote::quote;

use super::{At, Io};
use crate::Attempt;
use crate::model::Repr;
use crate::tokens::{Num, Prim, int, real};

/// A mandatory member that comes earlier, and its value.
pub type Operand = (Name, Repr, TokenStream);

/// In the order in which one operand converts the other.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Truth,
    Signed,
    Unsigned,
    Real,
}

type Word = (TokenStream, Kind);

fn converted((code, from): Word, to: Kind) -> TokenStream {
    match (from, to) {
        _ if from == to => code,
        (Kind::Real, Kind::Truth) => quote!((#code != 0.0)),
        (_, Kind::Truth) => quote!((#code != 0)),
        (Kind::Truth, Kind::Real) => quote!(f64::from(#code)),
        (_, Kind::Real) => quote!((#code as f64)),
        (_, Kind::Signed) => quote!((#code as i64)),
        (_, Kind::Unsigned) => quote!((#code as u64)),
    }
}

pub fn test(condition: &Condition, operands: &[Operand], io: Io, at: &At) -> Attempt<TokenStream> {
    Ok(converted(word(condition, operands, io, at)?, Kind::Truth))
}

fn word(condition: &Condition, operands: &[Operand], io: Io, at: &At) -> Attempt<Word> {
    let truth = |operand| test(operand, operands, io, at);
    let inner = |operand| word(operand, operands, io, at);
    Ok(match condition {
        Condition::Integer(number) if i64::try_from(number).is_ok() => (int(format!("({number}_i64)")), Kind::Signed),
        Condition::Integer(number) if u64::try_from(number).is_ok() => (int(format!("{number}_u64")), Kind::Unsigned),
        Condition::Integer(_) => return at.refuse("a number of more than 64 bits in its `present-when`"),
        Condition::Real(number) => (real(*number), Kind::Real),
        Condition::Member { name, is_unsigned } => match operands.iter().find(|(own, ..)| own == name) {
            Some((_, Repr::Boolean, value)) => (value.clone(), Kind::Truth),
            Some((_, Repr::Real, value)) => (value.clone(), Kind::Real),
            Some((_, Repr::Integer(prim), value)) => {
                let (to, kind) = if *is_unsigned { (Prim::U64, Kind::Unsigned) } else { (Prim::I64, Kind::Signed) };
                (Num::any(value, *prim).cast(to), kind)
            }
            _ => return at.refuse(&format!("a `present-when` on `{name}`, which does not come before it")),
        },
        Condition::Not(operand) => (int(format!("(!{})", truth(operand)?)), Kind::Truth),
        Condition::Negate(operand) => {
            binary((quote!(0_i64), Kind::Signed), Operator::Subtract, inner(operand)?, io, at)
        }
        Condition::Binary(left, Operator::And, right) => {
            let (left, right) = (truth(left)?, truth(right)?);
            (quote!((#left && #right)), Kind::Truth)
        }
        Condition::Binary(left, Operator::Or, right) => {
            let (left, right) = (truth(left)?, truth(right)?);
            (quote!((#left || #right)), Kind::Truth)
        }
        Condition::Binary(_, Operator::Power, _) => return at.refuse("a power in its `present-when`"),
        Condition::Binary(left, operator, right) => binary(inner(left)?, *operator, inner(right)?, io, at),
    })
}

fn binary(left: Word, operator: Operator, right: Word, io: Io, at: &At) -> Word {
    let kind = left.1.max(right.1).max(Kind::Signed);
    let (left, right) = (converted(left, kind), converted(right, kind));
    let (symbol, method) = match operator {
        Operator::Add => (quote!(+), Some(quote!(wrapping_add))),
        Operator::Subtract => (quote!(-), Some(quote!(wrapping_sub))),
        Operator::Multiply => (quote!(*), Some(quote!(wrapping_mul))),
        Operator::Divide => (quote!(/), Some(quote!(checked_div))),
        Operator::Remainder => (quote!(%), Some(quote!(checked_rem))),
        Operator::Less => (quote!(<), None),
        Operator::LessOrEqual => (quote!(<=), None),
        Operator::Greater => (quote!(>), None),
        Operator::GreaterOrEqual => (quote!(>=), None),
        Operator::Equal => (quote!(==), None),
        _ => (quote!(!=), None),
    };
    match method {
        None => (quote!((#left #symbol #right)), Kind::Truth),
        Some(_) if kind == Kind::Real => (quote!((#left #symbol #right)), kind),
        Some(method) if matches!(operator, Operator::Divide | Operator::Remainder) => {
            let (prim, by_zero) = (Prim { bits: 64, is_signed: kind == Kind::Signed }, at.error(io, "Inconsistent"));
            (quote!((i128::from(#left).#method(i128::from(#right)).ok_or_else(|| #by_zero)? as #prim)), kind)
        }
        Some(method) => (quote!(#left.#method(#right)), kind),
    }
}
