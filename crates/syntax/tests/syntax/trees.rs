use asnlens_syntax::{Grammar, SyntaxKind, TokenList};
use insta::assert_snapshot;

use crate::support::*;

fn tree(text: &str, grammar: Grammar) -> String {
    let parse = checked(text, grammar);
    assert_eq!(parse.errors(), []);
    outline(&parse.syntax())
}

#[test]
fn samples() {
    assert_snapshot!("modules", tree(MODULES, Grammar::Asn1));
    assert_snapshot!("types", tree(TYPES, Grammar::Asn1));
    assert_snapshot!("constraints", tree(CONSTRAINTS, Grammar::Asn1));
    assert_snapshot!("values", tree(VALUES, Grammar::Asn1));
    assert_snapshot!("objects", tree(OBJECTS, Grammar::Asn1));
    assert_snapshot!("legacy", tree(LEGACY, Grammar::Asn1));
    assert_snapshot!("encodings", tree(ENCODINGS, Grammar::Acn));
}

#[test]
fn layout_does_not_matter_to_valid_text() {
    for (text, grammar) in SAMPLES {
        let tokens = TokenList::of(&checked(text, grammar).syntax());
        for tokens_per_line in [1, 2, 3, 5, usize::MAX] {
            let gap = |i: usize| if i.is_multiple_of(tokens_per_line) { "\n" } else { " " };
            let reflowed: String = (0..tokens.len()).flat_map(|i| [gap(i), tokens.text(i)]).collect();
            assert_eq!(tree(&reflowed, grammar), tree(text, grammar));
        }
    }
}

#[test]
fn an_empty_file_has_no_module() {
    assert_eq!(tree(" -- nothing\n", Grammar::Asn1), "SourceFile()");
    assert_eq!(checked("", Grammar::Acn).syntax().kind(), SyntaxKind::AcnFile);
}
