//! Writes strings and lists, with their counts.

use asnlens_codec_engine::plan::{Count, FRAGMENT, Op, Unit};
use asnlens_hir::{Int, IntSet};

use super::constraints::{character_count, codes};
use super::ranged::Ranged;
use super::scope::Scope;
use super::{Context, Lowered, align_to_octet, collected, encode, has_function, named_bits, numbers, put_escape};
use crate::ir::Stream::Output;
use crate::ir::{
    Arithmetic, Block, Case, Constant, ErrorKind, Expr, FieldPath, IntegerType, Local, LocalType, Operation, Place,
    Primitive, Statement, Stream,
};
use crate::model::{Repr, Ty};

/// How to go through items: `body` writes or counts the `item` of `items`.
pub struct Loop {
    pub item: Local,
    pub items: Expr,
    pub body: Block,
    pub packed: Option<Packed>,
    /// Whether the items are bits, octets or characters, as against elements.
    pub has_width: bool,
}

/// Items that lie in octets as they are sent, and so need no loop.
pub enum Packed {
    Octets(Expr),
    Bits { octets: Expr, length: Expr },
}

impl Loop {
    pub fn statement(&self) -> Statement {
        Statement::ForEach { index: None, item: self.item.clone(), items: self.items.clone(), body: self.body.clone() }
    }

    /// Puts PER's counts between the items (X.691 11.9.3.8). The runtime knows from an index whether one is due.
    pub fn between_counts(
        &self,
        scope: &mut Scope,
        code: &mut Block,
        announce: impl Fn(Expr) -> Statement,
        count: Expr,
    ) {
        let index = scope.local("done", LocalType::Size);
        let body = [announce(index.read())].into_iter().chain(self.body.clone()).collect();
        code.push(Statement::ForEach { index: Some(index), item: self.item.clone(), items: self.items.clone(), body });
        code.push(announce(count));
    }
}

/// Whether a list with one of these counts can go in fragments.
pub fn can_fragment(counts: &IntSet) -> bool {
    !counts.is_subset_of(&IntSet::between(0, FRAGMENT - 1))
}

/// What holds the code of a character.
pub fn code_type(text: &Repr) -> IntegerType {
    if let Repr::Text(_) = text { IntegerType::U8 } else { IntegerType::U32 }
}

/// A range of an alphabet.
pub struct Letters {
    pub first_code: Int,
    pub last_code: Int,
    pub first_index: Int,
}

pub fn indexed(alphabet: &[(u32, u32)]) -> impl Iterator<Item = Letters> {
    alphabet.iter().scan(0, |next, &(low, high)| {
        let first = std::mem::replace(next, *next + u64::from(high - low) + 1);
        Some(Letters { first_code: low.into(), last_code: high.into(), first_index: first.into() })
    })
}

/// The arm that maps `number`, when it is in `from..=until`, to the range that starts at `to`.
pub fn translation(number: &Local, from: Int, until: Int, to: Int) -> (Case, Block) {
    let result = if from == until { Expr::integer(to) } else { number.read().plus(&(to - &from)) };
    (Case::Between(from, until), vec![Statement::yielding(result)])
}

pub fn write_octet(octet: &Local, field: &FieldPath) -> Statement {
    Output.run(Primitive::Bits, [octet.read().widen(IntegerType::U64), 8.into()], field)
}

/// A count that comes in one piece.
pub fn write_count(
    cx: &mut Context<'_>,
    code: &mut Block,
    count: &Count,
    length: &Ranged,
    field: &FieldPath,
) -> Lowered {
    match count {
        Count::Prefix { number, aligns_items } => {
            numbers::write(&mut cx.scope, code, number, length, field)?;
            code.extend(aligns_items.then(|| align_unless_empty(Output, length, field)));
        }
        Count::Fragmented { is_aligned } => {
            code.push(Output.require(length.is_in(&IntSet::between(0, FRAGMENT - 1)), ErrorKind::Capacity, field));
            code.extend(is_aligned.then(|| align_to_octet(Output, field)));
            code.push(Output.run(Primitive::Run, [length.expr.clone().into_size()], field));
        }
        Count::Extensible { root, inside, outside, .. } => {
            let inside = collected(|code| write_count(cx, code, inside, &length.narrowed(root), field))?;
            let outside = collected(|code| write_count(cx, code, outside, length, field))?;
            code.push(put_escape(Output, length.is_in(root), inside, outside, field));
        }
        Count::Rest { .. } if cx.model.is_standard() => {}
        Count::Field(slot) => {
            let found = cx.scope.slot(*slot, field)?.number(field)?.cast(IntegerType::I128);
            code.push(Output.require(found.equals(length.cast(IntegerType::I128)), ErrorKind::Inconsistent, field));
        }
        _ => return field.unsupported("a length of this kind"),
    }
    Ok(())
}

