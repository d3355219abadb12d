//! Whether a vector still holds, and if not, the first field that differs.

use std::hash::{Hash, Hasher};

use asnlens_codec_engine::text::hex;
use asnlens_codec_engine::{Path, Plan, Role, Step, Trace, TraceNode};
use asnlens_hir::{Bits, Db, Site};

use super::Claim;
use crate::Codec;

/// Of a longer field, only the start is shown.
const SHOWN_BITS: usize = 128;

#[derive(Clone, Debug)]
pub struct Failure {
    pub message: String,
    pub difference: Option<Difference>,
    /// Of the field, in the ASN.1 and in the ACN.
    pub sites: [Option<Site>; 2],
}

/// The first field whose bits are not the pinned ones.
#[derive(Clone, Debug)]
pub struct Difference {
    pub path: String,
    pub offset: usize,
    /// As digits 0 and 1.
    pub before: String,
    pub after: String,
    /// The whole message now.
    pub hex: String,
}

/// How a message is cut into fields. It outlives the schema that gave it, so an editor can tell which field an edit
/// has changed, even where the first bit that differs lies after that field.
#[derive(Clone, Debug)]
pub struct Outline(Vec<Leaf>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Leaf {
    /// A hash of its path and its role.
    identity: u64,
    bits: usize,
}

impl Outline {
    pub fn of(codec: &Codec, claim: &Claim) -> Option<Outline> {
        let Claim::Valid { bytes, .. } = claim else { return None };
        Some(Outline::of_trace(&codec.engine().decode_traced(bytes).trace?))
    }

    fn of_trace(trace: &Trace) -> Outline {
        let leaf = |(index, node): (usize, &TraceNode)| {
            let mut hasher = rustc_hash::FxHasher::default();
            (trace.path(index).to_string(), node.role).hash(&mut hasher);
            Leaf { identity: hasher.finish(), bits: node.bits }
        };
        Outline(trace.leaves().filter(|(_, node)| node.bits > 0).map(leaf).collect())
    }
}

impl Failure {
    fn at(codec: &Codec, bytes: Option<&[u8]>, path: &Path, message: String) -> Failure {
        let engine = codec.engine();
        let trace = bytes.and_then(|bytes| engine.decode_traced(bytes).trace).unwrap_or_default();
        let traced =
            (0..trace.nodes.len()).rfind(|&index| trace.path(index) == *path).map(|index| trace.nodes[index].label);
        let label = traced.unwrap_or_else(|| engine.label_at(path));
        Failure { message, difference: None, sites: [engine.plan()[label].asn1, engine.plan()[label].acn] }
    }
}

pub(super) fn check(db: &dyn Db, codec: &Codec, claim: &Claim, before: Option<&Outline>) -> Option<Failure> {
    let engine = codec.engine();
    let encode = |value: &str| engine.read_value(db, value).and_then(|value| engine.encode(&value));
    let whole = |message: String| Some(Failure::at(codec, None, &Path::default(), message));
    match claim {
        Claim::Refused { value, .. } => {
            whole(format!("its value was refused, and now encodes to {}", hex(&encode(value).ok()?.bytes)))
        }
        Claim::Invalid { bytes, .. } => {
            let decoded = engine.decode(bytes);
            whole(format!(
                "its bytes were invalid, and now decode to {}",
                decoded.value.filter(|_| decoded.error.is_none())?.brief()
            ))
        }
        Claim::Valid { value, bytes, bits } => {
            let encoded = match encode(value) {
                Ok(encoded) => encoded,
                Err(refusal) => {
                    return Some(Failure::at(
                        codec,
                        Some(bytes),
                        &refusal.path,
                        format!("its value is refused: {refusal}"),
                    ));
                }
            };
            if encoded.bytes != *bytes || bits.is_some_and(|bits| bits != encoded.bits) {
                let pinned = Bits::new(bytes.clone(), bits.unwrap_or(usize::MAX).min(bytes.len() * 8));
                return Some(other_bits(codec, &pinned, &Bits::from_bytes(encoded.bytes), bits.is_some(), before));
            }
            let error = engine.decode(bytes).error?;
            Some(Failure::at(codec, Some(bytes), &error.path, format!("its bytes no longer decode: {error}")))
        }
    }
}

fn digits(bits: &Bits, offset: usize, count: usize) -> String {
    let end = offset.saturating_add(count).min(bits.len());
    let shown = (offset..end).take(SHOWN_BITS).map(|index| if bits.get(index) { '1' } else { '0' });
    shown.chain((end.saturating_sub(offset) > SHOWN_BITS).then_some('…')).collect()
}

/// `now` has its padding. `has_length` says that `pinned` has none.
fn other_bits(codec: &Codec, pinned: &Bits, now: &Bits, has_length: bool, before: Option<&Outline>) -> Failure {
    let engine = codec.engine();
    let decoded = engine.decode_traced(now.bytes());
    let trace = decoded.trace.unwrap_or_default();
    let leaves: Vec<(usize, &TraceNode)> = trace.leaves().filter(|(_, node)| node.bits > 0).collect();
    let differs = |node: &TraceNode| {
        (node.offset..node.offset + node.bits).any(|at| at >= pinned.len() || pinned.get(at) != now.get(at))
    };
    // A length or a checksum changes with the field that is the cause.
    let is_own = |node: &TraceNode| node.verified.is_none();
    let by_bits = leaves.iter().position(|(_, node)| is_own(node) && differs(node));
    let by_bits = by_bits.or_else(|| leaves.iter().position(|(_, node)| differs(node)));
    let outline = before.map(|_| Outline::of_trace(&trace));
    let by_outline = before
        .zip(outline.as_ref())
        .and_then(|(before, now)| before.0.iter().zip(&now.0).position(|(old, new)| old != new));
    let position = by_outline.or(by_bits).or(leaves.len().checked_sub(1));
    let Some((position, &(index, node))) = position.map(|position| (position, &leaves[position])) else {
        return Failure::at(codec, None, &Path::default(), format!("it took {} bits, and takes none", pinned.len()));
    };
    // If all after the field is as it was, only further on or back, then the field alone has changed its width.
    let rest = decoded.bits - node.offset - node.bits;
    let by_length = pinned.len().checked_sub(node.offset + rest).filter(|width| {
        has_length && (0..rest).all(|at| pinned.get(node.offset + width + at) == now.get(node.offset + node.bits + at))
    });
    let known_width = before.and_then(|before| Some(before.0.get(position)?.bits)).filter(|_| by_outline.is_some());
    let old_width = known_width.or(by_length).unwrap_or(node.bits);
    let path = trace.path(index);
    let difference = Difference {
        path: path.to_string(),
        offset: node.offset,
        before: digits(pinned, node.offset, old_width),
        after: digits(now, node.offset, node.bits),
        hex: hex(now.bytes()),
    };
    let subject = subject(engine.plan(), &path, node);
    let message = match (&difference.before[..], &difference.after[..]) {
        (before, after) if before == after => format!("it took {} bits, and takes {}", pinned.len(), decoded.bits),
        ("", after) => format!("{subject} at bit {} is new, and is {after}", node.offset),
        (before, after) => format!("{subject} at bit {} was {before}, and is {after}", node.offset),
    };
    let label = &engine.plan()[node.label];
    Failure { message, difference: Some(difference), sites: [label.asn1, label.acn] }
}

fn subject(plan: &Plan, path: &Path, node: &TraceNode) -> String {
    let field = match path.0.last() {
        Some(Step::Member(_) | Step::Index(_)) => format!("`{path}`"),
        None => format!("`{}`", plan[node.label].name),
    };
    match node.role {
        Role::Value | Role::Inserted | Role::Group => field,
        role => format!("the {} of {field}", role.name()),
    }
}
