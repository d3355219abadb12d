//! A type with its ACN encoding merged in and every path resolved.

use std::ops::Range;
use std::sync::Arc;

use super::spec::Operator;
use super::{Functions, Transform};
use crate::constraint::Set;
use crate::{Bits, Diagnostic, Int, IntSet, Item, Name, Site, Value};

/// The encoding of one type assignment. References that override nothing stay calls.
#[derive(Debug)]
pub struct Routine {
    pub item: Item,
    /// The parameters, and then the inserted fields.
    pub slots: Vec<Slot>,
    pub param_count: usize,
    pub body: Node,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Each diagnostic found here or inherited, where it was found: a user that finds it again stays silent.
    pub(crate) known: rustc_hash::FxHashSet<(&'static str, Site)>,
    pub(crate) is_recursive: bool,
    pub(crate) is_too_large: bool,
}

/// An index into [`Routine::slots`].
pub type SlotId = usize;

/// An inserted field or a parameter.
#[derive(Clone, Debug)]
pub struct Slot {
    pub name: Name,
    pub site: Site,
    pub kind: SlotKind,
    /// The named type that it is declared with.
    pub declared: Option<Item>,
    /// How many parts derive its value; one in a list that the field is outside of counts twice.
    pub users: usize,
    /// The integers that its users can give it.
    pub demand: IntSet,
    /// The integers that its encoding can hold.
    pub capacity: IntSet,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SlotKind {
    Null,
    Boolean,
    /// With the range of its ASN.1 type.
    Integer(IntSet),
    Enumerated(Vec<Name>),
    /// With the sizes of its ASN.1 type.
    Text(IntSet),
    /// Its declaration has an error.
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    /// To a multiple of this many bits, before anything else.
    pub align: Option<u32>,
    pub constraint: Arc<Set>,
    /// Without the alignment.
    pub nominal: Nominal,
    pub type_name: Option<Name>,
    pub asn1: Site,
    pub acn: Option<Site>,
    /// The `size deduced` of a last part that takes whatever room is left.
    pub open_end: Option<Site>,
    /// Of an INTEGER.
    pub transform: Option<Transform>,
    pub(crate) height: u32,
}

/// The size that asn1scc computes. It is not tight, but some of the language's rules and lengths rest on it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Nominal {
    pub min: Int,
    pub max: Int,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// A `pattern` is not verified where the field has `save-position`.
    Null {
        pattern: Bits,
        saves_position: bool,
    },
    Boolean {
        when_true: Option<Bits>,
        when_false: Option<Bits>,
    },
    /// `values` are those that the type allows and 64 bits hold.
    Integer {
        form: IntegerForm,
        mapping: Option<Mapping>,
        values: IntSet,
    },
    Enumerated {
        form: IntegerForm,
        items: Vec<(Name, Int)>,
    },
    Real(RealForm),
    Oid {
        relative: bool,
    },
    /// `counts` are those that the constraints allow.
    Items {
        unit: Unit,
        size: Size,
        counts: IntSet,
    },
    Containing {
        content: Box<Node>,
        is_bit_string: bool,
        size: Size,
    },
    Sequence(Sequence),
    Choice(Choice),
    Call {
        routine: Arc<Routine>,
        args: Vec<SlotId>,
    },
    /// There is no encoding; the text says why.
    Unavailable(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum IntegerForm {
    /// The distance from `min`, in the fewest bits that reach `max`.
    Ranged {
        min: Int,
        max: Int,
    },
    /// A length octet, then the distance from `min`, or two's complement where there is none.
    Counted {
        min: Option<Int>,
    },
    /// A bit that says whether the value is outside the root.
    Extensible {
        root: IntSet,
        inside: Box<IntegerForm>,
    },
    Binary {
        bits: u32,
        is_signed: bool,
        is_little_endian: bool,
    },
    /// Without a count of digits, it ends at the nibble F.
    Bcd {
        digits: Option<u32>,
    },
    Ascii {
        is_signed: bool,
        length: AsciiLength,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AsciiLength {
    /// The sign counts too.
    Characters(u32),
    Terminated(Bits),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mapping {
    /// 32 is sent as 0.
    Milbus,
    Add(Int),
}

#[derive(Clone, Debug)]
pub enum RealForm {
    Counted,
    Ieee { bits: u32, is_little_endian: bool },
    Scaled { low: f64, high: f64, bits: u32, is_signed: bool, is_little_endian: bool },
}

#[derive(Clone, Debug)]
pub enum Unit {
    Bit {
        has_fixed_size: bool,
    },
    Octet,
    /// Eight bits with `is_ascii`, else the index in the alphabet.
    Character {
        alphabet: IntSet,
        is_ascii: bool,
        charset: crate::Charset,
    },
    Element(Box<Node>),
}

#[derive(Clone, Debug)]
pub enum Size {
    /// The count comes first, ranged; it takes no bits where the two are equal.
    Ranged {
        min: Int,
        max: Int,
    },
    Fragmented,
    Field(SlotId),
    Terminated(Bits),
    /// Items are read while this many bits, the least of one item, remain.
    Deduced {
        least_item: Int,
    },
}

#[derive(Clone, Debug)]
pub struct Sequence {
    /// In wire order.
    pub fields: Vec<Field>,
    /// Those of the inserted fields at any depth.
    pub slots: Range<SlotId>,
    pub functions: Option<Arc<Functions>>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub role: FieldRole,
    pub presence: Presence,
    pub node: Node,
    pub asn1: Option<Site>,
    pub acn: Option<Site>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldRole {
    /// With its index in the ASN.1 text.
    Member(usize),
    Inserted(SlotId),
}

#[derive(Clone, Debug)]
pub enum Presence {
    Always,
    Never,
    Bit,
    Flag(SlotId),
    When { condition: Condition, text: String },
}

#[derive(Clone, Debug)]
pub enum Condition {
    Integer(Int),
    Real(f64),
    /// Unsigned members wrap at 64 bits, as in C.
    Member {
        name: Name,
        is_unsigned: bool,
    },
    Not(Box<Condition>),
    Negate(Box<Condition>),
    Binary(Box<Condition>, Operator, Box<Condition>),
}

#[derive(Clone, Debug)]
pub struct Choice {
    pub selector: Selector,
    /// In the order of the ASN.1 text, without those that are ABSENT.
    pub alternatives: Vec<Alternative>,
}

#[derive(Clone, Debug)]
pub enum Selector {
    Index,
    /// Each alternative has a value for each of these.
    Fields(Vec<SlotId>),
}

#[derive(Clone, Debug)]
pub struct Alternative {
    pub name: Name,
    pub selected_by: Vec<Value>,
    pub node: Node,
    pub asn1: Site,
    pub acn: Option<Site>,
}

impl Node {
    /// The nominal size with the alignment, which adds to the maximum only.
    pub fn nominal_size(&self) -> Nominal {
        Nominal { min: self.nominal.min.clone(), max: &self.nominal.max + self.align.map_or(0, |to| to - 1) }
    }
}

impl Nominal {
    pub(crate) fn between(min: impl Into<Int>, max: impl Into<Int>) -> Nominal {
        Nominal { min: min.into(), max: max.into() }
    }

    pub(crate) fn exactly(bits: impl Into<Int> + Clone) -> Nominal {
        Nominal::between(bits.clone(), bits)
    }

    pub(crate) fn plus(&self, other: &Nominal) -> Nominal {
        Nominal { min: &self.min + &other.min, max: &self.max + &other.max }
    }
}

/// The bits of a ranged number.
pub fn bits_for_range(min: &Int, max: &Int) -> usize {
    crate::int_ops::BitTest::bit_len(&(max - min))
}

impl Condition {
    pub fn reads(&self, member: &Name) -> bool {
        match self {
            Condition::Member { name, .. } => name == member,
            Condition::Not(inner) | Condition::Negate(inner) => inner.reads(member),
            Condition::Binary(left, _, right) => left.reads(member) || right.reads(member),
            Condition::Integer(_) | Condition::Real(_) => false,
        }
    }
}
