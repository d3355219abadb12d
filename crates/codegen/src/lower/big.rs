//! Integers of any size, in the forms that the standard rules have.

use asnlens_codec_engine::plan::Number;
use asnlens_hir::{Int, IntSet, Limit};
use asnlens_runtime::INTEGER_OCTETS;

use super::ranged::Ranged;
use super::scope::Scope;
use super::{Lowered, align_to_octet, collected, numbers, put_escape, skip, yielding};
use crate::ir::Stream::{Counter, Input, Output};
use crate::ir::{
    Arithmetic, Block, Comparison, ErrorKind, Expr, FieldPath, LocalType, Operation, Place, Primitive, Statement,
    Stream, Value,
};
use crate::model::Repr;

pub fn is_in(place: &Place, set: &IntSet) -> Expr {
    let passes = |limit: &Limit, comparison: Comparison| {
        let order = Expr::call(Primitive::Compare, [place.read(), Expr::big(limit.finite()?)]);
        Some(order.apply(Operation::Ordered(comparison)))
    };
    let within = |(low, high): &(Limit, Limit)| {
        Expr::all([passes(low, Comparison::AtLeast), passes(high, Comparison::AtMost)].into_iter().flatten())
    };
    Expr::any(set.ranges().iter().map(within))
}

/// The value plus `step`. Without an allocator the sum may not fit.
fn shifted(stream: Stream, place: &Place, step: &Int, field: &FieldPath) -> Value {
    let sum = Expr::call(Primitive::Plus, [place.read(), Expr::big(step)]);
    if stream == Counter {
        sum.apply(Operation::OrZero).into()
    } else {
        stream.required(sum, ErrorKind::Capacity, field)
    }
}

/// Writes or counts a value that the number can hold.
pub fn put(
    scope: &mut Scope,
    code: &mut Block,
    stream: Stream,
    number: &Number,
    place: &Place,
    field: &FieldPath,
) -> Lowered {
    let mut less = |code: &mut Block, offset: &Int| match offset.is_zero() {
        true => place.clone(),
        false => {
            scope.bind(code, "sent", LocalType::owned(&Repr::Big), shifted(stream, place, &-offset, field)).place()
        }
    };
    match number {
        Number::Binary { bits, .. } if stream == Counter => code.extend(skip(*bits, field)),
        Number::Binary { bits, offset, is_signed: false, is_little_endian: false } => {
            let sent = less(code, offset);
            code.push(Output.run(Primitive::Big, [sent.borrow(), (*bits).into()], field));
        }
        Number::Octets { length, offset, is_signed, aligns, .. } => {
            let sent = less(code, offset);
            let octets = Ranged::size(Expr::call(Primitive::BigOctetCount, [sent.read(), (*is_signed).into()]));
            let octets = scope.bind_number(code, "octets", octets.narrowed(&IntSet::at_least(1)));
            let possible = IntSet::between(1, INTEGER_OCTETS);
            code.extend(
                (stream == Output).then(|| Output.require(octets.is_in(&possible), ErrorKind::Capacity, field)),
            );
            if let Some(length) = length {
                numbers::put(scope, code, stream, length, &octets.narrowed(&possible), field)?;
            }
            code.extend(aligns.then(|| align_to_octet(stream, field)));
            let octets = octets.expr.into_size();
            code.push(match stream {
                Counter => Counter.run(Primitive::Repeat, [octets, 8.into()], field),
                _ => Output.run(Primitive::Big, [sent.borrow(), octets.exact(Arithmetic::Multiply, 8)], field),
            });
        }
        Number::Aligned(inner) => {
            code.push(align_to_octet(stream, field));
            put(scope, code, stream, inner, place, field)?;
        }
        Number::Escape { short, inside, outside, .. } => {
            let inside = collected(|code| put(scope, code, stream, inside, place, field))?;
            let outside = collected(|code| put(scope, code, stream, outside, place, field))?;
            code.push(put_escape(stream, is_in(place, short), inside, outside, field));
        }
        _ => return field.mismatch(),
    }
    Ok(())
}

pub fn read(scope: &mut Scope, code: &mut Block, number: &Number, field: &FieldPath) -> Lowered<Value> {
    let big = || LocalType::owned(&Repr::Big);
    let (bits, is_signed, offset) = match number {
        Number::Binary { bits, offset, is_signed: false, is_little_endian: false } => ((*bits).into(), false, offset),
        Number::Octets { offset, is_signed, .. } => {
            let octets = numbers::read_octet_count(scope, code, number, field)?;
            (octets.exact(Arithmetic::Multiply, 8), *is_signed, offset)
        }
        Number::Aligned(inner) => {
            code.push(align_to_octet(Input, field));
            return read(scope, code, inner, field);
        }
        Number::Escape { short, inside, outside, .. } => {
            let is_far = scope.read_flag(code, "is-far", field);
            let near = yielding(|code| {
                let near = read(scope, code, inside, field)?;
                let near = scope.bind(code, "near", big(), near);
                code.push(Input.require(is_in(&near.place(), &short.hull()), ErrorKind::Malformed, field));
                Ok(near.read().into())
            })?;
            let far = yielding(|code| read(scope, code, outside, field))?;
            return Ok(Statement::either(is_far, far, near).into());
        }
        _ => return field.mismatch(),
    };
    let sent = scope.bind(code, "sent", big(), Input.call(Primitive::Big, [bits, is_signed.into()], field));
    Ok(if offset.is_zero() { sent.read().into() } else { shifted(Input, &sent.place(), offset, field) })
}
