//! `asnlens decode` on damaged recordings.

use serde_json::Value;

use crate::{call, modules};

const ASN1: &str = "P ::= SEQUENCE { count INTEGER (0..16383), body Body }
    Body ::= CHOICE { level INTEGER (0..200), dump OCTET STRING (SIZE (0..255)) }";
const ACN: &str = "P [post-encoding-function seal, post-decoding-validator seal] {
        version NULL [pattern '00'B], count [], length NULL [pattern '00'H, save-position],
        kind INTEGER [encoding pos-int, size 8], body <kind> [], crc NULL [pattern '0000'H, save-position] }
    Body <INTEGER:kind> [] { level [present-when kind==1], dump [present-when kind==2] }";
const SEAL: &str = "functions.seal = [{ field = 'length', length = 'octets', after = 'length' }, { field = 'crc', crc = 'CRC-16/IBM-3740' }]";

fn project() -> tempfile::TempDir {
    let folder = modules(&[("m.asn", ASN1), ("m.acn", ACN)]);
    std::fs::write(folder.path().join("asnlens.toml"), SEAL).unwrap();
    folder
}

fn packet(count: u16, body: &[u8]) -> Vec<u8> {
    let head = [&count.to_be_bytes()[..], &[body.len() as u8 + 2], body].concat();
    [&head[..], &crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740).checksum(&head).to_be_bytes()].concat()
}

fn counts(out: &str) -> Vec<u64> {
    out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["count"].as_u64().unwrap()).collect()
}

#[test]
fn resync_gives_exactly_the_good_packets_and_rejects_every_other_byte() {
    let mut random = fastrand::Rng::with_seed(16);
    let (mut recording, mut good, mut bad_bytes) = (Vec::new(), Vec::new(), Vec::new());
    for count in (0..200_000).map(|number| (number % 16384) as u16) {
        let dump = [vec![2, 9], random.u64(..).to_be_bytes().to_vec(), vec![7]].concat();
        let mut bytes = if count % 5 == 0 { packet(count, &dump) } else { packet(count, &[1, random.u8(..=200)]) };
        let at = random.usize(..bytes.len());
        match random.u32(..2000) {
            0 => bytes[at] ^= 1 << random.u8(..8),
            1 => bytes[2] ^= 1 << random.u8(..8),
            2 => bytes.truncate(at.clamp(1, 4)),
            3 => bytes = (0..random.usize(1..300)).map(|_| random.u8(..)).collect(),
            // Intact, but of a kind that the schema lacks. The good packet inside it is only its data.
            4 => bytes = packet(count, &[&[9], &packet(1, &[1, 1])[..]].concat()),
            5 => bytes = packet(count, &[1, 201]),
            _ => {
                good.push(u64::from(count));
                recording.extend(bytes);
                continue;
            }
        }
        bad_bytes.extend((recording.len()..).zip(bytes.iter().copied()));
        recording.extend(bytes);
    }
    let folder = project();
    let (status, out, said) = call(&folder, "decode -t P -f json --resync --rejects rejects", &recording);
    assert!(status == 1 && counts(&out) == good, "{said}");
    let summary = said.lines().last().unwrap();
    let causes = ["wrong checksum", "out of range", "unknown kind"].iter().all(|cause| summary.contains(cause));
    assert!(
        summary.starts_with(&format!("note: {} good messages", good.len())) && causes && !said.contains("redundancy"),
        "{summary}"
    );

    let rejects = std::fs::read_to_string(folder.path().join("rejects")).unwrap();
    let rejected = rejects.lines().flat_map(|line| {
        let stretch: Value = serde_json::from_str(line).unwrap();
        let bytes = asnlens_traffic::hex::read_hex(stretch["hex"].as_str().unwrap()).unwrap();
        assert!(stretch["bytes"] == bytes.len() && stretch["error"]["message"].is_string(), "{line}");
        (stretch["offset"].as_u64().unwrap() as usize..).zip(bytes)
    });
    assert!(rejected.eq(bad_bytes));
}

#[test]
fn repeat_passes_a_bad_message_whose_end_is_declared() {
    let flipped = |at: usize| {
        let mut bytes = packet(2, &[1, 100]);
        bytes[at] ^= 0x80;
        bytes
    };
    for (bad, reason) in [
        (packet(2, &[1, 255]), "255 is outside"),
        (packet(2, &[7, 1, 2, 3]), "no alternative is selected by 7"),
        (packet(2, &[1, 5, 0]), "in `length`: this is 5 and should be 4"),
        (flipped(4), "in `crc`"),
        (flipped(3), "in `crc`"),
        (flipped(2), "in `crc`"),
        (flipped(0), "in `crc`"),
    ] {
        let (status, out, said) =
            call(&project(), "decode -t P -f json --repeat", [packet(1, &[1, 0]), bad, packet(3, &[1, 0])].concat());
        assert_eq!((status, counts(&out)), (1, vec![1, 3]), "{said}");
        assert!(
            said.lines().any(|line| line.starts_with("error:") && line.contains(reason))
                && said.matches("error:").count() == 1,
            "{reason}: {said}"
        );
    }
}

