//! The results of decoding, encoding and layout, in the shapes of `protocol.ts`.

use asnlens_codec_engine::Extent;
use asnlens_codec_engine::form::Topic;
use asnlens_describe::layout::{Layout, Occurs};
use asnlens_hir::Item;
use asnlens_ide::message::{self, Failure, Form, Message};
use lsp_types::Location;
use serde::Serialize;
use serde_json::{Value, json};

use super::params::spelling_of;
use crate::snapshot::Snapshot;

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub(crate) enum Outcome {
    Message {
        rules: &'static str,
        hex: String,
        bits: usize,
        left_over: usize,
        json: String,
        notation: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        error: Option<Value>,
        warnings: Vec<String>,
        definitions: Vec<Definition>,
        fields: Vec<(isize, usize, usize, usize, String, String)>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        names: Vec<(usize, String)>,
    },
    Layout {
        rules: &'static str,
        nodes: Vec<LayoutNode>,
        warnings: Vec<String>,
    },
    Refused {
        message: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        path: Option<String>,
    },
    Unavailable {
        message: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        location: Option<Location>,
    },
}

#[derive(Serialize)]
pub(crate) struct Definition {
    role: &'static str,
    #[serde(skip_serializing_if = "String::is_empty")]
    name: String,
    #[serde(rename = "type", skip_serializing_if = "String::is_empty")]
    type_name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    comment: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    verified: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    asn1: Option<Location>,
    #[serde(skip_serializing_if = "Option::is_none")]
    acn: Option<Location>,
}

#[derive(Serialize)]
pub(crate) struct LayoutNode {
    #[serde(flatten)]
    definition: Definition,
    parent: isize,
    bits: (String, Option<String>),
    offset: (String, Option<String>),
    #[serde(skip_serializing_if = "Option::is_none")]
    occurs: Option<&'static str>,
    #[serde(skip_serializing_if = "String::is_empty")]
    note: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    elided: bool,
}

pub(super) fn reference(snapshot: &Snapshot, item: Item) -> Value {
    json!({ "name": item.qualified_name(&snapshot.db), "uri": snapshot.uri(item.file(&snapshot.db)) })
}

fn parent(index: Option<usize>) -> isize {
    index.map_or(-1, usize::cast_signed)
}

fn definition(snapshot: &Snapshot, definition: message::Definition) -> Definition {
    Definition {
        role: definition.role.name(),
        name: definition.name,
        type_name: definition.type_name,
        comment: definition.comment,
        verified: definition.verified,
        asn1: definition.asn1.and_then(|at| snapshot.location(at)),
        acn: definition.acn.and_then(|at| snapshot.location(at)),
    }
}

pub(super) fn failure(snapshot: &Snapshot, failure: Failure) -> Outcome {
    match failure {
        Failure::Refused { message, path } => Outcome::Refused { message, path },
        Failure::Unavailable { message, location } => {
            Outcome::Unavailable { message, location: location.and_then(|at| snapshot.location(at)) }
        }
    }
}

pub(super) fn message(snapshot: &Snapshot, result: Result<Message, Failure>) -> Outcome {
    let message = match result {
        Ok(message) => message,
        Err(failed) => return failure(snapshot, failed),
    };
    let named = message.fields.iter().enumerate().filter(|(_, field)| !field.name.is_empty());
    let names = named.map(|(index, field)| (index, field.name.clone())).collect();
    let field = |it: message::Field| (parent(it.parent), it.definition, it.offset, it.bits, it.step, it.value);
    Outcome::Message {
        rules: message.rules.name(),
        hex: asnlens_describe::words::hex(&message.bytes, ""),
        bits: message.bits,
        left_over: message.left_over,
        json: message.json,
        notation: message.notation,
        error: message.stop.map(|stop| json!({ "message": stop.message, "path": stop.path, "bit": stop.bit })),
        warnings: message.warnings,
        definitions: message.definitions.into_iter().map(|it| definition(snapshot, it)).collect(),
        fields: message.fields.into_iter().map(field).collect(),
        names,
    }
}

pub(super) fn form(snapshot: &Snapshot, result: Result<Form, Failure>) -> Value {
    let form = match result {
        Ok(form) => form,
        Err(failed) => return json!(failure(snapshot, failed)),
    };
    let offers = form.offers.iter().map(|offer| {
        let topic = match offer.topic {
            Topic::Value => "value",
            Topic::Alternative => "alternative",
            Topic::Member => "member",
            Topic::Bit => "bit",
            Topic::Element => "element",
        };
        let path = offer.path.to_string();
        let edit = match offer.change.as_ref().map(spelling_of) {
            Some((action, text)) => json!({ "path": path, "action": action, "text": text }),
            None => json!({ "path": path, "text": offer.label, "notation": true }),
        };
        without_nulls(json!({ "topic": topic, "label": offer.label, "isOn": offer.is_on, "edit": edit }))
    });
    without_nulls(json!({ "kind": "offers", "offers": offers.collect::<Vec<_>>(), "place": form.place }))
}

/// The protocol leaves out a member that has no value.
pub(super) fn without_nulls(mut object: Value) -> Value {
    object.as_object_mut().into_iter().for_each(|members| members.retain(|_, value| !value.is_null()));
    object
}

pub(super) fn layout(snapshot: &Snapshot, result: Result<Layout, Failure>) -> Outcome {
    let layout = match result {
        Ok(layout) => layout,
        Err(failed) => return failure(snapshot, failed),
    };
    let bounds = |extent: &Extent| (extent.min.to_string(), extent.max.as_ref().map(ToString::to_string));
    let nodes = layout.pieces.iter().map(|piece| LayoutNode {
        definition: definition(snapshot, message::Definition::of(&snapshot.db, piece.role, &piece.label)),
        parent: parent(piece.parent),
        bits: bounds(&piece.bits),
        offset: bounds(&piece.offset),
        occurs: piece.occurs.map(|occurs| match occurs {
            Occurs::Optional => "optional",
            Occurs::Repeated => "repeated",
            Occurs::Alternative => "alternative",
        }),
        note: asnlens_describe::words::without_backticks(&piece.note()),
        elided: piece.is_elided,
    });
    Outcome::Layout {
        rules: layout.rules.name(),
        nodes: nodes.collect(),
        warnings: message::sentences(&layout.notices),
    }
}
