//! The files that a call names, read and parsed.

use std::path::PathBuf;
use std::sync::Arc;

use asnlens_hir::{Database, File};
use asnlens_project::{FileSystem, Problem, ProblemKind, absolute, shown_path};

use crate::{Error, ErrorKind, Rules, Schemas};

pub struct Project {
    pub(crate) files: Arc<dyn FileSystem>,
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) db: Database,
    /// The files under the given paths, as against those on search paths.
    pub(crate) named: Vec<File>,
    pins: Vec<PathBuf>,
    config_problems: Vec<Problem>,
    warnings: Vec<String>,
}

pub(crate) fn described(problem: &Problem) -> String {
    format!("{}: {}", shown_path(&problem.path), problem.message)
}

impl Project {
    /// Takes schema files, or folders to search. A mistake in an `asnlens.toml` would change results in silence, so it
    /// is an error.
    pub fn load(files: Arc<dyn FileSystem>, paths: &[PathBuf]) -> Result<Project, Error> {
        let project = Project::load_as_it_is(files, paths)?;
        match &project.config_problems[..] {
            [] => Ok(project),
            problems => {
                Err(Error::new(ErrorKind::Unreadable, problems.iter().map(described).collect::<Vec<_>>().join("\n")))
            }
        }
    }

    /// For a caller that reports [`Project::config_problems`] itself.
    pub fn load_as_it_is(files: Arc<dyn FileSystem>, paths: &[PathBuf]) -> Result<Project, Error> {
        let loaded = asnlens_project::load(&files, paths);
        let of_kind = |kind: ProblemKind| loaded.problems.iter().filter(move |problem| problem.kind == kind);
        let unreadable: Vec<String> = of_kind(ProblemKind::Unreadable).map(described).collect();
        if !unreadable.is_empty() {
            return Err(Error::new(ErrorKind::Unreadable, unreadable.join("\n")));
        }
        if loaded.named.is_empty() {
            let places: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
            return Err(Error::request(format!("there is no .asn, .asn1 or .acn file in {}", places.join(", "))));
        }
        let mut warnings: Vec<String> = of_kind(ProblemKind::UnknownLint).map(described).collect();
        // A failed export leaves an empty file, and without its ACN a type still has an encoding: the wrong one.
        let empty = loaded.files.iter().filter(|(_, contents)| contents.source.text().trim().is_empty());
        warnings.extend(empty.map(|(path, _)| format!("{} is empty", shown_path(path))));
        let config_problems = of_kind(ProblemKind::Config).cloned().collect();

        tracing::info!(files = loaded.files.len(), named = loaded.named.len(), "loaded the schemas");
        let mut db = Database::default();
        db.change(loaded.files.into_iter().map(|(path, contents)| (path, Some(contents))));
        let named = loaded.named.iter().filter_map(|path| db.file(path)).collect();
        Ok(Project { files, paths: paths.to_vec(), db, named, pins: loaded.pins, config_problems, warnings })
    }

    pub fn schemas(&self) -> Schemas<'_> {
        Schemas { db: &self.db, named: Some(&self.named) }
    }

    pub fn db(&self) -> &Database {
        &self.db
    }

    pub fn named(&self) -> &[File] {
        &self.named
    }

    /// The files of pinned messages beside the schemas.
    pub fn pins(&self) -> &[PathBuf] {
        &self.pins
    }

    pub fn config_problems(&self) -> &[Problem] {
        &self.config_problems
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A warning for each ACN file that lies beside a given file and was left out. The default encoding then gives
    /// other bits with no error.
    pub fn unread_acn(&self, rules: Option<Rules>) -> Vec<String> {
        let db = &self.db;
        let is_given = |file: &&File| self.paths.iter().any(|path| absolute(path) == *file.path(db));
        let unread =
            self.named.iter().filter(is_given).filter(|file| self.may_be_under_acn(**file, rules)).filter_map(|file| {
                let beside = ["acn", "ACN"].map(|extension| file.path(db).with_extension(extension));
                let is_read = beside.iter().any(|path| db.file(path).is_some());
                beside.into_iter().find(|path| !is_read && self.files.is_file(path))
            });
        unread.map(|path| format!("{} is not read. Name it too, or its folder", shown_path(&path))).collect()
    }

    pub(crate) fn may_be_under_acn(&self, file: File, rules: Option<Rules>) -> bool {
        rules.or(file.project(&self.db).config.rules).is_none_or(|rules| rules == Rules::Acn)
    }
}
