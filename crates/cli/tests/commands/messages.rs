//! `asnlens decode` and `asnlens encode`.

use crate::{modules, run, run_on, spacecraft};

pub const PAIR: [(&str, &str); 1] =
    [("m.asn", "Pair ::= SEQUENCE { id INTEGER (0..5), level INTEGER (0..255) OPTIONAL }")];

#[test]
fn the_layout_of_a_packet() {
    let (status, out, said) =
        run(&spacecraft(), &["decode", "--type", "TelemetryPacket", "--input", "samples/tm-housekeeping.hex"]);
    assert_eq!((status, said.as_str()), (0, ""));
    insta::assert_snapshot!(out);
}

#[test]
fn each_line_has_its_report() {
    let (status, out, said) =
        run_on(modules(&PAIR).path(), &["decode", "-t", "Pair", "--lines", "-f", "report"], b"50 FF\r\nD0\r\nzz\r\n");
    let lines: Vec<&str> = out.lines().collect();
    assert_eq!((status, lines.len(), said.as_str()), (1, 3, "warning: line 1: 1 byte left over after the message\n"));
    assert!(lines[0].starts_with(r#"{"value": {"id": 5}, "hex": "50", "bits": 4, "left_over": 1, "fields": [{"path": "level", "role": "presence", "offset": 0, "bits": 1}"#));
    assert!(lines[1].contains(r#""path": "level", "bit": 4}, "value": {"id": 5}"#), "{}", lines[1]);
    assert!(lines[2].starts_with(r#"{"error": {"message": "line 3, column 1: "#), "{}", lines[2]);
}

#[test]
fn a_long_stream_keeps_its_order_around_a_bad_line() {
    let line = |index: usize| if index == 700 { "zz\n".into() } else { format!("{}0\n", index % 6) };
    let input: String = (0..1000).map(line).collect();
    let (status, out, said) =
        run_on(modules(&PAIR).path(), &["decode", "-t", "Pair", "--lines", "-f", "json"], input.as_bytes());
    let expected = (0..1000).filter(|&index| index != 700).map(|index| format!("{{\"id\": {}}}\n", index % 6));
    assert_eq!((status, out), (1, expected.collect::<String>()));
    assert!(said.starts_with("error: line 701, column 1: ") && said.lines().count() == 1, "{said}");
}

#[test]
fn values_come_in_either_notation() {
    let input = b"{\"id\": 5, \"level\": 1}\n{ id 9 }\n{ id 5 }\n";
    let expected = (1, "D010\n50\n".into(), "error: line 2: at `id`: 9 is outside (0..5)\n".into());
    assert_eq!(run_on(modules(&PAIR).path(), &["encode", "-t", "Pair", "--lines"], input), expected);
}

#[test]
fn input_is_a_dump_in_any_encoding_or_the_bytes_themselves() {
    let folder = modules(&PAIR);
    for input in [&b"0xD0, 0x10"[..], b"\xEF\xBB\xBFd010\n", b"\xFF\xFED\x000\x001\x000\x00", b"\xD0\x10"] {
        assert_eq!(
            run_on(folder.path(), &["decode", "-t", "Pair", "-f", "asn1"], input).1,
            "{\n  id 5,\n  level 1\n}\n",
            "{input:?}"
        );
    }
    assert_eq!(run_on(folder.path(), &["decode", "-t", "Pair", "-f", "asn1", "--binary"], b"P").1, "{\n  id 5\n}\n");
}

#[test]
fn a_type_with_an_error_is_refused_and_the_others_work() {
    let folder = modules(&[("m.asn", "Good ::= BOOLEAN\nBad ::= SEQUENCE { a BOOLEAN, a NULL }")]);
    assert_eq!(run(folder.path(), &["encode", "-t", "Good", "--value", "TRUE"]), (0, "80\n".into(), String::new()));
    let (status, out, said) = run(folder.path(), &["encode", "-t", "Bad", "--sample", "typical"]);
    assert!(status == 1 && out.is_empty() && said.contains("error[duplicate-name]"), "{said}");
}

#[test]
fn a_report_carries_a_wrong_checksum_that_is_only_a_warning() {
    let asn1 = "T ::= SEQUENCE { a INTEGER (0..255), sum INTEGER (0..255) }";
    let folder = crate::modules(&[("m.asn", asn1), ("m.acn", "T [post-encoding-function seal]")]);
    std::fs::write(folder.path().join("asnlens.toml"), "[functions]\nseal = { field = 'sum', sum = 'xor' }").unwrap();
    let report = |hex| run(folder.path(), &["decode", "-t", "T", "-f", "report", "--hex", hex]).1;
    let wrong: serde_json::Value = serde_json::from_str(&report("0506")).unwrap();
    assert_eq!((&wrong["warnings"][0]["path"], &wrong["warnings"][0]["bit"]), (&"sum".into(), &8.into()));
    assert!(!report("0505").contains("warnings"));
}
