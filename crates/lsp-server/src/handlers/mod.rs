//! From a request's parameters to a call of `ide`, and from its result to the protocol's types.

mod definition;
pub(crate) mod editing;

pub(crate) use definition::definition;
