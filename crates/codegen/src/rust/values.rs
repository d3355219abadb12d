//! The constants of value assignments, and each type's `Default`.

use asnlens_codec_engine::plan::{NodeId, Op, Part, Unit};
use asnlens_codec_engine::{Codec, Goal, Plan, Root, Sizer};
use asnlens_hir::{Db, IntSet, Span, Value, assigned_value};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use rustc_hash::FxHashMap;

use super::literal::Literals;
use super::names::Names;
use super::tokens::{int, octets, text};
use super::types::doc;
use crate::Unsupported;
use crate::ir::IntegerType;
use crate::model::{Body, Constant, DefId, Model, Repr, Ty};

/// A type whose every value has more bits, or more members and elements, has no `Default`.
const MAX_DEFAULT_BITS: u32 = 1 << 20;
const MAX_DEFAULT_PARTS: u32 = 1 << 13;

/// The members and elements in the smallest value of a node. A recursion counts as none.
fn least_parts(plan: &Plan, id: NodeId, known: &mut FxHashMap<NodeId, u32>) -> u32 {
    if let Some(&parts) = known.get(&id) {
        return parts;
    }
    known.insert(id, 0);
    let mut inner = |id: NodeId| asnlens_hir::limits::with_stack(|| least_parts(plan, id, known));
    let parts = match &plan[id].op {
        Op::Sequence(sequence) => {
            let mandatory = sequence.fields.iter().filter(|field| field.is_mandatory());
            mandatory.map(|field| inner(field.part.node)).fold(1, u32::saturating_add)
        }
        Op::Items { unit: Unit::Element { part, .. }, counts, .. } => {
            counts.min().map_or(0, |least| least.try_into().unwrap_or(u32::MAX)).saturating_mul(inner(part.node)).max(1)
        }
        other => other.children().into_iter().map(inner).min().unwrap_or(1),
    };
    *known.entry(id).insert_entry(parts).get()
}

pub struct Values {
    defaults: Vec<Option<Value>>,
    /// Those of each module.
    pub constants: Vec<Vec<TokenStream>>,
    names: Vec<Names>,
}

impl Values {
    pub fn new(model: &Model) -> Values {
        let mut names: Vec<Names> = model.modules.iter().map(|_| model.names()).collect();
        // The constant of `a` must not take the name of the type `A`.
        model.defs.iter().for_each(|def| names[def.module].reserve(&def.name));
        Values { defaults: vec![None; model.defs.len()], constants: vec![Vec::new(); names.len()], names }
    }

    /// Gives each definition the smallest valid value of its node. One that cannot be encoded by itself, for its ACN
    /// parameters, takes the value that it has in a larger one.
    pub fn find_defaults(&mut self, plan: &Plan, model: &Model, any_root: &Root, nodes: &[(DefId, NodeId)]) {
        let mut found = Vec::new();
        let (mut sizer, mut parts) = (Sizer::default(), FxHashMap::default());
        for &(def, node) in nodes {
            let root = any_root.of_part(Part { node, ..any_root.part });
            if self.defaults[def].is_none()
                && least_parts(plan, node, &mut parts) <= MAX_DEFAULT_PARTS
                && sizer.size(plan, node).is_ok_and(|size| size.bits.min <= MAX_DEFAULT_BITS.into())
                && let (Ok(ty), Ok(codec)) = (model.ty_of(def), Codec::new(plan, &root))
                && let Ok((value, _)) = codec.sample(Goal::Smallest)
                && Literals::new(model, Some(0), &self.defaults).spelt(&ty, &value).is_some()
            {
                self.defaults[def] = Some(value.clone());
                found.push((ty, value));
            }
        }
        found.iter().for_each(|(ty, value)| self.share(model, ty, value));
    }