#[test]
fn a_length_around_the_fault_gives_the_end_too() {
    let folder = modules(&[("m.asn", "T ::= SEQUENCE { d OCTET STRING (CONTAINING V) } V ::= INTEGER (0..200)")]);
    for (rules, input) in
        [("uper", "0105 01FF 0106"), ("ber", "3005 8003020105 FFFF 3006 8004020200FF 0000 3005 8003020106 FF")]
    {
        let (status, out, said) = call(&folder, &format!("decode -t T -r {rules} --repeat --select d"), input);
        assert_eq!((status, out.as_str()), (1, "d\n5\n6\n"), "{said}");
    }
}

#[test]
fn a_marker_finds_the_next_frame_and_shows_one_that_is_cut() {
    let folder = modules(&[("m.asn", "T ::= OCTET STRING (SIZE (3))")]);
    let (status, out, said) =
        call(&folder, "decode -t T -f json --sync 1ACF", "77 1ACF 010203 1ACF 04 1ACF 0A0B0C 1ACF 1ACF07 1ACF 0809");
    assert_eq!((status, out.as_str()), (1, "\"010203\"\n\"0A0B0C\"\n\"1ACF07\"\n"), "{said}");
    assert!(said.contains("the next marker comes before the end") && said.contains("3 good messages, 3 bad"), "{said}");
    assert!(call(&folder, "decode -t T --resync", "010203").2.contains("too little redundancy"));
}

#[test]
fn named_filler_is_no_damage() {
    let input = [packet(1, &[1, 0]), vec![0; 9], packet(2, &[1, 0]), vec![0xFF; 3]].concat();
    let (status, out, said) = call(&project(), "decode -t P -f json --filler 00FF", input);
    assert_eq!(
        (status, counts(&out), said.as_str()),
        (0, vec![1, 2], "note: 2 good messages, 0 bad; 12 bytes of filler\n")
    );
}

#[test]
fn rejects_keep_what_follows_the_end_of_a_run_and_spare_the_input() {
    let folder = modules(&[("m.asn", "T ::= INTEGER (0..200)")]);
    let (_, out, said) = call(&folder, "decode -t T -f json --repeat --rejects r", "01 FF 02");
    let rejects = std::fs::read_to_string(folder.path().join("r")).unwrap();
    assert!(
        out == "1\n"
            && said.contains("`--resync`")
            && rejects.starts_with(r#"{"offset": 1, "bytes": 2, "hex": "FF02""#),
        "{rejects}"
    );
    assert_eq!(call(&folder, "decode -t T --rejects input", "01").0, 2);
    assert_eq!(std::fs::read(folder.path().join("input")).unwrap(), b"01");
}

#[test]
fn keep_going_reports_each_flaw_and_decodes_the_rest() {
    let folder = modules(&[(
        "m.asn",
        "T ::= SEQUENCE { a INTEGER (0..9), b ENUMERATED { x }, c SEQUENCE { on BOOLEAN }, d INTEGER, e Broken OPTIONAL }
        Broken ::= SEQUENCE OF Missing",
    )]);
    let message = "300F 80010A 810105 A2038501FF 83020007";
    assert_eq!(call(&folder, "decode -t T -r ber -f json", message).1, "");
    let (status, out, said) = call(&folder, "decode -t T -r ber --keep-going -f report", message);
    let report: Value = serde_json::from_str(&out).unwrap();
    assert_eq!((status, report["value"].to_string()), (1, r#"{"a":10,"b":5,"c":{},"d":7}"#.to_owned()), "{said}");
    let flaws: Vec<String> = report["flaws"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| format!("{} {}", it["path"], it["cause"]).replace('"', ""))
        .collect();
    assert_eq!(flaws, ["a constraint", "b unknown", "c.on malformed", "d not-canonical"]);
    assert!(said.starts_with("warning: `Broken` has an error"), "{said}");
    let (status, _, said) =
        call(&folder, "decode -t T -r ber --keep-going -f json", "3012 800101 810100 A2038001FF 830107 A4020500");
    assert!(status == 1 && said.contains("in `e"), "{said}");
}

#[test]
fn a_message_that_would_be_encoded_otherwise_says_so_once() {
    let folder = modules(&[("m.asn", "T ::= SEQUENCE { a INTEGER (0..7) DEFAULT 1, ..., b BOOLEAN OPTIONAL }")]);
    for (rules, input) in
        [("uper", "48"), ("uper", "01"), ("uper", "80C03000"), ("ber", "3080 0000"), ("ber", "3003 810101")]
    {
        for options in ["", "--lines"] {
            let input = if options.is_empty() { input.to_owned() } else { format!("{input}\n").repeat(600) };
            let (status, _, said) = call(&folder, &format!("decode -t T -f json -r {rules} {options}"), &input);
            assert_eq!(
                (status, said.matches("gives other bytes").count()),
                (0, 1),
                "{rules} {options} {input:.20}: {said}"
            );
        }
    }
    assert_eq!(call(&folder, "decode -t T -f json", "50").2, "");
}
