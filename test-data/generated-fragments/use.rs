//! Lists around each length at which PER's fragments change, against the bits that X.691 11.9.3 gives.

use std::fmt::Debug;

const LENGTHS: [usize; 14] = [0, 1, 127, 128, 16381, 16382, 16383, 16384, 16385, 49152, 65535, 65536, 82000, 131072];

struct Wire {
    bits: Vec<bool>,
    is_aligned: bool,
}

impl Wire {
    fn put(&mut self, word: usize, width: usize) -> &mut Wire {
        self.bits.extend((0..width).rev().map(|bit| word >> bit & 1 == 1));
        self
    }

    fn count(&mut self, word: usize, width: usize) {
        if self.is_aligned {
            self.bits.resize(self.bits.len().next_multiple_of(8), false);
        }
        self.put(word, width);
    }

    /// Each item is a word and its width. A fragment has up to `most` times 16384 of them.
    fn list(&mut self, mut items: &[(usize, usize)], most: usize) -> &mut Wire {
        loop {
            let blocks = (items.len() / 16384).min(most);
            match (blocks, items.len()) {
                (0, len @ ..128) => self.count(len, 8),
                (0, len) => self.count(0x8000 | len, 16),
                _ => self.count(0xC0 | blocks, 8),
            }
            let own;
            (own, items) = items.split_at(if blocks == 0 { items.len() } else { blocks * 16384 });
            own.iter().for_each(|&(word, width)| _ = self.put(word, width));
            if blocks == 0 {
                return self;
            }
        }
    }

    fn bytes(&self) -> Vec<u8> {
        let octet = |bits: &[bool]| bits.iter().enumerate().map(|(at, &bit)| u8::from(bit) << (7 - at)).sum();
        self.bits.chunks(8).map(octet).collect()
    }
}

fn words(len: usize, width: usize) -> Vec<(usize, usize)> {
    (0..len).map(|at| ((at * at / 3 + at / 251) % (1 << width), width)).collect()
}

fn octets(words: &[(usize, usize)]) -> Vec<u8> {
    words.iter().map(|&(word, _)| word as u8).collect()
}

macro_rules! tests {
    ($rules:ident, $is_aligned:expr) => {
        mod $rules {
            use fragments::$rules::long::*;
            use fragments::$rules::{BitString, Codec, ErrorKind};

            use super::*;

            fn wire() -> Wire {
                Wire { bits: Vec::new(), is_aligned: $is_aligned }
            }

            /// `bits` is given the most that a fragment may hold. An encoder takes all four, and others may not.
            fn check<T: Codec + PartialEq + Debug>(value: T, bits: impl Fn(&mut Wire, usize) -> &mut Wire) {
                let (mut expected, mut small) = (wire(), wire());
                let (bytes, other) = (bits(&mut expected, 4).bytes(), bits(&mut small, 1).bytes());
                let mut buffer = vec![0xA5; bytes.len()];
                assert_eq!((value.encode(&mut buffer), value.size(0)), (Ok(bytes.len()), expected.bits.len()));
                assert!(buffer == bytes && value.validate().is_ok());
                assert!(T::decode_with_size(&bytes).is_ok_and(|it| it.0 == value && it.1 == expected.bits.len()));
                assert!(T::decode(&other).is_ok_and(|it| it == value));
                assert_eq!(value.encode(&mut buffer[1..]).unwrap_err().kind(), ErrorKind::ShortBuffer);
                assert_eq!(T::decode(&bytes[..bytes.len() - 1]).unwrap_err().kind(), ErrorKind::ShortBuffer);
            }

            fn check_list<T: Codec + PartialEq + Debug>(value: T, items: &[(usize, usize)]) {
                check(value, |wire, most| wire.put(1, 1).list(items, most));
            }

            #[test]
            fn lists() {
                for len in LENGTHS {
                    check_list(Even { lead: true, items: octets(&words(len, 3)) }, &words(len, 3));
                    let item = |(word, _)| match word {
                        0 | 1 => (UnevenItemsItem::None, (0, 1)),
                        _ => (UnevenItemsItem::Flag(word == 3), (word, 2)),
                    };
                    let (items, sent): (_, Vec<_>) = words(len, 2).into_iter().map(item).unzip();
                    check_list(Uneven { lead: true, items }, &sent);
                }
            }

            #[test]
            fn strings() {
                for len in LENGTHS {
                    check_list(Octets { lead: true, items: octets(&words(len, 8)) }, &words(len, 8));
                    let packed = Wire { bits: words(len, 1).iter().map(|bit| bit.0 == 1).collect(), ..wire() };
                    check_list(
                        Bits { lead: true, items: BitString::new(packed.bytes(), len).unwrap() },
                        &words(len, 1),
                    );
                    let sent: Vec<_> =
                        words(len, 7).iter().map(|code| (code.0, 7 + usize::from($is_aligned))).collect();
                    check_list(Text { lead: true, items: String::from_utf8(octets(&sent)).unwrap() }, &sent);
                }
            }

            #[test]
            fn an_open_type() {
                for len in LENGTHS {
                    let contents = wire().list(&words(len, 8), 4).bytes();
                    let contents: Vec<_> = contents.into_iter().map(|octet| (octet.into(), 8)).collect();
                    let value = Added { items: Some(octets(&words(len, 8))) };
                    check(value, |wire, most| wire.put(1, 1).put(0, 7).put(1, 1).list(&contents, most));
                }
            }

            #[test]
            fn a_size_holds_over_all_fragments() {
                let kind = |len| Bounded::decode(&wire().list(&words(len, 1), 4).bytes()).err().map(|it| it.kind());
                let refused = Some(ErrorKind::Constraint);
                assert_eq!([1, 2, 70000, 70001].map(kind), [refused, None, None, refused]);
            }
        }
    };
}

tests!(uper, false);
tests!(aper, true);
