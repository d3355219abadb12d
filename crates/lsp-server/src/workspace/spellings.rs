//! Symbolic links give a file several paths, and the database must know it by one.

use std::path::{Path, PathBuf};

use asnlens_project::{absolute, real_path};
use rustc_hash::FxHashMap;

#[derive(Debug, Default)]
pub(crate) struct Spellings {
    /// Each workspace folder as the client names it, and without links.
    folders: Vec<(PathBuf, PathBuf)>,
    /// The path that each loaded file is known by, under its path without links.
    files: FxHashMap<PathBuf, PathBuf>,
}

impl Spellings {
    pub(super) fn new(folders: &[PathBuf], files: FxHashMap<PathBuf, PathBuf>) -> Spellings {
        Spellings { folders: folders.iter().map(|folder| (folder.clone(), real_path(folder))).collect(), files }
    }

    /// Adds a file, and says whether this is the path that it is known by.
    pub(super) fn add(&mut self, real: PathBuf, path: &Path) -> bool {
        self.files.entry(real).or_insert_with(|| path.to_owned()) == path
    }

    /// The path of the loaded file that is this file. One that is not loaded is spelt as its workspace folder is.
    pub(crate) fn known(&self, path: &Path) -> PathBuf {
        let real = real_path(path);
        if let Some(known) = self.files.get(&real) {
            return known.clone();
        }
        if self.folders.iter().any(|(named, _)| path.starts_with(named)) {
            return path.to_owned();
        }
        self.in_workspace(&real).unwrap_or_else(|| path.to_owned())
    }

    /// The other paths under which the files of this folder may be known.
    pub(super) fn aliases(&self, folder: &Path) -> impl Iterator<Item = PathBuf> {
        let real = real_path(folder);
        self.in_workspace(&real).into_iter().chain([absolute(&real)]).filter(move |alias| alias != folder)
    }

    /// Whether a file is loaded that the watchers of the workspace folders do not see.
    pub(super) fn has_files_outside(&self) -> bool {
        self.files.keys().any(|file| !self.folders.iter().any(|(_, folder)| file.starts_with(folder)))
    }

    fn in_workspace(&self, real: &Path) -> Option<PathBuf> {
        self.folders.iter().find_map(|(named, folder)| Some(absolute(&named.join(real.strip_prefix(folder).ok()?))))
    }
}
