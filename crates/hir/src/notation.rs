//! Values that come from outside the schema's checks: text from a user, and value assignments.

use std::sync::Arc;

use asnlens_syntax::{Entry, SyntaxKind, TextRange, TokenList};

use crate::eval::Eval;
use crate::lower::Fragments;
use crate::{Db, Item, Real, Span, Term, Value, assignment};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NotationError {
    /// In the text that was read.
    pub range: TextRange,
    /// Such as `items[2].id`.
    pub path: String,
    pub message: String,
}

/// Reads ASN.1 value notation as a value of the type. Constraints are left to the encoder.
pub fn read_notation(db: &dyn Db, ty: &Term, text: &str) -> Result<Value, NotationError> {
    let (tokens, ranges, errors) = TokenList::lex(text);
    let error = |span: Span, path: String, message: String| {
        let token = |index: u32| ranges.get(index as usize).or(ranges.last()).copied().unwrap_or_default();
        NotationError {
            range: token(span.start).cover(token(span.end.saturating_sub(1).max(span.start))),
            path,
            message,
        }
    };
    if let Some(first) = errors.into_iter().find(|error| !error.is_warning) {
        return Err(NotationError { range: first.range, path: String::new(), message: first.message });
    }
    if ranges.is_empty() {
        return Err(error(Span::default(), String::new(), "There is no value here.".to_owned()));
    }
    for (index, &range) in ranges.iter().enumerate() {
        if tokens.kind(index) == SyntaxKind::Real
            && let Err(reason) = Real::from_digits(&text[range])
        {
            return Err(NotationError { range, path: String::new(), message: format!("This number {reason}.") });
        }
    }
    let fragments = Fragments { tokens: &tokens, first_token: 0, assignment: None };
    let (expr, end): (Arc<_>, _) = fragments
        .expr(after_head(&tokens), Entry::Value)
        .map_err(|(span, message)| error(span, String::new(), message))?;
    if end < tokens.len() {
        return Err(error(fragments.span(end), String::new(), "The value has ended before this.".to_owned()));
    }
    // No assignment can have this name, so the text's sites cannot be taken for the schema's.
    let scope = Item::new(db, ty.item().module(db), crate::Name::new_static("<value>"), 0);
    let mut eval = Eval::new(db, expr.span.of(scope));
    // What this finds is dropped; it is on for the named bits that it pads to their size.
    eval.validates = true;
    eval.value(&Term::new(scope, &expr), ty).map_err(|_| {
        let path: String = eval.failed_path.iter().rev().map(String::as_str).collect();
        let path = path.trim_start_matches('.').to_owned();
        match eval
            .diagnostics
            .iter()
            .find(|found| found.site.item == scope && found.is_error() && found.code != "value-out-of-range")
        {
            Some(found) => error(found.site.span, path, found.message.clone()),
            None => error(expr.span, path, "The value's type has an error in the schema.".to_owned()),
        }
    })
}

/// Where the value starts in `name Type ::= value`, the form in which specifications and other tools print one.
fn after_head(tokens: &TokenList) -> usize {
    const LONGEST_HEAD: usize = 6;
    let may_be_in_head = |at: &usize| !matches!(tokens.kind(*at), SyntaxKind::LBrace | SyntaxKind::Colon);
    let mut head = (1..tokens.len().min(LONGEST_HEAD)).take_while(may_be_in_head);
    let has_name = matches!(tokens.kind(0), SyntaxKind::Lower | SyntaxKind::Upper);
    head.find(|&at| has_name && tokens.kind(at) == SyntaxKind::Assign).map_or(0, |assign| assign + 1)
}

/// The value of a value assignment, unless it has an error.
pub fn assigned_value(db: &dyn Db, item: Item) -> Option<Value> {
    let assignment = assignment(db, item).filter(|found| !found.has_error && !found.name.is_upper())?;
    let mut eval = Eval::new(db, assignment.name.span.of(item));
    eval.validates = true;
    eval.value(&Term::new(item, &assignment.body), &Term::governor_of(db, item)?).ok()
}
