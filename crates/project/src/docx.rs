//! The text of a Word document (ECMA-376), a line for each paragraph.

use std::io::{BufReader, Cursor, Read};

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::Event;
use zip::ZipArchive;

use crate::MAX_FILE_BYTES;

const BODY: &str = "word/document.xml";
/// The markup of NR RRC, the longest specification, has about 100 MiB.
const MAX_MARKUP_BYTES: u64 = 512 << 20;

fn damaged(error: impl std::fmt::Display) -> String {
    format!("This Word document is damaged: {error}.")
}

/// 3GPP publishes each document in a ZIP archive, so one that holds a single `.docx` will do as well.
pub(crate) fn text(bytes: &[u8]) -> Result<String, String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.index_for_name(BODY).is_some() {
        return body(&mut archive);
    }
    let documents: Vec<String> =
        archive.file_names().filter(|name| name.to_lowercase().ends_with(".docx")).map(str::to_owned).collect();
    let [only] = &documents[..] else {
        return Err(format!(
            "This ZIP archive is no Word document, and holds {} `.docx` files. Unpack it.",
            documents.len()
        ));
    };
    let mut inner = Vec::new();
    archive.by_name(only).map_err(damaged)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut inner).map_err(damaged)?;
    if inner.len() > MAX_FILE_BYTES {
        return Err(format!("The document in this archive is larger than the limit of {} MiB.", MAX_FILE_BYTES >> 20));
    }
    body(&mut ZipArchive::new(Cursor::new(&inner[..])).map_err(damaged)?)
}

fn body(archive: &mut ZipArchive<Cursor<&[u8]>>) -> Result<String, String> {
    let markup = archive.by_name(BODY).map_err(damaged)?.take(MAX_MARKUP_BYTES);
    let mut reader = Reader::from_reader(BufReader::new(markup));
    let mut paragraphs = Paragraphs::default();
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        if reader.buffer_position() >= MAX_MARKUP_BYTES || paragraphs.text.len() > MAX_FILE_BYTES {
            return Err(format!(
                "The document is larger than the limit: {} MiB of text in {} MiB of markup.",
                MAX_FILE_BYTES >> 20,
                MAX_MARKUP_BYTES >> 20
            ));
        }
        match event.map_err(damaged)? {
            Event::Eof => return Ok(paragraphs.text),
            event => paragraphs.take(&event)?,
        }
    }
}

#[derive(Default)]
struct Paragraphs {
    text: String,
    is_in_text: bool,
    /// The open elements from the outermost one that shows nothing: a tracked deletion, or properties.
    hidden_depth: usize,
}

impl Paragraphs {
    fn take(&mut self, event: &Event<'_>) -> Result<(), String> {
        match event {
            Event::Start(_) if self.hidden_depth > 0 => self.hidden_depth += 1,
            Event::End(_) if self.hidden_depth > 0 => self.hidden_depth -= 1,
            _ if self.hidden_depth > 0 => {}
            Event::Start(tag) | Event::Empty(tag) => {
                match (tag.local_name().as_ref(), matches!(event, Event::Start(_))) {
                    (b"del" | b"moveFrom" | b"pPr" | b"Fallback", true) => self.hidden_depth = 1,
                    (b"t", is_open) => self.is_in_text = is_open,
                    (b"tab", _) => self.text.push('\t'),
                    (b"br" | b"cr", _) | (b"p", false) => self.text.push('\n'),
                    (b"noBreakHyphen", _) => self.text.push('-'),
                    _ => {}
                }
            }
            Event::End(tag) => {
                self.is_in_text = false;
                self.text.extend((tag.local_name().as_ref() == b"p").then_some('\n'));
            }
            Event::Text(text) if self.is_in_text => self.text += &text.decode().map_err(damaged)?,
            Event::GeneralRef(reference) if self.is_in_text => match reference.resolve_char_ref().map_err(damaged)? {
                Some(character) => self.text.push(character),
                None => self.text += resolve_xml_entity(&reference.decode().map_err(damaged)?).unwrap_or_default(),
            },
            _ => {}
        }
        Ok(())
    }
}
