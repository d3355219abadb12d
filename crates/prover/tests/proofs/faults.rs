//! Faults that other generators have had, and edits by hand.

use asnlens_codegen::Generator;
use asnlens_prover::{Code, Failure, Kind, Report, Verdict};

use crate::{assert_proved, attempt, code, code_of, forms, prove, types, types_of};

pub fn replaced(text: &mut String, old: &str, new: &str) {
    assert!(text.contains(old), "the code no longer has: {old}");
    *text = text.replace(old, new);
}

fn edited(old: &str, new: &str) -> Code {
    let mut code = code();
    replaced(if code.codec.1.contains(old) { &mut code.codec.1 } else { &mut code.runtime.1 }, old, new);
    code
}

fn failure(report: &Report) -> &Failure {
    assert!(!report.is_proved());
    report.proofs().flat_map(|proof| &proof.failures).next().unwrap()
}

/// What the counterexample gives for a part of the value.
fn shown<'f>(failure: &'f Failure, start: &str) -> &'f str {
    assert_eq!(failure.verdict, Verdict::Invalid);
    let values = &failure.example.as_ref().unwrap().values;
    &values.iter().find(|(name, _)| name.starts_with(start)).unwrap_or_else(|| panic!("{failure:?}")).1
}

#[test]
fn a_real_that_loses_minus_zero() {
    let report = prove(
        &edited("value.exact.to_bits()", "if value.exact == 0.0 { 0 } else { value.exact.to_bits() }"),
        &["Reading"],
    );
    let failure = failure(&report);
    assert_eq!((failure.field.as_deref(), report.types[0].level), (Some("Reading.exact"), 3));
    assert!(shown(failure, "value.exact").starts_with("-0.0 "));
}

#[test]
fn a_real_that_takes_nan_for_infinity() {
    let wrong = "if value.exact < f64::INFINITY { value.exact.to_bits() } else { 0x7FF0_0000_0000_0000 }";
    assert!(
        shown(failure(&prove(&edited("value.exact.to_bits()", wrong), &["Reading"])), "value.exact")
            .starts_with("NaN ")
    );
}

#[test]
fn a_real_in_counted_octets_that_drops_the_sign_of_zero() {
    let report = attempt(&edited("[0x43] => Ok(-0.0)", "[0x43] => Ok(0.0)"), None, &[], Some("real_specials")).unwrap();
    assert_eq!(failure(&report).verdict, Verdict::Invalid);
}

#[test]
fn a_loop_that_may_not_end() {
    let report =
        prove(&edited("value.exact.to_bits()", "{ loop { if value.rough > 1.0 { break; } } 0 }"), &["Reading"]);
    assert_eq!((failure(&report).kind, report.types[0].level), (Kind::Termination, 1));
}

#[test]
fn a_function_that_an_attribute_may_take_away() {
    let code = edited("cfg_attr(debug_assertions, inline)", "cfg_attr(debug_assertions, cfg(any()))");
    assert_eq!(failure(&prove(&code, &["Sample"])).verdict, Verdict::Unsupported);
}

const ALIGN: &str = "self.zeros(padding(offset, to), field)";

#[test]
fn alignment_that_pads_a_whole_unit_where_none_is_needed() {
    let report = prove(&edited(ALIGN, "self.zeros(to - offset % to, field)"), &["Padded"]);
    assert!(matches!(failure(&report).kind, Kind::Size | Kind::Bounds));
    shown(failure(&report), "value.lead.is_some()");
}

#[test]
fn alignment_that_pads_with_ones() {
    let ones = "self.bits(u64::MAX, padding(offset, to) as u32, field)";
    let report = attempt(&edited(ALIGN, ones), None, &[], Some("alignment")).unwrap();
    shown(failure(&report), "value 0");
}

#[test]
fn alignment_that_does_not_check_for_room() {
    let report = prove(&edited(ALIGN, &format!("let _ = {ALIGN}; Ok(())")), &["Padded"]);
    assert_eq!(failure(&report).kind, Kind::Append);
    assert!(shown(failure(&report), "bits of room").parse::<u64>().is_ok());
}

