//! One function for each type, encoding and job, lowered when it is first called.

use asnlens_codec_engine::plan::{NodeId, Op, SlotId, Tagged};
use asnlens_codec_engine::{Plan, Root};
use asnlens_hir::Name;
use asnlens_hir::limits::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use super::determinants::{self, Derivation, Slot};
use super::{Context, Lowered, count, decode, encode};
use crate::Unsupported;
use crate::ir::{
    Block, FieldPath, Function, FunctionId, Inlining, Local, LocalType, Place, Primitive, Purpose, Stream, Value,
};
use crate::model::Repr;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Job {
    Encode,
    Decode,
    Count,
    /// Finds the value that a parameter must have.
    Derive(SlotId),
    /// Finds the values of all the parameters of a CHOICE.
    Keys,
    /// Encodes a CHOICE whose arguments are those values, and so need no check.
    EncodeKeyed,
}

/// What a call gives. Only a derivation can give nothing.
#[derive(Clone, Copy)]
enum Gives {
    Nothing,
    Always,
    Sometimes,
}

#[derive(PartialEq, Eq, Hash)]
struct Signature {
    job: Job,
    body: NodeId,
    subject: Repr,
    parameters: Vec<Repr>,
}

pub struct FunctionTable {
    /// The type that each called body is the encoding of.
    labels: FxHashMap<NodeId, Name>,
    /// Nodes of which every cycle of the plan has at least one. They count how deep a recursion has gone.
    reentered: FxHashSet<NodeId>,
    ids: FxHashMap<Signature, FunctionId>,
    /// By id. A function that is still being lowered counts as sound, which is what a recursion finds.
    outcomes: Vec<Lowered<Gives>>,
    families: FxHashMap<(NodeId, Repr), usize>,
    finished: Vec<Function>,
}

impl FunctionTable {
    pub fn new(plan: &Plan, roots: &[&Root]) -> FunctionTable {
        // Of the assignments that share a body, the first names it.
        let labels = roots.iter().rev().map(|root| {
            let mut call = root.part.node;
            while let Op::Align { inner, .. } | Op::Tagged(Tagged { inner, .. }) = plan[call].op {
                call = inner;
            }
            let body = if let Op::Call { body, .. } = plan[call].op { body } else { call };
            (body, plan[root.part.label].name.clone())
        });
        FunctionTable {
            labels: labels.collect(),
            reentered: reentered(plan, roots),
            ids: FxHashMap::default(),
            outcomes: Vec::new(),
            families: FxHashMap::default(),
            finished: Vec::new(),
        }
    }

    pub fn label(&self, body: NodeId) -> Option<&Name> {
        self.labels.get(&body)
    }

    pub fn finish(self) -> (Vec<Function>, Vec<(FunctionId, Unsupported)>) {
        let failed = self.outcomes.into_iter().zip(0..).filter_map(|(it, id)| Some((FunctionId(id), it.err()?)));
        (self.finished, failed.collect())
    }
}

/// The targets of the back edges of a depth-first search.
fn reentered(plan: &Plan, roots: &[&Root]) -> FxHashSet<NodeId> {
    let mut found = FxHashSet::default();
    let mut is_open = FxHashMap::default();
    for root in roots {
        let mut pending = vec![(root.part.node, false)];
        while let Some((id, is_done)) = pending.pop() {
            match is_open.get(&id) {
                _ if is_done => drop(is_open.insert(id, false)),
                Some(true) => drop(found.insert(id)),
                Some(false) => {}
                None => {
                    is_open.insert(id, true);
                    pending.push((id, true));
                    pending.extend(plan[id].op.children().into_iter().rev().map(|child| (child, false)));
                }
            }
        }
    }
    found
}

/// Whether a node has a function of its own although no [`Op::Call`] leads to it: it is an assignment's, or comes back
/// to itself. Only ACN's plans have such calls.
pub fn is_called(cx: &Context<'_>, id: NodeId) -> bool {
    cx.model.is_standard() && (cx.functions.labels.contains_key(&id) || cx.functions.reentered.contains(&id))
}

pub struct Callee<'c> {
    pub job: Job,
    pub body: NodeId,
    pub subject: &'c Repr,
    /// A derivation passes the one slot that it is for.
    pub arguments: &'c [Slot],
}

/// A call of the function, which is lowered first if it is new.
pub fn call(cx: &mut Context<'_>, callee: Callee<'_>, place: &Place, field: &FieldPath) -> Lowered<Value> {
    match call_if_useful(cx, callee, place, field)? {
        Derivation::Always(call) => Ok(call),
        _ => field.mismatch(),
    }
}

pub fn call_if_useful(
    cx: &mut Context<'_>,
    callee: Callee<'_>,
    place: &Place,
    field: &FieldPath,
) -> Lowered<Derivation> {
    let callee = Callee { subject: cx.model.resolved(callee.subject), ..callee };
    let function = lowered(cx, &callee);
    let subject = place.pass(callee.subject);
    let slots = callee.arguments.iter().map(Slot::read);
    let (stream, arguments) = match callee.job {
        Job::Encode | Job::EncodeKeyed => (Some(Stream::Output), [subject].into_iter().chain(slots).collect()),
        Job::Decode => (Some(Stream::Input), slots.collect()),
        Job::Count => (Some(Stream::Counter), vec![subject]),
        Job::Derive(_) | Job::Keys => (None, vec![subject]),
    };
    let call = Value::Call { function, stream, arguments, field: takes_field(cx, &callee).then(|| field.clone()) };
    Ok(match cx.functions.outcomes[function.0].clone()? {
        Gives::Nothing => Derivation::Never,
        Gives::Always => Derivation::Always(call),
        Gives::Sometimes => Derivation::Maybe(call),
    })
}

