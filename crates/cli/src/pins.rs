//! Adds vectors to a file of pinned messages: `asnlens pin`, and `--pin` of `decode` and `encode`.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use asnlens_api::pins::{Vector, vectors};
use asnlens_api::{CodecOptions, Error};
use asnlens_project::{PINS_SUFFIX, append_lines, is_pins, read_text, shown_path};
use clap::Args;

use crate::args::{Paths, RulesArg};
use crate::terminal::{self, Failure, Outcome, counted};
use crate::workspace;

#[derive(Args)]
pub struct PinArgs {
    /// Only this type; may be repeated [default: each type that no other uses]
    #[arg(long = "type", short, value_name = "TYPE")]
    types: Vec<String>,
    /// The file to add to [default: beside each schema, as NAME.vectors.jsonl]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    rules: RulesArg,
    #[command(flatten)]
    paths: Paths,
}

/// The options of `decode` and `encode`.
#[derive(Args)]
pub struct PinOptions {
    /// Add each message to this file of pins, which `asnlens test` runs
    #[arg(long, value_name = "FILE.vectors.jsonl", conflicts_with = "contains")]
    pub pin: Option<PathBuf>,
    /// What the pin is called
    #[arg(long, value_name = "TEXT", requires = "pin")]
    pub name: Option<String>,
}

/// Any other name would not be found by `asnlens test`, and could be that of a schema or of the input.
fn check_name(path: &Path) -> Outcome {
    match is_pins(path) {
        true => Ok(()),
        false => {
            Err(Failure::Call(format!("{} is no name for a file of pins, which ends in {PINS_SUFFIX}", path.display())))
        }
    }
}

/// Leaves out the vectors that the file has already, whatever they are called there.
fn add(path: &Path, new: &[Vector]) -> Outcome {
    let unusable = |reason: String| Failure::Call(format!("{}: {reason}", shown_path(path)));
    let old = if path.exists() { read_text(path).map_err(unusable)? } else { String::new() };
    let mut known: HashSet<String> = vectors(&old).filter_map(|(_, _, vector)| Some(vector.ok()?.identity())).collect();
    let lines: Vec<String> = new.iter().filter(|vector| known.insert(vector.identity())).map(Vector::to_line).collect();
    if !lines.is_empty() {
        append_lines(path, &old, &lines).map_err(unusable)?;
    }
    let there = match new.len() - lines.len() {
        0 => String::new(),
        count => format!(", which had {count} already"),
    };
    Ok(writeln!(
        io::stderr(),
        "added {} to {}{there}",
        counted(lines.len(), "pin"),
        terminal::visible(&shown_path(path))
    )?)
}

impl PinOptions {
    pub fn check(&self) -> Outcome {
        self.pin.as_deref().map_or(Ok(()), check_name)
    }

    /// A message that cannot be pinned is an error, and the others are still added.
    pub fn add(&self, pins: Vec<Result<Vector, Error>>) -> Outcome {
        let Some(path) = &self.pin else { return Ok(()) };
        let mut named = Vec::new();
        for (number, pin) in (1..).zip(&pins) {
            match (pin, &self.name) {
                (Err(error), _) => terminal::error(format!("message {number} is not pinned: {error}")),
                (Ok(vector), None) => named.push(vector.clone()),
                (Ok(vector), Some(name)) if pins.len() == 1 => named.push(vector.clone().named(name)),
                (Ok(vector), Some(name)) => named.push(vector.clone().named(&format!("{name} {number}"))),
            }
        }
        add(path, &named)?;
        terminal::verdict(named.len() == pins.len())
    }
}

pub fn run(args: &PinArgs) -> Outcome {
    args.out.as_deref().map(check_name).transpose()?;
    let project = workspace::load_for(&args.paths, args.rules.rules)?;
    let schemas = project.schemas();
    let mut types = workspace::find_types(&project, &args.types)?;
    if types.is_empty() {
        workspace::check_files(&project)?;
        types = schemas.types();
        let used = schemas.used_by_types(&types);
        types.retain(|ty| !used.contains(ty));
    }
    let options = CodecOptions { rules: args.rules.rules, ..CodecOptions::default() };
    let mut by_file: BTreeMap<PathBuf, Vec<Vector>> = BTreeMap::new();
    for ty in types {
        let name = ty.qualified_name(project.db());
        let codec = match schemas.codec(ty, &options) {
            Ok(codec) => codec,
            Err(error) if args.types.is_empty() => {
                terminal::warning(format!("`{name}` gets no pins: {error}"));
                continue;
            }
            Err(error) => return Err(workspace::failure(&project, error)),
        };
        codec.notices().iter().for_each(terminal::note);
        let coverage = schemas.cover(ty, &codec);
        for missed in &coverage.missed {
            terminal::warning(format!("in `{name}`, no valid value was found where {missed}"));
        }
        by_file.entry(args.out.clone().unwrap_or_else(|| schemas.pins_path(ty))).or_default().extend(coverage.vectors);
    }
    if by_file.is_empty() {
        return Err(Failure::Call("there is no type to pin. Name one with `--type`.".to_owned()));
    }
    by_file.iter().try_for_each(|(path, vectors)| add(path, vectors))
}
