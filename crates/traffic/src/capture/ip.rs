//! IPv4 and IPv6 headers. Checksums are not verified, since a sender's own capture seldom has the right ones.

use std::borrow::Cow;
use std::net::IpAddr;

use etherparse::{EtherType, IpNumber, Ipv4HeaderSlice, Ipv6FragmentHeaderSlice, Ipv6HeaderSlice};

pub(super) struct Datagram<'a> {
    pub(super) source: IpAddr,
    pub(super) destination: IpAddr,
    pub(super) protocol: IpNumber,
    /// As far as it was captured.
    pub(super) payload: Cow<'a, [u8]>,
    /// The bytes after those, which the capture left out.
    pub(super) missing: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Fragment {
    pub(super) id: u32,
    pub(super) offset: usize,
    pub(super) is_last: bool,
}

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("its IP header cannot be read: {error}")
}

/// A length of 0 is that of a packet that the network card will cut up, which runs to the end of the frame.
fn payload(rest: &[u8], length: Option<usize>) -> (Cow<'_, [u8]>, usize) {
    let length = length.unwrap_or(rest.len());
    (rest[..length.min(rest.len())].into(), length.saturating_sub(rest.len()))
}

pub(super) fn open(version: EtherType, packet: &[u8]) -> Result<(Datagram<'_>, Option<Fragment>), String> {
    if version == EtherType::IPV6 {
        let header = Ipv6HeaderSlice::from_slice(packet).map_err(unreadable)?;
        let length = Some(usize::from(header.payload_length())).filter(|length| *length > 0);
        let (payload, missing) = payload(&packet[header.slice().len()..], length);
        let [source, destination] = [header.source_addr(), header.destination_addr()].map(IpAddr::from);
        let datagram =
            after_extensions(Datagram { source, destination, protocol: header.next_header(), payload, missing })?;
        return if datagram.protocol == IpNumber::IPV6_FRAGMENTATION_HEADER {
            after_fragment_header(datagram)
        } else {
            Ok((datagram, None))
        };
    }
    let header = Ipv4HeaderSlice::from_slice(packet).map_err(unreadable)?;
    let length = (header.total_len() > 0).then(|| header.payload_len()).transpose().map_err(unreadable)?;
    let (payload, missing) = payload(&packet[header.slice().len()..], length.map(usize::from));
    let [source, destination] = [header.source_addr(), header.destination_addr()].map(IpAddr::from);
    let datagram = Datagram { source, destination, protocol: header.protocol(), payload, missing };
    if !header.is_fragmenting_payload() {
        return Ok((after_extensions(datagram)?, None));
    }
    let offset = usize::from(header.fragments_offset().value()) * 8;
    Ok((datagram, Some(Fragment { id: header.identification().into(), offset, is_last: !header.more_fragments() })))
}

impl Datagram<'_> {
    fn pass(&mut self, header: usize, next: IpNumber) -> Result<(), String> {
        match &mut self.payload {
            payload if payload.len() < header => return Err(unreadable("the packet ends inside an extension header")),
            Cow::Borrowed(payload) => *payload = &payload[header..],
            Cow::Owned(payload) => drop(payload.drain(..header)),
        }
        self.protocol = next;
        Ok(())
    }
}

/// Stops at a Fragment header: the headers after it are in the first fragment alone (RFC 8200 4.5).
pub(super) fn after_extensions(mut datagram: Datagram<'_>) -> Result<Datagram<'_>, String> {
    loop {
        let [next, words] = [0, 1].map(|index| datagram.payload.get(index).copied().unwrap_or(0));
        let length = match datagram.protocol {
            IpNumber::AUTHENTICATION_HEADER => (usize::from(words) + 2) * 4,
            IpNumber::IPV6_HEADER_HOP_BY_HOP
            | IpNumber::IPV6_ROUTE_HEADER
            | IpNumber::IPV6_DESTINATION_OPTIONS
            | IpNumber::SHIM6
                if datagram.source.is_ipv6() =>
            {
                (usize::from(words) + 1) * 8
            }
            _ => return Ok(datagram),
        };
        datagram.pass(length, IpNumber(next))?;
    }
}

fn after_fragment_header(mut datagram: Datagram<'_>) -> Result<(Datagram<'_>, Option<Fragment>), String> {
    let header = Ipv6FragmentHeaderSlice::from_slice(&datagram.payload).map_err(unreadable)?.to_header();
    datagram.pass(header.header_len(), header.next_header)?;
    let offset = usize::from(header.fragment_offset.value()) * 8;
    Ok((datagram, Some(Fragment { id: header.identification, offset, is_last: !header.more_fragments })))
}
