//! A type as far as containers without a heap can hold it. The result is for sizing, and never for a codec.

use asnlens_hir::limits::with_stack;
use asnlens_hir::schema::{Kind, TypeId};
use asnlens_hir::{IntSet, Name};
use rustc_hash::FxHashMap;

use super::Planner;
use crate::plan::{Additions, Conversion, Field, FieldRole, NodeId, Op, Presence, Root, Tagged, Unit};

/// An OCTET STRING of a fixed size up to this is an array, which no capacity cuts.
pub const LONGEST_ARRAY: usize = 256;

/// A list or string whose shortest value has more items than its capacity.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shortage {
    pub place: String,
    pub capacity: usize,
}

type Fitted<T> = Result<T, Shortage>;

/// Cuts the counts of lists and strings to their capacities.
pub struct Capacities {
    /// For a place that `asnlens.toml` does not name.
    default: Option<usize>,
    known: FxHashMap<(NodeId, TypeId), Fitted<NodeId>>,
    /// The alternatives and optional members that are left without a value, each as `Type.member`.
    pub impossible: Vec<(Shortage, String)>,
}

impl Capacities {
    pub fn new(default: Option<usize>) -> Capacities {
        Capacities { default, known: FxHashMap::default(), impossible: Vec::new() }
    }

    /// It fails if no value of the type fits.
    pub fn limit(&mut self, planner: &mut Planner<'_>, root: &Root) -> Fitted<NodeId> {
        let name = planner.plan[root.part.label].name.clone();
        self.node(planner, root.part.node, root.ty.id, &name)
    }

    fn node(&mut self, planner: &mut Planner<'_>, id: NodeId, ty: TypeId, place: &str) -> Fitted<NodeId> {
        if let Some(known) = self.known.get(&(id, ty)) {
            return known.clone();
        }
        // Inside itself a recursive type stays whole.
        self.known.insert((id, ty), Ok(id));
        let mut node = planner.plan[id].clone();
        let named = planner.schemas.schema()[ty].assignment.map(|item| item.name(planner.db).clone());
        let fits = with_stack(|| self.cut(planner, &mut node.op, ty, named.as_deref().unwrap_or(place)));
        let limited = fits.map(|()| planner.push(node));
        self.known.entry((id, ty)).insert_entry(limited).get().clone()
    }

    fn cut(&mut self, planner: &mut Planner<'_>, op: &mut Op, id: TypeId, place: &str) -> Fitted<()> {
        let ty = planner.schemas.schema()[id].clone();
        let capacity = ty.capacity.or(self.default);
        let content = if let Kind::Containing(containing) = &ty.kind { containing.content.id } else { id };
        match op {
            Op::Call { body: inner, .. }
            | Op::Align { inner, .. }
            | Op::ZeroOctet { inner }
            | Op::Tagged(Tagged { inner, .. })
            | Op::Converted { inner, conversion: Conversion::Time { .. } | Conversion::Bits { .. } } => {
                *inner = self.node(planner, *inner, id, place)?;
            }
            Op::Converted { inner, conversion: conversion @ Conversion::Text(_) }
                if conversion.octets_per_character().is_none_or(|width| width == 1) =>
            {
                *inner = self.node(planner, *inner, id, place)?;
            }
            Op::Converted { inner, conversion: Conversion::Contained } => {
                *inner = self.node(planner, *inner, content, place)?;
            }
            Op::Region(region) => {
                region.content =
                    self.node(planner, region.content, if region.is_containing { content } else { id }, place)?;
            }
            Op::Items { unit, counts, .. } => {
                let most = match (unit, &ty.kind) {
                    (Unit::Element { part, .. }, Kind::List { element, .. }) => {
                        match self.node(planner, part.node, element.id, &format!("{place}.*")) {
                            Ok(node) => part.node = node,
                            Err(shortage) if !counts.contains(&0.into()) => return Err(shortage),
                            Err(shortage) => {
                                self.impossible.push((shortage, format!("{place}.*")));
                                *counts = IntSet::single(0);
                            }
                        }
                        capacity
                    }
                    (Unit::Octet, Kind::OctetString) if ty.fixed_size().is_some_and(|size| size <= LONGEST_ARRAY) => {
                        None
                    }
                    (Unit::Octet, Kind::OctetString) | (_, Kind::Text(_)) => capacity,
                    // Named bits are sent with trailing zeros that are not stored.
                    (Unit::Bit { .. }, Kind::BitString { named }) if named.is_empty() => {
                        capacity.map(|octets| octets.saturating_mul(8))
                    }
                    (Unit::Octet, Kind::BitString { named }) if named.is_empty() => {
                        capacity.map(|octets| octets.saturating_add(1))
                    }
                    _ => None,
                };
                *counts = most.map_or(counts.clone(), |most| counts.intersection(&IntSet::between(0, most)));
                counts.min().ok_or_else(|| Shortage { place: place.to_owned(), capacity: capacity.unwrap_or(0) })?;
            }
            Op::Sequence(sequence) => {
                let added = match &mut sequence.additions {
                    Some(Additions::Bitmap { fields, .. }) => &mut fields[..],
                    _ => &mut [],
                };
                sequence.fields.iter_mut().chain(added).try_for_each(|field| self.field(planner, field, id, place))?;
            }
            Op::Choice(choice) => {
                let mut last = Ok(());
                choice.alternatives.retain_mut(|alternative| {
                    let name = planner.plan[alternative.part.label].name.clone();
                    last = self
                        .member(planner, alternative.part.node, id, &name, place)
                        .map(|node| alternative.part.node = node);
                    self.impossible.extend(last.clone().err().map(|shortage| (shortage, format!("{place}.{name}"))));
                    last.is_ok()
                });
                if choice.alternatives.is_empty() {
                    return last;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn field(&mut self, planner: &mut Planner<'_>, field: &mut Field, whole: TypeId, place: &str) -> Fitted<()> {
        let name = planner.plan[field.part.label].name.clone();
        let limited = match field.role {
            FieldRole::Inserted(_) => return Ok(()),
            FieldRole::Group => self.node(planner, field.part.node, whole, place),
            FieldRole::Member => self.member(planner, field.part.node, whole, &name, place),
        };
        match limited {
            Ok(node) => field.part.node = node,
            Err(shortage) if field.is_mandatory() => return Err(shortage),
            Err(shortage) => {
                self.impossible.push((shortage, format!("{place}.{name}")));
                // A presence bit is sent all the same, so that member keeps its size.
                if !matches!(field.presence, Presence::Bit) {
                    field.presence = Presence::Never;
                }
            }
        }
        Ok(())
    }

    fn member(
        &mut self,
        planner: &mut Planner<'_>,
        id: NodeId,
        whole: TypeId,
        name: &Name,
        place: &str,
    ) -> Fitted<NodeId> {
        let Kind::Struct(structure) = &planner.schemas.schema()[whole].kind else { return Ok(id) };
        let Some(ty) = structure.member(name).map(|member| member.ty.id) else { return Ok(id) };
        self.node(planner, id, ty, &format!("{place}.{name}"))
    }
}
