//! `asnlens check` and `asnlens sizes`.

use crate::{modules, run, spacecraft};

const NARROW: [(&str, &str); 2] = [
    ("m.asn", "Apid ::= INTEGER (0..2047)\nFlag ::= BOOLEAN\nPair ::= SEQUENCE { a Apdi }"),
    ("m.acn", "Apid [encoding pos-int, size 10]"),
];

#[test]
fn the_examples_are_clean() {
    assert_eq!(
        run(&spacecraft(), &["check", ".", "../parameter-load"]),
        (0, String::new(), "10 files: 0 errors, 0 warnings\n".into())
    );
}

#[test]
fn every_error_is_shown_with_its_source_and_no_colour() {
    let (status, out, _) = run(modules(&NARROW).path(), &["check"]);
    assert_eq!(status, 1);
    insta::assert_snapshot!(out);
}

#[test]
fn json_has_one_object_on_each_line() {
    let (_, out, _) = run(modules(&NARROW).path(), &["check", "--format", "json", "m.asn"]);
    let expected = r#"{"file":"m.asn","line":4,"column":23,"end_line":4,"end_column":27,"severity":"error","code":"undefined-name","message":"`Apdi` is not defined. Did you mean `Apid`?","related":[]}"#;
    assert_eq!(out, format!("{expected}\n"));
}

#[test]
fn a_wrong_call_is_status_2() {
    let (status, _, said) = run(&spacecraft(), &["check", ".", "nowhere"]);
    assert_eq!((status, said.as_str()), (2, "error: nowhere: There is no such file or folder.\n"));
    let (status, _, said) = run(&spacecraft(), &["sizes", "--type", "TelemetryPaket"]);
    assert!(status == 2 && said.contains("Did you mean `Spacecraft-Telemetry.TelemetryPacket`"), "{said}");
}

#[test]
fn types_without_errors_still_have_sizes() {
    let (status, out, said) = run(modules(&NARROW).path(), &["sizes", "--format", "json"]);
    assert_eq!(
        (status, out.as_str()),
        (1, "{\"type\": \"M.Flag\", \"min_bits\": 1, \"max_bits\": 1, \"tight\": true}\n")
    );
    assert!(said.contains("`M.Apid` has no size under `acn`"), "{said}");
}

#[test]
fn the_rules_are_the_configured_ones() {
    let folder = modules(&[("m.asn", "List ::= SEQUENCE OF NULL")]);
    let table = || run(folder.path(), &["sizes"]).1;
    assert_eq!(
        table(),
        "type    rules  bits                   bytes\nM.List  uper   at least 8, unbounded  at least 1, unbounded\n"
    );
    std::fs::write(folder.path().join("asnlens.toml"), "rules = \"der\"").unwrap();
    assert!(table().contains("der    at least 16"));
    std::fs::write(folder.path().join("asnlens.toml"), "rule = \"der\"").unwrap();
    assert_eq!(run(folder.path(), &["sizes"]).0, 1);
}

#[test]
fn braces_in_sarif_are_no_placeholders() {
    let folder = modules(&[("m.asn", "T ::= SEQUENCE { a INTEGER")]);
    assert!(run(folder.path(), &["check", "--format", "sarif"]).1.contains("`}}`"));
}

#[cfg(unix)]
#[test]
fn a_line_break_in_a_file_name_starts_no_line() {
    let folder = modules(&[("a\nsecond.asn", "T   ::= Missing")]);
    for args in [&["check"][..], &["fmt", "--check"], &["check", "--format", "github"]] {
        let (_, out, err) = run(folder.path(), args);
        assert!(out.contains("second.asn") && !(out + &err).contains("\nsecond"), "{args:?}");
    }
}
