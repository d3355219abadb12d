use super::*;
use crate::fixture::Fixture;

const PACKET: &str = "
-- One report.
Packet ::= SEQUENCE {
  urgent BOOLEAN,
  -- Absent at night.
  level Level (5..MAX) OPTIONAL,
  speed INTEGER (-100..100),
  body CHOICE { text IA5String (SIZE (1..3)), levels SEQUENCE (SIZE (0..2)) OF Level }
}
-- In percent.
Level ::= INTEGER (0..100)
Kind ::= ENUMERATED { text(7), levels(9) }
full Level ::= 100
//- m.acn
CONSTANT WIDTH ::= 4 * 4
Packet [] {
  urgent [], hasLevel BOOLEAN [], level [present-when hasLevel], kind Kind [],
  speed [encoding twos-complement, size WIDTH, endianness little, align-to-next byte],
  body [determinant kind] { text [encoding ASCII, size null-terminated] }
}
Kind [encoding pos-int, size 4, encode-values]";

/// Each cursor is a piece of the text with `$0` in it.
fn check(text: &str, rules: Option<Rules>, cursors: &[&str]) -> String {
    let shown = cursors.iter().map(|cursor| {
        let fixture = Fixture::new(&text.replacen(&cursor.replace("$0", ""), cursor, 1));
        let options = Options { rules, link: &|_, goal| Some(format!("{goal:?}")), cell_gap: "" };
        let hover = hover(&fixture.db, fixture.file, fixture.offset, &options);
        format!("=== {cursor}\n{}\n", hover.map_or("nothing".to_owned(), |hover| hover.markdown))
    });
    shown.collect()
}

#[test]
fn types_and_fields() {
    let cursors = ["$0Packet ::=", "level $0Level", "$0level Level", "$0speed INT", "body $0CHOICE", "{ $0text IA5"];
    insta::assert_snapshot!(check(PACKET, None, &cursors));
}

#[test]
fn in_acn() {
    let cursors =
        ["$0Kind [enc", "$0hasLevel BOOL", "determinant $0kind", "$0urgent []", "size $0WIDTH", "$0endianness"];
    insta::assert_snapshot!(check(PACKET, None, &cursors));
}

#[test]
fn under_other_rules() {
    let shown = [Rules::Uper, Rules::Der].map(|rules| check(PACKET, Some(rules), &["$0Packet ::=", "$0speed INT"]));
    insta::assert_snapshot!(shown.concat());
}

#[test]
fn values_items_and_objects() {
    let text = "root OBJECT IDENTIFIER ::= { iso(1) 2 }\nleaf OBJECT IDENTIFIER ::= { root 840 }
Level ::= INTEGER (0..100) Kind ::= ENUMERATED { low(3), high } full Level ::= 100
C ::= CLASS {\n-- The key.\n&id Level, &Type } WITH SYNTAX { ID &id TYPE &Type }
o C ::= { ID full TYPE Level } S ::= SEQUENCE { id C.&id } T { X } ::= SEQUENCE { x X }";
    let cursors = ["$0leaf", "root $0840", "$0high", "ID $0full", "TYPE $0Level", "C.$0&id", "$0T {", "S $0::="];
    insta::assert_snapshot!(check(text, None, &cursors));
}

#[test]
fn beside_mistakes_and_in_recursion() {
    let text = "A ::= SEQUENCE { b Missing, c BOOLEAN }\nList ::= SEQUENCE { next List OPTIONAL, ... }";
    insta::assert_snapshot!(check(text, None, &["$0A ::=", "$0c BOOL", "$0Missing", "$0List ::=", "$0next"]));
}

#[test]
fn a_users_text_stays_text() {
    let text = "/* <b>a</b> [b](command:c) *d* `e` http://f.g $(h)\n# i\n1. j */\nA ::= IA5String (\"```\" | \"|\")";
    insta::assert_snapshot!(check(text, None, &["$0A ::="]));
}

#[test]
fn in_parameterised_types() {
    let text = "Frame { Body } ::= SEQUENCE { id INTEGER (0..7), body Body, crc INTEGER (0..255) }
        Wrapped { Inner } ::= SEQUENCE { frame Frame { Inner } }
        Unused { X } ::= SEQUENCE { x X }
        Short ::= Frame { BOOLEAN }
        Long ::= Wrapped { INTEGER (0..4095) }";
    let cursors = ["$0Frame { Body }", "$0id INTEGER", "$0body Body", "$0crc INTEGER", "$0frame Frame", "$0x X"];
    insta::assert_snapshot!(check(text, Some(Rules::Uper), &cursors));
}
