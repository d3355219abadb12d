//! Plain `asnlens diff`: the types whose bits lie differently.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};
use std::path::Path;

use asnlens_api::Project;
use asnlens_codec_engine::Planner;
use asnlens_describe::compatibility::{Both, compare};
use asnlens_describe::version::Version;
use asnlens_describe::wire_diff::{WireChange, WireDiff};
use asnlens_describe::words::with_own_backticks;
use serde_json::json;

use super::{DiffArgs, DiffFormat};
use crate::terminal::{self, Outcome, counted, visible};
use crate::workspace;

/// Of the changes that move no bit, and so are no part of the result.
const MAX_NOTES: usize = 20;

fn version<'db>(args: &DiffArgs, project: &'db Project, path: &Path) -> Outcome<Version<'db>> {
    let types =
        if args.types.is_empty() { project.schemas().types() } else { workspace::find_types(project, &args.types)? };
    Version::new(project.schemas(), &types, args.rules.rules, Planner::measuring).map_err(super::unusable(path))
}

pub fn run(args: &DiffArgs, old: &Project, new: &Project) -> Outcome {
    let old = version(args, old, &args.old)?;
    let new = version(args, new, &args.new)?;
    let new_roots: HashMap<&str, _> = new.types.iter().map(|ty| (ty.name.as_str(), &ty.root)).collect();
    let mut diff = WireDiff::new(&old.plan, &new.plan, new.db);
    let mut out = terminal::stdout();
    let mut compared = 0;
    let mut changed = HashSet::new();
    for ty in &old.types {
        let name = &ty.name;
        let change = match (&ty.root, new_roots.get(name.as_str())) {
            (Err(reason), _) => {
                terminal::warning(format!("`{name}` was not compared: {reason}"));
                continue;
            }
            (_, None) => {
                terminal::warning(format!("`{name}` was not compared: the new version has no type of that name"));
                continue;
            }
            (_, Some(Err(reason))) => Some(WireChange {
                changes: vec![(String::new(), format!("no longer has an encoding: {reason}"))],
                witness: None,
            }),
            (Ok(old_root), Some(Ok(new_root))) => diff.change(old_root, new_root),
        };
        compared += 1;
        changed.extend(change.is_some().then_some(name));
        change.map_or(Ok(()), |change| print(&mut out, args.format, name, &change))?;
    }
    out.flush()?;
    if compared == 0 {
        return Err(super::nothing_in_common());
    }
    writeln!(io::stderr(), "{} of {} changed on the wire", changed.len(), counted(compared, "type"))?;
    let mut others = compare(Both { old: &old, new: &new }, &[]);
    others.retain(|change| !changed.contains(&change.ty) && !change.kind.starts_with("type-"));
    others.sort_by_key(|change| !change.breaks());
    for change in others.iter().take(MAX_NOTES) {
        let verdict = change.verdict.name();
        terminal::note(with_own_backticks(&format!("{}: {} ({verdict})", change.place(), change.message)));
    }
    if others.len() > MAX_NOTES {
        terminal::note(format!("`--compatible` lists {} more that move no bit", others.len() - MAX_NOTES));
    }
    terminal::verdict(changed.is_empty())
}

fn print(out: &mut impl Write, format: DiffFormat, name: &str, change: &WireChange) -> io::Result<()> {
    if format == DiffFormat::Json {
        let changes: Vec<_> =
            change.changes.iter().map(|(path, message)| json!({ "path": path, "message": message })).collect();
        let sample = change.witness.as_ref().map(|witness| {
            json!({ "value": witness.value, "old_hex": witness.old_hex, "new_hex": witness.new_hex.as_ref().ok(), "new_error": witness.new_hex.as_ref().err() })
        });
        return writeln!(out, "{}", json!({ "type": name, "changes": changes, "sample": sample }));
    }
    let mut text = format!("{name}\n");
    for (path, message) in &change.changes {
        text += &format!("  {path}{}{message}\n", if path.is_empty() { "" } else { ": " });
    }
    if let Some(witness) = &change.witness {
        let (Ok(new) | Err(new)) = &witness.new_hex;
        text += &format!("  sample  {}\n  old     {}\n  new     {new}\n", witness.value, witness.old_hex);
    }
    writeln!(out, "{}", visible(&text))
}
