use asnlens_syntax::{Grammar, SyntaxKind, format, parse};

use crate::support::*;

/// Formats, and checks what holds for every text.
pub fn formatted(text: &str, grammar: Grammar) -> String {
    let tokens = |text: &str| -> Vec<String> {
        let tokens = parse(text, grammar).syntax().descendants_with_tokens().filter_map(|it| it.into_token());
        tokens.filter(|it| it.kind() != SyntaxKind::Whitespace).map(|it| it.text().to_owned()).collect()
    };
    let once = format(&parse(text, grammar));
    assert_eq!(tokens(&once), tokens(text));
    assert_eq!(format(&parse(&once, grammar)), once, "from {text:?}");
    once
}

#[track_caller]
fn check(grammar: Grammar, before: &str, after: &str) {
    assert_eq!(formatted(&module(before), grammar), module(after));
}

#[test]
fn spaces_between_tokens() {
    for (before, after) in [
        ("A::=INTEGER{low (- 1)}( low .. 9|20 <..< 30 ,... )", "A ::= INTEGER { low(-1) } (low..9 | 20<..<30, ...)"),
        ("A::=[ APPLICATION 1 ]SEQUENCE(SIZE(1))OF M . B", "A ::= [APPLICATION 1] SEQUENCE (SIZE (1)) OF M.B"),
        (
            "A::=SEQUENCE{v C . &V( { S } { @ . id } ),...,[[2:b NULL]]}",
            "A ::= SEQUENCE { v C.&V ({S}{@.id}), ..., [[ 2: b NULL ]] }",
        ),
        ("a T::={iso (1) 2 ,b c:- 3,d{ }}", "a T ::= { iso(1) 2, b c : -3, d {} }"),
        (
            "A{INTEGER:n}::=B{{S},n}(WITH COMPONENTS{a(1)})",
            "A { INTEGER : n } ::= B { {S}, n } (WITH COMPONENTS { a (1) })",
        ),
    ] {
        check(Grammar::Asn1, before, after);
    }
    check(
        Grammar::Acn,
        "CONSTANT N::=- -1*( 2+3 )\nA< INTEGER : n >[ size 8 ]{a< n , h . m >[present-when n == 1],b[present-when! f]}",
        "CONSTANT N ::= - -1 * (2 + 3)\nA <INTEGER:n> [size 8] { a <n, h.m> [present-when n==1], b [present-when !f] }",
    );
}

#[test]
fn a_list_that_spans_lines_has_a_member_on_each() {
    check(
        Grammar::Asn1,
        "A ::= SEQUENCE\n{\n\n\tid INTEGER, longer CHOICE { a NULL,\nbb NULL } OPTIONAL\n, ...,\n[[ c NULL,\nd\nNULL ]]}\n\n\n\nB ::= NULL C ::= NULL",
        "\
A ::= SEQUENCE {
    id      INTEGER,
    longer  CHOICE {
        a   NULL,
        bb  NULL
    } OPTIONAL,
    ...,
    [[
        c  NULL,
        d
            NULL
    ]]
}

B ::= NULL
C ::= NULL",
    );
    check(
        Grammar::Acn,
        "A []\n{ a [], b [] {\nc [size 1,\nencoding BCD] } }",
        "A [] {\n    a [],\n    b [] {\n        c [size 1,\n            encoding BCD]\n    }\n}",
    );
    check(Grammar::Asn1, "IMPORTS\nA,B\nFROM N\n;", "IMPORTS\n    A, B\n        FROM N;");
}

#[test]
fn comments_stay_with_their_lines() {
    check(
        Grammar::Asn1,
        "  -- above\nA ::= SEQUENCE -- here\n{\na NULL,--one\nb BOOLEAN, -- two\n           -- and more\n-- before\nc --x-- NULL\n-- last\n}",
        "\
-- above
A ::= SEQUENCE -- here
{
    a  NULL,    --one
    b  BOOLEAN, -- two
                -- and more
    -- before
    c --x-- NULL
    -- last
}",
    );
}

#[test]
fn a_broken_region_and_a_macro_are_left_alone() {
    let kept = "  B::=SEQUENCE{a  INTEGER b\n      NULL}\nOP MACRO::=BEGIN  x   y END";
    check(Grammar::Asn1, &format!("A::=NULL\n{kept}\nC::=NULL"), &format!("A ::= NULL\n{kept}\nC ::= NULL"));
}

#[test]
fn line_ends_marks_and_form_feeds_stay() {
    assert_eq!(
        formatted("\u{FEFF}  M DEFINITIONS::=BEGIN\r\nA::=NULL -- a\n\u{C}\nB::=NULL END", Grammar::Asn1),
        "\u{FEFF}M DEFINITIONS ::= BEGIN\r\nA ::= NULL -- a\n\u{C}\nB ::= NULL\r\nEND\r\n"
    );
}

#[test]
fn indentation_in_the_source_does_not_matter() {
    for (sample, grammar) in SAMPLES.into_iter().filter(|(sample, _)| *sample != LEGACY) {
        assert_eq!(formatted(&sample.replace('\n', "\n\t "), grammar), formatted(sample, grammar));
    }
}
