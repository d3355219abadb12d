//! Editor features, one a module, in offsets and plain structs. Internal to asnlens.

mod definition;
mod diagnostics;
#[cfg(test)]
mod fixture;

pub use definition::definition;
pub use diagnostics::{diagnostics, syntax_diagnostics};

// The wire.
pub mod catalog;
mod declaration;
pub mod document;
pub mod hints;
pub mod hover;
pub mod layout;
pub mod lenses;
pub mod message;
mod rules;
pub mod sources;
pub mod text;
mod words;
pub use words::without_backticks;

pub use rules::{RulesSource, rules_in_force};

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
pub mod wire_diff;
