//! Edits random schemas, and holds each verdict to what the two codecs do. The oracle knows which part became which
//! from the edit itself, and shares no code with the comparison.

mod edits;
mod schema;

use asnlens_api::{Codec, CodecOptions, Project, Rules};
use asnlens_codec_engine::{Goal, Value};
use asnlens_describe::compatibility::{Side, Verdict};
use fastrand::Rng;

use self::schema::{Generator, Part, Shape};

/// `ASNLENS_CASES` asks for more.
const CASES: u64 = 80;
const RANDOM_MESSAGES: u64 = 24;

/// A new name is the old one with more after a hyphen.
fn identity(name: &str) -> &str {
    name.split('-').next().unwrap()
}

fn part_named<'a>(parts: &'a [Part], name: &str) -> Option<&'a Part> {
    parts.iter().find(|part| identity(&part.name) == identity(name))
}

/// Whether the receiver has read what was sent. If it `may_skip`, it may pass over what its schema lacks.
fn is_understood(sent: (&Shape, &Value), read: (&Shape, &Value), may_skip: bool) -> bool {
    let is_unknown = matches!(read.1, Value::Choice(chosen) if chosen.0 == "unknown-extension");
    match (sent, read) {
        ((Shape::Sequence { parts, .. }, whole), (Shape::Sequence { parts: known, .. }, copy)) => {
            let meant = |part: &Part, whole: &Value| {
                whole.member(&part.name).cloned().or(part.default.map(|it| Value::Integer(it.into())))
            };
            let has_come = |part: &Part| match (part_named(known, &part.name), meant(part, whole)) {
                (None, sent) => may_skip || sent.is_none() || part.shape.has_one_value(),
                (Some(own), Some(sent)) => meant(own, copy)
                    .is_some_and(|read| is_understood((&part.shape, &sent), (&own.shape, &read), may_skip)),
                (Some(own), None) => meant(own, copy).is_none(),
            };
            let is_invented = |own: &Part| {
                part_named(parts, &own.name).is_none() && copy.member(&own.name).is_some() && !own.shape.has_one_value()
            };
            parts.iter().all(has_come) && !known.iter().any(is_invented)
        }
        (
            (Shape::Choice { parts, .. }, Value::Choice(chosen)),
            (Shape::Choice { parts: known, .. }, Value::Choice(copy)),
        ) => match part_named(known, &chosen.0) {
            None => may_skip && is_unknown,
            Some(own) => {
                own.name == copy.0
                    && is_understood(
                        (&part_named(parts, &chosen.0).unwrap().shape, &chosen.1),
                        (&own.shape, &copy.1),
                        may_skip,
                    )
            }
        },
        ((_, Value::Item(item)), (Shape::Enumerated { items, .. }, copy)) => {
            match items.iter().find(|own| identity(own) == identity(item)) {
                None => may_skip && is_unknown,
                Some(own) => *copy == Value::Item(own.into()),
            }
        }
        ((Shape::List { element, .. }, Value::List(all)), (Shape::List { element: own, .. }, Value::List(copies))) => {
            all.len() == copies.len()
                && all.iter().zip(copies).all(|(one, copy)| is_understood((element, one), (own, copy), may_skip))
        }
        ((Shape::Containing(inner), Value::Containing(value)), (Shape::Containing(own), Value::Containing(copy))) => {
            is_understood((inner, value), (own, copy), may_skip)
        }
        ((_, sent), (_, read)) => sent == read,
    }
}

/// Whether the receiver gets these bytes wrong.
fn goes_wrong(sender: (&Shape, &Codec), receiver: (&Shape, &Codec), bytes: &[u8], side: Side) -> bool {
    let sent = sender.1.decode(bytes).unwrap();
    match receiver.1.decode(bytes) {
        Ok(read) => !is_understood((sender.0, &sent), (receiver.0, &read), side == Side::New),
        Err(_) => side == Side::Old,
    }
}

fn load(shape: &Shape, rules: Rules, has_automatic_tags: bool) -> Option<(Project, Codec)> {
    let (asn1, acn) = shape.texts(rules == Rules::Acn, has_automatic_tags);
    let project = crate::project([&asn1, &acn, ""]).ok()?;
    let options = CodecOptions { rules: Some(rules), ..CodecOptions::default() };
    let codec = project.schemas().codec(project.schemas().find_type("T").unwrap(), &options).ok()?;
    Some((project, codec))
}

#[test]
fn no_edit_that_the_codecs_show_to_break_is_called_compatible() {
    let cases = std::env::var("ASNLENS_CASES").map_or(CASES, |count| count.parse().unwrap());
    for rules in Rules::ALL {
        let [mut compatible, mut breaking, mut undecided] = [0; 3];
        for seed in 0..cases {
            let mut generator = Generator { rng: Rng::with_seed(seed), is_acn: rules == Rules::Acn, names: 0 };
            let old = generator.structure(3);
            let new = generator.edited(&old);
            let has_automatic_tags = !seed.is_multiple_of(3);
            let Some((old_project, old_codec)) = load(&old, rules, has_automatic_tags) else { continue };
            let Some((new_project, new_codec)) = load(&new, rules, has_automatic_tags) else { continue };
            let changes = crate::changes(&old_project, &new_project, rules, Some("T"));
            let texts = [&old, &new].map(|shape| shape.texts(rules == Rules::Acn, has_automatic_tags));
            let case = format!(
                "{rules}, seed {seed}\n{}\n{}\n{}\n{}\n{changes:?}",
                texts[0].0, texts[0].1, texts[1].0, texts[1].1
            );
            let is_wrong = |bytes: &[u8], side| match side {
                Side::Old => goes_wrong((&old, &old_codec), (&new, &new_codec), bytes, side),
                Side::New => goes_wrong((&new, &new_codec), (&old, &old_codec), bytes, side),
            };
            for witness in changes.iter().filter_map(|change| change.witness.as_ref()) {
                assert!(is_wrong(&witness.bytes, witness.sender), "the witness shows nothing: {case}");
            }
            if changes.iter().any(|change| change.breaks()) {
                let has_witness = changes.iter().any(|change| change.verdict == Verdict::Breaks);
                *(if has_witness { &mut breaking } else { &mut undecided }) += 1;
                continue;
            }
            compatible += 1;
            for goal in
                [Goal::Smallest, Goal::Typical, Goal::Largest].into_iter().chain((0..RANDOM_MESSAGES).map(Goal::Random))
            {
                for (codec, side) in [(&old_codec, Side::Old), (&new_codec, Side::New)] {
                    let Ok((value, encoded)) = codec.engine().sample(goal) else { continue };
                    assert!(!is_wrong(&encoded.bytes, side), "{side:?} sends {value}: {case}");
                }
            }
        }
        println!("{rules}: {compatible} compatible, {breaking} breaking, {undecided} undecided");
        assert!(compatible > cases / 8 && breaking > cases / 8 && undecided < cases / 10);
    }
}
