//! Strings, lists and CONTAINING: whatever has a count.

use super::inherit::Use;
use super::paths::Frame;
use super::scalars::pattern;
use super::specs::{Prop, Source, Specs};
use super::{Binder, Subject};
use crate::acn::spec::{Argument, Key, Path};
use crate::acn::{Kind, Node, Nominal, Size, SlotId, SlotKind, Unit, bits_for_range};
use crate::constraint::{Aspect, Set, View};
use crate::eval::{Failed, Outcome};
use crate::expr::ExprKind;
use crate::{Charset, Diagnostic, Int, IntSet, Term};

/// From this maximum on, a string of character indexes is sent in fragments.
const FRAGMENTED_FROM: u32 = 65536;

/// The closed range of counts that asn1scc sees in these constraints.
fn count_range<'a>(sets: impl IntoIterator<Item = &'a Set>) -> Option<(Int, Int)> {
    let ranges =
        sets.into_iter().map(|set| set.effective(Aspect::Size, View::Asn1scc)).filter(|range| !range.is_extensible);
    let range = ranges.fold(IntSet::naturals(), |all, range| all.intersection(&range.root));
    Some((range.min()?.clone(), range.max()?.clone()))
}

fn nominal(size: &Size, (min, max): &(Int, Int), item: &Nominal) -> Nominal {
    let items = Nominal::between(min * &item.min, max * &item.max);
    match size {
        Size::Ranged { .. } => {
            Nominal::between(min * &item.max, items.max).plus(&Nominal::exactly(bits_for_range(min, max)))
        }
        Size::Fragmented => items.plus(&Nominal::between(bits_for_range(min, max), (max / FRAGMENTED_FROM + 3) * 8)),
        Size::Terminated(end) => items.plus(&Nominal::exactly(end.len())),
        Size::Field(_) | Size::Deduced { .. } => items,
    }
}

impl<'db> Binder<'db> {
    fn unbounded(&mut self, subject: &Subject<'_, 'db>) -> Outcome<Node> {
        let what =
            format!("{} without an upper bound on its size, or with `...` in it", subject.shape.kind().keyword());
        self.unsupported(subject, &what, "Give it one, as in `(SIZE (0..255))`.")
    }

    fn items_node(&self, subject: &Subject<'_, 'db>, unit: Unit, size: Size, nominal: Nominal) -> Node {
        let open_end = subject.specs.get(Key::Size).filter(|_| matches!(size, Size::Deduced { .. })).map(Prop::site);
        let counts = subject.allowed().effective(Aspect::Size, View::Exact).written;
        Node { open_end, ..Node::new(Kind::Items { unit, size, counts }, nominal, subject.shape.base.site()) }
    }

    pub(super) fn items(&mut self, subject: &Subject<'_, 'db>) -> Outcome<Node> {
        self.expect_only(subject, &[Key::Size, Key::TerminationPattern]);
        let Some(range) = count_range(subject.written.iter().chain(subject.within)) else {
            return self.unbounded(subject);
        };
        // The count's field is resolved first, so that a path cannot reach into the elements.
        let size = self.size(subject, &range);
        let (unit, item) = match subject.shape.kind() {
            ExprKind::BitString(_) => {
                let has_fixed_size = Set::Intersection(subject.written.to_vec()).fixed_size().is_some();
                (Unit::Bit { has_fixed_size }, Nominal::exactly(1))
            }
            ExprKind::List { element, .. } => {
                let element = self.element(subject, &subject.shape.base.with(element))?;
                let item = element.nominal_size();
                (Unit::Element(Box::new(element)), item)
            }
            _ => (Unit::Octet, Nominal::exactly(8)),
        };
        let mut size = size?;
        if let Size::Deduced { least_item } = &mut size {
            *least_item = item.min.clone();
            if item.min < Int::from(8) && !matches!(&unit, Unit::Element(element) if !element.is_whole()) {
                let what = if matches!(unit, Unit::Bit { .. }) {
                    "a bit".to_owned()
                } else {
                    format!("an element of {}", crate::diagnostic::counted(&item.min, "bit"))
                };
                let message = format!(
                    "`size deduced` cannot tell {what} from the padding of the last byte. Each item of `{}` needs at least 8 bits.",
                    subject.name
                );
                return self.fail(Diagnostic::error(
                    "invalid-deduced",
                    self.blame(&[subject.specs.get(Key::Size)]),
                    message,
                ));
            }
        }
        let nominal = nominal(&size, &range, &item);
        Ok(self.items_node(subject, unit, size, nominal))
    }

