use asnlens_api::Rules::{self, Aper, Ber, Der, Oer, Uper};
use asnlens_describe::compatibility::Side;

use crate::{edited, verdicts};

const ALL: &[Rules] = &[Uper, Aper, Oer, Ber, Der];
const PER: &[Rules] = &[Uper, Aper];

#[track_caller]
fn check(all_rules: &[Rules], asn1: &str, from: &str, to: &str, expected: &str) {
    for &rules in all_rules {
        let changes = edited(rules, [asn1, "", ""], &[(from, to)]);
        assert_eq!(verdicts(&changes), expected, "{rules}: {changes:?}");
    }
}

#[test]
fn additions() {
    let sequence = "T ::= SEQUENCE { a BOOLEAN, ..., b INTEGER OPTIONAL }";
    check(ALL, sequence, " }", ", c BOOLEAN }", "compatible T.c member-added");
    check(
        ALL,
        sequence,
        " }",
        ", [[ c BOOLEAN, d NULL ]] }",
        "compatible T.c member-added; compatible T.d member-added",
    );
    check(ALL, sequence, "b INT", "c BOOLEAN OPTIONAL, b INT", "breaks T.c member-added");
    check(ALL, sequence, ", b INTEGER OPTIONAL", "", "breaks T.b member-removed");
    check(ALL, "T ::= SEQUENCE { a BOOLEAN }", " }", ", b INTEGER }", "breaks T.b member-added");
    check(ALL, "T ::= ENUMERATED { a, ... }", "...", "..., b", "compatible T item-added");
    check(ALL, "T ::= ENUMERATED { a, ..., b }", " b", " c, b", "breaks T item-moved");
    check(ALL, "T ::= CHOICE { a NULL, ... }", "...", "..., b BOOLEAN", "compatible T.b alternative-added");
    check(ALL, "T ::= CHOICE { a NULL, ..., b REAL }", "b REAL", "c BOOLEAN, b REAL", "breaks T.b alternative-moved");
    let brackets = "T ::= SEQUENCE { ..., [[ a INTEGER (0..255) OPTIONAL ]] }";
    check(&[Uper], brackets, " ]]", ", b BOOLEAN OPTIONAL ]]", "breaks T.b member-added");
    check(&[Ber], brackets, " ]]", ", b BOOLEAN OPTIONAL ]]", "compatible T.b member-added");
}

#[test]
fn the_same_edit_can_break_under_one_set_of_rules_alone() {
    let sequence = "T ::= SEQUENCE { a INTEGER (0..7), b BOOLEAN }";
    check(PER, sequence, "0..7", "0..8", "breaks T.a range-changed");
    check(&[Oer, Ber, Der], sequence, "0..7", "0..8", "compatible T.a range-widened");
    check(PER, sequence, " }", ", ... }", "breaks T extensibility-changed");
    check(&[Ber, Der], sequence, " }", ", ... }", "compatible T extensibility-changed");
    check(&[Ber, Der], sequence, "BOOLEAN", "BOOLEAN OPTIONAL", "compatible T.b presence-changed");
    check(PER, sequence, "BOOLEAN", "BOOLEAN OPTIONAL", "breaks T.b presence-changed");
    check(&[Ber, Der], sequence, "b BOOLEAN", "b [5] BOOLEAN", "breaks T.a tag-changed; breaks T.b tag-changed");
    check(PER, sequence, "b BOOLEAN", "b [5] BOOLEAN", "");
    check(PER, "T ::= ENUMERATED { a, b, c }", " }", ", d }", "compatible T item-added");
    check(PER, "T ::= ENUMERATED { a, b }", " }", ", c }", "breaks T item-added");
}

