//! Checksums other than CRCs. Each takes octets, one in the low end of each item.

/// The sum of the items, and the sum of those sums.
#[inline]
fn running_sums(items: impl Iterator<Item = u64>, modulus: u64) -> (u64, u64) {
    let add = |sum: u64, item: u64| sum.wrapping_add(item).checked_rem(modulus).unwrap_or(0);
    items.fold((0, 0), |(first, second), item| {
        let first = add(first, item);
        (first, add(second, first))
    })
}

/// A last octet alone is followed by a zero.
#[inline]
fn pairs(mut octets: impl Iterator<Item = u64>) -> impl Iterator<Item = (u64, u64)> {
    core::iter::from_fn(move || Some((octets.next()?, octets.next().unwrap_or(0))))
}

#[inline]
pub fn fletcher_16(octets: impl Iterator<Item = u64>) -> u64 {
    let (first, second) = running_sums(octets, 0xFF);
    second << 8 | first
}

#[inline]
pub fn fletcher_32(octets: impl Iterator<Item = u64>) -> u64 {
    let (first, second) = running_sums(pairs(octets).map(|(low, high)| high << 8 | low), 0xFFFF);
    second << 16 | first
}

#[inline]
pub fn fletcher_mod_256(octets: impl Iterator<Item = u64>) -> u64 {
    let (first, second) = running_sums(octets, 0x100);
    first << 8 | second
}

/// ECSS-E-ST-70-41C, annex B.2. An octet that would be 0 is sent as 255.
#[inline]
pub fn iso_checksum(octets: impl Iterator<Item = u64>) -> u64 {
    let (first, second) = running_sums(octets, 0xFF);
    let high = 0xFF_u64.wrapping_sub(first.wrapping_add(second) % 0xFF);
    high << 8 | if second == 0 { 0xFF } else { second }
}

/// RFC 1071. The octets start at the bit `start`, and the `width` bits from the bit `own` count as zeros.
#[inline]
pub fn internet_checksum(octets: impl Iterator<Item = u64>, start: usize, own: usize, width: usize) -> u64 {
    let mut position = start;
    let blanked = octets.map(|octet| {
        let kept_before = own.saturating_sub(position).min(8);
        let blank_until = own.saturating_add(width).saturating_sub(position).min(8);
        position = position.wrapping_add(8);
        octet & !(0xFF >> kept_before & !(0xFF >> blank_until))
    });
    let sum = pairs(blanked).fold(0_u64, |sum, (high, low)| {
        let sum = sum.wrapping_add(high << 8 | low);
        (sum & 0xFFFF).wrapping_add(sum >> 16)
    });
    !sum & 0xFFFF
}
