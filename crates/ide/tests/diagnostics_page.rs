//! `docs/diagnostics.md` has an entry for each code, and each example gives its code.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use asnlens_hir::config::Config;
use asnlens_hir::{Contents, Database, Project, Source, files};
use asnlens_syntax::Grammar;

/// No schema causes these; the server's tests do.
const WITHOUT_EXAMPLE: [&str; 4] = ["unreadable-file", "internal-error", "broken-pin", "invalid-pin"];

fn crates() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Each code, with the text below its heading.
fn entries() -> Vec<(String, String)> {
    let page = std::fs::read_to_string(crates().join("../docs/diagnostics.md")).unwrap().replace('\r', "");
    let entries = page.split("\n### ").skip(1).map(|entry| entry.split_once('\n').unwrap());
    entries.map(|(code, text)| (code.to_owned(), text.to_owned())).collect()
}

fn codes_of(example: &str) -> Vec<&'static str> {
    let blocks: Vec<(&str, &str)> =
        example.split("```").skip(1).step_by(2).map(|it| it.split_once('\n').unwrap()).collect();
    let config = blocks.iter().find(|(info, _)| *info == "toml").map_or("", |(_, text)| text);
    let Ok(config) = Config::parse(config) else { return vec!["invalid-config"] };
    let project = Arc::new(Project { config, ..Project::default() });
    let asn1 = if blocks.iter().any(|(info, _)| *info == "acn") { Grammar::Asn1scc } else { Grammar::Asn1 };
    let mut db = Database::default();
    db.change(blocks.iter().filter(|(info, _)| *info != "toml").map(|&(info, text)| {
        let (path, grammar, tags) = match info {
            "acn" => ("m.acn", Grammar::Acn, ""),
            _ => (info.strip_prefix("asn1 ").unwrap_or("m.asn"), asn1, "AUTOMATIC TAGS"),
        };
        let text = if text.contains("DEFINITIONS") {
            text.to_owned()
        } else {
            format!("M DEFINITIONS {tags} ::= BEGIN\n{text}END")
        };
        (path.into(), Some(Contents { source: Source::new(text.into(), grammar), project: project.clone() }))
    }));
    files(&db).iter().flat_map(|&file| asnlens_ide::diagnostics(&db, file)).map(|found| found.code).collect()
}

#[test]
fn each_example_gives_its_code_and_no_other() {
    for (code, text) in entries().into_iter().filter(|(code, _)| !WITHOUT_EXAMPLE.contains(&code.as_str())) {
        let deep = format!("```asn1\nA ::= {}NULL\n```", "SET OF ".repeat(300));
        let found = codes_of(if code == "nesting-too-deep" { &deep } else { &text });
        assert_eq!(BTreeSet::from_iter(found), BTreeSet::from([code.as_str()]));
    }
}

/// The kebab-case literals that follow one of these are codes.
const BEFORE_A_CODE: [&str; 8] = [
    "::error(",
    "::warning(",
    "plain(",
    ".warn(",
    "code:",
    "ProblemKind::Unreadable=>",
    "ProblemKind::Config=>",
    "=>(",
];

fn gather(path: &Path, codes: &mut BTreeSet<String>) {
    if path.is_dir() {
        return path.read_dir().unwrap().for_each(|entry| gather(&entry.unwrap().path(), codes));
    }
    if path.ends_with("lexer/pasted.rs") {
        // Without their spaces, the names of its characters look like codes.
        return;
    }
    let source: String = std::fs::read_to_string(path).unwrap().split_whitespace().collect();
    let source = source.split("#[cfg(test)]modtests{").next().unwrap();
    let is_list_of_codes = path.ends_with("syntax/src/error.rs");
    for before in BEFORE_A_CODE.into_iter().chain(is_list_of_codes.then_some("&str=")) {
        let opening = format!("{before}\"");
        let literals = source.split(&opening).skip(1).filter_map(|rest| rest.split('"').next());
        let is_code = |it: &&str| {
            it.contains('-')
                && it
                    .split('-')
                    .all(|word| word.len() > 1 && word.bytes().all(|b| b.is_ascii_lowercase() || b.is_ascii_digit()))
        };
        codes.extend(literals.filter(is_code).map(str::to_owned));
    }
}

#[test]
fn each_code_in_the_source_has_an_entry() {
    let mut codes = BTreeSet::new();
    for name in ["syntax", "hir", "ide", "lsp-server"] {
        gather(&crates().join(name).join("src"), &mut codes);
    }
    let documented: BTreeSet<String> = entries().into_iter().map(|(code, _)| code).collect();
    assert_eq!(Vec::from_iter(codes.symmetric_difference(&documented)), [""; 0]);
}
