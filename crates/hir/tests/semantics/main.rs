//! The semantic tests. `cases/README.md` describes their format.

mod incremental;
mod markdown;
mod tables;
mod wire;

use std::path::Path;
use std::sync::Arc;

use asnlens_hir::config::{Config, Dialect};
use asnlens_hir::{Contents, Database, Db, File, Project, Source, file_diagnostics, item_at};
use asnlens_syntax::{Grammar, TextSize};

use crate::markdown::{Block, Case, Expected};

#[test]
fn cases() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/semantics/cases");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| !path.ends_with("README.md"));
    paths.sort();
    let mut failures = Vec::new();
    for path in &paths {
        let cases = markdown::cases(&std::fs::read_to_string(path).unwrap());
        assert!(!cases.is_empty(), "{} has no case", path.display());
        let name = path.file_name().unwrap().display();
        failures.extend(cases.iter().flat_map(run).map(|(line, failure)| format!("{name}:{line}: {failure}")));
    }
    assert!(failures.is_empty(), "\n{}\n", failures.join("\n"));
}

/// Each failure, with its line in the Markdown file.
fn run(case: &Case) -> Vec<(usize, String)> {
    let config = Config::parse(&case.config).unwrap();
    let grammar = |block: &Block| {
        let is_beside = |other: &Block| other.is_acn && other.path.parent() == block.path.parent();
        match config.dialect {
            _ if block.is_acn => Grammar::Acn,
            Some(Dialect::Asn1scc) => Grammar::Asn1scc,
            None if case.blocks.iter().any(is_beside) => Grammar::Asn1scc,
            _ => Grammar::Asn1,
        }
    };
    let project = Arc::new(Project { config: config.clone(), ..Project::default() });
    let mut db = Database::default();
    db.change(case.blocks.iter().map(|block| {
        let source = Source::new(block.text.as_str().into(), grammar(block));
        (block.path.clone(), Some(Contents { source, project: project.clone() }))
    }));
    case.blocks.iter().flat_map(|block| compare(&db, db.file(&block.path).unwrap(), block)).collect()
}

fn compare(db: &dyn Db, file: File, block: &Block) -> Vec<(usize, String)> {
    let line_of = |offset: TextSize| block.first_line + block.text[..offset.into()].matches('\n').count();
    let mut found: Vec<_> = file_diagnostics(db, file).iter().collect();
    let mut failures = Vec::new();
    for (start, expected) in &block.expectations {
        let line = line_of(*start);
        match expected {
            Expected::Diagnostic { severity, code, message } => {
                let position = found.iter().position(|it| {
                    (line_of(it.range.start()), it.severity.name(), it.code) == (line, severity, code)
                        && it.message.contains(message)
                });
                match position {
                    Some(position) => drop(found.remove(position)),
                    None => failures.push((line, format!("missing {severity}: [{code}] \"{message}\""))),
                }
            }
            Expected::Wire(expected) => {
                let actual = wire::describe(db, item_at(db, file, *start).unwrap());
                if actual != *expected {
                    failures.push((line, format!("the wire is `{actual}`, not `{expected}`")));
                }
            }
        }
    }
    failures.extend(found.iter().map(|it| {
        (line_of(it.range.start()), format!("unexpected {}: [{}] \"{}\"", it.severity.name(), it.code, it.message))
    }));
    failures.sort();
    failures
}
