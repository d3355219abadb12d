use asnlens_syntax::{Entry, Grammar, TokenList, parse_prefix};

use crate::support::*;

const MANY: usize = 100_000;

#[test]
fn deep_nesting_is_one_error() {
    let cases = [
        (Grammar::Asn1, "a A ::= ", "{", "", "}"),
        (Grammar::Asn1, "a A ::= ", "{", "", ""),
        (Grammar::Asn1, "a A ::= ", "a : ", "1", ""),
        (Grammar::Asn1, "A ::= B ", "(", "1", ")"),
        (Grammar::Asn1, "A ::= ", "SET OF ", "NULL", ""),
        (Grammar::Asn1, "A ::= CLASS { &a B } WITH SYNTAX { ", "[", "", ""),
        (Grammar::Acn, "CONSTANT A ::= 1", " + 1", "", ""),
        (Grammar::Acn, "CONSTANT A ::= 1", " ^^ 1", "", ""),
        (Grammar::Acn, "A []", "{[]", "", "}"),
    ];
    for (grammar, head, open, middle, close) in cases {
        let next = if grammar == Grammar::Acn { "Next []" } else { "Next ::= NULL" };
        let parse =
            checked(&module(&format!("{head}{}{middle}{}\n{next}", open.repeat(MANY), close.repeat(MANY))), grammar);
        assert_eq!(parse.errors().iter().map(|it| it.code).collect::<Vec<_>>(), ["nesting-too-deep"], "{head}{open}");
        assert_eq!(parse.syntax().first_child().unwrap().last_child().unwrap().to_string(), next);
    }
}

#[test]
fn the_limit_counts_nodes_that_wrap_what_is_already_read() {
    for depth in 1..120 {
        checked(
            &module(&format!("A ::= B {}1{}", "(".repeat(depth), " EXCEPT 1 ^ 1 | 1)".repeat(depth))),
            Grammar::Asn1,
        );
    }
}

#[test]
fn flat_lists_have_no_limit() {
    assert_eq!(errors(&module(&format!("A ::= B (0{})", " | 1".repeat(MANY))), Grammar::Asn1), "");
}

#[test]
fn a_deep_fragment_is_one_error() {
    let fragment = parse_prefix(&TokenList::lex(&"{".repeat(MANY)).0, 0, Entry::Value);
    assert!(fragment.node.is_none());
    assert_eq!(fragment.errors.len(), 1);
}
