//! Puts the segments of each direction of a TCP connection in order (RFC 9293 3.4).
//!
//! A segment that comes early is held until those before it have come. If they never do, what is missing is a gap. That
//! is known when the connection or the capture ends, or when too much is held.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use etherparse::TcpSlice;
use rustc_hash::FxHashMap;

use super::ip::Datagram;
use super::{Capture, place_of, route};
use crate::{Packet, Piece, Transport};

/// One more ends the half that have been quiet for longest.
const MAX_FLOWS: usize = 4096;
/// What is held behind missing segments, in one flow and in all.
const MAX_HELD_BY_FLOW: usize = 4 << 20;
const MAX_HELD: usize = 16 << 20;
/// What holding a segment costs beside its bytes.
const SEGMENT_OVERHEAD: usize = 256;

/// One direction of one connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FlowId(u64);

#[derive(Clone, Copy, Debug)]
pub enum FlowEvent<'a> {
    /// The next bytes, which are those of one segment.
    Data(&'a [u8]),
    /// This many bytes are not in the capture.
    Gap(u64),
    End,
}

struct Segment {
    bytes: Vec<u8>,
    /// The bytes after those, which the capture left out.
    missing: usize,
    packet: Packet,
}

struct Flow {
    id: FlowId,
    /// The sequence number of its first byte.
    start: u32,
    /// The bytes that have been handed over, or given up.
    position: u64,
    /// By their positions.
    early: BTreeMap<u64, Segment>,
    held: usize,
    last_packet: Packet,
    /// After a FIN or a reset, a SYN starts another connection, even with the same sequence number.
    is_closing: bool,
}

#[derive(Default)]
pub(super) struct Flows {
    open: FxHashMap<(SocketAddr, SocketAddr), Flow>,
    begun: u64,
    held: usize,
}

impl Flow {
    fn tell<E>(&self, event: FlowEvent<'_>, packet: Packet, capture: &mut Capture<'_, '_, E>) -> Result<(), E> {
        (capture.visit)(Piece::Flow(self.id, event, &place_of(packet)))
    }

    /// Hands over what is new in a segment. One that starts further on shows a gap.
    fn take<E>(
        &mut self,
        at: u64,
        bytes: &[u8],
        missing: usize,
        packet: Packet,
        capture: &mut Capture<'_, '_, E>,
    ) -> Result<(), E> {
        self.skip_to(at, packet, capture)?;
        if let Some(new @ [_, ..]) = usize::try_from(self.position - at).ok().and_then(|known| bytes.get(known..)) {
            self.position += new.len() as u64;
            self.tell(FlowEvent::Data(new), packet, capture)?;
        }
        self.skip_to(at + (bytes.len() + missing) as u64, packet, capture)
    }

    fn skip_to<E>(&mut self, position: u64, packet: Packet, capture: &mut Capture<'_, '_, E>) -> Result<(), E> {
        let gap = position.saturating_sub(self.position);
        self.position += gap;
        if gap > 0 { self.tell(FlowEvent::Gap(gap), packet, capture) } else { Ok(()) }
    }

    /// Hands over the held segments that are due, and more until no more than `allowed` bytes are held.
    fn release<E>(&mut self, allowed: usize, capture: &mut Capture<'_, '_, E>) -> Result<(), E> {
        while let Some(entry) =
            self.early.first_entry().filter(|entry| *entry.key() <= self.position || self.held > allowed)
        {
            let (at, segment) = entry.remove_entry();
            self.held -= segment.bytes.len() + SEGMENT_OVERHEAD;
            self.take(at, &segment.bytes, segment.missing, segment.packet, capture)?;
        }
        Ok(())
    }

