//! What the runtime's primitives must do. The prover reads this; it is never compiled.
//!
//! A function is a law, which holds for any arguments. `assume` and `check` are what they say, `written` gives the
//! bits at a position, `are_zeros` tells padding, `are_same` compares every part,
//! and `was_starved` whether a write has found no room.
//! A parameter of type `Upto<N>` is a `usize` for which each value from 0 to `N` is a case of its own.
//! One of type `WordUpto<N>` is such a `u64`.
//! A struct with a `LAST` is a codec such as the generator writes, and is proved for each `N` from 1 to that.

const FIELD: Field = &"";

fn alignment_pads_with_zeros(any: Output<Writer>) {
    let (start, origin) = (any.position(), any.frame.origin);
    assume(origin <= start);
    for unit in [8_usize, 16, 32] {
        let mut output = any.clone();
        if output.align(unit, FIELD).is_ok() {
            let end = output.position();
            check((end - origin) % unit == 0 && start <= end && end - start < unit);
            check(are_zeros(start, end) && !was_starved());
        } else {
            check(was_starved());
            return;
        }
    }
}

fn alignment_skips_the_padding(any: Input<BitReader>) {
    let (start, origin, end) = (any.position(), any.origin, any.reader.end);
    assume(origin <= start && start <= end);
    for unit in [8_usize, 16, 32] {
        let (mut input, spare) = (any.clone(), (unit - (start - origin) % unit) % unit);
        check(input.align(unit, FIELD).is_ok() == (spare <= end - start));
        check(input.position() == if spare <= end - start { start + spare } else { start });
    }
}

/// What the contract in `src/exec/fragments.rs` speaks of, for the first `done` of `all` items.
struct Counts;

impl Counts {
    fn announced(done: u128, all: u128) -> u128 {
        let whole = all / 16384 * 16384;
        if done <= whole { (done.div_ceil(65536) * 65536).min(whole) } else { all }
    }

    fn bits(done: u128, all: u128) -> u128 {
        let whole = all / 16384 * 16384;
        if done <= whole { done.div_ceil(65536) * 8 } else { whole.div_ceil(65536) * 8 + if all - whole < 128 { 8 } else { 16 } }
    }

    /// The count before the item after `done`: its bits, the items that it announces, and its octets.
    fn next(done: usize, all: usize) -> (usize, usize, u64, u64) {
        let (done, all) = (done as u128, all as u128);
        let run = Self::announced(done + 1, all) - Self::announced(done, all);
        let first = if run < 128 { run } else if run < 16384 { 0x80 + run / 256 } else { 0xC0 + run / 16384 };
        ((Self::bits(done + 1, all) - Self::bits(done, all)) as usize, run as usize, first as u64, (run % 256) as u64)
    }
}

fn counts_announce_each_item(done: usize, all: usize) {
    let (done, all) = (done as u128, all as u128);
    assume(done <= all);
    let (before, after, bits) = (Counts::announced(done, all), Counts::announced(done + 1, all), Counts::bits(done + 1, all));
    check(Counts::announced(0, all) == 0 && Counts::bits(0, all) == 0);
    check(done <= before && before <= after && after <= all && (done == all || done < after));
    check(Counts::bits(done, all) <= bits && bits <= Counts::bits(done, all) + 16 && (all >= 128 || bits == 8));
    if done == all || done == all / 16384 * 16384 {
        check(after == all && bits == (all / 16384 + 3) / 4 * 8 + if all % 16384 < 128 { 8 } else { 16 });
    }
    if done % 16384 == 0 && done + 16384 <= all {
        check(Counts::announced(done + 16384, all) == after && Counts::bits(done + 16384, all) == bits && done + 16384 <= after);
    }
}

fn counts_are_written_where_due(any: Output<Writer>, done: usize, all: usize) {
    assume(done <= all);
    let (mut output, start, (width, _, first, second)) = (any.clone(), any.position(), Counts::next(done, all));
    assume(any.clone().zeros(0, FIELD).is_ok());
    match output.count_before(done, all, false, FIELD) {
        Ok(()) => {
            check(output.position() == start + width && !was_starved());
            check(are_same(output.frame, any.frame) && output.depth == any.depth);
            check((width == 0 || written(start, 8) == first) && (width < 16 || written(start + 8, 8) == second));
        }
        Err(error) => check(was_starved() && are_same(error, any.error(ShortBuffer, FIELD))),
    }
}