    fn element(&mut self, subject: &Subject<'_, 'db>, ty: &Term) -> Outcome<Node> {
        let children = subject.specs.children();
        if let Some(second) = children.get(1) {
            let message = format!(
                "`{}` is a list, so its braces hold one child, for the element. Remove the others.",
                subject.name
            );
            return self.fail(Diagnostic::error("unknown-child", second.site(), message));
        }
        let each = |set: &Set| if let Set::Each(element) = set { Some((**element).clone()) } else { None };
        let usage = Use {
            name: format!("{}[]", subject.name).into(),
            specs: children.first().map(|child| child.specs.clone()).unwrap_or_default(),
            args: children.first().map(|child| (child.item, &child.child.args[..])),
            within: subject.written.iter().chain(subject.within).filter_map(each).collect(),
        };
        if let Some(prop) = usage.specs.get(Key::PresentWhen) {
            self.ignored(prop, "on the element of a list");
        }
        self.frames.push(Frame::List(self.slots.len()));
        let element = self.bind(ty, usage);
        self.frames.pop();
        self.check_closed(&element, "the element of a list")?;
        Ok(element)
    }

    /// A part that takes all the room that is left can only stand where it is sure to be last.
    pub(super) fn check_closed(&mut self, node: &Node, place: &str) -> Outcome<()> {
        let Some(deduced) = node.open_end else { return Ok(()) };
        let message = format!(
            "`size deduced` takes all the room that is left, so it cannot stand in {place}. Wrap it in OCTET STRING (CONTAINING ...), or give it a count."
        );
        let site = node.acn.into_iter().chain([node.asn1]).find(|&site| self.is_own(site)).unwrap_or(deduced);
        self.fail(Diagnostic::error("invalid-deduced", site, message).related(deduced, "the deduced size"))
    }

    pub(super) fn text(&mut self, subject: &Subject<'_, 'db>, charset: Charset) -> Outcome<Node> {
        self.expect_only(subject, &[Key::Encoding, Key::Size, Key::TerminationPattern]);
        let [encoding, size_prop, terminator] =
            [Key::Encoding, Key::Size, Key::TerminationPattern].map(|key| subject.specs.get(key));
        let name = subject.name;
        if let Some(prop) = encoding.filter(|prop| prop.word() != "ASCII") {
            let message = format!("`{name}` is a string, whose only `encoding` is `ASCII`.");
            return self.fail(Diagnostic::error("wrong-encoding", prop.site(), message).replacement("encoding ASCII"));
        }
        let is_ascii = encoding.is_some();
        let (Some(own_range), Some(range)) =
            (count_range(subject.written), count_range(subject.written.iter().chain(subject.within)))
        else {
            return self.unbounded(subject);
        };
        let own = Set::Intersection(subject.written.to_vec());
        let alphabet = own.effective(Aspect::Alphabet, View::Asn1scc).root.intersection(&charset.alphabet());
        if let Some(prop) = size_prop.filter(|prop| !is_ascii && matches!(prop.word(), "null-terminated" | "deduced")) {
            let message =
                format!("`size {}` needs characters of 8 bits. Add `encoding ASCII` to `{name}`.", prop.word());
            return self.fail(Diagnostic::error("missing-property", prop.site(), message));
        }
        let size = match size_prop {
            Some(prop) if prop.word() == "null-terminated" => {
                let end = self.octet_terminator(terminator)?;
                let allowed = own.effective(Aspect::Alphabet, View::Exact).root;
                if let Some(&clash) = end.bytes().iter().find(|&&octet| octet != 0 && allowed.contains(&octet.into())) {
                    let message = format!(
                        "The terminator holds {}, which `{name}` may contain. Exclude it with a FROM constraint, or choose another.",
                        IntSet::single(clash).as_alphabet()
                    );
                    return self.fail(
                        Diagnostic::error("invalid-pattern", self.blame(&[terminator, size_prop]), message)
                            .related(subject.shape.base.site(), "the type"),
                    );
                }
                Size::Terminated(end)
            }
            _ => self.size(subject, &range)?,
        };
        let letters: Int =
            alphabet.ranges().iter().filter_map(|(low, high)| Some(high.finite()? - low.finite()? + 1)).sum();
        let item = Nominal::exactly(if is_ascii { 8 } else { bits_for_range(&Int::ONE, &letters.max(Int::ONE)) });
        let is_plain = !is_ascii && matches!(size, Size::Ranged { .. });
        let nominal = nominal(
            if is_plain && range.1 >= Int::from(FRAGMENTED_FROM) { &Size::Fragmented } else { &size },
            &range,
            &item,
        );
        // Without `encoding ASCII`, constraints from outside do not narrow the count.
        let size = match (is_plain, own_range) {
            (true, (_, max)) if max >= Int::from(FRAGMENTED_FROM) => Size::Fragmented,
            (true, (min, max)) => Size::Ranged { min, max },
            (false, _) => size,
        };
        Ok(self.items_node(subject, Unit::Character { alphabet, is_ascii, charset }, size, nominal))
    }

