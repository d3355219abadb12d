//! `PATH` or `PATH=VALUE`, which chooses among messages.

use asnlens_hir::Value;

use super::csv::{Selector, plain_text};
use crate::Codec;

pub struct Condition {
    selector: Selector,
    /// As a cell would show it.
    wanted: Option<String>,
}

impl Condition {
    pub fn new(codec: Codec<'_>, text: &str) -> Result<Condition, String> {
        let (path, wanted) = text.split_once('=').map_or((text, None), |(path, wanted)| (path, Some(wanted)));
        let selector = Selector::new(codec, path)?;
        let wanted = wanted
            .map(|wanted| selector.value_named(wanted).map_or_else(|| wanted.to_owned(), |value| plain_text(&value)));
        Ok(Condition { selector, wanted })
    }

    pub fn holds(&self, value: &Value) -> bool {
        let is_wanted = |part: &&Value| match (&self.wanted, part) {
            (None, _) => true,
            (Some(wanted), Value::Choice(chosen)) => chosen.0 == wanted,
            (Some(wanted), Value::Octets(_) | Value::Bits { .. }) => plain_text(part).eq_ignore_ascii_case(wanted),
            (Some(wanted), _) => plain_text(part) == *wanted,
        };
        self.selector.parts(value).iter().any(is_wanted)
    }
}
