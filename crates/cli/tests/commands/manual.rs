//! The manual says what the binary does.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn pages() -> Vec<PathBuf> {
    let files = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

/// As GitHub makes them.
fn anchors(page: &str) -> Vec<String> {
    let headings = page.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches('#').trim());
    let is_dropped = |character: char| !character.is_alphanumeric() && !"-_ ".contains(character);
    headings.map(|heading| heading.to_lowercase().replace(is_dropped, "").replace(' ', "-")).collect()
}

#[test]
fn every_link_leads_somewhere() {
    for page in pages().into_iter().chain([root().join("README.md"), root().join("CONTRIBUTING.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor = || anchors(&fs::read_to_string(&target).unwrap()).iter().any(|own| own == anchor);
            assert!(target.exists() && (anchor.is_empty() || has_anchor()), "{}: {link}", page.display());
        }
    }
}

#[test]
fn the_readme_lists_every_page() {
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    for page in pages() {
        let link = format!("](docs/{}) |", page.file_name().unwrap().display());
        assert!(readme.contains(&link), "{link}");
    }
}

#[cfg(unix)]
#[test]
fn the_tutorial_prints_what_it_shows() {
    follow("docs/tutorial.md");
}

#[cfg(unix)]
#[test]
fn the_page_on_recordings_prints_what_it_shows() {
    follow("docs/recordings.md");
}

#[cfg(unix)]
#[test]
fn the_pages_on_versions_and_pins_print_what_they_show() {
    follow("docs/versions.md");
    follow("docs/pins.md");
}

/// Saves each block that follows a file's name, and runs each command of the others.
#[cfg(unix)]
fn follow(page: &str) {
    let folder = tempfile::tempdir().unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_asnlens")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let page = fs::read_to_string(root().join(page)).unwrap();
    let mut commands = 0;
    for [prose, block] in page.split("```").collect::<Vec<_>>().as_chunks().0 {
        if block.starts_with("yaml") {
            continue;
        }
        let Some(session) = block.strip_prefix("console") else {
            let file = folder.path().join(prose.rsplit('`').nth(1).unwrap());
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, block.split_once('\n').unwrap().1).unwrap();
            continue;
        };
        for step in session.split("\n$ ").skip(1) {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let mut shell = std::process::Command::new("sh");
            shell.args(["-c", &format!("({command}) 2>&1")]).env("PATH", &path).env_remove("CARGO_TARGET_DIR");
            let printed = shell.current_dir(&folder).output().unwrap().stdout;
            assert_eq!(String::from_utf8(printed).unwrap().trim_end(), shown.trim_end(), "{command}");
            commands += 1;
        }
    }
    assert_eq!(commands, page.matches("\n$ ").count());
}

fn fenced<'a>(example: &'a str, language: &str) -> Option<&'a str> {
    example.split_once(&format!("```{language}\n"))?.1.split("```").next()
}

#[test]
fn each_row_of_the_acn_reference_encodes_and_decodes() {
    let page = fs::read_to_string(root().join("docs/acn.md")).unwrap();
    for example in page.split("```asn1\n").skip(1) {
        let asn1 = example.split("```").next().unwrap();
        let folder = crate::modules(&[("m.asn", asn1), ("m.acn", fenced(example, "acn").unwrap())]);
        fs::write(folder.path().join("asnlens.toml"), fenced(example, "toml").unwrap_or_default()).unwrap();
        let name = asn1.split(' ').next().unwrap();
        let report = |command: &str, input: &str| -> serde_json::Value {
            serde_json::from_str(&crate::call(&folder, &format!("{command} -t {name} -f report"), input).1).unwrap()
        };
        let table = example.split_once("| value | bytes |").unwrap().1;
        let rows: Vec<&str> = table.lines().skip(2).take_while(|line| !line.is_empty()).collect();
        assert!(!rows.is_empty(), "{name}");
        for row in rows {
            let cells: Vec<&str> = row.split('|').skip(1).map(|cell| cell.trim().trim_matches('`')).collect();
            let encoded = report("encode", cells[0]);
            if cells[1] == "refused" {
                assert!(encoded["error"].is_object(), "{row}");
                continue;
            }
            let hex = cells[1].replace(' ', "");
            assert_eq!(encoded["hex"], hex, "{row}");
            assert_eq!(report("decode", &hex)["value"], encoded["value"], "{row}");
            let all_bits: String = hex.chars().map(|digit| format!("{:04b}", digit.to_digit(16).unwrap())).collect();
            let shown_bits = if cells[2].is_empty() { all_bits.clone() } else { cells[2].replace(' ', "") };
            assert_eq!(all_bits[..encoded["bits"].as_u64().unwrap() as usize], shown_bits, "{row}");
        }
    }
}

#[test]
fn the_acn_reference_has_an_example_of_each_property() {
    let page = fs::read_to_string(root().join("docs/acn.md")).unwrap();
    let examples: String = page.split("```asn1\n").filter_map(|example| fenced(example, "acn")).collect();
    let words: Vec<&str> = examples.split(|character: char| !character.is_alphanumeric() && character != '-').collect();
    let grammar = fs::read_to_string(root().join("crates/syntax/src/grammar/acn/property.rs")).unwrap();
    let rows = grammar.lines().filter(|line| line.contains("\", Takes::"));
    let properties: Vec<&str> = rows.filter_map(|row| row.split('"').nth(1)).collect();
    assert!(properties.len() >= 15, "{properties:?}");
    for property in properties {
        assert!(words.contains(&property), "{property}");
    }
}
