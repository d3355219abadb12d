//! The `asnlens/*` requests.

use asnlens_api::{Fit, Rules, RulesSource};
use asnlens_describe::layout;
use asnlens_hir::File;
use asnlens_ide::catalog::{self, Entry};
use asnlens_ide::message::{self, Failure, Message};
use asnlens_traffic::hex;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;

use super::params::{Params, required};
use super::results::{self, Outcome};
use crate::request::failure;
use crate::snapshot::Snapshot;
use crate::uri;

pub(crate) fn read_hex(_: &Snapshot, params: &Params) -> Result<Value> {
    let text = required(&params.text, "text")?;
    let mut result = match hex::read_hex(text) {
        Ok(bytes) => json!({ "hex": asnlens_describe::words::hex(&bytes, "") }),
        Err(error) => {
            let [start, end] = [error.range.start, error.range.end].map(|offset| text[..offset].encode_utf16().count());
            json!({ "error": { "message": error.message, "start": start, "end": end } })
        }
    };
    if hex::is_log(text) {
        result["isLog"] = true.into();
    }
    Ok(result)
}

pub(super) fn ranked(snapshot: &Snapshot, params: &Params, bytes: Option<&[u8]>) -> Vec<Entry> {
    let near = params.uri.as_ref().and_then(|uri| snapshot.path(uri));
    catalog::types(&snapshot.db, near.as_deref(), bytes, params.rules.or(snapshot.rules), params.guess)
}

pub(crate) fn types(snapshot: &Snapshot, params: &Params) -> Result<Value> {
    let entries = ranked(snapshot, params, params.bytes()?.as_deref()).into_iter().map(|entry| {
        let mut shown = results::reference(snapshot, entry.item);
        shown["rules"] = entry.rules.name().into();
        if let Some(fit) = entry.fit {
            shown["fit"] = json!(match fit {
                Fit::Complete => "complete",
                Fit::Prefix => "prefix",
                Fit::None => "none",
            });
        }
        shown
    });
    Ok(json!({ "types": entries.collect::<Vec<_>>() }))
}

pub(crate) fn instances(snapshot: &Snapshot, params: &Params) -> Result<Value> {
    let template = required(&params.ty, "type")?.find(snapshot).map_err(|failed| failure(failed.to_string()))?;
    let entries = asnlens_ide::instances::holders(&snapshot.db, template).into_iter().map(|holder| {
        let mut shown = results::reference(snapshot, holder);
        shown["rules"] = params.rules_for(snapshot, holder).name().into();
        shown
    });
    Ok(json!({ "types": entries.collect::<Vec<_>>() }))
}

pub(crate) fn decode(snapshot: &Snapshot, params: &Params) -> Result<Outcome> {
    let bytes = params.bytes()?;
    let (bytes, ty) = (required(&bytes, "hex")?, required(&params.ty, "type")?.find(snapshot));
    let decoded = ty.and_then(|ty| message::decode(&snapshot.db, ty, &params.codec_options(snapshot), bytes));
    Ok(results::message(snapshot, decoded))
}

pub(super) fn encoded(snapshot: &Snapshot, params: &Params) -> Result<std::result::Result<Message, Failure>> {
    let (input, ty) = (params.input(snapshot)?, required(&params.ty, "type")?.find(snapshot));
    let edit = params.edit()?;
    Ok(ty.and_then(|ty| message::encode(&snapshot.db, ty, &params.codec_options(snapshot), input?, edit)))
}

pub(crate) fn offers(snapshot: &Snapshot, params: &Params) -> Result<Value> {
    let input = params.input(snapshot)?;
    let path = required(&params.path, "path")?;
    let ty = required(&params.ty, "type")?.find(snapshot);
    let form = ty.and_then(|ty| message::form(&snapshot.db, ty, &params.codec_options(snapshot), input?, path));
    Ok(results::form(snapshot, form))
}

pub(crate) fn encode(snapshot: &Snapshot, params: &Params) -> Result<Outcome> {
    Ok(results::message(snapshot, encoded(snapshot, params)?))
}

pub(super) fn laid_out(snapshot: &Snapshot, params: &Params) -> Result<std::result::Result<layout::Layout, Failure>> {
    let ty = required(&params.ty, "type")?.find(snapshot);
    Ok(ty.and_then(|ty| Ok(layout::layout(snapshot.schemas(), ty, params.rules_for(snapshot, ty))?)))
}

pub(crate) fn layout(snapshot: &Snapshot, params: &Params) -> Result<Outcome> {
    Ok(results::layout(snapshot, laid_out(snapshot, params)?))
}

/// For a document that is no schema: those of the nearest one.
pub(crate) fn rules(snapshot: &Snapshot, params: &Params) -> Result<Value> {
    let db = &snapshot.db;
    let near = params.uri.as_ref().and_then(|uri| snapshot.path(uri));
    let (rules, source) = match (catalog::nearest_file(db, near.as_deref()), snapshot.rules) {
        (Some(file), chosen) => snapshot.schemas().rules_with_source(file, chosen),
        (None, Some(chosen)) => (chosen, RulesSource::Setting),
        (None, None) => (Rules::Uper, RulesSource::Default),
    };
    let source = match source {
        RulesSource::Setting => "setting",
        RulesSource::Project => "project",
        RulesSource::Default => "default",
    };
    Ok(json!({ "rules": rules.name(), "source": source, "available": Rules::ALL.map(Rules::name) }))
}

/// What a process of its own must be given, to see a type as this server does.
pub(crate) fn sources(snapshot: &Snapshot, params: &Params) -> Result<Value> {
    let db = &snapshot.db;
    let ty = required(&params.ty, "type")?.find(snapshot).map_err(|failed| failure(failed.to_string()))?;
    let rules = params.rules_for(snapshot, ty);
    let found = asnlens_api::sources(db, &[ty.file(db)], rules == Rules::Acn, |_| true);
    let uri_of = |file: File| {
        let path = file.path(db);
        // The path that the file is known by decides what is nearest to it, so the client's spelling will not do.
        let is_buffer = snapshot.open.get(path).is_some_and(|opened| uri::to_path(&opened.uri).is_none());
        if is_buffer { snapshot.uri(file) } else { uri::from_path(path) }
    };
    Ok(json!({ "rules": rules.name(), "files": found.into_iter().map(uri_of).collect::<Vec<_>>() }))
}
