//! The time types: text that must have a form, or that is sent as digits or as numbers.

use asnlens_codec_engine::plan::{NodeId, Op, Selector};
use asnlens_hir::{Charset, IntSet};
use proc_macro2::TokenStream;
use quote::quote;

use super::conversions::Contents;
use super::{At, Functions, Io};
use crate::Attempt;
use crate::model::Repr;
use crate::tokens::{Num, Place, Prim, Truth, int};

const PART: Prim = Prim { bits: 16, is_signed: false };

fn form(charset: Charset) -> TokenStream {
    match charset {
        Charset::Date => quote!(TimeForm::DATE),
        Charset::TimeOfDay => quote!(TimeForm::TIME_OF_DAY),
        _ => quote!(TimeForm::DATE_TIME),
    }
}

/// Of a UTCTime or a GeneralizedTime.
pub fn has_form(charset: Charset, is_canonical: bool, place: &Place) -> Truth {
    let is_utc = charset == Charset::UtcTime;
    let test = if is_canonical { quote!(== Some(true)) } else { quote!(.is_some()) };
    Truth::When(quote!(check_time(#place.as_bytes(), #is_utc) #test))
}

pub fn compact_octets(charset: Charset, place: &Place) -> Contents {
    if charset == Charset::Duration {
        let is_valid = quote!(matches!(#place.as_bytes(), [b'P', rest @ ..] if is_duration(rest)));
        return Contents::of(Truth::When(is_valid), quote!(#place.bytes().skip(1)));
    }
    let form = form(charset);
    let is_valid = Truth::When(quote!(#form.parse(#place.as_bytes()).is_some()));
    Contents::of(is_valid, quote!(#place.bytes().filter(u8::is_ascii_digit)))
}

/// The text of the compact form in `octets`.
pub fn expand_time(charset: Charset, ty: &TokenStream, at: &At) -> TokenStream {
    let (form, malformed) = (form(charset), at.error(Io::Input, "Malformed"));
    if charset == Charset::Duration {
        return quote!({
            input.require(is_duration(&octets), Malformed, #at)?;
            input.collect::<_, #ty>(b"P".iter().chain(&octets).map(|&one| char::from(one)), #at)?
        });
    }
    quote!(input.collect::<_, #ty>(#form.format(#form.parse_digits(&octets).ok_or_else(|| #malformed)?), #at)?)
}

impl Functions<'_> {
    /// The node of each of the six parts that the type has.
    fn time_parts(&self, charset: Charset, inner: NodeId, at: &At) -> Attempt<Vec<(usize, NodeId)>> {
        let Op::Sequence(parts) = &self.plan[inner].op else { return at.mismatch() };
        let first = if charset == Charset::TimeOfDay { 3 } else { 0 };
        Ok((first..).zip(parts.fields.iter().map(|field| field.part.node)).collect())
    }

    /// Without an `output` the parts are only counted.
    pub(super) fn put_time(
        &mut self,
        (charset, inner): (Charset, NodeId),
        place: &Place,
        writes: bool,
        at: &At,
    ) -> Attempt<TokenStream> {
        let (parts, form, invalid) = (self.variable("parts"), form(charset), at.error(Io::Output, "Constraint"));
        let or_else = if writes { quote!(ok_or_else(|| #invalid)?) } else { quote!(unwrap_or_default()) };
        let walk = if writes { Self::encode } else { Self::size };
        let put = if writes { Self::write_number } else { Self::count_number };
        let mut code = quote!(let #parts = #form.parse(#place.as_bytes()).#or_else;);
        for (index, node) in self.time_parts(charset, inner, at)? {
            let part = Place::owned(int(format!("{parts}[{index}]")));
            let Op::Choice(ranges) = &self.plan[node].op else {
                code.extend(walk(self, node, &Repr::Integer(PART), &part, at)?);
                continue;
            };
            // PER picks among ranges for the year, of which the last takes any other.
            for (nth, range) in ranges.alternatives.iter().enumerate() {
                let (Selector::Code(number), Op::Integer { values, .. }) =
                    (&ranges.selector, &self.plan[range.part.node].op)
                else {
                    return at.mismatch();
                };
                let index = put(self, number, &Num::any(int(nth), Prim::U64).narrowed(&IntSet::single(nth)), at)?;
                let (year, test) = (
                    walk(self, range.part.node, &Repr::Integer(PART), &part, at)?,
                    Num::any(&part, PART).is_in(values),
                );
                let is_last = nth + 1 == ranges.alternatives.len();
                code.extend(if is_last { quote!({ #index #year }) } else { quote!(if #test { #index #year } else) });
            }
        }
        Ok(code)
    }

    pub(super) fn decode_time(
        &mut self,
        (charset, inner): (Charset, NodeId),
        repr: &Repr,
        at: &At,
    ) -> Attempt<TokenStream> {
        let mut parts = vec![quote!(0); 6];
        for (index, node) in self.time_parts(charset, inner, at)? {
            parts[index] = match &self.plan[node].op {
                Op::Choice(ranges) if let Selector::Code(number) = &ranges.selector => {
                    let (read, code) = self.read_number(number, at)?;
                    let arms = ranges.alternatives.iter().enumerate().map(|(nth, range)| {
                        let pattern = if nth + 1 == ranges.alternatives.len() { quote!(_) } else { int(nth) };
                        self.decode(range.part.node, &Repr::Integer(PART), at).map(|year| quote!(#pattern => #year,))
                    });
                    let (arms, code) = (arms.collect::<Attempt<TokenStream>>()?, code.expr);
                    quote!({ #read match #code { #arms } })
                }
                _ => self.decode(node, &Repr::Integer(PART), at)?,
            };
        }
        let (form, ty) = (form(charset), self.model.repr(repr, None));
        let is_in_day = Truth::When(quote!(is_within_day(parts)));
        let check = (charset != Charset::Date).then(|| at.require(Io::Input, is_in_day, "Constraint"));
        Ok(quote!({ let parts: TimeParts = [#(#parts),*]; #check input.collect::<_, #ty>(#form.format(parts), #at)? }))
    }
}
