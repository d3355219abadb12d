//! ACN. `hir` has already merged the entries and resolved the paths.

use asnlens_hir::acn::{self, IntegerForm, Kind, RealForm, Routine, Size};
use asnlens_hir::constraint::{Extensions, Set};
use asnlens_hir::limits::with_stack;
use asnlens_hir::schema::TypeId;
use asnlens_hir::{Bits, Int, IntSet, Name, Site};
use asnlens_runtime::real::Style;

use super::{Planner, Undeclared, code_ranges, index_width};
use crate::fill::undeclared_mapping;
use crate::plan::{
    Alternative, Choice, Conversion, Count, Field, FieldRole, Label, Node, NodeId, Number, Op, Order, Part, Presence,
    Region, Scale, Selector, Sequence, Transform, Unit,
};

fn number(form: &IntegerForm) -> Number {
    let counted = |min| Number::counted(Number::unsigned(8, 0), min);
    match form {
        IntegerForm::Ranged { min, max } => Number::ranged(min, max),
        IntegerForm::Counted { min } => counted(min.as_ref()),
        IntegerForm::Extensible { root, inside } => Number::extensible(root.clone(), number(inside), counted(None)),
        &IntegerForm::Binary { bits, is_signed, is_little_endian } => {
            Number::Binary { bits: bits as usize, offset: Int::ZERO, is_signed, is_little_endian }
        }
        IntegerForm::Bcd { digits } => Number::Bcd { digits: *digits },
        IntegerForm::Ascii { is_signed, length } => Number::Ascii { is_signed: *is_signed, length: length.clone() },
    }
}

fn count(size: &Size) -> Count {
    match size {
        Size::Ranged { min, max } => Count::prefix(Number::ranged(min, max)),
        Size::Fragmented => Count::Fragmented { is_aligned: false },
        Size::Field(slot) => Count::Field(*slot),
        Size::Terminated(end) => Count::Terminator(end.clone()),
        Size::Deduced { least_item } => Count::Rest { least_item: saturated(least_item) },
    }
}

fn saturated(bits: &Int) -> usize {
    usize::try_from(bits).unwrap_or(usize::MAX)
}

/// With one pattern, the other value is written as its complement, and anything else reads as that value.
fn boolean(when_true: Option<&Bits>, when_false: Option<&Bits>) -> Op {
    let complement = |bits: &Bits| bits.iter().map(|bit| !bit).collect();
    let one: Bits = [true].into_iter().collect();
    match (when_true, when_false) {
        (Some(yes), Some(no)) => Op::Boolean { when_true: yes.clone(), when_false: no.clone(), otherwise: None },
        (None, Some(no)) => Op::Boolean { when_true: complement(no), when_false: no.clone(), otherwise: Some(true) },
        (yes, None) => {
            let yes = yes.unwrap_or(&one);
            Op::Boolean { when_true: yes.clone(), when_false: complement(yes), otherwise: Some(false) }
        }
    }
}

fn keyword(kind: &Kind) -> &'static str {
    match kind {
        Kind::Null { .. } => "NULL",
        Kind::Boolean { .. } => "BOOLEAN",
        Kind::Integer { .. } => "INTEGER",
        Kind::Enumerated { .. } => "ENUMERATED",
        Kind::Real(_) => "REAL",
        Kind::Oid { relative: false } => "OBJECT IDENTIFIER",
        Kind::Oid { relative: true } => "RELATIVE-OID",
        Kind::Items { unit: acn::Unit::Bit { .. }, .. } | Kind::Containing { is_bit_string: true, .. } => "BIT STRING",
        Kind::Items { unit: acn::Unit::Octet, .. } | Kind::Containing { .. } => "OCTET STRING",
        Kind::Items { unit: acn::Unit::Character { charset, .. }, .. } => charset.keyword(),
        Kind::Items { .. } => "SEQUENCE OF",
        Kind::Sequence(_) => "SEQUENCE",
        Kind::Choice(_) => "CHOICE",
        Kind::Call { .. } | Kind::Unavailable(_) => "",
    }
}