fn counts_are_counted_where_due(start: usize, done: usize, all: usize) {
    assume(done <= all);
    let (mut counter, mut expected) = (Counter::at(start), Counter::at(start));
    counter.count_before(done, all, false);
    expected.skip(Counts::next(done, all).0);
    check(counter.position() == expected.position());
}

fn counts_are_read_where_due(any: Input<BitReader>, done: usize, all: usize) {
    assume(done <= all && any.position() <= any.reader.end && any.reader.end <= 8 * any.reader.bytes.len());
    let (mut expected, (width, run, first, second)) = (any.clone(), Counts::next(done, all));
    assume(width == 0 || expected.bits(8, FIELD) == Ok(first));
    assume(width < 16 || expected.bits(8, FIELD) == Ok(second));
    let announced = Counts::announced(done as u128, all as u128) as usize;
    let (mut input, mut runs) = (any, Runs { done, announced });
    check(input.count_before(&mut runs, false, FIELD) == Ok(run));
    check(runs.done == done && runs.announced == announced + run && are_same(input, expected));
}

/// With the next, it is what is proved of the contract in `src/exec/contents.rs`.
fn contents_are_announced(any: Output<Writer>, units: usize, unit: usize) {
    let (mut output, start, (width, _, first, second)) = (any.clone(), any.position(), Counts::next(0, units));
    match output.announce(units, FIELD) {
        Ok(()) => {
            check(output.position() == start + Counts::bits(units as u128 + 1, units as u128) as usize && !was_starved());
            check(are_same(output.frame, any.frame) && output.depth == any.depth);
            if units < 16384 {
                check(written(start, 8) == first && (width < 16 || written(start + 8, 8) == second));
                let before = output.clone();
                output.spread(units, unit);
                check(are_same(output, before));
            }
        }
        Err(error) => check(was_starved() && are_same(error, any.error(ShortBuffer, FIELD))),
    }
}

fn contents_are_read_in_place(any: Input<BitReader>, units: usize, case: Upto<1>, empty: BitString<Vec<u8>>) {
    assume(units < 16384 && any.position() <= any.reader.end && any.reader.end <= 8 * any.reader.bytes.len());
    let (mut expected, (width, _, first, second), unit) = (any.clone(), Counts::next(0, units), 1 + 7 * case as usize);
    assume(expected.bits(8, FIELD) == Ok(first));
    assume(width < 16 || expected.bits(8, FIELD) == Ok(second));
    let (mut input, mut store, mut reader) = (any, empty, expected.reader.clone());
    assume(expected.skip(units * unit, FIELD).is_ok());
    reader.end = expected.position();
    check(input.contents(&mut store, unit, FIELD).is_ok_and(|inner| are_same(inner, expected.inner(reader))));
    check(are_same(input, expected));
}

fn the_lowest_octet_goes_first(word: u64) {
    for octets in 1..=8_u32 {
        for at in 0..octets {
            let low = word << (64 - 8 * octets) >> (64 - 8 * octets);
            check(swap_octets(low, 8 * octets) >> (8 * (octets - 1 - at)) & 0xFF == word >> (8 * at) & 0xFF);
        }
    }
}

fn digits_are_decimal(any: Output<Writer>, number: u16) {
    let (mut output, start) = (any, any.position());
    assume(output.digits(number.into(), 5, 4, FIELD).is_ok() && output.digits(number.into(), 5, 8, FIELD).is_ok());
    check(written(start, 4) == u64::from(number / 10000) && written(start + 16, 4) == u64::from(number % 10));
    check(written(start + 20, 8) == 0x30 + u64::from(number / 10000) && written(start + 52, 8) == 0x30 + u64::from(number % 10));
}

/// With the next two, it is the contract in `src/exec/reals.rs`. The second case spares the solver a long search for
/// octets that get to the end.
fn real_decoding_takes_any_octets(case: Upto<1>, octets: &[u8]) {
    drop(real::decode(if case == 0 { octets } else { &octets[..0] }));
}

