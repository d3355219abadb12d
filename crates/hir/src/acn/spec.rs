//! An ACN entry as written, without positions.

use crate::expr::Ident;
use crate::{Bits, Int, Name, Real, Span};

#[derive(Debug, PartialEq, Eq)]
pub struct Entry {
    pub params: Vec<Param>,
    pub spec: Spec,
    /// It has a syntax error, so its users draw no conclusions from it.
    pub has_error: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Param {
    pub name: Ident,
    pub ty: TypeName,
}

/// The type of a parameter or an inserted field.
#[derive(Debug, PartialEq, Eq)]
pub enum TypeName {
    Integer,
    Boolean,
    Null,
    Named { module: Option<Ident>, name: Ident },
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Spec {
    /// The name that it follows, or else its brackets.
    pub span: Span,
    pub properties: Vec<Property>,
    pub children: Vec<Child>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Child {
    pub name: Option<Ident>,
    pub inserted: Option<TypeName>,
    pub args: Vec<Path>,
    pub spec: Spec,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Property {
    pub key: Key,
    pub span: Span,
    pub argument: Argument,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Size,
    Encoding,
    Endianness,
    AlignToNext,
    TrueValue,
    FalseValue,
    Pattern,
    TerminationPattern,
    PresentWhen,
    Determinant,
    MappingFunction,
    PostEncodingFunction,
    PostDecodingValidator,
    EncodeValues,
    SavePosition,
    /// The bare number of an ENUMERATED item.
    Number,
}

impl Key {
    pub const WORDS: [(&'static str, Key); 15] = [
        ("size", Key::Size),
        ("encoding", Key::Encoding),
        ("endianness", Key::Endianness),
        ("align-to-next", Key::AlignToNext),
        ("true-value", Key::TrueValue),
        ("false-value", Key::FalseValue),
        ("pattern", Key::Pattern),
        ("termination-pattern", Key::TerminationPattern),
        ("present-when", Key::PresentWhen),
        ("determinant", Key::Determinant),
        ("mapping-function", Key::MappingFunction),
        ("post-encoding-function", Key::PostEncodingFunction),
        ("post-decoding-validator", Key::PostDecodingValidator),
        ("encode-values", Key::EncodeValues),
        ("save-position", Key::SavePosition),
    ];

    pub fn from_word(word: &str) -> Option<Key> {
        Key::WORDS.iter().find(|(known, _)| *known == word).map(|&(_, key)| key)
    }

    pub fn word(self) -> &'static str {
        Key::WORDS.iter().find(|(_, key)| *key == self).map_or("a number", |(word, _)| word)
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Argument {
    None,
    Word(Name),
    Number(Int),
    Bits(Bits),
    /// Also a constant, or a function's name.
    Path(Path),
    Tests(Vec<Test>),
    Condition(Expr),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub span: Span,
    /// Never empty.
    pub names: Vec<Ident>,
}

impl Path {
    pub fn as_constant(&self) -> Option<&Ident> {
        self.names.first().filter(|name| self.names.len() == 1 && name.is_upper())
    }

    pub fn text(&self) -> String {
        self.names.iter().map(|name| name.text.as_str()).collect::<Vec<_>>().join(".")
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Test {
    pub span: Span,
    pub path: Path,
    pub equals: Option<Expr>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Debug, PartialEq, Eq)]
pub enum ExprKind {
    Missing,
    Integer(Int),
    Real(Real),
    Text(String),
    Path(Path),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Box<Expr>, Operator, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Power,
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

impl Operator {
    const SYMBOLS: [(&'static str, Operator); 14] = [
        ("^^", Operator::Power),
        ("*", Operator::Multiply),
        ("/", Operator::Divide),
        ("%", Operator::Remainder),
        ("+", Operator::Add),
        ("-", Operator::Subtract),
        ("<", Operator::Less),
        ("<=", Operator::LessOrEqual),
        (">", Operator::Greater),
        (">=", Operator::GreaterOrEqual),
        ("==", Operator::Equal),
        ("!=", Operator::NotEqual),
        ("and", Operator::And),
        ("or", Operator::Or),
    ];

    pub(super) fn from_symbol(symbol: &str) -> Option<Operator> {
        Operator::SYMBOLS.iter().find(|(known, _)| *known == symbol).map(|&(_, operator)| operator)
    }

    pub fn symbol(self) -> &'static str {
        Operator::SYMBOLS.iter().find(|(_, operator)| *operator == self).map_or("", |(symbol, _)| symbol)
    }
}

impl Spec {
    /// Whether it changes anything.
    pub fn has_effect(&self) -> bool {
        !self.properties.is_empty()
            || self.children.iter().any(|child| child.inserted.is_some() || child.spec.has_effect())
    }

    /// Visits this and every spec inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Spec)) {
        visit(self);
        self.children.iter().for_each(|child| child.spec.walk(visit));
    }

    /// The paths to fields in its own properties and in its children's arguments.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        let in_properties = self.properties.iter().flat_map(|property| match (&property.key, &property.argument) {
            (Key::Size | Key::Determinant, Argument::Path(path)) => vec![path],
            (_, Argument::Tests(tests)) => tests.iter().map(|test| &test.path).collect(),
            _ => Vec::new(),
        });
        in_properties.chain(self.children.iter().flat_map(|child| &child.args))
    }
}
