//! The Rust types of a schema. They do not depend on how it is laid out.

use asnlens_codec_engine::{Plan, Root, Rules};
use asnlens_hir::constraint::{Aspect, View};
use asnlens_hir::expr::StructKind;
use asnlens_hir::schema::{self, Kind, Schema, TypeId, TypeUse};
use asnlens_hir::{Charset, Db, Int, IntSet, Item, Module, Name, Site, Span};
use proc_macro2::Ident;
use rustc_hash::FxHashMap;

use crate::Attempt;
use crate::names::Names;
use crate::tokens::{Place, Prim};

/// A longer OCTET STRING of fixed size would be a burden on the stack, where there is a heap to take it.
const LONGEST_ARRAY: usize = 256;

pub type DefId = usize;

/// A type where it is used: the assignment that wraps it, if any, and what is inside.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ty {
    pub wrapper: Option<DefId>,
    pub repr: Repr,
}

/// The numbers are the most items that the schema allows.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Repr {
    Null,
    Boolean,
    Integer(Prim),
    Real,
    Array(usize),
    Octets(usize),
    Bits(usize),
    Text(usize),
    /// Its number counts octets.
    Utf8(usize),
    Oid,
    List(Box<Ty>, usize),
    Containing(Box<Ty>),
    Struct(DefId),
    Choice(DefId),
    Enum(DefId),
    /// The item of an inserted ENUMERATED, as a number that stands for its name.
    Symbol,
}

/// A type with a name in Rust.
pub struct Def {
    pub module: usize,
    pub name: Ident,
    /// As the schema spells it.
    pub label: String,
    pub site: Option<Site>,
    pub body: Body,
}

pub enum Body {
    Unvisited,
    /// Its parts are being resolved.
    Open,
    Refused(String),
    Newtype(Repr),
    Struct(Vec<Member>),
    Choice(Vec<Member>),
    Enum(Vec<(schema::EnumItem, Ident)>),
}

#[derive(Clone)]
pub struct Member {
    pub label: Name,
    pub name: Ident,
    pub site: Site,
    pub ty: Ty,
    pub is_optional: bool,
}

pub struct Model {
    /// The first are those of the roots, in their order.
    pub defs: Vec<Def>,
    pub modules: Vec<(Name, Ident)>,
    /// The most items that a container holds without an allocator.
    pub inline: Option<usize>,
    /// Under PER an extension marker allows any value; under ACN, those that are written.
    pub is_per: bool,
}

impl Ty {
    pub fn inside(&self, place: &Place) -> Place {
        if self.wrapper.is_some() { place.field(syn::Index::from(0)) } else { place.clone() }
    }

    /// An alternative of this type needs no field.
    pub fn is_unit(&self) -> bool {
        self.wrapper.is_none() && self.repr == Repr::Null
    }
}

/// What makes two uses the same struct or enum, whatever constraints they add.
type Identity = Vec<(Site, Option<TypeId>)>;

fn identity(ty: &schema::Type) -> Option<Identity> {
    match &ty.kind {
        Kind::Enumerated(all) => Some(all.items.iter().map(|item| (item.site, None)).collect()),
        Kind::Struct(all) if all.members.is_empty() => Some(vec![(ty.site, None)]),
        Kind::Struct(all) => Some(all.members.iter().map(|member| (member.site, Some(member.ty.id))).collect()),
        _ => None,
    }
}

struct Builder<'a> {
    schema: &'a Schema,
    model: Model,
    scopes: Vec<Names>,
    ids: Vec<TypeId>,
    assigned: FxHashMap<(Name, TypeId), DefId>,
    owners: FxHashMap<Identity, DefId>,
}

