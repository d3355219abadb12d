//! The functions that touch bytes, against an array of any length and contents.
//!
//! Each offset into a byte and each width is a case of its own; the byte and all else are arbitrary.

use asnlens_runtime::interface::fields;

use super::codec::begin;
use super::endings;
use crate::exec::{Exec, Mode, Outcome, State, Stop, bit_limit};
use crate::program::{IntTy, OPTION, Ty};
use crate::report::{Kind, Proof};
use crate::target::{length_bits, pointer_bits};
use crate::term::{Int, TRUE, Term, apply, number, power};
use crate::value::{Place, Seq, Value};

pub const FUNCTIONS: [(&str, &str); 9] = [
    ("BitWriter", "new"),
    ("BitWriter", "write"),
    ("BitWriter", "write_fixed"),
    ("BitWriter", "write_octets"),
    ("BitWriter", "write_zeros"),
    ("BitReader", "read"),
    ("BitReader", "read_fixed"),
    ("BitReader", "read_octets"),
    ("BitReader", "ahead"),
];

fn any(name: &str, bits: usize) -> Term {
    apply(name, &[], (Int::ZERO, power(bits) - 1))
}

fn bits_of(bytes: Term) -> Term {
    bytes.times(&Int::from(8))
}

fn octets(exec: &Exec<'_, '_>, name: &str) -> Value {
    Value::arbitrary(exec.program, &Ty::Slice(Box::new(Ty::Int(IntTy::U8)), None), name, &[])
}

/// The meaning of all else: `width` bits from bit `shift` of a byte on, the first being the highest.
fn bits(exec: &Exec<'_, '_>, bytes: &Seq, byte: Term, shift: usize, width: usize) -> Outcome<Term> {
    let (len, mut window) = ((shift + width).div_ceil(8), number(0));
    for at in 0..len {
        window = window.times(&power(8)) + exec.int(&bytes.get(byte + at))?;
    }
    Ok(window.field(8 * len - shift - width, width))
}

struct Case<'a> {
    ty: &'a Ty,
    name: &'a str,
    shift: usize,
    /// A word's width, of which 65 stands for all that are greater; or the bits of zeros beyond whole bytes.
    width: usize,
}

