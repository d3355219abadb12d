use asnlens_describe::markdown;
use asnlens_hir::File;
use asnlens_ide as ide;
use lsp_types::*;
use tower_lsp::jsonrpc::Result;

use super::codec::sample_link;
use crate::snapshot::Snapshot;

pub(crate) fn hover(snapshot: &Snapshot, file: File, at: &Position) -> Result<Option<Hover>> {
    // A client with the panel renders Markdown; others may show it as it is.
    let cell_gap = if snapshot.client.has_panel { "&ensp;" } else { "" };
    let options =
        ide::hover::Options { rules: snapshot.rules, link: &|ty, goal| sample_link(snapshot, ty, goal), cell_gap };
    Ok(ide::hover::hover(&snapshot.db, file, snapshot.offset(file, *at), &options).map(|hover| Hover {
        contents: HoverContents::Markup(match snapshot.client.wants_plain_hover() {
            true => MarkupContent { kind: MarkupKind::PlainText, value: markdown::plain_text(&hover.markdown) },
            false => MarkupContent { kind: MarkupKind::Markdown, value: hover.markdown },
        }),
        range: Some(snapshot.range(file, hover.range)),
    }))
}

pub(crate) fn inlay_hints(snapshot: &Snapshot, file: File, range: &Range) -> Result<Option<Vec<InlayHint>>> {
    let hints = ide::hints::hints(&snapshot.db, file, snapshot.text_range(file, *range), snapshot.rules);
    let convert = |hint: ide::hints::Hint| InlayHint {
        position: snapshot.position(file, hint.offset),
        label: InlayHintLabel::String(hint.label),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    };
    Ok(Some(hints.into_iter().map(convert).collect()))
}
