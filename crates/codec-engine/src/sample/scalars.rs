//! Sample values of the types that have no parts.

use asnlens_hir::constraint::{Aspect, Set, View};
use asnlens_hir::{Bits, Charset, Int, IntSet, Real, Value};

use super::{Goal, Sampler};
use crate::convert::{example_time, octets_per_character};
use crate::plan::{Conversion, Count, Op, Unit};

impl Sampler<'_> {
    pub(super) fn scalar(&mut self, op: &Op, wanted: &Set) -> Option<Value> {
        let aim = self.aim();
        Some(match op {
            Op::Constant { .. } => Value::Null,
            Op::Boolean { .. } => {
                Value::Boolean(if let Goal::Random(_) = aim { self.rng.bool() } else { aim != Goal::Smallest })
            }
            Op::Integer { values, .. } => Value::Integer(
                self.integer(&values.intersection(&wanted.effective(Aspect::Value, View::Exact).written))?,
            ),
            Op::Enumerated { items, .. } => {
                let index = match aim {
                    Goal::Smallest => 0,
                    Goal::Typical => items.len().min(2).checked_sub(1)?,
                    Goal::Largest => items.len().checked_sub(1)?,
                    Goal::Random(_) => self.rng.usize(..items.len().max(1)),
                };
                Value::Item(items.get(index)?.0.clone())
            }
            // A REAL that the encoding holds exactly comes back as it went.
            Op::Float { bits: 32, .. } => Value::Real(Real((self.real(wanted) as f32).into())),
            Op::Float { .. } => Value::Real(Real(self.real(wanted))),
            Op::Scaled { scale, .. } => Value::Real(Real(scale.value_of(scale.steps_of(self.real(wanted))))),
            Op::Items { unit: Unit::Character { alphabet, width, .. }, count, counts } => {
                let len = self.string_len(count, counts, wanted, *width as usize)?;
                Value::Text(self.text(
                    IntSet::union_of(alphabet.iter().map(|&(low, high)| IntSet::between(low, high))),
                    wanted,
                    len,
                    false,
                )?)
            }
            Op::Items { unit: Unit::Bit { has_names, has_fixed_size, .. }, count, counts } => {
                let len = self.string_len(count, counts, wanted, 1)?;
                let is_least =
                    len == 0 || counts.min() == Some(&len.into()) || matches!(count, Count::Extensible { .. });
                Value::Bits {
                    bits: self.bits(len, *has_names && (aim != Goal::Smallest || !is_least), count),
                    has_fixed_size: *has_fixed_size,
                }
            }
            Op::Items { count, counts, .. } => {
                let len = self.string_len(count, counts, wanted, 8)?;
                Value::Octets(self.bits(len * 8, false, count).into_bytes())
            }
            Op::AnyTagged { .. } => Value::Octets(vec![5, 0]),
            Op::Converted { conversion, .. } => self.converted(conversion, wanted)?,
            _ => return None,
        })
    }

    fn string_len(&mut self, count: &Count, counts: &IntSet, wanted: &Set, width: usize) -> Option<usize> {
        let len = self.count(count, counts, wanted, width)?;
        self.spend(0, len * width).map(|()| len)
    }

    fn converted(&mut self, conversion: &Conversion, wanted: &Set) -> Option<Value> {
        let (any, naturals) = (Count::Rest { least_item: 8 }, IntSet::naturals());
        Some(match conversion {
            Conversion::Contained => return None,
            Conversion::Decimal { .. } if self.aim() == Goal::Largest => {
                let (low, high) = wanted.real_hull();
                Value::Real(Real((-1.234_567_890_123_456_8e-100_f64).max(low).min(high)))
            }
            Conversion::Real { .. } | Conversion::Decimal { .. } => Value::Real(Real(self.real(wanted))),
            Conversion::Oid { relative, is_bounded } => {
                let more = match self.aim() {
                    Goal::Smallest => Vec::new(),
                    Goal::Largest if *is_bounded => {
                        return Some(Value::Oid(
                            (0..20).map(|arc| if arc == 0 && !relative { 2 } else { u64::MAX }.into()).collect(),
                        ));
                    }
                    Goal::Random(_) => {
                        (0..self.rng.usize(..6)).map(|_| self.rng.u32(..) >> self.rng.u32(..32)).collect()
                    }
                    _ => vec![6, 1],
                };
                Value::Oid([1].into_iter().chain((!relative).then_some(3)).chain(more).map(Int::from).collect())
            }
            Conversion::Text(charset) if !charset.is_time() => {
                let len =
                    self.string_len(&any, &naturals, wanted, 8 * octets_per_character(*charset).unwrap_or(4) as usize)?;
                Value::Text(self.text(
                    charset.alphabet(),
                    wanted,
                    len,
                    *charset == Charset::Utf8 && self.aim() == Goal::Largest,
                )?)
            }
            Conversion::Bits { sizes, has_fixed_size, .. } => {
                let len = self.string_len(&any, &naturals, wanted, 1)?;
                Value::Bits {
                    bits: self.bits(len, sizes.is_some() && self.aim() != Goal::Smallest, &any),
                    has_fixed_size: *has_fixed_size,
                }
            }
            Conversion::TimeParts { charset, .. } => {
                // PER is shortest for the years 2005 to 2020, and longest for those far from them.
                let year = match self.aim() {
                    Goal::Smallest => "2020",
                    Goal::Largest => "9999",
                    Goal::Typical | Goal::Random(_) => "2026",
                };
                Value::Text(example_time(*charset).replace("2026", year))
            }
            Conversion::Text(charset) | Conversion::Time { charset, .. } | Conversion::CompactTime(charset) => {
                Value::Text(example_time(*charset).to_owned())
            }
        })
    }

    fn integer(&mut self, values: &IntSet) -> Option<Int> {
        let far = Int::from(u32::MAX);
        let (low, high) = (values.min().cloned(), values.max().cloned());
        let (low, high) = (
            low.clone().unwrap_or_else(|| high.clone().unwrap_or_default().min(Int::ZERO) - &far),
            high.unwrap_or_else(|| low.unwrap_or_default().max(Int::ZERO) + &far),
        );
        values.nearest(&match self.aim() {
            // A semi-constrained number is shortest at its lower bound, and any other near zero.
            Goal::Smallest if values.max().is_none() && values.min().is_some() => low,
            Goal::Smallest => Int::ZERO,
            Goal::Largest if -&low > &high + 1 => low,
            Goal::Largest => high,
            Goal::Typical => {
                (&low).max(&Int::ZERO) + ((&high - (&low).max(&Int::ZERO)) / Int::from(3)).min(Int::from(42))
            }
            Goal::Random(_) => match self.rng.u8(..6) {
                0 => low,
                1 => high,
                2 => self.rng.i8(..).into(),
                _ => &low + (((high - &low + Int::ONE) * self.rng.u64(..)) >> 64_usize),
            },
        })
    }

    fn real(&mut self, wanted: &Set) -> f64 {
        let (low, high) = wanted.real_hull();
        let preferred = match self.aim() {
            Goal::Smallest => 0.0,
            // Its mantissa and exponent are as long as they get, and a 32-bit float still holds it.
            Goal::Largest => f64::from_bits(1e-30_f64.to_bits() | 1),
            Goal::Typical if (high - low).is_finite() && high - low < 1e9 => (low + high) / 2.0,
            Goal::Typical => 1.5,
            Goal::Random(_) if (high - low).is_finite() => low + (high - low) * self.rng.f64(),
            Goal::Random(_) => (self.rng.f64() - 0.5) * 10_f64.powi(self.rng.i32(-20..20)),
        };
        preferred.max(low).min(high)
    }

    /// With `ends_set` the last bit is 1, which named bits keep.
    fn bits(&mut self, len: usize, ends_set: bool, count: &Count) -> Bits {
        let octet = |index: usize| match (count, self.aim()) {
            // Unlike the terminator in its first bit, wherever it is looked for.
            (Count::Terminator(end), _) => {
                if end.get(0) {
                    0
                } else {
                    0xFF
                }
            }
            (_, Goal::Smallest) => 0,
            (_, Goal::Random(_)) => self.rng.u8(..),
            _ => 0xA1_u8.wrapping_add(index as u8),
        };
        let mut bits = Bits::new((0..len.div_ceil(8)).map(octet).collect(), len);
        if ends_set && len > 0 {
            bits.set(len - 1);
        }
        bits
    }

    fn text(&mut self, alphabet: IntSet, wanted: &Set, len: usize, prefers_wide: bool) -> Option<String> {
        let allowed = alphabet
            .intersection(&wanted.effective(Aspect::Alphabet, View::Exact).root)
            .intersection(&IntSet::between(0, 0x10_FFFF))
            .without(&IntSet::between(0xD800, 0xDFFF));
        let character = |index: usize| {
            let preferred = match self.aim() {
                _ if prefers_wide => 0x1F600,
                Goal::Random(_) => self.rng.u32(32..127),
                _ => u32::from(b'A') + (index % 26) as u32,
            };
            char::from_u32(u32::try_from(allowed.nearest(&preferred.into())?).ok()?)
        };
        (0..len).map(character).collect()
    }
}
