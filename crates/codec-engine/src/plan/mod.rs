//! How types lie on the wire under one set of rules. Nodes form a graph: a reference is an edge, never a copy.

mod dump;
mod number;
mod structure;

use std::ops::Index;
use std::sync::{Arc, OnceLock};

pub use asnlens_hir::acn::{Fill, Functions, Hook, Mapping, Position, Saved, SlotId, Transform};
pub use asnlens_hir::config::{Crc, Formula, Ratio, Sum};
use asnlens_hir::constraint::{Extensions, Set};
use asnlens_hir::schema::{Schema, Surroundings, Table, Tag, TypeUse};
use asnlens_hir::{Bits, Charset, Int, IntSet, Name, Site, Term, Value};
pub use asnlens_runtime::real::Scale;
pub use number::{AsciiLength, Count, FRAGMENT, Number};
pub use structure::{
    Additions, Alternative, Bitmap, Choice, Field, FieldRole, Group, Order, Presence, Selector, Sequence,
};

use crate::Rules;
pub use crate::convert::Conversion;
use crate::envelope::Envelope;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LabelId(pub(crate) u32);

#[derive(Clone, Debug)]
pub struct Plan {
    pub rules: Rules,
    pub schema: Schema,
    pub(crate) nodes: Vec<Node>,
    pub(crate) labels: Vec<Label>,
    /// The greatest alignment anywhere: sizes depend on the start offset only modulo this.
    pub(crate) modulus: usize,
    /// Whether some sequence has a declared length or checksum.
    pub(crate) has_fills: bool,
}

/// A type that was planned.
#[derive(Clone, Debug)]
pub struct Root {
    pub part: Part,
    pub rules: Rules,
    pub ty: TypeUse,
    pub term: Term,
    /// A type with ACN parameters has sizes, but is encoded only as part of another.
    pub parameters: Vec<Name>,
    /// What a user should know about the results, such as a function that is not run.
    pub notices: Vec<String>,
    /// Worked out when a message first turns out bad.
    pub(crate) envelope: OnceLock<Option<Envelope>>,
}

/// A node where it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub node: NodeId,
    pub label: LabelId,
}

/// What the schema calls a part, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// Empty for the element of a list.
    pub name: Name,
    /// The assignment that it is written as, or else the built-in type.
    pub type_name: Name,
    /// A member's name, an assignment's name, or an element's type.
    pub asn1: Option<Site>,
    pub acn: Option<Site>,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub check: Option<Arc<Set>>,
    /// What an extension marker in the check lets through.
    pub(crate) extensions: Extensions,
    /// The values that other components allow this one.
    pub relation: Option<Arc<Table<Set>>>,
    /// Some combination that the operation allows has no value, so its size bounds may not be reached.
    pub is_loose: bool,
    /// Of an [`Op::Integer`], whose `mapping` then applies to the result.
    pub transform: Option<Transform>,
}

#[derive(Clone, Debug)]
pub enum Op {
    /// NULL.
    Constant {
        bits: Bits,
        is_verified: bool,
    },
    /// `otherwise` is what any third pattern means.
    Boolean {
        when_true: Bits,
        when_false: Bits,
        otherwise: Option<bool>,
    },
    /// `values` are all that can be encoded.
    Integer {
        number: Number,
        mapping: Option<Mapping>,
        values: IntSet,
    },
    /// With `first_unknown`, any other code is an addition, whose index counts from there.
    Enumerated {
        number: Number,
        items: Vec<(Name, Int)>,
        first_unknown: Option<Int>,
    },
    Float {
        bits: u32,
        is_little_endian: bool,
    },
    Scaled {
        scale: Scale,
        number: Number,
    },
    /// A string or a list. `counts` are all that can be encoded.
    Items {
        unit: Unit,
        count: Count,
        counts: IntSet,
    },
    /// The value is turned into a simpler one, which `inner` encodes.
    Converted {
        conversion: Conversion,
        inner: NodeId,
    },
    /// Zeros up to a multiple of `to` bits from the start of the message or region.
    Align {
        to: usize,
        inner: NodeId,
    },
    /// The octet before a contained bit string that says none of its bits is unused.
    ZeroOctet {
        inner: NodeId,
    },
    Region(Region),
    Tagged(Tagged),
    /// Any one tag, length and contents, kept as octets.
    AnyTagged {
        is_canonical: bool,
    },
    Sequence(Sequence),
    Choice(Choice),
    /// The type that a table selects, after its notation; or else `raw`, whose value is octets.
    Open {
        table: Option<Table<(Name, NodeId)>>,
        raw: NodeId,
    },
    /// Runs `body` with `slots` of its own, of which the first are the caller's `args`.
    Call {
        body: NodeId,
        slots: usize,
        args: Vec<SlotId>,
    },
    /// With `is_fatal` no type that holds this can be used; without, only values that reach it fail.
    Unavailable {
        reason: String,
        is_fatal: bool,
    },
}

#[derive(Clone, Debug)]
pub enum Unit {
    /// With `has_names`, trailing zeros are dropped or added to give the least size that is allowed.
    Bit {
        has_names: bool,
        has_fixed_size: bool,
    },
    Octet,
    /// Sent in `width` bits, as its code or else as its index among `alphabet`'s inclusive ranges.
    Character {
        width: u32,
        alphabet: Vec<(u32, u32)>,
        is_indexed: bool,
        charset: Charset,
        /// The size must also hold for the text before the first NUL, where a C string ends.
        ends_at_nul: bool,
    },
    /// With `is_sorted` the encodings stand in ascending order.
    Element {
        part: Part,
        is_sorted: bool,
    },
}

