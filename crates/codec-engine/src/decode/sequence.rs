use asnlens_hir::{Name, UNKNOWN_EXTENSION, Value};
use asnlens_runtime::BitReader;

use super::fills::Edges;
use super::{Decoder, Reading, fault, fault_of, unknown_extension, wrap_partial};
use crate::plan::{Additions, Bitmap, Field, FieldRole, NodeId, Number, Order, Presence, Sequence, SlotId};
use crate::{Cause, Role, condition};

impl<'a> Decoder<'a> {
    pub(super) fn sequence(&mut self, sequence: &'a Sequence) -> Reading<Value> {
        if sequence.is_group {
            let read = |decoder: &Self| decoder.state.levels.last().map(Vec::len);
            let before = read(self);
            self.members(sequence)?;
            self.note_unusual(read(self) == before);
            return Ok(Value::Null);
        }
        self.clear_slots(sequence);
        self.state.levels.push(Vec::with_capacity(sequence.fields.len().min(8)));
        let reading = self.members(sequence);
        let mut members = self.state.levels.pop().unwrap_or_default();
        sequence.sort(&mut members);
        match reading {
            Ok(()) => Ok(Value::Struct(members)),
            Err(fault) => Err(wrap_partial(fault, |_| Some(Value::Struct(members)))),
        }
    }

    /// An element of a list must not see the inserted fields of the one before it.
    pub(super) fn clear_slots(&mut self, sequence: &Sequence) {
        let frame = self.state.frame;
        if let Some(own) = self.state.slots.get_mut(frame + sequence.slots.start..frame + sequence.slots.end) {
            own.fill(None);
        }
    }

    pub(super) fn set_slot(&mut self, slot: SlotId, value: Value) {
        if let Some(own) = self.state.slots.get_mut(self.state.frame + slot) {
            *own = Some(value);
        }
    }

    fn keep(&mut self, name: &Name, value: Value) {
        if let Some(level) = self.state.levels.last_mut() {
            level.push((name.clone(), value));
        }
    }

    fn keep_unknown(&mut self, additions: Vec<Value>) {
        if additions.iter().any(|addition| addition.member("encoding").is_some()) {
            self.keep(&Name::new_static(UNKNOWN_EXTENSION), Value::List(additions));
        }
    }

    fn members(&mut self, sequence: &'a Sequence) -> Reading<()> {
        if let Order::ByTag { is_canonical } = sequence.order {
            return self.members_by_tag(sequence, is_canonical);
        }
        let mut edges = Edges::new();
        self.note_edge(sequence, &mut edges);
        let is_extended = matches!(sequence.additions, Some(Additions::Bitmap { .. })) && self.flag(Role::Extension)?;
        let mut flags =
            self.presence_bits(sequence.fields.iter().filter(|field| matches!(field.presence, Presence::Bit)))?;
        if sequence.pads_preamble {
            self.align(8)?;
        }
        let mut unknown = Vec::new();
        for (index, field) in sequence.fields.iter().enumerate() {
            self.note_edge(sequence, &mut edges);
            self.unknown_tags(sequence, index, &mut unknown)?;
            if self.is_present(field, &mut flags)? {
                self.field(field, sequence)?;
            }
        }
        self.unknown_tags(sequence, sequence.fields.len(), &mut unknown)?;
        if let Some(Additions::Bitmap { bitmap, fields, raw }) = sequence.additions.as_ref().filter(|_| is_extended) {
            unknown = self.additions(bitmap, fields, *raw, sequence)?;
        }
        self.keep_unknown(unknown);
        self.check_groups(sequence)?;
        self.note_edge(sequence, &mut edges);
        self.verify(sequence, &edges)
    }

