//! Generates `no_std` Rust codecs from ASN.1 and ACN.
//!
//! In `build.rs`:
//!
//! ```no_run
//! asnlens_codegen::Generator::new(["schemas"]).build("packets")?;
//! # Ok::<(), asnlens_codegen::Error>(())
//! ```
//!
//! And in the crate: `pub mod packets { include!(concat!(env!("OUT_DIR"), "/packets/mod.rs")); }`.

mod generate;
mod generator;
mod ir;
mod lower;
mod model;
mod output;
mod passes;
mod report;
mod rust;

use std::fmt;
use std::path::PathBuf;

pub use asnlens_codec_engine::Rules;
use asnlens_hir::{Db, File, FileDiagnostic};
use asnlens_project::{LineIndex, Unit};
#[doc(hidden)]
pub use generate::generate;
pub use generator::Generator;
#[doc(hidden)]
pub use output::Named;
pub use output::Output;

/// Why a type cannot be generated, as the end of a sentence.
#[derive(Clone, Debug)]
struct Unsupported(String);

impl fmt::Display for Unsupported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl From<&str> for Unsupported {
    fn from(reason: &str) -> Unsupported {
        Unsupported(reason.to_owned())
    }
}

/// Internal to asnlens, like [`generate`].
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub rules: Option<Rules>,
    /// With a name the output is a crate, and else a module.
    pub crate_name: Option<String>,
    pub inline: Option<usize>,
    pub tests: Option<Tests>,
    pub has_big_integers: bool,
    pub has_serde: bool,
    /// The most bytes of an alternative or an optional member that is not boxed.
    pub box_above: Option<usize>,
    /// Whether names keep acronyms whole, and constrained integers their newtypes.
    pub is_idiomatic: bool,
    /// Whether errors leave out the name of their field.
    pub is_terse: bool,
    /// The path of the user's module with the functions that ACN names.
    pub functions: Option<String>,
    /// Whether the output is the plan and the IR after each pass, as text, in place of code.
    pub dumps: bool,
}

#[doc(hidden)]
#[derive(Clone, Debug)]
pub enum Tests {
    Boundaries,
    Vectors(PathBuf),
}

/// Why nothing was generated.
pub struct Error {
    message: String,
    is_in_schema: bool,
    diagnostics: Vec<(File, FileDiagnostic)>,
}

impl Error {
    fn schema(message: impl Into<String>) -> Error {
        Error { message: message.into(), is_in_schema: true, diagnostics: Vec::new() }
    }

    fn call(message: impl Into<String>) -> Error {
        Error { message: message.into(), is_in_schema: false, diagnostics: Vec::new() }
    }

    /// A line for each error, with its file and line.
    fn of_schemas(db: &dyn Db, error: asnlens_api::Error) -> Error {
        let lines = error.diagnostics.chunk_by(|a, b| a.0 == b.0).flat_map(|in_file| {
            let lines = LineIndex::new(in_file[0].0.source(db).text().clone());
            in_file.iter().map(move |(file, found)| {
                let line = lines.position(found.range.start().into(), Unit::Utf8).line + 1;
                format!("{}:{line}: {}", file.path(db).display(), found.message)
            })
        });
        Error { message: lines.collect::<Vec<_>>().join("\n"), is_in_schema: true, diagnostics: error.diagnostics }
    }

    /// The errors in the schemas that this stands for, if it stands for any.
    #[doc(hidden)]
    pub fn diagnostics(&self) -> &[(File, FileDiagnostic)] {
        &self.diagnostics
    }

    /// Whether the schema is at fault, as against the call or a file.
    #[doc(hidden)]
    pub fn is_in_schema(&self) -> bool {
        self.is_in_schema
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// A build script that fails shows this form.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
