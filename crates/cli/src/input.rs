//! Where messages and values come from: an option, a file or standard input.

use std::cell::RefCell;
use std::io::{self, Cursor, IsTerminal, Read};
use std::rc::Rc;
use std::time::{Duration, Instant};

use asnlens_traffic::Input;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::args::MessageArgs;
use crate::terminal::{self, Failure, Outcome};

/// The bar is drawn once nothing else has been written to the terminal for this long.
const QUIET_TIME: Duration = Duration::from_millis(250);

/// How much of the input has been read. It is drawn only on a terminal.
#[derive(Clone)]
pub struct Progress(Rc<RefCell<Drawing>>);

struct Drawing {
    length: Option<u64>,
    position: u64,
    bar: Option<ProgressBar>,
    quiet_since: Instant,
}

struct Counting<R>(R, Progress);

pub fn open(given: Option<&str>, args: &MessageArgs) -> Outcome<(Input, Progress)> {
    let progress =
        Progress(Rc::new(RefCell::new(Drawing { length: None, position: 0, bar: None, quiet_since: Instant::now() })));
    let input = match (given, &args.input) {
        (Some(text), _) => Input::of(Cursor::new(text.to_owned())),
        (None, Some(path)) if path.as_os_str() != "-" => {
            let file = if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { std::fs::File::open(path) };
            let file = file.map_err(|error| Failure::Call(format!("{} cannot be read: {error}", path.display())))?;
            progress.0.borrow_mut().length = file.metadata().ok().filter(|it| it.is_file()).map(|it| it.len());
            Input::of(Counting(file, progress.clone()))
        }
        _ if io::stdin().is_terminal() => {
            let keys = if cfg!(windows) { "Ctrl-Z and Enter" } else { "Ctrl-D" };
            terminal::note(format!("reading from standard input; end with {keys}"));
            Input::of(io::stdin())
        }
        _ => Input::of(Counting(io::stdin(), progress.clone())),
    };
    Ok((input, progress))
}

impl<R: Read> Read for Counting<R> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        self.0.read(room).inspect(|&length| self.1.0.borrow_mut().advance(length))
    }
}

impl Drawing {
    fn advance(&mut self, length: usize) {
        // A slow pipe with a few short messages needs no bar.
        const LONG_INPUT_BYTES: u64 = 256 << 10;
        self.position += length as u64;
        match &self.bar {
            Some(bar) => bar.set_position(self.position),
            None if self.position > LONG_INPUT_BYTES && self.quiet_since.elapsed() > QUIET_TIME => {
                self.bar = Some(self.new_bar())
            }
            None => {}
        }
    }

    fn new_bar(&self) -> ProgressBar {
        let (bar, template) = match self.length {
            Some(length) => (ProgressBar::new(length), "{wide_bar} {bytes} of {total_bytes}, {eta} left"),
            None => (ProgressBar::no_length(), "{bytes} read, {bytes_per_sec}"),
        };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = bar.with_style(style).with_finish(ProgressFinish::AndClear).with_position(self.position);
        bar.reset_eta();
        bar
    }
}

impl Progress {
    /// Takes the bar off the terminal, before something else is written there.
    pub fn hide(&self) {
        let mut drawing = self.0.borrow_mut();
        drawing.bar = None;
        drawing.quiet_since = Instant::now();
    }
}
