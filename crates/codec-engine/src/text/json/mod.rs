//! Values as JSON (X.697).

mod pasted;
mod reader;
mod writer;

use asnlens_hir::Value;
pub(crate) use reader::read;
use rustc_hash::FxHashSet;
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
    let (depth, names) = depth_and_names(text);
    if depth > MESSAGE_DEPTH {
        return Err(format!("the value nests more than {MESSAGE_DEPTH} deep, which is the limit"));
    }
    let mut parser = serde_json::Deserializer::from_str(text);
    parser.disable_recursion_limit();
    let parsed = stacker::maybe_grow(4 << 20, 16 << 20, || serde_json::Value::deserialize(&mut parser));
    let value = parsed.and_then(|value| parser.end().map(|()| value)).map_err(|error| pasted::explain(text, &error))?;
    // The parser keeps the last of two members with one name, and would lose the other in silence.
    if count_names(&value) < names {
        let name = repeated_name(text).map_or("a member".to_owned(), |name| Value::Text(name.to_owned()).brief());
        return Err(format!("{name} is given twice in one object"));
    }
    Ok(value)
}

/// The brackets and colons that are not in strings, each with the last string before it.
fn marks(text: &str) -> impl Iterator<Item = (u8, &str)> {
    let (mut string, mut in_string, mut is_escaped) = (0..0, false, false);
    text.bytes().enumerate().filter_map(move |(at, byte)| {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = in_string,
            b'"' => (string, in_string) = (if in_string { string.start..at } else { at + 1..at + 1 }, !in_string),
            b'[' | b'{' | b']' | b'}' | b':' if !in_string => return Some((byte, &text[string.clone()])),
            _ => {}
        }
        None
    })
}

fn depth_and_names(text: &str) -> (usize, usize) {
    let (mut depth, mut deepest, mut names) = (0_usize, 0, 0);
    for (mark, _) in marks(text) {
        match mark {
            b'[' | b'{' => depth += 1,
            b':' => names += 1,
            _ => depth = depth.saturating_sub(1),
        }
        deepest = deepest.max(depth);
    }
    (deepest, names)
}

fn count_names(whole: &serde_json::Value) -> usize {
    let (mut pending, mut names) = (vec![whole], 0);
    while let Some(part) = pending.pop() {
        names += part.as_object().map_or(0, |members| members.len());
        pending.extend(part.as_object().into_iter().flat_map(|members| members.values()));
        pending.extend(part.as_array().into_iter().flatten());
    }
    names
}

fn repeated_name(text: &str) -> Option<&str> {
    let mut open: Vec<FxHashSet<&str>> = Vec::new();
    for (mark, name) in marks(text) {
        match mark {
            b'[' | b'{' => open.push(FxHashSet::default()),
            b':' if !open.last_mut()?.insert(name) => return Some(name),
            b':' => {}
            _ => _ = open.pop(),
        }
    }
    None
}
