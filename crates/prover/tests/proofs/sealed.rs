//! Declared lengths, checksums and mappings.

use std::path::Path;

use asnlens_codegen::Generator;
use asnlens_prover::{Assumption, Kind, Report, Verdict};

use crate::faults::replaced;
use crate::{assert_proved, attempt, code_of, on_32_bits, types_of};

const CHECKED_CRC: &str = "input.verify(edge_4.saturating_add_signed(-16), filled_20, 16, &\"Frame.crc\")?;";

fn generator() -> Generator {
    Generator::new([Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sealed")])
}

/// The proof of one type after an edit, by itself or against the schema's code.
fn after(name: &str, is_compared: bool, edit: impl FnOnce(&mut String)) -> Report {
    let output = generator().only(name).generate().unwrap();
    let (original, mut changed) = (code_of(&output), code_of(&output));
    edit(&mut changed.codec.1);
    attempt(&changed, is_compared.then_some(&original), &types_of(&output), None).unwrap()
}

/// Replaces the first occurrence in a function.
fn inside(function: &str, old: &str, new: &str) -> impl FnOnce(&mut String) {
    move |code| {
        let start = code.find(&format!("fn {function}")).unwrap();
        let at = start + code[start..].find(old).unwrap_or_else(|| panic!("no {old} in {}", &code[start..]));
        code.replace_range(at..at + old.len(), new);
    }
}

#[track_caller]
fn assert_invalid(report: &Report, kind: Kind) {
    let failures = &report.types[0].failures;
    assert!(failures.iter().any(|it| (it.verdict, it.kind) == (Verdict::Invalid, kind)), "{failures:#?}");
}

#[test]
fn each_kind_is_proved_and_says_what_it_assumes() {
    let output = generator().generate().unwrap();
    let report = attempt(&code_of(&output), None, &types_of(&output), None).unwrap();
    assert_proved(&report);
    let assumes = |name: &str, assumption| {
        report.types.iter().find(|it| it.name.ends_with(name)).unwrap().assumptions.contains(&assumption)
    };
    assert!(assumes("Frame", Assumption::Sealing) && !assumes("Frame", Assumption::Sealed));
    assert!(assumes("Packet", Assumption::Sealed) && !assumes("Count", Assumption::Sealing));
}

#[test]
fn each_kind_is_proved_on_32_bits_without_a_heap() {
    on_32_bits();
    let output = generator().inline(64).generate().unwrap();
    assert_proved(&attempt(&code_of(&output), None, &types_of(&output), None).unwrap());
}

#[test]
fn an_encoder_and_a_decoder_that_disagree() {
    for (name, edit) in [
        ("Frame", inside("encode_frame", ", 8, -1)", ", 8, 0)")),
        ("Frame", inside("encode_frame", ".span(edge_5,", ".span(edge_5 + 8,")),
        ("Packet", inside("decode_packet", ", 8, -1)", ", 8, 1)")),
        ("Added", inside("encode_added", "wrapping_sub", "wrapping_add")),
        ("Xored", inside("decode_xored", "all ^ octet", "all | octet")),
        ("Fletched", inside("decode_fletched", "fletcher_16", "fletcher_mod_256")),
    ] {
        assert_invalid(&after(name, false, edit), Kind::RoundTrip);
    }
}

#[test]
fn a_field_that_changes_under_its_checksum() {
    let late = inside("encode_frame", "Ok(())", "output.overwrite(edge_5, 0, 8); Ok(())");
    assert_invalid(&after("Frame", false, late), Kind::RoundTrip);
}

#[test]
fn a_decoder_that_lets_a_wrong_checksum_through_is_not_the_schemas() {
    assert_invalid(&after("Frame", true, |code| replaced(code, CHECKED_CRC, "")), Kind::Schema);
    assert_proved(&after("Frame", true, |code| replaced(code, CHECKED_CRC, &format!("{{ {CHECKED_CRC} }}"))));
}
