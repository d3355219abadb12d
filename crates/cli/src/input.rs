//! Where messages and values come from: an option, a file or standard input.

use std::io::{self, BufRead, BufReader, Cursor, IsTerminal, Read};

use asnlens_project::decode_text;

use crate::args::MessageArgs;
use crate::terminal::{self, Failure, Outcome};

/// The longest message, or line, that is read.
const MOST_BYTES: u64 = 256 << 20;

pub struct Input(BufReader<Box<dyn Read>>);

impl Input {
    pub fn open(given: Option<&str>, args: &MessageArgs) -> Outcome<Input> {
        let source: Box<dyn Read> = match (given, &args.input) {
            (Some(text), _) => Box::new(Cursor::new(text.to_owned())),
            (None, Some(path)) if path.as_os_str() != "-" => {
                let file = std::fs::File::open(path)
                    .and_then(|file| if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { Ok(file) });
                Box::new(file.map_err(|error| Failure::Call(format!("{} cannot be read: {error}", path.display())))?)
            }
            _ => {
                if io::stdin().is_terminal() {
                    terminal::note("reading from standard input; end with Ctrl-D");
                }
                Box::new(io::stdin())
            }
        };
        Ok(Input(BufReader::with_capacity(1 << 16, source)))
    }

    pub fn bytes(&mut self) -> Outcome<Vec<u8>> {
        let mut bytes = Vec::new();
        self.0.by_ref().take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
        within_limit(bytes.len()).map(|()| bytes)
    }

    pub fn text(&mut self) -> Outcome<String> {
        decode_text(&self.bytes()?).map_err(|reason| Failure::Call(format!("the input is no text: {reason}")))
    }

    /// Calls `visit` with each line's number and text, and whether the next has yet to arrive.
    pub fn each_line(mut self, mut visit: impl FnMut(usize, &str, bool) -> Outcome) -> Outcome {
        if matches!(self.0.fill_buf()?, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, _, ..] | [_, 0, ..]) {
            // UTF-16 cannot be cut at a byte that looks like a line feed.
            self = Input(BufReader::new(Box::new(Cursor::new(self.text()?))));
        }
        let mut line = Vec::new();
        let mut number = 0;
        while self.0.by_ref().take(MOST_BYTES + 1).read_until(b'\n', &mut line)? > 0 {
            within_limit(line.len())?;
            let text = std::str::from_utf8(&line)
                .map(Into::into)
                .unwrap_or_else(|_| decode_text(&line).map_or_else(|_| String::from_utf8_lossy(&line), Into::into));
            let text = text.trim_start_matches('\u{FEFF}');
            let text = text.strip_suffix('\n').unwrap_or(text);
            for part in text.strip_suffix('\r').unwrap_or(text).split('\r').filter(|part| *part != "\u{1A}") {
                number += 1;
                visit(number, part, self.0.buffer().is_empty())?;
            }
            line.clear();
        }
        Ok(())
    }
}

fn within_limit(len: usize) -> Outcome {
    if len as u64 <= MOST_BYTES {
        Ok(())
    } else {
        Err(Failure::Call(format!("the message is longer than {} MiB, which is the limit", MOST_BYTES >> 20)))
    }
}

/// "line 3: ", where the input has lines.
pub fn line_prefix(line: Option<usize>) -> String {
    line.map_or(String::new(), |line| format!("line {line}: "))
}
