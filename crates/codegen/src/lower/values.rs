//! Tests for one value of the schema. They go part by part, since building the value could need the heap.

use asnlens_hir::constraint::Spellings;
use asnlens_hir::{IntSet, Name, Value};

use super::ranged::Ranged;
use super::{Context, Lowered, big, named_bits};
use crate::ir::{Binder, Constant, Expr, FieldPath, LocalType, Operation, Place, Primitive};
use crate::model::{Member, Repr, Ty};

/// A test of a member or an alternative, which may not be there.
pub fn about<'a>(
    cx: &mut Context<'a>,
    whole: &Repr,
    place: &Place,
    label: &str,
    when_absent: bool,
    field: &FieldPath,
    test: impl FnOnce(&mut Context<'a>, &Repr, &Place) -> Lowered<Expr>,
) -> Lowered<Expr> {
    match *cx.model.resolved(whole) {
        Repr::Struct(def) => {
            let (index, member) = cx.model.indexed_member(def, label)?;
            about_member(cx, member, &place.member(def, index), when_absent, test)
        }
        Repr::Choice(def) => {
            let (index, Member { ty, .. }) = cx.model.indexed_member(def, label)?;
            let chosen = cx.scope.local("chosen", LocalType::Borrowed(ty.clone()));
            let inner = if ty.is_unit() { Place::Nowhere } else { chosen.place().inside(ty) };
            let body = test(cx, &ty.repr, &inner)?;
            Ok(place.borrow().bind(Binder::Chosen { def, index, otherwise: when_absent }, chosen, body))
        }
        _ => field.mismatch(),
    }
}

pub fn about_member<'a>(
    cx: &mut Context<'a>,
    Member { ty, is_optional, .. }: &Member,
    member: &Place,
    when_absent: bool,
    test: impl FnOnce(&mut Context<'a>, &Repr, &Place) -> Lowered<Expr>,
) -> Lowered<Expr> {
    if !is_optional {
        return test(cx, &ty.repr, &member.inside(ty));
    }
    let present = cx.scope.local("present", LocalType::Borrowed(ty.clone()));
    let body = test(cx, &ty.repr, &present.place().inside(ty))?;
    Ok(member.apply(Operation::Optional).bind(Binder::Present { when_absent }, present, body))
}

/// A test of each element in turn, or of how many it holds for.
fn about_elements<'a>(
    cx: &mut Context<'a>,
    binder: Binder,
    element: &Ty,
    list: &Place,
    test: impl FnOnce(&mut Context<'a>, &Place) -> Lowered<Expr>,
) -> Lowered<Expr> {
    let item = cx.scope.local("item", LocalType::Borrowed(element.clone()));
    let body = test(cx, &item.place().inside(element))?;
    Ok(list.read().bind(binder, item, body))
}

/// The constant for an item of an ENUMERATED.
pub fn item(cx: &Context<'_>, repr: &Repr, label: &Name, field: &FieldPath) -> Lowered<Constant> {
    match *repr {
        Repr::Symbol => Ok(Constant::Symbol(label.clone())),
        Repr::Enum(def) if let Some(index) = cx.model.defs[def].position(label) => Ok(Constant::Item(def, index)),
        _ => field.mismatch(),
    }
}

