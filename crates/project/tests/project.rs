use std::fs;
use std::path::{Path, PathBuf};

use asnlens_project::{
    LineColumn, LineIndex, Loaded, MAX_FILE_BYTES, ProblemKind, Unit, decode_text, load, parse_config, write_files,
};
use tempfile::TempDir;

fn tree(files: &[(&str, &str)]) -> TempDir {
    let root = TempDir::new().unwrap();
    for (path, text) in files {
        let path = root.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    root
}

fn load_in(root: &TempDir, paths: &[&str]) -> Loaded {
    load(&asnlens_project::Disk::shared(), &paths.iter().map(|path| root.path().join(path)).collect::<Vec<PathBuf>>())
}

/// Each file with its grammar; those that are only on a search path in parentheses.
fn listing(root: &TempDir, paths: &[&str]) -> Vec<String> {
    let loaded = load_in(root, paths);
    assert_eq!(loaded.problems, []);
    let short = |path: &Path| path.strip_prefix(root.path()).unwrap().to_str().unwrap().replace('\\', "/");
    let line = |(path, contents): &(PathBuf, asnlens_hir::Contents)| {
        let line = format!("{} {:?}", short(path), contents.source.grammar());
        if loaded.named.contains(path) { line } else { format!("({line})") }
    };
    loaded.files.iter().map(line).collect()
}

#[test]
fn a_folder_is_searched_and_a_file_comes_alone() {
    let root = tree(&[("a/x.ASN", ""), ("a/x.Acn", ""), ("b/y.asn1", ""), ("b/notes.txt", ""), (".git/z.asn", "")]);
    assert_eq!(listing(&root, &["."]), ["a/x.ASN Asn1scc", "a/x.Acn Acn", "b/y.asn1 Asn1"]);
    assert_eq!(listing(&root, &["b/../a/x.ASN", "a/x.ASN"]), ["a/x.ASN Asn1scc"]);
    assert_eq!(listing(&root, &["b/notes.txt", "b/y.asn1", "b"]), ["b/notes.txt Asn1", "b/y.asn1 Asn1"]);
}

#[test]
fn the_nearest_configuration_excludes_and_searches() {
    let config = "dialect = 'asn1scc'\nexclude = ['old/']\nsearch-paths = ['../lib']";
    let root = tree(&[("p/asnlens.toml", config), ("p/s/a.asn", ""), ("p/old/b.asn", ""), ("lib/c.asn", "")]);
    assert_eq!(listing(&root, &["p"]), ["(lib/c.asn Asn1)", "p/s/a.asn Asn1scc"]);
    assert_eq!(listing(&root, &["p/old/b.asn", "lib"]), ["lib/c.asn Asn1", "p/old/b.asn Asn1scc"]);
}

#[cfg(unix)]
#[test]
fn links_neither_loop_nor_repeat_a_file() {
    let root = tree(&[("p/z/a.asn", ""), ("outside/b.asn", "")]);
    for (target, link) in [("..", "p/z/up"), ("z", "p/again"), ("z/a.asn", "p/a.asn"), ("../outside", "p/out")] {
        std::os::unix::fs::symlink(target, root.path().join(link)).unwrap();
    }
    std::os::unix::fs::symlink("nowhere", root.path().join("p/dangling.asn")).unwrap();
    assert_eq!(listing(&root, &["p"]), ["p/out/b.asn Asn1", "p/z/a.asn Asn1"]);
    assert_eq!(listing(&root, &["p/z"]), ["p/z/a.asn Asn1"]);

    std::os::unix::fs::symlink("loop.asn", root.path().join("p/loop.asn")).unwrap();
    for path in ["p", "p/loop.asn"] {
        let problems = load_in(&root, &[path]).problems;
        assert!(problems.len() == 1 && problems[0].message.contains("symbolic links"), "{problems:?}");
    }
}

#[test]
fn problems_say_where_and_why() {
    for (config, marked, message) in [
        ("exlude = []", "exlude", "`exlude` is not a setting. Did you mean `exclude`?"),
        ("rules = 'upper'", "'upper'", "`upper` is not a value of this setting. Did you mean `uper`?"),
        ("search-paths = ['x']", "'x'", "The search path `x` does not exist. It is relative to this file's folder."),
    ] {
        let loaded = load_in(&tree(&[("asnlens.toml", config), ("a.asn", "")]), &["a.asn", "missing.asn"]);
        let [first, second] = &loaded.problems[..] else { panic!("{:?}", loaded.problems) };
        assert_eq!((&config[first.range.clone().unwrap()], first.message.as_str()), (marked, message));
        assert_eq!((first.kind, second.kind, loaded.files.len()), (ProblemKind::Config, ProblemKind::Unreadable, 1));
    }
}

#[test]
fn text_is_decoded_however_it_was_saved() {
    for text in ["A ::= B -- 5 °C €", "\u{feff}A ::= B -- 5 °C €"] {
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), &little, &big, b"A ::= B -- 5 \xB0C \x80"] {
            assert_eq!(decode_text(bytes).unwrap(), "A ::= B -- 5 °C €");
        }
    }
    assert!(decode_text(b"\xFF\xFEA\0B").unwrap_err().contains("UTF-16LE"));
    assert!(decode_text(b"\xFF\xFE\0\0A\0\0\0").unwrap_err().contains("UTF-32"));
}

