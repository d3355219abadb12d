extern crate std;

use core::fmt::Debug;
use std::boxed::Box;
use std::{format, vec};

use super::runtime::*;
use super::types;

/// A box, since an array would have this compiled for each length.
fn list<T, L: Store<T>>(items: Box<[T]>) -> L {
    let mut list = L::default();
    for item in items.into_vec() {
        list.store(item).unwrap();
    }
    list
}

#[track_caller]
fn encodes<T: Codec + Debug>(value: &T, bytes: &[u8], bits: usize) {
    // Nothing may depend on what the buffer held.
    let mut buffer = vec![0xA5; bytes.len()];
    assert_eq!(value.encode(&mut buffer), Ok(bytes.len()), "encoding {value:?}");
    assert_eq!(buffer, bytes, "encoding {value:?}");
    assert_eq!((value.validate(), value.size(0)), (Ok(()), bits), "the size of {value:?}");
    assert!((T::MIN_BITS..=T::MAX_BITS).contains(&(bits as u64)) && bytes.len() <= T::MAX_BYTES);
    if let Some((_, short)) = buffer.split_last_mut() {
        assert_eq!(value.encode(short).map_err(|error| error.kind()), Err(ErrorKind::ShortBuffer));
    }
}

#[track_caller]
fn decodes<T: Codec + Clone + Debug + PartialEq>(value: &T, bytes: &[u8], bits: usize) {
    let (read, size) = T::decode_with_size(bytes).unwrap();
    // A NaN does not equal itself.
    assert!(read == *value || format!("{read:?}") == format!("{value:?}"), "read {read:?}, not {value:?}");
    assert_eq!(size, bits, "decoding {value:?}");
    // Nothing of the old value may stay, and a stream must find the same end.
    let mut again = value.clone();
    assert_eq!(again.decode_next(bytes), Ok(Some(bytes.len())), "decoding {value:?} from a stream");
    assert!(again == read || format!("{again:?}") == format!("{read:?}"), "read {again:?} in place, not {read:?}");
}

#[track_caller]
fn agrees<T: Codec + Clone + Debug + PartialEq>(value: &T, bytes: &[u8], bits: usize) {
    encodes(value, bytes, bits);
    decodes(value, bytes, bits);
}

#[track_caller]
fn refuses<T: Codec + Debug>(value: &T) {
    let error = value.validate().expect_err("an invalid value passed");
    assert_eq!(value.encode(&mut vec![0; error.bit() / 8 + 1]), Err(error), "encoding {value:?}");
}

/// The bits that some bytes are read as, and what their value encodes to; `None` where either fails.
type Verdict<'a> = Option<(usize, Option<&'a [u8]>)>;

#[track_caller]
fn reads<T: Codec>(messages: &[(&[u8], Verdict<'_>)]) {
    for &(bytes, verdict) in messages {
        let read = T::decode_with_size(bytes);
        let error = read.as_ref().err();
        assert_eq!(read.as_ref().ok().map(|read| read.1), verdict.map(|it| it.0), "decoding {bytes:02X?}: {error:?}");
        if let (Ok((value, _)), Some((_, again))) = (read, verdict) {
            let mut buffer = vec![0; value.size(0).div_ceil(8).max(1)];
            let written = value.encode(&mut buffer);
            assert_eq!(written.ok().map(|_| &buffer[..]), again, "encoding what {bytes:02X?} holds: {written:?}");
        }
    }
}
