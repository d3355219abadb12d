//! The passes over the IR, each with one job. None knows which encoding rules it serves, or which language.

mod check_support;
mod drop_unused;
mod fill_in_place;
mod fold_ranges;
mod inline;
mod merge_blocks;

pub use self::check_support::{check_support, keep_only};
use crate::ir::Program;
use crate::model::Model;

pub struct Pass {
    pub name: &'static str,
    pub run: fn(&Model, &mut Program),
}

/// In the order in which they run, once [`check_support`] has decided which types get a codec.
pub const OPTIMISATIONS: [Pass; 5] = [
    Pass { name: "fold-ranges", run: |_, program| fold_ranges::run(program) },
    Pass { name: "drop-unused", run: |_, program| drop_unused::run(program) },
    Pass { name: "fill-in-place", run: fill_in_place::run },
    Pass { name: "merge-blocks", run: |_, program| merge_blocks::run(program) },
    Pass { name: "inline", run: |_, program| inline::run(program) },
];
