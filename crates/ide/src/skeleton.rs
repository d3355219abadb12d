//! ACN that lists a type's parts and changes no bit.

use asnlens_hir::expr::{Expr, ExprKind};
use asnlens_hir::{Db, Item, ItemKind, Module, Outline, Term, acn, assignment, item_kind, module_items};

/// The module's types that have no entry.
pub(crate) fn unspecified(db: &dyn Db, module: Module) -> impl Iterator<Item = Item> {
    module_items(db, module).iter().copied().filter(move |&item| lacks_entry(db, item))
}

pub(crate) fn lacks_entry(db: &dyn Db, item: Item) -> bool {
    item.nth(db) == 0 && item_kind(db, item) == Some(ItemKind::Type) && acn::entry_of(db, item).is_none()
}

/// `brackets` gives each list of properties in turn.
pub(crate) fn entry(db: &dyn Db, ty: Item, brackets: &mut dyn FnMut() -> String) -> String {
    let mut out = format!("{} {}", ty.name(db), brackets());
    if let (Some(found), Some(body)) = (assignment(db, ty), Term::body_of(db, ty))
        && is_structure(&found.body)
    {
        children(db, &body, &found.body, 0, brackets, &mut out);
    }
    out
}

fn bare(mut ty: &Expr) -> &Expr {
    loop {
        ty = match &ty.kind {
            ExprKind::Constrained { inner, .. } => inner,
            ExprKind::Tagged(tagged) => &tagged.inner,
            _ => return ty,
        };
    }
}

/// Braces on a reference would replace those that it inherits, so only a structure written in place gets any.
fn is_structure(ty: &Expr) -> bool {
    matches!(&bare(ty).kind, ExprKind::Struct(structure) if !structure.members.is_empty())
}

fn children(db: &dyn Db, term: &Term, ty: &Expr, depth: usize, brackets: &mut dyn FnMut() -> String, out: &mut String) {
    let (Some(outline), ExprKind::Struct(structure)) = (Outline::of(db, term), &bare(ty).kind) else { return };
    let indent = "    ".repeat(depth);
    out.push_str(" {");
    for (index, part) in outline.parts.iter().enumerate() {
        *out += &format!("{}\n{indent}    {} {}", if index > 0 { "," } else { "" }, part.name, brackets());
        let written = structure.members.iter().find(|it| it.name.as_ref().is_some_and(|name| name.text == part.name));
        if let (Some(term), Some(member)) = (&part.ty, written.filter(|member| is_structure(&member.ty))) {
            children(db, term, &member.ty, depth + 1, brackets, out);
        }
    }
    *out += &format!("\n{indent}}}");
}
