//! A window on a stream of bytes.

pub(crate) mod digits;
mod lines;

use std::io::{self, BufRead, Read};

use asnlens_project::decode_text;
use flate2::bufread::MultiGzDecoder;

pub use self::lines::Line;
use crate::Error;

type Result<T> = std::result::Result<T, Error>;

/// The longest message, or line, that is read.
pub const MAX_INPUT_BYTES: usize = 256 << 20;
const GZIP_START: &[u8] = b"\x1F\x8B\x08";
/// What one read asks for. The lines in it are one batch, whose output should stay in the cache.
const READ_BYTES: usize = 256 << 10;

/// Fills the start of a buffer, and says how much of it; nothing at the end.
type Source = Box<dyn FnMut(&mut [u8]) -> Result<usize>>;

/// A window on a stream: what has been read, and is not yet consumed.
pub struct Input {
    source: Source,
    buffer: Vec<u8>,
    window: std::ops::Range<usize>,
    consumed: u64,
    is_ended: bool,
}

impl Input {
    pub(crate) fn new(source: impl FnMut(&mut [u8]) -> Result<usize> + 'static) -> Input {
        Input { source: Box::new(source), buffer: Vec::new(), window: 0..0, consumed: 0, is_ended: false }
    }

    pub fn of(mut reader: impl Read + 'static) -> Input {
        Input::new(move |room| {
            loop {
                match reader.read(room) {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    read => return read.map_err(|error| Error(format!("the input cannot be read: {error}"))),
                }
            }
        })
    }

    /// Waits for no more than it must, since a pipe may be live.
    pub(crate) fn starts_like_gzip(&mut self) -> Result<bool> {
        while self.data().len() < GZIP_START.len() && GZIP_START.starts_with(self.data()) && self.fill()? {}
        Ok(self.data().starts_with(GZIP_START))
    }

    /// Whether the start can be unpacked. A message may begin with gzip's three octets by chance.
    pub(crate) fn is_gzip(&mut self) -> Result<bool> {
        loop {
            match MultiGzDecoder::new(self.data()).read(&mut [0]) {
                Err(error)
                    if error.kind() == io::ErrorKind::UnexpectedEof
                        && self.data().len() < READ_BYTES
                        && self.fill()? => {}
                read => return Ok(read.is_ok()),
            }
        }
    }

    pub(crate) fn unpacked(self) -> Input {
        let mut decoder = MultiGzDecoder::new(self);
        Input::new(move |room| {
            decoder.read(room).map_err(|error| {
                Error(format!("the gzip data is damaged or cut near byte {}: {error}", decoder.get_ref().offset()))
            })
        })
    }

    pub fn data(&self) -> &[u8] {
        &self.buffer[self.window.clone()]
    }

    /// Where the data starts in the stream.
    pub fn offset(&self) -> u64 {
        self.consumed
    }

    pub fn is_ended(&self) -> bool {
        self.is_ended
    }

    pub fn consume(&mut self, len: usize) {
        self.window.start += len;
        self.consumed += len as u64;
    }

    /// Waits for more data, and says whether there was some.
    pub fn fill(&mut self) -> Result<bool> {
        if self.is_ended {
            return Ok(false);
        }
        let held = self.window.len();
        if held > MAX_INPUT_BYTES {
            let (offset, limit) = (self.consumed, MAX_INPUT_BYTES >> 20);
            return Err(Error(format!("the message at byte {offset} is longer than {limit} MiB, which is the limit")));
        }
        if self.window.start > 0 {
            self.buffer.copy_within(self.window.clone(), 0);
        }
        self.buffer.resize(held + READ_BYTES, 0);
        self.window = 0..held;
        self.window.end += (self.source)(&mut self.buffer[held..])?;
        self.is_ended = self.window.end == held;
        Ok(!self.is_ended)
    }

    /// Reads until the data has this length, or the stream ends.
    pub fn fill_to(&mut self, len: usize) -> Result<&[u8]> {
        while self.window.len() < len && self.fill()? {}
        Ok(self.data())
    }

    pub fn bytes(&mut self) -> Result<&[u8]> {
        self.fill_to(usize::MAX)
    }

    pub fn text(&mut self) -> Result<String> {
        decode_text(self.bytes()?).map_err(|reason| Error(format!("the input is no text: {reason}")))
    }
}

impl Read for Input {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(room)?;
        self.consume(length);
        Ok(length)
    }
}

impl BufRead for Input {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill_to(1).map_err(io::Error::other)
    }

    fn consume(&mut self, length: usize) {
        Input::consume(self, length);
    }
}

/// By a byte order mark, or a zero beside the first character.
pub(crate) fn is_utf16(start: &[u8]) -> bool {
    matches!(start, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, b'\t'..=b'~', ..] | [b'\t'..=b'~', 0, ..])
}
