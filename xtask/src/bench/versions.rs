//! Comparing two versions of a large schema, and typing beside a thousand pins.

use std::process::Command;

use anyhow::Result;

use super::batch::measure_ending_with;
use super::{Bench, copy_folder, editor, millis, row};

const PINS: usize = 1000;

pub fn run(bench: &Bench) -> Result<()> {
    compare(bench)?;
    type_beside_pins(bench)
}

/// Each edit breaks messages, so each needs a witness, which is the costly part.
fn compare(bench: &Bench) -> Result<()> {
    let (before, after) = ("INTEGER (0..15)", "INTEGER (0..31)");
    let old = bench.corpus.join("standard/nr-rrc/NR-RRC-Definitions.asn");
    let (text, new) = (std::fs::read_to_string(&old)?, bench.scratch.join("edited.asn"));
    std::fs::write(&new, text.replace(before, after))?;
    let (time, _) =
        measure_ending_with(1, Command::new(&bench.binary).args(["diff", "--compatible"]).args([old, new]), 5)?;
    row(
        &format!("NR RRC: diff --compatible, with {} ranges widened", text.matches(before).count()),
        millis(time),
        "2 s",
    );
    Ok(())
}

fn type_beside_pins(bench: &Bench) -> Result<()> {
    let folder = bench.scratch.join("pinned");
    copy_folder(&bench.corpus.join("schemas/pusc"), &folder)?;
    let vectors = std::fs::read_to_string(bench.corpus.join("acn-real/pusc-library/vectors.jsonl"))?;
    let pins: Vec<&str> = vectors.lines().filter(|line| !line.contains("\"refused\"")).take(PINS).collect();
    std::fs::write(folder.join("library.vectors.jsonl"), pins.join("\n"))?;
    let name = format!("PUS-C with {} pins", pins.len());
    editor::session(bench, &name, &folder, &folder, "5 ms more than without").map(drop)
}
