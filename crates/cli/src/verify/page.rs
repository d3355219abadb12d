//! The report of `asnlens verify` as a page that stands by itself.

use std::path::Path;

use asnlens_api::Project;
use asnlens_describe::markdown;
use asnlens_project::shown_path;
use asnlens_prover::{Code, solver_version};
use sha2::{Digest, Sha256};

use super::show::Findings;
use crate::terminal::{self, Failure, Outcome};

const CLAIMS: &str = include_str!("claims.md");
const STYLE: &str = "body { font: 15px/1.5 system-ui, sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em } \
                     table { border-collapse: collapse } pre { white-space: pre-wrap } \
                     th, td { border: 1px solid #bbb; padding: 0.2em 0.6em; text-align: left; overflow-wrap: anywhere }";

/// What the proof was made from.
pub struct Inputs<'a> {
    pub project: &'a Project,
    pub code: &'a Code,
    /// Whether the names in `code` are paths.
    pub is_on_disk: bool,
    pub solver: &'a [String],
}

fn failed(path: &Path) -> impl Fn(std::io::Error) -> Failure {
    move |error| Failure::Call(format!("{}: {error}", path.display()))
}

fn table<const N: usize>(head: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: Vec<_> = rows.into_iter().map(|row| row.map(|cell| markdown::message(&cell))).collect();
    markdown::table(head, 0, "", &rows) + "\n\n"
}

impl Inputs<'_> {
    /// Of the bytes as they are stored, so that `sha256sum` gives the same.
    fn hashes(&self) -> Outcome<Vec<[String; 2]>> {
        let hash = |bytes: &[u8]| Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect();
        let of_file = |path: &Path| Ok([shown_path(path), hash(&std::fs::read(path).map_err(failed(path))?)]);
        let db = self.project.db();
        let mut paths: Vec<&Path> = asnlens_hir::files(db).iter().map(|file| file.path(db)).collect();
        let settings = paths.iter().filter_map(|path| {
            path.ancestors().map(|folder| folder.join(asnlens_project::CONFIG_NAME)).find(|file| file.is_file())
        });
        let settings: std::collections::BTreeSet<_> = settings.collect();
        paths.sort();
        paths.extend(settings.iter().map(|path| path.as_path()));
        let code = [&self.code.runtime, &self.code.types, &self.code.codec].map(|(name, text)| match self.is_on_disk {
            true => of_file(Path::new(name)),
            false => Ok([format!("{name}, as generated"), hash(text.as_bytes())]),
        });
        paths.into_iter().map(of_file).chain(code).collect()
    }

    fn tools(&self) -> [[String; 2]; 3] {
        let version = solver_version(self.solver).unwrap_or_else(|| "unknown".to_owned());
        let arguments: Vec<_> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
        [
            ("asnlens", env!("CARGO_PKG_VERSION").to_owned()),
            ("solver", format!("{}, version {version}", self.solver.join(" "))),
            ("command", format!("asnlens {}", arguments.join(" "))),
        ]
        .map(|(name, text)| [name.to_owned(), text])
    }
}

fn page_of(findings: &Findings<'_>, inputs: &Inputs<'_>) -> Outcome<String> {
    let mut page =
        format!("# Proof report\n\n**{}** The proofs are for {}.\n\n", findings.conclusion(), findings.processors());
    let failures = findings.report.proofs().flat_map(|proof| proof.failures.iter().map(move |it| (proof, it)));
    for (index, (proof, failure)) in failures.enumerate() {
        page += if index == 0 { "## Failures\n\n" } else { "" };
        // An indented block ends at no text of the user's.
        page.extend(terminal::visible(&findings.explain(proof, failure)).lines().map(|line| format!("    {line}\n")));
        page.push('\n');
    }
    page += "## Types\n\n";
    page += &table(["type", "level", "assumes"], findings.rows().into_iter().skip(1));
    let assumptions = findings.assumptions();
    if !assumptions.is_empty() {
        page += "## Assumptions\n\n";
        page += &table(["name", "meaning"], assumptions.iter().map(|it| [it.name(), it.text()].map(str::to_owned)));
    }
    page += CLAIMS;
    page += "\n## Conditions\n\n";
    let shares = findings.shares().map(|(owner, [valid, solved, simplified])| {
        [owner.to_owned(), valid.to_string(), solved.to_string(), simplified.to_string()]
    });
    page += &table(["of", "valid", "answered by the solver", "settled by simplification"], shares);
    page += "## Tools and files\n\n";
    page += &table(["tool", "as used"], inputs.tools());
    page += &table(["file", "SHA-256"], inputs.hashes()?);
    Ok(page)
}

pub fn write(path: &Path, findings: &Findings<'_>, inputs: &Inputs<'_>) -> Outcome {
    let mut page = page_of(findings, inputs)?;
    if path.extension().is_none_or(|extension| extension != "md") {
        let mut body = String::new();
        pulldown_cmark::html::push_html(
            &mut body,
            pulldown_cmark::Parser::new_ext(&page, pulldown_cmark::Options::ENABLE_TABLES),
        );
        page = format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>Proof report</title>\n<style>{STYLE}</style>\n{body}</html>\n"
        );
    }
    std::fs::write(path, page).map_err(failed(path))
}
