//! An integer expression with the values that it can have. The range chooses its type, and decides its checks.

use asnlens_hir::{Int, IntSet};

use crate::ir::{Expr, IntegerType, Local, LocalType, Operation, Place};
use crate::model::Repr;

#[derive(Clone)]
pub struct Ranged {
    pub expr: Expr,
    pub ty: IntegerType,
    pub known: IntSet,
}

impl Ranged {
    pub fn any(expr: Expr, ty: IntegerType) -> Ranged {
        Ranged { expr, ty, known: ty.values() }
    }

    /// A local that is no integer is a size, and counts as 64 bits.
    pub fn of(local: &Local) -> Ranged {
        match &local.ty {
            LocalType::Integer(ty, known) => Ranged { expr: local.read(), ty: *ty, known: known.clone() },
            LocalType::Owned(own) if let Repr::Integer(ty) = own.repr => Ranged::any(local.read(), ty),
            _ => Ranged::size(local.read()),
        }
    }

    pub fn constant(number: impl Into<Int>) -> Ranged {
        let number = number.into();
        Ranged { expr: Expr::integer(number.clone()), ty: IntegerType::U64, known: IntSet::single(number) }
    }

    pub fn size(size: Expr) -> Ranged {
        Ranged::any(size.convert(IntegerType::U64), IntegerType::U64)
    }

    pub fn length_of(place: &Place) -> Ranged {
        Ranged::size(place.apply(Operation::Length))
    }

    pub fn narrowed(&self, set: &IntSet) -> Ranged {
        Ranged { known: self.known.intersection(set), ..self.clone() }
    }

    pub fn cast(&self, to: IntegerType) -> Expr {
        let expr = self.expr.clone();
        match self.ty.values().is_subset_of(&to.values()) {
            _ if self.ty == to => expr,
            true => expr.widen(to),
            false => expr.convert(to),
        }
    }

    pub fn is_in(&self, set: &IntSet) -> Expr {
        Expr::InSet { value: Box::new(self.expr.clone()), known: self.known.clone(), set: set.clone() }
    }
}
