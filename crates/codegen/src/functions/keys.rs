//! A CHOICE that alone decides the fields that select it, as a packet's payload decides its type and subtype.
//!
//! One `match` gives all those fields, which the compiler makes a table of, and the CHOICE need not check them again.

use asnlens_codec_engine::plan::{Choice, FieldRole, NodeId, Op, Selector, Sequence, SlotId};
use proc_macro2::TokenStream;
use quote::quote;

use super::slots::{Declared, is_flagged};
use super::{At, Functions, Job};
use crate::Attempt;
use crate::model::{DefId, Repr};
use crate::tokens::Place;

impl Functions<'_> {
    /// The call that a member is, if it is of a CHOICE that tests each of its parameters in each alternative.
    fn keyed_call(&self, mut id: NodeId, repr: &Repr) -> Option<(NodeId, NodeId, Vec<SlotId>)> {
        while let Op::Align { inner, .. } = self.plan[id].op {
            id = inner;
        }
        let Op::Call { body, args, .. } = &self.plan[id].op else { return None };
        let (Op::Choice(choice), &Repr::Choice(def)) = (&self.plan[*body].op, self.model.resolved(repr)) else {
            return None;
        };
        let Selector::Fields(tested) = &choice.selector else { return None };
        let is_keyed = args.len() > 1
            && tested.iter().copied().eq(0..args.len())
            && (1..args.len()).all(|index| !args[..index].contains(&args[index]))
            && choice.alternatives.len() == self.model.members(def).len()
            && choice.alternatives.iter().all(|one| one.selected_by.len() == args.len());
        is_keyed.then(|| (id, *body, args.to_vec()))
    }

    /// The statements that give a sequence's slots their values.
    pub(super) fn settle_all(
        &mut self,
        declared: &[Declared],
        (sequence, def): (&Sequence, DefId),
        place: &Place,
        at: &At,
    ) -> Attempt<TokenStream> {
        let (mut code, mut settled) = (TokenStream::new(), Vec::new());
        for field in sequence.fields.iter().filter(|field| !declared.is_empty() && field.role == FieldRole::Member) {
            let member = self.model.member(def, self.name(field.part))?;
            let Some((call, body, args)) = self.keyed_call(field.part.node, &member.ty.repr) else { continue };
            let is_own = |slot: &SlotId| {
                let users = sequence.fields.iter();
                let users = users.filter(|user| is_flagged(&user.presence, *slot) || self.uses(user.part.node, *slot));
                declared.iter().any(|one| one.id == *slot) && users.count() == 1
            };
            if !field.is_mandatory() || member.is_optional || !args.iter().all(is_own) {
                continue;
            }
            let (slots, place) = (self.arguments(&args, at)?, member.ty.inside(&place.field(&member.name)));
            let (keys, names) =
                (self.call(Job::Keys, body, &member.ty.repr, &place, &slots, at)?, slots.iter().map(|slot| &slot.name));
            code.extend(quote!(let (#(#names),*) = #keys;));
            self.scope.keyed_calls.push(call);
            settled.extend(args);
        }
        for one in declared.iter().filter(|one| !settled.contains(&one.id)) {
            code.extend(self.settle(one, (sequence, def), place, at)?);
        }
        Ok(code)
    }

    /// The type of a CHOICE's keys, and an expression for those of the alternative at `place`.
    pub(super) fn keys(&mut self, choice: &Choice, def: DefId, place: &Place, at: &At) -> Attempt<[TokenStream; 2]> {
        let mut arms = Vec::new();
        for one in &choice.alternatives {
            let pattern = self.alternative(def, one.part)?.0;
            let keys = one.selected_by.iter().enumerate().map(|(slot, value)| self.selecting(slot, value, at));
            let keys = keys.collect::<Attempt<Vec<_>>>()?;
            arms.push(quote!(#pattern => (#(#keys),*),));
        }
        let types = (0..self.scope.slots.len()).map(|slot| Ok(self.derived_type(&self.slot(slot, at)?.repr)));
        let (types, whole) = (types.collect::<Attempt<Vec<_>>>()?, place.borrowed());
        Ok([quote!((#(#types),*)), quote!(match #whole { #(#arms)* })])
    }
}
