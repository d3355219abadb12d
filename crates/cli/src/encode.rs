//! `asnlens encode`.

use std::io::{self, IsTerminal, Write};

use asnlens_codec_engine::text::{Names, OidNames, hex, layout_table};
use asnlens_codec_engine::{Encoded, Refusal, Value};
use asnlens_traffic::{Line, Place};

use crate::args::{EncodeArgs, EncodeFormat};
use crate::terminal::{self, Failure, Outcome};
use crate::workspace::{self};
use crate::{input, report};

pub fn run(args: &EncodeArgs) -> Outcome {
    let is_terminal = io::stdout().is_terminal();
    if args.format == EncodeFormat::Bin && is_terminal {
        return Err(Failure::Call(
            "`--format bin` writes raw bytes, which a terminal would act on. Send them to a file or a pipe.".to_owned(),
        ));
    }
    args.message.pinning.check()?;
    let workspace = workspace::load_for(&args.message.paths, args.message.rules.rules)?;
    let owned = workspace::codec(&workspace, &args.message, &args.ty, false)?;
    let oids = if args.format == EncodeFormat::Layout { workspace.schemas().oid_names() } else { OidNames::default() };
    let codec = owned.engine();
    let names = Names { codec, oids: &oids };
    let schemas = workspace.schemas();
    let pinned_type = args.message.pinning.pin.as_ref().map(|_| schemas.find_type(&args.ty)).transpose()?;
    let mut pins = Vec::new();
    let mut encode = |value: Result<Value, Refusal>| {
        pins.extend(pinned_type.map(|ty| schemas.pin_of_value(ty, &owned, value.as_ref().map_err(Refusal::clone)?)));
        codec.encode(&value?)
    };
    let read = |text: &str| codec.read_value(workspace.db(), text);
    let mut out = terminal::stdout();
    let mut is_sound = true;
    if let Some(sample) = args.sample {
        is_sound =
            print(&mut out, names, args.format, encode(codec.sample(sample.into()).map(|(value, _)| value)), None)?;
    } else if args.message.lines {
        let (input, progress) = input::open(args.value.as_deref(), &args.message)?;
        let print_all = |lines: &[Line<'_>]| -> Outcome {
            for line in lines.iter().filter(|it| args.format == EncodeFormat::Report || !it.text.trim().is_empty()) {
                let encoding = encode(read(&line.text));
                if is_terminal || !encoding.as_ref().is_ok_and(|encoded| encoded.warnings.is_empty()) {
                    progress.hide();
                }
                is_sound &= print(&mut out, names, args.format, encoding, Some(line.number))?;
            }
            Ok(out.flush()?)
        };
        input.each_batch_of_lines(print_all)?;
    } else {
        is_sound = print(
            &mut out,
            names,
            args.format,
            encode(read(&input::open(args.value.as_deref(), &args.message)?.0.text()?)),
            None,
        )?;
    }
    out.flush()?;
    args.message.pinning.add(pins)?;
    terminal::verdict(is_sound)
}

/// Says whether the value was encoded.
fn print(
    out: &mut impl Write,
    names: Names<'_>,
    format: EncodeFormat,
    encoding: Result<Encoded, Refusal>,
    line: Option<usize>,
) -> Outcome<bool> {
    let codec = names.codec;
    match (&encoding, format) {
        (Err(refusal), EncodeFormat::Report) => {
            writeln!(out, "{}", report::failure(&refusal.message, &refusal.path, None, &Place::default()))?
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
            report::message(&codec.decode_traced(bytes), &codec.root().notices, bytes, &Place::default())
        )?,
        (Ok(Encoded { bytes, .. }), EncodeFormat::Layout) => {
            let table = layout_table(names, &codec.decode_traced(bytes), bytes, terminal::palette());
            writeln!(out, "{table}\n{}", hex(bytes))?;
        }
    }
    for warning in encoding.iter().flat_map(|encoded| &encoded.warnings) {
        out.flush()?;
        terminal::warning(format!("{}{warning}", line.map(|line| format!("line {line}: ")).unwrap_or_default()));
    }
    Ok(encoding.is_ok())
}
