//! Walks two plans in step, and says where they lay bits out differently. A new name alone is no change.

use asnlens_codec_engine::plan::{
    Choice, Count, Field, FieldRole, NodeId, Op, Part, Plan, Presence, Selector, Sequence, SlotId, Unit,
};
use asnlens_hir::{Int, Name, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::describe;
use super::slots::Slots;

#[derive(Clone)]
struct Side<'a> {
    plan: &'a Plan,
    node: NodeId,
    slots: Slots,
}

impl<'a> Side<'a> {
    fn at(&self, node: NodeId) -> Side<'a> {
        Side { node, ..self.clone() }
    }

    fn name(&self, part: Part) -> &'a Name {
        &self.plan[part.label].name
    }

    /// Beneath calls and alignment, with the alignment in bits and the names of the arguments on the way.
    fn peeled(mut self) -> (Side<'a>, usize, Vec<Name>) {
        let (mut alignment, mut arguments) = (1, Vec::new());
        loop {
            match &self.plan[self.node].op {
                Op::Align { to, inner } => (alignment, self.node) = (alignment.max(*to), *inner),
                Op::Call { body, args, .. } => {
                    arguments.extend(args.iter().map(|&arg| self.slots.name(arg)));
                    (self.slots, self.node) = (self.slots.inside(self.plan, self.node), *body);
                }
                _ => return (self, alignment, arguments),
            }
        }
    }

    fn described(&self) -> String {
        let text = describe::encoding(self.plan, self.node, &self.slots);
        text.map_or("its parts alone".to_owned(), |text| crate::words::with_own_backticks(&text))
    }
}

type Rows = [(Vec<Value>, Option<(Name, NodeId)>)];

/// Two nodes, and the names of their arguments.
type Key = (NodeId, NodeId, Vec<Name>, Vec<Name>);

/// Compares the types of two plans, and walks what they share only once if it has not changed.
#[derive(Default)]
pub struct Comparison {
    unchanged: FxHashSet<Key>,
}

/// Each is a path, and what happened there.
#[derive(Default)]
pub struct Changes {
    pub of_bits: Vec<(String, String)>,
    /// New items, alternatives and rows, which move no bit themselves.
    pub additions: Vec<(String, String)>,
}

struct Walk<'a> {
    changes: Changes,
    unchanged: &'a FxHashSet<Key>,
    seen: FxHashSet<Key>,
    /// The new names of inserted fields.
    renamed: FxHashMap<Name, Name>,
}

impl Comparison {
    /// A type that is used in several places is reported at the first.
    pub fn changes(&mut self, (old_plan, old): (&Plan, NodeId), (new_plan, new): (&Plan, NodeId)) -> Changes {
        let mut walk = Walk {
            changes: Changes::default(),
            unchanged: &self.unchanged,
            seen: FxHashSet::default(),
            renamed: FxHashMap::default(),
        };
        walk.node(
            "",
            Side { plan: old_plan, node: old, slots: Slots::default() },
            Side { plan: new_plan, node: new, slots: Slots::default() },
        );
        let Walk { changes, seen, .. } = walk;
        if changes.of_bits.is_empty() && changes.additions.is_empty() {
            self.unchanged.extend(seen);
        }
        changes
    }
}

/// For each old name, the index of the new one: the same name, or else a new name in the same place.
fn paired(old: &[&Name], new: &[&Name]) -> Vec<Option<usize>> {
    let old_names: FxHashSet<&Name> = old.iter().copied().collect();
    let new_index: FxHashMap<&Name, usize> = new.iter().enumerate().rev().map(|(index, name)| (*name, index)).collect();
    let partner = |(index, name): (usize, &&Name)| {
        let is_renamed = |other: &Name| !old_names.contains(other) && !new_index.contains_key(name);
        let in_place = new.get(index).filter(|&other| other == name || is_renamed(other));
        in_place.map(|_| index).or_else(|| new_index.get(name).copied())
    };
    old.iter().enumerate().map(partner).collect()
}

/// The indexes below `count` that are no one's partner.
fn unpaired(partners: &[Option<usize>], count: usize) -> impl Iterator<Item = usize> {
    let taken: FxHashSet<usize> = partners.iter().flatten().copied().collect();
    (0..count).filter(move |index| !taken.contains(index))
}

fn joined(path: &str, name: &Name) -> String {
    if path.is_empty() { name.to_string() } else { format!("{path}.{name}") }
}

