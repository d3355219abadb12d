//! BER without a schema: the tree of its tags, lengths and values (X.690 8.1).

use std::fmt::{self, Write};

use asnlens_hir::expr::TagClass;
use asnlens_hir::schema::Tag;
use asnlens_hir::{Bits, Charset, Int, Value};
pub use asnlens_runtime::first_not_der;
use asnlens_runtime::real::Style;

use super::table::MAX_INDENT;
use super::{OidNames, hex, json};
use crate::DecodeError;
use crate::decode::{Element, elements};
use crate::limits::INTEGER_OCTETS;
use crate::plan::Conversion;

/// The universal tags, from 1 (X.680 8.4).
const UNIVERSAL: [&str; 36] = [
    "BOOLEAN",
    "INTEGER",
    "BIT STRING",
    "OCTET STRING",
    "NULL",
    "OBJECT IDENTIFIER",
    "ObjectDescriptor",
    "EXTERNAL",
    "REAL",
    "ENUMERATED",
    "EMBEDDED PDV",
    "UTF8String",
    "RELATIVE-OID",
    "TIME",
    "[UNIVERSAL 15]",
    "SEQUENCE",
    "SET",
    "NumericString",
    "PrintableString",
    "TeletexString",
    "VideotexString",
    "IA5String",
    "UTCTime",
    "GeneralizedTime",
    "GraphicString",
    "VisibleString",
    "GeneralString",
    "UniversalString",
    "CHARACTER STRING",
    "BMPString",
    "DATE",
    "TIME-OF-DAY",
    "DATE-TIME",
    "DURATION",
    "OID-IRI",
    "RELATIVE-OID-IRI",
];

/// Strings one inside another whose contents are tried as encodings. Each level reads its octets again.
const MAX_STRING_DEPTH: usize = 8;

/// One encoding. Offsets and lengths are in bytes.
#[derive(Debug)]
pub struct TagRow {
    pub depth: usize,
    pub offset: usize,
    pub header: usize,
    /// Of the contents; `None` is the indefinite form.
    pub length: Option<usize>,
    pub name: String,
    /// `None` if it is constructed.
    pub value: Option<Value>,
    /// The name of an object identifier, or the text that octets spell.
    pub remark: Option<String>,
}

pub struct TagTree {
    /// In pre-order. After an error, those that were read.
    pub rows: Vec<TagRow>,
    /// The bytes of the whole encoding.
    pub length: Result<usize, DecodeError>,
}

fn name(tag: Tag) -> String {
    let universal =
        (tag.class == TagClass::Universal).then(|| UNIVERSAL.get(usize::try_from(tag.number).ok()?.checked_sub(1)?));
    universal.flatten().map_or_else(|| tag.to_string(), |name| (*name).to_owned())
}

/// `None` for a tag that says nothing of the type, and for contents that are not of that type.
fn value_of(tag: Tag, octets: &[u8]) -> Option<Value> {
    let conversion = match (Some(tag.number).filter(|_| tag.class == TagClass::Universal)?, octets) {
        (1, [truth]) => return Some(Value::Boolean(*truth != 0)),
        (2 | 10, [_, ..]) if octets.len() <= INTEGER_OCTETS => return Some(Value::Integer(Int::from_be_bytes(octets))),
        (3, [unused @ 0..=7, bits @ ..]) => {
            return Some(Value::bits(Bits::new(bits.to_vec(), (bits.len() * 8).checked_sub((*unused).into())?)));
        }
        (5, []) => return Some(Value::Null),
        (number @ (6 | 13), _) => Conversion::Oid { relative: number == 13, is_bounded: false },
        (9, _) => Conversion::Real { style: Style::Canonical, is_canonical: false },
        (28, _) => Conversion::Text(Charset::Universal),
        (30, _) => Conversion::Text(Charset::Bmp),
        (7 | 12 | 14 | 18..=27 | 31..=36, _) => Conversion::Text(Charset::Utf8),
        _ => return None,
    };
    conversion.to_value(Value::Octets(octets.to_vec())).ok()
}

fn row(element: &Element, bytes: &[u8], oids: &OidNames) -> TagRow {
    let contents = element.primitive_contents(bytes);
    let value = contents.map(|octets| value_of(element.tag, octets).unwrap_or_else(|| Value::Octets(octets.to_vec())));
    let remark = match &value {
        Some(Value::Oid(arcs)) => oids.get(arcs).map(ToString::to_string),
        Some(Value::Octets(octets)) if octets.len() > 2 && octets.iter().all(|octet| matches!(octet, b' '..=b'~')) => {
            Some(Value::Text(String::from_utf8_lossy(octets).into_owned()).brief())
        }
        _ => None,
    };
    let Element { depth, offset, header, length, .. } = *element;
    TagRow { depth, offset, header, length, name: name(element.tag), value, remark }
}

