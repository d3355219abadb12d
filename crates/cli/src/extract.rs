//! `asnlens extract`.

use std::io::Write;
use std::path::{Path, PathBuf};

use asnlens_project::{Disk, document_text, read_bytes, write_files};
use asnlens_syntax::{Extracted, Extraction, Grammar};
use asnlens_traffic::Input;
use clap::Args;

use crate::terminal::{self, Failure, Outcome, counted};

#[derive(Args)]
pub struct ExtractArgs {
    /// Documents as plain text or .docx; - is standard input
    #[arg(value_name = "FILE", required = true)]
    documents: Vec<PathBuf>,
    /// Write each module to DIR/NAME.asn, instead of all to standard output
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace files that exist and differ
    #[arg(long, requires = "out")]
    force: bool,
}

pub fn run(args: &ExtractArgs) -> Outcome {
    let mut modules = Vec::new();
    let mut is_sound = true;
    for path in &args.documents {
        let (found, is_whole) = modules_of(path)?;
        modules.extend(found);
        is_sound &= is_whole;
    }
    let printed = match &args.out {
        Some(folder) => write_all(&modules, folder, args.force)?,
        None => modules.iter().map(|module| module.text.as_str()).collect::<Vec<_>>().join("\n"),
    };
    let mut out = terminal::stdout();
    out.write_all(terminal::visible_on_terminal(&printed).as_bytes())?;
    out.flush()?;
    terminal::verdict(is_sound)
}

/// With whether none is left out, and all are free of syntax errors.
fn modules_of(path: &Path) -> Outcome<(Vec<Extracted>, bool)> {
    let shown = path.display();
    let bytes = match path.as_os_str() == "-" {
        true => Ok(Input::of(std::io::stdin()).bytes()?.to_vec()),
        false => read_bytes(&Disk, path),
    };
    let text =
        bytes.and_then(|bytes| document_text(&bytes)).map_err(|reason| Failure::Call(format!("{shown}: {reason}")))?;
    let Extraction { modules: found, problems } = asnlens_syntax::extract(&text);
    if found.is_empty() {
        let none = "there is no ASN.1 between `-- ASN1START` and `-- ASN1STOP`, and no `Name DEFINITIONS ::= BEGIN`";
        problems
            .iter()
            .map(String::as_str)
            .chain(problems.is_empty().then_some(none))
            .for_each(|reason| terminal::error(format!("{shown}: {reason}")));
        return Ok((Vec::new(), false));
    }
    problems.iter().for_each(|problem| terminal::warning(format!("{shown}: {problem}, so it is left out")));
    // A document may show the start of a module in its prose, and all of it further on.
    let is_repeated = |problem: &String| {
        found.iter().filter_map(|it| it.name.as_ref()).any(|name| problem.contains(&format!("`{name}` has no")))
    };
    let mut is_sound = problems.iter().all(is_repeated);
    let replaced: usize = found.iter().map(|module| module.replaced).sum();
    if replaced > 0 {
        terminal::note(format!("{shown}: wrote the plain form of {}", counted(replaced, "typographic character")));
    }
    for module in &found {
        let parse = asnlens_syntax::parse(&module.text, Grammar::Asn1);
        let errors = parse.errors().iter().filter(|error| !error.is_warning).count();
        if errors > 0 {
            let what = module.name.as_ref().map_or("text outside any module".to_owned(), |name| format!("`{name}`"));
            let errors = counted(errors, "syntax error");
            terminal::warning(format!(
                "{shown}: line {}: {what} has {errors}, which `asnlens check` shows",
                module.line
            ));
            is_sound = false;
        }
    }
    Ok((found, is_sound))
}

/// Gives the files' names, one a line. Nothing is written if one of them is in the way.
fn write_all(modules: &[Extracted], folder: &Path, is_forced: bool) -> Outcome<String> {
    let mut taken = std::collections::HashMap::new();
    let mut path_of = |module: &Extracted| {
        let name = module.name.as_deref().unwrap_or("fragment");
        // Windows and macOS ignore case.
        let count: &mut usize = taken.entry(name.to_lowercase()).or_default();
        *count += 1;
        folder.join(if *count == 1 { format!("{name}.asn") } else { format!("{name}.{count}.asn") })
    };
    let files: Vec<(PathBuf, &[u8])> = modules.iter().map(|module| (path_of(module), module.text.as_bytes())).collect();
    let differs =
        |(path, bytes): &&(PathBuf, &[u8])| !path.is_file() || std::fs::read(path).ok().as_deref() != Some(bytes);
    let changed: Vec<_> = files.iter().filter(differs).collect();
    if let Some((path, _)) = changed.iter().find(|(path, _)| !is_forced && path.symlink_metadata().is_ok()) {
        return Err(Failure::Call(format!(
            "{} exists and differs, so nothing is written. `--force` replaces it.",
            path.display()
        )));
    }
    write_files(changed.into_iter().cloned()).map_err(Failure::Call)?;
    Ok(files.iter().map(|(path, _)| format!("{}\n", path.display())).collect())
}
