//! Statements that move a counter past a value. Nothing has checked that value, and nothing here can fail.

use asnlens_codec_engine::plan::{
    Choice, Conversion, Count, FieldRole, NodeId, Number, Op, Presence, Selector, Sequence, Unit,
};
use asnlens_hir::limits::with_stack;
use asnlens_hir::{Int, IntSet};

use super::constraints::character_count;
use super::encode_items::{Loop, align_unless_empty, can_fragment};
use super::functions::{self, Callee, Job};
use super::ranged::Ranged;
use super::scope::Scope;
use super::{
    Context, Lowered, additions, align_to_octet, big, collected, conversions, determinants, encode, hooks, named_bits,
    numbers, regions, skip, tables, tags, times,
};
use crate::Unsupported;
use crate::ir::Stream::Counter;
use crate::ir::{
    Block, Case, Constant, Expr, FieldPath, IntegerType, LocalType, Operation, Place, Primitive, Statement,
};
use crate::model::{DefId, Repr, WIDE_BITS};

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
    if cx.widths.fixed(id).is_none() && functions::is_called(cx, id) {
        return call(cx, code, id, repr, place, field);
    }
    with_stack(|| in_place(cx, code, id, repr, place, field))
}

fn call(
    cx: &mut Context<'_>,
    code: &mut Block,
    body: NodeId,
    subject: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered {
    code.push(Statement::Run(functions::call(
        cx,
        Callee { job: Job::Count, body, subject, arguments: &[] },
        place,
        field,
    )?));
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
    if let Some(bits) = cx.widths.fixed(id) {
        code.extend(skip(bits, field));
        return Ok(());
    }
    let own = &cx.plan[id];
    let repr = cx.model.resolved(repr);
    match (&own.op, repr) {
        (Op::Integer { number, .. }, Repr::Big) => big::put(&mut cx.scope, code, Counter, number, place, field)?,
        (Op::Integer { number, .. }, Repr::Integer(IntegerType::I128)) if cx.model.is_standard() => {
            // A sum with the offset must not overflow.
            let most = Int::ONE << WIDE_BITS;
            let expr = Expr::Apply(Operation::Clamp, vec![place.read(), Expr::integer(-&most), Expr::integer(most)]);
            let known = IntegerType::signed(WIDE_BITS + 2).values();
            let value = cx.scope.bind_number(code, "number", Ranged { expr, ty: IntegerType::I128, known });
            numbers::count(code, number, &value, field)?;
        }
        (Op::Integer { number, mapping, .. }, &Repr::Integer(ty)) => {
            // Only a slot is wider than 64 bits, and it holds only lengths and the schema's own numbers.
            let words = IntSet::union_of([IntegerType::I64.values(), IntegerType::U64.values()]);
            let value =
                hooks::transformed(cx, code, own, Ranged::any(place.read(), ty).narrowed(&words), Counter, field)?;
            let sent = numbers::mapped(&mut cx.scope, code, &value, mapping.as_ref());
            numbers::count(code, number, &sent, field)?;
        }
        (Op::Enumerated { number, .. }, _) => {
            let sent = encode::item_code(cx, code, Counter, own, repr, place, field)?;
            numbers::count(code, number, &sent, field)?;
        }
        (&Op::Converted { conversion: Conversion::Real { style, .. }, .. }, _) if encode::has_short_reals(cx) => {
            code.push(Counter.run(Primitive::Real, [place.read(), Constant::RealStyle(style).into()], field));
        }
        (&Op::Converted { conversion: Conversion::Oid { relative, is_bounded: true }, .. }, _) => {
            code.push(Counter.run(Primitive::Oid, [place.apply(Operation::AsSlice), relative.into()], field));
        }
        (Op::Converted { conversion: Conversion::Time { .. }, inner }, _) => {
            node(cx, code, *inner, repr, place, field)?
        }
        (&Op::Converted { conversion: Conversion::TimeParts { charset, .. }, inner }, _) => {
            times::put_parts(cx, code, Counter, charset, inner, place, field)?;
        }
        (Op::Converted { conversion, inner }, _) => {
            conversions::count(cx, code, conversion, *inner, repr, place, field)?
        }
        (Op::Tagged(tagged), _) => {
            let length = tags::bind_length(cx, code, tagged, repr, place, field)?;
            code.push(Counter.run(Primitive::Tagged, [tags::constant(tagged.tag).into(), length], field));
        }
        (Op::AnyTagged { .. }, _) => {
            code.push(Counter.run(Primitive::Repeat, [place.apply(Operation::Length), 8.into()], field))
        }
        (Op::ZeroOctet { inner }, _) => {
            code.extend(skip(8, field));
            node(cx, code, *inner, repr, place, field)?;
        }
        (Op::Open { table: Some(table), raw }, &Repr::Choice(def)) => {
            code.push(tables::count_open(cx, table, *raw, def, place, field)?);
        }
        (Op::Open { raw, .. }, _) => node(cx, code, *raw, repr, place, field)?,
        (Op::Unavailable { reason, .. }, _) => return Err(Unsupported(reason.clone())),
        (Op::Items { .. }, _) => items(cx, code, &own.op, repr, place, field)?,
        (Op::Align { to, inner }, _) => {
            code.push(Counter.run(Primitive::Align, [(*to).into()], field));
            node(cx, code, *inner, repr, place, field)?;
        }
        (Op::Region(region), _) => {
            regions::count(cx, code, region, &regions::content(region, repr, field)?, place, field)?
        }
        (Op::Sequence(own), &Repr::Struct(def)) => sequence(cx, code, own, def, place, field)?,
        (Op::Choice(own), &Repr::Choice(def)) => code.push(choice(cx, own, def, place, field)?),
        (Op::Call { body, .. }, _) => call(cx, code, *body, repr, place, field)?,
        _ => return field.mismatch(),
    }
    Ok(())
}

/// Counts what says how many items there are.
pub fn prefix(code: &mut Block, count: &Count, size: &Expr, field: &FieldPath) -> Lowered {
    let length = Ranged::size(size.clone());
    match count {
        Count::Prefix { number, aligns_items } => {
            numbers::count(code, number, &length, field)?;
            code.extend(aligns_items.then(|| align_unless_empty(Counter, &length, field)));
        }
        Count::Fragmented { is_aligned } => {
            code.extend(is_aligned.then(|| align_to_octet(Counter, field)));
            code.push(Counter.run(Primitive::Runs, [size.clone()], field));
        }
        Count::Field(_) | Count::Terminator(_) | Count::Rest { .. } => {}
        Count::Extensible { root, inside, outside, .. } => {
            let inside = collected(|code| prefix(code, inside, size, field))?;
            let outside = collected(|code| prefix(code, outside, size, field))?;
            code.extend(skip(1, field));
            code.push(Statement::either(length.is_in(root), inside, outside));
        }
    }
    Ok(())
}

fn items(cx: &mut Context<'_>, code: &mut Block, op: &Op, repr: &Repr, place: &Place, field: &FieldPath) -> Lowered {
    let Op::Items { unit, count, counts } = op else { return field.mismatch() };
    let size = match named_bits::fitted(&mut cx.scope, code, op, place) {
        Some(bits) => bits.apply(Operation::BitViewLength),
        None if matches!(repr, Repr::Utf8(_)) => character_count(place),
        None => place.apply(Operation::Length),
    };
    let width = if let Unit::Element { part, .. } = unit { cx.widths.fixed(part.node) } else { unit.width() };
    match (width, unit, repr) {
        (Some(width), ..) => {
            prefix(code, count, &size, field)?;
            code.push(Counter.run(Primitive::Repeat, [size, width.into()], field));
        }
        (None, Unit::Element { part, .. }, Repr::List(ty, _)) => {
            let item = cx.scope.local("item", LocalType::Borrowed((**ty).clone()));
            let body = block(cx, part.node, &ty.repr, &item.place().inside(ty), field)?;
            let each = Loop { item, items: place.apply(Operation::Elements), body, packed: None, has_width: false };
            elements(&mut cx.scope, code, count, counts, &size, &each, field)?;
        }
        _ => return field.mismatch(),
    }
    if let Count::Terminator(end) = count {
        code.extend(skip(end.len(), field));
    }
    Ok(())
}

/// Counts elements that differ in size, with the loops of the encoder.
fn elements(
    scope: &mut Scope,
    code: &mut Block,
    count: &Count,
    counts: &IntSet,
    size: &Expr,
    each: &Loop,
    field: &FieldPath,
) -> Lowered {
    match count {
        Count::Extensible { root, inside, outside, .. } => {
            let inside =
                collected(|code| elements(scope, code, inside, &counts.intersection(root), size, each, field))?;
            let outside = collected(|code| elements(scope, code, outside, counts, size, each, field))?;
            code.extend(skip(1, field));
            code.push(Statement::either(Ranged::size(size.clone()).is_in(root), inside, outside));
        }
        Count::Fragmented { is_aligned } if can_fragment(counts) => {
            let announce =
                |done: Expr| Counter.run(Primitive::CountBefore, [done, size.clone(), (*is_aligned).into()], field);
            each.between_counts(scope, code, announce, size.clone());
        }
        _ => {
            prefix(code, count, size, field)?;
            code.push(each.statement());
        }
    }
    Ok(())
}

fn choice(cx: &mut Context<'_>, choice: &Choice, def: DefId, place: &Place, field: &FieldPath) -> Lowered<Statement> {
    let mut arms = Vec::new();
    for one in &choice.alternatives {
        let (index, member) = cx.member(def, one.part)?;
        let (case, inner) = cx.alternative(def, index);
        let mut code = Block::new();
        match (&choice.selector, one.codes.first()) {
            (Selector::Code(Number::Tag), _) => {
                code.push(Counter.run(
                    Primitive::OerTag,
                    [tags::chosen_tag(cx, one, &member.ty.repr, &inner, field)?],
                    field,
                ));
            }
            (Selector::Code(number), Some(own)) => {
                let own = Ranged { ty: IntegerType::I128, ..Ranged::constant(own.clone()) };
                numbers::count(&mut code, number, &own, field)?;
            }
            _ => {}
        }
        node(cx, &mut code, one.part.node, &member.ty.repr, &inner, field)?;
        arms.push((case, code));
    }
    arms.extend((arms.len() < cx.model.members(def).len()).then(|| (Case::Other, Block::new())));
    Ok(Statement::Switch { subject: place.borrow(), arms })
}

fn sequence(
    cx: &mut Context<'_>,
    code: &mut Block,
    sequence: &Sequence,
    def: DefId,
    place: &Place,
    field: &FieldPath,
) -> Lowered {
    let declared = determinants::declare(cx, sequence, Counter, field)?;
    for one in &declared {
        let bare = if let Op::Align { inner, .. } = cx.plan[one.node].op { inner } else { one.node };
        if cx.widths.fixed(bare).is_none() {
            determinants::derive_one(cx, code, one, sequence, def, place, field)?;
        }
    }
    // Fixed fields that stand together are passed at once.
    let mut run = sequence.preamble_bits() + additions::preamble_padding(sequence).unwrap_or(0);
    for own in sequence.fields.iter().filter(|own| !matches!(own.presence, Presence::Never)) {
        let id = own.part.node;
        if let Some(bits) = cx.widths.fixed(id).filter(|&bits| own.is_mandatory() && run + bits <= u32::MAX as usize) {
            run += bits;
            continue;
        }
        code.extend(skip(std::mem::take(&mut run), field));
        if let FieldRole::Inserted(slot) = own.role {
            let slot = cx.scope.slot(slot, field)?;
            node(cx, code, id, &slot.repr, &slot.local.place(), field)?;
            continue;
        }
        let (index, member) = cx.member(def, own.part)?;
        let ty = &member.ty;
        if member.is_optional {
            let optional = additions::sent(cx, own, def, place, field)?;
            let local = cx.scope.local(&member.label, LocalType::Borrowed(ty.clone()));
            let then = block(cx, id, &ty.repr, &local.place().inside(ty), field)?;
            code.push(Statement::IfPresent { optional, local, then, otherwise: Block::new() });
        } else {
            node(cx, code, id, &ty.repr, &place.member(def, index).inside(ty), field)?;
        }
    }
    determinants::forget(&mut cx.scope, &declared);
    code.extend(skip(run, field));
    let added = additions::bind_flags(cx, code, sequence, def, place, field)?;
    additions::put(cx, code, Counter, sequence, added, (def, place), field)
}
