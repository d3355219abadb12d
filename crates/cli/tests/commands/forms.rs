//! Values as people and other tools have them: with names, as a tree, a table or XER.

use crate::{call, modules};

const NAMED: &str = "id-usage OBJECT IDENTIFIER ::= { 2 5 29 15 }
    id-Name INTEGER ::= 82
    IE ::= CLASS { &id INTEGER (0..255) UNIQUE, &Value }
    Set IE ::= { { &id id-Name, &Value Name }, ... }
    Name ::= PrintableString
    T ::= SEQUENCE { oid OBJECT IDENTIFIER, kind INTEGER { car (5) } (0..255), usage BIT STRING { sign (1), seal (2) },
        id IE.&id ({Set}), value IE.&Value ({Set}{@id}) }";
const NAMED_VALUE: &str =
    r#"{"oid": "2.5.29.15", "kind": 5, "usage": {"value": "60", "length": 3}, "id": 82, "value": "gnb"}"#;

#[test]
fn names_are_shown_and_read_back() {
    let folder = modules(&[("m.asn", NAMED)]);
    let hex = call(&folder, "encode -t T", NAMED_VALUE).1;
    let shown = |format: &str| call(&folder, &format!("decode -t T --lines -f {format}"), &hex).1;
    let tree = "T\n  oid: { 2 5 29 15 } (id-usage)\n  kind: 5 (car)\n  usage: '011'B { sign, seal }\n  id: 82 (id-Name)\n  value (Name): \"gnb\"\n\n";
    assert_eq!(shown("tree"), tree);
    let notation = "{ oid { 2 5 29 15 } /* id-usage */, kind car, usage { sign, seal }, id 82 /* id-Name */, value Name : \"gnb\" }\n";
    assert_eq!(shown("asn1"), notation);
    assert_eq!(call(&folder, "encode -t T", format!("-- A note.\nsample M.T ::= {notation}")).1, hex);
    let layout = shown("layout");
    assert!(
        ["(id-usage)", "5 (car)", "{ sign, seal }", "82 (id-Name)", " Name\n"].iter().all(|name| layout.contains(name)),
        "{layout}"
    );
    assert_eq!(shown("json").trim(), NAMED_VALUE);
    assert_eq!(
        call(&folder, "decode -t T --lines --select kind --where id=id-Name --where kind=car", &hex).1,
        "kind\n5\n"
    );
    assert_eq!(call(&folder, "decode -t T --lines --select kind --where id=83", &hex).1, "kind\n");
}

#[test]
fn a_table_has_a_row_for_each_good_message_and_no_formula() {
    let folder = modules(&[(
        "m.asn",
        "T ::= SEQUENCE { n INTEGER (-4..1), c CHOICE { text UTF8String, list SEQUENCE OF BOOLEAN } }",
    )]);
    let values = r#"{"n": -4, "c": {"text": "=1+\"2\",3"}}
        {"n": 1, "c": {"list": [true, false]}}
        {"n": 0, "c": {"text": "@x"}}"#;
    let hex = call(&folder, "encode -t T --lines", values).1 + "E000\n";
    let select = "decode -t T --lines -f csv --select :line --select n --select c.text --select *.list[*]";
    let table = ":line,n,c.text,*.list[*]\n1,-4,\"'=1+\"\"2\"\",3\",\n2,1,,\"[true, false]\"\n3,0,'@x,\n";
    assert_eq!(call(&folder, select, &hex).1, table);
    assert_eq!(call(&folder, &format!("{select} --keep-going"), &hex).1, format!("{table}4,3,,\n"));
    let (status, _, said) = call(&folder, "decode -t T --select c.txet", "00");
    assert!(status == 2 && said.contains("`c` has no member `txet`. Did you mean `text`?"), "{said}");
}

#[test]
fn xer_is_written_and_read() {
    let folder = modules(&[(
        "m.asn",
        "T ::= SEQUENCE { flags SEQUENCE OF BOOLEAN, sizes SEQUENCE OF INTEGER, names SEQUENCE OF name Name, pick CHOICE { none NULL },
            bits BIT STRING, real REAL, sealed OCTET STRING (CONTAINING Name) } Name ::= IA5String",
    )]);
    let value = r#"{"flags": [true], "sizes": [-1], "names": ["<a&\u0007 "], "pick": {"none": null}, "bits": {"value": "A0", "length": 3}, "real": "-INF", "sealed": {"containing": ""}}"#;
    let xer = "<T><flags><true/></flags><sizes><INTEGER>-1</INTEGER></sizes><names><name>&lt;a&amp;<bel/> </name></names>\
        <pick><none/></pick><bits>101</bits><real><MINUS-INFINITY/></real><sealed><Name/></sealed></T>\n";
    let hex = call(&folder, "encode -t T", value).1;
    assert_eq!(call(&folder, "decode -t T --lines -f xer", &hex).1, xer);
    let indented = call(&folder, "decode -t T -f xer", &hex).1;
    assert_eq!(call(&folder, "encode -t T", format!("<?xml version=\"1.0\"?>\n{indented}")).1, hex);
    for (text, reason) in [
        ("<T><flag/></T>", "did you mean `flags`?"),
        ("<T>\n<bits>12</bits>", "line 2, in the XML: `<T>` is not closed"),
        ("<T><bits>12</bits></T>", "at `bits`: `2` is no bit"),
        ("<T a='1'/>", "extended XER"),
        ("<!DOCTYPE T [<!ENTITY e 'x'>]><T>&e;</T>", "`&e;` is no entity"),
    ] {
        let (status, _, said) = call(&folder, "encode -t T", text);
        assert!(status == 1 && said.contains(reason), "{said}");
    }
}
