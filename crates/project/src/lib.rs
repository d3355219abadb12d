//! All file I/O of the command line and the language server. Internal to asnlens.

mod codes;
mod config;
mod discover;
mod docx;
mod files;
mod folders;
mod line_index;
mod parallel;
mod paths;
mod revision;
mod text;
mod write;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use asnlens_hir::{Contents, Source};

pub use codes::diagnostic_entries;
pub use config::parse_config;
pub use discover::{Discovered, discover, real_path};
pub use files::{Disk, FileKind, FileSystem, Memory};
pub use folders::{Folders, Setting, schemas_in};
pub use line_index::{LineColumn, LineIndex, Unit};
pub use parallel::map_in_parallel;
pub use paths::{CONFIG_NAME, Language, PINS_SUFFIX, absolute, is_config, is_pins, relative_path, shown_path};
pub use revision::Revision;
pub use text::{MAX_FILE_BYTES, decode_text, document_text, read_bytes, read_text};
pub use write::{append_lines, remove_file, rewrite_text, write_files};

#[derive(Debug, Default)]
pub struct Loaded {
    /// Ordered by path. Paths are absolute and free of `.` and `..`.
    pub files: Vec<(PathBuf, Contents)>,
    /// The files under the given paths, as against those that are only on search paths.
    pub named: Vec<PathBuf>,
    pub pins: Vec<PathBuf>,
    pub problems: Vec<Problem>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub path: PathBuf,
    pub kind: ProblemKind,
    /// It does not repeat the path.
    pub message: String,
    /// In bytes of `text`.
    pub range: Option<Range<usize>>,
    pub text: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    Unreadable,
    Config,
    /// Only a warning, since the code may be that of another version.
    UnknownLint,
}

impl Problem {
    pub fn unreadable(path: &Path, message: String) -> Problem {
        Problem { path: path.to_owned(), kind: ProblemKind::Unreadable, message, range: None, text: None }
    }
}

/// Reads and parses the given files, the schema files in the given folders, and those on their search paths.
pub fn load(files: &Arc<dyn FileSystem>, paths: &[PathBuf]) -> Loaded {
    let mut folders = Folders::new(files.clone());
    let found = discover(paths, &mut folders);
    let sources = map_in_parallel(&found.files, |(path, setting)| {
        text::read_text_in(&**files, path).map(|text| Source::new(text.into(), setting.grammar))
    });

    let problems = [folders.problems(), &found.problems].concat();
    let mut loaded = Loaded { problems, pins: found.pins.into_iter().collect(), ..Loaded::default() };
    for ((path, setting), source) in found.files.into_iter().zip(sources) {
        match source {
            Ok(source) => {
                if found.named.contains(&path) {
                    loaded.named.push(path.clone());
                }
                loaded.files.push((path, Contents { source, project: setting.project }));
            }
            Err(message) => loaded.problems.push(Problem::unreadable(&path, message)),
        }
    }
    loaded
}
