//! Information objects and sets of them (X.681).

use asnlens_syntax::{Entry, SyntaxKind, TokenList};
use rustc_hash::FxHashSet;

use super::{Binding, Eval, Failed, Meaning, Obligation, Outcome, Purpose, Term, all};
use crate::diagnostic::listed;
use crate::expr::{Element, ElementKind, ExprKind, FieldGovernor, FieldSpec, Ident, SyntaxPart};
use crate::{Diagnostic, Name};

#[derive(Clone)]
pub(crate) struct Object {
    pub(crate) class: Term,
    /// The braces that define it, which are its identity.
    pub(crate) term: Term,
    /// What it writes for each field of the class.
    pub(crate) written: Vec<Option<Term>>,
}

#[derive(Default)]
pub(crate) struct ObjectSet {
    pub(crate) objects: Vec<Object>,
    pub(crate) is_extensible: bool,
}

impl Object {
    /// What the object writes for a field, or else the field's default.
    pub(crate) fn setting(&self, field: usize) -> Option<Term> {
        let default = || Some(self.class.with(self.class.class_fields().get(field)?.default.as_ref()?));
        self.written.get(field)?.clone().or_else(default)
    }
}

/// An object's tokens, as they are matched against its class.
struct Reading<'a> {
    object: Object,
    tokens: &'a TokenList,
    next: usize,
}

impl Reading<'_> {
    fn peek(&self) -> Option<&str> {
        (self.next + 1 < self.tokens.len()).then(|| self.tokens.text(self.next))
    }

    fn here(&self) -> crate::Span {
        crate::Span::token(self.object.term.expr.span.start + self.next as u32)
    }
}

