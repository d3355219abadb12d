//! What can be picked at one part of a value.

use asnlens_hir::schema::Kind;
use asnlens_hir::{Item, Name};

use super::{Change, typed_at};
use crate::text::typed::Typed;
use crate::{Codec, Path, Step, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Value,
    Alternative,
    Member,
    Bit,
    Element,
}

#[derive(Clone, Debug)]
pub struct Offer {
    pub topic: Topic,
    pub label: String,
    /// Whether the value has it now. An offer about an element is neither on nor off.
    pub is_on: Option<bool>,
    pub path: Path,
    /// Without one, the label is the part's new value.
    pub change: Option<Change>,
}

impl Codec<'_> {
    /// Those of the part itself, and then those that its parent has for it. The path may name an absent member.
    pub fn offers(self, value: &Value, path: &Path) -> Vec<Offer> {
        let mut offers = typed_at(self, value, &path.0).map(|typed| of_part(typed, path)).unwrap_or_default();
        let Some((last, before)) = path.0.split_last() else { return offers };
        let Some(parent) = typed_at(self, value, before) else { return offers };
        let outer = Path(before.to_vec());
        match last {
            Step::Member(name) => {
                let is_about_it = |offer: &Offer| offer.topic == Topic::Alternative || offer.label == *name;
                offers.extend(of_part(parent, &outer).into_iter().filter(is_about_it));
            }
            &Step::Index(index) => offers.extend([
                of_element("Add an element after this", &outer, Change::Insert(index.saturating_add(1))),
                of_element("Remove this element", &outer, Change::Remove(index)),
            ]),
        }
        offers
    }

    /// Where a declaration of contents would start for the string at the path, and the members from there. `can_start`
    /// says whether an assignment can be named. `None` if the part is no plain string of octets or bits.
    pub fn place_of_string(
        self,
        value: &Value,
        path: &Path,
        can_start: impl Fn(Item) -> bool,
    ) -> Option<(Item, Vec<Name>)> {
        let named = |typed: Typed<'_>| typed.definition()?.assignment.filter(|&item| can_start(item));
        let string = typed_at(self, value, &path.0)?;
        if !matches!(string.kind()?, Kind::OctetString | Kind::BitString { .. } | Kind::Open(None)) {
            return None;
        }
        // The nearest holder says the least about other strings, unless the string's own type is all that names it.
        let mut members = Vec::new();
        for length in (0..path.0.len()).rev() {
            let holder = typed_at(self, value, &path.0[..length])?;
            let part = holder.part(&path.0[length])?;
            if part.content().is_some() && length + 1 == path.0.len() {
                break;
            }
            if let Step::Member(name) = &path.0[length] {
                members.insert(0, name.clone());
            }
            if let Some(item) = named(holder) {
                return Some((item, members));
            }
        }
        Some((named(string)?, Vec::new()))
    }
}

fn of_element(label: &str, list: &Path, change: Change) -> Offer {
    Offer { topic: Topic::Element, label: label.to_owned(), is_on: None, path: list.clone(), change: Some(change) }
}

fn of_part(typed: Typed<'_>, path: &Path) -> Vec<Offer> {
    let offer = |topic, label: &str, is_on, change| Offer {
        topic,
        label: label.to_owned(),
        is_on: Some(is_on),
        path: path.clone(),
        change,
    };
    let of_value = |label: &str, is_on| offer(Topic::Value, label, is_on, None);
    let Some(kind) = typed.kind() else { return Vec::new() };
    match (kind, typed.value) {
        (_, &Value::Boolean(is_true)) => vec![of_value("TRUE", is_true), of_value("FALSE", !is_true)],
        (Kind::Enumerated(enumeration), value) => {
            let is_chosen = |name: &Name| matches!(value, Value::Item(own) if own == name);
            enumeration.items.iter().map(|item| of_value(&item.name, is_chosen(&item.name))).collect()
        }
        (Kind::Integer { named }, Value::Integer(number)) => {
            named.iter().map(|(name, own)| of_value(name, own == number)).collect()
        }
        (Kind::BitString { named }, Value::Bits { bits, .. }) => {
            let numbered = named.iter().filter_map(|(name, index)| Some((name, usize::try_from(index).ok()?)));
            let of_bit = |(name, at): (&Name, usize)| {
                offer(Topic::Bit, name, at < bits.len() && bits.get(at), Some(Change::FlipBit(at)))
            };
            numbered.map(of_bit).collect()
        }
        (Kind::Struct(structure), Value::Choice(chosen)) => {
            let names = structure.members.iter().map(|member| &member.name);
            names
                .map(|name| offer(Topic::Alternative, name, *name == chosen.0, Some(Change::Choose(name.clone()))))
                .collect()
        }
        (Kind::Struct(structure), value) => {
            let optional = structure.members.iter().filter(|member| member.may_be_absent() || !member.place.is_root());
            let of_member = |name: &Name| match value.member(name) {
                Some(_) => offer(Topic::Member, name, true, Some(Change::Omit(name.clone()))),
                None => offer(Topic::Member, name, false, Some(Change::Include(name.clone()))),
            };
            optional.map(|member| of_member(&member.name)).collect()
        }
        (_, Value::List(elements)) => vec![of_element("Add an element", path, Change::Insert(elements.len()))],
        _ => Vec::new(),
    }
}
