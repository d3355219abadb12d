//! Expressions that read a value from `input` and check it.

use asnlens_codec_engine::plan::{
    Additions, Choice, Conversion, FieldRole, NodeId, Number, Op, Order, Presence, Selector, Sequence,
};
use asnlens_runtime::real::Style;
use proc_macro2::TokenStream;
use quote::quote;

use super::additions::preamble_padding;
use super::blocks::Steps;
use super::constraint::{allowed_integers, allowed_items};
use super::encode::scale;
use super::{At, Functions, Io::Input, Job, big, condition, tags, times};
use crate::Attempt;
use crate::model::{DefId, Member, Repr, Ty};
use crate::tokens::{Place, Prim, Truth, int, pattern, word};

/// The statements, and then the value, in one block.
pub fn after(before: &TokenStream, value: &TokenStream) -> TokenStream {
    match value.clone().into_iter().collect::<Vec<_>>().as_slice() {
        [proc_macro2::TokenTree::Group(block)] if block.delimiter() == proc_macro2::Delimiter::Brace => {
            let inside = block.stream();
            quote!({ #before #inside })
        }
        _ => quote!({ #before #value }),
    }
}

impl Functions<'_> {
    pub(super) fn decode_as(&mut self, id: NodeId, ty: &Ty, at: &At) -> Attempt<TokenStream> {
        let inside = self.decode(id, &ty.repr, at)?;
        Ok(self.model.wrapped(ty, inside, None))
    }

    pub(super) fn decode(&mut self, id: NodeId, repr: &Repr, at: &At) -> Attempt<TokenStream> {
        if self.is_called(id) {
            return self.call(Job::Decode, id, repr, &Place::owned(quote!()), &[], at).map(|call| quote!(#call?));
        }
        asnlens_hir::limits::with_stack(|| self.decode_here(id, repr, at))
    }

    pub(super) fn decode_here(&mut self, id: NodeId, repr: &Repr, at: &At) -> Attempt<TokenStream> {
        let (node, repr) = (&self.plan[id], self.model.resolved(repr));
        let value = match (&node.op, repr) {
            (Op::Constant { bits, .. }, Repr::Null) if bits.is_empty() => quote!(()),
            (Op::Constant { bits, is_verified }, Repr::Null) if bits.len() <= 64 => {
                let (word, width) = (word(bits), int(bits.len()));
                if *is_verified {
                    quote!(input.constant(#word, #width, #at)?)
                } else {
                    quote!(input.ignore(#width, #at)?)
                }
            }
            (Op::Constant { bits, is_verified: false }, Repr::Null) => {
                let len = int(bits.len());
                quote!(input.skip(#len, #at)?)
            }
            (Op::Constant { bits, .. }, Repr::Null) => {
                let bits = pattern(bits);
                quote!(input.pattern(#bits, #at)?)
            }
            (Op::Boolean { when_true, .. }, Repr::Boolean) if when_true.len() == 1 => {
                if when_true.get(0) {
                    quote!(input.flag(#at)?)
                } else {
                    quote!(!input.flag(#at)?)
                }
            }
            (Op::Boolean { when_true, when_false, otherwise }, Repr::Boolean) => {
                let otherwise = otherwise.map_or(quote!(None), |truth| quote!(Some(#truth)));
                if when_true.len() <= 64 {
                    let (yes, no, width) = (word(when_true), word(when_false), int(when_true.len()));
                    quote!(input.truth(#yes, #no, #otherwise, #width, #at)?)
                } else {
                    let (yes, no) = (pattern(when_true), pattern(when_false));
                    quote!(input.boolean(#yes, #no, #otherwise, #at)?)
                }
            }
            (Op::Integer { number, mapping, values }, &Repr::Integer(prim)) => {
                let allowed = allowed_integers(node, values, self.extensions);
                // Only a range without an end is cut to 64 bits.
                if allowed.min().and(allowed.max()).is_some() && !allowed.is_subset_of(&prim.values()) {
                    return at.refuse("values that no 64-bit integer type holds");
                }
                let (read, sent) = self.read_number(number, at)?;
                let (map, value) = self.unmapped(&sent, mapping.as_ref());
                let (transform, value) = self.transformed(id, value, Some(Input), at)?;
                let (check, value) = (
                    at.require(Input, value.is_in(&allowed.intersection(&prim.values())), "Constraint"),
                    value.cast(prim),
                );
                quote!({ #read #map #transform #check #value })
            }
            (Op::Integer { number, values, .. }, Repr::Big) => {
                let allowed = allowed_integers(node, values, self.extensions);
                let check = at.require(Input, big::is_in(&Place::owned(quote!(value)), &allowed), "Constraint");
                let value = self.read_big(number, at)?;
                if check.is_empty() { value } else { quote!({ let value = #value; #check value }) }
            }
            (Op::Enumerated { number, items, first_unknown }, _) => {
                let (read, code) = self.read_number(number, at)?;
                let mut arms = Vec::new();
                for (label, own) in
                    allowed_items(node, items, self.extensions).into_iter().filter(|item| code.known.contains(&item.1))
                {
                    let (own, item) = (int(own), self.item(repr, label, at)?);
                    arms.push(quote!(#own => #item,));
                }
                let is_later = first_unknown.is_some() && arms.len() == items.len();
                let (code, unknown) =
                    (code.expr, at.error(Input, if is_later { "UnknownExtension" } else { "Constraint" }));
                arms.extend(
                    (first_unknown.is_some() && !is_later && self.model.is_per()).then(|| later(items.len(), at)),
                );
                quote!({ #read match #code { #(#arms)* _ => return Err(#unknown) } })
            }
            (&Op::Float { bits, is_little_endian }, Repr::Real) => {
                let width = int(bits);
                let word = quote!(input.bits(#width, #at)?);
                let word = if is_little_endian { quote!(swap_octets(#word, #width)) } else { word };
                if bits == 32 { quote!(f64::from(f32::from_bits(#word as u32))) } else { quote!(f64::from_bits(#word)) }
            }
            (Op::Scaled { scale: steps, number }, Repr::Real) => {
                let (read, count) = self.read_number(number, at)?;
                let (steps, count) = (scale(steps), count.cast(Prim::U64));
                quote!({ #read #steps.value_of(#count) })
            }
            (Op::Converted { conversion: Conversion::Real { style, .. }, .. }, Repr::Real)
                if self.has_short_reals() =>
            {
                let len =
                    if *style == Style::Canonical { quote!(input.run(#at)?) } else { quote!(input.octet(#at)?.into()) };
                quote!({ let len = #len; input.real(len, #at)? })
            }
            (Op::Converted { conversion: Conversion::Oid { relative, is_bounded: true }, .. }, Repr::Oid) => {
                let ty = self.model.repr(repr, None);
                quote!(input.oid::<#ty>(#relative, #at)?)
            }
            (&Op::Converted { conversion: Conversion::Time { charset, is_canonical }, inner }, _) => {
                let has_form = times::has_form(charset, is_canonical, &Place::owned(quote!(time)));
                let (time, check) = (self.decode(inner, repr, at)?, at.require(Input, has_form, "Malformed"));
                quote!({ let time = #time; #check time })
            }
            (&Op::Converted { conversion: Conversion::TimeParts { charset, .. }, inner }, _) => {
                self.decode_time((charset, inner), repr, at)?
            }
            (Op::Converted { conversion, inner }, _) => self.decode_converted((conversion, *inner), repr, at)?,
            (Op::Tagged(tagged), _) => self.decode_tagged(tagged, repr, at)?,
            (Op::AnyTagged { .. }, Repr::Octets(_)) => {
                let ty = self.model.repr(repr, None);
                quote!(input.any_tagged::<#ty>(#at)?)
            }
            (Op::ZeroOctet { inner }, _) => {
                after(&quote!(input.constant(0, 8, #at)?;), &self.decode(*inner, repr, at)?)
            }
            (Op::Open { table: Some(table), raw }, &Repr::Choice(def)) => self.decode_open((table, *raw), def, at)?,
            (Op::Open { raw, .. }, _) => self.decode(*raw, repr, at)?,
            (Op::Sequence(set @ Sequence { order: Order::ByTag { .. }, .. }), &Repr::Struct(def)) => {
                self.decode_set(set, def, at)?
            }
            (Op::Items { unit, count, counts }, _) => self.decode_items((unit, count, counts), repr, at)?,
            (Op::Align { to, inner }, _) => {
                let to = int(to);
                after(&quote!(input.align(#to, #at)?;), &self.decode(*inner, repr, at)?)
            }
            (Op::Region(region), _) if !region.is_containing => {
                self.decode_region(region, &Ty::bare(repr.clone()), at)?
            }
            (Op::Region(region), Repr::Containing(ty)) => self.decode_region(region, ty, at)?,
            (Op::Sequence(sequence), &Repr::Struct(def)) => self.decode_sequence(sequence, def, at)?,
            (Op::Choice(choice), &Repr::Choice(def)) => self.decode_choice(choice, def, at)?,
            (Op::Call { body, args, .. }, _) => {
                let args = self.arguments(args, at)?;
                let call = self.call(Job::Decode, *body, repr, &Place::owned(quote!()), &args, at)?;
                quote!(#call?)
            }
            _ => return at.mismatch(),
        };
        Ok(match self.remaining_check(node, repr, &Place::owned(quote!(value)), at)? {
            Truth::Known(true) => value,
            test => {
                let check = at.require(Input, test, "Constraint");
                quote!({ let value = #value; #check value })
            }
        })
    }

    fn decode_choice(&mut self, choice: &Choice, def: DefId, at: &At) -> Attempt<TokenStream> {
        let tuple = |parts: Vec<TokenStream>| quote!((#(#parts),*));
        let (read, selector) = match &choice.selector {
            Selector::Code(Number::Tag) => (quote!(), quote!(input.oer_tag(#at)?)),
            Selector::Code(number) => self.read_number(number, at).map(|(read, code)| (read, code.expr))?,
            Selector::Fields(slots) => {
                (quote!(), tuple(self.arguments(slots, at)?.iter().map(|slot| slot.read()).collect()))
            }
            Selector::Tag { .. } => {
                let malformed = at.error(Input, "Malformed");
                (quote!(), quote!(input.next_tag().ok_or_else(|| #malformed)?))
            }
        };
        let is_by_tag = matches!(choice.selector, Selector::Tag { .. } | Selector::Code(Number::Tag));
        let (mut arms, mut open) = (Vec::new(), None);
        for one in &choice.alternatives {
            let member = self.model.member(def, self.name(one.part))?;
            let value = self.decode_variant(one.part.node, def, member, &at.member(&member.label))?;
            let pattern = match &choice.selector {
                Selector::Fields(slots) => {
                    let values = slots.iter().zip(&one.selected_by).map(|(&slot, it)| self.selecting(slot, it, at));
                    tuple(values.collect::<Attempt<_>>()?)
                }
                _ if one.codes.is_empty() => {
                    open.get_or_insert(value);
                    continue;
                }
                _ => {
                    let codes = one.codes.iter().map(|code| if is_by_tag { tags::tag_with(code) } else { int(code) });
                    quote!(#(#codes)|*)
                }
            };
            arms.push(quote!(#pattern => #value,));
        }
        arms.extend(choice.unknown.as_ref().filter(|_| !is_by_tag).map(|_| later(choice.alternatives.len(), at)));
        let is_extensible =
            choice.unknown.is_some() || matches!(choice.selector, Selector::Tag { unknown_in: Some(_) });
        let unknown = at.error(Input, if is_by_tag && is_extensible { "UnknownExtension" } else { "Malformed" });
        let other = open.unwrap_or(quote!(return Err(#unknown)));
        Ok(quote!({ #read match #selector { #(#arms)* _ => #other } }))
    }

    pub(super) fn decode_variant(&mut self, id: NodeId, def: DefId, member: &Member, at: &At) -> Attempt<TokenStream> {
        let (path, name, inner) = (self.model.path(def, None), &member.name, self.decode_as(id, &member.ty, at)?);
        Ok(match (member.ty.is_unit(), statement(&inner)) {
            (true, read) if read.is_empty() => quote!(#path::#name),
            (true, read) => quote!({ #read #path::#name }),
            (false, _) => quote!(#path::#name(#inner)),
        })
    }

    fn decode_sequence(&mut self, sequence: &Sequence, def: DefId, at: &At) -> Attempt<TokenStream> {
        let declared = self.declare(sequence, true, at)?;
        let mut code = TokenStream::new();
        for nested in declared.iter().filter(|one| one.is_nested) {
            let name = self.slot(nested.id, at)?.name;
            code.extend(quote!(let #name;));
        }
        let is_extended = self.variable("is-extended");
        let (mut flags, mut steps) = (Vec::new(), Steps::default());
        let edges = self.edges(sequence, Input);
        edges.note(0, &mut steps);
        if !sequence.is_group {
            self.enter_level(def);
        }
        if let Some(Additions::Bitmap { .. }) = sequence.additions {
            steps.flag(at, quote!(let #is_extended = input.flag(#at)?;));
        }
        for field in sequence.fields.iter().filter(|field| matches!(field.presence, Presence::Bit)) {
            let label = self.name(field.part);
            let (flag, at) = (self.variable(&format!("has-{label}")), at.member(label));
            steps.flag(&at, quote!(let #flag = input.flag(#at)?;));
            flags.push(quote!(#flag));
        }
        if let Some(width) = preamble_padding(sequence) {
            let bits = int(width);
            steps.push(Some(vec![(width, at.path.clone())]), quote!(input.ignore(#bits, #at)?;));
        }
        let (mut flags, mut operands, mut members) = (flags.into_iter(), Vec::new(), Vec::new());
        for (index, field) in sequence.fields.iter().enumerate() {
            edges.note(1 + index, &mut steps);
            tags::skip_unknown(sequence, index, at).into_iter().for_each(|skip| steps.push(None, skip));
            let (label, node, leaves) = (self.name(field.part), field.part.node, self.field_leaves(field, at));
            let at = &at.member(label);
            if let FieldRole::Inserted(id) = field.role {
                let slot = self.slot(id, at)?;
                let (name, value) = (&slot.name, self.step(leaves.as_ref(), |this| this.decode(node, &slot.repr, at))?);
                steps.push(
                    leaves,
                    match declared.iter().any(|own| own.id == id) {
                        _ if slot.repr == Repr::Null => statement(&value),
                        true => quote!(let #name = #value;),
                        false => quote!(#name = #value;),
                    },
                );
                continue;
            }
            let member = self.model.member(def, label)?;
            let (name, variable) = (&member.name, self.variable(label));
            if matches!(field.presence, Presence::Never) {
                members.push((name, quote!(None)));
                continue;
            }
            let value = self.step(leaves.as_ref(), |this| this.decode_member(sequence, field, &member.ty, at))?;
            let is_present = match &field.presence {
                Presence::Bit => flags.next(),
                Presence::Flag(slot) => Some(self.slot(*slot, at)?.read()),
                Presence::When { condition, .. } => Some(condition::test(condition, &operands, Input, at)?),
                Presence::Tag { is_optional: true, .. } => Some(tags::comes_next(field)),
                _ => None,
            };
            let value = match is_present {
                Some(test) => quote!(if #test { Some(#value) } else { None }),
                None if member.is_optional => quote!(Some(#value)),
                None => {
                    let operand = member.ty.inside(&Place::owned(&variable)).copied();
                    operands.push((label.clone(), member.ty.repr.clone(), operand));
                    value
                }
            };
            steps.push(leaves, self.reserving(field.reserve, Input, quote!(let #variable = #value;)));
            members.push((name, quote!(#variable)));
            self.show(member, member.is_optional, Place::owned(&variable));
        }
        edges.note(1 + sequence.fields.len(), &mut steps);
        code.extend(self.fused(steps, Input));
        code.extend(tags::skip_unknown(sequence, sequence.fields.len(), at));
        self.forget(&declared);
        code.extend(self.decode_additions(sequence, def, &is_extended, &mut members, at)?);
        if !sequence.is_group {
            self.leave_level();
        }
        let (path, (names, values)): (_, (Vec<_>, Vec<_>)) = (self.model.path(def, None), members.into_iter().unzip());
        let (whole, hook) = (quote!(#path { #(#names: #values),* }), self.hook(sequence, &edges, &quote!(&value), at)?);
        Ok(match sequence.is_group {
            true => quote!({ #code (#(#values,)*) }),
            false if hook.is_empty() => quote!({ #code #whole }),
            false => quote!({ #code let value = #whole; #hook value }),
        })
    }
}

/// The arm for the codes past those that the schema knows.
fn later(known: usize, at: &At) -> TokenStream {
    let (known, error) = (int(known), at.error(Input, "UnknownExtension"));
    quote!(later if later >= #known => return Err(#error),)
}

/// Reads a NULL.
fn statement(value: &TokenStream) -> TokenStream {
    if value.to_string() == "()" { quote!() } else { quote!(let () = #value;) }
}
