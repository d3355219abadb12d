//! Valid ASN.1 that asn1scc refuses, in a module that has ACN. Types without an encoding are hir's to report.

use asnlens_hir::expr::{ConstraintKind, Expr, ExprKind};
use asnlens_hir::{
    Db, Diagnostic, Item, ItemKind, Module, Span, acn_modules_of, assignment, find_module, header, item_kind,
    module_items,
};
use rustc_hash::FxHashSet;

const C_AND_ADA_KEYWORDS: &str = "abort abs abstract accept access aliased all and array at auto begin body break case char \
    const constant continue declare default delay delta digits do double else elsif end entry enum exception exit extern \
    float for function generic goto if in int interface is limited long loop mod new not null of or others out overriding \
    package pragma private procedure protected raise range record register rem renames requeue return reverse select \
    separate short signed sizeof static struct subtype switch synchronized tagged task terminate then type typedef union \
    unsigned until use void volatile when while with xor";

pub(super) fn check(db: &dyn Db, module: Module) -> Vec<Diagnostic> {
    if acn_modules_of(db, module).is_empty() {
        return Vec::new();
    }
    let of_items = module_items(db, module).iter().flat_map(|&item| of_item(db, item)).cloned();
    of_items.chain(import_cycle(db, module)).collect()
}

fn refused(item: Item, span: Span, what: &str, way_out: &str) -> Diagnostic {
    Diagnostic::warning("asn1scc-refuses", span.of(item), format!("asn1scc refuses {what}. {way_out}"))
}

#[salsa::tracked(returns(deref))]
fn of_item(db: &dyn Db, item: Item) -> Vec<Diagnostic> {
    let Some(found) = assignment(db, item).filter(|found| !found.has_error) else { return Vec::new() };
    match item_kind(db, item) {
        Some(ItemKind::Class) => vec![refused(item, found.name.span, "classes", "Use a CHOICE.")],
        Some(ItemKind::ValueSet) => vec![refused(item, found.name.span, "value sets", "Write a constrained type.")],
        _ => {
            let mut diagnostics = Vec::new();
            visit(db, item, &found.body, &mut diagnostics);
            diagnostics
        }
    }
}

fn visit(db: &dyn Db, item: Item, ty: &Expr, found: &mut Vec<Diagnostic>) {
    match &ty.kind {
        ExprKind::Struct(structure) => {
            for member in &structure.members {
                found.extend(member.name.as_ref().and_then(|name| member_name(db, item, &name.text, name.span)));
                visit(db, item, &member.ty, found);
            }
        }
        ExprKind::Constrained { inner, constraints } => {
            for constraint in constraints {
                match constraint.kind {
                    ConstraintKind::Contents { encoded_by: Some(_), .. } => {
                        found.push(refused(
                            item,
                            constraint.span,
                            "ENCODED BY",
                            "Remove it: the content is encoded in ACN.",
                        ));
                    }
                    ConstraintKind::Contents { .. } if constraints.len() > 1 => {
                        found.push(refused(
                            item,
                            constraint.span,
                            "another constraint beside CONTAINING",
                            "Remove the other.",
                        ));
                    }
                    _ => {}
                }
            }
            visit(db, item, inner, found);
        }
        ExprKind::List { element, .. } => visit(db, item, element, found),
        ExprKind::Tagged(tagged) => visit(db, item, &tagged.inner, found),
        _ => {}
    }
}

fn member_name(db: &dyn Db, item: Item, name: &str, span: Span) -> Option<Diagnostic> {
    if matches!(name, "base" | "mantissa" | "exponent") {
        return Some(refused(item, span, &format!("`{name}` as a name"), "Rename it."));
    }
    let folded = name.to_ascii_lowercase();
    let rival = if C_AND_ADA_KEYWORDS.split(' ').any(|keyword| keyword == folded) {
        "a keyword of C or Ada"
    } else if has_type(db, item.module(db), folded) {
        "its module or one of its types"
    } else {
        return None;
    };
    let message =
        format!("`{name}` is named like {rival}, which asn1scc refuses unless it is told to prefix fields. Rename it.");
    Some(Diagnostic::warning("reserved-name", span.of(item), message))
}

/// The module's name and its types', in lower case.
#[salsa::tracked]
fn folded_names(db: &dyn Db, module: Module) -> FxHashSet<String> {
    let names = module_items(db, module).iter().map(|item| item.name(db)).chain([module.name(db)]);
    names.filter(|name| name.starts_with(char::is_uppercase)).map(|name| name.to_ascii_lowercase()).collect()
}

/// A query of its own, so that a new type disturbs only the members that are named like it.
#[salsa::tracked(returns(copy))]
fn has_type(db: &dyn Db, module: Module, folded: String) -> bool {
    folded_names(db, module).contains(&folded)
}

#[salsa::tracked(returns(clone))]
fn import_cycle(db: &dyn Db, module: Module) -> Option<Diagnostic> {
    let mut seen = FxHashSet::default();
    header(db, module).imports.iter().find_map(|import| {
        let mut pending = find_module(db, module.file(db), &import.module.text).to_vec();
        while let Some(next) = pending.pop() {
            if next == module {
                let what = format!("imports in a circle, and `{}` leads back to this module", import.module.text);
                return Some(refused(
                    module.header_item(db),
                    import.module.span,
                    &what,
                    "Move what both need into a third.",
                ));
            }
            let sources =
                header(db, next).imports.iter().flat_map(|it| find_module(db, next.file(db), &it.module.text));
            pending.extend(sources.filter(|&&source| seen.insert(source)));
        }
        None
    })
}
