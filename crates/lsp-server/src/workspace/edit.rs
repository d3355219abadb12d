//! Applies the client's edits to a rope.

use asnlens_project::Unit;
use lsp_types::{Position, TextDocumentContentChangeEvent};
use ropey::Rope;

pub(super) fn apply(text: &mut Rope, change: &TextDocumentContentChangeEvent, unit: Unit) {
    let Some(range) = change.range else {
        *text = Rope::from_str(&change.text);
        return;
    };
    let (start, end) = (char_index(text, range.start, unit), char_index(text, range.end, unit));
    text.remove(start.min(end)..start.max(end));
    text.insert(start.min(end), &change.text);
}

/// A position past its line, or past the text, means the end of it.
fn char_index(text: &Rope, position: Position, unit: Unit) -> usize {
    let Some(line) = text.get_line(position.line as usize) else { return text.len_chars() };
    let line_break = line.chars_at(line.len_chars()).reversed().take_while(|it| matches!(it, '\n' | '\r')).count();
    let line = line.slice(..line.len_chars() - line_break);
    let column = position.character as usize;
    let inside = match unit {
        Unit::Chars => column.min(line.len_chars()),
        Unit::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
        Unit::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
    };
    text.line_to_char(position.line as usize) + inside
}

#[cfg(test)]
mod tests {
    use asnlens_project::{LineColumn, LineIndex};

    use super::*;

    #[test]
    fn the_rope_and_the_line_index_agree_on_every_position() {
        let text = "é𝄞\r\n\u{c}a\u{2028}b\r\rc\n";
        let (rope, lines) = (Rope::from_str(text), LineIndex::new(text));
        for unit in [Unit::Chars, Unit::Utf8, Unit::Utf16] {
            for (line, column) in (0..7).flat_map(|line| (0..9).map(move |column| (line, column))) {
                let index = char_index(&rope, Position::new(line as u32, column as u32), unit);
                assert_eq!(rope.char_to_byte(index), lines.offset(LineColumn { line, column }, unit));
            }
        }
    }
}
