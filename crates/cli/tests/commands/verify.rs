//! `asnlens verify`.

#[path = "../../../../xtask/src/solver.rs"]
mod solver;

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::{modules, run};

const HEADER: &str = "Header ::= SEQUENCE { id INTEGER (0..2000), urgent BOOLEAN }";

/// With a cache that all these tests share, and that is not the user's.
fn verify(folder: &Path, args: &[&str]) -> (i32, String, String) {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let mut command = Command::new(env!("CARGO_BIN_EXE_asnlens"));
    command.env("ASNLENS_SOLVER", solver::z3(scratch.parent().unwrap()).unwrap()).env("XDG_CACHE_HOME", scratch);
    let output = command.arg("verify").args(args).current_dir(folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn objects(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// A schema, with its code in `out` and one edit to a file of that.
fn edited(file: &str, old: &str, new: &str) -> tempfile::TempDir {
    let folder = modules(&[("m.asn", HEADER)]);
    assert_eq!(run(folder.path(), &["gen", "--out", "out"]).0, 0);
    let path = folder.path().join("out").join(file);
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.contains(old), "{file} no longer has: {old}");
    std::fs::write(path, text.replacen(old, new, 1)).unwrap();
    folder
}

#[test]
fn a_proof_gives_each_level_and_what_it_assumes() {
    let folder = modules(&[("m.asn", &format!("{HEADER}\nData ::= OCTET STRING (SIZE (0..9))"))]);
    let (status, out, _) = verify(folder.path(), &[]);
    let has_row = |row: &[&str]| out.lines().any(|line| line.split_whitespace().eq(row.iter().copied()));
    assert!(has_row(&["4", "M.Header"]) && has_row(&["4", "M.Data", "memory"]), "{out}");
    assert!(has_row(&["condition", "valid", "invalid", "undecided"]) && out.contains("\nmemory: "), "{out}");
    assert_eq!((status, out.lines().last()), (0, Some("Proved at level 4: 2 of 2 types, and the runtime.")));
}

#[test]
fn json_has_a_line_for_each_type_that_is_asked_for() {
    let folder = modules(&[("m.asn", &format!("{HEADER}\nOther ::= BOOLEAN"))]);
    let (status, out, _) = verify(folder.path(), &["--format", "json", "--type", "Header"]);
    let [only] = &objects(&out)[..] else { panic!("{out}") };
    assert_eq!((status, only["type"].as_str()), (0, Some("M.Header")));
    assert_eq!(["level", "invalid", "undecided"].map(|key| only[key].as_u64()), [4, 0, 0].map(Some));
    assert!(only["valid"].as_u64() > Some(0));
}

#[test]
fn what_is_not_proved_is_named() {
    let types = "Id ::= OBJECT IDENTIFIER\nCode ::= IA5String (PATTERN \"a\")\nFlag ::= BOOLEAN";
    let (status, out, _) = verify(modules(&[("m.asn", types)]).path(), &["--format", "json"]);
    let lines = objects(&out);
    let line = |name: &str| lines.iter().find(|line| line["type"] == name).unwrap();
    for (name, construct) in [("M.Id", "OBJECT IDENTIFIER"), ("M.Code", "PATTERN")] {
        assert_eq!(line(name)["level"], 0);
        assert!(line(name)["failures"][0]["message"].as_str().unwrap().contains(construct), "{out}");
    }
    assert_eq!((status, line("M.Flag")["level"].as_u64()), (1, Some(4)));
}

#[test]
fn an_edit_on_disk_is_shown_with_its_field_line_and_value() {
    let folder = edited("codec.rs", "0..= 2000", "0..= 2001");
    let (status, out, _) = verify(folder.path(), &["--generated", "out"]);
    assert_eq!(status, 1);
    for part in ["invalid: M.Header, in `Header.id`", "codec.rs:", "with value.id = 2001", "with the bytes FA"] {
        assert!(out.contains(part), "{part}\n{out}");
    }
}

#[test]
fn a_fault_in_the_runtime_on_disk_keeps_every_type_down() {
    let folder = edited("runtime.rs", "Ok(top >> (64 - width))", "Ok(top >> (64 - width) | 1)");
    let (status, out, _) = verify(folder.path(), &["--generated", "out", "--format", "json"]);
    let [runtime, header] = &objects(&out)[..] else { panic!("{out}") };
    assert_eq!((status, runtime["type"].as_str()), (1, Some("BitReader::read_fixed")));
    assert!(header["rests_on"] == runtime["type"] && header["level"].as_u64() < Some(4), "{out}");
}

#[test]
fn an_edit_on_disk_that_changes_nothing_is_proved() {
    let folder = edited("codec.rs", "matches!(value.id, 0..= 2000)", "value.id < 2001");
    assert_eq!(verify(folder.path(), &["--generated", "out"]).0, 0);
}

#[test]
fn files_that_are_missing_or_are_not_rust() {
    let folder = edited("codec.rs", "fn ", "fn fn ");
    let (status, _, error) = verify(folder.path(), &["--generated", "out"]);
    assert!(status == 1 && error.contains("codec.rs:"), "{error}");
    let (status, _, error) = verify(folder.path(), &["--generated", "elsewhere"]);
    assert!(status == 2 && error.contains("runtime.rs"), "{error}");
}

#[test]
fn a_missing_solver_is_told_how_to_get() {
    let (status, out, error) = verify(modules(&[("m.asn", HEADER)]).path(), &["--solver", "./no-such-solver"]);
    assert_eq!((status, out.as_str()), (2, ""));
    assert!(error.contains("no-such-solver") && error.contains("pip install z3-solver"), "{error}");
}

#[test]
fn a_schema_with_an_error_is_not_verified() {
    let (status, out, _) = verify(modules(&[("m.asn", "A ::= Missing")]).path(), &["--format", "json"]);
    assert_eq!((status, out.as_str()), (1, ""));
}

#[test]
fn a_file_is_proved_with_its_acn_and_its_imports() {
    let folder = modules(&[("m.asn", "V ::= INTEGER (0..7)"), ("m.acn", "V [size 2, encoding pos-int]")]);
    let (status, out, err) = verify(folder.path(), &["--rules", "acn", "m.asn"]);
    assert!(status == 1 && out.is_empty() && err.contains("m.acn"), "{out}{err}");

    std::fs::write(folder.path().join("u.asn"), "U DEFINITIONS ::= BEGIN IMPORTS V FROM M; W ::= V END").unwrap();
    assert_eq!(verify(folder.path(), &["--rules", "uper", "u.asn"]).0, 0);
    assert_eq!(verify(folder.path(), &["--rules", "acn", "u.asn"]).0, 1);
    assert!(verify(folder.path(), &["--only-named", "u.asn"]).2.contains("unknown-module"));
}

#[test]
fn an_alternative_that_a_capacity_leaves_no_value_keeps_its_type_at_level_3() {
    let types = "Pick ::= CHOICE { a BOOLEAN, b OCTET STRING (SIZE (20..30)) }\nOuter ::= SEQUENCE { pick Pick }";
    let folder = modules(&[("m.asn", types)]);
    let (status, out, _) = verify(folder.path(), &["--inline", "8", "--format", "json"]);
    let lines = objects(&out);
    assert_eq!(
        (status, Vec::from_iter(lines.iter().map(|line| line["level"].as_u64()))),
        (1, vec![Some(3); 2]),
        "{out}"
    );
    assert!(lines[0]["failures"][0]["message"].as_str().unwrap().contains("`Pick.b`"), "{out}");
    assert_eq!(verify(folder.path(), &["--inline", "20"]).0, 0);
}

#[test]
fn one_type_is_proved_in_files_that_have_more_and_serde() {
    let folder = modules(&[("m.asn", &format!("{HEADER}\nFlag ::= BOOLEAN"))]);
    assert_eq!(run(folder.path(), &["gen", "--serde", "--out", "out"]).0, 0);
    let (status, out, _) = verify(folder.path(), &["--generated", "out", "--type", "Header"]);
    assert_eq!(status, 0, "{out}");
}

#[test]
fn both_widths_are_proved_unless_one_is_named() {
    let folder = edited("codec.rs", "matches!(value.id, 0..= 2000)", "value.id as usize * 100_000 < 200_000_001");
    let outcome = |width: &[&str]| {
        let (status, out, _) = verify(folder.path(), &[&["--generated", "out", "--format", "json"], width].concat());
        (status, objects(&out).remove(0))
    };
    let (status, line) = outcome(&["--pointer-width", "64"]);
    assert_eq!((status, line["pointer_widths"].to_string()), (0, "[64]".to_owned()));
    let (status, line) = outcome(&[]);
    assert_eq!((status, line["pointer_widths"].to_string()), (1, "[32,64]".to_owned()));
    assert_eq!(line["failures"][0]["message"], "with a 32-bit `usize`, the arithmetic overflows");
}

#[test]
fn the_page_has_the_verdict_and_the_hashes_and_keeps_text_as_text() {
    use sha2::Digest;

    let folder = edited("codec.rs", "0..= 2000", "0..= 2001");
    assert_eq!(verify(folder.path(), &["--generated", "out", "--report", "[a](b) &lt;.html"]).0, 1);
    let page = std::fs::read_to_string(folder.path().join("[a](b) &lt;.html")).unwrap();
    let digest = sha2::Sha256::digest(std::fs::read(folder.path().join("out/codec.rs")).unwrap());
    let hash: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
    for part in ["0 of 1 type", "with value.id = 2001", &hash, ">m.asn</td>", "[a](b) &amp;lt;.html", "What is trusted"]
    {
        assert!(page.contains(part), "{part}\n{page}");
    }
    assert!(!page.contains("version unknown"), "{page}");
}
