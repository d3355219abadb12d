//! Constraints as tests.

use asnlens_codec_engine::plan::{Node, Op, Unit};
use asnlens_hir::constraint::{Component, End, Extensions, Set};
use asnlens_hir::expr::Presence;
use asnlens_hir::{Int, IntSet, Limit, Name, Value};
use quote::quote;

use super::{At, Functions};
use crate::Attempt;
use crate::model::{Member, Repr, Ty};
use crate::tokens::{Num, Place, Prim, Truth, int, octets, pattern, real};

/// The integers in a set.
fn integers(set: &Set, extensions: Extensions) -> IntSet {
    let inner = |set| integers(set, extensions);
    let limit = |end: &End, step: i8, none: Limit| match end.value.as_ref().and_then(Value::as_integer) {
        Some(bound) => Limit::At(bound + if end.is_open { step } else { 0 }),
        None => none,
    };
    match set {
        Set::Value(value) => value.as_integer().cloned().map(IntSet::single).unwrap_or_default(),
        Set::Range(low, high) => IntSet::range(limit(low, 1, Limit::Min), limit(high, -1, Limit::Max)),
        Set::Union(parts) => IntSet::union_of(parts.iter().map(inner)),
        Set::Intersection(parts) => parts.iter().fold(IntSet::all(), |all, part| all.intersection(&inner(part))),
        Set::Except(kept, removed) => inner(kept).without(&integers(removed, Extensions::Written)),
        Set::Extensible { .. } if extensions == Extensions::Any => IntSet::all(),
        Set::Extensible { root, additions } => IntSet::union_of(additions.iter().chain([root]).map(|it| inner(it))),
        Set::Hidden(hidden) => inner(hidden),
        _ => IntSet::all(),
    }
}

pub fn allowed_integers(node: &Node, values: &IntSet, extensions: Extensions) -> IntSet {
    node.check.as_ref().map_or_else(|| values.clone(), |check| values.intersection(&integers(check, extensions)))
}

pub fn allowed_items<'i>(node: &Node, items: &'i [(Name, Int)], extensions: Extensions) -> Vec<&'i (Name, Int)> {
    let allows = |set: &Set, name: &Name| set.contains(&Value::Item(name.clone()), extensions);
    items.iter().filter(|(name, _)| node.check.as_ref().is_none_or(|check| allows(check, name))).collect()
}

pub fn codes(alphabet: &[(u32, u32)]) -> IntSet {
    IntSet::union_of(alphabet.iter().map(|&(low, high)| IntSet::between(low, high)))
}