/// The zeros, the infinities and each NaN.
fn real_specials_decode_to_themselves(sign: WordUpto<1>, kind: WordUpto<2>, fraction: u64, style: Style) {
    let magnitude: u64 = match kind { 0 => 0, 1 => 0x7FF0_0000_0000_0000, _ => 0x7FF0_0000_0000_0001 + fraction % 0xF_FFFF_FFFF_FFFF };
    let (octets, len) = real::encode(f64::from_bits((sign << 63) + magnitude), style);
    let kept = if kind == 0 && style != Style::Canonical { 0 } else { sign << 63 };
    check(len <= 10);
    check(real::decode(&octets[..len]).is_ok_and(|it| if kind == 2 { it.is_nan() } else { it.to_bits() == kept + magnitude }));
}

/// Every other number, by the highest and the lowest bit of its significand. It is normal if the highest is bit 52.
fn real_numbers_decode_to_themselves(sign: WordUpto<1>, top: WordUpto<52>, lowest: WordUpto<53>, exponent: WordUpto<2>, any: u64, step: u16) {
    // One more value of `lowest` stands for the style that keeps the zeros, and so for any lowest bit.
    if lowest > top + 1 || top < 52 && exponent > 0 {
        return;
    }
    let (style, significand) = match lowest {
        _ if lowest > top => (Style::Unnormalised, (1_u64 << top) + any % (1_u64 << top)),
        _ if lowest == top => (Style::Canonical, 1_u64 << top),
        _ => (Style::Canonical, (1_u64 << top) + (any % (1_u64 << (top - lowest - 1)) << (lowest + 1)) + (1_u64 << lowest)),
    };
    // The 2046 exponents, as those below, in and above one octet.
    let (below, step) = (946_u64 - if lowest > top { 0 } else { lowest }, u64::from(step));
    let raised: u64 = match exponent { _ if top < 52 => 0_u64, 0 => step % below, 1 => below + step % 256, _ => below + 256 + step % (1790_u64 - below) };
    let bits: u64 = (sign << 63) + (raised << 52) + significand;
    let (octets, len) = real::encode(f64::from_bits(bits), style);
    check(len <= 10 && real::decode(&octets[..len]).is_ok_and(|it| it.to_bits() == bits));
}

/// So `validate` is `encode` with room enough.
fn a_counter_moves_as_a_writer_does(start: usize, word: u64, width: u32, octets: &[u8], zeros: usize) {
    assume(start <= usize::MAX / 16 && zeros <= usize::MAX / 16 && width <= 64);
    let mut counter = Counter::at(start);
    check(counter.write(word, width).is_ok() && counter.write_octets(octets).is_ok() && counter.write_zeros(zeros).is_ok());
    check(counter.position() == start + width as usize + 8 * octets.len() + zeros);
}

fn finish_counts_whole_bytes(any: Output<Writer>) {
    assume(any.frame.end.is_none());
    let bits = any.position();
    check(any.finish().is_ok_and(|bytes| bytes == bits.div_ceil(8)));
}

fn size_counts_from_the_offset(value: Framed<1>, offset: usize) {
    check(value.size(offset) == (32 - offset % 32) % 32 + 1);
}

fn the_end_of_a_message_is_checked(value: Framed<1>, any: [u8]) {
    let mut buffer = any;
    check(value.validate().is_ok() == !value.0);
    check(value.encode(&mut buffer).is_err() || !value.0);
}

fn a_bit_string_has_no_spare_bits(octets: Vec<u8>, len: usize) {
    if let Some(bits) = BitString::new(octets.clone(), len) {
        check(bits.len() == len && bits.octets().len() == len.div_ceil(8));
        check(len % 8 == 0 || octets[len / 8] << (len % 8) == 0);
    }
}

fn encode_starts_at_bit_zero(value: Text<1>, offset: usize, any: [u8]) {
    let (mut buffer, bits) = (any, 8 + 7 * value.0.len());
    check(value.size(offset) == bits);
    if let Ok(len) = value.encode(&mut buffer) {
        check(len == bits.div_ceil(8) && len <= Text::<1>::MAX_BYTES && written(0, 8) == value.0.len() as u64);
    }
}

