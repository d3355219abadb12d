//! `asnlens test`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use asnlens_api::Project;
use asnlens_api::pins::{Failure as Broken, Runner, Vector, vectors};
use asnlens_codec_engine::text::hex;
use asnlens_project::{PINS_SUFFIX, absolute, is_pins, read_text, rewrite_text, shown_path};
use clap::Args;
use serde_json::json;

use crate::args::{ListFormat, Paths, RulesArg};
use crate::terminal::{self, Failure, Outcome, counted, visible};
use crate::workspace;

#[derive(Args)]
pub struct TestArgs {
    /// Rewrite the lines that fail, so that they say what the schemas give now
    #[arg(long)]
    update: bool,
    #[command(flatten)]
    rules: RulesArg,
    #[arg(long, short, default_value = "human")]
    format: ListFormat,
    /// Schema files, folders to search, or files of pins
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Passed,
    Updated,
    Failed,
    /// The line is no vector, or its type cannot be used.
    Error,
}

/// What became of one line.
struct Report<'a> {
    path: &'a Path,
    line: usize,
    vector: Option<&'a Vector>,
    verdict: Verdict,
    message: String,
    broken: Option<Broken>,
}

pub fn run(args: &TestArgs) -> Outcome {
    let (named_pins, mut paths): (Vec<PathBuf>, Vec<PathBuf>) =
        args.paths.iter().cloned().partition(|path| is_pins(path));
    if paths.is_empty() {
        paths.extend(named_pins.iter().filter_map(|path| Some(absolute(path).parent()?.to_owned())));
    }
    let project = workspace::load_for(&Paths { paths }, args.rules.rules)?;
    let files = if named_pins.is_empty() {
        project.pins().to_vec()
    } else {
        named_pins.iter().map(|path| absolute(path)).collect()
    };
    if files.is_empty() {
        return Err(Failure::Call(format!("there is no *{PINS_SUFFIX} beside the schemas. `asnlens pin` writes one.")));
    }
    let mut out = terminal::stdout();
    let mut verdicts = Vec::new();
    for path in &files {
        verdicts.extend(run_file(args, &project, path, &mut out)?);
    }
    out.flush()?;
    let count = |verdict| verdicts.iter().filter(|&&own| own == verdict).count();
    let failed = count(Verdict::Failed) + count(Verdict::Error);
    let updated = if args.update { format!(", {} updated", count(Verdict::Updated)) } else { String::new() };
    let (pins, files) = (counted(verdicts.len(), "pin"), counted(files.len(), "file"));
    writeln!(io::stderr(), "{pins} in {files}: {} passed{updated}, {failed} failed", count(Verdict::Passed))?;
    terminal::verdict(failed == 0)
}

fn run_file(args: &TestArgs, project: &Project, path: &Path, out: &mut impl Write) -> Outcome<Vec<Verdict>> {
    let unusable = |reason: String| Failure::Call(format!("{}: {reason}", shown_path(path)));
    let text = read_text(path).map_err(unusable)?;
    let mut runner = project.schemas().pin_runner(path, args.rules.rules);
    let mut verdicts = Vec::new();
    let mut rewritten = String::new();
    let mut copied = 0;
    for (line, line_text, vector) in vectors(&text) {
        let mut report = judge(&mut runner, path, line, &vector);
        if let Some(vector) = report.vector.filter(|_| args.update && report.verdict == Verdict::Failed) {
            match runner.updated(vector) {
                Some(claim) => {
                    let start = line_text.as_ptr().addr() - text.as_ptr().addr();
                    rewritten.extend([&text[copied..start], &vector.clone().with_claim(claim).to_line()]);
                    copied = start + line_text.len();
                    report.verdict = Verdict::Updated;
                }
                None => report.message += ". Neither its value nor its bytes are good now, so mend or remove the line",
            }
        }
        report.print(out, args.format)?;
        verdicts.push(report.verdict);
    }
    if copied > 0 {
        rewrite_text(path, &text, &(rewritten + &text[copied..])).map_err(unusable)?;
    }
    Ok(verdicts)
}

fn judge<'a>(runner: &mut Runner<'_>, path: &'a Path, line: usize, vector: &'a Result<Vector, String>) -> Report<'a> {
    let checked =
        vector.as_ref().map_err(String::clone).and_then(|it| runner.check(it, None).map_err(|error| error.to_string()));
    let (verdict, message, broken) = match checked {
        Ok(None) => (Verdict::Passed, String::new(), None),
        Ok(Some(broken)) => (Verdict::Failed, broken.message.clone(), Some(broken)),
        Err(reason) => (Verdict::Error, reason, None),
    };
    Report { path, line, vector: vector.as_ref().ok(), verdict, message, broken }
}

impl Report<'_> {
    fn print(&self, out: &mut impl Write, format: ListFormat) -> io::Result<()> {
        let verdict = match self.verdict {
            Verdict::Passed => "passed",
            Verdict::Updated => "updated",
            Verdict::Failed => "failed",
            Verdict::Error => "error",
        };
        let difference = self.broken.as_ref().and_then(|broken| broken.difference.as_ref());
        if format == ListFormat::Json {
            let field = difference
                .map(|it| json!({ "path": it.path, "offset": it.offset, "before": it.before, "after": it.after }));
            let object = json!({
                "file": asnlens_project::relative_path(self.path),
                "line": self.line,
                "name": self.vector.and_then(|vector| vector.name.as_ref()),
                "type": self.vector.map(|vector| &vector.ty),
                "verdict": verdict,
                "message": self.message,
                "field": field,
            });
            return writeln!(out, "{object}");
        }
        if self.verdict == Verdict::Passed {
            return Ok(());
        }
        let title = self.vector.map(|vector| format!(": {}", vector.title().replace('\n', " "))).unwrap_or_default();
        let mut text = format!("{verdict}: {}:{}{title}\n  {}\n", shown_path(self.path), self.line, self.message);
        if let Some((difference, pinned)) = difference.zip(self.vector.and_then(|vector| vector.claim.bytes())) {
            let [pinned, now] = [&hex(pinned), &difference.hex].map(|hex| terminal::shortened(hex));
            text += &format!("  pinned  {pinned}\n  now     {now}\n");
        }
        writeln!(out, "{}", visible(&text))
    }
}
