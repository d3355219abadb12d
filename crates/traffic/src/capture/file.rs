//! The records of a pcap or pcapng file.

use std::time::Duration;

use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{Block, InterfaceDescriptionBlock, Linktype, OptionCode, PcapHeader, nom};

use crate::{Error, Input};

/// Wireshark's own limit on a block.
pub(super) const MAX_RECORD_BYTES: usize = 16 << 20;
const MAX_INTERFACES: usize = 1 << 16;
/// The type of a block that pcapng no longer has.
const OBSOLETE_PACKET_BLOCK: u32 = 2;

const SECTION_HEADER: &[u8] = b"\n\r\r\n";
/// With the major version: microseconds and nanoseconds in both byte orders, and Kuznetsov's variant.
const PCAP_STARTS: [&[u8]; 5] = [
    b"\xD4\xC3\xB2\xA1\x02\0",
    b"\x4D\x3C\xB2\xA1\x02\0",
    b"\xA1\xB2\xC3\xD4\0\x02",
    b"\xA1\xB2\x3C\x4D\0\x02",
    b"\x34\xCD\xB2\xA1\x02\0",
];

pub(crate) fn starts(input: &mut Input) -> Result<bool, Error> {
    let may_start =
        |data: &[u8]| PCAP_STARTS.iter().chain([&SECTION_HEADER]).any(|it| it.iter().zip(data).all(|(a, b)| a == b));
    while input.data().len() < 12 && may_start(input.data()) && input.fill()? {}
    let start = input.data();
    let has_byte_order = matches!(start.get(8..12), Some(b"\x1A\x2B\x3C\x4D" | b"\x4D\x3C\x2B\x1A"));
    Ok(PCAP_STARTS.iter().any(|it| start.starts_with(it)) || (start.starts_with(SECTION_HEADER) && has_byte_order))
}

pub(super) enum Format {
    Unread,
    Pcap(PcapHeader),
    Pcapng { is_big_endian: bool, interfaces: Vec<Interface> },
}

pub(super) struct Interface {
    link: Linktype,
    /// `None` if they are too many to count.
    ticks_per_second: Option<u64>,
    added_seconds: i64,
}

pub(super) enum Stop {
    Unfinished,
    Damaged,
}

pub(super) struct Frame<'a> {
    pub(super) link: Linktype,
    pub(super) data: &'a [u8],
    /// Whether the capture kept only the start of it.
    pub(super) is_cut: bool,
    pub(super) time: Option<Duration>,
}

impl Interface {
    fn new(block: &InterfaceDescriptionBlock<'_>, is_big_endian: bool) -> Interface {
        let exponent = u32::from(block.if_tsresol & 0x7F);
        let offset = block
            .options
            .iter()
            .find(|option| option.code == OptionCode::IfTsoffset)
            .and_then(|it| it.value().first_chunk());
        Interface {
            link: block.linktype,
            ticks_per_second: if block.if_tsresol < 0x80 { 10_u64 } else { 2 }.checked_pow(exponent),
            added_seconds: offset
                .copied()
                .map_or(0, if is_big_endian { i64::from_be_bytes } else { i64::from_le_bytes }),
        }
    }

    fn time(&self, ticks: u64) -> Option<Duration> {
        let rate = self.ticks_per_second?;
        let nanoseconds = u128::from(ticks % rate) * 1_000_000_000 / u128::from(rate);
        Some(Duration::new((ticks / rate).checked_add_signed(self.added_seconds)?, nanoseconds as u32))
    }
}

impl<E> From<nom::Err<E>> for Stop {
    fn from(error: nom::Err<E>) -> Stop {
        if error.is_incomplete() { Stop::Unfinished } else { Stop::Damaged }
    }
}

/// A frame, or why it cannot be read.
type Packet<'a> = Result<Frame<'a>, &'static str>;

impl Format {
    /// The length of the record that the data starts with, and its packet if it has one.
    pub(super) fn record<'a>(&mut self, data: &'a [u8]) -> Result<(usize, Option<Packet<'a>>), Stop> {
        let (rest, packet) = match self {
            Format::Unread if data.starts_with(SECTION_HEADER) => {
                *self = Format::Pcapng { is_big_endian: false, interfaces: Vec::new() };
                (data, None)
            }
            Format::Unread => {
                let (rest, header) = pcap_parser::parse_pcap_header(data)?;
                *self = Format::Pcap(header);
                (rest, None)
            }
            Format::Pcap(header) => {
                let (rest, frame) = match (header.is_modified_format(), header.is_bigendian()) {
                    (true, _) => pcap_parser::parse_pcap_frame_modified(data),
                    (_, true) => pcap_parser::parse_pcap_frame_be(data),
                    _ => pcap_parser::parse_pcap_frame(data),
                }?;
                // The upper bits tell of a check sequence, which lies beyond the length that IP gives.
                let link = Linktype(header.network.0 & 0xFFFF);
                let is_in_nanoseconds = [0xA1B2_3C4D, 0x4D3C_B2A1].contains(&header.magic_number);
                let fraction =
                    Duration::from_nanos(u64::from(frame.ts_usec) * if is_in_nanoseconds { 1 } else { 1000 });
                let time = Some(Duration::from_secs(frame.ts_sec.into()) + fraction);
                (rest, Some(Ok(Frame { link, data: frame.data, is_cut: frame.caplen < frame.origlen, time })))
            }
            Format::Pcapng { is_big_endian, interfaces } => {
                let parse = if *is_big_endian { pcap_parser::parse_block_be } else { pcap_parser::parse_block_le };
                let (rest, block) = parse(data)?;
                let on = |interface: u32, data: &'a [u8], length: u32, ticks: Option<u64>| {
                    let interface =
                        interfaces.get(interface as usize).ok_or("the capture does not describe its interface");
                    let is_cut = data.len() < length as usize;
                    Some(interface.map(|it| Frame {
                        link: it.link,
                        data,
                        is_cut,
                        time: ticks.and_then(|ticks| it.time(ticks)),
                    }))
                };
                let packet = match &block {
                    Block::EnhancedPacket(packet) => {
                        let ticks = u64::from(packet.ts_high) << 32 | u64::from(packet.ts_low);
                        on(packet.if_id, &packet.data[..packet.packet_data().len()], packet.origlen, Some(ticks))
                    }
                    Block::SimplePacket(packet) => {
                        on(0, &packet.data[..packet.packet_data().len()], packet.origlen, None)
                    }
                    Block::Unknown(other)
                        if [other.block_type, other.block_type.swap_bytes()].contains(&OBSOLETE_PACKET_BLOCK) =>
                    {
                        Some(Err("an obsolete Packet Block is not supported. Save the capture again with Wireshark."))
                    }
                    _ => None,
                };
                match block {
                    Block::SectionHeader(header) => {
                        *is_big_endian = header.big_endian();
                        interfaces.clear();
                    }
                    Block::InterfaceDescription(block) if interfaces.len() < MAX_INTERFACES => {
                        interfaces.push(Interface::new(&block, *is_big_endian));
                    }
                    _ => {}
                }
                (rest, packet)
            }
        };
        Ok((data.len() - rest.len(), packet))
    }
}
