//! What an ACN property means.

use asnlens_hir::acn::spec::Key;

/// `argument` is the first word after the key.
pub(super) fn explain(key: Key, argument: &str) -> &'static str {
    match (key, argument) {
        (Key::Size, "null-terminated") => {
            "No count is sent: the `termination-pattern` ends the items or digits. For text it defaults to `'00'H`; \
             BCD always ends with the nibble F."
        }
        (Key::Size, "deduced") => {
            "No count is sent: the items fill what is left of the message, or of the nearest OCTET STRING CONTAINING, \
             less the fixed fields after them."
        }
        (Key::Size, _) if argument.starts_with(|first: char| first.is_ascii_lowercase()) => {
            "No count is sent here: this inserted field or parameter holds it, in bits, octets, characters or \
             elements. The encoder derives it from the value."
        }
        (Key::Size, _) => {
            "For a number or an enumeration, its width in bits; it needs `encoding`. For a string or a list, its \
             fixed count of items."
        }
        (Key::Encoding, "pos-int") => {
            "Unsigned binary in `size` bits. The value itself is sent, not its distance from the lower bound. A REAL \
             is scaled from its range."
        }
        (Key::Encoding, "twos-complement") => "Signed binary in `size` bits. A REAL is scaled from its range.",
        (Key::Encoding, "BCD") => {
            "Four bits for each decimal digit, filled with zeros on the left. `size` counts bits."
        }
        (Key::Encoding, "ASCII") => {
            "Eight bits for each character. A number is sent as decimal digits, after `+` or `-` if its type is \
             signed, and its `size` counts bits."
        }
        (Key::Encoding, "IEEE754-1985-32") => {
            "Single precision in 32 bits: the value is rounded to it. It takes no `size`."
        }
        (Key::Encoding, "IEEE754-1985-64") => "Double precision in 64 bits. It takes no `size`.",
        (Key::Encoding, _) => {
            "The form on the wire: `pos-int`, `twos-complement`, `BCD`, `ASCII`, `IEEE754-1985-32` or `IEEE754-1985-64`."
        }
        (Key::Endianness, _) => {
            "The order of the octets of a number of 16, 32 or 64 bits. `big`, the default, sends the most significant \
             first, and `little` the least."
        }
        (Key::AlignToNext, _) => {
            "Zeros are sent before this, up to a multiple of 8 (`byte`), 16 (`word`) or 32 (`dword`) bits from the \
             start of the message or of the nearest CONTAINING. An absent member does not align."
        }
        (Key::TrueValue, _) => {
            "The bits of TRUE. Without `false-value`, FALSE is sent as their complement, and any other bits read as FALSE."
        }
        (Key::FalseValue, _) => {
            "The bits of FALSE. Without `true-value`, TRUE is sent as their complement, and any other bits read as TRUE."
        }
        (Key::Pattern, _) => {
            "The bits that this NULL sends. A decoder fails on any others, unless it has `save-position`."
        }
        (Key::TerminationPattern, _) => {
            "The bits that end a field with `size null-terminated`. The data must not hold them."
        }
        (Key::PresentWhen, _) => {
            "On an OPTIONAL member: it has no presence bit, and is there when this holds. On an alternative: the \
             CHOICE has no index, and takes the first alternative whose tests all hold."
        }
        (Key::Determinant, _) => {
            "The CHOICE has no index: this ENUMERATED field or parameter names the alternative. Its items must be the \
             alternatives' names, in their order."
        }
        (Key::MappingFunction, _) => {
            "The value passes through this function on its way to the wire and back. `milbus` is built in; declare \
             others under `[functions]` in `asnlens.toml`."
        }
        (Key::PostEncodingFunction, _) => {
            "Runs after the last member is encoded, and may overwrite bits such as a length or a CRC."
        }
        (Key::PostDecodingValidator, _) => "Runs after the last member is decoded, and may reject the message.",
        (Key::EncodeValues, _) => {
            "Sends each item's number, from its own brackets here or else from the ASN.1, in place of its index."
        }
        (Key::SavePosition, _) => {
            "Records where this NULL starts, for the `post-encoding-function` and `post-decoding-validator` around \
             it. Its `pattern` is then not verified."
        }
        (Key::Number, _) => "The code of this item on the wire. It counts only with `encode-values`.",
    }
}
