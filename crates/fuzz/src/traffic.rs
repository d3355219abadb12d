//! An input is an octet that picks how it is read, and then a recording, a capture or BER without a schema.

use std::io::Cursor;
use std::sync::Arc;

use asnlens_api::messages::{Framing, Listener, Options, Reader, Rejected, Tally};
use asnlens_api::{Codec, CodecOptions, Error, Project, Rules};
use asnlens_codec_engine::text::{OidNames, tags};
use asnlens_codec_engine::{Decoded, Goal, Warning};
use asnlens_project::Memory;
use asnlens_traffic::{Input, Place, Spelling};

const FILES: [(&str, &str); 3] = [
    (
        "/m.asn",
        "M DEFINITIONS AUTOMATIC TAGS ::= BEGIN T ::= SEQUENCE { level INTEGER (0..200), data OCTET STRING (SIZE (0..255)) } END",
    ),
    (
        "/m.acn",
        "M DEFINITIONS ::= BEGIN T [post-encoding-function f, post-decoding-validator f] {
            n NULL [pattern '00'H, save-position], level [], data [], sum NULL [pattern '00'H, save-position] } END",
    ),
    ("/asnlens.toml", "functions.f = [{ field = 'n', length = 'octets' }, { field = 'sum', sum = 'xor' }]"),
];
const MARKER: [u8; 2] = [0x1A, 0xCF];

thread_local! {
    static CODECS: [Codec; 3] = [Rules::Acn, Rules::Uper, Rules::Ber].map(|rules| {
        let files = Memory(FILES.map(|(path, text)| (path.into(), text.to_owned())).into());
        let project = Project::load(Arc::new(files), &["/".into()]).expect("the schema is sound");
        let options = CodecOptions { rules: Some(rules), ..CodecOptions::default() };
        project.schemas().find_type("T").and_then(|ty| project.schemas().codec(ty, &options)).expect("the schema is sound")
    });
}

/// The offset and the length of each good message and each rejected byte.
#[derive(Default)]
struct Account {
    tally: Tally,
    header: usize,
    good: Vec<(u64, usize)>,
    rejected: Vec<u64>,
}

impl Listener for Account {
    type Error = Error;

    fn tally(&mut self) -> &mut Tally {
        &mut self.tally
    }

    fn message(&mut self, decoded: &Decoded, bytes: &[u8], place: &Place) {
        self.good.extend(place.repeated.filter(|_| decoded.is_good()).map(|at| (at.offset, self.header + bytes.len())));
    }

    fn failure(&mut self, _: &str, _: &Place) {}

    fn other_encoding(&mut self, _: &Warning, _: &Place) {}

    fn wants_rejected(&self) -> bool {
        true
    }

    fn rejected(&mut self, rejected: &Rejected<'_>) {
        self.rejected.extend(rejected.offset..rejected.offset + rejected.bytes.len() as u64);
    }

    fn note(&mut self, _: String) {}

    fn warning(&mut self, _: String) {}

    fn flush(&mut self, _: bool) -> Result<(), Error> {
        Ok(())
    }
}

/// Gives a few bytes at a time, as a pipe may.
struct Trickle(Cursor<Vec<u8>>, usize);

impl std::io::Read for Trickle {
    fn read(&mut self, room: &mut [u8]) -> std::io::Result<usize> {
        let length = room.len().min(self.1);
        self.0.read(&mut room[..length])
    }
}

fn read(pick: u8, spelling: Spelling, bytes: &[u8], at_once: usize) -> Account {
    let framing = [Framing::Repeat, Framing::Resync, Framing::Marker(MARKER.into())][usize::from(pick / 3 % 3)].clone();
    let mut account =
        Account { header: if matches!(framing, Framing::Marker(_)) { MARKER.len() } else { 0 }, ..Account::default() };
    let mut options = Options { framing, ..Options::default() };
    options.decoding.keeps_going = pick & 0x40 != 0;
    options.input.spelling = spelling;
    options.input.selection.port = (spelling != Spelling::Binary && pick & 0x80 != 0).then_some(9);
    let input = Input::of(Trickle(Cursor::new(bytes.to_vec()), at_once));
    // An input may be refused, as long as that is all that happens.
    CODECS.with(|codecs| {
        Reader::new(&codecs[usize::from(pick % 3)], &options).and_then(|reader| reader.read(input, &mut account)).ok()
    });
    account
}

