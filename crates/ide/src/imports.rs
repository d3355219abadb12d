//! Finds what can be imported, and edits IMPORTS.

use asnlens_hir::{Db, File, Module, file_modules, files, find_module};
use asnlens_syntax::ast::{self, AstNode};
use asnlens_syntax::{Grammar, SyntaxKind, SyntaxToken, TextRange};

use crate::cursor;
use crate::edit::{Edit, indent_at};

/// The ASN.1 modules that a file can name.
pub(crate) fn reachable_modules(db: &dyn Db, from: File) -> impl Iterator<Item = Module> {
    let all = files(db).iter().filter(|file| file.grammar(db) != Grammar::Acn).flat_map(|&file| file_modules(db, file));
    all.copied().filter(move |&module| find_module(db, from, module.name(db)) == [module])
}

pub(crate) fn add(db: &dyn Db, file: File, module: &ast::Module, name: &str, source: &str) -> Option<Edit> {
    let insert = |offset, text: String| Some(Edit::insert(db, file, offset, &text));
    let Some(imports) = module.imports() else {
        let before =
            module.exports().map(|it| it.syntax().clone()).or(module.header().map(|it| it.syntax().clone()))?;
        return insert(after_comment(&before.last_token()?), format!("\n\nIMPORTS\n    {name} FROM {source};"));
    };
    let separator = |start| indent_at(db, file, start).map_or(" ".to_owned(), |indent| format!("\n{indent}"));
    let same = imports.import_groups().find(|group| group.module().is_some_and(|it| it.text() == source));
    if let Some(last) = same.as_ref().and_then(|group| group.symbols().last()) {
        // A line each, where the others have.
        let is_alone = same?.from_token().is_some_and(|from| indent_at(db, file, from.text_range().start()).is_some())
            || last.syntax().prev_sibling().is_some();
        let gap = if is_alone { separator(last.syntax().text_range().start()) } else { " ".to_owned() };
        return insert(last.syntax().text_range().end(), format!(",{gap}{name}"));
    }
    match imports.import_groups().last().map(|group| group.syntax().text_range()) {
        Some(last) => insert(last.end(), format!("{}{name} FROM {source}", separator(last.start()))),
        None => insert(imports.imports_token()?.text_range().end(), format!(" {name} FROM {source}")),
    }
}

/// The end of the token, or of the comment that follows it on its line.
fn after_comment(token: &SyntaxToken) -> asnlens_syntax::TextSize {
    let rest = std::iter::successors(token.next_token(), SyntaxToken::next_token);
    let on_line = rest.take_while(|it| it.kind().is_trivia() && !it.text().contains(['\n', '\r']));
    on_line.filter(|it| it.kind() == SyntaxKind::Comment).last().unwrap_or(token.clone()).text_range().end()
}

/// Removes the symbols, any group that they empty, and IMPORTS if no group is left.
pub(crate) fn remove(file: File, imports: &ast::Imports, is_removed: impl Fn(&ast::Symbol) -> bool) -> Vec<Edit> {
    let is_emptied = |group: &ast::ImportGroup| group.symbols().all(|symbol| is_removed(&symbol));
    if imports.import_groups().all(|group| is_emptied(&group)) {
        return with_space_before(file, imports.syntax().first_token(), imports.syntax().text_range());
    }
    let mut edits = Vec::new();
    for group in imports.import_groups() {
        if is_emptied(&group) {
            edits.extend(with_space_before(file, group.syntax().first_token(), group.syntax().text_range()));
            continue;
        }
        let mut has_kept = false;
        for symbol in group.symbols() {
            let (node, range) = (symbol.syntax(), symbol.syntax().text_range());
            let is_comma = |token: &SyntaxToken| token.kind() == SyntaxKind::Comma;
            if !is_removed(&symbol) {
                has_kept = true;
                continue;
            }
            let comma = match has_kept {
                true => node.first_token().as_ref().and_then(cursor::previous),
                false => node.last_token().as_ref().and_then(cursor::next),
            };
            edits.extend(comma.filter(is_comma).map(|comma| Edit::remove(file, comma.text_range())));
            edits.extend(with_space_before(file, node.first_token(), range));
        }
    }
    edits
}

/// The line break that ends a comment stays.
fn with_space_before(file: File, first: Option<SyntaxToken>, range: TextRange) -> Vec<Edit> {
    let space = first.and_then(|it| it.prev_token()).filter(|it| it.kind() == SyntaxKind::Whitespace);
    let space = space.filter(|it| it.prev_token().is_some_and(|before| before.kind() != SyntaxKind::Comment));
    vec![Edit::remove(file, space.map_or(range, |space| space.text_range().cover(range)))]
}
