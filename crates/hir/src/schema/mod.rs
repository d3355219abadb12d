//! Types with everything worked out, as a graph: what encodings are planned from, and values are read by.

mod build;
mod capacities;
mod contents;

use std::ops::Index;
use std::sync::Arc;

pub use build::SchemaBuilder;
pub use contents::DeclaredContents;

use crate::config::Rules;
use crate::constraint::{Set, Spellings};
pub use crate::eval::{EnumItem, Tag};
use crate::expr::{Place, StructKind};
use crate::{Charset, Int, Item, Name, Site, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(u32);

#[derive(Clone, Debug, Default)]
pub struct Schema {
    types: Vec<Arc<Type>>,
    /// The keys of `[capacities]` that have led to a list or a string.
    pub capacity_keys: rustc_hash::FxHashSet<Name>,
}

impl Index<TypeId> for Schema {
    type Output = Arc<Type>;

    fn index(&self, id: TypeId) -> &Arc<Type> {
        &self.types[id.0 as usize]
    }
}

/// A type where it is used. Uses that add only tags or a name share one [`Type`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeUse {
    pub id: TypeId,
    /// The assignment that it is written as, if any.
    pub name: Option<Name>,
    /// Outermost first. All but the last wrap another; so does the last on a CHOICE or an open type.
    pub tags: Vec<Tag>,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: Kind,
    pub constraint: Arc<Set>,
    /// On a value field of a class: the values that other components allow it. An extensible table only warns.
    pub relation: Option<Arc<Table<Set>>>,
    /// On a value field of a class: the value references that its objects are written with, such as `id-Cause`.
    pub value_names: Vec<(Name, Value)>,
    pub site: Site,
    /// The assignment whose whole body this is.
    pub assignment: Option<Item>,
    /// What `[capacities]` gives this place by name.
    pub capacity: Option<usize>,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Null,
    Boolean,
    Integer {
        named: Vec<(Name, Int)>,
    },
    Enumerated(Enumeration),
    Real,
    BitString {
        named: Vec<(Name, Int)>,
    },
    OctetString,
    Text(Charset),
    Oid {
        relative: bool,
    },
    Struct(Struct),
    List {
        element: TypeUse,
        /// The identifier in `SEQUENCE OF item Type`, which only XER shows.
        element_name: Option<Name>,
        is_set: bool,
    },
    Containing(Containing),
    /// The type of each row, after its notation.
    Open(Option<Table<(Name, TypeUse)>>),
    /// The schema has an error here; the text says where.
    Invalid(String),
}

#[derive(Clone, Debug)]
pub struct Enumeration {
    /// In the order of the text.
    pub items: Vec<EnumItem>,
    /// How many come before the extension marker, if there is one.
    pub root_len: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Struct {
    pub kind: StructKind,
    pub members: Vec<Member>,
    pub has_automatic_tags: bool,
    pub is_extensible: bool,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub name: Name,
    pub site: Site,
    pub ty: TypeUse,
    pub is_optional: bool,
    pub default: Option<Value>,
    /// Of a default that can be written in several ways.
    pub default_spellings: Option<Arc<Spellings>>,
    pub place: Place,
}

impl Type {
    /// The size, where a constraint without an extension marker fixes it. JSON then writes bits as bare hex.
    pub fn fixed_size(&self) -> Option<usize> {
        self.constraint.fixed_size()
    }
}

impl Struct {
    pub fn member(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.name == name)
    }
}

impl Schema {
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        self.types.iter().map(|ty| &**ty)
    }
}

