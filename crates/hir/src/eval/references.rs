//! Follows one reference.

use super::{Eval, Failed, Object, Obligation, Outcome, Purpose, Term, all};
use crate::diagnostic::{counted, listed};
use crate::expr::{ExprKind, FieldGovernor, Ident, Reference};
use crate::names::{Lookup, is_misspelt_in_imports, likely_names, lookup, module_named};
use crate::workspace_index::definitions_elsewhere;
use crate::{Db, Diagnostic, Item, Module, Name, NameKind, Span, assignment};

/// The keywords that still parse when they are misspelt, since a name can stand in their place.
const BUILT_IN_WORDS: [&str; 22] = [
    "BIT STRING",
    "BMPString",
    "BOOLEAN",
    "CHOICE",
    "ENUMERATED",
    "FALSE",
    "GeneralizedTime",
    "IA5String",
    "INTEGER",
    "MAX",
    "MIN",
    "NULL",
    "NumericString",
    "OBJECT IDENTIFIER",
    "OCTET STRING",
    "PrintableString",
    "REAL",
    "SEQUENCE",
    "TRUE",
    "UTCTime",
    "UTF8String",
    "VisibleString",
];

/// What a name stands for.
#[derive(Clone)]
pub(crate) struct Binding {
    /// The type of a value or value set, or the class of an object or object set.
    pub(crate) governor: Option<Term>,
    /// `None` for a parameter outside any instance.
    pub(crate) body: Option<Term>,
    /// The assignment, unless the name is a parameter's or a field's.
    pub(crate) item: Option<Item>,
}