fn validate_runs_the_encoder(value: Unsigned<11>) {
    check(value.validate().is_ok() == (value.0 < 2048));
}

fn decode_starts_at_bit_zero(bytes: &[u8], at: usize) {
    let input = Input::new(bytes);
    check(at >= bytes.len() || input.reader.bytes[at] == bytes[at]);
    check(input.position() == 0 && input.origin == 0 && input.reserve == 0 && input.remaining() == 8 * bytes.len());
    let output = Output::new(Counter::at(0));
    check(output.frame.origin == 0 && output.frame.reserve == 0 && output.frame.end.is_none());
    match (Unsigned::<11>::decode(bytes), Unsigned::<11>::decode_with_size(bytes)) {
        (Ok(value), Ok((same, bits))) => check(bits == 11 && value.0 == same.0 && Input::new(bytes).bits(11, FIELD) == Ok(value.0)),
        (value, same) => check(value.is_err() && same.is_err() && bytes.len() < 2),
    }
}

fn decode_into_gives_what_decode_does(bytes: &[u8], old: Unsigned<11>) {
    let (mut filled, mut streamed) = (old, old);
    match (Unsigned::<11>::decode(bytes), filled.decode_into(bytes), streamed.decode_next(bytes)) {
        (Ok(value), Ok(bits), Ok(Some(len))) => check(bits == 11 && len == 2 && filled.0 == value.0 && streamed.0 == value.0),
        (Err(_), Err(_), Ok(None)) => check(bytes.len() < 2),
        _ => check(false),
    }
}

/// An aligned flag, which if set asks for a longer message than there is. It only serves the laws above.
struct Framed<const N: usize>(bool);

impl<const N: usize> Codec for Framed<N> {
    fn write_to<S: Sink>(&self, output: &mut Output<S>) -> Result<(), Error> {
        output.align(32, FIELD)?;
        output.flag(self.0, FIELD)?;
        output.end_deduced(if self.0 { 9 } else { 0 }, FIELD);
        Ok(())
    }

    fn count_in(&self, size: &mut Counter) {
        size.align(32);
        size.skip(1);
    }
}

/// In `N` bits.
struct Unsigned<const N: usize>(u64);

impl<const N: usize> Unsigned<N> {
    const LAST: usize = 64;
}

impl<const N: usize> Codec for Unsigned<N> {
    const MIN_BITS: u64 = N as u64;
    const MAX_BITS: u64 = N as u64;

    fn write_to<S: Sink>(&self, output: &mut Output<S>) -> Result<(), Error> {
        output.require(u128::from(self.0) < 1_u128 << N, Constraint, FIELD)?;
        output.bits(self.0, N as u32, FIELD)
    }

    fn read_from(input: &mut Input<BitReader>) -> Result<Self, Error> {
        Ok(Self(input.bits(N as u32, FIELD)?))
    }

    fn count_in(&self, size: &mut Counter) {
        size.skip(N);
    }
}

/// Two's complement in `N` bits.
struct Signed<const N: usize>(i64);

impl<const N: usize> Signed<N> {
    const LAST: usize = 64;
}

impl<const N: usize> Codec for Signed<N> {
    const MIN_BITS: u64 = N as u64;
    const MAX_BITS: u64 = N as u64;

    fn write_to<S: Sink>(&self, output: &mut Output<S>) -> Result<(), Error> {
        output.require((-1_i128 << (N - 1)..1_i128 << (N - 1)).contains(&i128::from(self.0)), Constraint, FIELD)?;
        output.bits(self.0 as u64, N as u32, FIELD)
    }

    fn read_from(input: &mut Input<BitReader>) -> Result<Self, Error> {
        Ok(Self(sign_extend(input.bits(N as u32, FIELD)?, N as u32)))
    }

    fn count_in(&self, size: &mut Counter) {
        size.skip(N);
    }
}

/// An unsigned and a signed integer of `N` octets each, the lowest first.
struct LittleEndian<const N: usize>(u64, i64);

impl<const N: usize> LittleEndian<N> {
    const LAST: usize = 8;
}

