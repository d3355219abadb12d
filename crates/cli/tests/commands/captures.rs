//! `asnlens decode` on pcap and pcapng.

use crate::streams::decode;

const ETHERNET: u32 = 1;
const TCP: u8 = 6;
const UDP: u8 = 17;

pub fn udp(port: u16, payload: &[u8]) -> Vec<u8> {
    [&[0xC0, 0][..], &port.to_be_bytes(), &(payload.len() as u16 + 8).to_be_bytes(), &[0, 0], payload].concat()
}

/// `fragment` is the field of flags and offset.
pub fn ipv4(protocol: u8, fragment: u16, payload: &[u8]) -> Vec<u8> {
    let (len, addresses) = ((payload.len() as u16 + 20).to_be_bytes(), [192, 0, 2, 1, 192, 0, 2, 2]);
    [&[0x45, 0][..], &len, &[0, 7], &fragment.to_be_bytes(), &[64, protocol, 0, 0], &addresses, payload].concat()
}

pub fn ipv6(next: u8, payload: &[u8]) -> Vec<u8> {
    [&[0x60, 0, 0, 0][..], &(payload.len() as u16).to_be_bytes(), &[next, 64], &[1; 32], payload].concat()
}

/// With a VLAN tag, and padding that is no part of the datagram.
fn ethernet(packet: &[u8]) -> Vec<u8> {
    [&[2; 12][..], &[0x81, 0, 0, 5, 8, 0], packet, &[0xEE; 9]].concat()
}

fn words(values: &[u32], order: fn(u32) -> [u8; 4]) -> Vec<u8> {
    values.iter().copied().flat_map(order).collect()
}

pub fn pcap(link: u32, frames: &[Vec<u8>]) -> Vec<u8> {
    let record = |frame: &Vec<u8>| {
        [words(&[1_700_000_000, 5, frame.len() as u32, frame.len() as u32], u32::to_le_bytes), frame.clone()]
    };
    let header = words(&[0xA1B2_C3D4, 0x0004_0002, 0, 0, 65535, link], u32::to_le_bytes);
    header.into_iter().chain(frames.iter().flat_map(record).flatten()).collect()
}

/// One section with one interface.
fn pcapng(link: u32, frame: &[u8], is_big_endian: bool) -> Vec<u8> {
    let (order, first_half): (fn(u32) -> [u8; 4], u32) =
        if is_big_endian { (u32::to_be_bytes, 1 << 16) } else { (u32::to_le_bytes, 1) };
    let block = |kind: u32, fields: &[u32], data: &[u8]| {
        let mut body = [&words(fields, order), data].concat();
        body.resize(body.len().next_multiple_of(4), 0);
        let len = body.len() as u32 + 12;
        [words(&[kind, len], order), body, words(&[len], order)].concat()
    };
    [
        block(0x0A0D_0D0A, &[0x1A2B_3C4D, first_half, u32::MAX, u32::MAX], &[]),
        block(1, &[link * first_half, 0], &[]),
        block(6, &[0, 0, 0, frame.len() as u32, frame.len() as u32], frame),
    ]
    .concat()
}

#[test]
fn each_link_type_in_each_format() {
    let (v4, v6) = (ipv4(UDP, 0, &udp(9, b"\x50")), ipv6(UDP, &udp(9, b"\x50")));
    for (link, frame) in [
        (ETHERNET, ethernet(&v4)),
        (0, [&[30, 0, 0, 0], &v6[..]].concat()),
        (101, v4.clone()),
        (113, [&[0; 14][..], &[0x86, 0xDD], &v6].concat()),
        (276, [&[8, 0][..], &[0; 18], &v4].concat()),
    ] {
        let sections = [pcapng(link, &frame, true), pcapng(link, &frame, false), pcapng(link, &frame, true)].concat();
        for capture in [sections, pcap(link, &[frame.clone(), frame.clone(), frame.clone()])] {
            assert_eq!(decode("", &capture), (0, "{\"id\": 5}\n".repeat(3), String::new()), "{link}");
        }
    }
}

#[test]
fn a_bad_packet_is_named_and_the_rest_go_on() {
    let packets = [(TCP, 9, b"\x00"), (UDP, 9, b"\x70"), (UDP, 53, b"\x10"), (UDP, 9, b"\x20")];
    let frames = packets.map(|(protocol, port, payload)| ethernet(&ipv4(protocol, 0, &udp(port, payload))));
    let (status, out, said) = decode("--port 9", &pcap(ETHERNET, &frames));
    assert_eq!((status, out.as_str()), (1, "{\"id\": 2}\n"));
    let is_counted = said.contains(
        "note: passed over 1 packet of UDP on port 53 (`--transport udp --port 53`), 1 packet of other kinds\n",
    );
    assert!(said.starts_with("error: packet 2 (offset 96): ") && is_counted, "{said}");
}

#[test]
fn fragments_are_joined_and_a_datagram_can_hold_several_messages() {
    let datagram = udp(9, b"head\x10head\x20");
    let (first, last) = (ipv4(UDP, 0x2000, &datagram[..16]), ipv4(UDP, 2, &datagram[16..]));
    let found = decode("--repeat --skip 4", &pcap(101, &[last, first.clone()]));
    assert_eq!(found, (0, "{\"id\": 1}\n{\"id\": 2}\n".into(), String::new()));
    assert!(decode("", &pcap(101, &[first])).2.contains("16 bytes of IP fragments"));
}

#[test]
fn what_cannot_be_read_says_why() {
    let packet = ipv4(UDP, 0, &udp(9, b"\xD0\x10"));
    let whole = pcapng(101, &packet, false);
    for (capture, reason) in [
        (pcap(101, &[packet[..29].to_vec()]), "only 1 of its payload of 2 bytes were captured"),
        (pcap(105, std::slice::from_ref(&packet)), "the link type 105 is not supported"),
        (whole[..whole.len() - 1].to_vec(), "the capture ends inside it"),
        ([&whole[..whole.len() - 1], &[1]].concat(), "the capture is damaged"),
    ] {
        let (status, out, said) = decode("", &capture);
        assert!(status == 1 && out.is_empty() && said.contains(reason), "{reason}: {said}");
    }
    assert_eq!(decode("--port 9", b"50").0, 2);
    assert!(decode("", b"\x1F\x8B\x08\x00").2.contains("starts as gzip"));
}
