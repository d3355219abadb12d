//! A module's name, imports and exports.

use crate::eval::Eval;
use crate::expr::Ident;
use crate::modules::candidate_modules;
use crate::names::{Lookup, likely_names, lookup, module_named, named_number, short_path};
use crate::{Diagnostic, Module, Severity, Span, header};

impl Eval<'_> {
    pub(super) fn check_header(&mut self, module: Module) {
        let (db, item) = (self.db, self.home.item);
        let own = header(db, module);
        if module.nth(db) > 0 && !module.name(db).is_empty() {
            let first = Module::new(db, module.file(db), module.name(db).clone(), 0).header_item(db);
            let message = format!(
                "This file already has a module `{}`, which imports will find first. Rename one.",
                module.name(db)
            );
            self.report(
                Diagnostic::error("duplicate-name", self.home, message)
                    .related(Span::token(0).of(first), "first defined here"),
            );
        }
        for import in &own.imports {
            match module_named(db, item, &import.module) {
                Ok(source) => {
                    self.link_item(import.module.span.of(item), source.header_item(db));
                    self.check_copies(&import.module);
                    import.symbols.iter().for_each(|symbol| self.check_import(symbol, source));
                }
                Err(diagnostic) => self.report(diagnostic),
            }
        }
        for symbol in own.exports.iter().flatten() {
            let site = symbol.span.of(item);
            match lookup(db, module, &symbol.text) {
                Lookup::Found(found) => self.link_item(site, *found),
                Lookup::Undefined => {
                    let diagnostic = Diagnostic::error(
                        "undefined-name",
                        site,
                        format!("`{}` is exported, but not defined.", symbol.text),
                    );
                    self.report(diagnostic.suggest(
                        &symbol.text,
                        likely_names(db, module, &symbol.text),
                        "Define it, or remove it from the list.",
                    ));
                }
                _ => {}
            }
        }
    }

    fn check_copies(&mut self, name: &Ident) {
        let (db, item) = (self.db, self.home.item);
        let [used, others @ ..] = candidate_modules(db, item.file(db), name.text.clone()) else { return };
        if others.is_empty() {
            return;
        }
        let message = format!(
            "The module `{}` is repeated in several files. The one in `{}` is used. Move or exclude the others.",
            name.text,
            short_path(db, *used)
        );
        let diagnostic = Diagnostic::warning("ambiguous-module", name.span.of(item), message);
        self.report(others.iter().fold(diagnostic, |diagnostic, copy| {
            diagnostic.related(Span::token(0).of(copy.header_item(db)), "a copy")
        }));
    }

    fn check_import(&mut self, symbol: &Ident, source: Module) {
        let (db, site) = (self.db, symbol.span.of(self.home.item));
        let (name, source_name) = (&symbol.text, source.name(db));
        let source_site = Span::token(0).of(source.header_item(db));
        match lookup(db, source, name) {
            Lookup::Found(found) => {
                self.link_item(site, *found);
                if !header(db, source).is_exported(name) {
                    let message = format!("`{source_name}` does not export `{name}`. Add it to that module's EXPORTS.");
                    // Standards import what another forgot to export, and a registered module is not the reader's to mend.
                    let is_bent = header(db, source).oid.is_some() && !self.is_asn1scc(site.item);
                    let severity = if is_bent { Severity::Warning } else { Severity::Error };
                    self.report(
                        Diagnostic::error("not-exported", site, message)
                            .severity(severity)
                            .related(source_site, "the module"),
                    );
                }
            }
            // Modules from before 1994 pass on the newer string types, which are now keywords.
            Lookup::Undefined if crate::Charset::from_keyword(name).is_some() => {}
            Lookup::Undefined if self.is_asn1scc(site.item) && named_number(db, source, name).is_some() => {}
            Lookup::Undefined => {
                let diagnostic =
                    Diagnostic::error("undefined-name", site, format!("`{source_name}` does not define `{name}`."));
                self.report(
                    diagnostic
                        .suggest(name, likely_names(db, source, name), "Remove it from the imports.")
                        .related(source_site, "the module"),
                );
            }
            Lookup::BrokenImport
                if header(db, source)
                    .imports_of(name)
                    .any(|import| import.module.text == *site.item.module(db).name(db)) =>
            {
                let message =
                    format!("`{source_name}` imports `{name}` from this module in turn, and neither defines it.");
                self.report(Diagnostic::error("undefined-name", site, message).related(source_site, "the module"));
            }
            Lookup::BrokenImport | Lookup::Ambiguous(_) => {}
        }
    }
}
