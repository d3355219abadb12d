//! The parameters of the requests and commands, and what they name.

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

    pub(super) fn edit(&self) -> Option<Edit<'_>> {
        self.edit
            .as_ref()
            .map(|edit| Edit { path: &edit.path, text: Typed { text: &edit.text, is_notation: edit.notation } })
    }
}
