//! Tries a change on a copy of the workspace.

use asnlens_codec_engine::{Planner, Rules};
use asnlens_hir::{Contents, Database, Db, File, Item, Source, acn, file_modules, files, item_at, module_items};
use asnlens_syntax::Grammar;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::edit::{Change, apply};
use asnlens_api::uses;
use asnlens_describe::layout::Comparison;

/// The workspace as it would be. A new file is ACN, in the project of `beside`.
pub(crate) fn after(db: &dyn Db, change: &Change, beside: Option<File>) -> Database {
    let edited = files(db).iter().map(|&file| {
        let (source, edits) =
            (file.source(db), change.edits.iter().filter(|edit| edit.file == file).collect::<Vec<_>>());
        let source = if edits.is_empty() { source.clone() } else { source.edited(&apply(source.text(), edits)) };
        (file.path(db).to_owned(), Some(Contents { source, project: file.project(db).clone() }))
    });
    let new = change.new_file.iter().zip(beside).map(|((path, text), beside)| {
        let source = Source::new(text.as_str().into(), Grammar::Acn);
        (path.clone(), Some(Contents { source, project: beside.project(db).clone() }))
    });
    let mut copy = Database::default();
    copy.change(edited.chain(new));
    copy
}

/// The types whose entries the change edits.
pub(crate) fn edited_types(db: &dyn Db, change: &Change) -> Vec<Item> {
    let entries = change.edits.iter().filter_map(|edit| item_at(db, edit.file, edit.range.start()));
    entries.filter_map(|entry| acn::type_of(db, entry)).collect()
}

/// Whether all that has an ACN encoding keeps it, after a change to the entries of these types.
pub(crate) fn keeps_bits(db: &dyn Db, change: &Change, types: &[Item]) -> bool {
    // Without any ACN no entry can be inherited or overridden.
    let Some(first) = types.first().filter(|_| files(db).iter().any(|file| file.is_acn(db))) else { return true };
    let copy = after(db, change, Some(first.file(db)));
    let (mut old, mut new) = (Planner::new(db, Rules::Acn).measuring(), Planner::new(&copy, Rules::Acn).measuring());
    let mut roots = Vec::new();
    for ty in with_users(db, types) {
        db.unwind_if_revision_cancelled();
        let Ok(before) = old.add(ty) else { continue };
        let Some(after) = counterpart(db, ty, &copy).and_then(|ty| new.add(ty).ok()) else { return false };
        roots.push((before.part.node, after.part.node));
    }
    let (old, new) = (old.finish(), new.finish());
    let mut comparison = Comparison::default();
    roots.into_iter().all(|(before, after)| comparison.changes((&old, before), (&new, after)).of_bits.is_empty())
}

/// The types, and those written for asn1scc that use them at any depth.
fn with_users(db: &dyn Db, types: &[Item]) -> Vec<Item> {
    let mut users: FxHashMap<Item, Vec<Item>> = FxHashMap::default();
    let written_for_acn = files(db).iter().filter(|file| file.grammar(db) == Grammar::Asn1scc);
    for &user in written_for_acn.flat_map(|&file| file_modules(db, file)).flat_map(|&module| module_items(db, module)) {
        uses(db, user).for_each(|used| users.entry(used).or_default().push(user));
    }
    let (mut seen, mut all) = (FxHashSet::from_iter(types.iter().copied()), types.to_vec());
    let mut next = 0;
    while let Some(ty) = all.get(next) {
        all.extend(users.remove(ty).into_iter().flatten().filter(|&user| seen.insert(user)));
        next += 1;
    }
    all
}

fn counterpart(db: &dyn Db, ty: Item, copy: &Database) -> Option<Item> {
    let modules = file_modules(copy, copy.file(ty.file(db).path(db))?);
    let module = modules.iter().find(|module| module.name(copy) == ty.module(db).name(db))?;
    module_items(copy, *module).iter().copied().find(|item| item.name(copy) == ty.name(db))
}
