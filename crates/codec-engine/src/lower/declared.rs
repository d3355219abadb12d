//! The contents that a user declares for a string or an ANY, perhaps under other rules than the type around it.

use asnlens_hir::acn::routine;
use asnlens_hir::schema::{Containing, Kind, TypeId};
use asnlens_hir::{Int, IntSet};

use super::Planner;
use super::standard::is_per;
use crate::Rules;
use crate::plan::{Conversion, Count, NodeId, Op, Region};

impl Planner<'_> {
    pub(super) fn content(&mut self, containing: &Containing, rules: Rules) -> NodeId {
        let Some(item) = containing.declared.map(|it| it.item).filter(|_| rules == Rules::Acn) else {
            return self.node_of(&containing.content, rules);
        };
        let routine = routine(self.db, item);
        let obstacle = match () {
            _ if routine.param_count > 0 => "takes ACN parameters",
            _ if self.acn_contents.contains(&item) => "would contain itself, which ACN cannot encode",
            _ => {
                self.acn_contents.push(item);
                let node = self.acn_root(routine, containing.content.id);
                self.acn_contents.pop();
                return node;
            }
        };
        let refusal = self.fatal(format!("`{}` is declared as contents, but {obstacle}", item.name(self.db)));
        self.push(refusal)
    }

    /// Under BER an ANY is one encoding with its own tag and length.
    pub(super) fn in_place_of_any(&mut self, containing: &Containing, rules: Rules) -> Op {
        match containing.declared.and_then(|it| it.rules).unwrap_or(rules) {
            own @ (Rules::Ber | Rules::Der) => {
                Op::Converted { conversion: Conversion::Contained, inner: self.node_of(&containing.content, own) }
            }
            other => self.fatal(format!("an ANY under `{rules}` cannot hold an encoding under `{other}`")),
        }
    }

    /// The type of a member or an alternative of the ACN node that is being lowered, or with no name of its element.
    pub(super) fn acn_part_type(&self, name: &str) -> Option<TypeId> {
        match &self.schemas.schema()[self.acn_type?].kind {
            Kind::Struct(structure) => structure.member(name).map(|member| member.ty.id),
            Kind::List { element, .. } => Some(element.id),
            Kind::Containing(containing) => Some(containing.content.id),
            _ => None,
        }
    }

    /// A string of ACN's, around its contents if it has any.
    pub(super) fn with_declared_contents(&mut self, string: Op) -> Op {
        let Some(ty) = self.acn_type.map(|id| self.ty(id)) else { return string };
        let (Kind::Containing(containing), Op::Items { unit, count, counts }) = (&ty.kind, &string) else {
            return string;
        };
        let (Some(declared), Some(unit)) = (containing.declared, unit.width()) else { return string };
        if matches!(count, Count::Terminator(_) | Count::Rest { .. }) {
            return self.fatal(
                "declared contents are not supported in a string with `size null-terminated` or `size deduced`"
                    .to_owned(),
            );
        }
        let rules = declared.rules.unwrap_or(Rules::Acn);
        let pads_to = if matches!(rules, Rules::Uper | Rules::Acn) { unit } else { 8 };
        let least_content = Int::from(if is_per(rules) { pads_to } else { 0 });
        Op::Region(Region {
            content: self.content(containing, rules),
            count: count.clone(),
            unit,
            pads_to,
            least_bits: (counts.min().cloned().unwrap_or_default() * unit).max(least_content),
            counts: IntSet::clone(counts),
            is_containing: true,
            refuses_spare: false,
            plain: Some(self.push(string)),
        })
    }
}
