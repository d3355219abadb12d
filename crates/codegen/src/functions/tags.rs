//! What DER adds: identifiers and lengths, and members and alternatives that are known by their tags.

use asnlens_codec_engine::plan::{Additions, Alternative, Field, Number, Op, Presence, Sequence, TagForm, Tagged};
use asnlens_hir::Int;
use asnlens_hir::schema::Tag;
use proc_macro2::TokenStream;
use quote::quote;

use super::{At, Functions, Io::Input};
use crate::Attempt;
use crate::model::{DefId, Repr, Ty};
use crate::tokens::{Place, Truth, int};

/// A tag by its code in the plan, as a pattern and as an expression.
pub fn tag_with(code: &Int) -> TokenStream {
    let class = ["UNIVERSAL", "APPLICATION", "CONTEXT", "PRIVATE"][usize::try_from(code % Int::from(4)).unwrap_or(0)];
    int(format!("Tag({class}, {})", code / Int::from(4)))
}

pub fn tag(tag: Tag) -> TokenStream {
    tag_with(&Number::code_of_tag(tag))
}

fn tags_of(field: &Field) -> &[Tag] {
    if let Presence::Tag { tags, .. } = &field.presence { tags } else { &[] }
}

/// The pattern of what a field can start with.
fn first_tags(field: &Field) -> TokenStream {
    let tags = tags_of(field).iter().map(|&one| tag(one));
    if tags_of(field).is_empty() { quote!(_) } else { quote!(#(#tags)|*) }
}

/// A test that the field comes next.
pub fn comes_next(field: &Field) -> TokenStream {
    match &field.presence {
        Presence::Tag { rivals: Some(rivals), .. } => next_is_none_of(rivals),
        _ if tags_of(field).is_empty() => next_is_none_of(&[]),
        _ => {
            let tags = first_tags(field);
            quote!(matches!(input.next_tag(), Some(#tags)))
        }
    }
}

fn next_is_none_of(tags: &[Tag]) -> TokenStream {
    let patterns = tags.iter().map(|&one| tag(one));
    match tags {
        [] => quote!(input.next_tag().is_some()),
        _ => quote!(input.next_tag().is_some_and(|tag| !matches!(tag, #(#patterns)|*))),
    }
}

/// The members of a SET in the order of their first tags, and whether a value can call for another.
pub fn by_tag(set: &Sequence) -> (Vec<&Field>, bool) {
    let mut fields: Vec<&Field> = set.fields.iter().collect();
    fields.sort_by_key(|field| tags_of(field).first());
    let is_open = fields.iter().any(|field| tags_of(field).is_empty());
    let is_mixed = is_open || !fields.iter().flat_map(|field| tags_of(field)).is_sorted();
    (fields, is_mixed)
}

/// At the place of the additions, passes whatever no later field starts with.
pub fn skip_unknown(sequence: &Sequence, index: usize, at: &At) -> Option<TokenStream> {
    let (later, taken) = match &sequence.additions {
        Some(Additions::Tagged { before, taken, .. }) if *before == index => (&sequence.fields[index..], taken),
        _ => return None,
    };
    let mut known: Vec<Tag> = later.iter().flat_map(tags_of).copied().collect();
    known.sort();
    known.dedup();
    let is_unknown = next_is_none_of(&known);
    let is_free = (!taken.is_empty()).then(|| at.require(Input, Truth::When(next_is_none_of(taken)), "Malformed"));
    let is_open = later.iter().any(|field| tags_of(field).is_empty());
    (!is_open).then(|| quote!(while #is_unknown { #is_free input.skip_tagged(#at)?; }))
}

impl Functions<'_> {
    /// The runtime reads tags where they lie, so they must be on octet boundaries.
    pub(super) fn require_der(&self, is_canonical: bool, at: &At) -> Attempt<()> {
        match is_canonical {
            false => at.refuse("contents that are ENCODED BY BER"),
            true if self.model.is_per() => at.refuse("DER inside PER"),
            true => Ok(()),
        }
    }

    /// An expression for the octets of the contents.
    pub(super) fn tagged_length(
        &mut self,
        tagged: &Tagged,
        repr: &Repr,
        place: &Place,
        at: &At,
    ) -> Attempt<TokenStream> {
        if let Some(bits) = self.fixed(tagged.inner) {
            return Ok(int(bits / 8));
        }
        let size = self.size(tagged.inner, repr, place, at)?;
        Ok(quote!({ let size = &mut Counter::at(0); #size size.units(0, 8) }))
    }

    pub(super) fn encode_tagged(
        &mut self,
        tagged: &Tagged,
        repr: &Repr,
        place: &Place,
        at: &At,
    ) -> Attempt<TokenStream> {
        self.require_der(tagged.is_canonical, at)?;
        let (len, inner) = (self.tagged_length(tagged, repr, place, at)?, self.encode(tagged.inner, repr, place, at)?);
        let (tag, is_constructed, name) = (tag(tagged.tag), tagged.form == TagForm::Constructed, self.variable("len"));
        Ok(quote!(let #name = #len; output.header(#tag, #is_constructed, #name, #at)?; #inner))
    }

    pub(super) fn decode_tagged(&mut self, tagged: &Tagged, repr: &Repr, at: &At) -> Attempt<TokenStream> {
        let (tag, is_constructed) = (tag(tagged.tag), tagged.form == TagForm::Constructed);
        let (outer, content) = (self.variable("outer"), self.decode(tagged.inner, repr, at)?);
        Ok(quote!({
            let #outer = input.enter_tagged(#tag, #is_constructed, #at)?;
            let content = #content;
            input.leave_tagged(#outer, #at)?;
            content
        }))
    }

    /// An expression for the tag that OER sends: for an untagged CHOICE, that of the alternative chosen in it.
    pub(super) fn chosen_tag(&mut self, one: &Alternative, ty: &Ty, place: &Place, at: &At) -> Attempt<TokenStream> {
        match (&one.codes[..], &self.plan.core(one.part.node).op, self.model.resolved(&ty.repr)) {
            ([only], ..) => Ok(tag_with(only)),
            ([_, ..], Op::Choice(choice), &Repr::Choice(def)) => {
                let arms = choice.alternatives.iter().map(|one| {
                    let (pattern, ty, inner) = self.alternative(def, one.part)?;
                    self.chosen_tag(one, ty, &inner, at).map(|tag| quote!(#pattern => #tag,))
                });
                let (arms, whole) = (arms.collect::<Attempt<TokenStream>>()?, place.borrowed());
                Ok(quote!(match #whole { #arms }))
            }
            _ => at.refuse("no tag to tell it by"),
        }
    }

    /// An expression that reads a member. DER leaves out one that equals its default.
    pub(super) fn decode_member(
        &mut self,
        sequence: &Sequence,
        field: &Field,
        ty: &Ty,
        at: &At,
    ) -> Attempt<TokenStream> {
        let value = self.decode_as(field.part.node, ty, at)?;
        let place = ty.inside(&Place::owned(quote!(given)));
        match self.is_default(field, ty, &place, at)?.filter(|_| sequence.refuses_defaults) {
            Some(is_default) => {
                let check = at.require(Input, is_default.negated(), "Malformed");
                Ok(quote!({ let given = #value; #check given }))
            }
            None => Ok(value),
        }
    }

    pub(super) fn decode_set(&mut self, set: &Sequence, def: DefId, at: &At) -> Attempt<TokenStream> {
        let (mut declared, mut arms, mut members) = (TokenStream::new(), Vec::new(), Vec::new());
        self.enter_level(def);
        for field in by_tag(set).0 {
            let member = self.model.member(def, self.name(field.part))?;
            let (at, name, variable) = (&at.member(&member.label), &member.name, self.variable(&member.label));
            let (ty, value) = (self.model.ty(&member.ty, None), self.decode_member(set, field, &member.ty, at)?);
            let is_new = at.require(Input, Truth::When(quote!(#variable.is_none())), "Malformed");
            let (pattern, missing) = (first_tags(field), at.error(Input, "Malformed"));
            declared.extend(quote!(let mut #variable: Option<#ty> = None;));
            arms.push((tags_of(field).is_empty(), quote!(#pattern => { #is_new #variable = Some(#value); })));
            members.push(match member.is_optional {
                true => quote!(#name: #variable),
                false => quote!(#name: #variable.ok_or_else(|| #missing)?),
            });
            self.show(member, true, Place::owned(&variable));
        }
        self.leave_level();
        let may_gain_tags = set.fields.iter().any(|it| matches!(it.presence, Presence::Tag { rivals: Some(_), .. }));
        let unknown = at.error(Input, if may_gain_tags { "UnknownExtension" } else { "Malformed" });
        if arms.iter().all(|(is_open, _)| !is_open) {
            let other = if set.additions.is_some() {
                quote!({ input.skip_tagged(#at)?; })
            } else {
                quote!(return Err(#unknown))
            };
            arms.push((true, quote!(_ => #other,)));
        }
        arms.sort_by_key(|(is_open, _)| *is_open);
        let (arms, path, last) =
            (arms.into_iter().map(|(_, arm)| arm), self.model.path(def, None), self.variable("last"));
        if set.fields.is_empty() && set.additions.is_none() {
            return Ok(quote!(#path {}));
        }
        Ok(quote!({
            #declared
            let mut #last = None;
            while let Some(tag) = input.next_tag() {
                input.require(#last.replace(tag) <= Some(tag), Malformed, #at)?;
                match tag { #(#arms)* }
            }
            #path { #(#members),* }
        }))
    }
}
