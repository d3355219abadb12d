//! Fixes for diagnostics, and changes that write ACN.

mod children;
mod entries;
mod explicit;
mod imports;
mod pasted;
mod properties;
#[cfg(test)]
mod tests;

use asnlens_hir::{Db, File, FileDiagnostic};
use asnlens_syntax::{Grammar, TextRange};

use crate::edit::{Change, Edit};
use crate::trial;

/// A selection of a whole broken file should not bring a menu of thousands.
const MAX_FIXED: usize = 16;

#[derive(Debug)]
pub struct Action {
    pub title: String,
    pub change: Change,
    /// `None` where nothing is wrong.
    pub fixes: Option<FileDiagnostic>,
}

/// An action's title and change.
type Offer = (String, Change);

/// The fixes first, the likeliest of each diagnostic before its others.
pub fn actions(db: &dyn Db, file: File, range: TextRange) -> Vec<Action> {
    let keeps_bits = |(_, change): &Offer| trial::keeps_bits(db, change, &trial::edited_types(db, change));
    let mut actions = Vec::new();
    let diagnostics = crate::diagnostics(db, file);
    for found in diagnostics.iter().filter(|found| found.range.intersect(range).is_some()).take(MAX_FIXED) {
        let mut offers = Vec::from_iter(replacement(file, found));
        match found.code {
            "undefined-name" => {
                offers.extend(imports::add(db, file, found).into_iter().chain(imports::remove(db, file, found)))
            }
            "unused-import" => offers
                .extend(imports::remove(db, file, found).into_iter().chain(imports::remove_unused(db, file, found))),
            "too-few-bits" | "narrow-determinant" if offers.is_empty() => {
                offers.extend(properties::widen(db, file, found))
            }
            "invalid-character" | "invalid-name" => offers.extend(pasted::replace_all(db, file, found)),
            "missing-module-header" => offers.extend(pasted::add_header(db, file, found)),
            "missing-child" => offers.extend(children::add_missing(db, file, found.range.start())),
            "ignored-property" => offers.extend(properties::remove_property(db, file, found).filter(keeps_bits)),
            _ => {}
        }
        actions.extend(offers.into_iter().map(|(title, change)| Action { title, change, fixes: Some(found.clone()) }));
    }
    let mut offers = Vec::from_iter(entries::write(db, file, range.start()));
    if file.grammar(db) == Grammar::Acn {
        offers.extend(children::add_missing(db, file, range.start()).filter(keeps_bits));
        offers.extend(explicit::spell_out(db, file, range.start()).filter(keeps_bits));
    }
    offers.retain(|(_, change)| actions.iter().all(|fix| fix.change != *change));
    actions.extend(offers.into_iter().map(|(title, change)| Action { title, change, fixes: None }));
    actions
}

fn replacement(file: File, found: &FileDiagnostic) -> Option<Offer> {
    let text = found.replacement.clone()?;
    let title = match text.as_str() {
        "" => "Remove it".to_owned(),
        " " | "\n" => "Change to plain white space".to_owned(),
        _ => format!("Change to `{text}`"),
    };
    Some((title, Change::from_iter([Edit { file, range: found.range, text }])))
}
