//! Goes through the two plans in step. Each pair of nodes is compared once, however many types use it.

use asnlens_codec_engine::plan::{Conversion, Count, LabelId, Node, NodeId, Op, Plan, Unit};
use asnlens_codec_engine::{Sizer, Waypoint};
use asnlens_hir::constraint::Set;
use asnlens_hir::limits::with_stack;
use asnlens_hir::schema::{Kind, Tag, TypeUse};
use asnlens_hir::{Name, Value};
use rustc_hash::FxHashMap;

use super::determinants::{Determinants, Frame, FrameId, FrameKey};
use super::graph::{Difference, End, Entry, Finding, Graph, Link, OldDecoder, Pair, PairId, Position};
use super::{Both, Side, names};
use crate::version::Version;
use crate::words::listed;

pub(super) struct Walk<'a> {
    pub(super) versions: Both<&'a Version<'a>>,
    pub(super) graph: Graph,
    pub(super) determinants: Determinants,
    pub(super) sizers: Both<Sizer>,
    /// The new names of members, for each SEQUENCE or SET that is being compared.
    pub(super) renamed: Vec<FxHashMap<Name, Name>>,
    known: FxHashMap<(Both<NodeId>, FrameKey), PairId>,
}

/// A part in one version, where it is used.
#[derive(Clone)]
pub(super) struct Use<'a> {
    pub(super) node: NodeId,
    pub(super) frame: FrameId,
    /// `None` for an inserted field.
    pub(super) ty: Option<&'a TypeUse>,
    pub(super) end: End,
}

/// A node that does the work, beneath its wrappers.
#[derive(Clone, Copy)]
pub(super) struct Core<'a> {
    pub(super) plan: &'a Plan,
    pub(super) id: NodeId,
    pub(super) frame: FrameId,
    pub(super) kind: Option<&'a Kind>,
    pub(super) label: LabelId,
}

/// What the holder of a part knows about it.
#[derive(Clone, Copy)]
pub(super) struct Context {
    pub(super) position: Position,
    /// Its tag has changed because automatic tags have shifted, which the holder reports once.
    pub(super) has_shifted_tag: bool,
    /// Its values are those of a table's rows, which are compared elsewhere.
    pub(super) is_in_table: bool,
    pub(super) may_be_absent: bool,
}

/// What stands around a node's own bits.
#[derive(Clone, Debug, Default, PartialEq)]
struct Wrappers<'a> {
    alignment: Option<usize>,
    tags: Vec<Tag>,
    lengths: Vec<&'a Count>,
    has_zero_octet: bool,
}

struct Peeled<'a> {
    core: NodeId,
    frame: Frame,
    wrappers: Wrappers<'a>,
    /// Constraints on the way that the core does not have itself.
    further_checks: Vec<&'a Set>,
}

impl Context {
    pub(super) fn at(position: Position) -> Context {
        Context { position, has_shifted_tag: false, is_in_table: false, may_be_absent: false }
    }
}

impl<'a> Core<'a> {
    pub(super) fn node(self) -> &'a Node {
        &self.plan[self.id]
    }

    pub(super) fn op(self) -> &'a Op {
        &self.node().op
    }

    pub(super) fn check(self) -> &'a Set {
        self.node().check.as_deref().unwrap_or(&Set::All)
    }

    pub(super) fn part(self, step: Waypoint, node: NodeId, label: LabelId, ty: Option<&'a TypeUse>) -> Use<'a> {
        let end = End { step: Some(step), label, type_name: ty.and_then(|ty| ty.name.clone()), default: None };
        Use { node, frame: self.frame, ty, end }
    }

    /// The type of each member or alternative.
    pub(super) fn member_types(self) -> FxHashMap<&'a Name, (&'a TypeUse, Option<&'a Value>)> {
        let Some(Kind::Struct(structure)) = self.kind else { return FxHashMap::default() };
        structure.members.iter().map(|member| (&member.name, (&member.ty, member.default.as_ref()))).collect()
    }

    pub(super) fn has_automatic_tags(self) -> bool {
        matches!(self.kind, Some(Kind::Struct(structure)) if structure.has_automatic_tags)
    }
}

