//! What lies past a limit is refused by name, in a process whose memory and processor time are capped.

#![cfg(target_os = "linux")]

use std::process::Command;

use crate::modules;

/// In KiB of address space, of which the threads' stacks take a part, and in seconds of an unoptimised build.
const CAPS: &str = "ulimit -v 2097152 && ulimit -t 120 && exec \"$@\"";
const MANY: usize = 100_000;

/// Levels 1 to `count`, with `#` for the level and `$` for the one below.
fn levels(count: usize, level: &str) -> String {
    (1..=count).map(|own| level.replace('#', &own.to_string()).replace('$', &(own - 1).to_string()) + "\n").collect()
}

/// The command ends by itself with `status`, and says `reason` in little text.
#[track_caller]
fn ends(files: &[(&str, &str)], input: &str, command: &str, status: i32, reason: &str) {
    let folder = modules(files);
    std::fs::write(folder.path().join("input"), input).unwrap();
    let mut capped = Command::new("sh");
    capped.args(["-c", CAPS, "sh", env!("CARGO_BIN_EXE_asnlens")]).args(command.split(' '));
    let output = capped.args((!input.is_empty()).then_some("--input=input")).current_dir(&folder).output().unwrap();
    let text = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
    let start: String = text.chars().take(2000).collect();
    assert_eq!(output.status.code(), Some(status), "{start}");
    assert!(text.contains(reason) && text.len() < 1 << 20, "{} bytes: {start}", text.len());
}

#[test]
fn a_hundred_thousand_brackets() {
    let nested = format!("T ::= {}NULL{}", "SEQUENCE { a ".repeat(MANY), "}".repeat(MANY));
    ends(&[("m.asn", &nested)], "", "check", 1, "nests more than 200 levels deep");
    let list = [("m.asn", "T ::= SEQUENCE OF T")];
    ends(&list, &("[".repeat(MANY) + &"]".repeat(MANY)), "encode --type T", 1, "nests more than 1000 deep");
    ends(&list, &("{".repeat(MANY) + &"}".repeat(MANY)), "encode --type T", 1, "nests more than 200 levels deep");
    ends(&list, &"01".repeat(MANY), "decode --type T --lines --format json", 1, "nests more than 1000 deep");
    ends(&list, &"3080".repeat(MANY), "decode --type T --rules ber --format asn1", 1, "nests more than 1000 deep");
}

#[test]
fn a_type_that_doubles_sixty_times() {
    let doubling = levels(60, "T# ::= SEQUENCE { a T$, b T$ }");
    let (bits, nothing) = (format!("T0 ::= BOOLEAN {doubling}"), format!("T0 ::= NULL {doubling}"));
    ends(&[("m.asn", &bits)], "", "sizes --type T60", 0, "1152921504606846976");
    ends(&[("m.asn", &bits), ("m.acn", "")], "", "sizes --type T60", 0, "1152921504606846976");
    ends(&[("m.asn", &nothing)], "00", "decode --type T60", 1, "more parts than the limit");
}

#[test]
fn a_type_that_doubles_through_acn_overrides() {
    let asn1 = format!("T0 ::= SEQUENCE {{ a NULL, b NULL }} {}", levels(60, "T# ::= SEQUENCE { a T$, b T$ }"));
    let acn = levels(60, "T# [] { a [] { a [], b [] }, b [] { a [], b [] } }");
    ends(
        &[("m.asn", &asn1), ("m.acn", &acn)],
        "",
        "check",
        0,
        "`T60` nests more than 400 deep or has more than 100000",
    );
}

#[test]
fn definitions_that_double_at_each_level() {
    for (file, first, level) in [
        ("m.asn", "T0 ::= INTEGER (0..9)", "T# ::= INTEGER (T$ | T$)"),
        ("m.asn", "T ::= SEQUENCE OF T v0 T ::= {}", "v# T ::= { v$, v$ }"),
        ("m.asn", "C ::= CLASS { &id INTEGER } S0 C ::= { { &id 1 } }", "S# C ::= { S$ | S$ }"),
        ("m.acn", "CONSTANT C0 ::= 0", "CONSTANT C# ::= C$ + C$"),
    ] {
        let text = format!("{first}\n{}", levels(18, level));
        ends(&[("m.asn", ""), (file, &text)], "", "check", 1, "takes more than 2000000 steps");
    }
}

#[test]
fn parameters_that_expand_without_end() {
    let growing = "P {X} ::= SEQUENCE { a P {SEQUENCE OF X} OPTIONAL } T ::= P {NULL}";
    ends(&[("m.asn", growing)], "00", "decode --type T", 1, "nest more than 64 deep");
    let doubling = levels(60, "P# {X} ::= SEQUENCE { a P$ {SET OF X}, b P$ {SEQUENCE OF X} }");
    let doubling = format!("P0 {{X}} ::= SEQUENCE {{ a X }} {doubling} T ::= P60 {{NULL}}");
    ends(&[("m.asn", &doubling)], "00", "decode --type T", 1, "expands to more than 500000 types");
}

#[test]
fn a_list_of_two_to_the_sixty_nulls() {
    let list = ("m.asn", "T ::= SEQUENCE (SIZE (1152921504606846976)) OF NULL");
    let reason = "more parts than the limit";
    ends(&[list], "08 1000000000000000", "decode --type T --rules oer --format json", 1, reason);
    ends(&[list, ("m.acn", "")], "00", "decode --type T --format report", 1, reason);
}

#[test]
fn a_length_that_claims_four_gibibytes() {
    let octets = ("m.asn", "T ::= SEQUENCE { data OCTET STRING (SIZE (0..4294967296)) }");
    let acn = ("m.acn", "T [] { n INTEGER [encoding pos-int, size 40], data [size n] }");
    ends(&[octets, acn], "0100000000 FF", "decode --type T", 1, "needed here are 34359738368");
    ends(&[octets], "85 0100000000 FF", "decode --type T --rules oer", 1, "needed here are 34359738368");
    ends(&[octets], "30 85 0100000000 FF", "decode --type T --rules ber", 1, "announces 34359738368 bits");
}

#[test]
fn an_integer_of_a_million_digits() {
    let (digits, integer) = ("9".repeat(1_000_000), [("m.asn", "T ::= INTEGER")]);
    ends(&[("m.asn", &format!("T ::= INTEGER (0..{digits})"))], "", "check", 1, "the limit is 20000");
    ends(&integer, &digits, "encode --type T", 1, "the limit is 20000");
    ends(&integer, &format!("83 07A120 {digits}"), "decode --type T --rules oer", 1, "1 to 8192 octets, not 500000");
}

#[test]
fn a_message_that_is_too_large_for_its_format_names_the_way_out() {
    let list = [("m.asn", "T ::= SEQUENCE OF BOOLEAN")];
    let message = format!("C4{}", "00".repeat(8192)).repeat(25) + "00";
    ends(
        &list,
        &message,
        "decode --type T",
        1,
        "`--format json` needs less memory, and `--max-parts` raises the limit",
    );
    ends(&list, "0900 00", "decode --type T --format json --max-parts 9", 1, "more parts than the limit: 9.");
    ends(&list, &"3080".repeat(MANY), "decode --rules ber", 1, "nests more than 1000 deep");
    ends(&list, &"<T>".repeat(MANY), "encode --type T", 1, "nests more than 1000 deep");
}
