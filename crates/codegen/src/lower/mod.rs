//! Lowers a plan to the [IR](crate::ir).
//!
//! Three walks follow a plan node and a type of the model in step: [`encode`], [`decode`] and [`count`]. Each appends
//! statements to a block, and they share the state in [`Context`]. This is the last place that knows the encoding rules.

mod additions;
mod big;
mod conditions;
mod constraints;
mod conversions;
mod count;
mod decode;
mod decode_items;
mod decode_structures;
mod determinants;
mod encode;
mod encode_items;
mod encode_structures;
mod framing;
mod functions;
mod hooks;
mod named_bits;
mod numbers;
mod ranged;
mod regions;
mod scope;
mod tables;
mod tags;
mod times;
mod values;
mod widths;

use asnlens_codec_engine::plan::{NodeId, Part};
use asnlens_codec_engine::{Int, Plan, Root};
use asnlens_hir::Name;
use asnlens_hir::constraint::Extensions;

use self::functions::FunctionTable;
pub use self::hooks::has_function;
use self::scope::Scope;
use self::widths::Widths;
use crate::Unsupported;
use crate::ir::{
    Block, Case, Codec, Expr, FieldPath, Inlining, Local, LocalType, Place, Primitive, Program, Statement, Stream,
};
use crate::model::{DefId, Member, Model};

type Lowered<T = ()> = Result<T, Unsupported>;

struct Context<'a> {
    plan: &'a Plan,
    model: &'a Model,
    widths: Widths<'a>,
    functions: FunctionTable,
    /// Of the function that is being lowered.
    scope: Scope,
    /// A node that encodes each struct and enum.
    encoded: Vec<(DefId, NodeId)>,
    /// What an extension marker lets through. It changes inside an EXCEPT.
    extensions: Extensions,
}

/// Gives each of `wanted`, which index `roots`, a codec or a reason why it has none. Also returns a node that encodes
/// each struct and enum on the way. Only a message, as against a part of one, gets a decoder of its header.
pub fn lower(
    plan: &Plan,
    model: &Model,
    roots: &[&Root],
    wanted: &[DefId],
    is_message: &[bool],
) -> (Program, Vec<(DefId, NodeId)>) {
    let mut cx = Context {
        plan,
        model,
        widths: Widths::new(plan),
        functions: FunctionTable::new(plan, roots),
        scope: Scope::default(),
        encoded: Vec::new(),
        extensions: plan.extensions(),
    };
    let mut program = Program::default();
    for &def in wanted {
        match codec(&mut cx, def, roots[def], is_message[def]) {
            Ok(codec) => program.codecs.push(codec),
            Err(reason) => program.unsupported_types.push((def, reason)),
        }
    }
    (program.functions, program.unsupported_functions) = cx.functions.finish();
    (program, cx.encoded)
}

fn codec(cx: &mut Context<'_>, def: DefId, root: &Root, is_message: bool) -> Lowered<Codec> {
    cx.scope = Scope::default();
    let ty = cx.model.ty_of(def)?;
    let node = root.part.node;
    let field = FieldPath::named(cx.name(root.part));
    let place = Local::subject(LocalType::Borrowed(ty.clone())).place().inside(&ty);

    let mut encode = encode::block(cx, node, &ty.repr, &place, &field)?;
    let decode = decode::block(cx, node, &ty, &field)?;
    let count = count::block(cx, node, &ty.repr, &place, &field)?;

    let bits = cx.widths.at_start(node)?;
    if root.rules.least_bytes() > 0 && bits.min.is_zero() {
        encode.push(Stream::Output.run(Primitive::NotEmpty, [], &field));
    }
    let held = cx.model.defs[def].within_capacities.and_then(|node| cx.widths.at_start(node).ok());
    Ok(Codec {
        def,
        min_bits: u64::try_from(&bits.min).ok(),
        max_bits: held.as_ref().unwrap_or(&bits).max.as_ref().and_then(|max| u64::try_from(max).ok()),
        is_one_empty_octet: root.rules.least_bytes() > 0 && bits.max == Some(Int::ZERO),
        encode,
        decode,
        fills_in_place: false,
        count,
        header: is_message.then(|| framing::header(cx, node, &ty, &field)).flatten(),
        framing: framing::framing(cx, node, &field),
        // Inlined into the user's call, an ACN codec starts from a position that the compiler knows to be zero.
        inlining: if cx.model.is_standard() { Inlining::Allowed } else { Inlining::Always },
    })
}

impl<'a> Context<'a> {
    fn name(&self, part: Part) -> &'a Name {
        &self.plan[part.label].name
    }

    /// The member or alternative that a part stands for, and its index.
    fn member(&self, def: DefId, part: Part) -> Lowered<(usize, &'a Member)> {
        self.model.indexed_member(def, self.name(part))
    }

    /// The case of an alternative, and where its value then is.
    fn alternative(&mut self, def: DefId, index: usize) -> (Case, Place) {
        let ty = &self.model.members(def)[index].ty;
        let payload = (!ty.is_unit()).then(|| self.scope.local("chosen", LocalType::Borrowed(ty.clone())));
        let place = payload.as_ref().map_or(Place::Nowhere, |payload| payload.place().inside(ty));
        (Case::Alternative { def, index, payload }, place)
    }

    fn sort(&self) -> Primitive {
        if self.model.inline.is_none() && self.model.is_standard() { Primitive::SortOnHeap } else { Primitive::Sort }
    }

    /// Tells a deduced size in the statements how many bits follow it.
    fn reserving(&mut self, bits: usize, stream: Stream, body: Block, field: &FieldPath) -> Block {
        if bits == 0 {
            return body;
        }
        let mut code = Block::new();
        let reserve = stream.call(Primitive::Reserve, [Expr::from(bits)], field);
        let outer = self.scope.bind(&mut code, "reserve", LocalType::Saved, reserve);
        code.extend(body);
        code.push(stream.run(Primitive::Restore, [outer.read()], field));
        code
    }
}

/// The statements that `lower` appends, and then its value.
fn yielding(lower: impl FnOnce(&mut Block) -> Lowered<crate::ir::Value>) -> Lowered<Block> {
    let mut code = Block::new();
    let value = lower(&mut code)?;
    Ok(value.after(code))
}

/// The statements that `lower` appends.
fn collected(lower: impl FnOnce(&mut Block) -> Lowered) -> Lowered<Block> {
    let mut code = Block::new();
    lower(&mut code).map(|()| code)
}

fn align_to_octet(stream: Stream, field: &FieldPath) -> Statement {
    stream.run(Primitive::Align, [Expr::from(8)], field)
}

/// Moves the counter.
fn skip(bits: usize, field: &FieldPath) -> Option<Statement> {
    (bits > 0).then(|| Stream::Counter.run(Primitive::Skip, [Expr::from(bits)], field))
}

/// Writes a bit, or counts it.
fn put_flag(stream: Stream, flag: bool, field: &FieldPath) -> Statement {
    match stream {
        Stream::Counter => stream.run(Primitive::Skip, [Expr::from(1)], field),
        _ => stream.run(Primitive::Flag, [Expr::from(flag)], field),
    }
}

/// A 0 and `inside` if the test holds, else a 1 and `outside`: PER's extension bit, and the short forms of numbers.
fn put_escape(stream: Stream, is_inside: Expr, inside: Block, outside: Block, field: &FieldPath) -> Statement {
    let after_flag = |flag: bool, rest: Block| [put_flag(stream, flag, field)].into_iter().chain(rest).collect();
    Statement::either(is_inside, after_flag(false, inside), after_flag(true, outside))
}
