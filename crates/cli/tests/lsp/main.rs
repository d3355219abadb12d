//! Drives the built binary over stdio, as an editor does.

mod client;
mod codec;
mod editing;
mod files;
mod forms;
mod lists;
mod pins;
mod protocol;
mod random_edits;
mod saved;
#[path = "../common/saved_forms.rs"]
mod saved_forms;
mod stale;
mod verdicts;
mod writing;
