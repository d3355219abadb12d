//! Decoders that fill the caller's value, as code without a heap has them.

use asnlens_prover::{Code, Kind};

use crate::faults::replaced;
use crate::{assert_proved, code_of, generator, prove};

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
fn a_list_that_keeps_its_old_items_is_not() {
    let mut code = inline_code();
    replaced(&mut code.codec.1, "value.samples = <heapless::Vec<types::probe::Sample, 3>>::default();", "");
    let report = prove(&code, &["Batch", "Sample"]);
    assert!(!report.is_proved() && report.types[1].failures.is_empty());
    assert_ne!(report.types[0].failures[0].kind, Kind::Subset);
}

#[test]
fn a_decoder_of_a_header_that_can_panic_is_not() {
    let mut code = inline_code();
    code.codec.1 += "impl types::probe::Sample { pub fn decode_header(&mut self, bytes: &[u8]) -> u8 { bytes[0] } }";
    assert_eq!(prove(&code, &["Sample"]).types[0].failures[0].kind, Kind::Index);
}
