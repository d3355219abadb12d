//! Builds what people install: an archive of the command line, and the VS Code extension.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::project_root;

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn run(args: &[String]) -> Result<()> {
    let root = std::path::absolute(project_root())?;
    let target = std::env::var_os("CARGO_TARGET_DIR").map_or(Ok(root.join("target")), std::path::absolute)?;
    let mut given_binary = None;
    let mut triple = None;
    for option in args.chunks(2) {
        match option {
            [name, path] if name == "--binary" => given_binary = Some(std::path::absolute(path)?),
            [name, value] if name == "--target" => triple = Some(value.as_str()),
            _ => bail!("usage: cargo xtask dist [--target TRIPLE] [--binary PATH]"),
        }
    }
    let platform = triple.map_or_else(Platform::of_host, Platform::of_triple)?;
    let binary = given_binary.map_or_else(|| build(&root, &target, triple, &platform), Ok)?;
    ensure!(binary.is_file(), "there is no binary at {}", binary.display());

    let out = target.join("dist");
    fs::create_dir_all(&out)?;
    for made in [archive(&root, &binary, &out, &platform)?, extension(&root, &binary, &out, &platform)?] {
        println!("{}", made.canonicalize()?.display());
    }
    Ok(())
}

fn build(root: &Path, target: &Path, triple: Option<&str>, platform: &Platform) -> Result<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--release", "--locked", "--package", "asnlens"]).env("CARGO_PROFILE_RELEASE_STRIP", "true");
    execute(cargo.args(triple.map(|triple| format!("--target={triple}"))).current_dir(root))?;
    Ok(target.join(triple.unwrap_or_default()).join("release").join(platform.binary_name()))
}

fn archive(root: &Path, binary: &Path, out: &Path, platform: &Platform) -> Result<PathBuf> {
    let name = format!("asnlens-{VERSION}-{}", platform.name());
    let folder = out.join(&name);
    make_empty(&folder)?;
    fs::copy(binary, folder.join(platform.binary_name()))?;
    for entry in fs::read_dir(root)? {
        let file = entry?.file_name();
        if file == "README.md" || file == "CONTRIBUTING.md" || file.to_string_lossy().starts_with("LICENSE") {
            fs::copy(root.join(&file), folder.join(&file))?;
        }
    }
    for linked in ["docs", "editors/neovim", "test-data/spacecraft"] {
        copy_folder(&root.join(linked), &folder.join(linked))?;
    }

    let file = format!("{name}.{}", if platform.is_windows() { "zip" } else { "tar.gz" });
    // `-a` goes by the extension. The tar of Windows writes zip files, and GNU's does not.
    let (program, options): (_, &[&str]) = match platform.is_windows() && !cfg!(windows) {
        true => ("python3", &["-m", "zipfile", "-c"]),
        false => ("tar", &["-a", "-c", "-f"]),
    };
    execute(Command::new(program).args(options).args([&file, &name]).current_dir(out))?;
    fs::remove_dir_all(folder)?;
    Ok(out.join(file))
}

/// Leaves a copy as `editors/vscode/asnlens.vsix`, where the extension's tests look.
fn extension(root: &Path, binary: &Path, out: &Path, platform: &Platform) -> Result<PathBuf> {
    let folder = root.join("editors/vscode");
    make_empty(&folder.join("server"))?;
    fs::copy(binary, folder.join("server").join(platform.binary_name()))?;
    let npm = || Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    execute(npm().args(["ci", "--no-audit", "--no-fund"]).current_dir(&folder))?;
    execute(npm().args(["run", "package", "--", "--target", &platform.name()]).current_dir(&folder))?;
    let file = out.join(format!("asnlens-{VERSION}-{}.vsix", platform.name()));
    fs::copy(folder.join("asnlens.vsix"), &file)?;
    Ok(file)
}

/// In the words of VS Code.
struct Platform {
    system: &'static str,
    processor: &'static str,
}

impl Platform {
    fn of_host() -> Result<Platform> {
        Platform::of_triple(&format!("{ARCH}-{OS}"))
    }

    fn of_triple(triple: &str) -> Result<Platform> {
        let systems =
            [("windows", "win32"), ("darwin", "darwin"), ("macos", "darwin"), ("musl", "alpine"), ("linux", "linux")];
        let processors = [("x86_64", "x64"), ("aarch64", "arm64"), ("arm", "armhf")];
        let system = systems.into_iter().find(|(word, _)| triple.contains(word));
        let processor = processors.into_iter().find(|(word, _)| triple.starts_with(word));
        let ((_, system), (_, processor)) =
            system.zip(processor).with_context(|| format!("VS Code does not run on {triple}"))?;
        Ok(Platform { system, processor })
    }

    fn name(&self) -> String {
        format!("{}-{}", self.system, self.processor)
    }

    fn is_windows(&self) -> bool {
        self.system == "win32"
    }

    fn binary_name(&self) -> &'static str {
        if self.is_windows() { "asnlens.exe" } else { "asnlens" }
    }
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
