//! `diff --compatible`: the verdict on each kind of change, and on random edits of random schemas.

mod acn;
mod random;
mod standard;

use std::sync::Arc;

use asnlens_api::{Project, Rules};
use asnlens_codec_engine::Planner;
use asnlens_describe::compatibility::{Both, Change, compare};
use asnlens_describe::version::Version;
use asnlens_project::Memory;

/// The bodies of a module and of its ACN, which may be empty, and the `asnlens.toml`.
fn project([asn1, acn, config]: [&str; 3]) -> Result<Project, String> {
    let header = if asn1.contains("DEFINITIONS") { "" } else { "M DEFINITIONS AUTOMATIC TAGS ::= BEGIN\n" };
    let mut files =
        vec![("/m.asn".into(), format!("{header}{asn1}\nEND")), ("/asnlens.toml".into(), config.to_owned())];
    files.extend((!acn.is_empty()).then(|| ("/m.acn".into(), format!("M DEFINITIONS ::= BEGIN\n{acn}\nEND"))));
    let project = Project::load(Arc::new(Memory(files.into_iter().collect())), &["/".into()]).unwrap();
    project.schemas().check_files(project.named()).map_err(|error| error.diagnostics[0].1.message.clone())?;
    Ok(project)
}

fn changes(old: &Project, new: &Project, rules: Rules, only: Option<&str>) -> Vec<Change> {
    let [old_version, new_version] = [old, new].map(|project| {
        Version::new(project.schemas(), &project.schemas().types(), Some(rules), Planner::keeping_undeclared).unwrap()
    });
    let only = Vec::from_iter(only.map(|name| old.schemas().find_type(name).unwrap()));
    compare(Both { old: &old_version, new: &new_version }, &only)
}

/// The changes that the replacements make in all three texts.
#[track_caller]
fn edited(rules: Rules, texts: [&str; 3], replacements: &[(&str, &str)]) -> Vec<Change> {
    assert!(replacements.iter().all(|(from, _)| texts.iter().any(|text| text.contains(from))));
    let new = texts.map(|text| replacements.iter().fold(text.to_owned(), |text, (from, to)| text.replace(from, to)));
    changes(&project(texts).unwrap(), &project(new.each_ref().map(String::as_str)).unwrap(), rules, None)
}

/// Such as "breaks T.a range-narrowed", for each change.
fn verdicts(changes: &[Change]) -> String {
    let line =
        |change: &Change| format!("{} {} {}", change.verdict.name(), change.place().replace("M.", ""), change.kind);
    changes.iter().map(line).collect::<Vec<_>>().join("; ")
}
