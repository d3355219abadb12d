//! Sequences and choices.

use asnlens_hir::schema::Tag;
use asnlens_hir::{Bits, Int, Name, UNKNOWN_EXTENSION, Value};
use asnlens_runtime::BitReader;

use super::{Encoder, Writing, at, mismatch, refuse, unknown_extension};
use crate::decode::read_header;
use crate::name_index::{member_index, name_index};
use crate::plan::{
    Additions, Alternative, Bitmap, Choice, FRAGMENT, Field, FieldRole, NodeId, Number, Op, Order, Part, Presence,
    Selector, Sequence,
};
use crate::{Step, condition};

/// Each addition that the schema lacks, with its index; an absent one has no octets.
type Unknown<'a> = Vec<(usize, Option<&'a Value>)>;

impl<'a> Encoder<'a> {
    /// `whole` is the structure that holds `members`.
    pub(super) fn sequence(
        &mut self,
        sequence: &'a Sequence,
        members: &'a [(Name, Value)],
        whole: &'a Value,
    ) -> Writing {
        if sequence.is_group {
            return self.fields(sequence, members, whole, &Vec::new());
        }
        let mut unknown = Vec::new();
        let position = name_index(sequence.members.iter());
        for (name, value) in members.iter().filter(|(name, _)| position(name).is_none()) {
            match value {
                Value::List(additions) if name == UNKNOWN_EXTENSION && sequence.additions.is_some() => {
                    unknown =
                        at(Step::Member(name.clone()), unknown_additions(additions, sequence.bitmap_fields().len()))?;
                }
                _ => return refuse(format!("there is no member `{name}`")),
            }
        }
        if let Some(own) = self.slots.get_mut(self.frame + sequence.slots.start..self.frame + sequence.slots.end) {
            own.fill(None);
        }
        self.levels.push(members);
        let writing = self.fields(sequence, members, whole, &unknown);
        self.levels.pop();
        writing
    }

