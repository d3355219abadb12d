//! Contents that the schema names only in a comment, and that the user declares instead.

use super::capacities::Wish;
use crate::config::Rules;
use crate::{Item, Name};

/// Says that the OCTET STRING, BIT STRING or ANY at a place holds the encoding of a type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeclaredContents {
    /// The assignment at which the place starts.
    pub holder: Item,
    /// The members from there. Lists and CONTAINING add no step, and an open type adds the name of a row's type.
    pub path: Vec<Name>,
    pub content: Item,
    /// `None` for the rules of the type around it.
    pub rules: Option<Rules>,
}

/// A declaration by its index, and how many steps of its path lie behind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Progress {
    pub(super) declaration: usize,
    pub(super) steps: usize,
}

/// What the user says of places at or below a type. Two uses of it are one only if this is the same.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Active {
    pub(super) contents: Vec<Progress>,
    pub(super) capacities: Vec<Wish>,
}

impl Active {
    pub(super) fn through_list(&self) -> Active {
        Active {
            contents: self.contents.clone(),
            capacities: self.capacities.iter().filter_map(Wish::through_list).collect(),
        }
    }
}

#[derive(Default)]
pub(super) struct Declarations {
    pub(super) all: Vec<DeclaredContents>,
    /// For each, whether its path has led to something that can have contents.
    pub(super) is_applied: Vec<bool>,
}

impl Declarations {
    /// Those whose place starts at one of the assignments.
    pub(super) fn starting_at(&self, assignments: impl Iterator<Item = Item> + Clone) -> Vec<Progress> {
        let starts = |index: &usize| assignments.clone().any(|item| item == self.all[*index].holder);
        (0..self.all.len()).filter(starts).map(|declaration| Progress { declaration, steps: 0 }).collect()
    }

    /// Those that go on through a member of this name.
    pub(super) fn through(&self, active: &Active, name: &str) -> Active {
        let goes_on = |it: &&Progress| self.all[it.declaration].path.get(it.steps).is_some_and(|next| next == name);
        Active {
            contents: active
                .contents
                .iter()
                .filter(goes_on)
                .map(|it| Progress { steps: it.steps + 1, ..*it })
                .collect(),
            capacities: active.capacities.iter().filter_map(|wish| wish.through(name)).collect(),
        }
    }

    /// Of those whose path ends here, the one with the longest path, and then the last.
    pub(super) fn apply(&mut self, active: &[Progress]) -> Option<DeclaredContents> {
        let arrived = active.iter().filter(|it| it.steps == self.all[it.declaration].path.len());
        arrived.clone().for_each(|it| self.is_applied[it.declaration] = true);
        arrived.max_by_key(|it| (it.steps, it.declaration)).map(|it| self.all[it.declaration].clone())
    }
}
