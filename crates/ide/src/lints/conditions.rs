//! A `present-when` expression that has the same result for all values.

use asnlens_hir::acn::spec::Operator::{self, *};
use asnlens_hir::acn::{Condition, Field, Kind, Node, Presence};
use asnlens_hir::{Diagnostic, Int, IntSet, Name};

use super::Lint;
use crate::routine_nodes::callee;

/// Past this many combinations of values nothing is concluded.
const MAX_TRIED: usize = 4096;

impl Lint<'_> {
    pub(super) fn conditions(&mut self, node: &Node) {
        let Kind::Sequence(sequence) = &node.kind else { return };
        for field in &sequence.fields {
            let (Presence::When { condition, text }, Some(site)) = (&field.presence, field.acn) else { continue };
            let Some((result, ranges)) = constant_result(condition, &sequence.fields) else { continue };
            let (name, why) =
                (&field.name, if ranges.is_empty() { String::new() } else { format!(", since {ranges}") });
            self.found.push(match result {
                false => Diagnostic::warning("never-present", site, format!("`{name}` can never be present: `{text}` is always false{why}. Mend the condition or the range.")),
                true => Diagnostic::warning("always-present", site, format!("`{name}` can never be absent: `{text}` is always true{why}. Mend the condition, or make it mandatory.")),
            });
        }
    }
}

/// What a condition is made of.
#[derive(Default)]
struct Parts<'a> {
    members: Vec<&'a Name>,
    numbers: Vec<&'a Int>,
    /// It does more than compare members with numbers, so its result can change anywhere.
    computes: bool,
}

fn gather<'a>(condition: &'a Condition, parts: &mut Parts<'a>) {
    match condition {
        Condition::Integer(number) => parts.numbers.push(number),
        Condition::Member { name, .. } if !parts.members.contains(&name) => parts.members.push(name),
        Condition::Member { .. } | Condition::Real(_) => {}
        Condition::Not(inner) => gather(inner, parts),
        Condition::Negate(inner) => {
            parts.computes |= !matches!(**inner, Condition::Integer(_));
            gather(inner, parts);
        }
        Condition::Binary(left, operator, right) => {
            let is_number = |side: &Condition| matches!(side, Condition::Integer(_) | Condition::Negate(_));
            let is_arithmetic = matches!(operator, Power | Multiply | Divide | Remainder | Add | Subtract);
            parts.computes |= is_arithmetic || !(matches!(operator, And | Or) || is_number(left) || is_number(right));
            gather(left, parts);
            gather(right, parts);
        }
    }
}

/// The result, and the ranges that cause it.
fn constant_result(condition: &Condition, fields: &[Field]) -> Option<(bool, String)> {
    let mut parts = Parts::default();
    gather(condition, &mut parts);
    let (mut domains, mut ranges) = (Vec::new(), Vec::new());
    for &name in &parts.members {
        domains.push(match &callee(&fields.iter().find(|field| field.name == *name)?.node).kind {
            Kind::Boolean { .. } => vec![0, 1],
            Kind::Integer { values, .. } => {
                ranges.push(format!("`{name}` is {values}"));
                candidates(values, &parts)?
            }
            _ => return None,
        });
    }
    let combinations = domains
        .iter()
        .try_fold(1_usize, |all, domain| all.checked_mul(domain.len()))
        .filter(|&all| all <= MAX_TRIED)?;
    let mut results = (0..combinations).map(|mut index| {
        let pick = |domain: &Vec<i128>| {
            let value = domain[index % domain.len()];
            index /= domain.len();
            value
        };
        let values: Vec<(&Name, i128)> = parts.members.iter().copied().zip(domains.iter().map(pick)).collect();
        evaluate(condition, &values).map(|(result, _)| result != 0)
    });
    let first = results.next()??;
    results.all(|result| result == Some(first)).then(|| (first, ranges.join(" and ")))
}

/// Values that between them give every result: those around each number compared with, or else all.
fn candidates(values: &IntSet, parts: &Parts<'_>) -> Option<Vec<i128>> {
    let mut found = Vec::new();
    for (low, high) in values.ranges() {
        let (low, high) = (i128::try_from(low.finite()?).ok()?, i128::try_from(high.finite()?).ok()?);
        if parts.computes {
            found.extend((low..=high).take(MAX_TRIED + 1));
        } else {
            let numbers = parts.numbers.iter().filter_map(|&number| i128::try_from(number).ok());
            let near = numbers.flat_map(|number| [number, -number]).flat_map(|number| number - 1..=number + 1);
            found.extend(near.filter(|number| (low..=high).contains(number)).chain([low, high]));
        }
        if found.len() > MAX_TRIED {
            return None;
        }
    }
    found.sort_unstable();
    found.dedup();
    Some(found)
}

/// With whether it is unsigned. `None` wherever C would wrap or convert, or a REAL is involved.
fn evaluate(condition: &Condition, values: &[(&Name, i128)]) -> Option<(i128, bool)> {
    let (result, is_unsigned) = match condition {
        Condition::Integer(number) => (number.try_into().ok()?, false),
        Condition::Real(_) => return None,
        Condition::Member { name, is_unsigned } => (values.iter().find(|(own, _)| *own == name)?.1, *is_unsigned),
        Condition::Not(inner) => ((evaluate(inner, values)?.0 == 0).into(), false),
        Condition::Negate(inner) => evaluate(inner, values).map(|(value, is_unsigned)| (-value, is_unsigned))?,
        Condition::Binary(left, operator, right) => {
            let (left, right) = (evaluate(left, values)?, evaluate(right, values)?);
            let is_unsigned = left.1 || right.1;
            (apply(left.0, *operator, right.0).filter(|_| !is_unsigned || left.0.min(right.0) >= 0)?, is_unsigned)
        }
    };
    (if is_unsigned { u64::try_from(result).is_ok() } else { i64::try_from(result).is_ok() })
        .then_some((result, is_unsigned))
}

fn apply(left: i128, operator: Operator, right: i128) -> Option<i128> {
    Some(match operator {
        Power => return None,
        Multiply => left.checked_mul(right)?,
        Divide => left.checked_div(right)?,
        Remainder => left.checked_rem(right)?,
        Add => left + right,
        Subtract => left - right,
        Less => (left < right).into(),
        LessOrEqual => (left <= right).into(),
        Greater => (left > right).into(),
        GreaterOrEqual => (left >= right).into(),
        Equal => (left == right).into(),
        NotEqual => (left != right).into(),
        And => (left != 0 && right != 0).into(),
        Or => (left != 0 || right != 0).into(),
    })
}
