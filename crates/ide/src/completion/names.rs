//! Assignments and modules.

use asnlens_hir::{Item, ItemKind, Module, NameKind, assignment, header, item_kind, module_items, reachable_modules};
use asnlens_syntax::ast::{self, AstNode};
use rustc_hash::FxHashSet;

use super::{Completion, Context};
use crate::imports::Importer;
use crate::symbols::{starts_like, summary};

/// Each carries an edit, and the next letter narrows them.
const MAX_IMPORTS: usize = 50;

pub(super) const TYPES: &[ItemKind] = &[ItemKind::Type, ItemKind::ValueSet, ItemKind::Class];
pub(super) const VALUES: &[ItemKind] = &[ItemKind::Value, ItemKind::Object];
pub(super) const ANY: &[ItemKind] =
    &[ItemKind::Type, ItemKind::ValueSet, ItemKind::Class, ItemKind::Value, ItemKind::Object, ItemKind::ObjectSet];

impl Context<'_> {
    /// The parameters, the names that the module has, and then those that an import would bring.
    pub(super) fn names(&mut self, kinds: &[ItemKind]) {
        let (db, module) = (self.db, self.module);
        let item = crate::cursor::item_of(db, self.file, &self.previous);
        for param in item.and_then(|item| assignment(db, item)).iter().flat_map(|found| &found.params) {
            if has_case(&param.name.text, kinds) {
                self.add(&param.name.text, Some(NameKind::Parameter), "", None);
            }
        }
        self.in_scope(module, |item| is_of(db, item, kinds));
        // Without a first letter, all of a workspace's names would bury the module's own.
        self.found.is_incomplete |= self.typed.is_empty();
        if !self.typed.is_empty() {
            self.importable(kinds);
        }
    }

    fn importable(&mut self, kinds: &[ItemKind]) {
        let (db, module) = (self.db, self.module);
        let importer = || Importer::new(db, self.file, &ast::Module::cast(self.module_node.clone())?);
        let Some(importer) = (!self.found.is_incomplete).then(importer).flatten() else { return };
        let defined: FxHashSet<_> = module_items(db, module).iter().map(|item| item.name(db)).collect();
        let own = header(db, module);
        let sources = reachable_modules(db, self.file).iter().filter(|&&source| source != module);
        let all = sources.flat_map(|&source| module_items(db, source)).map(|&item| (item.name(db), item));
        let mut fitting: Vec<_> = all.filter(|(name, _)| self.fits(name)).collect();
        fitting.sort_by_key(|(name, _)| !starts_like(self.typed, name));
        let mut offered = fitting.into_iter().filter(|&(name, item)| {
            let is_imported = own.imports_of(name).next().is_some() && module.resolve(db, name).is_some();
            let is_new = !is_imported && !defined.contains(name);
            is_new && is_of(db, item, kinds) && header(db, item.module(db)).is_exported(name)
        });
        for (name, item) in offered.by_ref().take(MAX_IMPORTS) {
            let source = item.module(db).name(db);
            let completion = self.assignment(item, format!("import from {source}"));
            self.found.items.push(Completion { import: Some(importer.add(name, source)), ..completion });
        }
        self.found.is_incomplete |= offered.next().is_some();
    }

    /// What the module defines or imports.
    pub(super) fn in_scope(&mut self, module: Module, is_wanted: impl Fn(Item) -> bool) {
        self.defined_in(module, &is_wanted);
        for symbol in header(self.db, module).imports.iter().flat_map(|import| &import.symbols) {
            if self.fits(&symbol.text)
                && !self.is_full()
                && let Some(item) = module.resolve(self.db, &symbol.text).filter(|&item| is_wanted(item))
            {
                self.found.items.push(self.assignment(item, summary(self.db, item)));
            }
        }
    }

    pub(super) fn defined_in(&mut self, module: Module, is_wanted: impl Fn(Item) -> bool) {
        for &item in module_items(self.db, module) {
            if self.found.is_incomplete && self.is_full() {
                return;
            }
            if self.fits(item.name(self.db)) && !self.is_full() && item.nth(self.db) == 0 && is_wanted(item) {
                self.found.items.push(self.assignment(item, summary(self.db, item)));
            }
        }
    }

    fn assignment(&self, item: Item, detail: String) -> Completion {
        let (db, name) = (self.db, item.name(self.db));
        let is_listing = || {
            let mut holders = self.previous.parent_ancestors();
            holders.any(|it| ast::Imports::can_cast(it.kind()) || ast::Exports::can_cast(it.kind()))
        };
        let takes_arguments = assignment(db, item).is_some_and(|found| !found.params.is_empty()) && !is_listing();
        let snippet = takes_arguments.then(|| format!("{name} {{ $0 }}"));
        Completion { label: name.to_string(), kind: Some(NameKind::of(db, item)), detail, snippet, import: None }
    }

    pub(super) fn modules(&mut self) {
        for &module in reachable_modules(self.db, self.file) {
            if module != self.module {
                self.add(module.name(self.db), Some(NameKind::Module), "", None);
            }
        }
    }
}

fn has_case(name: &str, kinds: &[ItemKind]) -> bool {
    kinds.iter().any(|kind| VALUES.contains(kind) == name.starts_with(char::is_lowercase))
}

/// The case is tested first, since it needs no query.
pub(super) fn is_of(db: &dyn asnlens_hir::Db, item: Item, kinds: &[ItemKind]) -> bool {
    has_case(item.name(db), kinds) && item_kind(db, item).is_some_and(|kind| kinds.contains(&kind))
}
