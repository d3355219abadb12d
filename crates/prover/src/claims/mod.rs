//! The claims, and how their conditions are put to the solver.

pub mod bytes;
pub mod codec;
mod example;
pub mod laws;
pub mod schema;

use crate::exec::{Condition, Exec, Outcome, Paths, Site, State, Stop};
use crate::program::RESULT;
use crate::report::{Failure, Kind, Proof, TOP_LEVEL, Verdict};
use crate::solver::Answer;
use crate::term::{FALSE, Term};
use crate::value::Value;

/// Conditions that are asked about at once.
const BATCH: usize = 48;
/// After this many failures in one proof, the conditions that are left count as undecided.
const MAX_FAILURES: usize = 2;

/// The path on which a `Result` is `Ok`, and that on which it is `Err`, each with what it holds.
type Endings = [Option<(State, Value)>; 2];

fn endings(exec: &mut Exec<'_, '_>, paths: Paths) -> Outcome<Endings> {
    let mut sides = [Vec::new(), Vec::new()];
    for (state, value) in paths {
        exec.state = state;
        let Some(result) = value.record().filter(|record| record.adt == RESULT) else {
            return exec.refuse("a result of this kind");
        };
        let (ok, failed) = exec.fork(result.tag.equals(0));
        for (variant, state) in [ok, failed].into_iter().enumerate() {
            sides[variant].extend(state.zip(result.fields(variant).map(|fields| fields[0].clone())));
        }
    }
    Ok(sides.map(|paths| exec.join(paths).ok().map(|value| (std::mem::take(&mut exec.state), value))))
}

impl Proof {
    pub(crate) fn new(name: &str) -> Proof {
        Proof { name: name.to_owned(), level: TOP_LEVEL, ..Proof::default() }
    }

    fn fail(
        &mut self,
        exec: &Exec<'_, '_>,
        verdict: Verdict,
        kind: Kind,
        message: String,
        site: &Site,
    ) -> &mut Failure {
        let mut lines: Vec<_> = site
            .generated
            .into_iter()
            .chain([site.at])
            .filter(|at| at.line > 0)
            .map(|at| exec.program.place(at))
            .collect();
        lines.dedup();
        let field = (!site.field.is_empty()).then(|| site.field.to_string());
        self.count_failure(verdict, kind);
        // Each part of a proof may stop at the same construct.
        let is_known = |it: &Failure| it.message == message && (verdict == Verdict::Unsupported || it.lines == lines);
        let known = self.failures.iter().position(is_known);
        if let Some(known) = known {
            return &mut self.failures[known];
        }
        self.failures.push_mut(Failure { verdict, kind, message, field, lines, example: None })
    }

    /// Runs a part of the proof, and decides the conditions that it leaves.
    fn run<'p, 's, T>(
        &mut self,
        exec: &mut Exec<'p, 's>,
        part: impl FnOnce(&mut Exec<'p, 's>) -> Outcome<T>,
    ) -> Option<T> {
        let outcome = part(exec);
        if let Err(Stop::Unsupported(what, site)) = &outcome {
            let message = format!("{what} is outside the subset that the prover reads");
            self.fail(exec, Verdict::Unsupported, exec.claim.unwrap_or(Kind::Subset), message, site);
        }
        if let Err(Stop::Spent(site)) = &outcome {
            let message = "the solver ran out of time too often. A longer `--timeout` may help".to_owned();
            self.fail(exec, Verdict::Undecided, exec.claim.unwrap_or(Kind::Subset), message, site);
        }
        let (plain, open): (Vec<_>, Vec<_>) =
            std::mem::take(&mut exec.findings.conditions).into_iter().partition(|one| one.violation == FALSE);
        plain.iter().for_each(|one| self.tallies[one.kind as usize].valid += 1);
        self.simplified += plain.len();
        open.chunks(BATCH).for_each(|batch| self.decide(exec, batch));
        self.assumptions.extend(&exec.findings.assumptions);
        self.relied = exec.findings.relied.iter().map(|adt| exec.program.adts[*adt].path.to_string()).collect();
        outcome.ok()
    }

    fn decide(&mut self, exec: &mut Exec<'_, '_>, batch: &[Condition]) {
        if self.failures.len() >= MAX_FAILURES {
            batch.iter().for_each(|one| self.count_failure(Verdict::Undecided, one.kind));
            return;
        }
        let violation = Term::any(batch.iter().map(|one| one.violation));
        match (if batch.len() > 1 { exec.solver.glance(violation) } else { exec.solver.check(violation) }, batch) {
            (Answer::Unsatisfiable, _) => batch.iter().for_each(|one| self.tallies[one.kind as usize].valid += 1),
            (Answer::Satisfiable, [one]) => {
                self.fail(exec, Verdict::Invalid, one.kind, one.message.clone(), &one.site).example =
                    example::find(exec, violation, one.kind);
            }
            (Answer::Unknown, [one]) => {
                _ = self.fail(
                    exec,
                    Verdict::Undecided,
                    one.kind,
                    format!("the solver could not rule out that {}", one.message),
                    &one.site,
                )
            }
            (Answer::Unknown, _) => batch.chunks(1).for_each(|one| self.decide(exec, one)),
            _ => batch.chunks(batch.len().div_ceil(2)).for_each(|half| self.decide(exec, half)),
        }
    }

    /// A claim about a path that nothing takes would say nothing.
    fn reaches(&mut self, exec: &mut Exec<'_, '_>, state: Option<&State>, message: &str) {
        let path = state.map_or(FALSE, |state| state.facts.all());
        self.simplified += usize::from(path == !FALSE);
        let (verdict, message) = match exec.solver.check(path) {
            Answer::Satisfiable => return self.tallies[Kind::Vacuity as usize].valid += 1,
            _ if !self.failures.is_empty() => return self.level = self.level.min(TOP_LEVEL - 1),
            Answer::Unsatisfiable => (Verdict::Invalid, message.to_owned()),
            Answer::Unknown => (Verdict::Undecided, format!("the solver could not rule out that {message}")),
        };
        self.fail(exec, verdict, Kind::Vacuity, message, &exec.site);
    }
}
