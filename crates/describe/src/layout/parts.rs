//! The parts of one piece, in wire order.

use asnlens_codec_engine::plan::{
    Additions, Choice, Count, FieldRole, Label, Number, Op, Presence, Selector, Sequence, Unit,
};
use asnlens_codec_engine::{Extent, Int, Role, Unavailable};
use asnlens_hir::expr::TagClass;
use asnlens_hir::schema::Tag;

use super::filled::Filled;
use super::walk::{Part, Spot, Walker};
use super::{Occurs, Piece, describe};
use crate::words::{counted, in_backticks, listed};

/// Bits that the encoding adds, unless there are none.
fn added(spot: &Spot, role: Role, bits: Extent, remark: Option<String>) -> Option<Part> {
    (bits != Extent::exactly(0)).then(|| (Piece { remark, ..spot.piece(role, bits) }, None))
}

fn moved(piece: Piece, by: &Extent) -> Piece {
    Piece { offset: piece.offset.plus(by), offset_in_parent: piece.offset_in_parent.plus(by), ..piece }
}

fn less(bits: &Extent, fixed: usize) -> Extent {
    Extent { min: &bits.min - fixed, max: bits.max.as_ref().map(|max| max - fixed) }
}

fn padding(spot: &Spot, to: usize, bits: Extent) -> Option<Part> {
    added(spot, Role::Padding, bits, Some(format!("to a multiple of {}", counted(to, "bit"))))
}

fn tag_of(code: &Int) -> Option<Tag> {
    let number = u64::try_from(code / 4).ok()?;
    let classes = [TagClass::Universal, TagClass::Application, TagClass::Context, TagClass::Private];
    classes.into_iter().map(|class| Tag { class, number }).find(|&tag| Number::code_of_tag(tag) == *code)
}

