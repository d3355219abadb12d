//! Writes what is said of messages, in order, around the progress bar.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use asnlens_api::messages::{Listener, Reader, Rejected, Tally};
use asnlens_codec_engine::{Decoded, Warning};
use asnlens_traffic::{Line, Place};

use super::batch;
use super::output::{Level, Output};
use super::render::Renderer;
use crate::args::{DecodeArgs, DecodeFormat};
use crate::input::Progress;
use crate::terminal::{self, Failure, Outcome};

/// Text is written once there is this much, or before a wait for input.
const FULL_BYTES: usize = 256 << 10;

pub struct Printer<'a> {
    streams: Streams<'a>,
    pending: Output<'a>,
    /// One for each thread that decodes lines. They are reused, since fresh pages cost as much as writing the text.
    shares: Vec<Output<'a>>,
    args: &'a DecodeArgs,
    has_packets: bool,
}

struct Streams<'a> {
    progress: Progress,
    rejects: Option<(File, &'a Path)>,
    is_terminal: bool,
    /// A cell of a table holds the user's text as it is.
    has_raw_text: bool,
    has_given_first_warning: bool,
}

/// The file is written anew, so it must not be one that is being read.
fn create_rejects<'a>(path: &'a Path, args: &DecodeArgs) -> Outcome<(File, &'a Path)> {
    let is_input = args
        .message
        .input
        .as_deref()
        .is_some_and(|input| asnlens_project::real_path(input) == asnlens_project::real_path(path));
    if is_input || asnlens_project::Language::of(path).is_some() || asnlens_project::is_config(path) {
        return Err(Failure::Call(format!(
            "`--rejects` would overwrite {}. Name another file, such as rejects.jsonl",
            path.display()
        )));
    }
    File::create(path).map(|file| (file, path)).map_err(|error| unwritable(path, &error))
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::Call(format!("{} cannot be written: {error}", path.display()))
}

impl Streams<'_> {
    fn write_text(&self, out: &mut impl Write, text: &str) -> io::Result<()> {
        match self.is_terminal && self.has_raw_text {
            true => out.write_all(terminal::visible(text).as_bytes()),
            false => out.write_all(text.as_bytes()),
        }?;
        out.flush()
    }

    /// Leaves nothing in the output but its tally.
    fn print(&mut self, output: &mut Output<'_>) -> Outcome {
        if let Some(((file, path), lines)) = self.rejects.as_mut().zip(output.rejects.as_mut()) {
            file.write_all(lines.as_bytes()).map_err(|error| unwritable(path, &error))?;
            lines.clear();
        }
        if !output.remarks.is_empty() || (self.is_terminal && !output.text.is_empty()) {
            self.progress.hide();
        }
        let mut out = io::stdout().lock();
        let mut done = 0;
        for remark in output.remarks.drain(..) {
            self.write_text(&mut out, &output.text[done..remark.at])?;
            done = remark.at;
            match remark.level {
                Level::Error => terminal::error(remark.message),
                Level::FirstWarning if std::mem::replace(&mut self.has_given_first_warning, true) => {}
                Level::Warning | Level::FirstWarning => terminal::warning(remark.message),
                Level::Note => terminal::note(remark.message),
            }
        }
        self.write_text(&mut out, &output.text[done..])?;
        output.text.clear();
        Ok(())
    }
}

impl<'a> Printer<'a> {
    pub fn new(renderer: &'a Renderer<'a>, progress: Progress, args: &'a DecodeArgs) -> Outcome<Printer<'a>> {
        let rejects = args.rejects.as_deref().map(|path| create_rejects(path, args)).transpose()?;
        let output = || Output::new(renderer, args.rejects.is_some());
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let is_terminal = io::stdout().is_terminal();
        let has_raw_text = args.format() == DecodeFormat::Csv;
        Ok(Printer {
            streams: Streams { progress, rejects, is_terminal, has_raw_text, has_given_first_warning: false },
            pending: Output {
                text: renderer.heading(),
                kept: args.message.pinning.pin.as_ref().map(|_| Vec::new()),
                ..output()
            },
            shares: std::iter::repeat_with(output).take(threads).collect(),
            args,
            has_packets: false,
        })
    }

    pub fn print_pending(&mut self) -> Outcome {
        self.streams.print(&mut self.pending)
    }

    /// The messages that are to be pinned.
    pub fn take_kept(&mut self) -> Vec<Vec<u8>> {
        self.pending.kept.take().unwrap_or_default()
    }

    pub fn finish(self) -> Outcome {
        self.streams.progress.hide();
        let tally = &self.pending.tally;
        let expects_damage = self.args.resync || self.args.sync.is_some() || self.args.rejects.is_some();
        let is_run = self.has_packets || self.args.repeat;
        if tally.messages() == 0 && tally.is_good() {
            terminal::warning("the input holds no message");
        } else if expects_damage || (is_run && !tally.bad.is_empty()) || tally.filler_bytes > 0 {
            terminal::note(tally);
        }
        terminal::verdict(tally.is_good())
    }
}

impl Listener for Printer<'_> {
    type Error = Failure;

    fn tally(&mut self) -> &mut Tally {
        self.pending.tally()
    }

    fn json_lines(&mut self) -> Option<&mut String> {
        self.pending.json_lines()
    }

    fn message(&mut self, decoded: &Decoded, bytes: &[u8], place: &Place) {
        self.has_packets |= place.packet().is_some();
        self.pending.message(decoded, bytes, place);
    }

    fn failure(&mut self, reason: &str, place: &Place) {
        self.has_packets |= place.packet().is_some();
        self.pending.failure(reason, place);
    }

    fn other_encoding(&mut self, warning: &Warning, place: &Place) {
        self.pending.other_encoding(warning, place);
    }

    fn wants_rejected(&self) -> bool {
        self.pending.wants_rejected()
    }

    fn rejected(&mut self, rejected: &Rejected<'_>) {
        self.pending.rejected(rejected);
    }

    fn note(&mut self, note: String) {
        self.pending.note(note);
    }

    fn warning(&mut self, warning: String) {
        self.pending.warning(warning);
    }

    fn flush(&mut self, is_idle: bool) -> Outcome {
        if is_idle || self.pending.size() >= FULL_BYTES { self.print_pending() } else { Ok(()) }
    }

    fn lines(&mut self, reader: &Reader<'_>, lines: &[Line<'_>]) -> Outcome {
        // One line of a run can decode to any amount of text, which must be printed as it comes.
        let is_run = self.args.repeat || self.args.resync || self.args.sync.is_some() || self.args.filler.is_some();
        if is_run || self.pending.kept.is_some() {
            let mut bytes = Vec::new();
            return lines.iter().try_for_each(|line| reader.line(line, &mut bytes, self));
        }
        self.print_pending()?;
        batch::decode(reader, lines, &mut self.shares, |output| {
            self.pending.tally.absorb(&mut output.tally);
            self.streams.print(output)
        })
    }
}
