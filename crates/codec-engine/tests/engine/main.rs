//! Expected bytes are worked out from the standards and from ACN's rules, not taken from the engine.

mod acn;
mod ber;
mod examples;
mod functions;
mod limits;
mod lossless;
mod oer;
mod per;
mod properties;
mod sizes;
mod support;
mod text;
mod versions;
