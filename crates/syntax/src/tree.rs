//! Rowan's types for our kinds, and the step from parser events to a green tree.

mod builder;

use rowan::GreenNode;

use self::builder::Builder;
use crate::{SyntaxKind, lexer::Token, parser::Event};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Language {}

impl rowan::Language for Language {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        SyntaxKind::ALL.get(usize::from(raw.0)).copied().unwrap_or(SyntaxKind::Error)
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        kind.into()
    }
}

impl From<SyntaxKind> for rowan::SyntaxKind {
    fn from(kind: SyntaxKind) -> Self {
        Self(kind as u16)
    }
}

pub type SyntaxNode = rowan::SyntaxNode<Language>;
pub type SyntaxToken = rowan::SyntaxToken<Language>;
pub type SyntaxElement = rowan::SyntaxElement<Language>;
pub type SyntaxNodePtr = rowan::ast::SyntaxNodePtr<Language>;

/// Builds a `root` node around `events`. Trivia goes to the outermost node that is open, so that no other node
/// starts or ends with it.
pub(crate) fn build(
    root: SyntaxKind,
    mut events: Vec<Event>,
    text: &str,
    tokens: &[Token],
    trivia: &[Token],
) -> GreenNode {
    let mut builder = Builder::new(events.len());
    let mut tokens = tokens.iter().peekable();
    let mut trivia = trivia.iter().peekable();
    let mut trivia_before = |builder: &mut Builder, next: Option<&Token>| {
        while let Some(it) = trivia.next_if(|it| next.is_none_or(|next| it.range.start() < next.range.start())) {
            builder.token(it.kind, &text[it.range]);
        }
    };
    let mut opening = Vec::new();

    for index in 0..events.len() {
        match events[index] {
            Event::Start { .. } => {
                let mut at = index;
                while let Event::Start { kind, parent } = std::mem::replace(&mut events[at], Event::Skip) {
                    opening.extend(kind);
                    at += parent as usize;
                }
                while let Some(kind) = opening.pop() {
                    trivia_before(&mut builder, tokens.peek().copied());
                    builder.start_node(kind);
                }
            }
            Event::Token(kind) => {
                let Some(token) = tokens.next() else { continue };
                trivia_before(&mut builder, Some(token));
                builder.token(kind, &text[token.range]);
            }
            Event::Finish => builder.finish_node(),
            Event::Skip => {}
        }
    }
    trivia_before(&mut builder, None);
    builder.finish(root)
}

/// The first node below `root`, as a tree of its own.
pub(crate) fn first_child(root: &GreenNode) -> Option<GreenNode> {
    root.children().find_map(|child| child.into_node()).map(ToOwned::to_owned)
}
