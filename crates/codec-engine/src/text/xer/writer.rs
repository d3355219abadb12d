use std::fmt::Write;

use asnlens_hir::limits::with_stack;
use asnlens_hir::schema::Kind;
use asnlens_hir::{Value, is_hidden};

use super::{CONTROLS, is_one_element, type_name};
use crate::Codec;
use crate::text::push_hex;
use crate::text::table::MAX_INDENT;
use crate::text::typed::Typed;

/// On one line, or with `is_indented` a member on each.
pub fn write(codec: Codec<'_>, value: &Value, is_indented: bool) -> String {
    let mut writer = Writer { text: String::new(), is_indented };
    let typed = Typed { schema: &codec.plan().schema, ty: Some(&codec.root().ty), value };
    writer.element(&codec.plan()[codec.root().part.label].name, typed, 0);
    writer.text
}

struct Writer {
    text: String,
    is_indented: bool,
}

// Writing to a string cannot fail.
impl Writer {
    fn new_line(&mut self, depth: usize) {
        if self.is_indented && !self.text.is_empty() {
            _ = write!(self.text, "\n{:1$}", "", depth.min(MAX_INDENT) * 2);
        }
    }

    fn element(&mut self, name: &str, typed: Typed<'_>, depth: usize) {
        self.new_line(depth);
        _ = write!(self.text, "<{name}>");
        let start = self.text.len();
        let has_lines = with_stack(|| self.content(typed, depth + 1));
        if self.text.len() == start {
            self.text.insert(start - 1, '/');
            return;
        }
        if has_lines {
            self.new_line(depth);
        }
        _ = write!(self.text, "</{name}>");
    }

    /// Says whether it has elements on lines of their own.
    fn content(&mut self, typed: Typed<'_>, depth: usize) -> bool {
        match (typed.value, typed.content()) {
            (_, Some(content)) if matches!(content.value, Value::Open(_)) => return self.content(content, depth),
            (_, Some(content)) => {
                self.element(&content.ty.map_or("value".to_owned(), |ty| type_name(typed.schema, ty)), content, depth);
            }
            (Value::Struct(members), _) => {
                members.iter().for_each(|(name, value)| self.element(name, typed.member(name, value), depth))
            }
            (Value::Choice(chosen), _) => self.element(&chosen.0, typed.member(&chosen.0, &chosen.1), depth),
            (Value::List(elements), _) => {
                elements.iter().for_each(|value| self.list_item(typed, typed.element(value), depth))
            }
            (simple, _) => {
                self.simple(simple);
                return false;
            }
        }
        true
    }

    fn list_item(&mut self, list: Typed<'_>, item: Typed<'_>, depth: usize) {
        match (list.kind(), item.ty) {
            (Some(Kind::List { element_name: Some(name), .. }), _) => self.element(name, item, depth),
            _ if item.kind().is_some_and(is_one_element) => {
                if !matches!(item.value, Value::Choice(_)) {
                    self.new_line(depth);
                }
                self.content(item, depth);
            }
            (_, ty) => self.element(&ty.map_or("SEQUENCE".to_owned(), |ty| type_name(list.schema, ty)), item, depth),
        }
    }

    fn simple(&mut self, value: &Value) {
        let text = &mut self.text;
        match value {
            Value::Null => {}
            Value::Boolean(truth) => _ = write!(text, "<{truth}/>"),
            Value::Item(name) => _ = write!(text, "<{name}/>"),
            Value::Real(real) if !real.0.is_finite() => _ = write!(text, "<{real}/>"),
            Value::Bits { bits, .. } => text.extend(bits.iter().map(|bit| if bit { '1' } else { '0' })),
            Value::Octets(octets) => push_hex(text, octets),
            Value::Oid(arcs) => text.push_str(&arcs.iter().map(ToString::to_string).collect::<Vec<_>>().join(".")),
            Value::Text(own) => own.chars().for_each(|character| push_character(text, character)),
            number => _ = write!(text, "{number}"),
        }
    }
}

fn push_character(text: &mut String, character: char) {
    match (character, CONTROLS.get(character as usize)) {
        ('&', _) => text.push_str("&amp;"),
        ('<', _) => text.push_str("&lt;"),
        ('>', _) => text.push_str("&gt;"),
        (_, Some(name)) if !name.is_empty() => _ = write!(text, "<{name}/>"),
        _ if is_hidden(character) => _ = write!(text, "&#x{:X};", u32::from(character)),
        _ => text.push(character),
    }
}
