//! XML as a tree of elements and text. No entity is defined or fetched.

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use crate::limits::MESSAGE_DEPTH;

#[derive(Default)]
pub(super) struct Element {
    pub(super) name: String,
    pub(super) children: Vec<Element>,
    /// All the text between its children.
    pub(super) text: String,
    /// How much of its parent's text comes before it.
    pub(super) position: usize,
}

fn opened(tag: &BytesStart<'_>, parent: &Element) -> Result<Element, String> {
    let name = String::from_utf8_lossy(tag.local_name().as_ref()).into_owned();
    for attribute in tag.attributes() {
        let key = attribute.map_err(|error| error.to_string())?.key;
        if key.as_namespace_binding().is_none() && key.prefix().is_none_or(|prefix| prefix.as_ref() != b"xsi") {
            return Err(format!("`<{name}>` has an attribute. That is extended XER, and only basic XER is read"));
        }
    }
    Ok(Element { name, position: parent.text.len(), ..Element::default() })
}

/// `open` are the elements around the event, innermost last, in one that stands for the document.
fn take(event: Event<'_>, open: &mut Vec<Element>) -> Result<(), String> {
    let depth = open.len();
    let Some(parent) = open.last_mut() else { return Ok(()) };
    match event {
        Event::Start(_) if depth > MESSAGE_DEPTH => {
            return Err(format!("the value nests more than {MESSAGE_DEPTH} deep, which is the limit"));
        }
        Event::Start(tag) => {
            let element = opened(&tag, parent)?;
            open.push(element);
        }
        Event::Empty(tag) => parent.children.push(opened(&tag, parent)?),
        Event::End(_) => {
            let closed = open.pop();
            open.last_mut().ok_or("this element was never opened")?.children.extend(closed);
        }
        Event::Text(text) => parent.text += &text.xml10_content().map_err(|error| error.to_string())?,
        Event::CData(text) => parent.text += &text.xml10_content().map_err(|error| error.to_string())?,
        Event::GeneralRef(reference) => match reference.resolve_char_ref().map_err(|error| error.to_string())? {
            Some(character) => parent.text.push(character),
            None => {
                let name = String::from_utf8_lossy(&reference);
                parent.text +=
                    resolve_xml_entity(&name).ok_or_else(|| format!("`&{name};` is no entity of XML's own"))?;
            }
        },
        Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_) | Event::Eof => {}
    }
    Ok(())
}

/// The root element. The error names the line.
pub(super) fn parse(text: &str) -> Result<Element, String> {
    let mut reader = Reader::from_str(text);
    let mut open = vec![Element::default()];
    let placed = |position: u64, message: String| {
        let before = &text.as_bytes()[..text.len().min(position as usize)];
        format!("line {}, in the XML: {message}", before.iter().filter(|&&byte| byte == b'\n').count() + 1)
    };
    loop {
        match reader.read_event().map_err(|error| placed(reader.error_position(), error.to_string()))? {
            Event::Eof => break,
            event => take(event, &mut open).map_err(|message| placed(reader.buffer_position(), message))?,
        }
    }
    let mut document = open.pop().unwrap_or_default();
    match document.children.pop() {
        _ if !open.is_empty() => Err(placed(u64::MAX, format!("`<{}>` is not closed", document.name))),
        Some(root) if document.children.is_empty() && document.text.trim().is_empty() => Ok(root),
        _ => {
            Err("XER has one element around the value, and nothing beside it. For a value on each line, add `--lines`"
                .to_owned())
        }
    }
}
