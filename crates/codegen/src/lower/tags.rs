//! What DER adds: identifiers and lengths (X.690 8.1), and members and alternatives that are known by their tags.

use asnlens_codec_engine::plan::{
    Additions, Alternative, Conversion, Field, Number, Op, Presence, Sequence, TagForm, Tagged,
};
use asnlens_hir::schema::Tag;

use super::{Context, Lowered, additions, count, decode, encode};
use crate::ir::Stream::{Counter, Input, Output};
use crate::ir::{
    Block, Case, Comparison, Constant, ErrorKind, Expr, FieldPath, LocalType, Operation, Place, Primitive, Statement,
    Value,
};
use crate::model::{DefId, Repr, Ty};

pub fn constant(tag: Tag) -> Constant {
    Constant::Tag(Number::code_of_tag(tag))
}

fn tags_of(field: &Field) -> &[Tag] {
    if let Presence::Tag { tags, .. } = &field.presence { tags } else { &[] }
}

/// Absent at the end of the contents.
pub fn next_tag() -> Expr {
    Expr::ask(Input, Primitive::NextTag, [])
}

/// Whether a tag comes next that is among these, or with `is_among` false, one that is not.
fn next_tag_is(is_among: bool, tags: &[Tag]) -> Expr {
    match tags {
        [] if !is_among => next_tag().apply(Operation::IsPresent),
        _ => next_tag().apply(Operation::HasTag { is_among, tags: tags.iter().map(|&tag| constant(tag)).collect() }),
    }
}

pub fn comes_next(field: &Field) -> Expr {
    match &field.presence {
        Presence::Tag { rivals: Some(rivals), .. } => next_tag_is(false, rivals),
        // An open type has no tags of its own, and takes any.
        _ => next_tag_is(!tags_of(field).is_empty(), tags_of(field)),
    }
}

/// The members of a SET in the order of their first tags, and whether a value can call for another (X.690 10.3).
pub fn by_tag(set: &Sequence) -> (Vec<&Field>, bool) {
    let mut fields: Vec<&Field> = set.fields.iter().collect();
    fields.sort_by_key(|field| tags_of(field).first());
    let is_open = fields.iter().any(|field| tags_of(field).is_empty());
    let needs_sorting = is_open || !fields.iter().flat_map(|field| tags_of(field)).is_sorted();
    (fields, needs_sorting)
}

/// At the place of the additions, passes whatever no later field starts with.
pub fn skip_unknown(sequence: &Sequence, position: usize, field: &FieldPath) -> Option<Statement> {
    let Some(Additions::Tagged { before, taken, .. }) = &sequence.additions else { return None };
    let later = &sequence.fields[*before..];
    if *before != position || later.iter().any(|own| tags_of(own).is_empty()) {
        return None;
    }
    let mut known: Vec<Tag> = later.iter().flat_map(tags_of).copied().collect();
    known.sort();
    known.dedup();
    let is_free = (!taken.is_empty()).then(|| Input.require(next_tag_is(false, taken), ErrorKind::Malformed, field));
    let body = is_free.into_iter().chain([Input.run(Primitive::SkipTagged, [], field)]).collect();
    Some(Statement::While { before: Block::new(), test: next_tag_is(false, &known), body })
}

/// The runtime reads tags where they lie, so they must be on octet boundaries.
pub fn require_der(cx: &Context<'_>, is_canonical: bool, field: &FieldPath) -> Lowered {
    match is_canonical {
        false => field.unsupported("contents that are ENCODED BY BER"),
        true if cx.model.is_per() => field.unsupported("DER inside PER"),
        true => Ok(()),
    }
}

