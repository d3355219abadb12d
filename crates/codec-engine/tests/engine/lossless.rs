//! No byte is lost or misread. The expected bytes are worked out from X.690, X.691 and X.696.

use asnlens_codec_engine::Rules::{self, Aper, Ber, Der, Oer, Uper};
use asnlens_codec_engine::{Goal, text};

use crate::support::{Schema, Type, ty};

fn feature(name: &str, rules: Rules) -> Type {
    Schema::load("features/standard").under(name, rules)
}

#[test]
fn the_string_bounds_contents_of_an_unknown_type() {
    for (rules, method) in [(Der, 1), (Ber, 1), (Der, 9)] {
        let sealed = feature("Sealed", rules);
        for seal in ["AA01BBCC", "AA7FBBCC"] {
            let start = format!(r#"{{"method": {method}, "weight": "heavy", "bits": "#);
            let bytes = format!("300D 80010{method} 810101 820500{seal}");
            sealed.is(&format!(r#"{start}{{"containing": "{seal}"}}}}"#), &bytes);
            let plain = format!(r#"{start}{{"value": "{seal}", "length": 32}}}}"#);
            assert_eq!(sealed.encode(&plain), Ok(bytes.replace(' ', "")));
        }
    }
    let odd = r#"{"method": 1, "weight": "heavy", "bits": {"value": "A0", "length": 4}}"#;
    feature("Sealed", Der).is(odd, "300A 800101 810101 820204A0");
    let long = r#"{"method": 1, "weight": "heavy", "bits": {"value": "01BBCC", "length": 24}}"#;
    feature("Sealed", Oer).is(long, "00 01 01 0400 01BBCC");
}

#[test]
fn contents_may_be_given_as_hex_if_they_decode() {
    let wrapped = feature("Wrapped", Der);
    assert_eq!(wrapped.encode(r#""3003800102""#).unwrap(), "04053003800102");
    wrapped.refuses(r#""0500""#, "could not be decoded back").rejects("0403 3000 FF", "no part of its content");
    assert_eq!(feature("Wrapped", Ber).decoded("2480 04023000 0401FF 0000").warnings.len(), 1);
}

#[test]
fn a_length_that_no_machine_holds_is_told_as_it_is() {
    ty(Ber, "OCTET STRING").rejects("0489 010203040506070809", "announces 18591708106338011145 octets");
}

#[test]
fn named_bits_are_one_value_whatever_their_trailing_zeros() {
    let lamps = feature("SomeLamps", Oer);
    assert_eq!(lamps.encode("{ green }").unwrap(), "40");
    lamps.refuses("{}", "outside").rejects("00", "outside");
    let only = ty(Uper, "BIT STRING { a (0), b (1) } (SIZE (8)) ({ b })");
    only.is(r#""40""#, "40").rejects("41", "outside");
    let fixed = ty(Uper, "BIT STRING { a (0), h (7) } (SIZE (8))");
    assert_eq!(text::hex(&fixed.codec().sample(Goal::Smallest).unwrap().1.bytes), "00");
}

#[test]
fn a_default_is_left_out_however_it_is_written() {
    let defaults = feature("Defaults", Der);
    for value in ["{ pair { x 1 } }", "{ lamps '1000'B }", "{ few { 2, 1 } }", "{ which pair : {} }"] {
        assert_eq!(defaults.encode(value).unwrap(), "3000", "{value}");
    }
    assert_eq!(defaults.encode("{ few { 1, 1 } }").unwrap(), "3008A206020101020101");
    defaults.rejects("3004 A302A000", "equals its DEFAULT");
}

#[test]
fn der_has_one_encoding_for_each_value() {
    for real in ["0904 81000001", "0904 80000001", "0908 0320312E35304530", "0906 03312E452B31"] {
        ty(Der, "REAL").rejects(real, "not DER");
        assert!(ty(Ber, "REAL").decoded(real).error.is_none(), "{real}");
    }
    assert_eq!(ty(Der, "REAL").decoded("0906 03312E452D31").warnings.len(), 1);
    let time = |text: &str| format!("18{:02X}{}", text.len(), text::hex(text.as_bytes()));
    ty(Der, "GeneralizedTime").rejects(&time("20260131240000Z"), "not DER");
    ty(Ber, "GeneralizedTime").rejects(&time("20260131245959Z"), "is not").rejects(&time("2026013124.5Z"), "is not");
    for any in ["3007 30800201010000", "3004 04810100", "010101", "2403 040100", "3003 020500"] {
        ty(Der, "ANY").rejects(any, "not DER").refuses(&format!(r#""{}""#, any.replace(' ', "")), "not DER");
    }
    ty(Ber, "ANY").rejects("0000", "no value");
}

#[test]
fn version_brackets_come_whole_under_ber() {
    let grown = feature("Grown", Der);
    grown.refuses("{ a TRUE, c TRUE }", "`b` is missing").rejects("3006 8001FF 8201FF", "`b` is missing");
    grown.is(r#"{"a": true, "b": true}"#, "3006 8001FF 8101FF");
}

#[test]
fn a_known_tag_is_no_unknown_addition() {
    let grown = feature("Grown", Der);
    grown.rejects("3006 8001FF 8001FF", "`a`, which has the tag [0], comes twice");
    grown.refuses(r#"{"a": true, "unknown-extension": [{"index": 0, "encoding": "8101FF"}]}"#, "that of a member");
}

#[test]
fn an_untagged_choice_takes_an_unknown_alternative() {
    let unknown = r#"{"unknown-extension": {"index": 0, "encoding": "8100"}}"#;
    for kind in ["SEQUENCE", "SET"] {
        let outer = ty(Der, &format!("{kind} {{ c CHOICE {{ x [0] NULL, ... }} OPTIONAL, z [5] BOOLEAN }}"));
        let tag = if kind == "SET" { "31" } else { "30" };
        outer.is(&format!(r#"{{"c": {unknown}, "z": true}}"#), &format!("{tag}05 8100 8501FF"));
        outer.is(r#"{"z": true}"#, &format!("{tag}03 8501FF"));
    }
    ty(Ber, "CHOICE { c CHOICE { x [0] NULL, ... }, z [5] NULL }").is(&format!(r#"{{"c": {unknown}}}"#), "8100");
}

#[test]
fn an_addition_to_an_untagged_choice_moves_nothing_in_a_set() {
    for added in ["", ", y [0] NULL"] {
        let set = ty(Uper, &format!("SET {{ a [1] BOOLEAN, b CHOICE {{ x [2] INTEGER (0..255), ...{added} }} }}"));
        set.is(r#"{"a": true, "b": {"x": 5}}"#, "8140");
    }
}

#[test]
fn an_unknown_alternative_is_never_empty_under_per() {
    ty(Uper, "CHOICE { a BOOLEAN, ... }").rejects("A400", "at least one octet");
}

#[test]
fn a_real_is_sent_in_the_form_that_its_constraint_asks_for() {
    let ieee = |most: u64, exponents: &str| {
        ty(
            Oer,
            &format!("REAL (0 | WITH COMPONENTS {{ mantissa (-{most}..{most}), base (2), exponent ({exponents}) }})"),
        )
    };
    assert_eq!(ieee((1 << 24) - 1, "-149..104").is("1.5", "3FC00000").size(), "32..32");
    ieee(1 << 24, "-149..104").is("1.5", "3FF8000000000000");
    ieee((1 << 53) - 1, "-1074..972").is("1.5", "0380FF03");
    let decimal = "REAL (WITH COMPONENTS { ..., base (10) })";
    ty(Der, decimal).is("0.1", "0906 03312E452D31").is("-150.0", "0907 032D31352E4531").is("0.0", "0900");
    ty(Aper, decimal).is("7.0", "06 03372E452B30");
}

#[test]
fn json_has_other_forms() {
    assert_eq!(ty(Der, "REAL").encode(r#"{"base10Value": 0.5}"#).unwrap(), "090380FF01");
    assert_eq!(feature("Pair", Der).encode(r#"{"x": null, "y": null}"#).unwrap(), "3000");
}

#[test]
fn a_value_that_contradicts_its_row_is_a_warning_where_the_set_can_grow() {
    let sealed = feature("Sealed", Aper);
    for (method, expected) in [(1, 1), (9, 0)] {
        let text = format!(r#"{{"method": {method}, "weight": "light", "bits": {{"containing": "00"}}}}"#);
        let encoded = sealed.codec().encode(&sealed.codec().read_value(&sealed.schema.0, &text).unwrap()).unwrap();
        let paths: Vec<String> = encoded.warnings.iter().map(|warning| warning.path.to_string()).collect();
        assert_eq!(paths, vec!["weight"; expected]);
        assert_eq!(sealed.codec().decode(&encoded.bytes).warnings, encoded.warnings);
    }
}
