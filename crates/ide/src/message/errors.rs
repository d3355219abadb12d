//! Finds an error in an assignment or in anything that it uses.

use asnlens_codec_engine::Rules;
use asnlens_hir::{Db, Item, Location, Severity, acn, file_diagnostics};
use rustc_hash::FxHashSet;

use super::Failure;
use crate::catalog::uses;

pub(crate) fn first_beneath(db: &dyn Db, root: Item, rules: Rules) -> Option<Failure> {
    let (mut pending, mut seen) = (vec![root], FxHashSet::from_iter([root]));
    while let Some(item) = pending.pop() {
        let entry = acn::entry_of(db, item).filter(|_| rules == Rules::Acn);
        if let Some(failure) = [Some(item), entry].into_iter().flatten().find_map(|item| first_in(db, item)) {
            return Some(failure);
        }
        pending.extend(uses(db, item).filter(|&used| seen.insert(used)));
    }
    None
}

fn first_in(db: &dyn Db, item: Item) -> Option<Failure> {
    let (file, range) = (item.file(db), item.range(db)?);
    let all = if file.is_built_in(db) { &[] } else { file_diagnostics(db, file) };
    let inside = all[all.partition_point(|it| it.range.start() < range.start())..].iter();
    let error = inside.take_while(|it| it.range.start() <= range.end()).find(|it| it.severity == Severity::Error)?;
    let message = format!("`{}` has an error. {}", item.name(db), error.message);
    Some(Failure::Unavailable { message, location: Some(Location { file, range: error.range }) })
}
