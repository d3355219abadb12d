//! Proofs for a `usize` of 32 bits.

use asnlens_codegen::{Generator, Rules};
use asnlens_prover::Kind;

use crate::faults::replaced;
use crate::{assert_proved, attempt, code, code_of, forms, generator, on_32_bits, prove, types, types_of};

#[test]
fn the_runtime_and_the_types_are_proved() {
    on_32_bits();
    assert_proved(&attempt(&code(), None, &[], Some("")).unwrap());
    assert_proved(&attempt(&code(), None, &types(), None).unwrap());
    assert_proved(&attempt(&code_of(&generator().inline(8).generate().unwrap()), None, &types(), None).unwrap());
}

#[test]
fn the_rarer_forms_are_proved() {
    on_32_bits();
    for rules in [Rules::Acn, Rules::Uper] {
        let output = Generator::new([forms()]).rules(rules).generate().unwrap();
        assert_proved(&attempt(&code_of(&output), None, &types_of(&output), None).unwrap());
    }
}

#[test]
fn a_product_that_needs_64_bits_overflows() {
    let mut changed = code();
    let test = "matches!(value.id, 0..= 2000)";
    replaced(&mut changed.codec.1, test, &format!("{{ let _ = value.id as usize * 100_000; {test} }}"));
    assert_proved(&prove(&changed, &["Header"]));
    on_32_bits();
    assert_eq!(prove(&changed, &["Header"]).types[0].failures[0].kind, Kind::Overflow);
}

#[test]
fn the_branch_for_narrow_processors_is_run() {
    let mut changed = code();
    replaced(&mut changed.runtime.1, "bytes.min(usize::MAX / 8 - 16)", "panic!()");
    let law = || attempt(&changed, None, &[], Some("decode_starts")).unwrap();
    assert_proved(&law());
    on_32_bits();
    assert_eq!(law().runtime[0].failures[0].kind, Kind::Panic);
}
