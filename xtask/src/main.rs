//! Development tasks: `cargo xtask <task>`.

mod bench;
mod ci;
mod codegen;
mod dist;
mod fuzz;
mod generate;
mod solver;
mod verify;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

const USAGE: &str = "\
usage: cargo xtask <task>

  bench [CORPUS]        measure the release binary beside its peers; only a part with --commands, --traffic,
                        --growth, --editor, --versions or --generated
  ci [STAGE...]         run the checks that a change must pass, and time each stage; `quick` is for every edit
  codegen [--check]     generate the typed AST from the ungrammar files
  fuzz [TARGET] [-OPT]  fuzz the parsers and codecs for a minute each; options are those of libFuzzer
  gen ARGS...           generate Rust codecs: `asnlens gen`, built from this checkout
  verify ARGS...        prove them: `asnlens verify`, with Z3 from PyPI
  dist [OPTION...]      build the archive and the .vsix in target/dist; --target TRIPLE is for another system, and
                        --binary PATH packs a binary that is built already";

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match args.split_first() {
        Some((task, args)) if task == "bench" => bench::run(args),
        Some((task, args)) if task == "ci" => ci::run(args),
        Some((task, args)) if task == "codegen" => codegen::run(args),
        Some((task, args)) if task == "dist" => dist::run(args),
        Some((task, args)) if task == "fuzz" => fuzz::run(args),
        Some((task, args)) if task == "gen" => generate::run(args),
        Some((task, args)) if task == "verify" => verify::run(args),
        _ => bail!(USAGE),
    }
}

fn project_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}
