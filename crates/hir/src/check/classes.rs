//! Checks classes, objects and sets of objects.

use rustc_hash::FxHashMap;

use crate::eval::{Eval, Object};
use crate::expr::{Class, FieldGovernor, SyntaxPart};
use crate::{Diagnostic, Site, Span, Term};

impl Eval<'_> {
    pub(super) fn check_class(&mut self, term: &Term, class: &Class) {
        self.check_distinct("field", class.fields.iter().map(|field| (&field.name.text, term.at(field.name.span))));
        for field in &class.fields {
            let default = field.default.as_ref().map(|default| term.with(default));
            match &field.governor {
                FieldGovernor::None if !field.name.is_upper() => {
                    let message = format!(
                        "`{}` needs a type or a class. Only a field that holds a type, named in upper case, has none.",
                        field.name.text
                    );
                    self.report(Diagnostic::error("syntax-error", term.at(field.name.span), message));
                }
                FieldGovernor::None => default.iter().for_each(|ty| self.check_type(ty)),
                FieldGovernor::Fixed(governor) => {
                    let governor = term.with(governor);
                    self.check_type_or_class(&governor);
                    default.iter().for_each(|default| self.check_setting(default, &governor, field.name.is_upper()));
                }
                FieldGovernor::Field(path) => {
                    path.first().and_then(|first| self.field_index(term, term, first).ok());
                }
            }
        }
        self.check_syntax(term, class.syntax.as_deref().unwrap_or_default());
        if let Some(word) = class.ambiguous_word() {
            let message = format!(
                "Two optional groups in a row of this syntax start with `{word}`, so an object cannot show which it means. Start one with another word."
            );
            self.report(Diagnostic::error("object-syntax", Span::token(0).of(term.item()), message));
        }
    }

    fn check_syntax(&mut self, class: &Term, parts: &[SyntaxPart]) {
        for part in parts {
            match part {
                SyntaxPart::Word(_) => {}
                SyntaxPart::Field(name) => {
                    self.field_index(class, class, name).ok();
                }
                SyntaxPart::Optional(group) => self.check_syntax(class, group),
            }
        }
    }

    pub(super) fn check_object(&mut self, object: &Object) {
        for (index, (field, setting)) in object.class.class_fields().iter().zip(&object.written).enumerate() {
            let Some(setting) = setting else { continue };
            match self.field_governor(object, index) {
                Ok(Some(governor)) => self.check_setting(setting, &governor, field.name.is_upper()),
                Ok(None) => self.check_type_or_class(setting),
                Err(_) => {}
            }
        }
    }

    pub(super) fn check_object_set(&mut self, term: &Term, class: &Term) {
        let Ok(set) = self.object_set(term, class) else { return };
        let is_here = |site: Site| site.item == term.item() && term.expr.span.contains(site.span);
        for (index, field) in class.class_fields().iter().enumerate().filter(|(_, field)| field.is_unique) {
            let mut first: FxHashMap<String, Site> = FxHashMap::default();
            for object in &set.objects {
                let (Some(setting), Ok(Some(governor))) = (object.setting(index), self.field_governor(object, index))
                else {
                    continue;
                };
                let Ok(value) = self.quietly(|eval| eval.unvalidated(|eval| eval.value(&setting, &governor))) else {
                    continue;
                };
                let site = setting.site();
                let earlier = *first.entry(value.to_string()).or_insert(site);
                // Published sets do repeat identifiers, hence a warning; a set that only passes another on is not at fault.
                if earlier != site && (is_here(site) || term.expr.span.end - term.expr.span.start > 3) {
                    let message = format!(
                        "Two objects of this set have {} for the UNIQUE field `{}`. Only the first can be selected.",
                        value.brief(),
                        field.name.text
                    );
                    let diagnostic =
                        Diagnostic::warning("duplicate-identifier", site, message).related(earlier, "the first");
                    self.report(if is_here(site) {
                        diagnostic
                    } else {
                        diagnostic.moved_to(term.site(), "the second")
                    });
                }
            }
        }
    }
}
