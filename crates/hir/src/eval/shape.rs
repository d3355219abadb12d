//! Follows a type through references, tags and constraints to the built-in type beneath.

use super::{Eval, Failed, Meaning, Outcome, Purpose, Term};
use crate::expr::{ExprKind, FieldGovernor, FieldSpec, Reference, StructKind};
use crate::{Diagnostic, Item, Name};

#[derive(Clone)]
pub(crate) struct Shape {
    pub(crate) base: Term,
    /// What lies on the base, outermost first.
    pub(crate) layers: Vec<Layer>,
}

#[derive(Clone)]
pub(crate) enum Layer {
    /// A reference to this assignment, and the assignment's body.
    Named(Item, Term),
    Tagged(Term),
    /// The tag that a selected alternative has in its CHOICE.
    AutomaticTag {
        number: u64,
        is_implicit: bool,
    },
    Constrained(Term),
    /// The union of these values and sets of values, which are of the governor's type.
    Values {
        members: Vec<Term>,
        governor: Term,
    },
    /// `CLASS.&field`.
    Field(Term, usize),
}

impl Shape {
    pub(crate) fn kind(&self) -> &ExprKind {
        self.base.kind()
    }

    pub(crate) fn assignments(&self) -> impl Iterator<Item = Item> + Clone {
        self.layers.iter().filter_map(|layer| if let Layer::Named(item, _) = layer { Some(*item) } else { None })
    }

    pub(crate) fn class_field(&self) -> Option<(&Term, usize)> {
        self.layers
            .iter()
            .find_map(|layer| if let Layer::Field(class, index) = layer { Some((class, *index)) } else { None })
    }

    pub(crate) fn is_choice(&self) -> bool {
        matches!(self.kind(), ExprKind::Struct(structure) if structure.kind == StructKind::Choice)
    }

    pub(crate) fn is_constrained(&self) -> bool {
        self.layers.iter().any(|layer| matches!(layer, Layer::Constrained(_) | Layer::Values { .. }))
    }
}

impl Term {
    pub(crate) fn class_fields(&self) -> &[FieldSpec] {
        if let ExprKind::Class(class) = self.kind() { &class.fields } else { &[] }
    }
}

