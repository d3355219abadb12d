//! Values in braces, and values of a CHOICE.

use std::sync::Arc;

use asnlens_syntax::TokenList;

use super::{Eval, Failed, Members, Outcome, Shape, Term, all};
use crate::diagnostic::listed;
use crate::expr::{Expr, ExprKind, Ident, Reference, StructKind};
use crate::names::{Lookup, lookup};
use crate::{Diagnostic, Real, UNKNOWN_EXTENSION, Value};

impl Eval<'_> {
    /// Evaluates a part of a value, and notes the way to it if it is the first to fail.
    fn part(&mut self, step: impl FnOnce() -> String, term: &Term, ty: &Term) -> Outcome<Value> {
        let is_first = self.failed_path.is_empty();
        let value = self.value(term, ty);
        if value.is_err() && is_first {
            self.failed_path.push(step());
        }
        value
    }

    pub(super) fn choice_value(
        &mut self,
        term: &Term,
        name: &Ident,
        value: &Arc<Expr>,
        shape: &Shape,
    ) -> Outcome<Value> {
        let members = self.members(&shape.base)?;
        let ty = match is_unknown_extension(&members, name) {
            true => self.built_in("UnknownExtension")?,
            false => self.member_named(&members, term, name)?.ty.clone(),
        };
        Ok(Value::choice(name.text.clone(), self.part(|| format!(".{}", name.text), &term.with(value), &ty)?))
    }

    pub(super) fn braced_value(&mut self, term: &Term, tokens: &TokenList, shape: &Shape) -> Outcome<Value> {
        let groups = self.parse_braces(term, tokens, |fragments| fragments.groups())?;
        let groups: Vec<Vec<Term>> =
            groups.iter().map(|group| group.iter().map(|expr| term.with(expr)).collect()).collect();
        match shape.kind() {
            ExprKind::Struct(structure) if structure.kind != StructKind::Choice => {
                self.struct_value(term, &groups, shape)
            }
            ExprKind::List { element, .. } => {
                let element = shape.base.with(element);
                let elements = groups.iter().enumerate().map(|(index, group)| {
                    let value = self.one_value(group, true)?;
                    self.part(|| format!("[{index}]"), &value, &element)
                });
                all(elements).map(Value::List)
            }
            // asn1scc writes the value of the contained type without the keyword.
            ExprKind::OctetString | ExprKind::BitString(_)
                if self.is_asn1scc(term.item()) && self.has_contents(shape) =>
            {
                self.contained_value(term, shape)
            }
            ExprKind::OctetString if groups.is_empty() && self.is_asn1scc(term.item()) => Ok(Value::Octets(Vec::new())),
            ExprKind::BitString(named) => self.named_bits(&groups, named, shape).map(Value::bits),
            ExprKind::Oid { .. } if groups.len() == 1 => self.arcs(term, &groups[0], shape).map(Value::Oid),
            ExprKind::Text(_) => {
                let text = self.character_list(term, &groups)?;
                self.convert(term, Value::Text(text), shape)
            }
            ExprKind::Real => self.real_from_parts(term, &groups).map(|real| Value::Real(Real(real))),
            _ => self.mismatch(term, shape),
        }
    }

    fn has_contents(&self, shape: &Shape) -> bool {
        shape.layers.iter().any(|layer| {
            matches!(layer, super::Layer::Constrained(term) if matches!(term.kind(), ExprKind::Constrained { constraints, .. }
                if constraints.iter().any(|constraint| matches!(constraint.kind, crate::expr::ConstraintKind::Contents { .. }))))
        })
    }

    /// The value in a run between commas, which for a list's element may follow the element's name.
    pub(crate) fn one_value(&mut self, run: &[Term], may_be_named: bool) -> Outcome<Term> {
        match run {
            [only] => Ok(only.clone()),
            [name, args] if self.takes_arguments(name, args) => self.with_arguments(name, args),
            [name, value] if may_be_named && name.expr.as_name().is_some() => Ok(value.clone()),
            [_, extra, ..] => {
                self.fail(Diagnostic::error("syntax-error", extra.site(), "Expected `,` or `}` before this."))
            }
            [] => Err(Failed),
        }
    }

    fn takes_arguments(&self, name: &Term, args: &Term) -> bool {
        let target = name.expr.as_name().map(|ident| lookup(self.db, name.item().module(self.db), &ident.text));
        matches!(args.kind(), ExprKind::Braces(_))
            && matches!(target, Some(Lookup::Found(item)) if crate::assignment(self.db, *item).is_some_and(|found| !found.params.is_empty()))
    }

    fn with_arguments(&mut self, name: &Term, braces: &Term) -> Outcome<Term> {
        let (Some(ident), ExprKind::Braces(tokens)) = (name.expr.as_name(), braces.kind()) else { return Err(Failed) };
        let args = self.parse_braces(braces, tokens, |fragments| fragments.arguments())?;
        let reference =
            Reference { module: None, name: ident.clone(), param: None, args: Some(args), fields: Vec::new() };
        Ok(name
            .with(&Arc::new(Expr { span: name.expr.span.to(braces.expr.span), kind: ExprKind::Reference(reference) })))
    }

    fn struct_value(&mut self, term: &Term, groups: &[Vec<Term>], shape: &Shape) -> Outcome<Value> {
        let members = self.members(&shape.base)?;
        let mut given: Vec<Option<Outcome<Value>>> = vec![None; members.list.len() + 1];
        let mut is_complete = true;
        for group in groups {
            match self.member_value(group, &members) {
                Ok((index, _)) if given[index].is_some() => {
                    let name = members.list.get(index).map_or(crate::UNKNOWN_EXTENSION, |member| &member.name);
                    let message = format!("`{name}` is given twice. Remove one.");
                    given[index] = Some(self.fail(Diagnostic::error("duplicate-name", group[0].site(), message)));
                }
                Ok((index, value)) => {
                    // Where a comma is missing, the next member hides in this one's group.
                    is_complete &= value.is_ok() || group.len() <= 2;
                    given[index] = Some(value);
                }
                Err(Failed) => is_complete = false,
            }
        }
        let is_required = |member: &&super::Component| !member.may_be_absent() && member.place.is_root();
        let missing: Vec<_> = members
            .list
            .iter()
            .zip(&given)
            .filter(|(_, value)| value.is_none())
            .map(|(member, _)| member)
            .filter(is_required)
            .collect();
        if is_complete && !missing.is_empty() {
            let message = format!(
                "This value lacks {}, which {} requires.",
                listed(missing.iter().map(|member| &member.name)),
                self.describe(shape)
            );
            return self.fail(
                Diagnostic::error("missing-member", term.site(), message).related(missing[0].site, "declared here"),
            );
        }
        let names = members.names().cloned().chain([UNKNOWN_EXTENSION.into()]);
        let values = all(names.zip(given).filter_map(|(name, value)| Some(value?.map(|value| (name, value)))))?;
        if self.validates && self.obligations.is_some() {
            self.check_rows(term, &members, &values);
        }
        if is_complete { Ok(Value::Struct(values)) } else { Err(Failed) }
    }

    /// The member's index, and its value.
    fn member_value(&mut self, group: &[Term], members: &Members) -> Outcome<(usize, Outcome<Value>)> {
        let (first, rest) = group.split_first().ok_or(Failed)?;
        let Some(name) = first.expr.as_name().filter(|_| !rest.is_empty()) else {
            let message =
                format!("Expected a member's name and then its value. The members are {}.", listed(members.names()));
            return self.fail(Diagnostic::error("type-mismatch", first.site(), message));
        };
        let ty = match is_unknown_extension(members, name) {
            true => self.built_in("UnknownExtensions")?,
            false if self.is_other_form_of_external(members, name) => return Err(Failed),
            false => self.member_named(members, first, name)?.ty.clone(),
        };
        let value = self.one_value(rest, false).and_then(|value| self.part(|| format!(".{}", name.text), &value, &ty));
        Ok((members.position(&name.text).unwrap_or(members.list.len()), value))
    }

    /// Since 1994 the notation of EXTERNAL names other members than its encoding has.
    pub(crate) fn is_other_form_of_external(&self, members: &Members, name: &Ident) -> bool {
        members.site.item.file(self.db).is_built_in(self.db)
            && members.position(&name.text).is_none()
            && matches!(name.text.as_str(), "identification" | "data-value" | "data-value-descriptor")
    }
}

fn is_unknown_extension(members: &Members, name: &Ident) -> bool {
    members.is_extensible && name.text == UNKNOWN_EXTENSION && members.position(UNKNOWN_EXTENSION).is_none()
}
