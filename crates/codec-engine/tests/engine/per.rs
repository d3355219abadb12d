use asnlens_codec_engine::Rules::{Aper, Uper};

use crate::support::ty;

#[test]
fn tags_order_alternatives_and_the_members_of_a_set() {
    ty(Uper, "CHOICE { c [2] NULL, a [0] NULL, b [1] NULL }").is(r#"{"c": null}"#, "80").is(r#"{"a": null}"#, "00");
    // The presence bits are those of `a` and then `b`.
    ty(Uper, "SET { b [1] BOOLEAN OPTIONAL, a [0] INTEGER (0..3) OPTIONAL }")
        .is(r#"{"b": true}"#, "60")
        .is(r#"{"b": false, "a": 3}"#, "F0");
}

#[test]
fn a_default_is_not_sent() {
    let defaulted = ty(Uper, "SEQUENCE { n INTEGER (0..7) DEFAULT 5, bits BIT STRING { x(0), y(1) } DEFAULT { x } }");
    assert_eq!(defaulted.encode(r#"{"n": 5, "bits": {"value": "80", "length": 8}}"#).unwrap(), "00");
    defaulted.is(r#"{"n": 7}"#, "B8");
}

#[test]
fn named_bits_lose_trailing_zeros_down_to_the_least_size() {
    let bits = ty(Uper, "BIT STRING { a(0), b(1) } (SIZE (3..10))");
    assert_eq!(bits.encode(r#"{"value": "80", "length": 8}"#).unwrap(), "10");
    assert_eq!(bits.decode("10"), r#"{"value": "80", "length": 3}"#);
}

#[test]
fn named_bits_are_filled_past_a_gap_in_an_extensible_size() {
    // X.691 16.3: three bits are no size of the root, so a fourth is added. 0, then 4 - 2 in three bits, then 0010.
    let bits = ty(Uper, "BIT STRING { a(0), c(2) } (SIZE (2 | 4..8, ...))");
    assert_eq!(bits.encode(r#"{"value": "20", "length": 3}"#).unwrap(), "22");
}

#[test]
fn special_reals() {
    ty(Uper, "REAL")
        .is(r#""-0""#, "01 43")
        .is(r#""NaN""#, "01 42")
        .is(r#""-INF""#, "01 41")
        .is("5e-324", "04 81 FB CE 01");
}

#[test]
fn only_the_last_constraint_can_be_extensible() {
    ty(Uper, "U (0..3) U ::= INTEGER (0..7, ...)").is("3", "C0").refuses("4", "outside");
    ty(Uper, "INTEGER (0..5, ...)").is("6", "80 83 00").rejects("70", "not marked as an extension");
}

#[test]
fn fragments() {
    let octets = "AB".repeat(16384);
    let long = ty(Uper, "OCTET STRING");
    long.is(&format!("\"{octets}\""), &format!("C1{octets}00"));
    long.is(&format!("\"{}CD\"", octets.repeat(5)), &format!("C4{}C1{octets}01CD", octets.repeat(4)));
    // The content is C1, 16K octets and 00, so the open type is cut two octets before its end.
    ty(Aper, "OCTET STRING (CONTAINING OCTET STRING)")
        .is(&format!(r#"{{"containing": "{octets}"}}"#), &format!("C1C1{}02AB00", &octets[2..]));
}

#[test]
fn an_empty_encoding_is_one_octet() {
    ty(Uper, "NULL").is("null", "00");
    ty(Uper, "OCTET STRING (CONTAINING NULL)").is(r#"{"containing": null}"#, "01 00");
}

#[test]
fn alignment() {
    let after_a_bit = |member: &str| ty(Aper, &format!("SEQUENCE {{ a BOOLEAN, b {member} }}"));
    after_a_bit("INTEGER (0..254)").is(r#"{"a": true, "b": 1}"#, "80 80");
    after_a_bit("INTEGER (0..255)").is(r#"{"a": true, "b": 1}"#, "80 01");
    after_a_bit("INTEGER (0..16777215)").is(r#"{"a": true, "b": 256}"#, "A0 01 00");
    after_a_bit("OCTET STRING (SIZE (2))").is(r#"{"a": true, "b": "FFFF"}"#, "FF FF 80");
}

#[test]
fn dates_and_times() {
    // The second range, 5 years into it, month 12 and day 21.
    ty(Uper, "DATE").is(r#""2026-12-21""#, "41 6E 80").refuses(r#""2026-13-01""#, "is not a DATE");
    ty(Uper, "TIME-OF-DAY").is(r#""01:02:03""#, "08 41 80");
    ty(Uper, "DURATION").refuses(r#""P1D""#, "DURATION is not supported under `uper`");
}

#[test]
fn constraints_that_per_does_not_see_still_hold() {
    ty(Uper, r#"IA5String (PATTERN "a#2")"#).is(r#""aa""#, "02 C3 84").refuses(r#""ab""#, "PATTERN");
    ty(Uper, "INTEGER (0..7 EXCEPT 3)").rejects("60", "3 is outside");
}

#[test]
fn tables() {
    let class = "C ::= CLASS { &id INTEGER (0..3) UNIQUE, &level INTEGER (0..3), &Type } S C ::= { { &id 1, &level 2, &Type BOOLEAN } }";
    let row = ty(
        Uper,
        &format!(
            "SEQUENCE {{ id C.&id ({{S}}), inner SEQUENCE {{ level C.&level ({{S}}{{@id}}), value C.&Type ({{S}}{{@..id}}) }} }} {class}"
        ),
    );
    row.is(r#"{"id": 1, "inner": {"level": 2, "value": true}}"#, "60 18 00").rejects("A0 18 00", "2 is outside (1)");
}
