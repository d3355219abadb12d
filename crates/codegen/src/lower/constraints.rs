//! Constraints as tests (X.680 51).

use asnlens_codec_engine::plan::{Node, Op, Unit};
use asnlens_hir::constraint::{Component, End, Extensions, Set};
use asnlens_hir::expr::Presence;
use asnlens_hir::{Int, IntSet, Limit, Name, Value};

use super::ranged::Ranged;
use super::values::{about, equals, is_spelled};
use super::{Context, Lowered, additions, big, tables};
use crate::ir::{Binder, Comparison, Constant, Expr, FieldPath, IntegerType, LocalType, Operation, Place};
use crate::model::Repr;

/// The integers in a set.
fn integers(set: &Set, extensions: Extensions) -> IntSet {
    let inner = |set| integers(set, extensions);
    let limit = |end: &End, step: i8, none: Limit| match end.value.as_ref().and_then(Value::as_integer) {
        Some(bound) => Limit::At(bound + if end.is_open { step } else { 0 }),
        None => none,
    };
    match set {
        Set::Value(value) => value.as_integer().cloned().map(IntSet::single).unwrap_or_default(),
        Set::Range(low, high) => IntSet::range(limit(low, 1, Limit::Min), limit(high, -1, Limit::Max)),
        Set::Union(parts) => IntSet::union_of(parts.iter().map(inner)),
        Set::Intersection(parts) => parts.iter().fold(IntSet::all(), |all, part| all.intersection(&inner(part))),
        Set::Except(kept, removed) => inner(kept).without(&integers(removed, Extensions::Written)),
        Set::Extensible { .. } if extensions == Extensions::Any => IntSet::all(),
        Set::Extensible { root, additions } => IntSet::union_of(additions.iter().chain([root]).map(|it| inner(it))),
        Set::Hidden(hidden) => inner(hidden),
        _ => IntSet::all(),
    }
}

pub fn allowed_integers(node: &Node, values: &IntSet, extensions: Extensions) -> IntSet {
    node.check.as_ref().map_or_else(|| values.clone(), |check| values.intersection(&integers(check, extensions)))
}

pub fn allowed_items<'i>(node: &Node, items: &'i [(Name, Int)], extensions: Extensions) -> Vec<&'i (Name, Int)> {
    let allows = |set: &Set, name: &Name| set.contains(&Value::Item(name.clone()), extensions);
    items.iter().filter(|(name, _)| node.check.as_ref().is_none_or(|check| allows(check, name))).collect()
}

pub fn codes(alphabet: &[(u32, u32)]) -> IntSet {
    IntSet::union_of(alphabet.iter().map(|&(low, high)| IntSet::between(low, high)))
}

/// The tests of what the node's constraint asks beyond what writing or reading it has checked.
pub fn remaining(
    cx: &mut Context<'_>,
    node: &Node,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered<Vec<Expr>> {
    let is_checked = |set: &Set| match (&node.op, set) {
        (Op::Integer { .. } | Op::Enumerated { .. }, _) => true,
        (Op::Items { counts, .. }, Set::Size(sizes)) => counts.is_subset_of(&integers(sizes, cx.extensions)),
        (Op::Items { unit: Unit::Character { alphabet, .. }, .. }, Set::From(allowed)) => {
            codes(alphabet).is_subset_of(&integers(allowed, cx.extensions))
        }
        _ => false,
    };
    let mut parts: Vec<&Set> = node.check.iter().flat_map(|check| check.conjuncts()).collect();
    parts.retain(|part| !is_checked(part));
    parts.dedup();
    let mut tests = each(cx, parts, repr, place, field)?;
    if let (Op::Sequence(sequence), &Repr::Struct(def)) = (&node.op, repr) {
        tests.extend(additions::group_tests(cx, sequence, def, place, field)?);
    }
    if let Some(table) = node.closed_relation() {
        tests.push(tables::is_related(cx, table, repr, place, field)?);
    }
    if let Op::Items { unit: Unit::Character { alphabet, ends_at_nul: true, .. }, counts, .. } = &node.op
        && codes(alphabet).contains(&Int::ZERO)
        && let Some(most) = counts.max()
    {
        // asn1scc's C ends a string at its first NUL, and holds what is left to the SIZE.
        let end = cx.scope.local("end", LocalType::Size);
        let fits = Ranged::of(&end).narrowed(&IntSet::between(0, most.clone())).is_in(counts);
        tests.push(place.apply(Operation::FirstNul).bind(Binder::Present { when_absent: true }, end, fits));
    }
    Ok(tests)
}

fn each<'s>(
    cx: &mut Context<'_>,
    sets: impl IntoIterator<Item = &'s Set>,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered<Vec<Expr>> {
    sets.into_iter().map(|set| holds(cx, set, repr, place, field)).collect()
}

