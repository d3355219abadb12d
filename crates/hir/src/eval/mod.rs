//! Gives expressions their meaning, on demand.
//!
//! The evaluator reads only lowered assignments, so its queries never form a cycle; it finds the
//! schema's cycles itself. It notes every mistake it meets, and each check keeps those in its own item.

mod constraints;
mod literals;
mod members;
mod objects;
mod references;
mod shape;
mod spellings;
mod structured_values;
mod table;
mod tags;
mod term;
mod values;

use std::sync::Arc;

use asnlens_syntax::Grammar;
use rustc_hash::FxHashMap;

pub(crate) use literals::well_known_arc;
pub use members::EnumItem;
pub(crate) use members::{Component, Members};
pub(crate) use objects::Object;
pub(crate) use references::{Binding, Meaning};
pub use references::{ItemKind, item_kind};
pub(crate) use shape::{Layer, Shape};
pub(crate) use table::Table;
pub use tags::Tag;
pub use term::Term;

use crate::limits::{EVALUATION_STEPS, REFERENCE_DEPTH, reference_steps, with_stack};
use crate::{Db, Diagnostic, Item, Link, NameKind, Severity, Site};

/// The cause is among the diagnostics, is reported with another item, or is a parameter without a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Failed;

pub(crate) type Outcome<T> = Result<T, Failed>;

/// Why a term is being evaluated. Meeting it again for the same reason is a cycle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Reference,
    Shape,
    Members,
    Constraint,
    Value,
    Object,
}

/// Something met in the checked item that needs a check of its own.
pub(crate) enum Obligation {
    Type(Term),
    Arguments(Term),
    Object(Object),
}

pub(crate) struct Eval<'db> {
    pub(crate) db: &'db dyn Db,
    /// Where mistakes that belong to no one place, such as a limit passed, are reported.
    pub(crate) home: Site,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Filled only when they start as `Some`.
    pub(crate) links: Option<Vec<Link>>,
    pub(crate) obligations: Option<Vec<Obligation>>,
    /// The bodies of the parameterised assignments being checked for a use, innermost last.
    pub(crate) templates: Vec<Term>,
    /// Whether values are held to their types' constraints.
    pub(crate) validates: bool,
    /// The members and elements that lead to the first mistake in a value, innermost first.
    pub(crate) failed_path: Vec<String>,
    instances: FxHashMap<Vec<Term>, Arc<term::Args>>,
    active: Vec<(Term, Purpose)>,
    steps_left: u32,
}

