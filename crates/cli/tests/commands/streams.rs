//! `asnlens decode` on base64, PEM and messages back to back.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};

use crate::messages::PAIR;
use crate::{modules, run, run_on};

const SHORT: &str = "{\"id\": 5}\n";
const LONG: &str = "{\"id\": 5, \"level\": 1}\n";

/// From a file, which can be longer than a pipe holds.
pub fn decode(options: &str, input: &[u8]) -> (i32, String, String) {
    let folder = modules(&PAIR);
    std::fs::write(folder.path().join("input"), input).unwrap();
    let format = if options.contains("-f ") { "" } else { "-f json" };
    let args = format!("decode -t Pair -i input {format} {options}");
    run(folder.path(), &args.split_whitespace().collect::<Vec<_>>())
}

fn fine(out: &str) -> (i32, String, String) {
    (0, out.to_owned(), String::new())
}

#[test]
fn base64_is_asked_for_and_pem_is_recognised() {
    assert_eq!(decode("--base64 --lines", b"UA==\r\n0BA\r\n"), fine(&[SHORT, LONG].concat()));
    let (status, _, said) = decode("", b"UA==\n");
    assert!(status == 1 && said.contains("add `--base64`"), "{said}");

    let pem =
        ["UA==", "U?==", "0BA="].map(|body| format!("A note\n-----BEGIN P-----\n{body}\n-----END P-----\n")).concat();
    let said = "error: block 2 (line 6): line 7, column 2: `?` (U+003F) is not a digit of base64.\n";
    assert_eq!(decode("-r uper", pem.as_bytes()), (1, [SHORT, LONG].concat(), said.into()));
    assert!(decode("", pem.as_bytes()).2.starts_with("note: PEM mostly holds DER"));
}

#[test]
fn messages_follow_one_another_in_every_form() {
    for (options, input) in [
        ("", &b"\xD0\x10\x50\xD0\x10"[..]),
        ("", b"00000000: d010 50d0 10                             ..P..\n"),
        ("--base64", b"0BBQ0BA=\n"),
        ("--lines", b"D010 50\nD010\n"),
        ("--skip 1", b"\x01\xD0\x10\x02\x50\x03\xD0\x10"),
        ("--offset 0x2", b"\0\0\xD0\x10\x50\xD0\x10"),
    ] {
        assert_eq!(decode(&format!("--repeat {options}"), input), fine(&[LONG, SHORT, LONG].concat()), "{input:?}");
    }
}

#[test]
fn a_bad_message_is_given_its_number_and_offset() {
    let (status, out, said) = decode("--repeat", &[&b"\xD0\x10\x50\x70"[..], &[0x50; 40]].concat());
    assert_eq!((status, out), (1, [LONG, SHORT].concat()));
    assert!(said.starts_with("error: message 3 (offset 3): ") && said.contains("is not decoded"), "{said}");

    let (status, out, _) = decode("--repeat -f report", b"\x50\xD0");
    let last = out.lines().nth(1).unwrap();
    assert!(status == 1 && last.starts_with(r#"{"place": {"message": 2, "offset": 1}, "error": "#), "{out}");
    let said = "error: the data ends after 1 byte, inside the header of 4 to skip\n";
    assert_eq!(decode("--skip 4", b"50"), (1, String::new(), said.into()));
}

#[test]
fn a_wrong_checksum_does_not_end_the_run() {
    let asn1 = "T ::= SEQUENCE { a INTEGER (0..255), check INTEGER (0..255) }";
    let folder = modules(&[("m.asn", asn1), ("m.acn", "T [post-decoding-validator f]")]);
    std::fs::write(folder.path().join("asnlens.toml"), "functions.f = { field = 'check', sum = 'add' }").unwrap();
    let (status, out, said) =
        run(folder.path(), &["decode", "-t", "T", "--repeat", "-f", "json", "--hex", "0101 0200 0303"]);
    assert_eq!((status, out.as_str()), (1, "{\"a\": 1, \"check\": 1}\n{\"a\": 3, \"check\": 3}\n"));
    assert!(said.starts_with("error: message 2 (offset 2): ") && said.lines().count() == 2, "{said}");
    assert!(said.contains("note: 2 good messages, 1 bad (1 with a wrong checksum)"), "{said}");
}

#[test]
fn a_long_stream_is_cut_anywhere_without_harm() {
    let folder = modules(&[("m.asn", "Block ::= OCTET STRING (SIZE (0..65535))")]);
    let message = [&[0x27, 0x11][..], &[0xAB; 0x2711]].concat();
    let digits = format!("2711{}\r\n", "ab".repeat(0x2711));
    for input in [message.repeat(60), digits.repeat(60).into_bytes()] {
        std::fs::write(folder.path().join("input"), input).unwrap();
        let found = run(folder.path(), &["decode", "-t", "Block", "-i", "input", "--repeat", "-f", "json"]);
        assert!(found == fine(&format!("\"{}\"\n", "AB".repeat(0x2711)).repeat(60)), "{}", found.2);
    }
}

#[test]
fn a_type_without_an_end_is_not_repeated() {
    let asn1 = "Nothing ::= NULL Rest ::= OCTET STRING (SIZE (0..9))";
    let folder = modules(&[("m.asn", asn1), ("m.acn", "Rest [size deduced]")]);
    for (ty, expected, reason) in [("Nothing", 1, "takes no bytes"), ("Rest", 2, "`size deduced`")] {
        let (status, _, said) = run(folder.path(), &["decode", "-t", ty, "--repeat", "--hex", "00"]);
        assert!(status == expected && said.contains(reason), "{said}");
    }
}

#[test]
fn a_mistyped_dump_is_not_taken_for_bytes() {
    let (status, out, said) = run_on(modules(&PAIR).path(), &["decode", "-t", "Pair"], b"50 50 50 50 \x96 50");
    assert!(status == 1 && out.is_empty() && said.contains("column 13: `–` (U+2013)"), "{said}");
}

fn live(folder: &tempfile::TempDir, option: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_asnlens"));
    command.args(["decode", "-t", "Pair", "-f", "json", option]).current_dir(folder.path());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[test]
fn a_live_pipe_is_answered_at_once_and_a_closed_one_ends_quietly() {
    let folder = modules(&PAIR);
    for (option, message) in [("--repeat", &b"\xD0\x10"[..]), ("--lines", b"\nD010\n")] {
        let mut child = live(&folder, option);
        let (mut input, mut line) = (child.stdin.take().unwrap(), String::new());
        input.write_all(message).unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        assert_eq!(line, LONG);
        while input.write_all(message).is_ok() {}
        let mut said = String::new();
        child.stderr.take().unwrap().read_to_string(&mut said).unwrap();
        assert_eq!((child.wait().unwrap().code(), said.as_str()), (Some(0), ""));
    }
}
