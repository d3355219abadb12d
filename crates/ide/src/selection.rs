//! Growing a selection by the syntax.

use asnlens_hir::{Db, File};
use asnlens_syntax::{TextRange, TextSize};

use crate::cursor;

/// From the token outwards, each holding the one before.
pub fn selection_ranges(db: &dyn Db, file: File, offset: TextSize) -> Vec<TextRange> {
    let root = cursor::root(db, file);
    let (after, before) = (cursor::token_holding(&root, offset), cursor::token_before(&root, offset));
    let is_word = |token: &asnlens_syntax::SyntaxToken| token.text().ends_with(char::is_alphanumeric);
    let Some(token) = after.clone().filter(is_word).or(before.clone().filter(is_word)).or(after).or(before) else {
        return Vec::new();
    };
    let own = Some(token.text_range()).filter(|_| token.kind() != asnlens_syntax::SyntaxKind::Whitespace);
    let mut ranges: Vec<TextRange> =
        own.into_iter().chain(token.parent_ancestors().map(|it| it.text_range())).collect();
    ranges.dedup();
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    #[test]
    fn grows_from_the_word() {
        let Fixture { db, file, offset } = Fixture::new("A ::= SET { a INTEGER (0..top$0), b");
        let found: Vec<&str> =
            selection_ranges(&db, file, offset).into_iter().map(|it| &file.source(&db).text()[it]).collect();
        assert_eq!(found[..5], ["top", "0..top", "(0..top)", "INTEGER (0..top)", "a INTEGER (0..top)"]);
    }
}
