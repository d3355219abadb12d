//! Works out the constraints that lie on a type.

use super::{Eval, Failed, Layer, Members, Obligation, Outcome, Purpose, Shape, Term, all};
use crate::constraint::{Component, End, Pattern, Set};
use crate::expr::{
    ComponentConstraint, Constraint, ConstraintKind, Element, ElementKind, Elements, ExprKind, Presence, RangeEnd,
    Reference, StructKind,
};
use crate::{Charset, Diagnostic, Site, Value};

#[derive(Default)]
pub(crate) struct Constraints {
    pub(crate) set: Set,
    /// Each constraint as it is written, innermost first: asn1scc reads them one by one.
    pub(crate) written: Vec<Set>,
    /// The outermost that limits the values.
    pub(crate) site: Option<Site>,
    pub(crate) contents: Option<Contents>,
    /// The constrained type whose constraint, at this index, is a table constraint.
    pub(crate) table: Option<(Term, usize)>,
}

pub(crate) struct Contents {
    pub(crate) ty: Option<Term>,
    pub(crate) encoded_by: Option<Value>,
}

/// What the elements of a constraint are about.
#[derive(Clone, Copy)]
struct Subject<'a> {
    /// Gives the expressions their scope.
    scope: &'a Term,
    shape: &'a Shape,
    /// Inside FROM, where a string stands for its characters.
    is_alphabet: bool,
}