pub(crate) enum Meaning {
    One(Binding),
    /// `CLASS.&field`: the class that declares the field, and the field's index.
    ClassField(Term, usize),
    /// `Objects.&field`: what each object sets.
    Many {
        governor: Option<Term>,
        settings: Vec<Term>,
        is_extensible: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ItemKind {
    Type,
    Value,
    /// A type too, but written as a set of values.
    ValueSet,
    Class,
    Object,
    ObjectSet,
}

/// What an ASN.1 assignment defines. Where a name does not resolve, the guess is a type or value.
#[salsa::tracked(returns(copy))]
pub fn item_kind(db: &dyn Db, item: Item) -> Option<ItemKind> {
    let assignment = assignment(db, item)?;
    let mut eval = Eval::new(db, assignment.name.span.of(item));
    let governor = assignment.governor.as_ref();
    let is_about_class = eval.as_class(&Term::new(item, governor.unwrap_or(&assignment.body))).is_some();
    Some(match (governor.is_some(), assignment.name.is_upper(), is_about_class) {
        (false, _, false) => ItemKind::Type,
        (false, _, true) => ItemKind::Class,
        (true, false, false) => ItemKind::Value,
        (true, false, true) => ItemKind::Object,
        (true, true, false) => ItemKind::ValueSet,
        (true, true, true) => ItemKind::ObjectSet,
    })
}

impl Eval<'_> {
    pub(crate) fn meaning(&mut self, term: &Term, reference: &Reference) -> Outcome<Meaning> {
        let binding = self.binding(term, reference)?;
        if reference.fields.is_empty() {
            return Ok(Meaning::One(binding));
        }
        self.guarded(term, Purpose::Reference, |eval| match (&binding.governor, &binding.body) {
            (None, Some(body)) => {
                let class = eval.class_named(body, term, &reference.name)?;
                eval.class_field(term, class, &reference.fields)
            }
            (None, None) => Err(Failed),
            (Some(_), _) => eval.object_fields(term, reference, binding.clone()),
        })
    }

    /// The meaning of the name before any fields.
    pub(crate) fn binding(&mut self, term: &Term, reference: &Reference) -> Outcome<Binding> {
        self.spend(1)?;
        let site = term.at(reference.name.span);
        if let Some(index) = reference.param {
            let param = assignment(self.db, term.item()).and_then(|owner| owner.params.get(index)).ok_or(Failed)?;
            self.link(site, term.at(param.name.span), NameKind::Parameter);
            let governor = param.governor.as_ref().map(|governor| term.with(governor));
            return Ok(Binding { governor, body: term.arg(index).cloned(), item: None });
        }
        let item = self.item_named(term, reference)?;
        self.link_item(site, item);
        if reference.args.is_some() {
            self.oblige(term, || Obligation::Arguments(term.clone()));
        }
        let target = assignment(self.db, item).filter(|target| !target.has_error).ok_or(Failed)?;
        let args = reference.args.as_deref().unwrap_or_default();
        if args.len() != target.params.len() {
            let names = listed(target.params.iter().map(|param| &param.name.text));
            let takes = match target.params.len() {
                0 => "no parameters".to_owned(),
                count => format!("{} ({names})", counted(count, "parameter")),
            };
            let message = format!("`{}` takes {takes}, but is given {}.", reference.name.text, args.len());
            return self.fail(
                Diagnostic::error("parameter-count", term.site(), message)
                    .related(target.name.span.of(item), "defined here"),
            );
        }
        let body = match args {
            [] => Term::new(item, &target.body),
            _ => self.instantiate(item, &target.body, args.iter().map(|arg| term.with(arg)).collect())?,
        };
        Ok(Binding {
            governor: target.governor.as_ref().map(|governor| body.with(governor)),
            body: Some(body),
            item: Some(item),
        })
    }

    fn item_named(&mut self, term: &Term, reference: &Reference) -> Outcome<Item> {
        let (db, name) = (self.db, &reference.name);
        if let ExprKind::BuiltIn(class) = crate::lower::simple_type(&name.text) {
            return self.built_in_assignment(class).map(|(item, _)| item);
        }
        let module = match &reference.module {
            Some(prefix) => {
                let module = module_named(db, term.item(), prefix).or_else(|diagnostic| self.fail(diagnostic))?;
                self.link_item(term.at(prefix.span), module.header_item(db));
                module
            }
            None => term.item().module(db),
        };
        match lookup(db, module, &name.text) {
            Lookup::Found(item) => Ok(*item),
            Lookup::BrokenImport => Err(Failed),
            Lookup::Ambiguous(items) => {
                let modules: Vec<_> = items.iter().map(|item| item.module(db).name(db)).collect();
                let message = format!(
                    "`{0}` is imported from {1}. Say which, as in `{2}.{0}`.",
                    name.text,
                    listed(modules.clone()),
                    modules[0]
                );
                let diagnostic = Diagnostic::error("ambiguous-name", term.at(name.span), message);
                self.fail(
                    items.iter().fold(diagnostic, |diagnostic, item| {
                        diagnostic.related(Span::token(0).of(*item), "one candidate")
                    }),
                )
            }
            Lookup::Undefined => self.undefined(term, name, module),
        }
    }

    fn undefined(&mut self, term: &Term, name: &Ident, module: Module) -> Outcome<Item> {
        let db = self.db;
        // Searching the project is costly, and another item's mistakes are thrown away.
        if term.item() != self.home.item || is_misspelt_in_imports(db, module, &name.text) {
            return Err(Failed);
        }
        let elsewhere = definitions_elsewhere(db, module, &name.text);
        let diagnostic =
            Diagnostic::error("undefined-name", term.at(name.span), format!("`{}` is not defined.", name.text));
        match elsewhere.first() {
            // A value given as text has no imports, and sees the whole project.
            Some(&item) if assignment(db, term.item()).is_none() => Ok(item),
            // Another release of this module is nothing to import from.
            Some(&item) if item.module(db).name(db) != module.name(db) => {
                let message = format!(
                    "`{0}` is not imported. Add `{0} FROM {1}` to the IMPORTS.",
                    name.text,
                    item.module(db).name(db)
                );
                self.fail(Diagnostic { message, ..diagnostic }.related(Span::token(0).of(item), "defined here"))
            }
            _ => {
                let words = BUILT_IN_WORDS.map(Name::new_static);
                let candidates = likely_names(db, module, &name.text).chain(&words);
                self.fail(diagnostic.suggest(&name.text, candidates, "Define it, or import it."))
            }
        }
    }

    fn class_named(&mut self, class: &Term, user: &Term, name: &Ident) -> Outcome<Term> {
        let shape = self.shape_or_class(class)?;
        if matches!(shape.base.kind(), ExprKind::Class(_)) {
            return Ok(shape.base);
        }
        let message =
            format!("`{}` is a type, and only classes, objects and sets of objects have `&` fields.", name.text);
        self.fail(Diagnostic::error("wrong-kind", user.at(name.span), message))
    }

    /// The index of a class's field.
    pub(crate) fn field_index(&mut self, class: &Term, user: &Term, name: &Ident) -> Outcome<usize> {
        let fields = class.class_fields();
        match fields.iter().position(|field| field.name.text == name.text) {
            Some(index) => {
                self.link(user.at(name.span), class.at(fields[index].name.span), NameKind::Field);
                Ok(index)
            }
            None => {
                let names = || fields.iter().map(|field| &field.name.text);
                let message = format!("The class `{}` has no field `{}`.", class.item().name(self.db), name.text);
                let diagnostic = Diagnostic::error("unknown-field", user.at(name.span), message);
                self.fail(
                    diagnostic
                        .suggest(&name.text, names(), &format!("It has {}.", listed(names())))
                        .related(class.site(), "the class"),
                )
            }
        }
    }

    fn class_field(&mut self, user: &Term, mut class: Term, names: &[Ident]) -> Outcome<Meaning> {
        let (last, through) = names.split_last().ok_or(Failed)?;
        for name in through {
            let index = self.field_index(&class, user, name)?;
            let governor = match &class.class_fields()[index].governor {
                FieldGovernor::Fixed(governor) => class.with(governor),
                _ => self.built_in("PlainOpen")?,
            };
            class = self.class_named(&governor, user, name)?;
        }
        let index = self.field_index(&class, user, last)?;
        Ok(Meaning::ClassField(class, index))
    }

    /// X.681 15: information from an object or a set of them.
    fn object_fields(&mut self, user: &Term, reference: &Reference, start: Binding) -> Outcome<Meaning> {
        let (mut governor, mut settings) = (start.governor, Vec::from_iter(start.body));
        let is_unbound = settings.is_empty();
        let (mut holder, mut is_many, mut is_extensible) = (&reference.name, false, false);
        for name in &reference.fields {
            let class = self.class_named(&governor.map_or_else(|| self.built_in("PlainOpen"), Ok)?, user, holder)?;
            let index = self.field_index(&class, user, name)?;
            let objects: Vec<Object> = if holder.is_upper() {
                is_many = true;
                let sets = all(settings.iter().map(|set| self.object_set(set, &class)))?;
                is_extensible |= sets.iter().any(|set| set.is_extensible);
                sets.into_iter().flat_map(|set| set.objects).collect()
            } else {
                all(settings.iter().map(|object| self.object(object, &class)))?
            };
            settings = objects.iter().filter_map(|object| object.setting(index)).collect();
            governor = match (objects.first(), &class.class_fields()[index].governor) {
                (_, FieldGovernor::Fixed(fixed)) => Some(class.with(fixed)),
                (Some(object), FieldGovernor::Field(_)) => Some(self.field_governor(object, index)?.ok_or(Failed)?),
                _ => None,
            };
            if settings.is_empty() && !is_many && !is_unbound {
                let message = format!("`{}` does not set `{}`.", holder.text, name.text);
                return self.fail(Diagnostic::error("missing-field", user.at(name.span), message));
            }
            holder = name;
        }
        Ok(match is_many {
            true => Meaning::Many { governor, settings, is_extensible: is_extensible || is_unbound },
            false => Meaning::One(Binding { governor, body: settings.pop(), item: None }),
        })
    }
}
