//! A PER encoding inside another that is so long that it goes in fragments (X.691 11.9.3.8).

use crate::contents::run_length;
use crate::hooks::{read_at, write_at};
use crate::{BitReader, BitString, Counter, Error, FRAGMENT, Field, Input, OctetStore, Output, Sink};

fn count_bits(units: usize) -> usize {
    let mut counts = Counter::at(0);
    counts.runs(units);
    counts.position()
}

impl<S: Sink> Output<S> {
    /// Announces contents of this many units. For long ones it only leaves room for their counts.
    #[inline]
    pub fn announce(&mut self, units: usize, field: Field) -> Result<(), Error> {
        if units < FRAGMENT { self.run(units, field).map(drop) } else { self.zeros(count_bits(units), field) }
    }

    /// Moves each fragment of the contents that end here into the room before them, behind its own count.
    #[inline]
    pub fn spread(&mut self, units: usize, unit: usize) {
        if units < FRAGMENT {
            return;
        }
        let start = self.position().saturating_sub(units.saturating_mul(unit));
        if let Some(bytes) = self.written() {
            spread(bytes, start, units, unit);
        }
    }
}

#[cold]
fn spread(bytes: &mut [u8], mut from: usize, mut left: usize, unit: usize) {
    let mut to = from.saturating_sub(count_bits(left));
    let mut put = |bytes: &mut [u8], octet: u8| {
        write_at(bytes, to, octet.into(), 8);
        to = to.saturating_add(8);
    };
    while left >= FRAGMENT {
        let run = run_length(left);
        put(bytes, 0xC0 | (run / FRAGMENT) as u8);
        for _ in 0..(run / 8).saturating_mul(unit) {
            put(bytes, read_at(bytes, from, 8).unwrap_or(0) as u8);
            from = from.saturating_add(8);
        }
        left = left.saturating_sub(run);
    }
    if left >= 128 {
        put(bytes, 0x80 | (left >> 8) as u8);
    }
    put(bytes, left as u8);
}

impl<'a> Input<BitReader<'a>> {
    /// Passes counted contents, and returns what to read them from. Fragments are gathered in `store` first.
    #[inline]
    pub fn contents<'b, L: OctetStore + core::ops::Deref<Target = [u8]>>(
        &mut self,
        store: &'b mut BitString<L>,
        unit: usize,
        field: Field,
    ) -> Result<Input<BitReader<'b>>, Error>
    where
        'a: 'b,
    {
        let run = self.run(field)?;
        if run < FRAGMENT {
            let mut reader = self.reader();
            self.skip(run.saturating_mul(unit), field)?;
            reader.set_end(self.position());
            return Ok(self.inner(reader));
        }
        let reader = self.gathered(store, run, unit, field)?;
        Ok(self.inner(reader))
    }

    /// `run` is the count of the first fragment.
    #[cold]
    fn gathered<'b, L: OctetStore + core::ops::Deref<Target = [u8]>>(
        &mut self,
        store: &'b mut BitString<L>,
        mut run: usize,
        unit: usize,
        field: Field,
    ) -> Result<BitReader<'b>, Error> {
        while run >= FRAGMENT {
            self.bit_string(store, run.saturating_mul(unit), field)?;
            run = self.run(field)?;
        }
        self.bit_string(store, run.saturating_mul(unit), field)?;
        let mut reader = BitReader::new(store.octets());
        reader.set_end(store.len());
        Ok(reader)
    }
}