pub(super) fn walk<'a>(versions: Both<&'a Version<'a>>) -> Graph {
    let mut walk = Walk {
        versions,
        graph: Graph::default(),
        determinants: Determinants::new(),
        sizers: Both::default(),
        renamed: Vec::new(),
        known: FxHashMap::default(),
    };
    for types in names::paired_types(versions) {
        walk.entry(types);
    }
    walk.graph
}

impl<'a> Walk<'a> {
    pub(super) fn plans(&self) -> Both<&'a Plan> {
        self.versions.map(|version| &version.plan)
    }

    /// Notes a difference in the pair as a whole.
    pub(super) fn note(&mut self, pair: PairId, difference: Difference) {
        self.note_at(pair, None, difference);
    }

    pub(super) fn note_at(&mut self, pair: PairId, link: Option<usize>, difference: Difference) {
        let Difference { kind, text, judgement, probes } = difference;
        self.graph.findings.push(Finding { pair, link, kind, text, judgement, probes });
    }

    fn new_pair(&mut self, cores: Option<Both<NodeId>>) -> PairId {
        self.graph.pairs.push(Pair { cores, ..Pair::default() });
        self.graph.pairs.len() - 1
    }

    /// Adds a link whose ends are not compared, and returns its index.
    pub(super) fn loose_link(&mut self, pair: PairId, ends: Both<Option<End>>, has_meaning: bool) -> usize {
        let links = &mut self.graph.pairs[pair].links;
        links.push(Link { ends, to: None, position: Position::Followed, has_meaning });
        links.len() - 1
    }

    /// Adds the link of a part that only this version has.
    pub(super) fn lone_link(&mut self, pair: PairId, side: Side, end: End, has_meaning: bool) -> usize {
        self.loose_link(pair, Side::BOTH.map(|own| (own == side).then(|| end.clone())), has_meaning)
    }

    fn entry(&mut self, types: Both<Option<usize>>) {
        let planned = self.versions.zip(types).map(|(version, index)| index.map(|index| &version.types[index]));
        let roots = planned.map(|planned| planned.and_then(|planned| planned.root.as_ref().ok()));
        // Without an old encoding there are no old messages. A type with ACN parameters is compared where it is used.
        if (planned.old.is_some() && roots.old.is_none()) || roots.old.is_some_and(|root| !root.parameters.is_empty()) {
            return;
        }
        let uses = self.versions.zip(planned).map(|(version, planned)| {
            let root = planned?.root.as_ref().ok().filter(|root| root.parameters.is_empty())?;
            let defined_in =
                version.plan.schema[root.ty.id].assignment.filter(|&item| Some(item) != planned.map(|it| it.item));
            let type_name = defined_in.map(|item| item.name(version.db).clone());
            let end = End { step: None, label: root.part.label, type_name, default: None };
            Some(Use { node: root.part.node, frame: Determinants::NO_FRAME, ty: Some(&root.ty), end })
        });
        let pair = self.new_pair(None);
        self.graph.entries.push(Entry { types, pair });
        if let Some((uses, planned)) = uses.clone().both().zip(planned.both()) {
            let link = self.link(pair, uses, Context::at(Position::Delimited));
            if planned.map(|it| it.bare_name()).differs() {
                self.note_at(pair, Some(link), Difference::renamed(planned.old.bare_name(), planned.new.bare_name()));
            }
            return;
        }
        let difference = match (planned.old, planned.new.map(|new| &new.root)) {
            (None, _) => Difference::compatible("type-added", "the type is new", OldDecoder::LacksType),
            (_, None) => Difference::suspect("type-removed", "the type is gone"),
            (_, Some(Err(reason))) => Difference::suspect("type-removed", format!("it has no encoding now: {reason}")),
            // Its users have changed with it, and are compared.
            (Some(old), Some(Ok(_))) if !old.is_outermost => return,
            _ => Difference::suspect("type-removed", "it takes ACN parameters now"),
        };
        let link = self.loose_link(pair, uses.map(|part| part.map(|part| part.end)), true);
        self.note_at(pair, Some(link), difference);
    }

    fn peel(&self, plan: &'a Plan, part: &Use<'a>) -> Peeled<'a> {
        let mut node = part.node;
        let mut frame = Frame::Same(part.frame);
        let mut wrappers = Wrappers::default();
        let mut checks = Vec::new();
        loop {
            let inner = match &plan[node].op {
                Op::Align { to, inner } => {
                    wrappers.alignment = wrappers.alignment.max(Some(*to));
                    *inner
                }
                Op::Call { body, slots, args } => {
                    frame = self.determinants.called(&frame, args, *slots);
                    *body
                }
                Op::Tagged(tagged) => {
                    wrappers.tags.push(tagged.tag);
                    tagged.inner
                }
                Op::ZeroOctet { inner } => {
                    wrappers.has_zero_octet = true;
                    *inner
                }
                Op::Region(region) if !region.is_containing => {
                    wrappers.lengths.push(&region.count);
                    region.content
                }
                _ => break,
            };
            checks.extend(plan[node].check.iter().flat_map(|check| check.conjuncts()));
            node = inner;
        }
        let own = plan[node].check.as_deref().map(Set::conjuncts).unwrap_or_default();
        checks.retain(|check| !own.iter().any(|own| std::ptr::eq(*own, *check) || own == check));
        Peeled { core: node, frame, wrappers, further_checks: checks }
    }

    /// Compares a part that both versions have, and returns the index of its link.
    pub(super) fn link(&mut self, holder: PairId, uses: Both<Use<'a>>, context: Context) -> usize {
        let plans = self.plans();
        let peeled = plans.zip(uses.as_ref()).map(|(plan, part)| self.peel(plan, part));
        let wrappers = peeled.as_ref().map(|peeled| &peeled.wrappers);
        let link = self.loose_link(holder, uses.as_ref().map(|part| Some(part.end.clone())), true);
        let is_delimited = !wrappers.old.tags.is_empty() || !wrappers.old.lengths.is_empty();
        self.graph.pairs[holder].links[link].position =
            if is_delimited { Position::Delimited } else { context.position };

        let cores = plans.zip(uses.as_ref()).zip(peeled.as_ref()).map(|((plan, part), peeled)| Core {
            plan,
            id: peeled.core,
            frame: part.frame,
            kind: part.ty.map(|ty| &plan.schema[ty.id].kind),
            label: part.end.label,
        });
        let wrapping = wrapping_difference(wrappers, context);
        if wrapping.is_none()
            && context.may_be_absent
            && let Some(difference) = self.placeholder_used(cores, !wrappers.old.tags.is_empty())
        {
            self.graph.pairs[holder].links[link].has_meaning = false;
            self.note_at(holder, Some(link), difference);
            return link;
        }
        for difference in wrapping.into_iter().chain(self.unit_difference(uses.as_ref())) {
            self.note_at(holder, Some(link), difference);
        }

        let frames = peeled.as_ref().map(|peeled| &peeled.frame);
        let key = (cores.map(|core| core.id), self.determinants.key(frames));
        let pair = self.known.get(&key).copied().unwrap_or_else(|| {
            let pair = self.new_pair(Some(key.0));
            self.known.insert(key, pair);
            let frames = frames.map(|frame| self.determinants.enter(frame));
            let cores = cores.zip(frames).map(|(core, frame)| Core { frame, ..core });
            with_stack(|| self.compare(pair, cores, context));
            pair
        });
        self.graph.pairs[holder].links[link].to = Some(pair);

        if !peeled.old.further_checks.is_empty() || !peeled.new.further_checks.is_empty() {
            let checks = cores.zip(peeled.as_ref()).map(|(core, peeled)| {
                peeled.further_checks.iter().map(|&check| check.clone()).fold(core.check().clone(), Set::and)
            });
            for difference in self.constraint_differences(pair, cores, checks.as_ref(), context) {
                self.note_at(holder, Some(link), difference);
            }
        }
        link
    }

    fn compare(&mut self, pair: PairId, cores: Both<Core<'a>>, context: Context) {
        let mut encoding = None;
        match (cores.old.op(), cores.new.op()) {
            (Op::Sequence(old), Op::Sequence(new)) => self.sequence(pair, cores, Both { old, new }),
            (Op::Choice(old), Op::Choice(new)) => self.choice(pair, cores, Both { old, new }),
            (Op::Enumerated { .. }, Op::Enumerated { .. }) => self.enumeration(pair, cores),
            (Op::Open { table: old, .. }, Op::Open { table: new, .. }) => {
                self.open_type(pair, cores, Both { old: old.as_ref(), new: new.as_ref() });
            }
            _ => {
                encoding = self.form_difference(cores);
                self.contents(pair, cores);
            }
        }
        self.graph.pairs[pair].has_named_bits = [cores.old, cores.new]
            .iter()
            .any(|core| matches!(core.kind, Some(Kind::BitString { named }) if !named.is_empty()));
        if let Some(other_type) = encoding.take_if(|difference| difference.kind == "type-changed") {
            return self.note(pair, other_type);
        }
        let mut differences = self.constraint_differences(pair, cores, cores.map(Core::check), context);
        // A new range that takes other bits is one change, and not two.
        match (encoding, differences.first_mut()) {
            (Some(encoding), Some(range)) => {
                let probes = std::mem::take(&mut range.probes);
                *range = Difference {
                    probes,
                    ..Difference::suspect("range-changed", format!("{}; {}", range.text, encoding.text))
                };
            }
            (encoding, _) => differences.extend(encoding),
        }
        differences.extend(self.relation_differences(cores));
        differences.extend(names::number_name_differences(cores));
        differences.into_iter().for_each(|difference| self.note(pair, difference));
    }

    /// The element of two lists, or what two strings contain.
    fn contents(&mut self, pair: PairId, cores: Both<Core<'a>>) {
        let inner = cores.map(|core| {
            let ty = match core.kind {
                Some(Kind::List { element, .. }) => Some(element),
                Some(Kind::Containing(containing)) => Some(&containing.content),
                _ => None,
            };
            match core.op() {
                Op::Items { unit: Unit::Element { part, .. }, counts, .. } => {
                    let is_alone = counts.max().is_some_and(|max| *max <= 1.into());
                    let position = if is_alone { Position::Last } else { Position::Followed };
                    Some((core.part(Waypoint::Element, part.node, part.label, ty), position))
                }
                Op::Region(region) => {
                    Some((core.part(Waypoint::Content, region.content, core.label, ty), Position::Delimited))
                }
                Op::Converted { conversion: Conversion::Contained, inner } => {
                    Some((core.part(Waypoint::Content, *inner, core.label, ty), Position::Delimited))
                }
                _ => None,
            }
        });
        let is_same_op = !cores.map(|core| std::mem::discriminant(core.op())).differs();
        if let Some(inner) = inner.both().filter(|_| is_same_op) {
            let position = if inner.old.1 == inner.new.1 { inner.old.1 } else { Position::Followed };
            self.link(pair, inner.map(|(part, _)| part), Context::at(position));
        }
    }
}

fn wrapping_difference(wrappers: Both<&Wrappers<'_>>, context: Context) -> Option<Difference> {
    let Both { old, new } = wrappers;
    if old.tags != new.tags {
        let tags = wrappers.map(|wrappers| match &wrappers.tags[..] {
            [] => "no tag".to_owned(),
            tags => format!("the tag {}", listed(tags.iter().map(Tag::to_string))),
        });
        let text = format!("had {}, and has {}", tags.old, tags.new);
        return (!context.has_shifted_tag).then(|| Difference::suspect("tag-changed", text));
    }
    if old.alignment != new.alignment {
        let aligned =
            wrappers.map(|it| it.alignment.map_or("not aligned".to_owned(), |bits| format!("aligned to {bits} bits")));
        return Some(Difference::suspect("alignment-changed", format!("was {}, and is {}", aligned.old, aligned.new)));
    }
    let is_moved = context.has_shifted_tag;
    (old != new && !is_moved)
        .then(|| Difference::suspect("encoding-changed", "the length before it has changed its form"))
}
