//! Drives the built binary over stdio, as an editor does.

mod client;
mod codec;
mod editing;
mod files;
mod random_edits;
mod writing;
