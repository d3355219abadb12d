//! Renames a thing everywhere, or says why not.

use asnlens_hir::{
    Db, File, Item, ItemKind, Severity, Site, Span, acn, assignment, file_diagnostics, files, item_kind, links,
};
use asnlens_syntax::{Grammar, SyntaxKind, SyntaxToken, TextRange, TextSize, TokenList};
use rustc_hash::FxHashSet;

use crate::edit::{Change, Edit};
use crate::references::{Reference, references};
use crate::{cursor, trial};

/// The name that a rename would start from.
pub fn prepare_rename(db: &dyn Db, file: File, offset: TextSize) -> Result<TextRange, String> {
    let name = cursor::name_at(db, file, offset).ok_or("There is no name here to rename.")?;
    renamed(db, file, offset, name.text()).map(|_| name.text_range())
}

pub fn rename(db: &dyn Db, file: File, offset: TextSize, new: &str) -> Result<Change, String> {
    let token = cursor::name_at(db, file, offset).ok_or("There is no name here to rename.")?;
    let old = token.text();
    let places = renamed(db, file, offset, old)?;
    let new =
        if old.starts_with('&') { format!("&{}", new.trim().trim_start_matches('&')) } else { new.trim().to_owned() };
    let declared = places
        .iter()
        .filter(|it| it.is_declaration)
        .find_map(|it| Site::at(db, it.location.file, it.location.range.start()));
    let is_class =
        declared.is_some_and(|site| site.span.start == 0 && item_kind(db, site.item) == Some(ItemKind::Class));
    check_spelling(old, &new, is_class)?;
    let edit = |it: &Reference| Edit { file: it.location.file, range: it.location.range, text: new.clone() };
    let change: Change = places.iter().filter(|_| old != new).map(edit).collect();
    check_meaning(db, &change, old, &new)?;
    Ok(change)
}

fn renamed(db: &dyn Db, file: File, offset: TextSize, old: &str) -> Result<Vec<Reference>, String> {
    let places = references(db, file, offset);
    if !places.iter().any(|it| it.is_declaration) {
        return Err(format!("`{old}` is not declared in this project, so it cannot be renamed."));
    }
    let declared = places.iter().filter(|it| it.is_declaration);
    let mut inner = declared
        .filter_map(|it| Site::at(db, it.location.file, it.location.range.start()))
        .filter(|it| it.span.start > 0);
    let folders: FxHashSet<_> = places.iter().map(|it| it.location.file.path(db).parent()).collect();
    let mut near = files(db).iter().filter(|file| folders.contains(&file.path(db).parent()));
    // Nothing is resolved through a broken assignment, so the uses of its parts cannot be found either.
    let broken =
        inner.find(|site| has_syntax_error(db, site.item)).or_else(|| near.find_map(|&file| hidden_use(db, file, old)));
    match broken {
        Some(Site { item, .. }) => Err(format!(
            "`{}` in {} has an error, which may hide a use of `{old}`. Mend it first.",
            item.name(db),
            item.file(db).path(db).file_name().unwrap_or_default().display()
        )),
        None => Ok(places),
    }
}

/// A mention without a link, where a mistake may have cut the resolution short.
fn hidden_use(db: &dyn Db, file: File, name: &str) -> Option<Site> {
    let is_acn = file.grammar(db) == Grammar::Acn;
    cursor::mentions(db, file, name).find_map(|at| {
        let site = Site::at(db, file, at)?;
        let has_error = || {
            let mut errors = file_diagnostics(db, file).iter().filter(|it| it.severity == Severity::Error);
            errors.any(|error| site.item.range(db).is_some_and(|item| item.contains_range(error.range)))
        };
        let is_use = |token: SyntaxToken| {
            token.text() == name
                && !cursor::is_declaration(&token)
                && cursor::parent_kind(&token) != SyntaxKind::AcnWord
        };
        let is_hidden = (has_syntax_error(db, site.item) || (is_acn && has_error()))
            && cursor::name_at(db, file, at).is_some_and(is_use)
            && links(db, site.item).iter().all(|link| link.from != site);
        is_hidden.then_some(site)
    })
}

