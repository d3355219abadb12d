//! Properties of whole projects: the example, and PUS-C where `ASNLENS_PUSC` names its folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use asnlens_codec_engine::{Plan, Planner, Root, Rules, Sizer};
use asnlens_describe::wire_diff::{Version, wire_change};
use asnlens_hir::{Contents, Database, File, Severity, Source, file_modules, files, module_items};
use asnlens_ide::actions::actions;
use asnlens_ide::edit::Change;
use asnlens_syntax::{Grammar, SyntaxKind, SyntaxToken, TextRange};

fn projects() -> impl Iterator<Item = Database> {
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data/spacecraft");
    [example].into_iter().chain(std::env::var_os("ASNLENS_PUSC").map(PathBuf::from)).map(|folder| {
        let mut db = Database::default();
        db.change(
            asnlens_project::load(&asnlens_project::Disk::shared(), &[folder])
                .files
                .into_iter()
                .map(|(path, contents)| (path, Some(contents))),
        );
        assert!(files(&db).len() >= 8);
        db
    })
}

fn tokens(db: &Database, file: File) -> Vec<SyntaxToken> {
    file.source(db).parse().syntax().descendants_with_tokens().filter_map(|it| it.into_token()).collect()
}

/// Returns the change that undoes it.
fn set_text(db: &mut Database, file: File, text: &str) -> (PathBuf, Option<Contents>) {
    let (path, project, old) = (file.path(db).to_owned(), file.project(db).clone(), file.source(db).clone());
    db.change([(path.clone(), Some(Contents { source: old.edited(text), project: project.clone() }))]);
    (path, Some(Contents { source: old, project }))
}

/// The number of errors, and all else that is said.
fn remarks(db: &Database) -> (usize, BTreeSet<String>) {
    let all = files(db).iter().flat_map(|&file| asnlens_ide::diagnostics(db, file).to_vec());
    let (errors, others): (Vec<_>, Vec<_>) = all.partition(|found| found.severity == Severity::Error);
    (errors.len(), others.into_iter().map(|found| format!("{}: {}", found.code, found.message)).collect())
}

#[test]
fn no_lint_speaks_from_a_broken_type() {
    for mut db in projects() {
        let ((_, known), mut broken, mut new) = (remarks(&db), 0, BTreeSet::new());
        for file in files(&db).to_vec() {
            let text = file.source(&db).text().to_string();
            // A mistyped name of an ACN module or entry is itself only a warning.
            let is_use = |token: &SyntaxToken| {
                let kinds: Vec<SyntaxKind> = token.parent_ancestors().take(2).map(|it| it.kind()).collect();
                kinds[0] == SyntaxKind::NameRef
                    && !matches!(kinds[1], SyntaxKind::AcnModuleHeader | SyntaxKind::AcnEntry)
            };
            let is_seed = |token: &SyntaxToken| is_use(token) || token.kind() == SyntaxKind::Number;
            let places: Vec<TextRange> =
                tokens(&db, file).iter().filter(|it| is_seed(it)).map(|it| it.text_range()).collect();
            let most = if files(&db).len() > 20 { 4 } else { 40 };
            for place in places.iter().step_by(places.len() / most + 1) {
                let mistyped = format!("{}Zz{}", &text[..place.end().into()], &text[place.end().into()..]);
                let undo = set_text(&mut db, file, &mistyped);
                let (errors, others) = remarks(&db);
                if errors > 0 {
                    broken += 1;
                    new.extend(others.difference(&known).map(|remark| format!("{}Zz: {remark}", &text[*place])));
                }
                db.change([undo]);
            }
        }
        assert!(broken > 80 && new.is_empty(), "{broken} mistakes gave {new:#?}");
    }
}

fn plans(db: &Database) -> (Plan, Vec<(String, Root)>) {
    let mut planner = Planner::new(db, Rules::Acn);
    let modules = files(db).iter().filter(|file| !file.is_acn(db)).flat_map(|&file| file_modules(db, file));
    let items = modules.flat_map(|&module| module_items(db, module));
    let roots =
        items.filter_map(|&item| Some((item.qualified_name(db).to_string(), planner.add(item).ok()?))).collect();
    (planner.finish(), roots)
}

/// Returns the changes that undo it.
fn make(db: &mut Database, change: &Change) -> Vec<(PathBuf, Option<Contents>)> {
    let mut undo = Vec::new();
    if let Some((path, text)) = &change.new_file {
        let project = files(db)[0].project(db).clone();
        db.change([(
            path.clone(),
            Some(Contents { source: Source::new(text.as_str().into(), Grammar::Acn), project }),
        )]);
        undo.push((path.clone(), None));
    }
    for file in files(db).to_vec() {
        let mut edits: Vec<_> = change.edits.iter().filter(|edit| edit.file == file).collect();
        edits.sort_by_key(|edit| edit.range.start());
        let mut text = file.source(db).text().to_string();
        edits.iter().rev().for_each(|edit| text.replace_range(std::ops::Range::<usize>::from(edit.range), &edit.text));
        undo.extend((!edits.is_empty()).then(|| set_text(db, file, &text)));
    }
    undo
}

#[test]
fn no_action_on_a_sound_project_changes_a_bit() {
    for mut db in projects() {
        let ((old_plan, old_roots), mut tried) = (plans(&db), Vec::new());
        for file in files(&db).to_vec() {
            let is_declared = |token: &SyntaxToken| {
                token.parent().is_some_and(|it| it.kind() == SyntaxKind::Name) || token.kind() == SyntaxKind::LBracket
            };
            let places: Vec<TextRange> =
                tokens(&db, file).iter().filter(|it| is_declared(it)).map(|it| it.text_range()).collect();
            let whole = TextRange::up_to(asnlens_syntax::TextSize::of(&**file.source(&db).text()));
            for range in places.into_iter().map(|place| TextRange::empty(place.start())).chain([whole]) {
                for action in actions(&db, file, range) {
                    let is_meant = action.fixes.as_ref().is_some_and(|it| it.code == "narrow-determinant");
                    if is_meant || tried.contains(&action.change) {
                        continue;
                    }
                    let undo = make(&mut db, &action.change);
                    let (plan, roots) = plans(&db);
                    assert_eq!(roots.len(), old_roots.len(), "{}", action.title);
                    let (mut old_sizer, mut sizer) = (Sizer::default(), Sizer::default());
                    for ((name, old_root), (_, root)) in old_roots.iter().zip(&roots) {
                        let old = Version { plan: &old_plan, root: old_root, sizer: &mut old_sizer };
                        let change = wire_change(old, Version { plan: &plan, root, sizer: &mut sizer }, &db);
                        assert_eq!(change, None, "{name}, after: {}", action.title);
                    }
                    db.change(undo);
                    tried.push(action.change);
                }
            }
        }
        assert!(tried.len() > 3, "{}", tried.len());
    }
}
