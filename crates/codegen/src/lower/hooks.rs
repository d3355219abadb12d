//! The functions that ACN names: what `asnlens.toml` declares is done here, and the rest by the user's code.

use asnlens_codec_engine::Plan;
use asnlens_codec_engine::plan::{Fill, Formula, Hook, Node, NodeId, Op, Part, Position, Sequence, Transform};
use asnlens_hir::{IntSet, Name};
use rustc_hash::FxHashSet;

use super::constraints::allowed_integers;
use super::ranged::Ranged;
use super::scope::Scope;
use super::{Context, Lowered, numbers};
use crate::Unsupported;
use crate::ir::Stream::{Counter, Input};
use crate::ir::{
    Binder, Block, Checksum, Constant, ErrorKind, Expr, FieldPath, IntegerType, Local, LocalType, Operation, Place,
    Primitive, Statement, Stream, Value,
};
use crate::model::WIDE_BITS;

/// The position at each edge between the fields of a sequence that its functions need.
pub struct Edges {
    locals: Vec<Option<Local>>,
    /// Where they are known without reading the fields.
    known: Vec<Option<Expr>>,
    stream: Stream,
}

impl Edges {
    pub fn new(scope: &mut Scope, sequence: &Sequence, stream: Stream) -> Edges {
        let positions: Vec<Position> = match hook_of(sequence, stream).map(|hook| &hook.fills) {
            None => Vec::new(),
            Some(Some(fills)) => fills.iter().flat_map(|fill| [fill.at, fill.start, fill.end]).collect(),
            Some(None) => {
                let saved = sequence.functions.iter().flat_map(|all| &all.saved);
                saved.filter_map(|saved| saved.at).chain([Position::START]).collect()
            }
        };
        let mut locals = vec![None; sequence.fields.len() + 2];
        for position in positions {
            locals[position.edge].get_or_insert_with(|| scope.local("edge", LocalType::Size));
        }
        Edges { locals, known: Vec::new(), stream }
    }

    pub fn placed(known: impl Iterator<Item = Option<Expr>>) -> Edges {
        Edges { locals: Vec::new(), known: known.collect(), stream: Input }
    }

    /// As a field of no bits, so that it does not part the block around it.
    pub fn note(&self, code: &mut Block, edge: usize, field: &FieldPath) {
        if let Some(Some(local)) = self.locals.get(edge) {
            let body = vec![Statement::Let(local.clone(), Expr::ask(self.stream, Primitive::Position, []).into())];
            code.push(Statement::Field { path: field.path.clone(), leaves: Some(Vec::new()), body });
        }
    }

    fn at(&self, Position { edge, aligned_to, offset }: Position) -> Expr {
        let noted = self.locals.get(edge).and_then(|local| local.as_ref().map(Local::read));
        let mut position = noted.or_else(|| self.known.get(edge)?.clone()).unwrap_or(Expr::from(0));
        if let (Expr::Constant(Constant::Integer(bits)), 1) = (&position, aligned_to) {
            return Expr::integer(bits + offset);
        }
        if aligned_to > 1 {
            position = Expr::ask(self.stream, Primitive::Aligned, [position, aligned_to.into()]);
        }
        if offset == 0 { position } else { position.with(Operation::SaturatingAddSigned, Expr::integer(offset)) }
    }
}

fn hook_of(sequence: &Sequence, stream: Stream) -> Option<&Hook> {
    let functions = sequence.functions.as_ref()?;
    if stream == Input { functions.post_decoding.as_ref() } else { functions.post_encoding.as_ref() }
}

pub fn runs(sequence: &Sequence, stream: Stream) -> bool {
    hook_of(sequence, stream).is_some()
}

/// Whether the node leads to a function that passes the test, which is told whether it is declared.
pub fn has_function(plan: &Plan, id: NodeId, test: impl Fn(bool) -> bool) -> bool {
    let mut pending = vec![id];
    let mut seen = FxHashSet::default();
    while let Some(node) = pending.pop().map(|id| &plan[id]) {
        let is_found = match &node.op {
            Op::Sequence(Sequence { functions: Some(all), .. }) => all.hooks().any(|hook| test(hook.fills.is_some())),
            _ => matches!(node.transform, Some(Transform::Undeclared(_))) && test(false),
        };
        if is_found {
            return true;
        }
        pending.extend(node.op.children().into_iter().filter(|&child| seen.insert(child)));
    }
    false
}

fn users_function(cx: &Context<'_>, name: &str, suffix: &str) -> Lowered<Name> {
    if cx.model.functions.is_none() {
        return Err(Unsupported(format!(
            "it calls `{name}`. Declare that under [functions] in asnlens.toml, or write it in Rust and give its \
             module with --functions"
        )));
    }
    Ok(format!("{}{suffix}", name.rsplit('.').next().unwrap_or(name)).into())
}

/// A number that may be absent, if it is also in the set.
fn only_in(scope: &mut Scope, optional: Expr, ty: IntegerType, set: &IntSet) -> Expr {
    let number = scope.local("number", LocalType::integer(ty));
    let test = Ranged::of(&number).is_in(set);
    optional.bind(Binder::Filter, number, test)
}

