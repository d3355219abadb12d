//! `asnlens gen`.

use std::io::Write;

use asnlens_api::Project;
use asnlens_codegen::{Error, Options, Output, Tests};
use asnlens_hir::Item;

use crate::args::GenArgs;
use crate::terminal::{self, Failure, Outcome};
use crate::workspace;
use asnlens_project::shown_path;

pub fn run(args: &GenArgs) -> Outcome {
    if let Some(Some(path)) = &args.tests
        && (path.is_dir() || asnlens_project::Language::of(path).is_some())
    {
        let path = path.display();
        return Err(Failure::Call(format!(
            "`--tests` takes {path} for its file of vectors. Put it after the schemas."
        )));
    }
    let workspace = workspace::load_for(&args.paths, args.rules.rules)?;
    let only = workspace::find_types(&workspace, &args.types)?;
    let folder = asnlens_project::absolute(&args.out);
    let options = Options {
        rules: args.rules.rules,
        crate_name: args.is_crate.then(|| folder.file_name().unwrap_or_default().to_string_lossy().into_owned()),
        box_above: args.box_above,
        has_serde: args.serde,
        functions: args.functions.clone(),
        dumps: args.dump_ir,
        tests: match &args.tests {
            Some(Some(path)) => Some(Tests::Vectors(path.clone())),
            given => (given.is_some() || args.is_crate).then_some(Tests::Boundaries),
        },
        ..args.form.options()
    };
    let output = generate(&workspace, &only, &options)?;
    output.warnings().iter().for_each(terminal::warning);
    if !args.check {
        output.notes().iter().for_each(terminal::note);
        return output.write(&args.out).map_err(failure);
    }
    let (stale, mut out) = (output.stale(&args.out).map_err(failure)?, terminal::stdout());
    stale.iter().try_for_each(|path| writeln!(out, "{}", terminal::visible(&shown_path(path))))?;
    out.flush()?;
    terminal::verdict(stale.is_empty())
}

pub fn generate(project: &Project, only: &[Item], options: &Options) -> Outcome<Output> {
    asnlens_codegen::generate(project.schemas(), only, options).map_err(|error| match error.diagnostics() {
        [] => failure(error),
        errors => workspace::print_errors(project, errors).err().unwrap_or(Failure::Found),
    })
}

fn failure(error: Error) -> Failure {
    if !error.is_in_schema() {
        return Failure::Call(error.to_string());
    }
    error.to_string().lines().for_each(terminal::error);
    Failure::Found
}
