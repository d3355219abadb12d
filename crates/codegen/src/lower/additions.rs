//! What the standard rules add to a SEQUENCE: members that are left out at their DEFAULT, and extension additions
//! (X.691 19.7 to 19.9, X.696 16.4 and 16.5).

use asnlens_codec_engine::Plan;
use asnlens_codec_engine::plan::{Additions, Bitmap, Count, Field, FieldRole, Number, Op, Sequence};
use asnlens_runtime::padding;

use super::decode_structures::if_sent;
use super::ranged::Ranged;
use super::{Context, Lowered, count, decode, encode, numbers, skip, values, yielding};
use crate::ir::Stream::{Counter, Input, Output};
use crate::ir::{
    Binder, Block, Call, Constant, Expr, FieldPath, Lengths, LocalType, Operation, Place, Primitive, Statement, Stream,
    Value,
};
use crate::model::{DefId, Repr, Ty};

/// The bits that fill OER's presence bits up to an octet, if any.
pub fn preamble_padding(sequence: &Sequence) -> Option<usize> {
    Some(padding(sequence.preamble_bits(), 8)).filter(|&bits| bits > 0 && sequence.pads_preamble)
}

/// `None` for a member without a default.
pub fn is_default(
    cx: &mut Context<'_>,
    own: &Field,
    ty: &Ty,
    given: &Place,
    field: &FieldPath,
) -> Lowered<Option<Expr>> {
    let given = &given.inside(ty);
    match (&own.default_spellings, &own.default) {
        (Some(spellings), _) => values::is_spelled(cx, spellings, &ty.repr, given, field).map(Some),
        (None, default) => {
            default.as_ref().map(|default| values::equals(cx, default, &ty.repr, given, field)).transpose()
        }
    }
}

/// An optional member, which is absent here unless it is sent.
pub fn sent(cx: &mut Context<'_>, own: &Field, def: DefId, whole: &Place, field: &FieldPath) -> Lowered<Expr> {
    let (index, member) = cx.member(def, own.part)?;
    let optional = whole.member(def, index).apply(Operation::Optional);
    if own.default.is_none() {
        return Ok(optional);
    }
    let given = cx.scope.local("given", LocalType::Borrowed(member.ty.clone()));
    let is_default = is_default(cx, own, &member.ty, &given.place(), field)?.unwrap_or(false.into());
    Ok(optional.bind(Binder::UnlessDefault, given, is_default))
}

/// The members of an addition: itself, or those in its version brackets.
fn within<'f>(plan: &'f Plan, addition: &'f Field) -> &'f [Field] {
    match &plan.core(addition.part.node).op {
        Op::Sequence(group) if addition.role == FieldRole::Group => &group.fields,
        _ => std::slice::from_ref(addition),
    }
}

fn is_sent(cx: &mut Context<'_>, addition: &Field, def: DefId, whole: &Place, field: &FieldPath) -> Lowered<Expr> {
    let each =
        within(cx.plan, addition).iter().map(|own| Ok(sent(cx, own, def, whole, field)?.apply(Operation::IsPresent)));
    each.collect::<Lowered<Vec<_>>>().map(Expr::any)
}

/// For each of BER's version brackets: that it has its mandatory members, or none at all.
pub fn group_tests(
    cx: &mut Context<'_>,
    sequence: &Sequence,
    def: DefId,
    whole: &Place,
    field: &FieldPath,
) -> Lowered<Vec<Expr>> {
    let mut tests = Vec::new();
    for group in sequence.groups() {
        let mut is_sent = |index: usize| is_sent(cx, &sequence.fields[index], def, whole, field);
        let is_begun = Expr::any(group.fields.clone().map(&mut is_sent).collect::<Lowered<Vec<_>>>()?);
        let is_whole = Expr::all(group.mandatory.iter().copied().map(is_sent).collect::<Lowered<Vec<_>>>()?);
        tests.push(Expr::any([is_begun.negated(), is_whole]));
    }
    Ok(tests)
}

/// For each addition that a bitmap announces, whether it is sent.
pub fn bind_flags(
    cx: &mut Context<'_>,
    code: &mut Block,
    sequence: &Sequence,
    def: DefId,
    whole: &Place,
    field: &FieldPath,
) -> Lowered<Vec<Expr>> {
    let flags = sequence.bitmap_fields().iter().map(|addition| {
        let is_sent = is_sent(cx, addition, def, whole, field)?;
        Ok(cx.scope.bind(code, "is-added", LocalType::Boolean, is_sent).read())
    });
    flags.collect()
}

