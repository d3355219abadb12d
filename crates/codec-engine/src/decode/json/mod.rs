//! From bits straight to JSON, for streams of messages: building each value costs more than reading it.
//!
//! This takes only the usual case of each node. Any other is decoded to a value, and at anything to report it gives up,
//! so it needs no messages of its own.

mod shortcut;

use self::shortcut::{Member, Members, Shortcut, Word, shortcuts};
use super::fills::Edges;
use super::items::Run;
use super::sequence::has_set_bit;
use super::{Decoder, State};
use crate::plan::{Additions, Choice, FieldRole, NodeId, Op, Plan, Region, Sequence, SlotId};
use crate::text::{json, push_hex};
use crate::{Codec, DecodeOptions, Value};

/// From here on values are built, which minds the stack and the limit on nesting.
const DEEPEST: usize = 100;

/// Serves the codecs of the plan that it was made from.
pub struct JsonDecoder {
    shortcuts: Vec<Shortcut>,
}

struct Writer<'a> {
    decoder: Decoder<'a>,
    shortcuts: &'a [Shortcut],
    text: &'a mut String,
}

impl JsonDecoder {
    pub fn new(plan: &Plan) -> JsonDecoder {
        JsonDecoder { shortcuts: shortcuts(plan) }
    }

    /// Appends on one line the JSON of the message that the bytes start with. Returns the bytes that it takes, and
    /// [whether it is unusual](crate::Decoded::is_unusual).
    ///
    /// Nothing is appended where [`Codec::decode`] has an error or a warning to report, nor for a few rare forms.
    pub fn decode(&self, codec: Codec<'_>, bytes: &[u8], text: &mut String) -> Option<(usize, bool)> {
        let start = text.len();
        let mut state = State::for_message(bytes, DecodeOptions::default());
        // One counter then serves for both limits, and the decoder says which was reached.
        state.parts_left = state.parts_left.min(state.max_parts);
        let decoder = Decoder::new(codec.plan(), bytes, state);
        let mut writer = Writer { decoder, shortcuts: &self.shortcuts, text };
        if writer.part(codec.root().part.node).is_none() || !writer.decoder.state.warnings.is_empty() {
            writer.text.truncate(start);
            return None;
        }
        writer.decoder.note_final_padding();
        Some((codec.byte_count(writer.decoder.position()).min(bytes.len()), writer.decoder.state.is_unusual))
    }
}

impl<'a> Writer<'a> {
    fn part(&mut self, node: NodeId) -> Option<()> {
        self.decoder.state.parts_left = self.decoder.state.parts_left.checked_sub(1)?;
        self.nested(node)
    }

    fn nested(&mut self, node: NodeId) -> Option<()> {
        self.decoder.state.depth += 1;
        if self.decoder.state.depth < DEEPEST { self.node(node) } else { self.built(node) }?;
        self.decoder.state.depth -= 1;
        Some(())
    }

    fn node(&mut self, id: NodeId) -> Option<()> {
        match &self.shortcuts[id.0 as usize] {
            Shortcut::Integer(word) if let Some(sent) = self.word(word) => {
                self.text.push_str(itoa::Buffer::new().format(word.least + sent as i64));
            }
            Shortcut::Names(word, names) if let Some(index) = self.word(word) => self.text.push_str(&names[index]),
            &Shortcut::Bits(len) => {
                let octets = (self.decoder.reader.read(len).ok()? << (64 - len)).to_be_bytes();
                self.text.push('"');
                push_hex(self.text, &octets[..len.div_ceil(8) as usize]);
                self.text.push('"');
            }
            Shortcut::List(word, element) if let Some(sent) = self.word(word) => {
                self.text.push('[');
                for _ in 0..word.least + sent as i64 {
                    self.part(*element)?;
                    self.text.push_str(", ");
                }
                self.close(']');
            }
            Shortcut::Choice(word, alternatives) if let Some(index) = self.word(word) => {
                self.text.push('{');
                self.text.push_str(&alternatives[index].key);
                self.part(alternatives[index].node)?;
                self.text.push('}');
            }
            Shortcut::Sequence(members) => self.sequence(members, id)?,
            Shortcut::Region if let Op::Region(region) = &self.decoder.plan[id].op => self.region(region)?,
            Shortcut::Acn => self.acn(id)?,
            Shortcut::Selected(slots, alternatives) if let Op::Choice(choice) = &self.decoder.plan[id].op => {
                let chosen = &alternatives[self.selected(choice, slots)?];
                self.text.push('{');
                self.text.push_str(&chosen.key);
                self.part(chosen.node)?;
                self.text.push('}');
            }
            _ => self.built(id)?,
        }
        Some(())
    }

    #[inline(never)]
    fn acn(&mut self, id: NodeId) -> Option<()> {
        match &self.decoder.plan[id].op {
            Op::Align { to, inner } => self.decoder.align(*to).ok().and_then(|()| self.node(*inner)),
            Op::Call { body, slots, args } => {
                let caller = self.decoder.enter_call(*slots, args);
                self.nested(*body)?;
                self.decoder.leave_call(caller);
                Some(())
            }
            Op::Sequence(sequence) => self.acn_sequence(sequence),
            _ => self.built(id),
        }
    }

