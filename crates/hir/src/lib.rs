//! The meaning of ASN.1 and ACN, as salsa queries per assignment. Internal to asnlens.
//!
//! Text becomes [`Item`]s, an item becomes an [`expr::Assignment`], and the evaluator gives expressions
//! their meaning on demand. Results hold [`Site`]s, which count tokens, so they survive edits to
//! comments and layout; [`Site::locate`] turns one into a range, last.

pub mod acn;
mod check;
pub mod config;
pub mod constraint;
mod db;
mod diagnostic;
mod eval;
pub mod expr;
mod items;
pub mod limits;
mod lower;
mod module_header;
mod module_identity;
mod modules;
mod name_kind;
mod names;
mod notation;
mod outline;
mod report;
mod roster;
pub mod schema;
mod site;
mod suggest;
mod workspace_index;

pub use asnlens_syntax::name_pasted;
pub use asnlens_value::{Bits, Charset, Int, IntSet, Limit, Name, Real, UNKNOWN_EXTENSION, Value, int_ops, is_hidden};
pub use check::{Link, links};
pub use db::{Contents, Database, Db, File, Project, Source, files};
pub use diagnostic::{Diagnostic, Severity, listed};
pub use eval::{ItemKind, Term, item_kind};
pub use items::{Item, Module, file_modules, item_at, module_items};
pub use lower::assignment;
pub use module_header::{Header, Import, header};
pub use modules::{acn_modules_of, asn1_module_of, distance, find_module};
pub use name_kind::NameKind;
pub use notation::{NotationError, assigned_value, read_notation};
pub use outline::{Outline, Part};
pub use report::{FileDiagnostic, check_ahead, file_diagnostics};
pub use site::{Location, Site, Span};
pub use suggest::{nearest_name, nearest_names};
pub use workspace_index::{importers, project_has_acn, reachable_modules};
