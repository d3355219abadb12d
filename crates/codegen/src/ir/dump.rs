//! The IR as text, for whoever works on the generator.

use asnlens_hir::Value as SchemaValue;
use asnlens_hir::limits::with_stack;

use super::{
    Arithmetic, Binder, Call, Case, Comparison, Constant, Expr, FieldPath, Leaf, Local, LocalType, Operation, Place,
    Program, Scalar, Statement, Value,
};
use crate::model::{DefId, Model, Repr, Ty};

struct Dump<'a> {
    model: &'a Model,
}

impl Program {
    pub fn dump(&self, model: &Model) -> String {
        let dump = Dump { model };
        let mut text = String::new();
        for function in &self.functions {
            let label = function.label.as_deref().unwrap_or("part");
            let parameters = joined(function.parameters.iter().map(|parameter| dump.declared(parameter)));
            let head = format!("f{} = {:?} {label}({parameters})", function.id.0, function.purpose);
            text += &format!("{head} inline: {:?} {}\n\n", function.inlining, dump.block(&function.body));
        }
        for codec in &self.codecs {
            let header = codec.header.as_ref().map(|header| ("decode the header of", header));
            let bodies = [("encode", &codec.encode), ("decode", &codec.decode), ("count", &codec.count)];
            for (job, body) in bodies.into_iter().chain(header) {
                text += &format!("{job} {} {}\n\n", model.defs[codec.def].label, dump.block(body));
            }
        }
        for (def, reason) in &self.unsupported_types {
            text += &format!("unsupported {}: {reason}\n", model.defs[*def].label);
        }
        text
    }
}

fn joined(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

fn name(local: &Local) -> String {
    if local.is_subject() { local.stem.to_string() } else { format!("{}#{}", local.stem, local.number) }
}

fn at(field: &FieldPath) -> String {
    if field.is_passed { " at the caller's field".to_owned() } else { format!(" at {}", field.path) }
}

fn widths(leaves: &[Leaf]) -> String {
    format!("[{}]", joined(leaves.iter().map(|leaf| leaf.bits.to_string())))
}

fn symbol(operation: &Operation) -> Option<&'static str> {
    Some(match operation {
        Operation::All => "and",
        Operation::Any => "or",
        Operation::Compare(Comparison::Less) => "<",
        Operation::Compare(Comparison::AtMost) => "<=",
        Operation::Compare(Comparison::Greater) => ">",
        Operation::Compare(Comparison::AtLeast) => ">=",
        Operation::Compare(Comparison::Equal) => "==",
        Operation::Compare(Comparison::Unequal) => "!=",
        Operation::Exact(Arithmetic::Add) => "+",
        Operation::Exact(Arithmetic::Subtract) => "-",
        Operation::Exact(Arithmetic::Multiply) => "*",
        Operation::Exact(Arithmetic::Divide) => "/",
        _ => return None,
    })
}

