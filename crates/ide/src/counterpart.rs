//! The jump between a type or a field and its ACN encoding.

use asnlens_hir::{Db, File, Location, Site, Span, acn, acn_modules_of, asn1_module_of, item_at, links};
use asnlens_syntax::ast::{self, AstNode};
use asnlens_syntax::{Grammar, SyntaxKind, TextSize};

use crate::cursor;
use crate::spec_type::{self, child_name, owner_of};

/// That of the innermost field, type or module that has one; on a reference to a type, that type's.
pub fn counterpart(db: &dyn Db, file: File, offset: TextSize) -> Option<Location> {
    let site = if file.grammar(db) == Grammar::Acn { to_asn1(db, file, offset) } else { to_acn(db, file, offset) };
    site?.locate(db)
}

fn to_asn1(db: &dyn Db, file: File, offset: TextSize) -> Option<Site> {
    let root = cursor::root(db, file);
    let token = cursor::name_at(db, file, offset).or_else(|| cursor::token_holding(&root, offset))?;
    let member = token.parent_ancestors().filter_map(ast::AcnChild::cast).find_map(|child| {
        let holder = spec_type::holder_outline(db, file, &owner_of(&child.syntax().parent()?)?)?;
        Some(holder.part(&child_name(&child))?.site)
    });
    let ty = || acn::type_of(db, item_at(db, file, offset)?);
    let header = || Some(asn1_module_of(db, cursor::module_at(db, file, offset)?.0)?.header_item(db));
    member.or_else(|| Some(Span::token(0).of(ty().or_else(header)?)))
}

fn to_acn(db: &dyn Db, file: File, offset: TextSize) -> Option<Site> {
    let start = |item| Span::token(0).of(item);
    let header = || Some(start(acn_modules_of(db, cursor::module_at(db, file, offset)?.0).first()?.header_item(db)));
    let Some(item) = item_at(db, file, offset) else { return header() };
    let name = cursor::name_at(db, file, offset);
    let here = name.as_ref().and_then(|name| cursor::site_of(db, file, name));
    let referred = links(db, item).iter().find(|link| Some(link.from) == here && link.to.span.start == 0);
    if let Some(entry) = referred.and_then(|link| acn::entry_of(db, link.to.item)) {
        return Some(start(entry));
    }
    let Some(entry) = acn::entry_of(db, item) else { return header() };
    let token = name.or_else(|| cursor::token_holding(&cursor::root(db, file), offset))?;
    let parts = token.parent_ancestors().filter(|it| matches!(it.kind(), SyntaxKind::Member | SyntaxKind::NamedNumber));
    let mut parts = parts.filter_map(|part| Site::at(db, file, part.text_range().start()));
    let is_child = |site: Site| {
        let name = site.locate(db).and_then(|at| cursor::name_at(db, at.file, at.range.start()));
        name.is_some_and(|name| cursor::holder_kind(&name) == SyntaxKind::AcnChild)
    };
    let child = parts.find_map(|part| links(db, entry).iter().find(|link| link.to == part && is_child(link.from)));
    Some(child.map_or(start(entry), |link| link.from))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    #[test]
    fn jumps_both_ways() {
        let text = "B ::= BOOLEAN C ::= NULL A ::= SET { a SET { b B, c NULL } }\n//- m.acn\nB [] A [] { a [] { n NULL [], b [], c [] } }";
        for (cursor, expected) in [
            ("A$0 ::=", "«A» []"),
            ("$0b B", "«b» []"),
            ("b $0B", "«B» []"),
            ("c NU$0LL", "«c» []"),
            ("C$0 ::=", "«M» DEF"),
            ("b [$0]", "«b» B"),
            ("n$0 NULL", "«a» SET"),
            ("A [$0]", "«A» ::="),
        ] {
            let fixture = Fixture::new(&text.replace(&cursor.replace("$0", ""), cursor));
            let marked = fixture.marked(counterpart(&fixture.db, fixture.file, fixture.offset));
            assert!(marked.contains(expected), "{cursor}: {marked}");
        }
    }
}
