//! The codec IR: what generated code does, in no language.
//!
//! A plan is [lowered](crate::lower) to a [`Program`], the [passes](crate::passes) improve it, and a printer spells it.
//! An [`Expr`] has no effect and cannot fail. All that reads, writes or fails is a [`Statement`], so a language without
//! closures or early returns can print it line by line.
//!
//! A decoder initialises a place: a [`Value`] says how, down to each member and payload. A printer can therefore
//! build the result where the caller wants it, without a copy.

mod dump;
mod expr;
mod integer;
mod statement;
pub mod visit;

use asnlens_hir::{IntSet, Name};
pub use asnlens_runtime::interface::{Convention, Primitive};
pub use asnlens_runtime::{DeclaredLength, ErrorKind};

pub use self::expr::{Arithmetic, Binder, Case, Comparison, Constant, Expr, Lengths, Operation, Place, Scalar};
pub use self::integer::IntegerType;
pub use self::statement::{Block, Call, Checksum, FieldPath, Leaf, Opening, Statement, Stream, Value};
use crate::Unsupported;
use crate::model::{DefId, Repr, Ty};

#[derive(Default)]
pub struct Program {
    /// A function comes after those that it calls, but for a recursion.
    pub functions: Vec<Function>,
    pub codecs: Vec<Codec>,
    /// The functions that could not be lowered. No codec reaches one after [`crate::passes::check_support`].
    pub unsupported_functions: Vec<(FunctionId, Unsupported)>,
    /// The types that get no codec.
    pub unsupported_types: Vec<(DefId, Unsupported)>,
}

/// What the user calls for one type. Each body has the value as [`Local::subject`].
pub struct Codec {
    pub def: DefId,
    pub min_bits: Option<u64>,
    /// `None` if it has no bound that 64 bits hold.
    pub max_bits: Option<u64>,
    /// Whether every message is the one octet that PER sends for no bits (X.691 11.1.3).
    pub is_one_empty_octet: bool,
    pub encode: Block,
    pub decode: Block,
    /// Whether `decode` fills the subject, as against yielding it.
    pub fills_in_place: bool,
    pub count: Block,
    /// Reads the leading members that have a fixed size, and no others.
    pub header: Option<Block>,
    pub framing: Option<Framing>,
    pub inlining: Inlining,
}

/// How the end of a message shows before it is decoded.
pub enum Framing {
    /// By DER's length.
    Tagged,
    /// `verify` holds a message of `end` bits to its checksums. It runs only once decoding has failed.
    Declared { length: DeclaredLength, end: Local, verify: Block },
}

impl Codec {
    pub fn bodies_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let verify = if let Some(Framing::Declared { verify, .. }) = &mut self.framing { Some(verify) } else { None };
        [&mut self.encode, &mut self.decode, &mut self.count].into_iter().chain(&mut self.header).chain(verify)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub usize);

pub struct Function {
    pub id: FunctionId,
    pub purpose: Purpose,
    /// The type's name in the schema, if it has one.
    pub label: Option<Name>,
    /// The functions of one type and one encoding share this.
    pub family: usize,
    /// What it encodes, decodes or looks at.
    pub subject: Repr,
    /// The ACN parameters.
    pub parameters: Vec<Local>,
    /// Whether its caller says which field its errors name. A type without members has no name of its own for them.
    pub takes_field: bool,
    /// Whether it is words alone, and so can also work on a [`Statement::Merged`] block.
    pub is_fixed_width: bool,
    pub inlining: Inlining,
    pub body: Block,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Checks the subject, and appends it to the output.
    Encode,
    /// Yields the subject from the input.
    Decode,
    /// The same, into a subject that its caller lends it.
    Fill,
    /// Moves the counter past the subject.
    Count,
    /// Yields the value that the subject gives an inserted field, or perhaps none.
    Derive { result: Repr, is_optional: bool },
    /// Yields the values of all the fields that select the subject's alternative.
    Keys(Vec<Repr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inlining {
    /// The compiler decides.
    Allowed,
    Always,
    /// Worth it if it costs little, which [`crate::passes`] finds out.
    Wanted,
    /// Not in debug builds, whose frames would hold every variable of every callee.
    WhenOptimised,
}

/// A variable. Its number is unique in its function.
#[derive(Clone, Debug, PartialEq)]
pub struct Local {
    pub stem: Name,
    pub number: u32,
    pub ty: LocalType,
    pub is_mutable: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum LocalType {
    Boolean,
    /// With the values that it can have.
    Integer(IntegerType, IntSet),
    /// A count or a position, as wide as an address.
    Size,
    Character,
    /// A value of the schema that this function owns.
    Owned(Ty),
    Optional(Ty),
    /// A value of the schema that is not this function's.
    Borrowed(Ty),
    /// The same, and this function may change it.
    Lent(Ty),
    /// The octets of an array that is being read.
    Filling(usize),
    /// Year, month, day, hours, minutes and seconds.
    TimeParts,
    Tag,
    OptionalTag,
    /// What is left of a bitmap of additions.
    Bitmap,
    /// How far a list has got through its fragments.
    Runs,
    /// What a stream needs to leave a region, or to take back a reserve.
    Saved,
}

impl Local {
    /// The value that a function or a codec is about.
    pub fn subject(ty: LocalType) -> Local {
        Local { stem: Name::new_static("value"), number: 0, ty, is_mutable: false }
    }

    pub fn is_subject(&self) -> bool {
        self.number == 0
    }

    pub fn place(&self) -> Place {
        Place::Local(self.clone())
    }

    pub fn read(&self) -> Expr {
        self.place().read()
    }
}

impl LocalType {
    pub fn integer(ty: IntegerType) -> LocalType {
        LocalType::Integer(ty, ty.values())
    }

    pub fn owned(repr: &Repr) -> LocalType {
        LocalType::Owned(Ty::bare(repr.clone()))
    }

    /// As a function is given it: a scalar is copied, and all else is borrowed.
    pub fn passed(repr: &Repr) -> LocalType {
        if repr.is_scalar() { LocalType::owned(repr) } else { LocalType::Borrowed(Ty::bare(repr.clone())) }
    }
}

impl Program {
    /// Every body, of functions and of codecs.
    pub fn bodies_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let codecs = self.codecs.iter_mut().flat_map(Codec::bodies_mut);
        self.functions.iter_mut().map(|function| &mut function.body).chain(codecs)
    }
}
