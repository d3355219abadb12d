//! Edits that the prover could read otherwise than rustc does, or that no proof reaches.

use asnlens_codegen::Generator;
use asnlens_prover::{Code, Report};

use crate::faults::replaced;
use crate::{assert_proved, attempt, code, code_of, prove, types, types_of};

const RANGE_TEST: &str = "matches!(value.id, 0..= 2000)";

fn after(edit: impl FnOnce(&mut Code)) -> Report {
    let mut changed = code();
    edit(&mut changed);
    attempt(&changed, Some(&code()), &["types::probe::Header".to_owned()], None).unwrap()
}

fn before_the_test(statement: &str) -> impl FnOnce(&mut Code) {
    move |code| replaced(&mut code.codec.1, RANGE_TEST, &format!("{{ {statement}; {RANGE_TEST} }}"))
}

#[track_caller]
fn assert_refused(report: &Report, file: &str, reason: &str) {
    let failures: Vec<_> = report.proofs().flat_map(|proof| &proof.failures).collect();
    let is_it = |failure: &&asnlens_prover::Failure| {
        failure.message.contains(reason) && failure.lines.first().is_some_and(|line| line.starts_with(file))
    };
    assert!(failures.iter().any(is_it), "{reason}: {failures:#?}");
    assert!(report.types.iter().all(|proof| proof.level == 0), "{reason}");
}

#[test]
fn no_item_is_added() {
    for item in [
        "mod fast { pub fn sign_extend(word: u64, _: u32) -> i64 { 0 } } use self::fast::sign_extend;",
        "#[cfg(not(test))] mod fast { impl super::types::probe::Header { pub fn encode(&self) {} } }",
        "const _: () = { impl types::probe::Header { fn size(&self, _: usize) -> usize { 0 } } };",
        "impl types::probe::Header { fn validate(&self) {} }",
    ] {
        assert_refused(&after(|code| code.codec.1 += item), "codec.rs:", "an item is added");
    }
    assert_refused(&after(|code| code.codec.1 += "fn sign_extend() {}"), "codec.rs:", "a second `sign_extend`");
}

#[test]
fn a_function_keeps_to_plain_code() {
    for (statement, reason) in [
        ("let _ = [#[cfg(any())] 1, 0][0]", "this attribute"),
        ("let r#value = 0", "raw identifier"),
        ("if false { impl types::probe::Header { fn size(&self) {} } }", "`impl` inside"),
        ("let _ = match 0_usize { FREE_ITEMS => 0, _ => 1 }", "`FREE_ITEMS`"),
        ("let _ = Input::new(&[0])", "`Input::new`"),
        ("let _ = BitWriter::new(&mut [0; 16])", "`BitWriter`"),
        ("let _ = char::try_from(7_u32)", "`char`"),
        ("let _ = u16::from(value.id.try_into().unwrap_or(0_u8))", "`try_into`"),
    ] {
        assert_refused(&after(before_the_test(statement)), "codec.rs:", reason);
    }
}

#[test]
fn the_runtime_and_the_types_stay_as_they_are() {
    let runtime = after(|code| replaced(&mut code.runtime.1, "len * 32 + FREE_ITEMS", "0"));
    assert_refused(&runtime, "runtime.rs:", "the runtime is edited");
    assert_refused(
        &after(|code| replaced(&mut code.types.1, "Scan = 1", "Scan = 7")),
        "types.rs:",
        "a default is edited",
    );
}

#[test]
fn an_edit_that_no_proof_reaches_is_a_failure() {
    assert_refused(
        &after(|code| code.codec.1 += "fn never_called() -> u8 { 1 }"),
        "codec.rs:",
        "no proof compares `never_called`",
    );
    let of_header = after(|code| replaced(&mut code.codec.1, "const MIN_BITS: u64 = ", "const MIN_BITS: u64 = 0 + "));
    assert_refused(&of_header, "codec.rs:", "no proof compares `MIN_BITS`");
}

#[test]
fn comments_hints_and_a_helper_are_proved() {
    let mut changed = code();
    replaced(&mut changed.codec.1, RANGE_TEST, "is_an_id(value.id)");
    changed.codec.1 += "/// It is new.\n#[inline]\nfn is_an_id(id: u16) -> bool { id.saturating_sub(2000) == 0 }";
    replaced(&mut changed.runtime.1, "#[inline]", "// A comment.\n#[inline(never)]");
    assert_proved(&attempt(&changed, Some(&code()), &types(), None).unwrap());
}

/// These hold for the generator's own output too, where there is nothing to compare with.
#[test]
fn what_the_models_of_core_do_not_cover_is_refused() {
    for (statement, reason) in [
        ("let mut kept = 0_u8; let _ = [1_u8, 0].iter().any(|one| { kept = *one; false })", "changes a variable"),
        ("let mut range = 0_u8..2; let _ = range.next()", "`next` of a range"),
        ("let text = String::new(); let _ = &text[..0]", "a slice of a string"),
        ("for _ in 0..2147483648 {}", "beyond an `i32`"),
        ("let _ = char::try_from(7_u32)", "a `char` from a number"),
    ] {
        let mut changed = code();
        before_the_test(statement)(&mut changed);
        let proof = &prove(&changed, &["Header"]).types[0];
        assert!(proof.level == 0 && proof.failures[0].message.contains(reason), "{reason}: {:?}", proof.failures);
    }
}

fn of_schema(asn: &str, acn: &str) -> (Code, Report) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("m.asn", asn), ("m.acn", acn)] {
        std::fs::write(folder.path().join(name), format!("M DEFINITIONS ::= BEGIN {text} END")).unwrap();
    }
    let output = Generator::new([folder.path()]).generate().unwrap();
    (code_of(&output), attempt(&code_of(&output), None, &types_of(&output), None).unwrap())
}

#[test]
fn a_count_beyond_an_i32_has_its_type() {
    let (code, report) = of_schema("Flags ::= SEQUENCE (SIZE (2147483648)) OF BOOLEAN", "Flags []");
    assert!(code.codec.1.contains("0..2147483648_usize"), "{}", code.codec.1);
    assert_proved(&report);
}

#[test]
fn a_scale_whose_step_has_lost_precision_makes_no_round_trip() {
    let encoding = "[size 8, encoding pos-int]";
    let types = "Fine ::= REAL (0.0..1.0) Tiny ::= REAL (0.0..1.0e-320)";
    let (_, report) = of_schema(types, &format!("Fine {encoding} Tiny {encoding}"));
    assert_eq!([0, 1].map(|at| report.types[at].level == 4), [true, false]);
    assert!(report.types[1].failures[0].message.contains("its error has no bound"));
}
