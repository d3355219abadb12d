//! `cargo xtask bench`: the release binary, measured from outside beside its peers.

mod batch;
mod client;
mod editor;
mod generated;
mod growth;
mod traffic;
mod versions;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::project_root;

struct Bench {
    binary: PathBuf,
    corpus: PathBuf,
    scratch: PathBuf,
}

type Part = fn(&Bench) -> Result<()>;

const PARTS: [(&str, Part); 6] = [
    ("--commands", batch::run),
    ("--traffic", traffic::run),
    ("--growth", growth::run),
    ("--editor", editor::run),
    ("--versions", versions::run),
    ("--generated", generated::run),
];

/// The flags choose among the parts. The other argument is the conformance corpus, which is not part of this project.
pub fn run(args: &[String]) -> Result<()> {
    // An answer is timed with the reading of its JSON, which takes an unoptimised client longer than the server's work.
    if cfg!(debug_assertions) {
        let mut optimised = Command::new(env!("CARGO"));
        optimised.args(["run", "--release", "--quiet", "--package", "xtask", "--", "bench"]).args(args);
        ensure!(optimised.status()?.success(), "the benchmark failed");
        return Ok(());
    }
    let (root, (flags, paths)): (_, (Vec<_>, Vec<_>)) =
        (project_root().canonicalize()?, args.iter().partition(|arg| arg.starts_with("--")));
    ensure!(flags.iter().all(|flag| PARTS.iter().any(|(own, _)| own == flag)), crate::USAGE);
    let corpus = paths.first().map_or(root.join("../shared/conformance"), PathBuf::from);
    let corpus = corpus
        .canonicalize()
        .with_context(|| format!("the benchmarks read the conformance corpus, and {} is missing", corpus.display()))?;
    let other_binary = std::env::var_os("ASNLENS_BINARY").map(std::path::absolute).transpose()?;
    if other_binary.is_none() {
        let built = Command::new(env!("CARGO")).args(["build", "--release", "--quiet"]).current_dir(&root).status()?;
        ensure!(built.success(), "the release build failed");
    }
    let target = std::env::var_os("CARGO_TARGET_DIR").map_or(root.join("target"), PathBuf::from);
    let binary = other_binary.unwrap_or(target.join("release/asnlens"));
    let bench = Bench { binary, corpus, scratch: target.join("bench") };
    std::fs::create_dir_all(&bench.scratch)?;
    let mut chosen = PARTS.iter().filter(|(own, _)| flags.is_empty() || flags.iter().any(|flag| own == flag));
    chosen.try_for_each(|(_, part)| part(&bench))
}

fn row(what: &str, figure: String, budget: &str) {
    println!("{}", format!("{what:<76} {figure:>16}   {budget}").trim_end());
}

fn millis(time: Duration) -> String {
    format!("{:.1} ms", time.as_secs_f64() * 1e3)
}

fn megabytes(bytes: u64) -> String {
    format!("{:.0} MB", bytes as f64 / 1e6)
}

fn percentile(mut times: Vec<Duration>, percent: usize) -> Duration {
    times.sort();
    times[(times.len() * percent).div_ceil(100).max(1) - 1]
}

fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    for file in files_under(from)? {
        let copy = to.join(file.strip_prefix(from)?);
        copy.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        std::fs::write(copy, std::fs::read(file)?)?;
    }
    Ok(())
}

fn files_under(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        files.extend(if path.is_dir() { files_under(&path)? } else { vec![path] });
    }
    files.sort();
    Ok(files)
}
