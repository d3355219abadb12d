//! `present-when` expressions, which compute as C does, in 64-bit words.

use asnlens_hir::Name;
use asnlens_hir::acn::Condition;
use asnlens_hir::acn::spec::Operator;

use super::Lowered;
use super::ranged::Ranged;
use super::scope::Scope;
use crate::ir::{
    Arithmetic, Block, Comparison, Constant, ErrorKind, Expr, FieldPath, IntegerType, LocalType, Operation, Scalar,
    Statement, Stream,
};
use crate::model::Repr;

/// A mandatory member that comes earlier.
pub struct Operand {
    pub name: Name,
    pub repr: Repr,
    pub value: Expr,
}

/// In the order in which one operand converts the other (C99 6.3.1.8).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum WordKind {
    Boolean,
    Signed,
    Unsigned,
    Real,
}

struct Word {
    expr: Expr,
    kind: WordKind,
}

impl Word {
    fn boolean(expr: Expr) -> Word {
        Word { expr, kind: WordKind::Boolean }
    }

    fn converted(self, to: WordKind) -> Expr {
        match (self.kind, to) {
            _ if self.kind == to => self.expr,
            (WordKind::Real, WordKind::Boolean) => self.expr.compare(Comparison::Unequal, Constant::Real(0.0)),
            (_, WordKind::Boolean) => self.expr.compare(Comparison::Unequal, 0),
            (WordKind::Boolean, WordKind::Real) => self.expr.apply(Operation::Widen(Scalar::Double)),
            (_, WordKind::Real) => self.expr.apply(Operation::Convert(Scalar::Double)),
            (_, WordKind::Signed) => self.expr.convert(IntegerType::I64),
            (_, WordKind::Unsigned) => self.expr.convert(IntegerType::U64),
        }
    }
}

pub struct Evaluation<'e> {
    pub scope: &'e mut Scope,
    pub operands: &'e [Operand],
    /// Fails for a division by zero.
    pub stream: Stream,
    pub field: &'e FieldPath,
}

impl Evaluation<'_> {
    pub fn test(&mut self, code: &mut Block, condition: &Condition) -> Lowered<Expr> {
        Ok(self.word(code, condition)?.converted(WordKind::Boolean))
    }

    fn word(&mut self, code: &mut Block, condition: &Condition) -> Lowered<Word> {
        let constant = |number: asnlens_hir::Int, ty, kind| Word { expr: Constant::Typed(number, ty).into(), kind };
        Ok(match condition {
            Condition::Integer(number) if i64::try_from(number).is_ok() => {
                constant(number.clone(), IntegerType::I64, WordKind::Signed)
            }
            Condition::Integer(number) if u64::try_from(number).is_ok() => {
                constant(number.clone(), IntegerType::U64, WordKind::Unsigned)
            }
            Condition::Integer(_) => {
                return self.field.unsupported("a number of more than 64 bits in its `present-when`");
            }
            Condition::Real(number) => Word { expr: Constant::Real(*number).into(), kind: WordKind::Real },
            Condition::Member { name, is_unsigned } => self.member(name, *is_unsigned)?,
            Condition::Not(operand) => Word::boolean(self.test(code, operand)?.negated()),
            Condition::Negate(operand) => {
                let operand = self.word(code, operand)?;
                self.binary(code, constant(0.into(), IntegerType::I64, WordKind::Signed), Operator::Subtract, operand)?
            }
            Condition::Binary(left, operator @ (Operator::And | Operator::Or), right) => {
                Word::boolean(self.short_circuit(code, left, *operator == Operator::And, right)?)
            }
            Condition::Binary(left, operator, right) => {
                let left = self.word(code, left)?;
                let right = self.word(code, right)?;
                self.binary(code, left, *operator, right)?
            }
        })
    }

    fn member(&self, name: &Name, is_unsigned: bool) -> Lowered<Word> {
        let operand = self.operands.iter().find(|operand| operand.name == *name);
        Ok(match operand.map(|operand| (&operand.repr, operand.value.clone())) {
            Some((Repr::Boolean, expr)) => Word::boolean(expr),
            Some((Repr::Real, expr)) => Word { expr, kind: WordKind::Real },
            Some((&Repr::Integer(ty), expr)) => {
                let kind = if is_unsigned { WordKind::Unsigned } else { WordKind::Signed };
                Word { expr: Ranged::any(expr, ty).cast(IntegerType { bits: 64, is_signed: !is_unsigned }), kind }
            }
            _ => {
                return self.field.unsupported(&format!("a `present-when` on `{name}`, which does not come before it"));
            }
        })
    }

    /// A division on the right must not run, and so fail, where the left decides.
    fn short_circuit(&mut self, code: &mut Block, left: &Condition, is_and: bool, right: &Condition) -> Lowered<Expr> {
        let left = self.test(code, left)?;
        let mut later = Block::new();
        let right = self.test(&mut later, right)?;
        if later.is_empty() {
            return Ok(if is_and { Expr::all([left, right]) } else { Expr::any([left, right]) });
        }
        later.push(Statement::yielding(right));
        let decided = vec![Statement::yielding(Expr::from(!is_and))];
        let branching =
            if is_and { Statement::either(left, later, decided) } else { Statement::either(left, decided, later) };
        Ok(self.scope.bind(code, "holds", LocalType::Boolean, branching).read())
    }

    fn binary(&mut self, code: &mut Block, left: Word, operator: Operator, right: Word) -> Lowered<Word> {
        let kind = left.kind.max(right.kind).max(WordKind::Signed);
        let left = left.converted(kind);
        let right = right.converted(kind);
        let arithmetic = match operator {
            Operator::Add => Arithmetic::Add,
            Operator::Subtract => Arithmetic::Subtract,
            Operator::Multiply => Arithmetic::Multiply,
            Operator::Divide => Arithmetic::Divide,
            Operator::Remainder => Arithmetic::Remainder,
            Operator::Power => return self.field.unsupported("a power in its `present-when`"),
            other => return Ok(Word::boolean(left.compare(comparison(other), right))),
        };
        let expr = match arithmetic {
            _ if kind == WordKind::Real => left.exact(arithmetic, right),
            // In 128 bits the least number can be divided by -1.
            Arithmetic::Divide | Arithmetic::Remainder => {
                let wide = IntegerType::I128;
                let result = left.widen(wide).with(Operation::Checked(arithmetic), right.widen(wide));
                let result = self.stream.required(result, ErrorKind::Inconsistent, self.field);
                let result = self.scope.bind(code, "result", LocalType::integer(wide), result);
                result.read().convert(IntegerType { bits: 64, is_signed: kind == WordKind::Signed })
            }
            _ => left.with(Operation::Wrapping(arithmetic), right),
        };
        Ok(Word { expr, kind })
    }
}

fn comparison(operator: Operator) -> Comparison {
    match operator {
        Operator::Less => Comparison::Less,
        Operator::LessOrEqual => Comparison::AtMost,
        Operator::Greater => Comparison::Greater,
        Operator::GreaterOrEqual => Comparison::AtLeast,
        Operator::Equal => Comparison::Equal,
        _ => Comparison::Unequal,
    }
}
