//! Finds members by name, so that a wide SEQUENCE does not take quadratic time.

use asnlens_hir::Name;
use rustc_hash::FxHashMap;

/// Up to this many, scanning is quicker than hashing.
const MAX_SCANNED: usize = 32;

/// A function that gives the position of a name among these, which are distinct.
pub(crate) fn name_index<'a>(
    names: impl ExactSizeIterator<Item = &'a Name> + Clone,
) -> impl Fn(&Name) -> Option<usize> {
    let positions: Option<FxHashMap<&Name, usize>> =
        (names.len() > MAX_SCANNED).then(|| names.clone().zip(0..).collect());
    move |name| match &positions {
        Some(positions) => positions.get(name).copied(),
        None => names.clone().position(|own| own == name),
    }
}

/// A function that gives the value of a member.
pub(crate) fn member_index<'a, T>(members: &'a [(Name, T)]) -> impl Fn(&Name) -> Option<&'a T> {
    let position = name_index(members.iter().map(|(name, _)| name));
    move |name| position(name).map(|index| &members[index].1)
}
