//! Where modules start and end among prose.

use std::ops::Range;

use super::{Line, straightened};
use crate::{SyntaxKind::*, TokenList};

/// How far a module's name and its `BEGIN` may lie from its `DEFINITIONS`.
const HEADER_LINES: usize = 60;

pub(super) struct Found {
    pub(super) name: Option<String>,
    pub(super) lines: Range<usize>,
}

fn joined(lines: &[Line]) -> String {
    lines.iter().flat_map(|(_, line)| [line, "\n"]).collect()
}

fn tokens(lines: &[Line]) -> TokenList {
    TokenList::lex(&straightened(joined(lines)).0).0
}

pub(super) fn find(lines: &[Line], problems: &mut Vec<String>) -> Vec<Found> {
    let marks: Vec<usize> = (0..lines.len()).filter(|&at| has_definitions(lines[at])).collect();
    let mut starts = Vec::new();
    for (index, &at) in marks.iter().enumerate() {
        let floor = index.checked_sub(1).map_or(0, |before| marks[before] + 1).max(at.saturating_sub(HEADER_LINES));
        let ceiling = marks.get(index + 1).copied().unwrap_or(lines.len()).min(at + HEADER_LINES);
        if leads_to_begin(&tokens(&lines[at..ceiling])) {
            let start = (floor..=at).rev().find_map(|start| Some((start, name(&tokens(&lines[start..=at]))?)));
            match start {
                Some((start, name)) => starts.push((start, Some(name))),
                None => {
                    problems.push(format!("line {}: no module's name stands before `DEFINITIONS`", lines[at].0));
                    starts.push((at, None));
                }
            }
        }
    }
    let limits = starts.iter().skip(1).map(|(start, _)| *start).chain([lines.len()]);
    let modules = starts.iter().zip(limits).filter_map(|((start, name), limit)| {
        let name = name.clone()?;
        let len = len(&lines[*start..limit]);
        problems.extend(len.is_none().then(|| format!("line {}: `{name}` has no `END`", lines[*start].0)));
        Some(Found { name: Some(name), lines: *start..start + len? })
    });
    modules.collect()
}

fn has_definitions(line: Line) -> bool {
    line.1.contains("DEFINITIONS") && {
        let tokens = tokens(&[line]);
        (0..tokens.len()).any(|at| tokens.kind(at) == DefinitionsKw)
    }
}

/// Prose speaks of DEFINITIONS too.
fn leads_to_begin(tokens: &TokenList) -> bool {
    let after = (0..tokens.len()).map(|at| tokens.kind(at)).skip_while(|&kind| kind != DefinitionsKw).skip(1);
    let is_default = |kind: &_| {
        matches!(
            kind,
            Upper | InstructionsKw | ExplicitKw | ImplicitKw | AutomaticKw | TagsKw | ExtensibilityKw | ImpliedKw
        )
    };
    after.skip_while(is_default).take(2).eq([Assign, BeginKw])
}

/// That of `Name { 1 2 } "/iri" DEFINITIONS`, if the tokens start so.
fn name(tokens: &TokenList) -> Option<String> {
    let mut next = 1;
    if tokens.kind(next) == LBrace {
        next = (next..tokens.len()).find(|&at| tokens.kind(at) == RBrace)? + 1;
        next += usize::from(tokens.kind(next) == CString);
    }
    (matches!(tokens.kind(0), Upper | Lower) && tokens.kind(next) == DefinitionsKw).then(|| tokens.text(0).to_owned())
}

/// The lines up to the module's `END`. A macro has a BEGIN and an END of its own.
fn len(lines: &[Line]) -> Option<usize> {
    let text = joined(lines);
    let (tokens, ranges, _) = TokenList::lex(&text);
    let mut depth = 0;
    let end = (0..tokens.len()).find(|&at| {
        depth += i32::from(tokens.kind(at) == BeginKw) - i32::from(tokens.kind(at) == EndKw);
        tokens.kind(at) == EndKw && depth == 0
    })?;
    Some(text[..ranges[end].start().into()].matches('\n').count() + 1)
}

/// Gives comments between modules to the next module, or else the last, and makes any other text a piece of its own.
pub(super) fn cover_the_rest(lines: &[Line], found: &mut Vec<Found>) {
    let mut done = 0;
    for mut module in std::mem::take(found) {
        if tokens(&lines[done..module.lines.start]).is_empty() {
            module.lines.start = done;
        } else {
            found.push(Found { name: None, lines: done..module.lines.start });
        }
        done = module.lines.end;
        found.push(module);
    }
    if !tokens(&lines[done..]).is_empty() {
        found.push(Found { name: None, lines: done..lines.len() });
    } else if let Some(last) = found.last_mut() {
        last.lines.end = lines.len();
    }
}
