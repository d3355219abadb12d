//! Describes how types lie on the wire: layouts, the interface document, and comparisons. Internal to asnlens.

pub mod compatibility;
pub mod declaration;
pub mod document;
pub mod layout;
pub mod markdown;
pub mod values;
pub mod version;
pub mod wire_diff;
pub mod words;
