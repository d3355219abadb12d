//! The changes as Markdown, to go into an interface document.

use asnlens_codec_engine::text::hex;
use asnlens_describe::compatibility::{Change, Verdict};
use asnlens_describe::markdown::{code, escape, message};
use asnlens_describe::words::{listed, sentence};

use crate::terminal::shortened;

const SECTIONS: [(Verdict, &str); 3] = [
    (Verdict::Breaks, "Breaking changes"),
    (Verdict::Undecided, "Changes that may break"),
    (Verdict::Compatible, "Compatible changes"),
];

pub fn markdown(changes: &[Change]) -> String {
    let mut text = "# Changes\n".to_owned();
    if changes.is_empty() {
        text += "\nNo message has changed.\n";
    }
    for (verdict, heading) in SECTIONS {
        let entries: String = changes.iter().filter(|change| change.verdict == verdict).map(entry).collect();
        if !entries.is_empty() {
            text += &format!("\n## {heading}\n\n{entries}");
        }
    }
    text
}

fn entry(change: &Change) -> String {
    let mut details = vec![
        format!("Old to new: {}.", message(&change.old_to_new)),
        format!("New to old: {}.", message(&change.new_to_old)),
        format!("It reaches {}.", listed(change.reaches.iter().map(|name| code(name)))),
    ];
    details.extend(change.witness.iter().map(|witness| {
        format!(
            "The {} version sends {} as {}. Old: {}. New: {}.",
            witness.sender.name(),
            if witness.bytes.is_empty() { "no bytes".to_owned() } else { code(&shortened(&hex(&witness.bytes))) },
            code(&witness.ty),
            escape(&shortened(&witness.readings.old)),
            escape(&shortened(&witness.readings.new)),
        )
    }));
    let details: String = details.iter().map(|detail| format!("  - {detail}\n")).collect();
    format!("- {}: {}\n{details}", code(&change.place()), message(&sentence(&change.message)))
}