#[test]
fn an_absent_choice_that_decodes_as_present() {
    let text = code().codec.1;
    let test = text.lines().find_map(|line| line.find("if has_action").map(|at| &line[at..])).unwrap();
    let report = prove(&edited(test, "if true {"), &["Command"]);
    assert_eq!(failure(&report).field.as_deref(), Some("Command.action"));
    assert_eq!(shown(failure(&report), "value.action.is_some()"), "false");
}

#[test]
fn a_seven_bit_string_without_validation() {
    let text = code().codec.1;
    let check = text.lines().find(|line| line.contains("output.require") && line.contains("0..= 127")).unwrap();
    let report = prove(&edited(check, ""), &["Label"]);
    assert!(shown(failure(&report), "value.0[").parse::<u8>().unwrap() > 127);
}

#[test]
fn a_decoder_that_lets_a_value_through_is_shown_its_bytes() {
    let mut code = code();
    let bound = code.codec.1.rfind("0..= 2000").unwrap();
    code.codec.1.replace_range(bound..bound + 9, "0..= 2001");
    let report = prove(&code, &["Header"]);
    let (failure, bytes) = (failure(&report), failure(&report).example.clone().unwrap().bytes.unwrap());
    assert_eq!((failure.kind, failure.field.as_deref()), (Kind::Validity, Some("Header.id")));
    assert_eq!(u16::from_be_bytes([bytes[0], bytes[1]]) >> 5, 2001);
}

#[test]
fn a_fault_in_a_part_keeps_the_whole_down() {
    let report = prove(&edited("matches!(value.channel, 1..= 7)", "true"), &["Sample", "Batch"]);
    assert!(report.types[0].level < 4 && report.types[1].failures.is_empty());
    assert_eq!(
        (report.types[1].level, report.types[1].held_by.as_deref()),
        (report.types[0].level, Some("types::probe::Sample"))
    );
}

#[test]
fn an_unknown_construct_is_named() {
    let report = prove(&edited("value.exact.to_bits()", "value.exact.sqrt().to_bits()"), &["Reading"]);
    assert_eq!((failure(&report).verdict, report.types[0].level), (Verdict::Unsupported, 0));
    assert!(failure(&report).message.contains("`sqrt`") && failure(&report).lines[0].starts_with("codec.rs:"));
}

#[test]
fn a_codec_that_is_sound_but_not_the_schemas() {
    let changed = edited("0..= 2000", "0..= 2001");
    assert_proved(&prove(&changed, &["Header"]));
    assert_eq!(failure(&attempt(&changed, Some(&code()), &types(), None).unwrap()).kind, Kind::Schema);
}

#[test]
fn a_real_that_comes_back_but_is_not_the_schemas() {
    let output = Generator::new([forms()]).only("Estimate").generate().unwrap();
    let (original, mut changed) = (code_of(&output), code_of(&output));
    replaced(&mut changed.runtime.1, "0x42", "0x44");
    assert_proved(&attempt(&changed, None, &types_of(&output), Some("real_specials")).unwrap());
    let report = attempt(&changed, Some(&original), &types_of(&output), None).unwrap();
    assert_eq!(report.types[0].failures[0].kind, Kind::Schema);
}

#[test]
fn faults_in_the_methods_that_every_codec_shares() {
    for (old, new, law) in [
        ("offset % 32", "offset % 8", "size_counts"),
        ("output.finish().map(drop)", "Ok(())", "the_end_of"),
        ("output.finish()\n", "let len = output.finish()?; buffer.fill(0); Ok(len)\n", "encode_starts"),
        ("self.position().div_ceil(8);", "self.position().div_ceil(8) % 1000;", "finish_counts"),
    ] {
        assert!(!attempt(&edited(old, new), None, &[], Some(law)).unwrap().is_proved(), "{new}");
    }
    // No sample would show this one.
    let of_one_type = edited("output.finish()\n", "if Self::MAX_BITS == 22 { Ok(0) } else { output.finish() }\n");
    let report = attempt(&of_one_type, Some(&code()), &types(), None).unwrap();
    assert!(report.types.iter().all(|proof| proof.level == 0));
}

#[test]
fn an_edit_that_changes_nothing_is_proved() {
    assert_proved(
        &attempt(&edited("matches!(value.id, 0..= 2000)", "value.id < 2001"), Some(&code()), &types(), None).unwrap(),
    );
}
