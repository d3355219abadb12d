//! From syntax trees to [`crate::expr`].

mod classes;
mod constraints;
mod types;
mod values;

use std::sync::Arc;

use asnlens_syntax::ast::{self, AstNode};
use asnlens_syntax::{Entry, SyntaxNode, TokenList, parse_prefix};
use rustc_hash::FxHashMap;

pub(crate) use types::simple_type;
pub(crate) use values::literal;

use crate::expr::{Assignment, Defaults, Elements, Expr, ExprKind, Ident, Param};
use crate::items::item_syntax;
use crate::module_header::module_defaults;
use crate::site::SpanMap;
use crate::{Db, Item, Name, Span};

/// `None` for a header, a macro or an ACN item.
#[salsa::tracked(returns(as_ref))]
pub fn assignment(db: &dyn Db, item: Item) -> Option<Assignment> {
    let syntax = item_syntax(db, item)?;
    let node = ast::Assignment::cast(SyntaxNode::new_root(syntax.green.clone()))?;
    let defaults = module_defaults(db, item.module(db));
    let params: Vec<ast::Param> =
        node.param_list().into_iter().flat_map(|list| list.params()).filter(|param| param.name().is_some()).collect();
    let names: Vec<Name> = params.iter().filter_map(|param| Some(param.name()?.text())).collect();
    let param_uses = if names.is_empty() { Vec::new() } else { uses_of(&names, &TokenList::of(node.syntax())) };
    let mut lower = Lower::new(node.syntax(), 0, defaults, names);
    let params = params.iter().filter_map(|param| {
        Some(Param {
            name: lower.ident(&param.name()?),
            governor: param.governor().map(|governor| lower.ty(governor.ty())),
        })
    });
    Some(Assignment {
        params: params.collect(),
        param_uses,
        name: lower.ident(&node.name()?),
        governor: node.governor().map(|governor| lower.ty(governor.ty())),
        // A reference or NULL reads as both a type and a value, and lowers to the same either way.
        body: match node.ty() {
            Some(ty) => lower.ty(Some(ty)),
            None => lower.value(node.value()),
        },
        defaults,
        has_error: syntax.has_error,
    })
}

fn uses_of(names: &[Name], tokens: &TokenList) -> Vec<u32> {
    (0..tokens.len())
        .filter(|&index| names.iter().any(|name| name == tokens.text(index)))
        .map(|index| index as u32)
        .collect()
}

struct Lower {
    spans: SpanMap,
    defaults: Defaults,
    params: Vec<Name>,
    /// Structures that `@` paths start from. `None` while one is lowered, when paths are left out.
    holders: Option<FxHashMap<Span, Arc<Expr>>>,
}

impl Lower {
    fn new(root: &SyntaxNode, first_token: u32, defaults: Defaults, params: Vec<Name>) -> Lower {
        Lower { spans: SpanMap::new(root, first_token), defaults, params, holders: Some(FxHashMap::default()) }
    }

    fn ident(&self, node: &impl AstNode) -> Ident {
        self.spans.ident(node)
    }

    fn expr(&self, node: &impl AstNode, kind: ExprKind) -> Arc<Expr> {
        Arc::new(Expr { span: self.spans.of(node), kind })
    }

    fn missing(&self) -> Arc<Expr> {
        Arc::new(Expr { span: Span::default(), kind: ExprKind::Missing })
    }

    fn arg(&mut self, arg: &ast::Arg) -> Arc<Expr> {
        match arg.ty() {
            Some(ty) => self.ty(Some(ty)),
            None => self.value(arg.value()),
        }
    }
}

/// Gives structure to tokens that the parser left neutral, once their governor says what they are.
pub(crate) struct Fragments<'a> {
    pub(crate) tokens: &'a TokenList,
    /// The index of the first token in its item.
    pub(crate) first_token: u32,
    pub(crate) assignment: Option<&'a Assignment>,
}

pub(crate) type Misparsed = (Span, String);

impl Fragments<'_> {
    fn parse<N: AstNode>(&self, start: usize, entry: Entry) -> Result<(Lower, N, usize), Misparsed> {
        let fragment = parse_prefix(self.tokens, start, entry);
        if let Some((index, message)) = fragment.errors.into_iter().next() {
            return Err((self.span(index), message));
        }
        let Some(node) = fragment.node.and_then(N::cast) else {
            return Err((self.span(start), "Expected a type or a value here.".to_owned()));
        };
        let params = self.assignment.into_iter().flat_map(|assignment| &assignment.params);
        let names = params.map(|param| param.name.text.clone()).collect();
        let defaults = self.assignment.map(|assignment| assignment.defaults).unwrap_or_default();
        Ok((Lower::new(node.syntax(), self.span(start).start, defaults, names), node, start + fragment.consumed))
    }

    pub(crate) fn span(&self, index: usize) -> Span {
        Span::token(self.first_token + index.min(self.tokens.len().saturating_sub(1)) as u32)
    }

    /// The expression at `start`, and the index after it.
    pub(crate) fn expr(&self, start: usize, entry: Entry) -> Result<(Arc<Expr>, usize), Misparsed> {
        match entry {
            Entry::Type => self.parse(start, entry).map(|(mut lower, node, end)| (lower.ty(Some(node)), end)),
            Entry::Arg => self.parse(start, entry).map(|(mut lower, node, end)| (lower.arg(&node), end)),
            _ => self.parse(start, Entry::Value).map(|(mut lower, node, end)| (lower.value(Some(node)), end)),
        }
    }

    /// The runs of values between commas.
    pub(crate) fn groups(&self) -> Result<Vec<Vec<Arc<Expr>>>, Misparsed> {
        let (mut lower, list, _) = self.parse::<ast::ValueList>(0, Entry::ValueList)?;
        let groups =
            list.value_groups().map(|group| group.values().map(|value| lower.value(Some(value))).collect::<Vec<_>>());
        Ok(groups.filter(|group| !group.is_empty()).collect())
    }

    /// Actual parameters between commas.
    pub(crate) fn arguments(&self) -> Result<Vec<Arc<Expr>>, Misparsed> {
        let (mut args, mut next) = (Vec::new(), 1);
        while next + 1 < self.tokens.len() {
            let (arg, end) = self.expr(next, Entry::Arg)?;
            args.push(arg);
            next = end + 1;
        }
        Ok(args)
    }

    pub(crate) fn set(&self) -> Result<Elements, Misparsed> {
        let (mut lower, set, _) = self.parse::<ast::Set>(0, Entry::Set)?;
        Ok(lower.elements(set.element_sets()))
    }
}