impl<'db> Eval<'db> {
    pub(crate) fn new(db: &'db dyn Db, home: Site) -> Eval<'db> {
        Eval {
            db,
            home,
            diagnostics: Vec::new(),
            links: None,
            obligations: None,
            templates: Vec::new(),
            validates: false,
            failed_path: Vec::new(),
            instances: FxHashMap::default(),
            active: Vec::new(),
            steps_left: EVALUATION_STEPS,
        }
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        // A template that is instantiated many times would repeat its mistakes without end.
        if self.diagnostics.last() != Some(&diagnostic) {
            self.steps_left = self.steps_left.saturating_sub(100).max(self.steps_left.min(1));
            self.diagnostics.push(diagnostic);
        }
    }

    pub(crate) fn fail<T>(&mut self, diagnostic: Diagnostic) -> Outcome<T> {
        self.report(diagnostic);
        Err(Failed)
    }

    /// An error by X.680, but a warning in the dialect of asn1scc, which accepts it.
    pub(crate) fn strictness(&self, item: Item) -> Severity {
        if self.is_asn1scc(item) { Severity::Warning } else { Severity::Error }
    }

    pub(crate) fn is_asn1scc(&self, item: Item) -> bool {
        item.file(self.db).grammar(self.db) == Grammar::Asn1scc
    }

    pub(crate) fn link(&mut self, from: Site, to: Site, kind: NameKind) {
        if let Some(links) = &mut self.links {
            links.push(Link { from, to, kind });
        }
    }

    /// Links to an assignment or a module's header. A check keeps no links, and so need not ask for its kind.
    pub(crate) fn link_item(&mut self, from: Site, to: crate::Item) {
        if self.links.is_some() {
            self.link(from, crate::Span::token(0).of(to), NameKind::of(self.db, to));
        }
    }

    fn oblige(&mut self, term: &Term, obligation: impl FnOnce() -> Obligation) {
        let is_being_checked = match self.templates.last() {
            Some(body) => term.shares_scope(body) && term.uses_a_parameter(self.db),
            None => term.item() == self.home.item && !term.is_instance(),
        };
        if let Some(obligations) = &mut self.obligations
            && is_being_checked
        {
            obligations.push(obligation());
        }
    }

    pub(crate) fn refuel(&mut self) {
        self.steps_left = EVALUATION_STEPS;
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Outcome<()> {
        if self.steps_left == 0 {
            return Err(Failed);
        }
        self.steps_left = self.steps_left.saturating_sub(u32::try_from(steps).unwrap_or(u32::MAX));
        if self.steps_left > 0 {
            return Ok(());
        }
        self.past_limit(format!("Working this out takes more than {EVALUATION_STEPS} steps, which is the limit."))
    }

    pub(crate) fn past_limit<T>(&mut self, message: String) -> Outcome<T> {
        self.fail(Diagnostic::error("limit-exceeded", self.home, message))
    }

    /// Runs `work` unless the term is already being evaluated for this purpose.
    pub(crate) fn guarded<T>(
        &mut self,
        term: &Term,
        purpose: Purpose,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.spend(reference_steps(self.active.len()))?;
        if let Some(start) = self.active.iter().position(|(active, why)| *why == purpose && active == term) {
            return self.cycle(start, purpose);
        }
        if self.active.len() >= REFERENCE_DEPTH {
            return self
                .past_limit(format!("This leads through more than {REFERENCE_DEPTH} references, which is the limit."));
        }
        self.active.push((term.clone(), purpose));
        let outcome = with_stack(|| work(self));
        self.active.pop();
        outcome
    }

    fn cycle<T>(&mut self, start: usize, purpose: Purpose) -> Outcome<T> {
        let sites: Vec<Site> = self.active[start..].iter().map(|(term, _)| term.site()).collect();
        let here = sites.iter().position(|site| site.item == self.home.item).unwrap_or(0);
        let mut names: Vec<&str> =
            sites[here..].iter().chain(&sites[..here]).map(|site| site.item.name(self.db).as_str()).collect();
        names.dedup();
        if names.len() == 1 || names.last() != names.first() {
            names.push(names[0]);
        }
        let way_out = match purpose {
            Purpose::Members => "A type cannot include its own components.",
            Purpose::Shape => "Give one of them a type of its own.",
            _ => "Write one of them out.",
        };
        let message = format!("`{}` is defined in terms of itself: {}. {way_out}", names[0], names.join(" → "));
        let others = sites.iter().filter(|site| site.item != sites[here].item);
        let diagnostic = Diagnostic::error("cyclic-definition", sites[here], message);
        self.fail(others.fold(diagnostic, |diagnostic, site| diagnostic.related(*site, "part of the cycle")))
    }

    /// Runs `work` with values taken as they are: those in a constraint define it, and need not satisfy it.
    pub(crate) fn unvalidated<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let validates = std::mem::replace(&mut self.validates, false);
        let result = work(self);
        self.validates = validates;
        result
    }

    /// Runs `work` for its result alone.
    pub(crate) fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let count = self.diagnostics.len();
        let result = work(self);
        let later = self.diagnostics.split_off(count);
        self.diagnostics.extend(later.into_iter().filter(|diagnostic| diagnostic.code == "limit-exceeded"));
        result
    }
}

/// Like collecting into a `Result`, but goes on after a failure so that every mistake is reported.
pub(crate) fn all<T>(outcomes: impl IntoIterator<Item = Outcome<T>>) -> Outcome<Vec<T>> {
    outcomes.into_iter().collect::<Vec<_>>().into_iter().collect()
}
