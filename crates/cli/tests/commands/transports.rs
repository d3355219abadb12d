//! `asnlens decode` on SCTP, TCP, IPv6's extension headers, and captures of bare messages.

use std::io::Write;

use crate::captures::{ipv4, ipv6, pcap, udp};
use crate::{call, modules};

const RAW_IP: u32 = 101;

/// A length and that many letters, with a constant that tells a message from noise.
fn decode(options: &str, capture: &[u8]) -> (i32, String, String) {
    let acn = "T [] { mark NULL [pattern 'A55A'H], text [encoding ASCII] }";
    let folder = modules(&[("m.asn", "T ::= SEQUENCE { text IA5String (SIZE (0..255)) }"), ("m.acn", acn)]);
    let (status, out, said) = call(&folder, &format!("decode -t T {options} --select text"), capture);
    (status, out.lines().skip(1).collect::<Vec<_>>().join(" "), said)
}

fn message(text: &str) -> Vec<u8> {
    [&[0xA5, 0x5A, text.len() as u8], text.as_bytes()].concat()
}

fn chunk(kind: u8, flags: u8, words: &[u32], data: &[u8]) -> Vec<u8> {
    let length = (4 + words.len() * 4 + data.len()) as u16;
    let mut chunk: Vec<u8> = [kind, flags]
        .into_iter()
        .chain(length.to_be_bytes())
        .chain(words.iter().flat_map(|it| it.to_be_bytes()))
        .collect();
    chunk.extend(data);
    chunk.resize(chunk.len().next_multiple_of(4), 0);
    chunk
}

fn data(flags: u8, tsn: u32, ppid: u32, data: &[u8]) -> Vec<u8> {
    chunk(0, flags, &[tsn, 0, ppid], data)
}

fn sctp(chunks: &[Vec<u8>]) -> Vec<u8> {
    ipv4(132, 0, &[&[0xC0, 0, 0x96, 0x0C, 0, 0, 0, 7, 0, 0, 0, 0][..], &chunks.concat()].concat())
}

fn tcp(port: u8, number: u32, flags: u8, payload: &[u8]) -> Vec<u8> {
    ipv4(
        6,
        0,
        &[&[0xC0, port, 0, 9][..], &number.to_be_bytes(), &[0, 0, 0, 0, 0x50, flags, 1, 0, 0, 0, 0, 0], payload]
            .concat(),
    )
}

#[test]
fn sctp_has_several_chunks_fragments_and_retransmissions() {
    let long = message("fragmented");
    let acknowledgement = chunk(3, 0, &[1, 2, 0], &[]);
    let capture = pcap(
        RAW_IP,
        &[
            sctp(&[
                acknowledgement,
                data(3, 1, 60, &message("a")),
                data(3, 2, 18, &message("other")),
                data(3, 3, 60, &message("b")),
            ]),
            sctp(&[data(3, 3, 60, &message("b")), data(1, 1, 60, &long[8..])]),
            sctp(&[data(2, u32::MAX, 60, &long[..4])]),
            sctp(&[data(2, u32::MAX, 60, &long[..4]), data(0, 0, 60, &long[4..8])]),
            sctp(&[chunk(64, 1, &[9, 0, 5, 1], &long[5..]), chunk(64, 2, &[8, 0, 5, 60], &long[..5])]),
        ],
    );
    let (status, out, said) = decode("--ppid 60 --select :packet", &capture);
    assert_eq!((status, out.as_str()), (0, "1,a 1,b 4,fragmented 5,fragmented"), "{said}");
    assert!(said.contains("2 retransmitted chunks") && said.contains("(`--ppid 18`)"), "{said}");

    let (status, out, said) =
        decode("", &pcap(RAW_IP, &[sctp(&[data(2, 1, 60, &long[..4])]), sctp(&[data(3, 5, 60, &long)])]));
    assert!(
        status == 1
            && out == "fragmented"
            && said.contains("packet 1 (offset 24): the rest of this SCTP message is missing"),
        "{said}"
    );
}

