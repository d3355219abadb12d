//! Lists the members or alternatives that braces leave out.

use asnlens_hir::expr::ExprKind;
use asnlens_hir::{Db, File};
use asnlens_syntax::TextSize;
use asnlens_syntax::ast::AstNode;

use super::Offer;
use crate::cursor;
use crate::edit::{Edit, indent_at};
use crate::spec_type::{child_name, children_of, holder_outline, owner_of};

/// Each goes after the member that it follows in the ASN.1 type.
pub(super) fn add_missing(db: &dyn Db, file: File, offset: TextSize) -> Option<Offer> {
    let owner = owner_of(&cursor::token_holding(&cursor::root(db, file), offset)?.parent()?)?;
    let outline = holder_outline(db, file, &owner).filter(|it| matches!(it.kind(), ExprKind::Struct(_)))?;
    let listed: Vec<_> = children_of(&owner).map(|child| (child_name(&child), child.syntax().text_range())).collect();
    let first = listed.first()?.1.start();
    let gap = indent_at(db, file, first).map_or(" ".to_owned(), |indent| format!("\n{indent}"));
    let (mut after, mut missing, mut edits) = (None, Vec::new(), Vec::new());
    for part in &outline.parts {
        if let Some((_, range)) = listed.iter().find(|(name, _)| *name == part.name) {
            after = Some(range.end());
            continue;
        }
        missing.push(&part.name);
        edits.push(match after.map(|end| (end, line_end_after_comma(db, file, end))) {
            Some((_, Some(line_end))) if gap.len() > 1 => {
                Edit::insert(db, file, line_end, &format!("{gap}{} [],", part.name))
            }
            Some((end, _)) => Edit::insert(db, file, end, &format!(",{gap}{} []", part.name)),
            None => Edit::insert(db, file, first, &format!("{} [],{gap}", part.name)),
        });
    }
    let title = match missing[..] {
        [] => return None,
        [only] => format!("Add the missing child `{only}`"),
        _ => format!("Add the {} missing children", missing.len()),
    };
    Some((title, edits.into_iter().collect()))
}

/// The end of the comment in `child, -- comment`, which should stay with its child.
fn line_end_after_comma(db: &dyn Db, file: File, child_end: TextSize) -> Option<TextSize> {
    let rest = &file.source(db).text()[child_end.into()..];
    let line = rest.split(['\n', '\r']).next()?;
    line.strip_prefix(',')?.trim_start().starts_with("--").then(|| child_end + TextSize::of(line))
}
