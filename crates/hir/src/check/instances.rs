//! Checks the use of a parameterised assignment, and reports its mistakes at the use.

use crate::eval::{Binding, Eval};
use crate::expr::ExprKind;
use crate::limits::CHECKED_INSTANCE_DEPTH;
use crate::{Diagnostic, Severity, Term, assignment};

impl Eval<'_> {
    pub(super) fn check_arguments(&mut self, term: &Term) {
        let Some(reference) = term.expr.as_reference() else { return };
        let Ok(Binding { body: Some(body), item: Some(item), .. }) = self.binding(term, reference) else {
            return;
        };
        let Some(template) = assignment(self.db, item) else { return };
        let before = self.diagnostics.len();
        let mut shapes_the_type = false;
        for (param, arg) in template.params.iter().zip(reference.args.iter().flatten()) {
            let arg = term.with(arg);
            match param.governor.as_ref().map(|governor| body.with(governor)) {
                Some(governor) => {
                    shapes_the_type |= self.as_class(&governor).is_none();
                    self.check_setting(&arg, &governor, param.name.is_upper());
                }
                None => {
                    shapes_the_type = true;
                    self.check_type_or_class(&arg);
                }
            }
        }
        let is_sound =
            self.diagnostics[before..].iter().all(|found| found.site.item != term.item() || !found.is_error());
        if is_sound && shapes_the_type && !matches!(body.kind(), ExprKind::Class(_)) {
            self.check_instance(term, &body);
        }
    }

    /// What goes wrong in the template only with these arguments.
    fn check_instance(&mut self, reference: &Term, body: &Term) {
        let is_recursive = self.templates.iter().chain([reference]).any(|outer| outer.item() == body.item());
        if is_recursive || self.templates.len() >= CHECKED_INSTANCE_DEPTH {
            return;
        }
        let with_arguments = self.mistakes_in(body);
        if with_arguments.is_empty() {
            return;
        }
        let without = self.mistakes_in(&Term::new(body.item(), &body.expr));
        let template_has_governor = assignment(self.db, body.item()).is_some_and(|it| it.governor.is_some());
        for mut found in with_arguments {
            if without.iter().all(|known| (known.site, known.code) != (found.site, found.code)) {
                if self.templates.is_empty() {
                    let name = body.item().name(self.db);
                    found.message = format!("With these parameters, `{name}` is wrong. {}", found.message);
                }
                // Published objects copy a field from a parameter that leaves it out, and mean to leave it out too.
                if found.code == "missing-field" && template_has_governor {
                    found.severity = Severity::Warning;
                }
                self.report(found.moved_to(reference.site(), "where the parameter is used"));
            }
        }
    }

    /// Checks a template's body, and takes what is found in it out of the diagnostics.
    fn mistakes_in(&mut self, body: &Term) -> Vec<Diagnostic> {
        let Some(template) = assignment(self.db, body.item()) else { return Vec::new() };
        let before = self.diagnostics.len();
        let outer = self.obligations.replace(Vec::new());
        self.templates.push(body.clone());
        match &template.governor {
            Some(governor) => self.check_setting(body, &body.with(governor), template.name.is_upper()),
            None => self.check_type_or_class(body),
        }
        self.check_obligations();
        self.templates.pop();
        self.obligations = outer;
        let (inside, outside) =
            self.diagnostics.split_off(before).into_iter().partition(|found| found.site.item == body.item());
        self.diagnostics.extend::<Vec<_>>(outside);
        inside
    }
}
