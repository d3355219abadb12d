//! What a node comes down to in its usual case, in machine integers and ready text.

use asnlens_hir::constraint::{Extensions, Set};
use asnlens_hir::{Int, IntSet, Value};

use crate::plan::{Additions, Count, Field, FieldRole, Node, NodeId, Number, Op, Order, Part, Plan, Presence};
use crate::plan::{Selector, Sequence, SlotId, Unit};
use crate::text::json;

#[derive(Clone, Debug)]
pub(crate) enum Shortcut {
    /// The node is decoded to a value, which is then written.
    None,
    Integer(Word),
    /// The JSON for each word.
    Names(Word, Box<[Box<str>]>),
    /// A BIT STRING of this fixed size.
    Bits(u32),
    List(Word, NodeId),
    Choice(Word, Box<[Member]>),
    Sequence(Box<Members>),
    Region,
    /// A call, an alignment or a sequence with inserted fields, which needs nothing but the plan.
    Acn,
    /// A choice that these slots select.
    Selected(Box<[SlotId]>, Box<[Member]>),
}

/// A number that is `least` plus a word of so many bits, where that word is below `count`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word {
    pub(super) bits: u32,
    pub(super) least: i64,
    pub(super) count: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub(super) node: NodeId,
    /// With its quotes and colon; empty for version brackets.
    pub(super) key: Box<str>,
    /// Its bit in the preamble; 0 if it is always present.
    pub(super) flag: u64,
    /// The JSON of its DEFAULT; empty if that can be written in several ways.
    pub(super) default: Option<Box<str>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Members {
    pub(super) preamble_bits: u32,
    pub(super) pads_preamble: bool,
    pub(super) extension_flag: u64,
    pub(super) is_group: bool,
    pub(super) root: Box<[Member]>,
    pub(super) additions: Box<[Member]>,
}

/// One for each node.
pub(super) fn shortcuts(plan: &Plan) -> Vec<Shortcut> {
    // A table reads the members around it, which are not kept.
    let has_tables =
        plan.nodes.iter().any(|it| it.relation.is_some() || matches!(it.op, Op::Open { table: Some(_), .. }));
    plan.nodes
        .iter()
        .map(|node| if has_tables { None } else { shortcut(plan, node) }.unwrap_or(Shortcut::None))
        .collect()
}

fn shortcut(plan: &Plan, node: &Node) -> Option<Shortcut> {
    let check = node.check.as_deref();
    let sizes = || match check {
        Some(Set::Size(sizes)) => Some(Some(&**sizes)),
        other => other.is_none().then_some(None),
    };
    Some(match &node.op {
        Op::Integer { number, mapping: None, values } => Shortcut::Integer(word(number, values, check)?),
        Op::Items { unit, count: Count::Prefix { number, aligns_items: false }, counts } => {
            match (unit, word(number, counts, sizes()?)?) {
                (Unit::Element { part, .. }, count) => Shortcut::List(count, part.node),
                (Unit::Bit { has_fixed_size: true, .. }, Word { bits: 0, least: len @ 1..=64, .. }) => {
                    Shortcut::Bits(len as u32)
                }
                _ => return None,
            }
        }

        _ if check.is_some() => return None,
        Op::Region(_) => Shortcut::Region,
        Op::Constant { bits, .. } if bits.is_empty() => {
            Shortcut::Names(Word { bits: 0, least: 0, count: 1 }, ["null".into()].into())
        }
        Op::Boolean { when_true, when_false, .. } if when_true.iter().eq([true]) && when_false.iter().eq([false]) => {
            Shortcut::Names(Word { bits: 1, least: 0, count: 2 }, ["false".into(), "true".into()].into())
        }
        Op::Enumerated { number, items, .. } => Shortcut::Names(
            index(number, items.iter().map(|(_, code)| std::slice::from_ref(code)))?,
            items.iter().map(|(name, _)| format!("\"{name}\"").into()).collect(),
        ),
        Op::Choice(choice) if let Selector::Code(number) = &choice.selector => Shortcut::Choice(
            index(number, choice.alternatives.iter().map(|alternative| &alternative.codes[..]))?,
            choice.alternatives.iter().map(|alternative| member(plan, alternative.part)).collect(),
        ),
        Op::Choice(choice) if let Selector::Fields(slots) = &choice.selector => Shortcut::Selected(
            slots[..].into(),
            choice.alternatives.iter().map(|alternative| member(plan, alternative.part)).collect(),
        ),
        Op::Sequence(sequence) if let Some(members) = members(plan, sequence) => Shortcut::Sequence(Box::new(members)),
        Op::Sequence(sequence) if is_plain_acn(sequence) => Shortcut::Acn,
        Op::Call { .. } | Op::Align { .. } => Shortcut::Acn,
        _ => return None,
    })
}

