//! Editor features, one a module, in offsets and plain structs. Internal to asnlens.

mod definition;
mod diagnostics;
#[cfg(test)]
mod fixture;

pub use definition::definition;
pub use diagnostics::{diagnostics, syntax_diagnostics};

// The wire.
pub mod catalog;
pub mod hints;
pub mod hover;
pub mod instances;
pub mod lenses;
pub mod message;
pub mod text;

// Editing.
pub mod actions;
pub mod completion;
pub mod counterpart;
mod cursor;
pub mod edit;
pub mod folding;
mod imports;
pub mod lints;
pub mod references;
pub mod rename;
#[cfg(test)]
mod robustness;
mod routine_nodes;
pub mod selection;
pub mod semantic_tokens;
pub mod signature;
mod skeleton;
mod spec_type;
pub mod symbols;
mod trial;
