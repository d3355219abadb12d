//! Lowers a type to a plan, and sizes, encodes and decodes by walking it. Internal to asnlens.
//!
//! Encoding rules differ only in how they lower: a [`Planner`] gives a [`Root`] in a [`Plan`], and
//! [`Codec`] and [`Sizer`] know the plan's operations and nothing of the rules.

mod codec;
mod condition;
mod convert;
mod decode;
mod encode;
mod fill;
pub mod hex;
pub mod limits;
mod lower;
mod name_index;
mod path;
pub mod plan;
mod sample;
mod size;
pub mod text;
mod trace;

pub use asnlens_hir::config::Rules;
pub use asnlens_hir::{Int, Value};
pub use codec::{Codec, DecodeError, Decoded, Encoded, Refusal, Warning};
pub use lower::{Planner, Unavailable, default_rules};
pub use path::{Path, Step};
pub use plan::{Plan, Root};
pub use sample::Goal;
pub use size::{Extent, Offsets, Size, Sizer};
pub use trace::{Role, Trace, TraceNode};
