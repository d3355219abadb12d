//! The requests that help to write and rearrange a schema.

mod actions;
mod commands;
mod completion;
mod edits;
mod formatting;
mod outline;
mod references;
mod semantic_tokens;

use lsp_types::*;

use crate::capabilities::ClientInfo;

pub(crate) use actions::code_actions;
pub(crate) use commands::{COMMANDS, as_client_takes, execute};
pub(crate) use completion::{completion, signature_help};
pub(crate) use formatting::formatting;
pub(crate) use outline::{document_symbols, folding_ranges, selection_ranges, workspace_symbols};
pub(crate) use references::{counterpart, highlights, prepare_rename, references, rename};
pub(crate) use semantic_tokens::semantic_tokens;

/// These requests' capabilities; the others are unset.
pub(crate) fn capabilities(client: &ClientInfo) -> ServerCapabilities {
    let prepares_rename = client.has(|it| it.text_document.as_ref()?.rename.as_ref()?.prepare_support);
    let rename = RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
    let characters = |all: &str| Some(all.chars().map(String::from).collect());
    let tokens = SemanticTokensOptions {
        legend: semantic_tokens::legend(),
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..SemanticTokensOptions::default()
    };
    ServerCapabilities {
        completion_provider: Some(CompletionOptions {
            trigger_characters: characters("[<.&"),
            ..CompletionOptions::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: characters("{<,"),
            ..SignatureHelpOptions::default()
        }),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        implementation_provider: Some(ImplementationProviderCapability::Simple(true)),
        rename_provider: Some(if prepares_rename { OneOf::Right(rename) } else { OneOf::Left(true) }),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(FoldingRangeProviderCapability::Simple(true)),
        selection_range_provider: Some(SelectionRangeProviderCapability::Simple(true)),
        semantic_tokens_provider: Some(tokens.into()),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_range_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(CodeActionProviderCapability::Simple(true)),
        ..ServerCapabilities::default()
    }
}
