//! Tests for a value that can be written in several ways.

use asnlens_hir::IntSet;
use asnlens_hir::constraint::Spellings;
use quote::quote;

use super::constraint::length;
use super::{At, Functions};
use crate::Attempt;
use crate::model::Repr;
use crate::tokens::{Place, Truth, int};

impl Functions<'_> {
    pub(super) fn is_spelled(&mut self, spellings: &Spellings, repr: &Repr, place: &Place, at: &At) -> Attempt<Truth> {
        let repr = self.model.resolved(repr);
        Ok(match (spellings, repr) {
            (Spellings::Only(value), _) => self.equals(value, repr, place, at)?,
            (Spellings::NamedBits(bits), _) => {
                let given =
                    if *repr == Repr::Fitted { quote!(#place) } else { quote!(Pattern(#place.octets(), #place.len())) };
                let (len, bits) = (int(bits.len()), bits.iter());
                Truth::When(quote!(#given.trimmed().iter().eq::<[bool; #len]>([#(#bits),*])))
            }
            (Spellings::Members(members), _) => {
                let tests = members.iter().map(|member| {
                    self.about(repr, place, &member.name, member.may_be_left_out, at, |this, ty, inner| {
                        match &member.given {
                            Some(given) => this.is_spelled(given, &ty.repr, inner, at),
                            None => Ok(Truth::Known(false)),
                        }
                    })
                });
                Truth::all(tests.collect::<Attempt<Vec<_>>>()?)
            }
            (Spellings::Chosen(name, chosen), _) => self
                .about(repr, place, name, false, at, |this, ty, inner| this.is_spelled(chosen, &ty.repr, inner, at))?,
            (Spellings::Elements { each, is_ordered }, Repr::List(ty, _)) => {
                let mut tests = vec![length(place).is_in(&IntSet::single(each.len()))];
                let wanted: Vec<_> =
                    if *is_ordered { each.iter().zip(0..).collect() } else { Spellings::tallied(each).collect() };
                for (one, number) in wanted {
                    let (name, number) = (self.variable("item"), int(number));
                    let test = self.is_spelled(one, &ty.repr, &ty.inside(&Place::behind(&name)), at)?;
                    tests.push(Truth::When(match is_ordered {
                        true => quote!(#place.get(#number).is_some_and(|#name| #test)),
                        false => quote!(#place.iter().filter(|&#name| #test).count() == #number),
                    }));
                }
                Truth::all(tests)
            }
            (Spellings::Elements { .. }, _) => return at.mismatch(),
        })
    }
}
