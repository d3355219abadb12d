use asnlens_codec_engine::Rules::{Ber, Der};

use crate::support::ty;

/// BER reads the bytes as the value, and DER says what is wrong with them.
#[track_caller]
fn only_ber(asn1: &str, bytes: &str, value: &str, complaint: &str) {
    assert_eq!(ty(Ber, asn1).decode(bytes), value);
    ty(Der, asn1).rejects(bytes, complaint);
}

#[test]
fn der_names_what_is_not_canonical() {
    only_ber("SEQUENCE OF NULL", "30 80 05 00 00 00", "[null]", "a length is definite");
    only_ber("NULL", "05 81 00", "null", "fewest octets");
    only_ber("BOOLEAN", "01 01 01", "true", "neither TRUE");
    only_ber("OCTET STRING", "24 80 04 01 AA 24 03 04 01 BB 00 00", r#""AABB""#, "segments");
    only_ber("BIT STRING", "23 08 03 02 00 AA 03 02 04 F0", r#"{"value": "AAF0", "length": 12}"#, "segments");
    only_ber("BIT STRING", "03 02 04 FF", r#"{"value": "F0", "length": 4}"#, "unused bits");
    only_ber("BIT STRING { a(0) }", "03 02 06 80", r#"{"value": "80", "length": 2}"#, "trailing zeros");
    only_ber("SEQUENCE { a INTEGER DEFAULT 1 }", "30 03 80 01 01", r#"{"a": 1}"#, "equals its DEFAULT");
    only_ber("SET { a NULL, b NULL }", "31 04 81 00 80 00", r#"{"a": null, "b": null}"#, "order of their tags");
    only_ber("SET OF INTEGER", "31 06 02 01 02 02 01 01", "[2, 1]", "order of their encodings");
    only_ber("REAL", "09 03 80 00 02", "2.0", "odd mantissa");
    only_ber("UTCTime", "17 0B 32 36 30 31 30 31 30 30 30 30 5A", r#""2601010000Z""#, "a time has seconds");
}

#[test]
fn der_sorts() {
    assert_eq!(ty(Der, "SET OF INTEGER").encode("[256, 2, 1]").unwrap(), "310A02010102010202020100");
    let set = ty(Der, "SET { a [5] NULL, either CHOICE { low [1] NULL, high [9] NULL } }");
    set.is(r#"{"a": null, "either": {"low": null}}"#, "31 04 81 00 85 00")
        .is(r#"{"a": null, "either": {"high": null}}"#, "31 04 85 00 89 00");
}

#[test]
fn what_no_rules_allow() {
    ty(Ber, "INTEGER")
        .rejects("02 02 00 01", "fewest octets")
        .rejects("04 01 00", "must be [UNIVERSAL 2], and is [UNIVERSAL 4]")
        .rejects("02 84 FF FF FF FF 01", "ends too early");
    ty(Ber, "SEQUENCE { a NULL }")
        .rejects("30 04 80 00 81 00", "no member with the tag [1]")
        .rejects("30 80 80 00", "ends too early");
}

#[test]
fn named_bits_are_trimmed_and_then_restored() {
    ty(Der, "BIT STRING { a(0), b(1) } (SIZE (8))").is(r#""40""#, "03 02 06 40");
}

#[test]
fn the_types_that_the_standard_defines() {
    ty(Der, "DATE").is(r#""2026-12-21""#, "1F 1F 08 32 30 32 36 31 32 32 31");
    ty(Der, "EXTERNAL").is(r#"{"encoding": {"octet-aligned": "AB"}}"#, "28 03 81 01 AB");
    ty(Der, "EMBEDDED PDV")
        .is(r#"{"identification": {"fixed": null}, "data-value": "AB"}"#, "2B 07 A0 02 85 00 82 01 AB");
    ty(Der, "INSTANCE OF TYPE-IDENTIFIER").is(r#"{"type-id": "1.2", "value": "0500"}"#, "28 07 06 01 2A A0 02 05 00");
    ty(Der, "ANY").is(r#""0500""#, "05 00").refuses(r#""050000""#, "must be one encoding");
}

#[test]
fn encoded_by_changes_the_rules_inside() {
    ty(Der, "OCTET STRING (CONTAINING INTEGER (0..7) ENCODED BY { 2 1 3 0 1 })").is(r#"{"containing": 5}"#, "04 01 A0");
}
