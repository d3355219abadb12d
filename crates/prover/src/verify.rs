//! Shares the proofs out among threads, and puts their levels together.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::cache::{self, Cache};
use crate::claims::codec::{Calls, Codec};
use crate::claims::laws::Law;
use crate::claims::{bytes, schema};
use crate::edits::Edits;
use crate::exec::{Contracts, Exec, Mode};
use crate::program::{Program, Ty};
use crate::read::{Source, read};
use crate::report::{Kind, Proof, Report, Verdict};
use crate::solver::Solver;
use crate::target::set_pointer_bits;
use crate::term;

/// The executor recurses as the code nests, and a term as deep as a CHOICE is wide.
const STACK_BYTES: usize = 512 << 20;

/// The generated files.
#[derive(Clone, PartialEq)]
pub struct Code {
    pub runtime: Source,
    pub types: Source,
    pub codec: Source,
}

impl Code {
    pub fn has_text_of(&self, other: &Code) -> bool {
        (&self.runtime.1, &self.types.1, &self.codec.1) == (&other.runtime.1, &other.types.1, &other.codec.1)
    }
}

pub struct Request<'a> {
    pub code: &'a Code,
    /// What the schema generates, if `code` has to be shown to do the same.
    pub expected: Option<&'a Code>,
    /// Paths such as `types::ccsds::Apid`. The types that their proofs rest on have to be among them.
    pub types: &'a [String],
    /// The types with an alternative or a member that the schema has and the code cannot hold, each with the reason.
    pub lacking: &'a [(String, String)],
    /// Which of the runtime's proofs are made, by their names. The others are trusted.
    pub runtime: &'a (dyn Fn(&str) -> bool + Sync),
    /// The bits of `usize`. All is proved for each.
    pub pointer_widths: &'a [usize],
    /// A program that speaks SMT-LIB on its standard input, and its arguments.
    pub solver: &'a [String],
    /// For one question.
    pub time_limit: Duration,
    pub cache: Option<&'a Path>,
    pub threads: usize,
    /// Told how many proofs are done, of how many.
    pub progress: &'a (dyn Fn(usize, usize) + Sync),
}

#[derive(Debug)]
pub enum Error {
    /// Why the solver does not run.
    Solver(String),
    /// Where and why the code cannot be read.
    Code(String),
    Cache(std::io::Error),
}

enum Job<'a> {
    Bytes((&'static str, &'static str)),
    Law(Law),
    Type(&'a str),
}

impl Job<'_> {
    fn name(&self) -> String {
        match self {
            Job::Bytes((owner, name)) => format!("{owner}::{name}"),
            Job::Law(law) => law.name.to_string(),
            Job::Type(name) => (*name).to_owned(),
        }
    }
}

/// A program, with the contracts of its types.
struct Subject<'p> {
    program: &'p Arc<Program>,
    calls: Calls<'p>,
    types: FxHashMap<&'p str, Ty>,
    contracts: Contracts,
}

impl<'p> Subject<'p> {
    fn new(program: &'p Arc<Program>, solver: &mut Solver<'_>) -> Subject<'p> {
        let coded: rustc_hash::FxHashSet<_> =
            program.impls.iter().filter(|(name, _)| name == "Codec").map(|(_, path)| path).collect();
        let adts = program.adts.iter().enumerate().filter(|(_, adt)| adt.is_in_schema() && coded.contains(&adt.path));
        let types: FxHashMap<_, _> = adts.map(|(id, adt)| (adt.path.as_str(), Ty::Adt(id, Vec::new()))).collect();
        let calls = Calls::new(program);
        term::reset();
        let contracts = calls.contracts(program, &types.values().cloned().collect::<Vec<_>>(), solver);
        Subject { program, calls, types, contracts }
    }

    fn exec<'e, 's>(&'e self, solver: &'e mut Solver<'s>) -> Exec<'e, 's> {
        Exec::new(self.program, &self.contracts, solver, Mode::Free)
    }
}

/// A proof that failed after the solver was hurried is made again at leisure.
fn prove(job: &Job<'_>, subject: &Subject<'_>, expected: Option<&Subject<'_>>, solver: &mut Solver<'_>) -> Proof {
    (solver.is_patient, solver.give_ups) = (false, 0);
    let proof = attempt(job, subject, expected, solver);
    let is_final = proof.failures.iter().all(|failure| failure.verdict == Verdict::Unsupported);
    if is_final || solver.give_ups == 0 || solver.is_spent() {
        return proof;
    }
    (solver.is_patient, solver.give_ups) = (true, 0);
    attempt(job, subject, expected, solver)
}

