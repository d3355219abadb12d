//! Rust values whose numbers are terms.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use crate::program::{AdtId, ITER, IntTy, Name, OPTION, Program, RESULT, TUPLE, Ty};
use crate::target::length_bits;
use crate::term::float::Float;
use crate::term::{FALSE, Int, TRUE, Term, apply, identity, index, number, placeholder, power, predicate};

/// A rule for more items than this is not spelled out.
const MAX_SPELLED: usize = 16;

#[derive(Clone, Default)]
pub enum Value {
    /// What no execution looks at: a variable before its first assignment, or an item past the end.
    #[default]
    Unset,
    /// A value of which nothing is known. Any use is an error.
    Lost,
    /// A literal has no type until it meets one.
    Int(Term, Option<IntTy>),
    Bool(Term),
    Float(Float),
    Record(Rc<Record>),
    Opaque(Rc<Opaque>),
    Seq(Rc<Seq>),
    Mut(Place),
    /// The number of a closure or a function.
    Callable(usize),
}

/// A struct, a tuple or an enum.
#[derive(Clone)]
pub struct Record {
    pub adt: AdtId,
    pub args: Vec<Ty>,
    pub tag: Term,
    /// The variants that the tag may name.
    pub variants: Vec<(usize, Vec<Value>)>,
}

/// Any value of one of the schema's types. Its parts are functions of its identity.
pub struct Opaque {
    program: Arc<Program>,
    pub adt: AdtId,
    pub identity: Term,
    parts: OnceCell<Rc<Record>>,
}

/// An array, a slice, a list, or the bytes of a string.
pub struct Seq {
    /// Of a container.
    pub ty: Option<Ty>,
    pub len: Term,
    pub items: Items,
}

#[derive(Clone)]
pub enum Items {
    Listed(Vec<Value>),
    Text(Name),
    Rule(Rc<dyn Fn(Term) -> Value>),
    /// The bytes of a string, and the count of its characters.
    Utf8(Rc<Seq>, Term),
    /// Those of another, but for one.
    Changed(Rc<Seq>, Term, Value),
}

#[derive(Clone, PartialEq)]
pub struct Place {
    pub slot: usize,
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    /// A variant, and a field of it.
    Field(usize, usize),
    Item(Term),
    /// The start and the length.
    Slice(Term, Term),
}

impl Place {
    pub fn then(&self, step: Step) -> Place {
        let mut place = self.clone();
        let step = match (place.steps.pop_if(|last| matches!(last, Step::Slice(..))), step) {
            (Some(Step::Slice(start, _)), Step::Item(at)) => Step::Item(start + at),
            (Some(Step::Slice(start, _)), Step::Slice(at, len)) => Step::Slice(start + at, len),
            _ => step,
        };
        place.steps.push(step);
        place
    }
}

impl Record {
    pub fn fields(&self, variant: usize) -> Option<&[Value]> {
        self.variants.iter().find(|(own, _)| *own == variant).map(|(_, fields)| &fields[..])
    }
}

impl Seq {
    pub fn rule(len: Term, item: impl Fn(Term) -> Value + 'static) -> Seq {
        Seq { ty: None, len, items: Items::Rule(Rc::new(item)) }
    }

    pub fn listed(items: Vec<Value>) -> Seq {
        Seq { ty: None, len: number(items.len()), items: Items::Listed(items) }
    }

    fn characters(&self) -> Option<Term> {
        if let Items::Utf8(_, characters) = self.items { Some(characters) } else { None }
    }

    fn with_characters(self, characters: Option<Term>) -> Seq {
        match characters {
            Some(characters) => Seq { ty: self.ty.clone(), len: self.len, items: Items::Utf8(self.into(), characters) },
            None => self,
        }
    }

    pub fn get(&self, at: Term) -> Value {
        let pick = |len: usize, item: &dyn Fn(usize) -> Value| match at.constant() {
            Some(at) => usize::try_from(at).ok().filter(|&at| at < len).map(item).unwrap_or_default(),
            None => (0..len).rev().fold(Value::Unset, |rest, own| Value::choose(at.equals(own), || item(own), || rest)),
        };
        match &self.items {
            Items::Listed(items) => pick(items.len(), &|at| items[at].clone()),
            Items::Text(text) => pick(text.len(), &|at| Value::octet(number(text.as_bytes()[at]))),
            Items::Rule(item) => item(at),
            Items::Utf8(bytes, _) => bytes.get(at),
            Items::Changed(base, changed, item) => Value::choose(at.equals(*changed), || item.clone(), || base.get(at)),
        }
    }

