//! DER's identifiers and lengths (X.690 8.1), and the tag of an OER alternative (X.696 8.7).

use crate::time::check_time;
use crate::{
    BitReader, Counter, Error, ErrorKind, Field, Input, OctetStore, OuterInput, Output, Sink, octet_count, real,
};

pub const UNIVERSAL: u8 = 0;
pub const APPLICATION: u8 = 1;
pub const CONTEXT: u8 = 2;
pub const PRIVATE: u8 = 3;

/// A class and a number, which compare in the canonical order of tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tag(pub u8, pub u64);

/// Seven bits to an octet, with the high bit set on all but the last.
pub fn base128(number: u128) -> impl ExactSizeIterator<Item = u8> + Clone {
    let count = (128 - number.leading_zeros()).div_ceil(7).max(1);
    let septet = move |place: u32| number.checked_shr(place * 7).unwrap_or(0) as u8 & 0x7F | u8::from(place > 0) << 7;
    (0..count).rev().map(septet)
}

/// The tag, whether it is constructed, and what follows.
fn identifier(octets: &[u8]) -> Option<(Tag, bool, &[u8])> {
    let (&first, mut rest) = octets.split_first()?;
    let mut number = u64::from(first & 0x1F);
    if number == 0x1F {
        let digits;
        (digits, rest) = rest.split_at_checked(rest.iter().position(|&octet| octet < 0x80)? + 1)?;
        number = digits.iter().try_fold(0_u64, |sum, octet| Some(sum.checked_mul(128)? | u64::from(octet & 0x7F)))?;
        if number < 0x1F || digits.first() == Some(&0x80) {
            return None;
        }
    }
    Some((Tag(first >> 6, number), first & 0x20 != 0, rest))
}

/// The first encoding, and those after it.
fn split_encoding(octets: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut input = Input::new(octets);
    let (.., len) = input.header(&"").ok()?;
    octets.split_at_checked((input.position() / 8).checked_add(len)?)
}

/// The offset of the first part of these encodings that is not DER, as far as that shows without their types.
pub fn first_not_der(octets: &[u8]) -> Option<usize> {
    let mut rest = octets;
    while !rest.is_empty() {
        match after_der_header(rest) {
            Some(later) => rest = later,
            None => return Some(octets.len().saturating_sub(rest.len())),
        }
    }
    None
}

/// Where the next identifier stands: inside contents that are constructed, and after others. So no stack is needed.
fn after_der_header(octets: &[u8]) -> Option<&[u8]> {
    let mut input = Input::new(octets);
    let (tag, is_constructed, len) = input.header(&"").ok()?;
    let (mut contents, later) = input.rest().split_at_checked(len)?;
    if tag.0 == UNIVERSAL && !is_universal_der(tag.1, is_constructed, contents) {
        return None;
    }
    if !is_constructed {
        return Some(later);
    }
    while !contents.is_empty() {
        contents = split_encoding(contents)?.1;
    }
    Some(input.rest())
}

fn is_universal_der(number: u64, is_constructed: bool, contents: &[u8]) -> bool {
    match (number, contents) {
        // EXTERNAL, EMBEDDED PDV, SEQUENCE, SET and CHARACTER STRING.
        (8 | 11 | 16 | 17 | 29, _) => is_constructed,
        _ if is_constructed => false,
        (0, _) => false,
        (1, _) => matches!(contents, [0 | 0xFF]),
        (2 | 10, _) => !contents.is_empty() && !is_padded(contents),
        (3, [unused @ 1..=7, .., last]) => last.trailing_zeros() >= u32::from(*unused),
        (3, _) => contents.first() == Some(&0),
        (5, _) => contents.is_empty(),
        (9, _) => real::is_canonical(contents),
        (23 | 24, _) => check_time(contents, number == 23) == Some(true),
        _ => true,
    }
}

