//! Table and component relation constraints (X.682 10).

use std::sync::Arc;

use super::objects::ObjectSet;
use super::{Eval, Failed, Outcome, Shape, Term, all};
use crate::expr::{AtPath, Constraint, ConstraintKind, ElementKind, Elements, Expr, ExprKind, FieldGovernor};
use crate::{Diagnostic, Name, Value};

pub(crate) struct Table {
    pub(crate) set: ObjectSet,
    /// The constrained field's index in the class.
    pub(crate) field: usize,
    pub(crate) keys: Vec<Key>,
}

/// A component that selects the row.
pub(crate) struct Key {
    pub(crate) levels_up: usize,
    pub(crate) path: Vec<Name>,
    pub(crate) default: Option<Value>,
    /// Its field's index in the class.
    pub(crate) field: usize,
}

/// The set of objects and the paths, if the constraint is a table constraint on this type.
pub(super) fn objects_of<'a>(constraint: &'a Constraint, shape: &Shape) -> Option<(&'a Arc<Expr>, &'a [AtPath])> {
    shape.class_field()?;
    match &constraint.kind {
        ConstraintKind::Relation { objects, paths } => Some((objects, paths)),
        ConstraintKind::Elements(Elements { root: Some(root), .. }) => match &root.kind {
            ElementKind::Value(objects)
                if matches!(objects.kind, ExprKind::Braces(_)) && is_directly_on_field(shape) =>
            {
                Some((objects, &[]))
            }
            _ => None,
        },
        _ => None,
    }
}

/// Through a named type, `({ 1 2 })` is a value again.
fn is_directly_on_field(shape: &Shape) -> bool {
    shape
        .layers
        .iter()
        .take_while(|layer| !matches!(layer, super::Layer::Field(..)))
        .all(|layer| !matches!(layer, super::Layer::Named(..)))
}

impl Eval<'_> {
    /// The table that [`super::Constraints::table`] points to.
    pub(crate) fn table(&mut self, term: &Term, index: usize) -> Outcome<Table> {
        let ExprKind::Constrained { inner, constraints } = term.kind() else { return Err(Failed) };
        let shape = self.shape(&term.with(inner))?;
        let (objects, paths) = objects_of(&constraints[index], &shape).ok_or(Failed)?;
        let (class, field) = shape.class_field().ok_or(Failed)?;
        let keys = all(paths.iter().map(|path| self.key(term, path, class)));
        let set = self.table_objects(&term.with(objects), &term.with(inner), class)?;
        Ok(Table { set, field, keys: keys?.into_iter().collect::<Option<_>>().unwrap_or_default() })
    }

    /// For `CLASS.&a.&b` the set is of `CLASS`, and the rows are the objects that its `&a` fields hold.
    fn table_objects(&mut self, objects: &Term, ty: &Term, class: &Term) -> Outcome<ObjectSet> {
        let Some(reference) = ty.expr.as_reference().filter(|reference| reference.fields.len() > 1) else {
            return self.object_set(objects, class);
        };
        let first = self.binding(ty, reference)?.body.ok_or(Failed)?;
        let mut class = self.as_class(&first).ok_or(Failed)?;
        let mut set = self.object_set(objects, &class)?;
        for name in &reference.fields[..reference.fields.len() - 1] {
            let index = self.field_index(&class, ty, name)?;
            let FieldGovernor::Fixed(governor) = &class.class_fields()[index].governor else { return Err(Failed) };
            class = self.as_class(&class.with(governor)).ok_or(Failed)?;
            for setting in std::mem::take(&mut set.objects).iter().filter_map(|object| object.setting(index)) {
                if name.is_upper() {
                    let inner = self.object_set(&setting, &class)?;
                    set.is_extensible |= inner.is_extensible;
                    set.objects.extend(inner.objects);
                } else {
                    set.objects.push(self.object(&setting, &class)?);
                }
            }
        }
        Ok(set)
    }

    /// `None` where the path is sound but cannot select a row.
    fn key(&mut self, scope: &Term, path: &AtPath, class: &Term) -> Outcome<Option<Key>> {
        let site = scope.at(path.span);
        let Some(holder) = &path.holder else {
            let message = "This path leads out of the type: no SEQUENCE, SET or CHOICE stands around it at that level.";
            self.report(Diagnostic::warning("invalid-relation", site, message));
            return Ok(None);
        };
        let mut shape = self.shape(&scope.with(holder))?;
        let mut default = None;
        for name in &path.names {
            if !matches!(shape.kind(), ExprKind::Struct(_)) {
                let message = format!("`{}` cannot be a member of {}.", name.text, self.describe(&shape));
                return self.fail(Diagnostic::error("unknown-member", scope.at(name.span), message));
            }
            let members = self.members(&shape.base)?;
            let member = self.member_named(&members, scope, name)?;
            default = member
                .default
                .as_ref()
                .and_then(|default| self.unvalidated(|eval| eval.value(default, &member.ty)).ok());
            shape = self.shape(&member.ty)?;
        }
        let fields = class.class_fields();
        let named = shape.class_field().map(|(own, index)| &own.class_fields()[index].name.text);
        let field = named.and_then(|name| fields.iter().position(|field| field.name.text == *name));
        if field.is_none() {
            let message = format!(
                "`{}` is no field of the class `{}`, so it selects nothing.",
                site.text(self.db),
                class.item().name(self.db)
            );
            self.report(Diagnostic::warning("invalid-relation", site, message));
        }
        let names = path.names.iter().map(|name| name.text.clone()).collect();
        Ok(field.map(|field| Key { levels_up: path.levels_up, path: names, default, field }))
    }
}
