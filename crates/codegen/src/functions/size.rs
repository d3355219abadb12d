//! Statements that move the counter `size` past a value.

use asnlens_codec_engine::plan::{
    Conversion, Count, FieldRole, NodeId, Number, Op, Presence, Region, Selector, Sequence, Unit,
};
use asnlens_hir::{Int, IntSet};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::additions::preamble_padding;
use super::fragments::can_fragment;
use super::number::skip;
use super::tags::tag;
use super::{At, Functions, Job};
use crate::Attempt;
use crate::model::{DefId, Repr, Ty, WIDE_BITS};
use crate::tokens::{Num, Place, Prim, int};

impl Functions<'_> {
    /// The bits of a node that takes the same for any value, wherever it starts.
    pub(super) fn fixed(&mut self, id: NodeId) -> Option<usize> {
        let bits = self.sizer.size_anywhere(self.plan, id).ok()?.bits;
        u32::try_from(bits.max.as_ref().filter(|max| **max == bits.min)?).ok().map(|bits| bits as usize)
    }

    /// No value of the node takes fewer bits.
    pub(super) fn least(&mut self, id: NodeId) -> u32 {
        self.sizer.size_anywhere(self.plan, id).map_or(0, |size| size.bits.min.try_into().unwrap_or(u32::MAX))
    }

    /// An expression for the length of a region, in its units.
    pub(super) fn region_length(&mut self, region: &Region, ty: &Ty, place: &Place, at: &At) -> Attempt<TokenStream> {
        let Ok(least) = u32::try_from(&region.least_bits) else { return at.refuse("a least length of 2^32 bits") };
        let (content, least, unit) =
            (self.size(region.content, &ty.repr, &ty.inside(place), at)?, int(least), int(region.unit));
        let pad = (region.pads_to != region.unit).then(|| int(region.pads_to)).map(|to| quote!(size.align(#to);));
        Ok(quote!({ let size = &mut Counter::at(0); #content #pad size.units(#least, #unit) }))
    }

    pub(super) fn count_count(&mut self, count: &Count, len: &TokenStream, at: &At) -> Attempt<TokenStream> {
        match count {
            Count::Prefix { number, aligns_items } => {
                let count = self.count_number(number, &Num::any(quote!(#len as u64), Prim::U64), at)?;
                let align = aligns_items.then(|| {
                    quote!(if !matches!(#len, 0) {
                        size.align(8);
                    })
                });
                Ok(quote!(#count #align))
            }
            Count::Fragmented { is_aligned } => {
                let align = is_aligned.then(|| quote!(size.align(8);));
                Ok(quote!(#align size.runs(#len);))
            }
            Count::Field(_) | Count::Terminator(_) | Count::Rest { .. } => Ok(quote!()),
            Count::Extensible { root, inside, outside, .. } => {
                let (inside, outside) = (self.count_count(inside, len, at)?, self.count_count(outside, len, at)?);
                let is_inside = Num::any(quote!(#len as u64), Prim::U64).is_in(root);
                Ok(quote!(size.skip(1); if #is_inside { #inside } else { #outside }))
            }
        }
    }

    /// Counts items that differ in size, with the loops of the encoder.
    fn count_each(
        &mut self,
        (count, counts): (&Count, &IntSet),
        len: &TokenStream,
        each @ (item, all, one): (&Ident, &TokenStream, &TokenStream),
        at: &At,
    ) -> Attempt<TokenStream> {
        Ok(match count {
            Count::Extensible { root, inside, outside, .. } => {
                let inside = self.count_each((inside, &counts.intersection(root)), len, each, at)?;
                let outside = self.count_each((outside, counts), len, each, at)?;
                let is_inside = Num::any(quote!(#len as u64), Prim::U64).is_in(root);
                quote!(size.skip(1); if #is_inside { #inside } else { #outside })
            }
            Count::Fragmented { is_aligned } if can_fragment(counts) => {
                self.between_counts(each, len, |done| quote!(size.count_before(#done, #len, #is_aligned);))
            }
            _ => self.count_count(count, len, at).map(|count| quote!(#count for #item in #all { #one }))?,
        })
    }

    pub(super) fn size(&mut self, id: NodeId, repr: &Repr, place: &Place, at: &At) -> Attempt<TokenStream> {
        if let Some(bits) = self.fixed(id) {
            return Ok(skip(bits));
        }
        if self.is_called(id) {
            return self.call(Job::Size, id, repr, place, &[], at).map(|call| quote!(#call;));
        }
        asnlens_hir::limits::with_stack(|| self.size_here(id, repr, place, at))
    }

    pub(super) fn size_here(&mut self, id: NodeId, repr: &Repr, place: &Place, at: &At) -> Attempt<TokenStream> {
        if let Some(bits) = self.fixed(id) {
            return Ok(skip(bits));
        }
        let (node, value, repr) = (&self.plan[id], place.copied(), self.model.resolved(repr));
        Ok(match (&node.op, repr) {
            (Op::Integer { number, .. }, Repr::Big) => self.put_big(number, place, false, at)?,
            (Op::Integer { number, .. }, Repr::Integer(Prim::I128)) if self.model.is_standard() => {
                // Nothing has checked it, and a sum with the offset must not overflow.
                let (most, known) =
                    (int(Int::ONE << WIDE_BITS), Prim { bits: WIDE_BITS + 2, is_signed: true }.values());
                let (bind, value) = self.bind("number", &quote!((#value).clamp(-#most, #most)), Prim::I128, known);
                self.count_number(number, &value, at).map(|count| quote!(#bind #count))?
            }
            (Op::Integer { number, mapping, .. }, &Repr::Integer(prim)) => {
                // Nothing has checked it, but a slot holds only lengths and the schema's own numbers.
                let value = Num::any(value, prim).narrowed(&IntSet::union_of([Prim::I64.values(), Prim::U64.values()]));
                let (transform, value) = self.transformed(id, value, None, at)?;
                let (map, sent) = self.mapped(&value, mapping.as_ref());
                let count = self.count_number(number, &sent, at)?;
                quote!(#transform #map #count)
            }
            (Op::Enumerated { number, .. }, _) => {
                let (bind, code) = self.code(node, repr, place, None, at)?;
                let count = self.count_number(number, &code, at)?;
                quote!(#bind #count)
            }
            (Op::Converted { conversion: Conversion::Real { style, .. }, .. }, _) if self.has_short_reals() => {
                let style = super::encode::style(*style);
                quote!(size.real(#value, #style);)
            }
            (Op::Converted { conversion: Conversion::Oid { relative, is_bounded: true }, .. }, _) => {
                quote!(size.oid(#place.as_slice(), #relative);)
            }
            (Op::Converted { conversion: Conversion::Time { .. }, inner }, _) => self.size(*inner, repr, place, at)?,
            (&Op::Converted { conversion: Conversion::TimeParts { charset, .. }, inner }, _) => {
                self.put_time((charset, inner), place, false, at)?
            }
            (Op::Converted { conversion, inner }, _) => self.size_converted((conversion, *inner), repr, place, at)?,
            (Op::Tagged(tagged), _) => {
                let (tag, len, name) =
                    (tag(tagged.tag), self.tagged_length(tagged, repr, place, at)?, self.variable("len"));
                quote!(let #name = #len; size.tagged(#tag, #name);)
            }
            (Op::AnyTagged { .. }, _) => quote!(size.repeat(#place.len(), 8);),
            (Op::ZeroOctet { inner }, _) => self.size(*inner, repr, place, at).map(|it| quote!(size.skip(8); #it))?,
            (Op::Open { table: Some(table), raw }, &Repr::Choice(def)) => {
                self.size_open((table, *raw), def, place, at)?
            }
            (Op::Open { raw, .. }, _) => self.size(*raw, repr, place, at)?,
            (Op::Unavailable { reason, .. }, _) => return Err(reason.clone()),
            (Op::Items { unit, count, counts }, _) => {
                let (fit, len) = match self.fitted(&node.op, place) {
                    Some((fit, bits)) => (fit, quote!(#bits.1)),
                    None if matches!(repr, Repr::Utf8(_)) => (quote!(), quote!(#place.chars().count())),
                    None => (quote!(), quote!(#place.len())),
                };
                let width = if let Unit::Element { part, .. } = unit { self.fixed(part.node) } else { unit.width() };
                let items = match (width.map(int), unit, repr) {
                    (Some(width), ..) => {
                        self.count_count(count, &len, at).map(|count| quote!(#count size.repeat(#len, #width);))?
                    }
                    (None, Unit::Element { part, .. }, Repr::List(ty, _)) => {
                        let item = self.variable("item");
                        let one = self.size(part.node, &ty.repr, &ty.inside(&Place::behind(&item)), at)?;
                        self.count_each((count, counts), &len, (&item, &quote!(#place.iter()), &one), at)?
                    }
                    _ => return at.mismatch(),
                };
                let end = if let Count::Terminator(end) = count { skip(end.len()) } else { quote!() };
                quote!(#fit #items #end)
            }
            (Op::Align { to, inner }, _) => {
                let (to, inner) = (int(to), self.size(*inner, repr, place, at)?);
                quote!(size.align(#to); #inner)
            }
            (Op::Region(region), _) => {
                let own = &Ty::bare(repr.clone());
                let ty = match repr {
                    Repr::Containing(ty) if region.is_containing => ty,
                    _ => own,
                };
                let (units, length) = (self.variable("units"), self.region_length(region, ty, place, at)?);
                let (count, unit) = (self.count_count(&region.count, &quote!(#units), at)?, int(region.unit));
                quote!(let #units = #length; #count size.repeat(#units, #unit);)
            }
            (Op::Sequence(sequence), &Repr::Struct(def)) => self.size_sequence(sequence, def, place, at)?,
            (Op::Choice(choice), &Repr::Choice(def)) => {
                let mut arms = Vec::new();
                for one in &choice.alternatives {
                    let (pattern, ty, inner) = self.alternative(def, one.part)?;
                    let index = match (&choice.selector, one.codes.first()) {
                        (Selector::Code(Number::Tag), _) => {
                            self.chosen_tag(one, ty, &inner, at).map(|tag| quote!(size.oer_tag(#tag);))?
                        }
                        (Selector::Code(number), Some(code)) => self.count_number(
                            number,
                            &Num::any(int(code), Prim::I128).narrowed(&IntSet::single(code.clone())),
                            at,
                        )?,
                        _ => quote!(),
                    };
                    let inner = self.size(one.part.node, &ty.repr, &inner, at)?;
                    arms.push(quote!(#pattern => { #index #inner }));
                }
                let (whole, rest) =
                    (place.borrowed(), (arms.len() < self.model.members(def).len()).then(|| quote!(_ => {})));
                quote!(match #whole { #(#arms)* #rest })
            }
            (Op::Call { body, .. }, _) => {
                let call = self.call(Job::Size, *body, repr, place, &[], at)?;
                quote!(#call;)
            }
            _ => return at.mismatch(),
        })
    }

    fn size_sequence(&mut self, sequence: &Sequence, def: DefId, place: &Place, at: &At) -> Attempt<TokenStream> {
        let declared = self.declare(sequence, false, at)?;
        let mut code = TokenStream::new();
        for one in &declared {
            let bare = if let Op::Align { inner, .. } = self.plan[one.node].op { inner } else { one.node };
            if self.fixed(bare).is_none() {
                code.extend(self.settle(one, (sequence, def), place, at)?);
            }
        }
        // Fixed fields that stand together are passed at once.
        let mut run = sequence.preamble_bits() + preamble_padding(sequence).unwrap_or(0);
        for field in sequence.fields.iter().filter(|field| !matches!(field.presence, Presence::Never)) {
            let node = field.part.node;
            if let Some(bits) = self.fixed(node).filter(|&bits| field.is_mandatory() && run + bits <= u32::MAX as usize)
            {
                run += bits;
                continue;
            }
            code.extend(skip(std::mem::take(&mut run)));
            if let FieldRole::Inserted(slot) = field.role {
                let slot = self.slot(slot, at)?;
                let place = if slot.repr.is_scalar() { Place::owned(&slot.name) } else { Place::behind(&slot.name) };
                code.extend(self.size(node, &slot.repr, &place, at)?);
                continue;
            }
            let member = self.model.member(def, self.name(field.part))?;
            let (sent, place, ty) = (self.sent(field, def, place, at)?, place.field(&member.name), &member.ty);
            if member.is_optional {
                let name = self.variable(&member.label);
                let inner = self.size(node, &ty.repr, &ty.inside(&Place::behind(&name)), at)?;
                code.extend((!inner.is_empty()).then(|| quote!(if let Some(#name) = #sent { #inner })));
            } else {
                code.extend(self.size(node, &ty.repr, &ty.inside(&place), at)?);
            }
        }
        self.forget(&declared);
        code.extend(skip(run));
        code.extend(self.size_additions(sequence, (def, place), at)?);
        Ok(code)
    }
}