pub fn equals(cx: &mut Context<'_>, value: &Value, repr: &Repr, place: &Place, field: &FieldPath) -> Lowered<Expr> {
    let repr = cx.model.resolved(repr);
    let octets = |octets: &[u8]| Expr::from(Constant::Octets(octets.to_vec()));
    Ok(match (value, repr) {
        (Value::Null, _) => true.into(),
        (Value::Boolean(true), _) => place.read(),
        (Value::Boolean(false), _) => place.read().negated(),
        (Value::Integer(only), &Repr::Integer(ty)) => {
            Ranged::any(place.read(), ty).is_in(&IntSet::single(only.clone()))
        }
        (Value::Integer(only), Repr::Big) => big::is_in(place, &IntSet::single(only.clone())),
        (Value::Bits { bits, .. }, Repr::Fitted) => named_bits::same_bits(place.read(), bits),
        (Value::Open(_) | Value::Octets(_), &Repr::Choice(def)) => {
            let [(member, inner)] = cx.model.chosen(def, value)[..] else {
                return field.unsupported("a value of an open type whose table has two types of that name");
            };
            about(cx, repr, place, &member.label, false, field, |cx, repr, place| {
                equals(cx, inner, repr, place, field)
            })?
        }
        (Value::Real(only), _) if only.0.is_nan() => place.apply(Operation::IsNan),
        (Value::Real(only), _) => place.apply(Operation::RealToBits).equals(Constant::Word(only.0.to_bits())),
        (Value::Item(label), Repr::Enum(_)) => place.read().equals(item(cx, repr, label, field)?),
        (Value::Octets(only), Repr::Array(_) | Repr::Octets(_)) => {
            place.apply(Operation::Elements).with(Operation::SameItems, octets(only))
        }
        (Value::Text(only), Repr::Text(_) | Repr::Utf8(_)) => {
            place.apply(Operation::Utf8).equals(octets(only.as_bytes()))
        }
        (Value::Bits { bits, .. }, Repr::Bits(_)) => Expr::all([
            place.apply(Operation::Length).equals(bits.len()),
            place.apply(Operation::PackedBits).equals(octets(bits.bytes())),
        ]),
        (Value::Oid(arcs), Repr::Oid) if arcs.iter().all(|arc| u64::try_from(arc).is_ok()) => {
            let arcs = arcs.iter().cloned().map(Expr::integer).collect();
            place.apply(Operation::AsSlice).equals(Expr::Apply(Operation::Array, arcs))
        }
        (Value::Containing(inner), Repr::Containing(ty)) => equals(cx, inner, &ty.repr, &place.inside(ty), field)?,
        (Value::List(all), Repr::List(ty, _)) => {
            let mut tests = vec![Ranged::length_of(place).is_in(&IntSet::single(all.len()))];
            for (index, one) in all.iter().enumerate() {
                let test = |cx: &mut Context<'_>, item: &Place| equals(cx, one, &ty.repr, item, field);
                tests.push(about_elements(cx, Binder::ElementAt(index), ty, place, test)?);
            }
            Expr::all(tests)
        }
        (Value::Choice(chosen), _) => about(cx, repr, place, &chosen.0, false, field, |cx, repr, inner| {
            equals(cx, &chosen.1, repr, inner, field)
        })?,
        (Value::Struct(_), &Repr::Struct(def)) => {
            let tests = cx.model.members(def).iter().map(|member| {
                let given = value.member(&member.label);
                about(cx, repr, place, &member.label, given.is_none(), field, |cx, repr, inner| {
                    given.map_or(Ok(false.into()), |given| equals(cx, given, repr, inner, field))
                })
            });
            Expr::all(tests.collect::<Lowered<Vec<_>>>()?)
        }
        _ => return field.unsupported(&format!("the constraint ({})", value.brief())),
    })
}

/// For a value that can be written in several ways.
pub fn is_spelled(
    cx: &mut Context<'_>,
    spellings: &Spellings,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered<Expr> {
    let repr = cx.model.resolved(repr);
    Ok(match (spellings, repr) {
        (Spellings::Only(value), _) => equals(cx, value, repr, place, field)?,
        (Spellings::NamedBits(bits), _) => {
            let given = if *repr == Repr::Fitted { place.read() } else { named_bits::view(place) };
            named_bits::same_bits(Expr::call(Primitive::Trimmed, [given]), bits)
        }
        (Spellings::Members(members), _) => {
            let tests = members.iter().map(|member| {
                about(cx, repr, place, &member.name, member.may_be_left_out, field, |cx, repr, inner| {
                    member.given.as_ref().map_or(Ok(false.into()), |given| is_spelled(cx, given, repr, inner, field))
                })
            });
            Expr::all(tests.collect::<Lowered<Vec<_>>>()?)
        }
        (Spellings::Chosen(name, chosen), _) => {
            about(cx, repr, place, name, false, field, |cx, repr, inner| is_spelled(cx, chosen, repr, inner, field))?
        }
        (Spellings::Elements { each, is_ordered }, Repr::List(ty, _)) => {
            let mut about = |binder: Binder, one: &Spellings| {
                about_elements(cx, binder, ty, place, |cx, item| is_spelled(cx, one, &ty.repr, item, field))
            };
            let elements: Lowered<Vec<Expr>> = match is_ordered {
                true => each.iter().enumerate().map(|(index, one)| about(Binder::ElementAt(index), one)).collect(),
                false => {
                    Spellings::tallied(each).map(|(one, count)| Ok(about(Binder::Tally, one)?.equals(count))).collect()
                }
            };
            Expr::all([Ranged::length_of(place).is_in(&IntSet::single(each.len()))].into_iter().chain(elements?))
        }
        (Spellings::Contained(content), Repr::Containing(ty)) => {
            is_spelled(cx, content, &ty.repr, &place.inside(ty), field)?
        }
        (Spellings::Elements { .. } | Spellings::Contained(_), _) => return field.mismatch(),
    })
}
