//! Values that are sent as octets: REALs, identifiers, text, and the bits of OER and DER.

use asnlens_codec_engine::plan::{Conversion, Count, NodeId, Op, Unit};
use asnlens_hir::{Charset, IntSet};
use proc_macro2::TokenStream;
use quote::quote;

use super::constraint::codes;
use super::encode_items::Loop;
use super::fragments::Packed;
use super::times::{compact_octets, expand_time};
use super::{At, Functions, Io};
use crate::Attempt;
use crate::model::Repr;
use crate::tokens::{Num, Place, Prim, Truth, int};
use crate::types::MOST_ARCS;

/// The longest decimal REAL that is read without an allocator.
const REAL_OCTETS: usize = 400;
/// An arc of 64 bits, or the first two.
const ARC_OCTETS: usize = 10;

/// The octets of a value.
pub struct Contents {
    /// Statements that the rest needs.
    pub before: TokenStream,
    /// Whether the value has such octets at all.
    pub is_valid: Truth,
    /// A slice, or else an iterator.
    pub octets: TokenStream,
    pub is_slice: bool,
}

impl Contents {
    pub fn of(is_valid: Truth, iterator: TokenStream) -> Contents {
        Contents { before: quote!(), is_valid, octets: iterator, is_slice: false }
    }

