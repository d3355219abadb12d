use asnlens_syntax::{Entry, TokenList, parse_prefix};
use proptest::{
    prelude::*,
    sample::{Index, select},
    test_runner::{Config, RngSeed},
};

use crate::support::*;

const PIECES: &str = "A B-1 AA a b_c &a &B 1 2.5 '01'B ' \" \"s\" -- --{ }-- /* */ ::= := { } ( ) [ ] , ; : . .. ... @ | ^ \
    ! < > = == - + # é \x1A DEFINITIONS BEGIN END IMPORTS EXPORTS FROM SEQUENCE CHOICE ENUMERATED INTEGER NULL OF SIZE WITH \
    COMPONENTS CLASS SYNTAX DEFAULT OPTIONAL CONTAINING ALL EXCEPT MIN MACRO ANY DATE ENCODING-CONTROL CONSTANT size \
    encoding present-when and";

/// Tokens of both languages in any order, which reach far more of the parser than random characters do.
fn soup(most: usize) -> impl Strategy<Value = String> {
    let piece = (select(PIECES.split(' ').collect::<Vec<_>>()), select(&[" ", " ", " ", "", "\n", "\n  "][..]));
    prop::collection::vec(piece, 0..most).prop_map(|pieces| pieces.into_iter().flat_map(<[_; 2]>::from).collect())
}

fn config() -> Config {
    Config { rng_seed: RngSeed::Fixed(680), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(Config { cases: config().cases * 4, ..config() })]

    #[test]
    fn any_text_prints_back(text in prop_oneof![any::<String>(), "[\\x00-\\x7F]*", soup(60)]) {
        for grammar in GRAMMARS {
            checked(&text, grammar);
            checked(&module(&text), grammar);
        }
    }

    #[test]
    fn formatting_is_idempotent_and_keeps_every_token(
        (sample, grammar) in select(&SAMPLES[..]),
        edits in prop::collection::vec((any::<Index>(), prop_oneof![soup(3), "( |\n|\n\n|--c\n|/\\*c\\*/){1,3}"]), 0..6),
        text in soup(40),
    ) {
        crate::format::formatted(&module(&text), grammar);
        let mut text = sample.to_owned();
        for (place, inserted) in edits {
            let spaces: Vec<usize> = text.match_indices(' ').map(|(at, _)| at).collect();
            text.insert_str(*place.get(&spaces), &inserted);
        }
        crate::format::formatted(&text, grammar);
    }

    #[test]
    fn a_fragment_holds_what_it_consumed(text in soup(20), start in 0..3_usize) {
        let tokens = TokenList::lex(&text).0;
        for entry in [Entry::Type, Entry::Value, Entry::Arg, Entry::ValueList, Entry::Set] {
            let fragment = parse_prefix(&tokens, start, entry);
            prop_assert!(fragment.node.is_some() || !fragment.errors.is_empty());
            if let Some(node) = fragment.node {
                let consumed: String = (start..start + fragment.consumed).map(|i| tokens.text(i)).collect();
                prop_assert_eq!(node.to_string(), consumed);
            }
        }
    }

    #[test]
    fn a_reparse_equals_a_fresh_parse(
        (sample, grammar) in select(&SAMPLES[..]),
        place in any::<Index>(),
        edits in prop::collection::vec((0..60_usize, 0..6_usize, soup(3)), 1..5),
    ) {
        let mut text = sample.to_owned();
        let mut parse = checked(&text, grammar);
        for (distance, removed, inserted) in edits {
            let start = text.floor_char_boundary(place.index(sample.len()) + distance);
            let mut edited = text.clone();
            edited.replace_range(start..text.floor_char_boundary(start + removed), &inserted);
            let next = parse.reparse(&edited, grammar);
            prop_assert!(next == checked(&edited, grammar), "from\n{}\nto\n{}", text, edited);
            prop_assert!(next.reparse(&text, grammar) == parse, "from\n{}\nto\n{}", edited, text);
            (text, parse) = (edited, next);
        }
    }
}
