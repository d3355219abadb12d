//! `asnlens encode`.

use std::io::{self, IsTerminal, Write};

use asnlens_codec_engine::text::{hex, layout_table};
use asnlens_codec_engine::{Codec, Encoded, Refusal};

use crate::args::{EncodeArgs, EncodeFormat};
use crate::input::{Input, Line, without_bar};
use crate::report::{self, Place};
use crate::terminal::{self, Failure, Outcome};
use crate::workspace::Workspace;

pub fn run(args: &EncodeArgs) -> Outcome {
    if args.format == EncodeFormat::Bin && io::stdout().is_terminal() {
        return Err(Failure::Call(
            "`--format bin` writes raw bytes, which a terminal would act on. Send them to a file or a pipe.".to_owned(),
        ));
    }
    let workspace = Workspace::load_for(&args.message.paths, args.message.rules.rules)?;
    let (plan, root) = workspace.plan(&args.message)?;
    let codec = Codec::new(&plan, &root).map_err(|reason| Failure::Call(reason.to_string()))?;
    let encode = |text: &str| codec.read_value(&*workspace.db, text).and_then(|value| codec.encode(&value));
    let mut out = terminal::stdout();
    let mut is_sound = true;
    if let Some(sample) = args.sample {
        is_sound = print(&mut out, codec, args.format, codec.sample(sample.into()).map(|(_, encoded)| encoded), None)?;
    } else if args.message.lines {
        let input = Input::open(args.value.as_deref(), &args.message)?;
        let progress = input.progress();
        let mut print_all = |lines: &[Line<'_>]| {
            for line in lines.iter().filter(|it| args.format == EncodeFormat::Report || !it.text.trim().is_empty()) {
                is_sound &= print(&mut out, codec, args.format, encode(&line.text), Some(line.number))?;
            }
            Ok(out.flush()?)
        };
        input.each_batch_of_lines(|lines| without_bar(&progress, || print_all(lines)))?;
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
            writeln!(out, "{}", report::failure(&refusal.message, &refusal.path, None, Place::default()))?
        }
        (Err(refusal), _) => {
            out.flush()?;
            // A line is read alone, so a place in it is always on its first.
            terminal::error(match (line, refusal.to_string()) {
                (None, reason) => reason,
                (Some(line), ref reason) if let Some(rest) = reason.strip_prefix("line 1, ") => {
                    format!("line {line}, {rest}")
                }
                (Some(line), reason) => format!("line {line}: {reason}"),
            });
        }
        (Ok(Encoded { bytes, .. }), EncodeFormat::Hex) => writeln!(out, "{}", hex(bytes))?,
        (Ok(Encoded { bytes, .. }), EncodeFormat::Bin) => out.write_all(bytes)?,
        (Ok(Encoded { bytes, .. }), EncodeFormat::Report) => writeln!(
            out,
            "{}",
            report::message(&codec.decode_traced(bytes), &codec.root().notices, bytes, Place::default())
        )?,
        (Ok(Encoded { bytes, .. }), EncodeFormat::Layout) => {
            let table = codec
                .decode_traced(bytes)
                .trace
                .map(|trace| layout_table(codec.plan(), &trace, bytes, terminal::palette()));
            writeln!(out, "{}\n{}", table.unwrap_or_default(), hex(bytes))?;
        }
    }
    for warning in encoding.iter().flat_map(|encoded| &encoded.warnings) {
        out.flush()?;
        terminal::warning(format!("{}{warning}", line.map(|line| format!("line {line}: ")).unwrap_or_default()));
    }
    Ok(encoding.is_ok())
}
