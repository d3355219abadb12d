//! One long-lived SMT-LIB process.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use crate::cache::{Cache, key};
use crate::term::{FALSE, Int, TRUE, Term, script};

/// The least time that a solver has to start.
const GREETING: Duration = Duration::from_secs(30);
const BRIEF: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Satisfiable,
    Unsatisfiable,
    Unknown,
}

fn is_z3(program: &str) -> bool {
    Path::new(program).file_stem().is_some_and(|name| name == "z3")
}

/// The words of a solver's command line. Z3 by itself is given the options that suit the conditions.
pub fn solver_command(line: &str) -> Vec<String> {
    // The path of a program may have spaces in it.
    let mut words: Vec<String> = if Path::new(line).is_file() {
        vec![line.to_owned()]
    } else {
        line.split_whitespace().map(str::to_owned).collect()
    };
    if matches!(&words[..], [only] if is_z3(only)) {
        // Its incremental engine starts sooner, and its other one gets further.
        words.extend(["-in", "combined_solver.solver2_timeout=50"].map(str::to_owned));
    }
    words
}

/// What the solver says that it is.
pub fn solver_version(command: &[String]) -> Option<String> {
    let answer = Process::start(command, BRIEF).ok()?.ask("(get-info :version)\n".to_owned(), GREETING).ok()??;
    answer.split('"').nth(1).map(str::to_owned)
}

/// Threads stand between it and the pipes, so that a solver that hangs holds nobody up.
struct Process {
    child: Child,
    input: Sender<String>,
    lines: Receiver<String>,
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl Process {
    fn start(command: &[String], limit: Duration) -> Result<Process, String> {
        let (program, args) = command.split_first().ok_or("its command is empty")?;
        let mut command = Command::new(program);
        let child = command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut child = child.map_err(|error| error.to_string())?;
        let (mut stdin, stdout) = child.stdin.take().zip(child.stdout.take()).ok_or("it has no pipes")?;
        let ((input, texts), (said, lines)) = (mpsc::channel::<String>(), mpsc::channel());
        std::thread::spawn(move || texts.iter().try_for_each(|text| stdin.write_all(text.as_bytes())));
        std::thread::spawn(move || {
            BufReader::new(stdout).lines().map_while(Result::ok).try_for_each(|line| said.send(line))
        });
        _ = input.send(
            "(set-option :print-success false)\n(set-option :produce-models true)\n(set-logic QF_UFLIA)\n".to_owned(),
        );
        if is_z3(program) {
            // If this process is killed, nothing else would stop the solver.
            let milliseconds = (limit + GREETING).as_millis().min(u32::MAX.into());
            _ = input.send(format!("(set-option :timeout {milliseconds})\n"));
        }
        Ok(Process { child, input, lines })
    }

    /// One whole answer, or `None` when the time is up.
    fn ask(&self, text: String, limit: Duration) -> Result<Option<String>, String> {
        _ = self.input.send(text);
        let (mut answer, mut open) = (String::new(), 0);
        while answer.trim().is_empty() || open > 0 {
            match self.lines.recv_timeout(limit) {
                Ok(line) => {
                    open += line.matches('(').count() as isize - line.matches(')').count() as isize;
                    answer += &line;
                    answer.push(' ');
                }
                Err(RecvTimeoutError::Timeout) => return Ok(None),
                Err(RecvTimeoutError::Disconnected) => return Err("it ended without an answer".to_owned()),
            }
        }
        Ok(Some(answer.trim().to_owned()))
    }
}

pub struct Solver<'a> {
    command: &'a [String],
    limit: Duration,
    cache: &'a Cache,
    process: Option<Process>,
    /// Questions that went to the process.
    pub asked: usize,
    /// Why the process gave no answer, other than for lack of time.
    pub fault: Option<String>,
    /// Whether [`Solver::rules_out`] has the whole time limit.
    pub is_patient: bool,
    /// How often [`Solver::rules_out`] has run out of time in this proof.
    pub give_ups: u32,
}

