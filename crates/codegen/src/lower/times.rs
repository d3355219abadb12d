//! The time types: text that must have a form, or that is sent as digits (X.690 8.26) or as numbers (X.691 32).

use asnlens_codec_engine::plan::{Choice, NodeId, Op, Selector};
use asnlens_hir::Charset;

use super::conversions::Contents;
use super::ranged::Ranged;
use super::scope::Scope;
use super::{Context, Lowered, count, decode, encode, numbers};
use crate::ir::Stream::{Input, Output};
use crate::ir::{
    Binder, Block, Case, Constant, ErrorKind, Expr, FieldPath, IntegerType, Local, LocalType, Operation, Place,
    Primitive, Statement, Stream, Value,
};
use crate::model::{Repr, Ty};

const PART: Repr = Repr::Integer(IntegerType::U16);

fn parsed(charset: Charset, text: &Place) -> Expr {
    Expr::call(Primitive::ParseTime, [Constant::TimeForm(charset).into(), text.apply(Operation::Utf8)])
}

fn formatted(charset: Charset, parts: &Local, repr: &Repr, field: &FieldPath) -> Value {
    let text = Expr::call(Primitive::FormatTime, [Constant::TimeForm(charset).into(), parts.read()]);
    Input.call(Primitive::Collect, [text], field).making(repr).into()
}

/// Of a UTCTime or a GeneralizedTime.
pub fn has_form(charset: Charset, is_canonical: bool, text: &Place) -> Expr {
    let verdict = Expr::call(Primitive::CheckTime, [text.apply(Operation::Utf8), (charset == Charset::UtcTime).into()]);
    if is_canonical { verdict.equals(Expr::optional(Some(true))) } else { verdict.apply(Operation::IsPresent) }
}

pub fn compact(scope: &mut Scope, charset: Charset, text: &Place) -> Contents {
    if charset != Charset::Duration {
        return Contents::made(parsed(charset, text).apply(Operation::IsPresent), text.apply(Operation::TimeDigits));
    }
    let body = scope.local("body", LocalType::Borrowed(Ty::bare(Repr::Octets(usize::MAX))));
    let is_duration = Expr::call(Primitive::IsDuration, [body.place().borrow()]);
    let is_valid = text.apply(Operation::DurationBody).bind(Binder::Present { when_absent: false }, body, is_duration);
    Contents::made(is_valid, text.apply(Operation::DurationOctets))
}

/// The text of a compact form.
pub fn expand(
    scope: &mut Scope,
    code: &mut Block,
    charset: Charset,
    octets: &Place,
    repr: &Repr,
    field: &FieldPath,
) -> Value {
    if charset == Charset::Duration {
        code.push(Input.require(Expr::call(Primitive::IsDuration, [octets.borrow()]), ErrorKind::Malformed, field));
        return Input
            .call(Primitive::Collect, [octets.borrow().apply(Operation::DurationText)], field)
            .making(repr)
            .into();
    }
    let parts = Expr::call(Primitive::ParseTimeDigits, [Constant::TimeForm(charset).into(), octets.borrow()]);
    let parts = scope.bind(code, "parts", LocalType::TimeParts, Input.required(parts, ErrorKind::Malformed, field));
    formatted(charset, &parts, repr, field)
}

/// The index and the node of each of the six parts that the type has.
fn part_nodes(cx: &Context<'_>, charset: Charset, inner: NodeId, field: &FieldPath) -> Lowered<Vec<(usize, NodeId)>> {
    let Op::Sequence(parts) = &cx.plan[inner].op else { return field.mismatch() };
    let first = if charset == Charset::TimeOfDay { 3 } else { 0 };
    Ok((first..).zip(parts.fields.iter().map(|own| own.part.node)).collect())
}

