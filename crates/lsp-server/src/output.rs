//! The way to stdout.
//!
//! tower-lsp turns each result into a tree of JSON values and that into text, on the one thread that all messages
//! pass. For a large file's outline this holds up the next keystroke by a tenth of a second. So a worker writes its
//! result as text, and that goes out in place of the blank which the handler gives tower-lsp.

use std::cell::Cell;
use std::io::{self, Write};
use std::pin::Pin;
use std::sync::mpsc::{Sender, channel};
use std::task::{Context, Poll};

use serde::Serialize;
use tokio::io::AsyncWrite;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{self, Response};

use crate::threads;

tokio::task_local! {
    static RESULT: Cell<Option<Written>>;
}

/// A result as JSON.
pub(crate) struct Written(Vec<u8>);

impl Written {
    pub(crate) fn of(result: &impl Serialize) -> jsonrpc::Result<Written> {
        serde_json::to_vec(result).map(Written).map_err(|_| jsonrpc::Error::internal_error())
    }

    /// The request that is being handled gets this, unless it ends in an error.
    pub(crate) fn stand_in_for_result(self) {
        RESULT.with(|result| result.set(Some(self)));
    }
}

#[derive(Clone)]
pub(crate) struct Output {
    /// Each holds whole messages, so that two senders cannot interleave theirs.
    messages: Sender<Vec<u8>>,
    unflushed: Vec<u8>,
}

impl Output {
    /// The receiver hears when all that came before [`Output::close`] is written.
    pub(crate) fn start() -> (Output, oneshot::Receiver<()>) {
        let (messages, received) = channel::<Vec<u8>>();
        let (tell_written, written) = oneshot::channel();
        threads::spawn("output", move || {
            let mut out = io::stdout();
            let mut before_close = received.iter().take_while(|message| !message.is_empty());
            _ = before_close.try_for_each(|message| out.write_all(&message).and_then(|()| out.flush()));
            _ = tell_written.send(());
        });
        (Output { messages, unflushed: Vec::new() }, written)
    }

    pub(crate) fn close(&self) {
        _ = self.messages.send(Vec::new());
    }

    /// Sends a response at once, without tower-lsp.
    pub(crate) fn respond(&self, response: &Response) {
        let body = serde_json::json!(response).to_string();
        _ = self.messages.send(format!("Content-Length: {}\r\n\r\n{body}", body.len()).into_bytes());
    }

    /// Awaits a handler, and leaves tower-lsp only a response that has no written result.
    pub(crate) async fn deliver<E>(
        self,
        handler: impl Future<Output = Result<Option<Response>, E>>,
    ) -> Result<Option<Response>, E> {
        let handled = RESULT.scope(Cell::new(None), async { (handler.await, RESULT.with(Cell::take)) });
        match handled.await {
            (Ok(Some(response)), Some(Written(result))) if response.is_ok() => {
                let start = format!(r#"{{"jsonrpc":"2.0","id":{},"result":"#, serde_json::json!(response.id()));
                let head = format!("Content-Length: {}\r\n\r\n{start}", start.len() + result.len() + 1);
                _ = self.messages.send([head.as_bytes(), &result, b"}"].concat());
                Ok(None)
            }
            (response, _) => response,
        }
    }
}

impl AsyncWrite for Output {
    fn poll_write(mut self: Pin<&mut Self>, _: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.unflushed.extend_from_slice(bytes);
        Poll::Ready(Ok(bytes.len()))
    }

    /// tower-lsp flushes only between messages.
    fn poll_flush(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        let bytes = std::mem::take(&mut self.unflushed);
        let is_taken = bytes.is_empty() || self.messages.send(bytes).is_ok();
        Poll::Ready(if is_taken { Ok(()) } else { Err(io::ErrorKind::BrokenPipe.into()) })
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_flush(context)
    }
}