/// Each byte is in one good message or is rejected once, however the bytes arrive.
pub(crate) fn check_recording(input: &[u8]) {
    let Some((&pick, bytes)) = input.split_first() else { return };
    let whole = read(pick, Spelling::Binary, bytes, usize::MAX);
    let mut all: Vec<u64> =
        whole.good.iter().flat_map(|&(offset, length)| offset..offset + length as u64).chain(whole.rejected).collect();
    all.sort_unstable();
    assert!(all.into_iter().eq(0..bytes.len() as u64));
    assert_eq!(read(pick, Spelling::Binary, bytes, 1 + bytes.len() / 16).good, whole.good);

    let tree = tags::read(bytes, &OidNames::default(), 1 << 16);
    assert_eq!(tree.table().lines().count(), tree.rows.len() + 1);
    assert!(tree.length.is_err() || tree.json().matches('{').count() >= tree.rows.len());
}

pub(crate) fn check_capture(input: &[u8]) {
    let Some((&pick, bytes)) = input.split_first() else { return };
    let [whole, in_parts] =
        [usize::MAX, 1 + bytes.len() / 4].map(|at_once| read(pick, Spelling::Unknown, bytes, at_once));
    assert_eq!(whole.good, in_parts.good);
    drop(asnlens_project::document_text(bytes));
}

fn run_of_messages(pick: u8) -> Vec<u8> {
    let marker = if pick / 3 % 3 == 2 { &MARKER[..] } else { &[] };
    let samples = CODECS.with(|codecs| {
        [Goal::Typical, Goal::Smallest, Goal::Typical].map(|goal| codecs[usize::from(pick % 3)].engine().sample(goal))
    });
    samples.into_iter().flatten().flat_map(|(_, encoded)| [marker, &encoded.bytes].concat()).collect()
}

pub(crate) fn recordings() -> Vec<Vec<u8>> {
    (0..9).chain(72..81).map(|pick| [vec![pick], run_of_messages(pick)].concat()).collect()
}

/// One for each transport, with the payload in two parts.
pub(crate) fn captures() -> Vec<Vec<u8>> {
    let be = |number: usize| (number as u16).to_be_bytes();
    let ipv4 = |protocol: u8, fragment: usize, payload: &[u8]| {
        [&[0x45, 0][..], &be(payload.len() + 20), &[0, 7], &be(fragment), &[64, protocol, 0, 0], &[1; 8], payload]
            .concat()
    };
    let ipv6 = |fragment: usize, payload: &[u8]| {
        [&[0x60, 0, 0, 0][..], &be(payload.len() + 8), &[44, 64], &[1; 32], &[17, 0], &be(fragment), &[0; 4], payload]
            .concat()
    };
    let sctp = |flags: u8, tsn: u8, data: &[u8]| {
        ipv4(
            132,
            0,
            &[
                &[0, 9, 0, 9, 0, 0, 0, 1, 0, 0, 0, 0, 0, flags][..],
                &be(data.len() + 16),
                &[0, 0, 0, tsn],
                &[0; 8],
                data,
            ]
            .concat(),
        )
    };
    let tcp = |number: u8, data: &[u8]| {
        ipv4(6, 0, &[&[0, 9, 0, 9, 0, 0, 0, number, 0, 0, 0, 0, 0x50, 0x10][..], &[0; 6], data].concat())
    };
    let capture = |pick: u8, link: u32, frames: &[Vec<u8>]| {
        let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
        let records =
            frames.iter().flat_map(|frame| [words(&[1, 2, frame.len() as u32, frame.len() as u32]), frame.clone()]);
        [vec![pick], words(&[0xA1B2_C3D4, 0x0004_0002, 0, 0, 65535, link])]
            .into_iter()
            .chain(records)
            .flatten()
            .collect()
    };
    let of_pick = |pick: u8| -> [Vec<u8>; 5] {
        let data = run_of_messages(pick);
        let udp = [&[0, 9, 0, 9][..], &be(data.len() + 8), &[0, 0], &data].concat();
        [
            capture(pick, 101, &[ipv4(17, 1, &udp[8..]), ipv4(17, 0x2000, &udp[..8])]),
            capture(pick, 101, &[ipv6(1, &udp[..8]), ipv6(8, &udp[8..])]),
            capture(pick, 101, &[sctp(1, 2, &data[4..]), sctp(2, 1, &data[..4])]),
            capture(pick, 101, &[tcp(0, &data[..2]), tcp(4, &data[4..]), tcp(2, &data[2..4])]),
            capture(pick, 252, &[[&[0, 12, 0, 1, b'x', 0, 0, 0, 0], &data[..]].concat()]),
        ]
    };
    [135, 139, 143].into_iter().flat_map(of_pick).collect()
}
