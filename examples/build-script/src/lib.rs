//! Codecs that `build.rs` generates.

#![no_std]

pub mod packets {
    include!(concat!(env!("OUT_DIR"), "/packets/mod.rs"));
}

#[test]
fn a_header_goes_there_and_back() {
    use packets::Codec;
    use packets::ccsds::{ApplicationId, Direction, PacketCounter, PrimaryHeader, Segmentation};

    let header = PrimaryHeader {
        packet_type: Direction::Telecommand,
        secondary_header: true,
        apid: ApplicationId(0x123),
        sequence_flags: Segmentation::Unsegmented,
        sequence_count: PacketCounter(5),
    };
    let mut buffer = [0; PrimaryHeader::MAX_BYTES];
    assert_eq!(header.encode(&mut buffer), Ok(4));
    assert_eq!(buffer, [0x19, 0x23, 0xC0, 0x05]);
    assert_eq!(PrimaryHeader::decode(&buffer), Ok(header));
}
