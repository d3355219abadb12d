//! The parameters of what the cursor is giving arguments to.

use asnlens_hir::{Db, File, Item, acn, find_module};
use asnlens_syntax::{SyntaxKind, SyntaxToken, TextSize, doc_comment};

use crate::{cursor, spec_type};

#[derive(Debug, PartialEq, Eq)]
pub struct Signature {
    /// It holds each of `parameters`.
    pub label: String,
    pub parameters: Vec<String>,
    pub active: usize,
    pub documentation: Option<String>,
}

pub fn signature_help(db: &dyn Db, file: File, offset: TextSize) -> Option<Signature> {
    let last = cursor::backwards(cursor::token_before(&cursor::root(db, file), offset)).next()?;
    cursor::open_brackets(&last).into_iter().find_map(|open| {
        let (item, is_acn) = match open.token.kind() {
            SyntaxKind::Lt if cursor::parent_kind(&open.token) == SyntaxKind::AcnArgList => {
                (entry(db, file, &open.token)?, true)
            }
            SyntaxKind::LBrace => (template(db, file, &open.token)?, false),
            _ => return None,
        };
        let node = item.node(db)?;
        let list = node.children().find(|it| matches!(it.kind(), SyntaxKind::ParamList | SyntaxKind::AcnParamList))?;
        let parameters = list.children().map(|param| {
            let words: Vec<String> = cursor::tokens(&param).map(|token| token.text().to_owned()).collect();
            words.join(if is_acn { "" } else { " " }).replace(" . ", ".")
        });
        let parameters: Vec<String> = parameters.collect();
        let (name, all) = (item.name(db), parameters.join(", "));
        let label = if is_acn { format!("{name} <{all}>") } else { format!("{name} {{ {all} }}") };
        Some(Signature { label, parameters, active: open.commas, documentation: doc_comment(&node) })
    })
}

fn entry(db: &dyn Db, file: File, opener: &SyntaxToken) -> Option<Item> {
    let outline = spec_type::outline(db, file, &spec_type::owner_of(&opener.parent()?)?)?;
    let contained = outline.content.as_ref().and_then(|content| asnlens_hir::Outline::of(db, content));
    acn::entry_of(db, *outline.assignments.first().or_else(|| contained.as_ref()?.assignments.first())?)
}

fn template(db: &dyn Db, file: File, opener: &SyntaxToken) -> Option<Item> {
    let name = cursor::previous(opener).filter(|it| cursor::is_name(it.kind()) && !cursor::is_declaration(it))?;
    let module = match cursor::previous(&name).filter(|it| it.kind() == SyntaxKind::Dot) {
        Some(dot) => *find_module(db, file, &cursor::previous(&dot)?.text().into()).first()?,
        None => cursor::item_of(db, file, &name)?.module(db),
    };
    module.resolve(db, &name.text().into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    #[test]
    fn shows_the_parameter_at_the_cursor() {
        let list = "List { INTEGER : most, T } ::= SET SIZE (0..most) OF T\n";
        let acn = "D ::= NULL A ::= SET { d D }\n//- m.acn\nD <INTEGER : n, BOOLEAN : f> []\n";
        for (text, expected) in [
            (format!("{list}A ::= List {{ $0"), Some(("List { INTEGER : most, T }", 0))),
            (format!("{list}A ::= List {{ 3, SET {{ a NULL, b $0 }} }}"), Some(("List { INTEGER : most, T }", 1))),
            (format!("{list}A ::= List {{ 3, NULL }} $0"), None),
            (format!("{acn}A [] {{ d <x, $0"), Some(("D <INTEGER:n, BOOLEAN:f>", 1))),
        ] {
            let Fixture { db, file, offset } = Fixture::new(&text);
            let found = signature_help(&db, file, offset);
            assert_eq!(found.as_ref().map(|it| (it.label.as_str(), it.active)), expected, "{text}");
        }
    }
}
