//! Seeded properties, over every type of the examples under every set of rules.

use asnlens_codec_engine::text::json;
use asnlens_codec_engine::{Codec, Goal, Int, Planner, Rules, Size, Sizer};
use asnlens_hir::Database;

use crate::support::{Schema, assert_same_json, assert_tiles};

fn for_each_type(check: impl Fn(&Database, Codec<'_>, &Size, &str)) {
    let mut count = 0;
    for folder in ["features/standard", "features/acn", "spacecraft", "parameter-load"] {
        let schema = Schema::load(folder);
        for rules in Rules::ALL.into_iter().filter(|&rules| (rules == Rules::Acn) != (folder == "features/standard")) {
            for item in schema.types() {
                let (plan, root) = Planner::plan_of(&schema.0, item, rules).unwrap();
                let size = Sizer::default().size(&plan, root.part.node).unwrap();
                if let Ok(codec) = Codec::new(&plan, &root) {
                    check(&schema.0, codec, &size, &format!("{} under {rules}", item.qualified_name(&schema.0)));
                    count += 1;
                }
            }
        }
    }
    assert!(count > 150, "{count}");
}

#[test]
fn a_valid_value_decodes_to_itself_inside_the_bounds() {
    for_each_type(|db, codec, size, name| {
        for goal in (0..20).map(Goal::Random).chain([Goal::Smallest, Goal::Typical]) {
            let (value, encoded) = codec.sample(goal).unwrap_or_else(|refusal| panic!("{name}, {goal:?}: {refusal}"));
            let decoded = codec.decode_traced(&encoded.bytes);
            assert_tiles(&decoded);
            assert_same_json(codec, &encoded.bytes, &decoded);
            assert_eq!(
                (decoded.error, decoded.value.as_ref(), decoded.bits),
                (None, Some(&value), encoded.bits),
                "{name}"
            );
            let bits = Int::from(encoded.bits);
            assert!(
                size.bits.min <= bits && size.bits.max.as_ref().is_none_or(|max| bits <= *max),
                "{name}: {bits} is outside {size:?}"
            );
            for text in [json::write(&value, true), format!("{value:#}")] {
                assert_eq!(codec.read_value(db, &text).as_ref(), Ok(&value), "{name}: {text}");
            }
        }
    });
}

#[test]
fn a_tight_bound_is_reached() {
    for_each_type(|_, codec, size, name| {
        let Some(max) = size.bits.max.as_ref().filter(|&max| size.is_tight && *max < Int::from(100_000)) else {
            return;
        };
        let goals = [Goal::Smallest, Goal::Largest].into_iter().chain((0..200).map(Goal::Random));
        let lengths = goals.map(|goal| Int::from(codec.sample(goal).unwrap().1.bits));
        assert!(lengths.clone().any(|bits| bits == size.bits.min), "{name}: none has the least of {size:?}");
        assert!(lengths.clone().any(|bits| bits == *max), "{name}: none has the greatest of {size:?}");
    });
}

/// Valid messages, cut short or with one change, and noise.
fn damaged(codec: Codec<'_>) -> Vec<Vec<u8>> {
    let (mut rng, mut all) = (fastrand::Rng::with_seed(7), Vec::new());
    for seed in 0..8 {
        let valid = codec.sample(Goal::Random(seed)).unwrap().1.bytes;
        for _ in 0..25 {
            let mut bytes = valid.clone();
            match rng.u8(..4) {
                0 => bytes = (0..rng.usize(..24)).map(|_| rng.u8(..)).collect(),
                1 => bytes.truncate(rng.usize(..=bytes.len())),
                _ if bytes.is_empty() => {}
                2 => bytes[rng.usize(..valid.len())] ^= 1 << rng.u8(..8),
                _ => bytes[rng.usize(..valid.len())] = rng.u8(..),
            }
            all.push(bytes);
        }
    }
    all
}

#[test]
fn any_bytes_are_decoded_or_refused() {
    for_each_type(|_, codec, _, name| {
        for bytes in damaged(codec) {
            let (traced, plain) = (codec.decode_traced(&bytes), codec.decode(&bytes));
            assert_tiles(&traced);
            assert_same_json(codec, &bytes, &plain);
            assert_eq!((&traced.value, &traced.error), (&plain.value, &plain.error), "{name}");
            assert!(traced.error.is_none_or(|error| error.bit <= bytes.len() * 8), "{name}");
        }
    });
}

#[test]
fn what_decodes_without_a_warning_encodes_again_and_under_der_to_the_same_bytes() {
    let count = std::cell::Cell::new(0);
    for_each_type(|db, codec, _, name| {
        for bytes in damaged(codec) {
            let decoded = codec.decode(&bytes);
            let Some(value) = decoded.value.filter(|_| decoded.error.is_none() && decoded.warnings.is_empty()) else {
                continue;
            };
            let text = json::write(&value, false);
            let again = codec.read_value(db, &text).and_then(|value| codec.encode(&value));
            let again = again.unwrap_or_else(|refusal| panic!("{name}: {bytes:02X?} is {text}, but {refusal}"));
            if codec.plan().rules == Rules::Der {
                assert_eq!(again.bytes, bytes[..bytes.len() - decoded.left_over], "{name}: {text}");
            }
            count.set(count.get() + 1);
        }
    });
    assert!(count.get() > 10_000, "{count:?}");
}