/// A whole encoding inside another, padded to its unit and delimited by its length.
#[derive(Clone, Debug)]
pub struct Region {
    pub content: NodeId,
    pub count: Count,
    /// 8, or 1 in a BIT STRING.
    pub unit: usize,
    /// The content is padded to a multiple of this many bits, and to at least `least_bits`.
    pub pads_to: usize,
    pub least_bits: Int,
    /// The lengths that a SIZE constraint allows.
    pub counts: IntSet,
    /// Whether the value is written `CONTAINING value`.
    pub is_containing: bool,
    /// Encodes the string without regard to what it contains.
    pub plain: Option<NodeId>,
    /// Whether octets after the content are an error, and not only a warning.
    pub refuses_spare: bool,
}

/// Identifier, length and contents (X.690 8.1).
#[derive(Clone, Debug)]
pub struct Tagged {
    pub tag: Tag,
    pub form: TagForm,
    pub inner: NodeId,
    /// Whether only the one encoding of DER is accepted.
    pub is_canonical: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TagForm {
    Primitive,
    Constructed,
    /// Primitive, but BER may cut the contents into segments.
    String {
        of_bits: bool,
    },
}

impl Root {
    /// A part of the same plan, to be encoded by itself.
    pub fn of_part(&self, part: Part) -> Root {
        Root { part, parameters: Vec::new(), envelope: OnceLock::new(), ..self.clone() }
    }
}

impl Index<NodeId> for Plan {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl Index<LabelId> for Plan {
    type Output = Label;

    fn index(&self, id: LabelId) -> &Label {
        &self.labels[id.0 as usize]
    }
}

impl Plan {
    pub(crate) fn empty(rules: Rules) -> Plan {
        Plan { rules, schema: Schema::default(), nodes: Vec::new(), labels: Vec::new(), modulus: 1, has_fills: false }
    }

    pub fn extensions(&self) -> Extensions {
        if self.rules == Rules::Acn { Extensions::Written } else { Extensions::Any }
    }

    /// The node that does the work, beneath calls, tags, alignment and the regions of additions.
    pub fn core(&self, id: NodeId) -> &Node {
        &self[self.core_id(id)]
    }

    pub fn core_id(&self, id: NodeId) -> NodeId {
        match &self[id].op {
            Op::Call { body: inner, .. }
            | Op::Align { inner, .. }
            | Op::ZeroOctet { inner }
            | Op::Tagged(Tagged { inner, .. }) => self.core_id(*inner),
            Op::Region(region) if !region.is_containing => self.core_id(region.content),
            _ => id,
        }
    }
}

impl Node {
    /// The constraint that the value breaks, as the end of a sentence.
    pub(crate) fn violation(&self, value: &Value, around: &impl Surroundings) -> Option<String> {
        let broken = self.check.as_ref().and_then(|check| check.violation(value, self.extensions));
        broken.or_else(|| contradiction(self.closed_relation()?, value, around))
    }

    /// How the value contradicts its row of an extensible table. A later version may have changed that row.
    pub(crate) fn doubt(&self, value: &Value, around: &impl Surroundings) -> Option<String> {
        let table = self.relation.as_ref().filter(|table| table.is_extensible && table.cell(around).is_some())?;
        contradiction(table, value, around)
    }

    pub fn closed_relation(&self) -> Option<&Table<Set>> {
        self.relation.as_deref().filter(|table| !table.is_extensible)
    }
}

fn contradiction(table: &Table<Set>, value: &Value, around: &impl Surroundings) -> Option<String> {
    let allowed: Vec<&Set> = table.select(around)?.flatten().collect();
    (!allowed.iter().any(|set| set.contains(value, Extensions::Any))).then(|| {
        let keys: Vec<String> = table.keys.iter().map(|key| format!("`{}`", key.path.join("."))).collect();
        let wanted = allowed.first().map_or("nothing".to_owned(), |set| format!("({set})"));
        format!("{} is not what the table gives for {}: {wanted}", value.brief(), keys.join(" and "))
    })
}

impl From<Op> for Node {
    fn from(op: Op) -> Node {
        Node { op, check: None, extensions: Extensions::Any, relation: None, is_loose: false, transform: None }
    }
}

impl Op {
    pub fn children(&self) -> Vec<NodeId> {
        match self {
            Op::Items { unit: Unit::Element { part, .. }, .. } => vec![part.node],
            Op::Converted { inner, .. }
            | Op::Align { inner, .. }
            | Op::ZeroOctet { inner }
            | Op::Call { body: inner, .. } => vec![*inner],
            Op::Region(Region { content: inner, .. }) | Op::Tagged(Tagged { inner, .. }) => vec![*inner],
            Op::Sequence(sequence) => sequence.all_fields().map(|field| field.part.node).collect(),
            Op::Choice(choice) => choice.alternatives.iter().map(|alternative| alternative.part.node).collect(),
            Op::Open { table, raw } => {
                let cells = table.iter().flat_map(|table| &table.rows).filter_map(|(_, cell)| Some(cell.as_ref()?.1));
                cells.chain([*raw]).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Unit {
    /// The bits of one item, unless it is an element.
    pub fn width(&self) -> Option<usize> {
        match self {
            Unit::Bit { .. } => Some(1),
            Unit::Octet => Some(8),
            Unit::Character { width, .. } => Some(*width as usize),
            Unit::Element { .. } => None,
        }
    }

    pub fn noun(&self) -> &'static str {
        match self {
            Unit::Bit { .. } => "bits",
            Unit::Octet => "octets",
            Unit::Character { .. } => "characters",
            Unit::Element { .. } => "elements",
        }
    }
}
