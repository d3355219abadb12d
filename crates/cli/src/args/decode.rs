use std::path::PathBuf;

use asnlens_traffic::Transport;
use asnlens_traffic::hex::read_hex;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use super::MessageArgs;

const RUNS: &str = "Recordings";
const CAPTURES: &str = "Captures";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum DecodeFormat {
    /// The table of fields
    Layout,
    /// The values alone, indented
    Tree,
    /// ASN.1 value notation
    Asn1,
    /// The bare value
    Json,
    /// Basic XER
    Xer,
    /// A row for each message, and a column for each --select
    Csv,
    /// One line of JSON with the value, the fields and any error
    Report,
}

#[derive(Args)]
#[command(
    after_help = "The input is hex in any common form, the bytes themselves, PEM, or a pcap or pcapng capture. It may be gzipped."
)]
pub struct DecodeArgs {
    /// Module.Type, or Type where one module has it. Without it, --rules ber or der shows the tree of tags
    #[arg(long = "type", short, value_name = "TYPE")]
    pub ty: Option<String>,
    /// Rank the types and rules that fit the input
    #[arg(long, conflicts_with_all = ["ty", "repeat", "resync", "sync", "rejects", "select", "conditions", "contains", "keep_going", "pin"])]
    pub guess: bool,
    #[command(flatten)]
    pub message: MessageArgs,
    /// The message: hex digits, a C array, Python's bytes, or a dump from xxd, hexdump, od or Wireshark
    #[arg(long, value_name = "TEXT", conflicts_with = "input")]
    pub hex: Option<String>,
    /// The input is the bytes themselves, even if they look like text, gzip or a capture
    #[arg(long, conflicts_with_all = ["hex", "lines"])]
    pub binary: bool,
    /// The text is base64
    #[arg(long, conflicts_with_all = ["hex", "binary"])]
    pub base64: bool,
    /// Report each flaw whose extent is known, and decode the rest of the message
    #[arg(long)]
    pub keep_going: bool,
    /// The most members and elements of one message, in place of the limit that keeps it within 2 GB
    #[arg(long, value_name = "COUNT")]
    pub max_parts: Option<usize>,
    /// [default: layout, or csv with --select]
    #[arg(long, short)]
    pub format: Option<DecodeFormat>,
    /// A column: a path such as items[2].id, or :time, :packet, :source, :destination, :line, :message, :offset or :error
    #[arg(long, value_name = "PATH")]
    pub select: Vec<String>,
    /// Show only the messages that have this value, or without one this part; may be repeated
    #[arg(long = "where", value_name = "PATH[=VALUE]")]
    pub conditions: Vec<String>,

    /// Messages follow one another, each from a whole byte
    #[arg(long, help_heading = RUNS)]
    pub repeat: bool,
    /// As --repeat, and after damage go on at the next message that is wholly good
    #[arg(long, help_heading = RUNS)]
    pub resync: bool,
    /// As --repeat, with this marker before each message; after damage go on at the next one
    #[arg(long, value_name = "HEX", value_parser = bytes, help_heading = RUNS)]
    pub sync: Option<Bytes>,
    /// The bytes that may stand between messages, such as 00FF [default: 00FF under ber and der, else none]
    #[arg(long, value_name = "HEX", value_parser = bytes, help_heading = RUNS)]
    pub filler: Option<Bytes>,
    /// Write each stretch that gave no good message to this file, as a line of JSON
    #[arg(long, value_name = "FILE", help_heading = RUNS)]
    pub rejects: Option<PathBuf>,
    /// Drop a header of this length before each message
    #[arg(long, value_name = "BYTES", default_value_t = 0, hide_default_value = true, value_parser = byte_count::<usize>)]
    #[arg(help_heading = RUNS)]
    pub skip: usize,
    /// Start at this byte of the input
    #[arg(long, value_name = "BYTES", default_value_t = 0, hide_default_value = true, value_parser = byte_count::<u64>)]
    #[arg(conflicts_with = "lines", help_heading = RUNS)]
    pub offset: u64,

    /// Only this transport [default: udp and sctp, and with --port also tcp]
    #[arg(long, ignore_case = true, value_parser = transport_parser(), help_heading = CAPTURES)]
    pub transport: Option<Transport>,
    /// Only the traffic from or to this port
    #[arg(long, help_heading = CAPTURES)]
    pub port: Option<u16>,
    /// Only the SCTP messages with this payload protocol identifier, such as 60 for NGAP
    #[arg(long, help_heading = CAPTURES)]
    pub ppid: Option<u32>,
    /// Only the exported PDUs of this Wireshark protocol, or the frames of a user link type such as user0
    #[arg(long, value_name = "NAME", help_heading = CAPTURES)]
    pub protocol: Option<String>,
}

/// At least one.
#[derive(Clone)]
pub struct Bytes(pub Vec<u8>);

fn bytes(text: &str) -> Result<Bytes, String> {
    match read_hex(text).map_err(|error| error.message)? {
        bytes if bytes.is_empty() => Err("expected hex digits, such as 1ACFFC1D".to_owned()),
        bytes => Ok(Bytes(bytes)),
    }
}

fn transport_parser() -> impl TypedValueParser<Value = Transport> {
    let named = |name: String| {
        Transport::ALL.into_iter().find(|own| own.name().eq_ignore_ascii_case(&name)).ok_or("unknown transport")
    };
    PossibleValuesParser::new(Transport::ALL.map(Transport::name)).try_map(named)
}

/// Dumps show offsets in hex.
fn byte_count<T: TryFrom<u64>>(text: &str) -> Result<T, &'static str> {
    let number = text.strip_prefix("0x").map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16));
    number.ok().and_then(|number| number.try_into().ok()).ok_or("expected a number such as 16 or 0x10")
}

impl DecodeArgs {
    pub fn format(&self) -> DecodeFormat {
        self.format.unwrap_or(if self.select.is_empty() { DecodeFormat::Layout } else { DecodeFormat::Csv })
    }
}
