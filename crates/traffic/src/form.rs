//! Tells what kind of input there is.

use asnlens_project::decode_text;

use crate::hex::{colour_code_length, is_pem, read_base64, read_hex};
use crate::input::{digits, is_utf16};
use crate::{Error, Input, Options, Spelling, capture};

/// A text of messages back to back is read whole up to this length, so that it can have any form.
const SHORT_TEXT: usize = 1 << 20;

pub(super) enum Form {
    Bytes,
    /// Hex in any form, or base64.
    Text(String),
    /// Nothing but hex or base64 digits and blanks, which are read as they come.
    LongDigits,
    Lines,
    Pem(String),
    Capture,
}

impl Form {
    /// Consumes nothing, and waits for no more than it must, since a pipe may be live.
    pub(super) fn of(input: &mut Input, options: &Options) -> Result<Form, Error> {
        let form = match options.spelling {
            Spelling::Binary => Form::Bytes,
            _ if capture::starts(input)? => Form::Capture,
            _ if options.has_lines => Form::Lines,
            Spelling::Hex => Form::text(input.text()?),
            _ => Form::by_content(input, options)?,
        };
        match (&form, options.selection.first_option()) {
            (Form::Capture | Form::Pem(_), _) if options.offset > 0 => Err(Error(
                "`--offset` does not apply to a capture or to PEM. `--skip` drops a header before each message."
                    .to_owned(),
            )),
            (Form::Capture, _) | (_, None) => Ok(form),
            (_, Some(option)) => {
                Err(Error(format!("`{option}` needs a capture, and the input is neither pcap nor pcapng")))
            }
        }
    }

    fn by_content(input: &mut Input, options: &Options) -> Result<Form, Error> {
        while !input.is_ended() && input.data().len() < SHORT_TEXT && may_be_text(input.data()) {
            input.fill()?;
        }
        let is_base64 = options.spelling == Spelling::Base64;
        Ok(match input.data() {
            start if !is_base64 && !may_be_text(start) => Form::Bytes,
            start if options.is_stream && start.len() >= SHORT_TEXT && digits::are_bare(start, is_base64) => {
                Form::LongDigits
            }
            _ if is_base64 => Form::text(input.text()?),
            _ => as_text(input.bytes()?).map_or(Form::Bytes, Form::text),
        })
    }

    fn text(text: String) -> Form {
        if is_pem(&text) { Form::Pem(text) } else { Form::Text(text) }
    }
}

fn is_binary(character: char) -> bool {
    character.is_control() && !character.is_ascii_whitespace()
}

fn may_be_text(start: &[u8]) -> bool {
    // An escape may start a colour code, which `as_text` tells once it has all of it.
    let is_plain = |&byte: &u8| matches!(byte, 0x1A | 0x1B) || !byte.is_ascii() || !is_binary(byte.into());
    // Beyond ASCII, UTF-16 can have any byte.
    if is_utf16(start) {
        start.iter().take(16).all(|byte| *byte == 0 || is_plain(byte))
    } else {
        start.iter().all(is_plain)
    }
}

/// A dump is text; whatever is not must be the bytes themselves.
fn as_text(bytes: &[u8]) -> Option<String> {
    let is_printable = |text: &str| {
        let mut controls = text.trim_end_matches('\u{1A}').match_indices(is_binary);
        controls.all(|(at, _)| colour_code_length(&text.as_bytes()[at..]).is_some())
    };
    let text = decode_text(bytes).ok().filter(|text| is_printable(text))?;
    let is_meant = str::from_utf8(bytes).is_ok_and(is_printable)
        || is_pem(&text)
        || read_hex(&text).is_ok_and(|read| !read.is_empty())
        || is_damaged_dump(&text);
    is_meant.then_some(text)
}

/// Few binary messages start with so many digits, and a typing error must not make one of a dump.
fn is_damaged_dump(text: &str) -> bool {
    let start = text.chars().take_while(|it| it.is_ascii_hexdigit() || it.is_whitespace() || ":,x".contains(*it));
    start.filter(char::is_ascii_hexdigit).count() >= 8
}

/// What to add to the error in a text that may be no hex at all. Base64 is never guessed: a mistyped dump can be that too.
pub(super) fn other_reading(text: &str, spelling: Spelling) -> &'static str {
    let letters = text.bytes().filter(|byte| byte.is_ascii_alphabetic() && !byte.is_ascii_hexdigit()).count();
    match () {
        _ if spelling != Spelling::Unknown => "",
        _ if letters > 0 && read_base64(text).is_ok() => {
            " For base64 add `--base64`, and for the bytes themselves `--binary`."
        }
        _ => " If the input is the bytes themselves, add `--binary`.",
    }
}
