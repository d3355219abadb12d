//! What the functions of a SEQUENCE do, with every name resolved to a position.

use std::fmt;

use crate::config::{Formula, Ratio};
use crate::{Int, IntSet, Limit, Name};

#[derive(Clone, Debug)]
pub struct Functions {
    pub post_encoding: Option<Hook>,
    pub post_decoding: Option<Hook>,
    pub saved: Vec<Saved>,
}

/// A `post-encoding-function` or a `post-decoding-validator`.
#[derive(Clone, Debug)]
pub struct Hook {
    pub name: Name,
    /// In the order in which they are written or verified: lengths first. `None` if the function is not declared.
    pub fills: Option<Vec<Fill>>,
}

/// A field whose bits follow from a span of the encoding. A checksum never covers one that comes later, and only the
/// Internet checksum can cover itself.
#[derive(Clone, Debug)]
pub struct Fill {
    /// The names that lead to the field; `*` stands for any alternative.
    pub path: Vec<Name>,
    pub at: Position,
    /// 1 to 64. The number is unsigned.
    pub bits: u32,
    pub is_little_endian: bool,
    /// Whether the field is a NULL, and so no part of the value.
    pub is_null: bool,
    pub formula: Formula,
    pub start: Position,
    pub end: Position,
    /// The span in words.
    pub span: String,
}

/// A place in a SEQUENCE, at a fixed distance from the edge of one of its own fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// 0 is the start, before the presence bits; `1 + n` is where the first `n` fields have ended.
    pub edge: usize,
    /// From the edge, first on to a multiple of this many bits, as alignment counts them.
    pub aligned_to: usize,
    pub offset: isize,
}

/// A NULL with `save-position`.
#[derive(Clone, Debug)]
pub struct Saved {
    pub path: Vec<Name>,
    /// `None` if it may be absent, or has no fixed distance from an edge.
    pub at: Option<Position>,
}

/// What a `mapping-function` does to a value before its [`super::Mapping`] applies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Transform {
    Ratio(Ratio),
    Undeclared(Name),
}

impl Functions {
    pub fn hooks(&self) -> impl Iterator<Item = &Hook> {
        self.post_encoding.iter().chain(&self.post_decoding)
    }

    /// Those of both functions, so a field may come twice.
    pub fn fills(&self) -> impl Iterator<Item = &Fill> {
        self.hooks().flat_map(|hook| hook.fills.iter().flatten())
    }
}

impl Position {
    pub const START: Position = Position { edge: 0, aligned_to: 1, offset: 0 };

    /// `edges` count from where alignment does.
    pub fn among(self, edges: &[usize]) -> usize {
        edges[self.edge].next_multiple_of(self.aligned_to).saturating_add_signed(self.offset)
    }
}

impl Ratio {
    /// `None` unless the product is whole.
    pub fn applied(self, value: &Int) -> Option<Int> {
        (value % self.divide == 0).then(|| value / self.divide * self.multiply)
    }

    pub fn inverse(self) -> Ratio {
        Ratio { multiply: self.divide * self.multiply.signum(), divide: self.multiply.abs() }
    }

    /// For each range, that from its least to its greatest whole product.
    pub fn image(self, values: &IntSet) -> IntSet {
        use crate::int_ops::DivEuclid;
        let steps = |value: Int| value.div_euclid(Int::from(self.divide));
        IntSet::union_of(values.ranges().iter().map(|(low, high)| {
            match (low.finite().map(|low| -steps(-low)), high.finite().map(|high| steps(high.clone()))) {
                (Some(low), Some(high)) if low > high => IntSet::default(),
                (low, high) => {
                    let (low, high) = if self.multiply > 0 { (low, high) } else { (high, low) };
                    let limit = |steps: Option<Int>, open| steps.map_or(open, |it| Limit::At(it * self.multiply));
                    IntSet::range(limit(low, Limit::Min), limit(high, Limit::Max))
                }
            }
        }))
    }
}

impl Fill {
    pub fn is_checksum(&self) -> bool {
        !matches!(self.formula, Formula::Length { .. })
    }

    pub fn field(&self) -> String {
        self.path.join(".")
    }
}

/// What the field holds, as a noun.
impl fmt::Display for Fill {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let span = &self.span;
        match self.formula {
            Formula::Length { unit, add } => {
                match unit {
                    1 => write!(f, "the number of bits {span}")?,
                    8 => write!(f, "the number of octets {span}")?,
                    _ => write!(f, "the number of {unit}-bit units {span}")?,
                }
                match add {
                    0 => Ok(()),
                    1.. => write!(f, ", plus {add}"),
                    _ => write!(f, ", minus {}", add.unsigned_abs()),
                }
            }
            Formula::Crc(crc) => write!(f, "the {crc} {span}"),
            Formula::Sum(sum) => write!(f, "the {sum} of the octets {span}"),
        }
    }
}
