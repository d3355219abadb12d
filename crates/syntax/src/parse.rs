//! From a whole file to a tree.

use std::sync::Arc;

use crate::error::IGNORED_TAIL;
use crate::{GreenNode, SyntaxError, SyntaxKind, SyntaxNode, grammar, lexer, parser::Parser, reparse, tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Grammar {
    /// X.680 to X.683.
    Asn1,
    /// ASN.1 as asn1scc reads it: a `--` comment takes the whole line, `/* */` does not nest, `--{unit}--` is a
    /// comment, and what only asn1scc accepts is at most a warning.
    Asn1scc,
    Acn,
}

/// A tree and the mistakes in its text. Cloning is cheap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    pub(crate) grammar: Grammar,
    pub(crate) text: Arc<str>,
    pub(crate) errors: Arc<[SyntaxError]>,
    pub(crate) green: GreenNode,
}

/// Parses a file. The root is a `SourceFile`, or an `AcnFile` for [`Grammar::Acn`].
pub fn parse(text: &str, grammar: Grammar) -> Parse {
    let lexed = lexer::lex(text, grammar);
    let mut parser = Parser::new(text, &lexed.tokens, grammar);
    parser.reserve_for_all_tokens();
    grammar::file(&mut parser);
    let (events, problems) = parser.finish();
    let root = if grammar == Grammar::Acn { SyntaxKind::AcnFile } else { SyntaxKind::SourceFile };
    let green = tree::build(root, events, text, &lexed.tokens, &lexed.trivia);
    let mut errors = lexed.errors_with(problems);
    // What is ignored may be prose, whose quotes and characters are no mistakes.
    if let Some(tail) = errors.iter().find(|error| error.message == IGNORED_TAIL).cloned() {
        errors.retain(|error| error.range.start() < tail.range.start() || *error == tail);
    }
    Parse { grammar, text: text.into(), errors: errors.into(), green }
}

impl Parse {
    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    pub fn green(&self) -> &GreenNode {
        &self.green
    }

    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    /// Errors and warnings, in the order of the text.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// The same result as [`parse`] on `new_text`. Where it can, it reads only the assignments or ACN entries at
    /// the change again, and shares the rest of the tree.
    pub fn reparse(&self, new_text: &str, grammar: Grammar) -> Parse {
        if grammar != self.grammar {
            return parse(new_text, grammar);
        }
        if *self.text == *new_text {
            return self.clone();
        }
        reparse::touched_items(self, new_text).unwrap_or_else(|| parse(new_text, grammar))
    }
}
