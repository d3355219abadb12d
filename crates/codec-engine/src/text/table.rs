//! A trace as a table: offset, width, bits, field and value.

use asnlens_hir::{Bits, Name, Value};

use super::Names;
use super::typed::Typed;
use crate::{Decoded, Role, Step, TraceNode};

/// Bits of one field that are shown before the rest is cut.
const SHOWN_BITS: usize = 32;
/// Indenting without end would make a deep message quadratic.
pub(super) const MAX_INDENT: usize = 40;

/// What starts each kind of text, and what ends any; all empty for plain text.
#[derive(Clone, Copy, Default)]
pub struct Palette {
    pub heading: &'static str,
    pub faint: &'static str,
    pub inserted: &'static str,
    pub reset: &'static str,
}

/// A leaf's value for display. That of a [`Role::Value`] is complete, in value notation.
pub fn leaf_text(node: &TraceNode) -> String {
    match (&node.value, node.role) {
        (Some(Value::Boolean(is_set)), Role::Presence) => if *is_set { "present" } else { "absent" }.to_owned(),
        (Some(Value::Boolean(is_set)), Role::Extension) => if *is_set { "extended" } else { "root" }.to_owned(),
        (Some(value), _) => value.to_string(),
        (None, _) => String::new(),
    }
}

fn bits_text(bytes: &[u8], offset: usize, bits: usize) -> String {
    let first = offset / 8;
    let window = Bits::from_bytes(bytes.iter().skip(first).take(SHOWN_BITS / 8 + 1).copied().collect());
    let mut text = String::new();
    for position in offset..offset + bits.min(SHOWN_BITS) {
        if position % 8 == 0 && position > offset {
            text.push(' ');
        }
        text.push(if window.get(position - first * 8) { '1' } else { '0' });
    }
    if bits > SHOWN_BITS { text + "…" } else { text }
}

/// What a node is called, and the style of its row.
fn field(names: Names<'_>, node: &TraceNode, palette: Palette) -> (String, &'static str) {
    let name = match &node.step {
        Some(Step::Member(name)) => name.to_string(),
        Some(index) => index.to_string(),
        None if node.parent.is_none() || node.role == Role::Group => names.codec.plan()[node.label].name.to_string(),
        None => String::new(),
    };
    match node.role {
        Role::Group | Role::Value if !name.is_empty() => (name, ""),
        Role::Value => ("(value)".to_owned(), ""),
        role => (
            format!("{name} ({})", role.name()).trim_start().to_owned(),
            if role == Role::Inserted { palette.inserted } else { palette.faint },
        ),
    }
}

/// `typed` is the part of the value that the node is, or is a piece of.
fn value(names: Names<'_>, node: &TraceNode, typed: Option<Typed<'_>>) -> String {
    let text = match (node.role, &node.value, typed.map(Typed::innermost)) {
        (Role::Group, ..) => None,
        (Role::Value, Some(value), Some(typed)) if value == typed.value => Some(names.explained(typed, value.brief())),
        (Role::Value | Role::Inserted | Role::Unknown, Some(value), _) => Some(value.brief()),
        _ => Some(leaf_text(node)),
    };
    let text = held_types(node, typed).into_iter().map(ToString::to_string).chain(text).collect::<Vec<_>>().join(" : ");
    if node.verified.is_some() { text + " (verified)" } else { text }
}

/// For each node of the trace: its depth, and the part of the value that it is, or is a piece of.
fn places<'a>(names: Names<'a>, decoded: &'a Decoded) -> Vec<(usize, Option<Typed<'a>>)> {
    let mut places: Vec<(usize, Option<Typed<'a>>)> = Vec::new();
    for node in decoded.trace.iter().flat_map(|trace| &trace.nodes) {
        places.push(match (node.parent.map(|parent| places[parent]), &node.step) {
            (None, _) => (0, decoded.value.as_ref().map(|value| names.root(value))),
            (Some((depth, whole)), Some(step)) => (depth + 1, whole.and_then(|whole| whole.part(step))),
            (Some((depth, whole)), None) => (depth + 1, whole),
        });
    }
    places
}

fn held_types<'a>(node: &TraceNode, typed: Option<Typed<'a>>) -> Vec<&'a Name> {
    let is_whole_part =
        (node.step.is_some() || node.parent.is_none()) && matches!(node.role, Role::Group | Role::Value);
    typed.filter(|_| is_whole_part).map(Typed::held_types).unwrap_or_default()
}

/// For each node of the trace, the names that the table shows beside its value: the types that it holds, and the
/// schema's name for the value. Most have none.
pub fn node_names<'a>(names: Names<'a>, decoded: &'a Decoded) -> Vec<String> {
    let nodes = decoded.trace.iter().flat_map(|trace| &trace.nodes);
    let of_node = |(node, (_, typed)): (&TraceNode, (usize, Option<Typed<'a>>))| {
        let is_its_value = |typed: &Typed<'_>| node.role == Role::Value && node.value.as_ref() == Some(typed.value);
        let name = typed.map(Typed::innermost).filter(is_its_value).and_then(|typed| names.name(typed));
        held_types(node, typed).into_iter().map(ToString::to_string).chain(name).collect::<Vec<_>>().join(" : ")
    };
    nodes.zip(places(names, decoded)).map(of_node).collect()
}

/// One row for each node, and for each tag inside an encoding whose type is not known. In the bits, a space marks each
/// byte boundary.
pub fn layout_table<'a>(names: Names<'a>, decoded: &'a Decoded, bytes: &[u8], palette: Palette) -> String {
    let nodes = decoded.trace.as_ref().map_or(&[][..], |trace| &trace.nodes);
    let mut rows = vec![(palette.heading, ["offset", "width", "bits", "field", "value"].map(str::to_owned))];
    let indented = |depth: usize, name: &str| format!("{:1$}{name}", "", depth.min(MAX_INDENT) * 2);
    for (node, (depth, typed)) in nodes.iter().zip(places(names, decoded)) {
        let (field, style) = field(names, node, palette);
        let bits = if node.role == Role::Group { String::new() } else { bits_text(bytes, node.offset, node.bits) };
        let row =
            [node.offset.to_string(), node.bits.to_string(), bits, indented(depth, &field), value(names, node, typed)];
        rows.push((style, row));

        let opaque = match (node.role, &node.value, typed.map(Typed::innermost)) {
            (Role::Unknown, Some(value), _) => Some(Typed { ty: None, ..names.root(value) }),
            (Role::Value, Some(value), Some(typed)) if value == typed.value => Some(typed),
            _ => None,
        };
        // A string that came in segments does not lie in one piece.
        for tag in
            opaque.filter(|it| it.value.size() == Some(node.bits / 8)).into_iter().flat_map(|it| names.tags_in(it))
        {
            let offset = node.offset + tag.offset * 8;
            let bits = (tag.header + tag.length.unwrap_or(0)) * 8;
            let name = indented(depth + 1 + tag.depth, &tag.name);
            rows.push(("", [offset.to_string(), bits.to_string(), String::new(), name, tag.value_text(true)]));
        }
    }
    let [offset, width, bits, field] =
        [0, 1, 2, 3].map(|column| rows.iter().map(|(_, row)| row[column].chars().count()).max().unwrap_or(0).min(200));
    let lines = rows.into_iter().map(|(style, row)| {
        let line =
            format!("{:>offset$}  {:>width$}  {:<bits$}  {:<field$}  {}", row[0], row[1], row[2], row[3], row[4]);
        format!("{style}{}{}\n", line.trim_end(), if style.is_empty() { "" } else { palette.reset })
    });
    lines.collect()
}