impl Model {
    pub fn new(db: &dyn Db, plan: &Plan, roots: &[(Item, Root)], inline: Option<usize>) -> Model {
        let (schema, is_per) = (&plan.schema, plan.rules == Rules::Uper);
        let model = Model { defs: Vec::new(), modules: Vec::new(), inline, is_per };
        let (assigned, owners) = Default::default();
        let mut builder = Builder { schema, model, scopes: Vec::new(), ids: Vec::new(), assigned, owners };
        let mut names = Names::without(&["alloc", "codec", "core", "heapless", "runtime", "std", "tests", "types"]);
        let mut modules: FxHashMap<Module, usize> = FxHashMap::default();
        for (item, root) in roots {
            let module = *modules.entry(item.module(db)).or_insert_with(|| {
                let name = item.module(db).name(db);
                builder.model.modules.push((name.clone(), names.snake(name)));
                builder.scopes.push(Names::without(&["Box", "Option", "String", "Vec"]));
                builder.scopes.len() - 1
            });
            let def = builder.declare(module, item.name(db), Some(Span::token(0).of(*item)), root.ty.id);
            builder.assigned.entry((item.name(db).clone(), root.ty.id)).or_insert(def);
        }
        // The assignment that spells the members out has the first claim, and else the first instance.
        for is_strict in [true, false] {
            for (def, (item, root)) in roots.iter().enumerate() {
                let is_own = |key: &Identity| !is_strict || key.iter().any(|(site, _)| site.item == *item);
                if let Some(key) = identity(&schema[root.ty.id]).filter(is_own) {
                    builder.owners.entry(key).or_insert(def);
                }
            }
        }
        // A refusal stays in the definition, for whoever uses it.
        (0..roots.len()).for_each(|def| drop(builder.define(def)));
        builder.model
    }

    pub fn ty_of(&self, def: DefId) -> Attempt<Ty> {
        let (wrapper, repr) = match &self.defs[def].body {
            Body::Newtype(repr) => (Some(def), repr.clone()),
            Body::Struct(_) => (None, Repr::Struct(def)),
            Body::Choice(_) => (None, Repr::Choice(def)),
            Body::Enum(_) => (None, Repr::Enum(def)),
            Body::Refused(reason) => return Err(reason.clone()),
            Body::Unvisited | Body::Open => {
                return Err(format!("`{}` is recursive, which is not supported", self.defs[def].label));
            }
        };
        Ok(Ty { wrapper, repr })
    }

    pub fn members(&self, def: DefId) -> &[Member] {
        if let Body::Struct(members) | Body::Choice(members) = &self.defs[def].body { members } else { &[] }
    }

    pub fn member(&self, def: DefId, label: &str) -> Attempt<&Member> {
        let found = self.members(def).iter().find(|member| member.label == label);
        found.ok_or_else(|| format!("`{}` has no member `{label}`", self.defs[def].label))
    }

    pub fn items(&self, def: DefId) -> &[(schema::EnumItem, Ident)] {
        if let Body::Enum(items) = &self.defs[def].body { items } else { &[] }
    }

    /// For each definition, whether these lead to it.
    pub fn needed_by(&self, mut pending: Vec<DefId>) -> Vec<bool> {
        fn named(repr: &Repr, found: &mut Vec<DefId>) {
            match repr {
                Repr::List(ty, _) | Repr::Containing(ty) => used(ty, found),
                Repr::Struct(def) | Repr::Choice(def) | Repr::Enum(def) => found.push(*def),
                _ => {}
            }
        }
        fn used(ty: &Ty, found: &mut Vec<DefId>) {
            found.extend(ty.wrapper);
            named(&ty.repr, found);
        }
        let mut is_needed = vec![false; self.defs.len()];
        while let Some(def) = pending.pop() {
            if !std::mem::replace(&mut is_needed[def], true) {
                self.members(def).iter().for_each(|member| used(&member.ty, &mut pending));
                if let Body::Newtype(repr) = &self.defs[def].body {
                    named(repr, &mut pending);
                }
            }
        }
        is_needed
    }
}

