//! Reads cases from Markdown.

use std::path::PathBuf;

use asnlens_syntax::TextSize;

#[derive(Default)]
pub struct Case {
    pub blocks: Vec<Block>,
    pub config: String,
}

pub struct Block {
    pub path: PathBuf,
    pub is_acn: bool,
    /// Without the expectations.
    pub text: String,
    /// The Markdown line of the text's first.
    pub first_line: usize,
    /// Each with the offset of the line that it is about.
    pub expectations: Vec<(TextSize, Expected)>,
}

pub enum Expected {
    Diagnostic { severity: String, code: String, message: String },
    Wire(String),
}

pub fn cases(markdown: &str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    let mut lines = markdown.lines().zip(1..);
    while let Some((line, number)) = lines.next() {
        if line.starts_with("## ") {
            cases.push(Case::default());
        } else if let Some(info) = line.strip_prefix("```") {
            let body: Vec<&str> = lines.by_ref().map(|(line, _)| line).take_while(|&line| line != "```").collect();
            let case = cases.last_mut().expect("a block stands under a `##` heading");
            match info.split_once(' ').unwrap_or((info, "")) {
                ("toml", _) => case.config = body.join("\n"),
                ("asn1", path) => case.blocks.push(block(path, false, &body, number)),
                ("acn", path) => case.blocks.push(block(path, true, &body, number)),
                _ => panic!("line {number}: unknown language"),
            }
        }
    }
    cases
}

fn block(path: &str, is_acn: bool, lines: &[&str], fence_line: usize) -> Block {
    let is_whole = !path.is_empty() || lines.iter().any(|line| line.contains("DEFINITIONS"));
    let (default_path, header) = match is_acn {
        true => ("m.acn", "M DEFINITIONS ::= BEGIN\n"),
        false => ("m.asn", "M DEFINITIONS AUTOMATIC TAGS ::= BEGIN\n"),
    };
    let mut text = String::from(if is_whole { "\n" } else { header });
    let (mut expectations, mut pending) = (Vec::new(), Vec::new());
    for line in lines {
        let (code, expected) = split(line);
        pending.extend(expected);
        if !code.trim().is_empty() {
            expectations.extend(pending.drain(..).map(|expected| (TextSize::of(&text), expected)));
        }
        text.extend([code, "\n"]);
    }
    assert!(pending.is_empty(), "line {fence_line}: an expectation has no line to be about");
    text += if is_whole { "" } else { "END\n" };
    let path = PathBuf::from(if path.is_empty() { default_path } else { path });
    Block { path, is_acn, text, first_line: fence_line, expectations }
}

fn split(line: &str) -> (&str, Option<Expected>) {
    if let Some((code, wire)) = line.split_once("-- wire: ") {
        return (code, Some(Expected::Wire(wire.to_owned())));
    }
    for severity in ["error", "warning", "info"] {
        if let Some((text, rest)) = line.split_once(&format!("-- {severity}: [")) {
            let (code, message) = rest.split_once(']').expect("a code ends in `]`");
            let message = message.trim().strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or_default();
            return (
                text,
                Some(Expected::Diagnostic { severity: severity.into(), code: code.into(), message: message.into() }),
            );
        }
    }
    (line, None)
}
