//! Go to definition.

use asnlens_hir::{Db, File, Link, Location, Site, Span, links};
use asnlens_syntax::TextSize;

/// A path in ACN can have several: one for each type that its entry is merged into.
pub fn definition(db: &dyn Db, file: File, offset: TextSize) -> Vec<Location> {
    links_at(db, file, offset).iter().filter_map(|link| link.to.locate(db)).collect()
}

/// The links of the name under the cursor, or of the one that ends at it.
pub(crate) fn links_at(db: &dyn Db, file: File, offset: TextSize) -> Vec<Link> {
    let Some(Site { item, span }) = Site::at(db, file, offset) else { return Vec::new() };
    let of_token = |token: Span| {
        let mut found: Vec<Link> = links(db, item).iter().filter(|it| it.from.span.contains(token)).copied().collect();
        let narrowest = found.iter().map(|link| link.from.span.end - link.from.span.start).min();
        found.retain(|link| Some(link.from.span.end - link.from.span.start) == narrowest);
        found
    };
    let under = of_token(span);
    let before = span.start.checked_sub(1).map(Span::token);
    match before.filter(|before| before.of(item).locate(db).is_some_and(|it| it.range.end() == offset)) {
        Some(before) if under.is_empty() => of_token(before),
        _ => under,
    }
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(text: &str, expected: &[&str]) {
        let fixture = Fixture::new(text);
        let found = super::definition(&fixture.db, fixture.file, fixture.offset);
        assert_eq!(found.into_iter().map(|it| fixture.show(it)).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn types_values_and_items() {
        check("A ::= NULL\nB ::= SEQUENCE { a A$0, b NULL }", &["m.asn: «A» ::= NULL"]);
        check("top INTEGER ::= 5\nB ::= INTEGER (0..$0top)", &["m.asn: «top» INTEGER ::= 5"]);
        check("E ::= ENUMERATED { on }\ne E ::= o$0n", &["m.asn: E ::= ENUMERATED { «on» }"]);
        check("B ::= SEQUENCE { a Miss$0ing }", &[]);
    }

    #[test]
    fn imports() {
        let library = "//- lib.asn\nLib DEFINITIONS ::= BEGIN\nA ::= NULL\nEND\n//- m.asn\n";
        check(&format!("{library}IMPORTS $0A FROM Lib;"), &["lib.asn: «A» ::= NULL"]);
        check(&format!("{library}IMPORTS A FROM L$0ib;"), &["lib.asn: «Lib» DEFINITIONS ::= BEGIN"]);
        check(&format!("{library}IMPORTS A FROM Lib;\nB ::= $0A"), &["lib.asn: «A» ::= NULL"]);
    }

    #[test]
    fn types_fields_parameters_and_paths_in_acn() {
        let acn = "L<INTEGER:$1n> [size $2n]\n$3P [] {\ncount $4N [],\n$5items<$6count> []\n}";
        let at = |marker: usize| {
            let acn = (1..=6)
                .fold(acn.to_owned(), |acn, it| acn.replace(&format!("${it}"), ["", "$0"][usize::from(it == marker)]));
            let asn1 = "N ::= INTEGER (0..3)\nL ::= OCTET STRING (SIZE (0..3))\nP ::= SEQUENCE {\nitems L\n}";
            format!("//- m.asn\n{asn1}\n//- m.acn\n{acn}")
        };
        check(&at(1), &[]);
        check(&at(2), &["m.acn: L<INTEGER:«n»> [size n]"]);
        check(&at(3), &["m.asn: «P» ::= SEQUENCE {"]);
        check(&at(4), &["m.asn: «N» ::= INTEGER (0..3)"]);
        check(&at(5), &["m.asn: «items» L"]);
        check(&at(6), &["m.acn: «count» N [],"]);
    }
}
