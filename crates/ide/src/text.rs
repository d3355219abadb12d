//! Messages and layouts as plain tables, for editors without the panel.

use asnlens_codec_engine::Role;
use asnlens_codec_engine::text::{Palette, layout_table as trace_table};

use crate::layout::{Layout, Occurs, Piece};
use crate::message::Message;
use crate::rules::title;
use crate::words::{counted, short};

/// The command line's table, and then what went wrong.
pub fn message_table(message: &Message) -> String {
    let table = trace_table(&message.plan, &message.trace, &message.bytes, Palette::default());
    let stop = message.stop.iter().map(|stop| {
        let place = if stop.path.is_empty() { String::new() } else { format!(" in `{}`", stop.path) };
        format!("Decoding stopped at bit {} (byte {}){place}. {}", stop.bit, stop.bit / 8, stop.message)
    });
    let left_over = (message.left_over > 0).then(|| format!("{} left over.", counted(message.left_over, "byte")));
    stop.chain(left_over).chain(message.warnings.iter().cloned()).fold(table, |text, line| format!("{text}\n{line}\n"))
}

/// What a table calls a piece: its name, and in parentheses what kind of bits it is if not a value.
pub(crate) fn name_and_kind(piece: &Piece) -> (&str, Option<&'static str>) {
    let kind = match piece.role {
        Role::Group | Role::Value if piece.occurs == Some(Occurs::Repeated) => Some("each"),
        Role::Group | Role::Value if piece.is_field() => None,
        role => Some(role.name()),
    };
    (&piece.label.name, kind)
}

pub fn layout_table(layout: &Layout) -> String {
    let mut depths: Vec<usize> = Vec::new();
    let mut rows = vec![["offset", "bits", "field", "type", "note"].map(str::to_owned)];
    for piece in &layout.pieces {
        let depth = piece.parent.map_or(0, |parent| depths[parent] + 1);
        depths.push(depth);
        let field = match name_and_kind(piece) {
            (name, Some(kind)) => format!("{name} ({kind})").trim_start().to_owned(),
            (name, None) => format!("{name}{}", if piece.is_elided { " …" } else { "" }),
        };
        let ty = if piece.is_field() && depth > 0 { piece.label.type_name.to_string() } else { String::new() };
        let note = if depth == 0 { format!("{} {}", title(layout.rules), piece.note()) } else { piece.note() };
        rows.push([
            short(&piece.offset),
            short(&piece.bits),
            "  ".repeat(depth) + &field,
            ty,
            crate::without_backticks(&note),
        ]);
    }
    let [offset, bits, field, ty] =
        [0, 1, 2, 3].map(|at| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0));
    let line = |[a, b, c, d, e]: &[String; 5]| {
        format!("{}\n", format!("{a:>offset$}  {b:>bits$}  {c:<field$}  {d:<ty$}  {e}").trim_end())
    };
    rows.iter().map(line).collect()
}
