//! Limits that keep a hostile or mistaken schema from exhausting time or the stack.

/// References followed one inside another. The deepest in the published standards is under 30.
pub const REFERENCE_DEPTH: usize = 200;
/// Parameterised types instantiated one inside another.
pub const INSTANCE_DEPTH: u32 = 64;
/// Parameterised assignments, one inside another, that are checked again with the parameters of a use.
pub const CHECKED_INSTANCE_DEPTH: usize = 4;
/// Evaluation steps for one assignment, or for one value given as text.
pub const EVALUATION_STEPS: u32 = 2_000_000;
/// References deeper than this count as many steps each. They are rare in a real schema and nearly all of one that
/// doubles at each level, where every assignment above the first too large one must run into the limit again.
const SHALLOW_REFERENCES: usize = 12;
const DEEP_REFERENCE_STEPS: usize = 64;
/// Distinct types that one type may expand to. All of NR RRC has about 25,000.
pub const EXPANDED_TYPES: usize = 500_000;
/// Nodes of one type's ACN encoding, after overrides are merged in.
pub const ACN_NODES: u32 = 100_000;
/// Types nested in one ACN encoding.
pub const ACN_DEPTH: u32 = 400;
/// Decimal digits of one integer: converting more takes noticeable time.
pub const INTEGER_DIGITS: usize = 20_000;
pub use asnlens_value::MAX_NAMED_BIT as NAMED_BIT;

pub(crate) fn reference_steps(depth: usize) -> usize {
    if depth < SHALLOW_REFERENCES { 1 } else { DEEP_REFERENCE_STEPS }
}

/// Runs `work` with room for recursion as deep as the limits above allow, on any thread.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}
