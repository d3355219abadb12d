//! Proves generated Rust codecs and their runtime, from the source that users compile. Internal to asnlens.
//!
//! `docs/proofs.md` says what is proved and what is trusted.

mod cache;
mod claims;
mod edits;
mod exec;
mod interpreter;
mod program;
mod read;
mod report;
mod solver;
mod target;
mod term;
mod value;
mod verify;

pub use interpreter::Interpreter;
pub use read::Source;
pub use report::{Assumption, Example, Failure, Kind, Proof, Report, TOP_LEVEL, Tally, Verdict};
pub use solver::{solver_command, solver_version};
pub use verify::{Code, Error, Request, verify};
