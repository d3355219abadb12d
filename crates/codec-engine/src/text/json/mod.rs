//! Values as JSON (X.697).

mod pasted;
mod reader;
mod writer;

pub(crate) use reader::read;
use serde::Deserialize;
pub use writer::{push_string, push_value, write};

use crate::limits::MESSAGE_DEPTH;

/// Whether text that does not parse was meant as JSON, so that JSON's error is the helpful one.
pub(crate) fn is_meant(text: &str) -> bool {
    let text = pasted::blanked(text);
    let text = text.trim_start();
    let first_name = text
        .strip_prefix('{')
        .and_then(|rest| rest.trim_start().strip_prefix('"'))
        .and_then(|rest| rest.split_once('"'));
    text.starts_with('[') || first_name.is_some_and(|(_, after)| after.trim_start().starts_with(':'))
}

/// Also takes what pasting has added, and refuses what nests too deep.
pub fn parse(text: &str) -> Result<serde_json::Value, String> {
    strictly(text).or_else(|_| strictly(&pasted::blanked(text)))
}

fn strictly(text: &str) -> Result<serde_json::Value, String> {
    if depth(text) > MESSAGE_DEPTH {
        return Err(format!("the value nests more than {MESSAGE_DEPTH} deep, which is the limit"));
    }
    let mut parser = serde_json::Deserializer::from_str(text);
    parser.disable_recursion_limit();
    let parsed = stacker::maybe_grow(4 << 20, 16 << 20, || serde_json::Value::deserialize(&mut parser));
    parsed.and_then(|value| parser.end().map(|()| value)).map_err(|error| pasted::explain(text, &error))
}

fn depth(text: &str) -> usize {
    let (mut depth, mut deepest, mut in_string, mut is_escaped) = (0_usize, 0, false, false);
    for byte in text.bytes() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = in_string,
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}