    /// The items one by one, if they are kept so.
    pub fn list(&self) -> Option<Vec<Value>> {
        let len = self.len.small().filter(|_| matches!(self.items, Items::Listed(_) | Items::Text(_)))?;
        Some((0..len).map(|at| self.get(number(at))).collect())
    }

    pub fn slice(self: &Rc<Seq>, start: Term, len: Term) -> Seq {
        let whole = self.clone();
        match (&self.items, start.small(), len.small()) {
            (Items::Listed(items), Some(start), Some(len)) if start.saturating_add(len) <= items.len() => {
                Seq::listed(items[start..start + len].to_vec())
            }
            _ => Seq::rule(len, move |at| whole.get(start + at)),
        }
    }

    /// With `part` in place of the items from `start`, and then of length `len`.
    pub fn spliced(self: &Rc<Seq>, start: Term, part: Rc<Seq>, len: Term) -> Seq {
        let (old, end, is_listed) = (self.clone(), start + part.len, matches!(part.items, Items::Listed(_)));
        let seq = Seq::rule(len, move |at| {
            Value::choose(start.at_most(at) & at.below(end), || part.get(at - start), || old.get(at))
        });
        match (&self.items, len.small(), start.small(), end.small()) {
            (Items::Listed(_), Some(len), Some(_), Some(_)) if len <= MAX_SPELLED || is_listed => {
                Seq { ty: self.ty.clone(), ..Seq::listed((0..len).map(|at| seq.get(number(at))).collect()) }
            }
            _ => Seq { ty: self.ty.clone(), ..seq },
        }
    }

    pub fn changed(self: &Rc<Seq>, at: Term, item: Value, len: Term) -> Seq {
        let items = match (&self.items, at.small()) {
            (Items::Listed(items), Some(at)) if at <= items.len() => {
                Items::Listed([&items[..at], &[item], items.get(at + 1..).unwrap_or_default()].concat())
            }
            (Items::Changed(base, earlier, _), _) if *earlier == at => Items::Changed(base.clone(), at, item),
            _ => Items::Changed(self.clone(), at, item),
        };
        Seq { ty: self.ty.clone(), len, items }
    }
}

impl From<Seq> for Value {
    fn from(seq: Seq) -> Value {
        Value::Seq(Rc::new(seq))
    }
}

impl From<Record> for Value {
    fn from(record: Record) -> Value {
        Value::Record(Rc::new(record))
    }
}

/// The type with arguments for its parameters.
pub fn instance(ty: &Ty, parameters: &[Name], args: &[Ty]) -> Ty {
    let all = |tys: &[Ty]| tys.iter().map(|ty| instance(ty, parameters, args)).collect();
    match ty {
        Ty::Named(name, own) => match parameters.iter().zip(args).find(|(parameter, _)| *parameter == name) {
            Some((_, arg)) => arg.clone(),
            None => Ty::Named(name.clone(), all(own)),
        },
        Ty::Adt(id, own) => Ty::Adt(*id, all(own)),
        other => other.clone(),
    }
}

impl Value {
    pub fn variant(adt: AdtId, variant: usize, fields: Vec<Value>) -> Value {
        Record { adt, args: Vec::new(), tag: number(variant), variants: vec![(variant, fields)] }.into()
    }

    pub fn tuple(fields: Vec<Value>) -> Value {
        Value::variant(TUPLE, 0, fields)
    }

    pub fn unit() -> Value {
        Value::tuple(Vec::new())
    }

    pub fn size(term: Term) -> Value {
        Value::Int(term, Some(IntTy::usize()))
    }

    pub fn word(term: Term) -> Value {
        Value::Int(term, Some(IntTy::U64))
    }

    pub fn octet(term: Term) -> Value {
        Value::Int(term, Some(IntTy::U8))
    }

    pub fn option(is_some: Term, value: Value) -> Value {
        let variants = vec![(0, Vec::new()), (1, vec![value])];
        Record { adt: OPTION, args: Vec::new(), tag: is_some.ite(1, 0), variants }.into()
    }

    pub fn result(is_ok: Term, value: Value, error: Value) -> Value {
        let variants = vec![(0, vec![value]), (1, vec![error])];
        Record { adt: RESULT, args: Vec::new(), tag: is_ok.ite(0, 1), variants }.into()
    }

    pub fn iter(items: Seq) -> Value {
        Value::variant(ITER, 0, vec![items.into(), Value::size(number(0))])
    }

