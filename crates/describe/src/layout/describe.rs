//! How a node of a plan is encoded, in words. Names are in backticks.

use asnlens_codec_engine::plan::{
    AsciiLength, Choice, Conversion, Count, Mapping, NodeId, Number, Op, Plan, Presence, Region, Scale, Selector,
    Transform, Unit,
};
use asnlens_hir::{Int, IntSet, Name};

use super::slots::Slots;
use crate::words::{counted, in_backticks, listed};

/// Of the node itself, beneath its calls and alignment. `None` where its parts say it all.
pub(super) fn encoding(plan: &Plan, node: NodeId, slots: &Slots) -> Option<String> {
    let then =
        |first: String, inner| Some(encoding(plan, inner, slots).map_or(first.clone(), |it| format!("{first}, {it}")));
    Some(match &plan[node].op {
        Op::Call { body, .. } => return encoding(plan, *body, &slots.inside(plan, node)),
        Op::Align { inner, .. } | Op::ZeroOctet { inner } => return encoding(plan, *inner, slots),
        Op::Constant { bits, .. } if bits.is_empty() => return None,
        Op::Constant { bits, is_verified: true } => format!("always {bits}"),
        Op::Constant { bits, .. } => format!("written as {bits}, not verified"),
        Op::Boolean { when_true, when_false, otherwise } => match (when_true.len(), when_true.iter().next()) {
            (1, Some(bit)) => format!("{} is TRUE", u8::from(bit)),
            _ => {
                let other = otherwise.map_or("an error", |truth| if truth { "read as TRUE" } else { "read as FALSE" });
                format!("TRUE is {when_true}, FALSE is {when_false}, and any other pattern is {other}")
            }
        },
        Op::Integer { number: form, mapping, .. } => match mapping {
            Some(Mapping::Add(step)) if let Some(Transform::Ratio(ratio)) = &plan[node].transform => {
                let added = if step.is_zero() { String::new() } else { format!(", plus {step}") };
                format!("{}, sent as value {ratio}{added}", number(form))
            }
            _ if let Some(Transform::Undeclared(name)) = &plan[node].transform => {
                format!("{}, sent as the undeclared function `{name}` maps it", number(form))
            }
            None => number(form),
            Some(Mapping::Milbus) => format!("{}, 32 sent as 0", number(form)),
            Some(Mapping::Add(step)) => format!("{}, {}", number(form), shifted(&-step)),
        },
        Op::Enumerated { number: form, .. } => format!("the item's code, {}", number(form)),
        Op::Float { bits, is_little_endian } => format!("IEEE 754 binary{bits}, {}", byte_order(*is_little_endian)),
        Op::Scaled { scale, number: form } => scaled(scale, form),
        Op::Items { unit: Unit::Character { width, is_indexed, alphabet, .. }, count, .. } => {
            let letters = IntSet::union_of(alphabet.iter().map(|&(low, high)| IntSet::between(low, high)));
            let index = || format!("its index among {}", in_backticks(letters.as_alphabet()));
            let code = if *is_indexed { index() } else { "its code".to_owned() };
            format!("{}; each as {code} in {}", items("characters", count, slots), counted(width, "bit"))
        }
        Op::Items { unit, count, .. } => items(unit.noun(), count, slots),
        Op::Converted { conversion, inner } => return then(converted(conversion), *inner),
        Op::Region(region) if region.is_containing => {
            format!("contained in {}", items(if region.unit == 1 { "bits" } else { "octets" }, &region.count, slots))
        }
        Op::Region(region) => {
            return then(format!("wrapped in {}", items("octets", &region.count, slots)), region.content);
        }
        Op::Tagged(tagged) => return then(format!("tag {}, length", tagged.tag), tagged.inner),
        Op::AnyTagged { .. } => "any tag, length and contents".to_owned(),
        Op::Sequence(sequence) => {
            let fills = sequence.functions.as_ref()?.hooks().find_map(|hook| hook.fills.as_ref())?;
            let held = fills.iter().map(|fill| {
                let order = if fill.is_little_endian { ", little-endian" } else { "" };
                format!("`{}` holds {fill}{order}", fill.field())
            });
            held.reduce(|earlier, next| format!("{earlier}; {next}"))?
        }
        Op::Choice(choice) => match &choice.selector {
            Selector::Code(Number::Binary { bits: 0, .. }) => return None,
            Selector::Code(Number::Tag) | Selector::Tag { .. } => "chosen by its tag".to_owned(),
            Selector::Code(form) => format!("chosen by an index of {}", width(form)),
            Selector::Fields(fields) => format!("chosen by {}", quoted(fields.iter().map(|&slot| slots.name(slot)))),
        },
        Op::Open { table: Some(table), .. } => {
            let keys: Vec<Name> = table.keys.iter().map(|key| key.path.join(".").into()).collect();
            format!("an open type, chosen by {}", quoted(keys.into_iter()))
        }
        Op::Open { .. } => "an open type, kept as octets".to_owned(),
        Op::Unavailable { reason, .. } => format!("no encoding: {reason}"),
    })
}

