//! `asnlens decode --guess`.

use std::io::Write;

use asnlens_api::Guess;
use asnlens_api::messages::{self, Options};

use crate::args::{DecodeArgs, DecodeFormat};
use crate::terminal::{self, Failure, Outcome, counted};
use crate::{input, workspace};

const SHOWN_GUESSES: usize = 10;

fn first_messages(args: &DecodeArgs, options: &Options) -> Outcome<Vec<Vec<u8>>> {
    let first = messages::first_messages(input::open(args.hex.as_deref(), &args.message)?.0, &options.input, None)?;
    first.warnings.iter().for_each(terminal::warning);
    first.notes.iter().for_each(terminal::note);
    if let Some(lack) = first.lack() {
        terminal::error(lack);
        return Err(Failure::Found);
    }
    Ok(first.messages)
}

fn remarks(guess: &Guess, messages: usize) -> String {
    let remarks = [
        (messages > 1).then(|| format!("fits {} of the first {messages} messages", guess.complete)),
        Some(if guess.is_part { "a part of other types" } else { "a whole message" }.to_owned()),
        (guess.doubtful > 0).then(|| "with a warning".to_owned()),
    ];
    remarks.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

pub fn run(args: &DecodeArgs, options: &Options) -> Outcome {
    if !matches!(args.format(), DecodeFormat::Layout | DecodeFormat::Json) {
        return Err(Failure::Call(
            "`--guess` prints a table, or with `--format json` a line for each guess".to_owned(),
        ));
    }
    let project = workspace::load_for(&args.message.paths, args.message.rules.rules)?;
    let messages = first_messages(args, options)?;
    let messages: Vec<&[u8]> = messages.iter().map(|bytes| bytes.get(args.skip..).unwrap_or_default()).collect();
    workspace::check_on_another_core(&project, |_, _| {});
    let guesses = project.schemas().guess(&messages, args.message.rules.rules);
    if guesses.is_empty() {
        terminal::error(
            "no type takes all the bytes. `--skip` drops a header, and `--type` shows where one type stops",
        );
        return Err(Failure::Found);
    }
    let mut out = terminal::stdout();
    let name = |guess: &Guess| guess.ty.qualified_name(project.db());
    if args.format() == DecodeFormat::Json {
        for guess in &guesses {
            let name = serde_json::Value::from(name(guess));
            writeln!(
                out,
                r#"{{"type": {name}, "rules": "{}", "messages": {}, "part": {}}}"#,
                guess.rules, guess.complete, guess.is_part
            )?;
        }
        return Ok(out.flush()?);
    }
    let shown = &guesses[..guesses.len().min(SHOWN_GUESSES)];
    let width = shown.iter().map(|guess| name(guess).len()).max().unwrap_or(0).min(200);
    writeln!(out, "{:width$}  rules", "type")?;
    for guess in shown {
        writeln!(
            out,
            "{:width$}  {:5}  {}",
            terminal::visible(&name(guess)),
            guess.rules.name(),
            remarks(guess, messages.len())
        )?;
    }
    out.flush()?;
    if guesses.len() > shown.len() {
        terminal::note(format!(
            "`--format json` also lists {}",
            counted(guesses.len() - shown.len(), "less likely one")
        ));
    }
    Ok(())
}
