//! The `asnlens` command.

mod args;
mod check;
mod completions;
mod decode;
mod diff;
mod doc;
mod encode;
mod explain;
mod extract;
mod fmt;
mod generate;
mod input;
mod logging;
mod pins;
mod report;
mod sizes;
mod snippets;
mod terminal;
mod test;
mod verify;
mod workspace;

use std::process::ExitCode;

use clap::Parser;

use crate::args::Command;

/// Checking is mostly small allocations, on several threads.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let command = Command::parse();
    logging::start();
    let worker = std::thread::Builder::new().stack_size(asnlens_api::STACK_BYTES).spawn(move || run(command));
    match worker.map(std::thread::JoinHandle::join) {
        Ok(Ok(code)) => code,
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => terminal::exit_code(Err(error.into())),
    }
}

fn run(command: Command) -> ExitCode {
    terminal::exit_code(match command {
        Command::Check(args) => check::run(&args),
        Command::Sizes(args) => sizes::run(&args),
        Command::Decode(args) => decode::run(&args),
        Command::Encode(args) => encode::run(&args),
        Command::Diff(args) => diff::run(&args),
        Command::Test(args) => test::run(&args),
        Command::Pin(args) => pins::run(&args),
        Command::Gen(args) => generate::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Doc(args) => doc::run(&args),
        Command::Extract(args) => extract::run(&args),
        Command::Completions { shell } => completions::run(shell),
        Command::Fmt(args) => fmt::run(&args),
        Command::Explain { code } => explain::run(&code),
        Command::Lsp { .. } => return asnlens_lsp_server::run(),
    })
}
