//! How a type changed on the wire between two versions of a schema.

use asnlens_codec_engine::text::{hex, json};
use asnlens_codec_engine::{Codec, Goal, Plan, Root, Size, Sizer};
use asnlens_hir::Db;

use crate::layout::changes;
use crate::words::short;

/// Values of the old type that are tried for one that shows the change.
const RANDOM_SAMPLES: u64 = 24;

/// One version of a type.
pub struct Version<'a> {
    pub plan: &'a Plan,
    pub root: &'a Root,
    pub sizer: &'a mut Sizer,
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

/// `None` if every value that both have is laid out alike, and the sizes agree.
pub fn wire_change(old: Version<'_>, new: Version<'_>, new_db: &dyn Db) -> Option<WireChange> {
    let mut changes = changes((old.plan, old.root.part.node), (new.plan, new.root.part.node));
    let size = |size: Result<Size, _>| size.ok().map(|size| size.bits);
    let sizes =
        size(old.sizer.size(old.plan, old.root.part.node)).zip(size(new.sizer.size(new.plan, new.root.part.node)));
    if let Some((was, is)) = sizes.filter(|(was, is)| was != is) {
        changes.push((String::new(), format!("took {} bits, and takes {}", short(&was), short(&is))));
    }
    if changes.is_empty() {
        return None;
    }
    let codecs = Codec::new(old.plan, old.root).ok().zip(Codec::new(new.plan, new.root).ok());
    Some(WireChange { changes, witness: codecs.and_then(|(old, new)| witness(old, new, new_db)) })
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
