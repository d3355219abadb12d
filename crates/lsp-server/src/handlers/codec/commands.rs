//! Decoding, encoding and layout with a text result, for editors without the panel.

use std::io::Write;
use std::sync::{Mutex, PoisonError};

use asnlens_api::Fit;
use asnlens_ide::message::{self, Failure};
use asnlens_ide::text;
use asnlens_project::{LineIndex, Unit};
use asnlens_traffic::hex::read_hex;
use lsp_types::{ExecuteCommandParams, MessageType, ShowDocumentParams, Url};
use tempfile::TempPath;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};

use super::params::{Params, required};
use super::requests::{encoded, laid_out, ranked};
use crate::request::failure;
use crate::snapshot::Snapshot;

pub(super) const DECODE: &str = "asnlens.text.decode";
pub(super) const ENCODE: &str = "asnlens.text.encode";
pub(super) const LAYOUT: &str = "asnlens.text.layout";
pub(crate) const COMMANDS: [&str; 3] = [DECODE, ENCODE, LAYOUT];

pub(crate) fn execute(snapshot: &Snapshot, call: &ExecuteCommandParams) -> Result<String> {
    let [argument] = &call.arguments[..] else { return Err(Error::invalid_params("The command takes one object.")) };
    let params: Params =
        serde::Deserialize::deserialize(argument).map_err(|it| Error::invalid_params(it.to_string()))?;
    match call.command.as_str() {
        DECODE => decode(snapshot, &params),
        ENCODE => {
            let message = encoded(snapshot, &params)?.map_err(explain)?;
            Ok(format!("{}\n\n{}", asnlens_describe::words::hex(&message.bytes, " "), text::message_table(&message)))
        }
        LAYOUT => {
            let layout = laid_out(snapshot, &params)?.map_err(explain)?;
            let warnings = message::sentences(&layout.notices);
            Ok(warnings.iter().fold(text::layout_table(&layout), |text, warning| format!("{text}\n{warning}\n")))
        }
        other => Err(Error::invalid_params(format!("`{other}` is not a command of asnlens."))),
    }
}

fn decode(snapshot: &Snapshot, params: &Params) -> Result<String> {
    let text = required(&params.text, "text")?;
    let bytes = read_hex(text).map_err(|error| {
        let at = LineIndex::new(text.as_str()).position(error.range.start, Unit::Chars);
        failure(format!("Line {}, column {}: {}", at.line + 1, at.column + 1, error.message))
    })?;
    let ty = match &params.ty {
        Some(reference) => reference.find(snapshot).map_err(explain)?,
        None => {
            let best = ranked(snapshot, params, Some(&bytes)).into_iter().find(|entry| entry.fit != Some(Fit::None));
            best.ok_or_else(|| failure("No type decodes these bytes. Name one to see where it stops."))?.item
        }
    };
    let message = message::decode(&snapshot.db, ty, &params.codec_options(snapshot), &bytes).map_err(explain)?;
    Ok(text::message_table(&message))
}

fn explain(failed: Failure) -> Error {
    failure(failed.to_string())
}

/// Shows the text in a temporary file, or else as a message. `shown` keeps the files until the server ends.
pub(crate) fn present(client: &Client, text: &str, shown: Option<&Mutex<Vec<TempPath>>>) {
    let written = shown.and_then(|shown| {
        let mut file = tempfile::Builder::new().prefix("asnlens-").suffix(".txt").tempfile().ok()?;
        file.write_all(text.as_bytes()).ok()?;
        let uri = Url::from_file_path(file.path()).ok()?;
        shown.lock().unwrap_or_else(PoisonError::into_inner).push(file.into_temp_path());
        Some(uri)
    });
    let (client, text) = (client.clone(), text.to_owned());
    // In a task, since the client may wait for this request's reply before it answers ours.
    tokio::spawn(async move {
        if let Some(uri) = written {
            let params = ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: None };
            if client.show_document(params).await == Ok(true) {
                return;
            }
        }
        client.show_message(MessageType::INFO, text).await;
    });
}
