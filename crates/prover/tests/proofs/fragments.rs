//! Lists and contents that may go in fragments.

use std::path::Path;
use std::sync::LazyLock;

use asnlens_codegen::{Generator, Output};
use asnlens_prover::{Assumption, Code, Kind, Report, Verdict};

use crate::faults::replaced;
use crate::{assert_proved, attempt, code_of, types_of};

static OUTPUT: LazyLock<Output> = LazyLock::new(|| generator().generate().unwrap());

fn generator() -> Generator {
    Generator::new([Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data/generated-fragments")])
}

/// The code with other text for each line of the codec that has all these parts.
fn with_lines(parts: &[&str], change: impl Fn(&str) -> String) -> Code {
    let mut code = code_of(&OUTPUT);
    let line = |line: &str| if parts.iter().all(|part| line.contains(part)) { change(line) } else { line.to_owned() };
    let text = code.codec.1.lines().map(|own| line(own) + "\n").collect::<String>();
    assert_ne!(text, code.codec.1, "no line has {parts:?}");
    code.codec.1 = text;
    code
}

fn verdict(report: &Report) -> Option<Verdict> {
    report.proofs().flat_map(|proof| &proof.failures).map(|failure| failure.verdict).next()
}

#[test]
fn they_are_proved_for_any_length() {
    let report = attempt(&code_of(&OUTPUT), None, &types_of(&OUTPUT), Some("co")).unwrap();
    assert_proved(&report);
    for proof in &report.types {
        let assumed = proof.assumptions.iter().copied().filter(|it| *it != Assumption::Memory);
        assert!(assumed.eq(proof.name.ends_with("Added").then_some(Assumption::Fragments)), "{}", proof.name);
    }
    let inline = generator().inline(8).generate().unwrap();
    assert_proved(&attempt(&code_of(&inline), None, &types_of(&inline), Some("co")).unwrap());
}

#[test]
fn faults_that_only_long_values_show() {
    let swap = |old: &'static str, new: &'static str| with_lines(&[old], |line| line.replace(old, new));
    let faults = [
        ("Even", with_lines(&["output.count_before(count_"], |_| String::new())),
        ("Uneven", with_lines(&["size.count_before(done_"], |_| String::new())),
        ("Octets", swap(".take(FRAGMENT)", ".take(FRAGMENT + 1)")),
        ("Octets", with_lines(&[" % FRAGMENT"], |line| line.replace("% FRAGMENT", "% (2 * FRAGMENT)"))),
        ("Bits", with_lines(&["for fragment_"], |line| line.replace("0..", "1.."))),
        ("Added", with_lines(&["output.spread("], |_| String::new())),
        ("Added", with_lines(&["output.spread("], |line| line.replace(", 8)", ", 1)"))),
        ("Bounded", with_lines(&["const MAX_BITS: u64 = 70024"], |line| line.replace("70024", "70023"))),
    ];
    for (number, (name, code)) in faults.into_iter().enumerate() {
        let report = attempt(&code, None, &[format!("types::long::{name}")], None).unwrap();
        assert_eq!(verdict(&report), Some(Verdict::Invalid), "fault {number}, in {name}");
    }
}

#[test]
fn faults_in_a_utf8_string() {
    let mut unchecked = code_of(&OUTPUT);
    let bound = unchecked.codec.1.rfind("1..= 20").unwrap();
    unchecked.codec.1.replace_range(bound..bound + 7, "1..= 21");
    let blank = with_lines(&["from_utf8(octets"], |line| {
        line.replacen("(octets", "({ let mut own = octets", 1).replacen(')', "; own.fill(32); own })", 1)
    });
    let longest = with_lines(&["const MAX_BITS: u64 = 648"], |line| line.replace("648", "647"));
    for (code, kind) in [(unchecked, Kind::Validity), (blank, Kind::RoundTrip), (longest, Kind::Bounds)] {
        let report = attempt(&code, None, &["types::long::Name".to_owned()], None).unwrap();
        assert_eq!((verdict(&report), report.types[0].failures[0].kind), (Some(Verdict::Invalid), kind));
    }
}

#[test]
fn faults_in_the_counts_of_the_runtime() {
    for (old, new) in [
        ("is_multiple_of(4 * FRAGMENT) || left < FRAGMENT", "is_multiple_of(4 * FRAGMENT) || left <= FRAGMENT"),
        ("(left / FRAGMENT).min(4)", "(left / FRAGMENT).min(3)"),
        ("blocks @ 0xC1..=0xC4", "blocks @ 0xC1..=0xC3"),
        ("(128..FRAGMENT).contains", "(128..=FRAGMENT).contains"),
    ] {
        let mut code = code_of(&OUTPUT);
        replaced(&mut code.runtime.1, old, new);
        assert_eq!(verdict(&attempt(&code, None, &[], Some("counts_")).unwrap()), Some(Verdict::Invalid), "{new}");
    }
}

#[test]
fn the_moving_of_fragments_is_assumed_only_of_the_runtime_as_it_is_generated() {
    let (original, mut changed) = (code_of(&OUTPUT), code_of(&OUTPUT));
    replaced(&mut changed.runtime.1, "put(bytes, 0xC0", "put(bytes, 0xC1");
    let report = attempt(&changed, Some(&original), &["Added", "Octets"].map(|it| format!("types::long::{it}")), None);
    let types = report.unwrap().types;
    assert_eq!((types[0].failures[0].kind, types[1].failures.len(), types[1].level), (Kind::Schema, 0, 0));
}
