//! The contents octets of an object identifier (X.690 8.19 and 8.20).

use asnlens_hir::Int;
use asnlens_hir::int_ops::BitTest;

use crate::limits::INTEGER_OCTETS;

const ASN1SCC_ARCS: usize = 20;

/// Seven bits to an octet, with the high bit set on all but the last.
pub(crate) fn base128(number: &Int) -> impl Iterator<Item = u8> {
    (0..number.bit_len().div_ceil(7).max(1)).rev().map(move |group| {
        let low = (0..7).fold(0, |low, bit| low | u8::from(number.bit(group * 7 + bit)) << bit);
        low | u8::from(group > 0) << 7
    })
}

pub(crate) fn from_base128(octets: &[u8]) -> Int {
    octets.iter().fold(Int::ZERO, |number, octet| (number << 7) + (octet & 0x7F))
}

fn check_bounds(arcs: &[Int]) -> Result<(), String> {
    if arcs.len() > ASN1SCC_ARCS || arcs.iter().any(|arc| u64::try_from(arc).is_err()) {
        return Err(format!("under ACN an identifier has at most {ASN1SCC_ARCS} arcs, each of 64 bits"));
    }
    Ok(())
}

pub(super) fn encode(arcs: &[Int], relative: bool, is_bounded: bool) -> Result<Vec<u8>, String> {
    if is_bounded {
        check_bounds(arcs)?;
    }
    let (first, rest) = match arcs {
        _ if arcs.iter().any(|arc| *arc < Int::ZERO) => return Err("an arc cannot be negative".to_owned()),
        [first, rest @ ..] if relative => (first.clone(), rest),
        [top, second, rest @ ..] if *top == Int::from(2) || (*top < Int::from(2) && *second < Int::from(40)) => {
            (top * 40 + second, rest)
        }
        _ if relative => return Err("a RELATIVE-OID has at least one arc".to_owned()),
        _ => {
            return Err(
                "an OBJECT IDENTIFIER has two arcs or more: first 0, 1 or 2, and under 0 and 1 at most 39".to_owned()
            );
        }
    };
    Ok([&first].into_iter().chain(rest).flat_map(base128).collect())
}

pub(super) fn decode(octets: &[u8], relative: bool, is_bounded: bool) -> Result<Vec<Int>, String> {
    if octets.last().is_none_or(|last| *last >= 0x80) {
        return Err("this identifier is empty, or ends inside an arc".to_owned());
    }
    let mut arcs = Vec::new();
    for group in octets.split_inclusive(|octet| *octet < 0x80) {
        if group[0] == 0x80 || group.len() > INTEGER_OCTETS {
            return Err(format!("an arc takes the fewest octets that hold it, and at most {INTEGER_OCTETS}"));
        }
        let arc = from_base128(group);
        if arcs.is_empty() && !relative {
            let top = (&arc / Int::from(40)).min(Int::from(2));
            arcs.extend([top.clone(), arc - top * 40]);
        } else {
            arcs.push(arc);
        }
    }
    if is_bounded {
        check_bounds(&arcs)?;
    }
    Ok(arcs)
}