    fn share(&mut self, model: &Model, ty: &Ty, value: &Value) {
        if let Some(default) = ty.def().map(|def| &mut self.defaults[def]) {
            default.get_or_insert_with(|| value.clone());
        }
        match (model.resolved(&ty.repr), value) {
            (Repr::List(element, _), Value::List(all)) => {
                all.iter().take(1).for_each(|it| self.share(model, element, it))
            }
            (Repr::Containing(content), Value::Containing(inner)) => self.share(model, content, inner),
            (&Repr::Struct(def) | &Repr::Choice(def), _) => {
                for member in model.members(def) {
                    value.member(&member.label).into_iter().for_each(|given| self.share(model, &member.ty, given));
                }
            }
            _ => {}
        }
    }

    /// What joins the derived traits, or else an implementation.
    pub fn default_of(&self, model: &Model, def: DefId) -> (Option<TokenStream>, Option<TokenStream>) {
        let (Some(value), Ok(ty)) = (&self.defaults[def], model.ty_of(def)) else { return (None, None) };
        let (own, literals) = (&model.defs[def], Literals::new(model, Some(model.defs[def].module), &self.defaults));
        let is_derived = match &own.body {
            Body::Newtype(repr) => literals.is_default(&Ty::bare(repr.clone()), value),
            Body::Struct(members) => members.iter().all(|member| {
                value.member(&member.label).is_none_or(|it| !member.is_optional && literals.is_default(&member.ty, it))
            }),
            _ => false,
        };
        if is_derived {
            return (Some(quote!(Default,)), None);
        }
        let (name, literal) = (&own.name, literals.spelt(&ty, value));
        (None, literal.map(|it| quote!(impl core::default::Default for #name { fn default() -> Self { #it } })))
    }

    /// A constant, or a function where the value needs a container.
    pub fn add_constant(&mut self, db: &dyn Db, model: &Model, constant: &Constant) -> Result<(), Unsupported> {
        let (label, home) = (constant.item.name(db), Some(constant.module));
        let (ty, value) = (constant.ty.clone()?, assigned_value(db, constant.item).ok_or("its value is not known")?);
        let (literals, doc) = (Literals::new(model, home, &[]), doc(db, label, Some(Span::token(0).of(constant.item))));
        let (ty, value) = match (borrowed(&ty, &value), literals.spelt(&ty, &value)) {
            (Some(borrowed), _) => {
                literals.is_const.set(true);
                borrowed
            }
            (None, Some(literal)) => (model.ty(&ty, home), literal),
            (None, None) => return Err("its type in Rust cannot hold it".into()),
        };
        let names = &mut self.names[constant.module];
        let item = if literals.is_const.get() {
            let name = names.shouty(label);
            quote!(#doc pub const #name: #ty = #value;)
        } else {
            let name = names.snake(label);
            quote!(#doc pub fn #name() -> #ty { #value })
        };
        self.constants[constant.module].push(item);
        Ok(())
    }
}

/// The type and value of a constant that needs no container.
fn borrowed(ty: &Ty, value: &Value) -> Option<(TokenStream, TokenStream)> {
    Some(match (&ty.repr, value) {
        (Repr::Octets(_), Value::Octets(all)) => (quote!(&[u8]), int(octets(all))),
        (_, Value::Text(own)) => (quote!(&str), text(own).into_token_stream()),
        (_, Value::Oid(arcs)) if arcs.iter().all(|arc| IntegerType::U64.values().contains(arc)) => {
            let arcs = arcs.iter().map(int);
            (quote!(&[u64]), quote!(&[#(#arcs),*]))
        }
        (repr, Value::Integer(number)) if !matches!(repr, Repr::Integer(integer) if integer.values().contains(number)) =>
        {
            let only = IntSet::single(number.clone());
            let integer = [IntegerType::I64, IntegerType::U64, IntegerType::I128]
                .into_iter()
                .find(|integer| only.is_subset_of(&integer.values()))?;
            (quote!(#integer), int(number))
        }
        _ => return None,
    })
}