    pub fn opaque(program: &Arc<Program>, adt: AdtId, identity: Term) -> Value {
        Value::Opaque(Rc::new(Opaque { program: program.clone(), adt, identity, parts: OnceCell::new() }))
    }

    /// Any value of the type, as a function `name` of `args`.
    pub fn arbitrary(program: &Arc<Program>, ty: &Ty, name: &str, args: &[Term]) -> Value {
        let list = |item: &Ty, len: Option<usize>, most: Option<&Ty>| {
            let (whole, program, item) = (identity(name, args), program.clone(), item.clone());
            let most = if let Some(Ty::Number(most)) = most { Int::from(*most) } else { power(length_bits()) };
            let len = len.map_or_else(|| apply(".len()", &[whole], (Int::ZERO, most)), number);
            let seq = Seq::rule(len, move |at| Value::arbitrary(&program, &item, "[]", &[whole, at]));
            let is_text = matches!(ty, Ty::Named(own, _) if own.ends_with("String"));
            let characters = is_text.then(|| apply(".chars().count()", &[whole], len.range()));
            Seq { ty: matches!(ty, Ty::Named(..)).then(|| ty.clone()), ..seq }.with_characters(characters).into()
        };
        let octet = Ty::Int(IntTy::U8);
        match ty {
            Ty::Int(int) => Value::Int(apply(name, args, int.range()), Some(*int)),
            Ty::Bool => Value::Bool(predicate(name, args)),
            Ty::Float(width) => {
                Value::Float(Float(apply(&format!("{name}.to_bits()"), args, IntTy::unsigned(*width).range()), *width))
            }
            Ty::Adt(TUPLE, tys) => Value::tuple(
                tys.iter()
                    .enumerate()
                    .map(|(at, ty)| Value::arbitrary(program, ty, &format!("{name}.{at}"), args))
                    .collect(),
            ),
            Ty::Adt(adt, _) if program.adts[*adt].is_in_schema() => Value::opaque(program, *adt, identity(name, args)),
            Ty::Adt(adt, tys) if program.adts[*adt].name() == "BitString" => {
                bit_string(parts(program, *adt, tys, identity(name, args)))
            }
            Ty::Adt(adt, tys) => parts(program, *adt, tys, identity(name, args)).into(),
            Ty::Slice(item, len) => match len.as_deref() {
                Some(Ty::Number(len)) => list(item, Some(*len), None),
                Some(_) => Value::Lost,
                None => list(item, None, None),
            },
            Ty::Named(own, tys) => match (own.as_str(), &tys[..]) {
                ("Vec" | "heapless::Vec", [item, most @ ..]) => list(item, None, most.first()),
                ("String" | "heapless::String" | "str", most) => list(&octet, None, most.first()),
                _ => Value::Lost,
            },
            Ty::Mut(_) | Ty::Number(_) => Value::Lost,
        }
    }

    pub fn record(&self) -> Option<Rc<Record>> {
        match self {
            Value::Record(record) => Some(record.clone()),
            Value::Opaque(it) => {
                Some(it.parts.get_or_init(|| Rc::new(parts(&it.program, it.adt, &[], it.identity))).clone())
            }
            _ => None,
        }
    }

    pub fn choose(test: Term, yes: impl FnOnce() -> Value, no: impl FnOnce() -> Value) -> Value {
        match test {
            TRUE => yes(),
            FALSE => no(),
            _ => yes().merged(&no(), test),
        }
    }