/// The octets of the contents.
pub fn bind_length(
    cx: &mut Context<'_>,
    code: &mut Block,
    tagged: &Tagged,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered<Expr> {
    if let Some(bits) = cx.widths.fixed(tagged.inner) {
        return Ok(Expr::from(bits / 8));
    }
    let mut contents = count::block(cx, tagged.inner, repr, place, field)?;
    contents.push(Statement::yielding(Expr::ask(Counter, Primitive::Units, [0.into(), 8.into()])));
    Ok(cx.scope.bind(code, "length", LocalType::Size, Value::Measured(contents)).read())
}

pub fn encode(
    cx: &mut Context<'_>,
    code: &mut Block,
    tagged: &Tagged,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered {
    require_der(cx, tagged.is_canonical, field)?;
    let is_constructed = tagged.form == TagForm::Constructed;
    // Counting first would count what is nested once for each level around it.
    let is_dear =
        is_constructed || matches!(cx.plan[tagged.inner].op, Op::Converted { conversion: Conversion::Oid { .. }, .. });
    if is_dear && cx.widths.fixed(tagged.inner).is_none() {
        let begin = Output.call(Primitive::BeginTagged, [constant(tagged.tag).into(), is_constructed.into()], field);
        let start = cx.scope.bind(code, "start", LocalType::Size, begin);
        encode::node(cx, code, tagged.inner, repr, place, field)?;
        code.push(Output.run(Primitive::EndTagged, [start.read()], field));
        return Ok(());
    }
    let length = bind_length(cx, code, tagged, repr, place, field)?;
    code.push(Output.run(Primitive::Header, [constant(tagged.tag).into(), is_constructed.into(), length], field));
    encode::node(cx, code, tagged.inner, repr, place, field)
}

pub fn decode(
    cx: &mut Context<'_>,
    code: &mut Block,
    tagged: &Tagged,
    repr: &Repr,
    field: &FieldPath,
) -> Lowered<Value> {
    let is_constructed = tagged.form == TagForm::Constructed;
    let enter = Input.call(Primitive::EnterTagged, [constant(tagged.tag).into(), is_constructed.into()], field);
    let outer = cx.scope.bind(code, "outer", LocalType::Saved, enter);
    let content = decode::bare(cx, code, tagged.inner, repr, field)?;
    let content = cx.scope.bind(code, "content", LocalType::owned(repr), content);
    code.push(Input.run(Primitive::LeaveTagged, [outer.read()], field));
    Ok(content.read().into())
}

/// The tag that OER sends: for an untagged CHOICE, that of the alternative chosen in it (X.696 20.1).
pub fn chosen_tag(
    cx: &mut Context<'_>,
    one: &Alternative,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered<Expr> {
    match (&one.codes[..], &cx.plan.core(one.part.node).op, cx.model.resolved(repr)) {
        ([only], ..) => Ok(Constant::Tag(only.clone()).into()),
        ([_, ..], Op::Choice(choice), &Repr::Choice(def)) => {
            let mut arms = Vec::new();
            for inner in &choice.alternatives {
                let (index, member) = cx.member(def, inner.part)?;
                let (case, place) = cx.alternative(def, index);
                arms.push((case, chosen_tag(cx, inner, &member.ty.repr, &place, field)?));
            }
            Ok(Expr::Lookup { subject: Box::new(place.borrow()), arms })
        }
        _ => field.unsupported("no tag to tell it by"),
    }
}

/// Reads a member. DER leaves out one that equals its default (X.690 11.5).
pub fn decode_member(
    cx: &mut Context<'_>,
    code: &mut Block,
    sequence: &Sequence,
    own: &Field,
    ty: &Ty,
    field: &FieldPath,
) -> Lowered<Value> {
    let value = decode::node(cx, code, own.part.node, ty, field)?;
    if !sequence.refuses_defaults || own.default.is_none() {
        return Ok(value);
    }
    let given = cx.scope.bind(code, "given", LocalType::Owned(ty.clone()), value);
    let is_default = additions::is_default(cx, own, ty, &given.place(), field)?;
    code.extend(is_default.map(|is_default| Input.require(is_default.negated(), ErrorKind::Malformed, field)));
    Ok(given.read().into())
}

/// The members of a SET come in the order of their tags, which an untagged CHOICE makes depend on the value.
pub fn decode_set(
    cx: &mut Context<'_>,
    code: &mut Block,
    set: &Sequence,
    def: DefId,
    whole: &FieldPath,
) -> Lowered<Value> {
    if set.fields.is_empty() && set.additions.is_none() {
        return Ok(Value::Struct { def, members: Vec::new() });
    }
    let absent = || Expr::from(Constant::Absent);
    let mut arms = Vec::new();
    let mut other = None;
    let mut read = Vec::new();
    cx.scope.enter_level(def);
    for own in by_tag(set).0 {
        let (index, member) = cx.member(def, own.part)?;
        let field = whole.member(&member.label);
        let local = cx.scope.bind_mutable(code, &member.label, LocalType::Optional(member.ty.clone()), absent());
        let mut arm = vec![Input.require(local.read().apply(Operation::IsAbsent), ErrorKind::Malformed, &field)];
        let value = decode_member(cx, &mut arm, set, own, &member.ty, &field)?;
        arm.push(Statement::Assign(local.clone(), value.present()));
        match tags_of(own) {
            [] => drop(other.get_or_insert(arm)),
            tags => arms.push((Case::OneOf(tags.iter().map(|&tag| constant(tag)).collect()), arm)),
        }
        cx.scope.show(member, true, local.place());
        read.push((index, member, local, field));
    }
    cx.scope.levels.pop();
    arms.push((Case::Other, other.unwrap_or_else(|| vec![unknown_member(set, whole)])));

    let last = cx.scope.bind_mutable(code, "last", LocalType::OptionalTag, absent());
    let tag = cx.scope.local("tag", LocalType::Tag);
    let present = || tag.read().apply(Operation::Present);
    let body = vec![
        Input.require(last.read().compare(Comparison::AtMost, present()), ErrorKind::Malformed, whole),
        Statement::Assign(last, present().into()),
        Statement::Switch { subject: tag.read(), arms },
    ];
    code.push(Statement::WhilePresent { optional: next_tag(), local: tag, body });

    let members = read.into_iter().map(|(index, member, local, field)| {
        if member.is_optional {
            return (index, local.read());
        }
        let value = Input.required(local.read(), ErrorKind::Malformed, &field);
        (index, cx.scope.bind(code, &member.label, LocalType::Owned(member.ty.clone()), value).read())
    });
    Ok(Value::Struct { def, members: members.collect() })
}

fn unknown_member(set: &Sequence, field: &FieldPath) -> Statement {
    let may_gain_tags = set.fields.iter().any(|own| matches!(own.presence, Presence::Tag { rivals: Some(_), .. }));
    match set.additions {
        Some(_) => Input.run(Primitive::SkipTagged, [], field),
        None => Input.fail(if may_gain_tags { ErrorKind::UnknownExtension } else { ErrorKind::Malformed }, field),
    }
}
