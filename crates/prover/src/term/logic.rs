//! Truths and comparisons.

use std::ops::{BitAnd, BitOr, Not};

use super::arithmetic::{Parts, floor, gcd, sum};
use super::{FALSE, Int, Node, TRUE, Term, intern, power};

/// The most values of a number whose tests are worked out as sets, such as the tag of a CHOICE.
const MAX_VALUES: usize = 4096;

fn every_value(of: Term) -> Option<Int> {
    let info = of.info();
    let last = usize::try_from(&info.range.1).ok().filter(|&last| last < MAX_VALUES && info.range.0.is_zero())?;
    matches!(info.node, Node::Apply(..)).then(|| power(last + 1) - 1)
}

pub(super) fn among(node: &Node) -> Option<(Term, Int)> {
    match node {
        Node::Equals(of, value) => every_value(*of).and_then(|_| Some((*of, power(value.try_into().ok()?)))),
        Node::AtMost(of, bound) => {
            every_value(*of).and_then(|_| Some((*of, power(usize::try_from(bound).ok()? + 1) - 1)))
        }
        Node::Not(truth) => {
            truth.info().among.as_ref().and_then(|(of, values)| Some((*of, every_value(*of)? - values)))
        }
        Node::And(parts) => {
            let (of, first) = parts[0].info().among.clone()?;
            let narrow = |values: Int, part: &Term| {
                part.info().among.as_ref().filter(|own| own.0 == of).map(|own| values & &own.1)
            };
            Some((of, parts.iter().try_fold(first, narrow)?))
        }
        _ => None,
    }
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        if let Node::Not(inner) = self.info().node { inner } else { intern(Node::Not(self)) }
    }
}

impl BitAnd for Term {
    type Output = Term;

    fn bitand(self, other: Term) -> Term {
        Term::all([self, other])
    }
}

impl BitOr for Term {
    type Output = Term;

    fn bitor(self, other: Term) -> Term {
        Term::any([self, other])
    }
}

impl Term {
    pub fn truth(holds: bool) -> Term {
        if holds { TRUE } else { FALSE }
    }

    pub fn conjuncts(self) -> Vec<Term> {
        match &self.info().node {
            Node::And(parts) => parts.clone(),
            Node::True => Vec::new(),
            _ => vec![self],
        }
    }

    pub fn all(terms: impl IntoIterator<Item = Term>) -> Term {
        let mut parts: Vec<Term> = terms.into_iter().flat_map(Term::conjuncts).collect();
        parts.sort();
        parts.dedup();
        let is_denied =
            |part: &Term| matches!(&part.info().node, Node::Not(of) if *of == TRUE || parts.binary_search(of).is_ok());
        if parts.iter().any(is_denied) {
            return FALSE;
        }
        let mut sets: Vec<(Term, Int, usize)> = Vec::new();
        for (of, values) in parts.iter().filter_map(|part| part.info().among.clone()) {
            match sets.iter_mut().find(|set| set.0 == of) {
                Some(set) => (set.1, set.2) = (&set.1 & values, set.2 + 1),
                None => sets.push((of, values, 1)),
            }
        }
        for (of, values, _) in sets.into_iter().filter(|set| set.2 > 1) {
            let Some(first) = values.trailing_zeros() else { return FALSE };
            if values == power(first) {
                parts.retain(|part| part.info().among.as_ref().is_none_or(|own| own.0 != of));
                parts.push(of.equals(first));
                parts.sort();
            }
        }
        // Of several bounds on one side of a number, the tightest is enough.
        let mut bounds: Vec<_> = parts.iter().filter_map(|part| Some((part.bound()?, *part))).collect();
        bounds.sort();
        for pair in bounds.windows(2) {
            let (((of, is_upper, _), _), ((other, side, _), loose)) = (&pair[0], &pair[1]);
            if (of, is_upper) == (other, side) {
                parts.retain(|part| part != loose);
            }
        }
        // Once a number is known, every other test of it is settled.
        let known = parts.iter().filter_map(|part| match &part.info().node {
            Node::Equals(of, value) => Some((*part, *of, value.clone())),
            _ => None,
        });
        for (own, of, value) in known.collect::<Vec<_>>() {
            let verdict = |part: &Term| part.given(of, &(value.clone(), value.clone())).filter(|_| *part != own);
            if parts.iter().any(|part| verdict(part) == Some(false)) {
                return FALSE;
            }
            parts.retain(|part| verdict(part).is_none());
        }
        match parts[..] {
            [] => TRUE,
            [only] => only,
            _ => intern(Node::And(parts)),
        }
    }

    /// What it bounds, whether from above, and a number that is less the tighter it is.
    fn bound(self) -> Option<(Term, bool, Int)> {
        match &self.info().node {
            Node::AtMost(of, bound) => Some((*of, true, bound.clone())),
            Node::Not(truth) => truth.bound().map(|(of, _, bound)| (of, false, -bound)),
            _ => None,
        }
    }