impl<'a> Solver<'a> {
    pub fn new(command: &'a [String], limit: Duration, cache: &'a Cache) -> Solver<'a> {
        Solver { command, limit, cache, process: None, asked: 0, fault: None, is_patient: false, give_ups: 0 }
    }

    /// Fails unless the process answers one question of each kind rightly.
    pub fn greet(&mut self) -> Result<(), String> {
        for (bound, expected) in [(0, Answer::Unsatisfiable), (9, Answer::Satisfiable)] {
            let text = format!("(declare-fun x () Int)\n(assert (< 0 x {bound}))\n");
            if self.exchange(&text, &[], self.limit.max(GREETING))?.0 != expected {
                return Err("it does not answer in SMT-LIB".to_owned());
            }
        }
        Ok(())
    }

    fn exchange(&mut self, text: &str, shown: &[String], limit: Duration) -> Result<(Answer, Vec<Int>), String> {
        let process = self.process.take().map_or_else(|| Process::start(self.command, self.limit), Ok)?;
        self.asked += 1;
        let said = process.ask(format!("(push 1)\n{text}(check-sat)\n"), limit)?;
        let answer = match said.as_deref() {
            Some("sat") => Answer::Satisfiable,
            Some("unsat") => Answer::Unsatisfiable,
            Some("unknown") | None => return Ok((Answer::Unknown, Vec::new())),
            Some(other) => return Err(format!("it said: {other}")),
        };
        let mut values = Vec::new();
        if answer == Answer::Satisfiable && !shown.is_empty() {
            let Some(model) = process.ask(format!("(get-value ({}))\n", shown.join(" ")), limit)? else {
                return Ok((answer, values));
            };
            let model = model.replace(['(', ')'], " ").replace("- ", "-");
            values.extend(model.split_whitespace().filter_map(|word| word.parse::<Int>().ok()));
        }
        _ = process.input.send("(pop 1)\n".to_owned());
        self.process = Some(process);
        Ok((answer, values))
    }

    fn ask(&mut self, text: &str, shown: &[String], limit: Duration) -> (Answer, Vec<Int>) {
        self.exchange(text, shown, limit).unwrap_or_else(|fault| {
            self.fault = Some(fault);
            (Answer::Unknown, Vec::new())
        })
    }

    pub fn check(&mut self, claim: Term) -> Answer {
        self.check_within(claim, self.limit)
    }

    /// For a question that can be put another way if it takes long.
    pub fn glance(&mut self, claim: Term) -> Answer {
        self.check_within(claim, self.limit / 4)
    }

    /// For choosing a way, where either answer is sound. Most that take long end in `false`, so it waits less.
    pub fn rules_out(&mut self, claim: Term) -> bool {
        let answer = self.check_within(claim, self.patience());
        self.give_ups += u32::from(answer == Answer::Unknown);
        answer == Answer::Unsatisfiable
    }

    fn patience(&self) -> Duration {
        if self.is_patient { self.limit } else { self.limit.min(BRIEF) }
    }

    /// Whether one proof has waited in vain for longer than the time limit.
    pub fn is_spent(&self) -> bool {
        self.give_ups > 0 && self.patience() * self.give_ups > self.limit
    }

    fn check_within(&mut self, claim: Term, limit: Duration) -> Answer {
        let known = |is_satisfiable| if is_satisfiable { Answer::Satisfiable } else { Answer::Unsatisfiable };
        if claim == TRUE || claim == FALSE {
            return known(claim == TRUE);
        }
        let text = script(claim, &[]).text;
        let key = key(&[&self.command.join(" "), &text]);
        if let Some(answer @ ("sat" | "unsat")) = self.cache.get(&key).as_deref() {
            return known(answer == "sat");
        }
        let mut answers = claim.cases().map(|cases| cases.map(|case| self.check_within(case, limit)));
        let by_cases = answers
            .as_mut()
            .map(|answers| answers.find(|answer| *answer != Answer::Unsatisfiable).unwrap_or(Answer::Unsatisfiable));
        drop(answers);
        let answer = by_cases.unwrap_or_else(|| self.ask(&text, &[], limit).0);
        if answer != Answer::Unknown {
            self.cache.keep(key, if answer == Answer::Satisfiable { "sat" } else { "unsat" });
        }
        answer
    }

    /// Values of the numbers with which the claim holds.
    pub fn example(&mut self, claim: Term, shown: &[Term]) -> Option<Vec<Int>> {
        let script = script(claim, shown);
        let (answer, values) = self.ask(&script.text, &script.shown, self.limit);
        (answer == Answer::Satisfiable && values.len() == shown.len()).then_some(values)
    }
}
