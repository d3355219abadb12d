//! `asnlens fmt`.

use std::io::Write;

use asnlens_project::{map_in_parallel, rewrite_text};

use crate::args::FmtArgs;
use crate::terminal::{self, Failure, Outcome, counted};
use crate::workspace;
use asnlens_project::shown_path;

pub fn run(args: &FmtArgs) -> Outcome {
    // A wrong `exclude` or `dialect` must not decide what is rewritten.
    let workspace = workspace::load(&args.paths)?;
    let db = workspace.db();
    let files: Vec<_> = workspace.named().iter().map(|file| (file.path(db), file.source(db))).collect();
    let texts = map_in_parallel(&files, |(_, source)| asnlens_syntax::format(source.parse()));
    let (mut changed, mut unwritten, mut is_sound) = (Vec::new(), Vec::new(), true);
    for ((path, source), text) in files.into_iter().zip(texts) {
        let errors = source.parse().errors().iter().filter(|error| !error.is_warning).count();
        if errors > 0 {
            let (path, errors) = (shown_path(path), counted(errors, "syntax error"));
            terminal::warning(format!(
                "{path} has {errors}, which `asnlens check` shows. What is broken stays as it is."
            ));
            is_sound = false;
        }
        if text != **source.text() {
            match if args.check { Ok(()) } else { rewrite_text(path, source.text(), &text) } {
                Ok(()) => changed.push(path),
                Err(reason) => unwritten.push(format!("{}: {reason}", shown_path(path))),
            }
        }
    }
    // Only now, so that a closed pipe cannot leave the work half done.
    let mut out = terminal::stdout();
    let listed = changed.iter().try_for_each(|path| writeln!(out, "{}", terminal::visible(&shown_path(path))));
    let listed = listed.and_then(|()| out.flush());
    if !unwritten.is_empty() {
        return Err(Failure::Call(unwritten.join("\n")));
    }
    terminal::verdict(is_sound && (!args.check || changed.is_empty()))?;
    Ok(listed?)
}
