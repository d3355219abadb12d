//! The text of values.

use std::cell::{Cell, RefCell};

use asnlens_hir::{Name, Value};
use asnlens_runtime::INTEGER_OCTETS;
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use super::tokens::{big, character, int, octets, real, text};
use super::types::Home;
use crate::ir::IntegerType;
use crate::model::{DefId, MAX_ARCS, Model, Repr, Ty};

/// More equal items than this are written once.
const LONGEST_RUN: usize = 8;

pub struct Literals<'a> {
    model: &'a Model,
    /// `None` in the tests.
    home: Home,
    /// The value of each definition's `Default`, which stands for it in a larger one.
    defaults: &'a [Option<Value>],
    /// The members of each SEQUENCE or SET around the value that is being written.
    around: RefCell<Vec<&'a [(Name, Value)]>>,
    /// Whether all that was written so far can stand in a constant.
    pub is_const: Cell<bool>,
}

impl Model {
    /// An expression for the tests; `None` if the type cannot hold the value.
    pub fn literal(&self, ty: &Ty, value: &Value) -> Option<TokenStream> {
        Literals::new(self, None, &[]).spelt(ty, value)
    }
}

impl<'a> Literals<'a> {
    pub fn new(model: &'a Model, home: Home, defaults: &'a [Option<Value>]) -> Literals<'a> {
        Literals { model, home, defaults, around: RefCell::default(), is_const: Cell::new(true) }
    }

    /// Whether `Default::default()` gives the value.
    pub fn is_default(&self, ty: &Ty, value: &Value) -> bool {
        match (ty.def(), &ty.repr, value) {
            (Some(def), ..) => self.defaults.get(def).is_some_and(|default| default.as_ref() == Some(value)),
            (_, Repr::Containing(content), Value::Containing(inner)) => self.is_default(content, inner),
            (_, &Repr::Array(len), Value::Octets(all)) => len <= 32 && all.iter().all(|&octet| octet == 0),
            (.., Value::Null | Value::Boolean(false)) => true,
            (.., Value::Integer(number)) => number.is_zero(),
            (.., Value::Real(number)) => number.0.to_bits() == 0,
            _ => value.size() == Some(0),
        }
    }

    fn part(&self, ty: &Ty, value: &'a Value) -> Option<TokenStream> {
        if ty.def().is_some() && self.is_default(ty, value) { Some(self.default()) } else { self.spelt(ty, value) }
    }

    /// Several rows can have types of one name, such as INTEGER, so the key decides where it is in sight.
    fn selected(&self, def: DefId, value: &'a Value) -> Vec<(&'a crate::model::Member, &'a Value)> {
        let row = self.model.defs[def].table.as_ref().and_then(|table| table.cell(&*self.around.borrow()).copied());
        match (row, value) {
            (Some(index), Value::Open(open)) => vec![(&self.model.members(def)[index], &open.1)],
            _ => self.model.chosen(def, value),
        }
    }

    fn default(&self) -> TokenStream {
        self.is_const.set(false);
        // The schema may have a type called `Default`.
        if self.home.is_some() { quote!(<_>::default()) } else { quote!(Default::default()) }
    }

    /// A call of one of the runtime's functions for literals.
    fn built(&self, function: &str, arguments: &TokenStream) -> TokenStream {
        self.is_const.set(false);
        let (up, function) = (self.home.map(|_| quote!(super::)), format_ident!("{function}"));
        quote!(#up #function(#arguments))
    }

    fn repeated<'t, T: PartialEq>(
        &self,
        all: &'t [T],
        one: impl Fn(&'t T) -> Option<TokenStream>,
    ) -> Option<TokenStream> {
        let is_run = self.home.is_some() && all.len() > LONGEST_RUN && all.iter().all(|other| *other == all[0]);
        let (one, count) = (one(all.first().filter(|_| is_run)?)?, int(all.len()));
        Some(self.built("list", &quote!((0..#count).map(|_| #one))))
    }

    fn list(&self, all: &[TokenStream]) -> TokenStream {
        match all {
            [] => self.default(),
            _ if self.home.is_some() => self.built("list", &quote!([#(#all),*])),
            _ => self.built("list", &quote!(Box::new([#(#all),*]))),
        }
    }

    /// `None` if the type cannot hold the value.
    pub fn spelt(&self, ty: &Ty, value: &'a Value) -> Option<TokenStream> {
        let (model, home) = (self.model, self.home);
        let fits = |len: usize, most: usize| len <= model.capacity(most);
        let inside = match (model.resolved(&ty.repr), value) {
            (Repr::Null, Value::Null) => quote!(()),
            (Repr::Boolean, Value::Boolean(truth)) => quote!(#truth),
            (Repr::Integer(integer), Value::Integer(number)) if integer.values().contains(number) => int(number),
            (Repr::Big, Value::Integer(number)) => {
                // A sum with an offset, or an unsigned number, takes up to two octets more on its way.
                let len = number.to_be_bytes().len();
                (len < 16 || len + 2 <= model.big_capacity(INTEGER_OCTETS + 2))
                    .then(|| self.built("big_int", &big(number)))?
            }
            (Repr::Real, Value::Real(number)) => real(number.0),
            (Repr::Array(len), Value::Octets(all)) if all.len() == *len => {
                let length = int(len);
                let spelt = octets(all);
                if all.iter().all(|&octet| octet == 0) { quote!([0; #length]) } else { quote!(*#spelt) }
            }
            (Repr::Octets(most), Value::Octets(all)) if fits(all.len(), *most) => {
                let run = self.repeated(all, |octet| Some(quote!(#octet)));
                run.unwrap_or_else(|| self.built("octets", &octets(all).into_token_stream()))
            }
            (Repr::Bits(most), Value::Bits { bits, .. }) if fits(bits.bytes().len(), most.div_ceil(8)) => {
                let run = self.repeated(&bits.iter().collect::<Vec<_>>(), |bit| Some(quote!(#bit)));
                run.unwrap_or_else(|| {
                    let spelt = octets(bits.bytes());
                    let length = int(bits.len());
                    self.built("bits", &quote!(#spelt, #length))
                })
            }
            (Repr::Text(most) | Repr::Utf8(most), Value::Text(own)) if fits(own.len(), *most) => {
                let one = |one: &char| Some(character(*one).into_token_stream());
                let run = self.repeated(&own.chars().collect::<Vec<_>>(), one);
                run.unwrap_or_else(|| self.built("text", &text(own).into_token_stream()))
            }
            (Repr::Oid, Value::Oid(arcs)) if model.inline.is_none() || arcs.len() <= MAX_ARCS => {
                let arcs = arcs.iter().map(|arc| IntegerType::U64.values().contains(arc).then(|| int(arc)));
                self.list(&arcs.collect::<Option<Vec<_>>>()?)
            }
            (Repr::List(element, most), Value::List(all)) if fits(all.len(), *most) => {
                match self.repeated(all, |one| self.part(element, one)) {
                    Some(run) => run,
                    None => self.list(&all.iter().map(|one| self.part(element, one)).collect::<Option<Vec<_>>>()?),
                }
            }
            (Repr::Containing(content), Value::Containing(inner)) => self.part(content, inner)?,
            (&Repr::Enum(def), Value::Item(label)) => {
                let (path, name) = (model.path(def, home), &model.items(def).get(model.defs[def].position(label)?)?.1);
                quote!(#path::#name)
            }
            (&Repr::Choice(def), _) => self.selected(def, value).into_iter().find_map(|(member, inner)| {
                let (path, name, inner) = (model.path(def, home), &member.name, self.part(&member.ty, inner)?);
                Some(if member.ty.is_unit() { quote!(#path::#name) } else { quote!(#path::#name(#inner)) })
            })?,
            (&Repr::Struct(def), Value::Struct(given)) if given.iter().all(|it| model.member(def, &it.0).is_ok()) => {
                self.around.borrow_mut().push(given);
                let fields = model.members(def).iter().map(|member| {
                    let name = &member.name;
                    let Some(given) = value.member(&member.label) else {
                        return member.is_optional.then(|| quote!(#name: Option::None));
                    };
                    let inner = self.part(&member.ty, given)?;
                    Some(if member.is_optional { quote!(#name: Option::Some(#inner)) } else { quote!(#name: #inner) })
                });
                let fields = fields.collect::<Option<Vec<_>>>();
                self.around.borrow_mut().pop();
                let (path, fields) = (model.path(def, home), fields?);
                quote!(#path { #(#fields),* })
            }
            _ => return None,
        };
        self.is_const.set(self.is_const.get() && !ty.is_boxed);
        Some(model.wrapped(ty, inside, home))
    }
}
