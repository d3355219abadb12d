//! What a path says without a look at the disk.

use std::path::{Component, Path, PathBuf};

pub const CONFIG_NAME: &str = "asnlens.toml";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Asn1,
    Acn,
}

impl Language {
    /// By the extension, in any letter case.
    pub fn of(path: &Path) -> Option<Language> {
        let extension = path.extension()?;
        [("asn", Language::Asn1), ("asn1", Language::Asn1), ("acn", Language::Acn)]
            .into_iter()
            .find_map(|(known, language)| extension.eq_ignore_ascii_case(known).then_some(language))
    }
}

pub fn is_config(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name == CONFIG_NAME)
}

/// Absolute and free of `.` and `..`. Symbolic links stay, so that messages name the path that the user knows.
pub fn absolute(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => {
                normal.pop();
            }
            other => normal.push(other),
        }
    }
    normal
}
