//! Statements that check a value and append it to `output`.

use asnlens_codec_engine::Rules;
use asnlens_codec_engine::plan::{
    Choice, Conversion, FieldRole, Mapping, Node, NodeId, Number, Op, Order, Part, Presence, Scale, Selector, Sequence,
};
use asnlens_hir::{IntSet, Name};
use asnlens_runtime::real::Style;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::additions::preamble_padding;
use super::blocks::Steps;
use super::constraint::{allowed_integers, allowed_items};
use super::number::Bound;
use super::{At, Functions, Io::Output, Job, big, condition, tags, times};
use crate::Attempt;
use crate::model::{DefId, Member, Repr, Ty};
use crate::tokens::{Num, Place, Prim, Truth, int, pattern, real, word};

pub fn scale(scale: &Scale) -> TokenStream {
    let (low, high, bits) = (real(scale.low), real(scale.high), int(scale.bits));
    quote!((Scale { low: #low, high: #high, bits: #bits }))
}

pub fn style(style: Style) -> TokenStream {
    if style == Style::Canonical { quote!(Style::Canonical) } else { quote!(Style::Unnormalised) }
}

/// What a decoder reads for a REAL that loses precision on the wire.
fn rounded(node: &Node, value: &TokenStream) -> Option<TokenStream> {
    match &node.op {
        Op::Float { bits: 32, .. } => Some(quote!(f64::from(#value as f32))),
        Op::Scaled { scale: steps, .. } => {
            let steps = scale(steps);
            Some(quote!(#steps.value_of(#steps.steps_of(#value))))
        }
        _ => None,
    }
}

impl<'a> Functions<'a> {
    pub(super) fn encode(&mut self, id: NodeId, repr: &Repr, place: &Place, at: &At) -> Attempt<TokenStream> {
        if self.is_called(id) {
            return self.call(Job::Encode, id, repr, place, &[], at).map(|call| quote!(#call?;));
        }
        asnlens_hir::limits::with_stack(|| self.encode_here(id, repr, place, at))
    }

    pub(super) fn encode_here(&mut self, id: NodeId, repr: &Repr, place: &Place, at: &At) -> Attempt<TokenStream> {
        let (node, value, repr) = (&self.plan[id], place.copied(), self.model.resolved(repr));
        if let (Op::Sequence(Sequence { is_group: false, .. }) | Op::Choice(_) | Op::Enumerated { .. }, Some(def)) =
            (&node.op, Ty::bare(repr.clone()).def())
        {
            self.nodes.push((def, id));
        }
        let (fit, mut test) = match self.fitted(&node.op, place) {
            Some((fit, bits)) => (fit, self.remaining_check(node, &Repr::Fitted, &Place::owned(bits), at)?),
            None => (quote!(), self.remaining_check(node, repr, place, at)?),
        };
        if let Some(rounded) = rounded(node, &value) {
            test = Truth::all([test, self.remaining_check(node, repr, &Place::owned(rounded), at)?]);
        }
        let check = at.require(Output, test, "Constraint");
        let check = if check.is_empty() { check } else { quote!(#fit #check) };
        let write = match (&node.op, repr) {
            (Op::Constant { bits, .. }, Repr::Null) if bits.is_empty() => quote!(),
            (Op::Constant { bits, .. }, Repr::Null) if bits.len() <= 64 => {
                let (word, width) = (word(bits), int(bits.len()));
                quote!(output.bits(#word, #width, #at)?;)
            }
            (Op::Constant { bits, .. }, Repr::Null) => {
                let bits = pattern(bits);
                quote!(output.pattern(#bits, #at)?;)
            }
            (Op::Boolean { when_true, .. }, Repr::Boolean) if when_true.len() == 1 => {
                let not = (!when_true.get(0)).then(|| quote!(!));
                quote!(output.flag(#not #value, #at)?;)
            }
            (Op::Boolean { when_true, when_false, .. }, Repr::Boolean) if when_true.len() <= 64 => {
                let (yes, no, width) = (word(when_true), word(when_false), int(when_true.len()));
                quote!(output.bits(if #value { #yes } else { #no }, #width, #at)?;)
            }
            (Op::Boolean { when_true, when_false, .. }, Repr::Boolean) => {
                let (yes, no) = (pattern(when_true), pattern(when_false));
                quote!(output.pattern(if #value { #yes } else { #no }, #at)?;)
            }
            (Op::Integer { number, mapping, values }, &Repr::Integer(prim)) => {
                let (value, allowed) = (Num::any(value, prim), allowed_integers(node, values, self.extensions));
                let in_range = at.require(Output, value.is_in(&allowed), "Constraint");
                let mut value = value.narrowed(&allowed);
                let mut not_zero = quote!();
                if *mapping == Some(Mapping::Milbus) {
                    let others = IntSet::all().without(&IntSet::single(0));
                    (not_zero, value) =
                        (at.require(Output, value.is_in(&others), "Ambiguous"), value.narrowed(&others));
                }
                let (transform, value) = self.transformed(id, value, Some(Output), at)?;
                let (map, sent) = self.mapped(&value, mapping.as_ref());
                let write = self.write_number(number, &sent, at)?;
                quote!(#in_range #not_zero #transform #map #write)
            }
            (Op::Integer { number, values, .. }, Repr::Big) => {
                let is_allowed = big::is_in(place, &allowed_integers(node, values, self.extensions));
                let (check, write) =
                    (at.require(Output, is_allowed, "Constraint"), self.put_big(number, place, true, at)?);
                quote!(#check #write)
            }
            (Op::Enumerated { number, .. }, _) => {
                let (bind, code) = self.code(node, repr, place, Some(at.error(Output, "Constraint")), at)?;
                let write = self.write_number(number, &code, at)?;
                quote!(#bind #write)
            }
            (&Op::Float { bits, is_little_endian }, Repr::Real) => {
                let (fits, word) = if bits == 32 {
                    let fits = Truth::When(quote!((#value as f32).is_finite() == #place.is_finite()));
                    (fits, quote!(u64::from((#value as f32).to_bits())))
                } else {
                    (Truth::Known(true), quote!(#place.to_bits()))
                };
                let (fits, width) = (at.require(Output, fits, "Constraint"), int(bits));
                let word = if is_little_endian { quote!(swap_octets(#word, #width)) } else { word };
                quote!(#fits output.bits(#word, #width, #at)?;)
            }
            (Op::Scaled { scale: steps, number }, Repr::Real) => {
                let (known, steps) = (Prim { bits: steps.bits as usize, is_signed: false }.values(), scale(steps));
                let (bind, steps) = self.bind("steps", &quote!(#steps.steps_of(#value)), Prim::U64, known);
                let write = self.write_number(number, &steps, at)?;
                quote!(#bind #write)
            }
            (Op::Converted { conversion: Conversion::Real { style, .. }, .. }, Repr::Real)
                if self.has_short_reals() =>
            {
                let style = self::style(*style);
                quote!(output.real(#value, #style, #at)?;)
            }
            (Op::Converted { conversion: Conversion::Oid { relative, is_bounded: true }, .. }, Repr::Oid) => {
                quote!(output.oid(#place.as_slice(), #relative, #at)?;)
            }
            (&Op::Converted { conversion: Conversion::Time { charset, is_canonical }, inner }, _) => {
                let check = at.require(Output, times::has_form(charset, is_canonical, place), "Constraint");
                self.encode(inner, repr, place, at).map(|write| quote!(#check #write))?
            }
            (&Op::Converted { conversion: Conversion::TimeParts { charset, .. }, inner }, _) => {
                self.put_time((charset, inner), place, true, at)?
            }
            (Op::Converted { conversion, inner }, _) => self.encode_converted((conversion, *inner), repr, place, at)?,
            (Op::Tagged(tagged), _) => self.encode_tagged(tagged, repr, place, at)?,
            (Op::AnyTagged { is_canonical }, Repr::Octets(_)) => {
                let octets = place.borrowed();
                self.require_der(*is_canonical, at).map(|()| quote!(output.any_tagged(#octets, #at)?;))?
            }
            (Op::ZeroOctet { inner }, _) => {
                self.encode(*inner, repr, place, at).map(|write| quote!(output.bits(0, 8, #at)?; #write))?
            }
            (Op::Open { table: Some(table), raw }, &Repr::Choice(def)) => {
                self.encode_open((table, *raw), def, place, at)?
            }
            (Op::Open { raw, .. }, _) => self.encode(*raw, repr, place, at)?,
            (Op::Unavailable { reason, .. }, _) => return Err(reason.clone()),
            (Op::Items { unit, count, counts }, _) => self.encode_items((unit, count, counts), repr, place, at)?,
            (Op::Align { to, inner }, _) => {
                let (to, inner) = (int(to), self.encode(*inner, repr, place, at)?);
                quote!(output.align(#to, #at)?; #inner)
            }
            (Op::Region(region), _) if !region.is_containing => {
                self.encode_region(region, &Ty::bare(repr.clone()), place, at)?
            }
            (Op::Region(region), Repr::Containing(ty)) => self.encode_region(region, ty, place, at)?,
            (Op::Sequence(sequence), &Repr::Struct(def)) => self.encode_sequence(sequence, def, place, at)?,
            (Op::Choice(choice), &Repr::Choice(def)) => self.encode_choice(choice, def, place, at)?,
            (Op::Call { body, args, .. }, _) => {
                let args = self.arguments(args, at)?;
                let keyed = self.scope.keyed_calls.iter().position(|&call| call == id);
                let job = keyed.map(|at| self.scope.keyed_calls.remove(at)).map_or(Job::Encode, |_| Job::EncodeKeyed);
                let call = self.call(job, *body, repr, place, &args, at)?;
                quote!(#call?;)
            }
            _ => return at.mismatch(),
        };
        // A mistake in a part is better named there than by a constraint on the whole.
        Ok(if repr.is_scalar() { quote!(#check #write) } else { quote!(#write #check) })
    }

    /// An item, as a pattern and as an expression.
    pub(super) fn item(&mut self, repr: &Repr, label: &Name, at: &At) -> Attempt<TokenStream> {
        match *repr {
            Repr::Symbol => Ok(self.symbol(label).into_token_stream()),
            Repr::Enum(def) => {
                let Some((_, name)) = self.model.items(def).iter().find(|(item, _)| item.name == *label) else {
                    return at.mismatch();
                };
                let path = self.model.path(def, None);
                Ok(quote!(#path::#name))
            }
            _ => at.mismatch(),
        }
    }

    /// The code of an item. One that is not allowed is the `error`, or without one counts as 0.
    pub(super) fn code(
        &mut self,
        node: &Node,
        repr: &Repr,
        place: &Place,
        error: Option<TokenStream>,
        at: &At,
    ) -> Attempt<Bound> {
        let Op::Enumerated { items, .. } = &node.op else { return at.mismatch() };
        if items.iter().map(|(_, code)| code).collect::<rustc_hash::FxHashSet<_>>().len() < items.len() {
            return at.refuse("two items with the same code");
        }
        let allowed = allowed_items(node, items, self.extensions);
        if allowed.is_empty() {
            return at.refuse("no item that its constraint allows");
        }
        let known = IntSet::union_of(allowed.iter().map(|(_, code)| IntSet::single(code.clone())));
        let prim = if known.is_subset_of(&Prim::U64.values()) { Prim::U64 } else { Prim::I128 };
        let patterns = allowed.iter().map(|(label, _)| self.item(repr, label, at)).collect::<Attempt<Vec<_>>>()?;
        let is_full = matches!(*repr, Repr::Enum(def) if self.model.items(def).len() == allowed.len());
        let otherwise = error.map_or(quote!(0), |error| quote!(return Err(#error)));
        let (codes, rest) = (allowed.iter().map(|(_, code)| int(code)), (!is_full).then(|| quote!(_ => #otherwise,)));
        let (name, value) = (self.variable("code"), place.copied());
        Ok((
            quote!(let #name: #prim = match #value { #(#patterns => #codes,)* #rest };),
            Num::any(&name, prim).narrowed(&known),
        ))
    }

    /// The pattern that matches a reference to an alternative, its type, and where the pattern binds its value.
    pub(super) fn variant(&mut self, def: DefId, label: &str) -> Attempt<(TokenStream, &'a Ty, Place)> {
        let member = self.model.member(def, label)?;
        let (pattern, inner) = self.variant_of(def, member);
        Ok((pattern, &member.ty, inner))
    }

    pub(super) fn variant_of(&mut self, def: DefId, Member { name, ty, .. }: &Member) -> (TokenStream, Place) {
        let path = self.model.path(def, None);
        if ty.is_unit() {
            return (quote!(#path::#name), Place::owned(quote!(())));
        }
        let bound = self.variable("chosen");
        (quote!(#path::#name(#bound)), ty.inside(&Place::behind(&bound)))
    }

    /// Whether a REAL is one octet of length and then its contents, wherever it stands.
    pub(super) fn has_short_reals(&self) -> bool {
        matches!(self.model.rules, Rules::Acn | Rules::Uper)
    }

    pub(super) fn alternative(&mut self, def: DefId, part: Part) -> Attempt<(TokenStream, &'a Ty, Place)> {
        self.variant(def, self.name(part))
    }

    fn encode_choice(&mut self, choice: &Choice, def: DefId, place: &Place, at: &At) -> Attempt<TokenStream> {
        let (mut arms, is_keyed) = (Vec::new(), std::mem::take(&mut self.scope.is_keyed));
        for (index, one) in choice.alternatives.iter().enumerate() {
            let (at, (pattern, ty, inner)) = (at.member(self.name(one.part)), self.alternative(def, one.part)?);
            let select = match (&choice.selector, &one.codes[..]) {
                (Selector::Tag { .. }, _) => quote!(),
                (Selector::Code(Number::Tag), _) => {
                    self.chosen_tag(one, ty, &inner, &at).map(|tag| quote!(output.oer_tag(#tag, #at)?;))?
                }
                (Selector::Code(number), [code]) => {
                    let code = Num::any(int(code), Prim::U64).narrowed(&IntSet::single(code.clone()));
                    self.write_number(number, &code, &at)?
                }
                _ if choice.alternatives[..index].iter().any(|earlier| earlier.selected_by == one.selected_by) => {
                    return at.refuse("the same tests as an earlier alternative");
                }
                (Selector::Fields(_), _) if is_keyed => quote!(),
                (Selector::Fields(slots), _) => {
                    let tests = slots.iter().zip(&one.selected_by).map(|(&slot, value)| {
                        let (found, wanted) = (self.slot(slot, &at)?.read(), self.selecting(slot, value, &at)?);
                        Ok(Truth::When(quote!(#found == #wanted)))
                    });
                    at.require(Output, Truth::all(tests.collect::<Attempt<Vec<_>>>()?), "Inconsistent")
                }
                _ => return at.mismatch(),
            };
            let write = self.encode(one.part.node, &ty.repr, &inner, &at)?;
            arms.push(quote!(#pattern => { #select #write }));
        }
        if arms.is_empty() {
            return at.mismatch();
        }
        let (whole, absent) = (place.borrowed(), at.error(Output, "Constraint"));
        let rest = (arms.len() < self.model.members(def).len()).then(|| quote!(_ => return Err(#absent),));
        Ok(quote!(match #whole { #(#arms)* #rest }))
    }

    fn encode_sequence(&mut self, sequence: &Sequence, def: DefId, place: &Place, at: &At) -> Attempt<TokenStream> {
        if !sequence.is_group && sequence.members.len() != self.model.members(def).len() {
            return at.mismatch();
        }
        let declared = self.declare(sequence, false, at)?;
        let mut code = self.settle_all(&declared, (sequence, def), place, at)?;
        if !sequence.is_group {
            self.enter_level(def);
        }
        let (mut steps, added) = (Steps::default(), self.variable("added"));
        let edges = self.edges(sequence, Output);
        edges.note(0, &mut steps);
        if let Some((bind, bit)) = self.extension_bit(sequence, (def, place), &added, at)? {
            code.extend(bind);
            steps.flag(at, quote!(output.flag(#bit, #at)?;));
        }
        for field in sequence.fields.iter().filter(|field| matches!(field.presence, Presence::Bit)) {
            let (sent, at) = (self.sent(field, def, place, at)?, at.member(self.name(field.part)));
            steps.flag(&at, quote!(output.flag(#sent.is_some(), #at)?;));
        }
        if let Some(width) = preamble_padding(sequence) {
            let bits = int(width);
            steps.push(Some(vec![(width, at.path.clone())]), quote!(output.bits(0, #bits, #at)?;));
        }
        let (fields, is_mixed) = match sequence.order {
            Order::ByTag { .. } => tags::by_tag(sequence),
            _ => (sequence.fields.iter().collect(), false),
        };
        // As the value has them, and as a decoder will read them.
        let (mut given, mut read) = (Vec::new(), Vec::new());
        for (index, field) in fields.into_iter().enumerate() {
            edges.note(1 + index, &mut steps);
            let (label, node, leaves) = (self.name(field.part), field.part.node, self.field_leaves(field, at));
            let at = &at.member(label);
            if let FieldRole::Inserted(slot) = field.role {
                let slot = self.slot(slot, at)?;
                let place = match slot.repr {
                    Repr::Null => Place::owned(quote!(())),
                    Repr::Text(_) => Place::behind(&slot.name),
                    _ => Place::owned(&slot.name),
                };
                let write = self.step(leaves.as_ref(), |this| this.encode(node, &slot.repr, &place, at))?;
                steps.push(leaves, write);
                continue;
            }
            let (member, sent) = (self.model.member(def, label)?, self.sent(field, def, place, at)?);
            let (place, ty) = (place.field(&member.name), &member.ty);
            let agrees = |wanted: TokenStream| {
                at.require(Output, Truth::When(quote!(#place.is_some() == #wanted)), "Inconsistent")
            };
            let check = match &field.presence {
                Presence::Always | Presence::Tag { .. } if !member.is_optional => quote!(),
                _ if !member.is_optional => return at.mismatch(),
                Presence::Always => at.require(Output, Truth::When(quote!(#place.is_some())), "Constraint"),
                Presence::Never => at.require(Output, Truth::When(quote!(#place.is_none())), "Constraint"),
                Presence::Bit | Presence::Tag { .. } => quote!(),
                Presence::Flag(slot) => agrees(self.slot(*slot, at)?.read()),
                Presence::When { condition, .. } => {
                    let [exact, lossy] =
                        [&given, &read].map(|operands| condition::test(condition, operands, Output, at));
                    let (exact, lossy) = (exact?, lossy?);
                    let differs = exact.to_string() != lossy.to_string();
                    [Some(exact), differs.then_some(lossy)].into_iter().flatten().map(agrees).collect()
                }
            };
            let write = if matches!(field.presence, Presence::Never) {
                quote!()
            } else if member.is_optional {
                let name = self.variable(label);
                let inner = ty.inside(&Place::behind(&name));
                let write = self.step(leaves.as_ref(), |this| this.encode(node, &ty.repr, &inner, at))?;
                if write.is_empty() { write } else { quote!(if let Some(#name) = #sent { #write }) }
            } else {
                let value = ty.inside(&place).copied();
                read.push((
                    label.clone(),
                    ty.repr.clone(),
                    rounded(self.plan.core(node), &value).unwrap_or(value.clone()),
                ));
                given.push((label.clone(), ty.repr.clone(), value));
                self.step(leaves.as_ref(), |this| this.encode(node, &ty.repr, &ty.inside(&place), at))?
            };
            let write = self.reserving(field.reserve, Output, write);
            steps.push(leaves, quote!(#check #write));
            self.show(member, member.is_optional, place);
        }
        edges.note(1 + sequence.fields.len(), &mut steps);
        code.extend(self.fused(steps, Output));
        code.extend(self.hook(sequence, &edges, &place.borrowed(), at)?);
        self.forget(&declared);
        code.extend(self.encode_additions(sequence, (def, place), &added, at)?);
        if !sequence.is_group {
            self.leave_level();
        }
        let start = self.variable("start");
        Ok(if is_mixed { quote!(let #start = output.position(); #code output.sort(#start, true);) } else { code })
    }
}
