//! Rust as a row of tokens, in which nothing is hidden by a macro or an attribute.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;

use crate::program::IntTy;

/// They change nothing of what the code means.
const HARMLESS_ATTRIBUTES: [&str; 5] = ["doc", "inline", "cold", "allow", "must_use"];

pub struct Token {
    pub text: String,
    pub line: usize,
}

impl PartialEq for Token {
    fn eq(&self, other: &Token) -> bool {
        self.text == other.text
    }
}

impl Token {
    pub fn is_word(&self) -> bool {
        self.text.starts_with(|first: char| first.is_alphabetic() || first == '_') && !self.text.contains(['"', '\''])
    }
}

fn is_harmless(attribute: &syn::Meta) -> bool {
    let is_listed = |meta: &syn::Meta| HARMLESS_ATTRIBUTES.iter().any(|name| meta.path().is_ident(name));
    match attribute {
        syn::Meta::List(list) if list.path.is_ident("cfg_attr") => list
            .parse_args_with(syn::punctuated::Punctuated::<syn::Meta, syn::Token![,]>::parse_terminated)
            .is_ok_and(|parts| parts.iter().skip(1).all(is_listed)),
        other => is_listed(other),
    }
}

/// The tokens in a row, without harmless attributes. A mark that joins the next one ends in `~`.
pub fn tokens(code: &impl ToTokens) -> Vec<Token> {
    fn add(stream: TokenStream, all: &mut Vec<Token>) {
        for tree in stream {
            let line = tree.span().start().line;
            let text = match tree {
                TokenTree::Group(group) => {
                    let follows_hash = all.last().is_some_and(|last| last.text == "#");
                    if follows_hash && syn::parse2(group.stream()).is_ok_and(|meta| is_harmless(&meta)) {
                        all.pop();
                        continue;
                    }
                    let (open, close) = match group.delimiter() {
                        Delimiter::Brace => ("{", "}"),
                        Delimiter::Bracket => ("[", "]"),
                        Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
                    };
                    all.push(Token { text: open.to_owned(), line });
                    add(group.stream(), all);
                    close.to_owned()
                }
                TokenTree::Punct(mark) if mark.spacing() == Spacing::Joint => format!("{mark}~"),
                other => other.to_string(),
            };
            all.push(Token { text, line });
        }
    }
    let mut all = Vec::new();
    add(code.to_token_stream(), &mut all);
    all
}

/// The line of the first token that differs, or of the last one if some are missing.
pub fn first_difference(found: &[Token], expected: &[Token]) -> Option<usize> {
    let same = found.iter().zip(expected).take_while(|(left, right)| left == right).count();
    (found != expected).then(|| found.get(same).or(found.last()).map_or(1, |token| token.line))
}

/// What code uses that is no variable and no field, each with its line. A function goes with the type before it.
pub fn used_names(code: &[Token]) -> impl Iterator<Item = (String, usize)> {
    let text = |at: Option<usize>| at.and_then(|at| code.get(at)).map_or("", |token| token.text.as_str());
    code.iter().enumerate().filter(|(_, token)| token.is_word()).filter_map(move |(at, token)| {
        let owner = (text(at.checked_sub(2)) == ":~").then(|| text(at.checked_sub(3)));
        let is_capital = token.text.starts_with(char::is_uppercase);
        let is_item = owner.is_some() || is_capital || matches!(text(Some(at + 1)), "(" | "!" | ":~");
        let is_integer = |name: &str| name != "char" && IntTy::named(name).is_some();
        let name = match owner {
            Some(owner) if !is_integer(owner) && !is_capital => format!("{owner}::{}", token.text),
            _ => token.text.clone(),
        };
        (is_item && !is_integer(&name) || name == "char").then_some((name, token.line))
    })
}