/// Where a string's contents start, if they look like one constructed encoding, as a certificate's extensions do.
fn encapsulated<'b>(element: &Element, bytes: &'b [u8]) -> Option<(usize, &'b [u8])> {
    let contents = element.primitive_contents(bytes)?;
    let skipped = [4, 3].iter().position(|&number| element.tag == Tag::universal(number))?;
    let inner = contents.strip_prefix(&[0][..skipped]).filter(|inner| matches!(inner, [0x30 | 0x31, ..]))?;
    Some((element.offset + element.header + skipped, inner))
}

fn read_within(bytes: &[u8], oids: &OidNames, max_rows: usize, strings: usize) -> TagTree {
    let (found, length) = elements(bytes, max_rows);
    let mut rows = Vec::with_capacity(found.len());
    for element in &found {
        rows.push(row(element, bytes, oids));
        let Some((start, inner)) = encapsulated(element, bytes).filter(|_| strings < MAX_STRING_DEPTH) else {
            continue;
        };
        let tree = read_within(inner, oids, max_rows.saturating_sub(rows.len()), strings + 1);
        if tree.length == Ok(inner.len()) {
            let depth = element.depth + 1;
            rows.extend(tree.rows.into_iter().map(|row| TagRow {
                depth: row.depth + depth,
                offset: row.offset + start,
                ..row
            }));
        }
    }
    TagTree { rows, length }
}

/// The encoding that the bytes start with.
pub fn read(bytes: &[u8], oids: &OidNames, max_rows: usize) -> TagTree {
    read_within(bytes, oids, max_rows, 0)
}

/// The bytes that the encoding at the start takes, by its own length alone.
pub fn length(bytes: &[u8]) -> Result<usize, DecodeError> {
    crate::decode::length_of_tagged(&crate::Plan::empty(crate::Rules::Ber), bytes, false)
}

/// None unless the bytes are one encoding. The rows are bounded by the octets, which the decoder has counted.
pub(super) fn rows_if_sound(bytes: &[u8], oids: &OidNames) -> Vec<TagRow> {
    let tree = read(bytes, oids, bytes.len() / crate::limits::OCTETS_PER_PART + 256);
    if tree.length == Ok(bytes.len()) { tree.rows } else { Vec::new() }
}

impl TagRow {
    pub(super) fn value_text(&self, is_brief: bool) -> String {
        let value = self.value.as_ref().map(|value| if is_brief { value.brief() } else { value.to_string() });
        let remark = self.remark.as_ref().map(|remark| format!(" ({remark})"));
        value.into_iter().chain(remark).collect()
    }
}

impl fmt::Display for TagRow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.value.iter().try_for_each(|_| write!(f, ": {}", self.value_text(false)))
    }
}

// Writing to a string cannot fail.
impl TagTree {
    pub fn table(&self) -> String {
        let mut text = "offset  length  tag and value\n".to_owned();
        for row in &self.rows {
            let length = row.length.map_or("open".to_owned(), |length| length.to_string());
            let line = format!(
                "{:>6}  {length:>6}  {:indent$}{}  {}",
                row.offset,
                "",
                row.name,
                row.value_text(true),
                indent = row.depth.min(MAX_INDENT) * 2
            );
            _ = writeln!(text, "{}", line.trim_end());
        }
        text
    }

    pub fn tree(&self) -> String {
        self.rows.iter().map(|row| format!("{:1$}{row}\n", "", row.depth.min(MAX_INDENT) * 2)).collect()
    }

    /// On one line. Each object has `tag`, `offset` and `length`, and `value` or `hex` or else `parts`.
    pub fn json(&self) -> String {
        let mut text = String::new();
        for (index, row) in self.rows.iter().enumerate() {
            let length = row.length.map_or("null".to_owned(), |length| length.to_string());
            _ = write!(text, r#"{{"tag": "{}", "offset": {}, "length": {length}"#, row.name, row.offset);
            match &row.value {
                Some(Value::Octets(octets)) => _ = write!(text, r#", "hex": "{}""#, hex(octets)),
                Some(value) => _ = write!(text, r#", "value": {}"#, json::write(value, false)),
                None => {}
            }
            let next = self.rows.get(index + 1).map(|next| next.depth);
            if next > Some(row.depth) {
                text.push_str(r#", "parts": ["#);
                continue;
            }
            text.push_str(if row.value.is_none() { r#", "parts": []}"# } else { "}" });
            text.extend(std::iter::repeat_n("]}", row.depth - next.unwrap_or(0)));
            text.push_str(if next.is_some() { ", " } else { "" });
        }
        text
    }
}
