//! The generated files, and the folder that they go to.

use std::io;
use std::path::{Path, PathBuf};

use asnlens_project::{Disk, FileSystem};

use crate::Error;
use crate::rust::files::MARK;

/// Generated code that is not written yet.
#[derive(Debug)]
pub struct Output {
    pub(crate) files: Vec<(String, Option<String>)>,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
    pub(crate) names: Vec<Named>,
}

/// What a generated type is called. Internal to asnlens.
#[doc(hidden)]
#[derive(Debug)]
pub struct Named {
    /// Such as `types::ccsds::Apid`.
    pub path: String,
    /// The assignment, if the type has a `Codec`.
    pub item: Option<asnlens_hir::Item>,
    /// Of each member, alternative or item: the schema's name, and Rust's.
    pub members: Vec<(String, String)>,
    /// A sentence for each capacity that leaves an alternative or a member of it without a value.
    pub lacks: Vec<String>,
}

/// A path, what it should hold, and whether what is there now is a user's.
type Change<'a> = (PathBuf, Option<&'a str>, bool);

fn failed(path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::call(format!("{}: {error}", path.display()))
}

fn present(path: &Path) -> Result<Option<String>, Error> {
    match Disk.read(path, usize::MAX / 2) {
        // Git may have changed the line ends.
        Ok(bytes) => Ok(Some(String::from_utf8_lossy(&bytes.unwrap_or_default()).replace("\r\n", "\n"))),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(failed(path)(error)),
    }
}

impl Output {
    /// Each type that was left out, with the reason.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What the largest types take in memory.
    #[doc(hidden)]
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    #[doc(hidden)]
    pub fn names(&self) -> &[Named] {
        &self.names
    }

    /// Each path under the output folder, with its text.
    #[doc(hidden)]
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files.iter().filter_map(|(name, text)| Some((name.as_str(), text.as_deref()?)))
    }

    fn changes(&self, folder: &Path) -> Result<Vec<Change<'_>>, Error> {
        let mut changes = Vec::new();
        for (name, text) in &self.files {
            let path = folder.join(name);
            let old = present(&path)?;
            let is_users = old.as_ref().is_some_and(|old| !old.lines().next().unwrap_or_default().ends_with(MARK));
            if old != *text && !(is_users && text.is_none()) {
                changes.push((path, text.as_deref(), is_users));
            }
        }
        Ok(changes)
    }

    /// The files in the folder that [`Output::write`] would change.
    pub fn stale(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
        Ok(self.changes(folder.as_ref())?.into_iter().map(|(path, ..)| path).collect())
    }

    /// Writes the files that differ. If one of them was not generated, it is an error and nothing is written.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let changes = self.changes(folder.as_ref())?;
        if let Some((path, ..)) = changes.iter().find(|(.., is_users)| *is_users) {
            let path = path.display();
            return Err(Error::call(format!(
                "{path} was not generated, so it is not overwritten. Choose another folder."
            )));
        }
        let written = changes.iter().filter_map(|(path, text, _)| Some((path, text.as_ref()?.as_bytes())));
        asnlens_project::write_files(written).map_err(Error::call)?;
        let mut obsolete = changes.iter().filter(|(_, text, _)| text.is_none());
        obsolete.try_for_each(|(path, ..)| asnlens_project::remove_file(path).map_err(Error::call))
    }
}