fn has_syntax_error(db: &dyn Db, item: Item) -> bool {
    assignment(db, item).is_some_and(|it| it.has_error) || acn::entry(db, item).is_some_and(|it| it.has_error)
}

fn check_spelling(old: &str, new: &str, is_class: bool) -> Result<(), String> {
    let is_upper = |name: &str| name.trim_start_matches('&').starts_with(|first: char| first.is_ascii_uppercase());
    let (tokens, _, errors) = TokenList::lex(new);
    let is_one_word = tokens.len() == 1 && tokens.text(0) == new;
    Err(match tokens.kind(0) {
        kind if is_one_word && kind.is_keyword() => format!("`{new}` is a reserved word. Choose another name."),
        kind if !is_one_word
            || !errors.is_empty()
            || !cursor::is_name(kind)
            || (kind == SyntaxKind::Field) != old.starts_with('&') =>
        {
            format!("`{new}` is not a name. Use letters, digits and single hyphens, and start with a letter.")
        }
        _ if is_upper(old) != is_upper(new) => {
            format!(
                "The new name must start in {} case, as `{old}` does.",
                if is_upper(old) { "upper" } else { "lower" }
            )
        }
        _ if is_class && new.contains(char::is_lowercase) => {
            "The name of a class has no lower-case letters.".to_owned()
        }
        _ => return Ok(()),
    })
}

/// Tries the change on a copy. No error may appear and every name must mean what it did, so no encoding changes.
fn check_meaning(db: &dyn Db, change: &Change, old: &str, new: &str) -> Result<(), String> {
    let copy = trial::after(db, change, None);
    let folders: FxHashSet<_> = change.edits.iter().map(|edit| edit.file.path(db).parent()).collect();
    let touched = files(db).iter().zip(files(&copy)).filter(|&(&before, &after)| {
        let is_near = before.grammar(db) == Grammar::Acn && folders.contains(&before.path(db).parent());
        is_near || cursor::mentions(&copy, after, new).next().is_some()
    });
    let touched: Vec<(&File, &File)> = touched.collect();
    for &(&before, &after) in &touched {
        db.unwind_if_revision_cancelled();
        let mut known: Vec<_> = file_diagnostics(db, before)
            .iter()
            .map(|it| (it.code, Site::at(db, before, it.range.start()).map(|it| it.span)))
            .collect();
        for found in file_diagnostics(&copy, after).iter().filter(|it| it.severity == Severity::Error) {
            let key = (found.code, Site::at(&copy, after, found.range.start()).map(|it| it.span));
            match known.iter().position(|known| *known == key) {
                Some(index) => drop(known.swap_remove(index)),
                None => return Err(format!("`{new}` would cause an error: {}", found.message)),
            }
        }
    }
    for (&before, &after) in touched {
        if meanings(db, before, old, new) != meanings(&copy, after, old, new) {
            let path = before.path(db).file_name().unwrap_or_default().display();
            return Err(format!(
                "`{new}` is already used in {path}, where a name would change its meaning. Choose another."
            ));
        }
    }
    Ok(())
}

