//! Builds what people install: an archive of the command line, and the VS Code extension.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::project_root;

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn run(args: &[String]) -> Result<()> {
    let root = std::path::absolute(project_root())?;
    let target = std::env::var_os("CARGO_TARGET_DIR").map_or(Ok(root.join("target")), std::path::absolute)?;
    let binary = match args {
        [] => build(&root, &target)?,
        [option, path] if option == "--binary" => std::path::absolute(path)?,
        _ => bail!("usage: cargo xtask dist [--binary PATH]"),
    };
    ensure!(binary.is_file(), "there is no binary at {}", binary.display());

    let out = target.join("dist");
    fs::create_dir_all(&out)?;
    for made in [archive(&root, &binary, &out)?, extension(&root, &binary, &out)?] {
        println!("{}", made.canonicalize()?.display());
    }
    Ok(())
}

fn build(root: &Path, target: &Path) -> Result<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--release", "--locked", "--package", "asnlens"]).env("CARGO_PROFILE_RELEASE_STRIP", "true");
    execute(cargo.current_dir(root))?;
    Ok(target.join("release").join(binary_name()))
}

fn archive(root: &Path, binary: &Path, out: &Path) -> Result<PathBuf> {
    let name = format!("asnlens-{VERSION}-{}", platform());
    let folder = out.join(&name);
    make_empty(&folder)?;
    fs::copy(binary, folder.join(binary_name()))?;
    for entry in fs::read_dir(root)? {
        let file = entry?.file_name();
        if file == "README.md" || file == "CONTRIBUTING.md" || file.to_string_lossy().starts_with("LICENSE") {
            fs::copy(root.join(&file), folder.join(&file))?;
        }
    }
    for linked in ["docs", "editors/neovim", "test-data/spacecraft"] {
        copy_folder(&root.join(linked), &folder.join(linked))?;
    }

    // `-a` goes by the extension, and the tar of Windows writes zip files.
    let file = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    execute(Command::new("tar").args(["-a", "-c", "-f", &file, &name]).current_dir(out))?;
    fs::remove_dir_all(folder)?;
    Ok(out.join(file))
}

/// Leaves a copy as `editors/vscode/asnlens.vsix`, where the extension's tests look.
fn extension(root: &Path, binary: &Path, out: &Path) -> Result<PathBuf> {
    let folder = root.join("editors/vscode");
    make_empty(&folder.join("server"))?;
    fs::copy(binary, folder.join("server").join(binary_name()))?;
    let npm = || Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    execute(npm().args(["ci", "--no-audit", "--no-fund"]).current_dir(&folder))?;
    execute(npm().args(["run", "package", "--", "--target", &platform()]).current_dir(&folder))?;
    let file = out.join(format!("asnlens-{VERSION}-{}.vsix", platform()));
    fs::copy(folder.join("asnlens.vsix"), &file)?;
    Ok(file)
}

fn binary_name() -> String {
    format!("asnlens{EXE_SUFFIX}")
}

/// As VS Code names it.
fn platform() -> String {
    let system = match OS {
        "windows" => "win32",
        "macos" => "darwin",
        other => other,
    };
    let processor = match ARCH {
        "x86_64" => "x64",
        "aarch64" => "arm64",
        "arm" => "armhf",
        other => other,
    };
    format!("{system}-{processor}")
}

fn make_empty(folder: &Path) -> Result<()> {
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    Ok(fs::create_dir_all(folder)?)
}

fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()))?;
        } else {
            fs::copy(entry.path(), to.join(entry.file_name()))?;
        }
    }
    Ok(())
}

/// Its output goes to stderr: stdout lists only what was made.
fn execute(command: &mut Command) -> Result<()> {
    let program = command.get_program().to_string_lossy().into_owned();
    let status = command.stdout(std::io::stderr()).status().with_context(|| format!("cannot run {program}"))?;
    ensure!(status.success(), "{program} failed: {status}");
    Ok(())
}
