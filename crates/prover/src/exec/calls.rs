//! Finding the function that a call means, and running it.

use asnlens_runtime::interface::Primitive;

use super::codecs::constructs;
use super::expression::int_type;
use super::{Exec, Outcome, Paths, Stop, exactness};
use crate::program::{At, DIGEST, Expr, FunctionId, ITER, Kind, Name, OPTION, Pat, RANGE, RESULT, SPAN, Ty, WRITER};
use crate::read::CODEC;
use crate::report::Assumption;
use crate::term::{FALSE, TRUE, Term, number};
use crate::value::{Place, Seq, Value, instance};

const MAX_CALLS: usize = 100;

/// Paths that end alike are joined. A success stays apart from a failure, which the caller would only part again.
fn ending(value: &Value) -> (Option<usize>, Option<Term>) {
    let Some(record) = value.record().filter(|record| matches!(record.adt, OPTION | RESULT)) else {
        return (None, None);
    };
    let verdict = record.tag.small().and_then(|tag| match record.fields(tag)? {
        [Value::Bool(verdict @ (TRUE | FALSE))] => Some(*verdict),
        _ => None,
    });
    (record.tag.small(), verdict)
}

#[derive(Default)]
pub(super) struct Frame {
    /// Each variable, with its slot.
    pub(super) scope: Vec<(Name, usize)>,
    pub(super) function: Option<FunctionId>,
    /// What `Self` is.
    pub(super) owner: Option<Ty>,
    pub(super) returns: Paths,
    pub(super) breaks: Paths,
    pub(super) continues: Paths,
}

/// A closure or a path, with the frame that it was made in.
pub(super) struct Callable<'p> {
    pub(super) expr: &'p Expr,
    pub(super) frame: Frame,
}

/// The functions that are running.
#[derive(Default)]
pub(super) struct Calls<'p> {
    pub(super) frame: Frame,
    pub(super) stack: Vec<FunctionId>,
    pub(super) callables: Vec<Callable<'p>>,
}

