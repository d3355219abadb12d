//! Classes and sets of [`SyntaxKind`].

use crate::SyntaxKind;

impl SyntaxKind {
    /// Whitespace, comments, and stray characters, which the lexer reports and the parser never sees.
    pub fn is_trivia(self) -> bool {
        matches!(self, Self::Whitespace | Self::Comment | Self::Stray)
    }

    pub fn is_keyword(self) -> bool {
        (Self::FIRST_KEYWORD..=Self::LAST_KEYWORD).contains(&self)
    }

    pub(crate) fn is_contextual_keyword(self) -> bool {
        (Self::FIRST_CONTEXTUAL_KEYWORD..=Self::LAST_KEYWORD).contains(&self)
    }
}

/// A set of token kinds.
#[derive(Clone, Copy)]
pub(crate) struct TokenSet([u64; 4]);

impl TokenSet {
    pub(crate) const EMPTY: Self = Self([0; 4]);

    pub(crate) const fn new(kinds: &[SyntaxKind]) -> Self {
        Self::EMPTY.with(kinds)
    }

    pub(crate) const fn with(mut self, mut kinds: &[SyntaxKind]) -> Self {
        while let [kind, rest @ ..] = kinds {
            self.0[*kind as usize / 64] |= 1 << (*kind as usize % 64);
            kinds = rest;
        }
        self
    }

    pub(crate) fn contains(self, kind: SyntaxKind) -> bool {
        self.0.get(kind as usize / 64).is_some_and(|word| word >> (kind as usize % 64) & 1 == 1)
    }
}
