//! The extensions of `docs/protocol.md`: decoding, encoding and layouts.

mod commands;
mod lenses;
mod lists;
mod params;
mod pins;
mod requests;
mod results;

pub(crate) use commands::{COMMANDS, execute, present};
pub(crate) use lenses::{code_actions, code_lenses, resolve_lens, sample_link};
pub(crate) use lists::{ListParams, Lists, RowsParams, first_message, prepare_list};
pub(crate) use params::Params;
pub(crate) use pins::{pin, pins};
pub(crate) use requests::{decode, encode, instances, layout, offers, read_hex, rules, sources, types};
