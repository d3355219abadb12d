//! The extensions of `docs/protocol.md`: decoding, encoding and layouts.

mod commands;
mod lenses;
mod params;
mod requests;
mod results;

pub(crate) use commands::{COMMANDS, execute, present};
pub(crate) use lenses::{code_actions, code_lenses, resolve_lens, sample_link};
pub(crate) use params::Params;
pub(crate) use requests::{decode, encode, layout, read_hex, rules, sources, types};
