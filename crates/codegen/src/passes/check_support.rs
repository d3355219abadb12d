//! Decides which types get a codec, before anything is printed.
//!
//! Lowering refuses a type as soon as it meets something unsupported. That misses one case: in a recursion, a function
//! can be finished while it calls one that is still being lowered, and fails later. So the call graph has the last word.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::visit::{self, Visitor};
use crate::ir::{Block, Codec, FunctionId, Program, Value};
use crate::model::DefId;

/// The function of each call in a body.
pub(super) fn callees(body: &mut Block) -> Vec<FunctionId> {
    struct Calls(Vec<FunctionId>);
    impl Visitor for Calls {
        fn value(&mut self, value: &mut Value) {
            if let Value::Call { function, .. } = value {
                self.0.push(*function);
            }
        }
    }
    let mut calls = Calls(Vec::new());
    visit::block(&mut calls, body);
    calls.0
}

fn call_graph(program: &mut Program) -> FxHashMap<FunctionId, Vec<FunctionId>> {
    program.functions.iter_mut().map(|function| (function.id, callees(&mut function.body))).collect()
}

fn entries(codec: &mut Codec) -> Vec<FunctionId> {
    codec.bodies_mut().flat_map(callees).collect()
}

fn reachable(graph: &FxHashMap<FunctionId, Vec<FunctionId>>, mut pending: Vec<FunctionId>) -> FxHashSet<FunctionId> {
    let mut seen = FxHashSet::default();
    while let Some(id) = pending.pop() {
        if seen.insert(id) {
            pending.extend(graph.get(&id).into_iter().flatten());
        }
    }
    seen
}

/// Moves each codec that reaches an unsupported function among the unsupported types.
pub fn check_support(program: &mut Program) {
    let failed = std::mem::take(&mut program.unsupported_functions);
    if failed.is_empty() {
        return;
    }
    let graph = call_graph(program);
    program.codecs.retain_mut(|codec| {
        let reached = reachable(&graph, entries(codec));
        let Some((_, reason)) = failed.iter().find(|(id, _)| reached.contains(id)) else { return true };
        program.unsupported_types.push((codec.def, reason.clone()));
        false
    });
}

/// Keeps the codecs of these types, and the functions that they reach.
pub fn keep_only(program: &mut Program, is_kept: impl Fn(DefId) -> bool) {
    program.codecs.retain(|codec| is_kept(codec.def));
    let graph = call_graph(program);
    let reached = reachable(&graph, program.codecs.iter_mut().flat_map(entries).collect());
    program.functions.retain(|function| reached.contains(&function.id));
}
