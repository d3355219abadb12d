//! CHOICE.

use super::paths::Frame;
use super::specs::{MergedChild, Prop};
use super::{Binder, Subject};
use crate::acn::spec::{Argument, ExprKind, Key, Test};
use crate::acn::{Alternative, Choice, Kind, Node, Nominal, Selector, SlotId, SlotKind, bits_for_range};
use crate::diagnostic::listed;
use crate::eval::{Component, Failed, Outcome, all};
use crate::expr::Presence;
use crate::{Diagnostic, Int, IntSet, Name, NameKind, Severity, Site, Value};

/// An alternative before it is bound.
struct Planned<'a, 'db> {
    member: &'a Component,
    child: Option<MergedChild<'db>>,
    /// Its `present-when`, with the tests that compare.
    tests: Option<(Prop<'db>, Vec<&'db Test>)>,
}

impl Planned<'_, '_> {
    fn site(&self) -> Site {
        self.child.as_ref().map_or(self.member.site, MergedChild::site)
    }
}

impl<'db> Binder<'db> {
    pub(super) fn choice(&mut self, subject: &Subject<'_, 'db>) -> Outcome<Node> {
        self.expect_only(subject, &[Key::Determinant]);
        let members = self.eval.members(&subject.shape.base)?;
        let children = subject.specs.children();
        let listing = all(children.iter().map(|child| {
            let name = child.name().cloned().unwrap_or_default();
            match members.position(&name) {
                Some(index) => {
                    self.eval.link(child.site(), members.list[index].site, NameKind::Member);
                    Ok(())
                }
                None => {
                    let diagnostic = Diagnostic::error(
                        "unknown-child",
                        child.site(),
                        format!("`{}` has no alternative `{name}`.", subject.name),
                    );
                    let way_out = format!("It has {}, and a CHOICE takes no inserted fields.", listed(members.names()));
                    self.fail(diagnostic.suggest(&name, members.names(), &way_out).related(members.site, "the type"))
                }
            }
        }));
        // asn1scc drops the additions.
        let in_root = members.list.iter().filter(|member| member.place.is_root());
        let planned: Vec<Planned<'_, 'db>> = in_root.map(|member| self.plan_alternative(member, &children)).collect();
        let present: Vec<&Name> =
            members.names().filter(|name| subject.presence_of(name) == Some(Presence::Present)).collect();
        if present.len() > 1 {
            let message =
                format!("{} are all PRESENT, and a CHOICE has only one alternative at a time.", listed(present));
            return self.fail(Diagnostic::error("empty-type", self.own_site, message));
        }
        let selection = listing.and_then(|_| self.selection(subject, &planned));

        self.frames.push(Frame::Choice);
        let nodes: Vec<Node> = planned
            .iter()
            .map(|one| self.bind(&one.member.ty, subject.use_of(&one.member.name, one.child.as_ref())))
            .collect();
        self.frames.pop();
        all(nodes.iter().map(|node| self.check_closed(node, "an alternative of a CHOICE")))?;
        let (selector, values) = selection?;

        let sizes: Vec<Nominal> = nodes.iter().map(Node::nominal_size).collect();
        let index_bits =
            if matches!(selector, Selector::Index) { bits_for_range(&Int::ONE, &nodes.len().into()) } else { 0 };
        let (least, most) =
            sizes.iter().map(|size| &size.min).min().zip(sizes.iter().map(|size| &size.max).max()).ok_or(Failed)?;
        let nominal = Nominal::between(least + index_bits, most + index_bits);
        let alternatives = planned.iter().zip(values).zip(nodes).map(|((one, selected_by), node)| Alternative {
            name: one.member.name.clone(),
            selected_by,
            node,
            asn1: one.member.site,
            acn: one.child.as_ref().map(MergedChild::site),
        });
        let alternatives =
            alternatives.filter(|one| subject.presence_of(&one.name) != Some(Presence::Absent)).collect();
        Ok(Node::new(Kind::Choice(Choice { selector, alternatives }), nominal, members.site))
    }