    fn size(&mut self, subject: &Subject<'_, 'db>, range @ (min, max): &(Int, Int)) -> Outcome<Size> {
        let (name, terminator) = (subject.name, subject.specs.get(Key::TerminationPattern));
        let size = subject.specs.get(Key::Size);
        if let Some(terminator) =
            terminator.filter(|_| size.is_none_or(|size| !matches!(size.word(), "null-terminated" | "deduced")))
        {
            self.ignored(terminator, "without `size null-terminated`");
        }
        let ranged = Size::Ranged { min: min.clone(), max: max.clone() };
        let Some(size) = size else { return Ok(ranged) };
        let (code, message) = match (self.number(size).transpose()?, size.argument()) {
            (Some(count), _) if count == *min && count == *max => return Ok(ranged),
            (Some(count), _) if min == max => (
                "invalid-size",
                format!(
                    "`{name}` always has {min} items, not {count}. On a string or a list, `size` counts items, not bits."
                ),
            ),
            (Some(count), _) => (
                "invalid-size",
                format!(
                    "`size {count}` needs `SIZE ({count})`, but `{name}` has {min} to {max} items. Remove it, or name a field that holds the count."
                ),
            ),
            (None, Argument::Path(path)) => return self.count_field(size, path, range, name).map(Size::Field),
            _ if size.word() == "null-terminated" => match pattern(terminator).filter(|end| !end.is_empty()) {
                Some(end) => return Ok(Size::Terminated(end)),
                None => (
                    "missing-property",
                    format!(
                        "Only character strings have a default terminator. Give `{name}` one, as in `termination-pattern '00'H`."
                    ),
                ),
            },
            _ if terminator.is_some() => (
                "invalid-deduced",
                "`size deduced` has no terminator. Remove `termination-pattern`, or write `size null-terminated`."
                    .to_owned(),
            ),
            _ if min == max => (
                "invalid-deduced",
                format!("`{name}` always has {min} items, so there is nothing to deduce. Remove `size deduced`."),
            ),
            _ => return Ok(Size::Deduced { least_item: 8.into() }),
        };
        self.fail(Diagnostic::error(code, self.blame(&[Some(size), terminator]), message))
    }

