//! `asnlens diff --compatible`.

use std::io::{self, Write};

use asnlens_api::Project;
use asnlens_codec_engine::Planner;
use asnlens_codec_engine::text::hex;
use asnlens_describe::compatibility::{Both, Change, Verdict, compare};
use asnlens_describe::version::Version;
use asnlens_describe::words::{listed, with_own_backticks};
use asnlens_hir::{Location, Severity};
use asnlens_project::relative_path;
use serde_json::{Value, json};

use super::{DiffArgs, DiffFormat, change_log};
use crate::check::finding::{Finding, Place};
use crate::check::{github, sarif};
use crate::snippets::Snippets;
use crate::terminal::{self, Outcome, counted, shortened, visible};
use crate::workspace;

pub fn run(args: &DiffArgs, old: &Project, new: &Project) -> Outcome {
    let only = workspace::find_types(old, &args.types)?;
    let version = |project, path| {
        let schemas = Project::schemas(project);
        Version::new(schemas, &schemas.types_with_parts(), args.rules.rules, Planner::keeping_undeclared)
            .map_err(super::unusable(path))
    };
    let versions = Both { old: &version(old, &args.old)?, new: &version(new, &args.new)? };
    for ty in versions.old.types.iter().filter(|ty| only.is_empty() || only.contains(&ty.item)) {
        if let Err(reason) = &ty.root {
            terminal::warning(format!("`{}` was not compared: {reason}", ty.name));
        }
    }
    if !versions.old.types.iter().any(|ty| ty.root.is_ok()) {
        return Err(super::nothing_in_common());
    }
    let changes = compare(versions, &only);
    let snippets = Snippets::new(new.db(), false);
    let place = |change: &Change| {
        let start_of_schema = || new.named().first().map(|&file| Location { file, range: Default::default() });
        let at = change.site.and_then(|site| site.locate(new.db())).or_else(start_of_schema)?;
        Some(Place::new(at.file.path(new.db()), &snippets.index(at.file), at.range.into()))
    };
    let findings = || changes.iter().filter_map(|change| Some(finding(change, place(change)?)));
    let mut out = terminal::stdout();
    match args.format {
        DiffFormat::Human => changes.iter().try_for_each(|change| writeln!(out, "{}", visible(&in_words(change))))?,
        DiffFormat::Json => {
            changes.iter().try_for_each(|change| writeln!(out, "{}", as_json(change, versions.new, place(change))))?;
        }
        DiffFormat::Markdown => write!(out, "{}", change_log::markdown(&changes))?,
        DiffFormat::Github => findings().try_for_each(|finding| writeln!(out, "{}", github::command(&finding)))?,
        DiffFormat::Sarif => {
            let help = |_: &str| "The manual's page on versions says what each kind of change is.".to_owned();
            writeln!(out, "{:#}", sarif::log(&findings().collect::<Vec<_>>(), help))?;
        }
    }
    out.flush()?;
    let count = |verdict| changes.iter().filter(|change| change.verdict == verdict).count();
    writeln!(
        io::stderr(),
        "{}: {} breaking, {} undecided, {} compatible",
        counted(changes.len(), "change"),
        count(Verdict::Breaks),
        count(Verdict::Undecided),
        count(Verdict::Compatible)
    )?;
    terminal::verdict(!changes.iter().any(Change::breaks))
}

fn in_words(change: &Change) -> String {
    let mut rows = vec![("old to new", change.old_to_new.clone()), ("new to old", change.new_to_old.clone())];
    if change.reaches != [change.ty.as_str()] {
        rows.push(("reaches", listed(change.reaches.iter().cloned())));
    }
    if let Some(witness) = &change.witness {
        let bytes = if witness.bytes.is_empty() { "no bytes".to_owned() } else { shortened(&hex(&witness.bytes)) };
        rows.push(("witness", format!("{bytes}, which the {} version sends as {}", witness.sender.name(), witness.ty)));
        rows.push(("  old", shortened(&witness.readings.old)));
        rows.push(("  new", shortened(&witness.readings.new)));
    }
    let mut text = format!("{}: {} [{}]\n  {}\n", change.verdict.name(), change.place(), change.kind, change.message);
    text.extend(rows.iter().map(|(heading, row)| format!("  {heading:<12}{row}\n")));
    with_own_backticks(&text)
}

fn as_json(change: &Change, new: &Version<'_>, place: Option<Place>) -> Value {
    let witness = change.witness.as_ref().map(|witness| {
        json!({
            "type": witness.ty,
            "file": witness.item.map(|item| relative_path(item.file(new.db).path(new.db))),
            "rules": new.plan.rules.name(),
            "sender": witness.sender.name(),
            "hex": hex(&witness.bytes),
            "old": witness.readings.old,
            "new": witness.readings.new,
        })
    });
    let place = place.filter(|_| change.site.is_some());
    json!({
        "type": change.ty,
        "path": change.path,
        "kind": change.kind,
        "breaks": change.breaks(),
        "verdict": change.verdict.name(),
        "message": with_own_backticks(&change.message),
        "old_to_new": with_own_backticks(&change.old_to_new),
        "new_to_old": with_own_backticks(&change.new_to_old),
        "reaches": change.reaches,
        "witness": witness,
        "file": place.as_ref().map(|place| place.path.to_string_lossy()),
        "line": place.as_ref().map(|place| place.line),
        "column": place.as_ref().map(|place| place.column),
    })
}

fn finding(change: &Change, place: Place) -> Finding {
    Finding {
        place,
        severity: if change.breaks() { Severity::Error } else { Severity::Info },
        code: change.kind,
        message: in_words(change).trim_end().to_owned(),
        related: Vec::new(),
    }
}
