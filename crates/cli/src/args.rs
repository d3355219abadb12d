mod check;
mod decode;
mod generate;
mod message;

use std::path::PathBuf;

use asnlens_codec_engine::Rules;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, ValueEnum};

pub use self::check::*;
pub use self::decode::*;
pub use self::generate::*;
pub use self::message::*;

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
    /// Encode a value given as JSON, XER or ASN.1 value notation
    Encode(EncodeArgs),
    /// Compare two versions of a schema: what changed on the wire, or with --compatible, what breaks
    Diff(crate::diff::DiffArgs),
    /// Run the pinned messages in each *.vectors.jsonl beside the schemas
    Test(crate::test::TestArgs),
    /// Pin messages that cover each alternative, optional member and bound
    Pin(crate::pins::PinArgs),
    /// Generate no_std Rust types and codecs
    Gen(GenArgs),
    /// Prove that the generated codecs cannot panic, and decode what they encode
    Verify(crate::verify::VerifyArgs),
    /// Write the interface control document, as HTML or Markdown
    Doc(crate::doc::DocArgs),
    /// Take the ASN.1 out of a 3GPP specification or an RFC
    Extract(crate::extract::ExtractArgs),
    /// Lay the schemas out evenly, and name the files that change
    Fmt(FmtArgs),
    /// Explain a diagnostic, with an example
    Explain {
        /// Such as too-few-bits
        code: String,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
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
pub struct FmtArgs {
    /// Write nothing, and exit 1 if a file would change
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
