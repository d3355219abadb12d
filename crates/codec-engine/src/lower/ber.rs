//! Basic and distinguished encoding rules (X.690). Both write DER, but BER keeps the order of a SET OF.

use std::ops::Range;

use asnlens_hir::Int;
use asnlens_hir::constraint::Aspect;
use asnlens_hir::expr::{Place, StructKind};
use asnlens_hir::schema::{Enumeration, Kind, Member, Struct, Type, TypeUse};

use super::Planner;
use super::standard::{allowed, boolean};
use crate::Rules;
use crate::plan::{
    Additions, Alternative, Choice, Count, Group, NodeId, Number, Op, Order, Presence, Selector, Sequence, TagForm,
    Tagged, Unit,
};

fn integer() -> Number {
    // Even BER wants the fewest octets (8.3.2).
    Number::Octets { length: None, offset: Int::ZERO, is_signed: true, aligns: false, is_canonical: true }
}

/// Each item is sent as its own number.
pub(super) fn enumerated(enumeration: &Enumeration, number: Number) -> Op {
    let items = enumeration.items.iter().map(|item| (item.name.clone(), item.number.clone())).collect();
    Op::Enumerated { number, items, first_unknown: enumeration.root_len.map(|_| Int::ZERO) }
}

impl Planner<'_> {
    pub(super) fn tagged(&mut self, ty: &TypeUse, body: NodeId, rules: Rules) -> NodeId {
        let innermost = match &self.ty(ty.id).kind {
            Kind::Struct(_) | Kind::List { .. } | Kind::Open(_) | Kind::Invalid(_) => TagForm::Constructed,
            Kind::BitString { .. } => TagForm::String { of_bits: true },
            Kind::Containing(containing) if containing.declared.is_some_and(|it| it.is_in_open_type) => {
                TagForm::Constructed
            }
            Kind::Containing(containing) => TagForm::String { of_bits: containing.is_bit_string },
            Kind::OctetString | Kind::Text(_) => TagForm::String { of_bits: false },
            _ => TagForm::Primitive,
        };
        ty.tags.iter().rev().enumerate().fold(body, |inner, (depth, &tag)| {
            let form = if depth == 0 { innermost } else { TagForm::Constructed };
            self.push(Op::Tagged(Tagged { tag, form, inner, is_canonical: rules == Rules::Der }))
        })
    }

    /// The contents octets.
    pub(super) fn ber(&mut self, ty: &Type, rules: Rules) -> Op {
        let counts = || allowed(&ty.constraint, Aspect::Size);
        let rest = Count::Rest { least_item: 8 };
        match &ty.kind {
            Kind::Integer { .. } => {
                Op::Integer { number: integer(), mapping: None, values: allowed(&ty.constraint, Aspect::Value) }
            }
            Kind::Enumerated(enumeration) => enumerated(enumeration, integer()),
            Kind::BitString { named } => self.bits_as_octets(ty, !named.is_empty(), None, rules),
            Kind::OctetString => Op::Items { unit: Unit::Octet, count: rest, counts: counts() },
            &Kind::Text(charset) => self.text_as_octets(ty, charset, rest, rules),
            Kind::List { element, is_set, .. } => Op::Items {
                unit: self.element(element, *is_set && rules == Rules::Der, rules),
                count: rest,
                counts: counts(),
            },
            Kind::Struct(choice) if choice.kind == StructKind::Choice => {
                let unknown_in = choice.members.iter().position(|member| self.may_gain_tags(&member.ty));
                let unknown_in = unknown_in.filter(|_| !choice.is_extensible);
                self.choice_by_tag(choice, Selector::Tag { unknown_in }, rules)
            }
            Kind::Struct(structure) => self.ber_sequence(structure, rules),
            _ => boolean(8, (rules == Rules::Ber).then_some(true)),
        }
    }

    /// Models written for asn1scc may repeat tags, which only the rules that send them mind.
    fn clashing_tags(&mut self, structure: &Struct, rules: Rules) -> Option<Op> {
        let mut rivals = rustc_hash::FxHashMap::default();
        for member in &structure.members {
            let tags = self.first_tags(&member.ty);
            if let Some((tag, other)) = tags.iter().find_map(|tag| Some((tag, rivals.get(tag)?))) {
                return Some(self.fatal(format!(
                    "`{other}` and `{}` both have the tag {tag}, which `{rules}` cannot tell apart; use AUTOMATIC TAGS",
                    member.name
                )));
            }
            if structure.kind == StructKind::Sequence && !member.may_be_absent() {
                rivals.clear();
            } else {
                rivals.extend(tags.into_iter().map(|tag| (tag, &member.name)));
            }
        }
        None
    }

    pub(super) fn choice_by_tag(&mut self, choice: &Struct, selector: Selector, rules: Rules) -> Op {
        if let Some(refusal) = self.clashing_tags(choice, rules) {
            return refusal;
        }
        let alternatives = choice.members.iter().map(|member| {
            let mut part = self.member(member, rules);
            if !member.place.is_root() {
                part.node = self.open(part.node, rules);
            }
            Alternative {
                part,
                codes: self.first_tags(&member.ty).into_iter().map(Number::code_of_tag).collect(),
                selected_by: Vec::new(),
            }
        });
        Op::Choice(Choice {
            alternatives: alternatives.collect(),
            selector,
            unknown: choice.is_extensible.then(|| (self.raw(rules), Int::ZERO)),
        })
    }

    fn ber_sequence(&mut self, structure: &Struct, rules: Rules) -> Op {
        if let Some(refusal) = self.clashing_tags(structure, rules) {
            return refusal;
        }
        let is_canonical = rules == Rules::Der;
        let members = &structure.members;
        let before = members.iter().take_while(|member| member.place != Place::RootAgain).count();
        let fields = members.iter().enumerate().map(|(index, member)| {
            let rivals = self.may_gain_tags(&member.ty).then(|| {
                let run = competing(structure, index);
                // An unknown tag that could also be an addition to the structure itself is taken for one.
                let reaches_additions = run.start <= before && (before < run.end || is_optional(&members[run.end - 1]));
                let others = members[run].iter().filter(|other| other.name != member.name);
                (!structure.is_extensible || !reaches_additions).then(|| self.first_tags_of(others))
            });
            let (tags, is_optional) = (self.first_tags(&member.ty), is_optional(member));
            self.field(member, Presence::Tag { tags, is_optional, rivals: rivals.flatten() }, rules)
        });
        let plain = Sequence::new(fields.collect(), members.iter().map(|member| member.name.clone()).collect());
        Op::Sequence(Sequence {
            order: if structure.kind == StructKind::Set { Order::ByTag { is_canonical } } else { Order::Declared },
            additions: structure.is_extensible.then(|| self.tagged_additions(structure, before, rules)),
            refuses_defaults: is_canonical,
            ..plain
        })
    }

    fn tagged_additions(&mut self, structure: &Struct, before: usize, rules: Rules) -> Additions {
        let members = &structure.members;
        // Automatic tags are all different. Others need only differ since the last member that is always sent.
        let last_sent = members[..before].iter().rposition(|member| !member.may_be_absent());
        let may_repeat = structure.kind == StructKind::Sequence && !structure.has_automatic_tags;
        let first_rival = last_sent.filter(|_| may_repeat).map_or(0, |last| last + 1);
        let (mut groups, mut start) = (Vec::new(), 0);
        for run in members.chunk_by(|a, b| a.place == b.place) {
            let fields = start..start + run.len();
            start = fields.end;
            if run.len() > 1 && !run[0].place.is_root() && run[0].place != Place::Addition {
                let mandatory = fields.clone().filter(|&index| !members[index].may_be_absent()).collect();
                groups.push(Group { fields, mandatory });
            }
        }
        Additions::Tagged {
            before,
            raw: self.raw(rules),
            taken: self.first_tags_of(&members[first_rival..before]),
            groups,
        }
    }
}

fn is_optional(member: &Member) -> bool {
    member.may_be_absent() || !member.place.is_root()
}

/// The members whose tags must differ from those of this one (X.680 25.6 and 27.3).
fn competing(structure: &Struct, index: usize) -> Range<usize> {
    let members = &structure.members;
    if structure.kind == StructKind::Set {
        return 0..members.len();
    }
    let start = members[..index].iter().rposition(|member| !is_optional(member)).map_or(0, |last| last + 1);
    start
        ..members[index..].iter().position(|member| !is_optional(member)).map_or(members.len(), |next| index + next + 1)
}