    fn plan_alternative<'a>(&mut self, member: &'a Component, children: &[MergedChild<'db>]) -> Planned<'a, 'db> {
        let child = children.iter().find(|child| child.name() == Some(&member.name)).cloned();
        let tests = child.as_ref().and_then(|child| child.specs.get(Key::PresentWhen)).and_then(|prop| {
            let written = if let Argument::Tests(tests) = prop.argument() { &tests[..] } else { &[] };
            let tests: Vec<&Test> = written.iter().filter(|test| test.equals.is_some()).collect();
            if tests.is_empty() {
                self.ignored(prop, "on an alternative, except for tests such as `field==1`");
            } else if let Some(bare) = written.iter().find(|test| test.equals.is_none()) {
                let message =
                    format!("`{0}` is no test, and is ignored. Write `{0}==1`, or remove it.", bare.path.text());
                self.report(Diagnostic::warning("ignored-property", bare.span.of(prop.item), message));
            }
            (!tests.is_empty()).then_some((prop, tests))
        });
        Planned { member, child, tests }
    }

    /// How the alternative is told, and the values that select each.
    fn selection(
        &mut self,
        subject: &Subject<'_, 'db>,
        planned: &[Planned<'_, 'db>],
    ) -> Outcome<(Selector, Vec<Vec<Value>>)> {
        let first_tested = planned.iter().find_map(|one| Some((one, one.tests.as_ref()?)));
        let (slots, values) = match (subject.specs.get(Key::Determinant), first_tested) {
            (None, None) => return Ok((Selector::Index, vec![Vec::new(); planned.len()])),
            (Some(determinant), Some((_, (prop, _)))) => {
                let message = format!(
                    "`{}` has a `determinant`, so its alternatives take no `present-when`. Keep one of the two.",
                    subject.name
                );
                return self.fail(
                    Diagnostic::error("invalid-condition", self.blame(&[Some(*prop), Some(determinant)]), message)
                        .related(determinant.site(), "the determinant"),
                );
            }
            (Some(determinant), None) => {
                let slot = self.enumerated_determinant(subject, determinant, planned)?;
                (vec![slot], planned.iter().map(|one| vec![Value::Item(one.member.name.clone())]).collect())
            }
            (None, Some((model, _))) => self.tested(model, planned)?,
        };
        for (column, &slot) in slots.iter().enumerate() {
            let demand = IntSet::union_of(
                values.iter().filter_map(|row: &Vec<Value>| row[column].as_integer().cloned().map(IntSet::single)),
            );
            self.add_users(slot, 1, &demand, subject.specs.site());
        }
        Ok((Selector::Fields(slots), values))
    }

    fn enumerated_determinant(
        &mut self,
        subject: &Subject<'_, 'db>,
        prop: Prop<'db>,
        planned: &[Planned<'_, 'db>],
    ) -> Outcome<SlotId> {
        let Argument::Path(path) = prop.argument() else { return Err(Failed) };
        let slot = self.determinant(prop.item, path, &SlotKind::Enumerated(Vec::new()), "`determinant`")?;
        let SlotKind::Enumerated(items) = &self.slots[slot].kind else { return Err(Failed) };
        let names = || planned.iter().map(|one| &one.member.name);
        if items.iter().eq(names()) {
            return Ok(slot);
        }
        let difference = match items.iter().zip(names()).find(|(item, name)| item != name) {
            Some((item, name)) => {
                format!("it has the item `{item}` where `{}` has the alternative `{name}`", subject.name)
            }
            None => format!("it has {} items, and `{}` has {} alternatives", items.len(), subject.name, planned.len()),
        };
        let message = format!(
            "The items of `{}` must be named like the alternatives, in the same order, but {difference}.",
            path.text()
        );
        let diagnostic = Diagnostic::error("determinant-mismatch", path.span.of(prop.item), message)
            .related(self.slots[slot].site, "the field");
        self.fail(diagnostic.related(subject.shape.base.site(), "the CHOICE"))
    }

