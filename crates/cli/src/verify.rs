//! `asnlens verify`.

mod page;
mod show;

use std::path::{Path, PathBuf};
use std::time::Duration;

use asnlens_codegen::{Options, Output, Rules};
use asnlens_prover::{Code, Error, Proof, Request};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use self::show::Findings;
use crate::args::{CodeArgs, ListFormat, Paths, RulesArg};
use crate::terminal::{self, Failure, Outcome};
use crate::workspace;
use asnlens_project::shown_path;

const HOW_TO_GET: &str = "Install Z3 with `pip install z3-solver` or `conda install -c conda-forge z3`, or name another \
                          SMT-LIB solver: --solver 'cvc5 --incremental'";

#[derive(Args)]
pub struct VerifyArgs {
    /// Only this type and what it needs; may be repeated
    #[arg(long = "type", short, value_name = "TYPE")]
    types: Vec<String>,
    #[command(flatten)]
    rules: RulesArg,
    #[command(flatten)]
    form: CodeArgs,
    /// Prove the files in this folder as they stand, and that they do what the schema's code does
    #[arg(long, value_name = "DIR")]
    generated: Option<PathBuf>,
    /// Prove only for a `usize` of this many bits [default: both]
    #[arg(long, value_name = "BITS", value_parser = PossibleValuesParser::new(["32", "64"]).try_map(|bits| bits.parse::<usize>()))]
    pointer_width: Option<usize>,
    /// Also write a page for a review board: Markdown if FILE ends in .md, else HTML
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// A program that reads SMT-LIB on its standard input, with its arguments [default: $ASNLENS_SOLVER, else z3]
    #[arg(long, value_name = "COMMAND")]
    solver: Option<String>,
    /// The seconds that the solver has for one condition
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
    /// Do not look for the ACN and the imports of the named files, as `gen` does not
    #[arg(long)]
    only_named: bool,
    /// Neither use nor keep the solver's earlier answers
    #[arg(long)]
    no_cache: bool,
    #[arg(long, short, default_value = "human")]
    format: ListFormat,
    #[command(flatten)]
    paths: Paths,
}

