//! What PER, OER and BER lower alike.

use std::sync::Arc;

use asnlens_hir::constraint::{Aspect, Set, View};
use asnlens_hir::expr::Place;
use asnlens_hir::schema::{Containing, Kind, Member, Struct, Table, Type, TypeId, TypeUse};
use asnlens_hir::{Bits, Charset, Int, IntSet, Name, Site};
use asnlens_runtime::MAX_DECIMAL_OCTETS;
use asnlens_runtime::real::{MAX_OCTETS, Style};

use super::Planner;
use crate::Rules;
use crate::convert::{octets_per_character, parts_of};
use crate::plan::{
    Additions, Bitmap, Conversion, Count, Field, FieldRole, Label, Node, NodeId, Number, Op, Order, Part, Presence,
    Region, Sequence, Unit,
};

/// The values or sizes that can be encoded: with an extension marker, any.
pub(super) fn allowed(constraint: &Set, aspect: Aspect) -> IntSet {
    let effective = constraint.effective(aspect, View::Exact);
    if effective.is_extensible { Set::All.effective(aspect, View::Exact).root } else { effective.root }
}

pub(super) fn boolean(width: usize, otherwise: Option<bool>) -> Op {
    Op::Boolean { when_true: Bits::new(vec![0xFF], width), when_false: Bits::new(Vec::new(), width), otherwise }
}

pub(super) fn is_per(rules: Rules) -> bool {
    matches!(rules, Rules::Uper | Rules::Aper)
}

/// The rules that ENCODED BY names.
fn rules_named(arcs: &[Int]) -> Option<Rules> {
    Some(match &arcs.iter().map(|arc| u8::try_from(arc).ok()).collect::<Option<Vec<u8>>>()?[..] {
        [2, 1, 1] | [2, 1, 2, 0] => Rules::Ber,
        [2, 1, 2, 1] => Rules::Der,
        [2, 1, 3, _, 0] => Rules::Aper,
        [2, 1, 3, _, 1] => Rules::Uper,
        [2, 1, 6, _] => Rules::Oer,
        _ => return None,
    })
}