impl Walker<'_> {
    /// None if the piece is nothing but its value.
    pub(super) fn parts(&mut self, spot: Spot) -> Result<Vec<Part>, Unavailable> {
        let plan = self.plan;
        let mut spot = Spot { in_parent: Extent::exactly(0), ..spot };
        let mut parts = Vec::new();
        while let op @ (Op::Call { .. } | Op::Align { .. } | Op::ZeroOctet { .. } | Op::Tagged(_) | Op::Region(_)) =
            &plan[spot.node].op
        {
            let Some((inner, lead)) = self.children(&spot)?.pop().flatten() else { return Ok(parts) };
            parts.extend(match op {
                Op::Align { to, .. } => padding(&spot, *to, lead),
                Op::Tagged(tagged) => added(&spot, Role::Tag, lead, Some(format!("`{}` and a length", tagged.tag))),
                _ => added(&spot, Role::Length, lead, None),
            });
            spot = inner;
        }
        match &plan[spot.node].op {
            Op::Sequence(sequence) => self.fields(&spot, sequence, &mut parts)?,
            Op::Choice(choice) => self.alternatives(&spot, choice, &mut parts)?,
            Op::Items { unit: Unit::Element { part, .. }, count, .. } => {
                if let Some((element, lead)) = self.children(&spot)?.pop().flatten() {
                    parts.extend(added(&spot, Role::Length, lead, None));
                    parts.extend(self.part(plan[part.label].clone(), element, Some(Occurs::Repeated)));
                }
                parts.extend(self.terminator(&spot, count)?);
            }
            Op::Open { table: Some(table), .. } if table.rows.iter().any(|(_, cell)| cell.is_some()) => {
                let rows = table.rows.iter().filter_map(|(keys, cell)| Some((keys, &cell.as_ref()?.0)));
                for ((keys, name), child) in rows.zip(self.children(&spot)?) {
                    let label = Label { name: Default::default(), type_name: name.clone(), asn1: None, acn: None };
                    let part = child.and_then(|(child, _)| self.part(label, child, Some(Occurs::Alternative)));
                    let presence = Some(format!("for {}", listed(keys.iter().map(|key| in_backticks(key.brief())))));
                    parts.extend(part.map(|(piece, spot)| (Piece { presence, ..piece }, spot)));
                }
            }
            op => self.contents(&spot, op, &mut parts)?,
        }
        Ok(parts)
    }

    /// `None` for a part that no value can have.
    fn part(&mut self, label: Label, spot: Spot, occurs: Option<Occurs>) -> Option<Part> {
        Some((Piece { occurs, ..self.piece(label, &spot).ok()? }, Some(spot)))
    }

    fn contents(&mut self, spot: &Spot, op: &Op, parts: &mut Vec<Part>) -> Result<(), Unavailable> {
        let (before, end) = match op {
            Op::Items { count: Count::Prefix { number: Number::Binary { bits, .. }, .. }, .. } => (*bits, None),
            Op::Items { count, .. } => (0, self.terminator(spot, count)?),
            _ => (0, None),
        };
        parts.extend(added(spot, Role::Length, Extent::exactly(before), None));
        if !parts.is_empty() || end.is_some() {
            let after = if let Op::Items { count: Count::Terminator(end), .. } = op { end.len() } else { 0 };
            let bits = less(&self.sizer.size_at(self.plan, spot.node, &spot.start)?.bits, before + after);
            parts.push((moved(spot.piece(Role::Value, bits), &Extent::exactly(before)), None));
            parts.extend(end);
        }
        Ok(())
    }

    fn terminator(&mut self, spot: &Spot, count: &Count) -> Result<Option<Part>, Unavailable> {
        let Count::Terminator(end) = count else { return Ok(None) };
        let before = less(&self.sizer.size_at(self.plan, spot.node, &spot.start)?.bits, end.len());
        let part = added(spot, Role::Terminator, Extent::exactly(end.len()), Some(format!("`{end}`")));
        Ok(part.map(|(piece, _)| (moved(piece, &before), None)))
    }

    fn preamble(&self, spot: &Spot, sequence: &Sequence) -> Vec<Part> {
        let bit = |role| spot.piece(role, Extent::exactly(1));
        let is_extensible = matches!(sequence.additions, Some(Additions::Bitmap { .. }));
        let mut pieces = Vec::from_iter(is_extensible.then(|| bit(Role::Extension)));
        let flagged = sequence.fields.iter().filter(|field| matches!(field.presence, Presence::Bit));
        pieces.extend(flagged.map(|field| Piece { label: self.plan[field.part.label].clone(), ..bit(Role::Presence) }));
        if sequence.pads_preamble && pieces.len() % 8 != 0 {
            pieces.push(spot.piece(Role::Padding, Extent::exactly(8 - pieces.len() % 8)));
        }
        pieces.into_iter().enumerate().map(|(index, piece)| (moved(piece, &Extent::exactly(index)), None)).collect()
    }

    fn fields(&mut self, spot: &Spot, sequence: &Sequence, parts: &mut Vec<Part>) -> Result<(), Unavailable> {
        parts.extend(self.preamble(spot, sequence));
        let filled = [spot.filled.clone(), Filled::all_of(sequence)].concat();
        for (index, (field, child)) in sequence.all_fields().zip(self.children(spot)?).enumerate() {
            let Some((mut child, _)) = child.filter(|_| !matches!(field.presence, Presence::Never)) else { continue };
            let occurs = (!field.is_mandatory()).then_some(Occurs::Optional);
            // Padding stands beside the field, so that the field's offset and size are its own.
            let mut alignment = None;
            if let Op::Align { to, .. } = self.plan[child.node].op
                && let Some((inner, bits)) = self.children(&child)?.pop().flatten()
            {
                parts.extend(padding(&child, to, bits.clone()).map(|(piece, _)| (Piece { occurs, ..piece }, None)));
                (child, alignment) = (inner, Some((to, bits)));
            }
            child.filled = Filled::beneath(&filled, &self.plan[field.part.label].name);
            let Some((mut piece, child)) = self.part(self.plan[field.part.label].clone(), child, occurs) else {
                continue;
            };
            piece.alignment = alignment;
            piece.presence = match (&field.default, describe::presence(&field.presence, &spot.slots)) {
                _ if index >= sequence.fields.len() => Some("an extension addition".to_owned()),
                (Some(default), Some(presence)) => Some(format!("{presence}, else {}", in_backticks(default.brief()))),
                (_, presence) => presence,
            };
            if let FieldRole::Inserted(slot) = field.role {
                (piece.role, piece.decides) = (Role::Inserted, spot.slots.uses(self.plan, slot));
            }
            parts.push((piece, child));
        }
        Ok(())
    }

    fn alternatives(&mut self, spot: &Spot, choice: &Choice, parts: &mut Vec<Part>) -> Result<(), Unavailable> {
        let children = self.children(spot)?;
        let leads = || children.iter().flatten().map(|(_, lead)| lead);
        let (min, max) = (leads().map(|it| &it.min).min(), leads().filter_map(|it| it.max.as_ref()).max());
        let index = Extent { min: min.cloned().unwrap_or_default(), max: Some(max.cloned().unwrap_or(Int::ZERO)) };
        parts.extend(added(spot, Role::Index, index, None));
        for (alternative, child) in choice.alternatives.iter().zip(children) {
            let label = self.plan[alternative.part.label].clone();
            let child = child.map(|(child, _)| Spot { filled: Filled::beneath(&spot.filled, "*"), ..child });
            let Some((mut piece, child)) = child.and_then(|it| self.part(label, it, Some(Occurs::Alternative))) else {
                continue;
            };
            piece.presence = match (&choice.selector, &alternative.codes[..]) {
                (Selector::Fields(slots), _) => {
                    let tests = slots.iter().zip(&alternative.selected_by);
                    let test = |(&slot, value): (_, &asnlens_hir::Value)| {
                        let value = if let asnlens_hir::Value::Text(_) = value {
                            in_backticks(value.brief())
                        } else {
                            value.brief()
                        };
                        format!("`{}` = {value}", spot.slots.name(slot))
                    };
                    Some(format!("if {}", listed(tests.map(test))))
                }
                (Selector::Code(Number::Tag), codes) => {
                    let tags: Vec<String> = codes.iter().filter_map(tag_of).map(|tag| format!("`{tag}`")).collect();
                    Some(format!("tag {}", tags.join(" or ")))
                }
                (Selector::Code(_), [code]) => Some(format!("index {code}")),
                _ => None,
            };
            parts.push((piece, child));
        }
        Ok(())
    }
}
