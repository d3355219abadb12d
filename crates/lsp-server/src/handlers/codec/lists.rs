//! The requests for the messages of a capture, a recording or a log.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use asnlens_api::Codec;
use asnlens_api::messages::{Framing, Options, first_messages};
use asnlens_codec_engine::DecodeOptions;
use asnlens_codec_engine::text::{Condition, hex};
use asnlens_describe::words::sentence;
use asnlens_ide::message::Failure;
use asnlens_ide::message::list::{MessageList, Verdict};
use asnlens_traffic::hex::read_hex;
use asnlens_traffic::{Input, Selection, Transport};
use lsp_types::Url;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::params::{Params, required};
use super::results::{self, without_nulls};
use crate::request::failure;
use crate::snapshot::Snapshot;
use crate::{threads, uri};

/// One more closes the oldest, so a client that forgets to close them cannot fill the memory.
const MAX_LISTS: usize = 16;
const MAX_ROWS_AT_ONCE: usize = 1000;
/// Enough of a recording to guess its type from.
const PEEKED_BYTES: usize = 4096;

type Source = Box<dyn Read + Send + Sync>;

#[derive(Debug, Deserialize)]
pub(crate) struct ListParams {
    #[serde(flatten)]
    target: Params,
    file: Option<Url>,
    #[serde(default)]
    reading: Reading,
    #[serde(rename = "where")]
    filter: Option<String>,
}

/// The options of `asnlens decode` that say how the input is read.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Reading {
    lines: bool,
    repeat: bool,
    resync: bool,
    sync: String,
    filler: String,
    skip: usize,
    offset: u64,
    transport: Option<String>,
    port: Option<u16>,
    ppid: Option<u32>,
    protocol: Option<String>,
}

#[derive(Debug, Deserialize)]
pub(crate) struct RowsParams {
    id: u64,
    #[serde(default)]
    from: usize,
    #[serde(default)]
    count: usize,
    #[serde(default)]
    hex: bool,
}

impl ListParams {
    fn options(&self) -> std::result::Result<Options, Failure> {
        let reading = &self.reading;
        let bytes = |text: &str, what: &str| {
            read_hex(text).map_err(|error| Failure::unavailable(format!("The {what} is not hex. {}", error.message)))
        };
        let marker = Some(bytes(&reading.sync, "marker")?).filter(|marker| !marker.is_empty());
        let filler = bytes(&reading.filler, "filler")?;
        let framing = Framing::chosen(marker, reading.resync, reading.repeat || !filler.is_empty());
        let transport = reading.transport.as_ref().map(|name| {
            let known = Transport::ALL.into_iter().find(|known| known.name() == name);
            known.ok_or_else(|| Failure::unavailable(format!("`{name}` is not `udp`, `tcp` or `sctp`.")))
        });
        let protocol = reading.protocol.clone();
        let selection =
            Selection { transport: transport.transpose()?, port: reading.port, ppid: reading.ppid, protocol };
        let input = asnlens_traffic::Options {
            has_lines: reading.lines,
            is_stream: framing != Framing::Single,
            offset: reading.offset,
            selection,
            ..Default::default()
        };
        let decoding = DecodeOptions { keeps_going: self.target.keeps_going, ..Default::default() };
        Ok(Options {
            input,
            framing,
            skip: reading.skip,
            filler,
            decoding,
            is_exhaustive: false,
            has_chosen_rules: true,
        })
    }

    fn source(&self) -> std::result::Result<Source, Failure> {
        let Some(file) = &self.file else {
            return Ok(Box::new(Cursor::new(self.target.text.clone().unwrap_or_default())));
        };
        // A pipe or a device would keep a thread waiting for ever.
        let path = uri::to_path(file).filter(|path| path.is_file());
        let path = path.ok_or_else(|| Failure::unavailable(format!("{file} is not a file on disk.")))?;
        let unreadable = |error| Failure::unavailable(format!("{} cannot be read: {error}.", path.display()));
        Ok(Box::new(std::fs::File::open(&path).map_err(unreadable)?))
    }
}

