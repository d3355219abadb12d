//! The formatter. It rewrites only the white space between tokens, and keeps most of the author's line breaks.

mod align;
mod atoms;
mod lines;
mod spacing;

use crate::{Parse, SyntaxKind, SyntaxNode, TextRange, TextSize, WalkEvent, parse};

/// The white space before an atom.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    Kept,
    Spaces(usize),
    Break { is_blank: bool, indent: usize },
}

/// The white space to replace, in the order of the text.
pub fn format_edits(source: &Parse) -> Vec<(TextRange, String)> {
    let text = &*source.text;
    let line_end = match text.find(['\r', '\n']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    };
    let mut edits = Vec::new();
    let mut replace = |range: TextRange, new: String| {
        if text[range] != new {
            edits.push((range, new));
        }
    };
    let last = atoms::in_runs(source, |atoms, done| {
        let mut gaps = lines::gaps(atoms, source);
        align::member_types(atoms, &mut gaps);
        align::trailing_comments(atoms, &mut gaps, text);
        for (atom, gap) in atoms.iter().zip(gaps).skip(done) {
            match gap {
                Gap::Kept => {}
                Gap::Spaces(count) => replace(atom.before, " ".repeat(count)),
                Gap::Break { is_blank, indent } => {
                    replace(atom.before, line_end.repeat(1 + usize::from(is_blank)) + &" ".repeat(indent));
                }
            }
        }
    });
    if let Some(last) = last.filter(|last| !last.is_broken) {
        replace(TextRange::new(last.range.end(), TextSize::of(text)), line_end.to_owned());
    }
    // Recovery from a mistake looks at the layout, so a broken file could read differently afterwards.
    if !edits.is_empty() && !is_same_tree(&source.syntax(), &parse(&apply(text, &edits), source.grammar).syntax()) {
        edits.clear();
    }
    edits
}

/// The formatted text.
pub fn format(source: &Parse) -> String {
    apply(&source.text, &format_edits(source))
}

fn apply(text: &str, edits: &[(TextRange, String)]) -> String {
    let (mut out, mut done) = (String::with_capacity(text.len()), 0);
    for (range, new) in edits {
        out.extend([&text[done..range.start().into()], new]);
        done = range.end().into();
    }
    out + &text[done..]
}

fn is_same_tree(old: &SyntaxNode, new: &SyntaxNode) -> bool {
    let outline = |root: &SyntaxNode| {
        let entered = root.preorder_with_tokens().filter_map(|event| match event {
            WalkEvent::Enter(element) if element.kind() != SyntaxKind::Whitespace => Some(element),
            _ => None,
        });
        entered.map(|element| (element.kind(), element.as_token().map(|token| token.green().to_owned())))
    };
    outline(old).eq(outline(new))
}
