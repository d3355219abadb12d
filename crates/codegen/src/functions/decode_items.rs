//! Reads strings, lists and regions, with their counts.

use asnlens_codec_engine::plan::{Count, FRAGMENT, Region, Unit};
use asnlens_hir::IntSet;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::constraint::codes;
use super::decode::after;
use super::encode_items::{Items, code_type, indexed};
use super::fragments::can_fragment;
use super::{At, Functions, Io::Input};
use crate::Attempt;
use crate::model::{Repr, Ty};
use crate::tokens::{Num, Prim, Truth, int, pattern, plus, range, when};

impl Functions<'_> {
    /// Statements that read and check a count, and an expression for it as a `usize`.
    fn read_count(&mut self, count: &Count, counts: &IntSet, at: &At) -> Attempt<(TokenStream, TokenStream)> {
        let (read, len) = match count {
            Count::Prefix { number, .. } => self.read_number(number, at)?,
            Count::Fragmented { is_aligned } => {
                let (read, len) = self.bind("run", &quote!(input.run(#at)? as u64), Prim::U64, IntSet::all());
                let (whole, align) =
                    (IntSet::between(0, FRAGMENT - 1), is_aligned.then(|| quote!(input.align(8, #at)?;)));
                let check = at.require(Input, len.is_in(&whole), "Capacity");
                (quote!(#align #read #check), len.narrowed(&whole))
            }
            Count::Field(slot) => (quote!(), self.number_in(*slot, at)?),
            Count::Rest { .. } => self.bind("count", &quote!((input.remaining() / 8) as u64), Prim::U64, IntSet::all()),
            Count::Extensible { root, inside, outside, .. } => {
                let (near, near_len) = self.read_count(inside, &counts.intersection(root), at)?;
                let ((far, far_len), name) = (self.read_count(outside, counts, at)?, self.variable("count"));
                return Ok((
                    quote!(let #name = if input.flag(#at)? { #far #far_len } else { #near #near_len };),
                    quote!(#name),
                ));
            }
            Count::Terminator(_) => return at.refuse("a length of this kind"),
        };
        let aligns = matches!(count, Count::Prefix { aligns_items: true, .. });
        let align = aligns.then(|| when(len.is_in(&IntSet::at_least(1)), quote!(input.align(8, #at)?;)));
        if let (Some(only), Count::Prefix { .. }) = (len.known.only().filter(|only| counts.contains(only)), count) {
            return Ok((quote!(#align), int(only)));
        }
        let (check, name, len) = (at.require(Input, len.is_in(counts), "Constraint"), self.variable("count"), len.expr);
        Ok((quote!(#read #check let #name = input.length(#len, #at)?; #align), quote!(#name)))
    }

    /// An expression for one item.
    fn read_item(&mut self, unit: &Unit, repr: &Repr, at: &At) -> Attempt<TokenStream> {
        Ok(match (unit, repr) {
            (Unit::Octet, Repr::Array(_) | Repr::Octets(_) | Repr::Buffer(_)) => quote!(input.octet(#at)?),
            (Unit::Bit { .. }, Repr::Bits(_)) => quote!(input.flag(#at)?),
            (Unit::Character { width, alphabet, is_indexed, .. }, Repr::Text(_) | Repr::Utf8(_)) => {
                let (width, foreign, prim) = (int(width), at.error(Input, "Constraint"), code_type(repr));
                let character = |code: TokenStream| match repr {
                    Repr::Text(_) => quote!(char::from(#code)),
                    _ => quote!(char::from_u32(#code).ok_or_else(|| #foreign)?),
                };
                let code = if *is_indexed {
                    let arms = indexed(alphabet).map(|(low, high, first)| {
                        let code = if low == high { int(&low) } else { plus(quote!(sent), &(&low - &first)) };
                        let indexes = range(first.clone(), &(first + high - low));
                        quote!(#indexes => #code,)
                    });
                    let character = character(quote!(code));
                    quote!(let code: #prim = match sent { #(#arms)* _ => return Err(#foreign) }; #character)
                } else {
                    let check = at.require(Input, Num::any(quote!(sent), prim).is_in(&codes(alphabet)), "Constraint");
                    let character = character(quote!(sent));
                    quote!(#check #character)
                };
                quote!({ let sent = input.bits(#width, #at)? as #prim; #code })
            }
            (Unit::Element { part, .. }, Repr::List(ty, _)) => self.decode_as(part.node, ty, at)?,
            _ => return at.mismatch(),
        })
    }

    pub(super) fn decode_items(
        &mut self,
        (unit, count, counts): Items<'_>,
        repr: &Repr,
        at: &At,
    ) -> Attempt<TokenStream> {
        let items = self.variable("items");
        let (store, result) = match repr {
            Repr::Array(len) if counts.is_subset_of(&IntSet::single(*len)) => {
                (int(format!("Filling<{len}>")), quote!(#items.array))
            }
            Repr::Array(_) => return at.mismatch(),
            _ => (self.model.repr(repr, None), quote!(#items)),
        };
        let item = self.read_item(unit, repr, at)?;
        let read = self.read_items((unit, count, counts), &items, &item, at)?;
        Ok(quote!({ let mut #items = <#store>::default(); #read #result }))
    }

    /// Statements that fill the container `items`, each from the expression `item`.
    fn read_items(
        &mut self,
        (unit, count, counts): Items<'_>,
        items: &Ident,
        item: &TokenStream,
        at: &At,
    ) -> Attempt<TokenStream> {
        let (len, outer) = (self.variable("count"), self.variable("outer"));
        let one = quote!(let item = #item; input.keep(&mut #items, item, #at)?;);
        let least = if let Unit::Element { part, .. } = unit {
            self.least(part.node) as usize
        } else {
            unit.width().unwrap_or(0)
        };
        let is_implied = matches!(count, Count::Prefix { .. });
        let one_word = counts.only().filter(|only| is_implied && IntSet::between(1, 64).contains(only)).map(int);
        let several = |count: &TokenStream| match (unit, int(least)) {
            (Unit::Octet, _) => quote!(input.octets(&mut #items, #count, #at)?;),
            (Unit::Bit { .. }, _) if let Some(width) = &one_word => {
                quote!(input.short_bit_string(&mut #items, #width, #at)?;)
            }
            (Unit::Bit { .. }, _) => quote!(input.bit_string(&mut #items, #count, #at)?;),
            (_, least) => quote!(input.expect(&mut #items, #count, #least, #at)?; for _ in 0..#count { #one }),
        };
        // Where the count is known only at the end, `len` keeps it.
        let most = counts.max().and_then(|most| u64::try_from(most).ok()).unwrap_or(u64::MAX);
        let not_above = at.require(Input, Num::any(&len, Prim::U64).is_in(&IntSet::between(0, most)), "Constraint");
        let in_size = at.require(
            Input,
            Num::any(&len, Prim::U64).narrowed(&IntSet::between(0, most)).is_in(counts),
            "Constraint",
        );
        let (most, spend) = (int(most), (least == 0).then(|| quote!(input.spend(1, #at)?;)));
        let has_room = at.require(Input, Truth::When(quote!(#len != #most)), "Constraint");
        let while_more =
            |more: TokenStream| quote!(let mut #len = 0_u64; while #more { #has_room #spend #one #len += 1; } #in_size);
        Ok(match count {
            Count::Extensible { root, inside, outside, .. } => {
                let inside = self.read_items((unit, inside, &counts.intersection(root)), items, item, at)?;
                let outside = self.read_items((unit, outside, counts), items, item, at)?;
                quote!(if input.flag(#at)? { #outside } else { #inside })
            }
            Count::Terminator(end) => {
                let end = pattern(end);
                while_more(quote!(!input.take(#end, #at)?))
            }
            Count::Rest { least_item } => {
                let least = int(least_item);
                let read = if unit.width().is_some() {
                    let test = Num::any(quote!(#len as u64), Prim::U64).is_in(counts);
                    let (check, all) = (at.require(Input, test, "Constraint"), several(&quote!(#len)));
                    quote!(let #len = input.remaining() / #least; #check #all)
                } else {
                    while_more(quote!(input.remaining() >= #least))
                };
                if self.model.is_standard() {
                    let is_sorted = matches!(unit, Unit::Element { is_sorted: true, .. });
                    let order = is_sorted.then(|| quote!(input.require_sorted(#at)?;));
                    return Ok(quote!(#order #read));
                }
                quote!(let #outer = input.enter_deduced(#at)?; #read input.leave_deduced(#outer, #at)?;)
            }
            Count::Fragmented { is_aligned } => {
                let (align, runs) = (is_aligned.then(|| quote!(input.align(8, #at)?;)), self.variable("runs"));
                let has_size = at.require(Input, Num::any(&len, Prim::U64).is_in(counts), "Constraint");
                if !can_fragment(counts) {
                    let all = several(&quote!(run));
                    return Ok(quote!(#align let run = input.run(#at)?; let #len = run as u64; #has_size #all));
                }
                let total = |check: TokenStream| (!check.is_empty()).then(|| quote!(let #len = #runs.total(); #check));
                let (not_above, has_size, least) = (total(not_above), total(has_size), int(least));
                let (expect, step, next, rest) = match unit {
                    Unit::Octet | Unit::Bit { .. } => {
                        (quote!(), quote!(FRAGMENT), several(&quote!(FRAGMENT)), several(&quote!(#runs.left())))
                    }
                    _ => (quote!(input.expect(&mut #items, run, #least, #at)?;), quote!(1), one, quote!()),
                };
                let count = quote!(input.count_before(&mut #runs, #is_aligned, #at)?);
                let count = match quote!(#not_above #expect) {
                    checks if checks.is_empty() => quote!(#count;),
                    checks => quote!(let run = #count; if run > 0 { #checks }),
                };
                quote! {
                    let mut #runs = Runs::default();
                    loop {
                        #count
                        if !#runs.take(#step) { break; }
                        #next
                    }
                    #rest #has_size
                }
            }
            _ => {
                let (read, len) = self.read_count(count, counts, at)?;
                let all = several(&len);
                quote!(#read #all)
            }
        })
    }

    pub(super) fn decode_region(&mut self, region: &Region, ty: &Ty, at: &At) -> Attempt<TokenStream> {
        let is_used_up = |input: TokenStream| {
            region.refuses_spare.then(|| quote!(#input.require(#input.remaining() < 8, Malformed, #at)?;))
        };
        if let Some(is_aligned) = self.goes_in_fragments(region) {
            let (align, unit) = (is_aligned.then(|| quote!(input.align(8, #at)?;)), int(region.unit));
            let (gathered, inner) = (self.variable("gathered"), self.variable("inner"));
            let units = Num::any(quote!((#inner.remaining() / #unit) as u64), Prim::U64);
            let check = at.require(Input, units.is_in(&region.counts), "Constraint");
            let content = self.decode_as(region.content, ty, at)?;
            let content = after(&quote!(let input = &mut #inner;), &content);
            let is_used_up = is_used_up(quote!(#inner));
            return Ok(quote!({
                #align
                let mut #gathered = BitString::<Vec<u8>>::default();
                let mut #inner = input.contents(&mut #gathered, #unit, #at)?;
                #check
                let content = #content;
                #is_used_up
                input.leave_contents(&#inner);
                content
            }));
        }
        let (read, len) = self.read_count(&region.count, &region.counts, at)?;
        let (outer, unit, content) =
            (self.variable("outer"), int(region.unit), self.decode_as(region.content, ty, at)?);
        let is_used_up = is_used_up(quote!(input));
        Ok(quote!({
            #read
            let #outer = input.enter_region(#len, #unit, #at)?;
            let content = #content;
            #is_used_up
            input.leave_region(#outer, #at)?;
            content
        }))
    }
}
