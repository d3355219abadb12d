//! Messages and layouts as plain tables, for editors without the panel.

use asnlens_codec_engine::text::{Names, Palette, layout_table as trace_table};

use crate::message::Message;
use asnlens_describe::layout::{Layout, name_and_kind};
use asnlens_describe::words::{counted, short};

/// The command line's table, and then what went wrong.
pub fn message_table(message: &Message) -> String {
    let table = trace_table(
        Names { codec: message.codec.engine(), oids: &message.oids },
        &message.decoded,
        &message.bytes,
        Palette::default(),
    );
    let stop = message.stop.iter().map(|stop| {
        let place = if stop.path.is_empty() { String::new() } else { format!(" in `{}`", stop.path) };
        format!("Decoding stopped at bit {} (byte {}){place}. {}", stop.bit, stop.bit / 8, stop.message)
    });
    let left_over = (message.left_over > 0).then(|| format!("{} left over.", counted(message.left_over, "byte")));
    stop.chain(left_over).chain(message.warnings.iter().cloned()).fold(table, |text, line| format!("{text}\n{line}\n"))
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
        let note = if depth == 0 { format!("{} {}", layout.rules.title(), piece.note()) } else { piece.note() };
        rows.push([
            short(&piece.offset),
            short(&piece.bits),
            "  ".repeat(depth) + &field,
            ty,
            asnlens_describe::words::without_backticks(&note),
        ]);
    }
    let [offset, bits, field, ty] =
        [0, 1, 2, 3].map(|at| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0));
    let line = |[a, b, c, d, e]: &[String; 5]| {
        format!("{}\n", format!("{a:>offset$}  {b:>bits$}  {c:<field$}  {d:<ty$}  {e}").trim_end())
    };
    rows.iter().map(line).collect()
}
