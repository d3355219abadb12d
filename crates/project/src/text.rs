//! The one place where bytes become text.

use std::io;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Disk, FileSystem};

/// The largest published modules have about 2 MiB.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// How much of a text is looked at to tell UTF-16 without a byte order mark.
const SNIFFED_BYTES: usize = 512;

pub(crate) const ZIP_START: &[u8] = b"PK\x03\x04";

/// What documents start with, which people take for text.
const DOCUMENTS: [(&[u8], &str); 4] = [
    (b"%PDF-", "a PDF"),
    (ZIP_START, "a Word document or a ZIP archive"),
    (b"\xD0\xCF\x11\xE0", "a Word document"),
    (b"{\\rtf", "a rich text document"),
];

/// Reads and decodes a file. The error does not repeat the path.
pub fn read_text(path: &Path) -> Result<String, String> {
    read_text_in(&Disk, path)
}

pub(crate) fn read_text_in(files: &dyn FileSystem, path: &Path) -> Result<String, String> {
    text_of(&read_bytes(files, path)?)
}

/// The error does not repeat the path.
pub fn read_bytes(files: &dyn FileSystem, path: &Path) -> Result<Vec<u8>, String> {
    let bytes = files.read(path, MAX_FILE_BYTES).map_err(|error| explain(&error))?;
    bytes.ok_or_else(|| format!("The file is larger than the limit of {} MiB.", MAX_FILE_BYTES >> 20))
}

fn text_of(bytes: &[u8]) -> Result<String, String> {
    match DOCUMENTS.into_iter().find(|(start, _)| bytes.starts_with(start)) {
        Some((_, what)) => Err(format!(
            "This is {what}. `asnlens extract` reads a document that is saved as plain text or as `.docx`."
        )),
        None => decode_text(bytes),
    }
}

/// The text of a specification, which is plain or a `.docx`.
pub fn document_text(bytes: &[u8]) -> Result<String, String> {
    if bytes.starts_with(ZIP_START) { crate::docx::text(bytes) } else { text_of(bytes) }
}

pub(crate) fn explain(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "There is no such file or folder.".to_owned(),
        io::ErrorKind::PermissionDenied => "Permission to read it is denied.".to_owned(),
        _ => format!("It cannot be read: {error}."),
    }
}

/// UTF-8 or UTF-16, with or without a byte order mark; anything else is read as Windows-1252.
pub fn decode_text(bytes: &[u8]) -> Result<String, String> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err("The file is in UTF-32, which is not supported. Save it as UTF-8.".to_owned());
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let bytes = &bytes[mark..];
    match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => Ok(text.into_owned()),
        None if encoding == UTF_8 => Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()),
        None => Err(format!("The file starts as {} but is not valid as such. Save it as UTF-8.", encoding.name())),
    }
}

/// Schemas are mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let (pairs, _) = bytes[..bytes.len().min(SNIFFED_BYTES)].as_chunks::<2>();
    let is_high =
        |side: usize| pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() * 3 > pairs.len();
    match (is_high(0), is_high(1)) {
        (true, false) => UTF_16BE,
        (false, true) => UTF_16LE,
        _ => UTF_8,
    }
}
