//! One level of a type, for editors: cheap, and available beside mistakes deeper in.

use std::sync::Arc;

use crate::constraint::{Aspect, View};
use crate::eval::{Eval, Layer, Shape};
use crate::expr::{Expr, ExprKind};
use crate::names::{Lookup, lookup};
use crate::{Db, Int, IntSet, Item, Module, Name, Site, Term, assignment};

pub struct Outline {
    base: Term,
    /// Members, alternatives, items, named numbers or named bits.
    pub parts: Vec<Part>,
    pub element: Option<Term>,
    /// What it is CONTAINING.
    pub content: Option<Term>,
    /// The assignments that lead to it, outermost first.
    pub assignments: Vec<Item>,
    pub values: IntSet,
    /// As ACN decides it: by the constraints on the INTEGER keyword itself.
    pub is_unsigned: bool,
}

pub struct Part {
    pub name: Name,
    pub site: Site,
    /// Of a member or an alternative.
    pub ty: Option<Term>,
    pub may_be_absent: bool,
}

impl Outline {
    pub fn of(db: &dyn Db, ty: &Term) -> Option<Outline> {
        let mut eval = Eval::new(db, ty.site());
        let shape = eval.shape(ty).ok()?;
        let base = shape.base.clone();
        let parts = match base.kind() {
            ExprKind::Struct(_) => (eval.members(&base).ok()?.list.into_iter())
                .map(|it| Part { may_be_absent: it.may_be_absent(), name: it.name, site: it.site, ty: Some(it.ty) })
                .collect(),
            ExprKind::Integer(named)
            | ExprKind::BitString(named)
            | ExprKind::Enumerated(crate::expr::Enumerated { items: named, .. }) => named
                .iter()
                .map(|it| Part {
                    name: it.name.text.clone(),
                    site: base.at(it.name.span),
                    ty: None,
                    may_be_absent: false,
                })
                .collect(),
            _ => Vec::new(),
        };
        let constraints = eval.constraints(&shape).unwrap_or_default();
        let own = shape.layers.iter().rposition(|layer| matches!(layer, Layer::Named(..))).map_or(0, |index| index + 1);
        let own = eval.constraints(&Shape { base: base.clone(), layers: shape.layers[own..].to_vec() });
        let own = own.unwrap_or_default().set.effective(Aspect::Value, View::Asn1scc);
        Some(Outline {
            parts,
            element: if let ExprKind::List { element, .. } = base.kind() { Some(base.with(element)) } else { None },
            content: constraints.contents.and_then(|contents| contents.ty),
            assignments: shape.assignments().collect(),
            values: constraints.set.effective(Aspect::Value, View::Exact).written,
            is_unsigned: !own.is_extensible && own.root.min().is_some_and(|min| *min >= Int::ZERO),
            base,
        })
    }

    pub fn kind(&self) -> &ExprKind {
        self.base.kind()
    }

    pub fn part(&self, name: &str) -> Option<&Part> {
        self.parts.iter().find(|part| part.name == name)
    }
}

impl Term {
    /// The innermost type whose text starts at this token, and so without its constraints. The assignment may be broken.
    pub fn written_at(db: &dyn Db, site: Site) -> Option<Term> {
        fn find(expr: &Arc<Expr>, token: u32) -> Option<&Arc<Expr>> {
            let inner = match &expr.kind {
                ExprKind::Struct(structure) => structure.members.iter().find_map(|member| find(&member.ty, token)),
                ExprKind::List { element: inner, .. } | ExprKind::Constrained { inner, .. } => find(inner, token),
                ExprKind::Tagged(tagged) => find(&tagged.inner, token),
                _ => None,
            };
            inner.or(Some(expr).filter(|expr| expr.span.start == token))
        }
        let found = assignment(db, site.item)?;
        find(found.governor.as_ref().unwrap_or(&found.body), site.span.start).map(|expr| Term::new(site.item, expr))
    }

    /// The type that an assignment defines, or the governor of a value or a set; parameters stay unbound.
    pub fn body_of(db: &dyn Db, item: Item) -> Option<Term> {
        let found = assignment(db, item)?;
        Some(Term::new(item, found.governor.as_ref().unwrap_or(&found.body)))
    }
}

impl Module {
    /// The assignment that a name means here, through any imports.
    pub fn resolve(self, db: &dyn Db, name: &Name) -> Option<Item> {
        if let Lookup::Found(item) = lookup(db, self, name) { Some(*item) } else { None }
    }
}
