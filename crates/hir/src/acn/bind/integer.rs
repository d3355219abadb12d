//! INTEGER and ENUMERATED.

use super::inherit::own_layers;
use super::specs::Prop;
use super::{Binder, Subject};
use crate::acn::spec::{Argument, Key};
use crate::acn::{AsciiLength, IntegerForm, Kind, Mapping, Node, Nominal, Transform, bits_for_range};
use crate::constraint::{Aspect, Set, View};
use crate::diagnostic::listed;
use crate::eval::{Failed, Outcome, Shape};
use crate::expr::Enumerated;
use crate::{Bits, Diagnostic, Int, IntSet, Name, NameKind};

const KEYS: [Key; 4] = [Key::Encoding, Key::Size, Key::Endianness, Key::TerminationPattern];

/// The range that asn1scc gives these constraints: one with `...` counts for nothing.
pub(super) fn scc_range(written: &[Set]) -> IntSet {
    let ranges =
        written.iter().map(|set| set.effective(Aspect::Value, View::Asn1scc)).filter(|range| !range.is_extensible);
    ranges.fold(IntSet::all(), |all, range| all.intersection(&range.root))
}

fn is_natural(range: &IntSet) -> bool {
    range.min().is_some_and(|min| *min >= Int::ZERO)
}

fn machine_range(is_unsigned: bool) -> IntSet {
    if is_unsigned { IntSet::between(0, u64::MAX) } else { IntSet::between(i64::MIN, i64::MAX) }
}

impl IntegerForm {
    fn plain(range: &IntSet) -> IntegerForm {
        match (range.min(), range.max()) {
            (Some(min), Some(max)) => IntegerForm::Ranged { min: min.clone(), max: max.clone() },
            (min, _) => IntegerForm::Counted { min: min.cloned() },
        }
    }

    /// The numbers that it can carry.
    pub fn capacity(&self) -> IntSet {
        let nines = |digits: u32| Int::from(10).pow(digits as usize) - Int::ONE;
        match self {
            IntegerForm::Ranged { min, max } => IntSet::between(min.clone(), max.clone()),
            IntegerForm::Counted { min: Some(min) } => {
                IntSet::at_least(min.clone()).intersection(&machine_range(*min >= Int::ZERO))
            }
            IntegerForm::Counted { min: None } | IntegerForm::Extensible { .. } => machine_range(false),
            IntegerForm::Binary { bits, is_signed: false, .. } => IntSet::between(0, (Int::ONE << *bits as usize) - 1),
            IntegerForm::Binary { bits, .. } => {
                let half = (Int::ONE << *bits as usize) / Int::from(2);
                IntSet::between(-&half, half - 1)
            }
            IntegerForm::Bcd { digits } => {
                IntSet::between(0, nines(digits.unwrap_or(20))).intersection(&machine_range(true))
            }
            IntegerForm::Ascii { is_signed, length } => {
                let digits = if let AsciiLength::Characters(count) = length {
                    count.saturating_sub(u32::from(*is_signed))
                } else {
                    20
                };
                IntSet::between(-nines(digits), nines(digits)).intersection(&machine_range(!is_signed))
            }
        }
    }

    fn nominal(&self) -> Nominal {
        match self {
            IntegerForm::Ranged { min, max } => Nominal::exactly(bits_for_range(min, max)),
            IntegerForm::Counted { .. } => Nominal::between(8, 72),
            IntegerForm::Extensible { .. } => Nominal::between(9, 73),
            IntegerForm::Binary { bits, .. } => Nominal::exactly(*bits),
            IntegerForm::Bcd { digits: Some(digits) } => Nominal::exactly(digits * 4),
            IntegerForm::Bcd { digits: None } => Nominal::between(4, 84),
            IntegerForm::Ascii { length: AsciiLength::Characters(count), .. } => Nominal::exactly(count * 8),
            IntegerForm::Ascii { is_signed, length: AsciiLength::Terminated(end) } => {
                Nominal::between(end.len(), end.len() + if *is_signed { 168 } else { 160 })
            }
        }
    }

