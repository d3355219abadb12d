//! An encoding inside another: CONTAINING, and the open types of PER and OER. Its length is counted first.

use asnlens_codec_engine::plan::{Count, FRAGMENT, Region};
use asnlens_hir::Int;

use super::ranged::Ranged;
use super::{Context, Lowered, align_to_octet, count, decode, decode_items, encode, encode_items};
use crate::ir::Stream::{Counter, Input, Output};
use crate::ir::{
    Arithmetic, Block, Comparison, ErrorKind, Expr, FieldPath, LocalType, Place, Primitive, Statement, Value,
};
use crate::model::{Repr, Ty};

/// The type of what the region holds.
pub fn content(region: &Region, repr: &Repr, field: &FieldPath) -> Lowered<Ty> {
    match repr {
        _ if !region.is_containing => Ok(Ty::bare(repr.clone())),
        Repr::Containing(ty) => Ok((**ty).clone()),
        _ => field.mismatch(),
    }
}

/// If the contents can be long enough for fragments, and there is a heap to gather them: whether they are aligned.
fn goes_in_fragments(cx: &mut Context<'_>, region: &Region) -> Option<bool> {
    let Count::Fragmented { is_aligned } = region.count else { return None };
    let most = cx.widths.at_start(region.content).ok().and_then(|bits| bits.max);
    let is_short = most.is_some_and(|most| most + 8 <= Int::from(FRAGMENT * region.unit));
    (!is_short && cx.model.inline.is_none()).then_some(is_aligned)
}

/// The length of a region in its units, passed through `finish`.
pub fn length(
    cx: &mut Context<'_>,
    region: &Region,
    ty: &Ty,
    place: &Place,
    finish: impl FnOnce(Expr) -> Expr,
    field: &FieldPath,
) -> Lowered<Value> {
    let Ok(least) = u32::try_from(&region.least_bits) else { return field.unsupported("a least length of 2^32 bits") };
    let mut code = count::block(cx, region.content, &ty.repr, &place.inside(ty), field)?;
    code.extend((region.pads_to != region.unit).then(|| Counter.run(Primitive::Align, [region.pads_to.into()], field)));
    code.push(Statement::yielding(finish(Expr::ask(
        Counter,
        Primitive::Units,
        [Expr::integer(least), region.unit.into()],
    ))));
    Ok(Value::Measured(code))
}

fn bind_length(
    cx: &mut Context<'_>,
    code: &mut Block,
    region: &Region,
    ty: &Ty,
    place: &Place,
    field: &FieldPath,
) -> Lowered<Expr> {
    let units = length(cx, region, ty, place, |units| units, field)?;
    Ok(cx.scope.bind(code, "units", LocalType::Size, units).read())
}

pub fn encode(
    cx: &mut Context<'_>,
    code: &mut Block,
    region: &Region,
    ty: &Ty,
    place: &Place,
    field: &FieldPath,
) -> Lowered {
    let units = bind_length(cx, code, region, ty, place, field)?;
    let length = cx.scope.bind_number(code, "count", Ranged::size(units.clone()));
    code.push(Output.require(length.is_in(&region.counts), ErrorKind::Constraint, field));
    let fragments = goes_in_fragments(cx, region);
    match fragments {
        Some(is_aligned) => {
            code.extend(is_aligned.then(|| align_to_octet(Output, field)));
            code.push(Output.run(Primitive::Announce, [units.clone()], field));
        }
        None => encode_items::write_count(cx, code, &region.count, &length.narrowed(&region.counts), field)?,
    }
    let outer = cx.scope.bind(code, "outer", LocalType::Saved, Output.call(Primitive::BeginRegion, [], field));
    encode::node(cx, code, region.content, &ty.repr, &place.inside(ty), field)?;
    code.push(Output.run(Primitive::LeaveRegion, [outer.read(), units.clone(), region.unit.into()], field));
    // The contents were written in one piece, and are now moved apart to make room for the counts between them.
    code.extend(fragments.map(|_| Output.run(Primitive::Spread, [units, region.unit.into()], field)));
    Ok(())
}

pub fn count(
    cx: &mut Context<'_>,
    code: &mut Block,
    region: &Region,
    ty: &Ty,
    place: &Place,
    field: &FieldPath,
) -> Lowered {
    let units = bind_length(cx, code, region, ty, place, field)?;
    count::prefix(code, &region.count, &units, field)?;
    code.push(Counter.run(Primitive::Repeat, [units, region.unit.into()], field));
    Ok(())
}

pub fn decode(cx: &mut Context<'_>, code: &mut Block, region: &Region, ty: &Ty, field: &FieldPath) -> Lowered<Value> {
    if let Some(is_aligned) = goes_in_fragments(cx, region) {
        code.extend(is_aligned.then(|| align_to_octet(Input, field)));
        let units = Ranged::size(Expr::ask(Input, Primitive::Remaining, []).exact(Arithmetic::Divide, region.unit));
        let mut body = vec![Input.require(units.is_in(&region.counts), ErrorKind::Constraint, field)];
        let content = decode_content(cx, &mut body, region, ty, field)?;
        return Ok(Value::Gathered { unit: region.unit, body: content.after(body), field: field.clone() });
    }
    let length = decode_items::read_count(cx, code, &region.count, &region.counts, field)?;
    let enter = Input.call(Primitive::EnterRegion, [length, region.unit.into()], field);
    let outer = cx.scope.bind(code, "outer", LocalType::Saved, enter);
    let content = decode_content(cx, code, region, ty, field)?;
    code.push(Input.run(Primitive::LeaveRegion, [outer.read()], field));
    Ok(content)
}

fn decode_content(
    cx: &mut Context<'_>,
    code: &mut Block,
    region: &Region,
    ty: &Ty,
    field: &FieldPath,
) -> Lowered<Value> {
    let content = decode::node(cx, code, region.content, ty, field)?;
    let content = cx.scope.bind(code, "content", LocalType::Owned(ty.clone()), content);
    let is_used_up = Expr::ask(Input, Primitive::Remaining, []).compare(Comparison::Less, 8);
    code.extend(region.refuses_spare.then(|| Input.require(is_used_up, ErrorKind::Malformed, field)));
    Ok(content.read().into())
}
