use asnlens_syntax::{Grammar, SyntaxKind::*, TokenList};
use insta::assert_snapshot;

use crate::support::*;

fn code(text: &str, grammar: Grammar) -> String {
    let tokens = TokenList::of(&checked(text, grammar).syntax());
    (0..tokens.len()).map(|i| tokens.text(i)).collect::<Vec<_>>().join(" ")
}

#[test]
fn comments_depend_on_the_grammar() {
    let cases = [
        ("a -- b -- c\nd", ["a c d", "a d", "a d"]),
        ("a--b\nc", ["a c", "a c", "a c"]),
        ("a -----\nb", ["a b", "a b", "a b"]),
        ("a /* /* */ b */ c", ["a c", "a b * / c", "a b * / c"]),
        ("a --{km/h}-- b\nc", ["a b c", "a b c", "a c"]),
        ("a --{km\nh}-- b", ["a h }", "a b", "a h }"]),
        ("a --{\nb -- c", ["a b", "a b", "a b"]),
    ];
    for (text, expected) in cases {
        assert_eq!(GRAMMARS.map(|grammar| code(text, grammar)), expected, "{text}");
    }
}

#[test]
fn numbers_and_dots() {
    let (tokens, ranges, errors) = TokenList::lex("1..2 1.5 1e-3 2. 3e &a-b");
    let kinds: Vec<_> = (0..tokens.len()).map(|i| tokens.kind(i)).collect();
    assert_eq!(kinds, [Number, DotDot, Number, Real, Real, Real, Number, Lower, Field]);
    assert_eq!((ranges.len(), errors.len()), (kinds.len(), 0));
}

#[test]
fn marks_left_by_editors_are_whitespace() {
    assert_eq!(errors("\u{FEFF}M\u{A0}DEFINITIONS\x0C::= BEGIN END\r\n\x1A", Grammar::Asn1), "");
}

#[test]
fn lexical_mistakes() {
    let text = module(
        "A ::= # NULL\nB ::= NULL \u{200B}\nC ::= ENUMERATED { a, … }\nGröße ::= NULL\nd D ::= '012'B\ne E ::= 'text'\nf F ::= 007",
    );
    assert_snapshot!(errors(&text, Grammar::Asn1));
}

#[test]
fn what_only_asn1scc_accepts_is_at_most_a_warning_there() {
    for body in ["A- ::= NULL", "A ::= INTEGER {}", "a INTEGER ::= +1"] {
        assert!(errors(&module(body), Grammar::Asn1).contains("error["), "{body}");
        assert!(!errors(&module(body), Grammar::Asn1scc).contains("error["), "{body}");
    }
    assert_eq!(errors(&module("a A ::= 'ff'H"), Grammar::Asn1scc), "");
}
