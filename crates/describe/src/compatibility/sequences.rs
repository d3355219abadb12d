//! The fields of a SEQUENCE or SET.

mod functions;
mod presence;

use asnlens_codec_engine::Waypoint;
use asnlens_codec_engine::plan::{Field, FieldRole, Op, Order, Presence, Sequence};
use asnlens_hir::{Bits, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Difference, OldDecoder, PairId, Position, SPARE_USED};
use super::names::Partners;
use super::spares::is_placeholder_name;
use super::walk::{Context, Core, Use, Walk};
use super::{Both, Side};
use crate::words::listed;

/// A field, with version brackets opened.
#[derive(Clone, Copy)]
struct Member<'a> {
    name: &'a Name,
    field: &'a Field,
    /// `None` in the root, and for all under BER, which sends additions as it does other members.
    addition: Option<Addition>,
    /// Its index among the sequence's own fields, or else in its version brackets.
    index: usize,
}

/// What has one bit in the bitmap of additions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Addition {
    index: usize,
    has_brackets: bool,
}

/// The two versions of one SEQUENCE or SET.
struct Sequences<'a> {
    pair: PairId,
    cores: Both<Core<'a>>,
    sequences: Both<&'a Sequence>,
    members: Both<Vec<Member<'a>>>,
    partners: Partners,
}

fn members<'a>(core: Core<'a>, sequence: &'a Sequence) -> Vec<Member<'a>> {
    let member = |addition, (index, field): (usize, &'a Field)| Member {
        name: &core.plan[field.part.label].name,
        field,
        addition,
        index,
    };
    let mut members: Vec<Member<'a>> = sequence.fields.iter().enumerate().map(|field| member(None, field)).collect();
    for (index, field) in sequence.bitmap_fields().iter().enumerate() {
        let (fields, has_brackets) = match &core.plan.core(field.part.node).op {
            Op::Sequence(group) if field.role == FieldRole::Group => (&group.fields[..], true),
            _ => (std::slice::from_ref(field), false),
        };
        members.extend(fields.iter().enumerate().map(|field| member(Some(Addition { index, has_brackets }), field)));
    }
    members.retain(|member| !matches!(member.field.presence, Presence::Never));
    members
}

impl Member<'_> {
    fn is_inserted(&self) -> bool {
        matches!(self.field.role, FieldRole::Inserted(_))
    }

    fn noun(&self) -> &'static str {
        if self.is_inserted() { "inserted field" } else { "member" }
    }
}

impl<'a> Sequences<'a> {
    fn has_tags(&self) -> bool {
        self.members
            .old
            .iter()
            .chain(&self.members.new)
            .take(1)
            .any(|it| matches!(it.field.presence, Presence::Tag { .. }))
    }

    /// The members that must change places for the order to be the new one. It names as few as a greedy pass can.
    fn moved(&self) -> Vec<Both<usize>> {
        if matches!(self.sequences.old.order, Order::ByTag { .. })
            && self.sequences.old.order == self.sequences.new.order
        {
            return Vec::new();
        }
        let pairs: Vec<Both<usize>> = self.partners.pairs().collect();
        let mut furthest = 0;
        let mut moved_up = pairs.clone();
        moved_up.retain(|index| {
            furthest = furthest.max(index.new);
            furthest > index.new
        });
        let mut nearest = usize::MAX;
        let mut moved_down: Vec<Both<usize>> = pairs.into_iter().rev().collect();
        moved_down.retain(|index| {
            nearest = nearest.min(index.new);
            nearest < index.new
        });
        if moved_down.len() < moved_up.len() { moved_down } else { moved_up }
    }

    /// Such as "after `id`".
    fn new_place(&self, index: usize) -> String {
        match index.checked_sub(1) {
            Some(before) => format!("after `{}`", self.members.new[before].name),
            None => "at the start".to_owned(),
        }
    }
}

