//! The types of a workspace, for a user who has to name or pick one.

use std::path::Path;

use asnlens_api::{Fit, Rules, Schemas};
use asnlens_hir::{Db, File, Item, files};

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub item: Item,
    pub rules: Rules,
    pub fit: Option<Fit>,
}

/// By how well they decode the bytes, if any are given; then by nearness.
pub fn types(db: &dyn Db, near: Option<&Path>, bytes: Option<&[u8]>, chosen: Option<Rules>) -> Vec<Entry> {
    let schemas = Schemas::in_editor(db);
    let mut candidates = Vec::new();
    for &file in files(db) {
        let rules = schemas.rules(file, chosen);
        candidates.extend(schemas.types_in(&[file]).into_iter().map(|ty| (ty, rules)));
    }
    let distance = |ty: Item| near.map(|near| steps(near, ty.file(db).path(db)));
    let Some(bytes) = bytes else {
        candidates.sort_by_cached_key(|(ty, _)| distance(*ty));
        return candidates.into_iter().map(|(item, rules)| Entry { item, rules, fit: None }).collect();
    };
    let mut guesses = schemas.try_types(&candidates, &[bytes]);
    guesses.sort_by_cached_key(|guess| (guess.rank(), distance(guess.ty)));
    guesses.into_iter().map(|guess| Entry { item: guess.ty, rules: guess.rules, fit: Some(guess.fit) }).collect()
}

/// The file itself, or for one that is no schema the nearest that is.
pub fn nearest_file(db: &dyn Db, near: Option<&Path>) -> Option<File> {
    files(db).iter().copied().min_by_key(|file| near.map(|near| (steps(near, file.path(db)), file.path(db) != near)))
}

fn steps(from: &Path, to: &Path) -> usize {
    let (from, to) = (from.with_extension(""), to.with_extension(""));
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    from.components().count() + to.components().count() - 2 * shared
}
