//! Expressions with the parameters they were reached with.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use asnlens_syntax::{SyntaxKind, TokenList};

use super::{Eval, Failed, Outcome};
use crate::expr::{Assignment, Expr, ExprKind};
use crate::limits::INSTANCE_DEPTH;
use crate::lower::{Fragments, Misparsed};
use crate::{Db, Diagnostic, Item, Name, Site, Span, assignment};

#[derive(Clone, Debug)]
pub struct Term {
    pub(crate) expr: Arc<Expr>,
    item: Item,
    /// `None` in an assignment without parameters, or in one that is looked at apart from any use.
    args: Option<Arc<Args>>,
}

/// An evaluator holds equal arguments once, so their address identifies them.
#[derive(Debug)]
pub(crate) struct Args {
    terms: Vec<Term>,
    depth: u32,
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        self.item == other.item
            && self.expr.span == other.expr.span
            && self.args.as_ref().map(Arc::as_ptr) == other.args.as_ref().map(Arc::as_ptr)
            && self.expr == other.expr
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.item, self.expr.span, self.args.as_ref().map(Arc::as_ptr)).hash(state);
    }
}

impl Term {
    pub(crate) fn new(item: Item, expr: &Arc<Expr>) -> Term {
        Term { expr: expr.clone(), item, args: None }
    }

    /// A reference to an assignment, as if written at its own name.
    pub fn of_item(db: &dyn Db, item: Item) -> Option<Term> {
        let name = assignment(db, item)?.name.clone();
        let span = name.span;
        let reference = crate::expr::Reference { module: None, name, param: None, args: None, fields: Vec::new() };
        Some(Term::new(item, &Arc::new(Expr { span, kind: ExprKind::Reference(reference) })))
    }

    /// The type that a value assignment names.
    pub fn governor_of(db: &dyn Db, item: Item) -> Option<Term> {
        Some(Term::new(item, assignment(db, item)?.governor.as_ref()?))
    }

    /// Another expression of the same assignment.
    pub(crate) fn with(&self, expr: &Arc<Expr>) -> Term {
        Term { expr: expr.clone(), item: self.item, args: self.args.clone() }
    }

    pub(crate) fn kind(&self) -> &ExprKind {
        &self.expr.kind
    }

    pub(crate) fn item(&self) -> Item {
        self.item
    }

    pub fn site(&self) -> Site {
        self.at(self.expr.span)
    }

    pub(crate) fn at(&self, span: Span) -> Site {
        span.of(self.item)
    }

    pub(crate) fn is_instance(&self) -> bool {
        self.args.is_some()
    }

    /// Whether both are in one assignment, and were reached with the same parameters.
    pub(crate) fn shares_scope(&self, other: &Term) -> bool {
        self.item == other.item && self.args.as_ref().map(Arc::as_ptr) == other.args.as_ref().map(Arc::as_ptr)
    }

    pub(crate) fn uses_a_parameter(&self, db: &dyn Db) -> bool {
        let uses = assignment(db, self.item).into_iter().flat_map(|owner| &owner.param_uses);
        uses.copied().any(|token| self.expr.span.contains(Span::token(token)))
    }

    pub(crate) fn arg(&self, index: usize) -> Option<&Term> {
        self.args.as_ref()?.terms.get(index)
    }
}

impl<'db> Eval<'db> {
    /// The body of an assignment, with its parameters bound to `args`.
    pub(crate) fn instantiate(&mut self, item: Item, body: &Arc<Expr>, args: Vec<Term>) -> Outcome<Term> {
        let terms: Vec<Term> = args.into_iter().map(|arg| self.simplest(arg)).collect();
        let depth = 1 + terms.iter().filter_map(|term| Some(term.args.as_ref()?.depth)).max().unwrap_or(0);
        if depth > INSTANCE_DEPTH {
            let name = item.name(self.db);
            return self.past_limit(format!(
                "The parameters of `{name}` nest more than {INSTANCE_DEPTH} deep, which is the limit."
            ));
        }
        let args = self.instances.entry(terms.clone()).or_insert_with(|| Arc::new(Args { terms, depth }));
        Ok(Term { expr: body.clone(), item, args: Some(args.clone()) })
    }

    /// Arguments that mean the same must compare equal, or a recursive type would expand for ever.
    fn simplest(&self, arg: Term) -> Term {
        let Some(owner) = arg.args.as_ref().and_then(|_| assignment(self.db, arg.item)) else { return arg };
        let passed_on = match arg.kind() {
            ExprKind::Reference(reference) => reference.bare().and(reference.param),
            ExprKind::Braces(tokens) if tokens.len() == 3 && tokens.kind(1) == SyntaxKind::Upper => {
                owner.params.iter().position(|param| param.name.text == tokens.text(1) && param.governor.is_some())
            }
            _ => None,
        };
        if let Some(bound) = passed_on.and_then(|index| arg.arg(index)) {
            return bound.clone();
        }
        if arg.uses_a_parameter(self.db) { arg } else { Term { args: None, ..arg } }
    }

    pub(crate) fn built_in_assignment(&self, name: &'static str) -> Outcome<(Item, &'db Assignment)> {
        let item = Item::new(self.db, crate::modules::prelude(self.db), Name::new_static(name), 0);
        Ok((item, assignment(self.db, item).ok_or(Failed)?))
    }

    pub(crate) fn built_in(&self, name: &'static str) -> Outcome<Term> {
        self.built_in_assignment(name).map(|(item, assignment)| Term::new(item, &assignment.body))
    }

    /// Parses the tokens of a term in braces.
    pub(crate) fn parse_braces<T>(
        &mut self,
        term: &Term,
        tokens: &TokenList,
        parse: impl FnOnce(&Fragments<'_>) -> Result<T, Misparsed>,
    ) -> Outcome<T> {
        self.spend(tokens.len() / 16)?;
        let fragments =
            Fragments { tokens, first_token: term.expr.span.start, assignment: assignment(self.db, term.item) };
        parse(&fragments)
            .or_else(|(span, message)| self.fail(Diagnostic::error("syntax-error", term.at(span), message)))
    }
}
