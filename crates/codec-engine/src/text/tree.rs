//! A value as an indented tree, with nothing of its encoding.

use std::fmt::Write;

use asnlens_hir::Value;
use asnlens_hir::limits::with_stack;

use super::Names;
use super::table::MAX_INDENT;
use super::typed::Typed;

pub fn value_tree<'a>(names: Names<'a>, value: &'a Value) -> String {
    let mut text = String::new();
    let codec = names.codec;
    push(&mut text, names, &codec.plan()[codec.root().part.label].name, names.root(value), 0);
    text
}

fn start_line(text: &mut String, depth: usize) {
    text.extend(std::iter::repeat_n("  ", depth.min(MAX_INDENT)));
}

fn push<'a>(text: &mut String, names: Names<'a>, name: &str, outer: Typed<'a>, depth: usize) {
    start_line(text, depth);
    text.push_str(name);
    // Writing to a string cannot fail.
    outer.held_types().into_iter().for_each(|held| _ = write!(text, " ({held})"));
    let typed = outer.innermost();
    let tags = names.tags_in(typed);
    let has_parts = matches!(typed.value, Value::Struct(_) | Value::Choice(_) | Value::List(_));
    match typed.value {
        Value::Struct(members) if members.is_empty() => text.push_str(": {}"),
        Value::List(elements) if elements.is_empty() => text.push_str(": {}"),
        _ if has_parts || !tags.is_empty() => {}
        value => _ = write!(text, ": {}", names.explained(typed, value.to_string())),
    }
    text.push('\n');
    for row in tags {
        start_line(text, depth + 1 + row.depth);
        _ = writeln!(text, "{row}");
    }
    let mut part = |name: &str, part: Typed<'a>| with_stack(|| push(text, names, name, part, depth + 1));
    match typed.value {
        Value::Struct(members) => members.iter().for_each(|(name, value)| part(name, typed.member(name, value))),
        Value::Choice(chosen) => part(&chosen.0, typed.member(&chosen.0, &chosen.1)),
        Value::List(elements) => {
            elements.iter().enumerate().for_each(|(index, value)| part(&format!("[{index}]"), typed.element(value)));
        }
        _ => {}
    }
}