    /// This where the test holds, and else the other.
    pub fn merged(&self, other: &Value, test: Term) -> Value {
        match (self, other) {
            (only, Value::Unset) | (Value::Unset, only) => only.clone(),
            _ if self.is_identical(other) => self.clone(),
            (Value::Int(yes, ty), Value::Int(no, own)) => Value::Int(test.ite(*yes, *no), ty.or(*own)),
            (Value::Bool(yes), Value::Bool(no)) => Value::Bool(test.ite(*yes, *no)),
            (Value::Float(yes), Value::Float(no)) if yes.1 == no.1 => Value::Float(Float(test.ite(yes.0, no.0), yes.1)),
            (Value::Opaque(yes), Value::Opaque(no)) => {
                Value::opaque(&yes.program, yes.adt, test.ite(yes.identity, no.identity))
            }
            // A loop that fills the last item in place has to see that it has changed no other.
            (Value::Seq(yes), Value::Seq(no))
                if let (Items::Changed(base, at, item), Items::Changed(own, place, other)) =
                    (&yes.items, &no.items)
                    && Rc::ptr_eq(base, own)
                    && (at, yes.len) == (place, no.len) =>
            {
                let items = Items::Changed(base.clone(), *at, item.merged(other, test));
                Seq { ty: yes.ty.clone(), len: yes.len, items }.into()
            }
            (Value::Seq(yes), Value::Seq(no)) => {
                let (ty, len, yes, no) = (yes.ty.clone(), test.ite(yes.len, no.len), yes.clone(), no.clone());
                let characters = yes.characters().zip(no.characters()).map(|(yes, no)| test.ite(yes, no));
                let seq = Seq::rule(len, move |at| yes.get(at).merged(&no.get(at), test));
                Seq { ty, ..seq }.with_characters(characters).into()
            }
            _ => {
                let Some((yes, no)) = self.record().zip(other.record()).filter(|(yes, no)| yes.adt == no.adt) else {
                    return Value::Lost;
                };
                let mut record = Record { tag: test.ite(yes.tag, no.tag), ..(*no).clone() };
                for (variant, fields) in &yes.variants {
                    match record.variants.iter_mut().find(|(own, _)| own == variant) {
                        Some((_, others)) if others.len() != fields.len() => return Value::Lost,
                        Some((_, others)) => {
                            *others = fields.iter().zip(&*others).map(|(yes, no)| yes.merged(no, test)).collect()
                        }
                        None => record.variants.push((*variant, fields.clone())),
                    }
                }
                record.into()
            }
        }
    }

    /// Whether they are plainly one value.
    pub fn is_identical(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Unset, Value::Unset) | (Value::Lost, Value::Lost) => true,
            (Value::Int(left, ty), Value::Int(right, own)) => left == right && ty == own,
            (Value::Bool(left), Value::Bool(right)) => left == right,
            (Value::Float(left), Value::Float(right)) => left == right,
            (Value::Record(left), Value::Record(right)) => Rc::ptr_eq(left, right),
            (Value::Opaque(left), Value::Opaque(right)) => left.identity == right.identity,
            (Value::Seq(left), Value::Seq(right)) => match (&left.items, &right.items) {
                (Items::Text(left), Items::Text(right)) => left == right,
                _ => Rc::ptr_eq(left, right),
            },
            (Value::Mut(left), Value::Mut(right)) => left == right,
            (Value::Callable(left), Value::Callable(right)) => left == right,
            _ => false,
        }
    }

    /// If this holds for every index from `depth` on, they are equal. It is only ever a thing to prove.
    pub fn is_same(&self, other: &Value, depth: usize) -> Term {
        Term::all(self.differences(other, depth, &|_, _, _| Name::default()).into_iter().map(|(_, same)| same))
    }

    /// The parts of [`Value::is_same`], each with its path. `name` names a field of a variant of a type.
    pub fn differences(
        &self,
        other: &Value,
        depth: usize,
        name: &dyn Fn(AdtId, usize, usize) -> Name,
    ) -> Vec<(String, Term)> {
        let own = |same: Term| vec![(String::new(), same)];
        let inside = |step: &str, test: Term, left: &Value, right: &Value, depth: usize| {
            let parts = if test == FALSE { Vec::new() } else { left.differences(right, depth, name) };
            parts.into_iter().map(|(path, same)| (format!("{step}{path}"), test.implies(same))).collect::<Vec<_>>()
        };
        match (self, other) {
            (Value::Lost | Value::Unset, _) => own(FALSE),
            _ if self.is_identical(other) => own(TRUE),
            (Value::Int(left, _), Value::Int(right, _)) => own(left.equals(*right)),
            (Value::Bool(left), Value::Bool(right)) => own(left.iff(*right)),
            (Value::Float(left), Value::Float(right)) => own(left.is_same(*right)),
            (Value::Opaque(left), Value::Opaque(right)) => own(left.identity.equals(right.identity)),
            (Value::Seq(left), Value::Seq(right)) => {
                let at = index(depth);
                [
                    own(left.len.equals(right.len)),
                    inside("[]", at.below(left.len), &left.get(at), &right.get(at), depth + 1),
                ]
                .concat()
            }
            _ => {
                let Some((left, right)) = self.record().zip(other.record()) else { return own(FALSE) };
                let mut parts = own(left.tag.equals(right.tag));
                for (variant, fields) in &left.variants {
                    let others = right.fields(*variant).unwrap_or_default();
                    for (at, (one, other)) in fields.iter().zip(others).enumerate() {
                        parts.extend(inside(
                            &name(left.adt, *variant, at),
                            right.tag.equals(*variant),
                            one,
                            other,
                            depth,
                        ));
                    }
                }
                parts
            }
        }
    }

    /// With other terms for indices.
    pub fn with(&self, changes: &[(Term, Term)]) -> Value {
        match self {
            Value::Int(term, ty) => Value::Int(term.with(changes), *ty),
            Value::Bool(term) => Value::Bool(term.with(changes)),
            Value::Float(float) => Value::Float(Float(float.0.with(changes), float.1)),
            Value::Opaque(it) => Value::opaque(&it.program, it.adt, it.identity.with(changes)),
            Value::Record(record) => {
                let variant = |(variant, fields): &(usize, Vec<Value>)| {
                    (*variant, fields.iter().map(|field| field.with(changes)).collect())
                };
                let variants = record.variants.iter().map(variant).collect();
                Record { adt: record.adt, args: record.args.clone(), tag: record.tag.with(changes), variants }.into()
            }
            Value::Seq(seq) if !matches!(seq.items, Items::Text(_)) => {
                let (old, changes, len, own) = (seq.clone(), changes.to_vec(), seq.len.with(changes), placeholder());
                let characters = seq.characters().map(|characters| characters.with(&changes));
                let item = move |at| old.get(own).with(&[&changes[..], &[(own, at)]].concat());
                Seq { ty: seq.ty.clone(), ..Seq::rule(len, item) }.with_characters(characters).into()
            }
            Value::Mut(place) if !place.steps.iter().all(|step| matches!(step, Step::Field(..))) => Value::Lost,
            other => other.clone(),
        }
    }
}

