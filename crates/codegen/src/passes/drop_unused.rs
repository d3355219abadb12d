//! Drops the locals that nothing reads, and the branches and loops that do nothing.

use rustc_hash::FxHashSet;

use super::keep_only;
use crate::ir::visit::{self, Visitor};
use crate::ir::{Block, Expr, Program, Statement, Value};

pub fn run(program: &mut Program) {
    for body in program.bodies_mut() {
        // A dropped statement may have been the last reader of another local.
        loop {
            let mut readers = Readers::default();
            visit::block(&mut readers, body);
            let mut dropper = Dropper { read: readers.0, has_dropped: false };
            visit::block(&mut dropper, body);
            if !dropper.has_dropped {
                break;
            }
        }
    }
    keep_only(program, |_| true);
}

/// The numbers of the locals that are read or changed.
#[derive(Default)]
struct Readers(FxHashSet<u32>);

impl Visitor for Readers {
    fn expr(&mut self, expr: &mut Expr) {
        if let Expr::Read(place) | Expr::Borrow(place) | Expr::Lend(place) = expr {
            self.0.extend(place.root().map(|local| local.number));
        }
    }

    fn block(&mut self, block: &mut Block) {
        for statement in block {
            if let Statement::Assign(local, _) | Statement::Increment(local) = statement {
                self.0.insert(local.number);
            }
        }
    }
}

struct Dropper {
    read: FxHashSet<u32>,
    has_dropped: bool,
}

impl Visitor for Dropper {
    fn block(&mut self, block: &mut Block) {
        let before = block.len();
        block.retain(|statement| match statement {
            Statement::Let(local, Value::Pure(_)) => self.read.contains(&local.number),
            Statement::Run(Value::Pure(_)) => false,
            Statement::If { branches, otherwise } => {
                !otherwise.is_empty() || branches.iter().any(|(_, then)| !then.is_empty())
            }
            Statement::IfPresent { then, otherwise, .. } => !then.is_empty() || !otherwise.is_empty(),
            Statement::Switch { arms, .. } => arms.iter().any(|(_, arm)| !arm.is_empty()),
            Statement::ForEach { body, .. } | Statement::Repeat { body, .. } => !body.is_empty(),
            // Even an empty field of fixed width keeps its neighbours in one block.
            Statement::Field { body, leaves, .. } => !body.is_empty() || leaves.is_some(),
            _ => true,
        });
        self.has_dropped |= block.len() < before;
    }
}
