//! From the type assignments to each finding: where the change is made, and which messages reach it.

use std::collections::VecDeque;

use asnlens_codec_engine::Waypoint;
use asnlens_hir::{Item, Name, Site, Span, acn};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Both;
use super::graph::{Finding, Graph, Judgement, Link, PairId, Position};
use crate::version::{PlannedType, Version};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub(super) ty: String,
    pub(super) path: String,
}

/// A way from a type assignment to a pair. The first link is that to the assignment's body.
pub(super) struct Route<'g> {
    pub(super) entry: usize,
    pub(super) links: Vec<&'g Link>,
}

/// A pair, and whether more bits follow it before its message or its region ends.
type State = (PairId, bool);

/// The shortest way to each state from some entries.
struct Search {
    /// The state before, and the link from there. An entry's own pair has the entry instead.
    came_from: FxHashMap<State, Result<(State, usize), usize>>,
    /// The state of each pair that was found first.
    nearest: FxHashMap<PairId, State>,
}

pub(super) struct Routes<'g> {
    graph: &'g Graph,
    versions: Both<&'g Version<'g>>,
    from_any: Search,
    /// From the types that are asked about, if some are.
    from_chosen: Option<Search>,
    /// The entries of the messages that reach each pair that has a finding.
    messages: FxHashMap<PairId, Vec<usize>>,
}

fn is_followed(link: &Link, is_holder_followed: bool) -> bool {
    link.position == Position::Followed || (link.position == Position::Last && is_holder_followed)
}

impl Search {
    fn new(graph: &Graph, entries: impl Iterator<Item = usize>) -> Search {
        let mut search = Search { came_from: FxHashMap::default(), nearest: FxHashMap::default() };
        let mut queue: VecDeque<_> = entries.map(|entry| ((graph.entries[entry].pair, false), Err(entry))).collect();
        while let Some((state, origin)) = queue.pop_front() {
            if search.came_from.contains_key(&state) {
                continue;
            }
            search.came_from.insert(state, origin);
            search.nearest.entry(state.0).or_insert(state);
            for (index, link) in graph.pairs[state.0].links.iter().enumerate() {
                queue.extend(link.to.map(|to| ((to, is_followed(link, state.1)), Ok((state, index)))));
            }
        }
        search
    }

    fn route<'g>(&self, graph: &'g Graph, mut state: State) -> Option<Route<'g>> {
        let mut links = Vec::new();
        loop {
            match *self.came_from.get(&state)? {
                Ok((before, index)) => {
                    links.push(&graph.pairs[before.0].links[index]);
                    state = before;
                }
                Err(entry) => return Some(Route { entry, links: links.into_iter().rev().collect() }),
            }
        }
    }
}

