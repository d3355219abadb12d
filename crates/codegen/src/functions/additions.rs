//! What the standard rules add to a SEQUENCE: members that are left out at their DEFAULT, and extension additions.

use asnlens_codec_engine::plan::{Additions, Bitmap, Count, Field, FieldRole, Number, Op, Sequence};
use asnlens_hir::IntSet;
use asnlens_runtime::padding;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::number::skip;
use super::{At, Functions, Job};
use crate::Attempt;
use crate::model::{DefId, Repr, Ty};
use crate::tokens::{Num, Place, Prim, Truth, int};

/// A struct, and where it is.
type Whole<'p> = (DefId, &'p Place);

fn bitmap(sequence: &Sequence) -> Option<&Bitmap> {
    if let Some(Additions::Bitmap { bitmap, .. }) = &sequence.additions { Some(bitmap) } else { None }
}

/// The bits that fill OER's presence bits up to an octet, if any.
pub fn preamble_padding(sequence: &Sequence) -> Option<usize> {
    Some(padding(sequence.preamble_bits(), 8)).filter(|&bits| bits > 0 && sequence.pads_preamble)
}

impl<'a> Functions<'a> {
    /// `None` for a member without a default.
    pub(super) fn is_default(&mut self, field: &Field, ty: &Ty, given: &Place, at: &At) -> Attempt<Option<Truth>> {
        match (&field.default_spellings, &field.default) {
            (Some(spellings), _) => self.is_spelled(spellings, &ty.repr, given, at).map(Some),
            (None, default) => default.as_ref().map(|default| self.equals(default, &ty.repr, given, at)).transpose(),
        }
    }

    /// Whether each of BER's version brackets has its mandatory members, or none at all.
    pub(super) fn has_whole_groups(&mut self, sequence: &Sequence, whole: Whole<'_>, at: &At) -> Attempt<Truth> {
        let mut tests = Vec::new();
        for group in sequence.groups() {
            let mut sent = |indexes: &mut dyn Iterator<Item = usize>| {
                indexes.map(|index| self.is_sent(&sequence.fields[index], whole, at)).collect::<Attempt<Vec<_>>>()
            };
            let is_begun = Truth::any(sent(&mut group.fields.clone())?);
            tests.push(Truth::any([is_begun.negated(), Truth::all(sent(&mut group.mandatory.iter().copied())?)]));
        }
        Ok(Truth::all(tests))
    }

