//! Table and component relation constraints (X.682 10).

use std::sync::Arc;

use super::objects::ObjectSet;
use super::{Eval, Failed, Members, Object, Outcome, Shape, Term, all};
use crate::constraint::{Extensions, Set};
use crate::expr::{AtPath, Constraint, ConstraintKind, ElementKind, Elements, Expr, ExprKind, FieldGovernor, Ident};
use crate::{Diagnostic, Name, Value};

pub(crate) struct Table {
    pub(crate) set: ObjectSet,
    /// For `CLASS.&a.&b`: the object of `CLASS` that each row comes from.
    pub(crate) owners: Vec<Object>,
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
    /// Whether that is the class of the row's owner.
    pub(crate) is_of_owner: bool,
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
        let (ty, objects) = (term.with(inner), term.with(objects));
        let way = self.way_to_field(&ty, &objects, class)?;
        let owner = way.as_ref().map(|(owner, _)| owner);
        let keys = all(paths.iter().map(|path| self.key(term, path, class, owner)));
        let (set, owners) = match &way {
            Some((owner, through)) => self.held_objects(&objects, &ty, owner, through)?,
            None => (self.object_set(&objects, class)?, Vec::new()),
        };
        let mut keys: Vec<Key> = keys?.into_iter().collect::<Option<_>>().unwrap_or_default();
        // An owner that holds a set has many rows, so its own fields do not select one.
        if keys.iter().all(|key| key.is_of_owner) && owners.windows(2).any(|pair| pair[0].term == pair[1].term) {
            keys.clear();
        }
        Ok(Table { set, owners, field, keys })
    }

    /// Warns of each member of a value that contradicts the row that its siblings select.
    pub(super) fn check_rows(&mut self, whole: &Term, members: &Members, values: &[(Name, Value)]) {
        for (name, value) in values {
            let Some(index) = members.position(name) else { continue };
            let wanted = self.quietly(|eval| eval.unvalidated(|eval| eval.cell(&members.list[index].ty, values)));
            if let Some(wanted) = wanted.filter(|wanted| !wanted.contains(value, Extensions::Any)) {
                let message = format!("`{name}` is {}, but its row of the table has {wanted}.", value.brief());
                self.report(Diagnostic::warning("invalid-relation", whole.site(), message));
            }
        }
    }

    /// What a member of this type must be, given its siblings.
    fn cell(&mut self, ty: &Term, siblings: &[(Name, Value)]) -> Option<Set> {
        let shape =
            self.shape(ty).ok().filter(|it| it.class_field().is_some() && !matches!(it.kind(), ExprKind::Any))?;
        let (term, index) = self.constraints(&shape).ok()?.table?;
        let table = self.table(&term, index).ok()?;
        let [Key { levels_up: 0, path, field, is_of_owner: false, .. }] = &table.keys[..] else { return None };
        let (_, key) = siblings.iter().find(|(name, _)| *path == [name.clone()])?;
        let row =
            table.set.objects.iter().find(
                |object| matches!(self.allowed_values(object, *field), Ok(Some(Set::Value(own))) if own == *key),
            )?;
        self.allowed_values(row, table.field).ok()?
    }

    /// The values that an object gives a field.
    pub(crate) fn allowed_values(&mut self, object: &Object, field: usize) -> Outcome<Option<Set>> {
        let Some((setting, governor)) = object.setting(field).zip(self.field_governor(object, field)?) else {
            return Ok(None);
        };
        match object.class.class_fields()[field].name.is_upper() {
            true => self.value_set(&setting, &governor).map(Some),
            false => self.value(&setting, &governor).map(|value| Some(Set::Value(value))),
        }
    }

    /// For `CLASS.&a.&b` with a set of `CLASS`: that class, and the fields that lead from it to the rows.
    fn way_to_field<'t>(&mut self, ty: &'t Term, objects: &Term, class: &Term) -> Outcome<Option<(Term, &'t [Ident])>> {
        let Some(reference) = ty.expr.as_reference().filter(|reference| reference.fields.len() > 1) else {
            return Ok(None);
        };
        let first = self.binding(ty, reference)?.body.ok_or(Failed)?;
        let owner = self.as_class(&first).ok_or(Failed)?;
        // Some standards give the rows themselves, as in `({Set.&a})`.
        let gives_rows =
            self.quietly(|eval| eval.object_set(objects, &owner).is_err() && eval.object_set(objects, class).is_ok());
        Ok((!gives_rows).then(|| (owner, &reference.fields[..reference.fields.len() - 1])))
    }

    /// The objects that those of a set hold at the end of these fields, and the holder of each.
    fn held_objects(
        &mut self,
        objects: &Term,
        ty: &Term,
        class: &Term,
        through: &[Ident],
    ) -> Outcome<(ObjectSet, Vec<Object>)> {
        let mut class = class.clone();
        let mut set = self.object_set(objects, &class)?;
        let mut owners = set.objects.clone();
        for name in through {
            let index = self.field_index(&class, ty, name)?;
            let FieldGovernor::Fixed(governor) = &class.class_fields()[index].governor else { return Err(Failed) };
            class = self.as_class(&class.with(governor)).ok_or(Failed)?;
            for (object, owner) in std::mem::take(&mut set.objects).into_iter().zip(std::mem::take(&mut owners)) {
                let Some(setting) = object.setting(index) else { continue };
                if name.is_upper() {
                    let inner = self.object_set(&setting, &class)?;
                    set.is_extensible |= inner.is_extensible;
                    set.objects.extend(inner.objects);
                } else {
                    set.objects.push(self.object(&setting, &class)?);
                }
                owners.resize(set.objects.len(), owner);
            }
        }
        Ok((set, owners))
    }

    /// `None` where the path is sound but cannot select a row.
    fn key(&mut self, scope: &Term, path: &AtPath, class: &Term, owner: Option<&Term>) -> Outcome<Option<Key>> {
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
        let owner = owner.filter(|owner| shape.class_field().is_some_and(|(own, _)| own.site() == owner.site()));
        let owner = owner.filter(|owner| owner.site() != class.site());
        let fields = owner.unwrap_or(class).class_fields();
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
        Ok(field.map(|field| Key {
            levels_up: path.levels_up,
            path: names,
            default,
            field,
            is_of_owner: owner.is_some(),
        }))
    }
}
