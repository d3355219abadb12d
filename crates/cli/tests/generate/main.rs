//! `asnlens gen`, and the code that it writes.

mod flight;
mod pinned;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data").join(name)
}

/// The exit status, and all that was printed.
fn run(command: &mut Command) -> (i32, String) {
    let output = command.output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

/// Without the notes on memory.
fn generate(schemas: &str, out: &Path, args: &[&str]) -> (i32, String) {
    let (status, printed) = generate_with_notes(schemas, out, args);
    (status, printed.split_inclusive('\n').filter(|line| !line.starts_with("note: ")).collect())
}

fn generate_with_notes(schemas: &str, out: &Path, args: &[&str]) -> (i32, String) {
    run(Command::new(env!("CARGO_BIN_EXE_asnlens")).arg("gen").args(args).arg("--out").arg(out).arg(data(schemas)))
}

fn cargo(folder: &Path, args: &[&str]) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(args).current_dir(folder).env("CARGO_TARGET_DIR", folder.join("target"));
    cargo
}

fn passes(command: &mut Command) -> String {
    let (status, printed) = run(command);
    assert_eq!(status, 0, "{command:?}\n{printed}");
    printed
}

fn check_features(args: &[&str]) {
    let scratch = tempfile::tempdir().unwrap();
    let out = scratch.path().join("features");
    let (status, printed) = generate("generated-rust", &out, args);
    assert_eq!(status, 0, "{printed}");
    let refusals = printed.lines().filter(|line| !line.contains("needs more than its capacity"));
    let refused: Vec<_> = refusals.filter_map(|line| line.split('`').nth(1)).collect();
    assert_eq!(refused, ["Features.Summed", "Features.Unicode"], "{printed}");
    fs::create_dir(out.join("tests")).unwrap();
    fs::copy(data("generated-rust/use.rs"), out.join("tests/use.rs")).unwrap();
    let printed = passes(cargo(&out, &["test"]).envs(args.contains(&"--inline").then_some(("IS_INLINE", "1"))));
    assert!(printed.contains("test_features_numbers ... ok") && !printed.contains("warning"), "{printed}");
    assert!(printed.contains("running 0 tests"), "a comment became a doctest:\n{printed}");
    passes(&mut cargo(&out, &["clippy", "--all-targets", "--", "-D", "warnings"]));
    fs::remove_dir_all(out.join("tests")).unwrap();
    passes(&mut cargo(&out, &["fmt", "--check"]));
}

#[test]
fn a_crate_agrees_with_the_engine() {
    check_features(&["--crate"]);
}

#[test]
fn a_crate_without_an_allocator_agrees_with_the_engine() {
    check_features(&["--crate", "--inline", "8"]);
}

#[test]
fn unaligned_per_agrees_with_the_engine() {
    for containers in [&[][..], &["--inline", "8"]] {
        let scratch = tempfile::tempdir().unwrap();
        let out = scratch.path().join("versions");
        let (status, printed) = generate("generated-uper", &out, &[&["--crate"], containers].concat());
        let refusals = usize::from(!containers.is_empty());
        assert_eq!((status, printed.lines().count()), (0, refusals), "{printed}");
        assert_eq!(printed.matches("`Tree` is recursive, which needs an allocator").count(), refusals, "{printed}");
        fs::create_dir(out.join("tests")).unwrap();
        fs::copy(data("generated-uper/use.rs"), out.join("tests/use.rs")).unwrap();
        let printed = passes(&mut cargo(&out, &["test"]));
        assert!(printed.contains("test_versions_new ... ok") && !printed.contains("warning"), "{printed}");
        passes(&mut cargo(&out, &["clippy", "--all-targets", "--", "-D", "warnings"]));
    }
}

/// Tests a crate of the user's, and holds it to clippy.
fn check_crate(folder: &Path, name: &str, dependencies: &str) -> String {
    let manifest = format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n\n[dependencies]\n{dependencies}");
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    passes(&mut cargo(folder, &["clippy", "--all-targets", "--", "-D", "warnings"]));
    passes(&mut cargo(folder, &["test"]))
}

#[test]
fn every_standard_encoding_agrees_with_the_engine() {
    let scratch = tempfile::tempdir().unwrap();
    let (source, mut modules) = (scratch.path().join("src"), String::new());
    let inline = ["--inline", "24", "--big-integers"];
    let variants =
        [("uper", &[][..]), ("aper", &[]), ("der", &[]), ("oer", &["--serde"]), ("uper", &inline), ("der", &inline)];
    for (rules, options) in variants {
        let module = if options == inline { format!("inline_{rules}") } else { rules.to_owned() };
        let args = [&["--tests", "--rules", rules], options].concat();
        let (status, printed) = generate("generated-standard", &source.join(&module), &args);
        assert!(
            status == 0 && printed.lines().all(|line| options == inline && line.contains("recursive")),
            "{printed}"
        );
        modules += &format!("pub mod {module};\n");
    }
    fs::write(source.join("lib.rs"), format!("#![no_std]\n{modules}")).unwrap();
    fs::create_dir(scratch.path().join("tests")).unwrap();
    fs::copy(data("generated-standard/use.rs"), scratch.path().join("tests/use.rs")).unwrap();
    let dependencies = "heapless = \"0.9\"\nserde = { version = \"1\", features = [\"derive\"] }\nserde_json = \"1\"\n";
    let printed = check_crate(scratch.path(), "rules", dependencies);
    assert_eq!(printed.matches("test_standard_times ... ok").count(), variants.len(), "{printed}");
}

