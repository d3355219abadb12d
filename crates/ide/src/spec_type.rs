//! The ASN.1 type that a piece of ACN is about, found from the tree so that the entry may be half typed.

use asnlens_hir::expr::ExprKind;
use asnlens_hir::{Db, File, Outline, Term, acn, asn1_module_of, find_module, item_at};
use asnlens_syntax::ast::{self, AstNode};
use asnlens_syntax::{SyntaxKind, SyntaxNode};

/// The innermost entry or child that holds the node.
pub(crate) fn owner_of(node: &SyntaxNode) -> Option<SyntaxNode> {
    node.ancestors().find(|it| matches!(it.kind(), SyntaxKind::AcnEntry | SyntaxKind::AcnChild))
}

pub(crate) fn spec_of(owner: &SyntaxNode) -> Option<ast::AcnSpec> {
    owner.children().find_map(ast::AcnSpec::cast)
}

pub(crate) fn children_of(owner: &SyntaxNode) -> impl Iterator<Item = ast::AcnChild> + use<> {
    spec_of(owner).and_then(|spec| spec.acn_child_list()).into_iter().flat_map(|list| list.acn_childs())
}

pub(crate) fn properties_of(owner: &SyntaxNode) -> impl Iterator<Item = ast::AcnProperty> + use<> {
    spec_of(owner).and_then(|spec| spec.acn_property_list()).into_iter().flat_map(|list| list.acn_properties())
}

pub(crate) fn child_name(child: &ast::AcnChild) -> asnlens_hir::Name {
    child.name().map(|it| it.text()).or(child.name_ref().map(|it| it.text())).unwrap_or_default()
}

/// The type of an entry or a child. An inserted field of a built-in type has none.
pub(crate) fn outline(db: &dyn Db, file: File, owner: &SyntaxNode) -> Option<Outline> {
    let Some(child) = ast::AcnChild::cast(owner.clone()) else {
        let ty = acn::type_of(db, item_at(db, file, owner.text_range().start())?)?;
        return Outline::of(db, &Term::body_of(db, ty)?);
    };
    if let Some(ty) = child.acn_type() {
        return declared(db, file, &ty);
    }
    let holder = holder_outline(db, file, &owner_of(&owner.parent()?)?)?;
    Outline::of(db, holder.element.as_ref().or_else(|| holder.part(&child_name(&child))?.ty.as_ref())?)
}

/// The type whose parts the braces list: for CONTAINING, the contained one.
pub(crate) fn holder_outline(db: &dyn Db, file: File, owner: &SyntaxNode) -> Option<Outline> {
    let outline = outline(db, file, owner)?;
    outline.content.as_ref().and_then(|content| Outline::of(db, content)).or(Some(outline))
}

fn declared(db: &dyn Db, file: File, ty: &ast::AcnType) -> Option<Outline> {
    let module = match ty.module_prefix() {
        Some(prefix) => *find_module(db, file, &prefix.name_ref()?.text()).first()?,
        None => asn1_module_of(db, item_at(db, file, ty.syntax().text_range().start())?.module(db))?,
    };
    Outline::of(db, &Term::of_item(db, module.resolve(db, &ty.name_ref()?.text())?)?)
}

/// What an inserted field or a parameter can be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Determinant {
    Null,
    Boolean,
    Integer,
    Enumerated,
    Text,
}

impl Determinant {
    pub(crate) fn of(kind: &ExprKind) -> Option<Determinant> {
        use asnlens_hir::Charset::{Ia5, Numeric};
        Some(match kind {
            ExprKind::Null => Determinant::Null,
            ExprKind::Boolean => Determinant::Boolean,
            ExprKind::Integer(_) => Determinant::Integer,
            ExprKind::Enumerated(_) => Determinant::Enumerated,
            ExprKind::Text(Ia5 | Numeric) => Determinant::Text,
            _ => return None,
        })
    }

    pub(crate) fn declared(db: &dyn Db, file: File, ty: &ast::AcnType) -> Option<Determinant> {
        match ty.syntax().first_token()?.kind() {
            SyntaxKind::NullKw => Some(Determinant::Null),
            SyntaxKind::BooleanKw => Some(Determinant::Boolean),
            SyntaxKind::IntegerKw => Some(Determinant::Integer),
            _ => Determinant::of(declared(db, file, ty)?.kind()),
        }
    }
}
