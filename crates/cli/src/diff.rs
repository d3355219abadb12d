//! `asnlens diff`.

mod change_log;
mod compatible;
mod wire;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use asnlens_api::Rules;
use asnlens_project::{Disk, FileSystem, Revision};
use clap::{Args, ValueEnum};

use crate::args::RulesArg;
use crate::terminal::{Failure, Outcome};
use crate::workspace::{self, Workspace};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum DiffFormat {
    Human,
    /// One object on each line
    Json,
    /// A change log for the interface document; with --compatible
    Markdown,
    /// One SARIF 2.1.0 log, for code scanning; with --compatible
    Sarif,
    /// Annotations for GitHub Actions; with --compatible
    Github,
}

#[derive(Args)]
pub struct DiffArgs {
    /// The earlier version: a schema file, a folder, or a git revision such as main or v1.0:schemas
    old: PathBuf,
    /// The later version: a schema file or a folder
    #[arg(default_value = ".")]
    new: PathBuf,
    /// Say of each change whether it breaks old messages or old decoders, and exit 1 only if one does
    #[arg(long)]
    compatible: bool,
    /// Only this type: Module.Type, or Type where one module has it; may be repeated
    #[arg(long = "type", short, value_name = "TYPE")]
    types: Vec<String>,
    #[command(flatten)]
    rules: RulesArg,
    #[arg(long, short, default_value = "human")]
    format: DiffFormat,
}

pub fn run(args: &DiffArgs) -> Outcome {
    if !args.compatible && !matches!(args.format, DiffFormat::Human | DiffFormat::Json) {
        return Err(Failure::Call("that format needs `--compatible`".to_owned()));
    }
    let (old_files, old_path) = old_version(args)?;
    let old = load(old_files, &old_path, args.rules.rules).map_err(|failure| match failure {
        Failure::Call(reason) if old_path != args.old => Failure::Call(format!("in {}: {reason}", args.old.display())),
        other => other,
    })?;
    let new = load(Disk::shared(), &args.new, args.rules.rules)?;
    if args.compatible { compatible::run(args, &old, &new) } else { wire::run(args, &old, &new) }
}

/// A path on disk comes before a revision of the same name.
fn old_version(args: &DiffArgs) -> Outcome<(Arc<dyn FileSystem>, PathBuf)> {
    let Some(text) = args.old.to_str().filter(|_| !args.old.exists()) else {
        return Ok((Disk::shared(), args.old.clone()));
    };
    let (name, path) = text.split_once(':').map_or((text, None), |(name, path)| (name, Some(path)));
    let revision = Revision::open(&args.new, name)
        .map_err(|reason| Failure::Call(format!("{text} is no file or folder, and no git revision: {reason}")))?;
    // As in git, a path after the colon starts at the top of the repository, unless it starts with a dot.
    let path = match path {
        Some(path) if path.starts_with("./") || path.starts_with("../") => path.into(),
        Some(path) => revision.root().join(path),
        None => asnlens_project::absolute(&args.new),
    };
    Ok((Arc::new(revision), path))
}

fn load(files: Arc<dyn FileSystem>, path: &Path, rules: Option<Rules>) -> Outcome<Workspace> {
    let workspace = workspace::load_from(files, &[path.to_owned()], rules)?;
    workspace::check_on_another_core(&workspace, |_, _| {});
    workspace::check_files(&workspace).map(|()| workspace)
}

/// For the reason that a version gives for not being one.
fn unusable(path: &Path) -> impl Fn(String) -> Failure {
    move |reason| Failure::Call(format!("{} {reason}", path.display()))
}

fn nothing_in_common() -> Failure {
    Failure::Call("the two versions have no type in common; types are matched by module and name".to_owned())
}
