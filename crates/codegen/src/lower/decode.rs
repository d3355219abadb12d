//! Statements that read from the input and check what they read. The value that each walk returns may read too, so
//! its caller uses it before it appends anything else.

use asnlens_codec_engine::plan::{Conversion, Node, NodeId, Number, Op, Order, Sequence};
use asnlens_hir::limits::with_stack;
use asnlens_hir::{Bits, IntSet};
use asnlens_runtime::real::Style;

use super::constraints::{self, allowed_integers, allowed_items};
use super::encode::has_short_reals;
use super::functions::{self, Callee, Job};
use super::{
    Context, Lowered, big, conversions, decode_items, decode_structures, hooks, numbers, regions, tables, tags, times,
    values, yielding,
};
use crate::ir::Stream::Input;
use crate::ir::{
    Block, Case, Constant, ErrorKind, Expr, FieldPath, IntegerType, LocalType, Operation, Place, Primitive, Scalar,
    Statement, Value,
};
use crate::model::{Repr, Ty};

pub fn block(cx: &mut Context<'_>, id: NodeId, ty: &Ty, field: &FieldPath) -> Lowered<Block> {
    yielding(|code| node(cx, code, id, ty, field))
}

pub fn node(cx: &mut Context<'_>, code: &mut Block, id: NodeId, ty: &Ty, field: &FieldPath) -> Lowered<Value> {
    Ok(bare(cx, code, id, &ty.repr, field)?.wrapped(ty))
}

pub fn bare(cx: &mut Context<'_>, code: &mut Block, id: NodeId, repr: &Repr, field: &FieldPath) -> Lowered<Value> {
    if functions::is_called(cx, id) {
        let callee = Callee { job: Job::Decode, body: id, subject: repr, arguments: &[] };
        return functions::call(cx, callee, &Place::Nowhere, field);
    }
    with_stack(|| in_place(cx, code, id, repr, field))
}

/// Even if the node has a function of its own: this is its body.
pub fn in_place(cx: &mut Context<'_>, code: &mut Block, id: NodeId, repr: &Repr, field: &FieldPath) -> Lowered<Value> {
    let node = &cx.plan[id];
    let repr = cx.model.resolved(repr);
    let value = read(cx, code, node, repr, field)?;
    let local = cx.scope.local("value", LocalType::owned(repr));
    let tests = constraints::remaining(cx, node, repr, &local.place(), field)?;
    if tests.is_empty() {
        return Ok(value);
    }
    code.push(Statement::Let(local.clone(), value));
    code.push(Input.require(Expr::all(tests), ErrorKind::Constraint, field));
    Ok(local.read().into())
}

