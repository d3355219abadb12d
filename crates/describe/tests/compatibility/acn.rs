use asnlens_api::Rules;

use crate::{edited, verdicts};

const ASN1: &str = "
    Packet ::= SEQUENCE { id Id, level REAL (0..10), body Body, data OCTET STRING (SIZE (0..5)), note BOOLEAN OPTIONAL, crc Word }
    Other ::= SEQUENCE { id Id }
    Id ::= INTEGER (0..1000)
    Word ::= INTEGER (0..65535)
    Body ::= CHOICE { ping NULL, set INTEGER (0..255) }";
const ACN: &str = "
    Packet [post-encoding-function fill, post-decoding-validator fill] {
        spare NULL [pattern '0000000'B], has-note BOOLEAN [], kind INTEGER [size 8, encoding pos-int],
        n INTEGER [size 8, encoding pos-int], id [], level [size 8, encoding pos-int],
        body <kind> [], data [size n], note [present-when has-note, true-value '11111111'B], crc []
    }
    Other [] { id [align-to-next byte, endianness big] }
    Id [size 16, encoding pos-int]
    Word [size 16, encoding pos-int]
    Body <INTEGER:code> [] { ping [present-when code==1], set [present-when code==2] }";
const CONFIG: &str = r#"functions.fill = [{ field = "crc", crc = "CRC-16/IBM-3740" }]"#;

#[track_caller]
fn check(replacements: &[(&str, &str)], expected: &str) {
    let changes = edited(Rules::Acn, [ASN1, ACN, CONFIG], replacements);
    assert_eq!(verdicts(&changes), expected, "{changes:?}");
}

#[test]
fn what_keeps_every_old_bit() {
    check(&[("0..1000", "0..60000")], "compatible Id range-widened");
    check(&[("0..5)", "0..200)")], "compatible Packet.data range-widened");
    check(&[("n INTEGER", "count INTEGER"), ("size n", "size count")], "compatible Packet.count renamed");
    check(&[("code", "which")], "");
    let added = [("(0..255) }", "(0..255), reset NULL }"), ("==2]", "==2], reset [present-when code==3]")];
    check(&added, "compatible Body.reset alternative-added");
    let used = [
        ("{ id Id, level", "{ urgent BOOLEAN, id Id, level"),
        ("spare NULL [pattern '0", "urgent [], spare NULL [pattern '"),
    ];
    check(&used, "compatible Packet.urgent spare-used");
}

#[test]
fn what_changes_the_meaning_of_old_bits() {
    check(&[("0..1000", "0..999")], "breaks Id range-narrowed");
    check(&[("Id [size 16", "Id [endianness little, size 16")], "breaks Id encoding-changed");
    check(&[("endianness big", "endianness little")], "breaks Other.id encoding-changed");
    check(&[("(0..10)", "(0..20)")], "breaks Packet.level range-changed");
    check(&[("IBM-3740", "XMODEM")], "breaks Packet function-changed");
    check(&[("code==2", "code==3")], "breaks Body.set alternative-moved");
    check(&[("'0000000'B", "'0000001'B")], "breaks Packet.spare encoding-changed");
    let swapped = [("body <kind>", "body <n>"), ("size n]", "size kind]")];
    check(&swapped, "breaks Packet.body encoding-changed; breaks Packet.data encoding-changed");
}
