//! How a type changed on the wire between two versions of a schema.

use asnlens_codec_engine::text::{hex, json};
use asnlens_codec_engine::{Codec, Goal, Plan, Root, Size, Sizer};
use asnlens_hir::Db;

use crate::layout::Comparison;
use crate::words::short;

/// Values of the old type that are tried for one that shows the change.
const RANDOM_SAMPLES: u64 = 24;

/// Compares the types of two versions, one at a time.
pub struct WireDiff<'a> {
    old: (&'a Plan, Sizer),
    new: (&'a Plan, Sizer),
    new_db: &'a dyn Db,
    comparison: Comparison,
}

#[derive(Debug, PartialEq, Eq)]
pub struct WireChange {
    /// Each path, which is empty for the type itself, and what happened there.
    pub changes: Vec<(String, String)>,
    pub witness: Option<Witness>,
}

/// A value of the old type that the new one treats differently.
#[derive(Debug, PartialEq, Eq)]
pub struct Witness {
    /// In value notation.
    pub value: String,
    pub old_hex: String,
    /// The new encoding, or what the new version makes of the value or of the old bytes.
    pub new_hex: Result<String, String>,
}

impl<'a> WireDiff<'a> {
    pub fn new(old: &'a Plan, new: &'a Plan, new_db: &'a dyn Db) -> WireDiff<'a> {
        WireDiff {
            old: (old, Sizer::default()),
            new: (new, Sizer::default()),
            new_db,
            comparison: Comparison::default(),
        }
    }

    /// `None` if every value that both have is laid out alike, and the sizes agree.
    pub fn change(&mut self, old_root: &Root, new_root: &Root) -> Option<WireChange> {
        let (old, old_sizer) = &mut self.old;
        let (new, new_sizer) = &mut self.new;
        let found = self.comparison.changes((old, old_root.part.node), (new, new_root.part.node));
        let size = |size: Result<Size, _>| size.ok().map(|size| size.bits);
        let sizes = size(old_sizer.size(old, old_root.part.node)).zip(size(new_sizer.size(new, new_root.part.node)));
        let other_size = sizes.filter(|(was, is)| was != is);
        if found.of_bits.is_empty() && other_size.is_none() {
            return None;
        }
        let mut changes = [found.of_bits, found.additions].concat();
        changes.extend(
            other_size.map(|(was, is)| (String::new(), format!("took {} bits, and takes {}", short(&was), short(&is)))),
        );
        let codecs = Codec::new(old, old_root).ok().zip(Codec::new(new, new_root).ok());
        Some(WireChange {
            changes,
            witness: codecs.and_then(|(old_codec, new_codec)| witness(old_codec, new_codec, self.new_db)),
        })
    }
}

/// Prefers a value that both can encode.
fn witness(old: Codec<'_>, new: Codec<'_>, new_db: &dyn Db) -> Option<Witness> {
    let goals = [Goal::Typical, Goal::Smallest].into_iter().chain((0..RANDOM_SAMPLES).map(Goal::Random));
    let mut one_sided = None;
    for (value, encoded) in goals.map_while(|goal| old.sample(goal).ok()) {
        let witness = |new_hex| Witness { value: value.to_string(), old_hex: hex(&encoded.bytes), new_hex };
        match new.read_value(new_db, &json::write(&value, false)).and_then(|value| new.encode(&value)) {
            Ok(again) if again.bytes != encoded.bytes => return Some(witness(Ok(hex(&again.bytes)))),
            Err(refusal) if one_sided.is_none() => {
                let reading = match new.decode(&encoded.bytes) {
                    asnlens_codec_engine::Decoded { error: Some(error), .. } => format!("fails {error}"),
                    decoded => format!("gives {}", decoded.value.map(|value| value.to_string()).unwrap_or_default()),
                };
                one_sided =
                    Some(witness(Err(format!("refuses the value ({refusal}); decoding the old bytes {reading}"))));
            }
            _ => {}
        }
    }
    one_sided
}