impl Eval<'_> {
    /// The type of a value field, or the class of an object field; `None` for a type field.
    pub(crate) fn field_governor(&mut self, object: &Object, field: usize) -> Outcome<Option<Term>> {
        match &object.class.class_fields()[field].governor {
            FieldGovernor::None => Ok(None),
            FieldGovernor::Fixed(governor) => Ok(Some(object.class.with(governor))),
            FieldGovernor::Field(path) => {
                let (last, through) = path.split_last().ok_or(Failed)?;
                let mut holder = object.clone();
                for name in through {
                    let index = self.field_index(&holder.class, &object.class, name)?;
                    let FieldGovernor::Fixed(class) = &holder.class.class_fields()[index].governor else {
                        return Err(Failed);
                    };
                    let class = self.as_class(&holder.class.with(class)).ok_or(Failed)?;
                    holder = self.object(&holder.setting(index).ok_or(Failed)?, &class)?;
                }
                let index = self.field_index(&holder.class, &object.class, last)?;
                holder.setting(index).map(Some).ok_or(Failed)
            }
        }
    }

    pub(crate) fn object(&mut self, term: &Term, class: &Term) -> Outcome<Object> {
        match term.kind() {
            ExprKind::Missing => Err(Failed),
            ExprKind::Braces(tokens) => {
                let object = Object {
                    class: class.clone(),
                    term: term.clone(),
                    written: vec![None; class.class_fields().len()],
                };
                let object = self.read_object(Reading { object, tokens, next: 1 })?;
                self.oblige(term, || Obligation::Object(object.clone()));
                Ok(object)
            }
            ExprKind::Reference(reference) => match self.meaning(term, reference)? {
                Meaning::One(Binding { governor: Some(governor), body, .. }) if !reference.last_name().is_upper() => {
                    let own_class = self.same_class(term, &governor, class)?;
                    self.guarded(term, Purpose::Object, |eval| eval.object(&body.ok_or(Failed)?, &own_class))
                }
                _ => self.not_of_class(term, class),
            },
            _ => self.not_of_class(term, class),
        }
    }

    fn not_of_class<T>(&mut self, term: &Term, class: &Term) -> Outcome<T> {
        let message =
            format!("This is not an object of the class `{}`, nor a set of them.", class.item().name(self.db));
        self.fail(Diagnostic::error("wrong-kind", term.site(), message).related(class.site(), "the class"))
    }

    fn same_class(&mut self, user: &Term, governor: &Term, class: &Term) -> Outcome<Term> {
        let own = self.shape_or_class(governor)?.base;
        let names =
            |class: &Term| class.class_fields().iter().map(|field| field.name.text.clone()).collect::<Vec<Name>>();
        // Published modules copy classes instead of importing them, so a class with the same fields will do.
        if own.site() == class.site() || names(&own) == names(class) {
            return Ok(own);
        }
        if !matches!(own.kind(), ExprKind::Class(_)) {
            return self.not_of_class(user, class);
        }
        let (given, wanted) = (own.item().name(self.db), class.item().name(self.db));
        let message = match given == wanted {
            true => {
                format!("This is of another class named `{given}`, with other fields. Import both from one module.")
            }
            false => format!("This is of the class `{given}`, and `{wanted}` is needed here."),
        };
        let diagnostic = Diagnostic::error("wrong-kind", user.site(), message);
        self.fail(diagnostic.related(class.site(), "the class needed").related(own.site(), "its class"))
    }

    fn read_object(&mut self, mut reading: Reading<'_>) -> Outcome<Object> {
        let class = reading.object.class.clone();
        let ExprKind::Class(definition) = class.kind() else { return Err(Failed) };
        let mut expected = Vec::new();
        match &definition.syntax {
            Some(parts) => self.read_syntax(&mut reading, parts, &mut expected)?,
            None => self.read_named_fields(&mut reading)?,
        }
        if reading.peek().is_some() {
            expected.push("}".into());
            return self.unexpected(&reading, &expected);
        }
        let object = reading.object;
        let is_missing = |&(index, field): &(usize, &FieldSpec)| !field.is_optional && object.setting(index).is_none();
        let missing: Vec<&Name> =
            definition.fields.iter().enumerate().filter(is_missing).map(|(_, field)| &field.name.text).collect();
        if !missing.is_empty() {
            let message = format!(
                "This object lacks {}, which the class `{}` requires.",
                listed(missing),
                class.item().name(self.db)
            );
            self.report(
                Diagnostic::error("missing-field", object.term.site(), message).related(class.site(), "the class"),
            );
        }
        Ok(object)
    }

    fn unexpected<T>(&mut self, reading: &Reading<'_>, expected: &[Name]) -> Outcome<T> {
        let (class, found) = (&reading.object.class, reading.peek().unwrap_or("}"));
        // Then the mistake is the class's, and is reported there.
        if matches!(class.kind(), ExprKind::Class(definition) if definition.ambiguous_word().is_some()) {
            return Err(Failed);
        }
        let message = format!(
            "The syntax of `{}` wants {} here, not `{found}`.",
            class.item().name(self.db),
            listed(expected).replace(" and ", " or ")
        );
        self.fail(
            Diagnostic::error("object-syntax", reading.object.term.at(reading.here()), message)
                .related(class.site(), "the class"),
        )
    }

    /// `expected` gathers the words that could have come next, for the message if none does.
    fn read_syntax(
        &mut self,
        reading: &mut Reading<'_>,
        parts: &[SyntaxPart],
        expected: &mut Vec<Name>,
    ) -> Outcome<()> {
        for part in parts {
            match part {
                SyntaxPart::Word(word) if reading.peek() == Some(word) => {
                    reading.next += 1;
                    expected.clear();
                }
                SyntaxPart::Word(word) => {
                    expected.push(word.clone());
                    return self.unexpected(reading, expected);
                }
                SyntaxPart::Field(name) => {
                    let class = reading.object.class.clone();
                    let index = self.field_index(&class, &class, name)?;
                    self.read_setting(reading, index)?;
                    expected.clear();
                }
                SyntaxPart::Optional(group) if starts_here(reading, group) => {
                    self.read_syntax(reading, group, expected)?
                }
                SyntaxPart::Optional(group) => {
                    expected.extend(
                        group.first().and_then(|first| {
                            if let SyntaxPart::Word(word) = first { Some(word.clone()) } else { None }
                        }),
                    );
                }
            }
        }
        Ok(())
    }

    fn read_named_fields(&mut self, reading: &mut Reading<'_>) -> Outcome<()> {
        let (class, term) = (reading.object.class.clone(), reading.object.term.clone());
        while let Some(text) = reading.peek() {
            if reading.tokens.kind(reading.next) != SyntaxKind::Field {
                let names: Vec<Name> = class.class_fields().iter().map(|field| field.name.text.clone()).collect();
                return self.unexpected(reading, &names);
            }
            let name = Ident { text: text.into(), span: reading.here() };
            let index = self.field_index(&class, &term, &name)?;
            if reading.object.written[index].is_some() {
                self.report(Diagnostic::error(
                    "duplicate-name",
                    term.at(name.span),
                    format!("`{}` is set twice. Remove one.", name.text),
                ));
            }
            reading.next += 1;
            self.read_setting(reading, index)?;
            match reading.peek() {
                Some(",") => reading.next += 1,
                Some(_) => return self.unexpected(reading, &[",".into(), "}".into()]),
                None => {}
            }
        }
        Ok(())
    }

    fn read_setting(&mut self, reading: &mut Reading<'_>, index: usize) -> Outcome<()> {
        let field = &reading.object.class.class_fields()[index];
        let entry = match (&field.governor, field.name.is_upper()) {
            (FieldGovernor::None, _) => Entry::Type,
            (_, true) => Entry::Arg,
            (_, false) => Entry::Value,
        };
        let (term, start) = (&reading.object.term, reading.next);
        let (setting, end) = self.parse_braces(term, reading.tokens, |fragments| fragments.expr(start, entry))?;
        reading.object.written[index] = Some(term.with(&setting));
        reading.next = end;
        Ok(())
    }

    pub(crate) fn object_set(&mut self, term: &Term, class: &Term) -> Outcome<ObjectSet> {
        let mut set = match term.kind() {
            ExprKind::Missing => return Err(Failed),
            ExprKind::Braces(tokens) => {
                let elements = self.parse_braces(term, tokens, |fragments| fragments.set())?;
                let parts = all(elements
                    .root
                    .iter()
                    .chain(&elements.additions)
                    .map(|part| self.set_element(term, part, class)))?;
                let union = union(parts);
                ObjectSet { is_extensible: union.is_extensible || elements.is_extensible, ..union }
            }
            ExprKind::Reference(reference) => {
                let is_set = reference.last_name().is_upper();
                let (governor, members, is_extensible) = match self.meaning(term, reference)? {
                    // A parameter without a value could hold anything.
                    Meaning::One(Binding { governor: Some(governor), body, .. }) => {
                        (governor, Vec::from_iter(body.clone()), body.is_none())
                    }
                    Meaning::Many { governor: Some(governor), settings, is_extensible } => {
                        (governor, settings, is_extensible)
                    }
                    _ => return self.not_of_class(term, class),
                };
                let own_class = match self.quietly(|eval| eval.same_class(term, &governor, class)) {
                    Ok(own) => own,
                    Err(Failed) if is_set && self.holds_no_object(term, &members, &governor) => {
                        return Ok(self.empty_set_of_other_class(term, class));
                    }
                    Err(Failed) => self.same_class(term, &governor, class)?,
                };
                let union = union(self.guarded(term, Purpose::Object, |eval| {
                    all(members.iter().map(|member| match is_set {
                        true => eval.object_set(member, &own_class),
                        false => eval.object(member, &own_class).map(only),
                    }))
                })?);
                ObjectSet { is_extensible: union.is_extensible || is_extensible, ..union }
            }
            _ => return self.not_of_class(term, class),
        };
        let mut seen = FxHashSet::default();
        set.objects.retain(|object| seen.insert(object.term.clone()));
        Ok(set)
    }

    fn holds_no_object(&mut self, name: &Term, sets: &[Term], governor: &Term) -> bool {
        let are_empty = |eval: &mut Self| {
            let class = eval.as_class(governor).ok_or(Failed)?;
            Ok(all(sets.iter().map(|set| eval.object_set(set, &class)))?.iter().all(|set| set.objects.is_empty()))
        };
        !sets.is_empty() && self.quietly(|eval| eval.guarded(name, Purpose::Object, are_empty)).unwrap_or(false)
    }

    /// RFC 5958 has one, and no object in it can be wrong.
    fn empty_set_of_other_class(&mut self, set: &Term, class: &Term) -> ObjectSet {
        let message = format!(
            "This set is not of the class `{}`, which is needed here. It is used all the same, since it is empty.",
            class.item().name(self.db)
        );
        self.report(Diagnostic::warning("wrong-kind", set.site(), message).related(class.site(), "the class needed"));
        ObjectSet { objects: Vec::new(), is_extensible: true }
    }

    fn set_element(&mut self, scope: &Term, element: &Element, class: &Term) -> Outcome<ObjectSet> {
        let holds = |set: &ObjectSet, object: &Object| set.objects.iter().any(|other| other.term == object.term);
        match &element.kind {
            ElementKind::Missing => Err(Failed),
            ElementKind::Value(object) if matches!(object.kind, ExprKind::Braces(_)) => {
                self.object(&scope.with(object), class).map(only)
            }
            ElementKind::Value(named) | ElementKind::Type(named) => self.object_set(&scope.with(named), class),
            ElementKind::Union(parts) => all(parts.iter().map(|part| self.set_element(scope, part, class))).map(union),
            ElementKind::Intersection(parts) => {
                let sets = all(parts.iter().map(|part| self.set_element(scope, part, class)))?;
                let shared = sets.into_iter().reduce(|mut kept, other| {
                    kept.objects.retain(|object| holds(&other, object));
                    ObjectSet { is_extensible: kept.is_extensible || other.is_extensible, ..kept }
                });
                Ok(shared.unwrap_or_default())
            }
            ElementKind::Except(Some(kept), removed) => {
                let (kept, removed) = (self.set_element(scope, kept, class), self.set_element(scope, removed, class)?);
                let mut kept = kept?;
                kept.objects.retain(|object| !holds(&removed, object));
                Ok(kept)
            }
            _ => self.fail(Diagnostic::error(
                "wrong-kind",
                scope.at(element.span),
                "A set of objects holds objects and other sets, joined by `|`.",
            )),
        }
    }
}

