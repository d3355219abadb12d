use std::path::PathBuf;

use asnlens_codec_engine::{Goal, Rules};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, ValueEnum};

/// Check, size, encode and decode ASN.1 and ACN.
///
/// Exit status: 0 if all is well, 1 if the schema or a message has an error, 2 if the call is wrong or a file
/// cannot be read.
#[derive(Parser)]
#[command(name = "asnlens", version)]
pub enum Command {
    /// Report every mistake in the schemas
    Check(CheckArgs),
    /// Print the least and greatest size of each type
    Sizes(SizesArgs),
    /// Decode a message, field by field
    Decode(DecodeArgs),
    /// Encode a value given as JSON or ASN.1 value notation
    Encode(EncodeArgs),
    /// Say which types changed on the wire between two versions of a schema, and exit 1 if any did
    Diff(crate::diff::DiffArgs),
    /// Generate no_std Rust types and codecs
    Gen(GenArgs),
    /// Lay the schemas out evenly, and name the files that change
    Fmt(FmtArgs),
    /// Explain a diagnostic, with an example
    Explain {
        /// Such as too-few-bits
        code: String,
    },
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted for editors that pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
    },
}

#[derive(Args)]
pub struct Paths {
    /// Schema files (.asn, .asn1, .acn), or folders to search
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
}

#[derive(Args)]
pub struct RulesArg {
    /// Encoding rules [default: those of asnlens.toml, else acn if there is an ACN file, else uper]
    #[arg(long, short, ignore_case = true, value_parser = rules_parser())]
    pub rules: Option<Rules>,
}

fn rules_parser() -> impl TypedValueParser<Value = Rules> {
    PossibleValuesParser::new(Rules::ALL.map(Rules::name))
        .try_map(|name| Rules::from_name(&name).ok_or("unknown rules"))
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ListFormat {
    Human,
    /// One object on each line
    Json,
}

#[derive(Args)]
pub struct CheckArgs {
    #[arg(long, short, default_value = "human")]
    pub format: ListFormat,
    #[command(flatten)]
    pub paths: Paths,
}

#[derive(Args)]
pub struct FmtArgs {
    /// Write nothing, and exit 1 if a file would change
    #[arg(long)]
    pub check: bool,
    #[command(flatten)]
    pub paths: Paths,
}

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
    /// Need no allocator: keep lists and strings inline, with room for at most this many items
    #[arg(long, value_name = "CAPACITY")]
    pub inline: Option<usize>,
    /// Also write tests, of the vectors in this file, or without one of boundary values
    #[arg(long, value_name = "VECTORS.jsonl")]
    pub tests: Option<Option<PathBuf>>,
    /// Write nothing; name the files that would change, and exit 1 if there are any
    #[arg(long)]
    pub check: bool,
    #[command(flatten)]
    pub paths: Paths,
}

#[derive(Args)]
pub struct SizesArgs {
    /// Only this type: Module.Type, or Type where one module has it
    #[arg(long = "type", short, value_name = "TYPE")]
    pub ty: Option<String>,
    #[command(flatten)]
    pub rules: RulesArg,
    #[arg(long, short, default_value = "human")]
    pub format: ListFormat,
    #[command(flatten)]
    pub paths: Paths,
}

#[derive(Args)]
pub struct MessageArgs {
    /// Module.Type, or Type where one module has it
    #[arg(long = "type", short, value_name = "TYPE")]
    pub ty: String,
    #[command(flatten)]
    pub rules: RulesArg,
    /// Read from this file instead of standard input
    #[arg(long, short, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// Take each line as a message of its own; a bad one does not stop the rest
    #[arg(long)]
    pub lines: bool,
    #[command(flatten)]
    pub paths: Paths,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum DecodeFormat {
    /// The table of fields
    Layout,
    /// ASN.1 value notation
    Asn1,
    /// The bare value
    Json,
    /// One line of JSON with the value, the fields and any error
    Report,
}

#[derive(Args)]
pub struct DecodeArgs {
    #[command(flatten)]
    pub message: MessageArgs,
    /// The message: hex digits, a C array, or a dump from xxd, hexdump, od or Wireshark
    #[arg(long, value_name = "TEXT", conflicts_with = "input")]
    pub hex: Option<String>,
    /// The input is the bytes themselves, even if they look like text
    #[arg(long, conflicts_with_all = ["hex", "lines"])]
    pub binary: bool,
    #[arg(long, short, default_value = "layout")]
    pub format: DecodeFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum EncodeFormat {
    Hex,
    /// The bytes themselves
    Bin,
    /// The table of fields
    Layout,
    /// One line of JSON with the value, the bytes, the fields and any error
    Report,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Sample {
    Smallest,
    Typical,
    Largest,
}

impl From<Sample> for Goal {
    fn from(sample: Sample) -> Goal {
        match sample {
            Sample::Smallest => Goal::Smallest,
            Sample::Typical => Goal::Typical,
            Sample::Largest => Goal::Largest,
        }
    }
}

#[derive(Args)]
pub struct EncodeArgs {
    #[command(flatten)]
    pub message: MessageArgs,
    /// The value, as JSON or ASN.1 value notation
    #[arg(long, value_name = "TEXT", conflicts_with = "input", allow_hyphen_values = true)]
    pub value: Option<String>,
    /// Encode a generated value instead
    #[arg(long, conflicts_with_all = ["value", "input", "lines"])]
    pub sample: Option<Sample>,
    #[arg(long, short, default_value = "hex")]
    pub format: EncodeFormat,
}
