use flight::flight::*;
use flight::{Codec, ErrorKind};

static BLANK: Command = Command::blank();

fn load() -> Command {
    let area = |memory_ids, data: &[u8]| Area { memory_ids, data: data.try_into().unwrap() };
    let areas = [area(Area::MEMORY_IDS_RAM, &[7; 40]), area(Area::MEMORY_IDS_ROM, &[])];
    Command { apid: PAYLOAD_APID, urgent: true, note: Some("hello".try_into().unwrap()), body: Body::Load(areas.into()) }
}

fn ping() -> Command {
    Command { apid: Apid(5), urgent: false, note: None, body: Body::Ping }
}

fn encoded(value: &impl Codec) -> Vec<u8> {
    let mut buffer = [0; Command::MAX_BYTES];
    let len = value.encode(&mut buffer).unwrap();
    buffer[..len].to_vec()
}

#[test]
fn the_longest_message_follows_the_capacities() {
    // The header, five characters and their end, a count, three full areas, and the CRC.
    assert_eq!(Command::MAX_BYTES, 4 + 6 + 1 + 3 * 42 + 2);
    let full = Area { memory_ids: 0, data: [0; 40].into() };
    let longest = Command { body: Body::Load([full.clone(), full.clone(), full].into()), ..load() };
    assert_eq!(encoded(&longest).len(), Command::MAX_BYTES);
    assert_eq!((Octets::blank().0.capacity(), MAX_OCTETS, Apid::IDLE), (3, 255, Apid(2047)));
}

#[test]
fn nothing_of_the_old_value_stays() {
    let mut value = BLANK.clone();
    let shorter = Command { body: Body::Load([Area { memory_ids: 9, data: [1].into() }].into()), ..ping() };
    for sent in [load(), shorter, ping(), load()] {
        let bytes = encoded(&sent);
        assert_eq!((value.decode_into(&bytes), &value), (Ok(bytes.len() * 8), &sent));
    }
}

fn flips(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..bytes.len() * 8).map(|bit| {
        let mut copy = bytes.to_vec();
        copy[bit / 8] ^= 0x80 >> (bit % 8);
        copy
    })
}

#[test]
fn any_flipped_bit_is_a_checksum_error() {
    for damaged in flips(&encoded(&load())).chain(flips(&encoded(&ping()))) {
        assert_eq!(Command::decode(&damaged).unwrap_err().kind(), ErrorKind::Checksum, "{damaged:02X?}");
    }
    for damaged in flips(&encoded(&Beacon { mode: 2 })) {
        assert_eq!(Beacon::decode(&damaged).unwrap_err().kind(), ErrorKind::Checksum, "{damaged:02X?}");
    }
}

#[test]
fn a_wrong_value_under_a_right_checksum_is_named() {
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740).checksum(&[3]).to_be_bytes();
    let error = Beacon::decode(&[3, crc[0], crc[1]]).unwrap_err();
    assert_eq!((error.kind(), error.field()), (ErrorKind::Constraint, "Beacon.mode"));
}

#[test]
fn a_stream_tells_too_few_bytes_from_wrong_ones() {
    let (bytes, mut value) = (encoded(&load()), Command::blank());
    assert!((0..bytes.len()).all(|len| value.decode_next(&bytes[..len]) == Ok(None)));
    assert_eq!(Command::declared_len(&bytes[..3]), Some(bytes.len()));
    assert_eq!(value.decode_next(&[&bytes[..], &bytes].concat()), Ok(Some(bytes.len())));
    // No message is this long, so there is nothing to wait for.
    assert!(value.decode_next(&[0xA0, 0, 0xFF]).is_err());

    let mut wrapped = Wrapped::blank();
    assert_eq!([&[2, 1][..], &[2, 1, 0]].map(|bytes| wrapped.decode_next(bytes)), [Ok(None), Ok(Some(3))]);
    assert_eq!(wrapped.decode_next(&[1, 1]).unwrap_err().kind(), ErrorKind::ShortBuffer);
}

#[test]
fn a_header_needs_no_body() {
    let mut value = ping();
    assert_eq!(value.decode_header(&encoded(&load())[..4]), Ok(()));
    assert_eq!(value, Command { apid: PAYLOAD_APID, urgent: true, ..ping() });
    assert_eq!(value.decode_header(&[0; 4]).unwrap_err().field(), "Command.version");
}
