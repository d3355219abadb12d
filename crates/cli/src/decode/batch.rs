//! Decodes lines on every core, and keeps their order.

use asnlens_api::STACK_BYTES;
use asnlens_api::messages::Reader;
use asnlens_traffic::Line;

use super::output::Output;
use crate::terminal::Outcome;

/// Fewer lines are done before a thread has started.
const LEAST_SHARE: usize = 256;
/// A few bytes can decode to a great deal of text.
const MAX_SHARE_BYTES: usize = 16 << 20;

/// There is an output for each thread, and `print` empties one.
pub fn decode<'a>(
    reader: &Reader<'_>,
    lines: &[Line<'_>],
    outputs: &mut [Output<'a>],
    mut print: impl FnMut(&mut Output<'a>) -> Outcome,
) -> Outcome {
    let shares = lines.chunks(lines.len().div_ceil(outputs.len()).max(LEAST_SHARE));
    let mut shares: Vec<_> = shares.zip(outputs).collect();
    std::thread::scope(|scope| {
        let Some((first, others)) = shares.split_first_mut() else { return };
        for (lines, output) in others {
            // Without a thread, the lines are all left for later.
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            thread.spawn_scoped(scope, move || decode_some(reader, lines, output)).ok();
        }
        decode_some(reader, &mut first.0, first.1);
    });
    for (mut lines, output) in shares {
        print(output)?;
        while !lines.is_empty() {
            decode_some(reader, &mut lines, output);
            print(output)?;
        }
    }
    Ok(())
}

/// Leaves in `lines` those that there was no room for.
fn decode_some(reader: &Reader<'_>, lines: &mut &[Line<'_>], shared: &mut Output<'_>) {
    // What threads write to lies side by side, where they would fight over a cache line.
    let mut output = std::mem::replace(shared, Output::new(shared.renderer, false));
    let mut left = *lines;
    let mut bytes = Vec::new();
    while let [line, rest @ ..] = left
        && output.size() < MAX_SHARE_BYTES
    {
        // Only printing can fail, and an output does not print.
        reader.line(line, &mut bytes, &mut output).ok();
        left = rest;
    }
    *shared = output;
    *lines = left;
}
