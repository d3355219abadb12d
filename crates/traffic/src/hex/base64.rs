//! Base64, bare and in PEM (RFC 7468).

use base64::engine::DecodePaddingMode;
use base64::engine::general_purpose::{GeneralPurpose, GeneralPurposeConfig};
use base64::{DecodeError, Engine, alphabet};

use super::{HexError, is_blank};

const BEGIN: &str = "-----BEGIN ";
const END: &str = "-----END ";

const ENGINE: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// In the standard alphabet or that for URLs, with or without padding.
pub fn read_base64(text: &str) -> Result<Vec<u8>, HexError> {
    let digits = || text.char_indices().filter(|(_, character)| !is_blank(*character));
    let standard = |(_, character): (usize, char)| match character {
        '-' => b'+',
        '_' => b'/',
        _ => u8::try_from(character).unwrap_or(0),
    };
    ENGINE.decode(digits().map(standard).collect::<Vec<u8>>()).map_err(|error| {
        let (at, character) = match error {
            DecodeError::InvalidByte(index, _) => digits().nth(index),
            _ => digits().next_back(),
        }
        .unwrap_or_default();
        let message = match (error, character) {
            (DecodeError::InvalidByte(..), '=') => "Base64 goes on after this `=`, which ends it.".to_owned(),
            (DecodeError::InvalidByte(..), _) => {
                format!("`{character}` (U+{:04X}) is not a digit of base64.", u32::from(character))
            }
            _ => "The base64 ends inside a byte, so a digit is missing or wrong.".to_owned(),
        };
        HexError { range: at..at + character.len_utf8(), message }
    })
}

pub fn is_pem(text: &str) -> bool {
    text.contains(BEGIN)
}

/// Where each block starts, and its bytes. Text between the blocks is commentary.
pub fn pem_blocks(text: &str) -> impl Iterator<Item = (usize, Result<Vec<u8>, HexError>)> {
    let blocks = text.match_indices(BEGIN).zip(text.split(BEGIN).skip(1));
    blocks.map(|((start, _), block)| (start, contents(block, start + BEGIN.len())))
}

/// The bytes of the only block, or `None` if the text is not PEM.
pub(super) fn read_pem(text: &str) -> Option<Result<Vec<u8>, HexError>> {
    let mut blocks = pem_blocks(text);
    let (_, first) = blocks.next()?;
    let message = "This is a second PEM block, and so a second message. Give one at a time.";
    Some(blocks.next().map_or(first, |(start, _)| Err(HexError::new(start..start + BEGIN.len(), message))))
}

/// `block` starts with its label, which is at `label_at` in the text.
fn contents(block: &str, label_at: usize) -> Result<Vec<u8>, HexError> {
    let refusal = |message: &str| HexError::new(label_at - BEGIN.len()..label_at, message);
    let unended = || refusal("This PEM block has no `-----END` line of the same name.");
    let (label, rest) = block.split_once("-----").ok_or_else(unended)?;
    let (body, _) = rest.split_once(&format!("{END}{label}-----")).ok_or_else(unended)?;
    if body.contains("Proc-Type:") {
        return Err(refusal("This PEM block is encrypted, which is not supported. Decrypt it first."));
    }
    let start = label_at + block.len() - rest.len();
    read_base64(body)
        .map_err(|HexError { range, message }| HexError::new(start + range.start..start + range.end, message))
}
