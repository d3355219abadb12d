//! `cargo xtask ci`: everything that must pass before a change lands, in named stages.

mod tools;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};

use crate::project_root;

struct Stage {
    name: &'static str,
    checks: &'static str,
    run: fn(&Checkout) -> Result<()>,
}

const STAGES: [Stage; 10] = [
    Stage {
        name: "quick",
        checks: "rustfmt, clippy, the generated AST, and the tests that compile nothing",
        run: quick,
    },
    Stage { name: "tests", checks: "the README's test command", run: tests },
    Stage { name: "scripts", checks: "ruff and mypy", run: scripts },
    Stage { name: "dependencies", checks: "licences and duplicate crates, by deny.toml", run: dependencies },
    Stage { name: "conformance", checks: "the corpus and the system's certificates", run: conformance },
    Stage {
        name: "generated",
        checks: "generated Rust: the corpus, no panic, the build script example",
        run: generated,
    },
    Stage { name: "flight", checks: "PUS-C on a Cortex-M4 under QEMU, and its stack", run: flight },
    Stage { name: "proofs", checks: "the runtime's and the examples' proofs, and mutants", run: proofs },
    Stage { name: "editors", checks: "the VS Code extension, its panel, and Neovim", run: editors },
    Stage { name: "dist", checks: "the archive and the .vsix, used as they are shipped", run: dist },
];

const PYTHON_SCRIPTS: [&str; 5] =
    [".ci/certificates", ".ci/cortex-m", ".ci/generated", ".ci/no-panic", ".ci/proofs-corpus"];

/// Runs the named stages, or all of them, and stops at the first that fails.
pub fn run(names: &[String]) -> Result<()> {
    if let Some(unknown) = names.iter().find(|name| STAGES.iter().all(|stage| stage.name != *name)) {
        let list: String = STAGES.iter().map(|stage| format!("\n  {:<14}{}", stage.name, stage.checks)).collect();
        bail!("there is no stage `{unknown}`. The stages are:{list}");
    }
    let checkout = Checkout { root: project_root().canonicalize()? };
    let start = Instant::now();
    let mut times = String::new();
    let mut chosen = STAGES.iter().filter(|stage| names.is_empty() || names.iter().any(|name| name == stage.name));
    let outcome = chosen.try_for_each(|stage| {
        println!("== {}: {}", stage.name, stage.checks);
        let stage_start = Instant::now();
        let outcome = (stage.run)(&checkout).with_context(|| format!("the stage `{}` failed", stage.name));
        let verdict = if outcome.is_ok() { "passed" } else { "FAILED" };
        times += &format!("{:<14}{:>5} s  {verdict}\n", stage.name, stage_start.elapsed().as_secs());
        outcome
    });
    println!("\n{times}{:<14}{:>5} s", "all", start.elapsed().as_secs());
    outcome
}

struct Checkout {
    root: PathBuf,
}

impl Checkout {
    /// A command that runs in `folder`. The words of `line` are split at spaces, so paths go in later arguments.
    fn command(&self, folder: &str, line: &str) -> Command {
        let mut words = line.split(' ');
        let program = words.next().unwrap_or_default();
        let mut command = Command::new(if program.contains('/') { self.root.join(program) } else { program.into() });
        command.args(words).current_dir(self.root.join(folder));
        // Cargo gave these to xtask itself. A build script that watches one would make every crate above it rebuild.
        for (name, _) in std::env::vars_os() {
            if name.to_str().is_some_and(|name| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")) {
                command.env_remove(name);
            }
        }
        command
    }

    fn run(&self, folder: &str, lines: &[&str]) -> Result<()> {
        lines.iter().try_for_each(|line| succeed(&mut self.command(folder, line)))
    }

    fn run_with(&self, line: &str, path: &Path) -> Result<()> {
        succeed(self.command("", line).arg(path))
    }

    fn release_binary(&self) -> Result<PathBuf> {
        self.run("", &["cargo build --release --locked"])?;
        Ok(self.root.join("target/release/asnlens"))
    }

    /// The conformance corpus is not part of the project, so a checkout may be without it.
    fn corpus(&self) -> Option<PathBuf> {
        let corpus = self.root.join("../shared/conformance");
        if !corpus.is_dir() {
            println!("The checks of the conformance corpus are left out: there is no {}.", corpus.display());
            return None;
        }
        Some(corpus)
    }
}