    /// What is sent for a field, if anything.
    fn sent(
        &self,
        field: &Field,
        sequence: &Sequence,
        whole: &'a Value,
        given: &impl Fn(&Name) -> Option<&'a Value>,
    ) -> Option<&'a Value> {
        match (field.role, &self.plan.core(field.part.node).op) {
            (FieldRole::Group, Op::Sequence(group)) => {
                group.fields.iter().any(|field| self.sent(field, group, whole, given).is_some()).then_some(whole)
            }
            (FieldRole::Member, _) => given(&self.plan[field.part.label].name)
                .filter(|value| sequence.sends_defaults || !field.is_default(value)),
            _ => None,
        }
    }

    fn fields(
        &mut self,
        sequence: &'a Sequence,
        members: &'a [(Name, Value)],
        whole: &'a Value,
        unknown: &Unknown<'a>,
    ) -> Writing {
        let given = member_index(members);
        let sent: Vec<Option<&'a Value>> =
            sequence.all_fields().map(|field| self.sent(field, sequence, whole, &given)).collect();
        let (sent, added) = sent.split_at(sequence.fields.len());
        let is_extended = added.iter().any(Option::is_some) || unknown.iter().any(|(_, octets)| octets.is_some());
        self.note_edge(sequence);
        if let Some(Additions::Bitmap { .. }) = sequence.additions {
            self.out.flag(is_extended);
        }
        for (field, value) in sequence.fields.iter().zip(sent) {
            match (&field.presence, value) {
                (Presence::Bit, _) => self.out.flag(value.is_some()),
                (_, None) if field.is_mandatory() && field.role == FieldRole::Member => {
                    return refuse(format!("the member `{}` is missing", self.plan[field.part.label].name));
                }
                _ => {}
            }
        }
        if let Some(missing) = sequence.missing_from_group(|index| sent[index].is_some()) {
            return refuse(format!("the member `{}` is missing", self.plan[missing.part.label].name));
        }
        at(Step::Member(Name::new_static(UNKNOWN_EXTENSION)), check_tags_are_unknown(sequence, unknown))?;
        self.out.align(if sequence.pads_preamble { 8 } else { 1 });
        if let Order::ByTag { .. } = sequence.order {
            return self.fields_by_tag(sequence, sent, unknown);
        }
        for (index, (field, value)) in sequence.fields.iter().zip(sent).enumerate() {
            self.note_edge(sequence);
            self.unknown_tags(sequence, index, unknown)?;
            self.field(field, *value, members)?;
        }
        self.note_edge(sequence);
        self.note_end(sequence);
        self.unknown_tags(sequence, sequence.fields.len(), unknown)?;
        match &sequence.additions {
            Some(Additions::Bitmap { bitmap, fields, raw }) if is_extended => {
                self.bitmap(bitmap, added, unknown)?;
                fields.iter().zip(added).try_for_each(|(field, value)| self.field(field, *value, members))?;
                self.unknown_octets(*raw, unknown)
            }
            _ => Ok(()),
        }
    }

    fn field(&mut self, field: &'a Field, value: Option<&'a Value>, members: &[(Name, Value)]) -> Writing {
        match (field.role, value) {
            (FieldRole::Inserted(slot), _) => {
                self.insert(slot, field.part);
                Ok(())
            }
            (FieldRole::Group, Some(whole)) => self.node(field.part.node, whole),
            _ => self.named(field.part, |encoder| {
                encoder.presence(&field.presence, value.is_some(), members)?;
                value.map_or(Ok(()), |value| encoder.nested(field.part.node, value))
            }),
        }
    }

    fn named(&mut self, part: Part, write: impl FnOnce(&mut Self) -> Writing) -> Writing {
        let plan = self.plan;
        let name = &plan[part.label].name;
        let outer = std::mem::replace(&mut self.member, name);
        let writing = write(self);
        self.member = outer;
        writing.or_else(|fault| at(Step::Member(name.clone()), Err(fault)))
    }

    fn presence(&mut self, presence: &Presence, is_present: bool, members: &[(Name, Value)]) -> Writing {
        match presence {
            Presence::Never if is_present => refuse("this member is always ABSENT here"),
            Presence::Flag(slot) => self.derive(*slot, Value::Boolean(is_present)),
            Presence::When { condition, text } => match condition::holds(condition, members) {
                Some(holds) if holds == is_present => Ok(()),
                Some(true) => refuse(format!("`{text}` holds, so this member must be present")),
                Some(false) => refuse(format!("`{text}` does not hold, so this member must be absent")),
                None => refuse(format!("`{text}` divides by zero")),
            },
            _ => Ok(()),
        }
    }

    fn bitmap(&mut self, bitmap: &Bitmap, added: &[Option<&Value>], unknown: &Unknown<'_>) -> Writing {
        let mut flags: Bits = added.iter().map(Option::is_some).collect();
        for &(index, octets) in unknown {
            flags.resize(index);
            flags.push(octets.is_some());
        }
        match bitmap {
            Bitmap::Counted(number) => {
                self.number(number, &flags.len().into())?;
                self.out.bits(&flags);
            }
            Bitmap::Padded => {
                self.number(&Number::short_or_long(false), &(flags.bytes().len() + 1).into())?;
                self.out.word((flags.bytes().len() * 8 - flags.len()) as u64, 8);
                self.out.octets(flags.bytes());
            }
        }
        Ok(())
    }

    fn unknown_octets(&mut self, raw: NodeId, unknown: &Unknown<'a>) -> Writing {
        let writing = unknown.iter().filter_map(|(_, octets)| *octets).try_for_each(|octets| self.node(raw, octets));
        at(Step::Member(Name::new_static(UNKNOWN_EXTENSION)), writing)
    }

    fn unknown_tags(&mut self, sequence: &Sequence, index: usize, unknown: &Unknown<'a>) -> Writing {
        match sequence.additions {
            Some(Additions::Tagged { before, raw, .. }) if before == index => self.unknown_octets(raw, unknown),
            _ => Ok(()),
        }
    }

    /// An untagged CHOICE stands where the tag of its chosen alternative puts it (X.690 10.3).
    fn fields_by_tag(&mut self, set: &'a Sequence, sent: &[Option<&'a Value>], unknown: &Unknown<'a>) -> Writing {
        let mut encodings = Vec::new();
        for (field, value) in set.fields.iter().zip(sent) {
            encodings.push(self.apart(|encoder| encoder.field(field, *value, &[]))?);
        }
        if let Some(&Additions::Tagged { raw, .. }) = set.additions.as_ref() {
            for one in unknown {
                encodings.push(self.apart(|encoder| encoder.unknown_octets(raw, &vec![*one]))?);
            }
        }
        encodings
            .sort_by_cached_key(|encoding| read_header(&mut BitReader::new(encoding.bytes())).map(|header| header.tag));
        encodings.iter().for_each(|encoding| self.out.bits(encoding));
        Ok(())
    }

    pub(super) fn choice(&mut self, choice: &'a Choice, name: &Name, value: &'a Value) -> Writing {
        let Some(chosen) = self.alternative(choice, name) else { return self.unknown_alternative(choice, name, value) };
        match &choice.selector {
            Selector::Code(number) => match self.code(chosen, value) {
                Some(code) => self.number(number, code)?,
                None => return refuse(format!("`{name}` has no tag to tell it by")),
            },
            Selector::Fields(slots) => {
                slots.iter().zip(&chosen.selected_by).try_for_each(|(slot, value)| self.derive(*slot, value.clone()))?
            }
            Selector::Tag { .. } => {}
        }
        self.named(chosen.part, |encoder| encoder.nested(chosen.part.node, value))
    }

    fn alternative(&self, choice: &'a Choice, name: &Name) -> Option<&'a Alternative> {
        choice.alternatives.iter().find(|alternative| self.plan[alternative.part.label].name == *name)
    }

    /// An untagged CHOICE has the code of the alternative that is chosen in it.
    fn code(&self, alternative: &'a Alternative, value: &Value) -> Option<&'a Int> {
        let plan = self.plan;
        match (&alternative.codes[..], &plan.core(alternative.part.node).op, value) {
            ([_, _, ..], Op::Choice(inner), Value::Choice(chosen)) => {
                self.alternative(inner, &chosen.0).and_then(|inner| self.code(inner, &chosen.1))
            }
            (codes, ..) => codes.first(),
        }
    }

    fn unknown_alternative(&mut self, choice: &Choice, name: &Name, value: &'a Value) -> Writing {
        let Some((raw, first)) = choice.unknown.as_ref().filter(|_| name == UNKNOWN_EXTENSION) else {
            return refuse(format!("there is no alternative `{name}` here"));
        };
        let (index, Some(octets)) = unknown_extension(value)? else {
            return mismatch(value, "an unknown alternative, which has an `encoding`");
        };
        if let Selector::Code(number) = &choice.selector {
            let code = index + first;
            if *index < Int::ZERO || choice.alternatives.iter().any(|known| known.codes.contains(&code)) {
                return refuse(format!("the index {index} is not that of an unknown alternative"));
            }
            self.number(number, &code)?;
        } else if let Some(tag) = tag_of(octets) {
            if choice.alternatives.iter().any(|known| known.codes.contains(&Number::code_of_tag(tag))) {
                return refuse(format!("the tag {tag} is not that of an unknown alternative"));
            }
            // Where this CHOICE has no tag of its own, a member beside it may have this one.
            self.needs_reading = true;
        }
        self.node(*raw, octets)
    }
}

fn tag_of(encoding: &Value) -> Option<Tag> {
    let Value::Octets(octets) = encoding else { return None };
    read_header(&mut BitReader::new(octets)).map(|header| header.tag)
}

/// A decoder would take an addition with a known tag for that member.
fn check_tags_are_unknown(sequence: &Sequence, unknown: &Unknown<'_>) -> Writing {
    let Some(Additions::Tagged { before, taken, .. }) = &sequence.additions else { return Ok(()) };
    let mut tags = unknown.iter().filter_map(|(_, octets)| tag_of((*octets)?));
    match tags.find(|tag| taken.contains(tag) || sequence.fields[*before..].iter().any(|it| it.starts_with(*tag))) {
        Some(tag) => refuse(format!("the tag {tag} is that of a member, and so of no unknown addition")),
        None => Ok(()),
    }
}

fn unknown_additions(additions: &[Value], known: usize) -> Writing<Unknown<'_>> {
    let mut next = known;
    let indexed = additions.iter().map(|addition| {
        let (index, octets) = unknown_extension(addition)?;
        match usize::try_from(index) {
            Ok(index) if (next..FRAGMENT - 1).contains(&index) => {
                next = index + 1;
                Ok((index, octets))
            }
            _ => refuse(format!(
                "the index {index} must be {next} to {}: after the known additions, and in order",
                FRAGMENT - 2
            )),
        }
    });
    indexed.collect()
}
