//! ACN's inserted fields: lengths, presence flags and selectors, which are no part of the value.
//!
//! Such a field comes before what it determines, and a generated encoder only appends. So it derives the field
//! beforehand from the first part that uses it, and every user then checks that it agrees. Take
//! `P [] { n INTEGER [size 8], a [size n], b [size n] }`. The encoder sets `n` to the length of `a`, writes it, and fails
//! with `Inconsistent` at `b` if that has another length. Where the first user may be absent, the next one is asked, and
//! where none is there, the field gets a harmless value.
//!
//! The engine does this another way, with holes that it fills afterwards, and the tests hold the two to the same bits.

use asnlens_codec_engine::Plan;
use asnlens_codec_engine::plan::{
    Choice, Count, Field, FieldRole, Mapping, NodeId, Op, Presence, Selector, Sequence, SlotId, Unit,
};
use asnlens_hir::{Int, Value as SchemaValue};

use super::functions::{self, Callee, Job};
use super::ranged::Ranged;
use super::scope::Scope;
use super::{Context, Lowered, regions};
use crate::ir::{
    Block, Case, Constant, Expr, FieldPath, IntegerType, Local, LocalType, Operation, Place, Statement, Stream, Value,
};
use crate::model::{DefId, Repr};

/// An inserted field or a parameter.
#[derive(Clone)]
pub struct Slot {
    pub local: Local,
    pub repr: Repr,
}

impl Slot {
    /// As it is compared and passed.
    pub fn read(&self) -> Expr {
        match (&self.local.ty, &self.repr) {
            (LocalType::Owned(_), Repr::Text(_)) => self.local.read().apply(Operation::AsText),
            _ => self.local.place().pass(&self.repr),
        }
    }

    pub fn number(&self, field: &FieldPath) -> Lowered<Ranged> {
        if let Repr::Integer(ty) = self.repr { Ok(Ranged::any(self.read(), ty)) } else { field.mismatch() }
    }

    /// A value that selects an alternative.
    pub fn constant(&self, value: &SchemaValue, field: &FieldPath) -> Lowered<Constant> {
        match (&self.repr, value) {
            (Repr::Integer(ty), SchemaValue::Integer(number)) if ty.values().contains(number) => {
                Ok(Constant::Integer(number.clone()))
            }
            (Repr::Symbol, SchemaValue::Item(item)) => Ok(Constant::Symbol(item.clone())),
            (Repr::Text(_), SchemaValue::Text(text)) => Ok(Constant::Text(text.clone())),
            _ => field.unsupported("a determinant of another type than its test"),
        }
    }
}

/// The value that a part gives a slot.
pub enum Derivation {
    Never,
    Always(Value),
    /// The value may be absent.
    Maybe(Value),
}

impl Derivation {
    fn optional(self) -> Value {
        match self {
            Derivation::Never => Expr::from(Constant::Absent).into(),
            Derivation::Always(value) => value.present(),
            Derivation::Maybe(value) => value,
        }
    }

    fn or(self, other: Derivation) -> Derivation {
        let fallback = |first, second, is_optional| Value::Fallback {
            first: Box::new(first),
            second: Box::new(second),
            is_optional,
        };
        match (self, other) {
            (Derivation::Maybe(first), Derivation::Maybe(second)) => Derivation::Maybe(fallback(first, second, true)),
            (Derivation::Maybe(first), Derivation::Always(second)) => {
                Derivation::Always(fallback(first, second, false))
            }
            (Derivation::Never, found) | (found, _) => found,
        }
    }

    /// Where the part is `local`, which comes from something that may be absent.
    fn within(self, optional: Expr, local: Local) -> Derivation {
        if let Derivation::Never = self {
            return self;
        }
        let then = self.optional().after(Block::new());
        let otherwise = Derivation::Never.optional().after(Block::new());
        Derivation::Maybe(Statement::IfPresent { optional, local, then, otherwise }.into())
    }
}

/// An inserted field that a sequence declares the local of.
pub struct Declared {
    pub id: SlotId,
    pub node: NodeId,
    /// It stands inside a member, and other members use it.
    pub is_nested: bool,
    is_always_there: bool,
}

fn is_flagged(presence: &Presence, slot: SlotId) -> bool {
    matches!(presence, Presence::Flag(own) if *own == slot)
}

fn field_uses(plan: &Plan, field: &Field, slot: SlotId) -> bool {
    is_flagged(&field.presence, slot) || uses(plan, field.part.node, slot)
}

