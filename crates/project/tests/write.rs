use asnlens_project::{read_text, rewrite_text};

#[test]
fn a_rewrite_keeps_the_encoding() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.asn");
    for (before, after) in [
        (&b"a  \xC3\xA9"[..], &b"a \xC3\xA9"[..]),
        (b"\xEF\xBB\xBFa  \xC3\xA9", b"\xEF\xBB\xBFa \xC3\xA9"),
        (b"a  \xE9", b"a \xE9"),
        (b"\xFF\xFEa\0 \0 \0\xE9\0", b"\xFF\xFEa\0 \0\xE9\0"),
        (b"\0a\0 \0 \0\xE9", b"\0a\0 \0\xE9"),
    ] {
        std::fs::write(&path, before).unwrap();
        assert_eq!(read_text(&path).unwrap(), "a  é");
        rewrite_text(&path, "a  é", "a é").unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), after);
    }
    assert!(rewrite_text(&path, "older", "new").unwrap_err().contains("has changed"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_rewrite_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (path, link) = (folder.path().join("m.asn"), folder.path().join("link.asn"));
    std::fs::write(&path, "old").unwrap();
    symlink(&path, &link).unwrap();
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
    rewrite_text(&link, "old", "new").unwrap();
    assert!(link.is_symlink());
    assert_eq!(
        (read_text(&path).unwrap().as_str(), path.metadata().unwrap().permissions().mode() & 0o777),
        ("new", 0o640)
    );

    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o440)).unwrap();
    assert!(rewrite_text(&path, "new", "newer").unwrap_err().contains("read-only"));
}
