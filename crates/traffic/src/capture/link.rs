//! What a frame carries, by its link type (tcpdump.org's list of link-layer header types).

use std::borrow::Cow;

use etherparse::{EtherType, LaxSlicedPacket};
use pcap_parser::Linktype;

use super::exported;
use crate::Route;

pub(super) const SUPPORTED: &str =
    "Ethernet, loopback, raw IP, Linux's cooked captures, the user types 147 to 162 and Wireshark's exported PDUs";

const FIRST_USER_TYPE: i32 = 147;
const LAST_USER_TYPE: i32 = 162;

pub(super) enum Carried<'a> {
    Ip(EtherType, &'a [u8]),
    /// The frame is one message.
    Message {
        payload: &'a [u8],
        route: Option<Route>,
        protocol: Cow<'a, str>,
    },
    Other,
    UnknownLink,
}

pub(super) fn open(link: Linktype, frame: &[u8]) -> Result<Carried<'_>, &'static str> {
    // Where the header says what follows it, and its length. 12 is raw IP as Linux numbers it.
    let (type_at, length) = match link {
        Linktype::ETHERNET => (Some(12), 14),
        Linktype::LINUX_SLL => (Some(14), 16),
        Linktype::LINUX_SLL2 => (Some(0), 20),
        Linktype::NULL | Linktype::LOOP => (None, 4),
        Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 | Linktype(12) => (None, 0),
        Linktype::WIRESHARK_UPPER_PDU => return exported::open(frame),
        Linktype(user @ FIRST_USER_TYPE..=LAST_USER_TYPE) => {
            return Ok(Carried::Message {
                payload: frame,
                route: None,
                protocol: format!("user{}", user - FIRST_USER_TYPE).into(),
            });
        }
        _ => return Ok(Carried::UnknownLink),
    };
    let (header, packet) = frame.split_at_checked(length).ok_or("the frame ends inside its link header")?;
    Ok(match type_at {
        Some(at) => by_ether_type(EtherType(u16::from_be_bytes([header[at], header[at + 1]])), packet),
        None => by_version(packet),
    })
}

fn by_ether_type(ether_type: EtherType, packet: &[u8]) -> Carried<'_> {
    let is_ip = |ether_type| matches!(ether_type, EtherType::IPV4 | EtherType::IPV6);
    if is_ip(ether_type) {
        return Carried::Ip(ether_type, packet);
    }
    let beneath_tags = LaxSlicedPacket::from_ether_type(ether_type, packet).ether_payload();
    beneath_tags
        .filter(|inner| is_ip(inner.ether_type))
        .map_or(Carried::Other, |inner| Carried::Ip(inner.ether_type, inner.payload))
}

pub(super) fn by_version(packet: &[u8]) -> Carried<'_> {
    match packet.first().map(|first| first >> 4) {
        Some(4) => Carried::Ip(EtherType::IPV4, packet),
        Some(6) => Carried::Ip(EtherType::IPV6, packet),
        _ => Carried::Other,
    }
}
