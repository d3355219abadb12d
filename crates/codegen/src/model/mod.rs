//! The Rust types of a schema. They do not depend on how it is laid out.

mod build;
mod graph;
mod memory;

use std::cell::OnceCell;

use asnlens_codec_engine::Rules;
use asnlens_codec_engine::plan::NodeId;
use asnlens_hir::{Int, Item, Name, Site, Value, schema};
use proc_macro2::Ident;
use rustc_hash::FxHashMap;

pub use self::graph::named_by;
use self::memory::Footprint;
use crate::Unsupported;
use crate::ir::IntegerType;

/// An `i128` is used for a range within this many bits, which leaves room for its offset and for a decoder's excess.
pub const WIDE_BITS: usize = 100;

/// asn1scc's limit, and the room that an identifier has without an allocator.
pub const MAX_ARCS: usize = 20;

pub type DefId = usize;

/// A type where it is used: the assignment that wraps it, if any, and what is inside.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ty {
    pub wrapper: Option<DefId>,
    pub repr: Repr,
    /// Only a member is, to end a recursion or to keep its structure small.
    pub is_boxed: bool,
}

/// The numbers are the most items that the schema allows, and that there is room for without a heap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Repr {
    Null,
    Boolean,
    Integer(IntegerType),
    /// An INTEGER of any size.
    Big,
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
    /// What this newtype holds, seen from inside itself.
    Named(DefId),
    /// Octets on their way to being another value. Without an allocator there is room for exactly this many.
    Buffer(usize),
    /// Named bits with the trailing zeros that they are sent with.
    Fitted,
}

/// A type with a name in Rust.
pub struct Def {
    pub module: usize,
    pub name: Ident,
    /// As the schema spells it.
    pub label: String,
    pub site: Option<Site>,
    pub body: Body,
    /// Of an open type, which is a choice whose last alternative is raw octets: the alternative of each row.
    pub table: Option<schema::Table<usize>>,
    /// The named numbers of the type, or of the members that it writes out: each label, type and value.
    pub numbers: Vec<(String, Ty, Int)>,
    /// Without a heap: a node with the sizes of the values that fit.
    pub within_capacities: Option<NodeId>,
    positions: OnceCell<FxHashMap<Name, usize>>,
}

pub enum Body {
    Unvisited,
    /// Its parts are being resolved.
    Pending,
    Refused(Unsupported),
    Newtype(Repr),
    Struct(Vec<Member>),
    Choice(Vec<Member>),
    Enum(Vec<(schema::EnumItem, Ident)>),
}

#[derive(Clone)]
pub struct Member {
    pub label: Name,
    pub name: Ident,
    pub site: Option<Site>,
    pub ty: Ty,
    pub is_optional: bool,
}

pub struct Model {
    /// The first are those of the roots, in their order.
    pub defs: Vec<Def>,
    pub modules: Vec<(Name, Ident)>,
    /// The most items that a container holds without an allocator, unless its place has a capacity of its own.
    pub inline: Option<usize>,
    pub rules: Rules,
    pub has_serde: bool,
    /// The user's module with the functions that ACN names.
    pub functions: Option<syn::Path>,
    pub constants: Vec<Constant>,
    pub is_idiomatic: bool,
    /// Whether errors leave out the name of their field.
    pub is_terse: bool,
    footprints: Vec<Option<Footprint>>,
}

/// A value assignment.
pub struct Constant {
    pub item: Item,
    pub module: usize,
    pub ty: Result<Ty, Unsupported>,
}

impl Repr {
    pub fn is_scalar(&self) -> bool {
        matches!(self, Repr::Null | Repr::Boolean | Repr::Integer(_) | Repr::Real | Repr::Enum(_) | Repr::Symbol)
    }
}

impl Ty {
    pub fn bare(repr: Repr) -> Ty {
        Ty { wrapper: None, repr, is_boxed: false }
    }

    /// The definition that it is named by, if any.
    pub fn def(&self) -> Option<DefId> {
        match self.repr {
            Repr::Struct(def) | Repr::Choice(def) | Repr::Enum(def) => self.wrapper.or(Some(def)),
            _ => self.wrapper,
        }
    }

