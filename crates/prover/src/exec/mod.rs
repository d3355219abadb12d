//! Symbolic execution. Paths fork at a branch and join after the statement, and each step that can go wrong
//! leaves a condition for the solver.
//!
//! The modules here give Rust its meaning. [`loops`] replaces a loop by one arbitrary turn, and [`codecs`] replaces the
//! bit stream and other types' codecs by their contracts. Each keeps its own part of the state of an [`Exec`].

mod calls;
mod codecs;
mod expression;
mod facts;
mod iterators;
mod loops;
mod numbers;
mod pattern;
mod slices;
mod state;
mod texts;

use std::collections::BTreeSet;
use std::sync::Arc;

use self::calls::Calls;
use self::codecs::CodecModel;
pub use self::codecs::contracts::{Contract, Contracts, Role, bit_limit, room};
pub use self::codecs::fragments::COUNT;
pub use self::codecs::wire::{Event, Wire, Written};
pub use self::loops::FEW;
use self::loops::Loops;
pub use self::numbers::exactness;
pub use self::state::{Paths, State};
use crate::program::{AdtId, At, FunctionId, Name, Program};
use crate::read::{CODEC, CORE};
use crate::report::{Assumption, Kind};
use crate::solver::Solver;
use crate::term::{FALSE, Node, Range, TRUE, Term, apply, index};
use crate::value::{Place, Seq, Step, Value};

pub enum Stop {
    /// No path goes on from here.
    Dead,
    /// What is outside the subset, and where.
    Unsupported(String, Site),
    /// The solver has run out of time too often.
    Spent(Site),
}

pub type Outcome<T> = Result<T, Stop>;

impl Stop {
    pub fn caught(paths: Outcome<Paths>) -> Outcome<Paths> {
        if let Err(Stop::Dead) = paths { Ok(Vec::new()) } else { paths }
    }
}

#[derive(Clone, Default)]
pub struct Site {
    /// The innermost line of the user's code, and of the generated codec.
    pub at: At,
    pub generated: Option<At>,
    /// The field that the code last named.
    pub field: Name,
}

pub struct Condition {
    pub kind: Kind,
    /// The condition is valid if this cannot hold.
    pub violation: Term,
    /// What then happens.
    pub message: String,
    pub site: Site,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mode {
    /// The code runs on any value, or any input.
    #[default]
    Free,
    /// It follows what an encoder wrote, and must not fail.
    Following,
    /// An encoder runs on what a decoder returned, and must not refuse it.
    Accepting,
    /// No contract stands for the bit stream.
    Bytes,
    /// Nothing is unknown, and every loop simply runs.
    Concrete,
}

/// What a run leaves for the solver and for the report.
#[derive(Default)]
pub struct Findings {
    pub conditions: Vec<Condition>,
    pub assumptions: BTreeSet<Assumption>,
    /// The types whose contracts were relied on.
    pub relied: BTreeSet<AdtId>,
    /// The functions whose code was run, as against replaced by a contract.
    pub entered: BTreeSet<FunctionId>,
    /// Each field that the generated code has named, and where.
    pub named: Vec<Site>,
}

pub struct Exec<'p, 's> {
    pub program: &'p Arc<Program>,
    pub solver: &'p mut Solver<'s>,
    pub mode: Mode,
    /// What this run is for, if it is not for safety.
    pub claim: Option<Kind>,
    pub state: State,
    pub site: Site,
    pub findings: Findings,
    pub codec: CodecModel<'p>,
    calls: Calls<'p>,
    loops: Loops,
    unknowns: usize,
    steps: usize,
}

/// The items that a truth looks at by the index, and the lengths that it compares the index with.
fn topics(truth: Term, index: Term) -> Vec<Term> {
    let mut found = Vec::new();
    for term in Term::walk(&[truth]).into_iter().filter(|term| term.mentions(index)) {
        match &term.info().node {
            Node::Apply(..) => found.push(term),
            Node::AtMost(of, _)
                if of.parts().0.iter().any(|(atom, factor)| *atom == index && (factor * factor).is_one()) =>
            {
                found.extend(
                    Term::walk(&[*of])
                        .into_iter()
                        .filter(|part| matches!(part.info().node, Node::Apply(..)))
                        .chain([term]),
                );
            }
            _ => {}
        }
    }
    found
}

impl<'p, 's> Exec<'p, 's> {
    pub fn new(program: &'p Arc<Program>, contracts: &'p Contracts, solver: &'p mut Solver<'s>, mode: Mode) -> Self {
        Exec {
            program,
            solver,
            mode,
            claim: None,
            state: State::default(),
            site: Site::default(),
            findings: Findings::default(),
            codec: CodecModel::new(contracts),
            calls: Calls::default(),
            loops: Loops::default(),
            unknowns: 0,
            steps: 0,
        }
    }

    pub fn refuse<T>(&self, what: impl Into<String>) -> Outcome<T> {
        Err(Stop::Unsupported(what.into(), self.site.clone()))
    }

    /// A run that was refused may have stopped inside some.
    pub fn leave_loops(&mut self) {
        self.loops.indices.clear();
        self.loops.is_dry = false;
    }

