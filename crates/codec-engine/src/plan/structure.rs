//! Sequences and choices.

use std::ops::Range;
use std::sync::Arc;

use asnlens_hir::acn::{Condition, SlotId};
use asnlens_hir::constraint::Spellings;
use asnlens_hir::schema::Tag;
use asnlens_hir::{Int, Name, Value};

use super::{Functions, NodeId, Number, Part};
use crate::name_index::name_index;

/// An extension bit, a bit for each field that has [`Presence::Bit`], the fields, and the additions.
#[derive(Clone, Debug)]
pub struct Sequence {
    /// In wire order.
    pub fields: Vec<Field>,
    /// The members' names in the order of the ASN.1 text, which is the order in a value.
    pub members: Vec<Name>,
    pub order: Order,
    pub additions: Option<Additions>,
    /// Whether the leading bits are padded to an octet.
    pub pads_preamble: bool,
    /// Version brackets, whose members belong to the value of the sequence around them.
    pub is_group: bool,
    /// The slots of the inserted fields in it, at any depth.
    pub slots: Range<SlotId>,
    /// Whether a member that equals its default is sent, and whether a decoder refuses one that was.
    pub sends_defaults: bool,
    pub refuses_defaults: bool,
    /// What ACN runs after the last field.
    pub functions: Option<Arc<Functions>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// As the fields stand, which is as the members do.
    Declared,
    /// As the fields stand.
    Permuted,
    /// Written in the order of their tags; with `is_canonical` false, read in any.
    ByTag { is_canonical: bool },
}

#[derive(Clone, Debug)]
pub struct Field {
    pub part: Part,
    pub role: FieldRole,
    pub presence: Presence,
    pub default: Option<Value>,
    /// Of a default that can be written in several ways.
    pub default_spellings: Option<Arc<Spellings>>,
    /// The bits of the fixed fields after it, which a deduced size must leave.
    pub reserve: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldRole {
    Member,
    Inserted(SlotId),
    /// Its node leads to a [`Sequence`] that is a group.
    Group,
}

#[derive(Clone, Debug)]
pub enum Presence {
    Always,
    Never,
    Bit,
    Flag(SlotId),
    When {
        condition: Condition,
        text: String,
    },
    /// Present if one of these tags comes next; if there are none, any tag.
    Tag {
        tags: Vec<Tag>,
        is_optional: bool,
        /// For an untagged CHOICE that is extensible: any tag but these is an unknown alternative of it.
        rivals: Option<Vec<Tag>>,
    },
}

#[derive(Clone, Debug)]
pub enum Additions {
    /// If the extension bit is set: a bit for each addition, then those that are present. `raw` reads an unknown one.
    Bitmap { bitmap: Bitmap, fields: Vec<Field>, raw: NodeId },
    /// Known additions are among the fields, and unknown ones stand before the field of this index.
    /// No later version can give an addition one of the tags that are `taken`.
    Tagged { before: usize, raw: NodeId, taken: Vec<Tag>, groups: Vec<Group> },
}

/// Version brackets under BER, which sends their members as if they had none.
#[derive(Clone, Debug)]
pub struct Group {
    pub fields: Range<usize>,
    /// The fields that must be there if any of the group is.
    pub mandatory: Vec<usize>,
}

#[derive(Clone, Debug)]
pub enum Bitmap {
    /// After the number of its bits.
    Counted(Number),
    /// As OER sends a BIT STRING (X.696 16.4).
    Padded,
}

#[derive(Clone, Debug)]
pub struct Choice {
    pub selector: Selector,
    pub alternatives: Vec<Alternative>,
    /// For an extensible type: reads an unknown alternative, and the code from which their indexes count.
    pub unknown: Option<(NodeId, Int)>,
}

#[derive(Clone, Debug)]
pub enum Selector {
    /// One of the alternative's codes comes first.
    Code(Number),
    /// The alternative's own tag comes next. An unknown one belongs to the alternative of this index, if that is an
    /// untagged CHOICE that is extensible.
    Tag { unknown_in: Option<usize> },
    /// The first alternative whose values these slots have.
    Fields(Vec<SlotId>),
}

#[derive(Clone, Debug)]
pub struct Alternative {
    pub part: Part,
    /// Its index, or its tags as codes: an untagged CHOICE has several, and an open type none.
    pub codes: Vec<Int>,
    pub selected_by: Vec<Value>,
}

impl Sequence {
    /// Fields in the order of their members, and nothing else.
    pub(crate) fn new(fields: Vec<Field>, members: Vec<Name>) -> Sequence {
        Sequence {
            fields,
            members,
            order: Order::Declared,
            additions: None,
            pads_preamble: false,
            is_group: false,
            slots: 0..0,
            sends_defaults: false,
            refuses_defaults: false,
            functions: None,
        }
    }

    /// Whether it starts with an extension bit.
    pub fn has_bitmap(&self) -> bool {
        matches!(self.additions, Some(Additions::Bitmap { .. }))
    }

    /// The additions that a bitmap announces.
    pub fn bitmap_fields(&self) -> &[Field] {
        if let Some(Additions::Bitmap { fields, .. }) = &self.additions { fields } else { &[] }
    }

    pub fn groups(&self) -> &[Group] {
        if let Some(Additions::Tagged { groups, .. }) = &self.additions { groups } else { &[] }
    }

    /// The first field that its group cannot do without.
    pub(crate) fn missing_from_group(&self, is_present: impl Fn(usize) -> bool) -> Option<&Field> {
        let begun = self.groups().iter().filter(|group| group.fields.clone().any(&is_present));
        begun.flat_map(|group| &group.mandatory).find(|&&index| !is_present(index)).map(|&index| &self.fields[index])
    }

    pub fn all_fields(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().chain(self.bitmap_fields())
    }

    /// The bits before the first field, without padding.
    pub fn preamble_bits(&self) -> usize {
        let flags = self.fields.iter().filter(|field| matches!(field.presence, Presence::Bit)).count();
        flags + usize::from(self.has_bitmap())
    }

    /// Puts members in the order of the ASN.1 text.
    pub(crate) fn sort(&self, members: &mut [(Name, Value)]) {
        if self.order != Order::Declared {
            let position = name_index(self.members.iter());
            members.sort_by_cached_key(|(name, _)| position(name).unwrap_or(usize::MAX));
        }
    }
}

impl Field {
    pub fn new(part: Part, presence: Presence) -> Field {
        Field { part, role: FieldRole::Member, presence, default: None, default_spellings: None, reserve: 0 }
    }

    pub fn is_default(&self, value: &Value) -> bool {
        match &self.default_spellings {
            Some(spellings) => spellings.contains(value),
            None => self.default.as_ref() == Some(value),
        }
    }

    pub(crate) fn starts_with(&self, tag: Tag) -> bool {
        matches!(&self.presence, Presence::Tag { tags, .. } if tags.is_empty() || tags.contains(&tag))
    }

    /// Whether the tag would be that of an unknown alternative in it.
    pub(crate) fn may_gain(&self, tag: Tag) -> bool {
        matches!(&self.presence, Presence::Tag { rivals: Some(rivals), .. } if !rivals.contains(&tag))
    }

    pub fn is_mandatory(&self) -> bool {
        matches!(self.presence, Presence::Always | Presence::Tag { is_optional: false, .. })
    }
}
