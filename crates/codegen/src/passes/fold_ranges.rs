//! Decides the tests that known ranges decide, and drops the checks and branches that they make needless.
//!
//! For example, three bits are read as a number in `0..7`. The check of `INTEGER (0..7)` then always holds and goes,
//! while that of `INTEGER (0..5)` stays.

use crate::ir::visit::{self, Visitor};
use crate::ir::{Binder, Block, Expr, Operation, Program, Statement, Value};

pub fn run(program: &mut Program) {
    program.bodies_mut().for_each(|body| visit::block(&mut Folder, body));
}

struct Folder;

impl Visitor for Folder {
    fn expr(&mut self, expr: &mut Expr) {
        if let Some(simpler) = folded(expr) {
            *expr = simpler;
        }
    }

    fn value(&mut self, value: &mut Value) {
        if let Value::Block(block) = value
            && let [Statement::Yield(only)] = &mut block[..]
        {
            *value = std::mem::replace(only, Value::Block(Block::new()));
        }
    }

    fn block(&mut self, block: &mut Block) {
        for statement in std::mem::take(block) {
            match statement {
                Statement::Require { test, .. } if test.as_boolean() == Some(true) => {}
                Statement::If { branches, otherwise } => block.extend(decided(branches, otherwise)),
                other => block.push(other),
            }
        }
    }
}

/// Locals are unique in a function, so a branch that is always taken can join the block around it.
fn decided(mut branches: Vec<(Expr, Block)>, mut otherwise: Block) -> Block {
    branches.retain(|(test, _)| test.as_boolean() != Some(false));
    if let Some(certain) = branches.iter().position(|(test, _)| test.as_boolean() == Some(true)) {
        otherwise = branches.split_off(certain).swap_remove(0).1;
    }
    if branches.is_empty() { otherwise } else { vec![Statement::If { branches, otherwise }] }
}

fn folded(expr: &mut Expr) -> Option<Expr> {
    match expr {
        Expr::InSet { known, set, .. } => {
            let is_certain = known.is_subset_of(set);
            *set = set.intersection(known);
            (is_certain || set.is_empty()).then(|| is_certain.into())
        }
        Expr::Apply(Operation::Not, operand) => Some((!operand[0].as_boolean()?).into()),
        Expr::Apply(Operation::Select, operands) => {
            let index = if operands[0].as_boolean()? { 1 } else { 2 };
            Some(operands.swap_remove(index))
        }
        Expr::Apply(operation @ (Operation::All | Operation::Any), operands) => {
            let neutral = *operation == Operation::All;
            operands.retain(|operand| operand.as_boolean() != Some(neutral));
            match operands.len() {
                _ if operands.iter().any(|operand| operand.as_boolean().is_some()) => Some((!neutral).into()),
                0 => Some(neutral.into()),
                1 => operands.pop(),
                _ => None,
            }
        }
        Expr::Bind { binder, over, body, .. } => match (&*binder, body.as_boolean()?) {
            (Binder::Present { when_absent: otherwise } | Binder::Chosen { otherwise, .. }, truth)
                if truth == *otherwise =>
            {
                Some(truth.into())
            }
            (Binder::Present { .. }, true) => Some((**over).clone().apply(Operation::IsPresent)),
            (Binder::Present { .. }, false) => Some((**over).clone().apply(Operation::IsAbsent)),
            (Binder::Every, true) => Some(true.into()),
            (Binder::Filter, true) | (Binder::UnlessDefault, false) => Some((**over).clone()),
            _ => None,
        },
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use asnlens_hir::IntSet;

    use super::*;
    use crate::ir::{ErrorKind, FieldPath, Stream};

    fn checks_left(allowed: IntSet) -> usize {
        let test = Expr::InSet { value: Box::new(Expr::integer(0)), known: IntSet::between(0, 7), set: allowed };
        let mut body = vec![Stream::Input.require(Expr::all([test]), ErrorKind::Constraint, &FieldPath::named("T"))];
        visit::block(&mut Folder, &mut body);
        body.len()
    }

    #[test]
    fn only_a_check_that_can_fail_stays() {
        assert_eq!([0..=7, 0..=5, 8..=9].map(|it| checks_left(IntSet::between(*it.start(), *it.end()))), [0, 1, 1]);
    }
}
