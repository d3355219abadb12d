//! From a request's parameters to a call of `ide`, and from its result to the protocol's types.

pub(crate) mod codec;
mod definition;
pub(crate) mod editing;
mod hover;

pub(crate) use definition::definition;
pub(crate) use hover::{hover, inlay_hints};