    /// An `Option` of a reference to an optional member, which is `Some` if the member is sent.
    pub(super) fn sent(&mut self, field: &Field, def: DefId, whole: &Place, at: &At) -> Attempt<TokenStream> {
        let member = self.model.member(def, self.name(field.part))?;
        let (place, given) = (whole.field(&member.name), member.ty.inside(&Place::behind(quote!(given))));
        Ok(match self.is_default(field, &member.ty, &given, at)? {
            Some(is_default) => quote!(#place.as_ref().filter(|&given| !#is_default)),
            None => quote!(#place.as_ref()),
        })
    }

    /// The members of an addition: itself, or those in its version brackets.
    fn within<'f>(&self, field: &'f Field) -> &'f [Field]
    where
        'a: 'f,
    {
        match &self.plan.core(field.part.node).op {
            Op::Sequence(group) if field.role == FieldRole::Group => &group.fields,
            _ => std::slice::from_ref(field),
        }
    }

    fn is_sent(&mut self, field: &Field, (def, place): Whole<'_>, at: &At) -> Attempt<Truth> {
        let sent = self.within(field).iter().map(|member| self.sent(member, def, place, at));
        Ok(Truth::any(sent.collect::<Attempt<Vec<_>>>()?.iter().map(|sent| Truth::When(quote!(#sent.is_some())))))
    }

    fn flags(&mut self, sequence: &Sequence, whole: Whole<'_>, at: &At) -> Attempt<Vec<Truth>> {
        sequence.bitmap_fields().iter().map(|field| self.is_sent(field, whole, at)).collect()
    }

    /// Statements that write or count the additions that are sent.
    fn additions(&mut self, job: Job, sequence: &Sequence, (def, place): Whole<'_>, at: &At) -> Attempt<TokenStream> {
        let walk = if job == Job::Encode { Self::encode } else { Self::size };
        let mut code = TokenStream::new();
        for field in sequence.bitmap_fields() {
            if field.role == FieldRole::Group {
                let is_sent = self.is_sent(field, (def, place), at)?;
                let inner = walk(self, field.part.node, &Repr::Struct(def), place, at)?;
                code.extend(quote!(if #is_sent { #inner }));
                continue;
            }
            let member = self.model.member(def, self.name(field.part))?;
            let (name, sent) = (self.variable(&member.label), self.sent(field, def, place, at)?);
            let given = member.ty.inside(&Place::behind(&name));
            let inner = walk(self, field.part.node, &member.ty.repr, &given, &at.member(&member.label))?;
            code.extend(quote!(if let Some(#name) = #sent { #inner }));
            if job == Job::Encode {
                self.show(member, true, place.field(&member.name));
            }
        }
        Ok(code)
    }

    /// The extension bit, after a statement that puts in `added` whether each addition is sent.
    pub(super) fn extension_bit(
        &mut self,
        sequence: &Sequence,
        whole: Whole<'_>,
        added: &Ident,
        at: &At,
    ) -> Attempt<Option<(TokenStream, TokenStream)>> {
        let flags = self.flags(sequence, whole, at)?;
        Ok(bitmap(sequence).map(|_| match flags.is_empty() {
            true => (quote!(), quote!(false)),
            false => (quote!(let #added = [#(#flags),*];), quote!(#added.contains(&true))),
        }))
    }

    /// Statements that write or count what comes before the presence bits, and the padding after them.
    fn around_bitmap(&mut self, job: Job, bitmap: &Bitmap, len: usize, at: &At) -> Attempt<[TokenStream; 2]> {
        let put = if job == Job::Encode { Self::write_number } else { Self::count_number };
        match bitmap {
            Bitmap::Counted(number) => Ok([put(self, number, &exactly(len), at)?, quote!()]),
            Bitmap::Padded => {
                let length = put(self, &Number::short_or_long(false), &exactly(len.div_ceil(8) + 1), at)?;
                let unused = put(self, &Number::unsigned(8, 0), &exactly(padding(len, 8)), at)?;
                Ok([quote!(#length #unused), put(self, &Number::unsigned(padding(len, 8), 0), &exactly(0), at)?])
            }
        }
    }

    pub(super) fn encode_additions(
        &mut self,
        sequence: &Sequence,
        whole: Whole<'_>,
        added: &Ident,
        at: &At,
    ) -> Attempt<TokenStream> {
        let len = sequence.bitmap_fields().len();
        let Some(bitmap) = bitmap(sequence).filter(|_| len > 0) else { return Ok(quote!()) };
        let [count, pad] = self.around_bitmap(Job::Encode, bitmap, len, at)?;
        let write = self.additions(Job::Encode, sequence, whole, at)?;
        Ok(
            quote!(if #added.contains(&true) { #count for is_sent in #added { output.flag(is_sent, #at)?; } #pad #write }),
        )
    }

    pub(super) fn size_additions(&mut self, sequence: &Sequence, whole: Whole<'_>, at: &At) -> Attempt<TokenStream> {
        let len = sequence.bitmap_fields().len();
        let Some(bitmap) = bitmap(sequence).filter(|_| len > 0) else { return Ok(quote!()) };
        let ([count, pad], flags) = (self.around_bitmap(Job::Size, bitmap, len, at)?, skip(len));
        let (is_extended, size) =
            (Truth::any(self.flags(sequence, whole, at)?), self.additions(Job::Size, sequence, whole, at)?);
        Ok(quote!(if #is_extended { #count #flags #pad #size }))
    }

    /// Statements that read the additions. Each joins `members`, with the variable that holds it.
    pub(super) fn decode_additions(
        &mut self,
        sequence: &Sequence,
        def: DefId,
        is_extended: &Ident,
        members: &mut Vec<(&'a Ident, TokenStream)>,
        at: &At,
    ) -> Attempt<TokenStream> {
        let Some(Additions::Bitmap { bitmap, raw, .. }) = &sequence.additions else { return Ok(quote!()) };
        let lengths = match self.plan[*raw].op {
            Op::Items { count: Count::Fragmented { is_aligned: false }, .. } => quote!(Lengths::Unaligned),
            Op::Items { count: Count::Fragmented { is_aligned: true }, .. } => quote!(Lengths::Aligned),
            _ => quote!(Lengths::Oer),
        };
        let read = match bitmap {
            Bitmap::Counted(number) => {
                let (read, Num { expr: count, .. }) = self.read_number(number, at)?;
                quote!(#read input.bitmap(#count as usize, #at)?)
            }
            Bitmap::Padded => quote!(input.padded_bitmap(#at)?),
        };
        let (bitmap, mutable) = (self.variable("bitmap"), (!sequence.bitmap_fields().is_empty()).then(|| quote!(mut)));
        let mut code = quote!(let #mutable #bitmap = if #is_extended { #read } else { Bitmap::empty() };);
        for field in sequence.bitmap_fields() {
            let mut variables = Vec::new();
            for one in self.within(field) {
                let member = self.model.member(def, self.name(one.part))?;
                let variable = self.variable(&member.label);
                members.push((&member.name, quote!(#variable)));
                variables.push(variable);
            }
            code.extend(if field.role == FieldRole::Group {
                let (group, absent) =
                    (self.decode(field.part.node, &Repr::Struct(def), at)?, variables.iter().map(|_| quote!(None)));
                quote!(let (#(#variables,)*) = if #bitmap.take() { #group } else { (#(#absent,)*) };)
            } else {
                let member = self.model.member(def, self.name(field.part))?;
                let value = self.decode_as(field.part.node, &member.ty, &at.member(&member.label))?;
                quote!(let #(#variables)* = if #bitmap.take() { Some(#value) } else { None };)
            });
            for (one, variable) in self.within(field).iter().zip(&variables) {
                self.show(self.model.member(def, self.name(one.part))?, true, Place::owned(variable));
            }
        }
        Ok(quote!(#code input.skip_additions(#bitmap, #lengths, #at)?;))
    }
}

fn exactly(count: usize) -> Num {
    Num::any(int(count), Prim::U64).narrowed(&IntSet::single(count))
}