#[test]
fn long_values_go_in_fragments() {
    let scratch = tempfile::tempdir().unwrap();
    let source = scratch.path().join("src");
    for rules in ["uper", "aper"] {
        assert_eq!(generate("generated-fragments", &source.join(rules), &["--rules", rules]), (0, String::new()));
    }
    fs::write(source.join("lib.rs"), "pub mod aper;\npub mod uper;\n").unwrap();
    fs::create_dir(scratch.path().join("tests")).unwrap();
    fs::copy(data("generated-fragments/use.rs"), scratch.path().join("tests/use.rs")).unwrap();
    let printed = check_crate(scratch.path(), "fragments", "");
    assert!(printed.contains("8 passed"), "{printed}");
}

#[test]
fn functions_are_declared_or_the_users_own() {
    let scratch = tempfile::tempdir().unwrap();
    let source = scratch.path().join("src");
    let args = ["--tests", "--functions", "crate::functions"];
    assert_eq!(generate("generated-hooks", &source.join("generated"), &args), (0, String::new()));
    fs::copy(data("generated-hooks/lib.rs"), source.join("lib.rs")).unwrap();
    let printed = check_crate(scratch.path(), "hooks", "crc = \"3.4\"\n");
    assert!(printed.contains("test_hooks_packet ... ok") && printed.contains("are_called ... ok"), "{printed}");
    assert!(printed.contains("test_hooks_checked ... ok"), "{printed}");
}

#[test]
fn a_type_that_doubles_at_each_level_takes_no_longer() {
    let scratch = tempfile::tempdir().unwrap();
    let levels = (1..=60).map(|level| format!("T{level} ::= SEQUENCE {{ a T{0}, b T{0} }}\n", level - 1));
    let (schema, levels) = (scratch.path().join("double.asn"), levels.collect::<String>());
    fs::write(&schema, format!("Double DEFINITIONS ::= BEGIN\nT0 ::= BOOLEAN\n{levels}END")).unwrap();
    for rules in ["uper", "acn"] {
        assert_eq!(generate(schema.to_str().unwrap(), scratch.path(), &["--rules", rules]), (0, String::new()));
    }
}

#[test]
fn a_wrong_vector_fails_its_test() {
    let scratch = tempfile::tempdir().unwrap();
    let (out, vectors) = (scratch.path().join("bytes"), scratch.path().join("vectors.jsonl"));
    let args = ["--crate", "--type", "Byte", "--tests", vectors.to_str().unwrap()];
    for (hex, status) in [("05", 0), ("06", 101)] {
        fs::write(&vectors, format!(r#"{{"type": "Byte", "value": 5, "hex": "{hex}"}}"#)).unwrap();
        assert_eq!(generate("generated-rust", &out, &args), (0, String::new()));
        let (found, printed) = run(&mut cargo(&out, &["test", "--lib"]));
        assert!(found == status && printed.contains("running 1 test"), "{printed}");
    }
    fs::write(&vectors, r#"{"type": "Byte", "value": 5}"#).unwrap();
    let (status, printed) = generate("generated-rust", &out, &args);
    assert!(status == 2 && printed.contains("line 1: a vector has"), "{printed}");
}

#[test]
fn check_names_what_is_stale() {
    let out = tempfile::tempdir().unwrap();
    assert_eq!(generate("spacecraft", out.path(), &["--tests"]), (0, String::new()));
    assert_eq!(generate("spacecraft", out.path(), &["--check", "--tests"]), (0, String::new()));
    let (status, printed) = generate("spacecraft", out.path(), &["--check"]);
    assert!(status == 1 && printed.contains("mod.rs") && printed.contains("tests.rs"), "{printed}");
    assert!(out.path().join("tests.rs").exists());
    assert_eq!(generate("spacecraft", out.path(), &[]).0, 0);
    assert!(!out.path().join("tests.rs").exists());
}

#[test]
fn a_type_keeps_only_what_it_needs() {
    let out = tempfile::tempdir().unwrap();
    assert_eq!(generate("generated-rust", out.path(), &["--type", "Rest"]), (0, String::new()));
    let types = fs::read_to_string(out.path().join("types.rs")).unwrap();
    assert!(types.contains("struct Rest") && types.contains("struct Byte") && !types.contains("Wrapped"), "{types}");
}

#[test]
fn a_refusal_writes_nothing() {
    let out = tempfile::tempdir().unwrap();
    let (status, printed) = generate("generated-rust", out.path(), &["--type", "Summed"]);
    assert!(status == 1 && printed.contains("`Features.Summed`") && printed.contains("`add-checksum`"), "{printed}");
    let (status, printed) = generate("spacecraft", out.path(), &["--rules", "ber"]);
    assert!(status == 1 && printed.contains("under `ber`"), "{printed}");
    fs::write(out.path().join("types.rs"), "// mine").unwrap();
    let (status, printed) = generate("spacecraft", out.path(), &[]);
    assert!(status == 2 && printed.contains("types.rs was not generated"), "{printed}");
    assert_eq!(fs::read_to_string(out.path().join("types.rs")).unwrap(), "// mine");
    assert_eq!(fs::read_dir(out.path()).unwrap().count(), 1);
}

#[test]
fn no_byte_is_lost() {
    let scratch = tempfile::tempdir().unwrap();
    let source = scratch.path().join("src");
    for rules in ["der", "oer"] {
        let generated = generate("features/standard/lossless.asn", &source.join(rules), &["--tests", "--rules", rules]);
        assert_eq!(generated, (0, String::new()));
    }
    fs::write(source.join("lib.rs"), "pub mod der;\npub mod oer;\n").unwrap();
    fs::create_dir(scratch.path().join("tests")).unwrap();
    fs::copy(data("generated-lossless/use.rs"), scratch.path().join("tests/use.rs")).unwrap();
    let printed = check_crate(scratch.path(), "lossless", "");
    assert!(printed.contains("a_signature_keeps_every_octet ... ok"), "{printed}");
}
