//! Which encoding rules count for a file: the chosen ones, else the configured ones, else ACN if its project has an
//! ACN file, else unaligned PER.

use asnlens_hir::{File, acn_modules_of, file_modules, project_has_acn};
use asnlens_syntax::Grammar;

use crate::{Rules, Schemas};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RulesSource {
    Setting,
    Project,
    Default,
}

impl Schemas<'_> {
    /// `chosen` is the user's option or setting.
    pub fn rules(self, file: File, chosen: Option<Rules>) -> Rules {
        self.rules_with_source(file, chosen).0
    }

    pub fn rules_with_source(self, file: File, chosen: Option<Rules>) -> (Rules, RulesSource) {
        match (chosen, file.project(self.db).config.rules) {
            (Some(rules), _) => (rules, RulesSource::Setting),
            (None, Some(rules)) => (rules, RulesSource::Project),
            (None, None) => (if self.project_has_acn(file) { Rules::Acn } else { Rules::Uper }, RulesSource::Default),
        }
    }

    /// An `asnlens.toml` bounds a project. Without one, the files that a call names together are one. An editor's
    /// workspace may hold unrelated schemas, so there a file's project is its own folder and its own ACN.
    fn project_has_acn(self, file: File) -> bool {
        let db = self.db;
        if file.project(db).root.is_some() || self.named.is_some() {
            return project_has_acn(db, file);
        }
        file.grammar(db) != Grammar::Asn1
            || file_modules(db, file).iter().any(|&module| !acn_modules_of(db, module).is_empty())
    }
}
