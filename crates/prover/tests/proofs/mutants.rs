//! Mechanical changes to the generated code and the runtime. Any that a test can see has to be refused.

use std::collections::BTreeMap;

use asnlens_prover::{Code, Kind, Verdict};
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, Stmt, parse_quote};

use crate::agreement::{cases, interpreted};
use crate::{assert_proved, attempt_within, code, types};

/// The modules of the runtime that `probe.asn` runs.
const MODULES: [&str; 8] = ["reader", "writer", "block", "input", "output", "words", "sinks", "codec"];

/// Counts the places where a change can be made, and makes it at one.
#[derive(Default)]
struct Mutator {
    target: Option<usize>,
    places: usize,
    /// What was changed, and in which module of the runtime.
    made: Option<(String, String)>,
    module: String,
    function: String,
}

impl Mutator {
    fn is_here(&mut self, what: &str, old: &impl ToTokens) -> bool {
        self.places += 1;
        let is_here = self.target == Some(self.places - 1);
        if is_here {
            self.made = Some((format!("{what} in {}: {}", self.function, old.to_token_stream()), self.module.clone()));
        }
        is_here
    }
}

fn is_check(statement: &Stmt) -> bool {
    let text = statement.to_token_stream().to_string();
    matches!(statement, Stmt::Expr(Expr::Try(_), Some(_))) && text.contains(". require")
        || matches!(statement, Stmt::Expr(Expr::If(_), _)) && text.contains("{ return Err")
}

impl VisitMut for Mutator {
    fn visit_type_mut(&mut self, _: &mut syn::Type) {}

    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}

    fn visit_generic_argument_mut(&mut self, _: &mut syn::GenericArgument) {}

    fn visit_item_mod_mut(&mut self, module: &mut syn::ItemMod) {
        self.module = module.ident.to_string();
        if MODULES.contains(&self.module.as_str()) {
            visit_mut::visit_item_mod_mut(self, module);
        }
    }

    fn visit_signature_mut(&mut self, signature: &mut syn::Signature) {
        self.function = signature.ident.to_string();
    }

    fn visit_lit_int_mut(&mut self, literal: &mut syn::LitInt) {
        let value: i128 = literal.base10_parse().unwrap();
        // A literal has to stay in its type, or the mutant would not compile.
        let is_top = value > 100 && (value + 1).count_ones() == 1;
        for other in
            [value - 1, value + 1].into_iter().filter(|&other| other >= 0 && value >= 0 && !(is_top && other > value))
        {
            if self.is_here(&format!("{other} for a number"), literal) {
                *literal = syn::LitInt::new(&format!("{other}{}", literal.suffix()), literal.span());
            }
        }
    }

    fn visit_expr_binary_mut(&mut self, binary: &mut syn::ExprBinary) {
        let other: Option<BinOp> = match binary.op {
            BinOp::Lt(_) => Some(parse_quote!(<=)),
            BinOp::Le(_) => Some(parse_quote!(<)),
            BinOp::Gt(_) => Some(parse_quote!(>=)),
            BinOp::Ge(_) => Some(parse_quote!(>)),
            BinOp::Eq(_) => Some(parse_quote!(!=)),
            BinOp::Add(_) => Some(parse_quote!(-)),
            BinOp::Sub(_) => Some(parse_quote!(+)),
            BinOp::Shl(_) => Some(parse_quote!(>>)),
            BinOp::Shr(_) => Some(parse_quote!(<<)),
            _ => None,
        };
        if let Some(other) = other.filter(|_| self.is_here("another operator", binary)) {
            binary.op = other;
        }
        visit_mut::visit_expr_binary_mut(self, binary);
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        for at in (0..block.stmts.len()).rev() {
            let is_step = |at: usize| matches!(block.stmts.get(at), Some(statement @ Stmt::Expr(Expr::Try(_), Some(_))) if !is_check(statement));
            if is_step(at) && is_step(at + 1) && self.is_here("swapped with the next", &block.stmts[at]) {
                block.stmts.swap(at, at + 1);
            }
            if is_check(&block.stmts[at]) && self.is_here("dropped", &block.stmts[at]) {
                block.stmts.remove(at);
            }
        }
        visit_mut::visit_block_mut(self, block);
    }

    fn visit_expr_match_mut(&mut self, choice: &mut syn::ExprMatch) {
        if let [first, second, ..] = &mut choice.arms[..]
            && [&first.pat, &second.pat].iter().all(|pat| matches!(pat, syn::Pat::Lit(_) | syn::Pat::Path(_)))
            && self.is_here("swapped arms", &first.pat)
        {
            std::mem::swap(&mut first.pat, &mut second.pat);
        }
        visit_mut::visit_expr_match_mut(self, choice);
    }
}

