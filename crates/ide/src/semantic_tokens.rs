//! What each name is. Keywords and literals are left to the editor's grammar.

use asnlens_hir::{Db, File, Item, NameKind, links, module_items};
use asnlens_syntax::{SyntaxKind, SyntaxToken, TextRange};

use crate::cursor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SemanticToken {
    pub range: TextRange,
    pub kind: NameKind,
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
                    link => link.map(|link| link.kind),
                };
                found.extend(kind.map(|kind| SemanticToken { range: token.text_range(), kind, is_declaration }));
            }
        }
    }
    // A broken header can hold an assignment, whose name then comes twice.
    found.sort_by_key(|token| token.range.start());
    found.dedup_by_key(|token| token.range.start());
    found
}

fn declared(db: &dyn Db, item: Item, name: &SyntaxToken) -> Option<NameKind> {
    Some(match cursor::holder_kind(name) {
        SyntaxKind::ModuleHeader | SyntaxKind::Assignment | SyntaxKind::AcnConstant => NameKind::of(db, item),
        SyntaxKind::Param | SyntaxKind::AcnParam => NameKind::Parameter,
        SyntaxKind::Member | SyntaxKind::ListType => NameKind::Member,
        SyntaxKind::NamedNumber => NameKind::Item,
        SyntaxKind::FieldSpec => NameKind::Field,
        SyntaxKind::AcnChild => NameKind::InsertedField,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{Fixture, kind_word};

    #[track_caller]
    fn check(text: &str, expected: &str) {
        let Fixture { db, file, .. } = Fixture::new(text);
        let text = file.source(&db).text();
        let found = semantic_tokens(&db, file, TextRange::up_to(asnlens_syntax::TextSize::of(&**text)));
        let shown = found.iter().map(|it| {
            format!("{}{}:{}", &text[it.range], if it.is_declaration { "!" } else { "" }, kind_word(it.kind))
        });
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
