//! `asnlens check`.

pub mod finding;
pub mod github;
pub mod sarif;

use std::io::{self, Write};

use asnlens_hir::Severity;

use self::finding::Finding;
use crate::args::{CheckArgs, CheckFormat};
use crate::snippets::Snippets;
use crate::terminal::{self, Outcome, counted};
use crate::workspace::{self};

pub fn run(args: &CheckArgs) -> Outcome {
    let workspace = workspace::load_as_it_is(&args.paths)?;
    let db = workspace.db();
    workspace::check_on_another_core(&workspace, |db, file| drop(asnlens_ide::diagnostics(db, file)));
    let snippets = Snippets::new(db, terminal::has_colour(&io::stdout()));
    let (mut out, mut logged) = (terminal::stdout(), Vec::new());
    let mut report = |snippet: &dyn Fn() -> String, finding: &dyn Fn() -> Finding| match args.format {
        CheckFormat::Human => writeln!(out, "{}\n", snippet()),
        CheckFormat::Json => writeln!(out, "{}", finding().json()),
        CheckFormat::Github => writeln!(out, "{}", github::command(&finding())),
        CheckFormat::Sarif => {
            logged.push(finding());
            Ok(())
        }
    };
    let (mut errors, mut warnings) = (workspace.config_problems().len(), 0);
    for problem in workspace.config_problems() {
        report(&|| snippets.problem(problem), &|| Finding::of_problem(problem))?;
    }
    for &file in workspace.named() {
        for found in asnlens_ide::diagnostics(db, file) {
            errors += usize::from(found.severity == Severity::Error);
            warnings += usize::from(found.severity == Severity::Warning);
            report(&|| snippets.diagnostic(file, &found), &|| Finding::of_diagnostic(db, &snippets, file, &found))?;
        }
    }
    if args.format == CheckFormat::Sarif {
        let help = |code: &str| format!("`asnlens explain {code}` says more, with an example.");
        writeln!(out, "{:#}", sarif::log(&logged, help))?;
    }
    out.flush()?;
    if matches!(args.format, CheckFormat::Human | CheckFormat::Github) {
        writeln!(
            io::stderr(),
            "{}: {}, {}",
            counted(workspace.named().len(), "file"),
            counted(errors, "error"),
            counted(warnings, "warning")
        )?;
    }
    terminal::verdict(errors == 0)
}
