//! Merges ACN into an ASN.1 type, and finds what asn1scc would refuse.

mod choice;
mod condition;
mod functions;
mod inherit;
mod inserted;
mod integer;
mod items;
mod paths;
mod places;
mod remainders;
mod scalars;
mod sequence;
mod specs;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::paths::Frame;
use self::specs::{Prop, Specs};
use super::spec::{Argument, Key};
use super::{Kind, Node, Nominal, Routine, Slot, entry_of};
use crate::constraint::Set;
use crate::eval::{Eval, Failed, Outcome, Shape};
use crate::expr::{ExprKind, StructKind};
use crate::limits::{ACN_NODES, with_stack};
use crate::{Db, Diagnostic, Int, Item, Link, Name, Site, Span, assignment};

/// The ACN encoding of a type assignment.
pub fn routine(db: &dyn Db, item: Item) -> &Arc<Routine> {
    &with_stack(|| bound(db, item)).0
}

/// Comparing two graphs costs more than rebinding their users, so only the same graph is equal.
struct Bound(Arc<Routine>);

impl PartialEq for Bound {
    fn eq(&self, other: &Bound) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (self.0.is_recursive && other.0.is_recursive)
    }
}

#[salsa::tracked(cycle_result = recursive)]
fn bound(db: &dyn Db, item: Item) -> Bound {
    let mut binder = Binder::new(db, item);
    let body = binder.assignment();
    Bound(Arc::new(binder.finish(body)))
}

fn recursive(db: &dyn Db, _: salsa::Id, item: Item) -> Bound {
    let site = Span::token(0).of(item);
    let reason = format!("`{}` is recursive, and ACN has no encoding for that", item.name(db));
    Bound(Arc::new(Routine {
        item,
        slots: Vec::new(),
        param_count: 0,
        diagnostics: vec![Diagnostic::warning(
            "no-acn-encoding",
            site,
            format!("{reason}. It still works under the other rules."),
        )],
        body: Node::new(Kind::Unavailable(reason), Nominal::between(0, Int::ONE << UNKNOWN_SIZE_BITS), site),
        known: FxHashSet::default(),
        is_recursive: true,
        is_too_large: false,
    }))
}

pub(super) fn links(db: &dyn Db, item: Item) -> Vec<Link> {
    let mut binder = Binder::new(db, item);
    binder.eval.links = Some(Vec::new());
    binder.assignment();
    binder.eval.links.unwrap_or_default()
}

struct Binder<'db> {
    eval: Eval<'db>,
    item: Item,
    entry: Option<Item>,
    slots: Vec<Slot>,
    param_count: usize,
    frames: Vec<Frame>,
    /// Names that some path goes through: such a member is bound in place, so that its fields can be reached.
    path_steps: FxHashSet<Name>,
    diagnostics: Vec<Diagnostic>,
    known: FxHashSet<(&'static str, Site)>,
    /// The innermost place in this type or its entry: mistakes in what is inherited are reported there.
    own_site: Site,
    /// A parameterised type is bound without arguments only for its diagnostics, and an instance may add users.
    is_template: bool,
    /// How many parts have no encoding. While some have none, a field's users may be among them.
    failures: usize,
    nodes_left: u32,
    depth: u32,
}

/// A type that is about to be bound in place.
struct Subject<'a, 'db> {
    shape: &'a Shape,
    specs: &'a Specs<'db>,
    /// Its constraints, innermost first.
    written: &'a [Set],
    /// What WITH COMPONENTS around it adds.
    within: &'a [Set],
    /// The member or type, for messages.
    name: &'a str,
}

impl Subject<'_, '_> {
    fn allowed(&self) -> Set {
        self.written.iter().chain(self.within).cloned().fold(Set::All, Set::and)
    }
}

