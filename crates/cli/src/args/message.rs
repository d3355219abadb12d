use std::path::PathBuf;

use asnlens_codec_engine::Goal;
use clap::{Args, ValueEnum};

use super::{Paths, RulesArg};

#[derive(Args)]
pub struct MessageArgs {
    #[command(flatten)]
    pub rules: RulesArg,
    /// Read from this file instead of standard input
    #[arg(long, short, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// Take each line as a message of its own; a bad one does not stop the rest
    #[arg(long)]
    pub lines: bool,
    /// What an OCTET STRING, BIT STRING or ANY holds. PLACE is a type, or Type.member.member; may be repeated
    #[arg(long, value_name = "PLACE=TYPE[:RULES]")]
    pub contains: Vec<String>,
    #[command(flatten)]
    pub pinning: crate::pins::PinOptions,
    #[command(flatten)]
    pub paths: Paths,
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
    /// Module.Type, or Type where one module has it
    #[arg(long = "type", short, value_name = "TYPE")]
    pub ty: String,
    #[command(flatten)]
    pub message: MessageArgs,
    /// The value, as JSON, XER or ASN.1 value notation
    #[arg(long, value_name = "TEXT", conflicts_with = "input", allow_hyphen_values = true)]
    pub value: Option<String>,
    /// Encode a generated value instead
    #[arg(long, conflicts_with_all = ["value", "input", "lines"])]
    pub sample: Option<Sample>,
    #[arg(long, short, default_value = "hex")]
    pub format: EncodeFormat,
}
