//! From a capture to the payloads in it, layer by layer: file, link, IP, and UDP, SCTP or TCP.

mod census;
mod exported;
mod file;
mod fragments;
mod ip;
mod link;
mod sctp;
mod tcp;

use std::net::SocketAddr;

use asnlens_value::counted;
use etherparse::{EtherType, IpNumber, UdpHeader};
use pcap_parser::Linktype;

use self::census::Traffic;
pub use self::census::{Census, Selection};
pub(crate) use self::file::starts;
use self::file::{Format, Frame, MAX_RECORD_BYTES, Stop};
use self::fragments::Fragments;
use self::ip::Datagram;
use self::link::Carried;
pub use self::tcp::{FlowEvent, FlowId};
use crate::pieces::Visit;
use crate::{Error, Input, Packet, Piece, Place, Route, Transport, Within};

/// The layers below a transport, and what all layers share.
struct Capture<'a, 'v, E> {
    selection: &'a Selection,
    census: Census,
    has_datagrams: bool,
    /// The packet that is being read.
    packet: Packet,
    visit: Visit<'v, E>,
}

/// What is being put together from several packets.
#[derive(Default)]
struct Reassembly {
    fragments: Fragments,
    associations: sctp::Associations,
    flows: tcp::Flows,
    /// Each is an error once.
    unknown_links: Vec<Linktype>,
}

pub(crate) fn read<E: From<Error>>(input: &mut Input, selection: &Selection, visit: Visit<'_, E>) -> Result<(), E> {
    let packet = Packet { number: 1, offset: 0, time: None, route: None };
    let mut capture = Capture { selection, census: Census::default(), has_datagrams: false, packet, visit };
    let mut reassembly = Reassembly::default();
    let mut format = Format::Unread;
    while !(input.is_ended() && input.data().is_empty()) {
        capture.packet = Packet { offset: input.offset(), time: None, route: None, ..capture.packet };
        let (length, frame) = match format.record(input.data()) {
            Ok(record) => record,
            Err(Stop::Unfinished) if !input.is_ended() && input.data().len() <= MAX_RECORD_BYTES => {
                (capture.visit)(Piece::Pause)?;
                input.fill()?;
                continue;
            }
            Err(stop) => {
                let is_cut = matches!(stop, Stop::Unfinished) && input.is_ended();
                capture.fail(if is_cut {
                    "the capture ends inside it"
                } else {
                    "the capture is damaged from here on"
                })?;
                break;
            }
        };
        if let Some(frame) = frame {
            match frame {
                Ok(frame) => reassembly.frame(&frame, &mut capture)?,
                Err(reason) => capture.fail(reason)?,
            }
            capture.packet.number += 1;
        }
        input.consume(length);
    }
    reassembly.flows.finish(&mut capture)?;
    reassembly.associations.finish(&mut capture)?;
    if let bytes @ 1.. = reassembly.fragments.unjoined_bytes() {
        let note = format!("passed over {} of IP fragments that make no whole datagram", counted(bytes, "byte"));
        (capture.visit)(Piece::Note(note))?;
    }
    (capture.visit)(Piece::EndOfCapture(&capture.census))
}

fn place_of(packet: Packet) -> Place {
    Place { within: Some(Within::Packet(packet)), repeated: None }
}

impl<E> Capture<'_, '_, E> {
    fn fail(&mut self, reason: impl Into<String>) -> Result<(), E> {
        self.fail_at(self.packet, reason)
    }

    fn fail_at(&mut self, packet: Packet, reason: impl Into<String>) -> Result<(), E> {
        (self.visit)(Piece::Failure(reason.into(), &place_of(packet)))
    }

    fn deliver(&mut self, payload: &[u8]) -> Result<(), E> {
        (self.visit)(Piece::Unit(payload, &place_of(self.packet)))
    }

    /// A port that has carried datagrams is asked for because of them, and its TCP only if that is named.
    fn admits(&self, route: Option<&Route>, protocol: Option<&str>) -> bool {
        let is_tcp = protocol.is_none() && route.is_some_and(|route| route.transport == Some(Transport::Tcp));
        self.selection.admits(route, protocol) && !(is_tcp && self.has_datagrams && self.selection.transport.is_none())
    }

