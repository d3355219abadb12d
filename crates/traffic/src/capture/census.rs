//! Which traffic is asked for, and which a capture holds.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use asnlens_value::counted;

use crate::{Route, Transport};

/// A scan of ports would otherwise make a kind of each packet.
const MAX_KINDS: usize = 256;
const SHOWN_KINDS: usize = 6;

/// With nothing set: all but TCP, whose messages have no bounds of their own.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub transport: Option<Transport>,
    /// At either end.
    pub port: Option<u16>,
    pub ppid: Option<u32>,
    /// Of an exported PDU or a user link type, such as `ngap` or `user0`.
    pub protocol: Option<String>,
}

impl Selection {
    pub(crate) fn first_option(&self) -> Option<&'static str> {
        let given = [
            ("--port", self.port.is_some()),
            ("--ppid", self.ppid.is_some()),
            ("--transport", self.transport.is_some()),
            ("--protocol", self.protocol.is_some()),
        ];
        given.into_iter().find_map(|(option, is_given)| is_given.then_some(option))
    }

    pub(super) fn admits_transport(&self, transport: Transport) -> bool {
        let by_default = transport != Transport::Tcp || self.port.is_some();
        self.transport.map_or(by_default, |own| own == transport)
            && (self.ppid.is_none() || transport == Transport::Sctp)
    }

    pub(super) fn admits_ports(&self, route: &Route) -> bool {
        self.port.is_none_or(|port| [route.source.port(), route.destination.port()].contains(&port))
    }

    /// An exported PDU is a whole message whatever carried it, so it is taken unless something speaks against it.
    pub(super) fn admits(&self, route: Option<&Route>, protocol: Option<&str>) -> bool {
        let transport = route.and_then(|route| route.transport);
        let has_transport = match protocol {
            Some(_) => self.transport.is_none() || self.transport == transport,
            None => transport.is_some_and(|transport| self.admits_transport(transport)),
        };
        has_transport
            && route.map_or(self.port.is_none(), |route| self.admits_ports(route))
            && (self.ppid.is_none() || self.ppid == route.and_then(|route| route.ppid))
            && self.protocol.as_ref().is_none_or(|wanted| protocol.is_some_and(|own| own.eq_ignore_ascii_case(wanted)))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Traffic {
    /// With the lower of its ports, which is mostly the server's.
    Port(Transport, u16, Option<u32>),
    Protocol(String),
    Other,
}

impl Traffic {
    pub(super) fn of(route: Option<&Route>, protocol: Option<&str>) -> Traffic {
        match (protocol, route) {
            (Some(protocol), _) => Traffic::Protocol(protocol.to_owned()),
            (_, Some(&Route { transport: Some(transport), source, destination, ppid })) => {
                Traffic::Port(transport, source.port().min(destination.port()), ppid)
            }
            _ => Traffic::Other,
        }
    }
}

/// With the options that select it.
impl fmt::Display for Traffic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Traffic::Port(_, port, Some(ppid)) => {
                write!(f, "of SCTP on port {port} with the PPID {ppid} (`--ppid {ppid}`)")
            }
            Traffic::Port(transport, port, None) => {
                let name = transport.name();
                write!(f, "of {} on port {port} (`--transport {name} --port {port}`)", name.to_uppercase())
            }
            Traffic::Protocol(name) => write!(f, "of the protocol `{name}` (`--protocol {name}`)"),
            Traffic::Other => f.write_str("of other kinds"),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Count {
    packets: u64,
    /// The number of the last one, which may have several chunks.
    last: u64,
}

/// The packets that carry data, by their kind and by whether they were asked for.
#[derive(Debug, Default)]
pub struct Census(BTreeMap<(bool, Traffic), Count>);

impl Census {
    pub(super) fn count(&mut self, traffic: Traffic, is_selected: bool, packet: u64) {
        let mut key = (is_selected, traffic);
        if self.0.len() >= MAX_KINDS && !self.0.contains_key(&key) {
            key.1 = Traffic::Other;
        }
        let count = self.0.entry(key).or_default();
        count.packets += u64::from(std::mem::replace(&mut count.last, packet) != packet);
    }

    pub fn selected_kinds(&self) -> usize {
        self.0.keys().filter(|(is_selected, _)| *is_selected).count()
    }

    /// "3 packets of TCP on port 80 (`--transport tcp --port 80`), 1 packet of other kinds"; `None` if there are none.
    pub fn describe(&self, is_selected: bool) -> Option<String> {
        let kinds = self.0.iter().filter(|((own, _), _)| *own == is_selected);
        let mut kinds: Vec<(&Traffic, u64)> = kinds.map(|((_, traffic), count)| (traffic, count.packets)).collect();
        kinds.sort_by_key(|&(traffic, packets)| {
            (*traffic == Traffic::Other, !matches!(traffic, Traffic::Port(Transport::Sctp, ..)), Reverse(packets))
        });
        if kinds.len() > SHOWN_KINDS {
            let others = kinds.drain(SHOWN_KINDS - 1..).map(|(_, packets)| packets).sum();
            kinds.push((&Traffic::Other, others));
        }
        let parts: Vec<String> =
            kinds.iter().map(|(traffic, packets)| format!("{} {traffic}", counted(packets, "packet"))).collect();
        (!parts.is_empty()).then(|| parts.join(", "))
    }
}
