//! Which type is this? Decodes the bytes as every type, and ranks those that fit.

use std::cmp::Reverse;

use asnlens_codec_engine::{self as engine, Decoded, Plan, Planner, Root, Value};
use asnlens_hir::limits::with_stack;
use asnlens_hir::schema::{Kind, TypeId, TypeUse};
use asnlens_hir::{Item, Name, UNKNOWN_EXTENSION, acn, files};
use rustc_hash::FxHashSet;

use crate::{Rules, Schemas, uses};

/// Random messages of the same length that each fitting type is tried on. One that takes many of them says little.
const NOISE_TRIALS: usize = 32;
const MAX_NOISE_BYTES: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// Decoding uses every byte.
    Complete,
    Prefix,
    None,
}

#[derive(Clone, Debug)]
pub struct Guess {
    pub ty: Item,
    pub rules: Rules,
    /// The best over the messages.
    pub fit: Fit,
    /// Whether another type holds it. A message is most often of a type that none does.
    pub is_part: bool,
    /// The messages that it decodes completely.
    pub complete: usize,
    /// The bytes that it does not get to.
    pub unread: usize,
    /// Those with a warning, or whose value encodes to other bytes.
    pub doubtful: usize,
    /// The bytes that it only keeps, as a string or an unknown extension, for each 4 of the messages.
    opaque_quarters: usize,
    noise_taken: usize,
}

/// What is kept as octets or bits, which any bytes would have given.
fn opaque_bits(value: &Value) -> usize {
    let of_member = |(name, value): &(Name, Value)| opaque_bits(value) + if name == UNKNOWN_EXTENSION { 64 } else { 0 };
    with_stack(|| match value {
        Value::Octets(octets) => octets.len() * 8,
        Value::Bits { bits, .. } => bits.len(),
        Value::Struct(members) => members.iter().map(of_member).sum(),
        Value::Choice(inner) | Value::Open(inner) => of_member(inner),
        Value::List(elements) => elements.iter().map(opaque_bits).sum(),
        Value::Containing(inner) => opaque_bits(inner),
        _ => 0,
    })
}

fn is_complete(decoded: &Decoded) -> bool {
    decoded.error.is_none() && decoded.left_over == 0
}

/// The named types that others are made of.
fn parts(plan: &Plan) -> FxHashSet<(TypeId, &Name)> {
    let mut parts = FxHashSet::default();
    for ty in plan.schema.types() {
        let used: Vec<&TypeUse> = match &ty.kind {
            Kind::Struct(structure) => structure.members.iter().map(|member| &member.ty).collect(),
            Kind::List { element, .. } => vec![element],
            Kind::Containing(containing) => vec![&containing.content],
            Kind::Open(Some(table)) => table.rows.iter().filter_map(|(_, cell)| Some(&cell.as_ref()?.1)).collect(),
            _ => Vec::new(),
        };
        let others = used.into_iter().filter(|it| !std::ptr::eq(&*plan.schema[it.id], ty));
        parts.extend(others.filter_map(|it| Some((it.id, it.name.as_ref()?))));
    }
    parts
}

impl Guess {
    fn try_on(&mut self, codec: engine::Codec<'_>, messages: &[&[u8]]) {
        let mut opaque = 0;
        self.unread = 0;
        for bytes in messages {
            let decoded = codec.decode(bytes);
            self.unread += bytes.len().saturating_sub(if decoded.error.is_some() {
                decoded.bits / 8
            } else {
                bytes.len() - decoded.left_over
            });
            if is_complete(&decoded) {
                self.complete += 1;
                self.doubtful += usize::from(
                    !decoded.warnings.is_empty()
                        || decoded.is_unusual && codec.other_encoding(&decoded, bytes).is_some(),
                );
                opaque += decoded.value.as_ref().map_or(0, opaque_bits);
            }
            if decoded.error.is_none() {
                self.fit = self.fit.min(if is_complete(&decoded) { Fit::Complete } else { Fit::Prefix });
            }
        }
        let Some(first) = messages.first().filter(|_| self.complete > 0) else { return };
        self.opaque_quarters = opaque / 2 / messages.iter().map(|bytes| bytes.len()).sum::<usize>().max(1);
        let mut random = fastrand::Rng::with_seed(0);
        let mut noise = vec![0; first.len().min(MAX_NOISE_BYTES)];
        for _ in 0..NOISE_TRIALS {
            random.fill(&mut noise);
            self.noise_taken += usize::from(is_complete(&codec.decode(&noise)));
        }
    }