impl Case<'_> {
    fn byte(&self) -> Term {
        any("bits / 8", length_bits() + 1)
    }

    fn start(&self) -> Term {
        bits_of(self.byte()) + self.shift
    }

    fn width(&self) -> Term {
        if self.width > 64 { apply("bits wide", &[], (65.into(), u32::MAX.into())) } else { number(self.width) }
    }

    fn stream(&self, exec: &mut Exec<'_, '_>, bytes: Value) -> Outcome<Place> {
        let stream = exec.state.allocate(Value::arbitrary(exec.program, self.ty, "stream", &[]));
        for (name, value) in [("bytes", bytes), ("position", Value::size(self.start()))] {
            exec.field_of(&stream, &[name]).map(|place| exec.state.store(&place, value))?;
        }
        Ok(stream)
    }

    fn write(&self, exec: &mut Exec<'_, '_>) -> Outcome<Option<State>> {
        let (byte, start, shift) = (self.byte(), self.start(), self.shift);
        // The rest of a byte that is begun is zero.
        let raw = exec.seq(&octets(exec, "value of bytes"))?;
        let begun = exec.int(&raw.get(byte))?.over(&power(8 - shift)).times(&power(8 - shift));
        let old = if shift == 0 { raw } else { raw.changed(byte, Value::octet(begun), raw.len).into() };
        let buffer = exec.state.allocate(Value::Seq(old.clone()));
        exec.assume(start.at_most(bits_of(old.len)));
        let writer = self.stream(exec, Value::Mut(buffer.clone()))?;
        let (word, given) = (any("value", 64), exec.seq(&octets(exec, "value"))?);
        let (width, args) = match self.name {
            "write_octets" => (bits_of(given.len), vec![Value::Seq(given.clone())]),
            "write_zeros" => (
                bits_of(any("value / 8", pointer_bits() - 3)) + self.width,
                vec![Value::size(bits_of(any("value / 8", pointer_bits() - 3)) + self.width)],
            ),
            _ => (self.width(), vec![Value::word(word), Value::Int(self.width(), Some(IntTy::U32))]),
        };
        let fits = (start + width).at_most(bits_of(old.len)) & Term::truth(self.width <= 64);
        let paths = exec.call_named(self.ty, self.name, [vec![Value::Mut(writer.clone())], args].concat())?;
        let mut reached = None;
        for (is_failure, (state, _)) in
            endings(exec, paths)?.into_iter().enumerate().filter_map(|(side, path)| Some((side == 1, path?)))
        {
            exec.state = state;
            let (new, end, other) = (
                exec.seq(&Value::Mut(buffer.clone()))?,
                if is_failure { start } else { start + width },
                any("bits / 8 elsewhere", pointer_bits() - 4),
            );
            // An octet depends on what the iteration before it carried over.
            [other - 1, other, given.len - 1].into_iter().for_each(|at| exec.instantiate(0, at, TRUE));
            exec.demand(
                Kind::Size,
                if is_failure { !fits } else { fits },
                "a write fails with room, or succeeds without",
            );
            exec.demand(
                Kind::Size,
                exec.int_at(&writer, fields::WRITER_POSITION)?.equals(end),
                "the position moves by other bits than were written",
            );
            let is_same_buffer = exec
                .state
                .load(&exec.field_of(&writer, fields::WRITER_BYTES)?)
                .is_identical(&Value::Mut(buffer.clone()));
            let is_kept =
                other.below(byte).implies(bits(exec, &new, other, 0, 8)?.equals(bits(exec, &old, other, 0, 8)?));
            let is_begun_kept = bits(exec, &new, byte, 0, shift)?.equals(bits(exec, &old, byte, 0, shift)?);
            exec.demand(
                Kind::Append,
                is_kept & is_begun_kept & Term::truth(is_same_buffer),
                "a write changes earlier bits",
            );
            let used = end.modulo(&Int::from(8)).small().filter(|&used| used > 0);
            let rest = used.map(|used| bits(exec, &new, end.over(&Int::from(8)), used, 8 - used)).transpose()?;
            exec.demand(
                Kind::Append,
                rest.map_or(TRUE, |rest| rest.equals(0)),
                "the rest of the last byte is not zero",
            );
            if is_failure || self.width > 64 {
                continue;
            }
            let is_written = match self.name {
                "write_octets" => other
                    .below(given.len)
                    .implies(bits(exec, &new, byte + other, shift, 8)?.equals(exec.int(&given.get(other))?)),
                "write_zeros" => {
                    let is_fresh = start.at_most(bits_of(other)) & bits_of(other).below(end);
                    let is_rest_zero =
                        if shift > 0 { bits(exec, &new, byte, shift, 8 - shift)?.equals(0) } else { TRUE };
                    is_rest_zero & is_fresh.implies(bits(exec, &new, other, 0, 8)?.equals(0))
                }
                _ => bits(exec, &new, byte, shift, self.width)?.equals(word.field(0, self.width)),
            };
            exec.demand(Kind::Bits, is_written, "the buffer holds other bits than were written");
            reached = Some(exec.state.clone());
        }
        Ok(reached)
    }

    fn read(&self, exec: &mut Exec<'_, '_>) -> Outcome<Option<State>> {
        let (byte, start, bytes) = (self.byte(), self.start(), exec.seq(&octets(exec, "value of bytes"))?);
        let (reader, target) =
            (self.stream(exec, Value::Seq(bytes.clone()))?, exec.state.allocate(octets(exec, "value")));
        let (end, count) = (exec.int_at(&reader, fields::READER_END)?, exec.seq(&Value::Mut(target.clone()))?.len);
        exec.assume(start.at_most(end) & end.at_most(bits_of(bytes.len)));
        let (count, argument) = match self.name {
            "read_octets" => (count, Value::Mut(target.clone())),
            "ahead" => (any("value", pointer_bits()), Value::size(any("value", pointer_bits()))),
            _ => (count, Value::Int(self.width(), Some(IntTy::U32))),
        };
        let (is_ahead, is_word) = (self.name == "ahead", matches!(self.name, "read" | "read_fixed"));
        let width = if is_word { self.width() } else { bits_of(count) };
        let fits = (start + width).at_most(end) & Term::truth(self.width <= 64 && (!is_ahead || self.shift == 0));
        if is_word {
            // Once this is proved, the executor sees for itself which bytes are there.
            let has_bytes = fits.implies((byte + (self.shift + self.width).div_ceil(8)).at_most(bytes.len));
            exec.demand(Kind::Invariant, has_bytes, "the end is past the bytes");
            exec.assume(has_bytes);
        }
        let mut paths = exec.call_named(self.ty, self.name, vec![Value::Mut(reader.clone()), argument])?;
        for (_, value) in &mut paths {
            if let Some(option) = value.record().filter(|record| record.adt == OPTION) {
                *value = Value::result(
                    option.tag.equals(1),
                    option.fields(1).map(|fields| fields[0].clone()).unwrap_or_default(),
                    Value::unit(),
                );
            }
        }
        let mut reached = None;
        for (is_failure, (state, value)) in
            endings(exec, paths)?.into_iter().enumerate().filter_map(|(side, path)| Some((side == 1, path?)))
        {
            exec.state = state;
            exec.demand(
                Kind::Size,
                if is_failure { !fits } else { fits },
                "a read fails with bits enough, or succeeds without",
            );
            let is_moved = exec.int_at(&reader, fields::READER_POSITION)?.equals(if is_failure || is_ahead {
                start
            } else {
                start + width
            });
            let is_same_buffer = exec
                .state
                .load(&exec.field_of(&reader, fields::READER_BYTES)?)
                .is_identical(&Value::Seq(bytes.clone()));
            let is_kept = exec.int_at(&reader, fields::READER_END)?.equals(end) & Term::truth(is_same_buffer);
            exec.demand(Kind::Size, is_moved & is_kept, "the position moves by other bits than were read");
            if is_failure || self.width > 64 {
                continue;
            }
            let is_read = if is_word {
                exec.int(&value)?.equals(bits(exec, &bytes, byte, self.shift, self.width)?)
            } else {
                let (read, other) = (
                    exec.seq(&if is_ahead { value } else { Value::Mut(target.clone()) })?,
                    any("bits / 8 elsewhere", pointer_bits() - 4),
                );
                read.len.equals(count)
                    & other.below(count).implies(exec.int(&read.get(other))?.equals(bits(
                        exec,
                        &bytes,
                        byte + other,
                        self.shift,
                        8,
                    )?))
            };
            exec.demand(Kind::Bits, is_read, "a read returns other bits than the buffer holds");
            reached = Some(exec.state.clone());
        }
        Ok(reached)
    }

    /// A new writer stands at bit 0, and `position` and `remaining` tell the truth.
    fn accessors(&self, exec: &mut Exec<'_, '_>) -> Outcome<Option<State>> {
        let buffer = Value::Mut(exec.state.allocate(octets(exec, "value of bytes")));
        let result = |exec: &mut Exec<'_, '_>, name: &str, argument: Value| {
            exec.call_named(self.ty, name, vec![argument]).and_then(|paths| exec.join(paths))
        };
        let new = result(exec, "new", buffer.clone()).map(|new| exec.state.allocate(new))?;
        let is_same_buffer = exec.state.load(&exec.field_of(&new, fields::WRITER_BYTES)?).is_identical(&buffer);
        exec.demand(
            Kind::Size,
            exec.int_at(&new, fields::WRITER_POSITION)?.equals(0) & Term::truth(is_same_buffer),
            "a new writer is not at the start of its buffer",
        );
        let (writer, len) = (Value::Mut(self.stream(exec, buffer.clone())?), exec.seq(&buffer)?.len);
        exec.assume(self.start().at_most(bits_of(len)) & bits_of(len).at_most(bit_limit()));
        for (name, expected) in [("position", self.start()), ("remaining", bits_of(len) - self.start())] {
            let found = result(exec, name, writer.clone())?;
            exec.demand(
                Kind::Size,
                exec.int(&found)?.equals(expected),
                "the writer tells another position than it has",
            );
        }
        Ok(Some(exec.state.clone()))
    }
}

pub fn prove(exec: &mut Exec<'_, '_>, mut proof: Proof, (owner, name): (&str, &str)) -> Proof {
    let last_width = match name {
        "write" | "write_fixed" | "read" | "read_fixed" => 65,
        "write_zeros" => 7,
        _ => 0,
    };
    for shift in 0..8 {
        let reached = proof.run(exec, |exec| {
            let (ty, mut reached) = (Ty::Adt(exec.adt(owner)?, Vec::new()), None);
            for width in 0..=last_width {
                begin(exec, Mode::Bytes, None, State::default());
                let case = Case { ty: &ty, name, shift, width };
                let run = if name == "new" {
                    Case::accessors
                } else if owner == "BitWriter" {
                    Case::write
                } else {
                    Case::read
                };
                match run(&case, exec) {
                    Err(Stop::Dead) => {}
                    state => reached = state?.or(reached),
                }
            }
            Ok(reached)
        });
        if name != "ahead" || shift == 0 {
            proof.reaches(exec, reached.flatten().as_ref(), "the function never succeeds");
        }
        if !proof.failures.is_empty() {
            // The offsets that are left were not looked at.
            proof.level = if shift == 7 { proof.level } else { 0 };
            break;
        }
    }
    proof
}