impl<'g> Routes<'g> {
    pub(super) fn new(graph: &'g Graph, versions: Both<&'g Version<'g>>, only: &[Item]) -> Routes<'g> {
        let old_type = |entry: usize| graph.entries[entry].types.old.map(|index| &versions.old.types[index]);
        // Of a type and its other names, the one that defines it is where its changes are made.
        let is_alias = |&entry: &usize| {
            graph.pairs[graph.entries[entry].pair]
                .links
                .iter()
                .any(|link| link.end().is_some_and(|end| end.type_name.is_some()))
        };
        let (aliases, definitions): (Vec<usize>, Vec<usize>) = (0..graph.entries.len()).partition(is_alias);
        let chosen: Vec<usize> = (0..graph.entries.len())
            .filter(|&entry| old_type(entry).is_some_and(|ty| only.contains(&ty.item)))
            .collect();
        let mut routes = Routes {
            graph,
            versions,
            from_any: Search::new(graph, definitions.into_iter().chain(aliases)),
            from_chosen: (!only.is_empty()).then(|| Search::new(graph, chosen.iter().copied())),
            messages: FxHashMap::default(),
        };
        let outermost = (0..graph.entries.len()).filter(|&entry| old_type(entry).is_none_or(|ty| ty.is_outermost));
        routes.find_messages(if only.is_empty() { outermost.collect() } else { chosen });
        routes
    }

    /// Follows each message only into the pairs that lead to a finding, so the work grows with the answer.
    fn find_messages(&mut self, entries: Vec<usize>) {
        let graph = self.graph;
        let mut holders = vec![Vec::new(); graph.pairs.len()];
        for (pair, own) in graph.pairs.iter().enumerate() {
            own.links.iter().filter_map(|link| link.to).for_each(|to| holders[to].push(pair));
        }
        self.messages = graph.findings.iter().map(|finding| (finding.pair, Vec::new())).collect();
        let mut pending: Vec<PairId> = self.messages.keys().copied().collect();
        let mut leads_to_finding: FxHashSet<PairId> = pending.iter().copied().collect();
        let mut parts = vec![Vec::new(); graph.pairs.len()];
        while let Some(pair) = pending.pop() {
            for &holder in &holders[pair] {
                parts[holder].push(pair);
                pending.extend(leads_to_finding.insert(holder).then_some(holder));
            }
        }
        let mut last_visitor = vec![None; graph.pairs.len()];
        for entry in entries {
            pending.push(graph.entries[entry].pair);
            while let Some(pair) = pending.pop() {
                if last_visitor[pair].replace(entry) != Some(entry) {
                    self.messages.entry(pair).and_modify(|messages| messages.push(entry));
                    pending.extend(&parts[pair]);
                }
            }
        }
    }

    fn chosen(&self) -> &Search {
        self.from_chosen.as_ref().unwrap_or(&self.from_any)
    }

    /// The type of an entry, under its new name if it has one.
    pub(super) fn type_of(&self, entry: usize) -> Option<&'g PlannedType> {
        let types =
            self.versions.zip(self.graph.entries[entry].types).map(|(version, index)| Some(&version.types[index?]));
        types.new.or(types.old)
    }

    fn name_of(&self, entry: usize) -> String {
        self.type_of(entry).map(|ty| ty.name.clone()).unwrap_or_default()
    }