    fn selected(&self, choice: &Choice, slots: &[SlotId]) -> Option<usize> {
        let has = |(slot, wanted): (&SlotId, &Value)| self.decoder.slot(*slot).is_ok_and(|value| value == wanted);
        choice.alternatives.iter().position(|one| slots.iter().zip(&one.selected_by).all(has))
    }

    fn acn_sequence(&mut self, sequence: &'a Sequence) -> Option<()> {
        let mut edges = Edges::new();
        self.decoder.clear_slots(sequence);
        self.decoder.note_edge(sequence, &mut edges);
        let mut flags = self.decoder.reader.clone();
        self.decoder.reader.skip(sequence.preamble_bits()).ok()?;
        self.text.push('{');
        for field in &sequence.fields {
            self.decoder.note_edge(sequence, &mut edges);
            if !self.decoder.is_present(field, &mut flags).ok()? {
                continue;
            }
            if let FieldRole::Inserted(slot) = field.role {
                let value = self.decoder.node(field.part.node).ok()?;
                self.decoder.set_slot(slot, value);
            } else {
                self.text.extend(["\"", self.decoder.plan[field.part.label].name.as_str(), "\": "]);
                self.part(field.part.node)?;
                self.text.push_str(", ");
            }
        }
        self.close('}');
        self.decoder.note_edge(sequence, &mut edges);
        self.decoder.verify(sequence, &edges).ok()
    }

    /// Passes the word only if it is a usual one.
    #[inline(always)]
    fn word(&mut self, word: &Word) -> Option<usize> {
        let mut ahead = self.decoder.reader.clone();
        let sent = ahead.read(word.bits).ok().filter(|&sent| sent < word.count)?;
        self.decoder.reader = ahead;
        Some(sent as usize)
    }

    #[inline(never)]
    fn built(&mut self, id: NodeId) -> Option<()> {
        // Version brackets have no value of their own.
        if matches!(self.decoder.plan.core(id).op, Op::Sequence(Sequence { is_group: true, .. })) {
            return None;
        }
        json::push_value(self.text, &self.decoder.node(id).ok()?);
        Some(())
    }

    /// In place of the comma after the last part, if there was one.
    fn close(&mut self, bracket: char) {
        self.text.truncate(self.text.strip_suffix(", ").unwrap_or(self.text).len());
        self.text.push(bracket);
    }

    #[inline(always)]
    fn member(&mut self, member: &Member) -> Option<()> {
        self.text.push_str(&member.key);
        let start = self.text.len();
        self.part(member.node)?;
        if let Some(default) = &member.default {
            self.decoder.note_unusual(default.is_empty() || self.text[start..] == **default);
        }
        if member.key.is_empty() {
            self.decoder.note_unusual(self.text.len() == start);
        } else {
            self.text.push_str(", ");
        }
        Some(())
    }

    fn sequence(&mut self, members: &Members, id: NodeId) -> Option<()> {
        let preamble = self.decoder.reader.read(members.preamble_bits).ok()?;
        if members.pads_preamble {
            self.decoder.align(8).ok()?;
        }
        if !members.is_group {
            self.text.push('{');
        }
        for member in members.root.iter().filter(|member| preamble & member.flag == member.flag) {
            self.member(member)?;
        }
        if preamble & members.extension_flag != 0 {
            self.additions(&members.additions, id)?;
        }
        if !members.is_group {
            self.close('}');
        }
        Some(())
    }

    #[inline(never)]
    fn additions(&mut self, additions: &[Member], id: NodeId) -> Option<()> {
        let Op::Sequence(Sequence { additions: Some(Additions::Bitmap { bitmap, .. }), .. }) =
            &self.decoder.plan[id].op
        else {
            return None;
        };
        let (count, mut flags) = self.decoder.bitmap(bitmap, &[]).ok()?;
        self.decoder.note_unusual(count != additions.len() || !has_set_bit(&flags, count));
        for index in 0..count {
            if flags.read(1) == Ok(1) {
                self.member(additions.get(index)?)?;
            }
        }
        Some(())
    }

    #[inline(never)]
    fn region(&mut self, region: &'a Region) -> Option<()> {
        let Run { len, then: None } = self.decoder.run(&region.count).ok()?? else { return None };
        let (start, end) = (self.decoder.position(), self.decoder.reader.end());
        let bits = usize::try_from(&len).ok()?.checked_mul(region.unit)?;
        if bits > end - start || !region.counts.contains(&len) {
            return None;
        }
        let origin = std::mem::replace(&mut self.decoder.origin, start);
        self.decoder.reader.set_end(start + bits);
        if region.is_containing {
            self.text.push_str("{\"containing\": ");
            self.nested(region.content)?;
            self.text.push('}');
        } else {
            self.node(region.content)?;
        }
        self.decoder.region_padding(region).ok()?;
        self.decoder.reader.set_end(end);
        self.decoder.origin = origin;
        Some(())
    }
}
