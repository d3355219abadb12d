//! Holds the edits against what the proofs have reached.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Edits, FunctionName};
use crate::program::{Function, Program};
use crate::read::CODEC;
use crate::report::{Proof, Report, TOP_LEVEL};

/// What the report calls this check.
const EDITS: &str = "the edited files";

impl Edits {
    /// An edit that was not shown to do what the schema's code does may bear on any type, so it counts with the runtime.
    pub fn judge(self, program: &Program, report: &mut Report) {
        let Edits { mut refused, changed } = self;
        let compared = report.types.iter().flat_map(|proof| &proof.compared).map(|id| &program.functions[*id]);
        let compared: BTreeSet<_> =
            compared.filter(|it| it.body.at.file == CODEC).map(|it| name_of(program, it)).collect();
        // A proof that fails stops before the comparison. Its failure is the one to mend, and it keeps its users down.
        let failed = report.types.iter().filter(|proof| !proof.failures.is_empty());
        let excused = reached_from(program, failed.map(|proof| proof.name.as_str()));
        for (function, line) in changed.into_iter().filter(|(it, _)| !compared.contains(it) && !excused.contains(it)) {
            refused
                .push((line, format!("no proof compares `{}` with the schema's code, and it is edited", function.1)));
        }
        if refused.is_empty() {
            return;
        }
        let runtime = &mut report.runtime;
        let at = runtime.iter().position(|proof| proof.level < TOP_LEVEL).unwrap_or(runtime.len());
        runtime.extend((at == runtime.len()).then(|| Proof::new(EDITS)));
        refused.into_iter().for_each(|(line, reason)| runtime[at].refuse(&reason, Some(line)));
    }
}

fn name_of(program: &Program, function: &Function) -> FunctionName {
    (function.owner.as_ref().map(|ty| program.key(ty).to_string()).unwrap_or_default(), function.name.to_string())
}

/// The functions of these types, and all in `codec.rs` that they may call.
fn reached_from<'n>(program: &Program, types: impl Iterator<Item = &'n str>) -> BTreeSet<FunctionName> {
    let (types, mut reached): (BTreeSet<_>, _) = (types.collect(), BTreeSet::new());
    let own = program.functions.iter().filter(|function| function.body.at.file == CODEC);
    let free: FxHashMap<_, _> = own.clone().filter(|it| it.owner.is_none()).map(|it| (&it.name, it)).collect();
    let mut left: Vec<_> = own.filter(|it| types.contains(name_of(program, it).0.as_str())).collect();
    while let Some(function) = left.pop() {
        if reached.insert(name_of(program, function)) {
            left.extend(function.calls.iter().filter_map(|name| free.get(name)));
        }
    }
    reached
}
