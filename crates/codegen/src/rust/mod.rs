//! Prints Rust: the types of the model, the codecs of the IR, constants, tests, and the runtime that they need.

mod blank;
pub mod checks;
mod codecs;
mod expressions;
pub mod files;
mod literal;
pub mod names;
mod statements;
mod tokens;
mod types;
pub mod values;

pub use self::codecs::print;
