//! What the prover knows of codecs, as against Rust: the bit stream, and the contracts that stand in for calls.

pub(super) mod constructs;
mod contents;
pub(super) mod contracts;
pub(super) mod fragments;
mod reals;
pub(super) mod wire;

use self::contracts::Contracts;
use self::wire::Wire;
use crate::program::AdtId;
use crate::term::Term;

pub struct CodecModel<'p> {
    pub(super) contracts: &'p Contracts,
    /// The one type whose functions are entered although they have a contract. Without one, all are.
    pub unfolded: Option<AdtId>,
    pub wire: Wire,
    /// Each unknown count of decimal digits that was written outside any loop.
    pub digit_counts: Vec<Term>,
    /// Inside `Scale::steps_of`.
    is_scaling: bool,
}

impl<'p> CodecModel<'p> {
    pub(super) fn new(contracts: &'p Contracts) -> CodecModel<'p> {
        CodecModel { contracts, unfolded: None, wire: Wire::default(), digit_counts: Vec::new(), is_scaling: false }
    }
}
