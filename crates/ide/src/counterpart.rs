//! The jump between a type or a field and its ACN encoding.

use asnlens_api::is_template;
use asnlens_hir::{Db, File, Item, Link, Location, Site, Span, acn, acn_modules_of, asn1_module_of, item_at, links};
use asnlens_syntax::ast::{self, AstNode};
use asnlens_syntax::{Grammar, SyntaxKind, TextSize};

use crate::cursor;
use crate::instances::holders;
use crate::spec_type::{self, child_name, owner_of};

/// That of the innermost field, type or module that has one; on a reference to a type, that type's. A parameterised
/// type and its members have one in each instance.
pub fn counterparts(db: &dyn Db, file: File, offset: TextSize) -> Vec<Location> {
    let sites = match file.grammar(db) {
        Grammar::Acn => Vec::from_iter(to_asn1(db, file, offset)),
        _ => to_acn(db, file, offset).unwrap_or_default(),
    };
    sites.into_iter().filter_map(|site| site.locate(db)).collect()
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

fn to_acn(db: &dyn Db, file: File, offset: TextSize) -> Option<Vec<Site>> {
    let start = |item| Span::token(0).of(item);
    let header = || Some(start(acn_modules_of(db, cursor::module_at(db, file, offset)?.0).first()?.header_item(db)));
    let Some(item) = item_at(db, file, offset) else { return Some(vec![header()?]) };
    let name = cursor::name_at(db, file, offset);
    let here = name.as_ref().and_then(|name| cursor::site_of(db, file, name));
    let entry_named = |link: &Link| acn::entry_of(db, link.to.item).filter(|_| link.to.span.start == 0).map(start);
    if let Some(entry) = links(db, item).iter().filter(|link| Some(link.from) == here).find_map(entry_named) {
        return Some(vec![entry]);
    }

    let own_entry = acn::entry_of(db, item);
    let holders = if is_template(db, item) { holders(db, item) } else { Vec::new() };
    let entries: Vec<Item> =
        own_entry.into_iter().chain(holders.iter().filter_map(|&it| acn::entry_of(db, it))).collect();
    let token = name.or_else(|| cursor::token_holding(&cursor::root(db, file), offset))?;
    let parts = token.parent_ancestors().filter(|it| matches!(it.kind(), SyntaxKind::Member | SyntaxKind::NamedNumber));
    let parts: Vec<Site> = parts.filter_map(|part| Site::at(db, file, part.text_range().start())).collect();
    let is_child = |site: &Site| {
        let name = site.locate(db).and_then(|at| cursor::name_at(db, at.file, at.range.start()));
        name.is_some_and(|name| cursor::holder_kind(&name) == SyntaxKind::AcnChild)
    };
    for &part in &parts {
        let to_part = entries.iter().flat_map(|&entry| links(db, entry)).filter(|link| link.to == part);
        let mut children: Vec<Site> = to_part.map(|link| link.from).filter(is_child).collect();
        children.dedup();
        if !children.is_empty() {
            return Some(children);
        }
    }
    // A member that no entry lists is encoded as its type is.
    let of_its_type = parts.first().and_then(|member| {
        links(db, item).iter().filter(|link| link.from.span.start == member.span.start + 1).find_map(entry_named)
    });
    Some(match (own_entry, of_its_type) {
        (Some(entry), _) => vec![start(entry)],
        (None, Some(entry)) => vec![entry],
        (None, None) if entries.is_empty() && parts.is_empty() => vec![header()?],
        (None, None) => entries.into_iter().map(start).collect(),
    })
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
            let marked = fixture.marked(counterparts(&fixture.db, fixture.file, fixture.offset));
            assert!(marked.contains(expected), "{cursor}: {marked}");
        }
    }

    #[test]
    fn a_member_of_a_parameterised_type_leads_to_each_instance_and_never_to_a_header() {
        let text = "T { X } ::= SET { x X } U { X } ::= SET { u X, n N } N ::= NULL
            A ::= T { NULL } B ::= SET { t T { BOOLEAN } }\n//- m.acn\nA [] { x [] }\nB [] { t [] { x [] } }\nN []";
        for (cursor, expected) in [
            ("$0x X", &["m.acn: A [] { «x» [] }", "m.acn: B [] { t [] { «x» [] } }"][..]),
            ("$0n N", &["m.acn: «N» []"]),
            ("$0u X", &[]),
        ] {
            let fixture = Fixture::new(&text.replace(&cursor.replace("$0", ""), cursor));
            let found = counterparts(&fixture.db, fixture.file, fixture.offset);
            assert_eq!(found.into_iter().map(|it| fixture.show(it)).collect::<Vec<_>>(), expected);
        }
    }
}
