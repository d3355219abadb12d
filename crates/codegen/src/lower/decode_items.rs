//! Reads strings and lists, with their counts.

use asnlens_codec_engine::plan::{Count, FRAGMENT, Unit};
use asnlens_hir::IntSet;

use super::constraints::codes;
use super::encode_items::{align_unless_empty, can_fragment, code_type, indexed, translation};
use super::ranged::Ranged;
use super::{Context, Lowered, align_to_octet, collected, decode, numbers, yielding};
use crate::ir::Stream::Input;
use crate::ir::{
    Arithmetic, Block, Case, Comparison, Constant, ErrorKind, Expr, FieldPath, IntegerType, Local, LocalType,
    Operation, Primitive, Scalar, Statement, Value,
};
use crate::model::Repr;

/// Reads and checks a count that comes in one piece, and returns it as a size.
pub fn read_count(
    cx: &mut Context<'_>,
    code: &mut Block,
    count: &Count,
    counts: &IntSet,
    field: &FieldPath,
) -> Lowered<Expr> {
    let mut read = Block::new();
    let length = match count {
        Count::Prefix { number, .. } => numbers::read(&mut cx.scope, &mut read, number, field)?,
        Count::Fragmented { is_aligned } => {
            let length = Ranged::of(&read_run(cx, &mut read, *is_aligned, field));
            let whole = IntSet::between(0, FRAGMENT - 1);
            read.push(Input.require(length.is_in(&whole), ErrorKind::Capacity, field));
            length.narrowed(&whole)
        }
        Count::Field(slot) => cx.scope.slot(*slot, field)?.number(field)?,
        Count::Rest { .. } => cx.scope.bind_number(&mut read, "count", numbers::octets_left()),
        Count::Extensible { root, inside, outside, .. } => {
            let is_outside = cx.scope.read_flag(code, "is-outside", field);
            let inside = yielding(|code| Ok(read_count(cx, code, inside, &counts.intersection(root), field)?.into()))?;
            let outside = yielding(|code| Ok(read_count(cx, code, outside, counts, field)?.into()))?;
            return Ok(cx
                .scope
                .bind(code, "count", LocalType::Size, Statement::either(is_outside, outside, inside))
                .read());
        }
        Count::Terminator(_) => return field.unsupported("a length of this kind"),
    };
    let size = match length.known.only().filter(|only| counts.contains(only) && matches!(count, Count::Prefix { .. })) {
        // A count that has only one value takes no bits.
        Some(only) => Expr::integer(only.clone()),
        None => {
            code.extend(read);
            code.push(Input.require(length.is_in(counts), ErrorKind::Constraint, field));
            cx.scope
                .bind(code, "count", LocalType::Size, Input.call(Primitive::Length, [length.expr.clone()], field))
                .read()
        }
    };
    if let Count::Prefix { aligns_items: true, .. } = count {
        code.push(align_unless_empty(Input, &length, field));
    }
    Ok(size)
}

/// X.691 11.9.3.6 to 11.9.3.8.
fn read_run(cx: &mut Context<'_>, code: &mut Block, is_aligned: bool, field: &FieldPath) -> Local {
    code.extend(is_aligned.then(|| align_to_octet(Input, field)));
    cx.scope.bind(code, "run", LocalType::Size, Input.call(Primitive::Run, [], field))
}

pub fn decode(
    cx: &mut Context<'_>,
    code: &mut Block,
    unit: &Unit,
    count: &Count,
    counts: &IntSet,
    repr: &Repr,
    field: &FieldPath,
) -> Lowered<Value> {
    let ty = match repr {
        Repr::Array(length) if counts.is_subset_of(&IntSet::single(*length)) => LocalType::Filling(*length),
        Repr::Array(_) => return field.mismatch(),
        _ => LocalType::owned(repr),
    };
    let store = cx.scope.bind_mutable(code, "items", ty.clone(), Value::Empty(ty));
    let mut one = Block::new();
    let item = read_item(cx, &mut one, unit, repr, field)?;
    one.push(Input.run(Primitive::Keep, [Expr::Lend(store.place()), item.read()], field));
    let least_bits =
        if let Unit::Element { part, .. } = unit { cx.widths.least(part.node) } else { unit.width().unwrap_or(0) };
    Reader { unit, store: &store, one, least_bits, field }.read(cx, code, count, counts)?;
    Ok(if let Repr::Array(_) = repr { store.read().apply(Operation::Filled) } else { store.read() }.into())
}

