//! Writes sequences and choices.

use asnlens_codec_engine::plan::{Choice, Field, FieldRole, Number, Order, Presence, Selector, Sequence};

use super::conditions::{Evaluation, Operand};
use super::hooks::Edges;
use super::ranged::Ranged;
use super::widths::leaf;
use super::{Context, Lowered, additions, determinants, encode, hooks, numbers, tags};
use crate::ir::Stream::Output;
use crate::ir::{Block, Case, ErrorKind, Expr, FieldPath, LocalType, Operation, Place, Primitive, Statement};
use crate::model::{DefId, Repr};

pub fn choice(
    cx: &mut Context<'_>,
    choice: &Choice,
    def: DefId,
    place: &Place,
    whole: &FieldPath,
) -> Lowered<Statement> {
    let is_keyed = std::mem::take(&mut cx.scope.is_keyed);
    let mut arms = Vec::new();
    for (position, one) in choice.alternatives.iter().enumerate() {
        let (index, member) = cx.member(def, one.part)?;
        let field = &whole.member(&member.label);
        let (case, inner) = cx.alternative(def, index);
        let mut code = Block::new();
        match (&choice.selector, &one.codes[..]) {
            (Selector::Tag { .. }, _) => {}
            (Selector::Code(Number::Tag), _) => {
                code.push(Output.run(
                    Primitive::OerTag,
                    [tags::chosen_tag(cx, one, &member.ty.repr, &inner, field)?],
                    field,
                ));
            }
            (Selector::Code(number), [own]) => {
                numbers::write(&mut cx.scope, &mut code, number, &Ranged::constant(own.clone()), field)?;
            }
            _ if choice.alternatives[..position].iter().any(|earlier| earlier.selected_by == one.selected_by) => {
                return field.unsupported("the same tests as an earlier alternative");
            }
            (Selector::Fields(_), _) if is_keyed => {}
            (Selector::Fields(slots), _) => {
                let slots = cx.scope.each_slot(slots, field)?;
                let tests = slots
                    .iter()
                    .zip(&one.selected_by)
                    .map(|(slot, it)| Ok(slot.read().equals(slot.constant(it, field)?)));
                code.push(Output.require(
                    Expr::all(tests.collect::<Lowered<Vec<_>>>()?),
                    ErrorKind::Inconsistent,
                    field,
                ));
            }
            _ => return field.mismatch(),
        }
        encode::node(cx, &mut code, one.part.node, &member.ty.repr, &inner, field)?;
        arms.push((case, code));
    }
    if arms.is_empty() {
        return whole.mismatch();
    }
    if arms.len() < cx.model.members(def).len() {
        arms.push((Case::Other, vec![Output.fail(ErrorKind::Constraint, whole)]));
    }
    Ok(Statement::Switch { subject: place.borrow(), arms })
}

/// A statement that is a field of these many bits.
pub fn word_field(bits: usize, field: &FieldPath, statement: Statement) -> Statement {
    Statement::Field { path: field.path.clone(), leaves: Some(vec![leaf(bits, field)]), body: vec![statement] }
}

/// The mandatory members so far, which a `present-when` can read.
#[derive(Default)]
struct Operands {
    given: Vec<Operand>,
    /// As a decoder will read them.
    decoded: Vec<Operand>,
    rounded: Vec<asnlens_hir::Name>,
}

