//! Between URIs and the paths that the database knows files by.

use std::path::{Path, PathBuf};

use lsp_types::Url;

/// `None` for a document that is not on disk.
pub(crate) fn to_path(uri: &Url) -> Option<PathBuf> {
    let mended = cfg!(windows).then(|| with_host(uri)).flatten();
    let path = mended.as_ref().unwrap_or(uri).to_file_path().ok().filter(|_| uri.scheme() == "file")?;
    Some(asnlens_project::absolute(&path))
}

/// Some clients write a Windows share as `file:////host/share`, which reads as a path without a drive.
fn with_host(uri: &Url) -> Option<Url> {
    let path = uri.path().trim_start_matches('/');
    let first = path.split('/').next()?.to_ascii_lowercase();
    let is_drive = matches!(first.get(1..), Some(":" | "%3a"));
    Url::parse(&format!("file://{path}")).ok().filter(|_| !is_drive && !uri.has_host())
}

pub(crate) fn from_path(path: &Path) -> Option<Url> {
    Url::from_file_path(path).ok()
}

/// Whether the document is a view of a file from elsewhere, such as `git:/a.asn` or `fugitive:///a.asn`, as against a
/// file or a new buffer. `folder_schemes` are those of the workspace folders, whose files are the real ones.
pub(crate) fn is_copy(uri: &Url, folder_schemes: &[String]) -> bool {
    let scheme = uri.scheme();
    let is_own = matches!(scheme, "file" | "untitled" | "inmemory") || folder_schemes.iter().any(|own| own == scheme);
    !is_own && Path::new(uri.path()).extension().is_some()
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
    }

    #[test]
    fn a_view_of_another_revision_is_a_copy() {
        let is_copy = |uri: &str| is_copy(&uri.parse().unwrap(), &["vfs".to_owned()]);
        assert_eq!(["fugitive:///r/.git//0/a.asn", "git:/r/a.acn?%7B%7D"].map(is_copy), [true; 2]);
        assert_eq!(["file:///a.asn", "untitled:a.asn", "vfs://r/a.asn", "buffer:1"].map(is_copy), [false; 4]);
    }

    #[test]
    fn a_windows_share_gets_its_host() {
        let mended = |uri: &str| with_host(&uri.parse().unwrap()).map(String::from);
        assert_eq!(mended("file:////LAB/my%20share/a.asn").as_deref(), Some("file://lab/my%20share/a.asn"));
        assert_eq!(
            ["file:///c%3A/a.asn", "file:///C:/a.asn", "file://lab/share/a.asn"].map(mended),
            [None, None, None]
        );
    }
}