    /// Every alternative must test the paths that `model` tests.
    fn tested(
        &mut self,
        model: &Planned<'_, 'db>,
        planned: &[Planned<'_, 'db>],
    ) -> Outcome<(Vec<SlotId>, Vec<Vec<Value>>)> {
        let (model_prop, model_tests) = model.tests.as_ref().ok_or(Failed)?;
        let paths: Vec<Name> = model_tests.iter().map(|test| test.path.text().into()).collect();
        let mut slots = Vec::new();
        let rows = all(planned.iter().enumerate().map(|(index, one)| {
            let name = &one.member.name;
            let tests = one.tests.as_ref().map(|(prop, tests)| {
                (
                    prop,
                    tests.len(),
                    paths
                        .iter()
                        .map(|path| tests.iter().find(|test| test.path.text() == *path))
                        .collect::<Option<Vec<_>>>(),
                )
            });
            let message = match tests {
                Some((prop, count, Some(ordered))) if count == paths.len() => {
                    let cells = all(ordered.into_iter().map(|test| self.test(*prop, test, index == 0)))?;
                    slots = cells.iter().map(|(slot, _)| *slot).collect();
                    return Ok(cells.into_iter().map(|(_, value)| value).collect::<Vec<Value>>());
                }
                Some(_) => format!(
                    "`{name}` must test the same fields as `{}`, which tests {}.",
                    model.member.name,
                    listed(&paths)
                ),
                None => format!(
                    "`{name}` has no `present-when`, though `{}` has. Give it one, as in `present-when {}==...`.",
                    model.member.name, paths[0]
                ),
            };
            let site = if one.child.is_some() { one.site() } else { model_prop.site() };
            self.fail(
                Diagnostic::error("invalid-condition", site, message).related(model_prop.site(), "the first condition"),
            )
        }))?;
        let mut first = rustc_hash::FxHashMap::default();
        all(planned.iter().zip(&rows).map(|(one, row)| {
            let tests: Vec<String> = paths.iter().zip(row).map(|(path, value)| format!("{path}=={value}")).collect();
            let Some(earlier) = first.insert(tests.clone(), one) else { return Ok(()) };
            let message = format!(
                "`{}` and `{}` are both selected by `{}`. Give each its own values.",
                earlier.member.name,
                one.member.name,
                tests.join(" ")
            );
            self.fail(Diagnostic::error("invalid-condition", one.site(), message).related(earlier.site(), "the other"))
        }))?;
        Ok((slots, rows))
    }

    fn test(&mut self, prop: Prop<'_>, test: &Test, is_first: bool) -> Outcome<(SlotId, Value)> {
        let equals = test.equals.as_ref().ok_or(Failed)?;
        let site = equals.span.of(prop.item);
        let (value, kind) = match &equals.kind {
            ExprKind::Text(text) => (Value::Text(text.clone()), SlotKind::Text(IntSet::default())),
            ExprKind::Integer(number) => {
                (Value::Integer(self.eval.within_64_bits(number.clone(), site)?), SlotKind::Integer(IntSet::default()))
            }
            ExprKind::Path(constant) => (
                Value::Integer(self.eval.constant(prop.item, &constant.names[0])?),
                SlotKind::Integer(IntSet::default()),
            ),
            _ => return Err(Failed),
        };
        let slot = self.determinant(prop.item, &test.path, &kind, &format!("A test for {value}"))?;
        let field = &self.slots[slot];
        let outside = match (&field.kind, &value) {
            (SlotKind::Integer(range), Value::Integer(number)) if !range.contains(number) => {
                Some(format!("the range {range}"))
            }
            (SlotKind::Text(sizes), Value::Text(text)) if !sizes.contains(&text.len().into()) => {
                Some(format!("SIZE ({sizes})"))
            }
            _ => None,
        };
        if let Some(allowed) = outside {
            // asn1scc looks at the first alternative only.
            let severity = if is_first { Severity::Error } else { Severity::Warning };
            let diagnostic = Diagnostic::error(
                "value-out-of-range",
                site,
                format!("`{}` has {allowed}, which leaves out {value}.", field.name),
            );
            let diagnostic = diagnostic.severity(severity).related(field.site, "declared here");
            self.report(diagnostic);
        }
        Ok((slot, value))
    }
}
