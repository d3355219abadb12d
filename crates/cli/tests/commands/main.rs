//! Runs the built binary as a user or a script does.

mod captures;
mod check;
mod contents;
mod damage;
mod diff;
mod doc;
mod extract;
mod fmt;
mod forms;
mod integration;
mod limits;
mod manual;
mod messages;
mod pins;
mod released;
mod saved;
#[path = "../common/saved_forms.rs"]
mod saved_forms;
mod streams;
mod transports;
mod verify;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The exit status, stdout and stderr.
fn run(folder: &Path, args: &[&str]) -> (i32, String, String) {
    run_on(folder, args, b"")
}

fn run_on(folder: &Path, args: &[&str], input: &[u8]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_asnlens"));
    command.args(args).current_dir(folder).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

/// The arguments are split at blanks, and the input is a file.
fn call(folder: &tempfile::TempDir, args: &str, input: impl AsRef<[u8]>) -> (i32, String, String) {
    std::fs::write(folder.path().join("input"), input).unwrap();
    run(folder.path(), &args.split_whitespace().chain(["--input", "input"]).collect::<Vec<_>>())
}

fn spacecraft() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data/spacecraft")
}

/// A folder of files, each a module `M` with this body.
fn modules(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, body) in files {
        let (path, tags) = (folder.path().join(name), if name.ends_with("acn") { "" } else { "AUTOMATIC TAGS " });
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, format!("M DEFINITIONS {tags}::= BEGIN\n{body}\nEND\n")).unwrap();
    }
    folder
}
