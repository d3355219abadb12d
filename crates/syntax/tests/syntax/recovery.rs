use std::fmt::Write;

use asnlens_syntax::{Grammar, SyntaxKind};
use insta::assert_snapshot;

use crate::support::*;

/// Shows the one error of each mistake, and checks that the item after it is whole.
fn messages(mistakes: &[&str], grammar: Grammar) -> String {
    let next = if grammar == Grammar::Acn { "Next [size 8]" } else { "next INTEGER ::= 1" };
    let mut out = String::new();
    for mistake in mistakes {
        let text = module(&format!("{mistake}\n{next}"));
        let parse = checked(&text, grammar);
        let errors = errors(&text, grammar);
        assert_eq!(parse.errors().len(), 1, "{mistake}\n{errors}");
        assert_eq!(parse.syntax().first_child().unwrap().last_child().unwrap().to_string(), next, "{mistake}");
        writeln!(out, "{mistake}\n=> {errors}").unwrap();
    }
    out
}

#[test]
fn asn1_mistakes() {
    let mistakes = [
        "A ::= SEQUENCE {\n  a INTEGER\n  b BOOLEAN\n}",
        "A ::= SEQUENCE {\n  a INTEGER,\n}",
        "A ::= SEQUENCE {\n  a INTEGER",
        "A ::= SEQUENCE {\n  a CHOICE {\n    x NULL,\n  b BOOLEAN\n}",
        "A ::= SEQUENCE {\n  a INTEGER (0..7,\n  b BOOLEAN\n}",
        "A ::= SEQUENCE {\n  a ::= INTEGER,\n  b BOOLEAN\n}",
        "A ::= SEQUENCE a INTEGER }",
        "A ::= SEQUENCE { a INTEGER } }",
        "A ::= SEQUENCE { a integer }",
        "A ::= SEQUENCE { a INTEGER OPTINAL }",
        "A ::= SEQUENCE { Count INTEGER }",
        "A ::= SEQUENCE { bit_count INTEGER }",
        "A ::= SEQUENCE { INTEGER }",
        "A ::= SEQUENCE (SIZE (1)) INTEGER",
        "A ::= CHOICE { a NULL OPTIONAL }",
        "A ::= CHOICE {}",
        "A ::= ENUMERATED { on off }",
        "A ::= [APPLICATON 1] NULL",
        "A ::= INTEGER (0...7)",
        "A ::= INTEGER (0..)",
        "A ::= INTEGER (0..7",
        "A ::= INTEGER;",
        "A ::=",
        "A",
        "A INTEGER",
        "A = INTEGER",
        "A := INTEGER",
        "SIZE ::= INTEGER",
        "a ::= INTEGER",
        "a ::= 5",
        "a ::= <Flag><true/></Flag>",
        "Limit INTEGER ::= 5",
        "a Point ::= { x 1, y { 2 }",
        "a Pick ::= first 5",
        "a Pick ::= first other",
        "a IA5String ::= \"open",
        "Gauge ::= UNKNOWN-MACRO\n  STATUS current\n  SYNTAX INTEGER (0..1)",
        "IMPORTS A FROM B",
        "IMPORTS A B FROM C;",
        "IMPORTS A FROM B;\n  C FROM D;",
        "IMPORTS A FROM B { 1 2\n  C FROM D;",
        "A ::= NULL\nIMPORTS B FROM C;",
    ];
    assert_snapshot!(messages(&mistakes, Grammar::Asn1));
}

#[test]
fn acn_mistakes() {
    let mistakes = [
        "A [endianess big]",
        "A [colour red]",
        "A [encoding posint, size 8]",
        "A [align-to-next nibble]",
        "A [size -8]",
        "A [size 8 encoding BCD]",
        "A [size 8,]",
        "A [size 8",
        "A [true-value '01'H]",
        "A [determinant]",
        "A",
        "A [],",
        "A { a [] }",
        "A [] {\n  a []\n  b []\n}",
        "A [] {\n  a [size 8,\n  b []\n}",
        "A [] {\n  a [],\n  b\n}",
        "A [] {\n  a []",
        "A <INTEGER count> []",
        "A [] { a [present-when k == 1 and f] }",
        "A [] { a [present-when k = 1] }",
        "A [] { a [present-when not f] }",
        "A [] { a [present-when 1 < k < 3] }",
        "CONSTANT N ::= (1 + 2",
        "N ::= 1",
    ];
    assert_snapshot!(messages(&mistakes, Grammar::Acn));
}

#[test]
fn broken_frames() {
    let texts = [
        "A ::= NULL\nB ::= NULL\n",
        "M DEFINITIONS ::= BEGIN\nA ::= NULL\n",
        "M DEFINITIONS ::= BEGIN\nA ::= NULL\nN DEFINITIONS ::= BEGIN END",
        "M DEFINITIONS ::=\nA ::= NULL\nEND",
        "M DEFINITIONS AUTOMATIC ::= BEGIN END",
        "M DEFINITION ::= BEGIN END",
        "A page heading\nM DEFINITIONS ::= BEGIN END",
        "M DEFINITIONS ::= BEGIN END\nA page footer",
        "M DEFINITIONS ::= BEGIN\nA ::= NULL /* open\nEND",
    ];
    let shown: String = texts.iter().map(|text| format!("{text:?}\n=> {}\n", errors(text, Grammar::Asn1))).collect();
    assert_snapshot!(shown);
}

#[test]
fn separate_mistakes_are_all_reported_and_members_are_kept() {
    let text = module("A ::= SEQUENCE {\n  a NULL\n  b NULL\n  c INTEGER (..1),\n  D NULL,\n  e_f NULL\n}");
    let parse = checked(&text, Grammar::Asn1);
    assert_eq!(parse.errors().len(), 5);
    let names = parse.syntax().descendants().filter(|it| it.kind() == SyntaxKind::Name).map(|it| it.to_string());
    assert_eq!(names.collect::<Vec<_>>(), ["M", "A", "a", "b", "c", "D", "e_f"]);
}

#[test]
fn nearly_every_typo_costs_at_most_one_error() {
    let (mut typos, mut noisy) = (0, 0);
    for (text, grammar) in SAMPLES {
        let tokens = checked(text, grammar).syntax().descendants_with_tokens().filter_map(|it| it.into_token());
        for token in tokens.filter(|it| !it.kind().is_trivia()) {
            let range = token.text_range();
            let (before, after) = (&text[..range.start().into()], &text[range.end().into()..]);
            let insertions = [",", "{", "}", "(", ")", "x", "X", "1"].map(|extra| format!("{extra} {}", token.text()));
            for replacement in insertions.iter().map(String::as_str).chain([""]) {
                typos += 1;
                noisy += usize::from(checked(&format!("{before} {replacement} {after}"), grammar).errors().len() > 1);
            }
        }
    }
    assert!(noisy * 100 <= typos, "{noisy} of {typos} typos cost more than one error");
}