impl Planner<'_> {
    pub(super) fn acn_root(&mut self, routine: &Routine, ty: TypeId) -> NodeId {
        let outer = std::mem::replace(&mut self.acn_type, self.has_declared_contents.then_some(ty));
        let call = Op::Call { body: self.acn_routine(routine), slots: routine.slots.len(), args: Vec::new() };
        self.acn_type = outer;
        let call = self.push(call);
        self.acn_aligned(routine.body.align, call)
    }

    /// Without its alignment, which each use of it can override.
    fn acn_routine(&mut self, routine: &Routine) -> NodeId {
        if let Some(&known) = self.routines.get(&(routine.item, self.acn_type)) {
            return known;
        }
        let body = self.acn_body(&routine.body, routine);
        self.routines.insert((routine.item, self.acn_type), body);
        body
    }

    fn acn_aligned(&mut self, align: Option<u32>, inner: NodeId) -> NodeId {
        let Some(to) = align.map(|to| to as usize) else { return inner };
        self.aligns_to(to);
        self.push(Op::Align { to, inner })
    }

    /// `name` is empty for an element or a content.
    fn acn_node(&mut self, name: &str, node: &acn::Node, routine: &Routine) -> NodeId {
        let own_type = self.acn_part_type(name);
        let outer = std::mem::replace(&mut self.acn_type, own_type);
        let body = self.acn_body(node, routine);
        self.acn_type = outer;
        self.acn_aligned(node.align, body)
    }

    fn acn_part(
        &mut self,
        name: &Name,
        node: &acn::Node,
        (asn1, acn): (Option<Site>, Option<Site>),
        routine: &Routine,
    ) -> Part {
        let type_name = node.type_name.clone().unwrap_or_else(|| keyword(&node.kind).into());
        Part {
            node: self.acn_node(name, node, routine),
            label: self.label(Label { name: name.clone(), type_name, asn1, acn }),
        }
    }

    fn acn_body(&mut self, node: &acn::Node, routine: &Routine) -> NodeId {
        let op = with_stack(|| self.acn_op(node, routine));
        // A WITH COMPONENT(S) that stands alone has already narrowed the parts.
        let is_applied = |set: &&Set| matches!(set, Set::Components(_) | Set::Each(_));
        let functions = if let Kind::Sequence(sequence) = &node.kind { sequence.functions.as_ref() } else { None };
        let has_fills = functions.is_some_and(|functions| functions.fills().next().is_some());
        self.plan.has_fills |= has_fills;
        let is_loose = node
            .constraint
            .conjuncts()
            .iter()
            .filter(|set| !is_applied(set))
            .any(|set| set.reaches_inside())
            || (matches!(op, Op::Converted { .. }) && !node.constraint.is_all())
            || (node.nominal.min != node.nominal.max && (node.transform.is_some() || has_fills))
            || matches!(&node.kind, Kind::Sequence(sequence) if sequence.fields.iter().any(|field| ties_fields(field, routine)));
        let id = self.push(Node {
            op,
            check: Some(node.constraint.clone()).filter(|set| !set.is_all()),
            extensions: Extensions::Written,
            relation: None,
            is_loose,
            transform: node.transform.clone(),
        });
        if let Some(functions) = functions {
            let undeclared = functions.hooks().filter(|hook| hook.fills.is_none());
            let mut names: Vec<String> = undeclared.map(|hook| format!("`{}`", hook.name)).collect();
            names.dedup();
            if !names.is_empty() {
                self.notices.insert(
                    id,
                    format!(
                        "{} in the ACN of `{}` cannot be run here: no bits are overwritten or verified; declare what is done under [functions] in asnlens.toml",
                        names.join(" and "),
                        routine.item.name(self.db)
                    ),
                );
            }
        }
        id
    }

    fn keeps_undeclared(&self, form: &IntegerForm) -> bool {
        let is_fixed = form.fixed_size().is_some() || matches!(form, IntegerForm::Ranged { .. });
        self.undeclared == Undeclared::Kept || (self.undeclared == Undeclared::KeptIfFixed && is_fixed)
    }

    fn acn_op(&mut self, node: &acn::Node, routine: &Routine) -> Op {
        match &node.kind {
            Kind::Null { pattern, saves_position } => {
                Op::Constant { bits: pattern.clone(), is_verified: !saves_position }
            }
            Kind::Boolean { when_true, when_false } => boolean(when_true.as_ref(), when_false.as_ref()),
            Kind::Integer { form, mapping, values } => match &node.transform {
                Some(Transform::Undeclared(name)) if !self.keeps_undeclared(form) => {
                    self.fatal(undeclared_mapping(name))
                }
                _ => Op::Integer { number: number(form), mapping: mapping.clone(), values: values.clone() },
            },
            Kind::Enumerated { form, items } => {
                Op::Enumerated { number: number(form), items: items.clone(), first_unknown: None }
            }
            &Kind::Real(RealForm::Ieee { bits, is_little_endian }) => Op::Float { bits, is_little_endian },
            &Kind::Real(RealForm::Scaled { low, high, bits, is_signed, is_little_endian }) => {
                let offset = if is_signed { Int::ONE << (bits as usize - 1) } else { Int::ZERO };
                Op::Scaled {
                    scale: Scale { low, high, bits },
                    number: Number::Binary { bits: bits as usize, offset, is_signed, is_little_endian },
                }
            }
            Kind::Real(RealForm::Counted) => {
                let conversion = Conversion::Real { style: Style::Unnormalised, is_canonical: false };
                self.as_octets(conversion, Count::prefix(Number::unsigned(8, 0)), IntSet::between(0, 10))
            }
            &Kind::Oid { relative } => {
                // 20 arcs of 64 bits take ten octets each, and the first two share theirs.
                let octets = IntSet::between(1, if relative { 200 } else { 190 });
                self.as_octets(
                    Conversion::Oid { relative, is_bounded: true },
                    Count::prefix(Number::per_length(false)),
                    octets,
                )
            }
            Kind::Items { unit, size, counts } => {
                let items =
                    Op::Items { unit: self.acn_unit(unit, routine), count: count(size), counts: counts.clone() };
                self.with_declared_contents(items)
            }
            Kind::Containing { content, is_bit_string, size } => {
                let unit = if *is_bit_string { 1 } else { 8 };
                // asn1scc's least length can be above the real one; unused content is skipped, so padding meets it.
                let least_bits = if let Size::Ranged { min, .. } = size { min * unit } else { Int::ZERO };
                let counts = IntSet::between(0, (content.nominal_size().max + unit - 1) / unit);
                let content = self.acn_node("", content, routine);
                Op::Region(Region {
                    content,
                    count: count(size),
                    unit,
                    pads_to: unit,
                    least_bits,
                    counts,
                    is_containing: true,
                    plain: None,
                    refuses_spare: false,
                })
            }
            Kind::Sequence(sequence) => Op::Sequence(self.acn_sequence(sequence, routine)),
            Kind::Choice(choice) => Op::Choice(self.acn_choice(choice, routine)),
            Kind::Call { routine: callee, args } => {
                Op::Call { body: self.acn_routine(callee), slots: callee.slots.len(), args: args.clone() }
            }
            Kind::Unavailable(reason) => self.fatal(reason.clone()),
        }
    }

    fn acn_unit(&mut self, unit: &acn::Unit, routine: &Routine) -> Unit {
        match unit {
            &acn::Unit::Bit { has_fixed_size } => Unit::Bit { has_names: false, has_fixed_size },
            acn::Unit::Octet => Unit::Octet,
            acn::Unit::Character { alphabet, is_ascii, charset } => {
                let alphabet = code_ranges(alphabet);
                Unit::Character {
                    width: if *is_ascii { 8 } else { index_width(&alphabet) },
                    alphabet,
                    is_indexed: !is_ascii,
                    charset: *charset,
                    ends_at_nul: true,
                }
            }
            acn::Unit::Element(element) => Unit::Element {
                part: self.acn_part(&Name::default(), element, (Some(element.asn1), element.acn), routine),
                is_sorted: false,
            },
        }
    }

    fn acn_sequence(&mut self, sequence: &acn::Sequence, routine: &Routine) -> Sequence {
        let mut members = Vec::new();
        let mut fields = Vec::new();
        for (position, field) in sequence.fields.iter().enumerate() {
            let role = match field.role {
                acn::FieldRole::Inserted(slot) => FieldRole::Inserted(slot),
                acn::FieldRole::Member(index) => {
                    members.push((index, field.name.clone()));
                    FieldRole::Member
                }
            };
            let presence = match &field.presence {
                acn::Presence::Always => Presence::Always,
                acn::Presence::Never => Presence::Never,
                acn::Presence::Bit => Presence::Bit,
                acn::Presence::Flag(slot) => Presence::Flag(*slot),
                acn::Presence::When { condition, text } => {
                    Presence::When { condition: condition.clone(), text: text.clone() }
                }
            };
            let trailers =
                sequence.fields[position + 1..].iter().filter(|later| matches!(later.presence, acn::Presence::Always));
            let reserve =
                field.node.open_end.map_or(0, |_| saturated(&trailers.map(|later| &later.node.nominal.min).sum()));
            let part = self.acn_part(&field.name, &field.node, (field.asn1, field.acn), routine);
            fields.push(Field { role, reserve, ..Field::new(part, presence) });
        }
        let order = if members.is_sorted() { Order::Declared } else { Order::Permuted };
        members.sort();
        Sequence {
            order,
            slots: sequence.slots.clone(),
            sends_defaults: true,
            functions: sequence.functions.clone(),
            ..Sequence::new(fields, members.into_iter().map(|(_, name)| name).collect())
        }
    }

    fn acn_choice(&mut self, choice: &acn::Choice, routine: &Routine) -> Choice {
        let selector = match &choice.selector {
            acn::Selector::Index => {
                Selector::Code(Number::ranged(&Int::ZERO, &choice.alternatives.len().saturating_sub(1).into()))
            }
            acn::Selector::Fields(slots) => Selector::Fields(slots.clone()),
        };
        let alternatives = choice.alternatives.iter().enumerate().map(|(index, one)| Alternative {
            part: self.acn_part(&one.name, &one.node, (Some(one.asn1), one.acn), routine),
            codes: vec![index.into()],
            selected_by: one.selected_by.clone(),
        });
        Choice { selector, alternatives: alternatives.collect(), unknown: None }
    }
}

/// Whether the field makes the sizes of several depend on each other.
fn ties_fields(field: &acn::Field, routine: &Routine) -> bool {
    match field.role {
        acn::FieldRole::Inserted(slot) => {
            let slot = &routine.slots[slot];
            slot.users > 1
                || field.node.transform.is_some()
                || !slot.demand.is_subset_of(&slot.capacity)
                || field.node.nominal.min != field.node.nominal.max
        }
        acn::FieldRole::Member(_) => matches!(field.presence, acn::Presence::When { .. }),
    }
}