pub fn sequence(
    cx: &mut Context<'_>,
    code: &mut Block,
    sequence: &Sequence,
    def: DefId,
    place: &Place,
    whole: &FieldPath,
) -> Lowered {
    if !sequence.is_group && sequence.members.len() != cx.model.members(def).len() {
        return whole.mismatch();
    }
    let (fields, needs_sorting) = match sequence.order {
        Order::ByTag { .. } => tags::by_tag(sequence),
        _ => (sequence.fields.iter().collect(), false),
    };
    let start = needs_sorting
        .then(|| cx.scope.bind(code, "start", LocalType::Size, Expr::ask(Output, Primitive::Position, [])));
    let declared = determinants::declare(cx, sequence, Output, whole)?;
    determinants::derive_all(cx, code, &declared, sequence, def, place, whole)?;
    if !sequence.is_group {
        cx.scope.enter_level(def);
    }
    let added = additions::bind_flags(cx, code, sequence, def, place, whole)?;
    let edges = Edges::new(&mut cx.scope, sequence, Output);
    edges.note(code, 0, whole);

    // X.691 19.1 and 19.2, and X.696 16.2.
    if sequence.has_bitmap() {
        code.push(word_field(1, whole, Output.run(Primitive::Flag, [Expr::any(added.clone())], whole)));
    }
    for own in sequence.fields.iter().filter(|own| matches!(own.presence, Presence::Bit)) {
        let is_sent = additions::sent(cx, own, def, place, whole)?.apply(Operation::IsPresent);
        let field = whole.member(cx.name(own.part));
        code.push(word_field(1, &field, Output.run(Primitive::Flag, [is_sent], &field)));
    }
    if let Some(bits) = additions::preamble_padding(sequence) {
        code.push(word_field(bits, whole, Output.run(Primitive::Bits, [0.into(), bits.into()], whole)));
    }

    let mut operands = Operands::default();
    for (position, own) in fields.into_iter().enumerate() {
        edges.note(code, 1 + position, whole);
        let leaves = cx.widths.field_leaves(&cx.functions, own, whole);
        let field = whole.member(cx.name(own.part));
        let body = match own.role {
            FieldRole::Inserted(slot) => {
                let slot = cx.scope.slot(slot, &field)?;
                let place = if slot.repr == Repr::Null { Place::Nowhere } else { slot.local.place() };
                encode::block(cx, own.part.node, &slot.repr, &place, &field)?
            }
            _ => member(cx, own, def, place, &mut operands, &field)?,
        };
        code.push(Statement::Field { path: field.path, leaves, body });
    }
    edges.note(code, 1 + sequence.fields.len(), whole);

    hooks::finish(cx, code, sequence, &edges, place, whole)?;
    determinants::forget(&mut cx.scope, &declared);
    additions::put(cx, code, Output, sequence, added, (def, place), whole)?;
    if !sequence.is_group {
        cx.scope.levels.pop();
    }
    code.extend(start.map(|start| Output.run(cx.sort(), [start.read(), true.into()], whole)));
    Ok(())
}

fn member(
    cx: &mut Context<'_>,
    own: &Field,
    def: DefId,
    whole: &Place,
    operands: &mut Operands,
    field: &FieldPath,
) -> Lowered<Block> {
    let (index, member) = cx.member(def, own.part)?;
    let place = whole.member(def, index);
    let ty = &member.ty;
    let mut code = Block::new();
    let mut write = Block::new();
    if member.is_optional {
        check_presence(cx, &mut code, &own.presence, &place, operands, field)?;
        if !matches!(own.presence, Presence::Never) {
            let optional = additions::sent(cx, own, def, whole, field)?;
            let local = cx.scope.local(&member.label, LocalType::Borrowed(ty.clone()));
            let then = encode::block(cx, own.part.node, &ty.repr, &local.place().inside(ty), field)?;
            write.push(Statement::IfPresent { optional, local, then, otherwise: Block::new() });
        }
    } else if matches!(own.presence, Presence::Always | Presence::Tag { .. }) {
        let value = place.inside(ty).read();
        let rounded = encode::rounded(cx.plan.core(own.part.node), value.clone());
        let operand = |value: Expr| Operand { name: member.label.clone(), repr: ty.repr.clone(), value };
        operands.rounded.extend(rounded.as_ref().map(|_| member.label.clone()));
        operands.decoded.push(operand(rounded.unwrap_or(value.clone())));
        operands.given.push(operand(value));
        encode::node(cx, &mut write, own.part.node, &ty.repr, &place.inside(ty), field)?;
    } else {
        return field.mismatch();
    }
    code.extend(cx.reserving(own.reserve, Output, write, field));
    cx.scope.show(member, member.is_optional, place);
    Ok(code)
}

/// Holds an optional member to what decides whether it is there.
fn check_presence(
    cx: &mut Context<'_>,
    code: &mut Block,
    presence: &Presence,
    member: &Place,
    operands: &Operands,
    field: &FieldPath,
) -> Lowered {
    let is_present = || member.apply(Operation::IsPresent);
    let agrees = |wanted: Expr| Output.require(is_present().equals(wanted), ErrorKind::Inconsistent, field);
    match presence {
        Presence::Always => code.push(Output.require(is_present(), ErrorKind::Constraint, field)),
        Presence::Never => code.push(Output.require(member.apply(Operation::IsAbsent), ErrorKind::Constraint, field)),
        Presence::Bit | Presence::Tag { .. } => {}
        Presence::Flag(slot) => code.push(agrees(cx.scope.slot(*slot, field)?.read())),
        // A REAL that is rounded on the wire must leave the condition as it is, or a decoder would disagree.
        Presence::When { condition, .. } => {
            let may_differ = operands.rounded.iter().any(|name| condition.reads(name));
            for operands in [Some(&operands.given), may_differ.then_some(&operands.decoded)].into_iter().flatten() {
                let holds =
                    Evaluation { scope: &mut cx.scope, operands, stream: Output, field }.test(code, condition)?;
                code.push(agrees(holds));
            }
        }
    }
    Ok(())
}
