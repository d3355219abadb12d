//! Reads sequences and choices.

use asnlens_codec_engine::plan::{Choice, Field, FieldRole, NodeId, Number, Presence, Selector, Sequence};

use super::conditions::{Evaluation, Operand};
use super::determinants::Slot;
use super::encode_structures::word_field;
use super::hooks::Edges;
use super::{Context, Lowered, additions, decode, determinants, hooks, numbers, tags, yielding};
use crate::ir::Stream::Input;
use crate::ir::{Block, Case, Constant, ErrorKind, Expr, FieldPath, LocalType, Operation, Primitive, Statement, Value};
use crate::model::{DefId, Repr};

pub fn choice(
    cx: &mut Context<'_>,
    code: &mut Block,
    choice: &Choice,
    def: DefId,
    whole: &FieldPath,
) -> Lowered<Value> {
    let mut slots = Vec::new();
    let subject = match &choice.selector {
        Selector::Code(Number::Tag) => {
            cx.scope.bind(code, "tag", LocalType::Tag, Input.call(Primitive::OerTag, [], whole)).read()
        }
        Selector::Code(number) => numbers::read(&mut cx.scope, code, number, whole)?.expr,
        Selector::Fields(ids) => {
            slots = cx.scope.each_slot(ids, whole)?;
            Expr::Apply(Operation::Tuple, slots.iter().map(Slot::read).collect())
        }
        Selector::Tag { .. } => cx
            .scope
            .bind(code, "tag", LocalType::Tag, Input.required(tags::next_tag(), ErrorKind::Malformed, whole))
            .read(),
    };
    let is_by_tag = matches!(choice.selector, Selector::Tag { .. } | Selector::Code(Number::Tag));
    let mut arms = Vec::new();
    let mut open = None;
    for one in &choice.alternatives {
        let (index, member) = cx.member(def, one.part)?;
        let arm = alternative(cx, one.part.node, def, index, &whole.member(&member.label))?;
        if matches!(choice.selector, Selector::Fields(_)) {
            let keys = slots.iter().zip(&one.selected_by).map(|(slot, value)| slot.constant(value, whole));
            arms.push((Case::Each(keys.collect::<Lowered<_>>()?), arm));
        } else if one.codes.is_empty() {
            open.get_or_insert(arm);
        } else {
            let constant = if is_by_tag { Constant::Tag } else { Constant::Integer };
            arms.push((Case::OneOf(one.codes.iter().cloned().map(constant).collect()), arm));
        }
    }
    if choice.unknown.is_some() && !is_by_tag {
        arms.push(decode::later_version(choice.alternatives.len(), whole));
    }
    let is_extensible = choice.unknown.is_some() || matches!(choice.selector, Selector::Tag { unknown_in: Some(_) });
    let kind = if is_by_tag && is_extensible { ErrorKind::UnknownExtension } else { ErrorKind::Malformed };
    arms.push((Case::Other, open.unwrap_or_else(|| vec![Input.fail(kind, whole)])));
    Ok(Statement::Switch { subject, arms }.into())
}

pub fn alternative(cx: &mut Context<'_>, id: NodeId, def: DefId, index: usize, field: &FieldPath) -> Lowered<Block> {
    let ty = &cx.model.members(def)[index].ty;
    yielding(|code| {
        let value = decode::node(cx, code, id, ty, field)?;
        if ty.is_unit() {
            code.push(Statement::Run(value));
            return Ok(Value::Alternative { def, index, payload: None });
        }
        Ok(Value::Alternative { def, index, payload: Some(Box::new(value)) })
    })
}

/// The value that `read` gives if the test holds, and else none.
pub fn if_sent(test: Expr, read: impl FnOnce(&mut Block) -> Lowered<Value>) -> Lowered<Value> {
    let then = yielding(|code| Ok(read(code)?.present()))?;
    Ok(Statement::either(test, then, vec![Statement::yielding(Expr::from(Constant::Absent))]).into())
}

/// What has been read of a sequence.
#[derive(Default)]
struct Progress {
    /// The presence bits that are still to be used, last first.
    flags: Vec<Expr>,
    operands: Vec<Operand>,
    members: Vec<(usize, Expr)>,
}

