//! Tokens without positions.

use std::{fmt, sync::Arc};

use crate::{
    Grammar, SyntaxError, SyntaxKind, SyntaxNode, TextRange, TextSize,
    lexer::{self, Token},
};

/// A run of tokens without their trivia. Two lists are equal however they were spaced or commented.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct TokenList(pub(crate) Arc<Tokens>);

#[derive(Default, PartialEq, Eq, Hash)]
pub(crate) struct Tokens {
    /// The tokens' texts, with nothing between them.
    pub(crate) text: String,
    pub(crate) tokens: Vec<Token>,
}

impl Tokens {
    fn push(&mut self, kind: SyntaxKind, text: &str) {
        self.tokens.push(Token::new(kind, TextRange::at(TextSize::of(&self.text), TextSize::of(text))));
        self.text.push_str(text);
    }
}

impl TokenList {
    /// The tokens of `node` that are not trivia, in order.
    pub fn of(node: &SyntaxNode) -> TokenList {
        let mut list = Tokens::default();
        for token in node.descendants_with_tokens().filter_map(|it| it.into_token()) {
            match token.kind() {
                kind if kind.is_trivia() => {}
                // The parser finds these by their text, as it does in what the lexer gives it.
                kind if kind.is_contextual_keyword() => list.push(lexer::name_kind(token.text()), token.text()),
                kind => list.push(kind, token.text()),
            }
        }
        TokenList(Arc::new(list))
    }

    /// The tokens of ASN.1 text, the range of each, and the lexical mistakes.
    pub fn lex(text: &str) -> (TokenList, Vec<TextRange>, Vec<SyntaxError>) {
        let lexed = lexer::lex(text, Grammar::Asn1);
        let mut list = Tokens::default();
        for token in &lexed.tokens {
            list.push(token.kind, &text[token.range]);
        }
        (TokenList(Arc::new(list)), lexed.tokens.iter().map(|token| token.range).collect(), lexed.errors)
    }

    pub fn len(&self) -> usize {
        self.0.tokens.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.tokens.is_empty()
    }

    /// `Eof` past the end.
    pub fn kind(&self, index: usize) -> SyntaxKind {
        self.0.tokens.get(index).map_or(SyntaxKind::Eof, |token| token.kind)
    }

    /// Empty past the end.
    pub fn text(&self, index: usize) -> &str {
        self.0.tokens.get(index).map_or("", |token| &self.0.text[token.range])
    }

    /// The index of the token at `offset` in the tree of a [`Fragment`](crate::Fragment) that began at `start`.
    pub fn index_at(&self, start: usize, offset: TextSize) -> usize {
        let Some(first) = self.0.tokens.get(start) else { return self.len() };
        self.0.tokens.partition_point(|token| token.range.end() <= first.range.start() + offset)
    }
}

impl fmt::Debug for TokenList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries((0..self.len()).map(|index| self.text(index))).finish()
    }
}
