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

/// The usual header: a tag of one octet, and a length below 65,536. It gives that octet, the contents and the rest.
#[inline(always)]
fn usual_encoding(octets: &[u8]) -> Option<(u8, &[u8], &[u8])> {
    let (first, len, rest) = match *octets {
        [first, len @ 0..=0x7F, ref rest @ ..] | [first, 0x81, len @ 0x80..=0xFF, ref rest @ ..] => {
            (first, len.into(), rest)
        }
        [first, 0x82, high @ 1..=0xFF, low, ref rest @ ..] => (first, u16::from_be_bytes([high, low]), rest),
        _ => return None,
    };
    let (contents, later) = rest.split_at_checked(len.into()).filter(|_| first & 0x1F != 0x1F)?;
    Some((first, contents, later))
}

/// Of the first encoding: its tag, whether it is constructed, its contents, and what follows.
#[inline(always)]
fn first_encoding(octets: &[u8]) -> Option<(Tag, bool, &[u8], &[u8])> {
    match usual_encoding(octets) {
        Some((first, contents, later)) => {
            Some((Tag(first >> 6, (first & 0x1F).into()), first & 0x20 != 0, contents, later))
        }
        None if octets.is_empty() => None,
        None => unusual_encoding(octets),
    }
}

#[cold]
fn unusual_encoding(octets: &[u8]) -> Option<(Tag, bool, &[u8], &[u8])> {
    let mut input = Input::new(octets);
    let (tag, is_constructed, len) = input.header(&"").ok()?;
    let (contents, later) = input.rest().split_at_checked(len)?;
    Some((tag, is_constructed, contents, later))
}

/// The first encoding, and those after it.
#[inline]
pub(crate) fn split_encoding(octets: &[u8]) -> Option<(&[u8], &[u8])> {
    octets.split_at_checked(octets.len().checked_sub(first_encoding(octets)?.3.len())?)
}

/// The bytes of the encoding that these start with. While its header is cut off, they are one more than there are.
pub fn tagged_len(octets: &[u8]) -> Option<usize> {
    let is_in_tag = matches!(octets, [first, rest @ ..] if first & 0x1F == 0x1F && rest.len() < 10 && rest.iter().all(|&it| it >= 0x80));
    let mut input = Input::new(octets);
    match input.header(&"") {
        Ok((.., len)) => (input.position() / 8).checked_add(len),
        Err(error) => octets.len().checked_add(1).filter(|_| is_in_tag || error.kind() == ErrorKind::ShortBuffer),
    }
}

/// The offset of the first part of these encodings that is not DER, as far as that shows without their types.
#[inline]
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
#[inline]
fn after_der_header(octets: &[u8]) -> Option<&[u8]> {
    let (tag, is_constructed, mut contents, later) = first_encoding(octets)?;
    if tag.0 == UNIVERSAL && !is_universal_der(tag.1, is_constructed, contents) {
        return None;
    }
    if !is_constructed {
        return Some(later);
    }
    let inside = octets.get(octets.len().checked_sub(contents.len())?.checked_sub(later.len())?..);
    while !contents.is_empty() {
        contents = split_encoding(contents)?.1;
    }
    inside
}

#[inline]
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

/// For a number below 31.
#[inline(always)]
fn first_octet(Tag(class, number): Tag, is_constructed: bool) -> u8 {
    class << 6 | u8::from(is_constructed) << 5 | number as u8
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

    #[inline(always)]
    pub fn header(&mut self, tag: Tag, is_constructed: bool, len: usize, field: Field) -> Result<(), Error> {
        if tag.1 < 0x1F && len < 0x80 && self.sink.remaining() >= 16 {
            return self.bits(u64::from(first_octet(tag, is_constructed)) << 8 | len as u64, 16, field);
        }
        self.long_header(tag, is_constructed, len, field)
    }

    /// Writes a header with room for a short length, and returns where the contents start.
    #[inline(always)]
    pub fn begin_tagged(&mut self, tag: Tag, is_constructed: bool, field: Field) -> Result<usize, Error> {
        self.header(tag, is_constructed, 0, field)?;
        Ok(self.position())
    }

    /// Fills in the length of the contents, which is quicker than counting them first. Long ones are moved up for it.
    #[inline(always)]
    pub fn end_tagged(&mut self, start: usize, field: Field) -> Result<(), Error> {
        let len = self.position().wrapping_sub(start) / 8;
        if len >= 0x80 {
            return self.put_long_length(start, len, field);
        }
        if let Some(short) = self.written().and_then(|written| written.get_mut((start / 8).wrapping_sub(1))) {
            *short = len as u8;
        }
        Ok(())
    }

    #[inline(never)]
    fn put_long_length(&mut self, start: usize, len: usize, field: Field) -> Result<(), Error> {
        let count = length_octets(len);
        self.zeros(count * 8, field)?;
        if let Some([first, rest @ ..]) = self.written_since(start.wrapping_sub(8))
            && let Some(moved) = rest.len().checked_sub(count)
        {
            *first = 0x80 | count as u8;
            rest.copy_within(..moved, count);
            rest.iter_mut().take(count).rev().zip(len.to_le_bytes()).for_each(|(to, octet)| *to = octet);
        }
        Ok(())
    }

    /// The whole octets from this bit on, if they are kept.
    #[inline(always)]
    pub(crate) fn written_since(&mut self, start: usize) -> Option<&mut [u8]> {
        let end = self.position() / 8;
        self.written()?.get_mut(start / 8..end)
    }

    #[inline(never)]
    fn long_header(&mut self, tag: Tag, is_constructed: bool, len: usize, field: Field) -> Result<(), Error> {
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
        if let Some(octets) = self.written_since(start) {
            insertion_sort(octets, is_by_tag);
        }
    }
}