fn is_padded(integer: &[u8]) -> bool {
    matches!(integer, [0, 0..=0x7F, ..] | [0xFF, 0x80..=0xFF, ..])
}

fn length_octets(len: usize) -> usize {
    if len < 0x80 { 0 } else { octet_count(len as i128, false) }
}

impl Counter {
    /// An identifier, a length and `len` octets.
    pub fn tagged(&mut self, Tag(_, number): Tag, len: usize) {
        self.repeat(if number < 0x1F { 2 } else { 2 + base128(number.into()).len() } + length_octets(len), 8);
        self.repeat(len, 8);
    }

    pub fn oer_tag(&mut self, Tag(_, number): Tag) {
        self.repeat(if number < 0x3F { 1 } else { 1 + base128(number.into()).len() }, 8);
    }
}

impl<S: Sink> Output<S> {
    /// The number in `width` bits, or all ones there and the number after them.
    fn tag_number(&mut self, number: u64, width: u32, field: Field) -> Result<(), Error> {
        let escape = 0xFF >> (8 - width);
        self.bits(number.min(escape), width, field)?;
        if number < escape { Ok(()) } else { self.each_octet(base128(number.into()), field) }
    }

    pub fn each_octet(&mut self, mut octets: impl Iterator<Item = u8>, field: Field) -> Result<(), Error> {
        octets.try_for_each(|octet| self.bits(octet.into(), 8, field))
    }

    pub fn header(&mut self, tag: Tag, is_constructed: bool, len: usize, field: Field) -> Result<(), Error> {
        self.bits(u64::from(tag.0) << 1 | u64::from(is_constructed), 3, field)?;
        self.tag_number(tag.1, 5, field)?;
        match length_octets(len) {
            0 => self.bits(len as u64, 8, field),
            count => {
                self.bits(0x80 | count as u64, 8, field)?;
                self.integer_octets(len as i128, count, field)
            }
        }
    }

    pub fn oer_tag(&mut self, tag: Tag, field: Field) -> Result<(), Error> {
        self.bits(tag.0.into(), 2, field)?;
        self.tag_number(tag.1, 6, field)
    }

    /// Octets that stand for one whole encoding.
    pub fn any_tagged(&mut self, octets: &[u8], field: Field) -> Result<(), Error> {
        let is_one = matches!(split_encoding(octets), Some((_, [])));
        self.require(is_one && first_not_der(octets).is_none(), ErrorKind::Constraint, field)?;
        self.octets(octets, field)
    }

    /// Puts the encodings from bit `start` on in order: those of a SET by their tags, and of a SET OF by their octets.
    pub fn sort(&mut self, start: usize, is_by_tag: bool) {
        let end = self.position() / 8;
        if let Some(octets) = self.written().and_then(|written| written.get_mut(start / 8..end)) {
            insertion_sort(octets, is_by_tag);
        }
    }
}

/// It needs no memory, and passes once over what is in order already.
fn insertion_sort(octets: &mut [u8], is_by_tag: bool) -> Option<()> {
    let tag = |encoding: &[u8]| identifier(encoding).map(|(tag, ..)| tag);
    let precedes = |one: &[u8], other: &[u8]| if is_by_tag { tag(one) < tag(other) } else { one < other };
    let (mut sorted, mut last_len) = (0_usize, 0);
    loop {
        let (mut before, rest) = octets.split_at_checked(sorted)?;
        let next = split_encoding(rest)?.0;
        let len = next.len();
        if precedes(next, before.get(sorted.checked_sub(last_len)?..)?) {
            while let Some((_, later)) = split_encoding(before).filter(|(first, _)| !precedes(next, first)) {
                before = later;
            }
            let place = sorted.checked_sub(before.len())?;
            let moved = octets.get_mut(place..sorted.checked_add(len)?)?;
            moved.reverse();
            let (new, old) = moved.split_at_mut_checked(len)?;
            new.reverse();
            old.reverse();
        } else {
            last_len = len;
        }
        sorted = sorted.checked_add(len)?;
    }
}

