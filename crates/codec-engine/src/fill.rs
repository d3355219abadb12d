//! The lengths and checksums that `asnlens.toml` declares: what such a field should hold.

use std::borrow::Cow;

use asnlens_hir::{Bits, Name, Value};
use asnlens_runtime::{BitReader, checksums, swap_octets};

use crate::plan::{Fill, Formula, Functions, Hook, Sum};
use crate::{Cause, DecodeError, Path, Step};

pub(crate) fn undeclared_mapping(name: &str) -> String {
    format!(
        "what the function `{name}` does is not known; declare it under [functions] in asnlens.toml, as in `{name} = {{ add = -1 }}`"
    )
}

pub(crate) fn fills_of(hook: Option<&Hook>) -> &[Fill] {
    hook.and_then(|hook| hook.fills.as_deref()).unwrap_or_default()
}

/// `origin` stands where `edges` count from. An error is the end of a sentence.
pub(crate) fn expected(fill: &Fill, edges: &[usize], origin: &BitReader<'_>) -> Result<u64, String> {
    let (start, end) = (fill.start.among(edges), fill.end.among(edges));
    let (bits, most) = (end.saturating_sub(start) as u64, u64::MAX >> (64 - fill.bits));
    let unit = if let Formula::Length { unit, .. } = fill.formula { unit } else { 8 };
    if bits % unit != 0 {
        return Err(format!("this holds {fill}, but the {bits} bits there are no multiple of {unit}"));
    }
    let octets = || {
        let mut reader = origin.clone();
        let length = end.saturating_sub(start) / 8;
        let read = reader.skip(start).and_then(|()| match reader.ahead(length) {
            Some(aligned) => Ok(Cow::Borrowed(aligned)),
            None => {
                let mut shifted = vec![0; length];
                reader.read_octets(&mut shifted).map(|()| Cow::Owned(shifted))
            }
        });
        read.map_err(|_| format!("this holds {fill}, which lies past the end"))
    };
    Ok(match fill.formula {
        Formula::Length { add, .. } => {
            let length = i128::from(bits / unit) + i128::from(add);
            let fitting = u64::try_from(length).ok().filter(|&length| length <= most);
            fitting.ok_or_else(|| format!("{fill} is {length}, and this holds 0 to {most}"))?
        }
        Formula::Crc(crc) => crc.of(&octets()?),
        Formula::Sum(kind) => {
            let octets = octets()?;
            let octets = octets.iter().copied().map(u64::from);
            most & match kind {
                Sum::Add => octets.sum(),
                Sum::Negated => octets.sum::<u64>().wrapping_neg(),
                Sum::Inverted => !octets.sum::<u64>(),
                Sum::Xor => octets.fold(0, |all, octet| all ^ octet),
                Sum::Fletcher16 => checksums::fletcher_16(octets),
                Sum::Fletcher32 => checksums::fletcher_32(octets),
                Sum::FletcherMod256 => checksums::fletcher_mod_256(octets),
                Sum::Iso => checksums::iso_checksum(octets),
                Sum::Internet => checksums::internet_checksum(octets, start, fill.at.among(edges), fill.bits as usize),
            }
        }
    })
}

/// From a number to the field's bits, or back.
pub(crate) fn in_wire_order(fill: &Fill, word: u64) -> u64 {
    if fill.is_little_endian { swap_octets(word, fill.bits) } else { word }
}

/// A length as a number, and a checksum as bits.
pub(crate) fn shown(fill: &Fill, number: u64) -> Value {
    match fill.formula {
        Formula::Length { .. } => Value::Integer(number.into()),
        _ => Value::bits(Bits::new((number << (64 - fill.bits)).to_be_bytes().to_vec(), fill.bits as usize)),
    }
}

/// What a decoder holds a message to, and whether a mistake there is an error. What no validator rejects is still
/// worth a warning.
pub(crate) fn verified_by(functions: &Functions) -> (&[Fill], bool) {
    match fills_of(functions.post_decoding.as_ref()) {
        [] => (fills_of(functions.post_encoding.as_ref()), false),
        fills => (fills, true),
    }
}

/// The number in the field.
pub(crate) fn found(fill: &Fill, edges: &[usize], origin: &BitReader<'_>) -> u64 {
    let mut reader = origin.clone();
    in_wire_order(fill, reader.skip(fill.at.among(edges)).and_then(|()| reader.read(fill.bits)).unwrap_or_default())
}

/// How the field is wrong, if it is. `members` are those of its SEQUENCE, as far as they have been read.
pub(crate) fn mistake(
    fill: &Fill,
    edges: &[usize],
    origin: &BitReader<'_>,
    members: &[(Name, Value)],
) -> Option<DecodeError> {
    let found = found(fill, edges, origin);
    let message = match expected(fill, edges, origin) {
        Ok(right) if right == found => return None,
        Ok(right) => format!("this is {} and should be {}, {fill}", shown(fill, found), shown(fill, right)),
        Err(reason) => reason,
    };
    let cause = if fill.is_checksum() { Cause::Checksum } else { Cause::Length };
    Some(DecodeError { cause, message, path: path_to(fill, members), bit: origin.position() + fill.at.among(edges) })
}

/// With the alternatives that were chosen.
fn path_to(fill: &Fill, members: &[(Name, Value)]) -> Path {
    let mut value = members.iter().find(|(name, _)| fill.path.first() == Some(name)).map(|(_, value)| value);
    let mut steps: Vec<Step> = fill.path.iter().take(1).cloned().map(Step::Member).collect();
    for name in fill.path.iter().skip(1) {
        let name = if let Some(Value::Choice(chosen)) = value { &chosen.0 } else { name };
        steps.push(Step::Member(name.clone()));
        value = value.and_then(|value| value.member(name));
    }
    Path(steps)
}
