//! Loads the schemas that a call names, and says on the terminal what is wrong with them.

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::sync::Arc;

use asnlens_api::{Codec, CodecOptions, Error, Project, Rules};
use asnlens_hir::{Db, File, FileDiagnostic, Item};
use asnlens_project::{Disk, FileSystem};

use crate::args::{MessageArgs, Paths};
use crate::snippets::Snippets;
use crate::terminal::{self, Failure, Outcome};

/// The process ends with the command, and freeing every tree would only delay that.
pub type Workspace = ManuallyDrop<Project>;

pub fn load_as_it_is(paths: &Paths) -> Outcome<Workspace> {
    read(Disk::shared(), &paths.paths)
}

fn read(files: Arc<dyn FileSystem>, paths: &[PathBuf]) -> Outcome<Workspace> {
    let project = Project::load_as_it_is(files, paths)?;
    project.warnings().iter().for_each(terminal::warning);
    Ok(ManuallyDrop::new(project))
}

/// For commands whose results a wrong `asnlens.toml` would change in silence.
pub fn load(paths: &Paths) -> Outcome<Workspace> {
    with_sound_config(load_as_it_is(paths)?)
}

fn with_sound_config(project: Workspace) -> Outcome<Workspace> {
    let snippets = Snippets::new(project.db(), terminal::has_colour(&io::stderr()));
    for problem in project.config_problems() {
        writeln!(io::stderr(), "{}\n", snippets.problem(problem))?;
    }
    terminal::verdict(project.config_problems().is_empty()).map(|()| project)
}

/// For commands whose results are bits.
pub fn load_for(paths: &Paths, rules: Option<Rules>) -> Outcome<Workspace> {
    load_from(Disk::shared(), &paths.paths, rules)
}

pub fn load_from(files: Arc<dyn FileSystem>, paths: &[PathBuf], rules: Option<Rules>) -> Outcome<Workspace> {
    let project = with_sound_config(read(files, paths)?)?;
    project.unread_acn(rules).iter().for_each(terminal::warning);
    Ok(project)
}

pub fn find_types(project: &Project, names: &[String]) -> Outcome<Vec<Item>> {
    Ok(names.iter().map(|name| project.schemas().find_type(name)).collect::<Result<_, _>>()?)
}

pub fn codec(project: &Project, args: &MessageArgs, name: &str, confines_errors: bool) -> Outcome<Codec> {
    let options = CodecOptions { rules: args.rules.rules, contains: args.contains.clone(), confines_errors };
    check_on_another_core(project, |_, _| {});
    let schemas = project.schemas();
    let codec = schemas.codec(schemas.find_type(name)?, &options).map_err(|error| failure(project, error))?;
    codec.warnings().iter().for_each(terminal::warning);
    codec.notices().iter().for_each(terminal::note);
    Ok(codec)
}

/// Prints the errors of the named files, and fails if there are any.
pub fn check_files(project: &Project) -> Outcome {
    let errors =
        project.schemas().check_files(project.named()).err().map(|error| error.diagnostics).unwrap_or_default();
    print_errors(project, &errors)?;
    terminal::verdict(errors.is_empty())
}

pub fn print_errors(project: &Project, errors: &[(File, FileDiagnostic)]) -> Outcome {
    let snippets = Snippets::new(project.db(), terminal::has_colour(&io::stderr()));
    Ok(errors.iter().try_for_each(|(file, error)| writeln!(io::stderr(), "{}\n", snippets.diagnostic(*file, error)))?)
}

/// Shows the error in the schema that is behind it, if one is.
pub fn failure(project: &Project, error: Error) -> Failure {
    print_errors(project, &error.diagnostics).err().unwrap_or_else(|| error.into())
}

/// Puts a second core to work on what the command will reach last, and then on `also`. Nobody waits for it.
pub fn check_on_another_core(project: &Project, also: fn(&dyn Db, File)) {
    let db = project.db().clone();
    let files = project.named().to_vec();
    let work = move || {
        for &file in files.iter().rev() {
            asnlens_hir::check_ahead(&db, file);
            also(&db, file);
        }
    };
    // Without the thread, the command only takes longer.
    std::thread::Builder::new().stack_size(asnlens_api::STACK_BYTES).spawn(work).ok();
}
