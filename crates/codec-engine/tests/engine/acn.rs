use asnlens_codec_engine::{Codec, Planner, Rules};

use crate::support::{Schema, acn};

#[test]
fn integers() {
    let odd = acn(
        "SEQUENCE { a INTEGER (0..15), b INTEGER (0..65535) }",
        "[] { a [], b [encoding pos-int, size 16, endianness little] }",
    );
    odd.is(r#"{"a": 15, "b": 4660}"#, "F3 41 20");
    acn("INTEGER (-99..99)", "[encoding ASCII, size 24]")
        .is("7", "2B 30 37")
        .is("-42", "2D 34 32")
        .rejects("2B 30 41", "no ASCII digit");
    acn("INTEGER (0..999)", "[encoding BCD, size null-terminated]").is("0", "F0").is("105", "10 5F");
    acn("INTEGER (10..20)", "[encoding pos-int, size 8]").is("10", "0A").rejects("09", "9 is outside (10..20)");
    acn("INTEGER (1..32)", "[encoding pos-int, size 5, mapping-function milbus]").is("32", "00").is("31", "F8");
    acn("INTEGER (0..3, ..., 100)", "[]").is("2", "40").is("100", "80 B2 00").refuses("4", "outside");
    acn("INTEGER", "[]").refuses("9223372036854775808", "outside what the encoding can hold");
}

#[test]
fn enumerations_and_choices_keep_the_order_of_the_text() {
    acn("ENUMERATED { b(9), a(1) }", "[]").is(r#""a""#, "80");
    acn("ENUMERATED { b(9), a(1) }", "[encoding pos-int, size 8, encode-values] { a [200] }")
        .is(r#""a""#, "C8")
        .rejects("01", "the codes are 9 | 200");
    acn("CHOICE { b [5] NULL, a [1] NULL }", "[]").is(r#"{"a": null}"#, "80");
}

#[test]
fn reals() {
    let plain = acn("REAL", "[]");
    plain.is("1.0", "09 80 CC 10 00 00 00 00 00 00").is(r#""NaN""#, "01 42");
    assert_eq!(plain.encode(r#""-0""#).unwrap(), "00");
    acn("REAL", "[encoding IEEE754-1985-32, endianness little]")
        .is("1.5", "00 00 C0 3F")
        .refuses("1e39", "32-bit float");
    acn("REAL (0.0..255.0)", "[encoding twos-complement, size 8]").is("0.0", "80").is("255.0", "7F");
}

#[test]
fn booleans_and_patterns() {
    let one = acn("BOOLEAN", "[true-value '1100'B]");
    one.is("true", "C0").is("false", "30");
    assert_eq!(one.decode("F0"), "false");
    acn("BOOLEAN", "[true-value '11'B, false-value '01'B]").rejects("80", "neither TRUE");
    acn("NULL", "[pattern 'A5'H]").is("null", "A5").rejects("A4", "must be 'A5'H");
    assert_eq!(acn("NULL", "[pattern 'A5'H, save-position]").decode("00"), "null");
}

#[test]
fn users_of_one_determinant_must_agree() {
    let twins = Schema::load("features/acn").under("Twins", Rules::Acn);
    twins.is(r#"{"first": {"small": 1}, "second": {"small": 2}}"#, "F6");
    twins.refuses(
        r#"{"first": {"small": 1}, "second": {"large": ""}}"#,
        "at `second`: this needs `kind` to be large, but `first` needs it to be small",
    );

    let rows = acn(
        "SEQUENCE { rows SEQUENCE (SIZE (0..2)) OF OCTET STRING (SIZE (0..3)) }",
        "[] { width INTEGER [encoding pos-int, size 6], rows [] { [size width] } }",
    );
    rows.is(r#"{"rows": ["AA", "BB"]}"#, "06 AA BB")
        .is(r#"{"rows": []}"#, "00")
        .refuses(r#"{"rows": ["AA", ""]}"#, "at `rows[1]`");
}

#[test]
fn what_could_not_be_decoded_back_is_refused() {
    let ended = acn("OCTET STRING (SIZE (0..4))", "[size null-terminated, termination-pattern '0000'H]");
    ended.is(r#""0001""#, "00 01 00 00").refuses(r#""010000""#, "occurs in the data, after 1 octets");
    // The last octet and the first of the terminator look like the terminator.
    ended.refuses(r#""0100""#, "occurs in the data");
    let list = acn("SEQUENCE (SIZE (0..3)) OF INTEGER (0..255)", "[size null-terminated, termination-pattern 'FF'H]");
    list.is("[1, 2]", "01 02 FF").refuses("[1, 255]", "starts like the terminator");
    acn("IA5String (SIZE (1))", "[encoding ASCII]")
        .refuses(r#""é""#, "IA5String has no character U+00E9")
        .rejects("E9", "no character U+00E9");
    let gated = Schema::load("features/acn").under("Gated", Rules::Acn);
    gated
        .is(r#"{"mode": 1, "extra": 255}"#, "3F E0")
        .refuses(r#"{"mode": 2, "extra": 0}"#, "must be absent")
        .refuses(r#"{"mode": 1}"#, "must be present");
}

#[test]
fn conditions_wrap_as_unsigned_c_does() {
    acn("SEQUENCE { n INTEGER (0..3), x BOOLEAN OPTIONAL }", "[] { n [], x [present-when n - 1 > 5] }")
        .is(r#"{"n": 0, "x": true}"#, "20")
        .is(r#"{"n": 1}"#, "40");
}

#[test]
fn a_nul_ends_a_string() {
    acn("IA5String (SIZE (2))", "[encoding ASCII]").rejects("41 00", "first NUL");
    assert!(
        acn("IA5String (SIZE (1..2))", "[encoding ASCII]").decoded("A0 80 00").warnings[0]
            .to_string()
            .contains("first NUL")
    );
}

#[test]
fn named_bits_keep_their_length() {
    let bits = acn("BIT STRING { a(0), b(1) } (SIZE (3..6))", "[]");
    bits.is(r#"{"value": "80", "length": 6}"#, "E0").refuses(r#"{"value": "80", "length": 1}"#, "SIZE (3..6)");
    assert_eq!(bits.encode("{ b }").unwrap(), "10");
}

#[test]
fn a_later_operand_of_a_union_needs_its_first_constrained_member() {
    let either = "SEQUENCE { a INTEGER (0..3) OPTIONAL, b BOOLEAN } (WITH COMPONENTS { b (TRUE) } | WITH COMPONENTS { a (1), b (FALSE) })";
    acn(either, "[]").is(r#"{"b": true}"#, "40").is(r#"{"a": 1, "b": false}"#, "A0").rejects("00", "PRESENT");
}

#[test]
fn containing() {
    // The length is ranged over 1..3 octets: asn1scc adds 7 bits for the alignment.
    let own = acn(
        "SEQUENCE { c OCTET STRING (CONTAINING U) } U ::= SEQUENCE { a BOOLEAN, b INTEGER (0..255) OPTIONAL }",
        "[] U [] { a [], b [align-to-next byte] }",
    );
    own.is(r#"{"c": {"containing": {"a": true, "b": 255}}}"#, "70 3F C0");
    let field = acn(
        "SEQUENCE { c BIT STRING (CONTAINING U) } U ::= INTEGER (0..7)",
        "[] { n INTEGER [encoding pos-int, size 4], c [size n] }",
    );
    field.is(r#"{"c": {"containing": 5}}"#, "3A").rejects("4A", "the length 4 is outside (0..3)");
}

#[test]
fn a_deduced_size_leaves_room_for_what_follows() {
    let rest = Schema::load("features/acn").under("Rest", Rules::Acn);
    rest.is(r#"{"words": [2748], "sum": 13}"#, "AB CD").is(r#"{"words": [], "sum": 1}"#, "10");
}

#[test]
fn what_has_no_encoding_is_refused_by_name() {
    let schema =
        Schema::new("A ::= SEQUENCE { note UTF8String } B ::= OCTET STRING (SIZE (0..3))", "B <INTEGER:n> [size n]");
    assert!(
        Planner::plan_of(&schema.0, schema.item("A"), Rules::Acn)
            .unwrap_err()
            .0
            .contains("`note` has no ACN encoding: it is a UTF8String")
    );
    let (plan, root) = Planner::plan_of(&schema.0, schema.item("B"), Rules::Acn).unwrap();
    assert!(Codec::new(&plan, &root).err().unwrap().0.contains("parameters <n>"));
}

#[test]
fn a_failed_decode_keeps_what_it_read() {
    let decoded = acn("SEQUENCE { id INTEGER (0..255), items SEQUENCE (SIZE (3)) OF INTEGER (0..200) }", "[]")
        .decoded("07 01 FF 02");
    assert_eq!(decoded.error.unwrap().to_string(), "at bit 16 (byte 2) in `items[1]`: 255 is outside (0..200)");
    assert_eq!(decoded.value.unwrap().to_string(), "{ id 7, items { 1, 255 } }");
}

#[test]
fn a_constraint_directly_on_a_set_is_checked_but_shapes_nothing() {
    let members = "{ a INTEGER (0..3) OPTIONAL }";
    let constraint = "(WITH COMPONENTS { a (2..3) PRESENT })";
    let direct = acn(&format!("SET {members} {constraint}"), "[]");
    direct.is(r#"{"a": 3}"#, "E0").rejects("00", "`a` must be present").refuses(r#"{"a": 1}"#, "outside (2..3)");
    assert_eq!(direct.size(), "1..3~");
    acn(&format!("S {constraint} S ::= SET {members}"), "[]").is(r#"{"a": 3}"#, "C0");
}
