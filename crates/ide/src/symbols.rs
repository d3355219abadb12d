//! The outline of a file, and the search for a name in the workspace.

use asnlens_hir::expr::{Expr, ExprKind};
use asnlens_hir::{
    Db, File, Item, Location, Name, NameKind, Span, assignment, file_modules, files, item_at, module_items,
};
use asnlens_syntax::{Grammar, SyntaxKind, SyntaxNode, TextRange};

use crate::cursor;

/// Enough to choose from; the next letter narrows them.
const MAX_FOUND: usize = 256;

#[derive(Debug)]
pub struct Symbol {
    pub name: Name,
    pub kind: NameKind,
    pub detail: String,
    pub range: TextRange,
    pub name_range: TextRange,
    pub children: Vec<Symbol>,
}

#[derive(Debug)]
pub struct FoundSymbol {
    pub name: Name,
    pub kind: NameKind,
    /// Empty for a module.
    pub module: Name,
    pub location: Location,
}

pub fn document_symbols(db: &dyn Db, file: File) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    collect(db, file, &cursor::root(db, file), &mut symbols);
    symbols
}

fn collect(db: &dyn Db, file: File, holder: &SyntaxNode, symbols: &mut Vec<Symbol>) {
    for node in holder.children() {
        match symbol(db, file, &node) {
            Some(mut symbol) => {
                collect(db, file, &node, &mut symbol.children);
                symbols.push(symbol);
            }
            None if node.kind() == SyntaxKind::Braces => {}
            None => collect(db, file, &node, symbols),
        }
    }
}

fn symbol(db: &dyn Db, file: File, node: &SyntaxNode) -> Option<Symbol> {
    use SyntaxKind::*;
    let name_in = |node: &SyntaxNode| node.children().find(|it| matches!(it.kind(), Name | NameRef | FieldName));
    let (name, kind, detail) = match node.kind() {
        Module | AcnModule => {
            let header = node.first_child().filter(|it| matches!(it.kind(), ModuleHeader | AcnModuleHeader))?;
            (name_in(&header)?, NameKind::Module, String::new())
        }
        Assignment | AcnEntry | AcnConstant => {
            let item = item_at(db, file, node.text_range().start())?;
            (name_in(node)?, NameKind::of(db, item), summary(db, item))
        }
        Member => (name_in(node)?, NameKind::Member, node.children().nth(1).map(|ty| head(&ty)).unwrap_or_default()),
        NamedNumber => (name_in(node)?, NameKind::Item, String::new()),
        FieldSpec => (name_in(node)?, NameKind::Field, String::new()),
        AcnChild => match node.children().find(|it| it.kind() == AcnType) {
            Some(ty) => (name_in(node)?, NameKind::InsertedField, head(&ty)),
            None => (name_in(node)?, NameKind::Member, String::new()),
        },
        _ => return None,
    };
    let (range, name_range) = (node.text_range(), name.text_range());
    Some(self::Symbol {
        name: name.first_token()?.text().into(),
        kind,
        detail,
        range,
        name_range,
        children: Vec::new(),
    })
}

/// A type's words, up to its first bracket.
fn head(ty: &SyntaxNode) -> String {
    let tokens =
        cursor::tokens(ty).filter(|it| !it.parent_ancestors().take(3).any(|node| node.kind() == SyntaxKind::Tag));
    let words = tokens.take_while(|it| !matches!(it.kind(), SyntaxKind::LBrace | SyntaxKind::LParen));
    words.map(|it| it.text().to_owned()).collect::<Vec<_>>().join(" ").replace(" . ", ".")
}

/// What an assignment is, or is of, in a word.
pub(crate) fn summary(db: &dyn Db, item: Item) -> String {
    fn word(expr: &Expr) -> String {
        match &expr.kind {
            ExprKind::Constrained { inner, .. } => word(inner),
            ExprKind::Tagged(tagged) => word(&tagged.inner),
            ExprKind::Reference(reference) => reference.name.text.to_string(),
            kind => kind.keyword().to_owned(),
        }
    }
    assignment(db, item).map(|found| word(found.governor.as_ref().unwrap_or(&found.body))).unwrap_or_default()
}