pub fn length(place: &Place) -> Num {
    Num::any(quote!(#place.len() as u64), Prim::U64)
}

impl Functions<'_> {
    /// What the node's constraint asks beyond what writing or reading it has checked.
    pub(super) fn remaining_check(&mut self, node: &Node, repr: &Repr, place: &Place, at: &At) -> Attempt<Truth> {
        let is_checked = |set: &Set| match (&node.op, set) {
            (Op::Integer { .. } | Op::Enumerated { .. }, _) => true,
            (Op::Items { counts, .. }, Set::Size(sizes)) => counts.is_subset_of(&integers(sizes, self.extensions)),
            (Op::Items { unit: Unit::Character { alphabet, .. }, .. }, Set::From(allowed)) => {
                codes(alphabet).is_subset_of(&integers(allowed, self.extensions))
            }
            _ => false,
        };
        let mut parts: Vec<&Set> = node.check.iter().flat_map(|check| check.conjuncts()).collect();
        parts.retain(|part| !is_checked(part));
        parts.dedup();
        let mut tests = self.each(parts, repr, place, at)?;
        if let (Op::Sequence(sequence), &Repr::Struct(def)) = (&node.op, repr) {
            tests.push(self.has_whole_groups(sequence, (def, place), at)?);
        }
        if let Some(table) = node.closed_relation() {
            tests.push(self.is_related(table, repr, place, at)?);
        }
        if let Op::Items { unit: Unit::Character { alphabet, ends_at_nul: true, .. }, counts, .. } = &node.op
            && codes(alphabet).contains(&Int::ZERO)
            && let Some(most) = counts.max()
        {
            // asn1scc's C ends a string at its first NUL, and holds what is left to the SIZE.
            let cut = Num::any(quote!(end as u64), Prim::U64).narrowed(&IntSet::between(0, most.clone()));
            tests.push(match cut.is_in(counts) {
                Truth::Known(true) => Truth::Known(true),
                test => Truth::When(quote!(#place.bytes().position(|code| code == 0).is_none_or(|end| #test))),
            });
        }
        Ok(Truth::all(tests))
    }

    fn each<'s>(
        &mut self,
        sets: impl IntoIterator<Item = &'s Set>,
        repr: &Repr,
        place: &Place,
        at: &At,
    ) -> Attempt<Vec<Truth>> {
        sets.into_iter().map(|set| self.holds(set, repr, place, at)).collect()
    }

    pub(super) fn holds(&mut self, set: &Set, repr: &Repr, place: &Place, at: &At) -> Attempt<Truth> {
        let repr = self.model.resolved(repr);
        Ok(match (set, repr) {
            (Set::All | Set::RealParts(_), _) => Truth::Known(true),
            (Set::Spelled(_, spellings), _) => self.is_spelled(spellings, repr, place, at)?,
            (_, Repr::Big) => super::big::is_in(place, &integers(set, self.extensions)),
            (_, &Repr::Integer(prim)) => Num::any(place.copied(), prim).is_in(&integers(set, self.extensions)),
            (Set::Union(parts), _) => Truth::any(self.each(parts, repr, place, at)?),
            (Set::Intersection(parts), _) => Truth::all(self.each(parts, repr, place, at)?),
            (Set::Except(kept, removed), _) => {
                let own = std::mem::replace(&mut self.extensions, Extensions::Written);
                let removed = self.holds(removed, repr, place, at);
                self.extensions = own;
                Truth::all([self.holds(kept, repr, place, at)?, removed?.negated()])
            }
            (Set::Extensible { .. }, _) if self.extensions == Extensions::Any => Truth::Known(true),
            (Set::Extensible { root, additions }, _) => {
                Truth::any(self.each([&**root].into_iter().chain(additions.as_deref()), repr, place, at)?)
            }
            (Set::Hidden(inner), _) => self.holds(inner, repr, place, at)?,
            (Set::Value(Value::Real(only)), Repr::Real) if !only.0.is_nan() => {
                let (value, only) = (place.copied(), real(only.0));
                Truth::When(quote!(#value == #only))
            }
            (Set::Value(only), _) => self.equals(only, repr, place, at)?,
            (Set::Range(low, high), Repr::Real) => {
                let mut tests = Vec::new();
                for (end, operator) in [(low, ">"), (high, "<")] {
                    let Some(bound) = &end.value else { continue };
                    let Value::Real(bound) = bound else { return at.refuse("a bound that is no REAL") };
                    let operator = int(format!("{operator}{}", if end.is_open { "" } else { "=" }));
                    let (value, bound) = (place.copied(), real(bound.0));
                    tests.push(Truth::When(quote!(#value #operator #bound)));
                }
                Truth::all(tests)
            }
            (Set::Size(sizes), Repr::Utf8(_)) => {
                Num::any(quote!(#place.chars().count() as u64), Prim::U64).is_in(&integers(sizes, self.extensions))
            }
            // The region sees to its own length.
            (Set::Size(_), Repr::Containing(_)) => Truth::Known(true),
            (Set::Size(sizes), _) => length(place).is_in(&integers(sizes, self.extensions)),
            (Set::From(allowed), Repr::Utf8(_)) => {
                let test = Num::any(quote!(u64::from(code)), Prim::U64).is_in(&integers(allowed, self.extensions));
                Truth::When(quote!(#place.chars().all(|code| #test)))
            }
            (Set::From(allowed), Repr::Text(_)) => {
                let test = Num::any(quote!(code), Prim::U8).is_in(&integers(allowed, self.extensions));
                Truth::When(quote!(#place.bytes().all(|code| #test)))
            }
            (Set::Each(each), Repr::List(ty, _)) => {
                let name = self.variable("item");
                match self.holds(each, &ty.repr, &ty.inside(&Place::behind(&name)), at)? {
                    Truth::Known(true) => Truth::Known(true),
                    test => Truth::When(quote!(#place.iter().all(|#name| #test))),
                }
            }
            (Set::Components(components), Repr::Struct(_) | Repr::Choice(_)) => {
                let tests = components.iter().map(|component| self.component(component, repr, place, at));
                Truth::all(tests.collect::<Attempt<Vec<_>>>()?)
            }
            _ => return at.refuse(&format!("the constraint ({set})")),
        })
    }

    fn component(&mut self, component: &Component, whole: &Repr, place: &Place, at: &At) -> Attempt<Truth> {
        let when_absent = match (component.presence, &component.default) {
            (Some(Presence::Absent), _) => true,
            (_, Some(default)) => component.set.contains(default, self.extensions),
            (presence, None) => presence != Some(Presence::Present),
        };
        self.about(whole, place, &component.name, when_absent, at, |this, ty, inner| match component.presence {
            Some(Presence::Absent) => Ok(Truth::Known(false)),
            _ => this.holds(&component.set, &ty.repr, inner, at),
        })
    }

    /// A test of a member or an alternative, which may not be there.
    pub(super) fn about(
        &mut self,
        whole: &Repr,
        place: &Place,
        label: &str,
        when_absent: bool,
        at: &At,
        test: impl FnOnce(&mut Self, &Ty, &Place) -> Attempt<Truth>,
    ) -> Attempt<Truth> {
        let def = match *self.model.resolved(whole) {
            Repr::Choice(def) => def,
            Repr::Struct(def) => {
                let member = self.model.member(def, label)?;
                return self.about_member(member, &place.field(&member.name), when_absent, test);
            }
            _ => return at.mismatch(),
        };
        let ((pattern, ty, inner), whole) = (self.variant(def, label)?, place.borrowed());
        Ok(match test(self, ty, &inner)? {
            Truth::Known(known) if known == when_absent => Truth::Known(known),
            Truth::Known(true) => Truth::When(quote!(matches!(#whole, #pattern))),
            Truth::Known(false) => Truth::When(quote!(!matches!(#whole, #pattern))),
            test if self.model.members(def).len() == 1 => Truth::When(quote!({ let #pattern = #whole; #test })),
            test => Truth::When(quote!(if let #pattern = #whole { #test } else { #when_absent })),
        })
    }

    pub(super) fn about_member(
        &mut self,
        Member { ty, is_optional, .. }: &Member,
        member: &Place,
        when_absent: bool,
        test: impl FnOnce(&mut Self, &Ty, &Place) -> Attempt<Truth>,
    ) -> Attempt<Truth> {
        if !is_optional {
            return test(self, ty, &ty.inside(member));
        }
        let bound = self.variable("present");
        Ok(match (test(self, ty, &ty.inside(&Place::behind(&bound)))?, when_absent) {
            (Truth::Known(known), _) if known == when_absent => Truth::Known(known),
            (Truth::Known(true), _) => Truth::When(quote!(#member.is_some())),
            (Truth::Known(false), _) => Truth::When(quote!(#member.is_none())),
            (test, true) => Truth::When(quote!(#member.as_ref().is_none_or(|#bound| #test))),
            (test, false) => Truth::When(quote!(#member.as_ref().is_some_and(|#bound| #test))),
        })
    }

    /// Compares part by part, since building the value could need the heap.
    pub(super) fn equals(&mut self, value: &Value, repr: &Repr, place: &Place, at: &At) -> Attempt<Truth> {
        let (copy, repr) = (place.copied(), self.model.resolved(repr));
        Ok(Truth::When(match (value, repr) {
            (Value::Null, _) => return Ok(Truth::Known(true)),
            (Value::Boolean(true), _) => copy,
            (Value::Boolean(false), _) => quote!(!#copy),
            (Value::Integer(only), &Repr::Integer(prim)) => {
                return Ok(Num::any(copy, prim).is_in(&IntSet::single(only.clone())));
            }
            (Value::Integer(only), Repr::Big) => return Ok(super::big::is_in(place, &IntSet::single(only.clone()))),
            (Value::Bits { bits, .. }, Repr::Fitted) => {
                let only = pattern(bits);
                quote!(#place.iter().eq(#only.iter()))
            }
            (Value::Open(_) | Value::Octets(_), &Repr::Choice(def)) => {
                let [(member, inner)] = self.model.chosen(def, value)[..] else {
                    return at.refuse("a value of an open type whose table has two types of that name");
                };
                let test = |this: &mut Self, ty: &Ty, place: &Place| this.equals(inner, &ty.repr, place, at);
                return self.about(repr, place, &member.label, false, at, test);
            }
            (Value::Real(only), _) if only.0.is_nan() => quote!(#place.is_nan()),
            (Value::Real(only), _) => int(format!("{}.to_bits() == {:#X}", quote!(#place), only.0.to_bits())),
            (Value::Item(label), &Repr::Enum(_)) => {
                let item = self.item(repr, label, at)?;
                quote!(#copy == #item)
            }
            (Value::Octets(only), Repr::Array(_) | Repr::Octets(_)) => {
                let only = octets(only);
                quote!(#place.iter().eq(#only))
            }
            (Value::Text(only), Repr::Text(_) | Repr::Utf8(_)) => {
                let only = octets(only.as_bytes());
                quote!(#place.as_bytes() == #only)
            }
            (Value::Bits { bits, .. }, Repr::Bits(_)) => {
                let (len, only) = (int(bits.len()), octets(bits.bytes()));
                quote!(#place.len() == #len && #place.octets() == #only)
            }
            (Value::Oid(arcs), Repr::Oid) if arcs.iter().all(|arc| u64::try_from(arc).is_ok()) => {
                let arcs = arcs.iter().map(int);
                quote!(#place.as_slice() == [#(#arcs),*])
            }
            (Value::Containing(inner), Repr::Containing(ty)) => {
                return self.equals(inner, &ty.repr, &ty.inside(place), at);
            }
            (Value::List(all), Repr::List(ty, _)) => {
                let mut tests = vec![length(place).is_in(&IntSet::single(all.len()))];
                for (index, one) in all.iter().enumerate() {
                    let (name, index) = (self.variable("item"), int(index));
                    let test = self.equals(one, &ty.repr, &ty.inside(&Place::behind(&name)), at)?;
                    tests.push(Truth::When(quote!(#place.get(#index).is_some_and(|#name| #test))));
                }
                return Ok(Truth::all(tests));
            }
            (Value::Choice(chosen), _) => {
                let test = |this: &mut Self, ty: &Ty, inner: &Place| this.equals(&chosen.1, &ty.repr, inner, at);
                return self.about(repr, place, &chosen.0, false, at, test);
            }
            (Value::Struct(_), &Repr::Struct(def)) => {
                let tests = self.model.members(def).iter().map(|member| {
                    let given = value.member(&member.label);
                    self.about(repr, place, &member.label, given.is_none(), at, |this, ty, inner| {
                        given.map_or(Ok(Truth::Known(false)), |given| this.equals(given, &ty.repr, inner, at))
                    })
                });
                return Ok(Truth::all(tests.collect::<Attempt<Vec<_>>>()?));
            }
            _ => return at.refuse(&format!("the constraint ({})", value.brief())),
        }))
    }
}
