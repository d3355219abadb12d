//! The forms of one integer, and of the count of a string or list.

pub use asnlens_hir::acn::AsciiLength;
use asnlens_hir::acn::{SlotId, bits_for_range};
use asnlens_hir::expr::TagClass;
use asnlens_hir::schema::Tag;
use asnlens_hir::{Bits, Int, IntSet};

/// PER sends long contents in fragments of one to four times this many items (X.691 11.9.3.8).
pub const FRAGMENT: usize = 16384;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Number {
    /// The value minus `offset`.
    Binary {
        bits: usize,
        offset: Int,
        is_signed: bool,
        is_little_endian: bool,
    },
    /// The value minus `offset` in the fewest octets, after their count; without one, all that the region has left.
    Octets {
        length: Option<Box<Number>>,
        offset: Int,
        is_signed: bool,
        aligns: bool,
        is_canonical: bool,
    },
    /// Without a count of digits, it ends at a nibble above 9.
    Bcd {
        digits: Option<u32>,
    },
    Ascii {
        is_signed: bool,
        length: AsciiLength,
    },
    /// After zeros up to an octet boundary.
    Aligned(Box<Number>),
    /// A 0 and `inside` for a value in `short`, else a 1 and `outside`.
    Escape {
        short: IntSet,
        inside: Box<Number>,
        outside: Box<Number>,
        is_extension: bool,
    },
    /// An OER tag (X.696 8.7), as [`Number::code_of_tag`] numbers it.
    Tag,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Count {
    /// The number comes first; it has no bits if the count is fixed. Items, if any, may then start on an octet.
    Prefix {
        number: Number,
        aligns_items: bool,
    },
    /// PER's length for any count, in fragments from [`FRAGMENT`] on.
    Fragmented {
        is_aligned: bool,
    },
    Field(SlotId),
    Terminator(Bits),
    /// As many as the region has room for, when each takes at least this many bits.
    Rest {
        least_item: usize,
    },
    /// A 0 and `inside` for a count in `root`, else a 1 and `outside`.
    Extensible {
        root: IntSet,
        /// `root` without the gaps that the constraint leaves in it: the sizes that named bits are filled up to.
        listed: IntSet,
        inside: Box<Count>,
        outside: Box<Count>,
    },
}

impl Number {
    pub fn unsigned(bits: usize, offset: impl Into<Int>) -> Number {
        Number::Binary { bits, offset: offset.into(), is_signed: false, is_little_endian: false }
    }

    /// The distance from `min`, in the fewest bits that reach `max`.
    pub fn ranged(min: &Int, max: &Int) -> Number {
        Number::unsigned(bits_for_range(min, max), min.clone())
    }

    /// Unsigned from `min`, or two's complement without one.
    pub fn counted(length: Number, min: Option<&Int>) -> Number {
        let offset = min.cloned().unwrap_or_default();
        Number::Octets {
            length: Some(Box::new(length)),
            offset,
            is_signed: min.is_none(),
            aligns: false,
            is_canonical: false,
        }
    }

    pub fn escape(short: IntSet, inside: Number, outside: Number) -> Number {
        Number::Escape { short, inside: Box::new(inside), outside: Box::new(outside), is_extension: false }
    }

    pub fn extensible(root: IntSet, inside: Number, outside: Number) -> Number {
        Number::Escape { short: root, inside: Box::new(inside), outside: Box::new(outside), is_extension: true }
    }

    /// Seven bits up to 127, and else the count of octets that follow: a length in BER and OER.
    pub fn short_or_long(is_signed: bool) -> Number {
        let long = Number::counted(Number::unsigned(7, 0), (!is_signed).then_some(&Int::ZERO));
        Number::escape(IntSet::between(0, 127), Number::unsigned(7, 0), long)
    }

    /// A PER length below [`FRAGMENT`] (X.691 11.9.3.6 and 7).
    pub fn per_length(is_aligned: bool) -> Number {
        let plain = Number::escape(IntSet::between(0, 127), Number::unsigned(7, 0), Number::unsigned(15, 0));
        if is_aligned { Number::Aligned(Box::new(plain)) } else { plain }
    }

    pub fn code_of_tag(tag: Tag) -> Int {
        Int::from(tag.number) * 4 + Number::class_bits(tag.class)
    }

    pub(crate) fn class_bits(class: TagClass) -> u8 {
        match class {
            TagClass::Universal => 0,
            TagClass::Application => 1,
            TagClass::Context => 2,
            TagClass::Private => 3,
        }
    }
}

impl Count {
    pub fn prefix(number: Number) -> Count {
        Count::Prefix { number, aligns_items: false }
    }

    pub fn fixed(count: impl Into<Int>) -> Count {
        Count::prefix(Number::unsigned(0, count))
    }
}
