use std::path::PathBuf;

use asnlens_codegen::Options;
use clap::Args;

use super::{Paths, RulesArg};

#[derive(Args)]
pub struct GenArgs {
    /// The folder to write to
    #[arg(long, short, value_name = "DIR")]
    pub out: PathBuf,
    /// Write a whole crate, with tests, instead of a module
    #[arg(long = "crate")]
    pub is_crate: bool,
    #[command(flatten)]
    pub rules: RulesArg,
    /// Only this type and what it needs; may be repeated
    #[arg(long = "type", short, value_name = "TYPE")]
    pub types: Vec<String>,
    #[command(flatten)]
    pub form: CodeArgs,
    /// Box each alternative and optional member that takes more than this many bytes
    #[arg(long, value_name = "BYTES", conflicts_with = "inline")]
    pub box_above: Option<usize>,
    /// Derive serde's Serialize and Deserialize
    #[arg(long)]
    pub serde: bool,
    /// Call the functions that ACN names, and asnlens.toml does not declare, in this module, such as crate::hooks
    #[arg(long, value_name = "MODULE")]
    pub functions: Option<String>,
    /// Also write tests, of the vectors in this file, or without one of boundary values
    #[arg(long, value_name = "VECTORS.jsonl")]
    pub tests: Option<Option<PathBuf>>,
    /// Write nothing; name the files that would change, and exit 1 if there are any
    #[arg(long)]
    pub check: bool,
    /// Write the plan, and the codec IR after each pass, as text in place of code
    #[arg(long, hide = true)]
    pub dump_ir: bool,
    #[command(flatten)]
    pub paths: Paths,
}

/// The options that shape generated code, which `verify` takes too.
#[derive(Args)]
pub struct CodeArgs {
    /// Need no allocator: keep lists and strings inline, with room for at most this many items
    #[arg(long, value_name = "CAPACITY")]
    inline: Option<usize>,
    /// Under uper, hold an INTEGER whose range has no end in a BigInt, as aper, oer and der always do
    #[arg(long)]
    big_integers: bool,
    /// Keep acronyms whole in names, and the newtype of an INTEGER that a use constrains; for new projects
    #[arg(long)]
    idiomatic: bool,
    /// Leave the names of fields out of errors, and so out of the binary
    #[arg(long)]
    no_field_names: bool,
}

impl CodeArgs {
    pub fn options(&self) -> Options {
        Options {
            inline: self.inline,
            has_big_integers: self.big_integers,
            is_idiomatic: self.idiomatic,
            is_terse: self.no_field_names,
            ..Options::default()
        }
    }
}
