//! The user messages of SCTP, from its DATA and I-DATA chunks (RFC 9260 3.3.1 and 6.9, RFC 8260).
//!
//! A packet can hold several chunks, and a message can take several. Its fragments have consecutive numbers, from one
//! that is marked as the beginning to one that is marked as the end. They may arrive in any order, and more than once.

use std::collections::{BTreeMap, VecDeque};
use std::hash::BuildHasher;
use std::net::IpAddr;

use asnlens_value::counted;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::ip::Datagram;
use super::{Capture, partly_captured, route};
use crate::{Packet, Piece, Route, Transport};

const DATA: u8 = 0;
const I_DATA: u8 = 64;
const IS_END: u8 = 1;
const IS_BEGINNING: u8 = 2;
const COMMON_HEADER_BYTES: usize = 12;

/// The latest chunks, against which a retransmission is told.
const REMEMBERED_CHUNKS: usize = 1 << 16;
/// The fragments that wait for the rest of their messages. Beyond either limit all are given up.
const MAX_HELD_BYTES: usize = 16 << 20;
const MAX_HELD_FRAGMENTS: usize = 1 << 14;

/// One direction of an association. Its ends can have several addresses each, so the verification tag tells it.
/// Only a made-up capture has the tag 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Direction {
    ports: [u16; 2],
    tag: u32,
    addresses: Option<[IpAddr; 2]>,
}

/// The fragments that are numbered together: a stream's, and with I-DATA those of one message in it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Series {
    direction: Direction,
    stream: u16,
    message: Option<(u32, bool)>,
}

struct Chunk<'a> {
    series: Series,
    tsn: u32,
    /// Its place in its series.
    number: u32,
    flags: u8,
    /// I-DATA has it in the first fragment alone.
    ppid: Option<u32>,
    data: &'a [u8],
}

struct Held {
    flags: u8,
    ppid: Option<u32>,
    data: Vec<u8>,
    packet: Packet,
}

#[derive(Default)]
pub(super) struct Associations {
    seen: FxHashSet<(Direction, u32, u64)>,
    seen_in_order: VecDeque<(Direction, u32, u64)>,
    retransmissions: u64,
    held: BTreeMap<(Series, u32), Held>,
    held_bytes: usize,
    /// For each run of consecutive fragments of one message: from the number at either end to that at the other.
    runs: FxHashMap<(Series, u32), u32>,
}

impl<'a> Chunk<'a> {
    /// `None` if it ends inside its header.
    fn of(direction: Direction, kind: u8, flags: u8, value: &'a [u8]) -> Option<Chunk<'a>> {
        const IS_UNORDERED: u8 = 4;
        let word = |index: usize| value.get(index * 4..)?.first_chunk().copied().map(u32::from_be_bytes);
        let tsn = word(0)?;
        let series = Series { direction, stream: (word(1)? >> 16) as u16, message: None };
        if kind == DATA {
            return Some(Chunk { series, tsn, number: tsn, flags, ppid: Some(word(2)?), data: &value[12..] });
        }
        let series = Series { message: Some((word(2)?, flags & IS_UNORDERED != 0)), ..series };
        let (number, ppid) = if flags & IS_BEGINNING != 0 { (0, Some(word(3)?)) } else { (word(3)?, None) };
        Some(Chunk { series, tsn, number, flags, ppid, data: &value[16..] })
    }
}

impl Associations {
    pub(super) fn packet<E>(&mut self, datagram: &Datagram<'_>, capture: &mut Capture<'_, '_, E>) -> Result<(), E> {
        let Some((header, mut rest)) = datagram.payload.split_first_chunk::<COMMON_HEADER_BYTES>() else {
            return capture.fail_if_wanted(Transport::Sctp, "the packet ends inside its SCTP header");
        };
        let ports = [0, 2].map(|at| u16::from_be_bytes([header[at], header[at + 1]]));
        let tag = u32::from_be_bytes([header[4], header[5], header[6], header[7]]);
        let direction =
            Direction { ports, tag, addresses: (tag == 0).then_some([datagram.source, datagram.destination]) };
        let route = route(datagram, Transport::Sctp, ports[0], ports[1]);
        let may_be_wanted =
            capture.selection.admits_transport(Transport::Sctp) && capture.selection.admits_ports(&route);
        while let [kind, flags, high, low, ref after @ ..] = *rest {
            let Some(length) = usize::from(u16::from_be_bytes([high, low])).checked_sub(4) else {
                return if may_be_wanted {
                    capture.fail("an SCTP chunk is shorter than its own header")
                } else {
                    Ok(())
                };
            };
            let value = &after[..length.min(after.len())];
            rest = after.get(length.next_multiple_of(4)..).unwrap_or_default();
            if kind != DATA && kind != I_DATA {
                continue;
            }
            let Some(chunk) = Chunk::of(direction, kind, flags, value) else {
                return if may_be_wanted { capture.fail("an SCTP chunk ends inside its header") } else { Ok(()) };
            };
            let is_wanted = if chunk.ppid.is_some() {
                capture.selects(Some(Route { ppid: chunk.ppid, ..route }), None)
            } else {
                may_be_wanted
            };
            if is_wanted && value.len() < length {
                return capture.fail(partly_captured(chunk.data.len(), chunk.data.len() + length - value.len()));
            }
            if is_wanted && self.is_new(&chunk) {
                self.data(&chunk, route, capture)?;
            }
        }
        match datagram.missing {
            4.. if may_be_wanted => {
                capture.fail(format!("its last {} were not captured", counted(datagram.missing, "byte")))
            }
            _ => Ok(()),
        }
    }

