//! Literals.

use std::fmt::Display;

use asnlens_hir::{Bits, Int};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

use crate::ir::IntegerType;

/// `digits` is a number as Rust writes it, perhaps with a minus.
fn number(digits: &str) -> TokenStream {
    let (minus, magnitude) = digits.strip_prefix('-').map_or((None, digits), |magnitude| (Some(quote!(-)), magnitude));
    let literal = syn::Lit::new(magnitude.parse().unwrap_or_else(|_| Literal::string(digits)));
    quote!(#minus #literal)
}

/// An integer literal without a suffix.
pub fn int(integer: impl Display) -> TokenStream {
    number(&integer.to_string())
}

pub fn typed_int(integer: &Int, ty: IntegerType) -> TokenStream {
    number(&format!("{integer}_{ty}"))
}

pub fn hex(word: u64) -> TokenStream {
    number(&format!("{word:#X}"))
}

pub fn real(real: f64) -> TokenStream {
    match real {
        f64::INFINITY => quote!(f64::INFINITY),
        f64::NEG_INFINITY => quote!(f64::NEG_INFINITY),
        _ if real.is_nan() => quote!(f64::NAN),
        _ => {
            let digits = number(&format!("{real:?}_f64"));
            quote!((#digits))
        }
    }
}

/// With every octet in hex.
pub fn octets(octets: &[u8]) -> Literal {
    let escaped: String = octets.iter().map(|octet| format!("\\x{octet:02X}")).collect();
    format!("b\"{escaped}\"").parse().unwrap_or_else(|_| Literal::byte_string(octets))
}

/// In ASCII alone, so that no character of a user's can reorder the line.
pub fn text(text: &str) -> Literal {
    format!("\"{}\"", text.escape_default()).parse().unwrap_or_else(|_| Literal::string(text))
}

pub fn character(character: char) -> Literal {
    format!("'{}'", character.escape_default()).parse().unwrap_or_else(|_| Literal::character(character))
}

/// The octets of a number's two's complement.
pub fn big(number: &Int) -> TokenStream {
    octets(&number.to_be_bytes()).into_token_stream()
}

pub fn pattern(bits: &Bits) -> TokenStream {
    let octets = octets(bits.bytes());
    let length = int(bits.len());
    quote!(Pattern(#octets, #length))
}

impl ToTokens for IntegerType {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        format_ident!("{self}").to_tokens(tokens);
    }
}