    /// The shortest route to the finding's pair from a type that is asked about.
    pub(super) fn nearest(&self, finding: &Finding) -> Option<Route<'g>> {
        self.chosen().route(self.graph, *self.chosen().nearest.get(&finding.pair)?)
    }

    /// The shortest on which more bits follow what the finding is about.
    pub(super) fn followed(&self, finding: &Finding) -> Option<Route<'g>> {
        match self.graph.link_of(finding).map_or(Position::Last, |link| link.position) {
            Position::Last => self.chosen().route(self.graph, (finding.pair, true)),
            Position::Followed => self.nearest(finding),
            Position::Delimited => None,
        }
    }

    /// From the nearest type of all, and on through the link that the finding is about.
    fn home_route(&self, finding: &Finding) -> Option<Route<'g>> {
        let mut route = self.from_any.route(self.graph, *self.from_any.nearest.get(&finding.pair)?)?;
        route.links.extend(finding.link.map(|index| &self.graph.pairs[finding.pair].links[index]));
        Some(route)
    }

    pub(super) fn site(&self, graph: &Graph, finding: &Finding) -> Option<Site> {
        let links = self.home_route(finding)?.links;
        let label = &self.versions.new.plan[links.iter().rev().find_map(|link| link.ends.new.as_ref())?.label];
        let is_of_acn = ["encoding-changed", "alignment-changed", "function-changed"].contains(&finding.kind);
        let is_removed = graph.link_of(finding).is_some_and(|link| link.ends.new.is_none());
        label.acn.filter(|_| is_of_acn && !is_removed).or(label.asn1).or(label.acn)
    }

    pub(super) fn reaches(&self, findings: &[&Finding]) -> Vec<String> {
        let mut entries: Vec<usize> =
            findings.iter().flat_map(|finding| &self.messages[&finding.pair]).copied().collect();
        // Types that only use each other have no outermost one.
        if entries.is_empty() {
            entries.extend(findings.iter().filter_map(|finding| Some(self.nearest(finding)?.entry)));
        }
        entries.sort_unstable();
        entries.dedup();
        entries.into_iter().map(|entry| self.name_of(entry)).collect()
    }

    /// The parameterised types whose own text has changed, by their bare names.
    fn edited_templates(&self) -> FxHashMap<&'g Name, String> {
        let text = |version: &Version<'_>, item: Item| {
            let items = [Some(item), acn::entry_of(version.db, item)].into_iter().flatten();
            items.map(|item| Span { start: 0, end: u32::MAX }.of(item).text(version.db)).collect::<String>()
        };
        let Both { old, new } = self.versions;
        let old_texts: FxHashSet<String> = old.templates.iter().map(|&item| text(old, item)).collect();
        let old_names: FxHashSet<&Name> = old.templates.iter().map(|item| item.name(old.db)).collect();
        let edited = new
            .templates
            .iter()
            .filter(|&&item| old_names.contains(item.name(new.db)) && !old_texts.contains(&text(new, item)));
        edited.map(|item| (item.name(new.db), item.qualified_name(new.db))).collect()
    }

    /// The findings that are one change, with the place where it is made.
    ///
    /// A type that is copied into its users, as ACN does where it overrides something, gives a finding in each copy.
    /// Each goes to the innermost type on its route that has the same finding itself, or that is an edited template.
    pub(super) fn changes(&self) -> Vec<(Place, Vec<&'g Finding>)> {
        let path = |links: &[&Link]| Waypoint::spelt(links.iter().filter_map(|link| link.end()?.step.as_ref()));
        let routed: Vec<(&Finding, Route<'g>)> =
            self.graph.findings.iter().filter_map(|finding| Some((finding, self.home_route(finding)?))).collect();
        let mut homes = FxHashMap::default();
        for (finding, route) in &routed {
            let bare_name = self.type_of(route.entry).map_or("", PlannedType::bare_name);
            homes.entry((bare_name, path(&route.links), finding.kind, finding.text.as_str())).or_insert(route.entry);
        }
        let templates = if routed.is_empty() { FxHashMap::default() } else { self.edited_templates() };
        let new = self.versions.new;
        let mut changes: Vec<(usize, Place, Vec<&Finding>)> = Vec::new();
        let mut index_of = FxHashMap::default();
        for (finding, route) in routed.iter().filter(|(finding, _)| self.chosen().nearest.contains_key(&finding.pair)) {
            let starts = (0..route.links.len()).rev().flat_map(|index| {
                let ends = route.links[index].ends.as_ref().map(Option::as_ref);
                let names = ends.map(|end| end?.type_name.as_ref());
                let written_in = ends
                    .new
                    .filter(|_| index > 0)
                    .and_then(|end| new.plan[end.label].asn1)
                    .map(|site| site.item.name(new.db));
                let is_named = ends.new.is_some_and(|end| end.step.as_ref().is_some_and(|step| step.name().is_some()));
                [(names.new.filter(|_| !names.differs()), index + 1), (written_in.filter(|_| is_named), index)]
            });
            let mut inner_places = starts.filter_map(|(name, start)| {
                let (name, path) = (name?, path(&route.links[start..]));
                let entry = homes.get(&(name.as_str(), path.clone(), finding.kind, finding.text.as_str()));
                Some(Place {
                    ty: entry.map(|&entry| self.name_of(entry)).or_else(|| templates.get(name).cloned())?,
                    path,
                })
            });
            let home = Place { ty: self.name_of(route.entry), path: path(&route.links) };
            let inner = inner_places.next().filter(|inner| {
                inner.path != home.path || route.links[0].end().is_some_and(|end| end.type_name.is_some())
            });
            // An inserted field grows with what it determines, which is reported itself.
            let is_derived = matches!(finding.judgement, Judgement::Compatible(_))
                && finding.link.is_none()
                && route
                    .links
                    .last()
                    .and_then(|link| link.end())
                    .is_some_and(|end| matches!(end.step, Some(Waypoint::Inserted(_))));
            if is_derived && inner.is_none() {
                continue;
            }
            let place = inner.unwrap_or(home);
            let index = *index_of.entry((place.clone(), finding.kind, finding.text.as_str())).or_insert(changes.len());
            if index == changes.len() {
                changes.push((route.entry, place, Vec::new()));
            }
            changes[index].2.push(finding);
        }
        changes.sort_by_key(|(entry, ..)| *entry);
        changes.into_iter().map(|(_, place, findings)| (place, findings)).collect()
    }
}
