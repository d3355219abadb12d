use asnlens_codec_engine::Rules::{self, Aper, Der, Oer, Uper};
use asnlens_codec_engine::{Sizer, plan::Op};

use crate::support::{Schema, acn, ty};

#[test]
fn alignment_is_counted_not_guessed() {
    assert_eq!(
        acn("SEQUENCE { a INTEGER (0..7), b BOOLEAN }", "[] { a [], b [align-to-next dword] }").size(),
        "33..33"
    );
    // The count has 16 bits, and each element after the first is padded from 3 bits to 8.
    assert_eq!(
        acn("SEQUENCE (SIZE (1..65535)) OF INTEGER (0..7)", "[] { [align-to-next byte] }").size(),
        format!("19..{}", 16 + 65534 * 8 + 3)
    );
    assert_eq!(ty(Aper, "SEQUENCE { a BOOLEAN OPTIONAL, b OCTET STRING (SIZE (0..3)) }").size(), "3..32");
}

#[test]
fn aligned_bounds_are_those_of_all_values() {
    let spaced = Schema::load("features/acn").under("Spaced", Rules::Acn);
    let elements = [r#"{"flag": true}"#, r#"{"flag": true, "value": 0}"#];
    let lists = (0..=3).flat_map(|len| {
        (0..1 << len).map(move |picks| (0..len).map(|index| elements[picks >> index & 1]).collect::<Vec<_>>())
    });
    let lengths: Vec<usize> =
        lists.map(|list| spaced.decoded(&spaced.encode(&format!("[{}]", list.join(","))).unwrap()).bits).collect();
    assert_eq!(spaced.size(), format!("{}..{}", lengths.iter().min().unwrap(), lengths.iter().max().unwrap()));
}

#[test]
fn sizes_pass_64_bits() {
    let cube = "SEQUENCE (SIZE (4294967295)) OF SEQUENCE (SIZE (4294967295)) OF INTEGER (0..255)";
    assert_eq!(acn(cube, "[]").size(), "147573952520956936200..147573952520956936200");
}

#[test]
fn lengths_and_fragments() {
    assert_eq!(ty(Der, "OCTET STRING (SIZE (127..128))").size(), format!("{}..{}", 129 * 8, 131 * 8));
    assert_eq!(ty(Oer, "INTEGER (0..18446744073709551616)").size(), "16..80");
    // 65535 bits need three octets of headers, and 65536 only two.
    assert_eq!(ty(Uper, "BIT STRING (SIZE (0..65536))").size(), "8..65559");
}

#[test]
fn recursion_and_extensible_numbers_are_unbounded() {
    assert_eq!(ty(Uper, "CHOICE { leaf INTEGER (0..7), pair SEQUENCE { left T, right T } }").size(), "4..");
    assert_eq!(ty(Uper, "INTEGER (0..7, ...)").size(), "4..");
    assert_eq!(ty(Uper, "SEQUENCE { ..., a BOOLEAN }").size(), "1..25");
}

#[test]
fn dependent_fields_are_only_bounded() {
    assert_eq!(Schema::load("features/acn").under("Twins", Rules::Acn).size(), "6..56~");
    assert_eq!(Schema::load("features/acn").under("Tested", Rules::Acn).size(), "4..60");
    assert_eq!(ty(Der, "SEQUENCE { n INTEGER (0..128) DEFAULT 128 }").size(), "16..48~");
}

#[test]
fn offsets_of_fields() {
    let packet = acn("SEQUENCE { a INTEGER (0..7) OPTIONAL, b BOOLEAN }", "[]");
    let (plan, mut sizer) = (&packet.plan, Sizer::default());
    let Op::Call { body, .. } = plan[packet.root.part.node].op else { panic!("the root of an ACN plan is a call") };
    let offsets = sizer.child_offsets(plan, body, &Sizer::start(plan)).unwrap();
    let second = offsets[1].0.extent().unwrap();
    assert_eq!((second.min, second.max), (1.into(), Some(4.into())));
}