    /// What a comparison of `subject` comes to when that is in a range.
    pub fn given(self, subject: Term, range: &(Int, Int)) -> Option<bool> {
        let (low, high) = range;
        match &self.info().node {
            Node::Not(of) => of.given(subject, range).map(bool::not),
            Node::AtMost(of, bound) if *of == subject && (high <= bound || low > bound) => Some(high <= bound),
            Node::Equals(of, value) if *of == subject && (value < low || value > high) => Some(false),
            Node::Equals(of, _) if *of == subject && low == high => Some(true),
            _ => None,
        }
    }

    pub fn any(terms: impl IntoIterator<Item = Term>) -> Term {
        !Term::all(terms.into_iter().map(Term::not))
    }

    pub fn implies(self, other: Term) -> Term {
        !(self & !other)
    }

    pub fn iff(self, other: Term) -> Term {
        self.ite(other, !other)
    }

    pub fn ite(self, yes: impl Into<Term>, no: impl Into<Term>) -> Term {
        let (yes, no) = (yes.into(), no.into());
        match &self.info().node {
            _ if self == TRUE || yes == no => yes,
            _ if self == FALSE => no,
            Node::Not(test) => test.ite(no, yes),
            _ if yes == TRUE || yes == self => self | no,
            _ if yes == FALSE || yes == !self => !self & no,
            _ if no == TRUE || no == !self => !self | yes,
            _ if no == FALSE || no == self => self & yes,
            _ if yes.info().is_truth => intern(Node::Ite(self, yes, no)),
            _ => {
                if let Node::Ite(next, same, rest) = no.info().node
                    && same == yes
                {
                    return (self | next).ite(yes, rest);
                }
                // What both sides share goes outside, so that the distance between two positions stays plain.
                let others = no.parts().0;
                let shared = sum(yes.parts().0.into_iter().filter(|part| others.contains(part)).collect(), Int::ZERO);
                let (yes, no) = (yes - shared, no - shared);
                match (self.info().node.clone(), yes.small(), no.small()) {
                    (Node::Equals(of, value), Some(1), Some(0)) if value.is_one() && of.is_bit() => shared + of,
                    _ => shared + intern(Node::Ite(self, yes, no)),
                }
            }
        }
    }

    fn is_bit(self) -> bool {
        self.info().range == (Int::ZERO, Int::ONE)
    }

    /// The sum as `factor * subject + constant`, with the subject in its normal form.
    pub fn normal(self) -> (Int, Term, Int) {
        let (parts, constant) = self.parts();
        let Some((_, first)) = parts.first() else { return (Int::ONE, self - constant.clone(), constant) };
        let factor = parts.iter().fold(first.clone(), |all, part| gcd(&all, &part.1)) * first.signum();
        let parts: Parts = parts.iter().map(|(atom, own)| (*atom, own / &factor)).collect();
        (factor, sum(parts, Int::ZERO), constant)
    }

    /// A test of a choice between constants is a test of what chooses.
    fn on_table(self, test: &impl Fn(Term) -> Term) -> Option<Term> {
        let Node::Ite(chooses, yes, no) = self.info().node else { return None };
        (yes.constant().is_some() || no.constant().is_some()).then(|| chooses.ite(test(yes), test(no)))
    }

    pub fn at_most(self, other: impl Into<Term>) -> Term {
        let difference = self - other;
        let (low, high) = &difference.info().range;
        if *high <= Int::ZERO || *low > Int::ZERO {
            return Term::truth(*high <= Int::ZERO);
        }
        let (factor, subject, constant) = difference.normal();
        let is_rising = factor > Int::ZERO;
        let bound = if is_rising { floor(&-constant, &factor) } else { floor(&(constant - 1), &-factor) };
        let test = match subject.on_table(&|leaf| leaf.at_most(bound.clone())) {
            Some(test) => test,
            None if subject.is_bit() => !subject.equals(1),
            None => intern(Node::AtMost(subject, bound)),
        };
        if is_rising { test } else { !test }
    }

    pub fn below(self, other: impl Into<Term>) -> Term {
        !other.into().at_most(self)
    }

    pub fn within(self, (low, high): &(Int, Int)) -> Term {
        !self.below(low.clone()) & self.at_most(high.clone())
    }

    pub fn equals(self, other: impl Into<Term>) -> Term {
        let difference = self - other;
        let (low, high) = &difference.info().range;
        if low == high || *low > Int::ZERO || *high < Int::ZERO {
            return Term::truth(low.is_zero() && high.is_zero());
        }
        let (factor, subject, constant) = difference.normal();
        if !(&constant % &factor).is_zero() {
            return FALSE;
        }
        let value = -constant / factor;
        match subject.on_table(&|leaf| leaf.equals(value.clone())) {
            Some(test) => test,
            None if subject.is_bit() && value.is_zero() => !subject.equals(1),
            None => intern(Node::Equals(subject, value)),
        }
    }
}
