//! `asnlens/pins` and `asnlens/pin`.

use asnlens_codec_engine::text::hex;
use asnlens_describe::words::sentence;
use asnlens_ide::message::Failure;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;

use super::params::{Params, required};
use super::results;
use crate::pins::{Outcome, Pin, place_of};
use crate::snapshot::Snapshot;

pub(crate) fn pins(snapshot: &Snapshot, _: &Params) -> Result<Value> {
    let files = snapshot.pins.iter().map(|file| {
        let pins: Vec<Value> = file.run(snapshot).map(|(pin, outcome)| described(snapshot, pin, outcome)).collect();
        without_nulls(
            json!({ "uri": snapshot.uri_of_path(&file.path), "error": file.pins.as_ref().err(), "pins": pins }),
        )
    });
    Ok(json!({ "files": files.collect::<Vec<_>>() }))
}

fn without_nulls(mut object: Value) -> Value {
    object.as_object_mut().into_iter().for_each(|members| members.retain(|_, member| !member.is_null()));
    object
}

fn described(snapshot: &Snapshot, pin: &Pin, outcome: Outcome) -> Value {
    let (verdict, ty, message, place) = match outcome {
        Outcome::Passed(ty) => ("passed", Some(ty), None, None),
        Outcome::Failed(ty, failure) => {
            ("failed", Some(ty), Some(failure.message.clone()), place_of(snapshot, &failure, None))
        }
        Outcome::Invalid(reason) | Outcome::Blocked(reason) => ("error", None, Some(reason), None),
    };
    let vector = pin.vector.as_ref().ok();
    without_nulls(json!({
        "line": pin.line,
        "name": vector.map_or_else(|| format!("line {}", pin.line + 1), |vector| vector.title().to_owned()),
        "type": ty.map(|ty| results::reference(snapshot, ty)),
        "rules": vector.and_then(|vector| Some(vector.rules?.name())),
        "hex": vector.and_then(|vector| vector.claim.bytes()).map(hex),
        "verdict": verdict,
        "message": message.as_deref().map(sentence),
        "location": place.and_then(|place| snapshot.location(place)),
    }))
}

pub(crate) fn pin(snapshot: &Snapshot, params: &Params) -> Result<Value> {
    let bytes = params.bytes()?;
    let bytes = required(&bytes, "hex")?;
    let schemas = snapshot.schemas();
    // A file of pins has no place for contents that one panel has declared, so such strings are pinned as their octets.
    let options = asnlens_api::CodecOptions { rules: params.rules.or(snapshot.rules), ..Default::default() };
    let pinned = required(&params.ty, "type")?.find(snapshot).and_then(|ty| {
        let vector = schemas.pin_of_bytes(ty, &schemas.codec(ty, &options)?, bytes)?;
        let vector = params.name.iter().filter(|name| !name.is_empty()).fold(vector, |vector, name| vector.named(name));
        let uri =
            snapshot.uri_of_path(&schemas.pins_path(ty)).filter(|_| ty.file(&snapshot.db).path(&snapshot.db).is_file());
        let uri =
            uri.ok_or_else(|| Failure::unavailable("Save the schema first: its pins lie beside it.".to_owned()))?;
        Ok(json!({ "kind": "pin", "uri": uri, "text": vector.to_line() }))
    });
    Ok(pinned.unwrap_or_else(|failure| json!(results::failure(snapshot, failure))))
}
