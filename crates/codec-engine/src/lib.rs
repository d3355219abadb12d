//! Lowers a type to a plan, and sizes, encodes and decodes by walking it. Internal to asnlens.
//!
//! Encoding rules differ only in how they lower: a [`Planner`] gives a [`Root`] in a [`Plan`], and
//! [`Codec`] and [`Sizer`] know the plan's operations and not the rules.

mod codec;
mod condition;
mod convert;
mod damage;
mod decode;
mod encode;
mod envelope;
mod errors;
mod fill;
pub mod form;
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
pub use codec::{Codec, DecodeOptions, Decoded, Encoded};
pub use damage::{Ends, Fit};
pub use decode::json::JsonDecoder;
pub use envelope::{Edge, Envelope, outermost};
pub use errors::{Cause, DecodeError, Refusal, Warning};
pub use lower::{Capacities, LONGEST_ARRAY, Planner, Shortage, Unavailable};
pub use path::{Path, Step};
pub use plan::{Plan, Root};
pub use sample::{Bound, Goal, Steering, Waypoint, not_empty, of_size, without_member};
pub use size::{Extent, Offsets, Size, Sizer};
pub use trace::{Role, Trace, TraceNode};