    /// Counts the packet, and says whether it is asked for.
    fn selects(&mut self, route: Option<Route>, protocol: Option<&str>) -> bool {
        let is_selected = self.admits(route.as_ref(), protocol);
        self.has_datagrams |= is_selected && route.is_some_and(|route| route.transport != Some(Transport::Tcp));
        self.packet.route = route;
        self.census.count(Traffic::of(route.as_ref(), protocol), is_selected, self.packet.number);
        is_selected
    }

    fn pass_over(&mut self) -> Result<(), E> {
        self.census.count(Traffic::Other, false, self.packet.number);
        Ok(())
    }

    fn udp(&mut self, datagram: &Datagram<'_>) -> Result<(), E> {
        let Ok((header, rest)) = UdpHeader::from_slice(&datagram.payload) else {
            return self.fail_if_wanted(Transport::Udp, "the packet ends inside its UDP header");
        };
        if !self.selects(Some(route(datagram, Transport::Udp, header.source_port, header.destination_port)), None) {
            return Ok(());
        }
        match usize::from(header.length).checked_sub(UdpHeader::LEN) {
            Some(length) if length <= rest.len() => self.deliver(&rest[..length]),
            Some(length) => self.fail(partly_captured(rest.len(), length)),
            None => self.fail("its UDP length is less than a header"),
        }
    }

    /// For a packet that is too broken to tell its ports.
    fn fail_if_wanted(&mut self, transport: Transport, reason: &str) -> Result<(), E> {
        let is_wanted = self.selection.admits_transport(transport)
            && (transport != Transport::Tcp || self.selection.transport.is_some());
        if is_wanted { self.fail(reason) } else { self.pass_over() }
    }
}

fn partly_captured(captured: usize, length: usize) -> String {
    format!("only {captured} of its payload of {} were captured", counted(length, "byte"))
}

fn route(datagram: &Datagram<'_>, transport: Transport, source_port: u16, destination_port: u16) -> Route {
    Route {
        transport: Some(transport),
        source: SocketAddr::new(datagram.source, source_port),
        destination: SocketAddr::new(datagram.destination, destination_port),
        ppid: None,
    }
}

impl Reassembly {
    fn frame<E>(&mut self, frame: &Frame<'_>, capture: &mut Capture<'_, '_, E>) -> Result<(), E> {
        capture.packet.time = frame.time;
        match link::open(frame.link, frame.data) {
            Ok(Carried::Ip(version, packet)) => self.ip(version, packet, capture),
            Ok(Carried::Message { payload, route, protocol }) => match capture.selects(route, Some(&protocol)) {
                true if frame.is_cut => capture.fail("only the start of it was captured"),
                true => capture.deliver(payload),
                false => Ok(()),
            },
            Ok(Carried::Other) => capture.pass_over(),
            Ok(Carried::UnknownLink) if self.unknown_links.contains(&frame.link) => capture.pass_over(),
            Ok(Carried::UnknownLink) => {
                self.unknown_links.push(frame.link);
                capture.fail(format!("the link type {} is not supported, only {}", frame.link.0, link::SUPPORTED))
            }
            Err(reason) => capture.fail(reason),
        }
    }

    fn ip<E>(&mut self, version: EtherType, packet: &[u8], capture: &mut Capture<'_, '_, E>) -> Result<(), E> {
        let whole = ip::open(version, packet).and_then(|(datagram, fragment)| match fragment {
            Some(fragment) => self.fragments.add(datagram, fragment)?.map(ip::after_extensions).transpose(),
            None => Ok(Some(datagram)),
        });
        match whole {
            Ok(None) => Ok(()),
            Ok(Some(datagram)) => match datagram.protocol {
                IpNumber::UDP => capture.udp(&datagram),
                IpNumber::SCTP => self.associations.packet(&datagram, capture),
                IpNumber::TCP => self.flows.segment(&datagram, capture),
                _ => capture.pass_over(),
            },
            Err(reason) => capture.fail(reason),
        }
    }
}
