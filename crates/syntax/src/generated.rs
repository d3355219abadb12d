//! The output of `cargo xtask codegen`.

pub(crate) mod acn;
pub(crate) mod classes;
pub(crate) mod constraints;
pub(crate) mod kind;
pub(crate) mod modules;
mod spelling;
pub(crate) mod types;
pub(crate) mod values;
