//! What is outside the subset, in the words of a schema.

use asnlens_runtime::interface::Primitive;

const IDENTIFIER: &str = "an OBJECT IDENTIFIER or RELATIVE-OID";
const WIDE_TEXT: &str = "a string beyond ASCII that is sent or checked character by character";
const BIT_BY_BIT: &str = "a BIT STRING that has named bits or a terminator";

const BY_PRIMITIVE: [(&[Primitive], &str); 5] = [
    (&[Primitive::Oid, Primitive::OidOf, Primitive::OidOctets, Primitive::IsOid], IDENTIFIER),
    (&[Primitive::TextOf, Primitive::TextOctets], WIDE_TEXT),
    (&[Primitive::Trimmed], BIT_BY_BIT),
    (&[Primitive::RealOf, Primitive::RealOctets], "a REAL under aper, oer or der"),
    (&[Primitive::Descend], "a recursive type"),
];

/// The construct for which generated code calls a function, if the prover does not read that.
pub fn behind(owner: &str, function: &str) -> Option<&'static str> {
    let mut constructs =
        BY_PRIMITIVE.iter().filter(|(primitives, _)| primitives.iter().any(|it| it.name() == function));
    constructs.next().map(|(_, construct)| *construct).or(match (owner, function) {
        (_, "chars" | "from_u32") => Some(WIDE_TEXT),
        ("Pattern", "iter") | ("BitString", "store") => Some(BIT_BY_BIT),
        ("Input" | "Output", "hook") => Some("a function of your own"),
        ("BigInt", _) => Some("an INTEGER beyond 64 bits"),
        _ => None,
    })
}