fn read(cx: &mut Context<'_>, code: &mut Block, own: &Node, repr: &Repr, field: &FieldPath) -> Lowered<Value> {
    Ok(match (&own.op, repr) {
        (Op::Constant { bits, is_verified }, Repr::Null) => {
            code.extend((!bits.is_empty()).then(|| constant(bits, *is_verified, field)));
            Expr::from(Constant::Null).into()
        }
        (Op::Boolean { when_true, .. }, Repr::Boolean) if when_true.len() == 1 => match when_true.get(0) {
            true => Input.call(Primitive::Flag, [], field).into(),
            false => cx.scope.read_flag(code, "flag", field).negated().into(),
        },
        (Op::Boolean { when_true: yes, when_false: no, otherwise }, Repr::Boolean) => {
            let otherwise = Expr::optional(*otherwise);
            match yes.len() {
                ..=64 => {
                    Input.call(Primitive::Truth, [Expr::word(yes), Expr::word(no), otherwise, yes.len().into()], field)
                }
                _ => Input.call(Primitive::Boolean, [Expr::pattern(yes), Expr::pattern(no), otherwise], field),
            }
            .into()
        }
        (Op::Integer { number, mapping, values }, &Repr::Integer(ty)) => {
            let allowed = allowed_integers(own, values, cx.extensions);
            // Only a range without an end is cut to 64 bits.
            if allowed.min().and(allowed.max()).is_some() && !allowed.is_subset_of(&ty.values()) {
                return field.unsupported("values that no 64-bit integer type holds");
            }
            let sent = numbers::read(&mut cx.scope, code, number, field)?;
            let value = numbers::unmapped(&mut cx.scope, code, &sent, mapping.as_ref());
            let value = hooks::transformed(cx, code, own, value, Input, field)?;
            code.push(Input.require(value.is_in(&allowed.intersection(&ty.values())), ErrorKind::Constraint, field));
            value.cast(ty).into()
        }
        (Op::Integer { number, values, .. }, Repr::Big) => {
            let value = big::read(&mut cx.scope, code, number, field)?;
            let allowed = allowed_integers(own, values, cx.extensions);
            if allowed == IntSet::all() {
                return Ok(value);
            }
            let value = cx.scope.bind(code, "value", LocalType::owned(repr), value);
            code.push(Input.require(big::is_in(&value.place(), &allowed), ErrorKind::Constraint, field));
            value.read().into()
        }
        (Op::Enumerated { number, .. }, _) => item(cx, code, own, number, repr, field)?,
        (&Op::Float { bits, is_little_endian }, Repr::Real) => {
            let word = numbers::read_word(&mut cx.scope, code, bits as usize, field);
            let word = numbers::in_byte_order(word, bits as usize, is_little_endian);
            if bits == 32 {
                let single = word.convert(IntegerType::U32).apply(Operation::RealFromBits(Scalar::Single));
                single.apply(Operation::Widen(Scalar::Double)).into()
            } else {
                word.apply(Operation::RealFromBits(Scalar::Double)).into()
            }
        }
        (Op::Scaled { scale, number }, Repr::Real) => {
            let steps = numbers::read(&mut cx.scope, code, number, field)?.cast(IntegerType::U64);
            Expr::call(Primitive::ValueOf, [Constant::Scale(*scale).into(), steps]).into()
        }
        (Op::Converted { conversion: Conversion::Real { style, .. }, .. }, Repr::Real) if has_short_reals(cx) => {
            let length = if *style == Style::Canonical {
                cx.scope.bind(code, "length", LocalType::Size, Input.call(Primitive::Run, [], field)).read()
            } else {
                let octet = Input.call(Primitive::Octet, [], field);
                let octet = cx.scope.bind(code, "length", LocalType::integer(IntegerType::U8), octet);
                octet.read().apply(Operation::Widen(Scalar::Size))
            };
            Input.call(Primitive::Real, [length], field).into()
        }
        (&Op::Converted { conversion: Conversion::Oid { relative, is_bounded: true }, .. }, Repr::Oid) => {
            Input.call(Primitive::Oid, [relative.into()], field).making(repr).into()
        }
        (&Op::Converted { conversion: Conversion::Time { charset, is_canonical }, inner }, _) => {
            let time = bare(cx, code, inner, repr, field)?;
            let time = cx.scope.bind(code, "time", LocalType::owned(repr), time);
            code.push(Input.require(
                times::has_form(charset, is_canonical, &time.place()),
                ErrorKind::Malformed,
                field,
            ));
            time.read().into()
        }
        (&Op::Converted { conversion: Conversion::TimeParts { charset, .. }, inner }, _) => {
            times::decode_parts(cx, code, charset, inner, repr, field)?
        }
        (Op::Converted { conversion, inner }, _) => conversions::decode(cx, code, conversion, *inner, repr, field)?,
        (Op::Tagged(tagged), _) => tags::decode(cx, code, tagged, repr, field)?,
        (Op::AnyTagged { .. }, Repr::Octets(_)) => Input.call(Primitive::AnyTagged, [], field).making(repr).into(),
        (Op::ZeroOctet { inner }, _) => {
            code.push(Input.run(Primitive::Constant, [0.into(), 8.into()], field));
            bare(cx, code, *inner, repr, field)?
        }
        (Op::Open { table: Some(table), raw }, &Repr::Choice(def)) => tables::decode_open(cx, table, *raw, def, field)?,
        (Op::Open { raw, .. }, _) => bare(cx, code, *raw, repr, field)?,
        (Op::Sequence(set @ Sequence { order: Order::ByTag { .. }, .. }), &Repr::Struct(def)) => {
            tags::decode_set(cx, code, set, def, field)?
        }
        (Op::Items { unit, count, counts }, _) => decode_items::decode(cx, code, unit, count, counts, repr, field)?,
        (Op::Align { to, inner }, _) => {
            code.push(Input.run(Primitive::Align, [(*to).into()], field));
            bare(cx, code, *inner, repr, field)?
        }
        (Op::Region(region), _) => regions::decode(cx, code, region, &regions::content(region, repr, field)?, field)?,
        (Op::Sequence(sequence), &Repr::Struct(def)) => decode_structures::sequence(cx, code, sequence, def, field)?,
        (Op::Choice(choice), &Repr::Choice(def)) => decode_structures::choice(cx, code, choice, def, field)?,
        (Op::Call { body, args, .. }, _) => {
            let arguments = cx.scope.each_slot(args, field)?;
            let callee = Callee { job: Job::Decode, body: *body, subject: repr, arguments: &arguments };
            functions::call(cx, callee, &Place::Nowhere, field)?
        }
        _ => return field.mismatch(),
    })
}

fn constant(bits: &Bits, is_verified: bool, field: &FieldPath) -> Statement {
    match (bits.len() <= 64, is_verified) {
        (true, true) => Input.run(Primitive::Constant, [Expr::word(bits), bits.len().into()], field),
        (true, false) => Input.run(Primitive::Ignore, [bits.len().into()], field),
        (false, true) => Input.run(Primitive::Pattern, [Expr::pattern(bits)], field),
        (false, false) => Input.run(Primitive::Skip, [bits.len().into()], field),
    }
}

fn item(
    cx: &mut Context<'_>,
    code: &mut Block,
    node: &Node,
    number: &Number,
    repr: &Repr,
    field: &FieldPath,
) -> Lowered<Value> {
    let Op::Enumerated { items, first_unknown, .. } = &node.op else { return field.mismatch() };
    let sent = numbers::read(&mut cx.scope, code, number, field)?;
    let mut arms = Vec::new();
    for (label, own) in
        allowed_items(node, items, cx.extensions).into_iter().filter(|(_, own)| sent.known.contains(own))
    {
        let item = Expr::from(values::item(cx, repr, label, field)?);
        arms.push((Case::OneOf(vec![Constant::Integer(own.clone())]), vec![Statement::yielding(item)]));
    }
    let is_any_other_later = first_unknown.is_some() && arms.len() == items.len();
    // PER sends indexes, so there the later items can be told from those that the constraint leaves out.
    if first_unknown.is_some() && !is_any_other_later && cx.model.is_per() {
        arms.push(later_version(items.len(), field));
    }
    let kind = if is_any_other_later { ErrorKind::UnknownExtension } else { ErrorKind::Constraint };
    arms.push((Case::Other, vec![Input.fail(kind, field)]));
    Ok(Statement::Switch { subject: sent.expr, arms }.into())
}

/// The arm for the indexes past those that the schema knows.
pub fn later_version(known: usize, field: &FieldPath) -> (Case, Block) {
    (Case::From(known), vec![Input.fail(ErrorKind::UnknownExtension, field)])
}