    fn reach(&mut self, at: At) {
        if at.file != CORE {
            self.site.at = at;
        }
        if at.file == CODEC {
            self.site.generated = Some(at);
        }
    }

    pub fn assume(&mut self, truth: Term) {
        if self.state.facts.decide(truth) != Some(true) {
            self.state.facts.assume(truth);
        }
    }

    /// Leaves the condition that `truth` holds on this path.
    pub fn demand(&mut self, kind: Kind, truth: Term, message: &str) {
        // Runs on any value and any input have covered what cannot panic.
        let is_covered = self.claim.is_some()
            && matches!(kind, Kind::Subset | Kind::Overflow | Kind::Shift | Kind::Index | Kind::Panic);
        if self.loops.is_dry || is_covered {
            return;
        }
        let kind = self.claim.unwrap_or(kind);
        let is_plain = self.state.facts.decide(truth) == Some(true);
        let violation = if is_plain { FALSE } else { self.state.facts.all() & !truth };
        let message = if is_plain { String::new() } else { message.to_owned() };
        self.findings.conditions.push(Condition { kind, violation, message, site: self.site.clone() });
    }

    /// Asks at once. It is for choosing a way, and `false` may only mean that the solver gave up.
    fn proves(&mut self, truth: Term) -> bool {
        let facts = &self.state.facts;
        facts.decide(truth).unwrap_or_else(|| self.solver.rules_out(facts.all() & !truth))
    }

    fn is_dead(&mut self) -> bool {
        self.solver.rules_out(self.state.facts.all())
    }

    /// The name and arguments of a new unknown, which has a value of its own in each iteration.
    fn unknown(&mut self, stem: &str) -> (String, Vec<Term>) {
        self.unknowns += 1;
        (format!("{stem} {}", self.unknowns), self.loops.indices.iter().map(|(index, _)| *index).collect())
    }

    pub fn fresh(&mut self, stem: &str, range: Range) -> Term {
        let (name, args) = self.unknown(stem);
        apply(&name, &args, range)
    }

    fn any_truth(&mut self, stem: &str) -> Term {
        self.fresh(stem, (0.into(), 1.into())).equals(1)
    }

    /// What is known for every index of this depth holds for `at` too. It takes what speaks of the same list as `about`.
    pub fn instantiate(&mut self, depth: usize, at: Term, about: Term) {
        let (own, path) = (index(depth), &self.state.facts.path);
        let before = match self.loops.indices.get(depth) {
            Some((_, len)) => *len,
            None if self.state.pinned >> depth == 0 => path.len(),
            None => 0,
        };
        let wanted = topics(about, own);
        let is_wanted = |fact: &Term| {
            fact.mentions(own) && (about == TRUE || topics(*fact, own).iter().any(|it| wanted.contains(it)))
        };
        let general = Term::all(path[..before].iter().flat_map(|step| step.conjuncts()).filter(is_wanted));
        if general != TRUE && at != own {
            let is_index = at.within(&own.range());
            for fact in general.with(&[(own, at)]).conjuncts() {
                self.assume(is_index.implies(fact));
            }
        }
    }

    /// The place of a field, by the names that lead to it.
    pub fn field_of(&self, whole: &Place, names: &[&str]) -> Outcome<Place> {
        names.iter().try_fold(whole.clone(), |place, name| Ok(place.then(self.field(&self.state.load(&place), name)?)))
    }

    fn field(&self, whole: &Value, name: &str) -> Outcome<Step> {
        let record = whole.record().filter(|record| !self.program.adts[record.adt].is_enum);
        let at = record.and_then(|record| self.field_number(record.adt, 0, name));
        at.map_or_else(|| self.refuse(format!("the field `{name}` of this value")), |at| Ok(Step::Field(0, at)))
    }

    fn field_number(&self, adt: AdtId, variant: usize, name: &str) -> Option<usize> {
        name.parse()
            .ok()
            .or_else(|| self.program.adts[adt].variants[variant].fields.iter().position(|(own, _)| own == name))
    }

    pub fn int(&self, value: &Value) -> Outcome<Term> {
        match self.state.referent(value.clone()) {
            Value::Int(term, _) => Ok(term),
            _ => self.refuse("this value as an integer"),
        }
    }

    pub fn int_at(&self, whole: &Place, names: &[&str]) -> Outcome<Term> {
        self.int(&Value::Mut(self.field_of(whole, names)?))
    }

    fn truth(&self, value: &Value) -> Outcome<Term> {
        match self.state.referent(value.clone()) {
            Value::Bool(term) => Ok(term),
            _ => self.refuse("this value as a `bool`"),
        }
    }

    pub fn seq(&self, value: &Value) -> Outcome<std::rc::Rc<Seq>> {
        match self.state.referent(value.clone()) {
            Value::Seq(seq) => Ok(seq),
            _ => self.refuse("this value as a slice"),
        }
    }

    /// A type of the runtime.
    pub fn adt(&self, name: &str) -> Outcome<AdtId> {
        self.program.adt(name).map_or_else(|| self.refuse(format!("a runtime without `{name}`")), Ok)
    }
}

/// The bits that an output has taken. `written` is a field of the prover's own model of the writer.
pub const OUTPUT_WRITTEN: &[&str] = &[asnlens_runtime::interface::fields::OUTPUT_SINK[0], "written"];
