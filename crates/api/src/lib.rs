//! The one door: load a project, find a type, choose the rules, get a codec, read messages. Internal to asnlens.
//!
//! The command line, the language server and the generator all come through here, so they read the same files, choose
//! the same rules and refuse the same types.
//!
//! ```
//! # use std::sync::Arc;
//! use asnlens_api::{CodecOptions, Project};
//! use asnlens_project::{FileSystem, Memory};
//!
//! let text = "M DEFINITIONS ::= BEGIN Level ::= INTEGER (0..100) END";
//! let files: Arc<dyn FileSystem> = Arc::new(Memory([("/m.asn".into(), text.into())].into()));
//! let project = Project::load(files, &["/m.asn".into()])?;
//! let schemas = project.schemas();
//! let codec = schemas.codec(schemas.find_type("Level")?, &CodecOptions::default())?;
//! drop(project);
//! assert_eq!(codec.decode(&[0x54])?.to_string(), "42");
//! # Ok::<(), asnlens_api::Error>(())
//! ```

mod codec;
mod contents;
mod error;
mod guess;
pub mod messages;
mod obstacles;
pub mod pins;
mod project;
mod rules;
mod schemas;
mod sources;
mod surroundings;

pub use asnlens_codec_engine::{Cause, Rules};
pub use codec::{Codec, CodecOptions, Planned};
pub use error::{Error, ErrorKind};
pub use guess::{Fit, Guess};
pub use project::Project;
pub use rules::RulesSource;
pub use schemas::{Schemas, is_plain_type, is_template, uses};
pub use sources::sources;

/// The stack of a thread that works on schemas or values, which nest as deep as their limits allow.
pub const STACK_BYTES: usize = 64 << 20;