/// The links of the items that hold either name, in a form that the rename leaves alone if it is sound.
fn meanings(db: &dyn Db, file: File, old: &str, new: &str) -> FxHashSet<[(String, Span); 2]> {
    let place = |site: Site| {
        let names =
            [site.item.module(db).name(db), site.item.name(db)].map(|name| if name == new { old } else { name });
        (format!("{}:{}.{}", site.item.file(db).path(db).display(), names[0], names[1]), site.span)
    };
    let items = [old, new].into_iter().flat_map(|name| cursor::items_holding(db, file, name));
    items.flat_map(|item| links(db, item)).map(|link| [place(link.from), place(link.to)]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(text: &str, new: &str, expected: &str) {
        let fixture = Fixture::new(text);
        let change = rename(&fixture.db, fixture.file, fixture.offset, new).unwrap();
        assert_eq!(fixture.changed(&change), expected);
    }

    #[track_caller]
    fn refused(text: &str, new: &str, reason: &str) {
        let fixture = Fixture::new(text);
        let message = rename(&fixture.db, fixture.file, fixture.offset, new).unwrap_err();
        assert!(message.contains(reason), "{message}");
    }

    #[test]
    fn renames_in_both_languages() {
        check(
            "K ::= ENUMERATED { a, b } C ::= CHOICE { a$0 NULL, b NULL } c C ::= a : NULL\n//- m.acn\nC <K:k> [determinant k] { a [] }",
            "ping",
            "C <K:k> [determinant k] { ping [] }\n//-\nK ::= ENUMERATED { ping, b } C ::= CHOICE { ping NULL, b NULL } c C ::= ping : NULL",
        );
        check("C ::= CLASS { &id INTEGER } T ::= C.&i$0d", "code", "C ::= CLASS { &code INTEGER } T ::= C.&code");
        check("A$0 ::= NULL\nB ::= SET { a A,\nC ::= Missing", "Z", "Z ::= NULL\nB ::= SET { a Z,\nC ::= Missing");
        check(
            "Lib$0 DEFINITIONS ::= BEGIN A ::= NULL END N DEFINITIONS ::= BEGIN IMPORTS A FROM Lib; END",
            "Base",
            "Base DEFINITIONS ::= BEGIN A ::= NULL END N DEFINITIONS ::= BEGIN IMPORTS A FROM Base; END",
        );
    }

    #[test]
    fn refuses_what_is_no_name() {
        for (new, reason) in [
            ("b", "upper case"),
            ("SET", "reserved"),
            ("A_B", "not a name"),
            ("A--B", "not a name"),
            ("", "not a name"),
        ] {
            refused("A$0 ::= NULL", new, reason);
        }
        refused("A ::= SET { a$0 NULL }", "B", "lower case");
        refused("OP$0 ::= CLASS { &id INTEGER }", "Op", "no lower-case");
        refused("A ::= Nowhere$0", "B", "not declared");
        refused("A ::= NU$0LL", "B", "no name");
    }

    #[test]
    fn refuses_a_clash() {
        refused("A$0 ::= NULL B ::= NULL", "B", "already defined");
        refused("A ::= SET { a$0 NULL } B ::= SET { COMPONENTS OF A, b NULL }", "b", "already a member");
        refused("A ::= SEQUENCE { a$0 NULL }\n//- m.acn\nA [] { pad NULL [], a [] }", "pad", "cannot be inserted");
        refused("A ::= SEQUENCE { a$0 NULL }\n//- m.acn\nA [] { a [] }", "and", "would cause an error");
    }

    #[test]
    fn refuses_to_change_a_meaning() {
        refused("top$0 INTEGER ::= 9 A ::= INTEGER { high(1) } (0..top)", "high", "change its meaning");
        refused("A$0 ::= NULL B { T } ::= SET { a A, t T }", "T", "change its meaning");
        refused("A$0 ::= BOOLEAN\n//- m.acn\nB [true-value '01'B]", "B", "change its meaning");
    }

    #[test]
    fn refuses_where_an_error_hides_a_use() {
        refused("A ::= SEQUENCE { a$0 NULL }\n//- m.acn\nA [] { a [pattern] }", "b", "`A` in m.acn");
        refused("A ::= SEQUENCE { a$0 NULL c NULL }\nv A ::= { a NULL, c NULL }", "b", "`A` in m.asn");
        refused(
            "D ::= NULL A ::= SEQUENCE { d D }\n//- m.acn\nA [] { n$0 BOOLEAN [], d <n, n> [] }",
            "m",
            "Mend it first",
        );
    }
}
