//! Uses the code generated from `versions.asn`.

use versions::versions::*;
use versions::{BitString, Codec, ErrorKind};

fn encoded(value: &impl Codec) -> Vec<u8> {
    let mut buffer = [0; 64];
    let len = value.encode(&mut buffer).unwrap();
    buffer[..len].to_vec()
}

#[test]
fn unknown_additions_are_skipped() {
    let one = New { level: Some(1), flag: Some(true), first: Some(1000), second: None };
    let bytes = encoded(&NewPair { one, after: 77 });
    assert_eq!(OldPair::decode(&bytes), Ok(OldPair { one: Old { level: Some(1) }, after: 77 }));
}

#[test]
fn an_unknown_alternative_is_an_error() {
    let bytes = encoded(&NewPick::Mode(Mode::Auto));
    assert_eq!(OldPick::decode(&bytes).unwrap_err().kind(), ErrorKind::UnknownExtension);
}

#[test]
fn a_default_is_not_sent() {
    assert_eq!(encoded(&Old { level: Some(3) }), [0]);
    assert_eq!(encoded(&Old { level: Some(4) }), [0b0110_0000]);
}

#[test]
fn named_bits_take_the_least_size_allowed() {
    let lights = |octet: u8, len| encoded(&Lights(BitString::new([octet].into_iter().collect(), len).unwrap()));
    assert_eq!(lights(0x80, 8), [0b0001_0000]);
    assert_eq!(lights(0x20, 3), [0b0100_0100]);
}

#[test]
fn an_empty_message_is_one_byte() {
    assert_eq!((encoded(&Nothing(())), Nothing::MAX_BYTES), (vec![0], 1));
}
