use std::fmt::Write;

use asnlens_syntax::{
    Grammar, MAX_NESTING, NodeOrToken, Parse, SyntaxKind, SyntaxNode, WalkEvent, ast::AstNode, parse,
};

pub const GRAMMARS: [Grammar; 3] = [Grammar::Asn1, Grammar::Asn1scc, Grammar::Acn];

pub const MODULES: &str = include_str!("samples/modules.asn");
pub const TYPES: &str = include_str!("samples/types.asn");
pub const CONSTRAINTS: &str = include_str!("samples/constraints.asn");
pub const VALUES: &str = include_str!("samples/values.asn");
pub const OBJECTS: &str = include_str!("samples/objects.asn");
pub const LEGACY: &str = include_str!("samples/legacy.asn");
pub const ENCODINGS: &str = include_str!("samples/encodings.acn");

pub const SAMPLES: [(&str, Grammar); 8] = [
    (MODULES, Grammar::Asn1),
    (TYPES, Grammar::Asn1),
    (TYPES, Grammar::Asn1scc),
    (CONSTRAINTS, Grammar::Asn1),
    (VALUES, Grammar::Asn1),
    (OBJECTS, Grammar::Asn1),
    (LEGACY, Grammar::Asn1),
    (ENCODINGS, Grammar::Acn),
];

/// `body` in a module, from line 2 on.
pub fn module(body: &str) -> String {
    format!("M DEFINITIONS ::= BEGIN\n{body}\nEND\n")
}

/// Parses, and checks what holds for every tree.
pub fn checked(text: &str, grammar: Grammar) -> Parse {
    let parse = parse(text, grammar);
    let root = parse.syntax();
    assert_eq!(root.to_string(), text);
    let mut depth = 0;
    for event in root.preorder() {
        let WalkEvent::Enter(node) = event else {
            depth -= 1;
            continue;
        };
        depth += 1;
        assert!(depth <= MAX_NESTING);
        for edge in [node.first_child_or_token(), node.last_child_or_token()] {
            assert!(node == root || edge.is_some_and(|it| !it.kind().is_trivia()), "{node:?} in {text:?}");
        }
        if matches!(node.kind(), SyntaxKind::Name | SyntaxKind::NameRef) {
            assert_eq!(node.children_with_tokens().count(), 1);
        }
    }
    for error in parse.errors() {
        assert!(text.get(std::ops::Range::from(error.range)).is_some_and(|it| !it.is_empty()), "{error:?} in {text:?}");
    }
    parse
}

/// Every `N` in `text`, which must be valid.
pub fn all<N: AstNode>(text: &str, grammar: Grammar) -> Vec<N> {
    let parse = checked(text, grammar);
    assert_eq!(parse.errors(), []);
    parse.syntax().descendants().filter_map(N::cast).collect()
}

/// One line per error: its line, its token, its code and its message.
pub fn errors(text: &str, grammar: Grammar) -> String {
    let mut out = String::new();
    for error in checked(text, grammar).errors() {
        let line = text[..error.range.start().into()].matches('\n').count() + 1;
        let level = if error.is_warning { "warning" } else { "error" };
        let token = text[error.range].escape_debug();
        writeln!(out, "{line} at {token}: {level}[{}] {}", error.code, error.message).unwrap();
    }
    out
}

/// A node as `Kind(children)` without trivia, broken over lines where it is long.
pub fn outline(node: &SyntaxNode) -> String {
    let children: Vec<String> = node
        .children_with_tokens()
        .filter(|child| !child.kind().is_trivia())
        .map(|child| match child {
            NodeOrToken::Node(node) => outline(&node),
            NodeOrToken::Token(token) if "()".contains(token.text()) => format!("'{}'", token.text()),
            NodeOrToken::Token(token) => token.text().to_owned(),
        })
        .collect();
    let line = children.join(" ");
    if line.len() <= 90 {
        format!("{:?}({line})", node.kind())
    } else {
        format!("{:?}\n  {}", node.kind(), children.join("\n").replace('\n', "\n  "))
    }
}
