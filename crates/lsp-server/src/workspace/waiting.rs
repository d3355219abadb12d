//! Requests between their arrival and their start.

use std::time::{Duration, Instant};

use tokio::sync::oneshot;

use super::Workspace;
use crate::request::{Needs, Start};

/// How long a request in a document waits for the workspace, before the document's own folder has to do.
const PATIENCE: Duration = Duration::from_millis(300);

pub(super) struct Waiting {
    needs: Needs,
    version: Option<i32>,
    /// The number of the scan that it waits for.
    scan: u64,
    pub(super) deadline: Option<Instant>,
    start: Start,
}

impl Workspace {
    pub(super) fn enqueue(&mut self, needs: Needs, tell_version: oneshot::Sender<Option<i32>>, start: Start) {
        let version = self.version(&needs);
        _ = tell_version.send(version);
        let document = needs.document.as_ref().and_then(|uri| self.documents.get(uri));
        let (scan, deadline) = match document.filter(|_| !needs.all_files) {
            Some(document) if document.has_neighbours => (0, None),
            Some(document) => (document.scan, Some(Instant::now() + PATIENCE)),
            None => (self.disk.scans_asked, None),
        };
        self.waiting.push(Waiting { needs, version, scan, deadline, start });
    }

    /// Drops those that an edit has made stale.
    pub(super) fn start_requests(&mut self) {
        let (now, scans_done) = (Instant::now(), self.disk.scans_done);
        let is_due = |it: &mut Waiting| it.scan <= scans_done || it.deadline.is_some_and(|deadline| deadline <= now);
        let due: Vec<Waiting> = self.waiting.extract_if(.., is_due).collect();
        for uri in due.iter().filter(|it| it.scan > scans_done).filter_map(|it| it.needs.document.as_ref()) {
            self.load_neighbours(uri);
        }
        for waiting in due.into_iter().filter(|it| it.version == self.version(&it.needs)) {
            (waiting.start)(self.snapshot(), &self.pool);
        }
    }

    fn version(&self, needs: &Needs) -> Option<i32> {
        Some(self.documents.get(needs.document.as_ref()?)?.version)
    }
}
