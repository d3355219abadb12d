//! Turning a stream's lines into JSON on every core.

use asnlens_codec_engine::Codec;
use asnlens_codec_engine::hex::read_hex;
use asnlens_codec_engine::text::json;

const FULL_BYTES: usize = 256 << 10;
/// Fewer lines are done before a thread has started.
const LEAST_SHARE: usize = 256;
/// A few bytes can decode to a great deal of text.
const MOST_SHARE_BYTES: usize = 16 << 20;

/// Lines that were read and are not yet answered, with their numbers.
pub struct Batch {
    lines: Vec<(usize, String)>,
    bytes: usize,
    /// One for each thread, and reused, since fresh pages cost as much as writing the text.
    texts: Vec<String>,
}

/// A run of lines: the JSON of the first ones, and the rest, which the caller must decode.
pub struct Share<'a> {
    pub json: &'a str,
    pub rest: &'a [(usize, String)],
}

impl Batch {
    pub fn new() -> Batch {
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        Batch { lines: Vec::new(), bytes: 0, texts: vec![String::new(); threads] }
    }

    pub fn clear(&mut self) {
        self.lines.clear();
        self.bytes = 0;
    }

    pub fn push(&mut self, number: usize, line: &str) {
        self.bytes += line.len() + 1;
        self.lines.push((number, line.to_owned()));
    }

    pub fn is_full(&self) -> bool {
        self.bytes >= FULL_BYTES
    }

    pub fn shares(&mut self, codec: &Codec<'_>) -> Vec<Share<'_>> {
        let each = self.lines.len().div_ceil(self.texts.len()).max(LEAST_SHARE);
        let mut runs = self.lines.chunks(each).zip(&mut self.texts);
        let first = runs.next();
        std::thread::scope(|scope| {
            let start = |(run, text)| {
                let thread = std::thread::Builder::new().stack_size(crate::STACK_BYTES);
                (run, thread.spawn_scoped(scope, move || share(codec, run, text)))
            };
            let others: Vec<_> = runs.map(start).collect();
            let joined = others.into_iter().map(|(run, thread)| {
                thread.ok().and_then(|thread| thread.join().ok()).unwrap_or(Share { json: "", rest: run })
            });
            first.map(|(run, text)| share(codec, run, text)).into_iter().chain(joined).collect()
        })
    }
}

/// Stops at the first line with anything to report, so that reports keep their place in the output.
fn share<'a>(codec: &Codec<'_>, mut lines: &'a [(usize, String)], buffer: &'a mut String) -> Share<'a> {
    // The buffers' lengths lie side by side, where threads would fight over their cache line.
    let mut text = std::mem::take(buffer);
    text.clear();
    while let [(_, line), rest @ ..] = lines
        && text.len() < MOST_SHARE_BYTES
        && let Ok(bytes) = read_hex(line)
        && let decoded = codec.decode(&bytes)
        && decoded.error.is_none()
        && decoded.warnings.is_empty()
        && decoded.left_over == 0
        && let Some(value) = &decoded.value
    {
        json::push_value(&mut text, value);
        text.push('\n');
        lines = rest;
    }
    *buffer = text;
    Share { json: buffer, rest: lines }
}
