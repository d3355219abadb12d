//! PATTERN constraints: the regular expressions of X.680 annex A.

use regex_lite::Regex;

#[derive(Clone, Debug)]
pub struct Pattern {
    source: String,
    regex: Regex,
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Pattern) -> bool {
        self.source == other.source
    }
}

impl Eq for Pattern {}

impl Pattern {
    /// `None` if the expression is malformed, or names a character with `\N`.
    pub(crate) fn new(source: &str) -> Option<Pattern> {
        let regex = Regex::new(&format!("^(?:{})$", translate(source)?)).ok()?;
        Some(Pattern { source: source.to_owned(), regex })
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    pub fn matches(&self, text: &str) -> bool {
        self.regex.is_match(text)
    }
}

fn translate(source: &str) -> Option<String> {
    let literal = |character: char| format!("\\x{{{:X}}}", u32::from(character));
    let mut out = String::new();
    let mut in_brackets = false;
    let mut rest = source.chars();
    while let Some(character) = rest.next() {
        match character {
            '\\' => match rest.next()? {
                'N' => return None,
                'w' => out += if in_brackets { "a-zA-Z0-9" } else { "[a-zA-Z0-9]" },
                class @ ('d' | 's' | 't' | 'n' | 'r' | 'b') => out.extend(['\\', class]),
                escaped => out += &literal(escaped),
            },
            '{' => {
                let (inside, after) = rest.as_str().split_once('}')?;
                let cells: Vec<u8> = inside.split(',').map(|cell| cell.trim().parse().ok()).collect::<Option<_>>()?;
                out += &literal(char::from_u32(u32::from_be_bytes(cells.try_into().ok()?))?);
                rest = after.chars();
            }
            '#' if !in_brackets => {
                let (count, after) = match rest.as_str().strip_prefix('(') {
                    Some(inside) => inside.split_once(')')?,
                    None => rest.as_str().split_at_checked(1)?,
                };
                out += &format!("{{{}{}}}", if count.starts_with(',') { "0" } else { "" }, count.replace(' ', ""));
                rest = after.chars();
            }
            '[' | ']' if in_brackets == (character == ']') => {
                in_brackets = !in_brackets;
                out.push(character);
            }
            '^' if out.ends_with('[') => out.push('^'),
            '-' if in_brackets => out.push('-'),
            '(' | ')' | '|' | '*' | '+' | '?' | '.' if !in_brackets => out.push(character),
            other => out += &literal(other),
        }
    }
    Some(out)
}

#[cfg(test)]
mod tests {
    use super::Pattern;

    #[test]
    fn counts_and_quadruples() {
        let pattern = Pattern::new(r"[A-Z]#3{0,0,0,36}\d#(,2)").unwrap();
        assert!(pattern.matches("ABC$12") && pattern.matches("ABC$"));
        assert!(!pattern.matches("AB$1") && !pattern.matches("ABC$123"));
    }
}
