//! What Wireshark's "Export PDUs to File" writes: tags that say where a message came from, and then the message.

use std::net::{IpAddr, SocketAddr};

use super::link::{Carried, by_version};
use crate::{Route, Transport};

const END: u16 = 0;
const DISSECTOR: u16 = 12;
const HEURISTIC_DISSECTOR: u16 = 13;
const DISSECTOR_TABLE: u16 = 14;
const IPV4_SOURCE: u16 = 20;
const IPV4_DESTINATION: u16 = 21;
const IPV6_SOURCE: u16 = 22;
const IPV6_DESTINATION: u16 = 23;
const PORT_TYPE: u16 = 24;
const SOURCE_PORT: u16 = 25;
const DESTINATION_PORT: u16 = 26;
const TABLE_KEY: u16 = 32;

const MAX_NAME_BYTES: usize = 64;

fn address(value: &[u8]) -> Option<IpAddr> {
    <[u8; 4]>::try_from(value).map(IpAddr::from).or_else(|_| <[u8; 16]>::try_from(value).map(IpAddr::from)).ok()
}

pub(super) fn open(frame: &[u8]) -> Result<Carried<'_>, &'static str> {
    const CUT: &str = "the exported PDU ends inside its tags";
    let mut rest = frame;
    let mut name: &[u8] = b"unnamed";
    let mut addresses = [None; 2];
    let mut ports = [0; 2];
    let mut transport = None;
    let mut table_key = None;
    loop {
        let (&[a, b, c, d], after) = rest.split_first_chunk().ok_or(CUT)?;
        let (value, after) = after.split_at_checked(u16::from_be_bytes([c, d]).into()).ok_or(CUT)?;
        rest = after;
        let number = value.first_chunk().copied().map_or(0, u32::from_be_bytes);
        match u16::from_be_bytes([a, b]) {
            END => break,
            DISSECTOR | HEURISTIC_DISSECTOR | DISSECTOR_TABLE => {
                name = value.split(|&byte| byte == 0).next().unwrap_or(value)
            }
            IPV4_SOURCE | IPV6_SOURCE => addresses[0] = address(value),
            IPV4_DESTINATION | IPV6_DESTINATION => addresses[1] = address(value),
            SOURCE_PORT => ports[0] = number as u16,
            DESTINATION_PORT => ports[1] = number as u16,
            PORT_TYPE => {
                transport =
                    [Transport::Sctp, Transport::Tcp, Transport::Udp].get((number as usize).wrapping_sub(1)).copied()
            }
            TABLE_KEY => table_key = Some(number),
            _ => {}
        }
    }
    if matches!(name, b"ip" | b"ipv6") {
        return Ok(by_version(rest));
    }
    let route = addresses[0].zip(addresses[1]).map(|(source, destination)| Route {
        transport,
        source: SocketAddr::new(source, ports[0]),
        destination: SocketAddr::new(destination, ports[1]),
        ppid: table_key.filter(|_| name == b"sctp.ppi"),
    });
    Ok(Carried::Message {
        payload: rest,
        route,
        protocol: String::from_utf8_lossy(&name[..name.len().min(MAX_NAME_BYTES)]),
    })
}
