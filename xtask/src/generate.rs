//! Runs `asnlens gen` from this checkout.

use std::process::Command;

use anyhow::Result;

use crate::project_root;

pub fn run(args: &[String]) -> Result<()> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["run", "--quiet", "--package", "asnlens", "--manifest-path"]).arg(project_root().join("Cargo.toml"));
    std::process::exit(cargo.args(["--", "gen"]).args(args).status()?.code().unwrap_or(1))
}
