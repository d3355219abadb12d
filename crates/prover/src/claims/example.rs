//! A solver's model in the terms of the code.

use rustc_hash::FxHashMap;

use crate::exec::{COUNT, Exec, Written};
use crate::report::{Example, Kind};
use crate::term::{Int, Node, TRUE, Term};

/// Positions and lengths stay below it where they can, so that an example can be read.
const SMALL: usize = 64;
const MAX_BYTES: usize = 1 << 16;
const MAX_VALUES: usize = 24;

/// Such as `value.items[3].id`.
fn path(term: Term, model: &FxHashMap<Term, Int>) -> Option<String> {
    let Node::Apply(name, args, _) = &term.info().node else { return None };
    let is_shown =
        (name.starts_with("value") || name.starts_with("bits ")) && !name.contains('#') && !term.is_identity();
    is_shown.then(|| args.iter().fold(name.to_string(), |path, at| path.replacen("[]", &format!("[{}]", model[at]), 1)))
}

fn shown(exec: &Exec<'_, '_>, path: &str, value: &Int, most: &Int) -> Option<(String, String)> {
    if let Some((whole, ty)) = path.split_once(" is ") {
        let variant =
            exec.program.adts.iter().find(|adt| adt.path == ty)?.variants.get(usize::try_from(value).ok()?)?;
        return Some((whole.to_owned(), variant.name.to_string()));
    }
    Some(match (path.strip_suffix(".to_bits()"), u64::try_from(value)) {
        (Some(whole), Ok(bits)) if *most > u32::MAX.into() => {
            (whole.to_owned(), format!("{:?} ({bits:#018X})", f64::from_bits(bits)))
        }
        _ if most.is_one() => (path.to_owned(), value.is_one().to_string()),
        _ => (path.to_owned(), value.to_string()),
    })
}

fn input(reads: &[[Term; 3]], model: &FxHashMap<Term, Int>) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    for [start, width, bits] in reads {
        let (start, width, bits) = (
            usize::try_from(&model[start]).ok()?,
            usize::try_from(&model[width]).ok()?,
            u64::try_from(&model[bits]).ok()?,
        );
        if width > 64 || start / 8 > MAX_BYTES {
            continue;
        }
        bytes.resize(bytes.len().max((start + width).div_ceil(8)), 0);
        for bit in (0..width).filter(|bit| bits >> (width - 1 - bit) & 1 == 1) {
            bytes[(start + bit) / 8] |= 0x80 >> ((start + bit) % 8);
        }
    }
    (!bytes.is_empty()).then_some(bytes)
}

pub fn find(exec: &mut Exec<'_, '_>, violation: Term, kind: Kind) -> Option<Example> {
    let (mut wanted, mut reads, mut at_start, mut small) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for term in Term::walk(&[violation]) {
        let Node::Apply(name, args, _) = &term.info().node else { continue };
        wanted.extend(args.iter().copied().chain([term]));
        match (name.as_str(), &args[..]) {
            ("bits", &[start, width]) => reads.push([start, width, term]),
            ("bits before the origin" | "bits from the origin", _) => at_start.push(term.equals(0)),
            _ if name.ends_with(".len()") => small.push(term.at_most(SMALL)),
            _ => {}
        }
    }
    // Without a decoder's own input, the bytes are those that the encoder wrote.
    if reads.is_empty() {
        let events = exec.codec.wire.events.iter().filter(|event| event.what == Written::Bits);
        reads.extend(events.map(|event| [event.start, event.guard.ite(event.width, 0), event.value]));
        for event in &exec.codec.wire.events {
            if let Written::Value(name, done) = &event.what
                && name == COUNT
            {
                let is_octet = event.guard & done.equals(0) & event.value.below(128);
                reads.push([event.start, is_octet.ite(8, 0), event.value]);
            }
        }
    }
    let named = wanted.clone();
    wanted.extend(reads.iter().flatten());
    wanted.sort();
    wanted.dedup();
    let (at_start, small) = (Term::all(at_start), Term::all(small));
    let values = [at_start & small, at_start, small, TRUE]
        .into_iter()
        .find_map(|wish| exec.solver.example(violation & wish, &wanted))?;
    let model: FxHashMap<Term, Int> = wanted.iter().copied().zip(values).collect();
    let mut values: Vec<_> =
        named.iter().filter_map(|term| shown(exec, &path(*term, &model)?, &model[term], &term.range().1)).collect();
    values.retain(|(name, value)| !(name.starts_with("bits ") && name != "bits of room" && value == "0"));
    values.retain(|(name, _)| name != "bits of room" || kind == Kind::Append);
    let is_chosen = |name: &String| {
        let is_other = |(whole, chosen): &(String, String)| {
            let variant = name
                .strip_prefix(whole.as_str())
                .and_then(|rest| rest.strip_prefix('.')?.split(['.', '[', '?']).next());
            let is_absent = chosen == "false"
                && whole.strip_suffix(".is_some()").is_some_and(|whole| name.starts_with(&format!("{whole}?")));
            is_absent || chosen.starts_with(char::is_uppercase) && variant.is_some_and(|variant| variant != chosen)
        };
        !values.iter().any(is_other)
    };
    let mut values: Vec<_> = values
        .iter()
        .filter(|(name, _)| is_chosen(name))
        .map(|(name, value)| (name.replace('?', ""), value.clone()))
        .collect();
    values.sort();
    values.dedup();
    values.truncate(MAX_VALUES);
    Some(Example { values, bytes: input(&reads, &model) })
}
