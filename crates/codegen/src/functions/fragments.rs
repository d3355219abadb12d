//! The loops that write and count a list that may go in fragments.

use asnlens_codec_engine::plan::FRAGMENT;
use asnlens_hir::IntSet;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{At, Functions};

/// Whether a list with one of these counts can go in fragments.
pub fn can_fragment(counts: &IntSet) -> bool {
    !counts.is_subset_of(&IntSet::between(0, FRAGMENT - 1))
}

/// Items that lie in octets as they are sent.
pub enum Packed {
    Octets(TokenStream),
    /// With the count of bits.
    Bits(TokenStream, TokenStream),
}

impl Packed {
    pub(super) fn write(&self, at: &At) -> TokenStream {
        match self {
            Packed::Octets(octets) => quote!(output.octets(#octets, #at)?;),
            Packed::Bits(octets, len) => quote!(output.pattern(Pattern(#octets, #len), #at)?;),
        }
    }

    /// Writes `len` items, from the start of the fragment with this number.
    fn write_fragment(&self, number: &TokenStream, len: &TokenStream, at: &At) -> TokenStream {
        match self {
            Packed::Octets(octets) => quote!(output.octet_fragment(#octets, #number, #len, #at)?;),
            Packed::Bits(octets, _) => quote!(output.bit_fragment(#octets, #number, #len, #at)?;),
        }
    }
}

impl Functions<'_> {
    /// Writes a fragment at a time. `announce` is told how many items are done.
    pub(super) fn write_fragments(
        &mut self,
        packed: &Packed,
        count: &Ident,
        announce: impl Fn(TokenStream) -> TokenStream,
        at: &At,
    ) -> TokenStream {
        let (number, whole) = (self.variable("fragment"), quote!(#count / FRAGMENT));
        let next = announce(quote!(#number * FRAGMENT));
        let one = packed.write_fragment(&quote!(#number), &quote!(FRAGMENT), at);
        let (last, rest) =
            (announce(quote!(#whole * FRAGMENT)), packed.write_fragment(&whole, &quote!(#count % FRAGMENT), at));
        quote!(for #number in 0..#whole { #next #one } #last #rest)
    }

    /// A loop that does `one` for each `item` of `all`. Before each and at the end, `announce` is told how many are done.
    pub(super) fn between_counts(
        &mut self,
        (item, all, one): (&Ident, &TokenStream, &TokenStream),
        count: &TokenStream,
        announce: impl Fn(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let done = self.variable("done");
        let (next, last) = (announce(quote!(#done)), announce(count.clone()));
        quote!(for (#done, #item) in #all.enumerate() { #next #one } #last)
    }
}
