use crate::{BitString, OctetStore, Store};

impl<const N: usize> BitString<heapless::Vec<u8, N>> {
    /// No bits, for a constant.
    #[inline(always)]
    pub const fn blank() -> Self {
        BitString { octets: <heapless::Vec<u8, N>>::new(), len: 0 }
    }
}

impl<T, const N: usize> Store<T> for heapless::Vec<T, N> {
    #[inline]
    fn make_room(&mut self, more: usize) -> Option<()> {
        (more <= N.saturating_sub(self.len())).then_some(())
    }

    #[inline(always)]
    fn store(&mut self, item: T) -> Option<()> {
        self.push(item).ok()
    }
}

impl<const N: usize> OctetStore for heapless::Vec<u8, N> {
    #[inline]
    fn grow(&mut self, more: usize) -> Option<&mut [u8]> {
        let start = self.len();
        self.resize(start.checked_add(more)?, 0).ok()?;
        self.get_mut(start..)
    }
}

impl<const N: usize> Store<char> for heapless::String<N> {
    #[inline]
    fn make_room(&mut self, more: usize) -> Option<()> {
        (more <= N.saturating_sub(self.len())).then_some(())
    }

    #[inline]
    fn store(&mut self, character: char) -> Option<()> {
        self.push(character).ok()
    }
}
