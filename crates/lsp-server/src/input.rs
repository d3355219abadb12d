//! The way from stdin.
//!
//! tower-lsp stops reading at the first frame that it cannot parse, and it is stricter about headers than LSP is. So
//! this module reads the frames, answers the bad ones itself, and passes the good ones on with a plain header.

use std::io::{self, BufRead, Read};
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use serde::Deserialize;
use serde_json::Value;
use tokio::io::{AsyncRead, ReadBuf};
use tokio::sync::mpsc::{Receiver, channel};
use tower_lsp::jsonrpc::{Error, Id, Request, Response};

use crate::output::Output;
use crate::threads;

/// A file of the greatest size, with each character escaped.
const MAX_BODY_BYTES: u64 = 6 * asnlens_project::MAX_FILE_BYTES as u64 + (1 << 16);
const MAX_HEADER_LINE_BYTES: u64 = 1 << 20;
const FRAMES_AHEAD: usize = 64;
const LENGTH_HEADER: &str = "content-length:";

pub(crate) struct Input {
    frames: Receiver<Vec<u8>>,
    current: io::Cursor<Vec<u8>>,
}

impl Input {
    pub(crate) fn start(output: Output) -> Input {
        let (sender, frames) = channel(FRAMES_AHEAD);
        threads::spawn("input", move || {
            let mut stdin = io::stdin().lock();
            while let Some(body) = read_body(&mut stdin) {
                match body.map_err(|reason| refusal(Id::Null, Error::parse_error(), &reason)).and_then(checked) {
                    Ok(body) => {
                        let frame = [format!("Content-Length: {}\r\n\r\n", body.len()).into_bytes(), body].concat();
                        _ = sender.blocking_send(frame);
                    }
                    Err(refusal) => output.respond(&refusal),
                }
            }
        });
        Input { frames, current: io::Cursor::default() }
    }
}

impl AsyncRead for Input {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if self.current.position() == self.current.get_ref().len() as u64 {
            self.current = io::Cursor::new(ready!(self.frames.poll_recv(context)).unwrap_or_default());
        }
        Pin::new(&mut self.current).poll_read(context, buffer)
    }
}

/// `None` at the end of the input.
fn read_body(input: &mut impl BufRead) -> Option<Result<Vec<u8>, String>> {
    let mut length = None;
    let mut has_header = false;
    loop {
        let mut line = Vec::new();
        input.take(MAX_HEADER_LINE_BYTES).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
        // After a frame without a length, or with too short a one, the rest of its body comes before the header.
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = number.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length else { return Some(Err("the header has no Content-Length".to_owned())) };
    if length > MAX_BODY_BYTES {
        return Some(Err(format!("the body has {length} bytes, and the limit is {MAX_BODY_BYTES}")));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&read| read as u64 == length)?;
    Some(Ok(body))
}

fn checked(body: Vec<u8>) -> Result<Vec<u8>, Box<Response>> {
    let message: Value =
        serde_json::from_slice(&body).map_err(|error| refusal(Id::Null, Error::parse_error(), &error.to_string()))?;
    match Request::deserialize(&message) {
        Err(error) if Response::deserialize(&message).is_err() => {
            // The id of what is meant as a response is one of ours, and means something else to the client.
            let id = message.get("method").and_then(|_| Id::deserialize(&message["id"]).ok());
            Err(refusal(id.unwrap_or(Id::Null), Error::invalid_request(), &error.to_string()))
        }
        _ => Ok(body),
    }
}

fn refusal(id: Id, error: Error, reason: &str) -> Box<Response> {
    tracing::warn!(reason, "a frame is refused");
    Box::new(Response::from_error(id, Error { message: format!("{}: {reason}", error.message).into(), ..error }))
}
