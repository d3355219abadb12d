//! Finds a message's declared length and checksums without decoding it.
//!
//! Take a packet of a 32-bit header, a 16-bit length, a body of any size and a 16-bit CRC. The edges up to the body lie
//! at fixed distances from the start, and those after it at fixed distances from the end. The length is read at bit 32
//! and gives the end, and the end gives the place of the CRC. So a packet whose body is unknown or damaged can still be
//! passed, and told from noise.

use asnlens_hir::{Name, Value};
use asnlens_runtime::{BitReader, DeclaredLength};

use crate::fill::{mistake, verified_by};
use crate::plan::{Fill, Formula, NodeId, Op, Plan, Position, Presence, Sequence};
use crate::{DecodeError, Extent, Sizer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    AfterStart(usize),
    BeforeEnd(usize),
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Envelope {
    /// Those of the outermost SEQUENCE, numbered as [`Position`] numbers them.
    pub edges: Vec<Edge>,
    pub length: DeclaredLength,
    pub checksums: Vec<Fill>,
}

/// The outermost SEQUENCE, beneath what takes no bits at the start of a message.
pub fn outermost(plan: &Plan, id: NodeId) -> Option<(NodeId, &Sequence)> {
    match &plan[id].op {
        Op::Call { body: inner, .. } | Op::Align { inner, .. } => outermost(plan, *inner),
        Op::Sequence(sequence) => Some((id, sequence)),
        _ => None,
    }
}

fn fixed(extent: &Extent) -> Option<usize> {
    usize::try_from(&extent.min).ok().filter(|_| extent.is_fixed())
}

/// The trailer counts from the end even where the schema fixes its place, since a length that says otherwise moves it.
fn edges(plan: &Plan, id: NodeId, sequence: &Sequence) -> Option<Vec<Edge>> {
    let mut sizer = Sizer::default();
    let starts = sizer.child_offsets(plan, id, &Sizer::start(plan)).ok()?;
    let trailer = trailer_start(plan, sequence).unwrap_or(sequence.fields.len());
    let mut edges = vec![Edge::BeforeEnd(0)];
    let mut before_end = Some(0);
    for (index, (field, (start, distance))) in sequence.fields.iter().zip(&starts).enumerate().rev() {
        before_end = before_end
            .filter(|_| matches!(field.presence, Presence::Always))
            .and_then(|behind| Some(behind + fixed(&sizer.size_at(plan, field.part.node, start).ok()?.bits)?));
        edges.push(match (distance.as_ref().and_then(fixed), before_end) {
            (_, Some(bits)) if index >= trailer => Edge::BeforeEnd(bits),
            (Some(bits), _) => Edge::AfterStart(bits),
            (None, before_end) => before_end.map_or(Edge::Unknown, Edge::BeforeEnd),
        });
    }
    edges.push(Edge::AfterStart(0));
    edges.reverse();
    Some(edges)
}

/// The index of the last field, if that is a checksum. One further in may be that of a header.
fn trailer_start(plan: &Plan, sequence: &Sequence) -> Option<usize> {
    let last = &plan[sequence.fields.last()?.part.label].name;
    let mut fills = sequence.functions.as_ref()?.fills();
    fills.any(|fill| fill.is_checksum() && fill.path == [last.clone()]).then(|| sequence.fields.len() - 1)
}

fn edges_within(edges: &[Edge], bits: usize) -> Vec<usize> {
    let place = |edge: &Edge| match *edge {
        Edge::AfterStart(distance) => distance,
        Edge::BeforeEnd(distance) => bits.saturating_sub(distance),
        Edge::Unknown => 0,
    };
    edges.iter().map(place).collect()
}

fn declared_length(length: &Fill, edges: &[Edge]) -> Option<DeclaredLength> {
    let before_end = |edge: &Edge| if let Edge::BeforeEnd(bits) = edge { Some(*bits) } else { None };
    let Formula::Length { unit, add } = length.formula else { return None };
    let from_start = edges_within(edges, 0);
    let at = length.at.among(&from_start);
    let around_span = length.start.among(&from_start) + before_end(&edges[length.end.edge])?;
    let around_span = around_span.checked_add_signed(-length.end.offset)?;
    let longest_trailer = edges.iter().filter_map(before_end).max().unwrap_or(0);
    Some(DeclaredLength {
        at,
        width: length.bits,
        is_little_endian: length.is_little_endian,
        unit,
        base: (around_span as i128 - i128::from(add) * i128::from(unit)).try_into().ok()?,
        least: around_span.max(at + length.bits as usize + longest_trailer),
    })
}

impl Envelope {
    /// For a message with a declared length.
    pub(crate) fn of(plan: &Plan, root: NodeId) -> Option<Envelope> {
        Envelope::of_any_size(plan, root).filter(|envelope| envelope.length.width > 0)
    }

    /// Also for a message whose size is fixed.
    pub fn of_any_size(plan: &Plan, root: NodeId) -> Option<Envelope> {
        let (id, sequence) = outermost(plan, root)?;
        let functions = sequence.functions.as_ref()?;
        let edges = edges(plan, id, sequence)?;
        let is_from_start = |position: Position| matches!(edges[position.edge], Edge::AfterStart(_));
        let is_from_end =
            |position: Position| matches!(edges[position.edge], Edge::BeforeEnd(_)) && position.aligned_to == 1;
        let gives_end = |fill: &&Fill| {
            !fill.is_checksum() && is_from_start(fill.at) && is_from_start(fill.start) && is_from_end(fill.end)
        };
        let length = match functions.fills().find(gives_end) {
            Some(length) => declared_length(length, &edges)?,
            None => {
                let least = fixed(&Sizer::default().size(plan, id).ok()?.bits)?;
                DeclaredLength {
                    at: 0,
                    width: 0,
                    is_little_endian: false,
                    unit: 0,
                    base: least.try_into().ok()?,
                    least,
                }
            }
        };
        let is_placed = |fill: &&Fill| [fill.at, fill.start, fill.end].iter().all(|it| edges[it.edge] != Edge::Unknown);
        let checksums =
            verified_by(functions).0.iter().filter(|fill| fill.is_checksum()).filter(is_placed).cloned().collect();
        Some(Envelope { edges, length, checksums })
    }

    /// For a message of this many bits. `Ok(false)` if it has no checksum that can be found.
    pub(crate) fn verify(&self, bytes: &[u8], bits: usize, members: &[(Name, Value)]) -> Result<bool, DecodeError> {
        let edges = edges_within(&self.edges, bits);
        let mut mistakes =
            self.checksums.iter().filter_map(|fill| mistake(fill, &edges, &BitReader::new(bytes), members));
        mistakes.next().map_or(Ok(!self.checksums.is_empty()), Err)
    }
}
