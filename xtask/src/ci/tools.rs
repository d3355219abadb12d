//! Installs what the stages need and a fresh machine lacks. All but Debian's packages go into `target`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::{Checkout, succeed};

const PYTHON_LINTERS: &str = "ruff==0.17.8 mypy==2.5.0";
const CARGO_DENY_VERSION: &str = "0.19.0";

fn is_on_path(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(program).is_file())
}

/// Each pair is a program and the package that has it.
pub fn install_debian_packages(checkout: &Checkout, wanted: &[(&str, &str)]) -> Result<()> {
    let missing: Vec<&str> = wanted.iter().filter(|(program, _)| !is_on_path(program)).map(|pair| pair.1).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let is_root = checkout.command("", "id -u").output()?.stdout.trim_ascii() == b"0";
    let apt = format!("{}env DEBIAN_FRONTEND=noninteractive apt-get -qq", if is_root { "" } else { "sudo " });
    checkout.run("", &[&format!("{apt} update")])?;
    succeed(checkout.command("", &format!("{apt} install -y --no-install-recommends")).args(missing))
}

pub fn install_python_linters(checkout: &Checkout) -> Result<()> {
    if !checkout.root.join("target/linters/bin/pip").exists() {
        checkout.run("", &["python3 -m venv target/linters"])?;
    }
    checkout.run("", &[&format!("target/linters/bin/pip install --quiet --disable-pip-version-check {PYTHON_LINTERS}")])
}

/// Returns the program's path from the root. Compiling it takes minutes, so conda-forge's build is tried first.
pub fn cargo_deny(checkout: &Checkout) -> Result<&'static str> {
    let program = "target/cargo-deny/bin/cargo-deny";
    if checkout.root.join(program).exists() {
        return Ok(program);
    }
    let folder = checkout.root.join("target/cargo-deny");
    let prebuilt =
        format!("micromamba create --quiet --yes --channel conda-forge cargo-deny={CARGO_DENY_VERSION} --prefix");
    if !is_on_path("micromamba") || checkout.run_with(&prebuilt, &folder).is_err() {
        checkout
            .run_with(&format!("cargo install --locked --debug cargo-deny@{CARGO_DENY_VERSION} --root"), &folder)?;
    }
    Ok(program)
}

/// The source of the compiler's own `core`: rustup's if it has that, else conda-forge's, else what rustup can add.
pub fn rust_source(checkout: &Checkout) -> Result<PathBuf> {
    const LIBRARY: &str = "lib/rustlib/src/rust/library";
    let printed = |line| Ok::<_, anyhow::Error>(String::from_utf8(checkout.command("", line).output()?.stdout)?);
    let own = PathBuf::from(printed("rustc --print sysroot")?.trim()).join(LIBRARY);
    let about = printed("rustc --version")?;
    let version = about.split(' ').nth(1).context("rustc gave no version")?;
    let folder = checkout.root.join(format!("target/rust-src-{version}"));
    if let Some(found) = [own.clone(), folder.join(LIBRARY)].into_iter().find(|library| library.is_dir()) {
        return Ok(found);
    }
    let packaged = format!("micromamba create --quiet --yes --channel conda-forge rust-src={version} --prefix");
    if is_on_path("micromamba") && checkout.run_with(&packaged, &folder).is_ok() {
        return Ok(folder.join(LIBRARY));
    }
    checkout.run("", &["rustup component add rust-src"]).map(|()| own)
}
