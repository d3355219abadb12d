//! Tells messages from what lies between them: filler, and noise.

use asnlens_codec_engine::{Cause, Codec, Fit, Goal, Rules};
use memchr::memmem;

use super::Reader;

/// The longest message that is waited for among damaged data, where any length may be noise.
pub(super) const MAX_SOUGHT_BYTES: usize = 8 << 20;

pub(super) const TAKES_NOISE: &str = "this type has too little redundancy to tell a message from noise, so what follows damage \
    may be invented. Declare its checksum in asnlens.toml, or give a marker with `--sync`";

/// Tries the type at each offset of seeded noise. It takes noise if more than one in 4,096 is a good message. A constant
/// of 8 bits alone would let one in 256 through, and a CRC of 16 bits one in 65,536.
pub(crate) fn takes_noise(codec: Codec<'_>) -> bool {
    const TRIALS: usize = 1 << 14;
    const ONE_IN: usize = 1 << 12;
    let shortest = codec.sample(Goal::Smallest).map_or(0, |(_, encoded)| encoded.bytes.len());
    let window = 2 * shortest + 512;
    let mut noise = vec![0; TRIALS + window];
    fastrand::Rng::with_seed(0).fill(&mut noise);
    let mut good = 0;
    let mut decided = 0;
    for bytes in noise.windows(window) {
        let fit = codec.fit_at_start(bytes);
        good += usize::from(matches!(fit, Fit::Good(_)));
        decided += usize::from(fit != Fit::Unfinished);
        if good * ONE_IN > TRIALS {
            return true;
        }
    }
    good > 1 && good * ONE_IN > decided
}

/// The bytes that may stand between messages.
#[derive(Default)]
pub(super) struct Filler {
    /// Those that are filler wherever a message should start.
    certain: Vec<u8>,
    /// Those that a message can also start with. They are filler where none does.
    possible: Vec<u8>,
}

impl Filler {
    /// Under BER, 00 and FF are filler without being named, since files of records are filled up with them.
    pub(super) fn new(codec: Codec<'_>, given: &[u8], has_header: bool) -> Filler {
        if given.is_empty() && matches!(codec.root().rules, Rules::Ber | Rules::Der) {
            return if has_header { Filler::default() } else { Filler { certain: vec![0x00], possible: vec![0xFF] } };
        }
        // Where filler alone would decode, trying a message first would invent some.
        let is_certain = |byte: &u8| {
            let can_start = codec.decode(&[*byte]).error.is_none_or(|error| error.cause == Cause::Truncated);
            !can_start || matches!(codec.fit_at_start(&vec![*byte; 1 << 17]), Fit::Good(_))
        };
        let (certain, possible) = given.iter().partition(|byte| is_certain(byte));
        Filler { certain, possible }
    }
}

/// How far a search has got.
pub(super) struct Found {
    pub(super) skipped: usize,
    /// Whether a message should start there. If not, more data is needed.
    pub(super) is_start: bool,
}

impl Reader<'_> {
    /// The filler at the start. `None` if more data is needed to tell.
    pub(super) fn filler_length(&self, data: &[u8], has_more: bool) -> Option<usize> {
        let Filler { certain, possible } = &self.filler;
        for (index, byte) in data.iter().enumerate() {
            // What a header starts with is not known.
            let fit = match certain.contains(byte) && self.header_length() == 0 {
                true => Fit::Bad,
                false if possible.contains(byte) || certain.contains(byte) => self.fit(&data[index..], has_more),
                false => return Some(index),
            };
            match fit {
                Fit::Bad => {}
                Fit::Unfinished if index == 0 => return None,
                _ => return Some(index),
            }
        }
        Some(data.len())
    }

    /// Of the data with its marker and header. It is unfinished only if more can come.
    pub(super) fn fit(&self, data: &[u8], has_more: bool) -> Fit {
        let marker = self.marker();
        let fit = match data.get(self.header_length()..) {
            _ if !data.iter().zip(marker).all(|(a, b)| a == b) => Fit::Bad,
            Some([]) | None => Fit::Unfinished,
            Some(message) => self.engine.fit_at_start(message),
        };
        match fit {
            Fit::Unfinished if !has_more || data.len() >= MAX_SOUGHT_BYTES => Fit::Bad,
            Fit::Good(0) if self.header_length() == 0 => Fit::Bad,
            fit => fit,
        }
    }

    /// Finds the next marker, or without one the next message that is wholly good.
    pub(super) fn search(&self, data: &[u8], has_more: bool) -> Found {
        if let marker @ [_, ..] = self.marker() {
            let unsure = if has_more { marker.len() - 1 } else { 0 };
            let start = memmem::find(data, marker);
            return Found { skipped: start.unwrap_or(data.len().saturating_sub(unsure)), is_start: start.is_some() };
        }
        let mut fits = (0..data.len()).map(|start| (start, self.fit(&data[start..], has_more)));
        let (skipped, fit) = fits.find(|(_, fit)| *fit != Fit::Bad).unwrap_or((data.len(), Fit::Bad));
        Found { skipped, is_start: matches!(fit, Fit::Good(_)) }
    }
}
