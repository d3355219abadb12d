use asnlens_codec_engine::Rules::Oer;

use crate::support::ty;

#[test]
fn integers() {
    ty(Oer, "INTEGER (-1..200)").is("200", "00 C8");
    ty(Oer, "INTEGER (0..7, ...)").is("7", "01 07");
    ty(Oer, "INTEGER (0..MAX)").is("255", "01 FF");
    ty(Oer, "ENUMERATED { a(-1), b(128) }").is(r#""a""#, "81 FF").is(r#""b""#, "82 00 80");
}

#[test]
fn reals_times_and_open_types_have_a_length() {
    ty(Oer, "REAL").is("1.5", "03 80 FF 03");
    ty(Oer, "UTCTime").is(r#""2601010000Z""#, "0B 32 36 30 31 30 31 30 30 30 30 5A");
    ty(Oer, "DATE").is(r#""2026-12-21""#, "02 07 EA 0C 15");
    let table = "SEQUENCE { id C.&id ({S}), value C.&Type ({S}{@id}) } C ::= CLASS { &id INTEGER (0..3), &Type } S C ::= { { &id 1, &Type BOOLEAN } }";
    ty(Oer, table).is(r#"{"id": 1, "value": true}"#, "01 01 FF");
}

#[test]
fn a_group_is_one_addition_with_its_own_presence_bits() {
    let grouped = ty(Oer, "SEQUENCE { ..., a BOOLEAN OPTIONAL, [[ b BOOLEAN OPTIONAL, c BOOLEAN ]] }");
    grouped.is(r#"{"c": true}"#, "80 02 06 40 02 00 FF").refuses(r#"{"b": true}"#, "`c` is missing");
}

#[test]
fn an_untagged_choice_repeats_the_chosen_tag() {
    ty(Oer, "CHOICE { a [0] NULL, inner CHOICE { b [1] NULL, c [70] NULL } }")
        .is(r#"{"inner": {"c": null}}"#, "BF 46 BF 46");
}
