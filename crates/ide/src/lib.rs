//! Editor features, one a module, in offsets and plain structs. Internal to asnlens.

mod definition;
mod diagnostics;
#[cfg(test)]
mod fixture;

pub use definition::definition;
pub use diagnostics::{diagnostics, syntax_diagnostics};