    /// The least `size` of this encoding that asn1scc accepts for the range, if there is one.
    pub(super) fn size_needed(&self, low: &Int, high: &Int) -> Option<u32> {
        let digits = |number: &Int| number.to_string().trim_start_matches('-').len() as u32;
        let bits = |number: &Int| bits_for_range(&Int::ZERO, number) as u32;
        let zero = Int::ZERO;
        let (below, above) = ((-low - Int::ONE).max(Int::ZERO), high.max(&zero));
        match self {
            IntegerForm::Binary { is_signed: true, .. } => Some(1 + bits(&below).max(bits(above))),
            // asn1scc leaves a character for the sign even where it sends none.
            IntegerForm::Ascii { length: AsciiLength::Characters(_), .. } => {
                Some(8 * (1 + digits(&below).max(digits(above))))
            }
            _ if *low < zero => None,
            IntegerForm::Binary { .. } => Some(bits(above)),
            _ => Some(4 * digits(above)),
        }
    }

    pub fn fixed_size(&self) -> Option<u32> {
        match self {
            IntegerForm::Binary { bits, .. } => Some(*bits),
            IntegerForm::Bcd { digits } => digits.map(|digits| digits * 4),
            IntegerForm::Ascii { length: AsciiLength::Characters(count), .. } => Some(count * 8),
            _ => None,
        }
    }
}

impl Mapping {
    /// The values whose image is among `wire`.
    fn preimage(&self, wire: &IntSet) -> IntSet {
        match self {
            Mapping::Add(step) => wire.shifted(&-step),
            Mapping::Milbus => IntSet::union_of([wire.without(&IntSet::single(0)), IntSet::single(32)]),
        }
    }
}

impl<'db> Binder<'db> {
    /// Only the constraints on the INTEGER keyword itself decide.
    pub(super) fn is_unsigned(&mut self, shape: &Shape) -> Outcome<bool> {
        Ok(is_natural(&scc_range(&self.eval.constraints(&own_layers(shape))?.written)))
    }

    pub(super) fn integer(&mut self, subject: &Subject<'_, 'db>) -> Outcome<Node> {
        self.expect_only(subject, &[KEYS.as_slice(), &[Key::MappingFunction]].concat());
        let is_unsigned = self.is_unsigned(subject.shape)?;
        let range = scc_range(subject.written);
        let machine = machine_range(is_natural(&range));
        let form = match self.explicit_form(subject, is_unsigned)? {
            Some(form) => {
                let (low, high) =
                    (range.min().or(machine.min()).ok_or(Failed)?, range.max().or(machine.max()).ok_or(Failed)?);
                if subject.specs.get(Key::MappingFunction).is_none() {
                    let noun = if range.min().is_some() && range.max().is_some() {
                        "allows values"
                    } else {
                        "has an open range, so it allows values"
                    };
                    self.check_capacity(subject, &form, low, high, noun)?;
                }
                form
            }
            None if [range.min(), range.max()].into_iter().flatten().any(|bound| !machine.contains(bound)) => {
                return self.unsupported(subject, "an INTEGER beyond 64 bits", "Narrow its range.");
            }
            None => match subject
                .written
                .iter()
                .find_map(|set| if let Set::Extensible { root, .. } = set { Some(root) } else { None })
            {
                Some(root) => IntegerForm::Extensible {
                    root: root.effective(Aspect::Value, View::Exact).root,
                    inside: Box::new(IntegerForm::plain(&scc_range(std::slice::from_ref(root)))),
                },
                None => IntegerForm::plain(&range),
            },
        };
        self.integer_node(subject, form, &subject.allowed().effective(Aspect::Value, View::Exact).written)
    }