fn read_item(cx: &mut Context<'_>, code: &mut Block, unit: &Unit, repr: &Repr, field: &FieldPath) -> Lowered<Local> {
    let (ty, value) = match (unit, repr) {
        (Unit::Octet, Repr::Array(_) | Repr::Octets(_) | Repr::Buffer(_)) => {
            (LocalType::integer(IntegerType::U8), Input.call(Primitive::Octet, [], field).into())
        }
        (Unit::Bit { .. }, Repr::Bits(_)) => (LocalType::Boolean, Input.call(Primitive::Flag, [], field).into()),
        (Unit::Character { width, alphabet, is_indexed, .. }, Repr::Text(_) | Repr::Utf8(_)) => {
            let ty = code_type(repr);
            let word = numbers::read_word(&mut cx.scope, code, *width as usize, field);
            let mut sent = cx.scope.bind(code, "sent", LocalType::integer(ty), word.convert(ty));
            if *is_indexed {
                let arms = indexed(alphabet).map(|letters| {
                    let last_index = &letters.first_index + letters.last_code - &letters.first_code;
                    translation(&sent, letters.first_index, last_index, letters.first_code)
                });
                let arms = arms.chain([(Case::Other, vec![Input.fail(ErrorKind::Constraint, field)])]).collect();
                sent = cx.scope.bind(
                    code,
                    "code",
                    LocalType::integer(ty),
                    Statement::Switch { subject: sent.read(), arms },
                );
            } else {
                code.push(Input.require(Ranged::of(&sent).is_in(&codes(alphabet)), ErrorKind::Constraint, field));
            }
            let character = match repr {
                Repr::Text(_) => sent.read().apply(Operation::Widen(Scalar::Character)).into(),
                _ => Input.required(sent.read().apply(Operation::FromCode), ErrorKind::Constraint, field),
            };
            (LocalType::Character, character)
        }
        (Unit::Element { part, .. }, Repr::List(ty, _)) => {
            (LocalType::Owned((**ty).clone()), decode::node(cx, code, part.node, ty, field)?)
        }
        _ => return field.mismatch(),
    };
    Ok(cx.scope.bind(code, "item", ty, value))
}

/// Fills a container.
struct Reader<'r> {
    unit: &'r Unit,
    store: &'r Local,
    /// Reads one item and keeps it.
    one: Block,
    least_bits: usize,
    field: &'r FieldPath,
}

fn greatest(counts: &IntSet) -> u64 {
    counts.max().and_then(|most| u64::try_from(most).ok()).unwrap_or(u64::MAX)
}