    fn count_field(&mut self, size: Prop<'_>, path: &Path, (min, max): &(Int, Int), name: &str) -> Outcome<SlotId> {
        let slot = self.determinant(size.item, path, &SlotKind::Integer(IntSet::default()), "`size`")?;
        let declared_size =
            self.inserted_form(slot).and_then(|form| Some((form.fixed_size()?, form.size_needed(min, max))));
        if let Some((bits, needed)) = declared_size.filter(|(bits, needed)| needed.is_none_or(|needed| needed > *bits))
        {
            let field = &self.slots[slot];
            let holds = field
                .capacity
                .max()
                .filter(|&most| most < max)
                .map_or("leaves asn1scc no room for a sign".to_owned(), |most| format!("holds at most {most}"));
            let message = format!(
                "`{name}` can count up to {max}, but `{}` with `size {bits}` {holds}. Give it `size {}`.",
                field.name,
                needed.unwrap_or(64)
            );
            let diagnostic =
                Diagnostic::error("too-few-bits", path.span.of(size.item), message).related(field.site, "the field");
            return self.fail(diagnostic);
        }
        self.add_users(slot, 1, &IntSet::between(min.clone(), max.clone()), Some(size.site()));
        Ok(slot)
    }

    pub(super) fn containing(&mut self, subject: &Subject<'_, 'db>, ty: &Term) -> Outcome<Node> {
        let is_bit_string = matches!(subject.shape.kind(), ExprKind::BitString(_));
        let size_prop = subject.specs.get(Key::Size);
        if let Some(prop) = size_prop.filter(|prop| !prop.word().is_empty()) {
            let message = format!(
                "`{}` contains another type, so its length comes before it or from a field. It cannot be `{}`.",
                subject.name,
                prop.word()
            );
            return self.fail(Diagnostic::error("invalid-size", prop.site(), message));
        }
        let has_field = size_prop
            .is_some_and(|prop| matches!(prop.argument(), Argument::Path(path) if path.as_constant().is_none()));
        let inline = Specs {
            sources: subject.specs.sources.iter().map(|source| Source { without_size: true, ..*source }).collect(),
            from_children: 0,
        };
        let overrides = inline.overrides();
        let mut content = self.bind(ty, Use { name: subject.name.into(), specs: inline, ..Use::default() });
        let (bits, unit) = (content.nominal_size(), if is_bit_string { 1 } else { 8 });
        if overrides && (is_bit_string || !has_field) {
            let message = "asn1scc applies this to the contained type only in an OCTET STRING with `size field`. Put it in the contained type's own entry.";
            self.report(Diagnostic::warning(
                "ignored-property",
                subject.specs.site().unwrap_or(self.own_site),
                message,
            ));
            content = self.bind(ty, Use { name: subject.name.into(), ..Use::default() });
        }
        if !content.is_whole() {
            // The field has a user all the same, but nothing is known of the lengths that it must hold.
            if let Some((prop, Argument::Path(path))) = size_prop.filter(|_| has_field).map(|it| (it, it.argument()))
                && let Ok(slot) = self.determinant(prop.item, path, &SlotKind::Integer(IntSet::default()), "`size`")
            {
                self.add_users(slot, 1, &IntSet::default(), None);
            }
            return Ok(Node { open_end: None, align: None, ..content });
        }
        let range = ((&bits.min + unit - 1) / unit, (&bits.max + unit - 1) / unit);
        let size = self.size(subject, &range).map_err(|_| Failed)?;
        let nominal = nominal(&size, &range, &Nominal::exactly(unit));
        if !is_bit_string && has_field {
            take_count_from_region(&mut content);
        }
        Ok(Node::new(
            Kind::Containing { content: Box::new(content), is_bit_string, size },
            nominal,
            subject.shape.base.site(),
        ))
    }
}

/// asn1scc lets `size field` reach a contained string as well, which then has no count of its own.
fn take_count_from_region(content: &mut Node) {
    let mut inner = &*content;
    while let Kind::Call { routine, .. } = &inner.kind {
        inner = &routine.body;
    }
    if let Kind::Items { unit: unit @ (Unit::Octet | Unit::Character { is_ascii: true, .. }), counts, .. } = &inner.kind
    {
        let kind =
            Kind::Items { unit: unit.clone(), size: Size::Deduced { least_item: 8.into() }, counts: counts.clone() };
        *content = Node { kind, constraint: inner.constraint.clone(), ..content.clone() };
    }
}
