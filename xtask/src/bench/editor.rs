//! What someone who types waits for, at the 95th percentile.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::client::{Client, uri};
use super::{Bench, copy_folder, files_under, megabytes, millis, percentile, row};

const PLACES: usize = 100;
const STARTS: usize = 9;
/// A fast typist's time between keys.
const PAUSE: Duration = Duration::from_millis(60);

/// The start of a member's type reference.
struct Place {
    path: PathBuf,
    line: usize,
    column: usize,
}

pub fn run(bench: &Bench) -> Result<()> {
    let pusc = bench.corpus.join("schemas/pusc");
    let memory_of_one = session(bench, "PUS-C", &pusc, &pusc, "5 ms")?;
    let nr = bench.corpus.join("standard/nr-rrc");
    session(bench, "NR RRC", &nr, &nr, "16 ms")?;

    let copies = bench.scratch.join("ten-copies");
    (0..10).try_for_each(|index| copy_folder(&pusc, &copies.join(index.to_string())))?;
    let memory_of_ten = session(bench, "Ten copies of PUS-C", &copies, &copies.join("0"), "5 ms")?;

    let [one, large, ten] = load_times(bench, [&pusc, &nr, &copies])?;
    for (name, time) in [("PUS-C", one), ("NR RRC", large), ("Ten copies of PUS-C", ten)] {
        row(&format!("{name}: server start to loaded"), millis(time), "");
    }
    let (time, memory) = (ten.div_duration_f64(one), memory_of_ten as f64 / memory_of_one as f64);
    row("Ten copies of PUS-C: times the load time of one", format!("{time:.1}"), "at most 10");
    row("Ten copies of PUS-C: times the memory of one", format!("{memory:.1}"), "at most 10");
    Ok(())
}

/// Medians. The folders take turns, so that a slow spell of the machine falls on all.
fn load_times<const N: usize>(bench: &Bench, folders: [&Path; N]) -> Result<[Duration; N]> {
    let mut times = folders.map(|_| Vec::new());
    for index in (0..STARTS).flat_map(|_| 0..N) {
        let start = Instant::now();
        let client = Client::start(&bench.binary, folders[index])?;
        times[index].push(start.elapsed());
        client.finish()?;
    }
    Ok(times.map(|times| percentile(times, 50)))
}

/// Spread evenly over the lines of the form `name Type,`.
fn places(folder: &Path) -> Result<Vec<Place>> {
    let mut all = Vec::new();
    for path in files_under(folder)?
        .into_iter()
        .filter(|path| path.extension().is_some_and(|extension| extension == "asn" || extension == "asn1"))
    {
        let mut is_comment = false;
        for (line, text) in std::fs::read_to_string(&path)?.lines().enumerate() {
            // A typo in a comment brings no diagnostics to wait for.
            is_comment = (is_comment || text.contains("/*")) && !text.contains("*/");
            let words: Vec<&str> = text.split_whitespace().collect();
            let is_reference = |word: &str| {
                word.starts_with(char::is_uppercase) && word.contains(char::is_lowercase) && word.ends_with(',')
            };
            if let [name, ty] = words[..]
                && !is_comment
                && name.starts_with(char::is_lowercase)
                && is_reference(ty)
            {
                all.extend(text.rfind(ty).map(|column| Place { path: path.clone(), line, column }));
            }
        }
    }
    ensure!(!all.is_empty(), "there is nothing to edit in {}", folder.display());
    let step = (all.len() / PLACES).max(1);
    Ok(all.into_iter().step_by(step).take(PLACES).collect())
}

/// Gives the server's peak memory.
pub fn session(bench: &Bench, name: &str, folder: &Path, edited: &Path, edit_budget: &str) -> Result<u64> {
    let mut client = Client::start(&bench.binary, folder)?;
    let mut edits = Vec::new();
    let mut requests = ["hover", "definition", "completion"].map(|method| (method, Vec::new()));
    let (mut open, mut version) = (PathBuf::new(), 0);
    for Place { path, line, column } in places(edited)? {
        let document = uri(&path);
        if open != path {
            let text = std::fs::read_to_string(&path)?;
            client.notify(
                "textDocument/didOpen",
                json!({ "textDocument": { "uri": document, "languageId": "asn1", "version": version, "text": text } }),
            )?;
            std::thread::sleep(if open.as_os_str().is_empty() { Duration::from_secs(2) } else { PAUSE });
            open = path;
        }
        let at = |column: usize| json!({ "line": line, "character": column });
        // A typo, and then its mending: each changes the diagnostics.
        for (end, text) in [(column, "Zz"), (column + 2, "")] {
            version += 1;
            let change = json!({ "range": { "start": at(column), "end": at(end) }, "text": text });
            let start = Instant::now();
            client.notify(
                "textDocument/didChange",
                json!({ "textDocument": { "uri": document, "version": version }, "contentChanges": [change] }),
            )?;
            client.wait_for(|message| is_published(message, &document, !text.is_empty()))?;
            edits.push(start.elapsed());
            std::thread::sleep(PAUSE);
        }
        for (method, times) in &mut requests {
            let start = Instant::now();
            let result = client.request(
                &format!("textDocument/{method}"),
                json!({ "textDocument": { "uri": document }, "position": at(column + 1) }),
            )?;
            times.push(start.elapsed());
            ensure!(!result.is_null(), "{method} found nothing at {document}:{}", line + 1);
        }
    }
    row(&format!("{name}: edit to diagnostics, median"), millis(percentile(edits.clone(), 50)), "");
    row(&format!("{name}: edit to diagnostics"), millis(percentile(edits, 95)), edit_budget);
    for (method, times) in requests {
        row(&format!("{name}: {method} after an edit"), millis(percentile(times, 95)), "5 ms");
    }
    let memory = client.finish()?;
    row(&format!("{name}: peak memory of the server"), megabytes(memory), "");
    Ok(memory)
}

fn is_published(message: &Value, document: &str, with_typo: bool) -> bool {
    let has_typo = || message["params"]["diagnostics"].to_string().contains("`Zz");
    message["method"] == "textDocument/publishDiagnostics"
        && message["params"]["uri"] == document
        && has_typo() == with_typo
}
