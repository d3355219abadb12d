//! Where lines break, and how far each is indented.

use super::{Gap, atoms::Atom, spacing};
use crate::{Parse, SyntaxKind::*, SyntaxNode};

const INDENT: usize = 4;

/// A bracket that is open.
struct Open {
    node: Option<SyntaxNode>,
    /// That of the line on which it opens.
    indent: usize,
    /// A list of members that spans lines has each on a line of its own.
    is_tall: bool,
}

pub(super) fn gaps(atoms: &[Atom], source: &Parse) -> Vec<Gap> {
    let text = &*source.text;
    let mut gaps: Vec<Gap> = Vec::with_capacity(atoms.len());
    let mut open: Vec<Open> = Vec::new();
    // The last atom that is no comment, the indentation of this line, and whether only comments are on it so far.
    let (mut code, mut line_indent, mut is_fresh) = (None::<&Atom>, 0, true);
    for (index, atom) in atoms.iter().enumerate() {
        let (kind, before) = (atom.kind(), &text[atom.before]);
        let previous = index.checked_sub(1).map(|index| &atoms[index]);
        let breaks = before.matches('\n').count().max(before.matches('\r').count());
        let gap = match previous {
            // Pages of an RFC end in form feeds.
            _ if atom.is_broken || before.contains(['\u{B}', '\u{C}']) => Gap::Kept,
            None => Gap::Spaces(0),
            Some(previous) if previous.is_broken => Gap::Kept,
            Some(previous) => {
                let is_kept = breaks > 0 && (previous.kind() == Comment || !joins(previous, atom));
                if is_kept || (kind != Comment && !is_fresh && starts_line(code, atom, open.last())) {
                    let is_blank = breaks > 1 && !is_opener(previous) && !is_closer(atom);
                    Gap::Break { is_blank, indent: indent(code, atom, open.last()) }
                } else {
                    Gap::Spaces(usize::from(spacing::has_space(previous, atom, source)))
                }
            }
        };
        match gap {
            Gap::Break { indent, .. } => (line_indent, is_fresh) = (indent, true),
            Gap::Kept if breaks > 0 => (line_indent, is_fresh) = (indent(code, atom, open.last()), true),
            _ => {}
        }
        gaps.push(gap);
        if is_opener(atom) {
            let node = atom.first.parent();
            let is_tall = node.as_ref().is_some_and(|node| is_list(node) && spans_lines(node, atom, text));
            open.push(Open { node, indent: line_indent, is_tall });
        } else if is_closer(atom) {
            // What follows belongs to the line on which the bracket opened.
            line_indent = open.pop().map_or(line_indent, |closed| closed.indent);
        }
        if kind != Comment {
            (code, is_fresh) = (Some(atom), false);
        }
    }
    gaps
}

fn is_opener(atom: &Atom) -> bool {
    matches!(atom.kind(), LBrace | LParen | LBracket)
}

fn is_closer(atom: &Atom) -> bool {
    matches!(atom.kind(), RBrace | RParen | RBracket)
}

fn is_list(node: &SyntaxNode) -> bool {
    matches!(node.kind(), StructType | VersionGroup | ClassDefinition | AcnChildList)
}

fn spans_lines(list: &SyntaxNode, opener: &Atom, text: &str) -> bool {
    let closer = list.children_with_tokens().filter(|it| matches!(it.kind(), RBrace | RBracket)).last();
    closer.is_some_and(|closer| text[opener.range.cover(closer.text_range())].contains(['\n', '\r']))
}

fn is_double_bracket(previous: &Atom, atom: &Atom) -> bool {
    previous.kind() == atom.kind() && atom.parent_kind() == VersionGroup && previous.parent_kind() == VersionGroup
}

/// Whether the atom moves up to the end of the line before.
fn joins(previous: &Atom, atom: &Atom) -> bool {
    match atom.kind() {
        Comma | Semicolon => true,
        LBrace => {
            matches!(atom.parent_kind(), StructType | NamedNumberList | ClassDefinition | WithSyntax | AcnChildList)
                || matches!(previous.kind(), Assign | ComponentsKw)
        }
        _ => is_double_bracket(previous, atom),
    }
}

/// Whether the atom is the first of a child of a node that `is_holder` accepts.
fn starts_child(atom: &Atom, is_holder: impl Fn(&SyntaxNode) -> bool) -> bool {
    let mut begun = atom.first.parent_ancestors().take_while(|node| node.text_range().start() == atom.range.start());
    begun.any(|node| node.kind() != WithSyntax && node.parent().is_some_and(|parent| is_holder(&parent)))
}

fn starts_item(atom: &Atom) -> bool {
    let is_module = |kind| matches!(kind, Module | AcnModule | SourceFile | AcnFile);
    is_module(atom.parent_kind()) || starts_child(atom, |node| is_module(node.kind()))
}

fn starts_line(code: Option<&Atom>, atom: &Atom, open: Option<&Open>) -> bool {
    let Some(open) = open else { return starts_item(atom) };
    match code {
        Some(code) if open.is_tall && !is_double_bracket(code, atom) => {
            is_closer(atom) || starts_child(atom, |node| Some(node) == open.node.as_ref())
        }
        _ => false,
    }
}

fn indent(code: Option<&Atom>, atom: &Atom, open: Option<&Open>) -> usize {
    let Some(open) = open else {
        let is_in = |kinds: &[_]| atom.first.parent_ancestors().any(|node| kinds.contains(&node.kind()));
        return match atom.kind() {
            LBrace if is_in(&[ModuleHeader]) => INDENT,
            LBrace if is_in(&[ImportGroup]) => 3 * INDENT,
            _ if starts_item(atom) || is_in(&[ModuleHeader, AcnModuleHeader, WithSyntax]) => 0,
            LBrace => 0,
            FromKw => 2 * INDENT,
            _ => INDENT,
        };
    };
    if is_closer(atom) {
        return open.indent;
    }
    let goes_on = open.node.as_ref().is_some_and(is_list)
        && !matches!(atom.kind(), Comment | Comma | LBrace)
        && code.is_some_and(|code| !is_opener(code) && !matches!(code.kind(), Comma | Colon));
    open.indent + if goes_on { 2 * INDENT } else { INDENT }
}
