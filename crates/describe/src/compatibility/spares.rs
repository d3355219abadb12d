//! Room that a schema keeps for later versions, and that its senders leave unused.
//!
//! Only a name says so. 3GPP's RRC (TS 38.331, annex A.4) has `spare1` items and alternatives, and empty members such
//! as `nonCriticalExtension SEQUENCE {}`. Packet layouts have `spare` or `reserved` bits.

use asnlens_codec_engine::plan::{Field, Op, Presence, Unit};
use asnlens_codec_engine::{Codec, Rules};
use asnlens_hir::Bits;

use super::Both;
use super::graph::{Difference, Judgement, OldDecoder, SPARE_USED};
use super::walk::{Core, Walk};
use crate::words::in_backticks;

const PLACEHOLDERS: [&str; 4] =
    ["nonCriticalExtension", "lateNonCriticalExtension", "criticalExtensionsFuture", "messageClassExtension"];

fn is_numbered(name: &str, stem: &str) -> bool {
    name.strip_prefix(stem).is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-'))
}

/// Of an item or an alternative. `reserved` is left out, since it is also a state that things can be in.
pub(super) fn is_spare_item(name: &str) -> bool {
    is_numbered(name, "spare")
}

pub(super) fn is_placeholder_name(name: &str) -> bool {
    is_spare_item(name) || PLACEHOLDERS.iter().any(|known| name.starts_with(known))
}

fn is_spare_field(name: &str) -> bool {
    ["spare", "spareBits", "reserved", "reservedBits"].iter().any(|stem| is_numbered(name, stem))
}

fn is_empty(op: &Op) -> bool {
    match op {
        Op::Constant { bits, .. } => bits.is_empty(),
        Op::Sequence(sequence) => sequence.fields.is_empty() && sequence.additions.is_none(),
        _ => false,
    }
}

impl<'a> Walk<'a> {
    /// Whether an optional member or an alternative that only held a place now holds something.
    pub(super) fn placeholder_used(&self, cores: Both<Core<'a>>, has_tag: bool) -> Option<Difference> {
        let Both { old, new } = cores.map(|core| &core.plan[core.label]);
        if !is_placeholder_name(&old.name) {
            return None;
        }
        let now = if old.name == new.name { String::new() } else { format!(" `{}`,", new.name) };
        match (cores.old.op(), cores.new.op()) {
            (old_op, new_op) if is_empty(old_op) && !is_empty(new_op) => {
                let text = format!("the placeholder `{}` is now{now} {}", old.name, in_backticks(&new.type_name));
                let old_decoder = if has_tag { OldDecoder::Refuses } else { OldDecoder::TakesForSpare };
                Some(Difference::new(SPARE_USED, text, Judgement::CompatibleAtEnd(old_decoder)))
            }
            (Op::Items { unit: Unit::Octet, .. }, Op::Region(region)) => {
                let is_same_string = self.is_same_form(cores, Both { old: cores.old.id, new: region.plain? });
                let text = format!("the placeholder `{}` has contents now", old.name);
                is_same_string.then(|| Difference::compatible(SPARE_USED, text, OldDecoder::Skips))
            }
            _ => None,
        }
    }

    /// The width of a field that is always there, has no parts, and has neither a tag nor an alignment.
    fn plain_width(&mut self, side: super::Side, field: &Field) -> Option<usize> {
        let plan = *self.plans().get(side);
        let mut node = field.part.node;
        while let Op::Call { body, .. } = plan[node].op {
            node = body;
        }
        let is_plain = plan.rules != Rules::Aper
            && matches!(field.presence, Presence::Always)
            && plan[node].op.children().is_empty();
        let sizer = if side == super::Side::Old { &mut self.sizers.old } else { &mut self.sizers.new };
        let size = is_plain.then(|| sizer.size(plan, node).ok()).flatten()?.bits;
        usize::try_from(&size.min).ok().filter(|_| size.is_fixed())
    }

    /// What old senders write in a field of the old version, if it is a spare: its pattern, or else zeros.
    pub(super) fn spare_bits(&mut self, field: &Field) -> Option<Bits> {
        const MAX_SPARE_BITS: usize = 1 << 16;
        let plan = self.plans().old;
        match &plan.core(field.part.node).op {
            Op::Constant { bits, is_verified: true } if !bits.is_empty() => {
                self.plain_width(super::Side::Old, field).map(|_| bits.clone())
            }
            Op::Integer { .. } | Op::Items { unit: Unit::Bit { .. } | Unit::Octet, .. }
                if is_spare_field(&plan[field.part.label].name) =>
            {
                let width = self.plain_width(super::Side::Old, field).filter(|&width| width <= MAX_SPARE_BITS)?;
                Some(Bits::new(Vec::new(), width))
            }
            _ => None,
        }
    }

    /// Whether these new fields take exactly the spare bits, and each has a value for what old senders write there.
    pub(super) fn fill_spare_bits(&mut self, spare: &Bits, fields: &[&Field]) -> bool {
        let version = self.versions.new;
        let Some(any_root) = version.types.iter().find_map(|ty| ty.root.as_ref().ok()) else { return false };
        let mut rest = spare.iter();
        let are_readable = fields.iter().all(|field| {
            let Some(width) = self.plain_width(super::Side::New, field) else { return false };
            let bits: Bits = rest.by_ref().take(width).collect();
            let root = any_root.of_part(field.part);
            bits.len() == width
                && Codec::new(&version.plan, &root).is_ok_and(|codec| codec.decode(bits.bytes()).is_good())
        });
        are_readable && rest.next().is_none()
    }
}
