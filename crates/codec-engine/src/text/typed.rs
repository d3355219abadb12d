//! A value beside its type, for the text forms that need both.

use asnlens_hir::schema::{Kind, Schema, Type, TypeUse};
use asnlens_hir::{Name, Value};

use crate::Step;

#[derive(Clone, Copy)]
pub(crate) struct Typed<'a> {
    pub(crate) schema: &'a Schema,
    /// `None` inside what a later version of the schema added.
    pub(crate) ty: Option<&'a TypeUse>,
    pub(crate) value: &'a Value,
}

impl<'a> Typed<'a> {
    pub(crate) fn definition(self) -> Option<&'a Type> {
        self.ty.map(|ty| &*self.schema[ty.id])
    }

    pub(crate) fn kind(self) -> Option<&'a Kind> {
        self.definition().map(|ty| &ty.kind)
    }

    pub(crate) fn member(self, name: &str, value: &'a Value) -> Typed<'a> {
        let ty = if let Some(Kind::Struct(structure)) = self.kind() { structure.member(name) } else { None };
        Typed { ty: ty.map(|member| &member.ty), value, ..self }
    }

    pub(crate) fn element(self, value: &'a Value) -> Typed<'a> {
        let ty = if let Some(Kind::List { element, .. }) = self.kind() { Some(element) } else { None };
        Typed { ty, value, ..self }
    }

    /// What a CONTAINING or an open type holds.
    pub(crate) fn content(self) -> Option<Typed<'a>> {
        let (ty, value) = match (self.value, self.kind()) {
            (Value::Containing(inner), Some(Kind::Containing(containing))) => (Some(&containing.content), &**inner),
            (Value::Containing(inner), _) => (None, &**inner),
            (Value::Open(open), kind) => (kind.and_then(|kind| row_named(kind, &open.0)), &open.1),
            _ => return None,
        };
        Some(Typed { ty, value, ..self })
    }

    /// Beneath every CONTAINING and open type.
    pub(crate) fn innermost(self) -> Typed<'a> {
        std::iter::successors(Some(self), |outer| outer.content()).last().unwrap_or(self)
    }

    pub(crate) fn part(self, step: &Step) -> Option<Typed<'a>> {
        let whole = self.innermost();
        match (step, whole.value) {
            (Step::Member(name), value) => Some(whole.member(name, value.member(name)?)),
            (Step::Index(index), Value::List(elements)) => Some(whole.element(elements.get(*index)?)),
            _ => None,
        }
    }

    /// The names of the types that it holds, outermost first.
    pub(crate) fn held_types(self) -> Vec<&'a Name> {
        let name = |outer: Typed<'a>| match outer.value {
            Value::Open(open) => Some(&open.0),
            _ => outer.content()?.ty?.name.as_ref(),
        };
        std::iter::successors(Some(self), |outer| outer.content()).filter_map(name).collect()
    }
}

/// The types of an open type's rows, each after its notation.
pub(crate) fn rows(kind: &Kind) -> impl Iterator<Item = &(Name, TypeUse)> + Clone {
    let table = if let Kind::Open(table) = kind { table.as_ref() } else { None };
    table.into_iter().flat_map(|table| &table.rows).filter_map(|(_, cell)| cell.as_ref())
}

fn row_named<'a>(kind: &'a Kind, label: &str) -> Option<&'a TypeUse> {
    rows(kind).find(|(own, _)| own == label).map(|(_, ty)| ty)
}