pub fn sequence(
    cx: &mut Context<'_>,
    code: &mut Block,
    sequence: &Sequence,
    def: DefId,
    whole: &FieldPath,
) -> Lowered<Value> {
    let declared = determinants::declare(cx, sequence, Input, whole)?;
    for nested in declared.iter().filter(|one| one.is_nested) {
        code.push(Statement::Declare(cx.scope.slot(nested.id, whole)?.local));
    }
    let edges = Edges::new(&mut cx.scope, sequence, Input);
    edges.note(code, 0, whole);
    if !sequence.is_group {
        cx.scope.enter_level(def);
    }

    // X.691 19.1 and 19.2, and X.696 16.2.
    let mut progress = Progress::default();
    let is_extended = sequence.has_bitmap().then(|| preamble_bit(cx, code, "is-extended", whole));
    for own in sequence.fields.iter().filter(|own| matches!(own.presence, Presence::Bit)) {
        let label = cx.name(own.part);
        progress.flags.push(preamble_bit(cx, code, &format!("has-{label}"), &whole.member(label)));
    }
    progress.flags.reverse();
    if let Some(bits) = additions::preamble_padding(sequence) {
        code.push(word_field(bits, whole, Input.run(Primitive::Ignore, [bits.into()], whole)));
    }

    for (position, own) in sequence.fields.iter().enumerate() {
        edges.note(code, 1 + position, whole);
        code.extend(tags::skip_unknown(sequence, position, whole));
        let leaves = cx.widths.field_leaves(&cx.functions, own, whole);
        let field = whole.member(cx.name(own.part));
        let mut body = Block::new();
        if let FieldRole::Inserted(id) = own.role {
            let slot = cx.scope.slot(id, &field)?;
            let value = decode::bare(cx, &mut body, own.part.node, &slot.repr, &field)?;
            body.push(match declared.iter().any(|one| one.id == id) {
                _ if slot.repr == Repr::Null => Statement::Run(value),
                true => Statement::Let(slot.local, value),
                false => Statement::Assign(slot.local, value),
            });
        } else {
            body = member(cx, sequence, own, def, &mut progress, &field)?;
        }
        code.push(Statement::Field { path: field.path, leaves, body });
    }
    edges.note(code, 1 + sequence.fields.len(), whole);
    code.extend(tags::skip_unknown(sequence, sequence.fields.len(), whole));
    determinants::forget(&mut cx.scope, &declared);

    let mut members = progress.members;
    if let Some(is_extended) = is_extended {
        members.extend(additions::decode(cx, code, sequence, def, is_extended, whole)?);
    }
    if sequence.is_group {
        return Ok(Expr::Apply(Operation::Tuple, members.into_iter().map(|(_, value)| value).collect()).into());
    }
    cx.scope.levels.pop();
    let value = Value::Struct { def, members };
    if !hooks::runs(sequence, Input) {
        return Ok(value);
    }
    let value = cx.scope.bind(code, "value", LocalType::owned(&Repr::Struct(def)), value);
    hooks::finish(cx, code, sequence, &edges, &value.place(), whole)?;
    Ok(value.read().into())
}

fn preamble_bit(cx: &mut Context<'_>, code: &mut Block, stem: &str, field: &FieldPath) -> Expr {
    let flag = cx.scope.local(stem, LocalType::Boolean);
    code.push(word_field(1, field, Statement::Let(flag.clone(), Input.call(Primitive::Flag, [], field).into())));
    flag.read()
}

fn member(
    cx: &mut Context<'_>,
    sequence: &Sequence,
    own: &Field,
    def: DefId,
    progress: &mut Progress,
    field: &FieldPath,
) -> Lowered<Block> {
    let (index, member) = cx.member(def, own.part)?;
    let mut code = Block::new();
    let is_sent = match &own.presence {
        Presence::Never => {
            progress.members.push((index, Constant::Absent.into()));
            return Ok(code);
        }
        Presence::Bit => progress.flags.pop(),
        Presence::Flag(slot) => Some(cx.scope.slot(*slot, field)?.read()),
        Presence::When { condition, .. } => {
            let mut evaluation =
                Evaluation { scope: &mut cx.scope, operands: &progress.operands, stream: Input, field };
            Some(evaluation.test(&mut code, condition)?)
        }
        Presence::Tag { is_optional: true, .. } => Some(tags::comes_next(own)),
        Presence::Always | Presence::Tag { .. } => None,
    };
    let mut read = |code: &mut Block| tags::decode_member(cx, code, sequence, own, &member.ty, field);
    let value = match is_sent {
        Some(test) => if_sent(test, read)?,
        None if member.is_optional => read(&mut code)?.present(),
        None => read(&mut code)?,
    };
    let ty = if member.is_optional { LocalType::Optional } else { LocalType::Owned };
    let local = cx.scope.bind(&mut code, &member.label, ty(member.ty.clone()), value);
    if !member.is_optional {
        let value = local.place().inside(&member.ty).read();
        progress.operands.push(Operand { name: member.label.clone(), repr: member.ty.repr.clone(), value });
    }
    progress.members.push((index, local.read()));
    cx.scope.show(member, member.is_optional, local.place());
    Ok(cx.reserving(own.reserve, Input, code, field))
}