impl Reader<'_> {
    fn require_size(&self, length: &Ranged, counts: &IntSet) -> Statement {
        Input.require(length.is_in(counts), ErrorKind::Constraint, self.field)
    }

    fn run(&self, primitive: Primitive, count: Expr) -> Statement {
        Input.run(primitive, [Expr::Lend(self.store.place()), count], self.field)
    }

    /// Makes room for items only once the input is seen to be able to hold them.
    fn expect(&self, count: Expr) -> Statement {
        Input.run(Primitive::Expect, [Expr::Lend(self.store.place()), count, self.least_bits.into()], self.field)
    }

    fn several(&self, count: Expr) -> Block {
        match self.unit {
            Unit::Octet => vec![self.run(Primitive::Octets, count)],
            Unit::Bit { .. } => vec![self.run(Primitive::BitString, count)],
            _ => vec![self.expect(count.clone()), Statement::Repeat { index: None, count, body: self.one.clone() }],
        }
    }

    fn read(&self, cx: &mut Context<'_>, code: &mut Block, count: &Count, counts: &IntSet) -> Lowered {
        let field = self.field;
        match count {
            Count::Extensible { root, inside, outside, .. } => {
                let is_outside = cx.scope.read_flag(code, "is-outside", field);
                let inside = collected(|code| self.read(cx, code, inside, &counts.intersection(root)))?;
                let outside = collected(|code| self.read(cx, code, outside, counts))?;
                code.push(Statement::either(is_outside, outside, inside));
            }
            Count::Terminator(end) => {
                let mut before = Block::new();
                let take = Input.call(Primitive::Take, [Expr::pattern(end)], field);
                let has_ended = cx.scope.bind(&mut before, "has-ended", LocalType::Boolean, take);
                self.until_end(cx, code, before, has_ended.read().negated(), counts);
            }
            Count::Rest { least_item } if cx.model.is_standard() => {
                let is_sorted = matches!(self.unit, Unit::Element { is_sorted: true, .. });
                code.extend(is_sorted.then(|| Input.run(Primitive::RequireSorted, [], field)));
                self.rest(cx, code, *least_item, counts);
            }
            Count::Rest { least_item } => {
                let outer =
                    cx.scope.bind(code, "outer", LocalType::Saved, Input.call(Primitive::EnterDeduced, [], field));
                self.rest(cx, code, *least_item, counts);
                code.push(Input.run(Primitive::LeaveDeduced, [outer.read()], field));
            }
            Count::Fragmented { is_aligned } if can_fragment(counts) => self.fragments(cx, code, *is_aligned, counts),
            Count::Fragmented { is_aligned } => {
                let run = read_run(cx, code, *is_aligned, field);
                code.push(self.require_size(&Ranged::of(&run), counts));
                code.extend(self.several(run.read()));
            }
            _ => {
                let length = read_count(cx, code, count, counts, field)?;
                let one_word = counts.only().filter(|only| IntSet::between(1, 64).contains(only));
                match (self.unit, count, one_word) {
                    (Unit::Bit { .. }, Count::Prefix { .. }, Some(bits)) => {
                        code.push(self.run(Primitive::ShortBitString, Expr::integer(bits.clone())));
                    }
                    _ => code.extend(self.several(length)),
                }
            }
        }
        Ok(())
    }

    /// As many items as the input has room for.
    fn rest(&self, cx: &mut Context<'_>, code: &mut Block, least_item: usize, counts: &IntSet) {
        let remaining = Expr::ask(Input, Primitive::Remaining, []);
        if self.unit.width().is_none() {
            return self.until_end(cx, code, Block::new(), remaining.compare(Comparison::AtLeast, least_item), counts);
        }
        let length = cx.scope.bind(code, "count", LocalType::Size, remaining.exact(Arithmetic::Divide, least_item));
        code.push(self.require_size(&Ranged::of(&length), counts));
        code.extend(self.several(length.read()));
    }

    /// Items whose count is known only at the end.
    fn until_end(&self, cx: &mut Context<'_>, code: &mut Block, before: Block, has_more: Expr, counts: &IntSet) {
        let most = greatest(counts);
        let ty = LocalType::Integer(IntegerType::U64, IntSet::between(0, most));
        let length = cx.scope.bind_mutable(code, "count", ty, Expr::from(0));
        let has_room = length.read().compare(Comparison::Unequal, Expr::integer(most));
        let mut body = vec![Input.require(has_room, ErrorKind::Constraint, self.field)];
        // An item of no bits takes nothing from the input, so it draws on the budget.
        body.extend((self.least_bits == 0).then(|| Input.run(Primitive::Spend, [1.into()], self.field)));
        body.extend(self.one.clone());
        body.push(Statement::Increment(length.clone()));
        code.push(Statement::While { before, test: has_more, body });
        code.push(self.require_size(&Ranged::of(&length), counts));
    }

    /// X.691 11.9.3.8: a count of 16K, 32K, 48K or 64K items is followed by them, and then by another count. So 40,000
    /// octets come as `C2`, 32,768 octets, `9C40` and 7,232 octets. Each turn of the loop reads a count if one is due,
    /// and then one element, or a whole fragment of octets or bits.
    fn fragments(&self, cx: &mut Context<'_>, code: &mut Block, is_aligned: bool, counts: &IntSet) {
        let runs = cx.scope.bind_mutable(code, "runs", LocalType::Runs, Value::Empty(LocalType::Runs));
        let total = Ranged::any(Expr::call(Primitive::ItemsAnnounced, [runs.read()]), IntegerType::U64);
        let is_packed = matches!(self.unit, Unit::Octet | Unit::Bit { .. });

        let mut before = Block::new();
        let count = Input.call(Primitive::CountBefore, [Expr::Lend(runs.place()), is_aligned.into()], self.field);
        let run = cx.scope.bind(&mut before, "run", LocalType::Size, count);
        let mut checks = vec![self.require_size(&total, &IntSet::between(0, greatest(counts)))];
        checks.extend((!is_packed).then(|| self.expect(run.read())));
        before.push(Statement::when(run.read().compare(Comparison::Greater, 0), checks));
        let step = if is_packed { Constant::Fragment.into() } else { Expr::from(1) };
        let take = crate::ir::Call::new(Primitive::TakeItems, None, [Expr::Lend(runs.place()), step]);
        let has_more = cx.scope.bind(&mut before, "has-more", LocalType::Boolean, take);

        let body = if is_packed { self.several(Constant::Fragment.into()) } else { self.one.clone() };
        code.push(Statement::While { before, test: has_more.read(), body });
        if is_packed {
            code.extend(self.several(Expr::call(Primitive::ItemsLeft, [runs.read()])));
        }
        code.push(self.require_size(&total, counts));
    }
}