impl<'a> Input<BitReader<'a>> {
    /// `None` at the end of the contents, or before an identifier that is malformed.
    pub fn next_tag(&self) -> Option<Tag> {
        identifier(self.rest()).map(|(tag, ..)| tag)
    }

    fn header(&mut self, field: Field) -> Result<(Tag, bool, usize), Error> {
        self.require(self.remaining() >= 8, ErrorKind::ShortBuffer, field)?;
        let all = self.rest();
        let (tag, is_constructed, rest) = identifier(all).ok_or_else(|| self.error(ErrorKind::Malformed, field))?;
        self.skip(all.len().saturating_sub(rest.len()).saturating_mul(8), field)?;
        let len = match usize::from(self.octet(field)?) {
            short @ ..0x80 => short,
            long => {
                let len = self.integer_octets(long & 0x7F, false, field)?;
                let len = usize::try_from(len).map_err(|_| self.error(ErrorKind::ShortBuffer, field))?;
                self.require(length_octets(len) == long & 0x7F, ErrorKind::Malformed, field)?;
                len
            }
        };
        Ok((tag, is_constructed, len))
    }

    pub fn enter_tagged(&mut self, tag: Tag, is_constructed: bool, field: Field) -> Result<OuterInput, Error> {
        let wrong = self.error(ErrorKind::Malformed, field);
        match self.header(field)? {
            (found, form, len) if (found, form) == (tag, is_constructed) => self.enter_region(len, 8, field),
            _ => Err(wrong),
        }
    }

    pub fn leave_tagged(&mut self, outer: OuterInput, field: Field) -> Result<(), Error> {
        self.require(self.remaining() == 0, ErrorKind::Malformed, field)?;
        self.leave_region(outer, field)
    }

    /// Passes one encoding of a type that is not known, and returns it.
    pub fn skip_tagged(&mut self, field: Field) -> Result<&'a [u8], Error> {
        let (all, malformed) = (self.rest(), self.error(ErrorKind::Malformed, field));
        let (.., len) = self.header(field)?;
        self.skip(len.saturating_mul(8), field)?;
        let whole = all.get(..all.len().saturating_sub(self.rest().len()));
        whole.filter(|whole| first_not_der(whole).is_none()).ok_or(malformed)
    }

    pub fn any_tagged<L: OctetStore>(&mut self, field: Field) -> Result<L, Error> {
        let (whole, mut store) = (self.skip_tagged(field)?, L::default());
        store.append(whole).ok_or_else(|| self.error(ErrorKind::Capacity, field))?;
        Ok(store)
    }

    /// The elements of a SET OF that is about to be read must stand in the order of their encodings.
    pub fn require_sorted(&self, field: Field) -> Result<(), Error> {
        let (mut previous, mut rest) = (&[][..], self.rest());
        while let Some((next, later)) = split_encoding(rest) {
            self.require(previous <= next, ErrorKind::Malformed, field)?;
            (previous, rest) = (next, later);
        }
        Ok(())
    }

    /// An integer that is about to be read must take the fewest octets.
    pub fn require_shortest(&self, field: Field) -> Result<(), Error> {
        self.require(!is_padded(self.rest()), ErrorKind::Malformed, field)
    }

    pub fn oer_tag(&mut self, field: Field) -> Result<Tag, Error> {
        let first = self.octet(field)?;
        if first & 0x3F < 0x3F {
            return Ok(Tag(first >> 6, (first & 0x3F).into()));
        }
        let mut number = 0_u64;
        for _ in 0..10 {
            let octet = self.octet(field)?;
            number = number.saturating_mul(128) | u64::from(octet & 0x7F);
            if octet < 0x80 {
                return Ok(Tag(first >> 6, number));
            }
        }
        Err(self.error(ErrorKind::Malformed, field))
    }
}
