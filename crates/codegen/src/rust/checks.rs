//! The generated tests: given vectors or boundary values, and damaged copies that the engine judges.

use asnlens_api::pins::Claim;
use asnlens_codec_engine::plan::{Count, FRAGMENT, Op, Region};
use asnlens_codec_engine::{Codec, Goal, Plan, Root, Value};
use asnlens_hir::Db;
use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashSet;

use super::tokens::{int, octets};
use crate::Unsupported;
use crate::model::{DefId, Model, Ty};

/// A generated value with a longer encoding is checked by its bytes alone, since it would be slow to compile.
const LONGEST_LITERAL: usize = 512;
const RANDOM_VALUES: u64 = 4;
const FLIPPED_COPIES: usize = 3;

fn too_long(plan: &Plan, root: &Root) -> usize {
    let (mut bytes, mut pending, mut seen) = (usize::MAX, vec![root.part.node], FxHashSet::default());
    while let Some(id) = pending.pop() {
        if let Op::Region(Region { count: Count::Fragmented { .. }, unit, .. }) = plan[id].op {
            bytes = bytes.min(FRAGMENT * unit / 8);
        }
        pending.extend(plan[id].op.children().into_iter().filter(|&child| seen.insert(child)));
    }
    bytes
}

/// The test of one type.
pub struct Check<'a> {
    model: &'a Model,
    codec: Codec<'a>,
    ty: Ty,
    path: TokenStream,
    rng: fastrand::Rng,
    statements: TokenStream,
    messages: Vec<TokenStream>,
    /// From this many bytes on, a message may hold a region in fragments, which needs an allocator.
    too_long: usize,
    /// The valid vectors that are beyond the limits of generated code.
    pub left_out: Vec<usize>,
}

impl<'a> Check<'a> {
    pub fn new(plan: &'a Plan, model: &'a Model, def: DefId, root: &'a Root) -> Option<Check<'a>> {
        let (codec, ty, path) = (Codec::new(plan, root).ok()?, model.ty_of(def).ok()?, model.path(def, None));
        let (statements, messages, left_out) = Default::default();
        let too_long = if model.inline.is_some() { too_long(plan, root) } else { usize::MAX };
        Some(Check {
            too_long,
            model,
            codec,
            ty,
            path,
            rng: fastrand::Rng::with_seed(1),
            statements,
            messages,
            left_out,
        })
    }

    /// A long one is added if there is `room` for its bytes.
    pub fn add_samples(&mut self, room: &mut usize) {
        let goals =
            [Goal::Smallest, Goal::Typical, Goal::Largest].into_iter().chain((0..RANDOM_VALUES).map(Goal::Random));
        let mut seen = Vec::new();
        for (value, encoded) in goals.filter_map(|goal| self.codec.sample(goal).ok()).collect::<Vec<_>>() {
            if seen.contains(&encoded.bytes) {
                continue;
            }
            if encoded.bytes.len() <= LONGEST_LITERAL {
                self.add_valid(&value, &encoded.bytes, encoded.bits);
            } else if let Some(left) = room.checked_sub(encoded.bytes.len()) {
                *room = left;
                self.add_judged(&encoded.bytes);
            }
            seen.push(encoded.bytes);
        }
    }

    pub fn add_vector(&mut self, db: &dyn Db, line: usize, claim: &Claim) -> Result<(), String> {
        match claim {
            Claim::Valid { value, bytes, bits } => {
                let value = self.codec.read_value(db, value).map_err(|refusal| format!("line {line}: {refusal}"))?;
                let bits = bits.unwrap_or_else(|| self.codec.decode(bytes).bits);
                if self.add_valid(&value, bytes, bits).is_none() {
                    self.codec.encode(&value).map_err(|refusal| format!("line {line}: {refusal}"))?;
                    self.left_out.push(line);
                }
            }
            // What the Rust type cannot hold needs no refusing.
            Claim::Refused { value, .. } => {
                let value = self.codec.read_value(db, value).ok();
                let literal = value.and_then(|value| self.model.literal(&self.ty, &value));
                self.statements.extend(literal.map(|literal| quote!(refuses(&#literal);)));
            }
            Claim::Invalid { bytes, .. } => {
                let bytes = octets(bytes);
                self.messages.push(quote!((#bytes, None)));
            }
        }
        Ok(())
    }

    fn add_valid(&mut self, value: &Value, bytes: &[u8], bits: usize) -> Option<()> {
        let literal = self.model.literal(&self.ty, value).filter(|_| bytes.len() < self.too_long)?;
        let (wire, bits) = (octets(bytes), int(bits));
        // A REAL may come back rounded, named bits trimmed and a default left out. Any other difference is for the test to report.
        let back = self.codec.decode(bytes);
        let is_rounded = |back: &Value| back != value && self.codec.encode(value).is_ok_and(|own| own.bytes == bytes);
        self.statements.extend(
            match back.value.filter(is_rounded).and_then(|back| self.model.literal(&self.ty, &back)) {
                Some(back) => quote!(encodes(&#literal, #wire, #bits); decodes(&#back, #wire, #bits);),
                None => quote!(agrees(&#literal, #wire, #bits);),
            },
        );
        if let Some((_, short)) = bytes.split_last().filter(|_| bytes.len() <= LONGEST_LITERAL) {
            self.add_judged(short);
            self.add_judged(&[bytes, &[0xC3]].concat());
            for _ in 0..FLIPPED_COPIES {
                let (mut copy, bit) = (bytes.to_vec(), self.rng.u32(..bytes.len() as u32 * 8) as usize);
                copy[bit / 8] ^= 0x80 >> (bit % 8);
                self.add_judged(&copy);
            }
        }
        Some(())
    }

    fn add_judged(&mut self, bytes: &[u8]) {
        if bytes.len() >= self.too_long {
            return;
        }
        let decoded = self.codec.decode(bytes);
        let verdict = match decoded.value.filter(|_| decoded.error.is_none()) {
            // The engine keeps unknown extensions and integers of any size.
            Some(value) if self.model.is_standard() && self.model.literal(&self.ty, &value).is_none() => return,
            Some(value) if self.model.inline.is_some() && self.model.literal(&self.ty, &value).is_none() => {
                quote!(None)
            }
            Some(value) => {
                let (bits, again) =
                    (int(decoded.bits), self.codec.encode(&value).ok().map(|again| octets(&again.bytes)));
                again.map_or(quote!(Some((#bits, None))), |again| quote!(Some((#bits, Some(#again)))))
            }
            None => quote!(None),
        };
        let bytes = octets(bytes);
        self.messages.push(quote!((#bytes, #verdict)));
    }

    /// The body of the test, unless there is nothing to check.
    pub fn finish(self) -> Option<TokenStream> {
        let Check { mut statements, messages, path, .. } = self;
        statements.extend((!messages.is_empty()).then(|| quote!(reads::<#path>(&[#(#messages),*]);)));
        (!statements.is_empty()).then_some(statements)
    }
}

/// A test for each type that has something to check, under the type's name.
pub fn tests<'c>(checks: impl Iterator<Item = (String, Check<'c>)>) -> Result<Vec<String>, Unsupported> {
    let mut names = super::names::Names::default();
    let functions = checks.filter_map(|(ty, check)| {
        let name = names.snake(&format!("test-{ty}"));
        let body = check.finish()?;
        Some(super::files::printed(quote!(#[test] fn #name() { #body })))
    });
    functions.collect()
}
