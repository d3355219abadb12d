//! Writes strings, lists and regions, with their counts.

use asnlens_codec_engine::plan::{Conversion, Count, FRAGMENT, Op, Region, Unit};
use asnlens_hir::{Int, IntSet};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::constraint::{codes, length};
use super::fragments::{Packed, can_fragment};
use super::{At, Functions, Io::Output, has_function};
use crate::Attempt;
use crate::model::{Repr, Ty};
use crate::tokens::{Num, Place, Prim, Truth, int, pattern, plus, range, when};

/// A string or a list, as the plan has it.
pub type Items<'p> = (&'p Unit, &'p Count, &'p IntSet);

/// How to write items: `one` writes the `item` of the iterator `all`.
pub struct Loop {
    pub item: Ident,
    pub all: TokenStream,
    pub one: TokenStream,
    pub packed: Option<Packed>,
    pub has_width: bool,
}

/// What holds the code of a character.
pub fn code_type(text: &Repr) -> Prim {
    if let Repr::Text(_) = text { Prim::U8 } else { Prim { bits: 32, is_signed: false } }
}

/// Each range of an alphabet: its first and last code, and the index of the first.
pub fn indexed(alphabet: &[(u32, u32)]) -> impl Iterator<Item = (Int, Int, Int)> {
    alphabet.iter().scan(0, |next, &(low, high)| {
        let first = std::mem::replace(next, *next + u64::from(high - low) + 1);
        Some((low.into(), high.into(), first.into()))
    })
}