impl Dump<'_> {
    fn member(&self, def: DefId, index: usize) -> &str {
        &self.model.members(def)[index].label
    }

    fn ty(&self, ty: &Ty) -> String {
        match (ty.def(), &ty.repr) {
            (Some(def), _) => self.model.defs[def].label.clone(),
            (None, Repr::Integer(integer)) => integer.to_string(),
            (None, Repr::List(element, _)) => format!("list of {}", self.ty(element)),
            (None, Repr::Containing(content)) => self.ty(content),
            (None, repr) => format!("{repr:?}").replace(&format!("({})", usize::MAX), ""),
        }
    }

    fn local_type(&self, ty: &LocalType) -> String {
        match ty {
            LocalType::Integer(integer, known) if *known == integer.values() => integer.to_string(),
            LocalType::Integer(integer, known) => format!("{integer} in {known}"),
            LocalType::Owned(ty) => self.ty(ty),
            LocalType::Optional(ty) => format!("optional {}", self.ty(ty)),
            LocalType::Borrowed(ty) => format!("&{}", self.ty(ty)),
            LocalType::Lent(ty) => format!("&mut {}", self.ty(ty)),
            other => format!("{other:?}"),
        }
    }

    fn declared(&self, local: &Local) -> String {
        format!("{}: {}", name(local), self.local_type(&local.ty))
    }

    fn block(&self, block: &[Statement]) -> String {
        let lines = block.iter().map(|one| format!("\n{}", with_stack(|| self.statement(one))).replace('\n', "\n  "));
        if block.is_empty() { "{}".to_owned() } else { format!("{{{}\n}}", lines.collect::<String>()) }
    }

    fn otherwise(&self, block: &[Statement]) -> String {
        if block.is_empty() { String::new() } else { format!(" else {}", self.block(block)) }
    }

    fn statement(&self, statement: &Statement) -> String {
        let numbered =
            |index: &Option<Local>| index.as_ref().map(|it| format!(" numbered {}", name(it))).unwrap_or_default();
        match statement {
            Statement::Let(local, value) => format!("let {} = {}", self.declared(local), self.value(value)),
            Statement::LetEach(all, value) => {
                format!("let ({}) = {}", joined(all.iter().map(|local| self.declared(local))), self.value(value))
            }
            Statement::Declare(local) => format!("let {}", self.declared(local)),
            Statement::Assign(local, value) => format!("{} = {}", name(local), self.value(value)),
            Statement::Store(place, value) => format!("{} = {}", self.place(place), self.value(value)),
            Statement::Open { place, local, .. } => format!("open {} as {}", self.place(place), self.declared(local)),
            Statement::Increment(local) => format!("{} += 1", name(local)),
            Statement::Run(value) => self.value(value),
            Statement::Yield(value) => format!("yield {}", self.value(value)),
            Statement::Require { test, kind, field, .. } => {
                format!("require {} else {kind:?}{}", self.expr(test), at(field))
            }
            Statement::Fail { kind, field, .. } => format!("fail {kind:?}{}", at(field)),
            Statement::If { branches, otherwise } => {
                let each = branches.iter().map(|(test, then)| format!("if {} {}", self.expr(test), self.block(then)));
                each.collect::<Vec<_>>().join(" else ") + &self.otherwise(otherwise)
            }
            Statement::IfPresent { optional, local, then, otherwise } => {
                format!(
                    "if {} is {} {}{}",
                    self.expr(optional),
                    name(local),
                    self.block(then),
                    self.otherwise(otherwise)
                )
            }
            Statement::Switch { subject, arms } => {
                let each = arms.iter().map(|(case, arm)| format!("\ncase {} {}", self.case(case), self.block(arm)));
                format!("switch {}{}", self.expr(subject), each.collect::<String>())
            }
            Statement::ForEach { index, item, items, body } => {
                format!("for {} in {}{} {}", name(item), self.expr(items), numbered(index), self.block(body))
            }
            Statement::Repeat { index, count, body } => {
                format!("repeat {}{} {}", self.expr(count), numbered(index), self.block(body))
            }
            Statement::While { before, test, body } => {
                format!("loop {} while {} {}", self.block(before), self.expr(test), self.block(body))
            }
            Statement::WhilePresent { optional, local, body } => {
                format!("while {} is {} {}", self.expr(optional), name(local), self.block(body))
            }
            Statement::Terminated { item, items, end, body, .. } => {
                format!("for {} in {} ended by {end} {}", name(item), self.expr(items), self.block(body))
            }
            Statement::Field { path, leaves, body } => {
                format!("field {path}{} {}", leaves.as_deref().map(widths).unwrap_or_default(), self.block(body))
            }
            Statement::Merged { leaves, body, .. } => format!("merged {} {}", widths(leaves), self.block(body)),
        }
    }

    fn value(&self, value: &Value) -> String {
        match value {
            Value::Pure(expr) => self.expr(expr),
            Value::Primitive(call) => self.call(call),
            Value::Call { function, arguments, field, .. } => {
                format!("f{}({}){}", function.0, self.each(arguments), field.as_ref().map(at).unwrap_or_default())
            }
            Value::Required { optional, kind, field, .. } => {
                format!("{} else {kind:?}{}", self.expr(optional), at(field))
            }
            Value::Block(body) => self.block(body),
            Value::Measured(body) => format!("measure {}", self.block(body)),
            Value::Gathered { unit, body, .. } => format!("gather units of {unit} {}", self.block(body)),
            Value::Empty(_) => "empty".to_owned(),
            Value::Struct { def, members } => {
                let each =
                    members.iter().map(|(index, it)| format!("{}: {}", self.member(*def, *index), self.expr(it)));
                format!("{} {{ {} }}", self.model.defs[*def].label, joined(each))
            }
            Value::Alternative { def, index, payload } => {
                format!("{}({})", self.member(*def, *index), joined(payload.iter().map(|inner| self.value(inner))))
            }
            Value::Wrapped(ty, inner) => format!("{}({})", self.ty(ty), self.value(inner)),
            Value::Present(inner) => format!("Present({})", self.value(inner)),
            Value::Fallback { first, second, .. } => format!("{} or else {}", self.value(first), self.value(second)),
            Value::FirstPresent { item, items, value } => {
                format!("first for {} in {}: {}", name(item), self.expr(items), self.value(value))
            }
            Value::Checksum { checksum: super::Checksum::Crc(crc), span, .. } => {
                format!("{crc} of {}", self.call(span))
            }
            Value::Checksum { checksum, span, .. } => format!("{checksum:?} of {}", self.call(span)),
            Value::Hook { function, subject, start, saved, .. } => {
                format!("{function}({}, {}, [{}])", self.expr(subject), self.expr(start), self.each(saved))
            }
        }
    }

    fn call(&self, call: &Call) -> String {
        let stream = call.stream.map(|stream| format!("{stream:?}.").to_lowercase()).unwrap_or_default();
        let field = call.field.as_ref().map(at).unwrap_or_default();
        format!("{stream}{}({}){field}", call.primitive.name(), self.each(&call.arguments))
    }

    fn each(&self, all: &[Expr]) -> String {
        joined(all.iter().map(|one| self.expr(one)))
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Constant(constant) => self.constant(constant),
            Expr::Read(place) => self.place(place),
            Expr::Borrow(place) => format!("&{}", self.place(place)),
            Expr::Lend(place) => format!("&mut {}", self.place(place)),
            Expr::Blank(ty) => format!("blank {}", self.ty(ty)),
            Expr::Apply(operation, all) if let Some(symbol) = symbol(operation).filter(|_| all.len() > 1) => {
                format!("({})", all.iter().map(|one| self.expr(one)).collect::<Vec<_>>().join(&format!(" {symbol} ")))
            }
            Expr::Apply(Operation::Widen(Scalar::Integer(to)) | Operation::Convert(Scalar::Integer(to)), all) => {
                format!("{to}({})", self.each(all))
            }
            Expr::Apply(operation, all) => format!("{operation:?}({})", self.each(all)),
            Expr::Query(call) => self.call(call),
            Expr::InSet { value, set, .. } => format!("({} in {set})", self.expr(value)),
            Expr::Bind { binder, over, local, body } => {
                let binder = match binder {
                    Binder::Chosen { def, index, otherwise } => {
                        format!("{} else {otherwise}", self.member(*def, *index))
                    }
                    other => format!("{other:?}"),
                };
                format!("({binder}: {} of {}: {})", name(local), self.expr(over), self.expr(body))
            }
            Expr::Lookup { subject, arms } => {
                let each = arms.iter().map(|(case, arm)| format!("{}: {}", self.case(case), self.expr(arm)));
                format!("lookup {} {{ {} }}", self.expr(subject), joined(each))
            }
        }
    }

    fn place(&self, place: &Place) -> String {
        match place {
            Place::Local(local) => name(local),
            Place::Member(outer, def, index) => format!("{}.{}", self.place(outer), self.member(*def, *index)),
            Place::Newtype(outer) | Place::Boxed(outer) => format!("{}.inside", self.place(outer)),
            Place::TimePart(outer, index) => format!("{}[{index}]", self.place(outer)),
            Place::Nowhere => "NULL".to_owned(),
        }
    }

    fn constant(&self, constant: &Constant) -> String {
        match constant {
            Constant::Boolean(truth) => truth.to_string(),
            Constant::Integer(number) | Constant::Typed(number, _) => number.to_string(),
            Constant::Word(word) => format!("{word:#X}"),
            Constant::Octets(octets) => SchemaValue::Octets(octets.clone()).to_string(),
            Constant::Pattern(bits) => bits.to_string(),
            Constant::Item(def, index) => self.model.items(*def)[*index].0.name.to_string(),
            other => format!("{other:?}"),
        }
    }

    fn case(&self, case: &Case) -> String {
        match case {
            Case::OneOf(all) | Case::Each(all) => joined(all.iter().map(|one| self.constant(one))),
            Case::Between(low, high) => format!("{low}..{high}"),
            Case::From(low) => format!("{low}..MAX"),
            Case::Alternative { def, index, payload } => {
                format!("{}({})", self.member(*def, *index), joined(payload.iter().map(name)))
            }
            Case::Other => "other".to_owned(),
        }
    }
}