/// The words from 0 up that give one of `values`, if the check is a range that holds for them all.
fn word(number: &Number, values: &IntSet, check: Option<&Set>) -> Option<Word> {
    match number {
        Number::Binary { bits: bits @ ..=32, offset, is_signed: false, is_little_endian: false } => {
            let sent = values.intersection(&IntSet::between(offset.clone(), offset + ((1_u64 << bits) - 1)));
            let last = sent.ranges().first().filter(|_| sent.contains(offset))?.1.finite()?;
            let holds = |check: &Set| {
                let contains = |end: &Int| check.contains(&Value::Integer(end.clone()), Extensions::Written);
                matches!(check, Set::Range(..) | Set::Value(_)) && contains(offset) && contains(last)
            };
            let (least, last) = (i64::try_from(offset).ok()?, i64::try_from(last).ok()?);
            check.is_none_or(holds).then(|| Word { bits: *bits as u32, least, count: last.abs_diff(least) + 1 })
        }
        // The leading bit is read with the rest: if it is set, the word is too great.
        Number::Escape { short, inside, .. } => {
            word(inside, &values.intersection(short), check).map(|inside| Word { bits: inside.bits + 1, ..inside })
        }
        _ => None,
    }
}

/// Of the leading items or alternatives whose code is their position.
fn index<'a>(number: &Number, codes: impl Iterator<Item = &'a [Int]>) -> Option<Word> {
    let in_order = codes.enumerate().take_while(|(position, codes)| *codes == [Int::from(*position)]).count();
    word(number, &IntSet::between(0, in_order.checked_sub(1)?), None).filter(|word| word.least == 0)
}

fn member(plan: &Plan, part: Part) -> Member {
    Member { node: part.node, key: format!("\"{}\": ", plan[part.label].name).into(), flag: 0, default: None }
}

/// A condition would read the members, which are not kept, and a deduced size needs to know what follows it.
fn is_plain_acn(sequence: &Sequence) -> bool {
    let is_plain = |field: &Field| field.reserve == 0 && !matches!(field.presence, Presence::When { .. });
    sequence.sends_defaults && sequence.order == Order::Declared && sequence.fields.iter().all(is_plain)
}

fn members(plan: &Plan, sequence: &Sequence) -> Option<Members> {
    let is_plain = |field: &Field| {
        matches!(field.presence, Presence::Always | Presence::Bit)
            && !matches!(field.role, FieldRole::Inserted(_))
            && field.reserve == 0
    };
    let preamble_bits = u32::try_from(sequence.preamble_bits()).ok().filter(|&bits| bits <= u64::BITS)?;
    if sequence.order != Order::Declared
        || sequence.refuses_defaults
        || !sequence.slots.is_empty()
        || sequence.functions.is_some()
        || matches!(sequence.additions, Some(Additions::Tagged { .. }))
        || !sequence.all_fields().all(is_plain)
    {
        return None;
    }
    let mut flags = (0..preamble_bits).rev().map(|shift| 1_u64 << shift);
    let mut flag_if = |has_bit: bool| has_bit.then(|| flags.next()).flatten().unwrap_or(0);
    let keyed = |field: &Field| match field.role {
        FieldRole::Group => Member { node: field.part.node, key: "".into(), flag: 0, default: None },
        _ => {
            let text = |default| {
                if field.default_spellings.is_some() { "".into() } else { json::write(default, false).into() }
            };
            Member { default: field.default.as_ref().map(text), ..member(plan, field.part) }
        }
    };
    Some(Members {
        preamble_bits,
        pads_preamble: sequence.pads_preamble,
        extension_flag: flag_if(sequence.additions.is_some()),
        is_group: sequence.is_group,
        root: (sequence.fields.iter())
            .map(|field| Member { flag: flag_if(matches!(field.presence, Presence::Bit)), ..keyed(field) })
            .collect(),
        additions: sequence.bitmap_fields().iter().map(keyed).collect(),
    })
}
