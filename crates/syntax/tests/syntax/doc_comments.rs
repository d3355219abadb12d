use asnlens_syntax::{Grammar, SyntaxKind::*, doc_comment};

use crate::support::*;

fn docs(body: &str, grammar: Grammar) -> Vec<String> {
    let nodes = checked(&module(body), grammar).syntax().descendants();
    let documented = nodes.filter(|it| matches!(it.kind(), Assignment | Member | AcnEntry | AcnChild));
    documented.map(|it| doc_comment(&it).unwrap_or_default()).collect()
}

#[test]
fn lines_above_come_first() {
    let body = "-- a heading\n\n--------\n-- one\n-- two --\nA ::= NULL -- own\n/* three\n * four */\nB ::= NULL";
    assert_eq!(docs(body, Grammar::Asn1), ["one\ntwo\nown", "three\nfour"]);
}

#[test]
fn a_trailing_comment_belongs_to_its_own_line() {
    let body = "A ::= SET { -- all\n  a NULL, -- first\n  b NULL,\n  c NULL -- last\n}";
    assert_eq!(docs(body, Grammar::Asn1), ["all", "first", "", "last"]);
    assert_eq!(docs("-- all\nA [] {\n  a [] -- first\n}", Grammar::Acn), ["all", "first"]);
}

#[test]
fn a_unit_is_no_description() {
    assert_eq!(docs("A ::= REAL --{m/s}-- -- speed", Grammar::Asn1scc), ["speed"]);
}

#[test]
fn a_trailing_comment_goes_on_below_itself() {
    let body = "A ::= SET {\n  a NULL, -- one\n          -- two\n  -- about b\n  b NULL, -- own\n  c NULL -- last\n    -- line\n}";
    assert_eq!(docs(body, Grammar::Asn1), ["", "one\ntwo", "about b\nown", "last\nline"]);
}

#[test]
fn a_note_for_authors_is_no_description() {
    assert_eq!(docs("--! Generated.\n-- A flag.\nA ::= BOOLEAN", Grammar::Asn1scc), ["A flag."]);
}
