//! Reads one `asnlens.toml`.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use asnlens_hir::config::{Config, ConfigError};
use asnlens_hir::{Project, nearest_name};
use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::{FileSystem, Problem, ProblemKind, absolute, diagnostic_entries};

pub(crate) struct Configured {
    pub(crate) project: Arc<Project>,
    pub(crate) excluded: Gitignore,
}

impl Default for Configured {
    fn default() -> Configured {
        Configured { project: Arc::default(), excluded: Gitignore::empty() }
    }
}

/// A file with mistakes still bounds its project.
pub(crate) fn configure(files: &dyn FileSystem, path: &Path, text: &str, problems: &mut Vec<Problem>) -> Configured {
    let root = path.parent().unwrap_or(path);
    let mut report = |range: Range<usize>, message: String| {
        let (range, text) = (Some(range), Some(text.to_owned()));
        problems.push(Problem { path: path.to_owned(), kind: ProblemKind::Config, message, range, text });
    };
    let config = parse_config(text).unwrap_or_else(|error| {
        report(error.range, error.message);
        Config::default()
    });

    let mut search_paths = Vec::new();
    for written in &config.search_paths {
        // Windows reads a slash too, and a project is shared between systems.
        let folder = absolute(&root.join(written.replace('\\', "/")));
        if files.kind(&folder).is_ok() {
            search_paths.push(folder);
        } else {
            let message = format!("The search path `{written}` does not exist. It is relative to this file's folder.");
            report(range_of_string(text, written), message);
        }
    }

    let mut patterns = GitignoreBuilder::new(root);
    for pattern in &config.exclude {
        if let Err(error) = patterns.add_line(None, pattern) {
            report(range_of_string(text, pattern), format!("This is not a pattern as in `.gitignore`: {error}."));
        }
    }
    let excluded = patterns.build().unwrap_or_else(|error| {
        report(0..0, format!("`exclude` cannot be used: {error}."));
        Gitignore::empty()
    });
    problems.extend(config.lints.keys().filter_map(|code| unknown_lint(path, text, code)));
    Configured { project: Arc::new(Project { root: Some(root.to_owned()), search_paths, config }), excluded }
}

fn unknown_lint(path: &Path, text: &str, code: &str) -> Option<Problem> {
    let codes = || diagnostic_entries().map(|(code, _)| code);
    if codes().any(|known| known == code) {
        return None;
    }
    let way_out = nearest_name(code, codes()).map_or("Remove it.".to_owned(), |near| format!("Did you mean `{near}`?"));
    let message = format!("`{code}` is not the code of a diagnostic, so its level has no effect. {way_out}");
    let is_key =
        |&(at, _): &(usize, &str)| text[at + code.len()..].trim_start_matches(['"', '\'', ' ', '\t']).starts_with('=');
    let range = text.match_indices(code).find(is_key).map(|(at, _)| at..at + code.len());
    Some(Problem { path: path.to_owned(), kind: ProblemKind::UnknownLint, message, range, text: Some(text.to_owned()) })
}

/// As [`Config::parse`], with the way out of a misspelt key or word.
pub fn parse_config(text: &str) -> Result<Config, ConfigError> {
    Config::parse(&with_plain_layout(text)).map_err(|ConfigError { range, message }| {
        let message = blame_character(text, &range).unwrap_or_else(|| reword(&message));
        ConfigError { range, message }
    })
}

/// TOML has no lone CR, form feed or final Ctrl-Z. Every offset stays the same.
fn with_plain_layout(text: &str) -> String {
    let text = text.trim_end_matches(['\u{1A}', '\r', '\n']);
    text.replace("\r\n", " \n").replace('\r', "\n").replace('\x0C', " ")
}

/// A character that pasting or a Windows path has brought, at the place of an error.
fn blame_character(text: &str, range: &Range<usize>) -> Option<String> {
    let (before, after) = text.split_at_checked(range.start)?;
    let line = before.rsplit(['\n', '\r']).next()?;
    if (line.ends_with('\\') || after.starts_with('\\')) && line.contains('"') {
        return Some("Between double quotes, a backslash starts an escape. Write the path with `/`.".to_owned());
    }
    let marked = after.char_indices().take_while(|&(at, _)| at < range.len().max(1)).map(|(_, character)| character);
    marked.chain(line.chars().next_back()).find_map(asnlens_syntax::name_pasted)
}

/// serde says "unknown field `x`, expected one of `a`, `b`".
fn reword(message: &str) -> String {
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let noun = [("unknown field", "a setting"), ("unknown variant", "a value of this setting")]
        .into_iter()
        .find_map(|(start, noun)| message.starts_with(start).then_some(noun));
    let (Some(noun), Some((wrong, known))) = (noun, quoted.split_first()) else {
        let mut letters = message.trim_end_matches(['.', '\n']).chars();
        let first = letters.next().map(|letter| letter.to_ascii_uppercase());
        return first.into_iter().chain(letters).chain(['.']).collect();
    };
    match nearest_name(wrong, known.iter().copied()) {
        Some(near) => format!("`{wrong}` is not {noun}. Did you mean `{near}`?"),
        None => format!("`{wrong}` is not {noun}. Use one of `{}`.", known.join("`, `")),
    }
}

fn range_of_string(text: &str, string: &str) -> Range<usize> {
    let start = ['"', '\''].into_iter().find_map(|quote| text.find(&format!("{quote}{string}{quote}")));
    start.map_or(0..0, |start| start..start + string.len() + 2)
}
