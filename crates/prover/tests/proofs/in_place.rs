//! Decoders that fill the caller's value, as code without a heap has them.

use asnlens_codegen::Generator;
use asnlens_prover::{Code, Kind, Verdict};

use crate::faults::replaced;
use crate::{assert_proved, attempt, code_of, generator, prove, types_of};

fn inline_code() -> Code {
    code_of(&generator().inline(8).generate().unwrap())
}

#[test]
fn a_list_that_is_filled_in_place_is_proved() {
    assert!(inline_code().codec.1.contains("value: &mut types::probe::Batch"));
    assert_proved(&prove(&inline_code(), &["Batch", "Sample"]));
}

/// `decode` starts from a blank value, so only `decode_into` shows this fault.
#[test]
fn a_member_that_keeps_its_old_bits_is_not() {
    let mut code = inline_code();
    replaced(&mut code.codec.1, "value.sum = ", "value.sum |= ");
    let failure = &prove(&code, &["Batch", "Sample"]).types[0].failures[0];
    assert_eq!((failure.kind, failure.verdict), (Kind::RoundTrip, Verdict::Invalid));
}

#[test]
fn a_decoder_of_a_header_that_can_panic_is_not() {
    let mut code = inline_code();
    code.codec.1 += "impl types::probe::Sample { pub fn decode_header(&mut self, bytes: &[u8]) -> u8 { bytes[0] } }";
    assert_eq!(prove(&code, &["Sample"]).types[0].failures[0].kind, Kind::Index);
}

#[test]
fn an_item_without_a_contract_is_filled_in_place_too() {
    let folder = tempfile::tempdir().unwrap();
    let types = "List ::= SEQUENCE (SIZE (0..9)) OF Item Item ::= SEQUENCE { id INTEGER (0..7), data OCTET STRING (SIZE (0..50)), name IA5String (SIZE (0..50)), flags SEQUENCE (SIZE (0..50)) OF BOOLEAN }";
    for (name, text) in [("m.asn", types), ("m.acn", "Item [] { id [], data [align-to-next byte], name [], flags [] }")]
    {
        std::fs::write(folder.path().join(name), format!("M DEFINITIONS ::= BEGIN {text} END")).unwrap();
    }
    let output = Generator::new([folder.path()]).inline(60).generate().unwrap();
    assert_proved(&attempt(&code_of(&output), None, &types_of(&output), None).unwrap());
}
