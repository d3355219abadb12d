//! Limits that keep a hostile message from exhausting time, memory or the stack.

pub use asnlens_runtime::INTEGER_OCTETS;

/// Members, alternatives and elements one inside another. LTE and NR RRC stay under 100.
pub const MESSAGE_DEPTH: usize = 1000;
/// The parts that a message may have however short it is, since some take no bits.
pub const FREE_PARTS: usize = 1 << 20;
/// The further parts allowed for each bit of the message.
pub const PARTS_PER_BIT: usize = 4;
/// The parts of a decoded value, which take about 100 bytes each with their JSON. A string counts one for each
/// [`OCTETS_PER_PART`], and a part one more for each [`LEVELS_PER_PART`] of its depth, which its indentation costs.
pub const MAX_PARTS: usize = 1 << 23;
/// The same where each bit is traced, and a part takes about 700 bytes with its row of a table.
pub const MAX_TRACED_PARTS: usize = 3 << 19;
pub const OCTETS_PER_PART: usize = 16;
/// XER writes a character for each.
pub const BITS_PER_PART: usize = 32;
/// JSON writes six for a control character.
pub const CHARACTERS_PER_PART: usize = 8;
/// Each is an integer of its own.
pub const ARCS_PER_PART: usize = 2;
pub const LEVELS_PER_PART: usize = 16;
/// The flaws of one message that are listed one by one.
pub const MAX_FLAWS: usize = 256;
/// A generated sample stops growing at this many bits.
pub const SAMPLE_BITS: usize = 64 * 1024 * 8;
/// The most items that a generated sample may have where its type forces them on it.
pub const SAMPLE_ITEMS: usize = 1 << 21;
