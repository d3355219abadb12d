//! An input is two octets that pick a type of the examples and its rules, and then a message or a value.

use asnlens_codec_engine::text::{json, xer};
use asnlens_codec_engine::{Codec, DecodeOptions, Decoded, Goal, JsonDecoder, Plan, Planner, Root, Rules, Value};
use asnlens_hir::Database;

use crate::{in_checkout, schemas};

struct Examples {
    db: Database,
    types: Vec<(Plan, Root)>,
}

thread_local! {
    static EXAMPLES: Examples = Examples::load();
}

impl Examples {
    fn load() -> Examples {
        let folders = ["features", "spacecraft", "parameter-load", "generated-uper"];
        let loaded = asnlens_project::load(
            &asnlens_project::Disk::shared(),
            &folders.map(|folder| in_checkout("test-data").join(folder)),
        );
        let mut db = Database::default();
        db.change(loaded.files.into_iter().map(|(path, contents)| (path, Some(contents))));
        let planned = schemas::items(&db).flat_map(|item| Rules::ALL.map(|rules| Planner::plan_of(&db, item, rules)));
        let types = planned.flatten().filter(|(_, root)| root.parameters.is_empty()).collect();
        Examples { db, types }
    }

    fn codec(&self, pick: u16) -> Codec<'_> {
        let (plan, root) = &self.types[usize::from(pick) % self.types.len()];
        Codec::new(plan, root).expect("it has no parameters")
    }
}

fn with_codec(input: &[u8], check: impl FnOnce(&Database, Codec<'_>, &[u8])) {
    if let Some((pick, rest)) = input.split_first_chunk() {
        EXAMPLES.with(|examples| check(&examples.db, examples.codec(u16::from_le_bytes(*pick)), rest));
    }
}

/// Every way of decoding agrees, and the trace accounts for each bit.
pub(crate) fn checked_decode(codec: Codec<'_>, bytes: &[u8]) -> Decoded {
    let (plain, traced) = (codec.decode(bytes), codec.decode_traced(bytes));
    assert_eq!((&plain.value, &plain.error), (&traced.value, &traced.error));
    let trace = traced.trace.unwrap_or_default();
    let end = trace.leaves().try_fold(0, |end, (_, leaf)| (leaf.offset == end).then_some(end + leaf.bits));
    assert_eq!(end, Some(traced.bits), "{trace:#?}");
    let sound = plain.value.as_ref().filter(|_| plain.error.is_none() && plain.warnings.is_empty());
    let mut text = String::new();
    if let Some((length, is_unusual)) = JsonDecoder::new(codec.plan()).decode(codec, bytes, &mut text) {
        assert_eq!((Some(text), length), (sound.map(|value| json::write(value, false)), bytes.len() - plain.left_over));
        assert!(is_unusual || !plain.is_unusual, "{plain:?}");
    }
    let lenient = codec.decode_with(bytes, DecodeOptions { is_traced: true, keeps_going: true, max_parts: None });
    assert_eq!(lenient.is_good(), plain.is_good(), "{lenient:?}");
    let end = lenient
        .trace
        .iter()
        .flat_map(|it| it.leaves())
        .try_fold(0, |end, (_, leaf)| (leaf.offset == end).then_some(end + leaf.bits));
    assert_eq!(end, Some(lenient.bits), "{lenient:#?}");
    plain
}

/// A value may lose a default or trailing zero bits once; after that, its encoding stays as it is.
fn check_round_trip(codec: Codec<'_>, value: &Value) {
    let Ok(encoded) = codec.encode(value) else { return };
    let back = codec.decode(&encoded.bytes);
    // Contents that were given as hex may have spare bits, which no value keeps.
    if !encoded.warnings.is_empty() {
        return assert_eq!(back.error, None);
    }
    let name = format!("`{}` under {}", codec.plan()[codec.root().part.label].name, codec.plan().rules);
    assert_eq!((&back.error, back.bits), (&None, encoded.bits), "{name}: {value}");
    assert_eq!(back.value.map(|back| codec.encode(&back)), Some(Ok(encoded)), "{name}: {value}");
}

pub(crate) fn check_bytes(input: &[u8]) {
    with_codec(input, |db, codec, bytes| {
        let decoded = checked_decode(codec, bytes);
        let Decoded { value: Some(value), error: None, .. } = &decoded else { return };
        check_round_trip(codec, value);
        assert_eq!(
            codec.read_value(db, &xer::write(codec, value, true)).as_ref(),
            Ok(value),
            "{}",
            xer::write(codec, value, true)
        );
        // Under ACN an inserted field that nothing reads can have any value, and only encoding again shows it.
        if !decoded.is_unusual && decoded.warnings.is_empty() && codec.root().rules != Rules::Acn {
            assert_eq!(
                codec.other_encoding(&decoded, bytes),
                None,
                "{bytes:02X?} under {}: {value}",
                codec.root().rules
            );
        }
    });
}

pub(crate) fn check_text(input: &[u8]) {
    with_codec(input, |db, codec, text| {
        if let Ok(value) = codec.read_value(db, &String::from_utf8_lossy(text)) {
            check_round_trip(codec, &value);
        }
    });
}

/// Two samples of each type, as `write` gives them.
fn samples(write: impl Fn(Codec<'_>, Goal, Value, Vec<u8>) -> Vec<u8>) -> Vec<Vec<u8>> {
    EXAMPLES.with(|examples| {
        let wanted = (0..examples.types.len() as u16).flat_map(|pick| [(pick, Goal::Typical), (pick, Goal::Random(1))]);
        let inputs = wanted.filter_map(|(pick, goal)| {
            let (value, encoded) = examples.codec(pick).sample(goal).ok()?;
            Some([pick.to_le_bytes().to_vec(), write(examples.codec(pick), goal, value, encoded.bytes)].concat())
        });
        inputs.collect()
    })
}

pub(crate) fn encodings() -> Vec<Vec<u8>> {
    samples(|_, _, _, bytes| bytes)
}

pub(crate) fn texts() -> Vec<Vec<u8>> {
    let text = |codec: Codec<'_>, goal: Goal, value: Value, bytes: Vec<u8>| match goal {
        Goal::Typical => json::write(&value, false),
        _ if bytes.len().is_multiple_of(2) => xer::write(codec, &value, false),
        _ => value.to_string(),
    };
    samples(|codec, goal, value, bytes| text(codec, goal, value, bytes).into())
}
