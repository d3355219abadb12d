//! Generated ACN codecs beside hand-written ones; or, for callgrind, rounds of one job.

mod frame;
mod packets;

use std::fmt::Debug;
use std::hint::black_box;

use frames::Codec as _;
use frames::frames::Frame;
use harness::{compare, messages};
use pusc::Codec;
use pusc::tc_packet::TcCcsdsPacket;
use pusc::tm_packet::TmCcsdsPacket;

/// Each codec is a decoder and an encoder. Only the messages that the hand-written one knows are timed.
fn race<T: Debug + PartialEq, E: Debug>(
    name: &str,
    mut all: Vec<Vec<u8>>,
    ours: (impl Fn(&[u8]) -> Result<T, E>, impl Fn(&T, &mut [u8]) -> Result<usize, E>),
    peer: (impl Fn(&[u8]) -> Option<T>, impl Fn(&T, &mut [u8]) -> Option<usize>),
) {
    all.retain(|bytes| peer.0(bytes).is_some());
    let values: Vec<T> = all.iter().map(|bytes| ours.0(bytes).expect("a valid message")).collect();
    let (mut first, mut second) = ([0; 1024], [0; 1024]);
    for (value, bytes) in values.iter().zip(&all) {
        assert_eq!(peer.0(bytes).as_ref(), Some(value));
        assert_eq!(
            (ours.1(value, &mut first).ok(), peer.1(value, &mut second)),
            (Some(bytes.len()), Some(bytes.len()))
        );
        assert_eq!((&first[..bytes.len()], &second[..bytes.len()]), (&bytes[..], &bytes[..]));
    }
    let name = format!("{name} ({})", all.len());
    compare(
        &format!("{name}: decode"),
        all.len(),
        || all.iter().for_each(|bytes| _ = black_box(&ours.0(black_box(bytes)))),
        || all.iter().for_each(|bytes| _ = black_box(&peer.0(black_box(bytes)))),
    );
    compare(
        &format!("{name}: encode"),
        all.len(),
        || values.iter().for_each(|value| _ = black_box(&ours.1(black_box(value), black_box(&mut first)))),
        || values.iter().for_each(|value| _ = black_box(&peer.1(black_box(value), black_box(&mut second)))),
    );
}

/// Callgrind finds it by its name, to count a decoder without the freeing of its value.
#[inline(never)]
fn counted<T: Codec>(bytes: &[u8]) -> Result<T, pusc::Error> {
    T::decode(bytes)
}

fn repeat<T: Codec>(name: &str, job: &str, rounds: usize) {
    let (all, mut buffer) = (messages(name), vec![0; 1 << 16]);
    let values: Vec<T> = all.iter().map(|bytes| T::decode(bytes).expect("a valid message")).collect();
    for _ in 0..rounds {
        match job {
            "decode" => all.iter().for_each(|bytes| assert!(black_box(&counted::<T>(black_box(bytes))).is_ok())),
            _ => values.iter().for_each(|value| assert!(black_box(value).encode(black_box(&mut buffer)).is_ok())),
        }
    }
}

fn main() {
    if let [_, _, name, job, rounds] = &std::env::args().collect::<Vec<_>>()[..] {
        let repeat = if name == "TC-CCSDS-Packet" { repeat::<TcCcsdsPacket> } else { repeat::<TmCcsdsPacket> };
        return repeat(name, job, rounds.parse().expect("a count of rounds"));
    }
    let (ours, peer) =
        ((TcCcsdsPacket::decode, TcCcsdsPacket::encode), (packets::decode_command, packets::encode_command));
    race("PUS-C telecommands", messages("TC-CCSDS-Packet"), ours, peer);
    let (ours, peer) =
        ((TmCcsdsPacket::decode, TmCcsdsPacket::encode), (packets::decode_report, packets::encode_report));
    race("PUS-C reports", messages("TM-CCSDS-Packet"), ours, peer);
    let encoded = |frame: &Frame| {
        let mut buffer = [0; Frame::MAX_BYTES];
        frame.encode(&mut buffer).map(|len| buffer[..len].to_vec()).expect("a valid frame")
    };
    let all = frame::examples().iter().map(encoded).collect();
    race("Bit-packed frames", all, (Frame::decode, Frame::encode), (frame::decode, frame::encode));
}