fn mutated(file: &syn::File, target: Option<usize>) -> (Mutator, String) {
    let (mut file, mut mutator) = (file.clone(), Mutator { target, ..Mutator::default() });
    mutator.visit_file_mut(&mut file);
    (mutator, file.into_token_stream().to_string())
}

/// The solver's time for one condition. A few mutants give it far harder ones than the original does.
const SECONDS: u64 = 10;

/// How the prover refuses the mutant, if it does. The proofs that are likeliest to fail come first.
fn refusal(mutant: &Code, original: &Code, module: &str) -> Option<&'static str> {
    let refusal = |expected: Option<&Code>, types: &[String], runtime| {
        let report = attempt_within(SECONDS, mutant, expected, types, runtime).unwrap();
        // Any edit to the runtime is refused. That would hide whether its proofs find the fault, as they have to.
        let counts = |message: &str| module == "codec" || !message.starts_with("the runtime is edited");
        let failures = report.proofs().flat_map(|proof| &proof.failures).filter(|failure| counts(&failure.message));
        let best = failures.min_by_key(|failure| failure.verdict != Verdict::Invalid)?;
        assert!(!report.is_proved());
        Some(match (best.verdict, best.kind) {
            (Verdict::Invalid, Kind::Schema) => "invalid against the schema's code",
            (Verdict::Invalid, _) => "invalid",
            (Verdict::Undecided, _) => "undecided",
            (Verdict::Unsupported, _) => "outside the subset",
        })
    };
    let stream = [("reader", "BitReader"), ("writer", "BitWriter")].into_iter().find(|(own, _)| *own == module);
    stream
        .and_then(|(_, name)| refusal(None, &[], Some(name)))
        .or_else(|| refusal(Some(original), &types(), None))
        .or_else(|| refusal(None, &[], Some("")))
}

/// Goes through the mutants of one file in a random order, until `wanted` of them have been seen by a test.
fn refuse_those_that_differ(in_runtime: bool, wanted: usize) {
    let (original, cases) = (code(), cases(25));
    let expected: Vec<_> = interpreted(&original, &cases).collect();
    let file = syn::parse_file(if in_runtime { &original.runtime.1 } else { &original.codec.1 }).unwrap();
    let mutant = |target: Option<usize>| {
        let ((mutator, text), mut mutant) = (mutated(&file, target), original.clone());
        (if in_runtime { &mut mutant.runtime } else { &mut mutant.codec }).1 = text;
        (mutator, mutant)
    };
    // A prover that refused everything would refuse the mutants too.
    let (Mutator { places, .. }, unchanged) = mutant(None);
    assert_proved(&attempt_within(SECONDS, &unchanged, Some(&original), &types(), in_runtime.then_some("")).unwrap());

    let mut order: Vec<usize> = (0..places).collect();
    fastrand::Rng::with_seed(4).shuffle(&mut order);
    let (mut tried, mut refused, mut missed) = (0, BTreeMap::<_, usize>::new(), Vec::new());
    let differing = order.into_iter().inspect(|_| tried += 1).map(|target| mutant(Some(target)));
    let differing = differing.filter(|(_, mutant)| !interpreted(mutant, &cases).eq(expected.iter().cloned()));
    for (mutator, mutant) in differing.take(wanted) {
        let (what, module) = mutator.made.unwrap();
        match refusal(&mutant, &original, &module) {
            Some(how) => *refused.entry(how).or_default() += 1,
            None => missed.push(what),
        }
    }
    println!("{tried} mutants, of which tests tell {wanted} from the original: {refused:?}");
    assert_eq!(missed, [""; 0]);
    assert_eq!(refused.values().sum::<usize>(), wanted);
}

#[test]
fn some_mutants_of_the_generated_code_are_refused() {
    refuse_those_that_differ(false, 6);
}

#[test]
#[ignore = "takes minutes; .ci/proofs runs it"]
fn many_mutants_of_the_generated_code_are_refused() {
    refuse_those_that_differ(false, 150);
}

#[test]
#[ignore = "takes minutes; .ci/proofs runs it"]
fn many_mutants_of_the_runtime_are_refused() {
    refuse_those_that_differ(true, 60);
}
