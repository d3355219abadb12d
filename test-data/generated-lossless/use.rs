//! Uses the code generated from `features/standard/lossless.asn`.

use lossless::der::lossless::{Defaults, Grown, Sealed, Wrapped};
use lossless::der::{Codec, ErrorKind};
use lossless::oer;

fn refusal<T: Codec>(bytes: &[u8]) -> Option<ErrorKind> {
    T::decode(bytes).err().map(|error| error.kind())
}

#[test]
fn a_signature_keeps_every_octet() {
    let bytes = [0x30, 0x0D, 0x80, 1, 1, 0x81, 1, 1, 0x82, 5, 0, 0xAA, 0x01, 0xBB, 0xCC];
    let (mut again, sealed) = ([0; 15], Sealed::decode(&bytes).unwrap());
    assert_eq!((sealed.encode(&mut again), again), (Ok(15), bytes));
}

#[test]
fn what_der_forbids_is_refused() {
    assert_eq!(refusal::<Wrapped>(&[0x04, 3, 0x30, 0, 0xFF]), Some(ErrorKind::Malformed));
    assert_eq!(refusal::<Defaults>(&[0x30, 4, 0xA3, 2, 0xA0, 0]), Some(ErrorKind::Malformed));
    assert_eq!(refusal::<Grown>(&[0x30, 6, 0x80, 1, 0xFF, 0x82, 1, 0xFF]), Some(ErrorKind::Constraint));
    assert_eq!(refusal::<Grown>(&[0x30, 6, 0x80, 1, 0xFF, 0x80, 1, 0xFF]), Some(ErrorKind::Malformed));
    assert_eq!(refusal::<Grown>(&[0x30, 7, 0x80, 1, 0xFF, 0xA9, 2, 0, 0]), Some(ErrorKind::Malformed));
}

#[test]
fn reals_and_named_bits_follow_their_constraints() {
    use oer::Codec;
    let mut bytes = [0; 11];
    oer::lossless::Reals { single: 1.5, decimal: 0.1 }.encode(&mut bytes).unwrap();
    assert_eq!(bytes, *b"\x3F\xC0\0\0\x06\x031.E-1");
    assert!(oer::lossless::SomeLamps::decode(&[0]).is_err());
}
