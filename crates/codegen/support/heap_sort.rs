use crate::tags::{precedes, split_encoding};
use crate::{Output, Sink, Vec};

impl<S: Sink> Output<S> {
    /// As `sort`, in n log n steps. Where the heap has no room, it is left to that.
    #[inline]
    pub fn sort_on_heap(&mut self, start: usize, is_by_tag: bool) {
        let Some(octets) = self.written_since(start) else { return };
        if !encodings(octets).is_sorted_by(|one, next| !precedes(next, one, is_by_tag))
            && sort_apart(octets, is_by_tag).is_none()
        {
            self.sort(start, is_by_tag);
        }
    }
}

#[inline]
fn encodings(mut octets: &[u8]) -> impl Iterator<Item = &[u8]> {
    core::iter::from_fn(move || {
        let first;
        (first, octets) = split_encoding(octets)?;
        Some(first)
    })
}

#[cold]
fn sort_apart(octets: &mut [u8], is_by_tag: bool) -> Option<()> {
    let (mut parts, mut sorted) = (Vec::new(), Vec::new());
    parts.try_reserve_exact(encodings(octets).count()).and(sorted.try_reserve_exact(octets.len())).ok()?;
    parts.extend(encodings(octets));
    parts.sort_unstable_by(|one, other| precedes(other, one, is_by_tag).cmp(&precedes(one, other, is_by_tag)));
    parts.iter().for_each(|part| sorted.extend_from_slice(part));
    octets.get_mut(..sorted.len())?.copy_from_slice(&sorted);
    Some(())
}
