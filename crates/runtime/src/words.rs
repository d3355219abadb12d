/// The bits from `position` to the next multiple of `unit`.
#[inline]
pub fn padding(position: usize, unit: usize) -> usize {
    // For a constant unit, this form compiles to no branch.
    match position.checked_rem(unit) {
        Some(past) => (unit - past) % unit,
        None => 0,
    }
}

/// The bytes of a buffer that are used, so that no position in it, nor a word beyond, overflows.
/// No machine has a buffer that is too long for 64 bits.
#[inline(always)]
pub(crate) fn usable(bytes: usize) -> usize {
    if usize::BITS < 64 { bytes.min(usize::MAX / 8 - 16) } else { bytes }
}

/// The lowest `width` bits as a two's complement number.
#[inline]
pub fn sign_extend(word: u64, width: u32) -> i64 {
    let spare = 64_u32.saturating_sub(width);
    word.checked_shl(spare).and_then(|top| top.cast_signed().checked_shr(spare)).unwrap_or(0)
}

/// Reverses the octets of the lowest `width` bits, which must be whole octets.
#[inline]
pub fn swap_octets(word: u64, width: u32) -> u64 {
    word.swap_bytes().checked_shr(64_u32.saturating_sub(width)).unwrap_or(0)
}

/// The member if it is sent: one that equals its DEFAULT is left out.
#[inline]
pub fn unless_default<T, F: FnOnce(&T) -> bool>(member: Option<&T>, is_default: F) -> Option<&T> {
    member.filter(|&given| !is_default(given))
}
