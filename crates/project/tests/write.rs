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

#[test]
fn what_a_killed_run_left_is_taken_away() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(".a.asn.asnlens-tmp"), "half").unwrap();
    asnlens_project::write_files([(folder.path().join("a.asn"), &b"whole"[..])]).unwrap();
    let names: Vec<_> = folder.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(names, ["a.asn"]);
}

#[cfg(unix)]
#[test]
fn a_link_to_nothing_is_written_through_and_an_owner_is_kept() {
    use std::os::unix::fs::{MetadataExt, chown, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (link, target) = (folder.path().join("link"), folder.path().join("site/icd.html"));
    symlink("site/icd.html", &link).unwrap();
    asnlens_project::write_files([(&link, &b"old"[..])]).unwrap();
    assert!(link.is_symlink() && target.is_file());

    // Only root can give the file away. For any other user it stays their own.
    chown(&target, Some(1234), Some(1234)).ok();
    let owner = || target.metadata().map(|it| (it.uid(), it.gid())).unwrap();
    let before = owner();
    asnlens_project::rewrite_text(&link, "old", "new").unwrap();
    assert_eq!((owner(), std::fs::read_to_string(&target).unwrap().as_str()), (before, "new"));
}