fn takes_field(cx: &Context<'_>, callee: &Callee<'_>) -> bool {
    matches!(callee.job, Job::Encode | Job::EncodeKeyed | Job::Decode)
        && !matches!(cx.plan[callee.body].op, Op::Sequence(_) | Op::Choice(_))
}

fn lowered(cx: &mut Context<'_>, callee: &Callee<'_>) -> FunctionId {
    let parameters = callee.arguments.iter().map(|slot| slot.repr.clone()).collect();
    let signature = Signature { job: callee.job, body: callee.body, subject: callee.subject.clone(), parameters };
    if let Some(&known) = cx.functions.ids.get(&signature) {
        return known;
    }
    let id = FunctionId(cx.functions.outcomes.len());
    cx.functions.ids.insert(signature, id);
    cx.functions.outcomes.push(Ok(Gives::Always));
    let caller = std::mem::take(&mut cx.scope);
    cx.functions.outcomes[id.0] = with_stack(|| lower(cx, id, callee));
    cx.scope = caller;
    id
}

fn lower(cx: &mut Context<'_>, id: FunctionId, callee: &Callee<'_>) -> Lowered<Gives> {
    let &Callee { job, body: node, subject, .. } = callee;
    let label = cx.functions.label(node).cloned();
    let field = FieldPath { path: label.as_deref().unwrap_or("part").to_owned(), is_passed: takes_field(cx, callee) };
    let place = Local::subject(LocalType::passed(subject)).place();
    let mut parameters = Vec::new();
    for (index, argument) in callee.arguments.iter().enumerate() {
        let local = cx.scope.local(&argument.local.stem, LocalType::passed(&argument.repr));
        parameters.push(local.clone());
        let slot = if let Job::Derive(slot) = job { slot } else { index };
        cx.scope.slots.insert(slot, Slot { local, repr: argument.repr.clone() });
    }

    let is_fixed_width = cx.widths.leaves(&cx.functions, node, &field).is_some();
    let is_reentered = cx.functions.reentered.contains(&node);
    let descend = |stream: Stream| is_reentered.then(|| stream.run(Primitive::Descend, [], &field));
    let ascend = |stream: Stream| is_reentered.then(|| stream.run(Primitive::Ascend, [], &field));
    let mut code = Block::new();
    let (purpose, body) = match job {
        Job::Encode | Job::EncodeKeyed => {
            cx.scope.is_keyed = job == Job::EncodeKeyed;
            code.extend(descend(Stream::Output));
            encode::in_place(cx, &mut code, node, subject, &place, &field)?;
            code.extend(ascend(Stream::Output));
            (Purpose::Encode, code)
        }
        Job::Decode => {
            code.extend(descend(Stream::Input));
            let mut value = decode::in_place(cx, &mut code, node, subject, &field)?;
            if is_reentered {
                value = cx.scope.bind(&mut code, "value", LocalType::owned(subject), value).read().into();
            }
            code.extend(ascend(Stream::Input));
            (Purpose::Decode, value.after(code))
        }
        Job::Count => {
            count::in_place(cx, &mut code, node, subject, &place, &field)?;
            (Purpose::Count, code)
        }
        Job::Keys => {
            let keys = determinants::keys(cx, node, subject, &place, &field)?;
            (Purpose::Keys(callee.arguments.iter().map(|slot| slot.repr.clone()).collect()), keys.after(code))
        }
        Job::Derive(slot) => {
            let result = cx.scope.slot(slot, &field)?.repr;
            match determinants::derive(cx, node, subject, &place, slot, &field)? {
                Derivation::Never => return Ok(Gives::Nothing),
                Derivation::Always(value) => (Purpose::Derive { result, is_optional: false }, value.after(code)),
                Derivation::Maybe(value) => (Purpose::Derive { result, is_optional: true }, value.after(code)),
            }
        }
    };

    let inlining = match purpose {
        // The offsets in a block are then constants.
        _ if is_fixed_width => Inlining::Always,
        // Decoders are slower for it, since their values are then moved piece by piece.
        Purpose::Encode if !cx.model.is_standard() && !is_reentered => Inlining::Wanted,
        _ => Inlining::Allowed,
    };
    let gives = if let Purpose::Derive { is_optional: true, .. } = purpose { Gives::Sometimes } else { Gives::Always };
    let next_family = cx.functions.families.len();
    let family = *cx.functions.families.entry((node, subject.clone())).or_insert(next_family);
    cx.functions.finished.push(Function {
        id,
        purpose,
        label,
        family,
        subject: subject.clone(),
        parameters,
        takes_field: field.is_passed,
        is_fixed_width,
        inlining,
        body,
    });
    Ok(gives)
}
