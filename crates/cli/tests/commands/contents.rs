//! `--contains`, `--guess`, and BER without a schema.

use crate::{call, modules, run};

const SCHEMA: &str = "Outer ::= SEQUENCE { first Box, second Box, items SEQUENCE OF SEQUENCE { bits BIT STRING } }
    Box ::= OCTET STRING
    Any ::= SEQUENCE { body ANY }
    Inner ::= SEQUENCE { on BOOLEAN, level INTEGER (0..7) }";
const INNER: &str = r#"{"containing": {"on": true, "level": 5}}"#;

#[track_caller]
fn both_ways(folder: &tempfile::TempDir, options: &str, json: &str, hex: &str) {
    assert_eq!(call(folder, &format!("encode {options}"), json), (0, format!("{hex}\n"), String::new()));
    assert_eq!(
        call(folder, &format!("decode --lines -f json {options}"), hex),
        (0, format!("{json}\n"), String::new())
    );
}

#[test]
fn a_type_or_one_member_has_contents_under_rules_of_their_own() {
    let folder = modules(&[("m.asn", SCHEMA)]);
    let outer = |second: &str, items: &str| format!(r#"{{"first": {INNER}, "second": {second}, "items": [{items}]}}"#);
    both_ways(&folder, "-t Outer -r aper --contains Box=Inner:uper", &outer(INNER, ""), "01D001D000");
    both_ways(&folder, "-t Outer -r aper --contains M.Outer.first=Inner:oer", &outer(r#""D0""#, ""), "02FF0501D000");
    let item = format!(r#"{{"bits": {INNER}}}"#);
    both_ways(
        &folder,
        "-t Outer --contains Outer.first=Inner --contains Outer.items.bits=Inner",
        &outer(r#""""#, &item),
        "01D0000104D0",
    );
    std::fs::write(folder.path().join("asnlens.toml"), "[contains]\n'Any.body' = 'Inner'").unwrap();
    both_ways(&folder, "-t Any -r der", &format!(r#"{{"body": {INNER}}}"#), "300AA00830068001FF810105");
}

#[test]
fn a_string_of_acn_has_contents() {
    let asn1 =
        "T ::= SEQUENCE { data OCTET STRING (SIZE (0..9)) } Inner ::= SEQUENCE { on BOOLEAN, level INTEGER (0..7) }";
    let acn = "T [] { n INTEGER [encoding pos-int, size 8], data [size n] } Inner [] { level [], on [] }";
    let folder = modules(&[("m.asn", asn1), ("m.acn", acn)]);
    both_ways(&folder, "-t T --contains T.data=Inner", &format!(r#"{{"data": {INNER}}}"#), "01B0");
    both_ways(&folder, "-t T --contains T.data=Inner:uper", &format!(r#"{{"data": {INNER}}}"#), "01D0");
}

#[test]
fn a_wrong_declaration_says_what_is_wrong() {
    let folder = modules(&[("m.asn", SCHEMA)]);
    for (text, reason) in [
        ("Box", "write PLACE=TYPE"),
        ("Box=Iner", "`M.Inner`"),
        ("Box=Inner:xer", "none of the rules"),
        ("Outer.frist=Inner", "the place is no"),
    ] {
        let (status, _, said) = call(&folder, &format!("decode -t Outer --contains {text}"), "00");
        assert!(status == 2 && said.contains(reason), "{said}");
    }
}

#[test]
fn ber_shows_its_tags_where_no_type_is_known() {
    const BODY: &str = "300A 0C056C6F727279 02012A";
    let folder = modules(&[("m.asn", SCHEMA)]);
    let (_, tree, _) = call(&folder, "decode -t Any -r der -f tree", format!("300EA00C {BODY}"));
    assert_eq!(tree, "Any\n  body\n    SEQUENCE\n      UTF8String: \"lorry\"\n      INTEGER: 42\n");
    assert!(call(&folder, "decode -t Any -r der", format!("300EA00C {BODY}")).1.contains("\"lorry\""));

    let empty = tempfile::tempdir().unwrap();
    let table = "offset  length  tag and value\n     0      10  SEQUENCE\n     2       5    UTF8String  \"lorry\"\n     9       1    INTEGER  42\n";
    assert_eq!(run(empty.path(), &["decode", "-r", "der", "--hex", BODY]), (0, table.into(), String::new()));
    let json = r#"{"tag": "[1]", "offset": 0, "length": null, "parts": [{"tag": "[2]", "offset": 2, "length": 1, "hex": "07"}]}"#;
    assert_eq!(call(&empty, "decode -r ber -f json --repeat", "A180 820107 0000 FFFF").1.trim(), json);
    for (rules, input, reason) in [("der", "A180 0000", "not DER"), ("ber", "3003 0205 00", "announces 5 octets")] {
        let (status, _, said) = call(&empty, &format!("decode -r {rules}"), input);
        assert!(status == 1 && said.contains(reason), "{said}");
    }
}

#[test]
fn a_guess_puts_whole_messages_before_their_parts() {
    let folder =
        modules(&[("m.asn", "Part ::= SEQUENCE { text IA5String } Whole ::= SEQUENCE { part Part } Flag ::= BOOLEAN")]);
    let (status, out, _) = call(&folder, "decode --guess -f json", "03C38B18");
    let ranked: Vec<&str> = out.lines().map(|line| &line[..line.find(", \"messages").unwrap()]).collect();
    assert_eq!(
        (status, ranked),
        (0, vec![r#"{"type": "M.Whole", "rules": "uper""#, r#"{"type": "M.Part", "rules": "uper""#])
    );
    assert!(call(&folder, "decode --guess", "3005 8003616263").1.contains("M.Part  der"));
    assert_eq!(call(&folder, "decode --guess", "7F0102").0, 1);
}