pub(super) fn presence(presence: &Presence, slots: &Slots) -> Option<String> {
    Some(match presence {
        Presence::Always | Presence::Tag { is_optional: false, .. } => return None,
        Presence::Never => "never".to_owned(),
        Presence::Bit => "optional, by a presence bit".to_owned(),
        Presence::Flag(slot) => format!("if `{}`", slots.name(*slot)),
        Presence::When { text, .. } => format!("if `{text}`"),
        Presence::Tag { .. } => "optional, by its tag".to_owned(),
    })
}

pub(super) fn quoted(names: impl Iterator<Item = Name>) -> String {
    listed(names.map(|name| format!("`{name}`")))
}

pub(super) fn byte_order(is_little_endian: bool) -> &'static str {
    if is_little_endian { "little-endian" } else { "big-endian" }
}

fn scaled(scale: &Scale, form: &Number) -> String {
    let (Scale { low, high, bits }, step) = (scale, scale.step());
    let steps = format!("{low}..{high} scaled to {}, in steps of {step:.3e}", counted(bits, "bit"));
    let Number::Binary { offset, is_signed, is_little_endian, .. } = form else { return steps };
    let order = if *bits > 8 { format!(", {}", byte_order(*is_little_endian)) } else { String::new() };
    format!("{steps}; {}{order}, with {low} sent as {}", sign(*is_signed), -offset)
}

fn sign(is_signed: bool) -> &'static str {
    if is_signed { "two's complement" } else { "unsigned" }
}

fn shifted(offset: &Int) -> String {
    if *offset < Int::ZERO { format!("sent as value + {}", -offset) } else { format!("sent as value − {offset}") }
}

pub fn number(form: &Number) -> String {
    let with_offset = |text: String, offset: &Int| match offset.is_zero() {
        true => text,
        false => format!("{text}, {}", shifted(offset)),
    };
    match form {
        Number::Binary { bits: 0, .. } => "not sent: there is only one".to_owned(),
        Number::Binary { bits, offset, is_signed, is_little_endian } => {
            let order = if *bits > 8 { format!(", {}", byte_order(*is_little_endian)) } else { String::new() };
            with_offset(format!("{bits}-bit {}{order}", sign(*is_signed)), offset)
        }
        Number::Octets { length, offset, is_signed, .. } => {
            let length =
                length.as_ref().map_or(String::new(), |length| format!(", after a length of {}", width(length)));
            with_offset(format!("{} in the fewest octets{length}", sign(*is_signed)), offset)
        }
        Number::Bcd { digits: Some(digits) } => counted(digits, "BCD digit"),
        Number::Bcd { digits: None } => "BCD digits, ended by the nibble F".to_owned(),
        Number::Ascii { is_signed, length } => {
            let sign = if *is_signed { "a sign and " } else { "" };
            match length {
                AsciiLength::Characters(count) => {
                    format!("{sign}{}", counted(count.saturating_sub(u32::from(*is_signed)), "ASCII digit"))
                }
                AsciiLength::Terminated(end) => format!("{sign}ASCII digits, ended by {end}"),
            }
        }
        Number::Aligned(inner) => format!("{}, octet-aligned", number(inner)),
        Number::Escape { inside, is_extension: true, .. } => format!("an extension bit, then {}", number(inside)),
        Number::Escape { short, inside, outside, .. } => {
            format!("a 0 and {} for {short}, else a 1 and {}", number(inside), number(outside))
        }
        Number::Tag => "a tag".to_owned(),
    }
}

