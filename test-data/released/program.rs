//! A program that was written against the code that release 0.1 generates from `test-data/pinned`. It must go on
//! compiling, and print `printed.txt`. Neither file may change.

use std::fmt::Debug;

mod acn;
mod aper;
mod der;
mod oer;
mod uper;

/// The encoding, and what becomes of it when it is cut short, has a bit flipped, or lacks room.
macro_rules! exercise {
    ($rules:ident, $ty:ty, $value:expr) => {{
        use $rules::{Codec, Error, ErrorKind};
        let value: $ty = $value;
        let kind = |error: Error| -> (ErrorKind, &'static str) { (error.kind(), error.field()) };
        let mut buffer = [0; 64];
        println!("{} {:?} {:?}", stringify!($rules), value, value.validate().map_err(kind));
        println!("  bounds {} {} {}", <$ty>::MIN_BITS, <$ty>::MAX_BITS, <$ty>::MAX_BYTES);
        if let Ok(length) = value.encode(&mut buffer) {
            let bytes = &mut buffer[..length];
            println!("  {bytes:02X?} {}", value.size(0));
            show(<$ty>::decode_with_size(bytes).map(|(back, bits)| (back == value, bits)).map_err(kind));
            show(<$ty>::decode(&bytes[..length - 1]).map_err(|error| error.kind()));
            show(value.encode(&mut bytes.to_vec()[..length - 1]).map_err(|error| error.kind()));
            bytes[0] ^= 0x80;
            show(<$ty>::decode(bytes).map_err(|error| error.to_string()));
        }
    }};
}

macro_rules! standard {
    ($($rules:ident)*) => {$({
        use $rules::pinned::{Body, Message, MessageMode, MessageValue};
        let message = Message {
            id: 1,
            value: MessageValue::Body(Body::Levels(vec![3, 100])),
            mode: Some(MessageMode::On),
            sealed: Some(Body::Flag(true)),
            name: Some("é".into()),
        };
        exercise!($rules, Message, message.clone());
        exercise!($rules, Message, Message { value: MessageValue::Body(Body::Levels(vec![101])), ..message });
        exercise!($rules, Message, Message::default());
    })*};
}

fn show(result: impl Debug) {
    println!("  {result:?}");
}

fn main() {
    use acn::pinned::{Body, Kind, Level, Note, Packet, Readings};
    let readings = Readings { exact: 1.5, scaled: 10.0, counted: -2.0, digits: 42 };
    let packet =
        Packet { apid: 291, urgent: true, note: Some(Note("hi".into())), body: Body::Readings(readings), sealed: Level(-7) };
    exercise!(acn, Packet, packet.clone());
    exercise!(acn, Packet, Packet { apid: 2048, ..packet.clone() });
    exercise!(acn, Packet, Packet { note: None, body: Body::Levels(vec![Level(1), Level(-100)]), ..packet });
    exercise!(acn, Packet, Packet::default());
    exercise!(acn, Kind, Kind::Readings);
    standard!(uper aper oer der);
}
