//! What was proved, and what was not.

use std::collections::BTreeSet;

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
}

impl Assumption {
    pub const ALL: [Assumption; 10] = {
        use Assumption::*;
        [Memory, Budget, SinglePrecision, Scaled, MinusZero, Default, WholeMessage, Unambiguous, ContentsFit, Fragments]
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
        }
    }

    pub fn text(self) -> &'static str {
        match self {
            Assumption::Memory => "In the round trip, the allocator has the memory for each list.",
            Assumption::Budget => "In the round trip, the items of no bits stay within the decoder's budget.",
            Assumption::SinglePrecision => {
                "In the round trip, a REAL that is sent in 32 bits is one that an f32 holds exactly."
            }
            Assumption::Scaled => "In the round trip, a scaled REAL is one that scaling leaves as it is.",
            Assumption::MinusZero => "In the round trip, a REAL in ACN's default form is not -0, which is sent as 0.",
            Assumption::Default => "In the round trip, no member is given with its DEFAULT, which decodes as absent.",
            Assumption::WholeMessage => "A deduced size is decoded from exactly the bytes that were written.",
            Assumption::Unambiguous => {
                "A decoded value is valid, but encoding it again may fail with `Ambiguous` or `Capacity`."
            }
            Assumption::ContentsFit => {
                "A decoded value is valid, but its contents, encoded again, may not fit the length around them."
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
    /// The types whose contracts it used.
    pub(crate) relied: Vec<String>,
}

impl Proof {
    /// Of something that cannot even be read.
    pub fn unsupported(name: &str, message: &str) -> Proof {
        let mut proof = Proof { name: name.to_owned(), ..Proof::default() };
        proof.refuse(message);
        proof
    }

    pub(crate) fn refuse(&mut self, message: &str) {
        self.level = 0;
        self.tallies[Kind::Subset as usize].undecided += 1;
        self.failures.push(Failure {
            verdict: Verdict::Unsupported,
            kind: Kind::Subset,
            message: message.to_owned(),
            field: None,
            lines: Vec::new(),
            example: None,
        });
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
