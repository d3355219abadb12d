//! Code for a small computer: capacities, decoding in place, streams, and the memory that values take.

use std::fs;
use std::process::Command;

use crate::{cargo, check_crate, data, generate, generate_with_notes, passes};

#[test]
fn a_packet_is_decoded_in_place_and_from_a_stream() {
    let scratch = tempfile::tempdir().unwrap();
    let out = scratch.path().join("flight");
    let (status, printed) = generate_with_notes("generated-flight", &out, &["--crate", "--idiomatic"]);
    assert_eq!(status, 0, "{printed}");
    assert!(printed.contains("`Image` needs more than its capacity of 3, which leaves `Body.patch`"), "{printed}");
    assert!(printed.contains("on a 32-bit processor; its largest part is `body.load[3].data`"), "{printed}");
    fs::create_dir(out.join("tests")).unwrap();
    fs::copy(data("generated-flight/use.rs"), out.join("tests/use.rs")).unwrap();
    assert!(passes(&mut cargo(&out, &["test"])).contains("a_header_needs_no_body ... ok"));
    passes(&mut cargo(&out, &["clippy", "--all-targets", "--", "-D", "warnings"]));
}

#[test]
fn sizes_follow_the_capacities_and_the_declared_length() {
    let sizes =
        |folder| passes(Command::new(env!("CARGO_BIN_EXE_asnlens")).args(["sizes", "--type", "Command"]).arg(folder));
    assert!(sizes(data("generated-flight")).contains(" 139"));
    let scratch = tempfile::tempdir().unwrap();
    for name in ["flight.asn", "flight.acn", "asnlens.toml"] {
        let text = fs::read_to_string(data("generated-flight").join(name)).unwrap();
        fs::write(scratch.path().join(name), text.split("[capacities]").next().unwrap()).unwrap();
    }
    // Eight bits count at most 255 octets after the first three.
    assert!(sizes(scratch.path().to_owned()).contains("at most 258"));
}

#[test]
fn a_capacity_without_effect_is_named() {
    let scratch = tempfile::tempdir().unwrap();
    fs::write(
        scratch.path().join("m.asn"),
        "M DEFINITIONS ::= BEGIN T ::= SEQUENCE { on BOOLEAN, all SET OF IA5String } END",
    )
    .unwrap();
    fs::write(scratch.path().join("asnlens.toml"), "[capacities]\n'T.on' = 1\n'T.all.*' = 7\n").unwrap();
    let (schemas, out) = (scratch.path().to_str().unwrap(), scratch.path().join("out"));
    let (_, printed) = generate(schemas, &out, &["--inline", "2"]);
    assert_eq!(printed, "warning: `T.on` under [capacities] in asnlens.toml is the place of no list or string\n");
    assert!(fs::read_to_string(out.join("types.rs")).unwrap().contains("heapless::Vec<heapless::String<7>, 2>"));
    assert_eq!(generate(schemas, &out, &[]).1.matches("is for code without a heap").count(), 2);
}

#[test]
fn a_type_keeps_its_constants_and_can_do_without_names() {
    let out = tempfile::tempdir().unwrap();
    assert_eq!(generate("generated-flight", out.path(), &["--type", "Area", "--no-field-names"]).0, 0);
    let read = |name| fs::read_to_string(out.path().join(name)).unwrap();
    assert!(read("types.rs").contains("const MAX_OCTETS") && read("types.rs").contains("pub memory_i_ds"));
    assert!(read("codec.rs").contains("&\"\"") && !read("codec.rs").contains("\"Area"));
}

const STANDARD_USE: &str = r#"
use rules::{aper, der};

#[test]
fn large_parts_are_boxed() {
    assert!(size_of::<aper::m::Message>() <= 16 && size_of::<der::m::Message>() > 200);
}

#[test]
fn a_set_of_is_sorted_whatever_its_order() {
    use der::Codec;
    let (mut first, mut second) = (vec![0; 1 << 20], vec![0; 1 << 20]);
    let bag = |numbers: &mut dyn Iterator<Item = u32>| der::m::Bag(numbers.collect());
    let len = bag(&mut (0..100_000).rev()).encode(&mut first).unwrap();
    assert_eq!((bag(&mut (0..100_000)).encode(&mut second), &first), (Ok(len), &second));
    assert_eq!(der::m::Bag::decode(&first).unwrap(), bag(&mut (0..100_000)));
    assert!((0..9).all(|cut| der::m::Bag::default().decode_next(&first[..cut]) == Ok(None)));
}

#[test]
fn an_open_type_that_is_too_short_is_wrong() {
    use aper::Codec;
    let mut value = aper::m::Message::default();
    assert_eq!([&[0x80, 2, 1][..], &[0x80, 2, 1, 0]].map(|bytes| value.decode_next(bytes)), [Ok(None), Ok(Some(4))]);
    assert!(value.decode_next(&[0x80, 1, 1]).is_err());
}
"#;

#[test]
fn the_standard_rules_box_sort_and_stream() {
    let scratch = tempfile::tempdir().unwrap();
    let (schema, source) = (scratch.path().join("m.asn"), scratch.path().join("src"));
    let types = "Message ::= CHOICE { off NULL, key OCTET STRING (SIZE (200)), ..., id INTEGER (0..65535) }
                 Bag ::= SET OF INTEGER (0..100000)";
    fs::write(&schema, format!("M DEFINITIONS AUTOMATIC TAGS ::= BEGIN {types} END")).unwrap();
    for (rules, options) in [("aper", &["--box-above", "16"][..]), ("der", &[])] {
        let args = [&["--tests", "--rules", rules], options].concat();
        assert_eq!(generate(schema.to_str().unwrap(), &source.join(rules), &args), (0, String::new()));
    }
    fs::write(source.join("lib.rs"), "pub mod aper;\npub mod der;\n").unwrap();
    fs::create_dir(scratch.path().join("tests")).unwrap();
    fs::write(scratch.path().join("tests/use.rs"), STANDARD_USE).unwrap();
    assert!(check_crate(scratch.path(), "rules", "").contains("3 passed"));
}
