//! `--format report`: one line of JSON for each message.

use std::fmt::Write;

use asnlens_api::messages::Rejected;
use asnlens_codec_engine::text::{hex, json};
use asnlens_codec_engine::{DecodeError, Decoded, Path};
use asnlens_traffic::{Place, Within};

/// The members of an object, without its braces.
fn push_remark(out: &mut String, message: &str, path: &Path, bit: Option<usize>) {
    out.push_str(r#""message": "#);
    json::push_string(out, message);
    out.push_str(r#", "path": "#);
    json::push_string(out, &path.to_string());
    out.extend(bit.map(|bit| format!(r#", "bit": {bit}"#)));
}

/// A flaw, or why a stretch was rejected. Its `cause` is what the summary counts by.
fn push_error(out: &mut String, error: &DecodeError) {
    out.push('{');
    push_remark(out, &error.message, &error.path, Some(error.bit));
    out.extend([r#", "cause": ""#, error.cause.name(), r#""}"#]);
}

/// The first member of a report, or nothing.
fn place_member(place: &Place) -> String {
    if place.is_alone() || place.is_line() { String::new() } else { format!(r#""place": {}, "#, place_object(place)) }
}

fn place_object(place: &Place) -> String {
    let mut members = Vec::from_iter(place.within.map(|within| match within {
        Within::Line(line) => format!(r#""line": {line}"#),
        Within::Block { number, line } => format!(r#""block": {number}, "line": {line}"#),
        Within::Packet(packet) => format!(r#""packet": {}, "packet_offset": {}"#, packet.number, packet.offset),
    }));
    members.extend(place.packet().and_then(|packet| packet.time_text()).map(|time| format!(r#""time": "{time}""#)));
    if let Some(route) = place.packet().and_then(|packet| packet.route) {
        members.extend(route.transport.map(|transport| format!(r#""transport": "{}""#, transport.name())));
        members.push(format!(r#""source": "{}", "destination": "{}""#, route.source, route.destination));
        members.extend(route.ppid.map(|ppid| format!(r#""ppid": {ppid}"#)));
    }
    members.extend(place.repeated.map(|it| format!(r#""message": {}, "offset": {}"#, it.number, it.offset)));
    format!("{{{}}}", members.join(", "))
}

/// A line of `--rejects`.
pub fn push_rejected(out: &mut String, rejected: &Rejected<'_>) {
    let Rejected { offset, bytes, error, within } = *rejected;
    write!(out, r#"{{"offset": {offset}, "bytes": {}, "hex": "{}", "error": "#, bytes.len(), hex(bytes)).ok();
    match error {
        Some(error) => push_error(out, error),
        None => out.push_str(r#"{"message": "filler between messages", "path": "", "bit": 0, "cause": "filler"}"#),
    }
    out.extend(
        within
            .map(|within| format!(r#", "place": {}"#, place_object(&Place { within: Some(*within), repeated: None }))),
    );
    out.push_str("}\n");
}

/// Those of the message, and then what holds for every message of the type.
fn push_warnings(out: &mut String, decoded: &Decoded, notices: &[String]) {
    let whole = Path::default();
    let own = decoded.warnings.iter().map(|warning| (&warning.message, &warning.path, Some(warning.bit)));
    let mut is_first = true;
    for (message, path, bit) in own.chain(notices.iter().map(|notice| (notice, &whole, None))) {
        out.push_str(if std::mem::take(&mut is_first) { r#""warnings": [{"# } else { ", {" });
        push_remark(out, message, path, bit);
        out.push('}');
    }
    out.push_str(if is_first { "" } else { "], " });
}

/// For input that never got as far as bits.
pub fn failure(message: &str, path: &Path, bit: Option<usize>, place: &Place) -> String {
    let mut out = format!(r#"{{{}"error": {{"#, place_member(place));
    push_remark(&mut out, message, path, bit);
    out + r#"}, "fields": []}"#
}

/// `bytes` may go on after the message.
pub fn message(decoded: &Decoded, notices: &[String], bytes: &[u8], place: &Place) -> String {
    let mut out = format!("{{{}", place_member(place));
    if let Some(error) = decoded.error.as_ref().or(decoded.flaws.first()) {
        out.push_str(r#""error": {"#);
        push_remark(&mut out, &error.message, &error.path, Some(error.bit));
        out.push_str("}, ");
    }
    for (index, flaw) in decoded.flaws.iter().enumerate() {
        out.push_str(if index == 0 { r#""flaws": ["# } else { "" });
        push_error(&mut out, flaw);
        out.push_str(if index + 1 == decoded.flaws.len() { "], " } else { ", " });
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
