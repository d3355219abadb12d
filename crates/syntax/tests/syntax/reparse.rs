use asnlens_syntax::{Grammar, Parse, parse};

use crate::support::*;

/// How many of the first module's nodes an edit replaced.
fn replaced(text: &str, from: &str, to: &str, grammar: Grammar) -> usize {
    let (old, edited) = (parse(text, grammar), text.replacen(from, to, 1));
    let new = old.reparse(&edited, grammar);
    assert_eq!(new, parse(&edited, grammar));
    let addresses = |parse: &Parse| -> Vec<_> {
        parse.syntax().first_child().unwrap().children().map(|it| std::ptr::from_ref(&*it.green())).collect()
    };
    addresses(&new).iter().filter(|it| !addresses(&old).contains(it)).count()
}

#[test]
fn an_edit_inside_an_item_shares_all_others() {
    assert_eq!(replaced(TYPES, "armed(0)", "armed(0), fired(1)", Grammar::Asn1), 1);
    assert_eq!(replaced(TYPES, "DEFAULT safe,", "DEFAULT safe", Grammar::Asn1scc), 1);
    assert_eq!(replaced(ENCODINGS, "size 8", "size 16", Grammar::Acn), 1);
}

#[test]
fn an_edit_that_reaches_further_is_parsed_in_full() {
    assert!(replaced(TYPES, "armed(0)", "armed(0) /*", Grammar::Asn1) > 1);
    assert!(replaced(TYPES, "armed(0) }", "armed(0) } New ::= NULL", Grammar::Asn1) > 1);
}

#[test]
fn a_parse_can_cross_threads() {
    fn is_shareable<T: Clone + Eq + Send + Sync>() {}
    is_shareable::<Parse>();
    is_shareable::<asnlens_syntax::TokenList>();
}
