//! `asnlens test`, `asnlens pin` and `--pin`.

use std::fs;

use tempfile::TempDir;

use crate::{modules, run};

const SCHEMA: &str = "T ::= SEQUENCE { id INTEGER (0..7), level INTEGER (0..6), on BOOLEAN }";
/// 001 010 1 is 2A, and 000 111 0 is 1C.
const PINS: &str = concat!(
    r#"{"name": "usual", "type": "T", "value": {"id": 1, "level": 2, "on": true}, "hex": "2A", "bits": 7, "note": 1}"#,
    "\r\n\r\n",
    r#"{"type": "T",  "value": {"id": 8, "level": 0, "on": true}, "refused": "id is too great"}"#,
    "\r\n",
    r#"{"type": "M.T", "rules": "uper", "hex": "1C", "invalid": "level is too great"}"#,
);

fn project(schema: &str, pins: &str) -> TempDir {
    let folder = modules(&[("m.asn", schema)]);
    fs::write(folder.path().join("m.vectors.jsonl"), pins).unwrap();
    folder
}

fn pins_of(folder: &TempDir) -> String {
    fs::read_to_string(folder.path().join("m.vectors.jsonl")).unwrap()
}

#[test]
fn pins_that_hold_pass_however_they_are_named() {
    let folder = project(SCHEMA, PINS);
    for paths in [&[][..], &["m.asn"], &["m.vectors.jsonl"]] {
        let outcome = run(folder.path(), &[&["test"], paths].concat());
        assert_eq!(outcome, (0, String::new(), "3 pins in 1 file: 3 passed, 0 failed\n".to_owned()));
    }
    assert_eq!(run(modules(&[("m.asn", SCHEMA)]).path(), &["test"]).0, 2);
}

#[test]
fn a_failure_shows_the_first_field_that_differs() {
    let (status, out, _) = run(project(&SCHEMA.replace("0..6", "0..15"), PINS).path(), &["test"]);
    let expected = "failed: m.vectors.jsonl:1: usual\n  `level` at bit 3 was 010, and is 0010\n  pinned  2A\n  now     25\n\n\
        failed: m.vectors.jsonl:4: M.T\n  its bytes were invalid, and now decode to { id 0, level 14, on FALSE }\n\n";
    assert_eq!((status, out.as_str()), (1, expected));
    let (status, out, _) = run(project(&SCHEMA.replace("0..7", "1..8"), PINS).path(), &["test"]);
    assert!(status == 1 && out.contains("its value was refused, and now encodes to E2"), "{out}");
}

#[test]
fn update_rewrites_only_the_lines_that_fail() {
    let folder = project(&SCHEMA.replace("0..6", "1..7"), PINS);
    assert_eq!(run(folder.path(), &["test", "--update"]).0, 0);
    let first = r#"{"name":"usual","type":"T","value":{"id":1,"level":2,"on":true},"hex":"26","bits":7,"note":1}"#;
    assert_eq!(pins_of(&folder), format!("{first}{}", &PINS[PINS.find('\r').unwrap()..]));
    assert_eq!(run(folder.path(), &["test"]).0, 0);

    let folder = project(&SCHEMA.replace("0..6", "0..1 | 3..6"), PINS);
    let (status, out, _) = run(folder.path(), &["test", "--update"]);
    assert!(status == 1 && out.contains("mend or remove the line"), "{out}");
    assert_eq!(pins_of(&folder), PINS);
}

#[test]
fn a_bad_line_is_an_error_with_its_place() {
    for (line, reason) in [
        ("{", "line 1"),
        ("[]", "an object"),
        (r#"{"type": "T", "hex": "2A"}"#, "a vector has `value` and `hex`"),
        (r#"{"type": "U", "hex": "2A", "invalid": ""}"#, "there is no type `U`"),
        (r#"{"type": "T", "rules": "upper", "hex": "2A", "invalid": ""}"#, "`upper` is no set of rules"),
        (r#"{"type": "T", "hex": "2", "invalid": ""}"#, "whole bytes"),
    ] {
        let (status, out, err) = run(project(SCHEMA, &format!("{PINS}\n{line}\n")).path(), &["test"]);
        assert!(status == 1 && out.starts_with("error: m.vectors.jsonl:5") && out.contains(reason), "{out}");
        assert!(err.contains("3 passed, 1 failed"), "{err}");
    }
}

#[test]
fn decode_and_encode_append_pins() {
    let folder = project(SCHEMA, PINS);
    let pin =
        |arguments: &[&str]| run(folder.path(), &[arguments, &["-t", "T", "--pin", "m.vectors.jsonl"]].concat()).0;
    assert_eq!(pin(&["decode", "--hex", "00", "--name", "zero"]), 0);
    assert_eq!(pin(&["decode", "--hex", "00"]), 0);
    assert_eq!(pin(&["decode", "--hex", "FE"]), 1);
    assert_eq!(pin(&["encode", "--value", "{ id 7, level 0, on FALSE }"]), 0);
    let pins = pins_of(&folder);
    let added: Vec<&str> = pins.strip_prefix(PINS).unwrap().split_terminator("\r\n").skip(1).collect();
    assert_eq!(added.len(), 3, "{added:?}");
    assert_eq!(
        added[0],
        r#"{"name":"zero","type":"M.T","rules":"uper","value":{"id":0,"level":0,"on":false},"hex":"00","bits":7}"#
    );
    assert!(added[1].contains(r#""hex":"FE","invalid""#) && added[2].contains(r#""hex":"E0""#), "{added:?}");
    assert_eq!(run(folder.path(), &["test"]).0, 0);
    assert_eq!(run(folder.path(), &["decode", "-t", "T", "--hex", "00", "--pin", "m.asn"]).0, 2);
}

#[test]
fn a_covering_set_notices_a_change_to_each_alternative_member_and_bound() {
    let schema = "T ::= SEQUENCE { a CHOICE { b INTEGER (1..6), c ENUMERATED { x, y } }, d OCTET STRING (SIZE (1..4)) OPTIONAL }";
    let folder = modules(&[("m.asn", schema)]);
    assert_eq!(run(folder.path(), &["pin"]).0, 0);
    let pins = pins_of(&folder);
    assert_eq!((run(folder.path(), &["pin"]).0, pins_of(&folder)), (0, pins.clone()));
    assert_eq!(run(folder.path(), &["test"]).0, 0);
    for (from, to) in [("1..6", "1..5"), ("1..6", "1..7"), ("x, y", "y, x"), ("1..4", "1..3"), (" OPTIONAL", "")] {
        assert_eq!(run(project(&schema.replace(from, to), &pins).path(), &["test"]).0, 1, "{to}");
    }
}