impl Planner<'_> {
    /// Fills in the nodes that [`Planner::node_of`] has handed out.
    pub(super) fn fill_pending(&mut self) {
        while let Some((id, rules, node)) = self.pending.pop() {
            let ty = self.ty(id);
            let op = self.op(&ty, rules);
            let check = Some(ty.constraint.clone()).filter(|set| !set.is_all());
            self.plan.nodes[node.0 as usize] =
                Node { is_loose: is_loose(&ty), check, relation: ty.relation.clone(), ..op.into() };
        }
    }

    pub(super) fn ty(&self, id: TypeId) -> Arc<Type> {
        self.schemas.schema()[id].clone()
    }

    /// The node is filled in later, from the work list, which is how a recursive type ends.
    pub(super) fn node_of(&mut self, ty: &TypeUse, rules: Rules) -> NodeId {
        let body = self.bodies.get(&(ty.id, rules)).copied().unwrap_or_else(|| {
            let node = self.push(Op::Constant { bits: Bits::default(), is_verified: true });
            self.bodies.insert((ty.id, rules), node);
            self.pending.push((ty.id, rules, node));
            node
        });
        if matches!(rules, Rules::Ber | Rules::Der) { self.tagged(ty, body, rules) } else { body }
    }

    pub(super) fn part(&mut self, name: &Name, site: Site, ty: &TypeUse, rules: Rules) -> Part {
        let type_name =
            ty.name.clone().unwrap_or_else(|| Name::new_static(self.schemas.schema()[ty.id].kind.keyword()));
        Part {
            node: self.node_of(ty, rules),
            label: self.label(Label { name: name.clone(), type_name, asn1: Some(site), acn: None }),
        }
    }

    pub(super) fn member(&mut self, member: &Member, rules: Rules) -> Part {
        self.part(&member.name, member.site, &member.ty, rules)
    }

    pub(super) fn field(&mut self, member: &Member, presence: Presence, rules: Rules) -> Field {
        let (default, default_spellings) = (member.default.clone(), member.default_spellings.clone());
        Field { default, default_spellings, ..Field::new(self.member(member, rules), presence) }
    }

    pub(super) fn element(&mut self, element: &TypeUse, is_sorted: bool, rules: Rules) -> Unit {
        Unit::Element { part: self.part(&Name::default(), self.ty(element.id).site, element, rules), is_sorted }
    }

    /// A part that the schema has no name for.
    pub(super) fn made_up(&mut self, name: &'static str, type_name: &'static str, op: Op) -> Part {
        let label =
            Label { name: Name::new_static(name), type_name: Name::new_static(type_name), asn1: None, acn: None };
        Part { node: self.push(op), label: self.label(label) }
    }

    fn op(&mut self, ty: &Type, rules: Rules) -> Op {
        match &ty.kind {
            Kind::Invalid(reason) => self.fatal(reason.clone()),
            Kind::Null => Op::Constant { bits: Bits::default(), is_verified: true },
            Kind::Real => self.real(&ty.constraint, rules),
            &Kind::Oid { relative } => self.as_octets(
                Conversion::Oid { relative, is_bounded: false },
                self.any_count(rules),
                IntSet::at_least(1),
            ),
            Kind::Containing(containing) => self.containing(ty, containing, rules),
            Kind::Open(table) => {
                let raw = self.raw(rules);
                self.open_type(table.as_ref(), raw, rules)
            }
            _ => match rules {
                Rules::Uper | Rules::Aper => self.per(ty, rules),
                Rules::Oer => self.oer(ty),
                _ => self.ber(ty, rules),
            },
        }
    }

    fn real(&mut self, constraint: &Set, rules: Rules) -> Op {
        if let Some(bits) = super::oer::float_bits(constraint).filter(|_| rules == Rules::Oer) {
            return Op::Float { bits, is_little_endian: false };
        }
        let is_canonical = rules == Rules::Der;
        let (conversion, most) = if constraint.real_part("base") == IntSet::single(10) {
            (Conversion::Decimal { is_canonical }, MAX_DECIMAL_OCTETS)
        } else {
            (Conversion::Real { style: Style::Canonical, is_canonical }, MAX_OCTETS)
        };
        self.as_octets(conversion, self.any_count(rules), IntSet::between(0, most))
    }

    fn open_type(&mut self, table: Option<&Table<(Name, TypeUse)>>, raw: NodeId, rules: Rules) -> Op {
        let mut planned = |(label, content): &(Name, TypeUse)| {
            let content = self.node_of(content, rules);
            (label.clone(), self.open(content, rules))
        };
        Op::Open { table: table.map(|table| table.map(&mut planned)), raw }
    }

    /// The count of octets that no constraint is known for.
    pub(super) fn any_count(&self, rules: Rules) -> Count {
        match rules {
            Rules::Uper | Rules::Aper => Count::Fragmented { is_aligned: rules == Rules::Aper },
            Rules::Oer => Count::prefix(Number::short_or_long(false)),
            _ => Count::Rest { least_item: 8 },
        }
    }

    pub(super) fn as_octets(&mut self, conversion: Conversion, count: Count, counts: IntSet) -> Op {
        Op::Converted { conversion, inner: self.push(Op::Items { unit: Unit::Octet, count, counts }) }
    }

    /// Text as the octets that BER gives it.
    pub(super) fn text_as_octets(&mut self, ty: &Type, charset: Charset, count: Count, rules: Rules) -> Op {
        let sizes = allowed(&ty.constraint, Aspect::Size);
        let counts = match octets_per_character(charset) {
            Some(width) => sizes.scaled(width),
            None => {
                let alphabet = ty.constraint.effective(Aspect::Alphabet, View::Exact).root;
                let width = |code: Option<&Int>| {
                    code.and_then(|code| char::from_u32(u32::try_from(code).ok()?))
                        .map_or(4, |found| found.len_utf8() as u32)
                };
                IntSet::union_of([sizes.scaled(width(alphabet.min())), sizes.scaled(width(alphabet.max()))]).hull()
            }
        };
        let octets = self.as_octets(Conversion::Text(charset), count, counts.intersection(&time_sizes(charset, rules)));
        self.as_time(charset, octets, rules)
    }

    /// Holds the text of a time type to its form.
    pub(super) fn as_time(&mut self, charset: Charset, text: Op, rules: Rules) -> Op {
        let conversion = match charset {
            Charset::UtcTime | Charset::GeneralizedTime => {
                Conversion::Time { charset, is_canonical: rules == Rules::Der }
            }
            Charset::Date | Charset::TimeOfDay | Charset::DateTime | Charset::Duration => {
                Conversion::CompactTime(charset)
            }
            _ => return text,
        };
        Op::Converted { conversion, inner: self.push(text) }
    }

    /// A DATE, TIME-OF-DAY or DATE-TIME as a sequence of numbers.
    pub(super) fn time_parts(&mut self, charset: Charset, year: Op, rules: Rules) -> Op {
        let parts = parts_of(charset);
        if parts.clone().next().is_none() {
            let reason = format!("{} is not supported under `{rules}`", charset.keyword());
            return Op::Unavailable { reason, is_fatal: false };
        }
        let fields = parts.clone().map(|(name, (low, high))| {
            let number = if is_per(rules) { Number::ranged(&low.into(), &high.into()) } else { Number::unsigned(8, 0) };
            let op = if name == "year" {
                year.clone()
            } else {
                Op::Integer { number, mapping: None, values: IntSet::between(low, high) }
            };
            Field::new(self.made_up(name, "INTEGER", op), Presence::Always)
        });
        let sequence = Sequence::new(fields.collect(), parts.map(|(name, _)| Name::new_static(name)).collect());
        Op::Converted {
            conversion: Conversion::TimeParts { charset, has_year_ranges: is_per(rules) },
            inner: self.push(Op::Sequence(sequence)),
        }
    }

    /// A BIT STRING as octets; unless its size is `fixed`, after the count of its unused bits.
    pub(super) fn bits_as_octets(&mut self, ty: &Type, trims: bool, fixed: Option<usize>, rules: Rules) -> Op {
        let sizes = allowed(&ty.constraint, Aspect::Size);
        let least = if trims { Int::ZERO } else { sizes.min().cloned().unwrap_or_default() };
        let octets = |bits: &Int| (bits + 7) / 8 + u8::from(fixed.is_none());
        let counts =
            sizes.max().map_or(IntSet::at_least(octets(&least)), |most| IntSet::between(octets(&least), octets(most)));
        let count = fixed.map_or(self.any_count(rules), |bits| Count::fixed(bits.div_ceil(8)));
        let has_names = matches!(&ty.kind, Kind::BitString { named } if !named.is_empty());
        let conversion = Conversion::Bits {
            fixed,
            trims,
            sizes: has_names.then_some(sizes),
            has_fixed_size: ty.fixed_size().is_some(),
            is_canonical: rules == Rules::Der,
        };
        self.as_octets(conversion, count, counts)
    }

    /// An encoding of a type that is not known.
    pub(super) fn raw(&mut self, rules: Rules) -> NodeId {
        match rules {
            Rules::Ber | Rules::Der => self.push(Op::AnyTagged { is_canonical: rules == Rules::Der }),
            _ => self.push(Op::Items {
                unit: Unit::Octet,
                count: self.any_count(rules),
                counts: IntSet::at_least(u8::from(is_per(rules))),
            }),
        }
    }

    /// An encoding that a decoder can pass over without knowing its type.
    pub(super) fn open(&mut self, content: NodeId, rules: Rules) -> NodeId {
        if matches!(rules, Rules::Ber | Rules::Der) {
            return content;
        }
        let least_bits = if is_per(rules) { 8 } else { 0 }.into();
        self.push(Op::Region(Region {
            content,
            count: self.any_count(rules),
            unit: 8,
            pads_to: 8,
            least_bits,
            counts: IntSet::naturals(),
            is_containing: false,
            plain: None,
            refuses_spare: false,
        }))
    }

    fn containing(&mut self, ty: &Type, containing: &Containing, rules: Rules) -> Op {
        let declared = containing.declared;
        if declared.is_some_and(|it| it.is_in_open_type) && matches!(rules, Rules::Ber | Rules::Der) {
            return self.in_place_of_any(containing, rules);
        }
        let kind = if containing.is_bit_string { Kind::BitString { named: Vec::new() } } else { Kind::OctetString };
        let plain = self.op(&Type { kind, ..ty.clone() }, rules);
        let unnamed = declared.and_then(|it| it.rules).unwrap_or(rules);
        let Some(inner_rules) = containing.encoded_by.as_deref().map_or(Some(unnamed), rules_named) else {
            return plain;
        };
        let (inner, has_tags) = (self.ty(containing.content.id), matches!(inner_rules, Rules::Ber | Rules::Der));
        let mut content = match &inner.kind {
            // The string bounds the contents of an unknown type, which need not even be ASN.1: think of a signature.
            Kind::Open(table) if has_tags && containing.content.tags.is_empty() => {
                let (count, counts) = (Count::Rest { least_item: 8 }, IntSet::naturals());
                let raw = self.push(Op::Items { unit: Unit::Octet, count, counts });
                let open = self.open_type(table.as_ref(), raw, inner_rules);
                self.push(Node { is_loose: is_loose(&inner), ..open.into() })
            }
            _ => self.content(containing, inner_rules),
        };
        let unit = if containing.is_bit_string && is_per(rules) { 1 } else { 8 };
        // Of the standard rules, only unaligned PER leaves the content of a BIT STRING unpadded (X.691 11.1.3).
        let pads_to = if matches!(inner_rules, Rules::Uper | Rules::Acn) { unit } else { 8 };
        let mut least_bits = if is_per(inner_rules) { pads_to } else { 0 };
        let mut counts = allowed(&ty.constraint, Aspect::Size);
        if declared.is_some() {
            // A string of a fixed size is filled up after its content.
            least_bits = least_bits.max(counts.min().and_then(|min| usize::try_from(min * unit).ok()).unwrap_or(0));
        }
        let count = match rules {
            Rules::Uper | Rules::Aper => self.per_string_count(&ty.constraint, unit, rules),
            Rules::Oer if !containing.is_bit_string => self.oer_count(ty, 1),
            _ => self.any_count(rules),
        };
        if containing.is_bit_string && !is_per(rules) {
            content = self.push(Op::ZeroOctet { inner: content });
            (least_bits, counts) = (least_bits + 8, IntSet::naturals());
        }
        Op::Region(Region {
            content,
            count,
            unit,
            pads_to,
            least_bits: least_bits.into(),
            counts,
            is_containing: true,
            plain: Some(self.push(plain)),
            refuses_spare: inner_rules == Rules::Der || (!has_tags && matches!(inner.kind, Kind::Open(_))),
        })
    }

    /// A SEQUENCE or SET with presence bits, and a bitmap of additions: PER and OER.
    pub(super) fn flagged_sequence(&mut self, structure: &Struct, bitmap: Bitmap, rules: Rules) -> Op {
        let in_root = structure.members.iter().filter(|member| member.place.is_root());
        let is_set = structure.kind == asnlens_hir::expr::StructKind::Set;
        let root: Vec<&Member> = if is_set { self.by_tag(in_root) } else { in_root.collect() };
        let added: Vec<&Member> = structure.members.iter().filter(|member| !member.place.is_root()).collect();
        let names: Vec<Name> = structure.members.iter().map(|member| member.name.clone()).collect();
        let order = if root.iter().chain(&added).map(|member| &member.name).eq(&names) {
            Order::Declared
        } else {
            Order::Permuted
        };
        let mut sequence = Sequence { members: names, order, ..self.flagged_members(&root, rules) };
        if structure.is_extensible {
            let additions = added.chunk_by(|a, b| a.place == b.place && a.place != Place::Addition);
            let fields = additions.map(|members| self.addition(members, rules)).collect();
            sequence.additions = Some(Additions::Bitmap { bitmap, fields, raw: self.raw(rules) });
        }
        Op::Sequence(sequence)
    }

    fn flagged_members(&mut self, members: &[&Member], rules: Rules) -> Sequence {
        let fields = members.iter().map(|member| {
            self.field(member, if member.may_be_absent() { Presence::Bit } else { Presence::Always }, rules)
        });
        Sequence {
            pads_preamble: rules == Rules::Oer,
            ..Sequence::new(fields.collect(), members.iter().map(|member| member.name.clone()).collect())
        }
    }

    fn addition(&mut self, members: &[&Member], rules: Rules) -> Field {
        let mut field = match members {
            [only] if only.place == Place::Addition => self.field(only, Presence::Bit, rules),
            _ => {
                let group = Sequence { is_group: true, ..self.flagged_members(members, rules) };
                Field {
                    role: FieldRole::Group,
                    ..Field::new(self.made_up("[[ ]]", "version brackets", Op::Sequence(group)), Presence::Bit)
                }
            }
        };
        field.part.node = self.open(field.part.node, rules);
        field
    }
}