pub(crate) fn first_message(params: &ListParams) -> Result<Value> {
    let explain = |failed: Failure| failure(failed.to_string());
    let options = params.options().map_err(explain)?;
    let first = first_messages(Input::of(params.source().map_err(explain)?), &options.input, Some(PEEKED_BYTES));
    let first = first.map_err(|error| failure(sentence(&error.0)))?;
    let bytes = first.messages.first().and_then(|message| message.get(options.skip..));
    Ok(without_nulls(json!({ "hex": bytes.map(hex), "isRun": first.is_run })))
}

/// All that reading needs, with nothing of the database, so that edits go on meanwhile.
pub(crate) struct Prepared {
    codec: Codec,
    options: Options,
    filter: Option<Condition>,
    source: Source,
}

/// The inner error is a result for the client.
pub(crate) fn prepare_list(snapshot: &Snapshot, params: &ListParams) -> Result<std::result::Result<Prepared, Value>> {
    let ty = required(&params.target.ty, "type")?.find(snapshot);
    let prepared = ty.and_then(|ty| {
        let codec = snapshot.schemas().codec(ty, &params.target.codec_options(snapshot))?;
        let filter = params.filter.as_deref().map(|text| Condition::new(codec.engine(), text)).transpose();
        let filter = filter.map_err(|reason| Failure::Refused { message: sentence(&reason), path: None })?;
        Ok(Prepared { codec, options: params.options()?, filter, source: params.source()? })
    });
    Ok(prepared.map_err(|failed| json!(results::failure(snapshot, failed))))
}

#[derive(Default)]
pub(crate) struct Lists(Mutex<Open>);

#[derive(Default)]
struct Open {
    by_id: BTreeMap<u64, Arc<MessageList>>,
    last_id: u64,
}

impl Lists {
    fn lock(&self) -> MutexGuard<'_, Open> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn open(&self, prepared: Prepared) -> Value {
        let list = Arc::new(MessageList::default());
        let mut open = self.lock();
        open.last_id += 1;
        let id = open.last_id;
        open.by_id.insert(id, list.clone());
        if open.by_id.len() > MAX_LISTS {
            open.by_id.pop_first().into_iter().for_each(|(_, oldest)| oldest.abandon());
        }
        let Prepared { codec, options, filter, source } = prepared;
        let result = json!({ "kind": "list", "id": id, "rules": codec.rules().name() });
        threads::spawn("list", move || {
            let filled = threads::catch(|| list.fill(&codec, &options, filter.as_ref(), Input::of(source)));
            if let Err(threads::Unwound::Panicked(message)) = filled {
                list.contents().summary = Some(message);
            }
        });
        result
    }

    pub(crate) fn rows(&self, params: &RowsParams) -> Result<Value> {
        let list = self.lock().by_id.get(&params.id).cloned();
        let list = list.ok_or_else(|| Error::invalid_params("The list is closed. Open the file again."))?;
        let contents = list.contents();
        let rows = contents.rows.iter().skip(params.from).take(params.count.min(MAX_ROWS_AT_ONCE)).map(|row| {
            let packet = row.place.packet();
            let verdict = match row.verdict {
                Verdict::Good => "good",
                Verdict::Doubtful => "doubtful",
                Verdict::Bad => "bad",
            };
            without_nulls(json!({
                "number": row.number,
                "place": row.place.to_string(),
                "time": packet.and_then(|packet| packet.time_text()),
                "route": packet.and_then(|packet| packet.route).map(|route| route.to_string()),
                "type": row.kind,
                "verdict": verdict,
                "reason": row.reason,
                "bytes": row.length,
                "hex": params.hex.then(|| hex(contents.bytes_of(row))),
            }))
        });
        let rows: Vec<Value> = rows.collect();
        let total = contents.rows.len();
        Ok(without_nulls(json!({ "total": total, "rows": rows, "notes": contents.notes, "summary": contents.summary })))
    }

    pub(crate) fn close(&self, params: &RowsParams) {
        self.lock().by_id.remove(&params.id).into_iter().for_each(|list| list.abandon());
    }
}