/// Modules and assignments: those that start with the query first, then the shortest.
pub fn workspace_symbols(db: &dyn Db, query: &str) -> Vec<FoundSymbol> {
    let modules =
        files(db).iter().filter(|file| file.grammar(db) != Grammar::Acn).flat_map(|&file| file_modules(db, file));
    let named = modules.flat_map(|&module| {
        let items = module_items(db, module).iter().map(|&item| (item.name(db), item));
        [(module.name(db), module.header_item(db))].into_iter().chain(items)
    });
    let mut found: Vec<(&Name, Item)> = named.filter(|(name, _)| !name.is_empty() && matches(query, name)).collect();
    found.sort_by_key(|(name, _)| (!starts_like(query, name), name.len()));
    let symbols = found.into_iter().take(MAX_FOUND).filter_map(|(name, item)| {
        let kind = NameKind::of(db, item);
        let module = if kind == NameKind::Module { Name::default() } else { item.module(db).name(db).clone() };
        Some(FoundSymbol { name: name.clone(), kind, module, location: Span::token(0).of(item).locate(db)? })
    });
    symbols.collect()
}

pub(crate) fn starts_like(typed: &str, name: &str) -> bool {
    name.get(..typed.len()).is_some_and(|start| start.eq_ignore_ascii_case(typed))
}

/// Whether the letters of `typed` come in `name` in order, the first at the start of a word. Case does not count.
pub(crate) fn matches(typed: &str, name: &str) -> bool {
    let (Some((first, rest)), name) = (typed.as_bytes().split_first(), name.as_bytes()) else { return true };
    let starts_word = |at: usize| {
        at == 0
            || !name[at - 1].is_ascii_alphanumeric()
            || (name[at].is_ascii_uppercase() && !name[at - 1].is_ascii_uppercase())
    };
    (0..name.len()).find(|&at| name[at].eq_ignore_ascii_case(first) && starts_word(at)).is_some_and(|at| {
        let mut letters = name[at + 1..].iter();
        rest.iter().all(|wanted| letters.any(|letter| letter.eq_ignore_ascii_case(wanted)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{Fixture, kind_word};

    fn outline(symbols: &[Symbol]) -> String {
        let one = |it: &Symbol| {
            assert!(it.range.contains_range(it.name_range));
            let children =
                if it.children.is_empty() { String::new() } else { format!(" {{{}}}", outline(&it.children)) };
            format!("{} {} {}", kind_word(it.kind), it.name, it.detail).trim().to_owned() + &children
        };
        symbols.iter().map(one).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn outlines() {
        for (text, expected) in [
            (
                "A ::= SEQUENCE { a [0] SET OF ENUMERATED { x }, b B (1) }\nv A ::= { a {} }\nC ::= CLASS { &id INTEGER }",
                "Type A SEQUENCE {Member a SET OF ENUMERATED {Item x}, Member b B}, Value v A, Class C CLASS {Field &id}",
            ),
            ("A ::= SEQUENCE { a NULL, b\nB ::= NULL", "Type A SEQUENCE {Member a NULL, Member b}, Type B NULL"),
            (
                "//- m.acn\nCONSTANT N ::= 1 A [] { n INTEGER [], a [] }",
                "Constant N, Type A {InsertedField n INTEGER, Member a}",
            ),
        ] {
            let Fixture { db, file, .. } = Fixture::new(text);
            assert_eq!(outline(&document_symbols(&db, file)), format!("Module M {{{expected}}}"));
        }
    }

    #[test]
    fn searches_by_the_starts_of_words() {
        let fixture = Fixture::new("PrimaryHeader ::= NULL Header ::= NULL Ahead ::= NULL hard-drive Header ::= NULL");
        let names: Vec<Name> = workspace_symbols(&fixture.db, "hea").into_iter().map(|it| it.name).collect();
        assert_eq!(names, ["Header", "PrimaryHeader"]);
    }
}
