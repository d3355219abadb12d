//! What is outside the subset, in the words of a schema.

const IDENTIFIER: &str = "an OBJECT IDENTIFIER or RELATIVE-OID";
const WIDE_TEXT: &str = "a string beyond ASCII that is sent or checked character by character";
const BIT_BY_BIT: &str = "a BIT STRING that has named bits or a terminator";

/// The construct for which generated code calls a function, if the prover does not read that.
pub fn behind(owner: &str, function: &str) -> Option<&'static str> {
    Some(match (owner, function) {
        (_, "oid" | "oid_of" | "oid_octets" | "is_oid") => IDENTIFIER,
        (_, "chars" | "from_u32" | "text_of" | "text_octets") => WIDE_TEXT,
        ("Pattern", "iter" | "trimmed") | ("BitString", "store") => BIT_BY_BIT,
        (_, "real_of" | "real_octets") => "a REAL under aper, oer or der",
        ("Input" | "Output", "span" | "hook" | "overwrite" | "verify")
        | ("", "span_length" | "saturating_add_signed") => "a checksum or a length that a function fills in",
        ("Input" | "Output", "descend") => "a recursive type",
        ("BigInt", _) => "an INTEGER beyond 64 bits",
        _ => return None,
    })
}