/// Writes or counts the numbers of a time.
pub fn put_parts(
    cx: &mut Context<'_>,
    code: &mut Block,
    stream: Stream,
    charset: Charset,
    inner: NodeId,
    text: &Place,
    field: &FieldPath,
) -> Lowered {
    let parts = match stream {
        Output => Output.required(parsed(charset, text), ErrorKind::Constraint, field),
        _ => parsed(charset, text).apply(Operation::OrZero).into(),
    };
    let parts = cx.scope.bind(code, "parts", LocalType::TimeParts, parts);
    for (index, node) in part_nodes(cx, charset, inner, field)? {
        let part = Place::TimePart(Box::new(parts.place()), index);
        match &cx.plan[node].op {
            Op::Choice(ranges) => code.push(put_year(cx, stream, ranges, &part, field)?),
            _ => put_part(cx, code, stream, node, &part, field)?,
        }
    }
    Ok(())
}

fn put_part(
    cx: &mut Context<'_>,
    code: &mut Block,
    stream: Stream,
    node: NodeId,
    part: &Place,
    field: &FieldPath,
) -> Lowered {
    if stream == Output {
        encode::node(cx, code, node, &PART, part, field)
    } else {
        count::node(cx, code, node, &PART, part, field)
    }
}

/// PER picks among ranges for the year, of which the last takes any other (X.691 32.2.3).
fn put_year(
    cx: &mut Context<'_>,
    stream: Stream,
    ranges: &Choice,
    year: &Place,
    field: &FieldPath,
) -> Lowered<Statement> {
    let mut branches = Vec::new();
    for (index, range) in ranges.alternatives.iter().enumerate() {
        let (Selector::Code(number), Op::Integer { values, .. }) = (&ranges.selector, &cx.plan[range.part.node].op)
        else {
            return field.mismatch();
        };
        let mut code = Block::new();
        numbers::put(&mut cx.scope, &mut code, stream, number, &Ranged::constant(index), field)?;
        put_part(cx, &mut code, stream, range.part.node, year, field)?;
        branches.push((Ranged::any(year.read(), IntegerType::U16).is_in(values), code));
    }
    let otherwise = branches.pop().map(|(_, code)| code).unwrap_or_default();
    Ok(Statement::If { branches, otherwise })
}

pub fn decode_parts(
    cx: &mut Context<'_>,
    code: &mut Block,
    charset: Charset,
    inner: NodeId,
    repr: &Repr,
    field: &FieldPath,
) -> Lowered<Value> {
    let mut parts = vec![Expr::from(0); 6];
    for (index, node) in part_nodes(cx, charset, inner, field)? {
        let part = match &cx.plan[node].op {
            Op::Choice(ranges) => decode_year(cx, code, ranges, field)?,
            _ => decode::bare(cx, code, node, &PART, field)?,
        };
        parts[index] = cx.scope.bind(code, "part", LocalType::owned(&PART), part).read();
    }
    let parts = cx.scope.bind(code, "parts", LocalType::TimeParts, Expr::Apply(Operation::Array, parts));
    if charset != Charset::Date {
        code.push(Input.require(Expr::call(Primitive::IsWithinDay, [parts.read()]), ErrorKind::Constraint, field));
    }
    Ok(formatted(charset, &parts, repr, field))
}

fn decode_year(cx: &mut Context<'_>, code: &mut Block, ranges: &Choice, field: &FieldPath) -> Lowered<Value> {
    let Selector::Code(number) = &ranges.selector else { return field.mismatch() };
    let subject = numbers::read(&mut cx.scope, code, number, field)?.expr;
    let mut arms = Vec::new();
    for (index, range) in ranges.alternatives.iter().enumerate() {
        let is_last = index + 1 == ranges.alternatives.len();
        let case = if is_last { Case::Other } else { Case::OneOf(vec![Constant::Integer(index.into())]) };
        arms.push((case, decode::block(cx, range.part.node, &Ty::bare(PART), field)?));
    }
    Ok(Statement::Switch { subject, arms }.into())
}
