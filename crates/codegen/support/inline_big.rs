use crate::BigInt;

impl<const N: usize> BigInt<heapless::Vec<u8, N>> {
    /// Zero, for a constant.
    #[inline(always)]
    pub const fn blank() -> Self {
        BigInt { small: 0, large: <heapless::Vec<u8, N>>::new() }
    }
}
