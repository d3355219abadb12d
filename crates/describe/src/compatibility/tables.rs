//! The rows of an object set, as an open type and the value fields beside it see them.

use asnlens_codec_engine::Waypoint;
use asnlens_codec_engine::plan::NodeId;
use asnlens_hir::constraint::Extensions;
use asnlens_hir::schema::{Key, Kind, Table};
use asnlens_hir::{Name, Value};

use super::constraints::includes;
use super::graph::{Difference, OldDecoder, PairId, Position};
use super::names::Partners;
use super::walk::{Context, Core, Walk};
use super::{Both, Side};
use crate::words::{in_backticks, listed};

fn spelt(keys: &[Value]) -> String {
    listed(keys.iter().map(|key| in_backticks(key.brief())))
}

/// Of rows with the same keys only the first counts, so the others get no partner and are left out.
fn first_rows<T>(table: &Table<T>) -> Vec<(String, usize)> {
    let mut seen = rustc_hash::FxHashSet::default();
    let keyed = table.rows.iter().enumerate().map(|(index, (keys, _))| (format!("{keys:?}"), index));
    keyed.filter(|(keys, _)| seen.insert(keys.clone())).collect()
}

/// The index of each row in both versions, in the old alone and in the new alone.
fn paired_rows<T>(tables: Both<&Table<T>>) -> Vec<Both<Option<usize>>> {
    let rows = tables.map(first_rows);
    let mut partners = Partners::new(rows.as_ref().map(Vec::len));
    partners.pair_by(rows.as_ref().map(Vec::as_slice), |_, (keys, _)| Some(keys.clone()));
    let kept = partners
        .of_old
        .iter()
        .zip(&rows.old)
        .map(|(new, old)| Both { old: Some(old.1), new: new.map(|new| rows.new[new].1) });
    kept.chain(partners.added().map(|new| Both { old: None, new: Some(rows.new[new].1) })).collect()
}

impl<'a> Walk<'a> {
    fn has_same_keys(&self, old: &[Key], new: &[Key]) -> bool {
        let is_same_name =
            |(old, new): (&Name, &Name)| old == new || self.renamed.iter().any(|names| names.get(old) == Some(new));
        let is_same_key = |(old, new): (&Key, &Key)| {
            (old.levels_up, old.path.len()) == (new.levels_up, new.path.len())
                && old.path.iter().zip(&new.path).all(is_same_name)
        };
        old.len() == new.len() && old.iter().zip(new).all(is_same_key)
    }

    pub(super) fn open_type(
        &mut self,
        pair: PairId,
        cores: Both<Core<'a>>,
        tables: Both<Option<&'a Table<(Name, NodeId)>>>,
    ) {
        let raw = cores
            .map(|core| if let asnlens_codec_engine::plan::Op::Open { raw, .. } = core.op() { *raw } else { core.id });
        let comparable = tables.both().filter(|tables| self.has_same_keys(&tables.old.keys, &tables.new.keys));
        if !self.is_same_form(cores, raw) || (comparable.is_none() && (tables.old.is_some() || tables.new.is_some())) {
            return self.note(pair, self.other_encoding(cores));
        }
        let Some(tables) = comparable else { return };
        let part = |side: Side, index: usize| {
            let (core, table) = (*cores.get(side), *tables.get(side));
            let (keys, cell) = &table.rows[index];
            let (label, node) = cell.as_ref()?;
            let ty = match core.kind {
                Some(Kind::Open(Some(types))) => {
                    types.rows.get(index).and_then(|(_, cell)| cell.as_ref()).map(|(_, ty)| ty)
                }
                _ => None,
            };
            let step = Waypoint::Row(table.keys.iter().cloned().zip(keys.iter().cloned()).collect());
            let mut part = core.part(step, *node, core.label, ty);
            part.end.type_name = Some(label.clone());
            Some(part)
        };
        for indexes in paired_rows(tables) {
            let parts = Side::BOTH.zip(indexes).map(|(side, index)| part(side, index?));
            if let Some(parts) = parts.clone().both() {
                self.link(pair, parts, Context::at(Position::Delimited));
                continue;
            }
            let ends = parts.map(|part| part.map(|part| part.end));
            let described = Side::BOTH.zip(indexes).map(|(side, index)| {
                let (keys, cell) = &tables.get(side).rows[index?];
                Some(
                    cell.as_ref()
                        .map_or(spelt(keys), |(label, _)| format!("{} ({})", spelt(keys), in_backticks(label))),
                )
            });
            let old_decoder = if tables.old.is_extensible { OldDecoder::Skips } else { OldDecoder::Refuses };
            let difference = match (described.old, described.new) {
                (None, Some(new)) => Difference::compatible("row-added", format!("the row {new} is new"), old_decoder),
                (Some(old), None) => Difference::suspect("row-removed", format!("the row {old} is gone")),
                (Some(old), Some(new)) if old != new => {
                    Difference::suspect("row-changed", format!("the row {old} is now {new}"))
                }
                _ => continue,
            };
            let link = self.loose_link(pair, ends, true);
            self.note_at(pair, Some(link), difference);
        }
    }

    /// Of a value field such as `criticality`, in the rows that both versions have.
    pub(super) fn relation_differences(&self, cores: Both<Core<'a>>) -> Vec<Difference> {
        let relations = cores.map(|core| core.node().relation.as_deref());
        let comparable = relations.both().filter(|tables| self.has_same_keys(&tables.old.keys, &tables.new.keys));
        let Some(tables) = comparable else {
            let is_tied = cores.new.node().closed_relation().is_some();
            return Vec::from_iter(
                is_tied.then(|| Difference::suspect("constraint-changed", "other members decide its value now")),
            );
        };
        let mut differences = Vec::new();
        for indexes in paired_rows(tables) {
            let Some(indexes) = indexes.both() else { continue };
            let cells = tables.zip(indexes).map(|(table, index)| table.rows[index].1.as_ref());
            if !cells.differs() {
                continue;
            }
            let values = cells.map(|cell| cell.map_or("nothing".to_owned(), in_backticks));
            let keys = spelt(&tables.old.rows[indexes.old].0);
            let text = format!("the row {keys} gave {}, and gives {}", values.old, values.new);
            let is_kept = cells.old.is_none_or(|old| cells.new.is_some_and(|new| includes(new, old, Extensions::Any)));
            differences.push(match (tables.new.is_extensible || is_kept, tables.old.is_extensible) {
                (false, _) => Difference::suspect("row-changed", text).shown_by_old(cells.old.cloned()),
                (true, true) => Difference::compatible("row-changed", text, OldDecoder::Warns),
                (true, false) => Difference::compatible("row-changed", text, OldDecoder::Refuses),
            });
        }
        differences
    }
}