fn starts_here(reading: &Reading<'_>, group: &[SyntaxPart]) -> bool {
    for part in group {
        match part {
            SyntaxPart::Word(word) => return reading.peek() == Some(word),
            SyntaxPart::Field(_) => return reading.peek().is_some_and(|next| !is_word_of(&reading.object.class, next)),
            SyntaxPart::Optional(inner) if starts_here(reading, inner) => return true,
            SyntaxPart::Optional(_) => {}
        }
    }
    false
}

fn is_word_of(class: &Term, text: &str) -> bool {
    fn holds(parts: &[SyntaxPart], text: &str) -> bool {
        parts.iter().any(|part| match part {
            SyntaxPart::Word(word) => word == text,
            SyntaxPart::Field(_) => false,
            SyntaxPart::Optional(group) => holds(group, text),
        })
    }
    matches!(class.kind(), ExprKind::Class(class) if holds(class.syntax.as_deref().unwrap_or_default(), text))
}

fn only(object: Object) -> ObjectSet {
    ObjectSet { objects: vec![object], is_extensible: false }
}

fn union(sets: Vec<ObjectSet>) -> ObjectSet {
    ObjectSet {
        is_extensible: sets.iter().any(|set| set.is_extensible),
        objects: sets.into_iter().flat_map(|set| set.objects).collect(),
    }
}
