extern crate alloc;

pub use alloc::boxed::Box;
pub use alloc::string::String;
pub use alloc::vec::Vec;

use crate::{OctetStore, Store};

/// Most lists have their room made beforehand.
#[cold]
fn make_more_room<T>(list: &mut Vec<T>) -> Option<()> {
    list.try_reserve(1).ok()
}

impl<T> Store<T> for Vec<T> {
    #[inline(always)]
    fn make_room(&mut self, more: usize) -> Option<()> {
        if self.is_empty() { self.try_reserve_exact(more) } else { self.try_reserve(more) }.ok()
    }

    #[inline(always)]
    fn store(&mut self, item: T) -> Option<()> {
        if self.len() == self.capacity() {
            make_more_room(self)?;
        }
        self.push(item);
        Some(())
    }
}

impl OctetStore for Vec<u8> {
    #[inline]
    fn grow(&mut self, more: usize) -> Option<&mut [u8]> {
        let start = self.len();
        self.make_room(more)?;
        self.resize(start.checked_add(more)?, 0);
        self.get_mut(start..)
    }

    #[inline(always)]
    fn append(&mut self, octets: &[u8]) -> Option<()> {
        self.make_room(octets.len()).map(|()| self.extend_from_slice(octets))
    }
}

impl Store<char> for String {
    #[inline(always)]
    fn make_room(&mut self, more: usize) -> Option<()> {
        if self.is_empty() { self.try_reserve_exact(more) } else { self.try_reserve(more) }.ok()
    }

    #[inline(always)]
    fn store(&mut self, character: char) -> Option<()> {
        if self.capacity().wrapping_sub(self.len()) < character.len_utf8() {
            self.make_room(character.len_utf8())?;
        }
        self.push(character);
        Some(())
    }
}