impl Eval<'_> {
    pub(crate) fn constraints(&mut self, shape: &Shape) -> Outcome<Constraints> {
        self.unvalidated(|eval| {
            let mut found = Constraints::default();
            let mut outcome = Ok(());
            for (depth, layer) in shape.layers.iter().enumerate().rev() {
                let inner = || Shape { base: shape.base.clone(), layers: shape.layers[depth + 1..].to_vec() };
                let applied = match layer {
                    Layer::Constrained(term) => {
                        eval.guarded(term, Purpose::Constraint, |eval| eval.apply(term, &inner(), &mut found))
                    }
                    Layer::Values { members, governor } => {
                        let sets = all(members.iter().map(|member| {
                            eval.guarded(member, Purpose::Constraint, |eval| eval.value_set(member, governor))
                        }));
                        sets.map(|mut sets| {
                            let set =
                                if sets.len() == 1 { sets.remove(0) } else { Set::Hidden(Box::new(Set::Union(sets))) };
                            found.narrow(set, members.first().unwrap_or(governor).site());
                        })
                    }
                    _ => Ok(()),
                };
                outcome = outcome.and(applied);
            }
            outcome.map(|()| found)
        })
    }

    fn apply(&mut self, term: &Term, shape: &Shape, found: &mut Constraints) -> Outcome<()> {
        let ExprKind::Constrained { constraints, .. } = term.kind() else { return Ok(()) };
        let outcomes = constraints.iter().enumerate().map(|(index, constraint)| {
            let site = term.at(constraint.span);
            if super::table::objects_of(constraint, shape).is_some() {
                found.table = Some((term.clone(), index));
            } else if let ConstraintKind::Contents { ty, encoded_by } = &constraint.kind {
                if !matches!(shape.kind(), ExprKind::OctetString | ExprKind::BitString(_)) {
                    return self.inapplicable(site, "CONTAINING", shape, "It applies to OCTET STRING and BIT STRING.");
                }
                let ty = ty.as_ref().map(|ty| term.with(ty));
                ty.iter().for_each(|ty| self.oblige(term, || Obligation::Type(ty.clone())));
                let encoded_by = encoded_by
                    .as_ref()
                    .map(|oid| self.value(&term.with(oid), &self.built_in("PlainOid")?))
                    .transpose()?;
                found.contents = Some(Contents { ty, encoded_by });
            } else {
                found.narrow(self.constraint(constraint, Subject { scope: term, shape, is_alphabet: false })?, site);
            }
            Ok(())
        });
        all(outcomes).map(drop)
    }

    /// A set in braces, a reference to one, or one value.
    pub(crate) fn value_set(&mut self, term: &Term, governor: &Term) -> Outcome<Set> {
        let shape = self.shape(governor)?;
        let subject = Subject { scope: term, shape: &shape, is_alphabet: false };
        match term.kind() {
            ExprKind::Braces(tokens)
                if !matches!(shape.kind(), ExprKind::Oid { .. }) || !self.is_value_of(term, &shape) =>
            {
                let elements = self.parse_braces(term, tokens, |fragments| fragments.set())?;
                self.elements(&elements, subject)
            }
            ExprKind::Reference(reference) if reference.names_many() => self.contained_subtype(term, subject),
            _ => self.value_of(term, &shape).map(|value| self.single(value, &shape)),
        }
    }

    /// Tells `{ a 1 }`, one identifier, from `{ a }`, a set that holds one; `{ a }` is the same either way.
    fn is_value_of(&mut self, term: &Term, shape: &Shape) -> bool {
        self.quietly(|eval| eval.value_of(term, shape)).is_ok()
    }

    fn inapplicable<T>(&mut self, site: Site, what: &str, shape: &Shape, way_out: &str) -> Outcome<T> {
        let message = format!("{what} does not apply to {}. {way_out}", self.describe(shape));
        self.fail(Diagnostic::error("inapplicable-constraint", site, message))
    }

    fn constraint(&mut self, constraint: &Constraint, subject: Subject<'_>) -> Outcome<Set> {
        match &constraint.kind {
            // Inside WITH COMPONENTS, these narrow a member further than its type does; they are read but not enforced.
            _ if super::table::objects_of(constraint, subject.shape).is_some() => Ok(Set::All),
            ConstraintKind::Contents { ty, .. } => {
                ty.iter().for_each(|ty| self.oblige(subject.scope, || Obligation::Type(subject.scope.with(ty))));
                Ok(Set::All)
            }
            ConstraintKind::Elements(elements) => self.elements(elements, subject),
            ConstraintKind::Relation { .. } if matches!(subject.shape.kind(), ExprKind::Any) => Ok(Set::All),
            ConstraintKind::Relation { .. } => self.inapplicable(
                subject.scope.at(constraint.span),
                "A table constraint",
                subject.shape,
                "It applies to a field of a class, such as `CLASS.&id`.",
            ),
            ConstraintKind::Unchecked => Ok(Set::All),
        }
    }

    fn elements(&mut self, elements: &Elements, subject: Subject<'_>) -> Outcome<Set> {
        let root = elements.root.as_ref().map_or(Ok(Set::Union(Vec::new())), |root| self.element(root, subject));
        let additions = elements.additions.as_ref().map(|additions| self.element(additions, subject)).transpose();
        let (root, additions) = (root?, additions?);
        Ok(if elements.is_extensible {
            Set::Extensible { root: Box::new(root), additions: additions.map(Box::new) }
        } else {
            root
        })
    }

    fn element(&mut self, element: &Element, subject: Subject<'_>) -> Outcome<Set> {
        self.spend(1)?;
        let Subject { scope, shape, .. } = subject;
        let site = scope.at(element.span);
        match (&element.kind, shape.kind()) {
            (ElementKind::Missing, _) => Err(Failed),
            (ElementKind::Union(parts), _) => all(parts.iter().map(|part| self.element(part, subject))).map(Set::Union),
            (ElementKind::Intersection(parts), _) => {
                all(parts.iter().map(|part| self.element(part, subject))).map(Set::Intersection)
            }
            (ElementKind::Except(kept, removed), _) => {
                let kept = kept.as_ref().map_or(Ok(Set::All), |kept| self.element(kept, subject));
                let removed = self.element(removed, subject)?;
                // What cannot be checked counts as everything, and must not remove everything.
                Ok(if matches!(removed, Set::All | Set::RealParts(_)) {
                    kept?
                } else {
                    Set::Except(Box::new(kept?), Box::new(removed))
                })
            }
            (ElementKind::Value(values), _) if values.as_reference().is_some_and(Reference::names_many) => {
                self.contained_subtype(&scope.with(values), subject)
            }
            (ElementKind::Value(value), _) => Ok(match self.value_of(&scope.with(value), shape)? {
                Value::Text(text) if subject.is_alphabet => {
                    Set::Union(text.chars().map(|character| Set::Value(code(character))).collect())
                }
                value => self.single(value, shape),
            }),
            (ElementKind::Type(ty), _) => self.contained_subtype(&scope.with(ty), subject),
            (ElementKind::Range(low, high), kind) => {
                if !subject.is_alphabet
                    && !matches!(kind, ExprKind::Integer(_) | ExprKind::Real)
                    && !matches!(kind, ExprKind::Text(charset) if charset.is_time())
                {
                    let way_out = if is_sized(kind) {
                        format!("For its length, write `SIZE ({})`.", site.text(self.db))
                    } else {
                        "It applies to INTEGER and REAL.".to_owned()
                    };
                    return self.inapplicable(site, "A range of values", shape, &way_out);
                }
                let (low, high) = (self.range_end(low, subject), self.range_end(high, subject));
                Ok(Set::Range(low?, high?))
            }
            (ElementKind::Size(sizes), kind) if is_sized(kind) || self.is_built_in(shape) => {
                let shape = self.shape(&self.built_in("PlainInteger")?)?;
                Ok(Set::Size(Box::new(self.constraint(sizes, Subject { scope, shape: &shape, is_alphabet: false })?)))
            }
            (ElementKind::Size(_), ExprKind::Integer(_)) => {
                self.inapplicable(site, "SIZE", shape, "Give the range of its values, such as `(0..255)`.")
            }
            (ElementKind::Size(_), _) => {
                self.inapplicable(site, "SIZE", shape, "It applies to strings, SEQUENCE OF and SET OF.")
            }
            (ElementKind::From(characters), ExprKind::Text(_)) => {
                Ok(Set::From(Box::new(self.constraint(characters, Subject { is_alphabet: true, ..subject })?)))
            }
            (ElementKind::Pattern(pattern), ExprKind::Text(_)) => {
                let Value::Text(source) = self.value(&scope.with(pattern), &self.built_in("PlainText")?)? else {
                    return Err(Failed);
                };
                Ok(Pattern::new(&source).map(Set::Pattern).unwrap_or_else(|| {
                    let message = "This pattern is malformed, or names a character with \\N, so values are not checked against it.";
                    self.report(Diagnostic::warning("unchecked-constraint", site, message));
                    Set::All
                }))
            }
            (ElementKind::From(_), _) => self.inapplicable(site, "FROM", shape, "It applies to character strings."),
            (ElementKind::Pattern(_), _) => {
                self.inapplicable(site, "PATTERN", shape, "It applies to character strings.")
            }
            (ElementKind::Settings, ExprKind::Text(charset)) if charset.is_time() => Ok(Set::All),
            (ElementKind::Settings, _) => self.inapplicable(site, "SETTINGS", shape, "It applies to TIME."),
            (ElementKind::WithComponent(inner), ExprKind::List { element, .. }) => {
                let shape = self.shape(&shape.base.with(element))?;
                Ok(Set::Each(Box::new(self.constraint(inner, Subject { scope, shape: &shape, is_alphabet: false })?)))
            }
            (ElementKind::WithComponent(_), _) => {
                self.inapplicable(site, "WITH COMPONENT", shape, "It applies to SEQUENCE OF and SET OF.")
            }
            (ElementKind::WithComponents { is_partial, components }, ExprKind::Struct(_)) => {
                let members = self.members(&shape.base)?;
                self.components(components, *is_partial || self.is_asn1scc(scope.item()), &members, scope)
                    .map(Set::Components)
            }
            (ElementKind::WithComponents { components, .. }, ExprKind::Real) => {
                let members = self.members(&self.built_in("RealParts")?)?;
                self.components(components, true, &members, scope).map(Set::RealParts)
            }
            (ElementKind::WithComponents { components, .. }, ExprKind::Text(Charset::Duration | Charset::Time)) => {
                let members = self.members(&self.built_in("DurationParts")?)?;
                self.components(components, true, &members, scope).map(|_| Set::All)
            }
            (ElementKind::WithComponents { .. }, _) => {
                self.inapplicable(site, "WITH COMPONENTS", shape, "It applies to SEQUENCE, SET and CHOICE.")
            }
        }
    }

    fn is_built_in(&self, shape: &Shape) -> bool {
        matches!(shape.kind(), ExprKind::Struct(_)) && shape.base.item().file(self.db).is_built_in(self.db)
    }

    fn range_end(&mut self, end: &RangeEnd, subject: Subject<'_>) -> Outcome<End> {
        let Some(term) = end.value.as_ref().map(|value| subject.scope.with(value)) else {
            return Ok(End { value: None, is_open: false });
        };
        if let Some(code) = self.surrogate(&term).filter(|_| subject.is_alphabet) {
            return Ok(End { value: Some(Value::Integer(code.into())), is_open: end.is_open });
        }
        let value = match self.value_of(&term, subject.shape)? {
            Value::Text(text) if subject.is_alphabet => match text.parse::<char>() {
                Ok(character) => code(character),
                Err(_) => {
                    return self.fail(Diagnostic::error(
                        "type-mismatch",
                        term.site(),
                        "Each end of a range of characters is one character.",
                    ));
                }
            },
            value => value,
        };
        Ok(End { value: Some(value), is_open: end.is_open })
    }

    /// `{0, 0, 216, 0}` is no character, but X.680's own character module bounds ranges with such cells.
    fn surrogate(&mut self, term: &Term) -> Option<u16> {
        let ExprKind::Braces(tokens) = term.kind() else { return None };
        let groups = self.parse_braces(term, tokens, |fragments| fragments.groups()).ok()?;
        let cells = groups.iter().flatten().map(|cell| match &cell.kind {
            ExprKind::IntegerValue(number) => u8::try_from(number).ok(),
            _ => None,
        });
        match cells.collect::<Option<Vec<u8>>>()?[..] {
            [0, 0, row @ 0xD8..=0xDF, cell] if groups.len() == 4 => Some(u16::from_be_bytes([row, cell])),
            _ => None,
        }
    }

    fn contained_subtype(&mut self, ty: &Term, subject: Subject<'_>) -> Outcome<Set> {
        self.oblige(ty, || Obligation::Type(ty.clone()));
        // Its set is copied at each level, so types that include each other twice over grow dear.
        self.spend(200)?;
        let shape = self.shape(ty)?;
        match (subject.shape.kind(), shape.kind()) {
            (ExprKind::Any, _) => return Ok(Set::All),
            (ExprKind::Text(_), ExprKind::Text(_)) => {}
            (wanted, given) if wanted.keyword() == given.keyword() => {}
            _ => {
                let message = format!(
                    "{} cannot constrain {}: they are different types.",
                    self.describe(&shape),
                    self.describe(subject.shape)
                );
                return self.fail(Diagnostic::error("type-mismatch", ty.site(), message));
            }
        }
        let set = self.constraints(&shape)?.set.root();
        let alphabet = |charset: Charset| {
            let end = |code: u32| End { value: Some(Value::Integer(code.into())), is_open: false };
            Set::Union(charset.ranges().iter().map(|&(low, high)| Set::Range(end(low), end(high))).collect())
        };
        Ok(match shape.kind() {
            ExprKind::Text(charset) if subject.is_alphabet => {
                let narrower = set
                    .conjuncts()
                    .into_iter()
                    .filter_map(|part| if let Set::From(codes) = part { Some((**codes).clone()) } else { None });
                narrower.fold(alphabet(*charset), Set::and)
            }
            ExprKind::Text(charset) if shape.kind() != subject.shape.kind() => {
                set.and(Set::From(Box::new(alphabet(*charset))))
            }
            _ => set,
        })
    }

    fn components(
        &mut self,
        written: &[ComponentConstraint],
        is_partial: bool,
        members: &Members,
        scope: &Term,
    ) -> Outcome<Vec<Component>> {
        let known: Vec<_> =
            written.iter().filter(|component| !self.is_other_form_of_external(members, &component.name)).collect();
        for (index, component) in written.iter().enumerate() {
            let name = &component.name;
            if let Some(first) = written[..index].iter().find(|earlier| earlier.name.text == name.text) {
                let message = format!("`{}` is named twice in WITH COMPONENTS. Join its two entries.", name.text);
                let repeated = Diagnostic::warning("duplicate-name", scope.at(name.span), message);
                self.report(repeated.related(scope.at(first.name.span), "first named here"));
            }
        }
        let is_partial = is_partial || known.len() < written.len();
        let mut components = all(known.into_iter().map(|component| {
            let member = self.member_named(members, scope, &component.name)?;
            if component.presence == Some(Presence::Absent)
                && members.kind != StructKind::Choice
                && !member.may_be_absent()
                && member.place.is_root()
            {
                let message =
                    format!("`{}` is mandatory, so it cannot be ABSENT. Make it OPTIONAL in its type.", member.name);
                return self.fail(
                    Diagnostic::error("inapplicable-constraint", scope.at(component.name.span), message)
                        .related(member.site, "declared here"),
                );
            }
            let set = match &component.constraint {
                Some(constraint) => {
                    let shape = self.shape(&member.ty)?;
                    self.constraint(constraint, Subject { scope, shape: &shape, is_alphabet: false })?
                }
                None => Set::All,
            };
            let default = member.default.as_ref().and_then(|default| self.value(default, &member.ty).ok());
            Ok(Component { name: member.name.clone(), set, presence: component.presence, default })
        }))?;
        if !is_partial {
            // A full specification forbids what it leaves out (X.680 51.8.7).
            let may_go = |member: &&super::Component| member.is_optional || members.kind == StructKind::Choice;
            let unlisted = members
                .list
                .iter()
                .filter(may_go)
                .filter(|member| written.iter().all(|component| component.name.text != member.name));
            components.extend(unlisted.map(|member| Component {
                name: member.name.clone(),
                set: Set::All,
                presence: Some(Presence::Absent),
                default: None,
            }));
        }
        Ok(components)
    }
}

impl Constraints {
    /// Only the last constraint can leave a type extensible (X.680 50.11).
    fn narrow(&mut self, set: Set, site: Site) {
        if !set.is_all() {
            self.written.push(set.clone());
            self.set = std::mem::take(&mut self.set).root().and(set);
            self.site = Some(site);
        }
    }
}

fn code(character: char) -> Value {
    Value::Integer(u32::from(character).into())
}

fn is_sized(kind: &ExprKind) -> bool {
    matches!(kind, ExprKind::BitString(_) | ExprKind::OctetString | ExprKind::Text(_) | ExprKind::List { .. })
}