    /// Whether it keeps most of the bytes as they are, which says little of whether it is the right type.
    pub fn is_mostly_opaque(&self) -> bool {
        self.opaque_quarters >= 3
    }

    /// The least is the likeliest.
    pub fn rank(&self) -> impl Ord + use<> {
        (
            self.fit,
            Reverse(self.complete),
            self.is_part,
            self.doubtful,
            self.opaque_quarters,
            self.noise_taken,
            self.unread,
        )
    }
}

impl Schemas<'_> {
    /// How each type, under its rules, fits the messages. The order is that of the candidates.
    pub fn try_types(self, candidates: &[(Item, Rules)], messages: &[&[u8]]) -> Vec<Guess> {
        let db = self.db;
        let mut planner = Planner::new(db, Rules::Uper);
        let mut plan_of = |&(ty, rules): &(Item, Rules)| {
            planner.change_rules(rules);
            planner.add(ty).ok()
        };
        let roots: Vec<Option<Root>> = candidates.iter().map(&mut plan_of).collect();
        let plan = planner.finish();
        let parts = parts(&plan);
        let with_entries =
            candidates.iter().filter(|(ty, rules)| *rules == Rules::Acn && acn::entry_of(db, *ty).is_some());
        // The type of an inserted field is in no other type, but in an ACN entry.
        let in_entries: FxHashSet<Item> =
            with_entries.flat_map(|&(user, _)| uses(db, user).filter(move |&used| used != user)).collect();
        let guess = |(&(ty, rules), root): (&(Item, Rules), &Option<Root>)| {
            db.unwind_if_revision_cancelled();
            let is_part = in_entries.contains(&ty)
                || root.as_ref().is_some_and(|root| parts.contains(&(root.ty.id, ty.name(db))));
            let mut guess = Guess {
                ty,
                rules,
                fit: Fit::None,
                is_part,
                complete: 0,
                unread: usize::MAX,
                doubtful: 0,
                opaque_quarters: 0,
                noise_taken: 0,
            };
            if let Some(codec) = root.as_ref().and_then(|root| engine::Codec::new(&plan, root).ok()) {
                guess.try_on(codec, messages);
            }
            guess
        };
        candidates.iter().zip(&roots).map(guess).collect()
    }

    /// The types that decode some of the messages completely, the likeliest first. Without `chosen` all rules are
    /// tried, but ACN only where there is an ACN file.
    pub fn guess(self, messages: &[&[u8]], chosen: Option<Rules>) -> Vec<Guess> {
        let db = self.db;
        let types = self.types();
        let has_acn = files(db).iter().any(|file| file.is_acn(db));
        let all = [Rules::Acn, Rules::Uper, Rules::Aper, Rules::Der, Rules::Ber, Rules::Oer].into_iter();
        let tried = all.filter(|&rules| {
            chosen.map_or(rules != Rules::Acn || has_acn, |chosen| chosen == rules) && may_have_tags(rules, messages)
        });
        let candidates: Vec<(Item, Rules)> = tried.flat_map(|rules| types.iter().map(move |&ty| (ty, rules))).collect();
        let mut guesses = self.try_types(&candidates, messages);
        guesses.retain(|guess| guess.fit == Fit::Complete);
        // Whatever is DER is BER too, and needs no second line.
        let as_der: FxHashSet<(Item, usize)> =
            guesses.iter().filter(|it| it.rules == Rules::Der).map(|it| (it.ty, it.complete)).collect();
        guesses.retain(|guess| guess.rules != Rules::Ber || !as_der.contains(&(guess.ty, guess.complete)));
        guesses.sort_by_cached_key(|guess| (guess.rank(), guess.rules != self.rules(guess.ty.file(db), None)));
        guesses
    }
}

/// Spares planning under BER, unless some message is one tag with its length and contents.
fn may_have_tags(rules: Rules, messages: &[&[u8]]) -> bool {
    let is_one_encoding = |bytes: &&[u8]| engine::text::tags::length(bytes) == Ok(bytes.len());
    !matches!(rules, Rules::Ber | Rules::Der) || messages.iter().any(is_one_encoding)
}