#[inline]
pub(crate) fn precedes(one: &[u8], other: &[u8], is_by_tag: bool) -> bool {
    let tag = |encoding: &[u8]| identifier(encoding).map(|(tag, ..)| tag);
    if is_by_tag { tag(one) < tag(other) } else { one < other }
}

/// It needs no memory, and passes once over what is in order already.
fn insertion_sort(octets: &mut [u8], is_by_tag: bool) -> Option<()> {
    let precedes = |one: &[u8], other: &[u8]| precedes(one, other, is_by_tag);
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
    #[inline(always)]
    pub fn next_tag(&self) -> Option<Tag> {
        match *self.rest().first()? {
            first if first & 0x1F != 0x1F => Some(Tag(first >> 6, (first & 0x1F).into())),
            _ => identifier(self.rest()).map(|(tag, ..)| tag),
        }
    }

    /// Passes all that is left of the contents, and returns it where it lies.
    #[inline(always)]
    pub fn rest_octets(&mut self, field: Field) -> Result<&'a [u8], Error> {
        let rest = self.rest();
        self.skip(rest.len().saturating_mul(8), field).map(|()| rest)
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

    #[inline(always)]
    pub fn enter_tagged(&mut self, tag: Tag, is_constructed: bool, field: Field) -> Result<OuterInput, Error> {
        let all = self.rest();
        let len = match usual_encoding(all) {
            Some((first, contents, later)) if tag.1 < 0x1F && first == first_octet(tag, is_constructed) => {
                self.skip(all.len().wrapping_sub(contents.len()).wrapping_sub(later.len()).wrapping_mul(8), field)?;
                contents.len()
            }
            _ => self.length_after(tag, is_constructed, field)?,
        };
        self.enter_region(len, 8, field)
    }

    #[cold]
    fn length_after(&mut self, tag: Tag, is_constructed: bool, field: Field) -> Result<usize, Error> {
        let wrong = self.error(ErrorKind::Malformed, field);
        match self.header(field)? {
            (found, form, len) if (found, form) == (tag, is_constructed) => Ok(len),
            _ => Err(wrong),
        }
    }

    #[inline(always)]
    pub fn leave_tagged(&mut self, outer: OuterInput, field: Field) -> Result<(), Error> {
        self.require(self.remaining() == 0, ErrorKind::Malformed, field)?;
        self.leave_region(outer, field)
    }

    /// Passes one encoding of a type that is not known, and returns it.
    #[inline]
    pub fn skip_tagged(&mut self, field: Field) -> Result<&'a [u8], Error> {
        let (all, malformed) = (self.rest(), self.error(ErrorKind::Malformed, field));
        let len = match split_encoding(all) {
            Some((whole, _)) => whole.len(),
            None => self.header(field)?.2,
        };
        self.skip(len.saturating_mul(8), field)?;
        let whole = all.get(..all.len().saturating_sub(self.rest().len()));
        whole.filter(|whole| first_not_der(whole).is_none()).ok_or(malformed)
    }

    #[inline]
    pub fn any_tagged<L: OctetStore>(&mut self, field: Field) -> Result<L, Error> {
        let (whole, mut store) = (self.skip_tagged(field)?, L::default());
        store.append(whole).ok_or_else(|| self.error(ErrorKind::Capacity, field))?;
        Ok(store)
    }

    /// The elements of a SET OF that is about to be read must stand in the order of their encodings.
    #[inline]
    pub fn require_sorted(&self, field: Field) -> Result<(), Error> {
        let (mut previous, mut rest) = (&[][..], self.rest());
        while let Some((next, later)) = split_encoding(rest) {
            self.require(previous <= next, ErrorKind::Malformed, field)?;
            (previous, rest) = (next, later);
        }
        Ok(())
    }

    /// An integer that is about to be read must take the fewest octets.
    #[inline]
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
