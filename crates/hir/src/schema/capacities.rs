//! The room that `[capacities]` in `asnlens.toml` gives the list or string at a place.

use rustc_hash::FxHashSet;

use crate::{Db, Item, Name};

/// The step from a list to its elements.
const ELEMENT: &str = "*";

/// A key on its way to its place.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Wish {
    key: Name,
    /// The steps that are still to be taken, with dots between them.
    rest: Name,
    /// Those that lie behind.
    steps: usize,
    capacity: usize,
}

/// What follows the first step of a path, if that is `step`.
fn after<'a>(path: &'a str, step: &str) -> Option<&'a str> {
    path.strip_prefix(step).and_then(|rest| if rest.is_empty() { Some(rest) } else { rest.strip_prefix('.') })
}

impl Wish {
    /// Those whose key starts with the assignment's name, with or without its module's.
    pub(super) fn starting_at(db: &dyn Db, item: Item) -> impl Iterator<Item = Wish> {
        item.file(db).project(db).config.capacities.iter().filter_map(move |(key, &capacity)| {
            let qualified = after(key, item.module(db).name(db)).and_then(|rest| after(rest, item.name(db)));
            let rest = qualified.or_else(|| after(key, item.name(db)))?;
            Some(Wish { key: key.into(), rest: rest.into(), steps: 0, capacity })
        })
    }

    pub(super) fn through(&self, member: &str) -> Option<Wish> {
        let rest = after(&self.rest, member)?.into();
        Some(Wish { rest, steps: self.steps + 1, ..self.clone() })
    }

    /// The step to the elements may be left out before a member of theirs.
    pub(super) fn through_list(&self) -> Option<Wish> {
        self.through(ELEMENT).or_else(|| (!self.rest.is_empty()).then(|| self.clone()))
    }

    /// Of the wishes that end here, that with the longest path is granted. The keys of all are noted.
    pub(super) fn grant(wishes: &[Wish], found: &mut FxHashSet<Name>) -> Option<usize> {
        let arrived = wishes.iter().filter(|wish| wish.rest.is_empty());
        found.extend(arrived.clone().map(|wish| wish.key.clone()));
        arrived.max_by_key(|wish| (wish.steps, wish.key.len())).map(|wish| wish.capacity)
    }
}
