//! Statements, and the values that they initialise places with.

use asnlens_codec_engine::plan::{Crc, Sum};
use asnlens_hir::{Bits, Name};

use super::{Case, Convention, ErrorKind, Expr, FunctionId, Local, LocalType, Place, Primitive};
use crate::Unsupported;
use crate::model::{DefId, Repr, Ty};

pub type Block = Vec<Statement>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Input,
    Output,
    /// Counts the bits that an encoding would take.
    Counter,
}

/// The field that an error names.
#[derive(Clone, Debug)]
pub struct FieldPath {
    pub path: String,
    /// Whether the error names the field that the function's caller gave, in place of `path`.
    pub is_passed: bool,
}

/// A field of fixed width inside a part.
#[derive(Clone, Debug)]
pub struct Leaf {
    pub bits: usize,
    pub path: String,
}

/// A call of a primitive.
#[derive(Clone, Debug)]
pub struct Call {
    pub primitive: Primitive,
    pub stream: Option<Stream>,
    pub arguments: Vec<Expr>,
    pub field: Option<FieldPath>,
    /// For a primitive that makes a container: which.
    pub result: Option<Repr>,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Let(Local, Value),
    /// The value is a tuple.
    LetEach(Vec<Local>, Value),
    /// A later [`Statement::Assign`] initialises it.
    Declare(Local),
    Assign(Local, Value),
    /// Replaces what the place holds.
    Store(Place, Value),
    /// Lends `local` a part of the place, which the statement before has put there.
    Open {
        place: Place,
        opening: Opening,
        local: Local,
        field: FieldPath,
    },
    Increment(Local),
    /// For its effect alone.
    Run(Value),
    /// Ends a block that initialises a place. So does an `If` or a `Switch` whose branches all end so, or fail.
    Yield(Value),
    Require {
        stream: Stream,
        test: Expr,
        kind: ErrorKind,
        field: FieldPath,
    },
    Fail {
        stream: Stream,
        kind: ErrorKind,
        field: FieldPath,
    },
    /// The first branch whose test holds.
    If {
        branches: Vec<(Expr, Block)>,
        otherwise: Block,
    },
    IfPresent {
        optional: Expr,
        local: Local,
        then: Block,
        otherwise: Block,
    },
    Switch {
        subject: Expr,
        arms: Vec<(Case, Block)>,
    },
    ForEach {
        index: Option<Local>,
        item: Local,
        items: Expr,
        body: Block,
    },
    Repeat {
        index: Option<Local>,
        count: Expr,
        body: Block,
    },
    /// Runs `before`, and then `body` if the test holds. Each turn takes input or budget, which bounds it.
    While {
        before: Block,
        test: Expr,
        body: Block,
    },
    WhilePresent {
        optional: Expr,
        local: Local,
        body: Block,
    },
    /// Writes each item with `body`, and then `end`. It fails with `Ambiguous` where a decoder, which looks for `end`
    /// before each item, would find it too early.
    Terminated {
        item: Local,
        items: Expr,
        end: Bits,
        body: Block,
        field: FieldPath,
    },
    /// Marks where a field begins and ends, and opens no scope. It has `leaves` if it is words alone.
    Field {
        path: String,
        leaves: Option<Vec<Leaf>>,
        body: Block,
    },
    /// Fields that are gathered in words, so that the buffer is checked and touched once. It opens no scope.
    Merged {
        stream: Stream,
        leaves: Vec<Leaf>,
        body: Block,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Opening {
    Alternative { def: DefId, index: usize },
    Present,
    LastElement,
}

/// How a place is initialised.
#[derive(Clone, Debug)]
pub enum Value {
    Pure(Expr),
    Primitive(Call),
    /// `stream` is `None` for a function that only looks at its subject.
    Call {
        function: FunctionId,
        stream: Option<Stream>,
        arguments: Vec<Expr>,
        field: Option<FieldPath>,
    },
    /// What the expression holds. It fails if that is absent.
    Required {
        optional: Expr,
        stream: Stream,
        kind: ErrorKind,
        field: FieldPath,
    },
    /// What the block yields.
    Block(Block),
    /// What the block yields, with a new counter that starts at 0.
    Measured(Block),
    /// What the block yields, with the contents of PER's fragments as its input (X.691 11.9.3.8).
    Gathered {
        unit: usize,
        body: Block,
        field: FieldPath,
    },
    /// A container, a bitmap or a count of runs with nothing in it yet.
    Empty(LocalType),
    /// Each member by its index.
    Struct {
        def: DefId,
        members: Vec<(usize, Expr)>,
    },
    Alternative {
        def: DefId,
        index: usize,
        payload: Option<Box<Value>>,
    },
    /// In the newtype and the box of a type.
    Wrapped(Ty, Box<Value>),
    Present(Box<Value>),
    /// The first if it is present, else the second, which may be absent too if `is_optional`.
    Fallback {
        first: Box<Value>,
        second: Box<Value>,
        is_optional: bool,
    },
    /// The first that is present, among the values for each element.
    FirstPresent {
        item: Local,
        items: Expr,
        value: Box<Value>,
    },
    /// Of the octets that a [`Primitive::Span`] gives, as 64 bits. It also says where its own field lies.
    Checksum {
        checksum: Checksum,
        span: Call,
        own_position: Expr,
        own_bits: usize,
    },
    /// Calls a function that the user writes, with the encoding from `start` and the saved positions.
    Hook {
        function: Name,
        stream: Stream,
        subject: Expr,
        start: Expr,
        saved: Vec<Expr>,
        field: FieldPath,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Checksum {
    Crc(Crc),
    Sum(Sum),
}

impl FieldPath {
    pub fn named(path: &str) -> FieldPath {
        FieldPath { path: path.to_owned(), is_passed: false }
    }

    pub fn member(&self, name: &str) -> FieldPath {
        FieldPath::named(&format!("{}.{name}", self.path))
    }

    /// `what` is a noun phrase.
    pub fn unsupported<T>(&self, what: &str) -> Result<T, Unsupported> {
        Err(Unsupported(format!("`{}` has {what}, which is not supported", self.path)))
    }

    /// For a node and a type that do not go together.
    pub fn mismatch<T>(&self) -> Result<T, Unsupported> {
        self.unsupported("an encoding of this kind")
    }
}

impl Call {
    pub fn new(primitive: Primitive, stream: Option<Stream>, arguments: impl Into<Vec<Expr>>) -> Call {
        Call { primitive, stream, arguments: arguments.into(), field: None, result: None }
    }

    pub fn making(self, result: &Repr) -> Call {
        Call { result: Some(result.clone()), ..self }
    }

    pub fn can_fail(&self) -> bool {
        self.primitive.convention() == Convention::Step && self.stream != Some(Stream::Counter)
    }
}

impl Stream {
    /// The field is kept only where the primitive takes one.
    pub fn call(self, primitive: Primitive, arguments: impl Into<Vec<Expr>>, field: &FieldPath) -> Call {
        let call = Call::new(primitive, Some(self), arguments);
        let takes_field = call.can_fail() || primitive.convention() == Convention::Deferred;
        Call { field: takes_field.then(|| field.clone()), ..call }
    }

    pub fn run(self, primitive: Primitive, arguments: impl Into<Vec<Expr>>, field: &FieldPath) -> Statement {
        Statement::Run(self.call(primitive, arguments, field).into())
    }

    pub fn require(self, test: Expr, kind: ErrorKind, field: &FieldPath) -> Statement {
        Statement::Require { stream: self, test, kind, field: field.clone() }
    }

    pub fn fail(self, kind: ErrorKind, field: &FieldPath) -> Statement {
        Statement::Fail { stream: self, kind, field: field.clone() }
    }

    pub fn required(self, optional: Expr, kind: ErrorKind, field: &FieldPath) -> Value {
        Value::Required { optional, stream: self, kind, field: field.clone() }
    }
}

impl Statement {
    pub fn when(test: Expr, then: Block) -> Statement {
        Statement::either(test, then, Block::new())
    }

    pub fn either(test: Expr, then: Block, otherwise: Block) -> Statement {
        Statement::If { branches: vec![(test, then)], otherwise }
    }

    pub fn yielding(value: impl Into<Value>) -> Statement {
        Statement::Yield(value.into())
    }

    /// Its branches, or the bodies of its loop.
    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Statement::If { branches, otherwise } => {
                branches.iter_mut().map(|(_, then)| then).chain([otherwise]).collect()
            }
            Statement::IfPresent { then: first, otherwise: second, .. }
            | Statement::While { before: first, body: second, .. } => vec![first, second],
            Statement::Switch { arms, .. } => arms.iter_mut().map(|(_, arm)| arm).collect(),
            Statement::ForEach { body, .. }
            | Statement::Repeat { body, .. }
            | Statement::WhilePresent { body, .. }
            | Statement::Terminated { body, .. } => vec![body],
            _ => Vec::new(),
        }
    }
}

impl Value {
    pub fn wrapped(self, ty: &Ty) -> Value {
        if ty.wrapper.is_none() && !ty.is_boxed { self } else { Value::Wrapped(ty.clone(), Box::new(self)) }
    }

    pub fn present(self) -> Value {
        Value::Present(Box::new(self))
    }

    /// Ends the statements with this value.
    pub fn after(self, mut code: Block) -> Block {
        match self {
            Value::Block(rest) => code.extend(rest),
            value => code.push(Statement::Yield(value)),
        }
        code
    }
}

impl From<Expr> for Value {
    fn from(expr: Expr) -> Value {
        Value::Pure(expr)
    }
}

impl From<Call> for Value {
    fn from(call: Call) -> Value {
        Value::Primitive(call)
    }
}

/// An `If` or a `Switch` that yields.
impl From<Statement> for Value {
    fn from(branching: Statement) -> Value {
        Value::Block(vec![branching])
    }
}
