//! Evaluates `present-when` expressions as C does, in 64-bit words.

use std::cmp::Ordering;

use asnlens_hir::acn::Condition;
use asnlens_hir::acn::spec::Operator;
use asnlens_hir::{Int, Name, Value};

#[derive(Clone, Copy)]
enum Word {
    Signed(i64),
    Unsigned(u64),
    Real(f64),
}

impl Word {
    fn of_integer(number: &Int, is_unsigned: bool) -> Option<Word> {
        let signed = i64::try_from(number).ok().filter(|_| !is_unsigned).map(Word::Signed);
        signed.or(u64::try_from(number).ok().map(Word::Unsigned))
    }

    fn of_truth(truth: bool) -> Word {
        Word::Signed(truth.into())
    }

    fn real(self) -> f64 {
        match self {
            Word::Signed(number) => number as f64,
            Word::Unsigned(number) => number as f64,
            Word::Real(number) => number,
        }
    }

    fn unsigned(self) -> u64 {
        match self {
            Word::Signed(number) => number.cast_unsigned(),
            Word::Unsigned(number) => number,
            Word::Real(number) => number as u64,
        }
    }

    fn is_true(self) -> bool {
        self.real() != 0.0
    }
}

/// `None` if it divides by zero, or an operand is missing.
pub(crate) fn holds(condition: &Condition, members: &[(Name, Value)]) -> Option<bool> {
    evaluate(condition, members).map(Word::is_true)
}

fn evaluate(condition: &Condition, members: &[(Name, Value)]) -> Option<Word> {
    let truth = |operand| holds(operand, members);
    Some(match condition {
        Condition::Integer(number) => Word::of_integer(number, false)?,
        Condition::Real(number) => Word::Real(*number),
        Condition::Member { name, is_unsigned } => match &members.iter().find(|(member, _)| member == name)?.1 {
            Value::Integer(number) => Word::of_integer(number, *is_unsigned)?,
            Value::Real(real) => Word::Real(real.0),
            Value::Boolean(truth) => Word::of_truth(*truth),
            _ => return None,
        },
        Condition::Not(operand) => Word::of_truth(!truth(operand)?),
        Condition::Negate(operand) => binary(Word::Signed(0), Operator::Subtract, evaluate(operand, members)?)?,
        Condition::Binary(left, Operator::And, right) => Word::of_truth(truth(left)? && truth(right)?),
        Condition::Binary(left, Operator::Or, right) => Word::of_truth(truth(left)? || truth(right)?),
        Condition::Binary(left, operator, right) => {
            binary(evaluate(left, members)?, *operator, evaluate(right, members)?)?
        }
    })
}

fn binary(left: Word, operator: Operator, right: Word) -> Option<Word> {
    // Exact in 128 bits, and then cut down to the word that C would have used.
    let integer = |a: i128, b: i128| match operator {
        Operator::Add => Some(a + b),
        Operator::Subtract => Some(a - b),
        Operator::Multiply => Some(a.wrapping_mul(b)),
        Operator::Divide => a.checked_div(b),
        _ => a.checked_rem(b),
    };
    let (order, result) = match (left, right) {
        (Word::Real(_), _) | (_, Word::Real(_)) => {
            let (a, b) = (left.real(), right.real());
            let result = match operator {
                Operator::Add => a + b,
                Operator::Subtract => a - b,
                Operator::Multiply => a * b,
                Operator::Divide => a / b,
                _ => a % b,
            };
            (a.partial_cmp(&b), Some(Word::Real(result)))
        }
        (Word::Signed(a), Word::Signed(b)) => {
            (Some(a.cmp(&b)), integer(a.into(), b.into()).map(|result| Word::Signed(result as i64)))
        }
        _ => {
            let (a, b) = (left.unsigned(), right.unsigned());
            (Some(a.cmp(&b)), integer(a.into(), b.into()).map(|result| Word::Unsigned(result as u64)))
        }
    };
    Some(Word::of_truth(match operator {
        Operator::Less => order.is_some_and(Ordering::is_lt),
        Operator::LessOrEqual => order.is_some_and(Ordering::is_le),
        Operator::Greater => order.is_some_and(Ordering::is_gt),
        Operator::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
        Operator::Equal => order == Some(Ordering::Equal),
        Operator::NotEqual => order != Some(Ordering::Equal),
        _ => return result,
    }))
}