fn uses(plan: &Plan, id: NodeId, slot: SlotId) -> bool {
    let op = &plan[id].op;
    let is_own = match op {
        Op::Call { args, .. } => return args.contains(&slot),
        Op::Items { count, .. } => *count == Count::Field(slot),
        Op::Region(region) => region.count == Count::Field(slot),
        Op::Choice(choice) => matches!(&choice.selector, Selector::Fields(slots) if slots.contains(&slot)),
        Op::Sequence(sequence) => sequence.fields.iter().any(|field| is_flagged(&field.presence, slot)),
        _ => false,
    };
    is_own || op.children().into_iter().any(|child| uses(plan, child, slot))
}

/// The field if it is inserted, and else the inserted fields of the sequences in it.
fn inserted(plan: &Plan, field: &Field, is_nested: bool, is_always_there: bool, found: &mut Vec<Declared>) {
    let is_always_there = is_always_there && field.is_mandatory();
    let mut node = field.part.node;
    if let FieldRole::Inserted(id) = field.role {
        return found.push(Declared { id, node, is_nested, is_always_there });
    }
    while let Op::Align { inner, .. } = plan[node].op {
        node = inner;
    }
    if let Op::Sequence(sequence) = &plan[node].op {
        sequence.fields.iter().for_each(|inner| inserted(plan, inner, true, is_always_there, found));
    }
}

/// Gives a local to each slot for which this is the innermost sequence around its field and all its users.
pub fn declare(cx: &mut Context<'_>, sequence: &Sequence, stream: Stream, whole: &FieldPath) -> Lowered<Vec<Declared>> {
    let mut declared = Vec::new();
    // The other rules have no inserted fields, and their recursive types would make this search endless.
    if cx.model.is_standard() {
        return Ok(declared);
    }
    for (position, field) in sequence.fields.iter().enumerate() {
        let mut found = Vec::new();
        inserted(cx.plan, field, false, true, &mut found);
        let later = &sequence.fields[position + 1..];
        for one in
            found.into_iter().filter(|one| !one.is_nested || later.iter().any(|user| field_uses(cx.plan, user, one.id)))
        {
            if !one.is_always_there {
                return whole.unsupported("an inserted field that may be absent where it is used");
            }
            let Some(repr) = slot_type(&cx.plan.core(one.node).op) else { return whole.mismatch() };
            if !cx.scope.slots.contains_key(&one.id) {
                let ty = if stream == Stream::Input { LocalType::owned(&repr) } else { LocalType::passed(&repr) };
                let stem = if one.is_nested { "shared" } else { cx.name(field.part) };
                let local = cx.scope.local(stem, ty);
                cx.scope.slots.insert(one.id, Slot { local, repr });
                declared.push(one);
            }
        }
    }
    Ok(declared)
}

fn slot_type(op: &Op) -> Option<Repr> {
    Some(match op {
        Op::Constant { .. } => Repr::Null,
        Op::Boolean { .. } => Repr::Boolean,
        Op::Integer { values, .. } if values.is_subset_of(&IntegerType::I64.values()) => {
            Repr::Integer(IntegerType::I64)
        }
        Op::Integer { .. } => Repr::Integer(IntegerType::I128),
        Op::Enumerated { .. } => Repr::Symbol,
        Op::Items { unit: Unit::Character { .. }, counts, .. } => {
            Repr::Text(counts.max().and_then(|most| most.try_into().ok()).unwrap_or(usize::MAX))
        }
        _ => return None,
    })
}

pub fn forget(scope: &mut Scope, declared: &[Declared]) {
    scope.slots.retain(|id, _| declared.iter().all(|own| own.id != *id));
}

/// Gives each of a sequence's slots its value.
///
/// A CHOICE may alone decide several fields, as a packet's payload decides its type and subtype. Then one switch gives
/// them all, which a compiler makes a table of, and the CHOICE need not check them again.
pub fn derive_all(
    cx: &mut Context<'_>,
    code: &mut Block,
    declared: &[Declared],
    sequence: &Sequence,
    def: DefId,
    place: &Place,
    field: &FieldPath,
) -> Lowered {
    let mut keyed = Vec::new();
    for own in sequence.fields.iter().filter(|own| !declared.is_empty() && own.role == FieldRole::Member) {
        let (index, member) = cx.member(def, own.part)?;
        let Some((call, body, args)) = keyed_call(cx, own.part.node, &member.ty.repr) else { continue };
        let is_own = |&slot: &SlotId| {
            let users = sequence.fields.iter().filter(|user| field_uses(cx.plan, user, slot));
            declared.iter().any(|one| one.id == slot) && users.count() == 1
        };
        if own.is_mandatory() && !member.is_optional && args.iter().all(is_own) {
            let slots = cx.scope.each_slot(args, field)?;
            let callee = Callee { job: Job::Keys, body, subject: &member.ty.repr, arguments: &slots };
            let keys = functions::call(cx, callee, &place.member(def, index).inside(&member.ty), field)?;
            code.push(Statement::LetEach(slots.into_iter().map(|slot| slot.local).collect(), keys));
            cx.scope.keyed_calls.push(call);
            keyed.extend(args);
        }
    }
    let mut others = declared.iter().filter(|one| !keyed.contains(&&one.id));
    others.try_for_each(|one| derive_one(cx, code, one, sequence, def, place, field))
}

