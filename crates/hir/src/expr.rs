//! An assignment as written, without positions and before any name is resolved.
//!
//! Types, values, classes and objects share one expression type, since only resolution tells them apart.

use std::sync::Arc;

use asnlens_syntax::TokenList;

use crate::{Bits, Charset, Int, Name, Real, Span};

#[derive(Debug, PartialEq, Eq)]
pub struct Assignment {
    pub name: Ident,
    pub params: Vec<Param>,
    /// The tokens that spell a parameter's name, in order.
    pub param_uses: Vec<u32>,
    pub governor: Option<Arc<Expr>>,
    pub body: Arc<Expr>,
    pub defaults: Defaults,
    /// It has a syntax error, so its users draw no conclusions from it.
    pub has_error: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Defaults {
    pub tagging: Tagging,
    pub extensible: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tagging {
    #[default]
    Explicit,
    Implicit,
    Automatic,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ident {
    pub text: Name,
    pub span: Span,
}

impl Ident {
    /// Of a field's name, the letter after the `&` counts.
    pub fn is_upper(&self) -> bool {
        self.text.trim_start_matches('&').starts_with(|first: char| first.is_ascii_uppercase())
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Param {
    pub name: Ident,
    pub governor: Option<Arc<Expr>>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Debug, PartialEq, Eq)]
pub enum ExprKind {
    /// Lost to a syntax error.
    Missing,
    Reference(Reference),
    /// The type and its value.
    Null,

    Boolean,
    Integer(Vec<NamedNumber>),
    Enumerated(Enumerated),
    Real,
    BitString(Vec<NamedNumber>),
    OctetString,
    Text(Charset),
    Oid {
        relative: bool,
    },
    Struct(Struct),
    List {
        is_set: bool,
        element: Arc<Expr>,
        element_name: Option<Name>,
    },
    Any,
    /// A type or class of the prelude.
    BuiltIn(&'static str),
    InstanceOf {
        class: Arc<Expr>,
        objects: Option<Arc<Expr>>,
    },
    Tagged(Tagged),
    Constrained {
        inner: Arc<Expr>,
        constraints: Vec<Constraint>,
    },
    Selection {
        name: Ident,
        choice: Arc<Expr>,
    },
    Class(Class),

    BooleanValue(bool),
    IntegerValue(Int),
    RealValue(Real),
    BitsValue(Bits),
    TextValue(String),
    /// A number past the limits, with the reason.
    Unreadable(String),
    ChoiceValue {
        name: Ident,
        value: Arc<Expr>,
    },
    OpenValue {
        ty: Arc<Expr>,
        value: Arc<Expr>,
    },
    ContainingValue(Arc<Expr>),
    /// `iso(1)`.
    Arc(NamedNumber),
    Braces(TokenList),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Reference {
    pub module: Option<Ident>,
    pub name: Ident,
    /// The index of the assignment's parameter that the name means.
    pub param: Option<usize>,
    pub args: Option<Vec<Arc<Expr>>>,
    pub fields: Vec<Ident>,
}

impl Reference {
    /// The name, if there is nothing else.
    pub fn bare(&self) -> Option<&Ident> {
        (self.module.is_none() && self.args.is_none() && self.fields.is_empty()).then_some(&self.name)
    }

    /// Whether it names a type or a set, as `Objects.&id` does though its last name is in lower case.
    pub(crate) fn names_many(&self) -> bool {
        self.name.is_upper() || self.fields.iter().any(Ident::is_upper)
    }

    pub fn last_name(&self) -> &Ident {
        self.fields.last().unwrap_or(&self.name)
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct NamedNumber {
    pub name: Ident,
    pub number: Option<Arc<Expr>>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Enumerated {
    pub items: Vec<NamedNumber>,
    /// How many items come before the extension marker, if there is one.
    pub root_len: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StructKind {
    Sequence,
    Set,
    Choice,
}

impl StructKind {
    pub fn keyword(self) -> &'static str {
        match self {
            StructKind::Sequence => "SEQUENCE",
            StructKind::Set => "SET",
            StructKind::Choice => "CHOICE",
        }
    }

    pub fn member_word(self) -> &'static str {
        if self == StructKind::Choice { "alternative" } else { "member" }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Struct {
    pub kind: StructKind,
    pub members: Vec<Member>,
    pub is_extensible: bool,
    pub has_automatic_tags: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Member {
    /// `None` for COMPONENTS OF.
    pub name: Option<Ident>,
    pub ty: Arc<Expr>,
    pub is_optional: bool,
    pub default: Option<Arc<Expr>>,
    pub place: Place,
}

/// Where a member stands relative to the extension markers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Root,
    Addition,
    /// In the version brackets that start at this token.
    Group(u32),
    /// After the second marker.
    RootAgain,
}

impl Place {
    pub fn is_root(self) -> bool {
        matches!(self, Place::Root | Place::RootAgain)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum TagClass {
    Universal,
    Application,
    Context,
    Private,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Tagged {
    pub class: TagClass,
    pub number: Arc<Expr>,
    pub is_implicit: bool,
    /// The keyword, where it is written.
    pub implicit_keyword: Option<Span>,
    pub inner: Arc<Expr>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Constraint {
    pub span: Span,
    pub kind: ConstraintKind,
}

#[derive(Debug, PartialEq, Eq)]
pub enum ConstraintKind {
    Elements(Elements),
    Contents {
        ty: Option<Arc<Expr>>,
        encoded_by: Option<Arc<Expr>>,
    },
    Relation {
        objects: Arc<Expr>,
        paths: Vec<AtPath>,
    },
    /// CONSTRAINED BY, or one lost to a syntax error.
    Unchecked,
}

/// `@a.b`, restated from the innermost structure that holds both ends.
#[derive(Debug, PartialEq, Eq)]
pub struct AtPath {
    pub span: Span,
    /// That structure; `None` if the path climbs out of the assignment.
    pub holder: Option<Arc<Expr>>,
    /// The SEQUENCEs and SETs between it and the constrained type.
    pub levels_up: usize,
    pub names: Vec<Ident>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Elements {
    pub root: Option<Element>,
    pub is_extensible: bool,
    pub additions: Option<Element>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Element {
    pub span: Span,
    pub kind: ElementKind,
}

#[derive(Debug, PartialEq, Eq)]
pub enum ElementKind {
    Union(Vec<Element>),
    Intersection(Vec<Element>),
    /// Without a left side, ALL EXCEPT.
    Except(Option<Box<Element>>, Box<Element>),
    Value(Arc<Expr>),
    Type(Arc<Expr>),
    Range(RangeEnd, RangeEnd),
    Size(Box<Constraint>),
    From(Box<Constraint>),
    Pattern(Arc<Expr>),
    Settings,
    WithComponent(Box<Constraint>),
    WithComponents {
        is_partial: bool,
        components: Vec<ComponentConstraint>,
    },
    Missing,
}

#[derive(Debug, PartialEq, Eq)]
pub struct RangeEnd {
    /// `None` for MIN or MAX.
    pub value: Option<Arc<Expr>>,
    pub is_open: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct ComponentConstraint {
    pub name: Ident,
    pub constraint: Option<Constraint>,
    pub presence: Option<Presence>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    Present,
    Absent,
    Optional,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Class {
    pub fields: Vec<FieldSpec>,
    pub syntax: Option<Vec<SyntaxPart>>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct FieldSpec {
    pub name: Ident,
    pub governor: FieldGovernor,
    pub is_unique: bool,
    pub is_optional: bool,
    pub default: Option<Arc<Expr>>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum FieldGovernor {
    /// The field holds a type.
    None,
    /// A type or a class.
    Fixed(Arc<Expr>),
    /// The type that the object sets for another field.
    Field(Vec<Ident>),
}

#[derive(Debug, PartialEq, Eq)]
pub enum SyntaxPart {
    Word(Name),
    Field(Ident),
    Optional(Vec<SyntaxPart>),
}

impl Expr {
    pub fn as_reference(&self) -> Option<&Reference> {
        match &self.kind {
            ExprKind::Reference(reference) => Some(reference),
            _ => None,
        }
    }

    pub fn as_name(&self) -> Option<&Ident> {
        self.as_reference()?.bare()
    }

    /// Whether this is a parameter, perhaps constrained. A tag on one is always explicit (X.680 31.2.7).
    pub(crate) fn is_parameter(&self) -> bool {
        match &self.kind {
            ExprKind::Constrained { inner, .. } => inner.is_parameter(),
            _ => self.as_reference().is_some_and(|reference| reference.param.is_some() && reference.fields.is_empty()),
        }
    }
}

impl ExprKind {
    /// A built-in type's name, for messages.
    pub fn keyword(&self) -> &'static str {
        match self {
            ExprKind::Null => "NULL",
            ExprKind::Boolean => "BOOLEAN",
            ExprKind::Integer(_) => "INTEGER",
            ExprKind::Enumerated(_) => "ENUMERATED",
            ExprKind::Real => "REAL",
            ExprKind::BitString(_) => "BIT STRING",
            ExprKind::OctetString => "OCTET STRING",
            ExprKind::Text(charset) => charset.keyword(),
            ExprKind::Oid { relative: false } => "OBJECT IDENTIFIER",
            ExprKind::Oid { relative: true } => "RELATIVE-OID",
            ExprKind::Struct(structure) => structure.kind.keyword(),
            ExprKind::List { is_set: false, .. } => "SEQUENCE OF",
            ExprKind::List { is_set: true, .. } => "SET OF",
            ExprKind::Any => "open type",
            ExprKind::Class(_) => "CLASS",
            _ => "type",
        }
    }
}

impl Class {
    /// A word that starts two optional groups with nothing mandatory between them, which X.681 10.12 forbids.
    pub(crate) fn ambiguous_word(&self) -> Option<&Name> {
        let mut pending = vec![self.syntax.as_deref()?];
        while let Some(parts) = pending.pop() {
            let mut starts = Vec::new();
            for part in parts {
                let SyntaxPart::Optional(group) = part else {
                    starts.clear();
                    continue;
                };
                match group.first() {
                    Some(SyntaxPart::Word(word)) if starts.contains(&word) => return Some(word),
                    Some(SyntaxPart::Word(word)) => starts.push(word),
                    _ => {}
                }
                pending.push(group);
            }
        }
        None
    }
}