/// What a field adds to a path.
pub fn step_name(program: &Program, adt: AdtId, variant: usize, field: usize) -> Name {
    let (definition, variant) = (&program.adts[adt], &program.adts[adt].variants[variant]);
    match variant.fields.get(field) {
        _ if adt == OPTION => "?".into(),
        Some(_) if definition.is_enum && variant.fields.len() == 1 => format!(".{}", variant.name).into(),
        Some((name, _)) if definition.is_enum => format!(".{}.{name}", variant.name).into(),
        Some((name, _)) => format!(".{name}").into(),
        None => format!(".{field}").into(),
    }
}

fn parts(program: &Arc<Program>, adt: AdtId, args: &[Ty], whole: Term) -> Record {
    let definition = &program.adts[adt];
    let variants = definition.variants.iter().enumerate().map(|(number, variant)| {
        let field = |(at, (_, ty)): (usize, &(Name, Ty))| {
            Value::arbitrary(
                program,
                &instance(ty, &definition.parameters, args),
                &step_name(program, adt, number, at),
                &[whole],
            )
        };
        (number, variant.fields.iter().enumerate().map(field).collect())
    });
    let name = if adt == OPTION { ".is_some()".to_owned() } else { format!(" is {}", definition.path) };
    let tag = apply(&name, &[whole], (Int::ZERO, definition.variants.len().saturating_sub(1).into()));
    Record { adt, args: args.to_vec(), tag, variants: variants.collect() }
}

/// A `BitString` has just enough octets, and zeros after its last bit.
fn bit_string(mut record: Record) -> Value {
    let [Value::Seq(octets), Value::Int(bits, _)] = &record.variants[0].1[..] else { return Value::Lost };
    let (Some(Ty::Named(_, args)), crate::term::Node::Apply(name, whole, _)) = (&octets.ty, &bits.info().node) else {
        return Value::Lost;
    };
    let most = if let Some(Ty::Number(most)) = args.last() { Int::from(*most) * 8 } else { power(length_bits()) };
    let (bits, raw, eight) = (apply(name, whole, (Int::ZERO, most)), octets.clone(), Int::from(8));
    let (name, whole) = (name.clone(), whole.clone());
    let seq = Seq::rule((bits + 7).over(&eight), move |at| {
        let Value::Int(octet, _) = raw.get(at) else { return Value::Lost };
        let (used, begun) = (bits.modulo(&eight), apply(&format!("{name} (last octet)"), &whole, IntTy::U8.range()));
        let last = (0..8).fold(number(0), |rest, kept| {
            used.equals(kept).ite(begun.over(&power(8 - kept)).times(&power(8 - kept)), rest)
        });
        Value::octet(at.below(bits.over(&eight)).ite(octet, last))
    });
    record.variants[0].1 = vec![Seq { ty: octets.ty.clone(), ..seq }.into(), Value::size(bits)];
    record.into()
}
