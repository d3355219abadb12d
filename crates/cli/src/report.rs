//! `--format report`: one line of JSON for each message.

mod place;

use std::fmt::Write;

use asnlens_codec_engine::text::{hex, json};
use asnlens_codec_engine::{Decoded, Path};

pub use self::place::{Place, Repeated, Within};

fn push_remark(out: &mut String, message: &str, path: &Path, bit: Option<usize>) {
    out.push_str(r#"{"message": "#);
    json::push_string(out, message);
    out.push_str(r#", "path": "#);
    json::push_string(out, &path.to_string());
    out.extend(bit.map(|bit| format!(r#", "bit": {bit}"#)));
    out.push('}');
}

fn push_error(out: &mut String, message: &str, path: &Path, bit: Option<usize>) {
    out.push_str(r#""error": "#);
    push_remark(out, message, path, bit);
}

/// Those of the message, and then what holds for every message of the type.
fn push_warnings(out: &mut String, decoded: &Decoded, notices: &[String]) {
    let whole = Path::default();
    let own = decoded.warnings.iter().map(|warning| (&warning.message, &warning.path, Some(warning.bit)));
    let mut is_first = true;
    for (message, path, bit) in own.chain(notices.iter().map(|notice| (notice, &whole, None))) {
        out.push_str(if std::mem::take(&mut is_first) { r#""warnings": ["# } else { ", " });
        push_remark(out, message, path, bit);
    }
    out.push_str(if is_first { "" } else { "], " });
}

/// For input that never got as far as bits.
pub fn failure(message: &str, path: &Path, bit: Option<usize>, place: Place) -> String {
    let mut out = format!("{{{}", place.as_member());
    push_error(&mut out, message, path, bit);
    out + r#", "fields": []}"#
}

/// `bytes` may go on after the message.
pub fn message(decoded: &Decoded, notices: &[String], bytes: &[u8], place: Place) -> String {
    let mut out = format!("{{{}", place.as_member());
    if let Some(error) = &decoded.error {
        push_error(&mut out, &error.message, &error.path, Some(error.bit));
        out.push_str(", ");
    }
    push_warnings(&mut out, decoded, notices);
    if let Some(value) = &decoded.value {
        out.push_str(r#""value": "#);
        json::push_value(&mut out, value);
        out.push_str(", ");
    }
    // Writing to a string cannot fail.
    if decoded.error.is_none() {
        write!(out, r#""hex": "{}", "bits": {}, "#, hex(&bytes[..bytes.len() - decoded.left_over]), decoded.bits).ok();
    }
    if decoded.left_over > 0 {
        write!(out, r#""left_over": {}, "#, decoded.left_over).ok();
    }
    out.push_str(r#""fields": ["#);
    for (position, (trace, (index, leaf))) in
        decoded.trace.iter().flat_map(|trace| std::iter::repeat(trace).zip(trace.leaves())).enumerate()
    {
        let separator = if position > 0 { ", " } else { "" };
        write!(
            out,
            r#"{separator}{{"path": "{}", "role": "{}", "offset": {}, "bits": {}}}"#,
            trace.path(index),
            leaf.role.name(),
            leaf.offset,
            leaf.bits
        )
        .ok();
    }
    out + "]}"
}
