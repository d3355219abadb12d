//! `asnlens decode`.

mod batch;
mod columns;
mod guess;
mod output;
mod printer;
mod render;
mod tags;

use asnlens_api::Rules;
use asnlens_api::messages::{Framing, Options, Reader};
use asnlens_codec_engine::DecodeOptions;
use asnlens_codec_engine::text::{Names, OidNames};
use asnlens_traffic::{Selection, Spelling};

use self::printer::Printer;
use self::render::Renderer;
use crate::args::{DecodeArgs, DecodeFormat};
use crate::terminal::{Failure, Outcome};
use crate::{input, workspace};

pub fn run(args: &DecodeArgs) -> Outcome {
    args.message.pinning.check()?;
    let options = options(args);
    let name = match (&args.ty, args.message.rules.rules) {
        (Some(name), _) => name,
        _ if args.guess => return guess::run(args, &options),
        (None, Some(Rules::Ber | Rules::Der)) if args.message.pinning.pin.is_none() => {
            return tags::run(args, &options);
        }
        _ => {
            return Err(Failure::Call(
                "name the type with `--type`, or find it with `--guess`. `--rules ber` needs none.".to_owned(),
            ));
        }
    };
    let project = workspace::load_for(&args.message.paths, args.message.rules.rules)?;
    let codec = workspace::codec(&project, &args.message, name, args.keep_going)?;
    let shows_names = matches!(args.format(), DecodeFormat::Layout | DecodeFormat::Tree | DecodeFormat::Asn1);
    let oids = if shows_names && codec.may_have_oids() { project.schemas().oid_names() } else { OidNames::default() };
    let renderer = Renderer::new(Names { codec: codec.engine(), oids: &oids }, args)?;
    let reader = Reader::new(&codec, &options)?;
    let (input, progress) = input::open(args.hex.as_deref(), &args.message)?;
    let mut printer = Printer::new(&renderer, progress, args)?;
    let read = reader.read(input, &mut printer);
    // What came before a failure to read is still printed.
    printer.print_pending()?;
    read?;
    let schemas = project.schemas();
    let pins =
        printer.take_kept().into_iter().map(|bytes| schemas.pin_of_bytes(schemas.find_type(name)?, &codec, &bytes));
    let pinned = args.message.pinning.add(pins.collect());
    pinned.and(printer.finish())
}

fn options(args: &DecodeArgs) -> Options {
    let marker = args.sync.clone().map(|marker| marker.0);
    let framing = Framing::chosen(marker, args.resync, args.repeat || args.filler.is_some());
    let spelling = match () {
        _ if args.binary => Spelling::Binary,
        _ if args.base64 => Spelling::Base64,
        _ if args.hex.is_some() => Spelling::Hex,
        _ => Spelling::Unknown,
    };
    let input = asnlens_traffic::Options {
        spelling,
        has_lines: args.message.lines,
        is_stream: framing != Framing::Single,
        offset: args.offset,
        selection: Selection {
            transport: args.transport,
            port: args.port,
            ppid: args.ppid,
            protocol: args.protocol.clone(),
        },
    };
    let is_traced = matches!(args.format(), DecodeFormat::Layout | DecodeFormat::Report);
    Options {
        input,
        framing,
        skip: args.skip,
        filler: args.filler.clone().map(|bytes| bytes.0).unwrap_or_default(),
        decoding: DecodeOptions { is_traced, keeps_going: args.keep_going, max_parts: args.max_parts },
        is_exhaustive: args.format() == DecodeFormat::Report,
        has_chosen_rules: args.message.rules.rules.is_some(),
    }
}
