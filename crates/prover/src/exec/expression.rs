//! Expressions, places and blocks.

use super::calls::{Callable, Frame};
use super::{Exec, Outcome, Paths, Site, Stop};
use crate::program::{Expr, IntTy, Kind, OPTION, Op, Pat, RANGE, RESULT, Statement, TUPLE, Ty};
use crate::read::CODEC;
use crate::report;
use crate::term::float::Float;
use crate::term::{FALSE, Term, number};
use crate::value::{Items, Place, Record, Seq, Step, Value};

/// Beyond it, the code is taken not to end.
const MAX_STEPS: usize = 50_000_000;
/// Shorter arrays keep their items one by one.
const MAX_LISTED: usize = 512;

fn forks(kind: &Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        Call(..)
            | Method(..)
            | Not(_)
            | Match(..)
            | Block(..)
            | For(..)
            | Loop(_)
            | Break
            | Continue
            | Return(_)
            | Try(_)
            | Panic
    )
}

pub(super) fn int_type(ty: &Ty) -> Option<IntTy> {
    if let Ty::Int(int) = ty { Some(*int) } else { None }
}

impl<'p> Exec<'p, '_> {
    pub(super) fn value(&mut self, expr: &'p Expr) -> Outcome<Value> {
        self.typed(expr, None)
    }

    /// With the type that literals in it take, if it is a number.
    pub(super) fn typed(&mut self, expr: &'p Expr, hint: Option<IntTy>) -> Outcome<Value> {
        match &expr.kind {
            Kind::Not(of) if hint.is_some() => {
                let value = self.typed(of, hint)?;
                self.not(&value)
            }
            kind if forks(kind) => {
                let paths = self.paths(expr)?;
                self.join(paths)
            }
            _ => self.plain(expr, hint),
        }
    }

    pub(super) fn paths(&mut self, expr: &'p Expr) -> Outcome<Paths> {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return self.refuse("code that runs this long");
        }
        if self.solver.is_spent() {
            return Err(Stop::Spent(self.site.clone()));
        }
        self.reach(expr.at);
        match &expr.kind {
            Kind::Call(callee, args) => self.call_expr(callee, args, expr.at),
            Kind::Method(receiver, name, argument, args) => {
                self.method_expr(receiver, name, argument.as_ref(), args, expr.at)
            }
            Kind::Not(of) => {
                let paths = self.paths(of)?;
                self.each(paths, |this, value| this.not(&value).and_then(|value| this.one(value)))
            }
            Kind::Match(subject, arms) => {
                let paths = self.paths(subject)?;
                self.arms(paths, arms)
            }
            Kind::Block(statements, tail) => self.scoped(|this| {
                statements.iter().try_for_each(|statement| this.statement(statement))?;
                match tail {
                    Some(tail) => this.paths(tail),
                    None => this.one(Value::unit()),
                }
            }),
            Kind::For(pat, items, body, has_break) => {
                let items = self.value(items)?;
                self.for_loop(pat, &items, body, *has_break, expr.at)
            }
            Kind::Loop(body) => self.open_loop(body, expr.at),
            Kind::Break | Kind::Continue => {
                let path = self.one(Value::unit())?;
                if matches!(expr.kind, Kind::Break) {
                    &mut self.calls.frame.breaks
                } else {
                    &mut self.calls.frame.continues
                }
                .extend(path);
                Err(Stop::Dead)
            }
            Kind::Return(value) => {
                let paths = self.paths(value)?;
                self.calls.frame.returns.extend(paths);
                Err(Stop::Dead)
            }
            Kind::Try(of) => {
                let paths = self.paths(of)?;
                self.each(paths, |this, value| this.question_mark(&value))
            }
            Kind::Panic => {
                self.demand(report::Kind::Panic, FALSE, "the code panics");
                Err(Stop::Dead)
            }
            _ => self.plain(expr, None).and_then(|value| self.one(value)),
        }
    }

    fn question_mark(&mut self, value: &Value) -> Outcome<Paths> {
        let Some(record) = value.record().filter(|record| matches!(record.adt, OPTION | RESULT)) else {
            return self.refuse("`?` on this value");
        };
        let good = usize::from(record.adt == OPTION);
        let fields = |variant| record.fields(variant).map(<[Value]>::to_vec).ok_or(Stop::Dead);
        self.branch(
            record.tag.equals(good),
            |this| this.one(fields(good)?.swap_remove(0)),
            |this| {
                let path = this.one(Value::variant(record.adt, 1 - good, fields(1 - good)?))?;
                this.calls.frame.returns.extend(path);
                Err(Stop::Dead)
            },
        )
    }

    /// Variables that are declared inside end with it.
    pub(super) fn scoped(&mut self, inside: impl FnOnce(&mut Self) -> Outcome<Paths>) -> Outcome<Paths> {
        let (names, slots) = (self.calls.frame.scope.len(), self.state.slots.len());
        let paths = inside(self);
        self.calls.frame.scope.truncate(names);
        let mut paths = paths?;
        for (state, value) in &mut paths {
            state.slots.truncate(slots);
            if matches!(value, Value::Mut(place) if place.slot >= slots) || matches!(value, Value::Callable(_)) {
                *value = Value::Lost;
            }
        }
        Ok(paths)
    }

    fn statement(&mut self, statement: &'p Statement) -> Outcome<()> {
        match statement {
            Statement::Expr(expr) => self.value(expr).map(drop),
            Statement::Let { pat: pat @ Pat::Bind(..), value: None, .. } => self.bind(pat, &Value::Unset),
            Statement::Let { value: None, .. } => self.refuse("a pattern without a value"),
            Statement::Let { pat, ty, value: Some(value), otherwise } => {
                let mut value = self.typed(value, ty.as_ref().and_then(int_type))?;
                if let Some(ty) = ty {
                    value = self.coerce(value, ty)?;
                }
                let mut bindings = Vec::new();
                let test = self.test(pat, &value, &mut bindings)?;
                if let Some(otherwise) = otherwise {
                    let paths = self.branch(test, |this| this.one(Value::unit()), |this| this.paths(otherwise))?;
                    self.join(paths)?;
                }
                self.declare(bindings);
                Ok(())
            }
        }
    }

    /// Gives literals their type, and turns a mutable reference into a shared one.
    pub(super) fn coerce(&self, value: Value, ty: &Ty) -> Outcome<Value> {
        let value = match ty {
            Ty::Mut(_) => return Ok(value),
            Ty::Named(name, _) if !matches!(name.as_str(), "Self" | "str" | "Vec" | "String") => return Ok(value),
            _ => self.state.referent(value),
        };
        Ok(match (&value, ty) {
            (Value::Int(term, None), Ty::Int(int)) => {
                self.refuse_beyond(*term, *int).map(|()| Value::Int(*term, Some(*int)))?
            }
            (Value::Int(_, Some(own)), Ty::Int(int)) if own == int => value,
            (Value::Int(..), Ty::Int(_)) => return self.refuse("an integer whose type is inferred from afar"),
            (Value::Seq(seq), Ty::Slice(item, _)) => match &seq.items {
                Items::Listed(items) if items.iter().any(|item| matches!(item, Value::Int(_, None))) => {
                    Seq::listed(items.iter().map(|one| self.coerce(one.clone(), item)).collect::<Outcome<_>>()?).into()
                }
                _ => value,
            },
            (Value::Record(record), Ty::Adt(adt @ (OPTION | RESULT), args))
                if record.adt == *adt && matches!(args.first(), Some(Ty::Int(_))) =>
            {
                let mut record = Record::clone(record);
                for (_, fields) in
                    record.variants.iter_mut().filter(|(variant, _)| *variant == usize::from(*adt == OPTION))
                {
                    fields[0] = self.coerce(std::mem::take(&mut fields[0]), &args[0])?;
                }
                record.into()
            }
            _ => value,
        })
    }

    pub(super) fn variable(&self, name: &str) -> Option<Place> {
        self.calls
            .frame
            .scope
            .iter()
            .rfind(|(own, _)| own == name)
            .map(|(_, slot)| Place { slot: *slot, steps: Vec::new() })
    }

    pub(super) fn is_place(&self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::Name(name, _) => self.variable(name).is_some(),
            Kind::Field(whole, _) | Kind::Index(whole, _) => self.is_place(whole),
            other => matches!(other, Kind::Deref(_)),
        }
    }

    /// Anything else is put in a temporary.
    pub(super) fn place(&mut self, expr: &'p Expr) -> Outcome<Place> {
        let value = match &expr.kind {
            Kind::Name(name, _) if let Some(place) = self.variable(name) => return Ok(place),
            Kind::Field(whole, name) => {
                let whole = self.place(whole).map(|place| self.followed(place))?;
                return self.field_of(&whole, &[name]);
            }
            Kind::Index(whole, at) => {
                let whole = self.place(whole).map(|place| self.followed(place))?;
                let at = self.typed(at, Some(IntTy::usize()))?;
                let seq = self.seq(&Value::Mut(whole.clone()))?;
                let (is_inside, step) = self.subscript(seq.len, &at)?;
                self.reach(expr.at);
                // It panics inside a character, and where those lie is not known.
                if matches!(&seq.ty, Some(Ty::Named(name, _)) if name.ends_with("String") || name == "str") {
                    return self.refuse("a slice of a string");
                }
                self.demand(report::Kind::Index, is_inside, "the index is out of range");
                return Ok(whole.then(step));
            }
            Kind::Deref(of) => match self.value(of)? {
                Value::Mut(place) => return Ok(place),
                shared => shared,
            },
            _ => self.value(expr)?,
        };
        Ok(self.state.allocate(value))
    }

    pub(super) fn followed(&self, mut place: Place) -> Place {
        while let Value::Mut(next) = self.state.load(&place) {
            place = next;
        }
        place
    }

    pub(super) fn callable(&mut self, expr: &'p Expr) -> Value {
        let Frame { scope, function, owner, .. } = &self.calls.frame;
        let frame = Frame { scope: scope.clone(), function: *function, owner: owner.clone(), ..Frame::default() };
        self.calls.callables.push(Callable { expr, frame });
        Value::Callable(self.calls.callables.len() - 1)
    }

    fn values(&mut self, exprs: &'p [Expr]) -> Outcome<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn plain(&mut self, expr: &'p Expr, hint: Option<IntTy>) -> Outcome<Value> {
        self.reach(expr.at);
        Ok(match &expr.kind {
            Kind::Int(value, ty) => Value::Int(number(value.clone()), ty.or(hint)),
            Kind::Float(value) => Value::Float(Float::of(*value)),
            Kind::Bool(holds) => Value::Bool(Term::truth(*holds)),
            Kind::Text(text) => Seq { ty: None, len: number(text.len()), items: Items::Text(text.clone()) }.into(),
            Kind::Name(name, item) => match (self.variable(name), self.const_argument(name), item) {
                (Some(place), ..) => self.state.load(&place),
                (_, Some(value), _) => Value::size(number(value)),
                (.., Some(item)) => return self.plain(item, hint),
                _ => return self.refuse(format!("the name `{name}`")),
            },
            Kind::Variant(adt, variant) if self.program.adts[*adt].variants[*variant].fields.is_empty() => {
                Value::variant(*adt, *variant, Vec::new())
            }
            Kind::Function(_) | Kind::Associated(..) if let Some(value) = self.constant(expr)? => value,
            Kind::Function(_) | Kind::Associated(..) | Kind::Variant(..) | Kind::Intrinsic(_) | Kind::Closure(..) => {
                self.callable(expr)
            }
            Kind::Field(..) | Kind::Index(..) | Kind::Deref(_) => {
                self.place(expr).map(|place| self.state.load(&place))?
            }
            Kind::Borrow(of) => Value::Mut(self.place(of)?),
            Kind::Negate(of) => match self.typed(of, hint)? {
                Value::Float(float) => Value::Float(float.negated()),
                other => self.binary(Op::Sub, &Value::Int(number(0), None), &other)?,
            },
            Kind::Binary(op, left, right) => {
                let (left, right) = self.operands(*op, left, right, hint)?;
                self.reach(expr.at);
                self.binary(*op, &left, &right)?
            }
            Kind::Assign(op, target, value) => {
                let value = self.value(value)?;
                self.assign(*op, target, value)?;
                Value::unit()
            }
            Kind::Cast(of, ty) => self.value(of).and_then(|value| self.cast(&value, ty))?,
            Kind::Build(adt, variant, given) => {
                let mut fields = vec![Value::Lost; self.program.adts[*adt].variants[*variant].fields.len()];
                for (name, value) in given {
                    let at = self.field_number(*adt, *variant, name).filter(|&at| at < fields.len());
                    let Some(at) = at else { return self.refuse(format!("the field `{name}`")) };
                    fields[at] = self.value(value)?;
                }
                self.build(*adt, *variant, fields)?
            }
            Kind::Tuple(parts) => Value::tuple(self.values(parts)?),
            Kind::Array(items) => Seq::listed(self.values(items)?).into(),
            Kind::Repeat(item, len) => {
                let (item, len) =
                    (self.value(item)?, self.typed(len, Some(IntTy::usize())).and_then(|len| self.int(&len))?);
                len.small()
                    .filter(|&len| len <= MAX_LISTED)
                    .map_or_else(
                        || {
                            let item = item.clone();
                            Seq::rule(len, move |_| item.clone())
                        },
                        |len| Seq::listed(vec![item.clone(); len]),
                    )
                    .into()
            }
            Kind::Range(start, end, is_closed) => {
                let mut end_of =
                    |end: &'p Option<Box<Expr>>| end.as_ref().map_or(Ok(Value::unit()), |end| self.value(end));
                match (end_of(start)?, end_of(end)?) {
                    (start, Value::Int(last, ty)) if *is_closed => {
                        Value::variant(RANGE, 0, vec![start, Value::Int(last + 1, ty)])
                    }
                    _ if *is_closed => return self.refuse("a range of such values"),
                    (start, end) => Value::variant(RANGE, 0, vec![start, end]),
                }
            }
            Kind::Unsupported(what) => return self.refuse(what),
            _ => self.value(expr)?,
        })
    }

    /// Literals on the left take their type from the right.
    fn operands(&mut self, op: Op, left: &'p Expr, right: &'p Expr, hint: Option<IntTy>) -> Outcome<(Value, Value)> {
        let type_of = |value: &Value| if let Value::Int(_, ty) = value { *ty } else { None };
        let hint = hint.filter(|_| !matches!(op, Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge));
        if matches!(op, Op::Shl | Op::Shr) {
            return Ok((self.typed(left, hint)?, self.value(right)?));
        }
        if hint.is_none() && is_literal(left) && !is_literal(right) {
            let right = self.value(right)?;
            return Ok((self.typed(left, type_of(&right))?, right));
        }
        let left = self.typed(left, hint)?;
        let right = self.typed(right, type_of(&left))?;
        Ok((left, right))
    }

    fn assign(&mut self, op: Option<Op>, target: &'p Expr, value: Value) -> Outcome<()> {
        if let Kind::Tuple(targets) = &target.kind {
            return targets.iter().enumerate().try_for_each(|(at, target)| {
                let part = self.part(&value, Step::Field(0, at));
                self.assign(op, target, part)
            });
        }
        let place = self.place(target)?;
        let value = match (op, self.state.load(&place), value) {
            (Some(op), old, value) => self.binary(op, &old, &value)?,
            (None, Value::Int(_, Some(ty)), value) => self.coerce(value, &Ty::Int(ty))?,
            (None, _, value) => value,
        };
        self.state.store(&place, value);
        Ok(())
    }

    pub(super) fn build(&self, adt: usize, variant: usize, fields: Vec<Value>) -> Outcome<Value> {
        let declared = &self.program.adts[adt].variants[variant].fields;
        if adt != TUPLE && declared.len() != fields.len() {
            return self.refuse("a constructor with too few or too many fields");
        }
        let fields =
            fields.into_iter().zip(declared).map(|(value, (_, ty))| self.coerce(value, ty)).collect::<Outcome<_>>()?;
        let args = match &self.calls.frame.owner {
            Some(Ty::Adt(own, args)) if *own == adt => args.clone(),
            _ => Vec::new(),
        };
        Ok(Record { adt, args, tag: number(variant), variants: vec![(variant, fields)] }.into())
    }

    /// A call of the generated code names its field in its last argument.
    pub(super) fn note_field(&mut self, args: &'p [Expr]) {
        if let Some(Expr { kind: Kind::Text(field), at }) = args.last()
            && at.file == CODEC
        {
            self.site.field = field.clone();
            self.findings.named.push(Site { at: *at, generated: Some(*at), field: field.clone() });
        }
    }
}

/// Whether it has no type of its own, and no effect that the other operand could see.
fn is_literal(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Int(_, ty) => ty.is_none(),
        Kind::Not(of) | Kind::Negate(of) => is_literal(of),
        Kind::Binary(Op::Shl | Op::Shr, left, right) => is_literal(left) && matches!(right.kind, Kind::Int(..)),
        Kind::Binary(_, left, right) => is_literal(left) && is_literal(right),
        _ => false,
    }
}