/// The call that a member is, with its body and arguments, if it is of a CHOICE that tests each of its parameters in
/// each alternative.
fn keyed_call<'a>(cx: &Context<'a>, mut id: NodeId, repr: &Repr) -> Option<(NodeId, NodeId, &'a [SlotId])> {
    while let Op::Align { inner, .. } = cx.plan[id].op {
        id = inner;
    }
    let Op::Call { body, args, .. } = &cx.plan[id].op else { return None };
    let (Op::Choice(choice), &Repr::Choice(def)) = (&cx.plan[*body].op, cx.model.resolved(repr)) else { return None };
    let Selector::Fields(tested) = &choice.selector else { return None };
    let is_keyed = args.len() > 1
        && tested.iter().copied().eq(0..args.len())
        && (1..args.len()).all(|index| !args[..index].contains(&args[index]))
        && choice.alternatives.len() == cx.model.members(def).len()
        && choice.alternatives.iter().all(|one| one.selected_by.len() == args.len());
    is_keyed.then_some((id, *body, args))
}

/// The keys of the alternative at `place`.
pub fn keys(cx: &mut Context<'_>, id: NodeId, repr: &Repr, place: &Place, field: &FieldPath) -> Lowered<Value> {
    let (Op::Choice(choice), &Repr::Choice(def)) = (&cx.plan[id].op, repr) else { return field.mismatch() };
    let mut arms = Vec::new();
    for one in &choice.alternatives {
        let (case, _) = cx.alternative(def, cx.member(def, one.part)?.0);
        let keys = one
            .selected_by
            .iter()
            .enumerate()
            .map(|(slot, it)| Ok(cx.scope.slot(slot, field)?.constant(it, field)?.into()));
        arms.push((case, vec![Statement::yielding(Expr::Apply(Operation::Tuple, keys.collect::<Lowered<_>>()?))]));
    }
    Ok(Statement::Switch { subject: place.borrow(), arms }.into())
}

pub fn derive_one(
    cx: &mut Context<'_>,
    code: &mut Block,
    declared: &Declared,
    sequence: &Sequence,
    def: DefId,
    place: &Place,
    field: &FieldPath,
) -> Lowered {
    let slot = cx.scope.slot(declared.id, field)?;
    if slot.repr != Repr::Null {
        let harmless = Derivation::Always(Expr::from(unused_value(&cx.plan.core(declared.node).op)).into());
        if let Derivation::Always(value) = from_members(cx, sequence, def, place, declared.id, field)?.or(harmless) {
            code.push(Statement::Let(slot.local, value));
        }
    }
    Ok(())
}

/// The value of a field that nothing derives.
fn unused_value(op: &Op) -> Constant {
    match op {
        Op::Integer { values, mapping, .. } => match values.nearest(&Int::ZERO).unwrap_or_default() {
            // Both are sent as 0.
            zero if zero.is_zero() && *mapping == Some(Mapping::Milbus) => Constant::Integer(32.into()),
            nearest => Constant::Integer(nearest),
        },
        Op::Enumerated { items, .. } if let Some((first, _)) = items.first() => Constant::Symbol(first.clone()),
        Op::Items { unit: Unit::Character { alphabet, .. }, counts, .. } => {
            let first = alphabet.iter().flat_map(|&(low, high)| low.max(32)..=high).find_map(char::from_u32);
            let length = counts.min().and_then(|least| u16::try_from(least).ok()).unwrap_or(0);
            Constant::Text(String::from(first.unwrap_or(' ')).repeat(length.into()))
        }
        _ => Constant::Boolean(false),
    }
}

fn from_members(
    cx: &mut Context<'_>,
    sequence: &Sequence,
    def: DefId,
    place: &Place,
    slot: SlotId,
    field: &FieldPath,
) -> Lowered<Derivation> {
    let mut found = Derivation::Never;
    for own in sequence.fields.iter().filter(|own| own.role == FieldRole::Member) {
        let (index, member) = cx.member(def, own.part)?;
        let place = place.member(def, index);
        let ty = &member.ty;
        found = match &own.presence {
            _ if matches!(found, Derivation::Always(_)) => break,
            flag if is_flagged(flag, slot) => Derivation::Always(place.apply(Operation::IsPresent).into()),
            Presence::Never => found,
            _ if member.is_optional => {
                let present = cx.scope.local("present", LocalType::Borrowed(ty.clone()));
                let inner = derive(cx, own.part.node, &ty.repr, &present.place().inside(ty), slot, field)?;
                found.or(inner.within(place.apply(Operation::Optional), present))
            }
            _ => found.or(derive(cx, own.part.node, &ty.repr, &place.inside(ty), slot, field)?),
        };
    }
    Ok(found)
}

