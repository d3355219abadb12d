//! SARIF 2.1.0, which code scanning services read.

use std::collections::BTreeSet;

use asnlens_hir::Severity;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::finding::{Finding, Place};

const ENCODED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// `help` gives the sentence that says where a code is explained.
pub fn log(findings: &[Finding], help: impl Fn(&str) -> String) -> Value {
    let codes: BTreeSet<&str> = findings.iter().map(|finding| finding.code).collect();
    let rules: Vec<Value> = codes.into_iter().map(|code| rule(code, &help(code))).collect();
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "asnlens", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "results": findings.iter().map(result).collect::<Vec<_>>(),
        }],
    })
}

fn rule(code: &str, help: &str) -> Value {
    json!({ "id": code, "shortDescription": { "text": code.replace('-', " ") }, "help": { "text": help } })
}

fn result(finding: &Finding) -> Value {
    let level = match finding.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info => "note",
    };
    let related =
        finding.related.iter().enumerate().map(
            |(id, (place, note))| json!({ "id": id, "physicalLocation": location(place), "message": message(note) }),
        );
    json!({
        "ruleId": finding.code,
        "level": level,
        "message": message(&finding.message),
        "locations": [{ "physicalLocation": location(&finding.place) }],
        "relatedLocations": related.collect::<Vec<_>>(),
    })
}

/// A bracket could start a link, and a brace a placeholder (SARIF 3.11.5).
fn message(text: &str) -> Value {
    let has_link = text.contains("](");
    let text =
        if has_link { text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]") } else { text.to_owned() };
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

fn location(place: &Place) -> Value {
    let path = utf8_percent_encode(&place.path_with_slashes(), ENCODED_IN_PATHS).to_string();
    let uri = url::Url::from_file_path(&place.path).map_or(path, String::from);
    json!({
        "artifactLocation": { "uri": uri },
        "region": { "startLine": place.line, "startColumn": place.column, "endLine": place.end_line, "endColumn": place.end_column },
    })
}
