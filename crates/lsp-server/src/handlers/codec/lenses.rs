//! The ways from a schema into the panel, or into the commands that stand in for it.

use std::hash::BuildHasher;
use std::path::Path;

use asnlens_api::Fit;
use asnlens_codec_engine::{Goal, Rules};
use asnlens_hir::{File, Item};
use asnlens_ide::lenses::{self, Lens};
use asnlens_ide::{catalog, instances};
use asnlens_traffic::hex;
use lsp_types::{CodeAction, CodeActionOrCommand, CodeActionParams, CodeLens, Command};
use rustc_hash::FxBuildHasher;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::commands::{DECODE, ENCODE, LAYOUT};
use super::params::sample_name;
use super::results::reference;
use crate::snapshot::Snapshot;

const SHOW_PANEL: &str = "asnlens.showPanel";
const VERIFY: &str = "asnlens.verify";
const WITH_INSTANCE: &str = "asnlens.withInstance";
const INSTANCES_OFFERED: usize = 8;
const BYTES_IN_LENS: usize = 16;
const FITS_OFFERED: usize = 3;
/// The lenses of more assignments than this take longer to send than the few on screen take to resolve.
const MAX_SENT_WHOLE: usize = 200;

/// `member` is `sample`, `assignment` or `hex`, with its value.
fn command(snapshot: &Snapshot, title: &str, ty: Item, member: Option<(&str, Value)>) -> Command {
    let mut argument = json!({ "type": reference(snapshot, ty) });
    let (name, member) = match member {
        _ if snapshot.client.has_panel => (SHOW_PANEL, member),
        None => (LAYOUT, None),
        Some(("hex", hex)) => (DECODE, Some(("text", hex))),
        Some(_) => (ENCODE, member),
    };
    if let Some((key, value)) = member {
        argument[key] = value;
    }
    if name != SHOW_PANEL {
        argument["show"] = true.into();
    }
    Command::new(title.to_owned(), name.to_owned(), Some(vec![argument]))
}

/// The rules in force, if the client can verify and their generated code can be proved.
fn rules_to_verify(snapshot: &Snapshot, file: File) -> Option<Rules> {
    let rules = snapshot.schemas().rules(file, snapshot.rules);
    (snapshot.client.can_verify && matches!(rules, Rules::Acn | Rules::Uper)).then_some(rules)
}

fn verify(snapshot: &Snapshot, ty: Item) -> Option<Command> {
    let rules = rules_to_verify(snapshot, ty.file(&snapshot.db))?;
    let argument = json!({ "type": reference(snapshot, ty), "rules": rules.name() });
    Some(Command::new("Verify".to_owned(), VERIFY.to_owned(), Some(vec![argument])))
}

fn commands_of(snapshot: &Snapshot, lens: &Lens) -> Vec<Command> {
    match *lens {
        Lens::Type { ty, can_encode } => {
            let sample = || command(snapshot, "Encode sample", ty, Some(("sample", sample_name(Goal::Typical).into())));
            let verify = can_encode.then(|| verify(snapshot, ty)).flatten();
            std::iter::once(command(snapshot, "Layout", ty, None))
                .chain(can_encode.then(sample))
                .chain(verify)
                .collect()
        }
        Lens::Template(template) if snapshot.client.asks_for_instance => {
            let commands = commands_of(snapshot, &Lens::Type { ty: template, can_encode: true }).into_iter();
            let asking = |then: Command| {
                let argument = json!({ "command": then.command, "argument": then.arguments.unwrap_or_default().pop() });
                Command::new(format!("{}…", then.title), WITH_INSTANCE.to_owned(), Some(vec![argument]))
            };
            commands.map(asking).collect()
        }
        Lens::Template(_) => Vec::new(),
        Lens::Value { value, ty, ref bytes } => {
            let title = match bytes.len() {
                0 => "No bytes".to_owned(),
                1..=BYTES_IN_LENS => asnlens_describe::words::hex(bytes, " "),
                all => format!("{} … ({all} bytes)", asnlens_describe::words::hex(&bytes[..BYTES_IN_LENS], " ")),
            };
            vec![command(snapshot, &title, ty, Some(("assignment", reference(snapshot, value))))]
        }
    }
}

/// Names an open file in fewer bytes than its URI, and in a number that JavaScript holds exactly.
fn key_of(path: &Path) -> u64 {
    FxBuildHasher.hash_one(path) >> 11
}

