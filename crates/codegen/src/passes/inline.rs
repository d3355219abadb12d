//! Decides which of the functions that want to be inlined are.
//!
//! An encoder that is one function keeps its position in a register, and as a constant where the layout is fixed. By
//! itself a compiler stops inlining long before that. The cost of a function is its steps that can fail, with those of
//! the functions that are inlined into it. One of 300 steps may be inlined at two calls, which copies it once, but not
//! at three.

use rustc_hash::FxHashMap;

use super::check_support::callees;
use crate::ir::visit::{self, Visitor};
use crate::ir::{Block, FunctionId, Inlining, Program, Statement, Stream, Value};

/// The most steps that the further copies of one function may add.
const MAX_COPIED_STEPS: usize = 400;
/// The most steps that inlining may give a function. Time to compile grows faster than a function does.
const MAX_STEPS: usize = 8000;

/// What is known of a function, whose callees are indexes.
struct Cost {
    own_steps: usize,
    callees: Vec<usize>,
    inlining: Inlining,
}

pub fn run(program: &mut Program) {
    let indexes: FxHashMap<FunctionId, usize> = program.functions.iter().map(|it| it.id).zip(0..).collect();
    let costs = program.functions.iter_mut().map(|function| {
        let mut steps = Steps(0);
        visit::block(&mut steps, &mut function.body);
        let callees = callees(&mut function.body).iter().map(|callee| indexes[callee]).collect();
        Cost { own_steps: steps.0, callees, inlining: function.inlining }
    });
    let is_cheap = cheap(&costs.collect::<Vec<_>>());
    for (function, is_cheap) in program.functions.iter_mut().zip(is_cheap) {
        if function.inlining == Inlining::Wanted {
            function.inlining = if is_cheap { Inlining::WhenOptimised } else { Inlining::Allowed };
        }
    }
}

/// For each function, whether it costs little to inline. Callees come first, but in a recursion.
fn cheap(functions: &[Cost]) -> Vec<bool> {
    let mut calls = vec![0_usize; functions.len()];
    functions.iter().flat_map(|function| &function.callees).for_each(|&callee| calls[callee] += 1);
    let mut steps_when_called: Vec<usize> = Vec::new();
    let mut is_cheap = Vec::new();
    for (function, calls) in functions.iter().zip(calls) {
        let inlined =
            function.callees.iter().map(|&callee| steps_when_called.get(callee).copied().unwrap_or(usize::MAX));
        let steps = inlined.fold(function.own_steps, usize::saturating_add);
        let fits = steps <= MAX_STEPS && steps.saturating_mul(calls.saturating_sub(1)) <= MAX_COPIED_STEPS;
        let is_inlined = function.inlining == Inlining::Always || (function.inlining == Inlining::Wanted && fits);
        steps_when_called.push(if is_inlined { steps } else { 0 });
        is_cheap.push(fits);
        for &callee in function.callees.iter().filter(|_| steps > MAX_STEPS) {
            is_cheap.get_mut(callee).into_iter().for_each(|is_cheap| *is_cheap = false);
        }
    }
    is_cheap
}

/// Counts the steps that can fail.
struct Steps(usize);

impl Visitor for Steps {
    fn value(&mut self, value: &mut Value) {
        self.0 += usize::from(match value {
            Value::Primitive(call) => call.can_fail(),
            Value::Call { stream, .. } => matches!(stream, Some(Stream::Input | Stream::Output)),
            Value::Required { .. } | Value::Gathered { .. } | Value::Checksum { .. } | Value::Hook { .. } => true,
            _ => false,
        });
    }

    fn block(&mut self, block: &mut Block) {
        let can_fail =
            |statement: &&Statement| matches!(statement, Statement::Require { .. } | Statement::Merged { .. });
        self.0 += block.iter().filter(can_fail).count();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each function is its own steps, and the indexes of those that it calls.
    fn verdicts(functions: &[(usize, &[usize])]) -> Vec<bool> {
        let cost = |&(own_steps, callees): &(usize, &[usize])| Cost {
            own_steps,
            callees: callees.to_vec(),
            inlining: Inlining::Wanted,
        };
        cheap(&functions.iter().map(cost).collect::<Vec<_>>())
    }

    #[test]
    fn only_copies_cost() {
        assert_eq!(
            verdicts(&[(300, &[]), (300, &[]), (5000, &[]), (1, &[0, 0, 1, 1, 1, 2])]),
            [true, false, true, true]
        );
    }

    #[test]
    fn no_function_grows_without_bound() {
        assert_eq!(verdicts(&[(1, &[]), (5000, &[0]), (5000, &[]), (1, &[1, 2])]), [true, false, false, false]);
    }
}
