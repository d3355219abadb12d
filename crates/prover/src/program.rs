//! The subset of Rust that the prover knows, with its names resolved. A shared reference is its referent.

use rustc_hash::FxHashMap;

use crate::target::pointer_bits;
use crate::term::{Int, Range, power};

pub type Name = smol_str::SmolStr;
pub type AdtId = usize;
pub type FunctionId = usize;

/// The first definitions of `models/core.rs`.
pub const OPTION: AdtId = 0;
pub const RESULT: AdtId = 1;
pub const TUPLE: AdtId = 2;
pub const RANGE: AdtId = 3;
pub const ITER: AdtId = 4;
pub const WRITER: AdtId = 5;
pub const SPAN: AdtId = 6;
pub const DIGEST: AdtId = 7;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct At {
    pub file: usize,
    pub line: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntTy {
    pub bits: usize,
    pub is_signed: bool,
}

impl IntTy {
    pub const U8: IntTy = IntTy::unsigned(8);
    pub const U32: IntTy = IntTy::unsigned(32);
    pub const U64: IntTy = IntTy::unsigned(64);

    pub const fn unsigned(bits: usize) -> IntTy {
        IntTy { bits, is_signed: false }
    }

    pub fn usize() -> IntTy {
        IntTy::unsigned(pointer_bits())
    }

    pub fn named(name: &str) -> Option<IntTy> {
        let bits = match name.strip_prefix(['u', 'i']) {
            Some("size") => pointer_bits(),
            Some(bits @ ("8" | "16" | "32" | "64" | "128")) => bits.parse().ok()?,
            _ => return (name == "char").then_some(IntTy::U32),
        };
        Some(IntTy { bits, is_signed: name.starts_with('i') })
    }

    pub fn range(self) -> Range {
        if self.is_signed {
            (-power(self.bits - 1), power(self.bits - 1) - 1)
        } else {
            (Int::ZERO, power(self.bits) - 1)
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ty {
    Int(IntTy),
    Bool,
    Float(usize),
    Adt(AdtId, Vec<Ty>),
    /// An array if it has a length.
    Slice(Box<Ty>, Option<Box<Ty>>),
    Mut(Box<Ty>),
    /// A const argument.
    Number(usize),
    /// A container, a type parameter, or something of which nothing is known.
    Named(Name, Vec<Ty>),
}

#[derive(Default)]
pub struct Adt {
    pub path: Name,
    pub parameters: Vec<Name>,
    /// A struct has one.
    pub variants: Vec<Variant>,
    pub is_enum: bool,
    pub derives: Vec<Name>,
}

impl Adt {
    pub fn name(&self) -> &str {
        self.path.rsplit("::").next().unwrap_or_default()
    }

    pub fn is_in_schema(&self) -> bool {
        self.path.starts_with("types::")
    }
}

pub struct Variant {
    pub name: Name,
    pub fields: Vec<(Name, Ty)>,
}

/// A function or a constant.
pub struct Function {
    pub name: Name,
    pub module: Name,
    /// The type whose `impl` it stands in.
    pub owner: Option<Ty>,
    /// The trait that it belongs to.
    pub of_trait: Option<Name>,
    /// The traits that bound its type parameters.
    pub bounds: Vec<Name>,
    pub is_constant: bool,
    pub params: Vec<(Pat, Ty)>,
    pub result: Ty,
    pub body: Expr,
    /// Every name that its body calls.
    pub calls: Vec<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    BitAnd,
    BitOr,
    BitXor,
    Shl,
    Shr,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

pub struct Expr {
    pub kind: Kind,
    pub at: At,
}

pub type Sub = Box<Expr>;

pub enum Kind {
    Int(Int, Option<IntTy>),
    Float(f64),
    Bool(bool),
    Text(Name),
    /// A variable, or else the item of that name.
    Name(Name, Option<Sub>),
    Function(FunctionId),
    Variant(AdtId, usize),
    Associated(Ty, Name),
    /// A function of `core`, or one that only the prover's own sources have.
    Intrinsic(Name),
    Call(Sub, Vec<Expr>),
    /// With its first type argument.
    Method(Sub, Name, Option<Ty>, Vec<Expr>),
    Field(Sub, Name),
    Index(Sub, Sub),
    Not(Sub),
    Negate(Sub),
    Deref(Sub),
    Borrow(Sub),
    Binary(Op, Sub, Sub),
    Assign(Option<Op>, Sub, Sub),
    Cast(Sub, Ty),
    Build(AdtId, usize, Vec<(Name, Expr)>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Repeat(Sub, Sub),
    Range(Option<Sub>, Option<Sub>, bool),
    /// `if`, `&&`, `||` and `matches!` are matches too.
    Match(Sub, Vec<Arm>),
    Block(Vec<Statement>, Option<Sub>),
    /// With whether its body has a `break`.
    For(Box<Pat>, Sub, Sub, bool),
    Loop(Sub),
    Break,
    Continue,
    Return(Sub),
    Try(Sub),
    Closure(Vec<Pat>, Sub),
    Panic,
    Unsupported(String),
}

pub struct Arm {
    pub pat: Pat,
    pub guard: Option<Expr>,
    pub body: Expr,
}

pub enum Statement {
    Let { pat: Pat, ty: Option<Ty>, value: Option<Expr>, otherwise: Option<Sub> },
    Expr(Expr),
}

pub enum Pat {
    Any,
    Bind(Name, Box<Pat>),
    Equals(Expr),
    Range(Option<Sub>, Option<Sub>, bool),
    Variant(AdtId, usize, Vec<(Name, Pat)>),
    /// With where the `..` stands.
    Slice(Vec<Pat>, Option<usize>),
    Or(Vec<Pat>),
    Deref(Box<Pat>),
    Unsupported(String),
}

#[derive(Default)]
pub struct Program {
    pub files: Vec<String>,
    pub adts: Vec<Adt>,
    pub functions: Vec<Function>,
    /// By the path of the type, and the name.
    pub methods: FxHashMap<(Name, Name), Vec<FunctionId>>,
    /// Each `impl` of a trait: the trait, and the path of the type.
    pub impls: Vec<(Name, Name)>,
    /// Digests of the tokens of the runtime's module `real`, and of all its modules.
    pub real_digest: String,
    pub runtime_digest: String,
}

impl Program {
    /// What an `impl` for the type is filed under.
    pub fn key(&self, ty: &Ty) -> Name {
        match ty {
            Ty::Adt(id, _) => self.adts[*id].path.clone(),
            Ty::Named(name, _) => name.clone(),
            Ty::Mut(inner) => self.key(inner),
            Ty::Bool => "bool".into(),
            _ => Name::default(),
        }
    }

    pub fn methods_of(&self, key: &str, name: &str) -> &[FunctionId] {
        self.methods.get(&(key.into(), name.into())).map_or(&[], Vec::as_slice)
    }

    /// A type of the runtime.
    pub fn adt(&self, name: &str) -> Option<AdtId> {
        self.adts.iter().position(|adt| adt.name() == name && !adt.is_in_schema())
    }

    pub fn place(&self, at: At) -> String {
        format!("{}:{}", self.files[at.file], at.line)
    }
}
