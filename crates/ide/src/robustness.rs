//! Every editing feature, at every offset of texts that are cut short or lack a token.

use asnlens_hir::{Contents, files};
use asnlens_syntax::{TextRange, TextSize};

use crate::edit::{Change, apply};
use crate::fixture::Fixture;
use crate::*;

const TEXT: &str = "M DEFINITIONS ::= BEGIN IMPORTS X, y FROM N;
K ::= ENUMERATED { a, b } -- é
T { P } ::= SEQUENCE { c CHOICE { a P, b K } DEFAULT b : a, d SET (SIZE (0..y)) OF C.&id } (WITH COMPONENTS { c })
C ::= CLASS { &id K } v T { NULL } ::= { c b : a, d { a } } U ::= T { NULL } END
N DEFINITIONS ::= BEGIN X ::= NULL y INTEGER ::= 300 END
//- m.acn
M DEFINITIONS ::= BEGIN CONSTANT W ::= 8
U <M.K:p> [] { n INTEGER [encoding pos-int, size W], c <p> [determinant p, present-when (n)] { a [] }, d [size n] } END";

fn is_sound(db: &dyn asnlens_hir::Db, change: &Change) {
    // This panics on edits that overlap, or that split a character.
    files(db).iter().for_each(|&file| {
        drop(apply(file.source(db).text(), change.edits.iter().filter(|it| it.file == file).collect()))
    });
}

#[test]
fn every_offset_of_broken_texts() {
    let mut db = Fixture::new(TEXT).db;
    let originals: Vec<_> = files(&db)
        .iter()
        .map(|it| (it.path(&db).to_owned(), it.source(&db).clone(), it.project(&db).clone()))
        .collect();
    let mut answers = 0;
    for (path, source, project) in originals {
        let whole = source.text();
        let spaces: Vec<usize> = whole.match_indices(' ').map(|(at, _)| at).collect();
        let cut = spaces.iter().step_by(5).map(|&at| whole[..at].to_owned());
        let holed = spaces.windows(2).step_by(3).map(|word| [&whole[..word[0]], &whole[word[1]..]].concat());
        for text in cut.chain(holed).chain([String::new(), whole.to_string()]) {
            db.change([(path.clone(), Some(Contents { source: source.edited(&text), project: project.clone() }))]);
            let (db, file, all) = (&db, db.file(&path).unwrap(), TextRange::up_to(TextSize::of(&text)));
            answers += symbols::document_symbols(db, file).len() + folding::folds(db, file).len();
            answers += hints::hints(db, file, all, None).len() + lenses::lenses(db, file, None).len();
            assert!(semantic_tokens::semantic_tokens(db, file, all).is_sorted_by_key(|it| it.range.start()));
            for offset in (0..=text.len()).filter(|&at| text.is_char_boundary(at)).map(|at| TextSize::new(at as u32)) {
                let completions = completion::complete(db, file, offset);
                assert!(completions.items.is_empty() || completions.range.end() == offset);
                assert!(selection::selection_ranges(db, file, offset).iter().all(|it| it.contains_inclusive(offset)));
                actions::actions(db, file, TextRange::empty(offset)).iter().for_each(|it| is_sound(db, &it.change));
                answers += completions.items.len() + references::references(db, file, offset).len();
                answers += usize::from(
                    hover::hover(db, file, offset, &hover::Options { rules: None, link: &|_, _| None, cell_gap: "" })
                        .is_some(),
                );
                answers += usize::from(rename::prepare_rename(db, file, offset).is_ok());
                answers += usize::from(signature::signature_help(db, file, offset).is_some());
                answers += usize::from(!counterpart::counterparts(db, file, offset).is_empty());
            }
        }
    }
    assert!(answers > 10_000);
}
