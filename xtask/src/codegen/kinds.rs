//! The text of `SyntaxKind` and of its spelling tables.

use super::tokens::{CLASSES, PUNCTUATION, RESERVED, keyword_kind, keywords};

pub fn syntax_kind(nodes: &[&str]) -> String {
    let keywords: Vec<String> = keywords().map(keyword_kind).collect();
    let mut all = vec!["Eof"];
    all.extend(CLASSES);
    all.extend(PUNCTUATION.iter().map(|(_, kind)| kind));
    all.extend(keywords.iter().map(String::as_str));
    all.push("Error");
    all.extend(nodes);

    let variants: String = all.iter().map(|kind| format!("    {kind},\n")).collect();
    let table: String = all.chunks(5).map(|row| format!("        Self::{},\n", row.join(", Self::"))).collect();
    let reserved = RESERVED.split_whitespace().count();
    let (first, contextual, last) = (&keywords[0], &keywords[reserved], &keywords[keywords.len() - 1]);
    format!(
        "\
/// The kind of a token or a node, in either language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u16)]
pub enum SyntaxKind {{
{variants}}}

impl SyntaxKind {{
    pub(crate) const FIRST_KEYWORD: Self = Self::{first};
    pub(crate) const FIRST_CONTEXTUAL_KEYWORD: Self = Self::{contextual};
    pub(crate) const LAST_KEYWORD: Self = Self::{last};
    pub(crate) const ALL: &[Self] = &[
{table}    ];
}}
"
    )
}

pub fn spelling() -> String {
    let arm = |from: &str, to: &str| format!("            {from} => {to},\n");
    let kind = |word| format!("Self::{}", keyword_kind(word));
    let reserved: String = RESERVED.split_whitespace().map(|word| arm(&format!("{word:?}"), &kind(word))).collect();
    let texts: String = PUNCTUATION
        .iter()
        .map(|(text, kind)| arm(&format!("Self::{kind}"), &format!("{text:?}")))
        .chain(keywords().map(|word| arm(&kind(word), &format!("{word:?}"))))
        .collect();
    format!(
        "\
impl crate::SyntaxKind {{
    /// The kind of a word that X.680 reserves.
    pub fn from_reserved_word(word: &str) -> Option<Self> {{
        Some(match word {{
{reserved}            _ => return None,
        }})
    }}

    /// The text of a keyword or a punctuation mark.
    pub fn spelling(self) -> Option<&'static str> {{
        Some(match self {{
{texts}            _ => return None,
        }})
    }}
}}
"
    )
}
