//! The report of `asnlens verify`, for people and as JSON.

use std::collections::BTreeSet;
use std::io::Write;

use asnlens_prover::{Assumption, Failure, Kind, Proof, Report, TOP_LEVEL, Tally, Verdict};
use serde_json::{Value, json};

use crate::terminal::{self, Outcome, counted};

const WIDEST_COLUMN: usize = 56;

pub struct Findings<'a> {
    pub report: &'a Report,
    /// Of each type: its path in Rust, and its name in the schema.
    pub paths: &'a [String],
    pub names: &'a [String],
    /// The bits of `usize` that the proofs are for.
    pub widths: &'a [usize],
}

/// Whose conditions they are, how many are valid, and how many of those the solver and simplification settled.
pub type Share = (&'static str, [usize; 3]);

fn verdict(failure: &Failure) -> &'static str {
    match failure.verdict {
        Verdict::Invalid => "invalid",
        Verdict::Undecided => "undecided",
        Verdict::Unsupported => "unsupported",
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}

fn assumed(proof: &Proof) -> Vec<&'static str> {
    proof.assumptions.iter().map(|assumption| assumption.name()).collect()
}

impl Findings<'_> {
    pub fn name<'n>(&'n self, path: &'n str) -> &'n str {
        self.paths.iter().position(|own| own == path).map_or(path, |index| &self.names[index])
    }

    pub fn assumptions(&self) -> BTreeSet<Assumption> {
        self.report.proofs().flat_map(|proof| proof.assumptions.iter().copied()).collect()
    }

    pub fn explain(&self, proof: &Proof, failure: &Failure) -> String {
        // The field of a type that has no members is the type.
        let field = failure.field.as_ref().filter(|field| field.contains('.'));
        let subject = field.map_or(String::new(), |field| format!(", in `{field}`"));
        let mut text = format!("{}: {}{subject}: {}\n", verdict(failure), self.name(&proof.name), failure.message);
        failure.lines.iter().for_each(|line| text += &format!("  at {line}\n"));
        if let Some(example) = &failure.example {
            example.values.iter().for_each(|(name, value)| text += &format!("  with {name} = {value}\n"));
            example.bytes.iter().for_each(|bytes| text += &format!("  with the bytes {}\n", hex(bytes)));
        }
        text
    }

    pub fn rows(&self) -> Vec<[String; 3]> {
        let row = |name: &str, proof: &Proof| {
            let held = proof.held_by.iter().map(|path| format!("(rests on {})", self.name(path)));
            let notes: Vec<String> =
                held.chain(Some(assumed(proof).join(", ")).filter(|list| !list.is_empty())).collect();
            [terminal::visible(name), proof.level.to_string(), notes.join(" ")]
        };
        let runtime = &self.report.runtime;
        let lowest = Proof::lowest(runtime)
            .map(|proof| row(&format!("the runtime ({})", counted(runtime.len(), "proof")), &proof));
        let types = self.report.types.iter().map(|proof| row(self.name(&proof.name), proof));
        [["type", "level", "assumes"].map(str::to_owned)].into_iter().chain(lowest).chain(types).collect()
    }

    pub fn shares(&self) -> [Share; 2] {
        [("the runtime", &self.report.runtime), ("the types", &self.report.types)].map(|(owner, proofs)| {
            let valid = proofs.iter().flat_map(|proof| proof.tallies).sum::<Tally>().valid;
            let simplified = proofs.iter().map(|proof| proof.simplified).sum();
            (owner, [valid, valid - simplified, simplified])
        })
    }

    pub fn processors(&self) -> String {
        format!("a `usize` of {} bits", Vec::from_iter(self.widths.iter().map(usize::to_string)).join(" and of "))
    }

    pub fn conclusion(&self) -> String {
        let (types, is_proved) = (&self.report.types, |proof: &&Proof| proof.level == TOP_LEVEL);
        let runtime =
            if self.report.runtime.iter().all(|it| is_proved(&it)) { "and the runtime" } else { "but not the runtime" };
        let proved = types.iter().filter(is_proved).count();
        format!("Proved at level {TOP_LEVEL}: {proved} of {}, {runtime}.", counted(types.len(), "type"))
    }

    pub fn print(&self) -> Outcome {
        let (mut out, palette, rows) = (terminal::stdout(), terminal::palette(), self.rows());
        let (bold, reset) = (palette.heading, palette.reset);
        let width = rows.iter().map(|row| row[0].len()).max().unwrap_or(0).min(WIDEST_COLUMN);
        for (index, [name, level, notes]) in rows.iter().enumerate() {
            let line = format!("{level:5}  {name:width$}  {notes}");
            writeln!(out, "{}{}{reset}", if index == 0 { bold } else { "" }, line.trim_end())?;
        }
        writeln!(out, "\n{bold}{:12}{:>8}{:>9}{:>11}{reset}", "condition", "valid", "invalid", "undecided")?;
        for (kind, tally) in Kind::ALL
            .map(|kind| (kind, self.report.tally(kind)))
            .into_iter()
            .filter(|(_, tally)| *tally != Default::default())
        {
            writeln!(out, "{:12}{:>8}{:>9}{:>11}", kind.name(), tally.valid, tally.invalid, tally.undecided)?;
        }
        writeln!(out, "\n{bold}{:12}{:>8}{:>11}{:>12}{reset}", "of", "valid", "by solver", "simplified")?;
        for (owner, [valid, solved, simplified]) in self.shares() {
            writeln!(out, "{owner:12}{valid:>8}{solved:>11}{simplified:>12}")?;
        }
        writeln!(out, "\nThe proofs are for {}.", self.processors())?;
        for (index, assumption) in self.assumptions().into_iter().enumerate() {
            writeln!(out, "{}{}: {}", if index == 0 { "\n" } else { "" }, assumption.name(), assumption.text())?;
        }
        for proof in self.report.proofs() {
            proof
                .failures
                .iter()
                .try_for_each(|failure| write!(out, "\n{}", terminal::visible(&self.explain(proof, failure))))?;
        }
        writeln!(out, "\n{bold}{}{reset}", self.conclusion())?;
        Ok(out.flush()?)
    }

    fn object(&self, name: &str, proof: &Proof) -> Value {
        let failures = proof.failures.iter().map(|failure| {
            let example = failure.example.as_ref().map(|example| {
                let values: serde_json::Map<_, _> =
                    example.values.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
                json!({"values": values, "hex": example.bytes.as_deref().map(hex)})
            });
            json!({
                "verdict": verdict(failure),
                "kind": failure.kind.name(),
                "message": failure.message,
                "field": failure.field,
                "lines": failure.lines,
                "example": example,
            })
        });
        let all: Tally = proof.tallies.into_iter().sum();
        let kinds = Kind::ALL.into_iter().zip(proof.tallies).filter(|(_, tally)| *tally != Tally::default());
        let kinds = kinds.map(|(kind, Tally { valid, invalid, undecided })| {
            (kind.name().to_owned(), json!({"valid": valid, "invalid": invalid, "undecided": undecided}))
        });
        json!({
            "type": name,
            "level": proof.level,
            "valid": all.valid,
            "invalid": all.invalid,
            "undecided": all.undecided,
            "simplified": proof.simplified,
            "pointer_widths": self.widths,
            "conforms": null,
            "conditions": serde_json::Map::from_iter(kinds),
            "rests_on": proof.held_by.as_deref().map(|path| self.name(path)),
            "assumes": assumed(proof),
            "failures": failures.collect::<Vec<_>>(),
        })
    }

    /// An object for each type. A part of the runtime has one only if it is not proved.
    pub fn print_json(&self) -> Outcome {
        let mut out = terminal::stdout();
        for proof in self.report.runtime.iter().filter(|proof| proof.level < TOP_LEVEL).chain(&self.report.types) {
            writeln!(out, "{}", self.object(self.name(&proof.name), proof))?;
        }
        Ok(out.flush()?)
    }
}
