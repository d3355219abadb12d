//! Bytes, their value, and the field that each bit belongs to.

mod errors;
mod fields;
mod typed;

use std::convert::identity;
use std::fmt;

use asnlens_codec_engine::text::json;
use asnlens_codec_engine::{Codec, Goal, Path, Plan, Planner, Refusal, Root, Rules, Trace, Unavailable};
use asnlens_hir::{Db, Item, Location, Span, assigned_value};

pub(crate) use self::errors::first_beneath;
pub use self::fields::{Definition, Field};
pub use self::typed::Typed;
use crate::catalog::Fit;
use crate::rules::title;
use crate::words::sentence;

#[derive(Debug)]
pub struct Message {
    pub rules: Rules,
    /// Left-over ones included.
    pub bytes: Vec<u8>,
    /// Before the padding to a whole byte; after an error, how much was read.
    pub bits: usize,
    pub left_over: usize,
    pub json: String,
    pub notation: String,
    pub stop: Option<Stop>,
    pub definitions: Vec<Definition>,
    /// In pre-order.
    pub fields: Vec<Field>,
    /// What is doubtful about a message that has no error, and what could not be checked.
    pub warnings: Vec<String>,
    pub(crate) plan: Plan,
    pub(crate) trace: Trace,
}

/// Why and where decoding failed.
#[derive(Debug)]
pub struct Stop {
    pub message: String,
    pub path: String,
    pub bit: usize,
}

#[derive(Debug)]
pub enum Failure {
    /// The value does not parse or cannot be encoded.
    Refused { message: String, path: Option<String> },
    /// The type cannot be used.
    Unavailable { message: String, location: Option<Location> },
}

pub enum Input<'a> {
    Text(Typed<'a>),
    Sample(Goal),
    Assignment(Item),
}

/// Replaces one part of a value.
pub struct Edit<'a> {
    pub path: &'a str,
    pub text: Typed<'a>,
}

impl Failure {
    pub fn unavailable(message: String) -> Failure {
        Failure::Unavailable { message, location: None }
    }

    pub(crate) fn of_type(db: &dyn Db, ty: Item, reason: &Unavailable) -> Failure {
        Failure::Unavailable { message: sentence(&reason.0), location: Span::token(0).of(ty).locate(db) }
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Failure {
        let path = (!refusal.path.0.is_empty()).then(|| refusal.path.to_string());
        Failure::Refused { message: sentence(&refusal.message), path }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Refused { message, path: Some(path) } => write!(f, "`{path}`: {message}"),
            Failure::Refused { message, .. } | Failure::Unavailable { message, .. } => f.write_str(message),
        }
    }
}

pub fn hex(bytes: &[u8], separator: &str) -> String {
    match separator {
        "" => asnlens_codec_engine::text::hex(bytes),
        _ => bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(separator),
    }
}

/// The engine's warnings, as an editor shows them.
pub fn sentences(warnings: &[impl fmt::Display]) -> Vec<String> {
    warnings.iter().map(|warning| sentence(&warning.to_string())).collect()
}

/// Refuses a type with an error anywhere beneath it, even if it could be planned: its picture would mislead.
pub(crate) fn planned<'db>(
    db: &'db dyn Db,
    ty: Item,
    rules: Rules,
    purpose: fn(Planner<'db>) -> Planner<'db>,
) -> Result<(Plan, Root), Failure> {
    errors::first_beneath(db, ty, rules).map_or(Ok(()), Err)?;
    purpose(Planner::new(db, rules)).only(ty).map_err(|reason| {
        let reason = Unavailable(format!("`{}` has no {} encoding: {reason}", ty.name(db), title(rules)));
        Failure::of_type(db, ty, &reason)
    })
}

pub fn decode(db: &dyn Db, ty: Item, rules: Rules, bytes: &[u8]) -> Result<Message, Failure> {
    let (plan, root) = planned(db, ty, rules, identity)?;
    read(db, ty, plan, &root, bytes.to_vec())
}

pub fn encode(db: &dyn Db, ty: Item, rules: Rules, input: Input, edit: Option<Edit>) -> Result<Message, Failure> {
    let (plan, root) = planned(db, ty, rules, identity)?;
    let codec = Codec::new(&plan, &root).map_err(|reason| Failure::of_type(db, ty, &reason))?;
    let mut value = match input {
        Input::Text(text) => text.read(|text| codec.read_value(db, text))?,
        Input::Sample(goal) => codec.sample(goal)?.0,
        Input::Assignment(item) => assigned_value(db, item).ok_or_else(|| {
            let unusable = || Failure::unavailable(format!("`{}` is not a value.", item.name(db)));
            errors::first_beneath(db, item, rules).unwrap_or_else(unusable)
        })?,
    };
    if let Some(edit) = edit {
        let malformed = || Failure::Refused { message: format!("`{}` is not a path.", edit.path), path: None };
        let path = Path::parse(edit.path).ok_or_else(malformed)?;
        // The text that a field is shown by means that field's value, whatever it would mean in JSON.
        let is_unchanged = path.find_mut(&mut value).is_some_and(|part| part.to_string() == edit.text.text);
        if !is_unchanged {
            value = edit.text.read(|text| codec.edit(db, value.clone(), &path, text))?;
        }
    }
    let bytes = codec.encode(&value)?.bytes;
    read(db, ty, plan, &root, bytes)
}

fn read(db: &dyn Db, ty: Item, plan: Plan, root: &Root, bytes: Vec<u8>) -> Result<Message, Failure> {
    let decoded = Codec::new(&plan, root).map_err(|reason| Failure::of_type(db, ty, &reason))?.decode_traced(&bytes);
    let trace = decoded.trace.unwrap_or_default();
    let (definitions, fields) = fields::of_trace(db, &plan, &trace);
    Ok(Message {
        rules: plan.rules,
        bytes,
        bits: decoded.bits,
        left_over: decoded.left_over,
        json: decoded.value.as_ref().map(|value| json::write(value, true)).unwrap_or_default(),
        notation: decoded.value.as_ref().map(|value| format!("{value:#}")).unwrap_or_default(),
        stop: decoded.error.map(|it| Stop { message: sentence(&it.message), path: it.path.to_string(), bit: it.bit }),
        definitions,
        fields,
        warnings: [sentences(&decoded.warnings), sentences(&root.notices)].concat(),
        plan,
        trace,
    })
}

/// How well each of the types decodes the bytes, and how many of them it does not get to.
pub(crate) fn fits(db: &dyn Db, types: &[Item], rules: Rules, bytes: &[u8]) -> Vec<(Fit, usize)> {
    let mut planner = Planner::new(db, rules);
    let roots: Vec<Option<Root>> = types.iter().map(|&ty| planner.add(ty).ok()).collect();
    let plan = planner.finish();
    let fit = |root: &Option<Root>| {
        db.unwind_if_revision_cancelled();
        let decoded = root.as_ref().and_then(|root| Some(Codec::new(&plan, root).ok()?.decode(bytes)));
        match decoded {
            Some(decoded) if decoded.error.is_some() => (Fit::None, bytes.len().saturating_sub(decoded.bits / 8)),
            Some(decoded) if decoded.left_over > 0 => (Fit::Prefix, decoded.left_over),
            Some(_) => (Fit::Complete, 0),
            None => (Fit::None, usize::MAX),
        }
    };
    roots.iter().map(fit).collect()
}