impl<const N: usize> Codec for LittleEndian<N> {
    const MIN_BITS: u64 = 16 * N as u64;
    const MAX_BITS: u64 = 16 * N as u64;

    fn write_to<S: Sink>(&self, output: &mut Output<S>) -> Result<(), Error> {
        let (width, half) = (8 * N as u32, 1_i128 << (8 * N - 1));
        output.require(i128::from(self.0) < 2 * half && (-half..half).contains(&i128::from(self.1)), Constraint, FIELD)?;
        output.bits(swap_octets(self.0, width), width, FIELD)?;
        output.bits(swap_octets(self.1 as u64, width), width, FIELD)
    }

    fn read_from(input: &mut Input<BitReader>) -> Result<Self, Error> {
        let width = 8 * N as u32;
        let unsigned = swap_octets(input.bits(width, FIELD)?, width);
        Ok(Self(unsigned, sign_extend(swap_octets(input.bits(width, FIELD)?, width), width)))
    }

    fn count_in(&self, size: &mut Counter) {
        size.skip(16 * N);
    }
}

/// `N` digits of BCD.
struct Bcd<const N: usize>(u64);

impl<const N: usize> Bcd<N> {
    const LAST: usize = 19;
}

impl<const N: usize> Codec for Bcd<N> {
    const MIN_BITS: u64 = 4 * N as u64;
    const MAX_BITS: u64 = 4 * N as u64;

    fn write_to<S: Sink>(&self, output: &mut Output<S>) -> Result<(), Error> {
        output.digits(self.0.into(), N, 4, FIELD)
    }

    fn read_from(input: &mut Input<BitReader>) -> Result<Self, Error> {
        Ok(Self(input.bcd(Some(N), FIELD)? as u64))
    }

    fn count_in(&self, size: &mut Counter) {
        size.skip(4 * N);
    }
}

/// A sign and `N` digits of ASCII.
struct Ascii<const N: usize>(i64);

impl<const N: usize> Ascii<N> {
    const LAST: usize = 18;
}

impl<const N: usize> Codec for Ascii<N> {
    const MIN_BITS: u64 = 8 + 8 * N as u64;
    const MAX_BITS: u64 = 8 + 8 * N as u64;

    fn write_to<S: Sink>(&self, output: &mut Output<S>) -> Result<(), Error> {
        output.sign(self.0.into(), FIELD)?;
        output.digits(self.0.into(), N, 8, FIELD)
    }

    fn read_from(input: &mut Input<BitReader>) -> Result<Self, Error> {
        Ok(Self((input.sign(FIELD)? * input.ascii(N, FIELD)?) as i64))
    }

    fn count_in(&self, size: &mut Counter) {
        size.skip(8 + 8 * N);
    }
}

/// An integer in the fewest octets, after their count.
struct Counted<const N: usize>(i64);

impl<const N: usize> Counted<N> {
    const LAST: usize = 1;
}

impl<const N: usize> Codec for Counted<N> {
    const MIN_BITS: u64 = 16;
    const MAX_BITS: u64 = 72;

    fn write_to<S: Sink>(&self, output: &mut Output<S>) -> Result<(), Error> {
        let count = octet_count(self.0.into(), true);
        output.bits(count as u64, 8, FIELD)?;
        output.integer_octets(self.0.into(), count, FIELD)
    }

    fn read_from(input: &mut Input<BitReader>) -> Result<Self, Error> {
        let count = input.octet(FIELD)?;
        let number = input.integer_octets(count.into(), true, FIELD)?;
        i64::try_from(number).map(Self).map_err(|_| input.error(Constraint, FIELD))
    }

    fn count_in(&self, size: &mut Counter) {
        size.repeat(1 + octet_count(self.0.into(), true), 8);
    }
}

/// IEEE 754 in 64 bits and in 32, the lowest octet first.
struct Floats<const N: usize>(f64, f64);

impl<const N: usize> Floats<N> {
    const LAST: usize = 1;
}

impl<const N: usize> Codec for Floats<N> {
    const MIN_BITS: u64 = 96;
    const MAX_BITS: u64 = 96;

