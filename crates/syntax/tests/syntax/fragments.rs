use asnlens_syntax::{Entry, Grammar, TokenList, ast, ast::AstNode, parse_prefix};
use insta::assert_snapshot;

use crate::support::*;

#[test]
fn fragments() {
    let cases = [
        (Entry::Type, "Foo PRESENCE mandatory"),
        (Entry::Type, "OCTET STRING (SIZE (1)) WITH x"),
        (Entry::Type, "ANY DEFINED AS x"),
        (Entry::Value, "id-foo CRITICALITY ignore"),
        (Entry::Value, "local : 1 }"),
        (Entry::Arg, "NULL, 1"),
        (Entry::ValueList, "{ a {1}, b c : -2, d Foo{1} : 3 } rest"),
        (Entry::ValueList, "{ iso(1) Other.arc 2 }"),
        (Entry::ValueList, "{}"),
        (Entry::Set, "{ a | { ID 1 } | Others, ..., b{1} }"),
        (Entry::Set, "{ ... }"),
        (Entry::Type, "}"),
        (Entry::Value, "INTEGER"),
        (Entry::ValueList, "{ 1, }"),
        (Entry::Set, "{ a, b }"),
    ];
    let shown = cases.map(|(entry, text)| {
        let fragment = parse_prefix(&TokenList::lex(&format!("SKIPPED {text}")).0, 1, entry);
        let tree = fragment.node.as_ref().map(outline).unwrap_or_default();
        format!("{entry:?} of {text}\nconsumed {}, errors {:?}\n{tree}\n", fragment.consumed, fragment.errors)
    });
    assert_snapshot!(shown.join("\n"));
}

#[test]
fn offsets_lead_back_to_tokens() {
    let tokens = TokenList::lex("x { long-name 10 }").0;
    let node = parse_prefix(&tokens, 1, Entry::ValueList).node.unwrap();
    let literal = node.descendants().find_map(ast::Literal::cast).unwrap();
    assert_eq!(tokens.text(tokens.index_at(1, literal.syntax().text_range().start())), "10");
}

#[test]
fn lists_ignore_layout() {
    let node = &all::<ast::AnyType>(&module("A ::= ANY -- why\n DEFINED  BY b"), Grammar::Asn1)[0];
    assert_eq!(TokenList::of(node.syntax()), TokenList::lex("ANY DEFINED BY b").0);
    assert_ne!(TokenList::lex("a bc").0, TokenList::lex("ab c").0);
}
