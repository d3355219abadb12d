//! Between URIs and the paths that the database knows files by.

use std::path::{Path, PathBuf};

use lsp_types::Url;

/// `None` for a document that is not on disk.
pub(crate) fn to_path(uri: &Url) -> Option<PathBuf> {
    let path = uri.to_file_path().ok().filter(|_| uri.scheme() == "file")?;
    let path = asnlens_project::absolute(&path);
    Some(path.to_str().filter(|_| cfg!(windows)).map(|text| with_upper_drive(text).into()).unwrap_or(path))
}

/// Clients write `c:` or `C:`, and one client may write both.
fn with_upper_drive(path: &str) -> String {
    match path.split_once(':') {
        Some((drive, rest)) if drive.len() == 1 => format!("{}:{rest}", drive.to_ascii_uppercase()),
        _ => path.to_owned(),
    }
}

pub(crate) fn from_path(path: &Path) -> Option<Url> {
    Url::from_file_path(path).ok()
}

/// A path for a buffer that has no file. All share a folder, so that ASN.1 and ACN find each other; it lies deep,
/// so that a module on disk is always nearer to the files on disk.
pub(crate) fn stand_in(uri: &Url) -> PathBuf {
    const DEPTH: usize = 32;
    let mut path = PathBuf::from(if cfg!(windows) { r"C:\" } else { "/" });
    path.extend(["unsaved"; DEPTH]);
    path.join(uri.as_str().replace('%', "%25").replace('/', "%2F").replace('\\', "%5C").replace(':', "%3A"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_file_give_one_path() {
        let path = |uri: &str| to_path(&uri.parse().unwrap());
        let plain = path("file:///c:/my schémas/a.asn").unwrap();
        assert_eq!(path("file:///c%3A/my%20sch%C3%A9mas/x/../a.asn").as_ref(), Some(&plain));
        assert_eq!(to_path(&from_path(&plain).unwrap()), Some(plain));
        assert_eq!(path("untitled:/c:/a.asn"), None);
        assert_eq!(with_upper_drive(r"c:\a\b.asn"), r"C:\a\b.asn");
        assert_eq!(with_upper_drive(r"\\host\share\b.asn"), r"\\host\share\b.asn");
    }
}