pub fn run(args: &VerifyArgs) -> Outcome {
    let rules = args.rules.rules;
    let mut workspace =
        if args.only_named { workspace::load_for(&args.paths, rules) } else { workspace::load(&args.paths) }?;
    let added = if args.only_named { Vec::new() } else { workspace.add_surroundings(rules)? };
    if !added.is_empty() {
        let names: Vec<String> = added.iter().map(|file| shown_path(file.path(workspace.db()))).collect();
        terminal::note(format!("the proof also reads {}. Give `gen` the same files", names.join(", ")));
    }
    let only = workspace::find_types(&workspace, &args.types)?;
    // With `--type`, the generator refuses for the errors that bear on those types.
    if let Some(error) = workspace.schemas().check_files(&added).err().filter(|_| only.is_empty()) {
        return Err(workspace::failure(&workspace, error));
    }
    let on_disk = args.generated.as_deref().map(read).transpose();
    let has_serde = on_disk.iter().flatten().any(|code| code.runtime.1.contains("pub mod serde_bits"));
    let options = Options { rules: args.rules.rules, has_serde, ..args.form.options() };
    let output = crate::generate::generate(&workspace, &only, &options)?;
    if matches!(options.rules, Some(Rules::Aper | Rules::Oer | Rules::Der)) {
        terminal::warning("the proofs are made for `acn` and `uper`. Under other rules, sound code may be refused");
    }
    let (mut fresh, on_disk) = (generated(&output)?, on_disk?);
    // Some types may be proved in files that were generated for all.
    if let Some(on_disk) = on_disk.as_ref().filter(|code| !only.is_empty() && code.types.1 != fresh.types.1)
        && let Ok(whole) = asnlens_codegen::generate(workspace.schemas(), &[], &options)
    {
        fresh = Some(generated(&whole)?).filter(|whole| whole.types.1 == on_disk.types.1).unwrap_or(fresh);
    }
    let named = output
        .names()
        .iter()
        .filter_map(|named| Some((named.path.clone(), named.item?.qualified_name(workspace.db()))));
    let (paths, names): (Vec<String>, Vec<String>) = named.unzip();
    let lacking = output.names().iter().flat_map(|named| named.lacks.iter().map(|it| (named.path.clone(), it.clone())));
    let lacking: Vec<_> = lacking.collect();

    let style = ProgressStyle::with_template("{wide_bar} {pos} of {len} proofs")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(paths.len() as u64).with_style(style).with_finish(ProgressFinish::AndClear);
    let (solver, cache) = (solver(args), cache().filter(|_| !args.no_cache));
    let widths = args.pointer_width.map_or(vec![32, 64], |bits| vec![bits]);
    let mut request = Request {
        code: on_disk.as_ref().unwrap_or(&fresh),
        expected: on_disk.as_ref().filter(|code| !code.has_text_of(&fresh)).map(|_| &fresh),
        types: &paths,
        lacking: &lacking,
        runtime: &|_| true,
        pointer_widths: &widths,
        solver: &solver,
        time_limit: Duration::from_secs(args.timeout.into()),
        cache: cache.as_deref(),
        threads: std::thread::available_parallelism().map_or(1, usize::from),
        progress: &|_, all| {
            bar.set_length(all as u64);
            bar.inc(1);
        },
    };
    let mut report = asnlens_prover::verify(&request);
    if let (Err(Error::Cache(error)), Some(path)) = (&report, request.cache.take()) {
        terminal::warning(format!("{}: {error}. The solver's answers are not kept", path.display()));
        report = asnlens_prover::verify(&request);
    }
    bar.finish_and_clear();
    let mut report = report.map_err(|error| match error {
        Error::Solver(reason) => {
            Failure::Call(format!("the solver `{}` does not run: {reason}. {HOW_TO_GET}", solver.join(" ")))
        }
        Error::Cache(error) => error.into(),
        Error::Code(message) => {
            terminal::error(message);
            Failure::Found
        }
    })?;

    report.types.extend(output.warnings().iter().filter_map(|warning| without_code(warning)));
    let findings = Findings { report: &report, paths: &paths, names: &names, widths: &widths };
    if let Some(path) = &args.report {
        let code = on_disk.as_ref().unwrap_or(&fresh);
        page::write(
            path,
            &findings,
            &page::Inputs { project: &workspace, code, is_on_disk: on_disk.is_some(), solver: &solver },
        )?;
    }
    let shown = if args.format == ListFormat::Json { findings.print_json() } else { findings.print() };
    // A reader that has had enough must not turn a failed proof into a success.
    terminal::verdict(report.is_proved()).and(shown)
}

/// The type that a warning of the generator is about. A value that is left out has nothing to prove.
fn without_code(warning: &str) -> Option<Proof> {
    let (name, reason) = warning.strip_prefix('`')?.split_once("` cannot be generated")?;
    let is_value = name.rsplit('.').next()?.starts_with(char::is_lowercase);
    (!is_value).then(|| Proof::unsupported(name, &format!("it cannot be generated{reason}")))
}

fn code(mut file: impl FnMut(&str) -> Outcome<(String, String)>) -> Outcome<Code> {
    Ok(Code { runtime: file("runtime.rs")?, types: file("types.rs")?, codec: file("codec.rs")? })
}

fn generated(output: &Output) -> Outcome<Code> {
    code(|name| {
        Ok((name.to_owned(), output.files().find(|(own, _)| *own == name).map_or("", |(_, text)| text).to_owned()))
    })
}

/// The folder of a module, or of a crate.
fn read(folder: &Path) -> Outcome<Code> {
    let folder = if folder.join("src/codec.rs").exists() { folder.join("src") } else { folder.to_owned() };
    code(|name| {
        let path = folder.join(name);
        let text = asnlens_project::read_text(&path)
            .map_err(|reason| Failure::Call(format!("{}: {reason}", path.display())))?;
        Ok((shown_path(&path), text))
    })
}

fn solver(args: &VerifyArgs) -> Vec<String> {
    let command =
        args.solver.clone().or_else(|| std::env::var("ASNLENS_SOLVER").ok()).unwrap_or_else(|| "z3".to_owned());
    asnlens_prover::solver_command(&command)
}

fn cache() -> Option<PathBuf> {
    let set = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let folder =
        set("XDG_CACHE_HOME").or_else(|| set("LOCALAPPDATA")).or_else(|| Some(std::env::home_dir()?.join(".cache")))?;
    Some(folder.join("asnlens").join("proofs"))
}
