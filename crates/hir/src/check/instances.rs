//! Checks the use of a parameterised assignment, and reports its mistakes at the use.

use crate::eval::{Binding, Eval};
use crate::expr::ExprKind;
use crate::{Diagnostic, Term, assignment};

impl Eval<'_> {
    pub(super) fn check_arguments(&mut self, term: &Term) {
        let Some(reference) = term.expr.as_reference() else { return };
        let Ok(Binding { body: Some(body), item: Some(item), governor }) = self.binding(term, reference) else {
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
        if is_sound && shapes_the_type && governor.is_none() && !matches!(body.kind(), ExprKind::Class(_)) {
            self.check_instance(term, &body);
        }
    }

    /// What goes wrong in the template only with these arguments.
    fn check_instance(&mut self, reference: &Term, body: &Term) {
        let mistakes = |eval: &mut Self, body: &Term| -> Vec<Diagnostic> {
            let before = eval.diagnostics.len();
            eval.check_type_or_class(body);
            let (inside, outside) =
                eval.diagnostics.split_off(before).into_iter().partition(|found| found.site.item == body.item());
            eval.diagnostics.extend::<Vec<_>>(outside);
            inside
        };
        if body.item() == reference.item() {
            return;
        }
        let with_arguments = mistakes(self, body);
        if with_arguments.is_empty() {
            return;
        }
        let without = mistakes(self, &Term::new(body.item(), &body.expr));
        for mut found in with_arguments {
            if without.iter().all(|known| (known.site, known.code) != (found.site, found.code)) {
                found.message =
                    format!("With these parameters, `{}` is wrong. {}", body.item().name(self.db), found.message);
                self.report(found.moved_to(reference.site(), "where the parameter is used"));
            }
        }
    }
}
