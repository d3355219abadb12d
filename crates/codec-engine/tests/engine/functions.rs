//! Lengths, checksums and mappings that `asnlens.toml` declares. The CRCs are those of Python's `binascii` and `zlib`.

use asnlens_codec_engine::{Goal, Planner, Rules};

use crate::support::{Schema, Type};

fn declared(asn1: &str, acn: &str, functions: &str) -> Type {
    Schema::configured(&format!("T ::= {asn1}"), &format!("T {acn}"), &format!("[functions]\n{functions}"))
        .under("T", Rules::Acn)
}

const BOTH: &str = "[post-encoding-function f, post-decoding-validator g]";

fn sealed(asn1: &str, children: &str, f: &str) -> Type {
    declared(asn1, &format!("{BOTH} {children}"), &format!("f = {f}\ng = {{ same-as = 'f' }}"))
}

/// The shape of a PUS packet: the CRC is the aligned last member of either alternative.
fn packet() -> Type {
    sealed(
        "SEQUENCE { id INTEGER (0..255), len INTEGER (0..255), body CHOICE { a A, b B } }
         A ::= SEQUENCE { x INTEGER (0..7), crc BIT STRING (SIZE (16)) }
         B ::= SEQUENCE { data OCTET STRING (SIZE (0..255)), crc BIT STRING (SIZE (16)) }",
        "A [] { x [], crc [align-to-next byte] } B [] { data [], crc [align-to-next byte] }",
        "[{ field = 'body.*.crc', crc = 'CRC-16/IBM-3740' }, { field = 'len', length = 'octets', after = 'len', add = -1 }]",
    )
}