    /// Passes a bit for each field, and returns a reader that stands at the first.
    fn presence_bits(&mut self, fields: impl Iterator<Item = &'a Field>) -> Reading<BitReader<'a>> {
        let flags = self.reader.clone();
        for field in fields {
            let is_present = self.word(1)? == 1;
            if let Some(tracer) = &mut self.tracer {
                let step = (field.role != FieldRole::Group)
                    .then(|| crate::Step::Member(self.plan[field.part.label].name.clone()));
                tracer.presence(field.part.label, step, self.reader.position(), is_present);
            }
        }
        Ok(flags)
    }

    #[inline(always)]
    pub(super) fn is_present(&mut self, field: &Field, flags: &mut BitReader<'_>) -> Reading<bool> {
        Ok(match &field.presence {
            Presence::Always | Presence::Tag { is_optional: false, .. } => true,
            Presence::Never => false,
            Presence::Bit => flags.read(1) == Ok(1),
            Presence::Flag(slot) => *self.slot(*slot)? == Value::Boolean(true),
            Presence::When { condition, text } => {
                match condition::holds(condition, self.state.levels.last().map_or(&[], Vec::as_slice)) {
                    Some(holds) => holds,
                    None => return fault(self.position(), format!("`{text}` divides by zero")),
                }
            }
            Presence::Tag { .. } => self.next_tag().is_some_and(|tag| field.starts_with(tag) || field.may_gain(tag)),
        })
    }

    fn field(&mut self, field: &'a Field, sequence: &Sequence) -> Reading<()> {
        let (plan, start, mark, outer_reserve) = (self.plan, self.position(), self.mark(), self.reserve);
        let name = &plan[field.part.label].name;
        self.reserve = outer_reserve.saturating_add(field.reserve);
        let reading =
            if field.role == FieldRole::Group { self.part(field.part, None) } else { self.member(field.part) };
        self.reserve = outer_reserve;
        match (field.role, reading) {
            (FieldRole::Member, Ok(value)) => {
                if !sequence.sends_defaults && field.is_default(&value) {
                    self.note_unusual(true);
                    if sequence.refuses_defaults {
                        self.not_der(
                            start,
                            &format!("a member that equals its DEFAULT, as `{name}` does, is left out"),
                        )?;
                    }
                }
                self.keep(name, value);
                Ok(())
            }
            (FieldRole::Member, Err(mut fault)) => {
                fault.partial.take().into_iter().for_each(|partial| self.keep(name, partial));
                Err(fault)
            }
            (FieldRole::Inserted(slot), reading) => {
                self.recast(mark, Role::Inserted, None);
                reading.map(|value| self.set_slot(slot, value))
            }
            (FieldRole::Group, reading) => reading.map(drop),
        }
    }

    /// Passes the bitmap of additions, and returns its length and a reader that stands at its first bit.
    pub(super) fn bitmap(&mut self, bitmap: &Bitmap, fields: &'a [Field]) -> Reading<(usize, BitReader<'a>)> {
        let start = self.position();
        let count = match bitmap {
            Bitmap::Counted(number) => self.number_as(number, Role::Length)?,
            Bitmap::Padded => {
                let octets = self.number_as(&Number::short_or_long(false), Role::Length)?;
                let unused = self.number_as(&Number::unsigned(8, 0), Role::Length)?;
                self.note_unusual(unused > 7.into());
                (octets - 1) * 8 - unused
            }
        };
        let Ok(count @ 1..) = usize::try_from(count) else {
            return fault(start, "the bitmap of additions has no possible length");
        };
        self.need(count)?;
        let flags = self.presence_bits(fields.iter().take(count))?;
        self.skip(count.saturating_sub(fields.len()), Role::Presence)?;
        self.align(if matches!(bitmap, Bitmap::Padded) { 8 } else { 1 })?;
        Ok((count, flags))
    }

    /// Reads the known additions, and returns the others.
    fn additions(
        &mut self,
        bitmap: &Bitmap,
        fields: &'a [Field],
        raw: NodeId,
        sequence: &Sequence,
    ) -> Reading<Vec<Value>> {
        let (count, mut flags) = self.bitmap(bitmap, fields)?;
        self.note_unusual(count != fields.len() || !has_set_bit(&flags, count));
        let mut unknown = Vec::new();
        for index in 0..count {
            match (flags.read(1) == Ok(1), fields.get(index)) {
                (true, Some(field)) => self.field(field, sequence)?,
                (true, None) => unknown.push(unknown_extension(index.into(), Some(self.unknown(raw)?))),
                // An absent last one keeps the bitmap's length, so that it is encoded as it came.
                (false, None) if index + 1 == count => unknown.push(unknown_extension(index.into(), None)),
                (false, _) => {}
            }
        }
        Ok(unknown)
    }

    /// At the place of BER's additions, passes whatever no later field starts with.
    fn unknown_tags(&mut self, sequence: &Sequence, index: usize, unknown: &mut Vec<Value>) -> Reading<()> {
        let Some(Additions::Tagged { before, raw, taken, .. }) = &sequence.additions else { return Ok(()) };
        while index == *before
            && let Some(tag) = self.next_tag().filter(|&tag| field_with(&sequence.fields[index..], tag).is_none())
        {
            if let Some(owner) = field_with(&sequence.fields, tag).filter(|_| taken.contains(&tag)) {
                let name = &self.plan[sequence.fields[owner].part.label].name;
                return fault(self.position(), format!("`{name}`, which has the tag {tag}, comes twice or too late"));
            }
            unknown.push(unknown_extension(unknown.len().into(), Some(self.unknown(*raw)?)));
        }
        Ok(())
    }

    fn check_groups(&self, sequence: &Sequence) -> Reading<()> {
        let name = |field: &Field| &self.plan[field.part.label].name;
        let read = self.state.levels.last().map_or(&[][..], Vec::as_slice);
        match sequence.missing_from_group(|index| read.iter().any(|(own, _)| own == name(&sequence.fields[index]))) {
            Some(missing) => {
                fault(self.position(), format!("the member `{}` is missing from its version brackets", name(missing)))
            }
            None => Ok(()),
        }
    }

    fn members_by_tag(&mut self, set: &'a Sequence, is_canonical: bool) -> Reading<()> {
        let (mut seen, mut unknown, mut previous) = (vec![false; set.fields.len()], Vec::new(), None);
        while let Some(tag) = self.next_tag() {
            if previous.replace(tag) > Some(tag) {
                self.note_unusual(true);
                if is_canonical {
                    self.not_der(self.position(), "the members of a SET stand in the order of their tags")?;
                }
            }
            let gaining = || set.fields.iter().position(|field| field.may_gain(tag));
            match (field_with(&set.fields, tag).or_else(gaining), &set.additions) {
                (Some(index), _) if std::mem::replace(&mut seen[index], true) => {
                    return fault(
                        self.position(),
                        format!("`{}` comes twice", self.plan[set.fields[index].part.label].name),
                    );
                }
                (Some(index), _) => self.field(&set.fields[index], set)?,
                (None, Some(Additions::Tagged { raw, .. })) => {
                    unknown.push(unknown_extension(unknown.len().into(), Some(self.unknown(*raw)?)))
                }
                (None, _) => return fault_of(Cause::Unknown, self.position(), format!("no member has the tag {tag}")),
            }
        }
        self.keep_unknown(unknown);
        self.check_groups(set)?;
        match set.fields.iter().zip(seen).find(|(field, is_seen)| field.is_mandatory() && !is_seen) {
            Some((missing, _)) => {
                fault(self.position(), format!("the member `{}` has not come", self.plan[missing.part.label].name))
            }
            None => Ok(()),
        }
    }
}

fn field_with(fields: &[Field], tag: asnlens_hir::schema::Tag) -> Option<usize> {
    fields.iter().position(|field| field.starts_with(tag))
}

pub(super) fn has_set_bit(flags: &BitReader<'_>, count: usize) -> bool {
    let mut flags = flags.clone();
    (0..count).any(|_| flags.read(1) == Ok(1))
}
