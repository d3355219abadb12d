//! Every place that names one thing, in both languages.

use asnlens_hir::acn::{self, Kind, Selector, SlotKind};
use asnlens_hir::{Db, File, Item, Location, Outline, Site, Span, Term, assignment, files, links};
use asnlens_syntax::{Grammar, SyntaxKind, SyntaxToken, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{cursor, routine_nodes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    pub location: Location,
    pub is_declaration: bool,
}

/// Ordered by path and offset.
pub fn references(db: &dyn Db, file: File, offset: TextSize) -> Vec<Reference> {
    search(db, file, offset, files(db)).unwrap_or_default()
}

/// The references in the same file.
pub fn highlights(db: &dyn Db, file: File, offset: TextSize) -> Vec<Reference> {
    let mut found = search(db, file, offset, &[file]).unwrap_or_default();
    found.retain(|reference| reference.location.file == file);
    found
}

/// Takes all that must be spelled alike: a path that two entries resolve differently joins both fields.
fn search(db: &dyn Db, file: File, offset: TextSize, within: &[File]) -> Option<Vec<Reference>> {
    let token = cursor::name_at(db, file, offset)?;
    let (name, start) = (token.text(), cursor::site_of(db, file, &token)?);
    let mut neighbours: FxHashMap<Site, Vec<Site>> = FxHashMap::default();
    let mut referring = FxHashSet::default();
    for (from, to) in within.iter().flat_map(|&file| pairs(db, file, &token)) {
        referring.insert(from);
        neighbours.entry(from).or_default().push(to);
        neighbours.entry(to).or_default().push(from);
    }
    if !neighbours.contains_key(&start) && !cursor::is_declaration(&token) {
        return None;
    }
    let (mut seen, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
    while let Some(site) = pending.pop() {
        pending.extend(neighbours.get(&site).into_iter().flatten().filter(|&&next| seen.insert(next)));
    }
    let found = seen.into_iter().filter_map(|site| {
        let location = site.locate(db)?;
        let token = cursor::name_at(db, location.file, location.range.start()).filter(|it| it.text() == name)?;
        // In the braces of an object, the tree does not say what a name is.
        Some(Reference { location, is_declaration: cursor::is_declaration(&token) || !referring.contains(&site) })
    });
    let mut found: Vec<Reference> = found.collect();
    found.sort_by_key(|it| (it.location.file.path(db), it.location.range.start()));
    Some(found)
}

/// Pairs of places in or from this file that must hold the same name. Some are about other names.
fn pairs(db: &dyn Db, file: File, name: &SyntaxToken) -> Vec<(Site, Site)> {
    let (mut pairs, is_lower) = (Vec::new(), name.kind() == SyntaxKind::Lower);
    let is_acn = file.grammar(db) == Grammar::Acn;
    for item in cursor::items_holding(db, file, name.text()) {
        pairs.extend(links(db, item).iter().map(|link| (link.from, link.to)));
        if !is_acn {
            pairs.extend(unlinked(db, item, name.text()));
        } else if is_lower {
            pairs.extend(acn::links_with_inherited(db, item).iter().map(|link| (link.from, link.to)));
        }
    }
    if is_lower && is_acn {
        for entry in cursor::items_holding(db, file, "determinant") {
            determinant_items(db, entry, name.text(), &mut pairs);
        }
    }
    pairs
}

/// An alternative and the item of its determinant are matched by name.
fn determinant_items(db: &dyn Db, entry: Item, name: &str, pairs: &mut Vec<(Site, Site)>) -> Option<()> {
    let routine = acn::routine(db, acn::type_of(db, entry)?);
    for node in routine_nodes::inline(&routine.body) {
        if let Kind::Choice(choice) = &node.kind
            && let Selector::Fields(slots) = &choice.selector
            && let Some(slot) = slots.first().map(|&slot| &routine.slots[slot])
            && matches!(&slot.kind, SlotKind::Enumerated(items) if items.iter().any(|item| item == name))
        {
            let site = |ty: &Term| Some(Outline::of(db, ty)?.part(name)?.site);
            let item = slot.declared.and_then(|ty| site(&Term::of_item(db, ty)?));
            pairs.extend(choice.alternatives.iter().find(|it| it.name == name).map(|it| it.asn1).zip(item));
        }
    }
    Some(())
}

/// Names that no encoding depends on, or that only an instance can resolve, have no link. These go by scope.
fn unlinked(db: &dyn Db, item: Item, name: &str) -> Vec<(Site, Site)> {
    use SyntaxKind::{AnyType, AtPath, Exception, ImportGroup, Member, StructType, Upper, UserConstraint};
    let (Some(node), Some(extent)) = (item.node(db), item.range(db)) else { return Vec::new() };
    let params = assignment(db, item).map_or(&[][..], |found| &found.params);
    let own = cursor::tokens(&node).take_while(|token| extent.contains_range(token.text_range()));
    let named: Vec<(SyntaxToken, Site)> = own
        .zip(0..)
        .filter(|(token, _)| token.text() == name)
        .map(|(token, index)| (token, Span::token(index).of(item)))
        .collect();
    let linked: FxHashSet<Site> = links(db, item).iter().flat_map(|link| [link.from, link.to]).collect();
    let loose = named.iter().filter(|(token, site)| !cursor::is_declaration(token) && !linked.contains(site));
    let pairs = loose.filter_map(|(token, site)| {
        let is_in = |kinds: &[SyntaxKind]| token.parent_ancestors().any(|it| kinds.contains(&it.kind()));
        let target = if matches!(cursor::holder_kind(token), AnyType | AtPath) {
            let members =
                named.iter().filter(|(it, _)| cursor::is_declaration(it) && cursor::holder_kind(it) == Member);
            let mut around = token.parent_ancestors().filter(|it| it.kind() == StructType);
            around
                .find_map(|holder| members.clone().find(|(it, _)| holder.text_range().contains_range(it.text_range())))?
                .1
        } else if let Some(param) = params.iter().find(|param| param.name.text == name) {
            param.name.span.of(item)
        } else {
            // A word of a class's syntax is all in upper case, and a lower-case name may be a member's.
            let is_type = token.kind() == Upper && name.contains(char::is_lowercase);
            let is_reference = is_type || is_in(&[Exception, UserConstraint, ImportGroup]);
            Span::token(0).of(item.module(db).resolve(db, &name.into()).filter(|_| is_reference)?)
        };
        let is_qualified = cursor::previous(token).is_some_and(|it| it.kind() == SyntaxKind::Dot) && !is_in(&[AtPath]);
        let is_module = cursor::holder_kind(token) == ImportGroup && token.kind() == Upper;
        (!is_qualified && !is_module && !is_in(&[SyntaxKind::Symbol])).then_some((*site, target))
    });
    pairs.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    /// The references are those in `«»`, from whichever the search starts.
    #[track_caller]
    fn check(text: &str) {
        for (at, _) in text.match_indices('«') {
            let fixture = Fixture::new(&format!("{}$0{}", &text[..at], &text[at..]).replace(['«', '»'], ""));
            let found = references(&fixture.db, fixture.file, fixture.offset);
            let marked = fixture.marked(found.iter().map(|it| it.location));
            let lines = |text: &str| {
                let mut lines: Vec<String> =
                    text.lines().filter(|it| it.contains('«')).map(|it| it.trim().into()).collect();
                lines.sort();
                lines
            };
            assert_eq!(lines(&marked), lines(text));
            assert!(found.iter().any(|it| it.is_declaration));
        }
    }

    #[test]
    fn a_type_across_modules_and_languages() {
        check(
            "EXPORTS «Id»;
            «Id» ::= INTEGER (0..9) -- Id
            Id-2 ::= SEQUENCE { id «Id», broken
            //- m.acn
            «Id» []
            //- n.asn
            N DEFINITIONS ::= BEGIN IMPORTS «Id» FROM M; a «Id» ::= 1 B { Id } ::= SET OF Id END
            //- copy/m.asn
            Id ::= NULL",
        );
    }

    #[test]
    fn members_items_fields_and_parameters() {
        check(
            "A ::= SEQUENCE { «n» INTEGER (0..1), b NULL OPTIONAL, c ANY DEFINED BY «n» } B ::= SEQUENCE { n NULL }
            C ::= SEQUENCE { COMPONENTS OF A } (WITH COMPONENTS { ..., «n» (1) })
            a A ::= { «n» 1, c NULL : NULL }
            //- m.acn
            A [] { «n» [], b [present-when («n» > 0)], c [] }",
        );
        check(
            "E ::= ENUMERATED { «on», off } on INTEGER ::= 1 A ::= SET { e E («on») DEFAULT «on» }\n//- m.acn\nE [] { «on» [] }",
        );
        check("C ::= CLASS { «&id» INTEGER } WITH SYNTAX { ID «&id» } T ::= C.«&id»");
        check("A { INTEGER : «n» } ::= INTEGER (0..«n») n INTEGER ::= 1");
        check("«M» DEFINITIONS ::= BEGIN A ::= NULL B ::= «M».A END\n//- m.acn\n«M» DEFINITIONS ::= BEGIN END");
    }

    #[test]
    fn names_that_no_encoding_depends_on() {
        check("A { C, C : «Set» } ::= SEQUENCE { id C.&id ({«Set»}) }");
        check("A { C, C : Set } ::= SEQUENCE { «id» C.&id ({Set}), v C.&V ({Set}{@«id»}) }");
        check("«Fault» ::= INTEGER A ::= NULL (CONSTRAINED BY { «Fault» } ! «Fault» : 1)");
        check("«fault» INTEGER ::= 1 A ::= INTEGER (0..1, ... ! «fault»)");
        check("o TYPE-IDENTIFIER ::= { SET { «a» NULL } IDENTIFIED BY { 1 2 } } v o.&Type ::= { «a» NULL }");
    }

    #[test]
    fn acn_names() {
        let asn1 = "D ::= OCTET STRING (SIZE (0..3)) A ::= SEQUENCE { d D } B ::= A\n//- m.acn\n";
        check(&format!("{asn1}D <INTEGER:«n»> [size «n»] A [] {{ n INTEGER [], d <n> [] }}"));
        check(&format!("{asn1}CONSTANT «W» ::= 8 CONSTANT V ::= «W» D [size «W»]"));
        // The inherited path finds the restated field.
        let field = "INTEGER [encoding pos-int, size 8]";
        check(&format!("{asn1}A [] {{ «n» {field}, d [size «n»] }}\nB [] {{ «n» {field}, d [] }}"));
    }

    #[test]
    fn an_alternative_goes_with_its_determinant() {
        check("K ::= ENUMERATED { «a», b } C ::= CHOICE { «a» NULL, b NULL }\n//- m.acn\nC <K:k> [determinant k]");
    }

    #[test]
    fn highlights_stay_in_the_file() {
        let fixture = Fixture::new("IMPORTS A FROM N;\nB ::= A$0\n//- n.asn\nN DEFINITIONS ::= BEGIN A ::= NULL END");
        let found = highlights(&fixture.db, fixture.file, fixture.offset);
        assert_eq!(fixture.marked(found.iter().map(|it| it.location)), "IMPORTS «A» FROM N;\nB ::= «A»");
    }
}
