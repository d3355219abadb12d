//! The logos automaton. It knows how tokens start; `scan` finds where the long ones end, without recursion.

use logos::{Lexer, Logos};

use super::{pasted, scan};
use crate::{Grammar, SyntaxKind as K};

#[derive(Logos)]
#[logos(extras = Grammar)]
pub(super) enum Raw {
    #[regex(r"[ \t\r\n\x0B\x0C]", |lex| rest(lex, K::Whitespace, scan::whitespace))]
    #[regex(r"[A-Za-z_]", |lex| rest(lex, K::Lower, scan::name))]
    #[regex(r"&[A-Za-z]", |lex| rest(lex, K::Field, scan::name))]
    #[regex(r"[0-9]", |lex| classify(lex, scan::number))]
    #[token("'", |lex| as_pasted(lex).unwrap_or_else(|| classify(lex, scan::binary_string)))]
    #[token("\"", |lex| rest(lex, K::CString, scan::character_string))]
    #[token("--", |lex| comment(lex, scan::line_comment))]
    // It is reported, and then stands for `--`.
    #[token("//", |lex| rest(lex, K::Comment, |text| text.find(['\n', '\r']).unwrap_or(text.len())))]
    #[token("/*", |lex| comment(lex, scan::block_comment))]
    #[regex(r"[^\x00-\x7F]", non_ascii)]
    #[token("\x1A", |lex| classify(lex, scan::end_of_file_mark))]
    #[regex(r"[\x00-\x08\x0E-\x19\x1B-\x1F\x7F#$&?\\`~]", stray)]
    // The misspellings are reported, and then stand for the real thing.
    #[regex("::=|:=|::", |_| K::Assign)]
    #[token("{", |_| K::LBrace)]
    #[token("}", |_| K::RBrace)]
    #[token("(", |_| K::LParen)]
    #[token(")", |_| K::RParen)]
    #[token("[", |_| K::LBracket)]
    #[token("]", |_| K::RBracket)]
    #[token(",", |_| K::Comma)]
    #[token(";", |_| K::Semicolon)]
    #[token(":", |_| K::Colon)]
    #[token(".", |_| K::Dot)]
    #[token("..", |_| K::DotDot)]
    #[token("...", |_| K::Ellipsis)]
    #[token("@", |_| K::At)]
    #[token("|", |_| K::Pipe)]
    #[token("!", |_| K::Bang)]
    #[token("^", |_| K::Caret)]
    #[token("^^", |_| K::CaretCaret)]
    #[token("<", |_| K::Lt)]
    #[token("<=", |_| K::LtEq)]
    #[token(">", |_| K::Gt)]
    #[token(">=", |_| K::GtEq)]
    #[token("=", |_| K::Eq)]
    #[token("==", |_| K::EqEq)]
    #[token("!=", |_| K::BangEq)]
    #[token("+", |_| K::Plus)]
    #[token("-", |_| K::Minus)]
    #[token("*", |_| K::Star)]
    #[token("/", |_| K::Slash)]
    #[token("%", |_| K::Percent)]
    Token(K),
}

fn rest(lex: &mut Lexer<Raw>, kind: K, scan: impl Fn(&str) -> usize) -> K {
    lex.bump(scan(lex.remainder()));
    kind
}

fn classify(lex: &mut Lexer<Raw>, scan: impl Fn(&str) -> (K, usize)) -> K {
    let (kind, len) = scan(lex.remainder());
    lex.bump(len);
    kind
}

fn comment(lex: &mut Lexer<Raw>, scan: impl Fn(&str, Grammar) -> usize) -> K {
    let grammar = lex.extras;
    rest(lex, K::Comment, |text| scan(text, grammar))
}

fn non_ascii(lex: &mut Lexer<Raw>) -> K {
    if lex.slice().starts_with(scan::is_whitespace) {
        rest(lex, K::Whitespace, scan::whitespace)
    } else if lex.slice().starts_with(char::is_alphabetic) {
        rest(lex, K::Lower, scan::name)
    } else {
        stray(lex)
    }
}

fn stray(lex: &mut Lexer<Raw>) -> K {
    as_pasted(lex).unwrap_or_else(|| rest(lex, K::Stray, scan::stray))
}

fn as_pasted(lex: &mut Lexer<Raw>) -> Option<K> {
    let found = pasted::read(lex.source(), lex.span().start, lex.extras)?;
    lex.bump(found.token_len - lex.slice().len());
    Some(K::Stray)
}