    /// A retransmission has the same data too. A tool that makes up packets may give each the same number.
    fn is_new(&mut self, chunk: &Chunk<'_>) -> bool {
        let key = (chunk.series.direction, chunk.tsn, FxBuildHasher.hash_one(chunk.data));
        if !self.seen.insert(key) {
            self.retransmissions += 1;
            return false;
        }
        self.seen_in_order.push_back(key);
        if let Some(oldest) =
            (self.seen_in_order.len() > REMEMBERED_CHUNKS).then(|| self.seen_in_order.pop_front()).flatten()
        {
            self.seen.remove(&oldest);
        }
        true
    }

    fn data<E>(&mut self, chunk: &Chunk<'_>, route: Route, capture: &mut Capture<'_, '_, E>) -> Result<(), E> {
        if chunk.flags & (IS_BEGINNING | IS_END) == IS_BEGINNING | IS_END {
            return capture.deliver(chunk.data);
        }
        let Chunk { series, number, flags, ppid, .. } = *chunk;
        if self.held_bytes > MAX_HELD_BYTES
            || self.held.len() >= MAX_HELD_FRAGMENTS
            || self.held.contains_key(&(series, number))
        {
            self.give_up(capture)?;
        }
        self.held_bytes += chunk.data.len();
        self.held.insert((series, number), Held { flags, ppid, data: chunk.data.to_vec(), packet: capture.packet });

        let mut run_end = |own_bound: u8, neighbour: u32, its_bound: u8| {
            let joins = flags & own_bound == 0
                && self.held.get(&(series, neighbour)).is_some_and(|held| held.flags & its_bound == 0);
            joins.then(|| self.runs.remove(&(series, neighbour))).flatten().unwrap_or(number)
        };
        let first = run_end(IS_BEGINNING, number.wrapping_sub(1), IS_END);
        let last = run_end(IS_END, number.wrapping_add(1), IS_BEGINNING);
        let has = |number: u32, flag: u8| self.held.get(&(series, number)).is_some_and(|held| held.flags & flag != 0);
        if !has(first, IS_BEGINNING) || !has(last, IS_END) {
            self.runs.extend([((series, first), last), ((series, last), first)]);
            return Ok(());
        }
        self.runs.remove(&(series, first));
        self.runs.remove(&(series, last));
        let parts: Vec<Held> = (0..=last.wrapping_sub(first))
            .filter_map(|index| self.held.remove(&(series, first.wrapping_add(index))))
            .collect();
        let message: Vec<u8> = parts.iter().flat_map(|part| &part.data).copied().collect();
        self.held_bytes -= message.len();
        capture.packet.route = Some(Route { ppid: parts.first().and_then(|part| part.ppid), ..route });
        capture.deliver(&message)
    }

    /// Reports each run of fragments that has made no message.
    fn give_up<E>(&mut self, capture: &mut Capture<'_, '_, E>) -> Result<(), E> {
        let mut runs: Vec<(Packet, usize, bool)> = Vec::new();
        let mut next = None;
        for ((series, number), held) in std::mem::take(&mut self.held) {
            match runs.last_mut().filter(|_| next == Some((series, number)) && held.flags & IS_BEGINNING == 0) {
                Some((_, bytes, _)) => *bytes += held.data.len(),
                // Without its first fragment, I-DATA may be of a protocol that is not asked for.
                None => {
                    runs.push((held.packet, held.data.len(), held.ppid.is_some() || capture.selection.ppid.is_none()))
                }
            }
            next = Some((series, number.wrapping_add(1)));
        }
        self.runs.clear();
        self.held_bytes = 0;
        runs.sort_by_key(|(packet, ..)| packet.number);
        runs.into_iter().filter(|(.., is_wanted)| *is_wanted).try_for_each(|(packet, bytes, _)| {
            capture.fail_at(
                packet,
                format!(
                    "the rest of this SCTP message is missing, so a fragment of {} is not decoded",
                    counted(bytes, "byte")
                ),
            )
        })
    }

    pub(super) fn finish<E>(&mut self, capture: &mut Capture<'_, '_, E>) -> Result<(), E> {
        self.give_up(capture)?;
        match self.retransmissions {
            0 => Ok(()),
            count => {
                (capture.visit)(Piece::Note(format!("passed over {} of SCTP", counted(count, "retransmitted chunk"))))
            }
        }
    }
}