/// The lengths that the text of a time type can have on the wire.
pub(super) fn time_sizes(charset: Charset, rules: Rules) -> IntSet {
    match (charset, rules == Rules::Der) {
        (Charset::UtcTime, true) => IntSet::single(13),
        (Charset::UtcTime, false) => IntSet::between(11, 17),
        (Charset::GeneralizedTime, is_der) => IntSet::at_least(if is_der { 15 } else { 10 }),
        (Charset::Date, _) => IntSet::single(8),
        (Charset::TimeOfDay, _) => IntSet::single(6),
        (Charset::DateTime, _) => IntSet::single(14),
        (Charset::Duration, _) => IntSet::at_least(2),
        _ => IntSet::naturals(),
    }
}

/// Whether the constraint rules out more than the plan's ranges show.
fn is_loose(ty: &Type) -> bool {
    let is_presence_only =
        |set: &Set| matches!(set, Set::Components(all) if all.iter().all(|component| component.set.is_all()));
    let is_shown = |set: &&Set| match &ty.kind {
        Kind::Null | Kind::Boolean | Kind::Integer { .. } | Kind::Enumerated(_) => true,
        Kind::Struct(_) => is_presence_only(set),
        Kind::Text(charset) if charset.is_time() => false,
        Kind::Containing(_) => false,
        Kind::Real if matches!(set, Set::RealParts(_)) => super::oer::float_bits(set).is_some(),
        _ => set.is_only_about(Aspect::Size) || matches!(set, Set::From(_)),
    };
    !ty.constraint.conjuncts().iter().all(is_shown)
        || ty.relation.as_ref().is_some_and(|table| !table.is_extensible)
        || matches!(&ty.kind, Kind::Open(Some(table)) if !table.is_extensible)
}