    /// Its encoding decides its sign, and only its users are held to what it can carry.
    pub(super) fn inserted_integer(&mut self, subject: &Subject<'_, 'db>, is_bare: bool) -> Outcome<Node> {
        self.expect_only(subject, &[KEYS.as_slice(), &[Key::MappingFunction]].concat());
        let is_unsigned =
            subject.specs.get(Key::Encoding).is_some_and(|encoding| matches!(encoding.word(), "pos-int" | "BCD"));
        let form = match self.explicit_form(subject, is_unsigned)? {
            Some(form) => form,
            None if is_bare => {
                let message = format!(
                    "The inserted INTEGER `{}` needs an encoding, such as `encoding pos-int, size 8`.",
                    subject.name
                );
                return self.fail(Diagnostic::error(
                    "missing-property",
                    subject.specs.site().unwrap_or(self.own_site),
                    message,
                ));
            }
            None => IntegerForm::plain(&scc_range(subject.written)),
        };
        self.integer_node(subject, form, &IntSet::all())
    }

    fn integer_node(&mut self, subject: &Subject<'_, 'db>, form: IntegerForm, allowed: &IntSet) -> Outcome<Node> {
        let site = subject.shape.base.site();
        let (transform, mapping) = match subject.specs.get(Key::MappingFunction) {
            Some(prop) if subject.specs.get(Key::Encoding).is_none() => {
                self.ignored(prop, "without an `encoding`");
                (None, None)
            }
            Some(prop) => self.mapping(prop).map(|(transform, mapping)| (transform, Some(mapping)))?,
            None => (None, None),
        };
        let carried = mapping.as_ref().map_or_else(|| form.capacity(), |mapping| mapping.preimage(&form.capacity()));
        let values = match &transform {
            None => carried.intersection(allowed),
            Some(Transform::Ratio(ratio)) => ratio.inverse().image(&ratio.image(allowed).intersection(&carried)),
            Some(Transform::Undeclared(_)) => machine_range(is_natural(allowed)).intersection(allowed),
        };
        let nominal = form.nominal();
        Ok(Node { transform, ..Node::new(Kind::Integer { form, mapping, values }, nominal, site) })
    }

