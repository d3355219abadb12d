//! Takes the ASN.1 out of the text of a standard.

mod modules;
mod pages;

use crate::{Grammar, lexer};

/// A module, or tagged text that lies outside any.
#[derive(Debug, PartialEq, Eq)]
pub struct Extracted {
    pub name: Option<String>,
    /// Where it starts in the document, from 1.
    pub line: usize,
    /// Its lines end in LF.
    pub text: String,
    /// How many pasted characters were replaced by their plain forms.
    pub replaced: usize,
}

#[derive(Debug, Default)]
pub struct Extraction {
    pub modules: Vec<Extracted>,
    /// What was left out, each after its line.
    pub problems: Vec<String>,
}

/// A line of the document, after its number.
type Line<'a> = (usize, &'a str);

/// What lies between `-- ASN1START` and `-- ASN1STOP` in a document that has these tags; in any other, its modules.
pub fn extract(document: &str) -> Extraction {
    // Word breaks lines with a vertical tab too.
    let document = document.trim_end_matches('\u{1A}').replace("\r\n", "\n").replace('\u{A0}', " ");
    let lines =
        (1..).zip(document.split(['\n', '\r'])).flat_map(|(at, line)| line.split('\x0B').map(move |it| (at, it)));
    let lines = pages::without_breaks(&lines.map(without_marker).collect::<Vec<Line>>());
    let mut problems = Vec::new();
    let tagged = between_tags(&lines, &mut problems);
    let lines = tagged.as_ref().unwrap_or(&lines);

    let mut modules = modules::find(lines, &mut problems);
    if tagged.is_some() {
        modules::cover_the_rest(lines, &mut modules);
    }
    let extracted = modules.into_iter().map(|modules::Found { name, lines: range }| {
        let (text, replaced) = straightened(dedented(&lines[range.clone()]));
        Extracted { name, line: lines[range.start].0, text, replaced }
    });
    Extraction { modules: extracted.collect(), problems }
}

/// The MAP and charging specifications of 3GPP have hidden text before a module's name and its end: `.$Name`, `.#END`.
fn without_marker((number, line): Line<'_>) -> Line<'_> {
    let marked = [".$", ".#"].into_iter().find_map(|marker| line.trim_start().strip_prefix(marker));
    (number, marked.unwrap_or(line))
}

/// Examples have tags such as `-- /example/ ASN1START`, and are left out.
fn between_tags<'a>(lines: &[Line<'a>], problems: &mut Vec<String>) -> Option<Vec<Line<'a>>> {
    let mut kept = Vec::new();
    // The line of the open tag, and the lines that were kept before it.
    let mut open: Option<(usize, usize)> = None;
    let mut has_tags = false;
    // Without its end a block runs on into prose, so it is left out.
    let mut drop_unclosed = |open: Option<(usize, usize)>, kept: &mut Vec<Line>| {
        if let Some((start, before)) = open {
            problems.push(format!("line {start}: this `-- ASN1START` has no `-- ASN1STOP`"));
            kept.truncate(before);
        }
    };
    for &(number, line) in lines {
        match line.trim().strip_prefix(is_dash).and_then(first_word) {
            Some("ASN1START") => {
                drop_unclosed(open, &mut kept);
                open = Some((number, kept.len()));
                has_tags = true;
            }
            Some("ASN1STOP") => open = None,
            _ => kept.extend(open.map(|_| (number, line))),
        }
    }
    drop_unclosed(open, &mut kept);
    has_tags.then_some(kept)
}

/// Of a comment, unless prose follows it.
fn first_word(comment: &str) -> Option<&str> {
    let mut words = comment.trim_start_matches(is_dash).split_whitespace();
    words.next().filter(|_| words.next().is_none_or(|next| next.starts_with(is_dash)))
}

fn is_dash(c: char) -> bool {
    matches!(c, '-' | '‐'..='―')
}

/// Without the margin that all lines share, and with no two blank lines in a row.
fn dedented(lines: &[Line]) -> String {
    let lines = || lines.iter().map(|(_, line)| line.trim_end());
    let margins = lines().filter(|line| !line.is_empty()).map(|line| line.len() - line.trim_start_matches(' ').len());
    let margin = margins.min().unwrap_or(0);
    let mut text = String::new();
    for line in lines() {
        if !line.is_empty() || !(text.is_empty() || text.ends_with("\n\n")) {
            text.extend([line.get(margin..).unwrap_or_default(), "\n"]);
        }
    }
    text.truncate(text.trim_end().len() + 1);
    text
}

fn straightened(text: String) -> (String, usize) {
    let (mut plain, mut done, mut count) = (String::with_capacity(text.len()), 0, 0);
    for error in lexer::lex(&text, Grammar::Asn1).errors {
        if let Some(replacement) = error.replacement {
            plain.extend([&text[done..error.range.start().into()], &replacement]);
            (done, count) = (error.range.end().into(), count + 1);
        }
    }
    (plain + &text[done..], count)
}