fn attempt(job: &Job<'_>, subject: &Subject<'_>, expected: Option<&Subject<'_>>, solver: &mut Solver<'_>) -> Proof {
    term::reset();
    let mut proof = Proof::new(&job.name());
    let name = match job {
        Job::Bytes(function) => return bytes::prove(&mut subject.exec(solver), proof, *function),
        Job::Law(law) => return law.prove(&mut subject.exec(solver), proof),
        Job::Type(name) => *name,
    };
    let Some(ty) = subject.types.get(name) else {
        return Proof::unsupported(name, "the code has no such type with a `Codec`");
    };
    let (expected, mut relied) = (expected.and_then(|it| Some((it, it.types.get(name)?))), BTreeSet::new());
    for decoder in subject.calls.decoders(ty) {
        let codec = Codec::new(ty, decoder, subject.calls.traits(ty));
        codec.prove(&mut subject.exec(solver), &mut proof);
        relied.extend(std::mem::take(&mut proof.relied));
        if let Some((expected, own)) = expected.filter(|_| proof.failures.is_empty()) {
            let behaviour = schema::observe(&mut expected.exec(solver), &codec.of(own), own);
            schema::compare(&mut subject.exec(solver), &mut proof, &codec, ty, behaviour);
        }
        if !proof.failures.is_empty() {
            break;
        }
    }
    Proof { relied: relied.into_iter().collect(), ..proof }
}

/// No proof is above what it rests on. One that rests on itself, or on one that is missing, proves nothing.
fn settle(report: &mut Report, foundation: Option<(String, u8)>) {
    let numbers: FxHashMap<String, usize> =
        report.types.iter().enumerate().map(|(number, proof)| (proof.name.clone(), number)).collect();
    let (types, mut is_settled) = (&mut report.types, vec![false; numbers.len()]);
    let is_ready = |proof: &Proof, is_settled: &[bool]| {
        proof.relied.iter().all(|name| numbers.get(name).is_some_and(|&number| is_settled[number]))
    };
    while let Some(next) = (0..types.len()).find(|&number| !is_settled[number] && is_ready(&types[number], &is_settled))
    {
        let relied: Vec<Proof> = types[next]
            .relied
            .iter()
            .map(|name| Proof { failures: Vec::new(), ..types[numbers[name]].clone() })
            .collect();
        let lowest = foundation
            .clone()
            .into_iter()
            .chain(relied.iter().map(|proof| (proof.name.clone(), proof.level)))
            .min_by_key(|(_, level)| *level);
        let own = &mut types[next];
        if let Some((name, level)) = lowest.filter(|(_, level)| *level < own.level) {
            (own.level, own.held_by) = (level, Some(name));
        }
        own.assumptions.extend(relied.iter().flat_map(|proof| &proof.assumptions));
        is_settled[next] = true;
    }
    for (proof, _) in types.iter_mut().zip(is_settled).filter(|(_, is_settled)| !is_settled) {
        proof.refuse("its proof rests on itself, or on a type that has none", None);
    }
}

pub fn verify(request: &Request<'_>) -> Result<Report, Error> {
    let cache = request.cache.map_or_else(|| Ok(Cache::default()), Cache::open).map_err(Error::Cache)?;
    let widths = request.pointer_widths;
    let reports = widths.iter().enumerate().map(|(earlier, &bits)| {
        let progress = |done, all| (request.progress)(earlier * all + done, widths.len() * all);
        Ok((bits, verify_for(&Request { progress: &progress, ..*request }, bits, &cache)?))
    });
    reports.collect::<Result<_, _>>().map(Report::of_widths)
}

