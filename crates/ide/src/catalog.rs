//! The types of a workspace, for a user who has to name or pick one.

use std::path::Path;

use asnlens_api::{Fit, Guess, Rules, Schemas};
use asnlens_hir::{Db, File, Item, files};

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub item: Item,
    pub rules: Rules,
    pub fit: Option<Fit>,
}

/// By how well they decode the bytes, if any are given; then by nearness. With `tries_other_rules`, a type is listed
/// again for each other set of rules under which it decodes every byte.
pub fn types(
    db: &dyn Db,
    near: Option<&Path>,
    bytes: Option<&[u8]>,
    chosen: Option<Rules>,
    tries_other_rules: bool,
) -> Vec<Entry> {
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
    let is_other = |guess: &Guess| guess.rules != schemas.rules(guess.ty.file(db), chosen);
    let is_convincing = |guess: &Guess| guess.fit == Fit::Complete && !guess.is_part && guess.doubtful == 0;
    // Trying every set of rules takes six times as long, and the project's own are the likeliest.
    if tries_other_rules && !guesses.iter().any(|guess| is_convincing(guess) && !guess.is_mostly_opaque()) {
        guesses
            .extend(schemas.guess(&[bytes], None).into_iter().filter(|guess| is_other(guess) && is_convincing(guess)));
    }
    guesses.sort_by_cached_key(|guess| (guess.rank(), is_other(guess), distance(guess.ty)));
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
