//! `asnlens fmt` and `asnlens explain`.

use std::fs;
use std::path::Path;

use crate::run;

#[test]
fn check_names_the_files_that_fmt_rewrites() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, untidy) = (folder.path(), b"M DEFINITIONS::=BEGIN\r\nA::=NULL -- \xB0C\r\nEND");
    fs::write(folder.join("m.asn"), untidy).unwrap();
    fs::write(folder.join("m.acn"), "M DEFINITIONS ::= BEGIN\nA []\nEND\n").unwrap();

    assert_eq!(run(folder, &["fmt", "--check"]), (1, "m.asn\n".into(), String::new()));
    assert_eq!(fs::read(folder.join("m.asn")).unwrap(), untidy);
    assert_eq!(run(folder, &["fmt"]), (0, "m.asn\n".into(), String::new()));
    assert_eq!(fs::read(folder.join("m.asn")).unwrap(), b"M DEFINITIONS ::= BEGIN\r\nA ::= NULL -- \xB0C\r\nEND\r\n");
    assert_eq!(run(folder, &["fmt", "--check"]), (0, String::new(), String::new()));
}

#[test]
fn a_syntax_error_is_named_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.asn");
    fs::write(&path, "M DEFINITIONS ::= BEGIN\nA::=NULL\nB::=SET{a NULL b NULL}\nEND\n").unwrap();
    let (status, _, errors) = run(folder.path(), &["fmt"]);
    assert!(status == 1 && errors.contains("m.asn has 1 syntax error"), "{errors}");
    assert_eq!(fs::read_to_string(path).unwrap(), "M DEFINITIONS ::= BEGIN\nA ::= NULL\nB::=SET{a NULL b NULL}\nEND\n");
}

#[test]
fn explain_prints_one_entry() {
    let (status, text, _) = run(Path::new("."), &["explain", "skipped-notation"]);
    assert!(status == 0 && text.starts_with("Info. Macros") && text.trim_end().ends_with("```"), "{text}");
    let (status, _, errors) = run(Path::new("."), &["explain", "to-few-bits"]);
    assert!(status == 2 && errors.contains("Did you mean `too-few-bits`?"), "{errors}");
}
