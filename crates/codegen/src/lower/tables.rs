//! Component relation constraints (X.682 10): an earlier member selects the type of an open one, or the values of
//! another.

use asnlens_codec_engine::plan::NodeId;
use asnlens_hir::constraint::Set;
use asnlens_hir::schema::{Key, Table};
use asnlens_hir::{Name, Value as SchemaValue};

use super::values::{about, about_member, equals};
use super::{Context, Lowered, constraints, count, decode_structures, encode};
use crate::ir::Stream::Output;
use crate::ir::{Case, ErrorKind, Expr, FieldPath, Place, Statement, Value};
use crate::model::{DefId, Repr};

type OpenTable = Table<(Name, NodeId)>;

/// Whether the key has this value; without one, whether it has any.
fn key_is(cx: &mut Context<'_>, key: &Key, value: Option<&SchemaValue>, field: &FieldPath) -> Lowered<Expr> {
    let Some((first, rest)) = key.path.split_first() else { return field.mismatch() };
    let when_absent = key.default.as_ref().is_some_and(|default| value.is_none_or(|value| value == default));
    let mut outwards = cx.scope.levels.iter().rev().skip(key.levels_up);
    let Some(level) = outwards.find(|level| cx.model.member(level.def, first).is_ok()) else {
        return field.unsupported(&format!("a type that `{first}` selects from outside a recursion"));
    };
    // A decoder cannot look ahead to a key that comes later.
    let Some((member, place)) = level.members.iter().find(|(own, _)| own.label == *first).cloned() else {
        return Ok(when_absent.into());
    };
    about_member(cx, &member, &place, when_absent, |cx, repr, inner| {
        path_is(cx, rest, repr, inner, value, when_absent, field)
    })
}

fn path_is(
    cx: &mut Context<'_>,
    path: &[Name],
    repr: &Repr,
    place: &Place,
    value: Option<&SchemaValue>,
    when_absent: bool,
    field: &FieldPath,
) -> Lowered<Expr> {
    let Some((first, rest)) = path.split_first() else {
        return value.map_or(Ok(true.into()), |value| equals(cx, value, repr, place, field));
    };
    about(cx, repr, place, first, when_absent, field, |cx, repr, inner| {
        path_is(cx, rest, repr, inner, value, when_absent, field)
    })
}

fn selects(cx: &mut Context<'_>, keys: &[Key], values: &[SchemaValue], field: &FieldPath) -> Lowered<Expr> {
    let tests = keys.iter().zip(values).map(|(key, value)| key_is(cx, key, Some(value), field));
    tests.collect::<Lowered<Vec<_>>>().map(Expr::all)
}

/// Whether the value is one that the selected rows allow.
pub fn is_related(
    cx: &mut Context<'_>,
    table: &Table<Set>,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered<Expr> {
    let mut tests = Vec::new();
    for key in &table.keys {
        tests.push(key_is(cx, key, None, field)?.negated());
    }
    for (values, set) in table.rows.iter().filter_map(|(values, cell)| Some((values, cell.as_ref()?))) {
        tests.push(Expr::all([
            selects(cx, &table.keys, values, field)?,
            constraints::holds(cx, set, repr, place, field)?,
        ]));
    }
    Ok(Expr::any(tests))
}

/// An alternative of an open type that can be selected.
struct Selected {
    index: usize,
    /// One for each of its rows.
    tests: Vec<Expr>,
    node: NodeId,
}

fn selectable(cx: &mut Context<'_>, table: &OpenTable, def: DefId, field: &FieldPath) -> Lowered<Vec<Selected>> {
    let mut all: Vec<Selected> = Vec::new();
    let mut seen = Vec::new();
    for ((values, cell), index) in table.rows.iter().zip(cx.model.defs[def].rows()) {
        // Of the rows with the same keys, only the first can be selected.
        let (Some((_, node)), Some(index), false) = (cell, index, seen.contains(&values)) else { continue };
        seen.push(values);
        let test = selects(cx, &table.keys, values, field)?;
        match all.iter_mut().find(|own| own.index == index) {
            Some(earlier) => earlier.tests.push(test),
            None => all.push(Selected { index, tests: vec![test], node: *node }),
        }
    }
    Ok(all)
}

pub fn encode_open(
    cx: &mut Context<'_>,
    table: &OpenTable,
    raw: NodeId,
    def: DefId,
    place: &Place,
    field: &FieldPath,
) -> Lowered<Statement> {
    let members = cx.model.members(def);
    let mut all = selectable(cx, table, def, field)?;
    let is_unknown = Expr::any(all.iter().flat_map(|own| own.tests.clone())).negated();
    all.push(Selected { index: members.len() - 1, tests: vec![is_unknown], node: raw });
    let mut arms = Vec::new();
    for Selected { index, tests, node } in all {
        let (case, inner) = cx.alternative(def, index);
        let mut code = vec![Output.require(Expr::any(tests), ErrorKind::Inconsistent, field)];
        encode::node(cx, &mut code, node, &members[index].ty.repr, &inner, field)?;
        arms.push((case, code));
    }
    if arms.len() < members.len() {
        arms.push((Case::Other, vec![Output.fail(ErrorKind::Inconsistent, field)]));
    }
    Ok(Statement::Switch { subject: place.borrow(), arms })
}

pub fn decode_open(
    cx: &mut Context<'_>,
    table: &OpenTable,
    raw: NodeId,
    def: DefId,
    field: &FieldPath,
) -> Lowered<Value> {
    let mut branches = Vec::new();
    for Selected { index, tests, node } in selectable(cx, table, def, field)? {
        branches.push((Expr::any(tests), decode_structures::alternative(cx, node, def, index, field)?));
    }
    let otherwise = decode_structures::alternative(cx, raw, def, cx.model.members(def).len() - 1, field)?;
    Ok(Statement::If { branches, otherwise }.into())
}

pub fn count_open(
    cx: &mut Context<'_>,
    table: &OpenTable,
    raw: NodeId,
    def: DefId,
    place: &Place,
    field: &FieldPath,
) -> Lowered<Statement> {
    let mut arms = Vec::new();
    for (index, member) in cx.model.members(def).iter().enumerate() {
        let row = cx.model.defs[def].rows().position(|own| own == Some(index));
        let node = row.and_then(|row| table.rows[row].1.as_ref()).map_or(raw, |(_, node)| *node);
        let (case, inner) = cx.alternative(def, index);
        arms.push((case, count::block(cx, node, &member.ty.repr, &inner, field)?));
    }
    Ok(Statement::Switch { subject: place.borrow(), arms })
}
