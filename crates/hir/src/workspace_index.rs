//! Searches of the whole workspace. They read the files' names and never their text, so that typing leaves them alone.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::modules::{module_index, nearest, nearest_named};
use crate::roster::ItemName;
use crate::{Db, File, Item, Module, Name, file_modules, files, find_module};

/// The ASN.1 modules that define each name.
#[salsa::tracked]
fn definers(db: &dyn Db) -> FxHashMap<Name, Vec<Module>> {
    let mut index: FxHashMap<Name, Vec<Module>> = FxHashMap::default();
    for &file in files(db).iter().filter(|file| !file.is_acn(db)) {
        let of_modules = file.item_names(db).split(|name| *name == ItemName::Header).skip(1);
        for (&module, names) in file_modules(db, file).iter().zip(of_modules) {
            for name in names {
                let ItemName::Other(name) = name else { continue };
                let modules = index.entry(name.clone()).or_default();
                if modules.last() != Some(&module) {
                    modules.push(module);
                }
            }
        }
    }
    index
}

/// The nearest definitions of a name in the project, imported or not.
pub(crate) fn definitions_elsewhere(db: &dyn Db, from: Module, name: &Name) -> Vec<Item> {
    let modules = definers(db).get(name).into_iter().flatten();
    nearest(db, from.file(db), modules.map(|&module| (module.file(db), Item::new(db, module, name.clone(), 0))))
}

/// The files that have each name after a FROM.
#[salsa::tracked]
fn importing_files(db: &dyn Db) -> FxHashMap<Name, Vec<File>> {
    let mut index: FxHashMap<Name, Vec<File>> = FxHashMap::default();
    for &file in files(db) {
        for name in file.imported_names(db) {
            let files = index.entry(name.clone()).or_default();
            if files.last() != Some(&file) {
                files.push(file);
            }
        }
    }
    index
}

/// The files that import from a module under its own name.
#[salsa::tracked(returns(deref))]
pub fn importers(db: &dyn Db, module: Module) -> Vec<File> {
    let candidates = importing_files(db).get(module.name(db)).into_iter().flatten().copied();
    candidates.filter(|&file| find_module(db, file, module.name(db)).contains(&module)).collect()
}

/// The ASN.1 modules that a file can name, in the order of their files.
#[salsa::tracked(returns(deref))]
pub fn reachable_modules(db: &dyn Db, from: File) -> Vec<Module> {
    let index = module_index(db);
    let meant = index.asn1.keys().filter_map(|name| match nearest_named(db, from, name)[..] {
        [] => None,
        // Only a tie is worth a query of its own.
        [only] => Some(only),
        _ => find_module(db, from, name).try_into().ok().map(|[only]: [Module; 1]| only),
    });
    let mut modules: Vec<Module> = meant.collect();
    modules.sort_by_cached_key(|module| index.order[module]);
    modules
}

/// Whether there is an ACN file among those that have the same `asnlens.toml` as this one, or like it have none.
pub fn project_has_acn(db: &dyn Db, file: File) -> bool {
    roots_with_acn(db).contains(&file.project(db).root)
}

#[salsa::tracked]
fn roots_with_acn(db: &dyn Db) -> FxHashSet<Option<PathBuf>> {
    files(db).iter().filter(|file| file.is_acn(db)).map(|file| file.project(db).root.clone()).collect()
}