    fn len(&self) -> TokenStream {
        let octets = &self.octets;
        if self.is_slice { quote!(#octets.len()) } else { quote!(#octets.count()) }
    }
}

/// The octets of each character, unless they are those of UTF-8.
fn wide(charset: Charset, repr: &Repr) -> Option<usize> {
    let width = charset.octets_per_character().or((charset.ranges().last()?.1 <= 0xFF).then_some(1));
    width.filter(|_| matches!(repr, Repr::Utf8(_))).map(|width| width as usize)
}

fn is_in_charset(charset: Charset, place: &Place) -> Truth {
    let every = IntSet::between(0, u32::from(char::MAX));
    match Num::any(quote!(u64::from(code)), Prim::U64).narrowed(&every).is_in(&codes(charset.ranges())) {
        Truth::Known(true) => Truth::Known(true),
        test => Truth::When(quote!(#place.chars().all(|code| #test))),
    }
}

impl<'a> Functions<'a> {
    /// The count of the octets that a conversion ends in.
    fn octets_under(&self, id: NodeId, at: &At) -> Attempt<&'a Count> {
        match &self.plan[id].op {
            Op::Converted { inner, .. } => self.octets_under(*inner, at),
            Op::Items { unit: Unit::Octet, count, .. } => Ok(count),
            _ => at.mismatch(),
        }
    }

    fn contents(&mut self, conversion: &Conversion, repr: &Repr, place: &Place, at: &At) -> Attempt<Contents> {
        let value = place.copied();
        Ok(match conversion {
            Conversion::Real { .. } => Contents::of(Truth::Known(true), quote!(real_octets(#value))),
            Conversion::Decimal { .. } => Contents::of(Truth::Known(true), quote!(decimal_octets(#value))),
            Conversion::Oid { relative, .. } => Contents::of(
                Truth::When(quote!(is_oid(#place.as_slice(), #relative))),
                quote!(oid_octets(#place.as_slice(), #relative)),
            ),
            &Conversion::Text(charset) => match (is_in_charset(charset, place), wide(charset, repr).map(int)) {
                (is_valid, Some(width)) => Contents::of(is_valid, quote!(text_octets(#place.chars(), #width))),
                (is_valid, None) => Contents { is_slice: true, ..Contents::of(is_valid, quote!(#place.as_bytes())) },
            },
            Conversion::Bits { fixed, trims, sizes, .. } => {
                let plain = quote!(Pattern(#place.octets(), #place.len()));
                let (before, bits) = match sizes {
                    _ if *trims => (quote!(), quote!(#plain.trimmed())),
                    Some(sizes) => self.fit(sizes, true, place),
                    None => (quote!(), plain),
                };
                let has_size = fixed.map(int).map_or(Truth::Known(true), |len| Truth::When(quote!(#bits.1 == #len)));
                let is_counted = fixed.is_none();
                Contents { before, ..Contents::of(has_size, quote!(bit_octets(#bits, #is_counted))) }
            }
            &Conversion::CompactTime(charset) => compact_octets(charset, place),
            _ => return at.mismatch(),
        })
    }

    pub(super) fn encode_converted(
        &mut self,
        (conversion, inner): (&Conversion, NodeId),
        repr: &Repr,
        place: &Place,
        at: &At,
    ) -> Attempt<TokenStream> {
        let (count, contents) = (self.octets_under(inner, at)?, self.contents(conversion, repr, place, at)?);
        let (len, item) = (contents.len(), self.variable("octet"));
        let Contents { before, is_valid, octets, is_slice } = contents;
        let (bind, len) = self.bind("count", &quote!(#len as u64), Prim::U64, IntSet::all());
        let items = Loop {
            one: quote!(output.bits(u64::from(#item), 8, #at)?;),
            item,
            all: if is_slice { quote!(#octets.iter().copied()) } else { octets.clone() },
            packed: is_slice.then(|| Packed::Octets(octets.clone())),
            has_width: true,
        };
        let (check, write) =
            (at.require(Io::Output, is_valid, "Constraint"), self.write_items(count, &len, &items, at)?);
        // Under DER the count was sent before.
        let bind = (!matches!(count, Count::Rest { .. })).then_some(bind);
        Ok(quote!(#before #check #bind #write))
    }

    pub(super) fn size_converted(
        &mut self,
        (conversion, inner): (&Conversion, NodeId),
        repr: &Repr,
        place: &Place,
        at: &At,
    ) -> Attempt<TokenStream> {
        let (count, contents) = (self.octets_under(inner, at)?, self.contents(conversion, repr, place, at)?);
        let (name, len, before) = (self.variable("octets"), contents.len(), &contents.before);
        let count = self.count_count(count, &quote!(#name), at)?;
        Ok(quote!(#before let #name = #len; #count size.repeat(#name, 8);))
    }

    pub(super) fn decode_converted(
        &mut self,
        (conversion, inner): (&Conversion, NodeId),
        repr: &Repr,
        at: &At,
    ) -> Attempt<TokenStream> {
        let (ty, malformed) = (self.model.repr(repr, None), at.error(Io::Input, "Malformed"));
        let buffer = |most: usize, width: usize| Repr::Buffer(self.model.capacity(most).saturating_mul(width));
        let (store, value) = match (conversion, repr) {
            (Conversion::Real { is_canonical, .. } | Conversion::Decimal { is_canonical }, _) => {
                (Repr::Buffer(REAL_OCTETS), quote!(input.real_of(&octets, #is_canonical, #at)?))
            }
            (Conversion::Oid { relative, .. }, _) => {
                (Repr::Buffer(MOST_ARCS * ARC_OCTETS), quote!(input.oid_of::<#ty>(&octets, #relative, #at)?))
            }
            (&Conversion::Text(charset), &Repr::Text(most) | &Repr::Utf8(most)) => match wide(charset, repr) {
                Some(width) => {
                    let (store, width) = (buffer(most, width), int(width));
                    (store, quote!(input.text_of::<#ty>(&octets, #width, #at)?))
                }
                None => {
                    let check =
                        at.require(Io::Input, is_in_charset(charset, &Place::owned(quote!(text))), "Constraint");
                    let text = quote!(let text = <#ty>::from_utf8(octets).map_err(|_| #malformed)?;);
                    (Repr::Octets(most), quote!({ #text #check text }))
                }
            },
            (Conversion::Bits { fixed, sizes, is_canonical, .. }, &Repr::Bits(most)) => {
                let store = Repr::Buffer(self.model.capacity(most.div_ceil(8)).saturating_add(1));
                let fixed = fixed.map(int).map_or(quote!(None), |len| quote!(Some(#len)));
                let read = quote!(let read: #ty = input.bits_of(&octets, #fixed, #is_canonical, #at)?;);
                let named = sizes.as_ref().map_or(quote!(read), |sizes| {
                    let (fit, bits) = self.fit(sizes, true, &Place::owned(quote!(read)));
                    let is_trimmed = Truth::When(quote!(read.iter().last() != Some(false)));
                    let check = is_canonical.then(|| at.require(Io::Input, is_trimmed, "Malformed"));
                    quote!(#check #fit input.collect::<_, #ty>(#bits.iter(), #at)?)
                });
                (store, quote!({ #read #named }))
            }
            (&Conversion::CompactTime(charset), &Repr::Text(most)) => (buffer(most, 1), expand_time(charset, &ty, at)),
            _ => return at.mismatch(),
        };
        let octets =
            self.decode_items((&Unit::Octet, self.octets_under(inner, at)?, &IntSet::naturals()), &store, at)?;
        Ok(super::decode::after(&quote!(let octets = #octets;), &value))
    }
}
