//! Tells modules apart by their object identifiers, where the name alone does not (X.680 13).
//!
//! Name lookup rests on this, so it reads identifiers from their tokens and cannot use the evaluator.

use asnlens_syntax::{SyntaxKind, TokenList};

use crate::eval::well_known_arc;
use crate::expr::ExprKind;
use crate::items::item_syntax;
use crate::module_header::Selection;
use crate::modules::{module_index, nearest, nearest_named};
use crate::{Db, File, Int, Module, Name, assignment, file_modules, header, module_items};

/// Values followed to work out one import's identifier. The X.500 series needs three.
const VALUES_FOLLOWED: u32 = 32;

/// The modules that `name` can mean in a file. An identifier breaks a tie, and finds a module of another name.
pub(crate) fn identified(db: &dyn Db, from: File, name: &Name) -> Vec<Module> {
    Search { db, steps_left: VALUES_FOLLOWED }.modules(from, name)
}

/// Whether these are one module: the same identifier, and the same text but for comments and layout.
///
/// The identifier alone is not enough, since amended standards often keep theirs.
pub(crate) fn are_copies(db: &dyn Db, modules: &[Module]) -> bool {
    let [first, others @ ..] = modules else { return false };
    let text = |module: Module| {
        let items = module_items(db, module).iter().copied();
        [module.header_item(db)].into_iter().chain(items).map(|item| item_syntax(db, item))
    };
    !others.is_empty() && module_oid(db, *first).is_some() && others.iter().all(|&other| text(other).eq(text(*first)))
}

#[salsa::tracked(returns(as_ref))]
fn module_oid(db: &dyn Db, module: Module) -> Option<Vec<Int>> {
    // A module's own identifier refers to no values.
    Search { db, steps_left: 0 }.arcs(module, header(db, module).oid.as_ref()?)
}

struct Search<'db> {
    db: &'db dyn Db,
    steps_left: u32,
}

impl Search<'_> {
    fn modules(&mut self, from: File, name: &Name) -> Vec<Module> {
        let db = self.db;
        let named = nearest_named(db, from, name);
        if named.len() == 1 {
            return named;
        }
        let import = file_modules(db, from).iter().find_map(|&user| {
            let import = header(db, user).imports.iter().find(|it| it.module.text == *name && it.oid.is_some())?;
            Some((self.arcs(user, import.oid.as_ref()?)?, import.selection))
        });
        let Some((wanted, selection)) = import else { return named };
        let fits = |module: &Module| module_oid(db, *module).is_some_and(|own| selects(selection, &wanted, own));
        let mut found: Vec<Module> = if named.is_empty() {
            let all = module_index(db).asn1.values().flatten().copied();
            nearest(db, from, all.filter(fits).map(|module| (module.file(db), module)))
        } else {
            named.iter().copied().filter(fits).collect()
        };
        let latest = found.iter().map(|&module| module_oid(db, module)).max().flatten();
        found.retain(|&module| module_oid(db, module) == latest);
        found.sort_by_key(|module| (module.file(db).path(db), module.name(db)));
        if found.is_empty() { named } else { found }
    }

    /// `{ iso(1) 3 }`, `{ parent 3 }` or `value`.
    fn arcs(&mut self, scope: Module, tokens: &TokenList) -> Option<Vec<Int>> {
        let mut arcs = Vec::new();
        for at in 0..tokens.len() {
            let text = tokens.text(at);
            match tokens.kind(at) {
                SyntaxKind::LBrace | SyntaxKind::RBrace | SyntaxKind::LParen | SyntaxKind::RParen => {}
                SyntaxKind::Number if text.len() <= crate::limits::INTEGER_DIGITS => arcs.push(text.parse().ok()?),
                SyntaxKind::Lower if tokens.kind(at + 1) == SyntaxKind::LParen => {}
                SyntaxKind::Lower => match well_known_arc(&arcs, text) {
                    Some(arc) => arcs.push(arc.into()),
                    None if arcs.is_empty() => arcs = self.value(scope, &text.into())?,
                    None => return None,
                },
                _ => return None,
            }
        }
        Some(arcs).filter(|arcs| !arcs.is_empty())
    }

    fn value(&mut self, scope: Module, name: &Name) -> Option<Vec<Int>> {
        let db = self.db;
        self.steps_left = self.steps_left.checked_sub(1)?;
        let Some(item) = scope.item(db, name) else {
            let import = header(db, scope).imports_of(name).next()?;
            let sources = self.modules(scope.file(db), &import.module.text);
            let source = sources.first().filter(|_| sources.len() == 1 || are_copies(db, &sources))?;
            return self.value(*source, name);
        };
        let body = &assignment(db, item)?.body;
        match &body.kind {
            ExprKind::Braces(tokens) => self.arcs(scope, tokens),
            _ => self.value(scope, &body.as_name()?.text),
        }
    }
}

fn selects(selection: Selection, wanted: &[Int], own: &[Int]) -> bool {
    match (selection, wanted.split_last(), own.split_last()) {
        (Selection::Successors, Some((least, stem)), Some((last, own_stem))) => stem == own_stem && last >= least,
        (Selection::Descendants, ..) => own.starts_with(wanted),
        _ => own == wanted,
    }
}
