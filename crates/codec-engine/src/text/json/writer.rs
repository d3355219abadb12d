use std::fmt::Write;

use asnlens_hir::Value;

use crate::text::push_hex;

/// On one line, or with `is_indented` a member on each.
pub fn write(value: &Value, is_indented: bool) -> String {
    let mut out = String::new();
    push(&mut out, value, is_indented.then_some(0));
    out
}

/// Appends the value on one line.
pub fn push_value(out: &mut String, value: &Value) {
    push(out, value, None);
}

/// Also escapes what a terminal would act on.
pub fn push_string(out: &mut String, text: &str) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            ' '..='~' => out.push(character),
            _ if asnlens_hir::is_hidden(character) => {
                push_display(out, format_args!("\\u{:04x}", u32::from(character)))
            }
            _ => out.push(character),
        }
    }
    out.push('"');
}

fn push_display(out: &mut String, shown: impl std::fmt::Display) {
    // Writing to a string cannot fail.
    write!(out, "{shown}").ok();
}

fn push_quoted(out: &mut String, inside: impl FnOnce(&mut String)) {
    out.push('"');
    inside(out);
    out.push('"');
}

fn push(out: &mut String, value: &Value, depth: Option<usize>) {
    match value {
        Value::Null => out.push_str("null"),
        Value::Boolean(truth) => out.push_str(if *truth { "true" } else { "false" }),
        Value::Integer(number) => match i64::try_from(number) {
            Ok(digit @ 0..=9) => out.push(char::from(b'0' + digit as u8)),
            Ok(small) => push_display(out, small),
            Err(_) => push_display(out, number),
        },
        Value::Real(real) => match real.0 {
            f64::INFINITY => out.push_str("\"INF\""),
            f64::NEG_INFINITY => out.push_str("\"-INF\""),
            number if number.is_nan() => out.push_str("\"NaN\""),
            number if number == 0.0 && number.is_sign_negative() => out.push_str("\"-0\""),
            _ => push_display(out, real),
        },
        // A name has nothing to escape.
        Value::Item(name) => push_quoted(out, |out| out.push_str(name)),
        Value::Bits { bits, has_fixed_size: true } => push_quoted(out, |out| push_hex(out, bits.bytes())),
        Value::Bits { bits, .. } => {
            out.push_str("{\"value\": ");
            push_quoted(out, |out| push_hex(out, bits.bytes()));
            push_display(out, format_args!(", \"length\": {}}}", bits.len()));
        }
        Value::Octets(octets) => push_quoted(out, |out| push_hex(out, octets)),
        Value::Text(text) => push_string(out, text),
        Value::Oid(arcs) => {
            push_quoted(out, |out| out.push_str(&arcs.iter().map(ToString::to_string).collect::<Vec<_>>().join(".")))
        }
        Value::Struct(members) => {
            push_parts(out, ['{', '}'], depth, members.iter().map(|(name, member)| (Some(name.as_str()), member)))
        }
        Value::Choice(chosen) => push_parts(out, ['{', '}'], depth, [(Some(chosen.0.as_str()), &chosen.1)]),
        Value::Containing(inner) => push_parts(out, ['{', '}'], depth, [(Some("containing"), &**inner)]),
        Value::List(elements) => {
            let is_flat = || {
                elements.iter().all(|element| {
                    matches!(element, Value::Boolean(_) | Value::Integer(_) | Value::Real(_) | Value::Null)
                })
            };
            push_parts(out, ['[', ']'], depth.filter(|_| !is_flat()), elements.iter().map(|element| (None, element)));
        }
        Value::Open(open) => push(out, &open.1, depth),
    }
}

fn push_parts<'a>(
    out: &mut String,
    [open, close]: [char; 2],
    depth: Option<usize>,
    parts: impl IntoIterator<Item = (Option<&'a str>, &'a Value)>,
) {
    let new_line = |out: &mut String, depth: usize| push_display(out, format_args!("\n{:1$}", "", depth * 2));
    let inner = depth.map(|depth| depth + 1);
    out.push(open);
    let mut is_first = true;
    for (name, value) in parts {
        if !std::mem::take(&mut is_first) {
            out.push_str(if depth.is_some() { "," } else { ", " });
        }
        inner.into_iter().for_each(|depth| new_line(out, depth));
        if let Some(name) = name {
            out.push('"');
            out.push_str(name);
            out.push_str("\": ");
        }
        push(out, value, inner);
    }
    depth.filter(|_| !is_first).into_iter().for_each(|depth| new_line(out, depth));
    out.push(close);
}
