//! `asnlens explain`.

use std::io::Write;

use crate::terminal::{self, Failure, Outcome};

const PAGE: &str = include_str!("../../../docs/diagnostics.md");

pub fn run(code: &str) -> Outcome {
    let entries = || PAGE.split("\n### ").skip(1).filter_map(|entry| entry.split_once(char::is_whitespace));
    let Some((_, text)) = entries().find(|(own, _)| *own == code) else {
        let way_out = match asnlens_hir::nearest_name(code, entries().map(|(own, _)| own)) {
            Some(near) => format!("Did you mean `{near}`?"),
            None => "A diagnostic gives its code in brackets, as in `error[too-few-bits]`.".to_owned(),
        };
        return Err(Failure::Call(format!("there is no diagnostic `{code}`. {way_out}")));
    };
    let mut out = terminal::stdout();
    writeln!(out, "{}", text.split("\n## ").next().unwrap_or(text).trim())?;
    Ok(out.flush()?)
}