impl<'p> Exec<'p, '_> {
    fn type_of(&self, value: &Value) -> Option<Ty> {
        match value {
            Value::Record(record) if record.adt == WRITER => Some(Ty::Adt(self.program.adt("BitWriter")?, Vec::new())),
            Value::Record(record) => Some(Ty::Adt(record.adt, record.args.clone())),
            Value::Opaque(opaque) => Some(Ty::Adt(opaque.adt, Vec::new())),
            Value::Seq(seq) => seq.ty.clone(),
            Value::Bool(_) => Some(Ty::Bool),
            _ => None,
        }
    }

    /// A trait that bounds the caller's type parameters comes first, then the type's own methods, then other traits.
    fn find(&self, ty: &Ty, name: &str) -> Outcome<Option<FunctionId>> {
        let functions = &self.program.functions;
        let (all, caller) =
            (self.program.methods_of(&self.program.key(ty), name), self.calls.frame.function.map(|id| &functions[id]));
        let rank = |id: &FunctionId| match (&functions[*id].of_trait, caller) {
            (Some(own), Some(caller)) if caller.bounds.contains(own) => 0,
            (None, _) => 1,
            (own, Some(caller)) if *own == caller.of_trait => 2,
            _ => 3,
        };
        let best = all.iter().map(rank).min();
        match all.iter().filter(|id| Some(rank(id)) == best).collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [only] => Ok(Some(*only)),
            _ => self.refuse(format!("`{name}`, which has several definitions,")),
        }
    }

    fn concrete(&self, ty: &Ty) -> Ty {
        match (ty, &self.calls.frame.owner) {
            (Ty::Named(name, _), Some(owner)) if name == "Self" => owner.clone(),
            _ => ty.clone(),
        }
    }

    pub(super) fn const_argument(&self, name: &str) -> Option<usize> {
        let declared = self.program.functions[self.calls.frame.function?].owner.as_ref()?;
        let (Ty::Adt(_, parameters) | Ty::Named(_, parameters), Ty::Adt(_, args) | Ty::Named(_, args)) =
            (declared, self.calls.frame.owner.as_ref()?)
        else {
            return None;
        };
        parameters.iter().zip(args).find_map(|pair| match pair {
            (Ty::Named(own, _), Ty::Number(value)) if own == name => Some(*value),
            _ => None,
        })
    }

    /// The function that a path names, and what `Self` is in it.
    fn resolve(&self, callee: &Expr) -> Outcome<Option<(FunctionId, Option<Ty>)>> {
        Ok(match &callee.kind {
            Kind::Function(id) => Some((*id, None)),
            Kind::Associated(ty, name) => self.find(&self.concrete(ty), name)?.map(|id| (id, Some(self.concrete(ty)))),
            _ => None,
        })
    }

    pub(super) fn constant(&mut self, path: &Expr) -> Outcome<Option<Value>> {
        match (self.resolve(path)?, &path.kind) {
            (Some((id, owner)), _) if self.program.functions[id].is_constant => {
                let paths = self.call(id, owner, Vec::new())?;
                self.join(paths).map(Some)
            }
            (None, Kind::Associated(ty, name)) => Ok(super::numbers::constant(ty, name)),
            _ => Ok(None),
        }
    }

    fn arguments(&mut self, args: &'p [Expr], params: &[(Pat, Ty)], at: At) -> Outcome<Vec<Value>> {
        let hint = |number: usize| params.get(number).and_then(|(_, ty)| int_type(ty));
        self.note_field(args);
        let values = args.iter().enumerate().map(|(number, arg)| self.typed(arg, hint(number))).collect();
        self.note_field(args);
        self.reach(at);
        values
    }

    pub(super) fn call_expr(&mut self, callee: &'p Expr, args: &'p [Expr], at: At) -> Outcome<Paths> {
        let callee = match &callee.kind {
            Kind::Name(name, Some(item)) if self.variable(name).is_none() => item,
            _ => callee,
        };
        // What is only wrapped keeps its paths apart.
        if let (Kind::Variant(adt @ (OPTION | RESULT), variant), [only]) = (&callee.kind, args) {
            let paths = self.paths(only)?;
            return Ok(paths
                .into_iter()
                .map(|(state, value)| (state, Value::variant(*adt, *variant, vec![value])))
                .collect());
        }
        let params = self.resolve(callee)?.map_or(&[][..], |(id, _)| &self.program.functions[id].params);
        if matches!(callee.kind, Kind::Function(_) | Kind::Associated(..) | Kind::Variant(..) | Kind::Intrinsic(_)) {
            let args = self.arguments(args, params, at)?;
            return self.call_path(callee, args);
        }
        let (callee, args) = (self.value(callee)?, self.arguments(args, params, at)?);
        self.apply(&callee, args)
    }

    fn call_path(&mut self, callee: &'p Expr, args: Vec<Value>) -> Outcome<Paths> {
        let value = match (self.resolve(callee)?, &callee.kind, &args[..]) {
            (Some((id, owner)), ..) => return self.call(id, owner, args),
            (_, Kind::Variant(adt, variant), _) => self.build(*adt, *variant, args)?,
            (_, Kind::Associated(ty, name), [])
                if name == "default" || name == "new" && matches!(ty, Ty::Named(..)) =>
            {
                self.default_of(ty)?
            }
            (_, Kind::Associated(ty @ Ty::Named(own, _), name), [octets])
                if name == "from_utf8" && own.ends_with("String") =>
            {
                self.text_from(ty, octets)?
            }
            (_, Kind::Associated(Ty::Int(ty), name), [own, other]) if name.starts_with("wrapping_") => {
                let result = self.int_method(self.int(own)?, Some(*ty), name, std::slice::from_ref(other))?;
                result.map_or_else(|| self.refuse_call("function", name), Ok)?
            }
            (_, Kind::Associated(ty, name), [only]) => self.convert(ty, name, only)?,
            (_, Kind::Intrinsic(name), [Value::Mut(place), new]) if name == "replace" => {
                let old = self.state.load(place);
                self.state.store(place, new.clone());
                old
            }
            (_, Kind::Intrinsic(name), _) => self.law_function(name, &args)?,
            (_, Kind::Associated(_, name), _) => {
                return self.refuse_call("function", name);
            }
            _ => return self.refuse("a call of this kind"),
        };
        self.one(value)
    }

    fn default_of(&self, ty: &Ty) -> Outcome<Value> {
        match ty {
            Ty::Int(int) => Ok(Value::Int(number(0), Some(*int))),
            Ty::Named(name, _) if matches!(name.trim_start_matches("heapless::"), "Vec" | "String") => {
                Ok(Seq { ty: Some(ty.clone()), ..Seq::listed(Vec::new()) }.into())
            }
            Ty::Adt(id, args)
                if let adt = &self.program.adts[*id]
                    && !adt.is_enum
                    && adt.derives.contains(&"Default".into()) =>
            {
                let fields =
                    adt.variants[0].fields.iter().map(|(_, ty)| self.default_of(&instance(ty, &adt.parameters, args)));
                Ok(Value::variant(*id, 0, fields.collect::<Outcome<_>>()?))
            }
            _ => self.refuse("`default` of this type"),
        }
    }

    /// Calls a closure, or a function that is a value.
    pub(super) fn apply(&mut self, callee: &Value, args: Vec<Value>) -> Outcome<Paths> {
        let Value::Callable(number) = self.state.referent(callee.clone()) else {
            return self.refuse("a call of this value");
        };
        let Callable { expr, frame: Frame { scope, function, owner, .. } } = &self.calls.callables[number];
        let (expr, frame) =
            (*expr, Frame { scope: scope.clone(), function: *function, owner: owner.clone(), ..Frame::default() });
        self.framed(frame, |this| match &expr.kind {
            Kind::Closure(pats, body) => {
                pats.iter().zip(&args).try_for_each(|(pat, arg)| this.bind(pat, arg))?;
                this.paths(body)
            }
            _ => this.call_path(expr, args),
        })
    }

    fn framed(&mut self, frame: Frame, body: impl FnOnce(&mut Self) -> Outcome<Paths>) -> Outcome<Paths> {
        let (outer, site) = (std::mem::replace(&mut self.calls.frame, frame), self.site.clone());
        let paths = self.scoped(|this| {
            Ok([Stop::caught(body(this))?, std::mem::take(&mut this.calls.frame.returns)]
                .into_iter()
                .flatten()
                .collect())
        });
        self.calls.frame = outer;
        (self.site.at, self.site.generated) = (site.at, site.generated);
        let (mut rest, mut joined) = (paths?, Vec::new());
        while let Some(first) = rest.first().map(|(_, value)| ending(value)) {
            let alike;
            (alike, rest) = rest.into_iter().partition(|(_, value)| ending(value) == first);
            let value = self.join(alike)?;
            joined.extend(self.one(value)?);
        }
        Ok(joined)
    }

    pub fn call(&mut self, id: FunctionId, owner: Option<Ty>, args: Vec<Value>) -> Outcome<Paths> {
        let function = &self.program.functions[id];
        if args.len() != function.params.len() {
            return self.refuse(format!("a call of `{}` with {} arguments", function.name, args.len()));
        }
        let args = args
            .into_iter()
            .zip(&function.params)
            .map(|(arg, (_, ty))| self.coerce(arg, ty))
            .collect::<Outcome<Vec<_>>>()?;
        if function.module.starts_with("runtime") && self.mode != super::Mode::Concrete {
            let key = function.owner.as_ref().map(|owner| self.program.key(owner)).unwrap_or_default();
            if let Some(construct) = constructs::behind(key.rsplit("::").next().unwrap_or_default(), &function.name) {
                return self.refuse(construct);
            }
            if function.module == "runtime::time" {
                return self.refuse("a date or a time");
            }
        }
        if let Some(paths) = self.by_contract(id, &args)? {
            return Ok(paths);
        }
        if self.calls.stack.len() > MAX_CALLS
            || self.calls.stack.contains(&id) && function.body.at.file == CODEC && self.mode != super::Mode::Concrete
        {
            return self.refuse(format!("recursion in `{}`", function.name));
        }
        self.calls.stack.push(id);
        self.findings.entered.insert(id);
        let paths = self.framed(Frame { function: Some(id), owner, ..Frame::default() }, |this| {
            function.params.iter().zip(&args).try_for_each(|((pat, _), arg)| this.bind(pat, arg))?;
            match int_type(&function.result).filter(|_| function.is_constant) {
                Some(ty) => this.typed(&function.body, Some(ty)).and_then(|value| this.one(value)),
                None => this.paths(&function.body),
            }
        });
        self.calls.stack.pop();
        self.each(paths?, |this, value| this.coerce(value, &function.result).and_then(|value| this.one(value)))
    }

    /// Calls `Type::name`.
    pub fn call_named(&mut self, ty: &Ty, name: &str, args: Vec<Value>) -> Outcome<Paths> {
        match self.find(ty, name)? {
            Some(id) => Stop::caught(self.call(id, Some(ty.clone()), args)),
            None => self.refuse(format!("a `{}` without `{name}`", self.program.key(ty))),
        }
    }

    pub(super) fn method_expr(
        &mut self,
        receiver: &'p Expr,
        name: &Name,
        argument: Option<&Ty>,
        args: &'p [Expr],
        at: At,
    ) -> Outcome<Paths> {
        if let (Kind::Method(text, chars, None, none), "count", []) = (&receiver.kind, name.as_str(), args)
            && chars == "chars"
            && none.is_empty()
        {
            let count = self.value(text).and_then(|text| self.characters(&text))?;
            return self.one(count);
        }
        let paths = if self.is_place(receiver) {
            self.place(receiver).and_then(|place| self.one(Value::Mut(place)))?
        } else {
            self.paths(receiver)?
        };
        self.each(paths, |this, value| {
            let place = if let Value::Mut(place) = &value { Some(this.followed(place.clone())) } else { None };
            let mut own = this.state.referent(value);
            if name != "contains" && own.record().is_some_and(|record| record.adt == RANGE) && name != "clone" {
                own = Value::iter(this.items(&own)?);
            }
            let ty = this.type_of(&own);
            let Some(id) = ty.as_ref().map(|ty| this.find(ty, name)).transpose()?.flatten() else {
                let hint = if let Value::Int(_, ty) = own {
                    ty.filter(|_| !name.contains("sh") && !name.contains("pow") && !name.ends_with("_signed"))
                } else {
                    None
                };
                let args = args.iter().map(|arg| this.typed(arg, hint)).collect::<Outcome<Vec<_>>>()?;
                this.reach(at);
                let own = place
                    .as_ref()
                    .filter(|_| !matches!(&own, Value::Record(record) if record.adt == ITER))
                    .map_or(own, |place| this.state.load(place));
                return this.library(own, place, name, argument, &args).and_then(|value| this.one(value));
            };
            let params = &this.program.functions[id].params;
            let mut values = this.arguments(args, params.get(1..).unwrap_or_default(), at)?;
            values.insert(
                0,
                match params.first() {
                    Some((_, Ty::Mut(_))) => Value::Mut(place.unwrap_or_else(|| this.state.allocate(own))),
                    _ => own,
                },
            );
            let caller = this.calls.stack.last().map(|caller| &this.program.functions[*caller]);
            if name == "filter"
                && caller.is_some_and(|it| it.owner.is_none() && it.name == Primitive::UnlessDefault.name())
            {
                return this.without_default(id, ty, values);
            }
            this.call(id, ty, values)
        })
    }

    /// Runs the filter that drops a member which equals its DEFAULT, and takes note that an exact value has none.
    fn without_default(&mut self, filter: FunctionId, ty: Option<Ty>, args: Vec<Value>) -> Outcome<Paths> {
        let tag = |value: &Value| value.record().map(|option| option.tag);
        let (given, paths) = (args.first().and_then(tag), self.call(filter, ty, args)?);
        let sent = self.join(paths)?;
        if let Some((given, sent)) = given.zip(tag(&sent)).filter(|_| self.mode != super::Mode::Concrete) {
            self.assume(exactness().implies(given.equals(sent)));
            self.findings.assumptions.insert(Assumption::Default);
        }
        self.one(sent)
    }

    /// The methods of `core` and the containers that `models/core.rs` does not have.
    fn library(
        &mut self,
        own: Value,
        place: Option<Place>,
        name: &str,
        argument: Option<&Ty>,
        args: &[Value],
    ) -> Outcome<Value> {
        let value = match &own {
            Value::Lost | Value::Unset => None,
            _ if name == "clone" => Some(own),
            Value::Int(term, ty) => self.int_method(*term, *ty, name, args)?,
            Value::Bool(truth) if name == "into" => Some(Value::Int(truth.ite(1, 0), None)),
            Value::Float(float) => super::numbers::float_method(*float, name, args),
            Value::Seq(seq) => self.slice_method(seq, place.as_ref(), name, argument, args)?,
            Value::Record(record) if matches!(record.adt, SPAN | DIGEST) => self.sealing_method(&own, name, args)?,
            Value::Record(record) if record.adt == ITER => self.iterator_method(&own, place.as_ref(), name, args)?,
            Value::Record(record) if record.adt == OPTION && name == "unwrap_or_default" => match record.fields(1) {
                Some([some @ Value::Seq(_)]) => Some(Value::choose(
                    self.settled(record.tag.equals(1)),
                    || some.clone(),
                    || Seq::listed(Vec::new()).into(),
                )),
                Some([Value::Int(term, ty)]) => Some(Value::Int(record.tag.equals(1).ite(*term, 0), *ty)),
                _ => None,
            },
            _ => None,
        };
        value.map_or_else(|| self.refuse_call("method", name), Ok)
    }

    pub(super) fn refuse_call<T>(&self, kind: &str, name: &str) -> Outcome<T> {
        self.refuse(constructs::behind("", name).map_or_else(|| format!("the {kind} `{name}`"), str::to_owned))
    }

    /// The truth, or its verdict where the path gives one.
    pub(super) fn settled(&self, truth: Term) -> Term {
        self.state.facts.decide(truth).map_or(truth, Term::truth)
    }
}
