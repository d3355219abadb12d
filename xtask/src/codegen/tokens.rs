//! The tokens of both languages, and the names of their kinds.

/// Tokens whose text varies.
pub const CLASSES: &[&str] =
    &["Whitespace", "Comment", "Stray", "Upper", "Lower", "Field", "Number", "Real", "BString", "HString", "CString"];

pub const PUNCTUATION: &[(&str, &str)] = &[
    ("::=", "Assign"),
    ("{", "LBrace"),
    ("}", "RBrace"),
    ("(", "LParen"),
    (")", "RParen"),
    ("[", "LBracket"),
    ("]", "RBracket"),
    (",", "Comma"),
    (";", "Semicolon"),
    (":", "Colon"),
    (".", "Dot"),
    ("..", "DotDot"),
    ("...", "Ellipsis"),
    ("@", "At"),
    ("|", "Pipe"),
    ("!", "Bang"),
    ("^", "Caret"),
    ("^^", "CaretCaret"),
    ("<", "Lt"),
    ("<=", "LtEq"),
    (">", "Gt"),
    (">=", "GtEq"),
    ("=", "Eq"),
    ("==", "EqEq"),
    ("!=", "BangEq"),
    ("+", "Plus"),
    ("-", "Minus"),
    ("*", "Star"),
    ("/", "Slash"),
    ("%", "Percent"),
];

/// X.680 12.38.
pub const RESERVED: &str = "
    ABSENT ABSTRACT-SYNTAX ALL APPLICATION AUTOMATIC BEGIN BIT BMPString BOOLEAN BY CHARACTER CHOICE CLASS COMPONENT
    COMPONENTS CONSTRAINED CONTAINING DATE DATE-TIME DEFAULT DEFINITIONS DURATION EMBEDDED ENCODED ENCODING-CONTROL END
    ENUMERATED EXCEPT EXPLICIT EXPORTS EXTENSIBILITY EXTERNAL FALSE FROM GeneralizedTime GeneralString GraphicString
    IA5String IDENTIFIER IMPLICIT IMPLIED IMPORTS INCLUDES INSTANCE INSTRUCTIONS INTEGER INTERSECTION ISO646String MAX
    MIN MINUS-INFINITY NOT-A-NUMBER NULL NumericString OBJECT ObjectDescriptor OCTET OF OID-IRI OPTIONAL PATTERN PDV
    PLUS-INFINITY PRESENT PrintableString PRIVATE REAL RELATIVE-OID RELATIVE-OID-IRI SEQUENCE SET SETTINGS SIZE STRING
    SYNTAX T61String TAGS TeletexString TIME TIME-OF-DAY TRUE TYPE-IDENTIFIER UNION UNIQUE UNIVERSAL UniversalString
    UTCTime UTF8String VideotexString VisibleString WITH";

/// Keywords in some places or only in ACN, and names elsewhere.
pub const CONTEXTUAL: &str = "ANY CONSTANT DEFINED DESCENDANTS MACRO SUCCESSORS and or";

pub fn keywords() -> impl Iterator<Item = &'static str> {
    RESERVED.split_whitespace().chain(CONTEXTUAL.split_whitespace())
}

/// `PLUS-INFINITY` gives `PlusInfinityKw`, and `IA5String` gives `Ia5StringKw`.
pub fn keyword_kind(word: &str) -> String {
    let spaced = ["String", "Time", "Descriptor"].iter().fold(word.to_owned(), |it, s| it.replace(s, &format!("-{s}")));
    let parts = spaced.split('-').map(|part| part[..1].to_uppercase() + &part[1..].to_lowercase());
    parts.collect::<String>() + "Kw"
}

/// The kind of a token as an ungrammar file writes it.
pub fn kind(token: &str) -> Option<String> {
    if let Some(class) = token.strip_prefix('#') {
        return CLASSES.iter().find(|it| it.eq_ignore_ascii_case(class)).map(|&it| it.to_owned());
    }
    let punctuation = PUNCTUATION.iter().find(|(text, _)| *text == token).map(|&(_, kind)| kind.to_owned());
    punctuation.or_else(|| keywords().find(|&it| it == token).map(keyword_kind))
}