impl Functions<'_> {
    /// For named bits, the result of [`Functions::fit`].
    pub(super) fn fitted(&mut self, op: &Op, place: &Place) -> Option<(TokenStream, TokenStream)> {
        match op {
            Op::Items { unit, count, counts } => self.fitted_items((unit, count, counts), place),
            Op::Converted { conversion: Conversion::Bits { sizes: Some(sizes), .. }, .. } => {
                Some(self.fit(sizes, true, place))
            }
            _ => None,
        }
    }

    fn fitted_items(&mut self, (unit, count, counts): Items<'_>, place: &Place) -> Option<(TokenStream, TokenStream)> {
        // Zeros are added to reach the root, where an extension marker would allow fewer.
        let sizes = if let Count::Extensible { listed, .. } = count { listed } else { counts };
        matches!(unit, Unit::Bit { has_names: true, .. }).then(|| self.fit(sizes, false, place))
    }

    /// A statement that gives named bits the least size allowed, and the `Pattern` that it binds.
    /// With `keeps_allowed`, a size that is allowed stays as it is.
    pub(super) fn fit(&mut self, sizes: &IntSet, keeps_allowed: bool, place: &Place) -> (TokenStream, TokenStream) {
        let raised = sizes.ranges().iter().filter_map(|(low, _)| {
            let below = sizes.intersection(&IntSet::between(0, low.finite()? - 1));
            let (from, low) = (below.max().map_or(Int::ZERO, |max| max + 1), low.finite()?);
            let (gap, to) = (range(from.clone(), &(low - 1)), int(low));
            (from < *low).then(|| quote!(#gap => #to,))
        });
        let (name, raised) = (self.variable("bits"), raised.collect::<Vec<_>>());
        let needed = quote!(Pattern(#place.octets(), #place.len()).trimmed().1);
        let len = if raised.is_empty() { needed } else { quote!(match #needed { #(#raised)* needed => needed }) };
        let len = match if keeps_allowed { length(place).is_in(sizes) } else { Truth::Known(false) } {
            Truth::Known(false) => len,
            Truth::Known(true) => quote!(#place.len()),
            is_allowed => quote!(if #is_allowed { #place.len() } else { #len }),
        };
        (quote!(let #name = Pattern(#place.octets(), #len);), quote!(#name))
    }

    /// A count that comes in one piece.
    fn write_count(&mut self, count: &Count, len: &Num, at: &At) -> Attempt<TokenStream> {
        match count {
            Count::Prefix { number, aligns_items } => {
                let align = aligns_items.then(|| when(len.is_in(&IntSet::at_least(1)), quote!(output.align(8, #at)?;)));
                self.write_number(number, len, at).map(|count| quote!(#count #align))
            }
            Count::Fragmented { is_aligned } => {
                let (check, len) =
                    (at.require(Output, len.is_in(&IntSet::between(0, FRAGMENT - 1)), "Capacity"), &len.expr);
                let align = is_aligned.then(|| quote!(output.align(8, #at)?;));
                Ok(quote!(#check #align output.run(#len as usize, #at)?;))
            }
            Count::Extensible { root, inside, outside, .. } => {
                let (inside, outside) =
                    (self.write_count(inside, &len.narrowed(root), at)?, self.write_count(outside, len, at)?);
                let is_inside = len.is_in(root);
                Ok(
                    quote!(if #is_inside { output.flag(false, #at)?; #inside } else { output.flag(true, #at)?; #outside }),
                )
            }
            Count::Rest { .. } if self.model.is_standard() => Ok(quote!()),
            Count::Field(slot) => {
                let (found, len) = (self.number_in(*slot, at)?.cast(Prim::I128), len.cast(Prim::I128));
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
        let (fit, fitted) = self.fitted_items(items, place).unzip();
        let (bind, len) = match repr {
            _ if fitted.is_some() => self.bind("count", &quote!(#fitted.1 as u64), Prim::U64, IntSet::all()),
            Repr::Array(len) => {
                (quote!(), Num::any(int(format!("{len}_u64")), Prim::U64).narrowed(&IntSet::single(*len)))
            }
            Repr::Utf8(_) => self.bind("count", &quote!(#place.chars().count() as u64), Prim::U64, IntSet::all()),
            _ => self.bind("count", &length(place).expr, Prim::U64, IntSet::all()),
        };
        let (check, len) = (at.require(Output, len.is_in(counts), "Constraint"), len.narrowed(counts));
        let item = self.variable("item");
        let (all, one, packed) = match (unit, repr) {
            (Unit::Octet, Repr::Array(_) | Repr::Octets(_)) => {
                let packed = Packed::Octets(place.borrowed());
                (quote!(#place.iter()), quote!(output.bits(u64::from(*#item), 8, #at)?;), Some(packed))
            }
            (Unit::Bit { has_names: true, .. }, Repr::Bits(_)) => {
                (quote!(#fitted.iter()), quote!(output.flag(#item, #at)?;), None)
            }
            (Unit::Bit { has_names: false, .. }, Repr::Bits(_)) => {
                let bits =
                    counts.only().filter(|only| usize::try_from(*only).is_ok()).map_or(quote!(#place.len()), int);
                let packed = Packed::Bits(quote!(#place.octets()), bits);
                (quote!(#place.iter()), quote!(output.flag(#item, #at)?;), Some(packed))
            }
            (Unit::Character { width, alphabet, is_indexed, .. }, Repr::Text(_) | Repr::Utf8(_)) => {
                let prim = code_type(repr);
                if alphabet.last().is_none_or(|&(_, last)| last > 127 && prim == Prim::U8) {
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
                        let index: #prim = match #item { #(#arms)* _ => return Err(#foreign) };
                        output.bits(u64::from(index), #width, #at)?;
                    }
                } else {
                    let check = at.require(Output, Num::any(&item, prim).is_in(&codes(alphabet)), "Constraint");
                    quote!(#check output.bits(u64::from(#item), #width, #at)?;)
                };
                (
                    if prim == Prim::U8 { quote!(#place.bytes()) } else { quote!(#place.chars().map(u32::from)) },
                    one,
                    None,
                )
            }
            (Unit::Element { part, .. }, _)
                if matches!(count, Count::Terminator(_)) && has_function(self.plan, part.node, |_| true) =>
            {
                return at.refuse("a terminator after elements that a function may change");
            }
            (Unit::Element { part, .. }, Repr::List(ty, _)) => {
                (quote!(#place.iter()), self.encode(part.node, &ty.repr, &ty.inside(&Place::behind(&item)), at)?, None)
            }
            _ => return at.mismatch(),
        };
        let write =
            self.write_items(count, &len, &Loop { item, all, one, packed, has_width: unit.width().is_some() }, at)?;
        if let Unit::Element { is_sorted: true, .. } = unit {
            let start = self.variable("start");
            return Ok(quote!(#bind #check let #start = output.position(); #write output.sort(#start, false);));
        }
        Ok(quote!(#fit #bind #check #write))
    }

    pub(super) fn write_items(&mut self, count: &Count, len: &Num, items: &Loop, at: &At) -> Attempt<TokenStream> {
        let Loop { item, all, one, packed, has_width } = items;
        let every = match packed {
            Some(packed) => packed.write(at),
            None if one.is_empty() => quote!(),
            None => quote!(for #item in #all { #one }),
        };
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
            Count::Rest { .. } if self.model.is_standard() => every,
            Count::Rest { .. } if *has_width => quote!(#every output.end_deduced(0, #at);),
            Count::Rest { least_item } => {
                let least = int(least_item);
                quote! {
                    let mut #mark = 0;
                    for #item in #all { #mark = output.position().saturating_add(#least); #one }
                    output.end_deduced(#mark, #at);
                }
            }
            Count::Fragmented { is_aligned } if can_fragment(&len.known) => {
                let (count, len) = (self.variable("count"), &len.expr);
                let announce = |done: TokenStream| quote!(output.count_before(#done, #count, #is_aligned, #at)?;);
                let write = match packed {
                    Some(packed) => self.write_fragments(packed, &count, announce, at),
                    None => self.between_counts((item, all, one), &quote!(#count), announce),
                };
                quote!(let #count = #len as usize; #write)
            }
            _ => {
                let count = self.write_count(count, len, at)?;
                quote!(#count #every)
            }
        })
    }

    /// If the contents can be long enough for fragments, and there is a heap to gather them: whether they are aligned.
    pub(super) fn goes_in_fragments(&mut self, region: &Region) -> Option<bool> {
        let Count::Fragmented { is_aligned } = region.count else { return None };
        let most = self.sizer.size(self.plan, region.content).ok().and_then(|size| size.bits.max);
        let is_short = most.is_some_and(|most| most + 8 <= Int::from(FRAGMENT * region.unit));
        (!is_short && self.model.inline.is_none()).then_some(is_aligned)
    }

    pub(super) fn encode_region(&mut self, region: &Region, ty: &Ty, place: &Place, at: &At) -> Attempt<TokenStream> {
        let (units, outer, unit) = (self.variable("units"), self.variable("outer"), int(region.unit));
        let (length, len) = (self.region_length(region, ty, place, at)?, Num::any(quote!((#units as u64)), Prim::U64));
        let (bind, len) = self.bind("count", &len.expr, Prim::U64, len.known);
        let check = at.require(Output, len.is_in(&region.counts), "Constraint");
        let (count, spread) = match self.goes_in_fragments(region) {
            Some(is_aligned) => {
                let align = is_aligned.then(|| quote!(output.align(8, #at)?;));
                (quote!(#align output.announce(#units, #at)?;), quote!(output.spread(#units, #unit);))
            }
            None => (self.write_count(&region.count, &len.narrowed(&region.counts), at)?, quote!()),
        };
        let content = self.encode(region.content, &ty.repr, &ty.inside(place), at)?;
        Ok(quote! {
            let #units = #length;
            #bind #check #count
            let #outer = output.enter_region();
            #content
            output.leave_region(#outer, #units, #unit, #at)?;
            #spread
        })
    }
}