impl Builder<'_> {
    fn declare(&mut self, module: usize, label: &str, site: Option<Site>, id: TypeId) -> DefId {
        let name = self.scopes[module].camel(label);
        self.model.defs.push(Def { module, name, label: label.to_owned(), site, body: Body::Unvisited });
        self.ids.push(id);
        self.ids.len() - 1
    }

    fn define(&mut self, def: DefId) -> Attempt<Ty> {
        if matches!(self.model.defs[def].body, Body::Unvisited) {
            self.model.defs[def].body = Body::Open;
            self.model.defs[def].body =
                asnlens_hir::limits::with_stack(|| self.body(def)).unwrap_or_else(Body::Refused);
        }
        self.model.ty_of(def)
    }

    fn body(&mut self, def: DefId) -> Attempt<Body> {
        let (module, label) = (self.model.defs[def].module, self.model.defs[def].label.clone());
        let (ty, mut names) = (&self.schema[self.ids[def]], Names::default());
        let is_owner = identity(ty).is_some_and(|key| self.owners.get(&key) == Some(&def));
        Ok(match &ty.kind {
            Kind::Enumerated(all) if is_owner => {
                Body::Enum(all.items.iter().map(|item| (item.clone(), names.camel(&item.name))).collect())
            }
            Kind::Struct(all) if is_owner => {
                let is_choice = all.kind == StructKind::Choice;
                let members = all.members.iter().map(|member| {
                    Ok(Member {
                        label: member.name.clone(),
                        name: if is_choice { names.camel(&member.name) } else { names.snake(&member.name) },
                        site: member.site,
                        ty: self.ty(&member.ty, module, &format!("{label}.{}", member.name))?,
                        is_optional: member.may_be_absent() || !member.place.is_root(),
                    })
                });
                let members = members.collect::<Attempt<_>>()?;
                if is_choice { Body::Choice(members) } else { Body::Struct(members) }
            }
            _ => Body::Newtype(self.repr(self.ids[def], module, &label)?),
        })
    }

    /// `label` names it if nothing else does.
    fn ty(&mut self, used: &TypeUse, module: usize, label: &str) -> Attempt<Ty> {
        match used.name.clone().and_then(|name| self.assigned.get(&(name, used.id))) {
            Some(&def) => self.define(def),
            None => Ok(Ty { wrapper: None, repr: self.repr(used.id, module, label)? }),
        }
    }

    fn repr(&mut self, id: TypeId, module: usize, label: &str) -> Attempt<Repr> {
        let ty = &self.schema[id];
        if let Some(key) = identity(ty) {
            let def = self.owners.get(&key).copied().unwrap_or_else(|| self.declare(module, label, None, id));
            self.owners.insert(key, def);
            return Ok(self.define(def)?.repr);
        }
        let allowed = |aspect, beyond: IntSet| match ty.constraint.effective(aspect, View::Exact) {
            found if found.is_extensible && self.model.is_per => IntSet::union_of([found.written, beyond]),
            found => found.written,
        };
        let sizes = allowed(Aspect::Size, IntSet::naturals());
        let most = sizes.max().and_then(|most: &Int| usize::try_from(most).ok()).unwrap_or(usize::MAX);
        Ok(match &ty.kind {
            Kind::Null => Repr::Null,
            Kind::Boolean => Repr::Boolean,
            Kind::Integer { .. } => {
                // An extension may be negative, unless the root itself needs all 64 bits.
                let needs_all =
                    allowed(Aspect::Value, IntSet::default()).max().is_some_and(|max| *max > i64::MAX.into());
                let beyond = if needs_all { IntSet::default() } else { IntSet::all() };
                Repr::Integer(Prim::holding(&allowed(Aspect::Value, beyond)))
            }
            Kind::Real => Repr::Real,
            Kind::OctetString if sizes.only().is_some() && most <= LONGEST_ARRAY => Repr::Array(most),
            Kind::OctetString => Repr::Octets(most),
            Kind::BitString { .. } => Repr::Bits(most),
            Kind::Text(Charset::Ia5 | Charset::Numeric | Charset::Printable | Charset::Visible) => Repr::Text(most),
            Kind::Text(Charset::Utf8) if self.model.is_per => Repr::Utf8(most.saturating_mul(4)),
            Kind::Oid { .. } if !self.model.is_per => Repr::Oid,
            Kind::List { element, .. } => {
                Repr::List(Box::new(self.ty(element, module, &format!("{label}.item"))?), most)
            }
            Kind::Containing(all) if self.model.is_per && all.encoded_by.is_some() => {
                return Err(format!("`{label}` has ENCODED BY, which is not supported"));
            }
            Kind::Containing(all) => {
                Repr::Containing(Box::new(self.ty(&all.content, module, &format!("{label}.content"))?))
            }
            Kind::Invalid(reason) => return Err(reason.clone()),
            other => return Err(format!("`{label}` is of the type {}, which is not supported", other.keyword())),
        })
    }
}
