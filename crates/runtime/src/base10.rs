//! A REAL whose type allows only base 10, in the one decimal form that DER allows (X.690 11.3.2).

use core::fmt::{self, Write};

use crate::real::{self, Style};

/// A header, a minus, 17 digits, `.E` and an exponent such as `-340`.
pub const MAX_DECIMAL_OCTETS: usize = 25;

#[derive(Default)]
struct Text {
    octets: [u8; MAX_DECIMAL_OCTETS],
    len: usize,
}

impl Text {
    fn push(&mut self, octet: u8) {
        if let Some(free) = self.octets.get_mut(self.len) {
            *free = octet;
            self.len += 1;
        }
    }

    fn as_slice(&self) -> &[u8] {
        self.octets.get(..self.len).unwrap_or_default()
    }
}

impl Write for Text {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.bytes().for_each(|octet| self.push(octet));
        Ok(())
    }
}

/// The contents octets, with the fewest digits that are read as this value again.
pub fn decimal_octets(value: f64) -> impl Iterator<Item = u8> {
    let mut contents = Text::default();
    if value == 0.0 || !value.is_finite() {
        let (octets, len) = real::encode(value, Style::Canonical);
        octets.into_iter().take(len).for_each(|octet| contents.push(octet));
    } else {
        push_nr3(value, &mut contents);
    }
    contents.octets.into_iter().take(contents.len)
}

fn push_nr3(value: f64, contents: &mut Text) -> Option<()> {
    let mut scientific = Text::default();
    write!(scientific, "{value:e}").ok()?;
    let (mantissa, exponent) = core::str::from_utf8(scientific.as_slice()).ok()?.split_once('e')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(i32::try_from(fraction.len()).ok()?)?;
    let plus = if exponent == 0 { "+" } else { "" };
    write!(contents, "\u{3}{whole}{fraction}.E{plus}{exponent}").ok()
}