pub(crate) fn code_lenses(snapshot: &Snapshot, file: File, _: &()) -> Result<Option<Vec<CodeLens>>> {
    let (found, path) = (lenses::lenses(&snapshot.db, file, snapshot.rules), file.path(&snapshot.db));
    // Other editors may resolve every lens at once, with a request for each.
    let defers = found.len() > MAX_SENT_WHOLE && snapshot.client.has_panel && snapshot.open.contains_key(path);
    let (key, mut all) = (key_of(path), Vec::new());
    let with_encoding = 1 + usize::from(rules_to_verify(snapshot, file).is_some());
    for (range, lens) in found {
        let blank = CodeLens { range: snapshot.range(file, range), command: None, data: None };
        match lens {
            Lens::Type { can_encode, .. } if defers => {
                let indexes = 0..=if can_encode { with_encoding } else { 0 };
                all.extend(indexes.map(|index| CodeLens { data: Some(json!([key, index])), ..blank.clone() }));
            }
            _ => {
                let commands = commands_of(snapshot, &lens).into_iter();
                all.extend(commands.map(|command| CodeLens { command: Some(command), ..blank.clone() }));
            }
        }
    }
    Ok(Some(all))
}

pub(crate) fn resolve_lens(snapshot: &Snapshot, lens: &CodeLens) -> Result<CodeLens> {
    let Some(data) = &lens.data else { return Ok(lens.clone()) };
    let command = || {
        let file = snapshot.db.file(snapshot.open.keys().find(|path| data[0] == key_of(path))?)?;
        let found = lenses::type_at(&snapshot.db, file, snapshot.offset(file, lens.range.start), snapshot.rules)?;
        commands_of(snapshot, &found).into_iter().nth(data[1].as_u64()?.try_into().ok()?)
    };
    Ok(CodeLens { command: Some(command().ok_or_else(Error::content_modified)?), ..lens.clone() })
}

/// They have no kind, so a request for some kinds only gets none.
pub(crate) fn code_actions(snapshot: &Snapshot, file: File, params: &CodeActionParams) -> Vec<CodeActionOrCommand> {
    if params.context.only.is_some() {
        return Vec::new();
    }
    let (db, range) = (&snapshot.db, snapshot.text_range(file, params.range));
    let mut commands = Vec::new();
    // Names such as `Face` read as hex too, so a selection must hold a digit.
    let selected = Some(&file.source(db).text()[range]).filter(|text| text.contains(|it: char| it.is_ascii_digit()));
    if let Some(bytes) = selected.and_then(|text| hex::read_hex(text).ok()).filter(|bytes| !bytes.is_empty()) {
        let ranked = catalog::types(db, Some(file.path(db)), Some(&bytes), snapshot.rules, false);
        commands.extend(ranked.iter().filter(|entry| entry.fit != Some(Fit::None)).take(FITS_OFFERED).map(|entry| {
            let title = format!("Decode as {}", entry.item.name(db));
            command(snapshot, &title, entry.item, Some(("hex", asnlens_describe::words::hex(&bytes, "").into())))
        }));
    }
    match lenses::type_at(db, file, range.start(), snapshot.rules) {
        // A client that cannot ask which instance is meant gets an action for each.
        Some(Lens::Template(template)) if !snapshot.client.asks_for_instance => {
            let holders = instances::holders(db, template).into_iter().take(INSTANCES_OFFERED);
            commands.extend(holders.map(|ty| command(snapshot, &format!("Layout of {}", ty.name(db)), ty, None)));
        }
        lens => commands.extend(lens.iter().flat_map(|lens| commands_of(snapshot, lens))),
    }
    let action =
        |command: Command| CodeAction { title: command.title.clone(), command: Some(command), ..Default::default() };
    commands.into_iter().map(|command| CodeActionOrCommand::CodeAction(action(command))).collect()
}

/// The target of a Markdown link that opens a sample in the panel.
pub(crate) fn sample_link(snapshot: &Snapshot, ty: Item, goal: Goal) -> Option<String> {
    snapshot.client.has_panel.then(|| {
        let arguments = json!([{ "type": reference(snapshot, ty), "sample": sample_name(goal) }]).to_string();
        // VS Code decodes the query twice, so a URI's own escapes are written in JSON's way.
        let arguments = arguments.replace('%', "\\u0025");
        let escape =
            |byte: u8| if byte.is_ascii_alphanumeric() { char::from(byte).into() } else { format!("%{byte:02X}") };
        format!("command:{SHOW_PANEL}?{}", arguments.bytes().map(escape).collect::<String>())
    })
}
