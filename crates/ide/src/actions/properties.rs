//! Widens a `size`, and removes a property that does nothing.

use asnlens_hir::{Db, File, FileDiagnostic, Location};
use asnlens_syntax::ast::{self, AstNode};
use asnlens_syntax::{Grammar, SyntaxKind, SyntaxNode, TextRange};

use super::Offer;
use crate::cursor;
use crate::edit::{Change, Edit};
use crate::spec_type::{owner_of, properties_of, spec_of};

/// Writes the size that the message asks for: on the field that holds a count, or where a size is inherited.
pub(super) fn widen(db: &dyn Db, file: File, found: &FileDiagnostic) -> Option<Offer> {
    let bits: u32 = found.message.strip_suffix("`.")?.rsplit_once("`size ")?.1.parse().ok()?;
    let token = |at: Location| cursor::token_holding(&cursor::root(db, at.file), at.range.start());
    let is_inserted =
        |at: &Location| at.file.grammar(db) == Grammar::Acn && token(*at).is_some_and(|it| cursor::is_declaration(&it));
    let field = found.related.iter().map(|(at, _)| *at).find(is_inserted);
    let at = field.unwrap_or(Location { file, range: found.range });
    let owner = owner_of(&token(at)?.parent()?)?;
    let size = format!("size {bits}");
    let edit = match properties_of(&owner).find(|it| it.key().is_some_and(|key| key.text() == "size")) {
        Some(old) => Edit { file: at.file, range: old.syntax().text_range(), text: size.clone() },
        // An inserted field with any property of its own would lose those of its type.
        None if field.is_some() => return None,
        None => append(at.file, &owner, &size)?,
    };
    Some((format!("Give `{}` `{size}`", owner.first_token()?.text()), Change::from_iter([edit])))
}

pub(super) fn append(file: File, owner: &SyntaxNode, properties: &str) -> Option<Edit> {
    let (offset, text) = match properties_of(owner).last() {
        Some(last) => (last.syntax().text_range().end(), format!(", {properties}")),
        None => (spec_of(owner)?.acn_property_list()?.l_bracket_token()?.text_range().end(), properties.to_owned()),
    };
    Some(Edit { file, range: TextRange::empty(offset), text })
}

pub(super) fn remove_property(db: &dyn Db, file: File, found: &FileDiagnostic) -> Option<Offer> {
    let first = cursor::token_holding(&cursor::root(db, file), found.range.start())?;
    let property = first
        .parent_ancestors()
        .find_map(ast::AcnProperty::cast)
        .filter(|it| it.syntax().text_range() == found.range)?;
    let comma = [cursor::previous(&first), cursor::next(&property.syntax().last_token()?)];
    let mut edits = vec![Edit::remove(file, found.range)];
    if let Some(comma) = comma.into_iter().flatten().find(|it| it.kind() == SyntaxKind::Comma) {
        let space = comma.next_token().filter(|it| it.kind() == SyntaxKind::Whitespace);
        edits
            .push(Edit::remove(file, space.map_or(comma.text_range(), |it| it.text_range().cover(comma.text_range()))));
    }
    Some((format!("Remove `{}`", first.text()), Change::from_iter(edits)))
}
