//! What the prover knows of codecs, as against Rust: the bit stream, and the contracts that stand in for calls.

pub(super) mod constructs;
mod contents;
pub(super) mod contracts;
pub(super) mod fragments;
mod reals;
mod sealing;
pub(super) mod wire;

use std::collections::BTreeSet;

use self::contracts::Contracts;
use self::wire::Wire;
use crate::program::{AdtId, Name};
use crate::term::{Term, number};

pub struct CodecModel<'p> {
    pub(super) contracts: &'p Contracts,
    /// The one type whose functions are entered although they have a contract. Without one, all are.
    pub unfolded: Option<AdtId>,
    /// The paths of further types that are entered, since a field of theirs is overwritten.
    pub opened: BTreeSet<Name>,
    /// Whether the type under proof fills in a length or a checksum.
    pub seals: bool,
    pub wire: Wire,
    /// Each unknown count of decimal digits that was written outside any loop.
    pub digit_counts: Vec<Term>,
    /// Where the type under proof starts.
    pub first_bit: Term,
    /// Inside `Scale::steps_of`.
    is_scaling: bool,
}

impl<'p> CodecModel<'p> {
    pub(super) fn new(contracts: &'p Contracts) -> CodecModel<'p> {
        CodecModel {
            contracts,
            unfolded: None,
            opened: BTreeSet::new(),
            seals: false,
            wire: Wire::default(),
            digit_counts: Vec::new(),
            first_bit: number(0),
            is_scaling: false,
        }
    }
}
