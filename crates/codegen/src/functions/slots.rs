//! Inserted fields. An encoder only appends, so it derives each from its first user beforehand,
//! and every user then checks that it agrees.

use asnlens_codec_engine::plan::{Count, FieldRole, Mapping, NodeId, Op, Presence, Selector, Sequence, SlotId, Unit};
use asnlens_hir::{Int, Value};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

use super::{At, Functions, Job};
use crate::Attempt;
use crate::model::{DefId, Repr};
use crate::tokens::{Num, Place, Prim, int};

#[derive(Clone)]
pub struct Slot {
    label: String,
    pub name: Ident,
    pub repr: Repr,
    /// Text that was decoded here, as against borrowed.
    is_owned: bool,
}

impl Slot {
    pub fn read(&self) -> TokenStream {
        let name = &self.name;
        if self.is_owned && matches!(self.repr, Repr::Text(_)) { quote!(#name.as_str()) } else { quote!(#name) }
    }
}

/// The value that a part gives a slot: none, an expression, or one of an `Option`.
#[derive(Clone)]
pub enum Derived {
    Never,
    Always(TokenStream),
    Maybe(TokenStream),
}

impl Derived {
    pub fn map(self, change: impl FnOnce(TokenStream) -> TokenStream) -> Derived {
        match self {
            Derived::Never => Derived::Never,
            Derived::Always(code) => Derived::Always(change(code)),
            Derived::Maybe(code) => Derived::Maybe(change(code)),
        }
    }

    fn optional(&self) -> TokenStream {
        match self {
            Derived::Never => quote!(None),
            Derived::Always(code) => quote!(Some(#code)),
            Derived::Maybe(code) => code.clone(),
        }
    }

    fn or(self, other: Derived) -> Derived {
        match (self, other) {
            (Derived::Maybe(first), Derived::Maybe(second)) => Derived::Maybe(quote!((#first).or_else(|| #second))),
            (Derived::Maybe(first), Derived::Always(second)) => Derived::Always(quote!((#first).unwrap_or(#second))),
            (Derived::Never, found) | (found, _) => found,
        }
    }

    /// Where the part is bound to `name` from an `Option`.
    fn within(self, option: &TokenStream, name: &Ident) -> Derived {
        match self {
            Derived::Never => Derived::Never,
            Derived::Always(code) => Derived::Maybe(quote!(#option.map(|#name| #code))),
            Derived::Maybe(code) => Derived::Maybe(quote!(#option.and_then(|#name| #code))),
        }
    }
}

impl ToTokens for Derived {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        if let Derived::Always(code) | Derived::Maybe(code) = self {
            code.to_tokens(tokens);
        }
    }
}

/// An inserted field that a sequence declares the variable of.
pub struct Declared {
    pub id: SlotId,
    pub node: NodeId,
    /// It stands in a member, and other members use it.
    pub is_nested: bool,
}

impl Functions<'_> {
    pub(super) fn slot(&self, id: SlotId, at: &At) -> Attempt<Slot> {
        self.scope.slots.get(&id).cloned().map_or_else(|| at.refuse("a determinant that comes later"), Ok)
    }

    pub(super) fn number_in(&self, id: SlotId, at: &At) -> Attempt<Num> {
        let slot = self.slot(id, at)?;
        if let Repr::Integer(prim) = slot.repr { Ok(Num::any(slot.read(), prim)) } else { at.mismatch() }
    }

    pub(super) fn parameter(&mut self, argument: &Slot) -> Slot {
        Slot { name: self.variable(&argument.label), is_owned: false, ..argument.clone() }
    }

    /// A value that selects an alternative, as a pattern and as an expression.
    pub(super) fn selecting(&mut self, slot: SlotId, value: &Value, at: &At) -> Attempt<TokenStream> {
        match (self.slot(slot, at)?.repr, value) {
            (Repr::Integer(prim), Value::Integer(number)) if prim.values().contains(number) => Ok(int(number)),
            (Repr::Symbol, Value::Item(item)) => Ok(self.symbol(item).into_token_stream()),
            (Repr::Text(_), Value::Text(text)) => Ok(int(format!("\"{}\"", text.escape_default()))),
            _ => at.refuse("a determinant of another type than its test"),
        }
    }

    pub(super) fn uses(&self, id: NodeId, slot: SlotId) -> bool {
        let op = &self.plan[id].op;
        let is_own = match op {
            Op::Call { args, .. } => return args.contains(&slot),
            Op::Items { count, .. } => *count == Count::Field(slot),
            Op::Region(region) => region.count == Count::Field(slot),
            Op::Choice(choice) => matches!(&choice.selector, Selector::Fields(slots) if slots.contains(&slot)),
            Op::Sequence(sequence) => sequence.fields.iter().any(|field| is_flagged(&field.presence, slot)),
            _ => false,
        };
        is_own || op.children().into_iter().any(|child| self.uses(child, slot))
    }

    /// The inserted fields of nested sequences, each with whether it is always there.
    fn nested_slots(&self, id: NodeId, is_certain: bool, found: &mut Vec<(SlotId, NodeId, &str, bool)>) {
        match &self.plan[id].op {
            Op::Align { inner, .. } => self.nested_slots(*inner, is_certain, found),
            Op::Sequence(sequence) => {
                for field in &sequence.fields {
                    let is_certain = is_certain && field.is_mandatory();
                    match field.role {
                        FieldRole::Inserted(slot) => found.push((slot, field.part.node, "shared", is_certain)),
                        _ => self.nested_slots(field.part.node, is_certain, found),
                    }
                }
            }
            _ => {}
        }
    }

    /// Gives a variable to each slot for which this is the innermost sequence around its field and all its users.
    pub(super) fn declare(&mut self, sequence: &Sequence, is_owned: bool, at: &At) -> Attempt<Vec<Declared>> {
        let mut declared = Vec::new();
        // Only ACN has slots, and only the other rules have recursion.
        if self.model.is_standard() {
            return Ok(declared);
        }
        for (index, field) in sequence.fields.iter().enumerate() {
            let mut found = Vec::new();
            if let FieldRole::Inserted(slot) = field.role {
                found.push((slot, field.part.node, self.name(field.part).as_str(), field.is_mandatory()));
            } else {
                self.nested_slots(field.part.node, field.is_mandatory(), &mut found);
                let later = &sequence.fields[index + 1..];
                found.retain(|&(slot, ..)| {
                    later.iter().any(|user| is_flagged(&user.presence, slot) || self.uses(user.part.node, slot))
                });
            }
            for (id, node, label, is_certain) in found {
                if !is_certain {
                    return at.refuse("an inserted field that may be absent where it is used");
                }
                let repr = match &self.plan.core(node).op {
                    Op::Constant { .. } => Repr::Null,
                    Op::Boolean { .. } => Repr::Boolean,
                    Op::Integer { values, .. } if values.is_subset_of(&Prim::I64.values()) => Repr::Integer(Prim::I64),
                    Op::Integer { .. } => Repr::Integer(Prim::I128),
                    Op::Enumerated { .. } => Repr::Symbol,
                    Op::Items { unit: Unit::Character { .. }, counts, .. } => {
                        Repr::Text(counts.max().and_then(|most| most.try_into().ok()).unwrap_or(usize::MAX))
                    }
                    _ => return at.mismatch(),
                };
                if !self.scope.slots.contains_key(&id) {
                    let slot = Slot { label: label.to_owned(), name: self.variable(label), repr, is_owned };
                    self.scope.slots.insert(id, slot);
                    declared.push(Declared { id, node, is_nested: field.role == FieldRole::Member });
                }
            }
        }
        Ok(declared)
    }

    pub(super) fn forget(&mut self, declared: &[Declared]) {
        self.scope.slots.retain(|id, _| declared.iter().all(|own| own.id != *id));
    }

    /// The statement that gives a slot its value.
    pub(super) fn settle(
        &mut self,
        declared: &Declared,
        (sequence, def): (&Sequence, DefId),
        place: &Place,
        at: &At,
    ) -> Attempt<TokenStream> {
        let Slot { name, repr, .. } = self.slot(declared.id, at)?;
        if repr == Repr::Null {
            return Ok(quote!());
        }
        let value = match self.derive_in(sequence, def, place, declared.id, at)? {
            Derived::Always(code) => code,
            Derived::Never => self.idle(declared.node),
            Derived::Maybe(code) => {
                let idle = self.idle(declared.node);
                quote!((#code).unwrap_or(#idle))
            }
        };
        let ty = self.parameter_type(&repr);
        Ok(quote!(let #name: #ty = #value;))
    }

    /// The value of a field that nothing derives.
    fn idle(&mut self, node: NodeId) -> TokenStream {
        match &self.plan.core(node).op {
            Op::Integer { values, mapping, .. } => match values.nearest(&Int::ZERO).unwrap_or_default() {
                // Both are sent as 0.
                zero if zero.is_zero() && *mapping == Some(Mapping::Milbus) => int(32),
                nearest => int(nearest),
            },
            Op::Enumerated { items, .. } => items.first().map(|(name, _)| self.symbol(name)).into_token_stream(),
            Op::Items { unit: Unit::Character { alphabet, .. }, counts, .. } => {
                let first = alphabet.iter().flat_map(|&(low, high)| low.max(32)..=high).find_map(char::from_u32);
                let len = counts.min().and_then(|least| u16::try_from(least).ok()).unwrap_or(0);
                String::from(first.unwrap_or(' ')).repeat(len.into()).into_token_stream()
            }
            _ => quote!(false),
        }
    }

    fn derive_in(&mut self, sequence: &Sequence, def: DefId, place: &Place, slot: SlotId, at: &At) -> Attempt<Derived> {
        let mut found = Derived::Never;
        for field in sequence.fields.iter().filter(|field| field.role == FieldRole::Member) {
            let member = self.model.member(def, self.name(field.part))?;
            let (place, node, ty) = (place.field(&member.name), field.part.node, &member.ty);
            found = match &field.presence {
                _ if matches!(found, Derived::Always(_)) => break,
                flag if is_flagged(flag, slot) => Derived::Always(quote!(#place.is_some())),
                Presence::Never => found,
                _ if member.is_optional => {
                    let name = self.variable("present");
                    let inner = self.derive(node, &ty.repr, &ty.inside(&Place::behind(&name)), slot, at)?;
                    found.or(inner.within(&quote!(#place.as_ref()), &name))
                }
                _ => found.or(self.derive(node, &ty.repr, &ty.inside(&place), slot, at)?),
            };
        }
        Ok(found)
    }

    pub(super) fn derive(&mut self, id: NodeId, repr: &Repr, place: &Place, slot: SlotId, at: &At) -> Attempt<Derived> {
        if !self.uses(id, slot) {
            return Ok(Derived::Never);
        }
        Ok(match (&self.plan[id].op, repr) {
            (Op::Align { inner, .. }, _) => self.derive(*inner, repr, place, slot, at)?,
            (Op::Call { body, args, .. }, _) => {
                let (mut found, own) = (Derived::Never, [self.slot(slot, at)?]);
                for index in (0..args.len()).filter(|&index| args[index] == slot) {
                    if !matches!(found, Derived::Always(_)) {
                        found = found.or(self.call(Job::Derive(index), *body, repr, place, &own, at)?);
                    }
                }
                found
            }
            (Op::Items { count, .. }, _) if *count == Count::Field(slot) => {
                self.number_in(slot, at).map(|Num { prim, .. }| Derived::Always(quote!((#place.len() as #prim))))?
            }
            (Op::Items { unit: Unit::Element { part, .. }, .. }, Repr::List(ty, _)) => {
                let name = self.variable("item");
                match self.derive(part.node, &ty.repr, &ty.inside(&Place::behind(&name)), slot, at)? {
                    Derived::Maybe(code) => Derived::Maybe(quote!(#place.iter().find_map(|#name| #code))),
                    other => other.within(&quote!(#place.first()), &name),
                }
            }
            (Op::Region(region), Repr::Containing(ty)) if region.count == Count::Field(slot) => {
                let length = self.region_length(region, ty, place, at)?;
                let prim = self.number_in(slot, at)?.prim;
                Derived::Always(quote!(((#length).min(usize::MAX / 2) as #prim)))
            }
            (Op::Region(region), Repr::Containing(ty)) => {
                self.derive(region.content, &ty.repr, &ty.inside(place), slot, at)?
            }
            (Op::Sequence(sequence), &Repr::Struct(def)) => self.derive_in(sequence, def, place, slot, at)?,
            (Op::Choice(choice), &Repr::Choice(def)) => {
                let tested = if let Selector::Fields(slots) = &choice.selector { &slots[..] } else { &[] };
                let mut arms = Vec::new();
                for one in &choice.alternatives {
                    let (pattern, ty, inner) = self.alternative(def, one.part)?;
                    let found = match tested.iter().zip(&one.selected_by).find(|(own, _)| **own == slot) {
                        Some((_, value)) => Derived::Always(self.selecting(slot, value, at)?),
                        None => self.derive(one.part.node, &ty.repr, &inner, slot, at)?,
                    };
                    arms.extend((!matches!(found, Derived::Never)).then_some((pattern, found)));
                }
                let (whole, is_full) = (place.borrowed(), arms.len() == self.model.members(def).len());
                let patterns = arms.iter().map(|(pattern, _)| pattern);
                if arms.is_empty() {
                    Derived::Never
                } else if is_full && arms.iter().all(|(_, found)| matches!(found, Derived::Always(_))) {
                    let values = arms.iter().map(|(_, found)| found);
                    Derived::Always(quote!(match #whole { #(#patterns => #values,)* }))
                } else {
                    let values = arms.iter().map(|(_, found)| found.optional());
                    let rest = (!is_full).then(|| quote!(_ => None,));
                    Derived::Maybe(quote!(match #whole { #(#patterns => #values,)* #rest }))
                }
            }
            _ => return at.mismatch(),
        })
    }
}

pub fn is_flagged(presence: &Presence, slot: SlotId) -> bool {
    matches!(presence, Presence::Flag(own) if *own == slot)
}
