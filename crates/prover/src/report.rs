//! What was proved, and what was not.

use std::collections::{BTreeMap, BTreeSet};

use crate::program::FunctionId;

/// The level of a proof of everything.
pub const TOP_LEVEL: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Subset,
    Overflow,
    Shift,
    Index,
    Panic,
    Termination,
    Invariant,
    Contract,
    Append,
    Size,
    Bounds,
    Validity,
    Bits,
    RoundTrip,
    Vacuity,
    Schema,
}

impl Kind {
    pub const ALL: [Kind; 16] = {
        use Kind::*;
        [
            Subset,
            Overflow,
            Shift,
            Index,
            Panic,
            Termination,
            Invariant,
            Contract,
            Append,
            Size,
            Bounds,
            Validity,
            Bits,
            RoundTrip,
            Vacuity,
            Schema,
        ]
    };

    /// The first level that needs it.
    pub fn level(self) -> u8 {
        match self {
            Kind::Subset => 1,
            _ if self <= Kind::Contract => 2,
            _ if self <= Kind::Validity => 3,
            _ => TOP_LEVEL,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Kind::Subset => "subset",
            Kind::Overflow => "overflow",
            Kind::Shift => "shift",
            Kind::Index => "index",
            Kind::Panic => "panic",
            Kind::Termination => "termination",
            Kind::Invariant => "invariant",
            Kind::Contract => "contract",
            Kind::Append => "append",
            Kind::Size => "size",
            Kind::Bounds => "bounds",
            Kind::Validity => "validity",
            Kind::Bits => "bits",
            Kind::RoundTrip => "round-trip",
            Kind::Vacuity => "satisfiable",
            Kind::Schema => "schema",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Assumption {
    Memory,
    Budget,
    SinglePrecision,
    Scaled,
    MinusZero,
    Default,
    WholeMessage,
    Unambiguous,
    ContentsFit,
    Fragments,
    Sealed,
    Sealing,
}

impl Assumption {
    pub const ALL: [Assumption; 12] = {
        use Assumption::*;
        [
            Memory,
            Budget,
            SinglePrecision,
            Scaled,
            MinusZero,
            Default,
            WholeMessage,
            Unambiguous,
            ContentsFit,
            Fragments,
            Sealed,
            Sealing,
        ]
    };

    pub fn name(self) -> &'static str {
        match self {
            Assumption::Memory => "memory",
            Assumption::Budget => "budget",
            Assumption::SinglePrecision => "single-precision",
            Assumption::Scaled => "on-a-step",
            Assumption::MinusZero => "no-minus-zero",
            Assumption::Default => "no-default",
            Assumption::WholeMessage => "whole-message",
            Assumption::Unambiguous => "unambiguous",
            Assumption::ContentsFit => "contents-fit",
            Assumption::Fragments => "moved-fragments",
            Assumption::Sealed => "already-sealed",
            Assumption::Sealing => "sealing-code",
        }
    }

    pub fn text(self) -> &'static str {
        match self {
            Assumption::Memory => "In the round trip, the allocator has the memory for each list.",
            Assumption::Budget => "In the round trip, the items of no bits stay within the decoder's budget.",
            Assumption::SinglePrecision => {
                "In the round trip, a REAL that is sent in 32 bits is one that an f32 holds exactly."
            }
            Assumption::Scaled => {
                "In the round trip, a scaled REAL is on a step. That any other comes back within about half a step is only tested."
            }
            Assumption::MinusZero => "In the round trip, a REAL in ACN's default form is not -0, which is sent as 0.",
            Assumption::Default => "In the round trip, no member is given with its DEFAULT, which decodes as absent.",
            Assumption::WholeMessage => "A deduced size is decoded from exactly the bytes that were written.",
            Assumption::Unambiguous => {
                "A decoded value is valid, but encoding it again may fail with `Ambiguous` or `Capacity`."
            }
            Assumption::ContentsFit => {
                "A decoded value is valid, but its contents, encoded again, may not fit the length around them."
            }
            Assumption::Sealed => {
                "In the round trip, a member that a function fills in already has that value. Any other is overwritten."
            }
            Assumption::Sealing => {
                "The runtime rightly overwrites a field and takes a span, and a checksum depends on its span alone. None of them panics. That is only tested."
            }
            Assumption::Fragments => {
                "The runtime rightly splits and gathers an open type or a CONTAINING of 16384 units or more. That is only tested."
            }
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub valid: usize,
    pub invalid: usize,
    pub undecided: usize,
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Tally>>(tallies: I) -> Tally {
        tallies.fold(Tally::default(), |all, one| Tally {
            valid: all.valid + one.valid,
            invalid: all.invalid + one.invalid,
            undecided: all.undecided + one.undecided,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Invalid,
    Undecided,
    Unsupported,
}

#[derive(Clone, Debug, Default)]
pub struct Example {
    /// The parts of the value that matter, and the positions: each name with its value.
    pub values: Vec<(String, String)>,
    /// A decoder's input, or what the encoder wrote. Bits that do not matter, and those of parts with a proof of their own, are zero.
    pub bytes: Option<Vec<u8>>,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub verdict: Verdict,
    pub kind: Kind,
    pub message: String,
    /// As the schema spells it.
    pub field: Option<String>,
    /// `file:line`: of the generated code, and then of the runtime.
    pub lines: Vec<String>,
    pub example: Option<Example>,
}

/// Of a type, or of a part of the runtime.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// For a type, its path in Rust.
    pub name: String,
    /// From 0 to [`TOP_LEVEL`], and never above that of anything it rests on.
    pub level: u8,
    /// What it rests on, if that keeps its level down.
    pub held_by: Option<String>,
    pub assumptions: BTreeSet<Assumption>,
    pub failures: Vec<Failure>,
    /// In the order of [`Kind::ALL`].
    pub tallies: [Tally; Kind::ALL.len()],
    /// Of the valid conditions, those that simplification settled. The solver answered the others.
    pub simplified: usize,
    /// The types whose contracts it used.
    pub(crate) relied: Vec<String>,
    /// The functions that were run when it was compared with the schema's code.
    pub(crate) compared: BTreeSet<FunctionId>,
}

impl Proof {
    /// Of something that cannot even be read.
    pub fn unsupported(name: &str, message: &str) -> Proof {
        let mut proof = Proof { name: name.to_owned(), ..Proof::default() };
        proof.refuse(message, None);
        proof
    }

    pub(crate) fn refuse(&mut self, message: &str, line: Option<String>) {
        self.note_failure(Verdict::Unsupported, Kind::Subset, message.to_owned()).lines.extend(line);
    }

    /// Counts a condition that is not valid, and lowers the level for it.
    pub(crate) fn count_failure(&mut self, verdict: Verdict, kind: Kind) {
        let tally = &mut self.tallies[kind as usize];
        *if verdict == Verdict::Invalid { &mut tally.invalid } else { &mut tally.undecided } += 1;
        self.level = self.level.min(kind.level() - 1);
    }

    pub(crate) fn note_failure(&mut self, verdict: Verdict, kind: Kind, message: String) -> &mut Failure {
        self.count_failure(verdict, kind);
        self.failures.push_mut(Failure { verdict, kind, message, field: None, lines: Vec::new(), example: None })
    }

    /// Of one type or part, from its proof for each width of `usize`.
    fn of_widths(proofs: &[(usize, &Proof)]) -> Option<Proof> {
        let (_, lowest) = proofs.iter().min_by_key(|(_, proof)| proof.level)?;
        let mut all = Proof {
            name: lowest.name.clone(),
            level: lowest.level,
            held_by: lowest.held_by.clone(),
            ..Proof::default()
        };
        for (index, (bits, proof)) in proofs.iter().enumerate() {
            all.assumptions.extend(&proof.assumptions);
            all.simplified += proof.simplified;
            all.tallies.iter_mut().zip(proof.tallies).for_each(|(all, own)| *all = [*all, own].into_iter().sum());
            for failure in &proof.failures {
                let has_it = |(_, other): &(usize, &Proof)| {
                    other.failures.iter().any(|it| (&it.message, &it.lines) == (&failure.message, &failure.lines))
                };
                if !proofs.iter().all(has_it) {
                    let message = format!("with a {bits}-bit `usize`, {}", failure.message);
                    all.failures.push(Failure { message, ..failure.clone() });
                } else if index == 0 {
                    all.failures.push(failure.clone());
                }
            }
        }
        Some(all)
    }

    /// The level and the assumptions of several together.
    pub fn lowest(proofs: &[Proof]) -> Option<Proof> {
        let assumptions = proofs.iter().flat_map(|proof| proof.assumptions.iter().copied()).collect();
        Some(Proof { level: proofs.iter().map(|proof| proof.level).min()?, assumptions, ..Proof::default() })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Report {
    pub runtime: Vec<Proof>,
    pub types: Vec<Proof>,
    /// The questions that went to the solver, as against the cache.
    pub asked: usize,
}

impl Report {
    /// Each type has the lowest of its levels.
    pub(crate) fn of_widths(reports: Vec<(usize, Report)>) -> Report {
        let merged = |part: fn(&Report) -> &[Proof]| {
            let (mut names, mut proofs) = (Vec::new(), BTreeMap::<&str, Vec<_>>::new());
            for (bits, proof) in reports.iter().flat_map(|(bits, report)| part(report).iter().map(|it| (*bits, it))) {
                names.extend((!proofs.contains_key(proof.name.as_str())).then_some(proof.name.as_str()));
                proofs.entry(&proof.name).or_default().push((bits, proof));
            }
            names.into_iter().filter_map(|name| Proof::of_widths(&proofs[name])).collect()
        };
        Report {
            runtime: merged(|report| &report.runtime),
            types: merged(|report| &report.types),
            asked: reports.iter().map(|(_, report)| report.asked).sum(),
        }
    }

    pub fn proofs(&self) -> impl Iterator<Item = &Proof> {
        self.runtime.iter().chain(&self.types)
    }

    pub fn is_proved(&self) -> bool {
        self.proofs().all(|proof| proof.level == TOP_LEVEL)
    }

    pub fn tally(&self, kind: Kind) -> Tally {
        self.proofs().map(|proof| proof.tallies[kind as usize]).sum()
    }
}
