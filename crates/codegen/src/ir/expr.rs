//! Expressions, which have no effect and cannot fail.

use asnlens_codec_engine::plan::Scale;
use asnlens_hir::{Bits, Charset, Int, IntSet, Name};
use asnlens_runtime::real::Style;

use super::{Call, IntegerType, Local, Primitive, Stream};
use crate::model::{DefId, Repr, Ty};

/// Where a value is.
#[derive(Clone, Debug)]
pub enum Place {
    Local(Local),
    /// The member of a struct that has this index.
    Member(Box<Place>, DefId, usize),
    /// What a newtype holds, through the box around it if there is one.
    Newtype(Box<Place>),
    Boxed(Box<Place>),
    /// One of a time's six numbers.
    TimePart(Box<Place>, usize),
    /// The value of a NULL, which is nowhere.
    Nowhere,
}

#[derive(Clone, Debug)]
pub enum Expr {
    Constant(Constant),
    Read(Place),
    Borrow(Place),
    /// Lends a place to a primitive or a function that changes it.
    Lend(Place),
    /// A value that is about to be filled: zeros, empty containers and first alternatives.
    Blank(Ty),
    Apply(Operation, Vec<Expr>),
    /// A primitive that changes nothing.
    Query(Box<Call>),
    /// Whether an integer is in `set`, given that it is in `known`.
    InSet {
        value: Box<Expr>,
        known: IntSet,
        set: IntSet,
    },
    /// `body` with `local` standing for a part of `over`.
    Bind {
        binder: Binder,
        over: Box<Expr>,
        local: Local,
        body: Box<Expr>,
    },
    /// The expression of the first case that fits.
    Lookup {
        subject: Box<Expr>,
        arms: Vec<(Case, Expr)>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Null,
    Boolean(bool),
    /// It has the type of what it meets.
    Integer(Int),
    Typed(Int, IntegerType),
    /// Bits, which read best in hex.
    Word(u64),
    Real(f64),
    Text(String),
    Octets(Vec<u8>),
    Pattern(Bits),
    /// The item of an enum that has this index.
    Item(DefId, usize),
    /// The item of an inserted ENUMERATED.
    Symbol(Name),
    /// By its code in the plan.
    Tag(Int),
    Scale(Scale),
    RealStyle(Style),
    TimeForm(Charset),
    Lengths(Lengths),
    /// The items in a fragment.
    Fragment,
    /// Half of the greatest size, which a signed word still holds.
    GreatestLength,
    Absent,
}

/// How the length of an extension addition is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lengths {
    Unaligned,
    Aligned,
    Oer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Integer(IntegerType),
    Size,
    Single,
    Double,
    Character,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operation {
    Not,
    All,
    Any,
    /// A test, and the values if it holds and if not.
    Select,
    Compare(Comparison),
    /// Tests the ordering that [`Primitive::Compare`] gives.
    Ordered(Comparison),
    /// On integers the ranges show that it cannot overflow.
    Exact(Arithmetic),
    Wrapping(Arithmetic),
    /// Absent for a division by zero.
    Checked(Arithmetic),
    SaturatingAdd,
    SaturatingAddSigned,
    Min,
    Max,
    Clamp,
    BitAnd,
    /// Loses nothing.
    Widen(Scalar),
    /// Cuts or rounds, as C does.
    Convert(Scalar),
    RealToBits,
    RealFromBits(Scalar),
    IsFinite,
    IsNan,
    Tuple,
    Array,

    /// An optional member, as a value that may be absent.
    Optional,
    Present,
    IsPresent,
    IsAbsent,
    /// A value that may be absent, and what stands in for it.
    Otherwise,
    OrZero,
    /// Whether a tag is present, and among these or not.
    HasTag {
        is_among: bool,
        tags: Vec<Constant>,
    },

    /// Of a string, a list or an array.
    Length,
    /// The items that a loop would visit.
    Count,
    Elements,
    CopiedElements,
    FirstElement,
    /// The octets of a text, one by one.
    Bytes,
    Characters,
    /// The characters of a text, as their codes.
    Codes,
    /// Whether two loops would visit the same items.
    SameItems,
    /// The octets of a text, as a slice.
    Utf8,
    /// Absent if the octets are not UTF-8.
    FromUtf8(Repr),
    /// Absent if the code is no character.
    FromCode,
    /// The position of a text's first NUL, if it has one.
    FirstNul,
    AsSlice,
    AsText,
    /// The array that has been filled.
    Filled,

    /// The octets that a BIT STRING's bits lie in.
    PackedBits,
    /// Octets and a count of bits, as a pattern. Bits beyond the octets are zero.
    BitView,
    BitViewLength,
    EndsWithZero,

    /// The digits of a date or a time, without its separators.
    TimeDigits,
    /// The octets of a DURATION after its `P`, one by one.
    DurationOctets,
    /// The same as a slice, unless it does not start with `P`.
    DurationBody,
    /// A `P` and then these octets, as characters.
    DurationText,
    /// A `mapping-function` that the user writes. It is absent for a value that the function refuses.
    UserMapping(Name),
}

/// What the local of an [`Expr::Bind`] stands for, and what becomes of the body.
#[derive(Clone, Debug, PartialEq)]
pub enum Binder {
    /// The body if the value is present.
    Present { when_absent: bool },
    /// The body if this alternative is chosen.
    Chosen { def: DefId, index: usize, otherwise: bool },
    /// Whether the body holds for every item.
    Every,
    /// For how many elements it holds.
    Tally,
    /// Whether the element at this index is there, and the body holds for it.
    ElementAt(usize),
    /// The number if it is present and the body holds for it.
    Filter,
    /// The member, unless the body says that it equals its DEFAULT.
    UnlessDefault,
}

/// What an arm of a switch or a lookup is for.
#[derive(Clone, Debug)]
pub enum Case {
    OneOf(Vec<Constant>),
    /// For a tuple.
    Each(Vec<Constant>),
    Between(Int, Int),
    From(usize),
    /// A NULL alternative has no payload.
    Alternative {
        def: DefId,
        index: usize,
        payload: Option<Local>,
    },
    Other,
}

impl Place {
    pub fn member(&self, def: DefId, index: usize) -> Place {
        Place::Member(Box::new(self.clone()), def, index)
    }

