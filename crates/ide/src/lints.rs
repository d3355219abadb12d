//! Faults in a design that is valid.

mod codes;
mod conditions;
mod defects;
mod determinants;
mod edge_values;
mod imports;
mod nulls;
mod numbers;
mod refusals;
mod terminators;
#[cfg(test)]
mod tests;
mod uses;

use asnlens_api::{Rules, Schemas};
use asnlens_hir::acn::{self, Node, Routine};
use asnlens_hir::{Db, Diagnostic, File, FileDiagnostic, Item, file_modules, module_items};
use asnlens_syntax::Grammar;

use crate::routine_nodes;

/// What these report is true of many sound designs, so they wait to be named in `asnlens.toml`.
const OFF_BY_DEFAULT: [&str; 3] = ["reserved-name", "unchecked-presence", "unselected-value"];

/// At their configured levels, in the order of the text.
#[salsa::tracked(returns(deref))]
pub fn lints(db: &dyn Db, file: File) -> Vec<FileDiagnostic> {
    let mut found = Vec::new();
    for &module in file_modules(db, file) {
        if file.grammar(db) == Grammar::Acn {
            let of_entries = module_items(db, module).iter().flat_map(|&entry| entry_lints(db, entry));
            found.extend(of_entries.filter_map(|diagnostic| FileDiagnostic::located(db, diagnostic)));
        } else {
            let of_module = imports::unused(db, module).into_iter().chain(refusals::check(db, module));
            found.extend(of_module.filter_map(|diagnostic| FileDiagnostic::located(db, &diagnostic)));
        }
    }
    let levels = &file.project(db).config.lints;
    found.retain(|it| !OFF_BY_DEFAULT.contains(&it.code) || levels.contains_key(it.code));
    found.sort_by_key(|it| it.range.start());
    found.into_iter().filter_map(|it| it.at_configured_level(db, file)).collect()
}

/// What an entry inherits is reported where that is written, so only the entry's own places count.
#[salsa::tracked(returns(deref))]
fn entry_lints(db: &dyn Db, entry: Item) -> Vec<Diagnostic> {
    let Some(ty) = acn::type_of(db, entry).filter(|&ty| acn::entry_of(db, ty) == Some(entry)) else {
        return Vec::new();
    };
    let mut lint = Lint { db, entry, routine: acn::routine(db, ty), found: Vec::new() };
    for node in routine_nodes::inline(&lint.routine.body) {
        lint.duplicate_codes(node);
        lint.terminator(node);
        lint.conditions(node);
        lint.defects(node);
        lint.empty_nulls(node);
    }
    lint.determinants();
    lint.defects_as_written();
    let mut seen = rustc_hash::FxHashSet::default();
    lint.found.retain(|it| it.site.item == entry && seen.insert((it.site, it.message.clone())));
    // What is found in a broken type may only follow from its error.
    if !lint.found.is_empty() && Schemas::in_editor(db).check_type(ty, Rules::Acn).is_err() {
        return Vec::new();
    }
    lint.found
}

struct Lint<'db> {
    db: &'db dyn Db,
    entry: Item,
    routine: &'db Routine,
    found: Vec<Diagnostic>,
}

impl Lint<'_> {
    /// Warns at the entry or child that gives the node its encoding.
    fn warn(&mut self, code: &'static str, node: &Node, message: String) {
        self.found.extend(node.acn.map(|site| Diagnostic::warning(code, site, message)));
    }
}