/// Writes or counts the bitmap and the additions, if any is sent.
pub fn put(
    cx: &mut Context<'_>,
    code: &mut Block,
    stream: Stream,
    sequence: &Sequence,
    flags: Vec<Expr>,
    (def, place): (DefId, &Place),
    field: &FieldPath,
) -> Lowered {
    let Some(Additions::Bitmap { bitmap, fields, .. }) = sequence.additions.as_ref().filter(|_| !flags.is_empty())
    else {
        return Ok(());
    };
    let mut body = Block::new();
    put_bitmap(cx, &mut body, stream, bitmap, &flags, field)?;
    let walk = if stream == Output { encode::block } else { count::block };
    for (addition, is_sent) in fields.iter().zip(&flags) {
        if addition.role == FieldRole::Group {
            body.push(Statement::when(
                is_sent.clone(),
                walk(cx, addition.part.node, &Repr::Struct(def), place, field)?,
            ));
            continue;
        }
        let (index, member) = cx.member(def, addition.part)?;
        let optional = sent(cx, addition, def, place, field)?;
        let local = cx.scope.local(&member.label, LocalType::Borrowed(member.ty.clone()));
        let given = local.place().inside(&member.ty);
        let then = walk(cx, addition.part.node, &member.ty.repr, &given, &field.member(&member.label))?;
        body.push(Statement::IfPresent { optional, local, then, otherwise: Block::new() });
        if stream == Output {
            cx.scope.show(member, true, place.member(def, index));
        }
    }
    code.push(Statement::when(Expr::any(flags), body));
    Ok(())
}

fn put_bitmap(
    cx: &mut Context<'_>,
    code: &mut Block,
    stream: Stream,
    bitmap: &Bitmap,
    flags: &[Expr],
    field: &FieldPath,
) -> Lowered {
    let mut put = |code: &mut Block, number: &Number, value: usize| {
        numbers::put(&mut cx.scope, code, stream, number, &Ranged::constant(value), field)
    };
    let unused = padding(flags.len(), 8);
    match bitmap {
        Bitmap::Counted(number) => put(code, number, flags.len())?,
        Bitmap::Padded => {
            put(code, &Number::short_or_long(false), flags.len().div_ceil(8) + 1)?;
            put(code, &Number::unsigned(8, 0), unused)?;
        }
    }
    match stream {
        Counter => code.extend(skip(flags.len(), field)),
        _ => code.extend(flags.iter().map(|flag| Output.run(Primitive::Flag, [flag.clone()], field))),
    }
    if let Bitmap::Padded = bitmap { put(code, &Number::unsigned(unused, 0), 0) } else { Ok(()) }
}

/// Reads the additions, and passes those of a later version. Returns each member by its index.
pub fn decode(
    cx: &mut Context<'_>,
    code: &mut Block,
    sequence: &Sequence,
    def: DefId,
    is_extended: Expr,
    field: &FieldPath,
) -> Lowered<Vec<(usize, Expr)>> {
    let Some(Additions::Bitmap { bitmap, fields, raw }) = &sequence.additions else { return field.mismatch() };
    let read = yielding(|code| match bitmap {
        Bitmap::Counted(number) => {
            let count = numbers::read(&mut cx.scope, code, number, field)?;
            Ok(Input.call(Primitive::Bitmap, [count.expr.into_size()], field).into())
        }
        Bitmap::Padded => Ok(Input.call(Primitive::PaddedBitmap, [], field).into()),
    })?;
    let read = Statement::either(is_extended, read, vec![Statement::Yield(Value::Empty(LocalType::Bitmap))]);
    let bitmap = match fields.is_empty() {
        true => cx.scope.bind(code, "bitmap", LocalType::Bitmap, read),
        false => cx.scope.bind_mutable(code, "bitmap", LocalType::Bitmap, read),
    };

    let mut members = Vec::new();
    for addition in fields {
        let take = Call::new(Primitive::TakeFlag, None, [Expr::Lend(bitmap.place())]);
        let is_sent = cx.scope.bind(code, "is-added", LocalType::Boolean, take).read();
        let own = within(cx.plan, addition).iter().map(|one| cx.member(def, one.part)).collect::<Lowered<Vec<_>>>()?;
        let value = if addition.role == FieldRole::Group {
            let group = decode::block(cx, addition.part.node, &Ty::bare(Repr::Struct(def)), field)?;
            let absent = Expr::Apply(Operation::Tuple, vec![Constant::Absent.into(); own.len()]);
            Statement::either(is_sent, group, vec![Statement::yielding(absent)]).into()
        } else {
            let (_, member) = own[0];
            if_sent(is_sent, |code| {
                decode::node(cx, code, addition.part.node, &member.ty, &field.member(&member.label))
            })?
        };
        let mut locals = Vec::new();
        for (index, member) in own {
            let local = cx.scope.local(&member.label, LocalType::Optional(member.ty.clone()));
            cx.scope.show(member, true, local.place());
            members.push((index, local.read()));
            locals.push(local);
        }
        code.push(Statement::LetEach(locals, value));
    }
    let lengths = match cx.plan[*raw].op {
        Op::Items { count: Count::Fragmented { is_aligned: false }, .. } => Lengths::Unaligned,
        Op::Items { count: Count::Fragmented { is_aligned: true }, .. } => Lengths::Aligned,
        _ => Lengths::Oer,
    };
    code.push(Input.run(Primitive::SkipAdditions, [bitmap.read(), Constant::Lengths(lengths).into()], field));
    Ok(members)
}
