//! Statements that check a value and append it to the output.

use asnlens_codec_engine::Rules;
use asnlens_codec_engine::plan::{Conversion, Mapping, Node, NodeId, Op, Sequence};
use asnlens_hir::limits::with_stack;
use asnlens_hir::{Bits, IntSet};
use rustc_hash::FxHashSet;

use super::constraints::{self, allowed_integers, allowed_items};
use super::functions::{self, Callee, Job};
use super::ranged::Ranged;
use super::{
    Context, Lowered, big, collected, conversions, encode_items, encode_structures, hooks, named_bits, numbers,
    regions, tables, tags, times, values,
};
use crate::Unsupported;
use crate::ir::Stream::Output;
use crate::ir::{
    Block, Case, Constant, ErrorKind, Expr, FieldPath, IntegerType, LocalType, Operation, Place, Primitive, Scalar,
    Statement, Stream,
};
use crate::model::{Repr, Ty};

pub fn block(cx: &mut Context<'_>, id: NodeId, repr: &Repr, place: &Place, field: &FieldPath) -> Lowered<Block> {
    collected(|code| node(cx, code, id, repr, place, field))
}

pub fn node(
    cx: &mut Context<'_>,
    code: &mut Block,
    id: NodeId,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered {
    if !functions::is_called(cx, id) {
        return with_stack(|| in_place(cx, code, id, repr, place, field));
    }
    let callee = Callee { job: Job::Encode, body: id, subject: repr, arguments: &[] };
    code.push(Statement::Run(functions::call(cx, callee, place, field)?));
    Ok(())
}

/// Even if the node has a function of its own: this is its body.
pub fn in_place(
    cx: &mut Context<'_>,
    code: &mut Block,
    id: NodeId,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered {
    let node = &cx.plan[id];
    let repr = cx.model.resolved(repr);
    if matches!(node.op, Op::Sequence(Sequence { is_group: false, .. }) | Op::Choice(_) | Op::Enumerated { .. }) {
        cx.encoded.extend(Ty::bare(repr.clone()).def().map(|def| (def, id)));
    }
    let check = check(cx, node, repr, place, field)?;
    let write = collected(|code| write(cx, code, id, repr, place, field))?;
    // A mistake in a part is better named there than by a constraint on the whole.
    code.extend(if repr.is_scalar() { [check, write] } else { [write, check] }.into_iter().flatten());
    Ok(())
}

/// The constraint must hold for the value as a decoder will read it, too.
fn check(cx: &mut Context<'_>, node: &Node, repr: &Repr, place: &Place, field: &FieldPath) -> Lowered<Block> {
    let mut code = Block::new();
    let mut tests = match named_bits::fitted(&mut cx.scope, &mut code, &node.op, place) {
        Some(bits) => constraints::remaining(cx, node, &Repr::Fitted, &bits, field)?,
        None => constraints::remaining(cx, node, repr, place, field)?,
    };
    if let Some(rounded) = rounded(node, place.read()) {
        let rounded = cx.scope.bind(&mut code, "rounded", LocalType::owned(repr), rounded);
        tests.extend(constraints::remaining(cx, node, repr, &rounded.place(), field)?);
    }
    code.push(Output.require(Expr::all(tests), ErrorKind::Constraint, field));
    Ok(code)
}

/// What a decoder reads for a REAL that loses precision on the wire.
pub fn rounded(node: &Node, value: Expr) -> Option<Expr> {
    match node.op {
        Op::Float { bits: 32, .. } => Some(as_single(value).apply(Operation::Widen(Scalar::Double))),
        Op::Scaled { scale, .. } => {
            let steps = Expr::call(Primitive::StepsOf, [Constant::Scale(scale).into(), value]);
            Some(Expr::call(Primitive::ValueOf, [Constant::Scale(scale).into(), steps]))
        }
        _ => None,
    }
}

fn as_single(value: Expr) -> Expr {
    value.apply(Operation::Convert(Scalar::Single))
}

/// Whether a REAL is one octet of length and then its contents, wherever it stands.
pub fn has_short_reals(cx: &Context<'_>) -> bool {
    matches!(cx.model.rules, Rules::Acn | Rules::Uper)
}

fn write(cx: &mut Context<'_>, code: &mut Block, id: NodeId, repr: &Repr, place: &Place, field: &FieldPath) -> Lowered {
    let own = &cx.plan[id];
    match (&own.op, repr) {
        (Op::Constant { bits, .. }, Repr::Null) if bits.is_empty() => {}
        (Op::Constant { bits, .. }, Repr::Null) => code.push(fixed_bits(bits.len(), |spell| spell(bits), field)),
        (Op::Boolean { when_true, .. }, Repr::Boolean) if when_true.len() == 1 => {
            let flag = if when_true.get(0) { place.read() } else { place.read().negated() };
            code.push(Output.run(Primitive::Flag, [flag], field));
        }
        (Op::Boolean { when_true, when_false, .. }, Repr::Boolean) => {
            code.push(fixed_bits(
                when_true.len(),
                |spell| place.read().select(spell(when_true), spell(when_false)),
                field,
            ));
        }
        (Op::Integer { number, mapping, values }, &Repr::Integer(ty)) => {
            let allowed = allowed_integers(own, values, cx.extensions);
            let value = Ranged::any(place.read(), ty);
            code.push(Output.require(value.is_in(&allowed), ErrorKind::Constraint, field));
            let mut value = value.narrowed(&allowed);
            if *mapping == Some(Mapping::Milbus) {
                let others = IntSet::all().without(&IntSet::single(0));
                code.push(Output.require(value.is_in(&others), ErrorKind::Ambiguous, field));
                value = value.narrowed(&others);
            }
            let value = hooks::transformed(cx, code, own, value, Output, field)?;
            let sent = numbers::mapped(&mut cx.scope, code, &value, mapping.as_ref());
            numbers::write(&mut cx.scope, code, number, &sent, field)?;
        }
        (Op::Integer { number, values, .. }, Repr::Big) => {
            let is_allowed = big::is_in(place, &allowed_integers(own, values, cx.extensions));
            code.push(Output.require(is_allowed, ErrorKind::Constraint, field));
            big::put(&mut cx.scope, code, Output, number, place, field)?;
        }
        (Op::Enumerated { number, .. }, _) => {
            let sent = item_code(cx, code, Output, own, repr, place, field)?;
            numbers::write(&mut cx.scope, code, number, &sent, field)?;
        }
        (&Op::Float { bits, is_little_endian }, Repr::Real) => {
            let mut word = place.apply(Operation::RealToBits);
            if bits == 32 {
                let fits = as_single(place.read()).apply(Operation::IsFinite).equals(place.apply(Operation::IsFinite));
                code.push(Output.require(fits, ErrorKind::Constraint, field));
                word = as_single(place.read()).apply(Operation::RealToBits).widen(IntegerType::U64);
            }
            let word = numbers::in_byte_order(word, bits as usize, is_little_endian);
            code.push(Output.run(Primitive::Bits, [word, Expr::integer(bits)], field));
        }
        (Op::Scaled { scale, number }, Repr::Real) => {
            let expr = Expr::call(Primitive::StepsOf, [Constant::Scale(*scale).into(), place.read()]);
            let known = IntegerType::unsigned(scale.bits as usize).values();
            let steps = cx.scope.bind_number(code, "steps", Ranged { expr, ty: IntegerType::U64, known });
            numbers::write(&mut cx.scope, code, number, &steps, field)?;
        }
        (&Op::Converted { conversion: Conversion::Real { style, .. }, .. }, Repr::Real) if has_short_reals(cx) => {
            code.push(Output.run(Primitive::Real, [place.read(), Constant::RealStyle(style).into()], field));
        }
        (&Op::Converted { conversion: Conversion::Oid { relative, is_bounded: true }, .. }, Repr::Oid) => {
            code.push(Output.run(Primitive::Oid, [place.apply(Operation::AsSlice), relative.into()], field));
        }
        (&Op::Converted { conversion: Conversion::Time { charset, is_canonical }, inner }, _) => {
            code.push(Output.require(times::has_form(charset, is_canonical, place), ErrorKind::Constraint, field));
            node(cx, code, inner, repr, place, field)?;
        }
        (&Op::Converted { conversion: Conversion::TimeParts { charset, .. }, inner }, _) => {
            times::put_parts(cx, code, Output, charset, inner, place, field)?;
        }
        (Op::Converted { conversion, inner }, _) => {
            conversions::encode(cx, code, conversion, *inner, repr, place, field)?
        }
        (Op::Tagged(tagged), _) => tags::encode(cx, code, tagged, repr, place, field)?,
        (Op::AnyTagged { is_canonical }, Repr::Octets(_)) => {
            tags::require_der(cx, *is_canonical, field)?;
            code.push(Output.run(Primitive::AnyTagged, [place.borrow()], field));
        }
        (Op::ZeroOctet { inner }, _) => {
            code.push(Output.run(Primitive::Bits, [0.into(), 8.into()], field));
            node(cx, code, *inner, repr, place, field)?;
        }
        (Op::Open { table: Some(table), raw }, &Repr::Choice(def)) => {
            code.push(tables::encode_open(cx, table, *raw, def, place, field)?);
        }
        (Op::Open { raw, .. }, _) => node(cx, code, *raw, repr, place, field)?,
        (Op::Unavailable { reason, .. }, _) => return Err(Unsupported(reason.clone())),
        (Op::Items { .. }, _) => encode_items::encode(cx, code, &own.op, repr, place, field)?,
        (Op::Align { to, inner }, _) => {
            code.push(Output.run(Primitive::Align, [(*to).into()], field));
            node(cx, code, *inner, repr, place, field)?;
        }
        (Op::Region(region), _) => {
            regions::encode(cx, code, region, &regions::content(region, repr, field)?, place, field)?
        }
        (Op::Sequence(sequence), &Repr::Struct(def)) => {
            encode_structures::sequence(cx, code, sequence, def, place, field)?
        }
        (Op::Choice(choice), &Repr::Choice(def)) => {
            code.push(encode_structures::choice(cx, choice, def, place, field)?)
        }
        (Op::Call { body, args, .. }, _) => {
            let arguments = cx.scope.each_slot(args, field)?;
            let keyed = cx.scope.keyed_calls.iter().position(|&call| call == id);
            let job = keyed.map(|index| cx.scope.keyed_calls.remove(index)).map_or(Job::Encode, |_| Job::EncodeKeyed);
            let callee = Callee { job, body: *body, subject: repr, arguments: &arguments };
            code.push(Statement::Run(functions::call(cx, callee, place, field)?));
        }
        _ => return field.mismatch(),
    }
    Ok(())
}

/// Writes bits of this length as a word if they fit one, and else as a pattern.
fn fixed_bits(length: usize, bits: impl FnOnce(fn(&Bits) -> Expr) -> Expr, field: &FieldPath) -> Statement {
    if length <= 64 {
        Output.run(Primitive::Bits, [bits(Expr::word), length.into()], field)
    } else {
        Output.run(Primitive::Pattern, [bits(Expr::pattern)], field)
    }
}

/// The code of an ENUMERATED's item. One that the constraint does not allow is an error, or is counted as 0.
pub fn item_code(
    cx: &mut Context<'_>,
    code: &mut Block,
    stream: Stream,
    node: &Node,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered<Ranged> {
    let Op::Enumerated { items, .. } = &node.op else { return field.mismatch() };
    if items.iter().map(|(_, code)| code).collect::<FxHashSet<_>>().len() < items.len() {
        return field.unsupported("two items with the same code");
    }
    let allowed = allowed_items(node, items, cx.extensions);
    if allowed.is_empty() {
        return field.unsupported("no item that its constraint allows");
    }
    let mut arms = Vec::new();
    for (label, own) in &allowed {
        let case = Case::OneOf(vec![values::item(cx, repr, label, field)?]);
        arms.push((case, vec![Statement::yielding(Expr::integer(own.clone()))]));
    }
    if !matches!(*repr, Repr::Enum(def) if cx.model.items(def).len() == allowed.len()) {
        let other = if stream == Output {
            Output.fail(ErrorKind::Constraint, field)
        } else {
            Statement::yielding(Expr::from(0))
        };
        arms.push((Case::Other, vec![other]));
    }
    let known = IntSet::union_of(allowed.iter().map(|(_, code)| IntSet::single(code.clone())));
    let ty = if known.is_subset_of(&IntegerType::U64.values()) { IntegerType::U64 } else { IntegerType::I128 };
    let lookup = Statement::Switch { subject: place.read(), arms };
    Ok(Ranged::of(&cx.scope.bind(code, "code", LocalType::Integer(ty, known), lookup)))
}
