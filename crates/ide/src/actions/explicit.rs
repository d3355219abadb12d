//! Spells out a default encoding as properties that give the same bits.

use asnlens_hir::acn::{self, IntegerForm, Kind, Node, Size, Unit, bits_for_range};
use asnlens_hir::{Db, File, Item, Site, Span, item_at};
use asnlens_syntax::ast::AstNode;
use asnlens_syntax::{SyntaxKind, SyntaxNode, TextSize};
use rustc_hash::FxHashSet;

use super::Offer;
use super::properties::append;
use crate::spec_type::{self, owner_of, properties_of};
use crate::{cursor, references, routine_nodes};

/// For the entry or child at the offset, and all that is written inside it.
pub(super) fn spell_out(db: &dyn Db, file: File, offset: TextSize) -> Option<Offer> {
    let root = cursor::root(db, file);
    let chosen = owner_of(&cursor::token_holding(&root, offset)?.parent()?)?;
    let entry = item_at(db, file, offset)?;
    let ty = acn::type_of(db, entry).filter(|&ty| acn::entry_of(db, ty) == Some(entry))?;
    let routine = acn::routine(db, ty);
    let mut done = FxHashSet::default();
    let edits = routine_nodes::inline(&routine.body).filter_map(|node| {
        let site = node.acn.filter(|site| site.item == entry && done.insert(*site))?;
        let owner = owner_of(&cursor::token_holding(&root, site.locate(db)?.range.start())?.parent()?)?;
        let is_inserted = owner.children().any(|it| it.kind() == SyntaxKind::AcnType);
        if is_inserted || !chosen.text_range().contains_range(owner.text_range()) {
            return None;
        }
        let properties = properties(db, file, node, &owner)?;
        let is_inherited = owner.kind() == SyntaxKind::AcnEntry && matches!(node.kind, Kind::Integer { .. });
        append(file, &owner, &properties).filter(|_| !is_inherited || !is_narrowed(db, ty))
    });
    let edits: Vec<_> = edits.collect();
    (!edits.is_empty()).then(|| ("Spell out the default encoding".to_owned(), edits.into_iter().collect()))
}

/// An offset has no property, so a range that starts above or below 0 has no explicit form.
fn properties(db: &dyn Db, file: File, node: &Node, owner: &SyntaxNode) -> Option<String> {
    let has_size = || properties_of(owner).any(|it| it.syntax().first_token().is_some_and(|key| key.text() == "size"));
    match &node.kind {
        Kind::Integer { .. } if !spec_type::outline(db, file, owner)?.is_unsigned => None,
        Kind::Integer { form: IntegerForm::Ranged { min, max }, .. }
        | Kind::Enumerated { form: IntegerForm::Ranged { min, max }, .. } => {
            (min.is_zero() && max > min).then(|| format!("encoding pos-int, size {}", bits_for_range(min, max)))
        }
        Kind::Boolean { when_true: None, when_false: None } => Some("true-value '1'B".to_owned()),
        Kind::Items {
            size: Size::Ranged { min, max },
            unit: Unit::Octet | Unit::Bit { .. } | Unit::Element(_),
            ..
        } => (min == max && !has_size()).then(|| format!("size {min}")),
        _ => None,
    }
}

/// Whether some reference constrains the type further: it would inherit the size, and so grow.
fn is_narrowed(db: &dyn Db, ty: Item) -> bool {
    let (mut seen, mut pending) = (FxHashSet::from_iter([ty]), vec![ty]);
    while let Some(ty) = pending.pop() {
        let Some(name) = Span::token(0).of(ty).locate(db) else { continue };
        for found in
            references::references(db, name.file, name.range.start()).into_iter().filter(|it| !it.is_declaration)
        {
            let at = found.location;
            let Some(token) = cursor::name_at(db, at.file, at.range.start()) else { continue };
            let holder = token.parent_ancestors().skip(2).find(|it| it.kind() != SyntaxKind::TaggedType);
            match holder.map(|it| it.kind()) {
                Some(SyntaxKind::ConstrainedType | SyntaxKind::Arg) => return true,
                Some(SyntaxKind::Assignment) => {
                    pending.extend(
                        Site::at(db, at.file, at.range.start()).map(|it| it.item).filter(|&alias| seen.insert(alias)),
                    );
                }
                _ => {}
            }
        }
    }
    false
}
