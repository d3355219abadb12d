//! The text of a value, which can be both JSON and value notation.

use asnlens_codec_engine::Refusal;

#[derive(Clone, Copy)]
pub struct Typed<'a> {
    pub text: &'a str,
    /// Whether a text that is both is value notation. The two differ in a string: `"C:\new"` has a line break in
    /// JSON, and a backslash in value notation, whose only escape is the doubled quote (X.680 12.14).
    pub is_notation: bool,
}

impl Typed<'_> {
    /// `read` takes either form, and prefers JSON.
    pub(super) fn read<T>(self, read: impl Fn(&str) -> Result<T, Refusal>) -> Result<T, Refusal> {
        let is_ambiguous = self.text.trim_start().starts_with('"') && self.text.contains('\\');
        if self.is_notation && is_ambiguous {
            // JSON has no comments, so with one the text can only be value notation.
            read(&format!("{} /**/", self.text))
        } else {
            read(self.text)
        }
    }
}
