//! `asnlens doc`.

use std::io::Write;
use std::path::{Path, PathBuf};

use asnlens_codec_engine::Rules;
use asnlens_describe::document::{Document, Subject};
use asnlens_hir::Item;
use clap::{Args, ValueEnum};

use crate::args::{Paths, RulesArg};
use crate::terminal::{self, Failure, Outcome};
use crate::workspace::{self, Workspace};

#[derive(Args)]
pub struct DocArgs {
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// [default: markdown for a FILE that ends in .md, else html]
    #[arg(long, short)]
    format: Option<Format>,
    /// Only this type and what it uses; may be repeated
    #[arg(long = "type", short, value_name = "TYPE")]
    types: Vec<String>,
    /// For the first page and the foot of each
    #[arg(long, default_value = "Interface control document")]
    title: String,
    #[command(flatten)]
    rules: RulesArg,
    #[command(flatten)]
    paths: Paths,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Html,
    #[value(alias = "md")]
    Markdown,
}

pub fn run(args: &DocArgs) -> Outcome {
    let format = format(args)?;
    let workspace = workspace::load_for(&args.paths, args.rules.rules)?;
    let db = workspace.db();
    let chosen = workspace::find_types(&workspace, &args.types)?;
    let (subject, rules) = if chosen.is_empty() {
        workspace::check_files(&workspace)?;
        (Subject::Files(workspace.named()), common_rules(&workspace, args, &workspace.schemas().types())?)
    } else {
        (Subject::Types(&chosen), common_rules(&workspace, args, &chosen)?)
    };
    for &item in &chosen {
        workspace.schemas().plan(item, rules).map_err(|error| workspace::failure(&workspace, error))?;
    }

    let document = Document::new(db, &args.title, &subject, rules);
    for (item, reason) in &document.without_encoding {
        terminal::warning(format!("`{}` has no encoding under `{rules}`: {reason}", item.qualified_name(db)));
    }
    let text = match format {
        Format::Html => document.html(),
        Format::Markdown => document.markdown(),
    };
    if let Some(path) = &args.out {
        return asnlens_project::write_files([(path, text.as_bytes())]).map_err(Failure::Call);
    }
    let mut out = terminal::stdout();
    out.write_all(text.as_bytes())?;
    Ok(out.flush()?)
}

fn format(args: &DocArgs) -> Outcome<Format> {
    let extension = args.out.as_deref().and_then(Path::extension).map(|it| it.to_string_lossy().to_lowercase());
    match extension.as_deref() {
        // `--out *.asn` would replace the first schema.
        Some(schema @ ("asn" | "asn1" | "acn")) => {
            Err(Failure::Call(format!("--out names a .{schema} file. Name the document, as in `--out icd.html`.")))
        }
        Some("pdf") => Err(Failure::Call("PDF is not supported. Write HTML, and print it from a browser.".to_owned())),
        Some("md" | "markdown") => Ok(args.format.unwrap_or(Format::Markdown)),
        _ => Ok(args.format.unwrap_or(Format::Html)),
    }
}

fn common_rules(workspace: &Workspace, args: &DocArgs, types: &[Item]) -> Outcome<Rules> {
    let db = workspace.db();
    let mut rules = types
        .chunk_by(|a, b| a.file(db) == b.file(db))
        .map(|run| workspace.schemas().rules(run[0].file(db), args.rules.rules));
    let first = rules.next().ok_or_else(|| Failure::Call("the schemas define no type to describe".to_owned()))?;
    match rules.find(|&other| other != first) {
        Some(other) => Err(Failure::Call(format!(
            "some types are under `{first}` and some under `{other}`. Give --rules, or name one project."
        ))),
        None => Ok(first),
    }
}