impl Eval<'_> {
    pub(crate) fn shape(&mut self, ty: &Term) -> Outcome<Shape> {
        let shape = self.shape_or_class(ty)?;
        if let ExprKind::Class(_) = shape.kind() {
            let name = ty.site().text(self.db);
            let message =
                format!("`{name}` is a class, and a type is needed here. A field of it, such as `{name}.&id`, is one.");
            return self.fail(Diagnostic::error("wrong-kind", ty.site(), message));
        }
        Ok(shape)
    }

    /// The class that the term names, if it names one.
    pub(crate) fn as_class(&mut self, term: &Term) -> Option<Term> {
        if !matches!(term.kind(), ExprKind::Reference(_) | ExprKind::BuiltIn(_) | ExprKind::Class(_)) {
            return None;
        }
        self.shape_or_class(term).ok().map(|shape| shape.base).filter(|base| matches!(base.kind(), ExprKind::Class(_)))
    }

    pub(crate) fn shape_or_class(&mut self, ty: &Term) -> Outcome<Shape> {
        let mut layers = Vec::new();
        let base = self.peel(ty, &mut layers)?;
        Ok(Shape { base, layers })
    }

    /// "`Apid` (INTEGER)", or "INTEGER" for a type without a name.
    pub(crate) fn describe(&self, shape: &Shape) -> String {
        match shape.assignments().next() {
            Some(item) => format!("`{}` ({})", item.name(self.db), shape.kind().keyword()),
            None => shape.kind().keyword().to_owned(),
        }
    }

    /// The type's notation, as it stands before the value of an open type.
    pub(crate) fn label(&self, ty: &Term, shape: &Shape) -> Name {
        match shape.layers.first() {
            Some(Layer::Named(item, body)) if !body.is_instance() => item.name(self.db).clone(),
            _ => ty.site().text(self.db).into(),
        }
    }

    fn peel(&mut self, ty: &Term, layers: &mut Vec<Layer>) -> Outcome<Term> {
        match ty.kind() {
            ExprKind::Missing => Err(Failed),
            ExprKind::Tagged(tagged) => {
                layers.push(Layer::Tagged(ty.clone()));
                self.peel(&ty.with(&tagged.inner), layers)
            }
            ExprKind::Constrained { inner, .. } => {
                layers.push(Layer::Constrained(ty.clone()));
                self.peel(&ty.with(inner), layers)
            }
            ExprKind::BuiltIn(name) => self.peel(&self.built_in(name)?, layers),
            ExprKind::InstanceOf { class, objects } => {
                let (item, template) =
                    self.built_in_assignment(if objects.is_some() { "InstanceFrom" } else { "InstanceOf" })?;
                let args = [class].into_iter().chain(objects).map(|arg| ty.with(arg)).collect();
                let instance = self.instantiate(item, &template.body, args)?;
                self.peel(&instance, layers)
            }
            ExprKind::Reference(reference) => self.guarded(ty, Purpose::Shape, |eval| {
                let target = eval.referenced_type(ty, reference, layers)?;
                eval.peel(&target, layers)
            }),
            ExprKind::Selection { name, choice } => self.guarded(ty, Purpose::Shape, |eval| {
                let shape = eval.shape(&ty.with(choice))?;
                if !shape.is_choice() {
                    let message =
                        format!("`<` selects an alternative of a CHOICE, and this is {}.", eval.describe(&shape));
                    return eval.fail(Diagnostic::error("wrong-kind", ty.at(choice.span), message));
                }
                let members = eval.members(&shape.base)?;
                let alternative = eval.member_named(&members, ty, name)?;

                layers.extend(alternative.automatic_layer());
                eval.peel(&alternative.ty, layers)
            }),
            ExprKind::Null
            | ExprKind::Boolean
            | ExprKind::Integer(_)
            | ExprKind::Enumerated(_)
            | ExprKind::Real
            | ExprKind::BitString(_)
            | ExprKind::OctetString
            | ExprKind::Text(_)
            | ExprKind::Oid { .. }
            | ExprKind::Struct(_)
            | ExprKind::List { .. }
            | ExprKind::Any
            | ExprKind::Class(_) => Ok(ty.clone()),
            _ => self.fail(Diagnostic::error("wrong-kind", ty.site(), "This is a value, and a type is needed here.")),
        }
    }

    fn referenced_type(&mut self, ty: &Term, reference: &Reference, layers: &mut Vec<Layer>) -> Outcome<Term> {
        let name = reference.last_name();
        let (governor, members) = match self.meaning(ty, reference)? {
            Meaning::ClassField(class, index) => {
                let target = match &class.class_fields()[index].governor {
                    FieldGovernor::Fixed(governor) => class.with(governor),
                    _ => self.built_in("PlainOpen")?,
                };
                layers.push(Layer::Field(class, index));
                return Ok(target);
            }
            Meaning::One(_) if !name.is_upper() => {
                let message = format!(
                    "`{}` is a value, and a type is needed here. A type's name starts in upper case.",
                    name.text
                );
                return self.fail(Diagnostic::error("wrong-kind", ty.site(), message));
            }
            Meaning::One(binding) => {
                layers.extend(binding.item.zip(binding.body.clone()).map(|(item, body)| Layer::Named(item, body)));
                match binding.governor {
                    Some(governor) => (governor, binding.body.map(|set| vec![set])),
                    None => return binding.body.ok_or(Failed),
                }
            }
            Meaning::Many { governor: None, .. } => return self.built_in("PlainOpen"),
            Meaning::Many { governor: Some(governor), settings, is_extensible } => {
                (governor, Some(settings).filter(|_| !is_extensible))
            }
        };
        if self.as_class(&governor).is_some() {
            let message = format!("`{}` is a set of objects, and a type is needed here.", name.text);
            return self.fail(Diagnostic::error("wrong-kind", ty.site(), message));
        }
        layers.extend(members.map(|members| Layer::Values { members, governor: governor.clone() }));
        Ok(governor)
    }
}
