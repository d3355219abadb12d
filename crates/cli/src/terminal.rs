//! Output streams, colour and exit statuses.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::process::ExitCode;

use asnlens_api::ErrorKind;
use asnlens_codec_engine::text::Palette;
pub use asnlens_value::counted;
use console::Term;

pub enum Failure {
    /// The schema or a message has an error, which has been reported.
    Found,
    /// The call is wrong, or a file cannot be read.
    Call(String),
    /// Whoever reads the output has had enough.
    ClosedPipe,
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        if error.kind() == io::ErrorKind::BrokenPipe { Failure::ClosedPipe } else { Failure::Call(error.to_string()) }
    }
}

impl From<asnlens_api::Error> for Failure {
    fn from(failed: asnlens_api::Error) -> Failure {
        if matches!(failed.kind, ErrorKind::Unreadable | ErrorKind::Request) {
            return Failure::Call(failed.message);
        }
        error(failed);
        Failure::Found
    }
}

impl From<asnlens_traffic::Error> for Failure {
    fn from(error: asnlens_traffic::Error) -> Failure {
        Failure::Call(error.0)
    }
}

pub fn exit_code(outcome: Outcome) -> ExitCode {
    match outcome {
        Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(Failure::Found) => ExitCode::from(1),
        Err(Failure::Call(message)) => {
            error(message);
            ExitCode::from(2)
        }
    }
}

pub fn verdict(is_sound: bool) -> Outcome {
    if is_sound { Ok(()) } else { Err(Failure::Found) }
}

pub fn stdout() -> BufWriter<StdoutLock<'static>> {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

pub fn has_colour(stream: &impl IsTerminal) -> bool {
    // A Windows console acts on escape sequences only once it is asked whether it can.
    let can_act = || [Term::stdout(), Term::stderr()].map(|term| term.features().colors_supported()).contains(&true);
    stream.is_terminal()
        && (!cfg!(windows) || can_act())
        && std::env::var_os("NO_COLOR").is_none_or(|set| set.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub fn palette() -> Palette {
    if has_colour(&io::stdout()) {
        Palette { heading: "\x1b[1m", faint: "\x1b[2m", inserted: "\x1b[36m", reset: "\x1b[0m" }
    } else {
        Palette::default()
    }
}

/// Users' text may hold escape sequences; a terminal must show them, not act on them.
pub fn visible(text: &str) -> String {
    let shown = |character: char| {
        if asnlens_hir::is_hidden(character) && character != '\n' {
            character.escape_unicode().to_string()
        } else {
            character.to_string()
        }
    };
    text.chars().map(shown).collect()
}

/// The start of a long value or message, for a person to read.
pub fn shortened(text: &str) -> String {
    const SHOWN_CHARACTERS: usize = 400;
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// For text that is the result itself, and so goes to a file or a pipe as it is.
pub fn visible_on_terminal(text: &str) -> String {
    if io::stdout().is_terminal() {
        text.split('\t').map(visible).collect::<Vec<_>>().join("\t")
    } else {
        text.to_owned()
    }
}

fn say(level: &str, colour: u8, message: impl Display) {
    let label = if has_colour(&io::stderr()) { format!("\x1b[1;{colour}m{level}\x1b[0m") } else { level.to_owned() };
    // With standard error gone there is nobody left to tell.
    writeln!(io::stderr(), "{label}: {}", visible(&message.to_string())).ok();
}

pub fn error(message: impl Display) {
    say("error", 31, message);
}

pub fn warning(message: impl Display) {
    say("warning", 33, message);
}

pub fn note(message: impl Display) {
    say("note", 36, message);
}
