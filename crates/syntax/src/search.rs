//! Finds tokens in a tree.

use crate::{SyntaxNode, SyntaxToken, TextRange, TextSize};

/// The token that holds the byte. Rowan's own search is linear in the number of assignments.
pub fn token_holding(root: &SyntaxNode, offset: TextSize) -> Option<SyntaxToken> {
    let byte = root.text_range().contains(offset).then(|| TextRange::at(offset, 1.into()))?;
    root.covering_element(byte).into_token()
}

/// The tokens of a node that are not trivia.
pub fn tokens(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.descendants_with_tokens().filter_map(|it| it.into_token()).filter(|token| !token.kind().is_trivia())
}
