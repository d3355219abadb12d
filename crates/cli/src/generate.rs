//! `asnlens gen`.

use std::io::Write;

use asnlens_codegen::{Error, Options, Tests};

use crate::args::GenArgs;
use crate::terminal::{self, Failure, Outcome};
use crate::workspace::{Workspace, shown_path};

pub fn run(args: &GenArgs) -> Outcome {
    if let Some(Some(path)) = &args.tests
        && (path.is_dir() || asnlens_project::Language::of(path).is_some())
    {
        let path = path.display();
        return Err(Failure::Call(format!(
            "`--tests` takes {path} for its file of vectors. Put it after the schemas."
        )));
    }
    let workspace = Workspace::load_for(&args.paths, args.rules.rules)?;
    let only = args.types.iter().map(|name| workspace.find_type(name)).collect::<Outcome<Vec<_>>>()?;
    terminal::verdict(workspace.report_errors()?)?;
    let folder = asnlens_project::absolute(&args.out);
    let options = Options {
        rules: args.rules.rules,
        crate_name: args.is_crate.then(|| folder.file_name().unwrap_or_default().to_string_lossy().into_owned()),
        inline: args.inline,
        has_big_integers: args.big_integers,
        has_serde: args.serde,
        functions: args.functions.clone(),
        dumps: args.dump_ir,
        tests: match &args.tests {
            Some(Some(path)) => Some(Tests::Vectors(path.clone())),
            given => (given.is_some() || args.is_crate).then_some(Tests::Boundaries),
        },
    };
    let output = asnlens_codegen::generate(&*workspace.db, &workspace.named, &only, &options).map_err(failure)?;
    output.warnings().iter().for_each(terminal::warning);
    if !args.check {
        return output.write(&args.out).map_err(failure);
    }
    let (stale, mut out) = (output.stale(&args.out).map_err(failure)?, terminal::stdout());
    stale.iter().try_for_each(|path| writeln!(out, "{}", terminal::visible(&shown_path(path))))?;
    out.flush()?;
    terminal::verdict(stale.is_empty())
}

pub fn failure(error: Error) -> Failure {
    if !error.is_in_schema() {
        return Failure::Call(error.to_string());
    }
    error.to_string().lines().for_each(terminal::error);
    Failure::Found
}