/// For a length or an index, where the exact form is too much.
fn width(form: &Number) -> String {
    match form {
        Number::Binary { bits, .. } => counted(bits, "bit"),
        Number::Aligned(inner) => format!("{}, octet-aligned", width(inner)),
        Number::Escape { inside, is_extension: true, .. } => format!("{}, after an extension bit", width(inside)),
        _ => "varying width".to_owned(),
    }
}

fn items(noun: &str, count: &Count, slots: &Slots) -> String {
    match count {
        Count::Prefix { number, aligns_items } => {
            let aligned = if *aligns_items { ", from the next octet" } else { "" };
            match if let Number::Aligned(inner) = number { inner } else { number } {
                Number::Binary { bits: 0, offset, .. } => counted(offset, noun.trim_end_matches('s')) + aligned,
                Number::Binary { offset, .. } if !offset.is_zero() => {
                    format!("{noun} after a count of {}{aligned}; the count is sent less {offset}", width(number))
                }
                _ => format!("{noun} after a count of {}{aligned}", width(number)),
            }
        }
        Count::Fragmented { is_aligned } => {
            let aligned = if *is_aligned { ", octet-aligned" } else { "" };
            format!("{noun} after a count of 8 or 16 bits{aligned}, in fragments from 16K")
        }
        Count::Field(slot) => format!("{noun} counted by `{}`", slots.name(*slot)),
        Count::Terminator(end) => format!("{noun} ended by {end}"),
        Count::Rest { .. } => format!("{noun} that fill the room left"),
        Count::Extensible { inside, .. } => format!("an extension bit, then {}", items(noun, inside, slots)),
    }
}

pub(super) fn converted(conversion: &Conversion) -> String {
    let fixed = match conversion {
        Conversion::Contained => "its declared contents",
        Conversion::Text(_) => match conversion.octets_per_character() {
            Some(width) => return format!("text with {} for each character", counted(width, "octet")),
            None => "text as UTF-8",
        },
        Conversion::Real { .. } => "sign, exponent and mantissa",
        Conversion::Decimal { .. } => "decimal digits and an exponent, as text",
        Conversion::Oid { relative: true, .. } => "arcs in base 128",
        Conversion::Oid { relative: false, .. } => "arcs in base 128, the first two as one",
        Conversion::Bits { fixed: Some(_), .. } => "packed bits",
        Conversion::Bits { trims: true, .. } => "the count of unused bits, and packed bits without trailing zeros",
        Conversion::Bits { .. } => "the count of unused bits, and packed bits",
        Conversion::Time { .. } => "a time as text",
        Conversion::CompactTime(_) => "a time as text without separators",
        Conversion::TimeParts { .. } => "a time as numbers",
    };
    fixed.to_owned()
}

/// What a row of a table should say of the node's encoding: what decides it, or what would surprise.
pub(super) fn remark(op: &Op, slots: &Slots) -> Option<String> {
    Some(match op {
        Op::Constant { bits, .. } if !bits.is_empty() => format!("`{bits}`"),
        Op::Items { count: Count::Field(slot), .. } | Op::Region(Region { count: Count::Field(slot), .. }) => {
            format!("size in `{}`", slots.name(*slot))
        }
        Op::Items { count: Count::Terminator(end), .. } => format!("ended by `{end}`"),
        Op::Items { count: Count::Rest { .. }, .. } => "fills the room left".to_owned(),
        Op::Choice(Choice { selector: Selector::Fields(fields), .. }) => {
            format!("chosen by {}", quoted(fields.iter().map(|&slot| slots.name(slot))))
        }
        Op::Integer { number: Number::Binary { is_little_endian: true, .. }, .. }
        | Op::Float { is_little_endian: true, .. } => "little-endian".to_owned(),
        _ => return None,
    })
}
