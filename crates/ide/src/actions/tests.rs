use asnlens_syntax::TextRange;

use super::actions;
use crate::fixture::Fixture;

/// The action makes this text, and leaves no error.
#[track_caller]
fn check(text: &str, title: &str, expected: &str) {
    let mut fixture = Fixture::new(text);
    let found = actions(&fixture.db, fixture.file, TextRange::empty(fixture.offset));
    let action = found.iter().find(|it| it.title == title).unwrap_or_else(|| panic!("{found:#?}"));
    assert_eq!(fixture.changed(&action.change), expected);
    assert_eq!(fixture.errors_after(&action.change), [""; 0]);
}

#[track_caller]
fn offers_nothing(text: &str) {
    let Fixture { db, file, offset } = Fixture::new(text);
    let titles: Vec<String> = actions(&db, file, TextRange::empty(offset)).into_iter().map(|it| it.title).collect();
    assert_eq!(titles, [""; 0]);
}

#[test]
fn did_you_mean() {
    check("Header ::= NULL A ::= He$0der", "Change to `Header`", "Header ::= NULL A ::= Header");
    let Fixture { db, file, offset } = Fixture::new("Header ::= NULL\nA ::= SET {\na He$0der,\n\n\nb");
    assert_eq!(actions(&db, file, TextRange::empty(offset))[0].title, "Change to `Header`");
}

#[test]
fn imports() {
    let library = "\n//- n.asn\nN DEFINITIONS ::= BEGIN X ::= NULL Y ::= NULL Z ::= NULL END O DEFINITIONS ::= BEGIN W ::= NULL END";
    for (text, title, expected) in [
        ("A ::= X$0", "Import `X` from `N`", "IMPORTS\n    X FROM N;\nA ::= X"),
        ("IMPORTS\n  Y,\n  Z\nFROM N;\nA ::= X$0", "Import `X` from `N`", "IMPORTS\n  Y,\n  Z,\n  X\nFROM N;\nA ::= X"),
        ("IMPORTS X$0, Y FROM N;\nA ::= Y", "Remove the import of `X`", "IMPORTS Y FROM N;\nA ::= Y"),
        ("IMPORTS Y, Gone$0 FROM N;\nA ::= Y", "Remove the import of `Gone`", "IMPORTS Y FROM N;\nA ::= Y"),
        ("IMPORTS X$0 FROM N;\nA ::= NULL", "Remove the import of `X`", "A ::= NULL"),
        (
            "IMPORTS X$0, Y, -- why\nZ FROM N W FROM O;\nA ::= Y",
            "Remove all 3 unused imports",
            "IMPORTS Y -- why\n FROM N;\nA ::= Y",
        ),
    ] {
        check(&format!("{text}{library}"), title, expected);
    }
}

#[test]
fn sizes() {
    let asn1 = "N ::= INTEGER (0..300) O ::= N D ::= OCTET STRING (SIZE (0..300)) A ::= SEQUENCE { d D }\n//- m.acn\n";
    for (text, title, wrong, right) in [
        ("N [encoding pos-int, si$0ze 8]", "Change to `size 9`", "size 8", "size 9"),
        ("A [] { n INTEGER [encoding pos-int, size 8], d [size n$0] }", "Give `n` `size 9`", "size 8", "size 9"),
        (
            "D <INTEGER:c> [size c] A [] { n INTEGER [encoding pos-int, size 8], d$0 <n> [] }",
            "Give `n` `size 9`",
            "size 8",
            "size 9",
        ),
        ("N [encoding pos-int, size 12] O [encoding BCD, size$0 8]", "Change to `size 12`", "size 8", "size 12"),
        ("N [encoding pos-int, size 16] O [encoding$0 ASCII]", "Give `O` `size 32`", "ASCII", "ASCII, size 32"),
        ("D [endi$0anness big, align-to-next byte]", "Remove `endianness`", "endianness big, ", ""),
    ] {
        check(&format!("{asn1}{text}"), title, &text.replace("$0", "").replace(wrong, right));
    }
}

#[test]
fn missing_children() {
    let asn1 = "A ::= SEQUENCE { a NULL, b NULL, c NULL, d NULL, e CHOICE { x NULL, y NULL } }\n//- m.acn\n";
    check(
        &format!("{asn1}A$0 [] {{\n  b [], -- about b\n  d []\n}}"),
        "Add the 3 missing children",
        "A [] {\n  a [],\n  b [], -- about b\n  c [],\n  d [],\n  e []\n}",
    );
    check(
        &format!("{asn1}A [] {{ a [], b [], c [], d [], e$0 [] {{ x [] }} }}"),
        "Add the missing child `y`",
        "A [] { a [], b [], c [], d [], e [] { x [], y [] } }",
    );
}

#[test]
fn skeletons() {
    check(
        "A$0 ::= SEQUENCE { a CHOICE { x NULL }, b B } B ::= SET { c NULL }",
        "Write an ACN skeleton for `A` (the folder's default rules change from uPER to ACN)",
        "A [] {\n    a [] {\n        x []\n    },\n    b []\n}",
    );
    check(
        "A ::= NULL B ::= SET { c NULL } C ::= B v A ::= NULL\n//- m.acn\nM$0 DEFINITIONS ::= BEGIN A [] END",
        "Write ACN skeletons for the module `M`",
        "M DEFINITIONS ::= BEGIN A [] \n\nB [] {\n    c []\n}\n\nC []\n\nEND",
    );
    offers_nothing("A$0 ::= NULL\n//- m.acn\nA []");
}

#[test]
fn the_default_encoding() {
    check(
        "A ::= SEQUENCE { a INTEGER (0..9), b INTEGER (1..9), c BOOLEAN, d ENUMERATED { x, y, z }, e OCTET STRING (SIZE (2)), f B }
        B ::= BOOLEAN\n//- m.acn\nA$0 [] { a [align-to-next byte], b [], c [], d [], e [], f [] }",
        "Spell out the default encoding",
        "A [] { a [align-to-next byte, encoding pos-int, size 4], b [], c [true-value '1'B], d [encoding pos-int, size 2], e [size 2], f [] }",
    );
    check(
        "A ::= INTEGER (0..9) B ::= A\n//- m.acn\nA [$0]",
        "Spell out the default encoding",
        "A [encoding pos-int, size 4]",
    );
    offers_nothing("A ::= INTEGER (0..9) B ::= A C ::= B (0..1)\n//- m.acn\nA [$0]");
}

#[test]
fn a_skeleton_leaves_an_instance_its_own_order() {
    let asn1 = "G$0 {T} ::= SEQUENCE { a BOOLEAN, b T }\nI ::= G {INTEGER (0..7)}\n//- m.acn\n";
    check(&format!("{asn1}I [] {{ b [], a [] }}"), "Write an ACN skeleton for `G`", "I [] { b [], a [] }\n\nG []");
}
