//! Ends the process at `exit`, which tower-lsp does only once stdin closes.

use std::pin::Pin;
use std::process::ExitCode;
use std::task::{Context, Poll};

use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tower_lsp::LspService;
use tower_lsp::jsonrpc::Request;
use tower_service::Service;

use crate::output::Output;
use crate::server::Server;

/// Edits take a place too, and must not wait for one behind slow requests.
const MESSAGES_AT_ONCE: usize = 4096;

pub(crate) async fn serve() -> ExitCode {
    let (service, socket) = Server::service();
    let (exit, mut exited) = unbounded_channel();
    let (output, writer) = Output::start();
    let transport = tower_lsp::Server::new(tokio::io::stdin(), output.clone(), socket);
    let service = Watched { service, is_shut_down: false, exit, output };
    tokio::select! {
        biased;
        Some(code) = exited.recv() => code,
        () = transport.concurrency_level(MESSAGES_AT_ONCE).serve(service) => {
            // The input has ended, and the client may still be reading.
            _ = writer.join();
            exited.try_recv().unwrap_or(ExitCode::SUCCESS)
        }
    }
}

struct Watched {
    service: LspService<Server>,
    is_shut_down: bool,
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

    fn call(&mut self, mut request: Request) -> Self::Future {
        tracing::debug!(method = request.method(), "received");
        match (request.method(), request.id()) {
            ("shutdown", Some(id)) => {
                self.is_shut_down = true;
                // Some clients send `"params": {}`, which tower-lsp refuses.
                request = Request::build("shutdown").id(id.clone()).finish();
            }
            ("exit", _) => _ = self.exit.send(if self.is_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE }),
            _ => {}
        }
        Box::pin(self.output.clone().deliver(self.service.call(request)))
    }
}
