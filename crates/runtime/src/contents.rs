//! Values that go as counted octets, and the counts of X.691 11.9.

use crate::real::{self, Style};
use crate::{BitReader, Counter, Error, ErrorKind, Field, Input, Output, Sink, Store};

/// Long contents go in fragments of one to four times this many items.
pub const FRAGMENT: usize = 16384;
/// asn1scc's limit.
const MOST_ARCS: usize = 20;

/// The items that the next count announces. Another count follows any run of a fragment or more.
#[inline]
pub(crate) fn run_length(left: usize) -> usize {
    if left < FRAGMENT { left } else { (left / FRAGMENT).min(4) * FRAGMENT }
}

/// The numbers on the wire: the first two arcs of an absolute identifier share one.
#[inline]
pub(crate) fn subidentifiers(arcs: &[u64], is_relative: bool) -> Option<impl Iterator<Item = u128> + Clone + '_> {
    let (first, rest) = match *arcs {
        [first, ref rest @ ..] if is_relative => (first.into(), rest),
        [top @ 0..=2, second, ref rest @ ..] if top == 2 || second < 40 => {
            (u128::from(top * 40) + u128::from(second), rest)
        }
        _ => return None,
    };
    Some([first].into_iter().chain(rest.iter().map(|&arc| arc.into())))
}

fn septets(number: u128) -> usize {
    (128 - number.leading_zeros() as usize).div_ceil(7).max(1)
}

impl Counter {
    /// The counts alone.
    pub fn runs(&mut self, count: usize) {
        self.repeat((count / FRAGMENT).div_ceil(4), 8);
        self.run(count % FRAGMENT);
    }

    /// The count that [`Output::run`] writes.
    pub fn run(&mut self, left: usize) {
        self.skip(if (128..FRAGMENT).contains(&left) { 16 } else { 8 });
    }

    pub fn real(&mut self, value: f64, style: Style) {
        self.repeat(real::encode(value, style).1.saturating_add(1), 8);
    }

    pub fn oid(&mut self, arcs: &[u64], is_relative: bool) {
        let octets = subidentifiers(arcs, is_relative).map_or(0, |numbers| numbers.map(septets).sum());
        self.runs(octets);
        self.repeat(octets, 8);
    }
}

impl<S: Sink> Output<S> {
    /// Announces as many of the items that are left as one count can, and returns how many.
    pub fn run(&mut self, left: usize, field: Field) -> Result<usize, Error> {
        let run = run_length(left);
        match run {
            ..128 => self.bits(run as u64, 8, field)?,
            128..FRAGMENT => self.bits(0x8000 | run as u64, 16, field)?,
            _ => self.bits(0xC0 | (run / FRAGMENT) as u64, 8, field)?,
        }
        Ok(run)
    }

    /// PER sends an empty message as one octet.
    pub fn not_empty(&mut self, field: Field) -> Result<(), Error> {
        if self.position() == 0 { self.bits(0, 8, field) } else { Ok(()) }
    }

    pub fn real(&mut self, value: f64, style: Style, field: Field) -> Result<(), Error> {
        let (octets, len) = real::encode(value, style);
        self.bits(len as u64, 8, field)?;
        self.octets(octets.get(..len).unwrap_or_default(), field)
    }

    pub fn oid(&mut self, arcs: &[u64], is_relative: bool, field: Field) -> Result<(), Error> {
        let numbers = subidentifiers(arcs, is_relative).filter(|_| arcs.len() <= MOST_ARCS);
        let numbers = numbers.ok_or_else(|| self.error(ErrorKind::Constraint, field))?;
        self.run(numbers.clone().map(septets).sum(), field)?;
        for number in numbers {
            for place in (0..septets(number)).rev() {
                self.flag(place > 0, field)?;
                self.bits(number.checked_shr(place as u32 * 7).unwrap_or(0) as u64, 7, field)?;
            }
        }
        Ok(())
    }
}

impl Input<BitReader<'_>> {
    pub fn run(&mut self, field: Field) -> Result<usize, Error> {
        match usize::from(self.octet(field)?) {
            short @ ..=0x7F => Ok(short),
            high @ 0x80..=0xBF => Ok((high & 0x3F) << 8 | usize::from(self.octet(field)?)),
            blocks @ 0xC1..=0xC4 => Ok((blocks & 7) * FRAGMENT),
            _ => Err(self.error(ErrorKind::Malformed, field)),
        }
    }

    pub fn real(&mut self, len: usize, field: Field) -> Result<f64, Error> {
        let mut buffer = [0; 255];
        let octets = buffer.get_mut(..len).ok_or_else(|| self.error(ErrorKind::Capacity, field))?;
        self.fill(octets, field)?;
        real::decode(octets).map_err(|_| self.error(ErrorKind::Malformed, field))
    }

    pub fn oid<L: Store<u64>>(&mut self, is_relative: bool, field: Field) -> Result<L, Error> {
        let len = self.run(field)?;
        self.arcs(len, MOST_ARCS, is_relative, field)
    }

    /// At most `most` arcs, from the next `len` octets.
    pub(crate) fn arcs<L: Store<u64>>(
        &mut self,
        len: usize,
        most: usize,
        is_relative: bool,
        field: Field,
    ) -> Result<L, Error> {
        let (mut arcs, mut count, mut number, mut is_inside) = (L::default(), 0_usize, 0_u128, false);
        for _ in 0..len {
            let octet = self.octet(field)?;
            self.require(is_inside || octet != 0x80, ErrorKind::Malformed, field)?;
            self.require(number >> 64 == 0, ErrorKind::Constraint, field)?;
            (number, is_inside) = (number << 7 | u128::from(octet & 0x7F), octet >= 0x80);
            if is_inside {
                continue;
            }
            if count == 0 && !is_relative {
                let top = (number / 40).min(2);
                self.keep(&mut arcs, top as u64, field)?;
                (count, number) = (1, number - top * 40);
            }
            let arc = u64::try_from(number).ok().filter(|_| count < most);
            self.keep(&mut arcs, arc.ok_or_else(|| self.error(ErrorKind::Constraint, field))?, field)?;
            (count, number) = (count + 1, 0);
        }
        self.require(count > 0 && !is_inside, ErrorKind::Malformed, field).map(|()| arcs)
    }
}
