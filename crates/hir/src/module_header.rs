//! What stands before a module's assignments.

use asnlens_syntax::ast::{self, AstNode};
use asnlens_syntax::{SyntaxNode, TokenList};
use rustc_hash::FxHashMap;

use crate::expr::{Defaults, Ident, Tagging};
use crate::items::item_syntax;
use crate::site::SpanMap;
use crate::{Db, Module, Name, Span};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Header {
    pub name: Option<Span>,
    pub(crate) oid: Option<TokenList>,
    pub defaults: Defaults,
    /// `None` exports everything.
    pub exports: Option<Vec<Ident>>,
    pub imports: Vec<Import>,
    /// A syntax error may have cost some imports.
    pub has_error: bool,
    by_symbol: FxHashMap<Name, Vec<usize>>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Import {
    pub symbols: Vec<Ident>,
    pub module: Ident,
    pub(crate) oid: Option<TokenList>,
    pub(crate) selection: Selection,
}

/// Which identifiers an import accepts beside the one that it gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Selection {
    Exact,
    Successors,
    Descendants,
}

impl Header {
    pub fn imports_of(&self, symbol: &Name) -> impl Iterator<Item = &Import> {
        self.by_symbol.get(symbol).into_iter().flatten().map(|&index| &self.imports[index])
    }

    pub fn is_exported(&self, symbol: &Name) -> bool {
        self.exports.as_ref().is_none_or(|exports| exports.iter().any(|export| export.text == *symbol))
    }
}

#[salsa::tracked]
pub fn header(db: &dyn Db, module: Module) -> Header {
    let Some(syntax) = item_syntax(db, module.header_item(db)) else { return Header::default() };
    let root = SyntaxNode::new_root(syntax.green.clone());
    let spans = SpanMap::new(&root, 0);
    let ident = |name: ast::NameRef| spans.ident(&name);
    let mut header =
        Header { name: root.first_child().map(|_| Span::token(0)), has_error: syntax.has_error, ..Header::default() };
    let Some(node) = ast::Module::cast(root.clone()) else { return header };

    if let Some(line) = node.header() {
        header.oid = line.oid().map(|oid| TokenList::of(oid.syntax()));
        header.defaults.extensible = line.implied_token().is_some();
        header.defaults.tagging = match (line.automatic_token(), line.implicit_token()) {
            (Some(_), _) => Tagging::Automatic,
            (_, Some(_)) => Tagging::Implicit,
            _ => Tagging::Explicit,
        };
    } else {
        // A fragment's missing header is reported once, and not again as clashing tags.
        header.defaults.tagging = Tagging::Automatic;
    }
    header.exports = node
        .exports()
        .filter(|exports| exports.all_token().is_none() && !syntax.has_error)
        .map(|exports| exports.symbols().filter_map(|symbol| symbol.name_ref()).map(ident).collect());
    for group in node.imports().into_iter().flat_map(|imports| imports.import_groups()) {
        let Some(module) = group.module().map(ident) else { continue };
        let symbols: Vec<Ident> = group.symbols().filter_map(|symbol| symbol.name_ref()).map(ident).collect();
        for symbol in &symbols {
            header.by_symbol.entry(symbol.text.clone()).or_default().push(header.imports.len());
        }
        let selection = match (group.successors_token(), group.descendants_token()) {
            (Some(_), _) => Selection::Successors,
            (_, Some(_)) => Selection::Descendants,
            _ => Selection::Exact,
        };
        let oid = group.oid().map(|oid| TokenList::of(oid.syntax()));
        header.imports.push(Import { symbols, module, oid, selection });
    }
    header
}

/// Apart from [`header`], so that a new import does not lower every assignment again.
#[salsa::tracked(returns(copy))]
pub(crate) fn module_defaults(db: &dyn Db, module: Module) -> Defaults {
    header(db, module).defaults
}
