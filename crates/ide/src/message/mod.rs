//! Bytes, their value, and the field that each bit belongs to.

mod fields;
mod form;
pub mod list;
mod typed;

use std::fmt;

use asnlens_api::{Codec, CodecOptions, Error, ErrorKind, Schemas};
use asnlens_codec_engine::form::Change;
use asnlens_codec_engine::text::{Names, OidNames, json, node_names};
use asnlens_codec_engine::{DecodeOptions, Decoded, Goal, Path, Refusal, Rules};
use asnlens_describe::words::sentence;
use asnlens_hir::{Db, Item, Location, Value, assigned_value};

pub use self::fields::{Definition, Field};
pub use self::form::{Form, form};
pub use self::typed::Typed;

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
    pub(crate) codec: Codec,
    pub(crate) oids: OidNames,
    pub(crate) decoded: Decoded,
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

/// Replaces one part of a value with the text, or changes its shape.
pub struct Edit<'a> {
    pub path: &'a str,
    pub text: Typed<'a>,
    pub change: Option<Change>,
}

impl Failure {
    pub fn unavailable(message: String) -> Failure {
        Failure::Unavailable { message, location: None }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        // A list of places ends with a path, and not with a sentence.
        let message = if error.message.contains('\n') { error.message } else { sentence(&error.message) };
        match error.kind {
            ErrorKind::Data(_) => {
                Failure::Refused { message, path: (!error.path.0.is_empty()).then(|| error.path.to_string()) }
            }
            _ => Failure::Unavailable { message, location: error.location },
        }
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Failure {
        Error::from(refusal).into()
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

/// The engine's warnings, as an editor shows them.
pub fn sentences(warnings: &[impl fmt::Display]) -> Vec<String> {
    warnings.iter().map(|warning| sentence(&warning.to_string())).collect()
}

/// With `confines_errors` in the options, decoding also goes on after a flaw.
pub fn decode(db: &dyn Db, ty: Item, options: &CodecOptions, bytes: &[u8]) -> Result<Message, Failure> {
    Ok(read(db, &Schemas::in_editor(db).codec(ty, options)?, bytes.to_vec(), options.confines_errors))
}

pub fn encode(
    db: &dyn Db,
    ty: Item,
    options: &CodecOptions,
    input: Input,
    edit: Option<Edit>,
) -> Result<Message, Failure> {
    let owned = Schemas::in_editor(db).codec(ty, options)?;
    let codec = owned.engine();
    let mut value = value_of(db, &owned, input)?;
    let Some(edit) = edit else { return Ok(read(db, &owned, codec.encode(&value)?.bytes, false)) };
    let path = parse_path(edit.path)?;
    // The text that a field is shown by means that field's value, whatever it would mean in JSON.
    let is_unchanged = path.find_mut(&mut value).is_some_and(|part| part.to_string() == edit.text.text);
    match &edit.change {
        Some(change) => value = codec.change(&value, &path, change)?,
        None if is_unchanged => {}
        None => value = edit.text.read(|text| codec.edit(db, value.clone(), &path, text))?,
    }
    let message = read(db, &owned, codec.encode(&value)?.bytes, false);
    match overwriter(&message.decoded, &path, &mut value) {
        Some(computed) if !is_unchanged => {
            let message = format!("It is computed: it holds {computed}. Edit the hex to make it wrong.");
            Err(Failure::Refused { message, path: Some(edit.path.to_owned()) })
        }
        _ => Ok(message),
    }
}

fn parse_path(text: &str) -> Result<Path, Failure> {
    Path::parse(text).ok_or_else(|| Failure::Refused { message: format!("`{text}` is not a path."), path: None })
}

fn value_of(db: &dyn Db, codec: &Codec, input: Input) -> Result<Value, Failure> {
    let codec = codec.engine();
    Ok(match input {
        Input::Text(text) => text.read(|text| codec.read_value(db, text))?,
        Input::Sample(goal) => codec.sample(goal)?.0,
        Input::Assignment(item) => assigned_value(db, item).ok_or_else(|| {
            let unusable = || Failure::unavailable(format!("`{}` is not a value.", item.name(db)));
            Schemas::in_editor(db).check_type(item, codec.root().rules).err().map_or_else(unusable, Failure::from)
        })?,
    })
}

/// The declared length or checksum that took the place of what `wanted` has at the path.
fn overwriter<'a>(decoded: &'a Decoded, path: &Path, wanted: &mut Value) -> Option<&'a str> {
    let trace = decoded.trace.as_ref()?;
    let mut computed = trace.nodes.iter().enumerate().filter(|(_, node)| node.verified.is_some());
    let (_, node) = computed.find(|(index, _)| trace.path(*index) == *path)?;
    node.verified.as_deref().filter(|_| node.value.as_ref() != path.find_mut(wanted).as_deref())
}

fn read(db: &dyn Db, codec: &Codec, bytes: Vec<u8>, keeps_going: bool) -> Message {
    let engine = codec.engine();
    let mut decoded = engine.decode_with(&bytes, DecodeOptions { is_traced: true, keeps_going, max_parts: None });
    if decoded.warnings.is_empty() {
        decoded.warnings.extend(engine.other_encoding(&decoded, &bytes));
    }
    let oids = if codec.may_have_oids() { Schemas::in_editor(db).oid_names() } else { OidNames::default() };
    let names = node_names(Names { codec: engine, oids: &oids }, &decoded);
    let (definitions, fields) =
        decoded.trace.as_ref().map(|trace| fields::of_trace(db, engine.plan(), trace, names)).unwrap_or_default();
    Message {
        rules: codec.rules(),
        bytes,
        bits: decoded.bits,
        left_over: decoded.left_over,
        json: decoded.value.as_ref().map(|value| json::write(value, true)).unwrap_or_default(),
        notation: decoded.value.as_ref().map(|value| format!("{value:#}")).unwrap_or_default(),
        stop: decoded.error.as_ref().map(|it| Stop {
            message: sentence(&it.message),
            path: it.path.to_string(),
            bit: it.bit,
        }),
        definitions,
        fields,
        warnings: [
            sentences(&decoded.flaws),
            sentences(&decoded.warnings),
            sentences(codec.warnings()),
            sentences(codec.notices()),
        ]
        .concat(),
        codec: codec.clone(),
        oids,
        decoded,
    }
}
