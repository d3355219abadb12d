//! The integer types of a machine.

use std::fmt;

use asnlens_hir::{Int, IntSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntegerType {
    pub bits: usize,
    pub is_signed: bool,
}

impl IntegerType {
    pub const U8: IntegerType = IntegerType::unsigned(8);
    pub const U16: IntegerType = IntegerType::unsigned(16);
    pub const U32: IntegerType = IntegerType::unsigned(32);
    pub const U64: IntegerType = IntegerType::unsigned(64);
    pub const I64: IntegerType = IntegerType::signed(64);
    pub const I128: IntegerType = IntegerType::signed(128);

    pub const fn unsigned(bits: usize) -> IntegerType {
        IntegerType { bits, is_signed: false }
    }

    pub const fn signed(bits: usize) -> IntegerType {
        IntegerType { bits, is_signed: true }
    }

    /// The narrowest that holds the set, or else 64 bits.
    pub fn holding(set: &IntSet) -> IntegerType {
        let is_signed = !set.is_subset_of(&IntSet::naturals());
        let mut narrow = [8, 16, 32].into_iter().map(|bits| IntegerType { bits, is_signed });
        narrow.find(|ty| set.is_subset_of(&ty.values())).unwrap_or(IntegerType { bits: 64, is_signed })
    }

    pub fn values(self) -> IntSet {
        match (self.is_signed, self.bits) {
            (_, 0) => IntSet::single(0),
            (true, bits) => IntSet::between(-(Int::ONE << (bits - 1)), (Int::ONE << (bits - 1)) - 1),
            (false, bits) => IntSet::between(0, (Int::ONE << bits) - 1),
        }
    }
}

impl fmt::Display for IntegerType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_signed { "i" } else { "u" }, self.bits)
    }
}
