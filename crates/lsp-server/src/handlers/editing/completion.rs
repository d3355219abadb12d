use asnlens_hir::{File, ItemKind, NameKind};
use asnlens_ide::completion::complete;
use lsp_types::*;
use tower_lsp::jsonrpc::Result;

use super::edits::text_edit;
use crate::snapshot::Snapshot;

pub(crate) fn completion(snapshot: &Snapshot, file: File, at: &Position) -> Result<Option<CompletionResponse>> {
    let found = complete(&snapshot.db, file, snapshot.offset(file, *at));
    let range = snapshot.range(file, found.range);
    let has_snippets = snapshot
        .client
        .has(|it| it.text_document.as_ref()?.completion.as_ref()?.completion_item.as_ref()?.snippet_support);
    let items = found.items.into_iter().enumerate().map(|(index, item)| {
        let (text, format) = match item.snippet {
            Some(snippet) if has_snippets => (snippet, Some(InsertTextFormat::SNIPPET)),
            Some(snippet) => (without_tab_stops(&snippet), None),
            None => (item.label.clone(), None),
        };
        CompletionItem {
            label: item.label,
            kind: Some(item.kind.map_or(CompletionItemKind::KEYWORD, kind)),
            detail: Some(item.detail).filter(|detail| !detail.is_empty()),
            sort_text: Some(format!("{index:04}")),
            insert_text_format: format,
            text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, text))),
            additional_text_edits: item.import.map(|edit| vec![text_edit(snapshot, &edit)]),
            ..CompletionItem::default()
        }
    });
    Ok(Some(CompletionResponse::List(CompletionList { is_incomplete: found.is_incomplete, items: items.collect() })))
}

fn without_tab_stops(snippet: &str) -> String {
    let mut pieces = snippet.split('$');
    pieces
        .next()
        .into_iter()
        .chain(pieces.map(|piece| piece.trim_start_matches(|c: char| c.is_ascii_digit())))
        .collect()
}

fn kind(kind: NameKind) -> CompletionItemKind {
    match kind {
        NameKind::Module => CompletionItemKind::MODULE,
        NameKind::Assignment(ItemKind::Type | ItemKind::ValueSet) => CompletionItemKind::STRUCT,
        NameKind::Assignment(ItemKind::Value) | NameKind::Constant => CompletionItemKind::CONSTANT,
        NameKind::Assignment(ItemKind::Class) => CompletionItemKind::CLASS,
        NameKind::Assignment(ItemKind::Object | ItemKind::ObjectSet) => CompletionItemKind::VALUE,
        NameKind::Parameter => CompletionItemKind::TYPE_PARAMETER,
        NameKind::Member | NameKind::Field => CompletionItemKind::FIELD,
        NameKind::Item => CompletionItemKind::ENUM_MEMBER,
        NameKind::InsertedField => CompletionItemKind::VARIABLE,
    }
}

pub(crate) fn signature_help(snapshot: &Snapshot, file: File, at: &Position) -> Result<Option<SignatureHelp>> {
    let found = asnlens_ide::signature::signature_help(&snapshot.db, file, snapshot.offset(file, *at));
    let takes_offsets = snapshot.client.has(|it| {
        let information = it.text_document.as_ref()?.signature_help.as_ref()?.signature_information.as_ref()?;
        information.parameter_information.as_ref()?.label_offset_support
    });
    Ok(found.map(|signature| {
        // Offsets are better, since a parameter `T` is also found in the name `List-T`.
        let (label, mut end) = (&signature.label, signature.label.find(' ').unwrap_or(0));
        let width = |text: &str| text.encode_utf16().count() as u32;
        let parameters = signature.parameters.iter().map(|parameter| {
            let start = end + label[end..].find(parameter).unwrap_or(0);
            end = start + parameter.len();
            let label = match takes_offsets {
                true => ParameterLabel::LabelOffsets([width(&label[..start]), width(&label[..end])]),
                false => ParameterLabel::Simple(parameter.clone()),
            };
            ParameterInformation { label, documentation: None }
        });
        let information = SignatureInformation {
            parameters: Some(parameters.collect()),
            label: signature.label,
            documentation: signature.documentation.map(Documentation::String),
            active_parameter: None,
        };
        SignatureHelp {
            signatures: vec![information],
            active_signature: Some(0),
            active_parameter: Some(signature.active as u32),
        }
    }))
}