    fn add<E>(&mut self, number: u32, bytes: &[u8], missing: usize, capture: &mut Capture<'_, '_, E>) -> Result<(), E> {
        // Sequence numbers wrap, so the nearer of the two readings counts.
        let ahead = number.wrapping_sub(self.start.wrapping_add(self.position as u32)).cast_signed();
        let Some(at) = self.position.checked_add_signed(ahead.into()) else {
            let before_start = (u64::from(ahead.unsigned_abs()) - self.position) as usize;
            // A keep-alive repeats one byte.
            if bytes.len() > 1 {
                capture.fail(
                    "this TCP segment lies before the first that was captured, so it comes too late to be decoded",
                )?;
            }
            return self.take(0, bytes.get(before_start..).unwrap_or_default(), 0, capture.packet, capture);
        };
        if at <= self.position {
            return self.take(at, bytes, missing, capture.packet, capture);
        }
        if self.early.get(&at).is_none_or(|known| known.bytes.len() < bytes.len()) {
            let replaced = self.early.insert(at, Segment { bytes: bytes.to_vec(), missing, packet: capture.packet });
            self.held += bytes.len() + SEGMENT_OVERHEAD;
            self.held -= replaced.map_or(0, |old| old.bytes.len() + SEGMENT_OVERHEAD);
        }
        Ok(())
    }
}

impl Flows {
    pub(super) fn segment<E>(&mut self, datagram: &Datagram<'_>, capture: &mut Capture<'_, '_, E>) -> Result<(), E> {
        let Ok(segment) = TcpSlice::from_slice(&datagram.payload) else {
            return capture.fail_if_wanted(Transport::Tcp, "its TCP header cannot be read");
        };
        let route = route(datagram, Transport::Tcp, segment.source_port(), segment.destination_port());
        let key = (route.source, route.destination);
        let has_data = !segment.payload().is_empty() || datagram.missing > 0;
        let is_wanted = if has_data { capture.selects(Some(route), None) } else { capture.admits(Some(&route), None) };
        let closed = [(key, segment.fin() || segment.rst()), ((key.1, key.0), segment.rst())];
        for (key, _) in closed.into_iter().filter(|(_, is_closed)| *is_closed) {
            self.open.entry(key).and_modify(|flow| flow.is_closing = true);
        }
        // What a reset carries is no part of the stream. A FIN shows what is missing at the end.
        if !is_wanted
            || segment.rst()
            || !(has_data || segment.syn() || (segment.fin() && self.open.contains_key(&key)))
        {
            return Ok(());
        }
        capture.packet.route = Some(route);
        let number = segment.sequence_number().wrapping_add(segment.syn().into());
        if segment.syn() && self.open.get(&key).is_some_and(|flow| flow.start != number || flow.is_closing) {
            self.end(vec![key], capture)?;
        }
        if self.open.len() >= MAX_FLOWS {
            let mut quiet = self.by_last_packet();
            quiet.truncate(MAX_FLOWS / 2);
            self.end(quiet, capture)?;
        }
        let flow = self.open.entry(key).or_insert_with(|| {
            self.begun += 1;
            Flow {
                id: FlowId(self.begun),
                start: number,
                position: 0,
                early: BTreeMap::new(),
                held: 0,
                last_packet: capture.packet,
                is_closing: segment.fin(),
            }
        });
        flow.last_packet = capture.packet;
        let held_by_others = self.held - flow.held;
        flow.add(number, segment.payload(), datagram.missing, capture)?;
        flow.release(MAX_HELD_BY_FLOW.min(MAX_HELD.saturating_sub(held_by_others)), capture)?;
        self.held = held_by_others + flow.held;
        Ok(())
    }

    fn by_last_packet(&self) -> Vec<(SocketAddr, SocketAddr)> {
        let mut keys: Vec<_> = self.open.keys().copied().collect();
        keys.sort_by_key(|key| self.open[key].last_packet.number);
        keys
    }

    fn end<E>(&mut self, keys: Vec<(SocketAddr, SocketAddr)>, capture: &mut Capture<'_, '_, E>) -> Result<(), E> {
        for mut flow in keys.iter().filter_map(|key| self.open.remove(key)) {
            self.held -= flow.held;
            flow.release(0, capture)?;
            flow.tell(FlowEvent::End, flow.last_packet, capture)?;
        }
        Ok(())
    }

    pub(super) fn finish<E>(&mut self, capture: &mut Capture<'_, '_, E>) -> Result<(), E> {
        self.end(self.by_last_packet(), capture)
    }
}