impl Kind {
    pub fn keyword(&self) -> &'static str {
        match self {
            Kind::Null => "NULL",
            Kind::Boolean => "BOOLEAN",
            Kind::Integer { .. } => "INTEGER",
            Kind::Enumerated(_) => "ENUMERATED",
            Kind::Real => "REAL",
            Kind::BitString { .. } | Kind::Containing(Containing { is_bit_string: true, .. }) => "BIT STRING",
            Kind::OctetString | Kind::Containing(_) => "OCTET STRING",
            Kind::Text(charset) => charset.keyword(),
            Kind::Oid { relative: false } => "OBJECT IDENTIFIER",
            Kind::Oid { relative: true } => "RELATIVE-OID",
            Kind::Struct(structure) => structure.kind.keyword(),
            Kind::List { is_set: false, .. } => "SEQUENCE OF",
            Kind::List { is_set: true, .. } => "SET OF",
            Kind::Open(_) => "open type",
            Kind::Invalid(_) => "type",
        }
    }
}

impl Member {
    pub fn may_be_absent(&self) -> bool {
        self.is_optional || self.default.is_some()
    }
}

#[derive(Clone, Debug)]
pub struct Containing {
    pub content: TypeUse,
    pub is_bit_string: bool,
    pub encoded_by: Option<Vec<Int>>,
    /// If the user says so, and not the schema.
    pub declared: Option<Declared>,
}

#[derive(Clone, Copy, Debug)]
pub struct Declared {
    /// The assignment of the content.
    pub item: Item,
    /// `None` for the rules of the type around it.
    pub rules: Option<Rules>,
    /// Whether the holder is an ANY or an open type, and so has no string around the content.
    pub is_in_open_type: bool,
}

/// A component relation constraint: other components' values select a row.
#[derive(Clone, Debug)]
pub struct Table<T> {
    pub keys: Vec<Key>,
    /// An object that leaves the constrained field out has a row without a cell.
    pub rows: Vec<(Vec<Value>, Option<T>)>,
    pub is_extensible: bool,
}

#[derive(Clone, Debug)]
pub struct Key {
    /// The SEQUENCEs and SETs to climb past before the path starts.
    pub levels_up: usize,
    pub path: Vec<Name>,
    pub default: Option<Value>,
}

/// The members read so far of each SEQUENCE or SET around a value, outermost first.
pub trait Surroundings {
    fn depth(&self) -> usize;
    fn members(&self, level: usize) -> &[(Name, Value)];
}

impl<T: AsRef<[(Name, Value)]>> Surroundings for Vec<T> {
    fn depth(&self) -> usize {
        self.len()
    }

    fn members(&self, level: usize) -> &[(Name, Value)] {
        self[level].as_ref()
    }
}

impl Key {
    /// A constraint in an actual parameter can end up deeper than it is written, so the search goes on outwards.
    pub fn find<'a>(&'a self, around: &'a impl Surroundings) -> Option<&'a Value> {
        let (first, rest) = self.path.split_first()?;
        let levels = (0..around.depth().saturating_sub(self.levels_up)).rev().take(if self.default.is_some() {
            1
        } else {
            usize::MAX
        });
        let mut starts = levels.filter_map(|level| around.members(level).iter().find(|(name, _)| name == first));
        let found = starts.next().and_then(|(_, start)| rest.iter().try_fold(start, |value, name| value.member(name)));
        found.or(self.default.as_ref())
    }
}

impl<T> Table<T> {
    /// The rows that the keys' values select; `None` if a key has no value here.
    pub fn select<'a>(&'a self, around: &'a impl Surroundings) -> Option<impl Iterator<Item = Option<&'a T>>> {
        let keys: Vec<&Value> = self.keys.iter().map(|key| key.find(around)).collect::<Option<_>>()?;
        Some(
            self.rows.iter().filter(move |(row, _)| row.iter().eq(keys.iter().copied())).map(|(_, cell)| cell.as_ref()),
        )
    }

    /// The first cell that the keys' values select.
    pub fn cell<'a>(&'a self, around: &'a impl Surroundings) -> Option<&'a T> {
        self.select(around)?.flatten().next()
    }

    pub fn map<U>(&self, mut cell: impl FnMut(&T) -> U) -> Table<U> {
        let rows = self.rows.iter().map(|(keys, old)| (keys.clone(), old.as_ref().map(&mut cell))).collect();
        Table { keys: self.keys.clone(), rows, is_extensible: self.is_extensible }
    }
}
