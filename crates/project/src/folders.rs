//! What a file's place on disk decides: its project and its grammar.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use asnlens_hir::Project;
use asnlens_hir::config::Dialect;
use asnlens_syntax::Grammar;
use rustc_hash::FxHashMap;

use crate::config::{Configured, configure};
use crate::text::read_text_in;
use crate::{CONFIG_NAME, Disk, FileSystem, Language, Problem};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    pub grammar: Grammar,
    pub project: Arc<Project>,
}

/// Looks at each folder once, so make a new one when the disk has changed. Paths must be absolute.
pub struct Folders {
    files: Arc<dyn FileSystem>,
    configured: FxHashMap<PathBuf, Arc<Configured>>,
    holds_acn: FxHashMap<PathBuf, bool>,
    problems: Vec<Problem>,
}

impl Default for Folders {
    fn default() -> Folders {
        Folders::new(Disk::shared())
    }
}

impl Folders {
    pub fn new(files: Arc<dyn FileSystem>) -> Folders {
        Folders { files, configured: FxHashMap::default(), holds_acn: FxHashMap::default(), problems: Vec::new() }
    }

    pub(crate) fn files(&self) -> &Arc<dyn FileSystem> {
        &self.files
    }

    /// The file need not exist.
    pub fn setting(&mut self, file: &Path, language: Language) -> Setting {
        let folder = file.parent().unwrap_or(file);
        let project = self.project(folder);
        let grammar = match (language, project.config.dialect) {
            (Language::Acn, _) => Grammar::Acn,
            (_, Some(Dialect::Asn1scc)) => Grammar::Asn1scc,
            (_, None) if self.holds_acn(folder) => Grammar::Asn1scc,
            _ => Grammar::Asn1,
        };
        Setting { grammar, project }
    }

    /// That of the files directly in the folder.
    pub fn project(&mut self, folder: &Path) -> Arc<Project> {
        self.configured(folder).project.clone()
    }

    /// What is wrong with the `asnlens.toml` files met so far.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    pub(crate) fn is_excluded(&mut self, path: &Path, is_folder: bool) -> bool {
        path.parent().is_some_and(|folder| self.configured(folder).excluded.matched(path, is_folder).is_ignore())
    }

    pub(crate) fn configured(&mut self, folder: &Path) -> Arc<Configured> {
        if let Some(known) = self.configured.get(folder) {
            return known.clone();
        }
        let path = folder.join(CONFIG_NAME);
        let configured = if self.files.is_file(&path) {
            let text = read_text_in(&*self.files, &path).unwrap_or_else(|message| {
                self.problems.push(Problem::unreadable(&path, message));
                String::new()
            });
            Arc::new(configure(&*self.files, &path, &text, &mut self.problems))
        } else {
            folder.parent().map(|parent| self.configured(parent)).unwrap_or_default()
        };
        self.configured.insert(folder.to_owned(), configured.clone());
        configured
    }

    fn holds_acn(&mut self, folder: &Path) -> bool {
        let look = || schemas_in(&*self.files, folder).iter().any(|path| Language::of(path) == Some(Language::Acn));
        *self.holds_acn.entry(folder.to_owned()).or_insert_with(look)
    }
}

/// The schema files directly in a folder.
pub fn schemas_in(files: &dyn FileSystem, folder: &Path) -> Vec<PathBuf> {
    let paths = files.entries(folder).into_iter().flatten().map(|(path, _)| path);
    paths.filter(|path| Language::of(path).is_some() && files.is_file(path)).collect()
}
