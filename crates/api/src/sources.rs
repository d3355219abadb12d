//! The files that decide how a file's types are encoded.

use asnlens_hir::{
    Db, File, Module, NameKind, acn_modules_of, file_modules, files, find_module, header, links, module_items,
};
use rustc_hash::FxHashSet;

/// The given files and all that they rest on, ordered by path: what they import and, `with_acn`, their ACN and its
/// constants. Alone in a database these files mean what they mean here, and a name that is ambiguous stays so.
///
/// A file that `is_wanted` refuses is left out, with all that only it leads to.
pub fn sources(db: &dyn Db, given: &[File], with_acn: bool, is_wanted: impl Fn(File) -> bool) -> Vec<File> {
    let mut found: FxHashSet<File> = given.iter().copied().collect();
    let mut pending = given.to_vec();
    while let Some(file) = pending.pop() {
        let mut needed = named_by(db, file);
        if with_acn && !file.is_acn(db) {
            needed.extend(acn_for(db, file));
        }
        pending.extend(needed.into_iter().filter(|&other| is_wanted(other) && found.insert(other)));
    }
    files(db).iter().copied().filter(|file| found.contains(file)).collect()
}

fn named_by(db: &dyn Db, file: File) -> Vec<File> {
    let mut named = Vec::new();
    for &module in file_modules(db, file) {
        let imported = header(db, module).imports.iter().map(|import| &import.module.text);
        let encoded = file.is_acn(db).then(|| module.name(db));
        let modules = imported.chain(encoded).flat_map(|name| find_module(db, file, name));
        named.extend(modules.map(|module| module.file(db)));
        // `Module.Type` and an ACN constant need no import.
        let all_links = module_items(db, module).iter().flat_map(|&item| links(db, item));
        let uses = all_links.filter(|link| matches!(link.kind, NameKind::Assignment(_) | NameKind::Constant));
        named.extend(uses.map(|link| link.to.item.file(db)));
    }
    named
}

/// Also the ACN files that were meant for this file and fail to bind to it, so that their errors are not missed.
pub(crate) fn acn_for(db: &dyn Db, file: File) -> Vec<File> {
    let acn_files = || files(db).iter().copied().filter(|other| other.is_acn(db));
    let stem = file.path(db).with_extension("");
    let mut found: Vec<File> = acn_files().filter(|acn| acn.path(db).with_extension("") == stem).collect();
    for &module in file_modules(db, file) {
        match acn_modules_of(db, module) {
            [] => found.extend(acn_files().filter(|&acn| may_encode(db, acn, module))),
            bound => found.extend(bound.iter().map(|acn| acn.file(db))),
        }
    }
    found
}

fn may_encode(db: &dyn Db, acn: File, module: Module) -> bool {
    let name = module.name(db);
    file_modules(db, acn).iter().any(|own| own.name(db) == name) && find_module(db, acn, name).contains(&module)
}
