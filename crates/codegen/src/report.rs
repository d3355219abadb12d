//! What `gen` tells of the memory that values take, and of capacities that leave something out.

use std::cmp::Reverse;

use asnlens_codec_engine::Shortage;
use asnlens_hir::{Name, listed};

use crate::model::{DefId, Model};

/// With a heap, a smaller value is not worth a word.
const NOTABLE_BYTES: usize = 1024;
const MOST_LISTED: usize = 20;

/// A line for each of the largest of these types.
pub fn memory(model: &Model, roots: impl Iterator<Item = DefId>) -> Vec<String> {
    let sized = roots.filter_map(|def| model.ty_of(def).ok().map(|ty| (model.footprint(&ty).bytes, def, ty)));
    let mut sized: Vec<_> = sized.filter(|(bytes, ..)| model.inline.is_some() || *bytes >= NOTABLE_BYTES).collect();
    sized.sort_by_key(|&(bytes, def, _)| (Reverse(bytes), def));
    let lines = sized.iter().take(MOST_LISTED).map(|(bytes, def, ty)| {
        let (label, bits) = (&model.defs[*def].label, model.address_bytes() * 8);
        let cause = match model.heaviest_path(ty).trim_start_matches('.') {
            "" => String::new(),
            path => format!("; its largest part is `{path}`"),
        };
        format!("`{label}` takes about {bytes} bytes on a {bits}-bit processor{cause}")
    });
    let rest = sized.get(MOST_LISTED).map(|(bytes, ..)| format!("no other type takes more than {bytes} bytes"));
    lines.chain(rest).collect()
}

/// A line for each list or string that is short of room, with the alternatives, members and types that need it.
pub fn without_value(mut lost: Vec<(Shortage, String)>) -> Vec<String> {
    lost.sort();
    lost.dedup();
    let lines = lost.chunk_by(|left, right| left.0 == right.0).map(|run| {
        let Shortage { place, capacity } = &run[0].0;
        let parts: Vec<Name> = run.iter().map(|(_, part)| part.into()).collect();
        format!(
            "`{place}` needs more than its capacity of {capacity}, which leaves {} without a value. Give it more under \
             [capacities] in asnlens.toml",
            listed(&parts)
        )
    });
    lines.collect()
}
