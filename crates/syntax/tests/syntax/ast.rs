use asnlens_syntax::{Grammar, ast::*};

use crate::support::*;

fn text(node: Option<impl AstNode>) -> String {
    node.map(|it| it.syntax().to_string()).unwrap_or_default()
}

#[test]
fn a_reference_is_a_type_or_a_value_by_its_place() {
    let source = module("A ::= B\na B ::= b\nC ::= SET { c D DEFAULT d, e E }");
    let assignments = all::<Assignment>(&source, Grammar::Asn1);
    assert_eq!([text(assignments[0].ty()), text(assignments[0].value())], ["B", ""]);
    assert_eq!([text(assignments[1].ty()), text(assignments[1].value())], ["", "b"]);
    let members = all::<Member>(&source, Grammar::Asn1);
    assert_eq!([text(members[0].ty()), text(members[0].default()), text(members[1].default())], ["D", "d", ""]);
}

#[test]
fn words_signs_and_dots() {
    assert_eq!(all::<SimpleType>(&module("A ::= OCTET -- x\n STRING"), Grammar::Asn1)[0].keywords(), "OCTET STRING");
    let literal = &all::<Literal>(&module("a A ::= - 5"), Grammar::Asn1)[0];
    assert_eq!((literal.is_negative(), literal.token().unwrap().text()), (true, "5"));
    let paths = all::<AtPath>(&module("A ::= B ({C}{@a.b, @.a, @....a})"), Grammar::Asn1);
    assert_eq!(paths.iter().map(AtPath::dots).collect::<Vec<_>>(), [0, 1, 4]);
}

#[test]
fn a_property_tells_its_key_from_its_value() {
    let properties = all::<AcnProperty>(&module("A [endianness big, encode-values, 7]"), Grammar::Acn);
    let pairs: Vec<_> = properties.iter().map(|it| [text(it.key()), text(it.value())]).collect();
    assert_eq!(pairs, [["endianness", "big"], ["encode-values", ""], ["", "7"]]);
}
