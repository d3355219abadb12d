//! The lengths and checksums of a SEQUENCE, and the functions that are not declared.

use asnlens_codec_engine::plan::{Fill, Position, Sequence};

use super::Sequences;
use crate::compatibility::Both;
use crate::compatibility::graph::Difference;
use crate::words::listed;

fn fills(sequence: &Sequence) -> Vec<&Fill> {
    let mut fills: Vec<&Fill> = Vec::new();
    for fill in sequence.functions.iter().flat_map(|functions| functions.fills()) {
        if fills.iter().all(|known| known.path != fill.path || known.formula != fill.formula) {
            fills.push(fill);
        }
    }
    fills
}

/// Whether the position is at the edge of the same field, or at the same end.
fn is_same_position(both: &Sequences<'_>, old: Position, new: Position) -> bool {
    let fields_before = Both { old, new }.map(|position| position.edge.checked_sub(1));
    let is_same_edge = fields_before.both().map_or(!fields_before.differs(), |counts| {
        let are_at_end = counts.old == both.sequences.old.fields.len() && counts.new == both.sequences.new.fields.len();
        let touches = |index: Both<usize>| {
            let (old, new) = (both.members.old[index.old].index, both.members.new[index.new].index);
            (old, new) == (counts.old, counts.new) || (old + 1, new + 1) == (counts.old, counts.new)
        };
        are_at_end || (counts.old, counts.new) == (0, 0) || both.partners.pairs().any(touches)
    });
    is_same_edge && (old.aligned_to, old.offset) == (new.aligned_to, new.offset)
}

pub(super) fn difference(both: &Sequences<'_>) -> Option<Difference> {
    let fills = both.sequences.map(fills);
    let is_same_fill = |(old, new): (&&Fill, &&Fill)| {
        let positions = [(old.at, new.at), (old.start, new.start), (old.end, new.end)];
        (old.formula, old.bits, old.is_little_endian) == (new.formula, new.bits, new.is_little_endian)
            && positions.into_iter().all(|(old, new)| is_same_position(both, old, new))
    };
    if fills.old.len() != fills.new.len() || !fills.old.iter().zip(&fills.new).all(is_same_fill) {
        let words = fills.map(|all| match all.is_empty() {
            true => "no length or checksum".to_owned(),
            false => listed(all.iter().map(|fill| {
                format!("{fill} in `{}`{}", fill.field(), if fill.is_little_endian { ", little-endian" } else { "" })
            })),
        });
        return Some(Difference::suspect("function-changed", format!("held {}; holds {}", words.old, words.new)));
    }
    let undeclared = both.sequences.map(|sequence| {
        let hooks =
            sequence.functions.iter().flat_map(|functions| functions.hooks()).filter(|hook| hook.fills.is_none());
        listed(hooks.map(|hook| format!("`{}`", hook.name)))
    });
    let is_written =
        both.sequences.map(|it| it.functions.as_ref().is_some_and(|functions| functions.post_encoding.is_some()));
    if is_written.differs() && !undeclared.differs() {
        let text = format!("its `post-encoding-function` is {}", if is_written.new { "new" } else { "gone" });
        return Some(Difference::suspect("function-changed", text));
    }
    let called = undeclared.as_ref().map(|names| if names.is_empty() { "no undeclared function" } else { names });
    undeclared
        .differs()
        .then(|| Difference::suspect("function-changed", format!("called {}, and calls {}", called.old, called.new)))
}
