//! What a path says without a look at the disk.

use std::path::{Component, Path, PathBuf};

pub const CONFIG_NAME: &str = "asnlens.toml";
/// How the name of a file of pinned messages ends.
pub const PINS_SUFFIX: &str = ".vectors.jsonl";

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
    path.file_name().is_some_and(|name| {
        // Where the file system ignores case, such a file is the one that is read.
        name == CONFIG_NAME || (cfg!(any(windows, target_os = "macos")) && name.eq_ignore_ascii_case(CONFIG_NAME))
    })
}

/// A bare `vectors.jsonl` counts too.
pub fn is_pins(path: &Path) -> bool {
    path.file_name().is_some_and(|name| format!(".{}", name.display()).to_ascii_lowercase().ends_with(PINS_SUFFIX))
}

/// Absolute and free of `.` and `..`. Symbolic links stay, so that messages name the path that the user knows.
pub fn absolute(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let path = path.to_str().filter(|_| cfg!(windows)).map(|text| windows_spelling(text).into()).unwrap_or(path);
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

/// Relative to the current folder where it lies under it.
pub fn relative_path(path: &Path) -> String {
    let relative = path.strip_prefix(absolute(Path::new("."))).ok();
    relative.filter(|relative| *relative != Path::new("")).unwrap_or(path).display().to_string()
}

/// For a person to read. A line break in a name must not start a line of the output.
pub fn shown_path(path: &Path) -> String {
    relative_path(path).replace('\n', "\\u{a}")
}

/// The one spelling of an absolute Windows path. Editors write `c:` or `C:`, URLs have hosts in lower case, and a
/// resolved link starts with `\\?\`, which the standard library adds again where a path is long.
fn windows_spelling(path: &str) -> String {
    let path = path.replace('/', r"\");
    let has_drive = |path: &str| matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
    let local = path.strip_prefix(r"\\?\").unwrap_or(&path);
    if has_drive(local) {
        return local[..1].to_ascii_uppercase() + &local[1..];
    }
    match path.strip_prefix(r"\\?\UNC\").or(path.strip_prefix(r"\\")).and_then(|rest| rest.split_once('\\')) {
        Some((host, rest)) => format!(r"\\{}\{rest}", host.to_ascii_lowercase()),
        None => path,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_windows_path_has_one_spelling() {
        for (spelling, others) in [
            (r"C:\My Schémas\a.asn", [r"c:/My Schémas/a.asn", r"\\?\c:\My Schémas\a.asn"]),
            (r"\\lab\Share\a.asn", [r"//LAB/Share/a.asn", r"\\?\UNC\Lab\Share\a.asn"]),
            (r"\\?\Volume{1}\a.asn", [r"\\?\Volume{1}\a.asn", r"//?/Volume{1}/a.asn"]),
        ] {
            assert_eq!(others.map(super::windows_spelling), [spelling; 2]);
        }
    }
}
