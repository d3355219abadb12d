//! Generated DER codecs beside those of x509-parser and x509-cert.

use std::hint::black_box;

use harness::{compare, messages};
use pkix::Codec;
use pkix::pkix1_explicit88::Certificate;
use x509_cert::der::{Decode, Encode};
use x509_parser::certificate::X509CertificateParser;
use x509_parser::nom::Parser;

fn main() {
    let parse = |bytes| X509CertificateParser::new().with_deep_parse_extensions(false).parse(bytes);
    let given = messages("Certificate");
    let mut buffer = vec![0; 1 << 16];
    // Only what all three get right is timed.
    let is_read_by_all = |bytes: &&'_ [u8]| {
        let peer = x509_cert::Certificate::from_der(bytes).and_then(|it| it.to_der());
        Certificate::decode(bytes).is_ok() && peer.is_ok_and(|again| again == *bytes)
    };
    let all: Vec<&[u8]> =
        given.iter().map(Vec::as_slice).filter(is_read_by_all).filter(|bytes| parse(bytes).is_ok()).collect();
    let ours: Vec<_> = all.iter().map(|bytes| Certificate::decode(bytes).expect("it was just read")).collect();
    let peer: Vec<_> =
        all.iter().map(|bytes| x509_cert::Certificate::from_der(bytes).expect("it was just read")).collect();
    for (value, bytes) in ours.iter().zip(&all) {
        let len = value.encode(&mut buffer).expect("a valid value");
        assert_eq!(buffer[..len], **bytes);
    }
    let name = format!("Certificates ({} of {})", all.len(), given.len());
    compare(
        &format!("{name}: decode beside x509-parser"),
        all.len(),
        || all.iter().for_each(|bytes| _ = black_box(&Certificate::decode(black_box(bytes)))),
        || all.iter().for_each(|bytes| _ = black_box(&parse(black_box(bytes)))),
    );
    let mut other_buffer = buffer.clone();
    compare(
        &format!("{name}: encode beside x509-cert"),
        all.len(),
        || ours.iter().for_each(|value| _ = black_box(black_box(value).encode(black_box(&mut buffer)))),
        || peer.iter().for_each(|value| _ = black_box(black_box(value).encode_to_slice(black_box(&mut other_buffer)))),
    );
}
