//! Writes strings, lists and regions, with their counts.

use asnlens_codec_engine::plan::{Count, FRAGMENT, Region, Unit};
use asnlens_hir::{Int, IntSet};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::constraint::{codes, length};
use super::{At, Functions, Io::Output};
use crate::Attempt;
use crate::model::{Repr, Ty};
use crate::tokens::{Num, Place, Prim, Truth, int, pattern, plus, range};

/// A string or a list, as the plan has it.
pub type Items<'p> = (&'p Unit, &'p Count, &'p IntSet);

/// How to write items: `one` writes the `item` of the iterator `all`, and `block` every item at once.
struct Loop {
    item: Ident,
    all: TokenStream,
    one: TokenStream,
    block: Option<TokenStream>,
    has_width: bool,
}

/// Each range of an alphabet: its first and last code, and the index of the first.
pub fn indexed(alphabet: &[(u32, u32)]) -> impl Iterator<Item = (Int, Int, Int)> {
    alphabet.iter().scan(0, |next, &(low, high)| {
        let first = std::mem::replace(next, *next + (high - low) + 1);
        Some((low.into(), high.into(), first.into()))
    })
}

impl Functions<'_> {
    /// For named bits: a statement that gives them the least size allowed, and the `Pattern` that it binds.
    pub(super) fn fitted(&mut self, (unit, count, counts): Items<'_>, place: &Place) -> Option<(TokenStream, Ident)> {
        let Unit::Bit { has_names: true, .. } = unit else { return None };
        // Zeros are added to reach the root, where an extension marker would allow fewer.
        let sizes = if let Count::Extensible { listed, .. } = count { listed } else { counts };
        let raised = sizes.ranges().iter().filter_map(|(low, _)| {
            let below = sizes.intersection(&IntSet::between(0, low.finite()? - 1));
            let (from, low) = (below.max().map_or(Int::ZERO, |max| max + 1), low.finite()?);
            let (gap, to) = (range(from.clone(), &(low - 1)), int(low));
            (from < *low).then(|| quote!(#gap => #to,))
        });
        let (name, raised) = (self.variable("bits"), raised.collect::<Vec<_>>());
        let needed = quote!(Pattern(#place.octets(), #place.len()).trimmed().1);
        let len = if raised.is_empty() { needed } else { quote!(match #needed { #(#raised)* needed => needed }) };
        Some((quote!(let #name = Pattern(#place.octets(), #len);), name))
    }

    /// A count that comes in one piece.
    fn write_count(&mut self, count: &Count, len: &Num, at: &At) -> Attempt<TokenStream> {
        match count {
            Count::Prefix { number, aligns_items: false } => self.write_number(number, len, at),
            Count::Fragmented { is_aligned: false } => {
                let (check, len) =
                    (at.require(Output, len.is_in(&IntSet::between(0, FRAGMENT - 1)), "Capacity"), &len.expr);
                Ok(quote!(#check output.run(#len as usize, #at)?;))
            }
            Count::Field(slot) => {
                let (found, len) = (self.slot(*slot, at)?.read(), len.cast(Prim::I128));
                Ok(at.require(Output, Truth::When(quote!(#found == #len)), "Inconsistent"))
            }
            _ => at.refuse("a length of this kind"),
        }
    }

    pub(super) fn encode_items(
        &mut self,
        items: Items<'_>,
        repr: &Repr,
        place: &Place,
        at: &At,
    ) -> Attempt<TokenStream> {
        let (unit, count, counts) = items;
        let (fit, fitted) = self.fitted(items, place).unzip();
        let (bind, len) = match repr {
            _ if fitted.is_some() => self.bind("count", &quote!(#fitted.1 as u64), Prim::U64, IntSet::all()),
            Repr::Array(len) => {
                (quote!(), Num::any(int(format!("{len}_u64")), Prim::U64).narrowed(&IntSet::single(*len)))
            }
            _ => self.bind("count", &length(place).expr, Prim::U64, IntSet::all()),
        };
        let (check, len) = (at.require(Output, len.is_in(counts), "Constraint"), len.narrowed(counts));
        let item = self.variable("item");
        let (all, one, block) = match (unit, repr) {
            (Unit::Octet, Repr::Array(_) | Repr::Octets(_)) => {
                let whole = place.borrowed();
                (
                    quote!(#place.iter()),
                    quote!(output.bits(u64::from(*#item), 8, #at)?;),
                    Some(quote!(output.octets(#whole, #at)?;)),
                )
            }
            (Unit::Bit { has_names: true, .. }, Repr::Bits(_)) => {
                (quote!(#fitted.iter()), quote!(output.flag(#item, #at)?;), None)
            }
            (Unit::Bit { has_names: false, .. }, Repr::Bits(_)) => {
                let block = quote!(output.pattern(Pattern(#place.octets(), #place.len()), #at)?;);
                (quote!(#place.iter()), quote!(output.flag(#item, #at)?;), Some(block))
            }
            (Unit::Character { width, alphabet, is_indexed, .. }, Repr::Text(_)) => {
                if alphabet.last().is_none_or(|&(_, last)| last > 127) {
                    return at.refuse("characters outside ASCII");
                }
                let (width, foreign) = (int(width), at.error(Output, "Constraint"));
                let one = if *is_indexed && !matches!(alphabet[..], [(0, _)]) {
                    let arms = indexed(alphabet).map(|(low, high, first)| {
                        let index = if low == high { int(&first) } else { plus(quote!(#item), &(first - &low)) };
                        let codes = range(low, &high);
                        quote!(#codes => #index,)
                    });
                    quote! {
                        let index: u8 = match #item { #(#arms)* _ => return Err(#foreign) };
                        output.bits(u64::from(index), #width, #at)?;
                    }
                } else {
                    let check = at.require(Output, Num::any(&item, Prim::U8).is_in(&codes(alphabet)), "Constraint");
                    quote!(#check output.bits(u64::from(#item), #width, #at)?;)
                };
                (quote!(#place.bytes()), one, None)
            }
            (Unit::Element { part, is_sorted: false }, Repr::List(ty, _)) => {
                (quote!(#place.iter()), self.encode(part.node, &ty.repr, &ty.inside(&Place::behind(&item)), at)?, None)
            }
            _ => return at.mismatch(),
        };
        let write =
            self.write_items(count, &len, &Loop { item, all, one, block, has_width: unit.width().is_some() }, at)?;
        Ok(quote!(#fit #bind #check #write))
    }

    fn write_items(&mut self, count: &Count, len: &Num, items: &Loop, at: &At) -> Attempt<TokenStream> {
        let Loop { item, all, one, block, has_width } = items;
        let every =
            block.clone().unwrap_or_else(|| if one.is_empty() { quote!() } else { quote!(for #item in #all { #one }) });
        let (rest, mark) = (self.variable("rest"), self.variable("mark"));
        Ok(match count {
            Count::Extensible { root, inside, outside, .. } => {
                let (inside, outside) = (
                    self.write_items(inside, &len.narrowed(root), items, at)?,
                    self.write_items(outside, len, items, at)?,
                );
                let is_inside = len.is_in(root);
                quote!(if #is_inside { output.flag(false, #at)?; #inside } else { output.flag(true, #at)?; #outside })
            }
            Count::Terminator(end) => {
                let end = pattern(end);
                // A decoder looks for the terminator before each item, where it may also run on into the real one.
                quote! {
                    let mut #rest = #all;
                    while let Some(#item) = #rest.clone().next() {
                        let #mark = {
                            let output = &mut output.probe(#end);
                            for #item in #rest.clone() {
                                if output.is_decided() { break; }
                                #one
                            }
                            output.pattern(#end, #at)?;
                            output.differs()
                        };
                        output.require(#mark, Ambiguous, #at)?;
                        #one
                        #rest.next();
                    }
                    output.pattern(#end, #at)?;
                }
            }
            Count::Rest { .. } if *has_width => quote!(#every output.end_deduced(0, #at);),
            Count::Rest { least_item } => {
                let least = int(least_item);
                quote! {
                    let mut #mark = 0;
                    for #item in #all { #mark = output.position().saturating_add(#least); #one }
                    output.end_deduced(#mark, #at);
                }
            }
            Count::Fragmented { is_aligned: false } => quote! {
                let mut #rest = #all;
                loop {
                    let #mark = output.run(#rest.len(), #at)?;
                    for #item in #rest.by_ref().take(#mark) { #one }
                    if #mark < FRAGMENT { break; }
                }
            },
            _ => {
                let count = self.write_count(count, len, at)?;
                quote!(#count #every)
            }
        })
    }

    pub(super) fn encode_region(&mut self, region: &Region, ty: &Ty, place: &Place, at: &At) -> Attempt<TokenStream> {
        let (units, outer, unit) = (self.variable("units"), self.variable("outer"), int(region.unit));
        let (length, len) = (self.region_length(region, ty, place, at)?, Num::any(quote!((#units as u64)), Prim::U64));
        let (bind, len) = self.bind("count", &len.expr, Prim::U64, len.known);
        let check = at.require(Output, len.is_in(&region.counts), "Constraint");
        let count = self.write_count(&region.count, &len.narrowed(&region.counts), at)?;
        let content = self.encode(region.content, &ty.repr, &ty.inside(place), at)?;
        Ok(quote! {
            let #units = #length;
            #bind #check #count
            let #outer = output.enter_region();
            #content
            output.leave_region(#outer, #units, #unit, #at)?;
        })
    }
}
