//! Joins the fragments of IP datagrams (RFC 791 3.2, RFC 8200 4.5).

use std::collections::{BTreeMap, VecDeque};
use std::net::IpAddr;

use etherparse::IpNumber;

use super::ip::{Datagram, Fragment};

/// The datagrams that wait for fragments. One more gives up the oldest.
const MAX_UNFINISHED: usize = 256;
const MAX_DATAGRAM_BYTES: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Fragments {
    unfinished: VecDeque<Unfinished>,
    given_up_bytes: usize,
}

struct Unfinished {
    /// Under IPv6 only the first fragment's protocol counts, so it is no part of the key there.
    key: (IpAddr, IpAddr, u32, Option<IpNumber>),
    protocol: IpNumber,
    /// By their offsets: the length, and as much as was captured. They do not overlap.
    parts: BTreeMap<usize, (usize, Vec<u8>)>,
    held: usize,
    length: Option<usize>,
}

impl Unfinished {
    /// Says whether the part has a place. One that is here already counts once.
    fn insert(&mut self, offset: usize, length: usize, captured: &[u8]) -> bool {
        match self.parts.range(..offset + length).next_back() {
            Some((&start, (own, bytes))) if start + own > offset => {
                (start, *own) == (offset, length) && bytes == captured
            }
            _ if length == 0 => true,
            _ => {
                self.parts.insert(offset, (length, captured.to_vec()));
                self.held += length;
                true
            }
        }
    }

    fn is_whole(&self) -> bool {
        self.length == Some(self.held)
            && self.parts.last_key_value().is_none_or(|(start, (length, _))| start + length == self.held)
    }

    fn joined(self) -> Datagram<'static> {
        let mut payload = Vec::with_capacity(self.held);
        for (start, (_, captured)) in self.parts {
            if start == payload.len() {
                payload.extend(captured);
            }
        }
        Datagram {
            source: self.key.0,
            destination: self.key.1,
            protocol: self.protocol,
            missing: self.held - payload.len(),
            payload: payload.into(),
        }
    }
}

impl Fragments {
    /// Returns the datagram that this fragment completes.
    pub(super) fn add(&mut self, part: Datagram<'_>, fragment: Fragment) -> Result<Option<Datagram<'static>>, String> {
        let length = part.payload.len() + part.missing;
        if fragment.offset + length > MAX_DATAGRAM_BYTES {
            return Err("this IP fragment lies beyond the end of any datagram".to_owned());
        }
        let key = (part.source, part.destination, fragment.id, part.source.is_ipv4().then_some(part.protocol));
        let known = self
            .unfinished
            .iter()
            .rposition(|datagram| datagram.key == key)
            .and_then(|index| self.unfinished.remove(index));
        let fresh = || Unfinished { key, protocol: part.protocol, parts: BTreeMap::new(), held: 0, length: None };
        let mut datagram = known.unwrap_or_else(fresh);
        if !datagram.insert(fragment.offset, length, &part.payload) {
            // The sender has used the number again, so what was held belongs to another datagram.
            self.given_up_bytes += std::mem::replace(&mut datagram, fresh()).held;
            datagram.insert(fragment.offset, length, &part.payload);
        }
        if fragment.offset == 0 {
            datagram.protocol = part.protocol;
        }
        if fragment.is_last {
            datagram.length = Some(fragment.offset + length);
        }
        if datagram.is_whole() {
            return Ok(Some(datagram.joined()));
        }
        self.unfinished.push_back(datagram);
        if self.unfinished.len() > MAX_UNFINISHED {
            self.given_up_bytes += self.unfinished.pop_front().map_or(0, |oldest| oldest.held);
        }
        Ok(None)
    }

    pub(super) fn unjoined_bytes(&self) -> usize {
        self.given_up_bytes + self.unfinished.iter().map(|datagram| datagram.held).sum::<usize>()
    }
}
