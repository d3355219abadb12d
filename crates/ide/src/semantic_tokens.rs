//! What each name is. Keywords and literals are left to the editor's grammar.

use asnlens_hir::{Db, File, Item, Link, LinkKind, links, module_items};
use asnlens_syntax::{SyntaxKind, SyntaxToken, TextRange};

use crate::cursor;
use crate::symbols::SymbolKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SemanticToken {
    pub range: TextRange,
    pub kind: SymbolKind,
    pub is_declaration: bool,
}

/// The names of the items that touch `range`, in the order of the text.
pub fn semantic_tokens(db: &dyn Db, file: File, range: TextRange) -> Vec<SemanticToken> {
    let mut found = Vec::new();
    for (module, _) in cursor::modules(db, file) {
        for item in [module.header_item(db)].into_iter().chain(module_items(db, module).iter().copied()) {
            let Some(extent) = item.range(db).filter(|it| it.intersect(range).is_some()) else { continue };
            let tokens = item.node(db).into_iter().flat_map(|node| cursor::tokens(&node));
            let own = tokens.take_while(|token| extent.contains_range(token.text_range()));
            let links = links(db, item);
            for (token, index) in own.zip(0..).filter(|(token, _)| cursor::is_name(token.kind())) {
                let link = links.get(links.partition_point(|link| link.from.span.start < index));
                let is_declaration = cursor::is_declaration(&token);
                let kind = match link.filter(|link| link.from.span.start == index) {
                    _ if is_declaration => declared(db, item, &token),
                    Some(link) => Some(linked(db, link)),
                    None => None,
                };
                found.extend(kind.map(|kind| SemanticToken { range: token.text_range(), kind, is_declaration }));
            }
        }
    }
    found
}

fn declared(db: &dyn Db, item: Item, name: &SyntaxToken) -> Option<SymbolKind> {
    Some(match cursor::holder_kind(name) {
        SyntaxKind::ModuleHeader | SyntaxKind::Assignment | SyntaxKind::AcnConstant => SymbolKind::of(db, item),
        SyntaxKind::Param | SyntaxKind::AcnParam => SymbolKind::Parameter,
        SyntaxKind::Member | SyntaxKind::ListType => SymbolKind::Member,
        SyntaxKind::NamedNumber => SymbolKind::Item,
        SyntaxKind::FieldSpec => SymbolKind::Field,
        SyntaxKind::AcnChild => SymbolKind::InsertedField,
        _ => return None,
    })
}

fn linked(db: &dyn Db, link: &Link) -> SymbolKind {
    match link.kind {
        LinkKind::Module => SymbolKind::Module,
        LinkKind::Assignment => SymbolKind::of(db, link.to.item),
        LinkKind::Parameter => SymbolKind::Parameter,
        LinkKind::Member => SymbolKind::Member,
        LinkKind::Item => SymbolKind::Item,
        LinkKind::Field => SymbolKind::Field,
        LinkKind::InsertedField => SymbolKind::InsertedField,
        LinkKind::Constant => SymbolKind::Constant,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(text: &str, expected: &str) {
        let Fixture { db, file, .. } = Fixture::new(text);
        let text = file.source(&db).text();
        let found = semantic_tokens(&db, file, TextRange::up_to(asnlens_syntax::TextSize::of(&**text)));
        let shown = found
            .iter()
            .map(|it| format!("{}{}:{:?}", &text[it.range], if it.is_declaration { "!" } else { "" }, it.kind));
        assert_eq!(shown.skip(1).collect::<Vec<_>>().join(" "), expected);
    }

    #[test]
    fn names_by_meaning() {
        check(
            "C ::= CLASS { &e E } E ::= ENUMERATED { on } o C ::= { &e on } S C ::= { o } B ::= SET { b Unknown, e E",
            "C!:Class &e!:Field E:Type E!:Type on!:Item o!:Object C:Class &e:Field on:Item S!:ObjectSet C:Class o:Object \
             B!:Type b!:Member e!:Member E:Type",
        );
        check(
            "A ::= SET { a BOOLEAN OPTIONAL }\n//- m.acn\n$0CONSTANT W ::= 1 A [] { f BOOLEAN [], a [present-when f] }",
            "W!:Constant A:Type f!:InsertedField a:Member f:InsertedField",
        );
    }
}