#[test]
fn ranges_sizes_and_alphabets() {
    check(ALL, "T ::= INTEGER (0..5)", "5", "7", "compatible T range-widened");
    check(ALL, "T ::= INTEGER (0..7)", "7", "6", "breaks T range-narrowed");
    check(ALL, "T ::= INTEGER (0..7)", "0..7", "0..2 | 4..7", "breaks T range-narrowed");
    check(PER, "T ::= INTEGER (1..7)", "1..7", "0..7", "breaks T range-changed");
    check(ALL, "T ::= INTEGER (0..7, ...)", "...", "..., 8..9", "compatible T range-widened");
    check(ALL, "T ::= OCTET STRING (SIZE (1..7))", "7", "8", "compatible T range-widened");
    check(ALL, "T ::= SEQUENCE (SIZE (1..8)) OF BOOLEAN", "8", "7", "breaks T range-narrowed");
    check(ALL, r#"T ::= IA5String (FROM ("a".."g"))"#, r#""g""#, r#""h""#, "compatible T range-widened");
    check(ALL, r#"T ::= IA5String (FROM ("a".."h"))"#, r#""h""#, r#""g""#, "breaks T range-narrowed");
    check(ALL, "T ::= REAL (0..10)", "10", "9", "breaks T constraint-changed");
    check(ALL, "T ::= REAL (0..10)", "10", "11", "compatible T constraint-changed");
    let present = "T ::= SEQUENCE { a NULL OPTIONAL }";
    check(ALL, present, " }", " } (WITH COMPONENTS { a PRESENT })", "breaks T constraint-changed");
}

#[test]
fn names_defaults_and_units() {
    let schema =
        "T ::= SEQUENCE { mode ENUMERATED { off, on } DEFAULT off, level INTEGER { low (1) } (0..7) --{mV}-- }";
    check(ALL, schema, "off", "idle", "compatible T.mode renamed");
    check(ALL, schema, "level", "voltage", "compatible T.voltage renamed");
    check(ALL, schema, "DEFAULT off", "DEFAULT on", "breaks T.mode default-changed");
    check(ALL, schema, "DEFAULT off", "OPTIONAL", "breaks T.mode default-changed");
    check(ALL, schema, "mV", "cV", "breaks T.level unit-changed");
    check(ALL, schema, "low (1)", "low (2)", "breaks T.level name-moved");
    check(ALL, schema, "T ::=", "U ::=", "compatible U renamed");
    let swapped = "T ::= SEQUENCE { a INTEGER (0..7), b INTEGER (0..7) }";
    check(ALL, swapped, "a INTEGER (0..7), b", "b INTEGER (0..7), a", "breaks T.b member-moved");
    check(ALL, "T ::= NULL U ::= BOOLEAN", " U ::= BOOLEAN", "", "breaks U type-removed");
}

#[test]
fn a_placeholder_may_be_filled_only_where_nothing_follows() {
    let tail = "T ::= SEQUENCE { a BOOLEAN, nonCriticalExtension SEQUENCE {} OPTIONAL }";
    let filled = "SEQUENCE { b INTEGER (0..255) }";
    check(ALL, tail, "SEQUENCE {}", filled, "compatible T.nonCriticalExtension spare-used");
    let listed = format!("{tail} L ::= SEQUENCE (SIZE (2)) OF T");
    check(&[Uper, Aper, Oer], &listed, "SEQUENCE {}", filled, "breaks T.nonCriticalExtension spare-used");
    let contained = format!("{tail} L ::= SEQUENCE (SIZE (2)) OF OCTET STRING (CONTAINING T)");
    check(PER, &contained, "SEQUENCE {}", filled, "compatible T.nonCriticalExtension spare-used");
    check(PER, &tail.replace("nonCriticalExtension", "more"), "SEQUENCE {}", filled, "breaks T.more.b member-added");
    let spares = "T ::= ENUMERATED { a, spare1, spare2, spare3 }";
    check(ALL, spares, "spare1, spare2, spare3", "b, spare1, spare2", "compatible T spare-used");
    check(ALL, spares, "a,", "spare4,", "breaks T item-removed");
    let bits = "T ::= SEQUENCE { spare BIT STRING (SIZE (4)), a BOOLEAN }";
    check(
        &[Uper],
        bits,
        "spare BIT STRING (SIZE (4))",
        "b BOOLEAN, spare BIT STRING (SIZE (3))",
        "compatible T.b spare-used",
    );
}

const ELEMENTS: &str = "
    IES ::= CLASS { &id INTEGER (0..255) UNIQUE, &critical BOOLEAN, &Value } WITH SYNTAX { ID &id IS &critical TYPE &Value }
    Field {IES : Set} ::= SEQUENCE { id IES.&id ({Set}), critical IES.&critical ({Set}{@id}), value IES.&Value ({Set}{@id}) }
    Request ::= SEQUENCE OF Field {{Both}}
    Answer ::= SEQUENCE OF Field {{One}}
    Both IES ::= { { ID 1 IS TRUE TYPE Level } | { ID 2 IS TRUE TYPE BOOLEAN }, ... }
    One IES ::= { { ID 1 IS FALSE TYPE Level } }
    Level ::= INTEGER (0..200)";

#[test]
fn rows_of_object_sets() {
    check(ALL, ELEMENTS, ", ... }", " | { ID 3 IS TRUE TYPE REAL }, ... }", "compatible Request[].value row-added");
    check(ALL, ELEMENTS, "Level } }", "Level } | { ID 3 IS TRUE TYPE REAL } }", "compatible Answer[].value row-added");
    check(ALL, ELEMENTS, " | { ID 2 IS TRUE TYPE BOOLEAN }", "", "breaks Request[].value row-removed");
    check(ALL, ELEMENTS, "2 IS TRUE", "2 IS FALSE", "compatible Request[].critical row-changed");
    check(ALL, ELEMENTS, "1 IS FALSE", "1 IS TRUE", "breaks Answer[].critical row-changed");
    check(PER, ELEMENTS, "TYPE BOOLEAN", "TYPE REAL", "breaks Request[].value type-changed");
}

#[test]
fn a_change_is_reported_once_with_the_messages_that_it_reaches() {
    let changes = edited(Aper, [ELEMENTS, "", ""], &[("200", "199")]);
    assert_eq!(verdicts(&changes), "breaks Level range-narrowed");
    assert_eq!(changes[0].reaches, ["M.Request", "M.Answer"]);
    check(PER, ELEMENTS, "{@id}) }", "{@id}), more BOOLEAN OPTIONAL }", "breaks Field.more member-added");
    check(ALL, "A ::= B B ::= INTEGER (0..7) C ::= SEQUENCE { a A, b B }", "7", "6", "breaks B range-narrowed");
    check(ALL, "T ::= SEQUENCE { next T OPTIONAL, a INTEGER (0..7) }", "7", "6", "breaks T.a range-narrowed");
}

#[test]
fn a_witness_has_the_bytes_and_both_readings() {
    let changes = edited(Uper, ["T ::= SEQUENCE { a INTEGER (1..8), b BOOLEAN }", "", ""], &[("1..8", "2..9")]);
    let witness = changes[0].witness.as_ref().unwrap();
    assert_eq!((witness.sender, &witness.bytes[..]), (Side::Old, &[0][..]));
    assert_eq!([&witness.readings.old, &witness.readings.new], ["{ a 1, b FALSE }", "{ a 2, b FALSE }"]);
    assert_eq!(changes[0].old_to_new, "`a` is sent as `1`, and read as `2`");
    assert_eq!(changes[0].new_to_old, "`a` is sent as `9`, and read as `8`");
}

#[test]
fn what_cannot_be_decided_says_so_and_counts_as_breaking() {
    let changes = edited(Ber, [r#"T ::= IA5String (PATTERN "a+")"#, "", ""], &[("a+", "aa*")]);
    assert_eq!(verdicts(&changes), "undecided T constraint-changed");
    assert!(changes[0].breaks());
}
