use asnlens_codec_engine::Path;
use asnlens_codec_engine::Rules::Uper;
use asnlens_codec_engine::text::{Names, Palette, layout_table};

use crate::support::{acn, ty};

const REPORT: &str = "SEQUENCE { mode ENUMERATED { safe, science }, items SEQUENCE (SIZE (0..3)) OF INTEGER (0..31) }";

#[test]
fn mistakes_in_a_value_name_the_place_and_the_way_out() {
    let report = ty(Uper, REPORT);
    report.refuses(
        r#"{"mode": "sience", "items": []}"#,
        "at `mode`: there is no item \"sience\"; did you mean `science`?",
    );
    report.refuses(r#"{"mode": "safe", "item": []}"#, "did you mean `items`?");
    report.refuses(r#"{"mode": "safe", "items": [1, 1.5]}"#, "at `items[1]`: expected a whole number");
    report.refuses(r#"{"mode": "safe", "items": [1,]}"#, "this is not JSON");
    report.refuses("{ mode safe,\n items { 1, TRUE } }", "at `items[1]`: line 2, column 13");
    report.refuses("{ mode safe, items { 32 } }", "at `items[0]`: 32 is outside (0..31)");
    ty(Uper, "BIT STRING (SIZE (4))").refuses(r#""FF""#, "would be lost");
}

#[test]
fn a_part_is_edited_in_either_notation() {
    let report = ty(Uper, REPORT);
    let (codec, db) = (report.codec(), &report.schema.0);
    let edit = |path: &str, text: &str| {
        let value = codec.read_value(db, "{ mode safe, items { 1, 2 } }").unwrap();
        codec
            .edit(db, value, &Path::parse(path).unwrap(), text)
            .map(|value| value.to_string())
            .map_err(|refusal| refusal.path.to_string())
    };
    assert_eq!(edit("items[1]", "9").unwrap(), "{ mode safe, items { 1, 9 } }");
    assert_eq!(edit("mode", "science"), edit("mode", "\"science\""));
    assert_eq!(edit("mode", "fast"), Err("mode".to_owned()));
}

#[test]
fn control_characters_stay_text() {
    let text = ty(Uper, "UTF8String");
    text.is(r#""a\u001b\u009b""#, "04 61 1B C2 9B");
    assert_eq!(text.decoded("04 61 1B C2 9B").value.unwrap().to_string(), r#"{ "a", {1, 11}, {0, 0, 0, 155} }"#);
}

#[test]
fn the_table_tells_the_roles_apart() {
    let packet = acn(
        "SEQUENCE { note BOOLEAN OPTIONAL, data OCTET STRING (SIZE (0..3)) }",
        "[] { count INTEGER [encoding pos-int, size 2], note [], data [size count, align-to-next byte] }",
    );
    let table = layout_table(
        Names { codec: packet.codec(), oids: &Default::default() },
        &packet.decoded("B0 C3"),
        &[0xB0, 0xC3],
        Palette::default(),
    );
    let expected = "\
offset  width  bits      field               value
     0     16            T
     0      1  1           note (presence)   present
     1      2  01          count (inserted)  1
     3      1  1           note              TRUE
     4      4  0000        (padding)
     8      8  11000011    data              'C3'H
";
    assert_eq!(table, expected);
}

#[test]
fn no_part_of_a_text_is_lost_in_silence() {
    let pair = ty(asnlens_codec_engine::Rules::Der, "SEQUENCE { a INTEGER, b SEQUENCE { a REAL } OPTIONAL }");
    pair.refuses(r#"{"a": 1, "b": {"a": 0}, "a": 2}"#, r#""a" is given twice"#);
    pair.refuses("{a 1, a 2}", "`a` is given twice");
    let real = ty(asnlens_codec_engine::Rules::Der, "REAL");
    real.refuses("1E400", "too great").refuses("1e-400", "too near to zero").is("0.0", "0900");
}

#[test]
fn a_default_inside_a_contained_default_is_the_same_value() {
    let outer = "SEQUENCE { o OCTET STRING (CONTAINING SEQUENCE { x INTEGER DEFAULT 1 }) DEFAULT CONTAINING {} }";
    assert_eq!(
        ty(asnlens_codec_engine::Rules::Der, outer).encode(r#"{"o": {"containing": {"x": 1}}}"#).unwrap(),
        "3000"
    );
}