/// Whether the code of each character of a text is in the set.
pub fn has_only(cx: &mut Context<'_>, place: &Place, known: &IntSet, allowed: &IntSet) -> Expr {
    let character = cx.scope.local("character", LocalType::Character);
    let code = Ranged::any(character.read().widen(IntegerType::U64), IntegerType::U64).narrowed(known);
    place.apply(Operation::Characters).bind(Binder::Every, character, code.is_in(allowed))
}

pub fn holds(cx: &mut Context<'_>, set: &Set, repr: &Repr, place: &Place, field: &FieldPath) -> Lowered<Expr> {
    let repr = cx.model.resolved(repr);
    let extensions = cx.extensions;
    Ok(match (set, repr) {
        (Set::All | Set::RealParts(_), _) => true.into(),
        (Set::Spelled(_, spellings), _) => is_spelled(cx, spellings, repr, place, field)?,
        (_, Repr::Big) => big::is_in(place, &integers(set, extensions)),
        (_, &Repr::Integer(ty)) => Ranged::any(place.read(), ty).is_in(&integers(set, extensions)),
        (Set::Union(parts), _) => Expr::any(each(cx, parts, repr, place, field)?),
        (Set::Intersection(parts), _) => Expr::all(each(cx, parts, repr, place, field)?),
        (Set::Except(kept, removed), _) => {
            cx.extensions = Extensions::Written;
            let removed = holds(cx, removed, repr, place, field);
            cx.extensions = extensions;
            Expr::all([holds(cx, kept, repr, place, field)?, removed?.negated()])
        }
        (Set::Extensible { .. }, _) if extensions == Extensions::Any => true.into(),
        (Set::Extensible { root, additions }, _) => {
            Expr::any(each(cx, [&**root].into_iter().chain(additions.as_deref()), repr, place, field)?)
        }
        (Set::Hidden(inner), _) => holds(cx, inner, repr, place, field)?,
        (Set::Value(Value::Real(only)), Repr::Real) if !only.0.is_nan() => place.read().equals(Constant::Real(only.0)),
        (Set::Value(only), _) => equals(cx, only, repr, place, field)?,
        (Set::Range(low, high), Repr::Real) => {
            let above =
                real_bound(place, low, if low.is_open { Comparison::Greater } else { Comparison::AtLeast }, field)?;
            let below =
                real_bound(place, high, if high.is_open { Comparison::Less } else { Comparison::AtMost }, field)?;
            Expr::all([above, below])
        }
        (Set::Size(sizes), Repr::Utf8(_)) => Ranged::size(character_count(place)).is_in(&integers(sizes, extensions)),
        // The region sees to its own length.
        (Set::Size(_), Repr::Containing(_)) => true.into(),
        (Set::Size(sizes), _) => Ranged::length_of(place).is_in(&integers(sizes, extensions)),
        (Set::From(allowed), Repr::Utf8(_)) => has_only(cx, place, &IntSet::all(), &integers(allowed, extensions)),
        (Set::From(allowed), Repr::Text(_)) => {
            let code = cx.scope.local("code", LocalType::integer(IntegerType::U8));
            let test = Ranged::of(&code).is_in(&integers(allowed, extensions));
            place.apply(Operation::Bytes).bind(Binder::Every, code, test)
        }
        (Set::Each(element), Repr::List(ty, _)) => {
            let item = cx.scope.local("item", LocalType::Borrowed((**ty).clone()));
            let test = holds(cx, element, &ty.repr, &item.place().inside(ty), field)?;
            place.apply(Operation::Elements).bind(Binder::Every, item, test)
        }
        (Set::Components(components), Repr::Struct(_) | Repr::Choice(_)) => {
            let tests = components.iter().map(|own| component(cx, own, repr, place, field));
            Expr::all(tests.collect::<Lowered<Vec<_>>>()?)
        }
        _ => return field.unsupported(&format!("the constraint ({set})")),
    })
}

pub fn character_count(text: &Place) -> Expr {
    text.apply(Operation::Characters).apply(Operation::Count)
}

fn real_bound(place: &Place, end: &End, comparison: Comparison, field: &FieldPath) -> Lowered<Expr> {
    match &end.value {
        None => Ok(true.into()),
        Some(Value::Real(bound)) => Ok(place.read().compare(comparison, Constant::Real(bound.0))),
        Some(_) => field.unsupported("a bound that is no REAL"),
    }
}

fn component(
    cx: &mut Context<'_>,
    component: &Component,
    whole: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered<Expr> {
    let when_absent = match (component.presence, &component.default) {
        (Some(Presence::Absent), _) => true,
        (_, Some(default)) => component.set.contains(default, cx.extensions),
        (presence, None) => presence != Some(Presence::Present),
    };
    about(cx, whole, place, &component.name, when_absent, field, |cx, repr, inner| match component.presence {
        Some(Presence::Absent) => Ok(false.into()),
        _ => holds(cx, &component.set, repr, inner, field),
    })
}