impl<'a> Walk<'a> {
    pub(super) fn sequence(&mut self, pair: PairId, cores: Both<Core<'a>>, sequences: Both<&'a Sequence>) {
        let mut members = cores.zip(sequences).map(|(core, sequence)| members(core, sequence));
        for (core, own) in [(cores.old, &members.old), (cores.new, &members.new)] {
            for member in own {
                if let FieldRole::Inserted(slot) = member.field.role {
                    self.determinants.declare(core.plan, core.frame, slot, member.name, member.field.part.node);
                }
            }
        }
        self.take_spares(pair, cores, &mut members);
        let all = members.as_ref().map(Vec::as_slice);
        let mut partners = Partners::new(all.map(<[Member<'_>]>::len));
        partners.pair_by(all, |_, member| Some((member.name, member.is_inserted())));
        // What has a new name and is another kind of thing is not renamed, unless it only held the place.
        let place = |member: &Member<'_>| (member.addition, member.index, member.is_inserted());
        let op =
            |side, member: &Member<'_>| std::mem::discriminant(&cores.get(side).plan.core(member.field.part.node).op);
        partners.pair_by(all, |side, member| Some((place(member), op(side, member))));
        partners.pair_by(all, |side, member| {
            (side == Side::New || is_placeholder_name(member.name)).then(|| place(member))
        });
        let both = Sequences { pair, cores, sequences, members, partners };

        let names =
            both.partners.pairs().map(|index| (both.members.old[index.old].name, both.members.new[index.new].name));
        self.renamed.push(names.filter(|(old, new)| old != new).map(|(old, new)| (old.clone(), new.clone())).collect());
        let findings_before = self.graph.findings.len();
        self.fields(&both);
        let is_explained = self.graph.findings.len() > findings_before;
        let differences = self.frame_difference(&both, is_explained).into_iter().chain(functions::difference(&both));
        differences.collect::<Vec<_>>().into_iter().for_each(|difference| self.note(pair, difference));
        self.renamed.pop();
    }

    /// Notes each run of spare fields that new fields have filled, and takes both out of the lists.
    fn take_spares(&mut self, pair: PairId, cores: Both<Core<'a>>, members: &mut Both<Vec<Member<'a>>>) {
        let spares: Vec<Option<Bits>> =
            members.old.iter().map(|it| it.addition.is_none().then(|| self.spare_bits(it.field)).flatten()).collect();
        if spares.iter().all(Option::is_none) {
            return;
        }
        let new_index: FxHashMap<&Name, usize> =
            members.new.iter().enumerate().map(|(index, it)| (it.name, index)).collect();
        let root_len = members.as_ref().map(|all| all.iter().take_while(|member| member.addition.is_none()).count());
        let mut taken: Both<FxHashSet<usize>> = Both::default();
        let mut end = 0;
        for run in spares.chunk_by(|first, second| first.is_some() == second.is_some()) {
            let old_range = end..end + run.len();
            end = old_range.end;
            let anchor = |old: usize| new_index.get(members.old[old].name).copied();
            let new_start = old_range.start.checked_sub(1).map_or(Some(0), |before| Some(anchor(before)? + 1));
            let new_end =
                if end == root_len.old { Some(root_len.new) } else { members.old.get(end).and_then(|_| anchor(end)) };
            let Some(new_range) = new_start.zip(new_end).map(|(start, end)| start..end).filter(|_| run[0].is_some())
            else {
                continue;
            };
            let Some(new_run) = members.new.get(new_range.clone()).filter(|_| new_range.end <= root_len.new) else {
                continue;
            };
            let old_run = &members.old[old_range.clone()];
            let is_same_field = |(old, new): (&Member<'a>, &Member<'a>)| {
                let nodes =
                    cores.zip(Both { old, new }).map(|(core, member)| core.plan.core_id(member.field.part.node));
                old.is_inserted() == new.is_inserted() && self.is_same_form(cores, nodes)
            };
            let is_kept = old_run.len() == new_run.len() && old_run.iter().zip(new_run).all(is_same_field);
            let is_pattern =
                |member: &Member<'a>| matches!(cores.old.plan.core(member.field.part.node).op, Op::Constant { .. });
            let bits: Bits = run.iter().flatten().flat_map(Bits::iter).collect();
            if is_kept || !self.fill_spare_bits(&bits, &new_run.iter().map(|it| it.field).collect::<Vec<_>>()) {
                continue;
            }
            let names =
                Both { old: old_run, new: new_run }.map(|run| listed(run.iter().map(|it| format!("`{}`", it.name))));
            let old_decoder =
                if old_run.iter().all(is_pattern) { OldDecoder::Refuses } else { OldDecoder::TakesForSpare };
            let mut links = Vec::new();
            for (side, run) in [(Side::New, new_run), (Side::Old, old_run)] {
                let ends = run.iter().map(|member| part(*cores.get(side), &FxHashMap::default(), member).end);
                links.extend(ends.map(|end| self.lone_link(pair, side, end, false)));
            }
            let text = format!("the bits of {} are now those of {}", names.old, names.new);
            self.note_at(pair, links.first().copied(), Difference::compatible(SPARE_USED, text, old_decoder));
            taken.old.extend(old_range);
            taken.new.extend(new_range);
        }
        for (all, taken) in [(&mut members.old, taken.old), (&mut members.new, taken.new)] {
            let mut indexes = 0..;
            all.retain(|_| indexes.next().is_some_and(|index| !taken.contains(&index)));
        }
    }

    /// Whether the field is always there and has no bits, so that it can come and go unnoticed.
    fn is_weightless(&mut self, side: Side, member: &Member<'a>) -> bool {
        let plan = *self.plans().get(side);
        let sizer = if side == Side::Old { &mut self.sizers.old } else { &mut self.sizers.new };
        member.addition.is_none()
            && matches!(member.field.presence, Presence::Always)
            && sizer.size_anywhere(plan, member.field.part.node).is_ok_and(|size| size.bits.max == Some(0.into()))
    }

    fn fields(&mut self, both: &Sequences<'a>) {
        let Sequences { pair, cores, sequences, .. } = *both;
        let types = cores.map(Core::member_types);
        let part = |side: Side, index: usize| part(*cores.get(side), types.get(side), &both.members.get(side)[index]);
        let moved: FxHashSet<usize> = both.moved().iter().map(|index| index.old).collect();
        let is_reshaped = !moved.is_empty() || both.partners.removed().chain(both.partners.added()).next().is_some();
        let first_tag = |side: Side, index: usize| part(side, index).ty.and_then(|ty| ty.tags.first().copied());
        let has_shifted_tags = is_reshaped
            && both.has_tags()
            && cores.new.has_automatic_tags()
            && both.partners.pairs().any(|index| first_tag(Side::Old, index.old) != first_tag(Side::New, index.new));

        let mut is_broken = !moved.is_empty();
        for index in both.partners.removed() {
            let member = &both.members.old[index];
            let is_weightless = self.is_weightless(Side::Old, member);
            let link = self.lone_link(pair, Side::Old, part(Side::Old, index).end, !is_weightless);
            let text = format!("the {} `{}` is gone", member.noun(), member.name);
            is_broken |= !is_weightless;
            let difference = match is_weightless {
                true => Difference::compatible("member-removed", text + "; it had no bits", OldDecoder::Reads),
                false => Difference::suspect("member-removed", text),
            };
            self.note_at(pair, Some(link), difference);
        }
        let last_kept = both.partners.pairs().map(|index| index.new).max();
        for index in both.partners.added() {
            let member = &both.members.new[index];
            let is_weightless = self.is_weightless(Side::New, member);
            let link = self.lone_link(pair, Side::New, part(Side::New, index).end, !is_weightless);
            let is_last = last_kept.is_none_or(|last| index > last);
            let place = if is_last { "at the end".to_owned() } else { both.new_place(index) };
            let text = format!("the {} `{}` is new, {place}", member.noun(), member.name);
            let old_decoder = match member.addition {
                _ if is_weightless => Some(OldDecoder::Reads),
                Some(addition) => {
                    let is_after_all = addition.index >= sequences.old.bitmap_fields().len();
                    (is_after_all && sequences.old.has_bitmap()).then_some(OldDecoder::Skips)
                }
                None => presence::of_new_tag(both, index, is_last).filter(|_| !has_shifted_tags),
            };
            is_broken |= old_decoder.is_none();
            let difference = match old_decoder {
                Some(old_decoder) => Difference::compatible("member-added", text, old_decoder),
                None => Difference::suspect("member-added", text),
            };
            self.note_at(pair, Some(link), difference);
        }

        let keys = presence::table_keys(both);
        let has_functions = sequences.old.functions.is_some() || sequences.new.functions.is_some();
        let mut has_noted_shift = is_broken;
        for index in both.partners.pairs() {
            let members = Both { old: &both.members.old[index.old], new: &both.members.new[index.new] };
            if let (FieldRole::Inserted(old), FieldRole::Inserted(new)) =
                (members.old.field.role, members.new.field.role)
            {
                self.determinants.pair(Both { old: (cores.old.frame, old), new: (cores.new.frame, new) });
            }
            let ends_its_run = |side: Side| {
                let next = both.members.get(side).get(index.get(side) + 1);
                next.is_none_or(|next| members.get(side).addition.is_some_and(|own| next.addition != Some(own)))
            };
            let position =
                match (ends_its_run(Side::Old) && ends_its_run(Side::New) && !has_functions, members.old.addition) {
                    (false, _) => Position::Followed,
                    (true, None) => Position::Last,
                    (true, Some(_)) => Position::Delimited,
                };
            let has_other_section = members.map(|member| member.addition).differs();
            let context = Context {
                position,
                has_shifted_tag: has_shifted_tags || has_other_section,
                is_in_table: keys.contains(members.old.name),
                may_be_absent: !members.old.field.is_mandatory(),
            };
            let link = self.link(pair, Side::BOTH.zip(index).map(|(side, index)| part(side, index)), context);
            let is_placeholder = !self.graph.pairs[pair].links[link].has_meaning;
            let mut differences = Vec::new();
            if members.old.name != members.new.name && !is_placeholder {
                differences.push(Difference::renamed(members.old.name, members.new.name));
            }
            if moved.contains(&index.old) {
                let text = format!("`{}` has moved, and stands {}", members.new.name, both.new_place(index.new));
                differences.push(Difference::suspect("member-moved", text));
            } else if has_other_section && !std::mem::replace(&mut has_noted_shift, true) {
                let sections = members.map(|member| presence::section(member.addition));
                let text = format!("`{}` was {}, and is {}", members.new.name, sections.old, sections.new);
                differences.push(Difference::suspect("member-moved", text));
            } else if has_shifted_tags && !std::mem::replace(&mut has_noted_shift, true) {
                differences.push(Difference::suspect("tag-changed", "the automatic tags have shifted"));
            }
            differences.extend(self.presence_difference(both, members, link).filter(|_| !has_other_section));
            differences.into_iter().for_each(|difference| self.note_at(pair, Some(link), difference));
        }
    }

    /// Of what stands around the fields. A difference that only follows from one in the fields is left out.
    fn frame_difference(&self, both: &Sequences<'a>, is_explained: bool) -> Option<Difference> {
        let Both { old, new } = both.sequences;
        if both.sequences.map(|it| it.additions.is_some()).differs() {
            let text = format!("has {} its extension marker", if new.additions.is_some() { "gained" } else { "lost" });
            return Some(match old.has_bitmap() || new.has_bitmap() {
                true => Difference::suspect("extensibility-changed", text),
                false => Difference::compatible("extensibility-changed", text, OldDecoder::Reads),
            });
        }
        let style = |it: &Sequence| (it.pads_preamble, it.refuses_defaults, matches!(it.order, Order::ByTag { .. }));
        if style(old) != style(new) {
            return Some(Difference::suspect("encoding-changed", "its members are sent by other rules"));
        }
        if let Some(difference) = presence::bracket_difference(both) {
            return Some(difference);
        }
        let reserves =
            |index: Both<usize>| both.members.as_ref().zip(index).map(|(all, index)| all[index].field.reserve);
        let has_other_reserve = both.partners.pairs().any(|index| reserves(index).differs());
        let is_suspect = |finding: &super::graph::Finding| {
            finding.pair == both.pair && finding.judgement == super::graph::Judgement::Suspect
        };
        let is_explained = is_explained && has_other_reserve && self.graph.findings.iter().rev().any(is_suspect);
        (has_other_reserve && !is_explained)
            .then(|| Difference::suspect("encoding-changed", "the fields after a deduced size take other bits"))
    }
}

type MemberTypes<'a> = FxHashMap<&'a Name, (&'a asnlens_hir::schema::TypeUse, Option<&'a asnlens_hir::Value>)>;

fn part<'a>(core: Core<'a>, types: &MemberTypes<'a>, member: &Member<'a>) -> Use<'a> {
    let name = member.name.clone();
    let step = if member.is_inserted() { Waypoint::Inserted(name) } else { Waypoint::Member(name) };
    let declared = types.get(member.name).filter(|_| !member.is_inserted());
    let mut part = core.part(step, member.field.part.node, member.field.part.label, declared.map(|(ty, _)| *ty));
    part.end.default = declared.and_then(|(_, default)| default.cloned());
    if member.is_inserted() {
        part.end.type_name = Some(core.plan[member.field.part.label].type_name.clone());
    }
    part
}