    /// The form that `encoding`, `size` and `endianness` give, if any is written.
    pub(super) fn explicit_form(
        &mut self,
        subject: &Subject<'_, 'db>,
        is_unsigned: bool,
    ) -> Outcome<Option<IntegerForm>> {
        let name = subject.name;
        let [encoding, size, endianness, terminator] = KEYS.map(|key| subject.specs.get(key));
        if let Some(terminator) = terminator.filter(|_| {
            size.is_none_or(|size| size.word() != "null-terminated")
                || encoding.is_some_and(|encoding| encoding.word() == "BCD")
        }) {
            self.ignored(terminator, "here: on a number it needs `encoding ASCII` and `size null-terminated`");
        }
        let Some(encoding) = encoding else {
            let Some(given) = size.or(endianness) else { return Ok(None) };
            let message = format!(
                "`{name}` has `{}` but no `encoding`. Add `encoding {}`.",
                given.property.key.word(),
                if is_unsigned { "pos-int" } else { "twos-complement" }
            );
            return self.fail(Diagnostic::error("missing-property", self.blame(&[size, endianness]), message));
        };
        let word = encoding.word();
        let wrong_encoding = match word {
            "pos-int" if !is_unsigned => Some(format!(
                "`{name}` is signed, and `pos-int` has no negative numbers. Use `twos-complement`, or give the INTEGER keyword itself a range from 0 up."
            )),
            "twos-complement" if is_unsigned => {
                Some(format!("`{name}` is never negative, and `twos-complement` is for signed types. Use `pos-int`."))
            }
            "pos-int" | "twos-complement" | "BCD" | "ASCII" => None,
            _ => Some(format!(
                "`encoding {word}` is for REAL. `{name}` takes `pos-int`, `twos-complement`, `BCD` or `ASCII`."
            )),
        };
        if let Some(message) = wrong_encoding {
            return self.fail(Diagnostic::error("wrong-encoding", encoding.site(), message));
        }
        let Some(size) = size else {
            return self.fail(Diagnostic::error(
                "missing-property",
                encoding.site(),
                format!("`{name}` has an `encoding` but no `size`. Add its size in bits."),
            ));
        };
        let bits = self.number(size).transpose()?;
        let is_little_endian = endianness.is_some_and(|prop| prop.word() == "little");
        let (unit, most) = match word {
            "BCD" => (4, if is_unsigned { 80 } else { 76 }),
            "ASCII" => (8, if is_unsigned { 168 } else { 160 }),
            _ => (1, 64),
        };
        let form = match (bits.as_ref().map(u32::try_from), word) {
            (Some(Ok(bits)), _) if bits <= most && bits % unit != 0 => Err(format!(
                "`size` counts bits, and a {word} digit takes {unit}, so it must be a multiple of {unit}. For {bits} digits write `size {}`.",
                bits * unit
            )),
            (Some(Ok(bits)), "BCD") if bits <= most => Ok(IntegerForm::Bcd { digits: Some(bits / 4) }),
            (Some(Ok(bits)), "ASCII") if bits <= most => {
                Ok(IntegerForm::Ascii { is_signed: !is_unsigned, length: AsciiLength::Characters(bits / 8) })
            }
            (Some(Ok(bits)), _) if bits <= most => Ok(IntegerForm::Binary {
                bits,
                is_signed: !is_unsigned,
                is_little_endian: is_little_endian && bits > 8,
            }),
            (Some(_), _) => {
                Err(format!("With `encoding {word}`, `size` is at most {most} bits, not {}.", bits.unwrap_or_default()))
            }
            (None, "BCD") if size.word() == "null-terminated" => Ok(IntegerForm::Bcd { digits: None }),
            (None, "ASCII") if size.word() == "null-terminated" => Ok(IntegerForm::Ascii {
                is_signed: !is_unsigned,
                length: AsciiLength::Terminated(self.octet_terminator(terminator)?),
            }),
            (None, _) if size.word() == "null-terminated" => {
                Err(format!("`encoding {word}` has no terminator. Give `size` in bits, or use `ASCII` or `BCD`."))
            }
            (None, _) => Err(format!(
                "The `size` of the number `{name}` is a count of bits or a constant. Only strings and lists take a field or `deduced`."
            )),
        };
        let form = form.or_else(|message| {
            self.fail(Diagnostic::error("invalid-size", self.blame(&[Some(size), Some(encoding)]), message))
        })?;
        match (&form, endianness) {
            (IntegerForm::Binary { bits: 8, .. }, Some(prop)) => self.ignored(prop, "on 8 bits"),
            (IntegerForm::Binary { bits: 16 | 32 | 64, .. }, _) => {}
            _ if is_little_endian => {
                let way_out = match &form {
                    IntegerForm::Binary { bits, .. } if bits % 8 == 0 => format!(
                        "To keep these bytes, make `{name}` an `OCTET STRING (SIZE ({}))`, or a SEQUENCE of its octets with the lowest first",
                        bits / 8
                    ),
                    _ => format!(
                        "List the parts of `{name}` as members of a SEQUENCE, in the order in which they are sent"
                    ),
                };
                let message = format!("`endianness little` needs a binary encoding of 16, 32 or 64 bits. {way_out}.");
                return self.fail(Diagnostic::error(
                    "wrong-encoding",
                    self.blame(&[endianness, Some(size), Some(encoding)]),
                    message,
                ));
            }
            _ => {}
        }
        Ok(Some(form))
    }

    /// The terminator of ASCII digits or characters.
    pub(super) fn octet_terminator(&mut self, prop: Option<Prop<'_>>) -> Outcome<Bits> {
        match prop.map(|prop| (prop, prop.argument())) {
            Some((_, Argument::Bits(bits))) if bits.len() % 8 == 0 && (8..=80).contains(&bits.len()) => {
                Ok(bits.clone())
            }
            Some((prop, Argument::Bits(bits))) => {
                let message = format!(
                    "This terminator has {} bits. After characters it must be 1 to 10 whole octets.",
                    bits.len()
                );
                self.fail(Diagnostic::error("invalid-pattern", prop.site(), message))
            }
            _ => Ok(Bits::from_bytes(vec![0])),
        }
    }