#[test]
fn a_message_has_its_time_and_addresses() {
    let capture = pcap(RAW_IP, &[sctp(&[data(3, 1, 60, &message("a"))])]);
    let found = decode("--select :time --select :source --select :destination", &capture);
    assert_eq!(found, (0, "2023-11-14T22:13:20.000005Z,192.0.2.1:49152,192.0.2.2:38412,a".into(), String::new()));
}

#[test]
fn tcp_is_put_in_order_for_each_connection() {
    let stream = ["one", "two", "three"].map(message).concat();
    let start = u32::MAX - 5;
    let part = |range: std::ops::Range<usize>| tcp(1, start.wrapping_add(range.start as u32), 0x10, &stream[range]);
    let frames = [
        tcp(1, start - 1, 2, &[]),
        part(9..20),
        part(0..4),
        tcp(2, 77, 0x10, &message("beside")),
        part(0..4),
        part(2..11),
    ];
    for option in ["--transport tcp", "--port 9"] {
        assert_eq!(decode(option, &pcap(RAW_IP, &frames)), (0, "beside one two three".into(), String::new()));
    }
    let (status, out, said) = decode("", &pcap(RAW_IP, &frames));
    assert!(
        status == 1
            && out.is_empty()
            && said.contains("It holds 5 packets of TCP on port 9 (`--transport tcp --port 9`)"),
        "{said}"
    );
}

#[test]
fn a_connection_that_is_opened_again_with_the_same_numbers_is_another() {
    for closing in [0x11, 0x04] {
        let session = |text| {
            [tcp(1, 0, 2, &[]), tcp(1, 1, 0x10, &message(text)), tcp(1, 1 + message(text).len() as u32, closing, &[])]
        };
        let capture = pcap(RAW_IP, &[session("first"), session("again")].concat());
        assert_eq!(decode("--port 9", &capture), (0, "first again".into(), String::new()));
    }
}

#[test]
fn a_gap_in_tcp_is_reported_and_no_message_spans_it() {
    let stream = ["one", "two", "three", "four"].map(message).concat();
    let part = |range: std::ops::Range<usize>| tcp(1, range.start as u32, 0x10, &stream[range]);
    let capture = pcap(RAW_IP, &[part(0..10), part(11..20), part(20..27)]);
    for (option, expected) in [("", "one four"), ("--resync", "one three four")] {
        let (status, out, said) = decode(&format!("--transport tcp {option}"), &capture);
        assert!(status == 1 && out == expected && said.contains("has a gap here: 1 byte"), "{out}: {said}");
    }
}

#[test]
fn ipv6_fragments_may_have_headers_before_and_after_theirs() {
    let datagram = [&[17, 0, 1, 4, 0, 0, 0, 0][..], &udp(9, &message("fragmented"))].concat();
    let fragment =
        |offset: u8, part: &[u8]| ipv6(0, &[&[44, 0, 1, 4, 0, 0, 0, 0, 60, 0, 0, offset, 0, 0, 0, 1], part].concat());
    let capture = pcap(RAW_IP, &[fragment(16, &datagram[16..]), fragment(1, &datagram[..16])]);
    assert_eq!(decode("", &capture), (0, "fragmented".into(), String::new()));
}

#[test]
fn a_user_link_type_or_an_exported_pdu_is_one_message_even_in_gzip() {
    let exported = |name: &[u8], text| [&[0, 12, 0, 4], name, &[0; 4], &message(text)].concat();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&pcap(252, &[exported(b"ngap", "a"), exported(b"f1ap", "b")])).unwrap();
    let packed = packed.finish().unwrap();
    assert_eq!(decode("", &packed).1, "a b");
    assert_eq!(decode("--protocol f1ap", &packed).1, "b");
    assert_eq!(decode("--skip 1", &pcap(150, &[[vec![7], message("c")].concat()])), (0, "c".into(), String::new()));
    let (status, _, said) = decode("", &packed[..packed.len() - 6]);
    assert!(status == 2 && said.contains("the gzip data is damaged or cut"), "{said}");
}
