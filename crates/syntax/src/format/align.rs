//! Columns: the types of members, and comments at the ends of lines.

use std::collections::HashMap;

use super::{Gap, atoms::Atom};
use crate::{SyntaxKind::*, SyntaxNode};

/// A name or a line that is longer does not push its neighbours out.
const WIDEST_NAME: usize = 48;
const WIDEST_CODE: usize = 88;

/// Aligns the members of each list that start lines, up to a blank line.
pub(super) fn member_types(atoms: &[Atom], gaps: &mut [Gap]) {
    let mut runs: Vec<Vec<usize>> = Vec::new();
    let mut current: HashMap<SyntaxNode, usize> = HashMap::new();
    let mut is_after_blank = false;
    for (index, atom) in atoms.iter().enumerate() {
        let Gap::Break { is_blank, .. } = gaps[index] else { continue };
        is_after_blank |= is_blank;
        if atom.kind() == Comment {
            continue;
        }
        let is_first = std::mem::take(&mut is_after_blank);
        let member = atom.first.parent_ancestors().nth(1).filter(|node| matches!(node.kind(), Member | FieldSpec));
        let member = member.filter(|node| node.text_range().start() == atom.range.start());
        let Some(list) = member.and_then(|node| node.parent()) else { continue };
        if is_first {
            current.remove(&list);
        }
        let run = *current.entry(list).or_insert_with(|| {
            runs.push(Vec::new());
            runs.len() - 1
        });
        if gaps.get(index + 1) == Some(&Gap::Spaces(1)) && !matches!(atoms[index + 1].kind(), Comment | RBrace) {
            runs[run].push(index);
        }
    }
    for run in runs {
        let width = |index: usize| usize::from(atoms[index].range.len());
        let widest = run.iter().map(|&index| width(index)).filter(|&width| width <= WIDEST_NAME).max().unwrap_or(0);
        run.into_iter().for_each(|index| gaps[index + 1] = Gap::Spaces(2 + widest.saturating_sub(width(index))));
    }
}

/// A comment that ends a line.
struct Trailing {
    index: usize,
    /// Where the code before it ends; `None` if it stands alone and goes on with the comment above.
    code_end: Option<usize>,
    line: usize,
}

/// Aligns the comments of lines that follow one another.
pub(super) fn trailing_comments(atoms: &[Atom], gaps: &mut [Gap], text: &str) {
    let mut found: Vec<Trailing> = Vec::new();
    let (mut line, mut column) = (0, 0);
    for (index, atom) in atoms.iter().enumerate() {
        let ends_line = atom.kind() == Comment && matches!(gaps.get(index + 1), None | Some(Gap::Break { .. }));
        match gaps[index] {
            Gap::Spaces(count) => {
                if ends_line && index > 0 && atoms[index - 1].kind() != Comment {
                    found.push(Trailing { index, code_end: Some(column), line });
                }
                column += count;
            }
            Gap::Break { is_blank, indent } => {
                let goes_on = |above: &Trailing| {
                    above.index + 1 == index && old_column(&atoms[above.index], text) == old_column(atom, text)
                };
                (line, column) = (line + 1 + usize::from(is_blank), indent);
                if ends_line && !is_blank && found.last().is_some_and(goes_on) {
                    found.push(Trailing { index, code_end: None, line });
                }
            }
            Gap::Kept => (line, column) = (line + 2, advance(column, &text[atom.before])),
        }
        column = advance(column, &text[atom.range]);
    }
    // A continued comment ends its run, so that whether it is one moves nothing else.
    let fits = |one: &Trailing| one.code_end.is_some_and(|end| end <= WIDEST_CODE);
    for run in found.chunk_by(|above, below| {
        below.code_end.is_none() || (above.line + 1 == below.line && fits(above) && fits(below))
    }) {
        let column = 1 + run.iter().filter_map(|one| one.code_end).max().unwrap_or(0);
        for one in run {
            gaps[one.index] = match one.code_end {
                Some(end) => Gap::Spaces(column - end),
                None => Gap::Break { is_blank: false, indent: column },
            };
        }
    }
}

fn old_column(atom: &Atom, text: &str) -> usize {
    advance(0, &text[..atom.range.start().into()])
}

/// The column after `text`, which starts at `column`.
fn advance(column: usize, text: &str) -> usize {
    let (start, last_line) = text.rfind(['\n', '\r']).map_or((column, text), |at| (0, &text[at + 1..]));
    last_line.chars().fold(start, |column, c| if c == '\t' { column / 4 * 4 + 4 } else { column + 1 })
}