fn verify_for(request: &Request<'_>, pointer_bits: usize, cache: &Cache) -> Result<Report, Error> {
    let worker = || std::thread::Builder::new().stack_size(STACK_BYTES);
    let no_thread = |error: std::io::Error| Error::Code(format!("no thread could be started: {error}"));
    let solver = || Solver::new(request.solver, request.time_limit, cache);
    let load = |code: &Code| read([&code.runtime, &code.types, &code.codec]).map(Arc::new).map_err(Error::Code);
    let run = || {
        set_pointer_bits(pointer_bits);
        let mut first = solver();
        first.greet().map_err(Error::Solver)?;
        let (program, other) = (load(request.code)?, request.expected.map(load).transpose()?);
        let (subject, expected) =
            (Subject::new(&program, &mut first), other.as_ref().map(|program| Subject::new(program, &mut first)));
        drop(first);
        if let Some(name) = other.as_ref().and_then(|other| schema::other_type(&program, other)) {
            return Err(Error::Code(format!(
                "{}: `{name}` is missing, or is not as the schema has it",
                request.code.types.0
            )));
        }
        let runtime = bytes::FUNCTIONS.into_iter().map(Job::Bytes).chain(Law::all(&program).map(Job::Law));
        // The laws of the REAL in counted octets take longer than all the others, and few schemas have one.
        let needs_real = request.types.is_empty() || subject.calls.has_real();
        let has_contents = program.functions.iter().any(|function| function.module == "runtime::fragments");
        let is_wanted = |name: &str| {
            (request.runtime)(name)
                && (needs_real || !name.starts_with("real_"))
                && (has_contents || !name.starts_with("contents_"))
        };
        let runtime = runtime.filter(|job| is_wanted(&job.name()));
        let jobs: Vec<Job<'_>> = runtime.chain(request.types.iter().map(|name| Job::Type(name))).collect();
        let runtime_key = cache::build().map(|build| {
            cache::key(&[&build, &pointer_bits.to_string(), &request.solver.join(" "), &request.code.runtime.1])
        });
        let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let work = || {
            set_pointer_bits(pointer_bits);
            let (mut solver, mut proofs) = (solver(), Vec::new());
            while let number = next.fetch_add(1, Ordering::Relaxed)
                && let Some(job) = jobs.get(number)
            {
                let key = runtime_key.as_ref().filter(|_| !matches!(job, Job::Type(_)));
                let key = key.map(|key| cache::key(&[key, &job.name()]));
                let mut proof = key.as_ref().and_then(|key| cache.proof(key, &job.name())).unwrap_or_else(|| {
                    let proof = prove(job, &subject, expected.as_ref(), &mut solver);
                    // An edit may reach into the runtime. It is then refused, but must leave no proof behind.
                    key.into_iter()
                        .filter(|_| request.expected.is_none())
                        .for_each(|key| cache.keep_proof(key, &proof));
                    proof
                });
                if let Some(fault) = solver.fault.take() {
                    let undecided = proof.failures.iter_mut().filter(|failure| failure.verdict == Verdict::Undecided);
                    undecided.for_each(|failure| failure.message += &format!(" (the solver failed: {fault})"));
                }
                for (_, reason) in request.lacking.iter().filter(|(name, _)| *name == job.name()) {
                    proof.note_failure(Verdict::Invalid, Kind::Vacuity, reason.clone());
                }
                proofs.push((number, proof));
                (request.progress)(done.fetch_add(1, Ordering::Relaxed) + 1, jobs.len());
            }
            (proofs, solver.asked)
        };
        let (mut proofs, mut report) = (Vec::new(), Report::default());
        std::thread::scope(|scope| {
            let threads: Vec<_> = (0..request.threads.max(1)).map(|_| worker().spawn_scoped(scope, work)).collect();
            for thread in threads {
                let (own, asked) =
                    thread.map_err(no_thread)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                proofs.extend(own);
                report.asked += asked;
            }
            Ok(())
        })?;
        proofs.sort_by_key(|(number, _)| *number);
        for (number, proof) in proofs {
            if matches!(jobs[number], Job::Type(_)) { &mut report.types } else { &mut report.runtime }.push(proof);
        }
        if let Some(expected) = request.expected {
            Edits::between(request.code, expected).map_err(Error::Code)?.judge(&program, &mut report);
        }
        let foundation = report.runtime.iter().min_by_key(|proof| proof.level);
        let foundation = foundation.map(|proof| (proof.name.clone(), proof.level));
        settle(&mut report, foundation);
        Ok(report)
    };
    std::thread::scope(|scope| {
        worker()
            .spawn_scoped(scope, run)
            .map_err(no_thread)?
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
