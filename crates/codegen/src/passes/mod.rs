//! The passes over the IR, each with one job. None knows which encoding rules it serves, or which language.

mod check_support;
mod drop_unused;
mod fold_ranges;
mod inline;
mod merge_blocks;

pub use self::check_support::{check_support, keep_only};
use crate::ir::Program;

pub struct Pass {
    pub name: &'static str,
    pub run: fn(&mut Program),
}

/// In the order in which they run, once [`check_support`] has decided which types get a codec.
pub const OPTIMISATIONS: [Pass; 4] = [
    Pass { name: "fold-ranges", run: fold_ranges::run },
    Pass { name: "drop-unused", run: drop_unused::run },
    Pass { name: "merge-blocks", run: merge_blocks::run },
    Pass { name: "inline", run: inline::run },
];
