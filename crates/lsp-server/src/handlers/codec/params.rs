//! The parameters of the requests and commands, and what they name.

use asnlens_api::CodecOptions;
use asnlens_codec_engine::form::Change;
use asnlens_codec_engine::{Goal, Rules};
use asnlens_hir::Item;
use asnlens_ide::message::{Edit, Failure, Input, Typed};
use lsp_types::Url;
use serde::Deserialize;
use tower_lsp::jsonrpc::{Error, Result};

use crate::snapshot::Snapshot;

const SAMPLES: [(&str, Goal); 3] =
    [("smallest", Goal::Smallest), ("typical", Goal::Typical), ("largest", Goal::Largest)];

pub(super) fn sample_name(goal: Goal) -> &'static str {
    SAMPLES.iter().find(|(_, known)| *known == goal).map_or("typical", |(name, _)| name)
}

/// Each request reads the members that it knows.
#[derive(Debug, Deserialize)]
pub(crate) struct Params {
    #[serde(rename = "type")]
    pub(super) ty: Option<Reference>,
    pub(super) uri: Option<Url>,
    pub(super) rules: Option<Rules>,
    pub(super) hex: Option<String>,
    pub(super) text: Option<String>,
    value: Option<String>,
    #[serde(default)]
    notation: bool,
    sample: Option<String>,
    assignment: Option<Reference>,
    edit: Option<EditParams>,
    pub(super) path: Option<String>,
    pub(super) name: Option<String>,
    #[serde(default)]
    contains: Vec<String>,
    #[serde(default, rename = "keepGoing")]
    pub(super) keeps_going: bool,
    #[serde(default)]
    pub(super) guess: bool,
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
pub(super) enum Reference {
    Name(String),
    InFile { name: String, uri: Option<Url> },
}

#[derive(Debug, Deserialize)]
struct EditParams {
    path: String,
    text: String,
    #[serde(default)]
    notation: bool,
    action: Option<String>,
}

/// An edit's `action` and `text`.
pub(super) fn spelling_of(change: &Change) -> (&'static str, String) {
    match change {
        Change::Choose(name) => ("choose", name.to_string()),
        Change::Include(name) => ("include", name.to_string()),
        Change::Omit(name) => ("omit", name.to_string()),
        Change::Insert(index) => ("insert", index.to_string()),
        Change::Remove(index) => ("remove", index.to_string()),
        Change::FlipBit(index) => ("flip", index.to_string()),
    }
}

fn change_spelt(action: &str, text: &str) -> Result<Change> {
    let by_name = [Change::Choose, Change::Include, Change::Omit].map(|change| change(text.into()));
    let by_index = text
        .parse()
        .into_iter()
        .flat_map(|index| [Change::Insert, Change::Remove, Change::FlipBit].map(|change| change(index)));
    let found = by_name.into_iter().chain(by_index).find(|change| spelling_of(change).0 == action);
    found.ok_or_else(|| Error::invalid_params(format!("`{action}` with `{text}` is not an action of an edit.")))
}

pub(super) fn required<'a, T>(member: &'a Option<T>, name: &str) -> Result<&'a T> {
    member.as_ref().ok_or_else(|| Error::invalid_params(format!("`{name}` is missing.")))
}

impl Reference {
    pub(super) fn find(&self, snapshot: &Snapshot) -> std::result::Result<Item, Failure> {
        let (name, uri) = match self {
            Reference::Name(name) => (name, None),
            Reference::InFile { name, uri } => (name, uri.as_ref()),
        };
        let gone = || Failure::unavailable(format!("The file of `{name}` is not loaded. Open it."));
        let file = uri.map(|uri| snapshot.file(uri).ok_or_else(gone)).transpose()?;
        Ok(snapshot.schemas().find_assignment(name, file)?)
    }
}

impl Params {
    pub(super) fn rules_for(&self, snapshot: &Snapshot, ty: Item) -> Rules {
        snapshot.schemas().rules(ty.file(&snapshot.db), self.rules.or(snapshot.rules))
    }

    pub(super) fn bytes(&self) -> Result<Option<Vec<u8>>> {
        let read = |hex: &String| asnlens_traffic::hex::read_hex(hex);
        self.hex.as_ref().map(read).transpose().map_err(|error| Error::invalid_params(error.message))
    }

    /// The outer error is the client's mistake, and the inner the user's.
    pub(super) fn input(&self, snapshot: &Snapshot) -> Result<std::result::Result<Input<'_>, Failure>> {
        match (&self.value, &self.sample, &self.assignment) {
            (Some(text), None, None) => Ok(Ok(Input::Text(Typed { text, is_notation: self.notation }))),
            (None, Some(name), None) => match SAMPLES.iter().find(|(known, _)| known == name) {
                Some(&(_, goal)) => Ok(Ok(Input::Sample(goal))),
                None => Err(Error::invalid_params("`sample` must be `smallest`, `typical` or `largest`.")),
            },
            (None, None, Some(reference)) => Ok(reference.find(snapshot).map(Input::Assignment)),
            _ => Err(Error::invalid_params("Give one of `value`, `sample` and `assignment`.")),
        }
    }

    pub(super) fn codec_options(&self, snapshot: &Snapshot) -> CodecOptions {
        let rules = self.rules.or(snapshot.rules);
        CodecOptions { rules, contains: self.contains.clone(), confines_errors: self.keeps_going }
    }

    pub(super) fn edit(&self) -> Result<Option<Edit<'_>>> {
        let Some(EditParams { path, text, notation, action }) = &self.edit else { return Ok(None) };
        let change = action.as_ref().map(|action| change_spelt(action, text)).transpose()?;
        Ok(Some(Edit { path, text: Typed { text, is_notation: *notation }, change }))
    }
}