    fn write_to<S: Sink>(&self, output: &mut Output<S>) -> Result<(), Error> {
        output.bits(swap_octets(self.0.to_bits(), 64), 64, FIELD)?;
        output.require((self.1 as f32).is_finite() == self.1.is_finite(), Constraint, FIELD)?;
        output.bits(swap_octets(u64::from((self.1 as f32).to_bits()), 32), 32, FIELD)
    }

    fn read_from(input: &mut Input<BitReader>) -> Result<Self, Error> {
        let double = f64::from_bits(swap_octets(input.bits(64, FIELD)?, 64));
        Ok(Self(double, f64::from(f32::from_bits(swap_octets(input.bits(32, FIELD)?, 32) as u32))))
    }

    fn count_in(&self, size: &mut Counter) {
        size.skip(96);
    }
}

/// PER's length of one or two octets.
struct Length<const N: usize>(usize);

impl<const N: usize> Length<N> {
    const LAST: usize = 1;
}

impl<const N: usize> Codec for Length<N> {
    const MIN_BITS: u64 = 8;
    const MAX_BITS: u64 = 16;

    fn write_to<S: Sink>(&self, output: &mut Output<S>) -> Result<(), Error> {
        output.require(self.0 < FRAGMENT, Constraint, FIELD)?;
        output.run(self.0, FIELD).map(|_| ())
    }

    fn read_from(input: &mut Input<BitReader>) -> Result<Self, Error> {
        let len = input.run(FIELD)?;
        input.require(len < FRAGMENT, Constraint, FIELD).map(|()| Self(len))
    }

    fn count_in(&self, size: &mut Counter) {
        size.runs(self.0);
    }
}

/// A count, and each character by its index from the space.
struct Text<const N: usize>(String);

impl<const N: usize> Text<N> {
    const LAST: usize = 1;
}

impl<const N: usize> Codec for Text<N> {
    const MIN_BITS: u64 = 8;
    const MAX_BITS: u64 = 8 + 7 * 255;

    fn write_to<S: Sink>(&self, output: &mut Output<S>) -> Result<(), Error> {
        output.require(self.0.len() <= 255, Constraint, FIELD)?;
        output.bits(self.0.len() as u64, 8, FIELD)?;
        for code in self.0.bytes() {
            output.require(matches!(code, 32..=126), Constraint, FIELD)?;
            output.bits(u64::from(code - 32), 7, FIELD)?;
        }
        Ok(())
    }

    fn read_from(input: &mut Input<BitReader>) -> Result<Self, Error> {
        let (mut text, count) = (<String>::default(), usize::from(input.octet(FIELD)?));
        input.expect(&mut text, count, 7, FIELD)?;
        for _ in 0..count {
            let index = input.bits(7, FIELD)? as u8;
            input.require(index <= 94, Constraint, FIELD)?;
            input.keep(&mut text, char::from(index + 32), FIELD)?;
        }
        Ok(Self(text))
    }

    fn count_in(&self, size: &mut Counter) {
        size.skip(8);
        size.repeat(self.0.len(), 7);
    }
}

/// Octets up to a zero.
struct Terminated<const N: usize>(Vec<u8>);

impl<const N: usize> Terminated<N> {
    const LAST: usize = 1;
}

impl<const N: usize> Codec for Terminated<N> {
    const MIN_BITS: u64 = 8;
    const MAX_BITS: u64 = u64::MAX;

    fn write_to<S: Sink>(&self, output: &mut Output<S>) -> Result<(), Error> {
        for &octet in self.0.iter() {
            let mut probe = output.probe(Pattern(&[0], 8));
            probe.bits(octet.into(), 8, FIELD)?;
            output.require(probe.differs(), Ambiguous, FIELD)?;
            output.bits(octet.into(), 8, FIELD)?;
        }
        output.pattern(Pattern(&[0], 8), FIELD)
    }

    fn read_from(input: &mut Input<BitReader>) -> Result<Self, Error> {
        let mut octets = <Vec<u8>>::default();
        while !input.take(Pattern(&[0], 8), FIELD)? {
            let octet = input.octet(FIELD)?;
            input.keep(&mut octets, octet, FIELD)?;
        }
        Ok(Self(octets))
    }

    fn count_in(&self, size: &mut Counter) {
        size.repeat(self.0.len() + 1, 8);
    }
}