fn succeed(command: &mut Command) -> Result<()> {
    let words = std::iter::once(command.get_program()).chain(command.get_args());
    let line = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
    println!("$ {line}");
    let status = command.status().with_context(|| format!("`{line}` did not start"))?;
    ensure!(status.success(), "`{line}` ended with {status}");
    Ok(())
}

fn quick(checkout: &Checkout) -> Result<()> {
    checkout.run("", &["cargo fmt --all --check", "cargo clippy --workspace --all-targets --locked -- -D warnings"])?;
    crate::codegen::run(&["--check".to_owned()])?;
    let suites = "--test syntax --test semantics --test project --test engine --test runtime --test lsp";
    checkout.run("", &[&format!("cargo test --workspace --locked --quiet --lib {suites}")])
}

fn tests(checkout: &Checkout) -> Result<()> {
    checkout.run("", &["cargo test --workspace --locked"])
}

fn scripts(checkout: &Checkout) -> Result<()> {
    tools::install_python_linters(checkout)?;
    checkout.run("", &["target/linters/bin/ruff check --no-cache"])?;
    let mut mypy = checkout.command("", "target/linters/bin/mypy --scripts-are-modules --cache-dir target/mypy");
    succeed(mypy.args(PYTHON_SCRIPTS))
}

fn dependencies(checkout: &Checkout) -> Result<()> {
    let deny = tools::cargo_deny(checkout)?;
    checkout.run("", &[&format!("{deny} --locked check licenses bans sources")])
}

fn conformance(checkout: &Checkout) -> Result<()> {
    let Some(corpus) = checkout.corpus() else { return Ok(()) };
    let binary = checkout.release_binary()?;
    checkout.run_with(".ci/conformance", &binary)?;
    checkout.run_with(".ci/certificates", &binary)?;
    let mut tests = checkout.command("", "cargo test --workspace --locked --test whole_projects");
    succeed(tests.env("ASNLENS_PUSC", corpus.join("schemas/pusc")))
}

fn generated(checkout: &Checkout) -> Result<()> {
    let binary = checkout.release_binary()?;
    if checkout.corpus().is_some() {
        // The largest specifications take longer to compile than all the rest.
        let largest = ["--but", "accept-*", "lte-rrc", "nr-rrc", "ngap"];
        succeed(checkout.command("", ".ci/generated").arg(&binary).args(largest))?;
        let without_a_heap = ["acn-own/*", "acn-real/cfdp", "standard/features-structures", "--inline", "24"];
        succeed(checkout.command("", ".ci/generated").arg(&binary).args(without_a_heap))?;
    }
    checkout.run_with(".ci/no-panic", &binary)?;
    checkout
        .run("examples/build-script", &["cargo fmt --check", "cargo clippy --all-targets -- -D warnings", "cargo test"])
}

fn flight(checkout: &Checkout) -> Result<()> {
    if checkout.corpus().is_none() {
        return Ok(());
    }
    tools::install_debian_packages(checkout, &[("qemu-system-arm", "qemu-system-arm"), ("readelf", "binutils")])?;
    let source = tools::rust_source(checkout)?;
    succeed(checkout.command("", ".ci/cortex-m").arg(checkout.release_binary()?).arg("--rust-source").arg(source))
}

fn proofs(checkout: &Checkout) -> Result<()> {
    checkout.run_with(".ci/proofs", &checkout.release_binary()?)
}

fn editors(checkout: &Checkout) -> Result<()> {
    tools::install_debian_packages(checkout, &[("chromium", "chromium"), ("nvim", "neovim")])?;
    let binary = checkout.release_binary()?;
    checkout
        .run("editors/vscode", &["npm ci", "npm run lint", "npm run typecheck", "npm test", "npm run test:panel"])?;
    checkout.run_with("editors/neovim/test.sh", &binary)
}

fn dist(checkout: &Checkout) -> Result<()> {
    tools::install_debian_packages(checkout, &[("chromium", "chromium")])?;
    checkout.run_with("cargo xtask dist --binary", &checkout.release_binary()?)?;
    checkout.run("", &[".ci/archive target/dist"])?;
    checkout.run("", &["cargo xtask verify --print-solver"])?;
    checkout.run("editors/vscode", &["npm run test:e2e"])
}
