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
#[derive(Default)]
pub struct Batch {
    lines: Vec<(usize, String)>,
    bytes: usize,
}

/// A run of lines: the JSON of the first ones, and the rest, which the caller must decode.
pub struct Share<'a> {
    pub json: String,
    pub rest: &'a [(usize, String)],
}

impl Batch {
    pub fn push(&mut self, number: usize, line: &str) {
        self.bytes += line.len() + 1;
        self.lines.push((number, line.to_owned()));
    }

    pub fn is_full(&self) -> bool {
        self.bytes >= FULL_BYTES
    }

    pub fn shares(&self, codec: &Codec<'_>, threads: usize) -> Vec<Share<'_>> {
        let mut runs = self.lines.chunks(self.lines.len().div_ceil(threads).max(LEAST_SHARE));
        let first = runs.next();
        std::thread::scope(|scope| {
            let start = |run| {
                let thread = std::thread::Builder::new().stack_size(crate::STACK_BYTES);
                (run, thread.spawn_scoped(scope, move || share(codec, run)))
            };
            let others: Vec<_> = runs.map(start).collect();
            let joined = others.into_iter().map(|(run, thread)| {
                thread.ok().and_then(|thread| thread.join().ok()).unwrap_or(Share { json: String::new(), rest: run })
            });
            first.map(|run| share(codec, run)).into_iter().chain(joined).collect()
        })
    }
}

/// Stops at the first line with anything to report, so that reports keep their place in the output.
fn share<'a>(codec: &Codec<'_>, lines: &'a [(usize, String)]) -> Share<'a> {
    let mut share = Share { json: String::new(), rest: lines };
    while let [(_, line), rest @ ..] = share.rest
        && share.json.len() < MOST_SHARE_BYTES
        && let Ok(bytes) = read_hex(line)
        && let decoded = codec.decode(&bytes)
        && decoded.error.is_none()
        && decoded.warnings.is_empty()
        && decoded.left_over == 0
        && let Some(value) = &decoded.value
    {
        json::push_value(&mut share.json, value);
        share.json.push('\n');
        share.rest = rest;
    }
    share
}
