use crate::{Name, Site};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Info,
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Info => "info",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: &'static str,
    pub severity: Severity,
    pub site: Site,
    pub message: String,
    pub related: Vec<(Site, String)>,
    /// Text that mends the mistake when it replaces the site's.
    pub replacement: Option<String>,
}

impl Diagnostic {
    pub fn error(code: &'static str, site: Site, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code,
            severity: Severity::Error,
            site,
            message: message.into(),
            related: Vec::new(),
            replacement: None,
        }
    }

    pub fn warning(code: &'static str, site: Site, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, site, message).severity(Severity::Warning)
    }

    pub fn severity(self, severity: Severity) -> Diagnostic {
        Diagnostic { severity, ..self }
    }

    pub fn related(mut self, site: Site, message: impl Into<String>) -> Diagnostic {
        self.related.push((site, message.into()));
        self
    }

    pub fn replacement(self, text: impl Into<String>) -> Diagnostic {
        Diagnostic { replacement: Some(text.into()), ..self }
    }

    /// Ends the message with the candidate nearest to the wrong name, or else with `way_out`.
    pub(crate) fn suggest<'a>(
        mut self,
        wrong: &str,
        candidates: impl IntoIterator<Item = &'a Name>,
        way_out: &str,
    ) -> Diagnostic {
        match crate::nearest_name(wrong, candidates.into_iter().map(Name::as_str)) {
            Some(near) => {
                self.message += &format!(" Did you mean `{near}`?");
                self.replacement(near)
            }
            None => {
                self.message = format!("{} {way_out}", self.message).trim_end().to_owned();
                self
            }
        }
    }

    /// Reports at `site` what was found at another place, which becomes a related one.
    pub(crate) fn moved_to(mut self, site: Site, note: &str) -> Diagnostic {
        self.related.insert(0, (self.site, note.to_owned()));
        Diagnostic { site, replacement: None, ..self }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// "`a`, `b` and `c`", cut short after a few.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a Name>) -> String {
    const SHOWN: usize = 8;
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    if names.len() > SHOWN {
        let more = names.len() - SHOWN + 1;
        names.truncate(SHOWN - 1);
        names.push(format!("{more} more"));
    }
    match names.split_last() {
        None => "none".to_owned(),
        Some((only, [])) => only.clone(),
        Some((last, rest)) => format!("{} and {last}", rest.join(", ")),
    }
}

/// "1 bit", "2 bits".
pub(crate) fn counted(count: impl std::fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
