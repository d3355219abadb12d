use asnlens_codec_engine::Goal;
use asnlens_codec_engine::Rules::{Ber, Oer, Uper};

use crate::support::{Schema, ty};

#[test]
fn deep_messages() {
    let chain = ty(Uper, "SEQUENCE { next T OPTIONAL }");
    let deep = format!("{}00", "FF".repeat(100));
    assert_eq!(chain.encode(&chain.decode(&deep)), Ok(deep));
    chain.rejects(&"FF".repeat(1000), "nests more than 1000 deep");
    chain.refuses(
        &format!("{}{{}}{}", r#"{"next": "#.repeat(100_000), "}".repeat(100_000)),
        "nests more than 1000 deep",
    );
    ty(Ber, "SEQUENCE OF T").rejects(&"3080".repeat(2000), "nests more than 1000 deep");
}

#[test]
fn a_length_is_believed_only_as_far_as_the_data_goes() {
    ty(Oer, "OCTET STRING").rejects("85 01 00 00 00 00", "ends too early");
    ty(Oer, "SEQUENCE OF BOOLEAN").rejects("05 01 00 00 00 00 FF", "ends too early");
}

#[test]
fn parts_without_bits_draw_on_a_budget() {
    let error = ty(Oer, "SEQUENCE OF NULL").codec().decode(&[8, 0x10, 0, 0, 0, 0, 0, 0, 0]).error.unwrap();
    assert!(error.message.contains("more parts than the limit"), "{error}");
}

#[test]
fn a_type_that_doubles_sixty_times() {
    let levels: String =
        (1..=60).map(|level| format!("T{level} ::= SEQUENCE {{ a T{0}, b T{0} }}\n", level - 1)).collect();
    let doubled = Schema::new(&format!("T0 ::= BOOLEAN {levels}"), "").under("T60", Uper);
    assert_eq!(doubled.size(), format!("{0}..{0}", 1_u64 << 60));
    assert!(doubled.codec().sample(Goal::Smallest).unwrap_err().message.contains("at least 1152921504606846976 bits"));
}
