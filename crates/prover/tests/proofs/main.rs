//! Proofs of `probe.asn`, as it is generated and with faults put in.

mod agreement;
mod edits;
mod faults;
mod fragments;
mod in_place;
mod mutants;
mod narrow;
mod sealed;
#[path = "../../../../xtask/src/solver.rs"]
mod solver;

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use asnlens_codegen::{Generator, Output, Rules};
use asnlens_prover::{Assumption, Code, Error, Report, Request, Verdict, solver_command, verify};

static OUTPUT: LazyLock<Output> = LazyLock::new(|| generator().generate().unwrap());

thread_local!(static WIDTHS: Cell<[usize; 1]> = const { Cell::new([64]) });

/// Proofs that this test makes from now on are for a 32-bit processor.
fn on_32_bits() {
    WIDTHS.set([32]);
}

fn generator() -> Generator {
    Generator::new([Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/proofs")])
}

fn forms() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/forms")
}

fn code_of(output: &Output) -> Code {
    let file = |name: &str| (name.to_owned(), output.files().find(|(own, _)| *own == name).unwrap().1.to_owned());
    Code { runtime: file("runtime.rs"), types: file("types.rs"), codec: file("codec.rs") }
}

fn code() -> Code {
    code_of(&OUTPUT)
}

fn types() -> Vec<String> {
    types_of(&OUTPUT)
}

fn types_of(output: &Output) -> Vec<String> {
    output.names().iter().filter(|named| named.item.is_some()).map(|named| named.path.clone()).collect()
}

fn scratch() -> PathBuf {
    env!("CARGO_TARGET_TMPDIR").into()
}

/// Proves the types, and the parts of the runtime whose names start with `runtime`.
fn attempt(code: &Code, expected: Option<&Code>, types: &[String], runtime: Option<&str>) -> Result<Report, Error> {
    attempt_within(120, code, expected, types, runtime)
}

fn attempt_within(
    seconds: u64,
    code: &Code,
    expected: Option<&Code>,
    types: &[String],
    runtime: Option<&str>,
) -> Result<Report, Error> {
    verify(&Request {
        code,
        expected,
        types,
        lacking: &[],
        pointer_widths: &WIDTHS.get(),
        runtime: &|name| runtime.is_some_and(|start| name.starts_with(start)),
        solver: &solver_command(solver::z3(scratch().parent().unwrap()).unwrap().to_str().unwrap()),
        time_limit: Duration::from_secs(seconds),
        cache: Some(&scratch().join("proofs")),
        threads: 2,
        progress: &|_, _| {},
    })
}

fn prove(code: &Code, names: &[&str]) -> Report {
    attempt(code, None, &Vec::from_iter(names.iter().map(|name| format!("types::probe::{name}"))), None).unwrap()
}

fn assert_proved(report: &Report) {
    let failures: Vec<_> =
        report.proofs().flat_map(|proof| proof.failures.iter().map(|it| (&proof.name, it))).collect();
    assert!(report.is_proved() && report.proofs().count() > 0, "{failures:#?}");
}

#[test]
fn the_runtime_is_proved() {
    assert_proved(&attempt(&code(), None, &[], Some("")).unwrap());
}

#[test]
fn every_type_is_proved_and_says_what_it_assumes() {
    let report = attempt(&code(), None, &types(), None).unwrap();
    assert_proved(&report);
    let assumed = |name: &str| {
        Vec::from_iter(report.types.iter().find(|it| it.name.ends_with(name)).unwrap().assumptions.clone())
    };
    assert_eq!(assumed("Header"), []);
    assert_eq!(assumed("Reading"), [Assumption::SinglePrecision]);
}

#[test]
fn code_without_an_allocator_is_proved() {
    assert_proved(&attempt(&code_of(&generator().inline(8).generate().unwrap()), None, &types(), Some("")).unwrap());
}

#[test]
fn the_rarer_forms_are_proved() {
    for (rules, assumed) in [(Rules::Acn, Assumption::MinusZero), (Rules::Uper, Assumption::Default)] {
        let output = Generator::new([forms()]).rules(rules).generate().unwrap();
        let report = attempt(&code_of(&output), None, &types_of(&output), None).unwrap();
        assert_proved(&report);
        assert!(report.types.iter().any(|proof| proof.assumptions.contains(&assumed)));
    }
}

#[test]
fn extension_additions_are_proved_and_an_identifier_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let types = "New ::= SEQUENCE { a BOOLEAN, ..., b INTEGER (0..7), c BOOLEAN OPTIONAL } Id ::= OBJECT IDENTIFIER";
    std::fs::write(folder.path().join("m.asn"), format!("M DEFINITIONS AUTOMATIC TAGS ::= BEGIN {types} END")).unwrap();
    let output = Generator::new([folder.path()]).generate().unwrap();
    let report = attempt(&code_of(&output), None, &types_of(&output), None).unwrap();
    assert_eq!([0, 1].map(|at| report.types[at].level), [4, 0]);
    assert!(report.types[1].failures[0].message.contains("OBJECT IDENTIFIER"));
}

#[test]
fn a_proof_needs_those_that_it_rests_on() {
    let report = prove(&code(), &["Batch"]);
    assert_eq!(report.types[0].level, 0);
}

#[cfg(unix)]
#[test]
fn a_solver_that_gives_up_or_dies_proves_nothing() {
    assert!(!with_solver("echo unknown").message.contains("failed"));
    assert!(with_solver("exit 134").message.contains("it ended without an answer"));
}

/// The first failure with a solver that answers the greeting's two questions, and runs `otherwise` at any other.
#[cfg(unix)]
fn with_solver(otherwise: &str) -> asnlens_prover::Failure {
    let script = "while read -r line; do if [ \"$line\" = '(check-sat)' ]; then \
                  case $last in *'x 0'*) echo unsat;; *'x 9'*) echo sat;; *) OTHERWISE;; esac; fi; last=$line; done";
    let report = verify(&Request {
        code: &code(),
        expected: None,
        types: &["types::probe::Header".to_owned()],
        lacking: &[],
        pointer_widths: &[64],
        runtime: &|_| false,
        solver: &["sh", "-c", &script.replace("OTHERWISE", otherwise)].map(str::to_owned),
        time_limit: Duration::from_secs(60),
        cache: None,
        threads: 1,
        progress: &|_, _| {},
    });
    let proof = &report.unwrap().types[0];
    assert!(proof.level < 4 && proof.failures.iter().all(|failure| failure.verdict == Verdict::Undecided), "{proof:?}");
    proof.failures[0].clone()
}
