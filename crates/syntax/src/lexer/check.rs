//! Mistakes that lie inside one token.

use super::{
    pasted::{self, character},
    scan,
};
use crate::{
    Grammar, SyntaxError,
    SyntaxKind::{self, *},
    TextRange, TextSize,
    error::{INVALID_CHARACTER, INVALID_LITERAL, INVALID_NAME, NONSTANDARD_SYNTAX, SYNTAX_ERROR, quoted},
};

/// A quick test that spares most tokens the full one.
pub(super) fn is_suspect(kind: SyntaxKind, text: &str) -> bool {
    match kind {
        Upper | Lower | Field => text.ends_with('-') || has_foreign_character(text),
        Number | BString | HString | CString | Comment | Assign | Stray => true,
        _ => false,
    }
}

fn has_foreign_character(name: &str) -> bool {
    name.bytes().fold(false, |found, byte| found | (byte == b'_') | !byte.is_ascii())
}

pub(super) fn token(kind: SyntaxKind, source: &str, range: TextRange, grammar: Grammar) -> Option<SyntaxError> {
    let text = &source[range];
    let error = |code, message: String| SyntaxError { range, code, message, is_warning: false, replacement: None };
    let warning = |message: String| SyntaxError { is_warning: true, ..error(NONSTANDARD_SYNTAX, message) };
    match kind {
        Upper | Lower | Field if let Some((message, plain)) = pasted::name(text) => {
            Some(SyntaxError { replacement: Some(plain), ..error(INVALID_NAME, message) })
        }
        Upper | Lower | Field => match name(text) {
            Some(message) => Some(error(INVALID_NAME, message)),
            None if text.ends_with('-') && grammar != Grammar::Acn => {
                let message = format!("X.680 does not let a name end in a hyphen. Remove it from {}.", quoted(text));
                Some(if grammar == Grammar::Asn1 { error(INVALID_NAME, message) } else { warning(message) })
            }
            None => None,
        },
        Number
            if grammar == Grammar::Acn
                && let Some(mistake) = glued_number(source, range) =>
        {
            Some(mistake)
        }
        Number if text.len() > 1 && text.starts_with('0') => {
            let message = format!("A number has no leading zeros. Remove them from {}.", quoted(text));
            Some(if grammar == Grammar::Acn { error(INVALID_LITERAL, message) } else { warning(message) })
        }
        BString | HString => match binary_string(text, grammar) {
            Some(message) => Some(error(INVALID_LITERAL, message)),
            None if grammar == Grammar::Asn1 && text.contains(char::is_lowercase) => {
                Some(warning("X.680 has only upper-case hexadecimal digits. Write `A` to `F`.".into()))
            }
            None => None,
        },
        CString if text.matches('"').count() % 2 == 1 => {
            let message = match text.chars().find(|&c| matches!(pasted::plain_form(c), Some((_, "\"")))) {
                Some(c) => format!("This string ends in {}. Write `\"`.", character(c)),
                None => "This string is never closed. End it with `\"`.".into(),
            };
            Some(error(INVALID_LITERAL, message))
        }
        Comment if text.strip_prefix("/*").is_some_and(|it| scan::block_comment_end(it, grammar).is_none()) => {
            let range = TextRange::at(range.start(), TextSize::of("/*"));
            Some(SyntaxError { range, ..error(SYNTAX_ERROR, "This comment is never closed. End it with `*/`.".into()) })
        }
        Comment if text.starts_with("//") => Some(SyntaxError {
            range: TextRange::at(range.start(), TextSize::of("//")),
            replacement: Some("--".to_owned()),
            ..error(SYNTAX_ERROR, "A comment starts with `--`, and not with `//`.".into())
        }),
        Assign if text != "::=" => Some(SyntaxError {
            replacement: Some("::=".to_owned()),
            ..error(SYNTAX_ERROR, format!("Expected `::=`, found `{text}`."))
        }),
        Stray => Some(match pasted::read(source, range.start().into(), grammar) {
            Some(found) => SyntaxError {
                range: TextRange::at(range.start(), TextSize::of(found.written)),
                replacement: Some(found.plain.clone()),
                ..error(INVALID_CHARACTER, found.message())
            },
            None => error(INVALID_CHARACTER, stray(text.chars().next()?)),
        }),
        _ => None,
    }
}

/// `0x10` would otherwise be the number 0 and the name `x10`.
fn glued_number(source: &str, digits: TextRange) -> Option<SyntaxError> {
    let rest = &source[digits.start().into()..];
    let word = rest.split(|it: char| !it.is_ascii_alphanumeric() && it != '_').next()?;
    let plain = word.replace('_', "").to_ascii_lowercase();
    let (kind, radix, own) = match (plain.split_at_checked(2), plain.strip_suffix('h')) {
        _ if TextSize::of(word) == digits.len() => return None,
        (Some(("0x", own)), _) | (_, Some(own)) => ("hex numbers", 16, own),
        (Some(("0b", own)), _) => ("binary numbers", 2, own),
        (Some(("0o", own)), _) => ("octal numbers", 8, own),
        _ => ("underscores in numbers", 10, &*plain),
    };
    let replacement = u128::from_str_radix(own, radix).ok().map(|number| number.to_string());
    let message = match &replacement {
        Some(number) => format!("ACN has no {kind}. Write {number}."),
        None => format!("{} is not a number. Write decimal digits, and a blank after them.", quoted(word)),
    };
    let range = TextRange::at(digits.start(), TextSize::of(word));
    Some(SyntaxError { range, code: INVALID_LITERAL, message, is_warning: false, replacement })
}

fn name(text: &str) -> Option<String> {
    if !has_foreign_character(text) {
        return None;
    }
    if let Some(c) = text.chars().find(|c| !c.is_ascii()) {
        return Some(format!("{} holds {}. Use only ASCII letters, digits and hyphens.", quoted(text), character(c)));
    }
    let parts: Vec<&str> = text.split(['_', '-']).filter(|part| !part.is_empty()).collect();
    let way_out = if parts.is_empty() { "Remove it".to_owned() } else { format!("Write {}", quoted(&parts.join("-"))) };
    Some(format!("A name cannot hold an underscore. {way_out}."))
}

fn binary_string(text: &str, grammar: Grammar) -> Option<String> {
    let Some((digits, radix)) = text[1..].split_once('\'') else {
        return Some("This quote is never closed. Write bits as `'0110'B` and octets as `'0D0A'H`.".into());
    };
    let is_space = |c| scan::is_whitespace(c) && (radix == "H" || grammar != Grammar::Acn);
    let first_not = |radix| digits.chars().find(|&c| !c.is_digit(radix) && !is_space(c)).map(character);
    match radix {
        "B" => first_not(2).map(|c| format!("{c} is not a bit. Use only `0` and `1`, or `H` for hexadecimal.")),
        "H" => first_not(16).map(|c| format!("{c} is not a hexadecimal digit. Use `0` to `9` and `A` to `F`.")),
        _ => Some("Expected `B` or `H` after the closing quote. Text goes in double quotes.".into()),
    }
}

fn stray(c: char) -> String {
    let way_out = if c == '#' { "A comment starts with `--`" } else { "Remove it" };
    format!("Unexpected character {}. {way_out}.", character(c))
}
