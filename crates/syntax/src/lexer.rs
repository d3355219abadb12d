//! Text to tokens, for all three grammars.

mod check;
pub(crate) mod pasted;
mod raw;
mod scan;

use logos::Logos;

use self::raw::Raw;
use crate::{
    Grammar, SyntaxError,
    SyntaxKind::{self, *},
    TextRange, TextSize,
    error::INVALID_NAME,
    parser::Problem,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Token {
    pub(crate) kind: SyntaxKind,
    pub(crate) range: TextRange,
    /// The column, if the token is the first on its line. Only recovery looks at layout.
    pub(crate) indent: Option<u8>,
    /// The lexer has reported something on or next to this token, which explains any surprise here.
    pub(crate) is_excused: bool,
}

impl Token {
    pub(crate) fn new(kind: SyntaxKind, range: TextRange) -> Token {
        Token { kind, range, indent: None, is_excused: false }
    }
}

#[derive(Default)]
pub(crate) struct Lexed {
    pub(crate) tokens: Vec<Token>,
    pub(crate) trivia: Vec<Token>,
    pub(crate) errors: Vec<SyntaxError>,
}

impl Lexed {
    /// The lexer's errors and the parser's, in the order of the text.
    pub(crate) fn errors_with(self, problems: Vec<Problem>) -> Vec<SyntaxError> {
        let mut errors = self.errors;
        errors.extend(problems.into_iter().map(|Problem { token, code, message, is_warning, replacement }| {
            let range = self.tokens.get(token).map(|token| token.range).unwrap_or_default();
            SyntaxError { range, code, message, is_warning, replacement }
        }));
        errors.sort_by_key(|error| error.range.start());
        errors
    }
}

pub(crate) fn lex(text: &str, grammar: Grammar) -> Lexed {
    let expected = text.len() / 10;
    let mut out =
        Lexed { tokens: Vec::with_capacity(expected), trivia: Vec::with_capacity(expected), errors: Vec::new() };
    let mut lexer = Raw::lexer_with_extras(text, grammar);
    let mut indent = Some(0);
    let mut excuse_next = false;
    while let Some(raw) = lexer.next() {
        let slice = lexer.slice();
        let range = TextRange::at(TextSize::new(lexer.span().start as u32), TextSize::of(slice));
        let kind = match raw {
            Ok(Raw::Token(Whitespace)) => {
                indent = indentation(slice).or(indent);
                out.trivia.push(Token::new(Whitespace, range));
                continue;
            }
            Ok(Raw::Token(Upper | Lower)) => word_kind(slice, grammar),
            Ok(Raw::Token(kind)) => kind,
            Err(()) => Stray,
        };
        let mut is_excused = false;
        if check::is_suspect(kind, slice)
            && let Some(error) = check::token(kind, text, range, grammar)
        {
            is_excused = !error.is_warning && error.code != INVALID_NAME;
            out.errors.push(error);
            if let Some(previous) = out.tokens.last_mut() {
                previous.is_excused |= is_excused;
            }
        }
        if kind.is_trivia() {
            excuse_next |= is_excused;
            out.trivia.push(Token::new(kind, range));
        } else {
            out.tokens.push(Token { kind, range, indent: indent.take(), is_excused: is_excused || excuse_next });
            excuse_next = is_excused;
        }
    }
    out
}

/// The width of the last line of `whitespace`, if it holds a line break.
fn indentation(whitespace: &str) -> Option<u8> {
    let mut width = 0_u8;
    for byte in whitespace.bytes().rev() {
        match byte {
            b'\n' | b'\r' => return Some(width),
            b'\t' => width = width.saturating_add(4),
            _ => width = width.saturating_add(1),
        }
    }
    None
}

pub(crate) fn name_kind(name: &str) -> SyntaxKind {
    match name.as_bytes() {
        [b'A'..=b'Z', ..] => Upper,
        [b'a'..=b'z', ..] => Lower,
        _ if name.trim_start_matches('_').starts_with(char::is_uppercase) => Upper,
        _ => Lower,
    }
}

fn word_kind(word: &str, grammar: Grammar) -> SyntaxKind {
    match (grammar, name_kind(word)) {
        (Grammar::Acn, name) => match word {
            "BEGIN" => BeginKw,
            "BOOLEAN" => BooleanKw,
            "CONSTANT" => ConstantKw,
            "DEFINITIONS" => DefinitionsKw,
            "END" => EndKw,
            "INTEGER" => IntegerKw,
            "NULL" => NullKw,
            "and" => AndKw,
            "or" => OrKw,
            _ => name,
        },
        (_, Upper) => SyntaxKind::from_reserved_word(word).unwrap_or(Upper),
        (_, name) => name,
    }
}