    /// An alternative of this type needs no field.
    pub fn is_unit(&self) -> bool {
        self.wrapper.is_none() && self.repr == Repr::Null
    }
}

impl Model {
    pub fn ty_of(&self, def: DefId) -> Result<Ty, Unsupported> {
        let (wrapper, repr) = match &self.defs[def].body {
            Body::Newtype(repr) => (Some(def), repr.clone()),
            Body::Struct(_) => (None, Repr::Struct(def)),
            Body::Choice(_) => (None, Repr::Choice(def)),
            Body::Enum(_) => (None, Repr::Enum(def)),
            Body::Refused(reason) => return Err(reason.clone()),
            Body::Unvisited | Body::Pending => {
                return Err(Unsupported(format!("`{}` is recursive, which needs an allocator", self.defs[def].label)));
            }
        };
        Ok(Ty { wrapper, repr, is_boxed: false })
    }

    pub fn members(&self, def: DefId) -> &[Member] {
        if let Body::Struct(members) | Body::Choice(members) = &self.defs[def].body { members } else { &[] }
    }

    pub fn member(&self, def: DefId, label: &str) -> Result<&Member, Unsupported> {
        self.indexed_member(def, label).map(|(_, member)| member)
    }

    pub fn indexed_member(&self, def: DefId, label: &str) -> Result<(usize, &Member), Unsupported> {
        let found = self.defs[def].position(label).and_then(|index| Some((index, self.members(def).get(index)?)));
        found.ok_or_else(|| Unsupported(format!("`{}` has no member `{label}`", self.defs[def].label)))
    }

    /// The alternative that holds a value of a CHOICE or an open type, and the value in it.
    pub fn chosen<'v>(&self, def: DefId, value: &'v Value) -> Vec<(&Member, &'v Value)> {
        match value {
            Value::Choice(chosen) | Value::Open(chosen) => {
                self.members(def).iter().filter(|member| member.label == chosen.0).map(|it| (it, &chosen.1)).collect()
            }
            _ => self.members(def).last().map(|raw| (raw, value)).into_iter().collect(),
        }
    }

    /// What a container holds, where its [`Repr`] says `most`.
    pub fn capacity(&self, most: usize) -> usize {
        self.inline.map_or(usize::MAX, |inline| if most == usize::MAX { inline } else { most })
    }

    /// The octets that an integer of any size has room for, up to `most`.
    pub fn big_capacity(&self, most: usize) -> usize {
        self.inline.map_or(usize::MAX, |inline| inline.min(most))
    }

    pub fn items(&self, def: DefId) -> &[(schema::EnumItem, Ident)] {
        if let Body::Enum(items) = &self.defs[def].body { items } else { &[] }
    }

    /// What a recursive newtype holds; any other as it is.
    pub fn resolved<'r>(&'r self, repr: &'r Repr) -> &'r Repr {
        match repr {
            &Repr::Named(def) if let Body::Newtype(inside) = &self.defs[def].body => inside,
            _ => repr,
        }
    }

    pub fn is_per(&self) -> bool {
        matches!(self.rules, Rules::Uper | Rules::Aper)
    }

    /// Under the standard rules an extension marker allows any value; under ACN, those that are written.
    pub fn is_standard(&self) -> bool {
        self.rules != Rules::Acn
    }
}

impl Def {
    /// Of the first member, alternative or item that has this label.
    pub fn position(&self, label: &str) -> Option<usize> {
        let positions = self.positions.get_or_init(|| match &self.body {
            Body::Struct(all) | Body::Choice(all) => {
                all.iter().map(|it| it.label.clone()).enumerate().rev().map(|(index, label)| (label, index)).collect()
            }
            Body::Enum(all) => all.iter().map(|(item, _)| item.name.clone()).zip(0..).collect(),
            _ => FxHashMap::default(),
        });
        positions.get(label).copied()
    }

    /// The alternative of each row of an open type's table.
    pub fn rows(&self) -> impl Iterator<Item = Option<usize>> {
        self.table.iter().flat_map(|table| &table.rows).map(|(_, index)| *index)
    }
}
