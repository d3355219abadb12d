//! Which definitions lead to which.

use super::{Body, DefId, Model, Repr, Ty};
use crate::Unsupported;

/// Calls `visit` for a type and those in it, down to any that has a name. Lists are on the heap, unless `is_deep`.
fn walk(ty: &Ty, is_deep: bool, visit: &mut impl FnMut(&Ty)) {
    if ty.is_boxed && !is_deep {
        return;
    }
    visit(ty);
    match &ty.repr {
        _ if ty.wrapper.is_some() => {}
        Repr::List(inner, _) if is_deep => walk(inner, is_deep, visit),
        Repr::Containing(inner) => walk(inner, is_deep, visit),
        _ => {}
    }
}

/// The definitions that a type names; unless `is_deep`, only those that add to its size.
pub fn named_by(ty: &Ty, is_deep: bool) -> Vec<DefId> {
    let mut found = Vec::new();
    walk(ty, is_deep, &mut |ty| found.extend(ty.def()));
    found
}

impl Model {
    fn parts(&self, def: DefId) -> Vec<Ty> {
        match &self.defs[def].body {
            Body::Newtype(repr) => vec![Ty::bare(repr.clone())],
            _ => self.members(def).iter().map(|member| member.ty.clone()).collect(),
        }
    }

    pub(super) fn uses(&self, def: DefId, is_deep: bool) -> Vec<DefId> {
        self.parts(def).iter().flat_map(|part| named_by(part, is_deep)).collect()
    }

    /// For each definition, whether these are it or lead to it.
    fn reached(&self, mut pending: Vec<DefId>, next: impl Fn(DefId) -> Vec<DefId>) -> Vec<bool> {
        let mut is_reached = vec![false; self.defs.len()];
        while let Some(def) = pending.pop() {
            if !std::mem::replace(&mut is_reached[def], true) {
                pending.extend(next(def));
            }
        }
        is_reached
    }

    pub fn needed_by(&self, starts: Vec<DefId>) -> Vec<bool> {
        self.reached(starts, |def| self.uses(def, true))
    }

    fn leading_to(&self, ends: Vec<DefId>) -> Vec<bool> {
        let mut users = vec![Vec::new(); self.defs.len()];
        (0..self.defs.len()).for_each(|def| self.uses(def, true).into_iter().for_each(|used| users[used].push(def)));
        self.reached(ends, |def| users[def].clone())
    }

    /// For each definition, whether it holds such a type at any depth.
    pub fn holding(&self, test: impl Fn(&Repr) -> bool) -> Vec<bool> {
        let holds = |&def: &DefId| {
            let mut is_found = false;
            self.parts(def).iter().for_each(|part| walk(part, true, &mut |ty| is_found |= test(&ty.repr)));
            is_found
        };
        self.leading_to((0..self.defs.len()).filter(holds).collect())
    }

    /// Boxes the members that would make a type endless, and passes refusals on to the types that were made before them.
    pub(super) fn end_recursion(&mut self) {
        let is_endless = |model: &Model, def: DefId, starts| model.reached(starts, |def| model.uses(def, false))[def];
        for def in 0..self.defs.len() {
            let is_choice = matches!(self.defs[def].body, Body::Choice(_));
            for index in 0..self.members(def).len() {
                let member = &self.members(def)[index];
                let is_boxed = (is_choice || member.is_optional) && is_endless(self, def, named_by(&member.ty, false));
                if let Body::Struct(members) | Body::Choice(members) = &mut self.defs[def].body {
                    members[index].ty.is_boxed = is_boxed;
                }
            }
        }
        let reason = |def: DefId| match &self.defs[def].body {
            Body::Refused(reason) => Some(reason.clone()),
            _ => is_endless(self, def, self.uses(def, false))
                .then(|| Unsupported(format!("`{}` always holds itself, so it has no value", self.defs[def].label))),
        };
        let refused: Vec<_> = (0..self.defs.len()).filter_map(|def| Some((def, reason(def)?))).collect();
        for (cause, reason) in refused {
            let is_user = self.leading_to(vec![cause]);
            let users = self.defs.iter_mut().zip(is_user).filter(|(_, is_user)| *is_user);
            users.for_each(|(user, _)| user.body = Body::Refused(reason.clone()));
        }
    }
}
