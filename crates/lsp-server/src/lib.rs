//! The language server for ASN.1 and ACN. Internal to asnlens.
//!
//! The protocol's thread only forwards. One thread owns the `workspace` and applies changes in the order of their
//! arrival; requests and diagnostics run on others, each on a snapshot that the next change cancels.
//!
//! A new request is a function in `handlers`, a method in `server` and a line in `capabilities`.

mod capabilities;
mod diagnostics;
mod handlers;
mod input;
mod lifecycle;
mod outbox;
mod output;
mod pins;
mod request;
mod server;
mod snapshot;
mod threads;
mod uri;
mod workspace;

use std::process::ExitCode;

/// Serves one client on stdin and stdout.
pub fn run() -> ExitCode {
    // The allocator asks for huge pages, and whichever answer touches a new one waits milliseconds for its zeros.
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(true);
    match tokio::runtime::Builder::new_current_thread().enable_time().build() {
        Ok(runtime) => runtime.block_on(lifecycle::serve()),
        Err(error) => {
            eprintln!("The language server cannot start: {error}.");
            ExitCode::from(2)
        }
    }
}
