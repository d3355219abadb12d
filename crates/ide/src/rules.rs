//! Which encoding rules count for a file.

use asnlens_codec_engine::{Rules, default_rules};
use asnlens_hir::{Db, File, acn_modules_of, file_modules};
use asnlens_syntax::Grammar;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RulesSource {
    Setting,
    Project,
    Default,
}

/// `chosen` is the user's setting.
pub fn rules_in_force(db: &dyn Db, file: File, chosen: Option<Rules>) -> (Rules, RulesSource) {
    let project = file.project(db);
    match (chosen, project.config.rules) {
        (Some(rules), _) => (rules, RulesSource::Setting),
        (None, Some(rules)) => (rules, RulesSource::Project),
        (None, None) if project.root.is_some() => (default_rules(db, file), RulesSource::Default),
        // Without `asnlens.toml` a workspace may hold unrelated schemas, so an ACN file elsewhere says nothing.
        (None, None) => {
            let has_acn = file.grammar(db) != Grammar::Asn1
                || file_modules(db, file).iter().any(|&module| !acn_modules_of(db, module).is_empty());
            (if has_acn { Rules::Acn } else { Rules::Uper }, RulesSource::Default)
        }
    }
}

/// As the standards write it.
pub(crate) fn title(rules: Rules) -> &'static str {
    match rules {
        Rules::Acn => "ACN",
        Rules::Uper => "uPER",
        Rules::Aper => "aligned PER",
        Rules::Ber => "BER",
        Rules::Der => "DER",
        Rules::Oer => "OER",
    }
}