pub fn align_unless_empty(stream: Stream, length: &Ranged, field: &FieldPath) -> Statement {
    Statement::when(length.is_in(&IntSet::at_least(1)), vec![align_to_octet(stream, field)])
}

pub fn encode(
    cx: &mut Context<'_>,
    code: &mut Block,
    op: &Op,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered {
    let Op::Items { unit, count, counts } = op else { return field.mismatch() };
    let fitted = named_bits::fitted(&mut cx.scope, code, op, place);
    let length = match (&fitted, repr) {
        (Some(bits), _) => cx.scope.bind_number(code, "count", Ranged::size(bits.apply(Operation::BitViewLength))),
        (None, &Repr::Array(length)) => {
            Ranged { expr: Constant::Typed(length.into(), IntegerType::U64).into(), ..Ranged::constant(length) }
        }
        (None, Repr::Utf8(_)) => cx.scope.bind_number(code, "count", Ranged::size(character_count(place))),
        (None, _) => cx.scope.bind_number(code, "count", Ranged::length_of(place)),
    };
    code.push(Output.require(length.is_in(counts), ErrorKind::Constraint, field));
    if let (Unit::Element { part, .. }, Count::Terminator(_)) = (unit, count)
        && has_function(cx.plan, part.node, |_| true)
    {
        return field.unsupported("a terminator after elements that a function may change");
    }
    let each = item_loop(cx, unit, counts, repr, fitted.as_ref().unwrap_or(place), field)?;

    // X.690 11.6: the elements of a SET OF are sorted once they are written.
    let is_sorted = matches!(unit, Unit::Element { is_sorted: true, .. });
    let start =
        is_sorted.then(|| cx.scope.bind(code, "start", LocalType::Size, Expr::ask(Output, Primitive::Position, [])));
    write_items(cx, code, count, &length.narrowed(counts), &each, field)?;
    code.extend(start.map(|start| Output.run(cx.sort(), [start.read(), false.into()], field)));
    Ok(())
}

fn item_loop(
    cx: &mut Context<'_>,
    unit: &Unit,
    counts: &IntSet,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered<Loop> {
    let mut items = place.apply(Operation::Elements);
    let mut packed = None;
    let (item, body) = match (unit, repr) {
        (Unit::Octet, Repr::Array(_) | Repr::Octets(_)) => {
            let item = cx.scope.local("item", LocalType::Borrowed(Ty::bare(Repr::Integer(IntegerType::U8))));
            packed = Some(Packed::Octets(place.borrow()));
            let body = vec![write_octet(&item, field)];
            (item, body)
        }
        (Unit::Bit { has_names, .. }, Repr::Bits(_)) => {
            let item = cx.scope.local("item", LocalType::Boolean);
            let fixed = counts.only().and_then(|only| usize::try_from(only).ok());
            let length = fixed.map_or(place.apply(Operation::Length), Expr::from);
            packed = (!has_names).then(|| Packed::Bits { octets: place.apply(Operation::PackedBits), length });
            let body = vec![Output.run(Primitive::Flag, [item.read()], field)];
            (item, body)
        }
        (Unit::Character { width, alphabet, is_indexed, .. }, Repr::Text(_) | Repr::Utf8(_)) => {
            let ty = code_type(repr);
            if alphabet.last().is_none_or(|&(_, last)| last > 127 && ty == IntegerType::U8) {
                return field.unsupported("characters outside ASCII");
            }
            items = place.apply(if ty == IntegerType::U8 { Operation::Bytes } else { Operation::Codes });
            let item = cx.scope.local("item", LocalType::integer(ty));
            let mut body = Block::new();
            let sent = if *is_indexed && !matches!(alphabet[..], [(0, _)]) {
                let arms = indexed(alphabet).map(|it| translation(&item, it.first_code, it.last_code, it.first_index));
                let arms = arms.chain([(Case::Other, vec![Output.fail(ErrorKind::Constraint, field)])]).collect();
                cx.scope.bind(
                    &mut body,
                    "index",
                    LocalType::integer(ty),
                    Statement::Switch { subject: item.read(), arms },
                )
            } else {
                body.push(Output.require(Ranged::of(&item).is_in(&codes(alphabet)), ErrorKind::Constraint, field));
                item.clone()
            };
            body.push(Output.run(Primitive::Bits, [sent.read().widen(IntegerType::U64), Expr::integer(*width)], field));
            (item, body)
        }
        (Unit::Element { part, .. }, Repr::List(ty, _)) => {
            let item = cx.scope.local("item", LocalType::Borrowed((**ty).clone()));
            let body = encode::block(cx, part.node, &ty.repr, &item.place().inside(ty), field)?;
            (item, body)
        }
        _ => return field.mismatch(),
    };
    Ok(Loop { item, items, body, packed, has_width: unit.width().is_some() })
}

pub fn write_items(
    cx: &mut Context<'_>,
    code: &mut Block,
    count: &Count,
    length: &Ranged,
    each: &Loop,
    field: &FieldPath,
) -> Lowered {
    let all = || match &each.packed {
        Some(Packed::Octets(octets)) => Output.run(Primitive::Octets, [octets.clone()], field),
        Some(Packed::Bits { octets, length }) => {
            Output.run(Primitive::Pattern, [octets.clone().with(Operation::BitView, length.clone())], field)
        }
        None => each.statement(),
    };
    match count {
        Count::Extensible { root, inside, outside, .. } => {
            let inside = collected(|code| write_items(cx, code, inside, &length.narrowed(root), each, field))?;
            let outside = collected(|code| write_items(cx, code, outside, length, each, field))?;
            code.push(put_escape(Output, length.is_in(root), inside, outside, field));
        }
        Count::Terminator(end) => code.push(Statement::Terminated {
            item: each.item.clone(),
            items: each.items.clone(),
            end: end.clone(),
            body: each.body.clone(),
            field: field.clone(),
        }),
        Count::Rest { .. } if cx.model.is_standard() => code.push(all()),
        Count::Rest { .. } if each.has_width => {
            code.extend([all(), Output.run(Primitive::EndDeduced, [0.into()], field)])
        }
        // A decoder starts another element only while this many bits are left, so the last must have had that room.
        Count::Rest { least_item } => {
            let reach = cx.scope.bind_mutable(code, "reach", LocalType::Size, Expr::from(0));
            let further = Expr::ask(Output, Primitive::Position, []).with(Operation::SaturatingAdd, *least_item);
            let body =
                [Statement::Assign(reach.clone(), further.into())].into_iter().chain(each.body.clone()).collect();
            code.push(Statement::ForEach { index: None, item: each.item.clone(), items: each.items.clone(), body });
            code.push(Output.run(Primitive::EndDeduced, [reach.read()], field));
        }
        Count::Fragmented { is_aligned } if can_fragment(&length.known) => {
            let total = cx.scope.bind(code, "count", LocalType::Size, length.expr.clone().into_size());
            let announce =
                |done: Expr| Output.run(Primitive::CountBefore, [done, total.read(), (*is_aligned).into()], field);
            match &each.packed {
                Some(packed) => write_fragments(&mut cx.scope, code, packed, &total, announce, field),
                None => each.between_counts(&mut cx.scope, code, announce, total.read()),
            }
        }
        _ => {
            write_count(cx, code, count, length, field)?;
            code.push(all());
        }
    }
    Ok(())
}

/// Writes 16K items at a time, and then the rest. `announce` is told how many items are done.
fn write_fragments(
    scope: &mut Scope,
    code: &mut Block,
    packed: &Packed,
    total: &Local,
    announce: impl Fn(Expr) -> Statement,
    field: &FieldPath,
) {
    let (primitive, octets) = match packed {
        Packed::Octets(octets) => (Primitive::OctetFragment, octets),
        Packed::Bits { octets, .. } => (Primitive::BitFragment, octets),
    };
    let fragment = |number: Expr, length: Expr| {
        let done = number.clone().exact(Arithmetic::Multiply, Constant::Fragment);
        vec![announce(done), Output.run(primitive, [octets.clone(), number, length], field)]
    };
    let whole = total.read().exact(Arithmetic::Divide, Constant::Fragment);
    let index = scope.local("fragment", LocalType::Size);
    let body = fragment(index.read(), Constant::Fragment.into());
    code.push(Statement::Repeat { index: Some(index), count: whole.clone(), body });
    code.extend(fragment(whole, total.read().exact(Arithmetic::Remainder, Constant::Fragment)));
}
