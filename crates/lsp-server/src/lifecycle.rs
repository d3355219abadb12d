//! Ends the process at `exit`, which tower-lsp does only once stdin closes, and when the client's process has ended.

use std::pin::Pin;
use std::process::ExitCode;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio::sync::oneshot;
use tower_lsp::LspService;
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_service::Service;

use crate::input::Input;
use crate::output::Output;
use crate::server::Server;

/// Edits take a place too, and must not wait for one behind slow requests.
const MESSAGES_AT_ONCE: usize = 4096;
/// A client that has said `exit` may have stopped reading.
const TIME_TO_FLUSH: Duration = Duration::from_secs(2);

pub(crate) async fn serve() -> ExitCode {
    let (service, socket) = Server::service();
    let (exit, mut exited) = unbounded_channel();
    let (output, written) = Output::start();
    let transport = tower_lsp::Server::new(Input::start(output.clone()), output.clone(), socket);
    let service = Watched { service, shutdown: None, exit, output: output.clone() };
    tokio::select! {
        biased;
        Some(code) = exited.recv() => {
            output.close();
            _ = tokio::time::timeout(TIME_TO_FLUSH, written).await;
            code
        }
        () = transport.concurrency_level(MESSAGES_AT_ONCE).serve(service) => {
            // The input has ended, and the client may still be reading.
            output.close();
            _ = written.await;
            exited.try_recv().unwrap_or(ExitCode::SUCCESS)
        }
    }
}

struct Watched {
    service: LspService<Server>,
    /// Set by `shutdown`. It hears when that has been answered.
    shutdown: Option<oneshot::Receiver<()>>,
    exit: UnboundedSender<ExitCode>,
    output: Output,
}

impl Service<Request> for Watched {
    type Response = <LspService<Server> as Service<Request>>::Response;
    type Error = <LspService<Server> as Service<Request>>::Error;
    type Future = Pin<Box<dyn Future<Output = Result<Self::Response, Self::Error>> + Send>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        self.service.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        tracing::debug!(method = request.method(), "received");
        match (request.method(), request.id().cloned()) {
            ("initialize", _) => {
                if let Some(process) = request.params().and_then(|params| params["processId"].as_i64()) {
                    exit_after(process, self.exit.clone());
                }
            }
            ("shutdown", Some(id)) => {
                let (tell_answered, answered) = oneshot::channel();
                self.shutdown = Some(answered);
                // Some clients send `"params": {}`, which tower-lsp refuses.
                let handled = self.service.call(Request::build("shutdown").id(id).finish());
                let output = self.output.clone();
                return Box::pin(async move {
                    handled.await?.iter().for_each(|response| output.respond(response));
                    _ = tell_answered.send(());
                    Ok(None)
                });
            }
            // tower-lsp never sees it, since it would cancel a `shutdown` that came in the same write.
            ("exit", _) => {
                let shutdown = self.shutdown.take();
                let exit = self.exit.clone();
                return Box::pin(async move {
                    let code = if shutdown.is_some() { ExitCode::SUCCESS } else { ExitCode::FAILURE };
                    if let Some(answered) = shutdown {
                        _ = answered.await;
                    }
                    _ = exit.send(code);
                    Ok(None)
                });
            }
            // tower-lsp drops these, which LSP allows only for notifications.
            (method, Some(id)) if method.starts_with("$/") => {
                return Box::pin(std::future::ready(Ok(Some(Response::from_error(id, Error::method_not_found())))));
            }
            _ => {}
        }
        Box::pin(self.output.clone().deliver(self.service.call(request)))
    }
}

#[cfg(unix)]
fn exit_after(process: i64, exit: UnboundedSender<ExitCode>) {
    use rustix::process::{Pid, test_kill_process};
    let Some(process) = i32::try_from(process).ok().filter(|&id| id > 0).and_then(Pid::from_raw) else { return };
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(1)).await;
            if test_kill_process(process) == Err(rustix::io::Errno::SRCH) {
                return exit.send(ExitCode::FAILURE);
            }
        }
    });
}

/// Elsewhere the server ends when its stdin closes.
#[cfg(not(unix))]
fn exit_after(_: i64, _: UnboundedSender<ExitCode>) {}
