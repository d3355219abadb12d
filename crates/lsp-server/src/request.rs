//! Runs a request on a snapshot. It can be cancelled, go stale or panic, and takes nothing else with it.

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use lsp_types::Url;
use salsa::{CancellationToken, Database as _};
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};

use crate::snapshot::Snapshot;
use crate::threads::{Pool, Unwound, catch};
use crate::workspace::Event;

/// LSP's `RequestFailed`: the request is well formed, and the message is for the user.
const REQUEST_FAILED: i64 = -32803;

pub(crate) fn failure(message: impl Into<String>) -> Error {
    Error { code: ErrorCode::ServerError(REQUEST_FAILED), message: message.into().into(), data: None }
}

/// The `data` of the error for an edit that was worked out on a text that the disk no longer holds.
const CHANGED_ON_DISK: &str = "changed-on-disk";

pub(crate) fn changed_on_disk(path: &Path) -> Error {
    let message = format!("{} has just changed on disk. Try again.", path.display());
    Error { data: Some(CHANGED_ON_DISK.into()), ..failure(message) }
}

pub(crate) fn is_changed_on_disk(error: &Error) -> bool {
    error.data.as_ref().is_some_and(|data| data == CHANGED_ON_DISK)
}

#[derive(Clone, Debug)]
pub(crate) struct Needs {
    /// The document that the request's positions are in: an edit to it makes the request stale.
    pub(crate) document: Option<Url>,
    /// Whether the answer would be wrong before every file is loaded.
    pub(crate) all_files: bool,
}

/// Starts the request on a snapshot.
pub(crate) type Start = Box<dyn FnOnce(Snapshot, &Pool) + Send>;

/// Dropping the future, as `$/cancelRequest` does, stops the analysis.
struct CancelOnDrop(CancellationToken);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// A change to anything but the request's own document makes it start again.
pub(crate) async fn run<T: Send + 'static>(
    events: &Sender<Event>,
    needs: Needs,
    work: impl Fn(Snapshot) -> Result<T> + Send + Sync + 'static,
) -> Result<T> {
    let work = Arc::new(work);
    let mut version = None;
    loop {
        let (tell_version, told_version) = oneshot::channel();
        let (tell_started, started) = oneshot::channel();
        let (reply, replied) = oneshot::channel();
        let work = work.clone();
        let start: Start = Box::new(move |snapshot, pool| {
            if tell_started.send(CancelOnDrop(snapshot.db.cancellation_token())).is_ok() {
                pool.run(move || {
                    _ = reply.send(catch(|| {
                        snapshot.db.unwind_if_revision_cancelled();
                        work(snapshot)
                    }));
                });
            }
        });
        _ = events.send(Event::Request { needs: needs.clone(), version: tell_version, start });

        let now = told_version.await.map_err(|_| Error::internal_error())?;
        if *version.get_or_insert(now) != now {
            return Err(Error::content_modified());
        }
        let _guard = started.await.map_err(|_| Error::content_modified())?;
        match replied.await.map_err(|_| Error::internal_error())? {
            Ok(result) => return result,
            Err(Unwound::Panicked(message)) => {
                return Err(Error { message: message.into(), ..Error::internal_error() });
            }
            Err(Unwound::Cancelled(_)) => {}
        }
    }
}

#[cfg(test)]
mod tests;