#[test]
fn a_file_that_is_too_large_or_no_text_is_refused() {
    let root = tree(&[("huge.asn", ""), ("spec.asn", "%PDF-1.7")]);
    fs::File::create(root.path().join("huge.asn")).unwrap().set_len(MAX_FILE_BYTES as u64 + 1).unwrap();
    let messages: Vec<String> = load_in(&root, &["."]).problems.into_iter().map(|it| it.message).collect();
    assert!(messages.len() == 2 && messages[0].contains("64 MiB") && messages[1].contains("a PDF"), "{messages:?}");
}

#[test]
fn a_configuration_is_read_however_it_was_saved() {
    for config in ["# a\rsearch-paths = ['../lib']\r", "\u{feff}\x0C\r\nsearch-paths = ['..\\lib']\r\n\u{1A}"] {
        let root = tree(&[("my schémas/asnlens.toml", config), ("my schémas/a.asn", ""), ("lib/c.asn", "")]);
        assert_eq!(listing(&root, &["my schémas"]), ["(lib/c.asn Asn1)", "my schémas/a.asn Asn1"]);
    }
    for (config, cause) in [
        ("rules = “oer”", "a curly quote"),
        ("rules\u{A0}= 'oer'", "a non-breaking space"),
        ("rules =\u{A0}'oer'", "a non-breaking space"),
        ("search–paths = []", "an en dash"),
        (r#"search-paths = ["..\lib"]"#, "a backslash"),
    ] {
        let message = parse_config(config).unwrap_err().message;
        assert!(message.contains(cause), "{config}: {message}");
    }
}

#[test]
fn lines_end_in_three_ways_and_columns_count_in_three() {
    let text = "a\nb\r\nc\r\u{c}é𝄞x";
    let index = LineIndex::new(text);
    let x = text.len() - 1;
    for (unit, column) in [(Unit::Chars, 3), (Unit::Utf16, 4), (Unit::Utf8, 7)] {
        assert_eq!(index.position(x, unit), LineColumn { line: 3, column });
        assert_eq!(index.offset(LineColumn { line: 3, column }, unit), x);
    }
    assert_eq!(index.offset(LineColumn { line: 3, column: 3 }, Unit::Utf16), x - 4);
    assert_eq!(index.offset(LineColumn { line: 1, column: 99 }, Unit::Utf16), 3);
    assert_eq!(index.offset(LineColumn { line: 99, column: 0 }, Unit::Utf16), text.len());
}

#[test]
fn files_are_written_all_or_not_at_all() {
    let root = tree(&[("a.rs", "old"), ("b.rs/in the way", "")]);
    let write = |names: [&str; 2]| write_files(names.map(|name| (root.path().join(name), &b"new"[..])));
    assert!(write(["a.rs", "b.rs"]).unwrap_err().contains("b.rs: It cannot be written"));
    let state = || (fs::read_to_string(root.path().join("a.rs")).unwrap(), fs::read_dir(root.path()).unwrap().count());
    assert_eq!(state(), ("old".to_owned(), 2));
    write(["a.rs", "new/c.rs"]).unwrap();
    assert_eq!(state(), ("new".to_owned(), 3));
}
