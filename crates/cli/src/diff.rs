//! `asnlens diff`.

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use asnlens_codec_engine::{Plan, Planner, Root, Rules, Sizer, Unavailable};
use asnlens_describe::wire_diff::{Version, WireChange, wire_change};
use clap::Args;
use serde_json::json;

use crate::args::{ListFormat, Paths, RulesArg};
use crate::terminal::{self, Failure, Outcome, counted, visible};
use crate::workspace::{self, Workspace};

#[derive(Args)]
pub struct DiffArgs {
    /// The earlier version: a schema file or a folder
    old: PathBuf,
    /// The later version
    new: PathBuf,
    /// Only this type: Module.Type, or Type where one module has it
    #[arg(long = "type", short, value_name = "TYPE")]
    ty: Option<String>,
    #[command(flatten)]
    rules: RulesArg,
    #[arg(long, short, default_value = "human")]
    format: ListFormat,
}

/// One version, with all its types planned.
struct Planned {
    workspace: Workspace,
    plan: Plan,
    roots: Vec<(String, Result<Root, Unavailable>)>,
    sizer: Sizer,
}

impl Planned {
    fn load(path: &Path, only: Option<&str>, rules: Option<Rules>) -> Outcome<Planned> {
        let workspace = workspace::load_for(&Paths { paths: vec![path.to_owned()] }, rules)?;
        workspace::check_files(&workspace)?;
        let db = workspace.db();
        let items = only.map_or_else(
            || Ok(workspace.schemas().types()),
            |name| workspace.schemas().find_type(name).map(|item| vec![item]),
        )?;
        let first = items.first().ok_or_else(|| Failure::Call(format!("{} defines no type", path.display())))?;
        let mut planner = Planner::new(db, workspace.schemas().rules(first.file(db), rules)).measuring();
        let roots: Vec<_> = items.iter().map(|&item| (item.qualified_name(db), planner.add(item))).collect();
        let mut names = std::collections::HashSet::new();
        if let Some((name, _)) = roots.iter().find(|(name, _)| !names.insert(name)) {
            return Err(Failure::Call(format!(
                "{} defines `{name}` more than once. Name a folder with one version.",
                path.display()
            )));
        }
        let plan = planner.finish();
        Ok(Planned { workspace, plan, roots, sizer: Sizer::default() })
    }
}

pub fn run(args: &DiffArgs) -> Outcome {
    let mut old = Planned::load(&args.old, args.ty.as_deref(), args.rules.rules)?;
    let mut new = Planned::load(&args.new, args.ty.as_deref(), args.rules.rules)?;
    let new_roots: HashMap<&str, _> = new.roots.iter().map(|(name, root)| (name.as_str(), root)).collect();
    let mut out = terminal::stdout();
    let (mut compared, mut changed) = (0, 0);
    for (name, old_root) in &old.roots {
        let change = match (old_root, new_roots.get(name.as_str())) {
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
            (Ok(old_root), Some(Ok(new_root))) => wire_change(
                Version { plan: &old.plan, root: old_root, sizer: &mut old.sizer },
                Version { plan: &new.plan, root: new_root, sizer: &mut new.sizer },
                new.workspace.db(),
            ),
        };
        compared += 1;
        changed += usize::from(change.is_some());
        change.map_or(Ok(()), |change| print(&mut out, args.format, name, &change))?;
    }
    out.flush()?;
    if compared == 0 {
        return Err(Failure::Call(
            "the two versions have no type in common; types are matched by module and name".to_owned(),
        ));
    }
    writeln!(io::stderr(), "{changed} of {} changed on the wire", counted(compared, "type"))?;
    terminal::verdict(changed == 0)
}

fn print(out: &mut impl Write, format: ListFormat, name: &str, change: &WireChange) -> io::Result<()> {
    if format == ListFormat::Json {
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
