//! Properties of whole projects: the example, and PUS-C where `ASNLENS_PUSC` names its folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use asnlens_codec_engine::{Plan, Planner, Root, Rules};
use asnlens_describe::wire_diff::WireDiff;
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
                    let mut diff = WireDiff::new(&old_plan, &plan, &db);
                    for ((name, old_root), (_, root)) in old_roots.iter().zip(&roots) {
                        assert_eq!(diff.change(old_root, root), None, "{name}, after: {}", action.title);
                    }
                    db.change(undo);
                    tried.push(action.change);
                }
            }
        }
        assert!(tried.len() > 3, "{}", tried.len());
    }
}

/// One slip of the fingers in a word: a letter lost, doubled, swapped, replaced or in the wrong case. A sign is left out.
fn mistype(word: &str, random: &mut fastrand::Rng) -> String {
    let mut letters: Vec<char> = word.chars().collect();
    let at = random.usize(..letters.len());
    match random.u8(..5) {
        _ if !letters[0].is_alphabetic() => _ = letters.remove(at),
        0 => _ = letters.remove(at),
        1 => letters.insert(at, letters[at]),
        2 => letters.swap(at, at.saturating_sub(1)),
        3 => letters[at] = if letters[at].is_uppercase() { random.uppercase() } else { random.lowercase() },
        _ => letters[0] = char::from(letters[0] as u8 ^ 0x20),
    }
    letters.into_iter().collect()
}

/// A slip in a name that is being declared is a new name, and nothing shows whether it or its uses are wrong. So such a
/// name gets only the wrong case, which does show. A slip that leaves the schema valid is not counted.
#[test]
fn one_typo_gives_one_error_on_its_line() {
    for mut db in projects() {
        let mut random = fastrand::Rng::with_seed(17);
        let own_tokens = |&file: &File| tokens(&db, file).into_iter().map(move |token| (file, token));
        let mut all: Vec<(File, SyntaxToken)> = files(&db).iter().flat_map(own_tokens).collect();
        all.retain(|(_, token)| !token.kind().is_trivia());
        random.shuffle(&mut all);
        let (mut right, mut wrong) = (0, Vec::new());
        for (file, token) in all.into_iter().take(600) {
            let typo = mistype(token.text(), &mut random);
            let is_declared = token.parent().is_some_and(|parent| parent.kind() == SyntaxKind::Name);
            if is_declared && !typo.eq_ignore_ascii_case(token.text()) {
                continue;
            }
            let mut text = file.source(&db).text().to_string();
            text.replace_range(std::ops::Range::<usize>::from(token.text_range()), &typo);
            let line_of = |range: TextRange| text[..range.start().into()].matches('\n').count();
            let undo = set_text(&mut db, file, &text);
            let of_file =
                |&file: &File| asnlens_ide::diagnostics(&db, file).into_iter().map(move |found| (file, found));
            let mut errors: Vec<_> = files(&db).iter().flat_map(of_file).collect();
            errors.retain(|(_, found)| found.severity == Severity::Error);
            let line = line_of(token.text_range());
            let written = text.lines().nth(line).unwrap_or_default().trim();
            // A sign that stood alone leaves an empty line, and the error is then on the token before it.
            let mut earlier = std::iter::successors(token.prev_token(), SyntaxToken::prev_token);
            let before = earlier.find(|it| !it.kind().is_trivia()).filter(|_| matches!(written, "" | ","));
            let lines = [line, before.map_or(line, |before| line_of(before.text_range()))];
            match &errors[..] {
                [] => {}
                [(at, found)] if *at == file && lines.contains(&line_of(found.range)) => right += 1,
                _ => {
                    let messages: Vec<&str> = errors.iter().take(3).map(|(_, found)| &*found.message).collect();
                    wrong.push(format!("`{}` as `{typo}` in `{written}`: {} {messages:?}", token.text(), errors.len()));
                }
            }
            db.change([undo]);
        }
        println!("{right} of {} typos give one error on their line\n{}", right + wrong.len(), wrong.join("\n"));
        assert!(right > 300 && wrong.len() * 19 <= right);
    }
}

#[test]
fn a_misspelt_keyword_or_a_name_in_the_wrong_case_has_one_error_whose_fix_mends_it() {
    let mut db = projects().next().unwrap();
    for (right, typed) in [
        ("SEQUENCE {", "SEQUNCE {"),
        ("CHOICE {", "Choice {"),
        ("IMPORTS", "IMPORT"),
        ("BOOLEAN", "Boolean"),
        ("OCTET STRING", "OCTETSTRING"),
        ("OCTET STRING", "OCTET STRNG"),
        ("OPTIONAL", "optional"),
        ("AUTOMATIC TAGS", "AUTOMATC TAGS"),
        ("DEFINITIONS", "DEFINITION"),
        ("BEGIN", "BEGN"),
        ("\nEND", "\nEDN"),
        ("-- ", "// "),
        ("PrimaryHeader ::=", "primaryHeader ::="),
    ] {
        let has_it = |file: &&File| !file.is_acn(&db) && file.source(&db).text().contains(right);
        let file = *files(&db).iter().find(has_it).unwrap();
        let original = file.source(&db).text().to_string();
        let mut text = original.replacen(right, typed, 1);
        let undo = set_text(&mut db, file, &text);
        let all: Vec<_> = files(&db).iter().flat_map(|&file| asnlens_ide::diagnostics(&db, file)).collect();
        let [only] = &all[..] else { panic!("{typed}: {all:#?}") };
        text.replace_range(std::ops::Range::<usize>::from(only.range), only.replacement.as_ref().expect(typed));
        assert_eq!(text, original, "{typed}");
        db.change([undo]);
    }
}

#[test]
fn each_member_has_a_size_or_says_what_it_depends_on_and_none_jumps_to_a_header() {
    for db in projects() {
        let options = asnlens_ide::hover::Options { rules: None, link: &|_, _| None, cell_gap: "" };
        let (mut sized, mut dependent, mut silent) = (0, 0, Vec::new());
        for &file in files(&db) {
            let is_member = |token: &SyntaxToken| {
                token.parent_ancestors().take(2).map(|it| it.kind()).eq([SyntaxKind::Name, SyntaxKind::Member])
            };
            for member in tokens(&db, file).into_iter().filter(is_member) {
                let offset = member.text_range().start();
                let hover = asnlens_ide::hover::hover(&db, file, offset, &options).unwrap().markdown;
                match () {
                    _ if hover.contains("bit**") || hover.contains("bits**") => sized += 1,
                    _ if hover.contains("depends on") => dependent += 1,
                    _ => silent.push(hover),
                }
                for target in asnlens_ide::counterpart::counterparts(&db, file, offset) {
                    let after = &target.file.source(&db).text()[target.range.end().into()..];
                    assert!(!after.trim_start().starts_with("DEFINITIONS"), "{}", member.text());
                }
            }
        }
        println!("{sized} members have a size, and {dependent} say what it depends on. The others: {silent:#?}");
        assert!(sized >= 30 && silent.len() * 49 <= sized + dependent);
    }
}