impl Node {
    fn new(kind: Kind, nominal: Nominal, asn1: Site) -> Node {
        let inner: Vec<&Node> = match &kind {
            Kind::Items { unit: super::Unit::Element(inner), .. } | Kind::Containing { content: inner, .. } => {
                vec![inner]
            }
            Kind::Sequence(sequence) => sequence.fields.iter().map(|field| &field.node).collect(),
            Kind::Choice(choice) => choice.alternatives.iter().map(|alternative| &alternative.node).collect(),
            Kind::Call { routine, .. } => vec![&routine.body],
            _ => Vec::new(),
        };
        let height = 1 + inner.iter().map(|node| node.height).max().unwrap_or(0);
        Node {
            kind,
            align: None,
            constraint: Arc::default(),
            nominal,
            type_name: None,
            asn1,
            acn: None,
            open_end: None,
            transform: None,
            height,
        }
    }

    /// Whether its nominal size means anything.
    fn is_whole(&self) -> bool {
        self.nominal.max >= self.nominal.min && self.nominal.max < Int::ONE << UNKNOWN_SIZE_BITS
    }
}

/// A part without an encoding counts as anything from 0 to 2 to this power, which no real size reaches.
const UNKNOWN_SIZE_BITS: usize = 1024;

impl<'db> Binder<'db> {
    fn new(db: &'db dyn Db, item: Item) -> Binder<'db> {
        let own_site = Span::token(0).of(item);
        Binder {
            eval: Eval::new(db, own_site),
            item,
            entry: entry_of(db, item),
            slots: Vec::new(),
            param_count: 0,
            frames: Vec::new(),
            path_steps: FxHashSet::default(),
            diagnostics: Vec::new(),
            known: FxHashSet::default(),
            own_site,
            is_template: assignment(db, item).is_some_and(|found| !found.params.is_empty()),
            failures: 0,
            nodes_left: ACN_NODES,
            depth: 0,
        }
    }

    fn finish(mut self, body: Node) -> Routine {
        // The evaluator's findings in ASN.1 are the ASN.1 check's to report; those in the entry are ours.
        let in_entry = self.eval.diagnostics.drain(..).filter(|found| Some(found.site.item) == self.entry);
        self.diagnostics.extend(in_entry);
        let mut seen = FxHashSet::default();
        self.diagnostics.retain(|found| seen.insert((found.site, found.code)));
        Routine {
            item: self.item,
            slots: self.slots,
            param_count: self.param_count,
            body,
            diagnostics: self.diagnostics,
            known: self.known,
            is_recursive: false,
            is_too_large: self.nodes_left == 0,
        }
    }

    fn is_own(&self, site: Site) -> bool {
        site.item == self.item || Some(site.item) == self.entry
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        let key = (diagnostic.code, diagnostic.site);
        if self.is_own(diagnostic.site) {
            self.diagnostics.push(diagnostic);
        } else if self.known.contains(&key) {
            return;
        } else if diagnostic.code != "ignored-property" {
            self.diagnostics.push(diagnostic.moved_to(self.own_site, "inherited from here"));
        }
        self.known.insert(key);
    }

    fn fail<T>(&mut self, diagnostic: Diagnostic) -> Outcome<T> {
        self.report(diagnostic);
        Err(Failed)
    }

    /// Of the properties that clash, the one that this entry wrote, if any: that is where the mistake is new.
    fn blame(&self, props: &[Option<Prop<'_>>]) -> Site {
        let mut sites = props.iter().flatten().map(|prop| prop.site());
        sites.clone().find(|&site| self.is_own(site)).or(sites.next()).unwrap_or(self.own_site)
    }

    fn unavailable(&mut self, reason: String, site: Site) -> Node {
        self.failures += 1;
        Node::new(Kind::Unavailable(reason), Nominal::between(0, Int::ONE << UNKNOWN_SIZE_BITS), site)
    }

    fn broken(&mut self, site: Site) -> Node {
        let reason = format!("`{}` has an error, or uses something that has one", self.item.name(self.eval.db));
        self.unavailable(reason, site)
    }

    /// Valid ASN.1 that asn1scc has no encoding for.
    fn unsupported(&mut self, subject: &Subject<'_, '_>, what: &str, way_out: &str) -> Outcome<Node> {
        let site = subject.shape.base.site();
        let reason = format!("`{}` has no ACN encoding: it is {what}", subject.name);
        let first_token = Span::token(site.span.start).of(site.item);
        self.report(Diagnostic::warning("no-acn-encoding", first_token, format!("{reason}. {way_out}")));
        Ok(self.unavailable(reason, site))
    }

    fn node(&mut self, subject: &Subject<'_, 'db>) -> Outcome<Node> {
        let elsewhere = "It still works under the other rules.";
        match subject.shape.kind() {
            ExprKind::Null => self.null_member(subject),
            ExprKind::Boolean => self.boolean(subject),
            ExprKind::Integer(_) => self.integer(subject),
            ExprKind::Enumerated(enumerated) => self.enumerated(subject, enumerated, true),
            ExprKind::Real => self.real(subject),
            ExprKind::Oid { relative } => {
                self.forbid(subject, |_| true, "It takes no properties.")?;
                Ok(Node::new(Kind::Oid { relative: *relative }, Nominal::between(16, 2576), subject.shape.base.site()))
            }
            ExprKind::Text(charset @ (crate::Charset::Ia5 | crate::Charset::Numeric)) => self.text(subject, *charset),
            ExprKind::Text(charset) if charset.is_time() => {
                self.forbid(subject, |_| true, "It takes no properties.")?;
                self.unsupported(subject, &format!("a {}", charset.keyword()), "Describe the time with integers.")
            }
            ExprKind::Text(charset) => {
                self.unsupported(subject, &format!("a {}", charset.keyword()), "Use IA5String or OCTET STRING.")
            }
            ExprKind::BitString(_) | ExprKind::OctetString | ExprKind::List { .. } => self.items(subject),
            ExprKind::Struct(structure) if structure.kind == StructKind::Choice => self.choice(subject),
            ExprKind::Struct(structure) if structure.is_extensible => {
                self.unsupported(subject, &format!("an extensible {}", structure.kind.keyword()), elsewhere)
            }
            ExprKind::Struct(_) => self.sequence(subject),
            _ => self.unsupported(subject, "an open type", elsewhere),
        }
    }

    /// Reports each property that is an error on this type.
    fn forbid(&mut self, subject: &Subject<'_, 'db>, is_forbidden: impl Fn(Key) -> bool, way_out: &str) -> Outcome<()> {
        let mut outcome = Ok(());
        for prop in subject.specs.properties().into_iter().filter(|prop| is_forbidden(prop.property.key)) {
            let message = format!(
                "{} does not apply to `{}`, which is {}. {way_out}",
                prop.subject(),
                subject.name,
                subject.shape.kind().keyword()
            );
            outcome = self.fail(Diagnostic::error("inapplicable-property", prop.site(), message));
        }
        outcome
    }

    /// Warns of each property that means nothing for this type, which asn1scc passes over in silence.
    fn expect_only(&mut self, subject: &Subject<'_, 'db>, keys: &[Key]) {
        let is_expected = |key: Key| keys.contains(&key) || matches!(key, Key::AlignToNext | Key::PresentWhen);
        for prop in subject.specs.properties().into_iter().filter(|prop| !is_expected(prop.property.key)) {
            self.ignored(prop, &format!("on `{}`, which is {}", subject.name, subject.shape.kind().keyword()));
        }
        let has_children =
            matches!(subject.shape.kind(), ExprKind::Struct(_) | ExprKind::List { .. } | ExprKind::Enumerated(_));
        if let Some(child) = subject.specs.children().first().filter(|_| !has_children) {
            let message = format!(
                "These braces have no effect: `{}` is {}, which has no parts.",
                subject.name,
                subject.shape.kind().keyword()
            );
            self.report(Diagnostic::warning("ignored-property", child.site(), message));
        }
    }

    fn ignored(&mut self, prop: Prop<'_>, where_or_why: &str) {
        self.report(Diagnostic::warning(
            "ignored-property",
            prop.site(),
            format!("{} has no effect {where_or_why}.", prop.subject()),
        ));
    }

    /// The argument of a property, if it is a number or a constant.
    fn number(&mut self, prop: Prop<'_>) -> Option<Outcome<Int>> {
        match prop.argument() {
            Argument::Number(number) => Some(self.eval.within_64_bits(number.clone(), prop.site())),
            Argument::Path(path) => path.as_constant().map(|name| self.eval.constant(prop.item, name)),
            _ => None,
        }
    }
}
