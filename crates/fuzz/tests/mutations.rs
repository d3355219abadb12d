//! The same few mutants of each target's seeds on every run.

use asnlens_fuzz::{TARGETS, mutate};

fn try_mutants(name: &str, count: usize) {
    let target = TARGETS.iter().find(|target| target.name == name).unwrap();
    let (seeds, mut rng) = ((target.seeds)(), fastrand::Rng::with_seed(680));
    assert!(seeds.len() >= 10, "{}", seeds.len());
    for seed in seeds.iter().cycle().take(count) {
        let mutant =
            (0..rng.u8(1..3)).fold(seed.clone(), |input, _| mutate(&input, &seeds[rng.usize(..seeds.len())], &mut rng));
        let outcome = std::panic::catch_unwind(|| (target.check)(&mutant));
        assert!(outcome.is_ok(), "the input was b\"{}\"", mutant.escape_ascii());
    }
}

#[test]
fn schemas() {
    try_mutants("schema", 150);
}

#[test]
fn messages() {
    try_mutants("message", 5000);
}

#[test]
fn values() {
    try_mutants("value", 2500);
}

#[test]
fn hex_dumps() {
    try_mutants("hex", 2500);
}

#[test]
fn recordings() {
    try_mutants("recording", 2500);
}

#[test]
fn captures() {
    try_mutants("capture", 2500);
}