impl Walk<'_> {
    fn report(&mut self, path: &str, change: String) {
        self.changes.of_bits.push((path.to_owned(), change));
    }

    fn report_addition(&mut self, path: &str, addition: String) {
        self.changes.additions.push((path.to_owned(), addition));
    }

    fn same_slot(&self, (old, a): (&Side<'_>, SlotId), (new, b): (&Side<'_>, SlotId)) -> bool {
        let name = old.slots.name(a);
        *self.renamed.get(&name).unwrap_or(&name) == new.slots.name(b)
    }

    fn same_count(&self, (old, a): (&Side<'_>, &Count), (new, b): (&Side<'_>, &Count)) -> bool {
        match (a, b) {
            (Count::Field(a), Count::Field(b)) => self.same_slot((old, *a), (new, *b)),
            (Count::Rest { .. }, Count::Rest { .. }) => true,
            _ => a == b,
        }
    }

    fn node(&mut self, path: &str, old: Side<'_>, new: Side<'_>) {
        let ((old, old_alignment, old_arguments), (new, new_alignment, new_arguments)) = (old.peeled(), new.peeled());
        if old_alignment != new_alignment {
            let aligned = |bits| if bits > 1 { format!("aligned to {bits} bits") } else { "not aligned".to_owned() };
            self.report(path, format!("was {}, and is {}", aligned(old_alignment), aligned(new_alignment)));
        }
        let key = (old.node, new.node, old_arguments, new_arguments);
        if self.unchanged.contains(&key) || !self.seen.insert(key) {
            return;
        }
        let reported = self.changes.of_bits.len();
        if !asnlens_hir::limits::with_stack(|| self.is_same_form(path, &old, &new)) {
            let (was, is) = (old.described(), new.described());
            let change = if was == is {
                format!("is still {is}, but over another range or alphabet")
            } else {
                format!("was {was}; is {is}")
            };
            self.changes.of_bits.insert(reported, (path.to_owned(), change));
        }
    }

    /// Also compares what is inside.
    fn is_same_form(&mut self, path: &str, old: &Side<'_>, new: &Side<'_>) -> bool {
        match (&old.plan[old.node].op, &new.plan[new.node].op) {
            (Op::Constant { bits: a, .. }, Op::Constant { bits: b, .. }) => a == b,
            (Op::Boolean { when_true, when_false, .. }, Op::Boolean { when_true: yes, when_false: no, .. }) => {
                (when_true, when_false) == (yes, no)
            }
            (Op::Integer { number, mapping, .. }, Op::Integer { number: form, mapping: map, .. }) => {
                (number, mapping, &old.plan[old.node].transform) == (form, map, &new.plan[new.node].transform)
            }
            (Op::Float { bits, is_little_endian }, Op::Float { bits: width, is_little_endian: order }) => {
                (bits, is_little_endian) == (width, order)
            }
            (Op::Scaled { scale, number }, Op::Scaled { scale: steps, number: form }) => {
                (scale, number) == (steps, form)
            }
            (Op::Enumerated { number, items, .. }, Op::Enumerated { number: form, items: now, .. }) => {
                self.items(path, items, now);
                number == form
            }
            (Op::Items { unit, count, .. }, Op::Items { unit: item, count: counted, .. }) => {
                self.is_same_unit(path, (old, unit), (new, item)) & self.same_count((old, count), (new, counted))
            }
            (Op::Converted { conversion: a, inner }, Op::Converted { conversion: b, inner: simple }) => {
                describe::converted(a) == describe::converted(b)
                    && self.is_same_form(path, &old.at(*inner), &new.at(*simple))
            }
            (Op::ZeroOctet { inner: a }, Op::ZeroOctet { inner: b }) => self.inside(path, old.at(*a), new.at(*b)),
            (Op::Region(a), Op::Region(b)) => {
                self.inside(path, old.at(a.content), new.at(b.content))
                    && a.unit == b.unit
                    && self.same_count((old, &a.count), (new, &b.count))
            }
            (Op::Tagged(a), Op::Tagged(b)) => self.inside(path, old.at(a.inner), new.at(b.inner)) && a.tag == b.tag,
            (Op::Sequence(a), Op::Sequence(b)) => self.sequence(path, (old, a), (new, b)),
            (Op::Choice(a), Op::Choice(b)) => self.choice(path, (old, a), (new, b)),
            (Op::Open { table: a, .. }, Op::Open { table: b, .. }) => {
                let [a, b] = [a, b].map(|table| table.as_ref().map_or(&[][..], |table| &table.rows));
                self.rows(path, (old, a), (new, b));
                true
            }
            (Op::AnyTagged { .. }, Op::AnyTagged { .. }) | (Op::Unavailable { .. }, Op::Unavailable { .. }) => true,
            _ => false,
        }
    }

    fn items(&mut self, path: &str, old: &[(Name, Int)], new: &[(Name, Int)]) {
        let old_codes: FxHashMap<&Name, &Int> = old.iter().map(|(name, code)| (name, code)).collect();
        let new_codes: FxHashMap<&Name, &Int> = new.iter().map(|(name, code)| (name, code)).collect();
        let unknown = new.iter().filter(|(name, _)| !old_codes.contains_key(name));
        let mut added: FxHashSet<&Int> = unknown.clone().map(|(_, code)| code).collect();
        for (name, code) in old {
            match new_codes.get(name) {
                Some(&own) if own != code => self.report(path, format!("`{name}` had the code {code}, and has {own}")),
                None if !added.remove(code) => self.report(path, format!("`{name}` is gone")),
                _ => {}
            }
        }
        for (name, _) in unknown.filter(|(_, code)| added.contains(code)) {
            self.report_addition(path, format!("`{name}` is new"));
        }
    }

    fn rows(&mut self, path: &str, (old, a): (&Side<'_>, &Rows), (new, b): (&Side<'_>, &Rows)) {
        let mut unmatched: FxHashMap<String, _> =
            b.iter().rev().map(|(keys, cell)| (format!("{keys:?}"), cell)).collect();
        for (keys, (label, node)) in a.iter().filter_map(|(keys, cell)| Some((keys, cell.as_ref()?))) {
            match unmatched.get(&format!("{keys:?}")).and_then(|cell| cell.as_ref()) {
                Some((_, now)) => self.node(path, old.at(*node), new.at(*now)),
                None => self.report(path, format!("no longer has the row of `{label}`")),
            }
        }
        a.iter().for_each(|(keys, _)| _ = unmatched.remove(&format!("{keys:?}")));
        let added = b.iter().filter(|(keys, _)| unmatched.contains_key(&format!("{keys:?}")));
        for (label, _) in added.filter_map(|(_, cell)| cell.as_ref()) {
            self.report_addition(path, format!("has a new row of `{label}`"));
        }
    }

    fn inside(&mut self, path: &str, old: Side<'_>, new: Side<'_>) -> bool {
        self.node(path, old, new);
        true
    }

    fn is_same_unit(&mut self, path: &str, (old, a): (&Side<'_>, &Unit), (new, b): (&Side<'_>, &Unit)) -> bool {
        match (a, b) {
            (Unit::Element { part: a, .. }, Unit::Element { part: b, .. }) => {
                self.inside(&format!("{path}[]"), old.at(a.node), new.at(b.node))
            }
            (
                Unit::Character { alphabet, is_indexed, .. },
                Unit::Character { alphabet: letters, is_indexed: by_index, .. },
            ) => a.width() == b.width() && is_indexed == by_index && (!is_indexed || letters.starts_with(alphabet)),
            _ => std::mem::discriminant(a) == std::mem::discriminant(b),
        }
    }

    fn sequence(&mut self, path: &str, (old, a): (&Side<'_>, &Sequence), (new, b): (&Side<'_>, &Sequence)) -> bool {
        let is_sent = |field: &&Field| !matches!(field.presence, Presence::Never);
        let (before, after): (Vec<&Field>, Vec<&Field>) =
            (a.all_fields().filter(is_sent).collect(), b.all_fields().filter(is_sent).collect());
        let old_names: Vec<&Name> = before.iter().map(|field| old.name(field.part)).collect();
        let new_names: Vec<&Name> = after.iter().map(|field| new.name(field.part)).collect();
        let partners = paired(&old_names, &new_names);
        if a.additions.is_some() != b.additions.is_some() && a.preamble_bits() != b.preamble_bits() {
            self.report(
                path,
                format!("has {} its extension bit", if b.additions.is_some() { "gained" } else { "lost" }),
            );
        }
        let filled = |sequence: &Sequence| {
            let fills =
                sequence.functions.iter().flat_map(|it| &it.post_encoding).flat_map(|it| it.fills.iter().flatten());
            fills.map(|fill| (fill.at, fill.formula, fill.start, fill.end, fill.is_little_endian)).collect::<Vec<_>>()
        };
        if filled(a) != filled(b) {
            self.report(path, "has other lengths or checksums filled in".to_owned());
        }
        let mut furthest = None;
        for (position, (field, partner)) in before.iter().zip(&partners).enumerate() {
            let place = joined(path, old_names[position]);
            let Some(index) = *partner else {
                self.report(&place, "is gone".to_owned());
                continue;
            };
            if let Some(passed) = furthest.filter(|&furthest| furthest > index) {
                self.report(&place, format!("has moved before `{}`", new_names[passed]));
            }
            furthest = furthest.max(Some(index));
            self.field(&place, (old, field), (new, after[index]));
        }
        for field in unpaired(&partners, after.len()).map(|index| after[index]) {
            let members = match &new.plan.core(field.part.node).op {
                Op::Sequence(group) if field.role == FieldRole::Group => &group.fields[..],
                _ => std::slice::from_ref(field),
            };
            members.iter().for_each(|member| self.report(&joined(path, new.name(member.part)), "is new".to_owned()));
        }
        true
    }

    fn field(&mut self, path: &str, (old, a): (&Side<'_>, &Field), (new, b): (&Side<'_>, &Field)) {
        if matches!(a.role, FieldRole::Inserted(_)) {
            self.renamed.insert(old.name(a.part).clone(), new.name(b.part).clone());
        }
        let described = |side: &Side<'_>, field: &Field| {
            describe::presence(&field.presence, &side.slots).unwrap_or_else(|| "always".to_owned())
        };
        let is_same = match (&a.presence, &b.presence) {
            (Presence::Flag(a), Presence::Flag(b)) => self.same_slot((old, *a), (new, *b)),
            _ => described(old, a) == described(new, b),
        };
        if !is_same {
            self.report(path, format!("presence was: {}; is: {}", described(old, a), described(new, b)));
        } else if let Some((was, is)) = a.default.as_ref().zip(b.default.as_ref()).filter(|(was, is)| was != is) {
            self.report(path, format!("when not sent, meant {}, and means {}", was.brief(), is.brief()));
        }
        self.node(path, old.at(a.part.node), new.at(b.part.node));
    }

    fn choice(&mut self, path: &str, (old, a): (&Side<'_>, &Choice), (new, b): (&Side<'_>, &Choice)) -> bool {
        let old_names: Vec<&Name> = a.alternatives.iter().map(|alternative| old.name(alternative.part)).collect();
        let new_names: Vec<&Name> = b.alternatives.iter().map(|alternative| new.name(alternative.part)).collect();
        let partners = paired(&old_names, &new_names);
        for index in unpaired(&partners, new_names.len()) {
            self.report_addition(&joined(path, new_names[index]), "is new".to_owned());
        }
        for (before, partner) in a.alternatives.iter().zip(partners) {
            let place = joined(path, old.name(before.part));
            let Some(after) = partner.map(|index| &b.alternatives[index]) else {
                self.report(&place, "is gone".to_owned());
                continue;
            };
            // An ENUMERATED determinant's codes are compared where it is inserted.
            let numbers = |values: &[Value]| {
                values
                    .iter()
                    .filter(|value| !matches!(value, Value::Item(_)))
                    .map(ToString::to_string)
                    .collect::<Vec<_>>()
            };
            match a.selector {
                Selector::Fields(_) if numbers(&before.selected_by) != numbers(&after.selected_by) => {
                    self.report(
                        &place,
                        format!(
                            "was selected by {}, and is by {}",
                            numbers(&before.selected_by).join(" "),
                            numbers(&after.selected_by).join(" ")
                        ),
                    );
                }
                Selector::Code(_) if before.codes != after.codes => {
                    self.report(&place, "has another index or tag".to_owned())
                }
                _ => {}
            }
            self.node(&place, old.at(before.part.node), new.at(after.part.node));
        }
        match (&a.selector, &b.selector) {
            (Selector::Code(a), Selector::Code(b)) => a == b,
            (Selector::Fields(a), Selector::Fields(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| self.same_slot((old, *a), (new, *b)))
            }
            (a, b) => matches!((a, b), (Selector::Tag { .. }, Selector::Tag { .. })),
        }
    }
}