    /// Beneath the newtype and the box of a type, if it has them.
    pub fn inside(&self, ty: &Ty) -> Place {
        match (ty.wrapper, ty.is_boxed) {
            (Some(_), _) => Place::Newtype(Box::new(self.clone())),
            (None, true) => Place::Boxed(Box::new(self.clone())),
            (None, false) => self.clone(),
        }
    }

    pub fn read(&self) -> Expr {
        Expr::Read(self.clone())
    }

    pub fn borrow(&self) -> Expr {
        Expr::Borrow(self.clone())
    }

    /// As a function is given it.
    pub fn pass(&self, repr: &Repr) -> Expr {
        if repr.is_scalar() { self.read() } else { self.borrow() }
    }

    pub fn apply(&self, operation: Operation) -> Expr {
        self.read().apply(operation)
    }

    pub fn root(&self) -> Option<&Local> {
        match self {
            Place::Local(local) => Some(local),
            Place::Member(outer, ..) | Place::Newtype(outer) | Place::Boxed(outer) | Place::TimePart(outer, _) => {
                outer.root()
            }
            Place::Nowhere => None,
        }
    }
}

impl Expr {
    pub fn integer(number: impl Into<Int>) -> Expr {
        Constant::Integer(number.into()).into()
    }

    pub fn pattern(bits: &Bits) -> Expr {
        Constant::Pattern(bits.clone()).into()
    }

    /// A pattern of up to 64 bits as a number.
    pub fn word(bits: &Bits) -> Expr {
        Constant::Word(bits.iter().fold(0, |word, bit| word << 1 | u64::from(bit))).into()
    }

    /// An integer of any size, as the octets of its two's complement.
    pub fn big(number: &Int) -> Expr {
        Constant::Octets(number.to_be_bytes().into()).into()
    }

    pub fn optional(constant: Option<impl Into<Expr>>) -> Expr {
        constant.map_or(Constant::Absent.into(), |constant| constant.into().apply(Operation::Present))
    }

    pub fn all(tests: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::Apply(Operation::All, tests.into_iter().collect())
    }

    pub fn any(tests: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::Apply(Operation::Any, tests.into_iter().collect())
    }

    /// A primitive that needs no stream.
    pub fn call(primitive: Primitive, arguments: impl Into<Vec<Expr>>) -> Expr {
        Expr::Query(Box::new(Call::new(primitive, None, arguments)))
    }

    pub fn ask(stream: Stream, primitive: Primitive, arguments: impl Into<Vec<Expr>>) -> Expr {
        Expr::Query(Box::new(Call::new(primitive, Some(stream), arguments)))
    }

    pub fn apply(self, operation: Operation) -> Expr {
        Expr::Apply(operation, vec![self])
    }

    pub fn with(self, operation: Operation, other: impl Into<Expr>) -> Expr {
        Expr::Apply(operation, vec![self, other.into()])
    }

    pub fn negated(self) -> Expr {
        self.apply(Operation::Not)
    }

    pub fn compare(self, comparison: Comparison, other: impl Into<Expr>) -> Expr {
        self.with(Operation::Compare(comparison), other)
    }

    pub fn equals(self, other: impl Into<Expr>) -> Expr {
        self.compare(Comparison::Equal, other)
    }

    pub fn exact(self, arithmetic: Arithmetic, other: impl Into<Expr>) -> Expr {
        self.with(Operation::Exact(arithmetic), other)
    }

    pub fn plus(self, step: &Int) -> Expr {
        match step.cmp(&Int::ZERO) {
            std::cmp::Ordering::Equal => self,
            std::cmp::Ordering::Less => self.exact(Arithmetic::Subtract, Expr::integer(-step)),
            std::cmp::Ordering::Greater => self.exact(Arithmetic::Add, Expr::integer(step.clone())),
        }
    }

    pub fn widen(self, to: IntegerType) -> Expr {
        self.apply(Operation::Widen(Scalar::Integer(to)))
    }

    pub fn convert(self, to: IntegerType) -> Expr {
        self.apply(Operation::Convert(Scalar::Integer(to)))
    }

    pub fn into_size(self) -> Expr {
        self.apply(Operation::Convert(Scalar::Size))
    }

    pub fn select(self, when_true: Expr, when_false: Expr) -> Expr {
        Expr::Apply(Operation::Select, vec![self, when_true, when_false])
    }

    pub fn bind(self, binder: Binder, local: Local, body: Expr) -> Expr {
        Expr::Bind { binder, over: Box::new(self), local, body: Box::new(body) }
    }

    pub fn as_boolean(&self) -> Option<bool> {
        if let Expr::Constant(Constant::Boolean(truth)) = self { Some(*truth) } else { None }
    }
}

impl From<Constant> for Expr {
    fn from(constant: Constant) -> Expr {
        Expr::Constant(constant)
    }
}

impl From<bool> for Expr {
    fn from(truth: bool) -> Expr {
        Constant::Boolean(truth).into()
    }
}

impl From<usize> for Expr {
    fn from(number: usize) -> Expr {
        Expr::integer(number)
    }
}
