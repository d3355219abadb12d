//! Which module a name means. A workspace can hold one name many times: the nearest counts.

use std::path::{Path, is_separator};

use asnlens_syntax::Grammar;
use rustc_hash::FxHashMap;

use crate::db::Workspace;
use crate::module_identity::{are_copies, identified};
use crate::{Db, File, Module, Name, file_modules};

#[derive(Default, PartialEq)]
pub(crate) struct ModuleIndex {
    pub(crate) asn1: FxHashMap<Name, Vec<Module>>,
    pub(crate) acn: FxHashMap<Name, Vec<Module>>,
    /// By path, and then as in the text.
    pub(crate) order: FxHashMap<Module, usize>,
}

#[salsa::tracked]
pub(crate) fn module_index(db: &dyn Db) -> ModuleIndex {
    let mut index = ModuleIndex::default();
    for &file in crate::files(db) {
        let by_name = if file.grammar(db) == Grammar::Acn { &mut index.acn } else { &mut index.asn1 };
        for &module in file_modules(db, file).iter().filter(|module| !module.name(db).is_empty()) {
            by_name.entry(module.name(db).clone()).or_default().push(module);
            index.order.insert(module, index.order.len());
        }
    }
    index
}

pub(crate) fn prelude(db: &dyn Db) -> Module {
    file_modules(db, Workspace::get(db).prelude(db))[0]
}

/// Whether the project of `from` includes `file`.
pub(crate) fn is_visible(db: &dyn Db, from: File, file: File) -> bool {
    let project = from.project(db);
    project.root.is_none()
        || project.root == file.project(db).root
        || project.search_paths.iter().any(|folder| file.path(db).starts_with(folder))
}

/// 0 in one file, 1 for the same stem in one folder, 2 in one folder, and one more for each step through folders.
pub fn distance(from: &Path, to: &Path, stem_counts: impl FnOnce() -> bool) -> usize {
    // Paths are free of `.` and `..`, so their bytes will do, and those are far quicker than their components.
    let (here, there) = (from.as_os_str().as_encoded_bytes(), to.as_os_str().as_encoded_bytes());
    if here == there {
        return 0;
    }
    let shared = here.iter().zip(there).take_while(|(a, b)| a == b).count();
    let steps = here[shared..].iter().chain(&there[shared..]).filter(|&&byte| is_separator(byte.into())).count();
    if steps == 0 && stem_counts() && from.file_stem() == to.file_stem() { 1 } else { 2 + steps }
}

/// The candidates nearest to `from`: more than one is a tie.
pub(crate) fn nearest<T>(db: &dyn Db, from: File, candidates: impl IntoIterator<Item = (File, T)>) -> Vec<T> {
    let mut best = usize::MAX;
    let mut found = Vec::new();
    let (path, sees_all) = (from.path(db), from.project(db).root.is_none());
    for (file, candidate) in candidates.into_iter().filter(|(file, _)| sees_all || is_visible(db, from, *file)) {
        let distance = distance(path, file.path(db), || from.is_acn(db) != file.is_acn(db));
        if distance < best {
            best = distance;
            found.clear();
        }
        if distance == best {
            found.push(candidate);
        }
    }
    found
}

pub(crate) fn nearest_named(db: &dyn Db, from: File, name: &Name) -> Vec<Module> {
    let candidates = module_index(db).asn1.get(name).into_iter().flatten();
    // A module repeated in one file is reported there, and is no tie.
    nearest(db, from, candidates.filter(|module| module.nth(db) == 0).map(|&module| (module.file(db), module)))
}

#[salsa::tracked(returns(deref))]
pub(crate) fn candidate_modules(db: &dyn Db, from: File, name: Name) -> Vec<Module> {
    identified(db, from, &name)
}

/// The ASN.1 modules that a name means in a file: more than one is a tie. Of copies of one module, the first counts.
pub fn find_module<'db>(db: &'db dyn Db, from: File, name: &Name) -> &'db [Module] {
    let candidates = candidate_modules(db, from, name.clone());
    // An ACN module has no import at which to say which copy it got.
    if !from.is_acn(db) && are_copies(db, candidates) { &candidates[..1] } else { candidates }
}

/// The ASN.1 module that an ACN module encodes.
#[salsa::tracked(returns(copy))]
pub fn asn1_module_of(db: &dyn Db, acn: Module) -> Option<Module> {
    match find_module(db, acn.file(db), acn.name(db)) {
        [only] => Some(*only),
        _ => None,
    }
}

/// The nearest ACN modules that encode an ASN.1 module. Their entries count together.
#[salsa::tracked(returns(deref))]
pub fn acn_modules_of(db: &dyn Db, module: Module) -> Vec<Module> {
    let candidates = module_index(db).acn.get(module.name(db)).into_iter().flatten();
    let bound = candidates.filter(|&&acn| asn1_module_of(db, acn) == Some(module));
    nearest(db, module.file(db), bound.map(|&acn| (acn.file(db), acn)))
}
