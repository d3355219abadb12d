//! `asnlens encode`.

use std::io::{self, IsTerminal, Write};

use asnlens_codec_engine::text::{hex, layout_table};
use asnlens_codec_engine::{Codec, Encoded, Refusal};

use crate::args::{EncodeArgs, EncodeFormat};
use crate::input::{Input, line_prefix};
use crate::report;
use crate::terminal::{self, Failure, Outcome};
use crate::workspace::Workspace;

pub fn run(args: &EncodeArgs) -> Outcome {
    if args.format == EncodeFormat::Bin && io::stdout().is_terminal() {
        return Err(Failure::Call(
            "`--format bin` writes raw bytes, which a terminal would act on. Send them to a file or a pipe.".to_owned(),
        ));
    }
    let workspace = Workspace::load_configured(&args.message.paths)?;
    let (plan, root) = workspace.plan(&args.message)?;
    let codec = Codec::new(&plan, &root).map_err(|reason| Failure::Call(reason.to_string()))?;
    let encode = |text: &str| codec.read_value(&*workspace.db, text).and_then(|value| codec.encode(&value));
    let mut out = terminal::stdout();
    let mut is_sound = true;
    if let Some(sample) = args.sample {
        is_sound = print(&mut out, codec, args.format, codec.sample(sample.into()).map(|(_, encoded)| encoded), None)?;
    } else if args.message.lines {
        Input::open(args.value.as_deref(), &args.message)?.each_line(|number, line, is_waiting| {
            if args.format == EncodeFormat::Report || !line.trim().is_empty() {
                is_sound &= print(&mut out, codec, args.format, encode(line), Some(number))?;
            }
            if is_waiting { Ok(out.flush()?) } else { Ok(()) }
        })?;
    } else {
        is_sound = print(
            &mut out,
            codec,
            args.format,
            encode(&Input::open(args.value.as_deref(), &args.message)?.text()?),
            None,
        )?;
    }
    out.flush()?;
    terminal::verdict(is_sound)
}

/// Says whether the value was encoded.
fn print(
    out: &mut impl Write,
    codec: Codec<'_>,
    format: EncodeFormat,
    encoding: Result<Encoded, Refusal>,
    line: Option<usize>,
) -> Outcome<bool> {
    match (&encoding, format) {
        (Err(refusal), EncodeFormat::Report) => {
            writeln!(out, "{}", report::failure(&refusal.message, &refusal.path, None))?
        }
        (Err(refusal), _) => {
            out.flush()?;
            terminal::error(format!("{}{refusal}", line_prefix(line)));
        }
        (Ok(Encoded { bytes, .. }), EncodeFormat::Hex) => writeln!(out, "{}", hex(bytes))?,
        (Ok(Encoded { bytes, .. }), EncodeFormat::Bin) => out.write_all(bytes)?,
        (Ok(Encoded { bytes, .. }), EncodeFormat::Report) => {
            writeln!(out, "{}", report::message(&codec.decode_traced(bytes), bytes))?
        }
        (Ok(Encoded { bytes, .. }), EncodeFormat::Layout) => {
            let table = codec
                .decode_traced(bytes)
                .trace
                .map(|trace| layout_table(codec.plan(), &trace, bytes, terminal::palette()));
            writeln!(out, "{}\n{}", table.unwrap_or_default(), hex(bytes))?;
        }
    }
    Ok(encoding.is_ok())
}
