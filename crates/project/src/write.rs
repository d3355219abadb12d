//! Replaces a file's text.

use std::io::{self, Write};
use std::path::Path;

use encoding_rs::WINDOWS_1252;

use crate::decode_text;

type Encode = fn(&str) -> Vec<u8>;

/// Each encoding that is read, with its byte order mark.
const ENCODINGS: [(&[u8], Encode); 4] = [
    (b"\xEF\xBB\xBF", |text| text.into()),
    (b"\xEF\xBB\xBF", |text| WINDOWS_1252.encode(text).0.into_owned()),
    (b"\xFF\xFE", |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
    (b"\xFE\xFF", |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
];

/// Replaces `old` by `new` in one step, keeping the file's encoding and permissions and any link to it.
/// The error does not repeat the path.
pub fn rewrite_text(path: &Path, old: &str, new: &str) -> Result<(), String> {
    let failed = |error: io::Error| format!("It cannot be written: {error}.");
    let path = path.canonicalize().map_err(failed)?;
    let bytes = std::fs::read(&path).map_err(failed)?;
    let encoded = ENCODINGS.into_iter().find_map(|(mark, encode)| {
        let mark = bytes.strip_suffix(&encode(old)[..]).filter(|start| start.is_empty() || *start == mark)?;
        Some([mark, &encode(new)].concat())
    });
    let encoded = encoded.ok_or("It has changed since it was read. Try again.")?;
    if decode_text(&encoded)? != new {
        return Err("Its encoding would be misread afterwards. Save it as UTF-8.".to_owned());
    }
    replace(&path, &encoded).map_err(failed)
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let permissions = path.metadata()?.permissions();
    // A rename would pass over the file's own protection.
    if permissions.readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    file.write_all(bytes)?;
    file.as_file().set_permissions(permissions)?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
