//! What must hold for any input. `cargo xtask fuzz` searches for a breach with coverage guidance, and the tests do with
//! seeded mutations.

mod messages;
mod mutate;
mod schemas;
mod traffic;

use std::path::{Path, PathBuf};

use asnlens_traffic::hex::{read_base64, read_hex};
pub use mutate::mutate;

pub struct Target {
    pub name: &'static str,
    /// Panics where the input shows a fault.
    pub check: fn(&[u8]),
    /// Valid inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
}

pub const TARGETS: [Target; 6] = [
    Target { name: "schema", check: schemas::check, seeds: schemas::seeds },
    Target { name: "message", check: messages::check_bytes, seeds: messages::encodings },
    Target { name: "value", check: messages::check_text, seeds: messages::texts },
    Target { name: "hex", check: check_dump, seeds: dumps },
    Target { name: "recording", check: traffic::check_recording, seeds: traffic::recordings },
    Target { name: "capture", check: traffic::check_capture, seeds: traffic::captures },
];

fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display())).replace('\r', "")
}

fn check_dump(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    drop(asnlens_syntax::extract(&text));
    for error in [read_hex(&text), read_base64(&text)].into_iter().filter_map(Result::err) {
        assert!(text.get(error.range.clone()).is_some(), "{error:?} has no place in the text");
    }
}

fn dumps() -> Vec<Vec<u8>> {
    read(&in_checkout("crates/traffic/src/hex/dumps.txt"))
        .split("\n$ ")
        .filter_map(|dump| Some(dump.split_once('\n')?.1.into()))
        .collect()
}