    fn check_capacity(
        &mut self,
        subject: &Subject<'_, 'db>,
        form: &IntegerForm,
        low: &Int,
        high: &Int,
        allows: &str,
    ) -> Outcome<()> {
        let Some(size) = form.fixed_size() else { return Ok(()) };
        let needed = form.size_needed(low, high);
        if needed.is_some_and(|needed| needed <= size) {
            return Ok(());
        }
        let (name, capacity) = (subject.name, form.capacity());
        let fault = match (capacity.min(), capacity.max()) {
            (_, Some(most)) if high > most => {
                format!("`{name}` {allows} up to {high}, but `size {size}` holds at most {most}.")
            }
            (Some(least), _) if low < least => {
                format!("`{name}` {allows} down to {low}, but `size {size}` holds no less than {least}.")
            }
            _ => format!("`{name}` {allows} up to {high}, and asn1scc wants room for a sign beside the digits."),
        };
        let [encoding, size_prop, ..] = KEYS.map(|key| subject.specs.get(key));
        let site = self.blame(&[size_prop, encoding]);
        let diagnostic = match needed.filter(|&needed| needed <= 64 || !matches!(form, IntegerForm::Binary { .. })) {
            Some(needed) if size_prop.is_some_and(|prop| prop.site() == site) => {
                Diagnostic::error("too-few-bits", site, format!("{fault} Use `size {needed}`."))
                    .replacement(format!("size {needed}"))
            }
            Some(needed) => Diagnostic::error("too-few-bits", site, format!("{fault} Use `size {needed}`.")),
            None => {
                Diagnostic::error("too-few-bits", site, format!("{fault} Narrow the range, or use another encoding."))
            }
        };
        self.fail(diagnostic.related(subject.shape.base.site(), "the type"))
    }

    /// An inserted field takes no item numbers.
    pub(super) fn enumerated(
        &mut self,
        subject: &Subject<'_, 'db>,
        enumerated: &Enumerated,
        takes_numbers: bool,
    ) -> Outcome<Node> {
        self.expect_only(subject, &[KEYS.as_slice(), &[Key::EncodeValues]].concat());
        let base = &subject.shape.base;
        let declared = self.eval.enum_items(base, enumerated)?;
        let encodes_values = subject.specs.get(Key::EncodeValues).is_some();
        let mut items: Vec<(Name, Int)> = declared
            .iter()
            .enumerate()
            .map(|(index, item)| (item.name.clone(), if encodes_values { item.number.clone() } else { index.into() }))
            .collect();
        for child in subject.specs.children().into_iter().filter(|_| takes_numbers) {
            let Some(index) = declared.iter().position(|item| Some(&item.name) == child.name()) else {
                let (name, names) =
                    (child.name().cloned().unwrap_or_default(), || declared.iter().map(|item| &item.name));
                let diagnostic = Diagnostic::warning(
                    "ignored-property",
                    child.site(),
                    format!("This is ignored: `{}` has no item `{name}`.", subject.name),
                );
                self.report(diagnostic.suggest(&name, names(), &format!("It has {}.", listed(names()))));
                continue;
            };
            self.eval.link(child.site(), declared[index].site, NameKind::Item);
            match child.specs.get(Key::Number).map(|prop| (prop, prop.argument())) {
                Some((prop, Argument::Number(_))) if !encodes_values => {
                    self.ignored(prop, "without `encode-values` on the type")
                }
                Some((prop, Argument::Number(code))) => {
                    items[index].1 = self.eval.within_64_bits(code.clone(), prop.site())?
                }
                Some((prop, _)) => {
                    return self.fail(Diagnostic::error(
                        "type-mismatch",
                        prop.site(),
                        "An item's code is a plain number, not a constant.",
                    ));
                }
                None => {}
            }
        }
        let codes = IntSet::union_of(items.iter().map(|(_, code)| IntSet::single(code.clone())));
        let (low, high) = codes.min().zip(codes.max()).ok_or(Failed)?;
        let form = self.explicit_form(subject, *low >= Int::ZERO)?.unwrap_or_else(|| IntegerForm::plain(&codes));
        self.check_capacity(
            subject,
            &form,
            low,
            high,
            if encodes_values { "has codes" } else { "has items numbered" },
        )?;
        let nominal = form.nominal();
        Ok(Node::new(Kind::Enumerated { form, items }, nominal, base.site()))
    }
}