/// The value after a mapping that is more than a sum, or before it on the input.
pub fn transformed(
    cx: &mut Context<'_>,
    code: &mut Block,
    node: &Node,
    value: Ranged,
    stream: Stream,
    field: &FieldPath,
) -> Lowered<Ranged> {
    let given = value.cast(IntegerType::I128);
    let result = match &node.transform {
        None => return Ok(value),
        Some(Transform::Ratio(ratio)) => {
            let ratio = if stream == Input { ratio.inverse() } else { *ratio };
            Expr::call(Primitive::Ratio, [given, Expr::integer(ratio.multiply), Expr::integer(ratio.divide)])
        }
        Some(Transform::Undeclared(name)) => given.apply(Operation::UserMapping(users_function(
            cx,
            name,
            if stream == Input { "-decode" } else { "-encode" },
        )?)),
    };
    let known = IntegerType::signed(WIDE_BITS).values();
    let result = only_in(&mut cx.scope, result, IntegerType::I128, &known);
    let result = match stream {
        Counter => result.with(Operation::Otherwise, 0).into(),
        _ => stream.required(result, ErrorKind::Constraint, field),
    };
    Ok(Ranged::of(&cx.scope.bind(code, "number", LocalType::Integer(IntegerType::I128, known), result)))
}

/// What is done at the end of a sequence, whose value is at `place`.
pub fn finish(
    cx: &mut Context<'_>,
    code: &mut Block,
    sequence: &Sequence,
    edges: &Edges,
    place: &Place,
    field: &FieldPath,
) -> Lowered {
    match hook_of(sequence, edges.stream) {
        None => {}
        Some(Hook { fills: Some(fills), .. }) => {
            fills.iter().try_for_each(|own| fill(cx, code, own, sequence, edges, &field.member(&own.field())))?;
        }
        Some(Hook { name, .. }) => {
            let function = users_function(cx, name, "")?;
            let saved = sequence.functions.iter().flat_map(|all| &all.saved).map(|saved| match saved.at {
                Some(position) => Ok(edges.at(position)),
                None => {
                    field.member(&saved.path.join(".")).unsupported("`save-position` at no fixed place in its member")
                }
            });
            code.push(Statement::Run(Value::Hook {
                function,
                stream: edges.stream,
                subject: place.borrow(),
                start: edges.at(Position::START),
                saved: saved.collect::<Lowered<_>>()?,
                field: field.clone(),
            }));
        }
    }
    Ok(())
}

/// The numbers that every field at the end of the path allows.
fn allowed_at(cx: &Context<'_>, parts: Vec<Part>, path: &[Name]) -> IntSet {
    let Some((first, rest)) = path.split_first() else { return IntSet::all() };
    let named = parts.into_iter().filter(|&part| first == "*" || cx.name(part) == first);
    let each = named.map(|part| cx.plan.core(part.node)).map(|node| match &node.op {
        Op::Integer { values, .. } => allowed_integers(node, values, cx.extensions),
        Op::Sequence(sequence) => allowed_at(cx, sequence.fields.iter().map(|field| field.part).collect(), rest),
        Op::Choice(choice) => allowed_at(cx, choice.alternatives.iter().map(|one| one.part).collect(), rest),
        _ => IntSet::all(),
    });
    each.fold(IntSet::all(), |all, own| all.intersection(&own))
}

/// Works out a length or a checksum, and writes it in its place or holds the input to it.
pub fn fill(
    cx: &mut Context<'_>,
    code: &mut Block,
    fill: &Fill,
    sequence: &Sequence,
    edges: &Edges,
    field: &FieldPath,
) -> Lowered {
    let stream = edges.stream;
    let bits = fill.bits as usize;
    let capacity = IntegerType::unsigned(bits).values();
    let parts = sequence.fields.iter().map(|own| own.part).collect();
    let allowed = allowed_at(cx, parts, &fill.path).intersection(&capacity);
    let span = [edges.at(fill.start), edges.at(fill.end)];
    let checksum = |checksum| Value::Checksum {
        checksum,
        span: stream.call(Primitive::Span, span.clone(), field),
        own_position: edges.at(fill.at),
        own_bits: bits,
    };
    let number = match fill.formula {
        Formula::Length { unit, add } => {
            let length = Expr::call(
                Primitive::SpanLength,
                [span.to_vec(), vec![Expr::integer(unit), Expr::integer(add)]].concat(),
            );
            let kind = if stream == Input { ErrorKind::Checksum } else { ErrorKind::Constraint };
            stream.required(only_in(&mut cx.scope, length, IntegerType::U64, &allowed), kind, field)
        }
        _ if allowed != capacity => return field.unsupported("a constraint that its checksum may break"),
        Formula::Crc(crc) => checksum(Checksum::Crc(crc)),
        Formula::Sum(sum) => checksum(Checksum::Sum(sum)),
    };
    let mut word = cx.scope.bind(code, "filled", LocalType::integer(IntegerType::U64), number).read();
    if matches!(fill.formula, Formula::Sum(_)) && bits < 64 {
        word = word.with(Operation::BitAnd, Constant::Word(u64::MAX >> (64 - bits)));
    }
    let primitive = if stream == Input { Primitive::Verify } else { Primitive::Overwrite };
    let word = numbers::in_byte_order(word, bits, fill.is_little_endian);
    code.push(stream.run(primitive, [edges.at(fill.at), word, bits.into()], field));
    Ok(())
}