#[test]
fn a_length_and_a_crc_overwrite_what_is_given() {
    let packet = packet();
    let given = r#"{"id": 1, "len": 99, "body": {"a": {"x": 5, "crc": "FFFF"}}}"#;
    assert_eq!(packet.encode(given).unwrap(), "010250C73B");
    packet
        .is(r#"{"id": 1, "len": 2, "body": {"a": {"x": 5, "crc": "C73B"}}}"#, "01 02 50 C73B")
        .is(r#"{"id": 1, "len": 4, "body": {"b": {"data": "FF", "crc": "D881"}}}"#, "01 04 80FF80 D881");
    let long = format!(r#"{{"id": 1, "len": 0, "body": {{"b": {{"data": "{}", "crc": "0000"}}}}}}"#, "00".repeat(255));
    packet.refuses(
        &long,
        "at `len`: the number of octets from after `len` to the end, minus 1 is 258, and this holds 0 to 255",
    );
    // The length counts at most 256 octets after the first two.
    assert_eq!(packet.size(), "40..2064~");
}

#[test]
fn a_wrong_field_says_what_it_is_and_what_it_should_be() {
    let packet = packet();
    packet.rejects(
        "01 02 50 1234",
        "at bit 24 (byte 3) in `body.a.crc`: this is '1234'H and should be 'C73B'H, the CRC-16/IBM-3740 from the start up to `body.*.crc`",
    );
    let both = packet.decoded("01 03 50 C73B");
    assert!(both.warnings[0].to_string().contains("in `len`: this is 3 and should be 2"));
    assert!(
        both.error.unwrap().to_string().contains("in `body.a.crc`: this is 'C73B'H and should be"),
        "{:?}",
        both.warnings
    );
    assert!(both.value.unwrap().member("body").is_some());
    let first_of_two = packet.decoded("01 02 50 1234 01 02 50 1234");
    assert_eq!((first_of_two.is_whole, first_of_two.bits, first_of_two.left_over), (true, 40, 5));
    assert!(!packet.decoded("01 02 50 12").is_whole);
}

#[test]
fn the_trace_marks_what_was_verified() {
    let verified = |bytes| {
        let trace = packet().decoded(bytes).trace.unwrap();
        trace
            .leaves()
            .filter(|(_, leaf)| leaf.verified.is_some())
            .map(|(at, _)| trace.path(at).to_string())
            .collect::<Vec<_>>()
    };
    assert_eq!(verified("01 02 50 C73B"), ["len", "body.a.crc"]);
    assert_eq!(verified("01 02 50 0000"), ["len"]);
}

#[test]
fn samples_hold_what_is_filled_in() {
    let packet = packet();
    for goal in [Goal::Smallest, Goal::Largest, Goal::Typical, Goal::Random(3)] {
        let (value, encoded) = packet.codec().sample(goal).unwrap();
        let decoded = packet.codec().decode(&encoded.bytes);
        assert_eq!((decoded.error, decoded.value), (None, Some(value)));
    }
}

#[test]
fn a_null_keeps_the_field_out_of_the_value() {
    let frame = sealed(
        "SEQUENCE { data OCTET STRING (SIZE (0..9)) }",
        "{ n INTEGER [encoding pos-int, size 8], data [size n], crc NULL [save-position, pattern '00000000'H] }",
        "{ field = 'crc', crc = 'CRC-32', from = 'data', endianness = 'little' }",
    );
    frame.is(r#"{"data": "313233343536373839"}"#, "09 313233343536373839 2639F4CB");
    frame.rejects("09 313233343536373839 CBF43926", "this is '2639F4CB'H and should be 'CBF43926'H");
}

#[test]
fn sums() {
    for (sum, result) in [("add", 0x10), ("negated", 0xF0), ("inverted", 0xEF), ("xor", 0xD0)] {
        sealed(
            "SEQUENCE { a OCTET STRING (SIZE (2)), s INTEGER (0..255) }",
            "",
            &format!("{{ field = 's', sum = '{sum}' }}"),
        )
        .is(&format!(r#"{{"a": "F020", "s": {result}}}"#), &format!("F020{result:02X}"));
    }
}

#[test]
fn spans_off_the_octet_and_around_absent_members() {
    let members = "SEQUENCE { n INTEGER (0..127), a INTEGER (0..15) OPTIONAL, b INTEGER (0..15), s INTEGER (0..255) }";
    sealed(members, "", "{ field = 'n', length = 'bits', from = 'a', through = 'b' }")
        .is(r#"{"n": 8, "a": 1, "b": 2, "s": 0}"#, "88 12 00")
        .is(r#"{"n": 4, "b": 2, "s": 0}"#, "04 20 00");
    sealed(members, "", "{ field = 's', sum = 'add', from = 'a' }")
        .refuses(r#"{"n": 0, "b": 2, "s": 0}"#, "the 4 bits there are no multiple of 8");
    sealed(
        "SEQUENCE { f BOOLEAN, a INTEGER (0..255), s INTEGER (0..255) }",
        "",
        "{ field = 's', sum = 'add', after = 'f' }",
    )
    .is(r#"{"f": true, "a": 3, "s": 3}"#, "81 81 80");
}

#[test]
fn inner_fields_are_filled_before_outer_ones_cover_them() {
    declared(
        "SEQUENCE { frames SEQUENCE (SIZE (2)) OF F, last OCTET STRING (CONTAINING F), s INTEGER (0..255) }
         F ::= SEQUENCE { a INTEGER (0..255), s INTEGER (0..255) }",
        "[post-encoding-function outer, post-decoding-validator outer]
           { frames [], n INTEGER [encoding pos-int, size 8], last [size n], s [] }
         F [post-encoding-function inner, post-decoding-validator inner]",
        "outer = { field = 's', sum = 'add' }\ninner = { field = 's', sum = 'inverted' }",
    )
    .is(
        r#"{"frames": [{"a": 1, "s": 254}, {"a": 2, "s": 253}], "last": {"containing": {"a": 3, "s": 252}}, "s": 255}"#,
        "01FE 02FD 02 03FC FF",
    )
    .rejects("01FE 02FC 02 03FC FF", "at bit 24 (byte 3) in `frames[1].s`")
    .rejects("01FE 02FD 02 03FD FF", "at bit 48 (byte 6) in `last.s`");
}

#[test]
fn without_a_validator_a_wrong_field_is_a_warning() {
    let members = "SEQUENCE { a INTEGER (0..255), s INTEGER (0..255) }";
    let decoded = declared(members, "[post-encoding-function f]", "f = { field = 's', sum = 'xor' }").decoded("0102");
    assert_eq!(decoded.error, None);
    assert!(decoded.warnings[0].to_string().contains("this is '02'H and should be '01'H"), "{:?}", decoded.warnings);
}

#[test]
fn an_undeclared_function_is_never_passed_over_in_silence() {
    let members = "SEQUENCE { a INTEGER (0..255) }";
    assert!(declared(members, BOTH, "").root.notices[0].starts_with("`f` and `g` in the ACN of `T` cannot be run"));
    assert!(declared(members, BOTH, "f = []\ng = { add = 0 }").root.notices[0].starts_with("`g` in"));
    assert!(declared(members, BOTH, "f = []\ng = []").root.notices.is_empty());
    let schema = Schema::new("T ::= INTEGER (0..9)", "T [encoding pos-int, size 8, mapping-function f]");
    assert!(Planner::plan_of(&schema.0, schema.item("T"), Rules::Acn).unwrap_err().0.contains("`f` does is not known"));
}

#[test]
fn linear_mappings_never_round() {
    let mapped = |range: &str, f: &str| {
        declared(
            &format!("INTEGER ({range})"),
            "[encoding twos-complement, size 8, mapping-function f]",
            &format!("f = {f}"),
        )
    };
    mapped("-100..100", "{ multiply = -3, add = 1 }")
        .is("2", "FB")
        .is("-42", "7F")
        .is("43", "80")
        .refuses("44", "outside what the encoding can hold (-42..43)")
        .rejects("00", "no whole value × -3 is -1");
    let words = mapped("-1..1000", "{ multiply = 2, divide = 8, add = -1 }");
    words.is("4", "00").is("512", "7F").refuses("6", "no multiple of 4").rejects("FE", "-4 is outside");
    (0..20).for_each(|seed| drop(words.codec().sample(Goal::Random(seed)).unwrap()));
    declared(
        "SEQUENCE { data OCTET STRING (SIZE (2..8)) }",
        "[] { n INTEGER [encoding pos-int, size 8, mapping-function f], data [size n] }",
        "f = { divide = 2, add = -1 }",
    )
    .is(r#"{"data": "01020304"}"#, "01 01020304")
    .refuses(r#"{"data": "010203"}"#, "this needs `n` to be 3, but 3 is no multiple of 2");
}

/// The ISO values are those of ECSS-E-ST-70-41C annex B.2, and the Internet one is that of RFC 1071.
#[test]
fn checksums_beside_the_catalogued_crcs() {
    for (formula, data, sum) in [
        ("sum = 'fletcher-16'", "6162636465", "C8F0"),
        ("sum = 'fletcher-32'", "6162636465", "F04FC729"),
        ("sum = 'fletcher-mod-256'", "0A040000", "0E34"),
        ("sum = 'iso'", "0000", "FFFF"),
        ("sum = 'iso'", "ABCDEF01", "9CF8"),
        ("sum = 'iso'", "1456F89A0001", "24DC"),
        ("sum = 'internet'", "0001F203F4F5F6F7", "220D"),
        ("crc = { width = 16, poly = 0x8005, init = 0xFFFF, refin = true }", "313233343536373839", "4B37"),
    ] {
        let asn1 = format!("SEQUENCE {{ data OCTET STRING (SIZE ({})) }}", data.len() / 2);
        let children = format!("{{ data [], sum NULL [pattern '{}'H, save-position] }}", "0".repeat(sum.len()));
        sealed(&asn1, &children, &format!("{{ field = 'sum', {formula} }}"))
            .is(&format!(r#"{{"data": "{data}"}}"#), &format!("{data}{sum}"))
            .rejects(&format!("80{}{sum}", &data[2..]), "in `sum`: this is");
    }
}

#[test]
fn the_internet_checksum_of_a_header_counts_its_own_field_as_zero() {
    let asn1 = "SEQUENCE { head OCTET STRING (SIZE (10)), addresses OCTET STRING (SIZE (8)) }";
    let children = "{ head [], sum NULL [pattern '0000'H, save-position], addresses [] }";
    sealed(asn1, children, "{ field = 'sum', sum = 'internet', through = 'addresses' }").is(
        r#"{"head": "45000073000040004011", "addresses": "C0A80001C0A800C7"}"#,
        "45000073000040004011 B861 C0A80001C0A800C7",
    );
}