pub fn derive(
    cx: &mut Context<'_>,
    id: NodeId,
    repr: &Repr,
    place: &Place,
    slot: SlotId,
    field: &FieldPath,
) -> Lowered<Derivation> {
    if !uses(cx.plan, id, slot) {
        return Ok(Derivation::Never);
    }
    let own = cx.scope.slot(slot, field)?;
    Ok(match (&cx.plan[id].op, repr) {
        (Op::Align { inner, .. }, _) => derive(cx, *inner, repr, place, slot, field)?,
        (Op::Call { body, args, .. }, _) => {
            let mut found = Derivation::Never;
            for parameter in (0..args.len()).filter(|&index| args[index] == slot) {
                if !matches!(found, Derivation::Always(_)) {
                    let arguments = std::slice::from_ref(&own);
                    let callee = Callee { job: Job::Derive(parameter), body: *body, subject: repr, arguments };
                    found = found.or(functions::call_if_useful(cx, callee, place, field)?);
                }
            }
            found
        }
        (Op::Items { count, .. }, _) if *count == Count::Field(slot) => {
            Derivation::Always(place.apply(Operation::Length).convert(own.number(field)?.ty).into())
        }
        (Op::Items { unit: Unit::Element { part, .. }, .. }, Repr::List(ty, _)) => {
            let item = cx.scope.local("item", LocalType::Borrowed((**ty).clone()));
            match derive(cx, part.node, &ty.repr, &item.place().inside(ty), slot, field)? {
                Derivation::Maybe(value) => Derivation::Maybe(Value::FirstPresent {
                    item,
                    items: place.apply(Operation::Elements),
                    value: Box::new(value),
                }),
                other => other.within(place.apply(Operation::FirstElement), item),
            }
        }
        (Op::Region(region), Repr::Containing(ty)) if region.count == Count::Field(slot) => {
            let to = own.number(field)?.ty;
            let as_slot = |units: Expr| units.with(Operation::Min, Constant::GreatestLength).convert(to);
            Derivation::Always(regions::length(cx, region, ty, place, as_slot, field)?)
        }
        (Op::Region(region), Repr::Containing(ty)) => {
            derive(cx, region.content, &ty.repr, &place.inside(ty), slot, field)?
        }
        (Op::Sequence(sequence), &Repr::Struct(def)) => from_members(cx, sequence, def, place, slot, field)?,
        (Op::Choice(choice), &Repr::Choice(def)) => from_alternatives(cx, choice, def, place, slot, field)?,
        _ => return field.mismatch(),
    })
}

fn from_alternatives(
    cx: &mut Context<'_>,
    choice: &Choice,
    def: DefId,
    place: &Place,
    slot: SlotId,
    field: &FieldPath,
) -> Lowered<Derivation> {
    let tested = if let Selector::Fields(slots) = &choice.selector { &slots[..] } else { &[] };
    let mut found = Vec::new();
    for one in &choice.alternatives {
        let (index, member) = cx.member(def, one.part)?;
        let (case, inner) = cx.alternative(def, index);
        let own = match tested.iter().zip(&one.selected_by).find(|(own, _)| **own == slot) {
            Some((_, value)) => {
                Derivation::Always(Expr::from(cx.scope.slot(slot, field)?.constant(value, field)?).into())
            }
            None => derive(cx, one.part.node, &member.ty.repr, &inner, slot, field)?,
        };
        found.extend((!matches!(own, Derivation::Never)).then_some((case, own)));
    }
    if found.is_empty() {
        return Ok(Derivation::Never);
    }
    if found.len() < cx.model.members(def).len() {
        found.push((Case::Other, Derivation::Never));
    }
    let is_certain = found.iter().all(|(_, own)| matches!(own, Derivation::Always(_)));
    let arms = found.into_iter().map(|(case, own)| match own {
        Derivation::Always(value) if is_certain => (case, value.after(Block::new())),
        other => (case, other.optional().after(Block::new())),
    });
    let value = Statement::Switch { subject: place.borrow(), arms: arms.collect() }.into();
    Ok(if is_certain { Derivation::Always(value) } else { Derivation::Maybe(value) })
}
