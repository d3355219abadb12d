//! When an error stops a type: if it lies in the type's assignment, in its ACN entry, or in anything that those use.
//! An error anywhere else is no obstacle.

use asnlens_hir::{Db, File, FileDiagnostic, Item, Location, Severity, acn, file_diagnostics, files, item_at};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::sources::acn_for;
use crate::{Error, ErrorKind, Rules, Schemas, is_plain_type, uses};

fn errors_in(db: &dyn Db, file: File) -> impl Iterator<Item = &FileDiagnostic> {
    file_diagnostics(db, file).iter().filter(|found| found.severity == Severity::Error)
}

fn first_in_item(db: &dyn Db, item: Item) -> Option<(File, &FileDiagnostic)> {
    let file = item.file(db);
    let range = item.range(db)?;
    let all = if file.is_built_in(db) { &[] } else { file_diagnostics(db, file) };
    let inside = all[all.partition_point(|it| it.range.start() < range.start())..].iter();
    Some((file, inside.take_while(|it| it.range.start() <= range.end()).find(|it| it.severity == Severity::Error)?))
}

/// A syntax error outside the entries of an ACN file, or one that runs to its end as an open comment does, may have
/// swallowed an entry. The type would then have the default encoding, and the wrong bits.
fn may_hide_entry(db: &dyn Db, acn: File) -> Option<FileDiagnostic> {
    let source = acn.source(db);
    let mut errors = source.parse().errors().iter().filter(|error| !error.is_warning);
    let is_in_entry = |offset| item_at(db, acn, offset).is_some_and(|item| !item.name(db).is_empty());
    let found = errors.find(|error| {
        !is_in_entry(error.range.start()) || source.text()[error.range.start().into()..].starts_with("/*")
    });
    found.map(FileDiagnostic::of_syntax)
}

fn stopped(message: String, diagnostics: Vec<(File, FileDiagnostic)>) -> Error {
    let location = diagnostics.first().map(|(file, error)| Location { file: *file, range: error.range });
    Error { location, diagnostics, ..Error::new(ErrorKind::Schema, message) }
}

impl Schemas<'_> {
    /// For a result that is about whole files.
    pub fn check_files(self, files: &[File]) -> Result<(), Error> {
        let found: Vec<_> =
            files.iter().flat_map(|&file| errors_in(self.db, file).map(move |error| (file, error.clone()))).collect();
        if found.is_empty() { Ok(()) } else { Err(stopped("the schemas have errors".to_owned(), found)) }
    }

    /// The error is the first one that stops the type.
    pub fn check_type(self, root: Item, rules: Rules) -> Result<(), Error> {
        let db = self.db;
        // Following the uses costs as much as checking, and a call has few files beside those that it needs.
        if self.named.is_some() && files(db).iter().all(|&file| errors_in(db, file).next().is_none()) {
            return Ok(());
        }
        let mut pending = vec![root];
        let mut seen = FxHashSet::from_iter([root]);
        let mut hidden_entries = FxHashMap::default();
        while let Some(item) = pending.pop() {
            let name = item.name(db);
            let entry = acn::entry_of(db, item).filter(|_| rules == Rules::Acn);
            if let Some((file, error)) =
                [Some(item), entry].into_iter().flatten().find_map(|item| first_in_item(db, item))
            {
                return Err(stopped(format!("`{name}` has an error. {}", error.message), vec![(file, error.clone())]));
            }
            if rules == Rules::Acn && entry.is_none() && is_plain_type(db, item) {
                let find =
                    || acn_for(db, item.file(db)).into_iter().find_map(|acn| Some((acn, may_hide_entry(db, acn)?)));
                if let Some((file, error)) = hidden_entries.entry(item.file(db)).or_insert_with(find).clone() {
                    let message = format!("`{name}` has no ACN entry, and an error may hide one. {}", error.message);
                    return Err(stopped(message, vec![(file, error)]));
                }
            }
            pending.extend(uses(db, item).filter(|&used| seen.insert(used)));
        }
        Ok(())
    }
}
