//! What can be written at the cursor.

mod acn;
mod asn1;
mod names;
mod paths;
mod properties;
#[cfg(test)]
mod tests;

use asnlens_hir::{Db, File, Module, NameKind};
use asnlens_syntax::{Grammar, SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

use crate::cursor::{self, Open};
use crate::edit::Edit;

/// Longer lists cost more to send than to compute, and the next letter narrows them.
const MAX_NAMES: usize = 200;

#[derive(Debug, Default)]
pub struct Completions {
    /// What each replaces.
    pub range: TextRange,
    /// The likeliest first.
    pub items: Vec<Completion>,
    /// Typing on may bring others, so ask again.
    pub is_incomplete: bool,
}

#[derive(Debug)]
pub struct Completion {
    pub label: String,
    /// `None` for a keyword or a property.
    pub kind: Option<NameKind>,
    pub detail: String,
    /// Instead of the label, with tab stops (`$1`, `$0`) that hold no text.
    pub snippet: Option<String>,
    pub import: Option<Edit>,
}

pub fn complete(db: &dyn Db, file: File, offset: TextSize) -> Completions {
    let Some(mut context) = Context::new(db, file, offset) else { return Completions::default() };
    if file.grammar(db) == Grammar::Acn {
        acn::complete(&mut context)
    } else {
        asn1::complete(&mut context)
    };
    context.found
}

struct Context<'db> {
    db: &'db dyn Db,
    file: File,
    module: Module,
    module_node: SyntaxNode,
    /// The part of a word before the cursor.
    typed: &'db str,
    /// The last token before that word.
    previous: SyntaxToken,
    /// Innermost first.
    open: Vec<Open>,
    found: Completions,
}

impl<'db> Context<'db> {
    fn new(db: &'db dyn Db, file: File, offset: TextSize) -> Option<Context<'db>> {
        let (root, text) = (cursor::root(db, file), file.source(db).text());
        let before = cursor::token_before(&root, offset)?;
        let start = match before.kind() {
            SyntaxKind::Comment | SyntaxKind::CString | SyntaxKind::BString | SyntaxKind::HString => return None,
            SyntaxKind::Number | SyntaxKind::Real => return None,
            kind if cursor::is_name(kind) || kind.is_keyword() || before.text() == "&" => before.text_range().start(),
            _ => offset,
        };
        let previous = cursor::backwards(cursor::token_before(&root, start)).next()?;
        let (module, module_node) = cursor::module_at(db, file, start)?;
        let range = TextRange::new(start, offset);
        Some(Context {
            db,
            file,
            module,
            module_node,
            typed: text.get(start.into()..offset.into())?,
            open: cursor::open_brackets(&previous),
            previous,
            found: Completions { range, ..Completions::default() },
        })
    }

    /// Whether the word is the first on its line.
    fn starts_line(&self) -> bool {
        crate::edit::indent_at(self.db, self.file, self.found.range.start()).is_some()
    }

    /// Whether the node is, or starts with, the word that is being typed.
    fn is_being_typed(&self, node: &SyntaxNode) -> bool {
        !self.typed.is_empty() && node.text_range().start() == self.found.range.start()
    }

    fn fits(&self, label: &str) -> bool {
        crate::symbols::matches(self.typed, label)
    }

    fn add(&mut self, label: &str, kind: Option<NameKind>, detail: &str, snippet: Option<String>) {
        if self.fits(label) {
            let (label, detail) = (label.to_owned(), detail.to_owned());
            self.found.items.push(Completion { label, kind, detail, snippet, import: None });
        }
    }

    /// Each is a snippet, labelled by its words.
    fn keywords(&mut self, snippets: &[&str]) {
        for snippet in snippets {
            let words = snippet.split(' ').filter(|word| !word.contains(['$', '(', '{', '}']));
            self.add(
                &words.collect::<Vec<_>>().join(" "),
                None,
                "",
                snippet.contains('$').then(|| snippet.to_string()),
            );
        }
    }

    fn is_full(&mut self) -> bool {
        self.found.is_incomplete |= self.found.items.len() >= MAX_NAMES;
        self.found.items.len() >= MAX_NAMES
    }
}
