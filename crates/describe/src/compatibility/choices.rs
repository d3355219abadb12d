//! The items of an ENUMERATED and the alternatives of a CHOICE, each of which a code on the wire selects.

use asnlens_codec_engine::Waypoint;
use asnlens_codec_engine::plan::{Choice, Number, Op, Selector};
use asnlens_hir::constraint::Set;
use asnlens_hir::{IntSet, Name, Value};
use rustc_hash::FxHashSet;

use super::forms::is_same_number;
use super::graph::{Difference, OldDecoder, PairId, Position, SPARE_USED};
use super::names::Partners;
use super::spares::is_spare_item;
use super::walk::{Context, Core, Walk};
use super::{Both, Side};
use crate::words::listed;

/// An item or an alternative.
struct Case<'a> {
    name: &'a Name,
    /// What selects it on the wire. It is empty for an untagged CHOICE or open type, which has no one code.
    code: String,
}

/// How the cases of the two versions go together.
struct Cases<'a> {
    cases: Both<Vec<Case<'a>>>,
    partners: Partners,
    moved: Vec<Both<usize>>,
    /// The new cases that have taken the code of an old one.
    intruders: FxHashSet<usize>,
}

impl<'a> Cases<'a> {
    fn new(cases: Both<Vec<Case<'a>>>) -> Cases<'a> {
        let all = cases.as_ref().map(Vec::as_slice);
        let mut partners = Partners::new(all.map(<[Case<'_>]>::len));
        // Spares are numbered anew as they are used up, so their names say nothing.
        partners.pair_by(all, |_, case| (!is_spare_item(case.name)).then_some(case.name));
        partners.pair_by(all, |side, case| (side == Side::Old || !is_spare_item(case.name)).then(|| case.code.clone()));
        partners.pair_by(all, |_, case| is_spare_item(case.name).then(|| case.code.clone()));
        let moved = partners.pairs().filter(|index| all.old[index.old].code != all.new[index.new].code).collect();
        let used = all.old.iter().filter(|case| !is_spare_item(case.name));
        let old_codes: FxHashSet<&str> = used.map(|case| case.code.as_str()).collect();
        let intruders = partners.added().filter(|&index| old_codes.contains(all.new[index].code.as_str())).collect();
        Cases { cases, partners, moved, intruders }
    }

    /// One difference for all that have moved, with the cases whose coming or going has moved them.
    fn movement(&self, kind: &'static str, spell_code: impl Fn(&str) -> String) -> Option<Difference> {
        let Both { old, new } = &self.cases;
        let first = self.moved.first()?;
        let mut causes: Vec<String> = Vec::new();
        let added = self.partners.added().filter(|index| self.intruders.contains(index));
        causes.extend(added.map(|index| format!("`{}` is new", new[index].name)));
        causes.extend(self.removed().map(|index| format!("`{}` is gone", old[index].name)));
        let [was, is] = [&old[first.old].code, &new[first.new].code].map(|code| spell_code(code));
        let mut text = format!("`{}` had {was}, and has {is}", old[first.old].name);
        if self.moved.len() > 1 {
            let others = listed(self.moved[1..].iter().map(|index| format!("`{}`", old[index.old].name)));
            text += &format!("; {others} moved too");
        }
        if !causes.is_empty() {
            text = format!("{}, so {text}", listed(causes));
        }
        Some(Difference::suspect(kind, text))
    }

    /// A spare that has gone was never sent.
    fn removed(&self) -> impl Iterator<Item = usize> {
        self.partners.removed().filter(|&index| !is_spare_item(self.cases.old[index].name))
    }

    fn renaming(&self, index: Both<usize>) -> Option<Difference> {
        let (old, new) = (self.cases.old[index.old].name, self.cases.new[index.new].name);
        match (is_spare_item(old), is_spare_item(new)) {
            (true, false) => {
                Some(Difference::compatible(SPARE_USED, format!("`{old}` is now `{new}`"), OldDecoder::TakesForSpare))
            }
            (false, _) if old != new => Some(Difference::renamed(old, new)),
            _ => None,
        }
    }

    fn added_names(&self) -> String {
        listed(self.partners.added().map(|index| format!("`{}`", self.cases.new[index].name)))
    }
}

/// Whether the old decoder passes over this new code, as against refusing it.
fn old_decoder(is_extensible: bool, number: Option<&Number>, code: Option<&asnlens_hir::Int>) -> OldDecoder {
    let is_in_root = match (number, code) {
        (Some(Number::Escape { short, is_extension: true, .. }), Some(code)) => short.contains(code),
        _ => false,
    };
    if is_extensible && !is_in_root { OldDecoder::Skips } else { OldDecoder::Refuses }
}

impl<'a> Walk<'a> {
    /// The difference in how the code is sent, which new cases may have caused.
    fn wider_code(&self, kind: &'static str, cores: Both<Core<'a>>, cases: &Cases<'_>) -> Difference {
        let encoding = self.other_encoding(cores);
        match cases.partners.added().count() {
            0 => encoding,
            count => {
                let verb = if count == 1 { "is" } else { "are" };
                Difference::suspect(kind, format!("{} {verb} new; it {}", cases.added_names(), encoding.text))
            }
        }
    }

    pub(super) fn enumeration(&mut self, pair: PairId, cores: Both<Core<'a>>) {
        let Some(forms) = cores
            .map(|core| match core.op() {
                Op::Enumerated { number, items, first_unknown } => Some((number, items, first_unknown.is_some())),
                _ => None,
            })
            .both()
        else {
            return;
        };
        let items = forms.map(|(_, items, _)| items);
        let cases =
            Cases::new(items.map(|all| all.iter().map(|(name, code)| Case { name, code: code.to_string() }).collect()));
        let probe = |side: Side, index: usize| Set::Value(Value::Item(items.get(side)[index].0.clone()));
        let new_names =
            cases.partners.pairs().map(|index| (items.old[index.old].0.clone(), items.new[index.new].0.clone()));
        self.graph.pairs[pair].items = new_names.collect();

        let mut differences: Vec<Difference> =
            cases.partners.pairs().filter_map(|index| cases.renaming(index)).collect();
        let old_codes = IntSet::union_of(items.old.iter().map(|(_, code)| IntSet::single(code.clone())));
        let is_same_form = is_same_number(forms.old.0, forms.new.0, &old_codes);
        if let Some(movement) = cases.movement("item-moved", |code| format!("the code {code}")) {
            differences.push(movement.shown_by_old(cases.moved.first().map(|index| probe(Side::Old, index.old))));
        } else {
            for index in cases.removed() {
                let text = format!("the item `{}` is gone", items.old[index].0);
                differences.push(Difference::suspect("item-removed", text).shown_by_old([probe(Side::Old, index)]));
            }
            if !is_same_form {
                let last = items.old.len().checked_sub(1).map(|last| probe(Side::Old, last));
                let first_new = cases.partners.added().next().map(|index| probe(Side::New, index));
                differences
                    .push(self.wider_code("item-added", cores, &cases).shown_by_old(last).shown_by_new(first_new));
            }
        }
        for index in cases.partners.added().filter(|index| is_same_form && !cases.intruders.contains(index)) {
            let (name, code) = &items.new[index];
            let old_decoder = old_decoder(forms.old.2, Some(forms.new.0), Some(code));
            differences.push(Difference::compatible("item-added", format!("the item `{name}` is new"), old_decoder));
        }
        differences.into_iter().for_each(|difference| self.note(pair, difference));
    }

    fn is_same_selector(&self, cores: Both<Core<'a>>, choices: Both<&'a Choice>) -> bool {
        match (&choices.old.selector, &choices.new.selector) {
            (Selector::Code(old), Selector::Code(new)) => {
                let codes = choices.old.alternatives.iter().flat_map(|alternative| &alternative.codes);
                is_same_number(old, new, &IntSet::union_of(codes.cloned().map(IntSet::single)))
            }
            (Selector::Fields(old), Selector::Fields(new)) => {
                let are_partners = |(&old, &new)| {
                    self.determinants.are_partners(Both { old: (cores.old.frame, old), new: (cores.new.frame, new) })
                };
                old.len() == new.len() && old.iter().zip(new).all(are_partners)
            }
            (Selector::Tag { .. }, Selector::Tag { .. }) => true,
            _ => false,
        }
    }

    fn alternatives(&self, core: Core<'a>, choice: &'a Choice) -> Vec<Case<'a>> {
        let is_by_tag = matches!(choice.selector, Selector::Tag { .. } | Selector::Code(Number::Tag));
        let types = core.member_types();
        let cases = choice.alternatives.iter().map(|alternative| {
            let name = &core.plan[alternative.part.label].name;
            let code = match &choice.selector {
                Selector::Fields(slots) => {
                    let on_the_wire =
                        |(&slot, value)| self.determinants.on_the_wire(core.plan, core.frame, slot, value);
                    slots.iter().zip(&alternative.selected_by).map(on_the_wire).collect::<Vec<_>>().join(" and ")
                }
                _ if is_by_tag => {
                    types.get(name).and_then(|(ty, _)| ty.tags.first()).map(ToString::to_string).unwrap_or_default()
                }
                _ => alternative.codes.first().map(ToString::to_string).unwrap_or_default(),
            };
            Case { name, code }
        });
        cases.collect()
    }

    pub(super) fn choice(&mut self, pair: PairId, cores: Both<Core<'a>>, choices: Both<&'a Choice>) {
        let cases = Cases::new(cores.zip(choices).map(|(core, choice)| self.alternatives(core, choice)));
        let types = cores.map(Core::member_types);
        let part = |side: Side, index: usize| {
            let (part, name) = (choices.get(side).alternatives[index].part, cases.cases.get(side)[index].name);
            let ty = types.get(side).get(name).map(|(ty, _)| *ty);
            cores.get(side).part(Waypoint::Alternative(name.clone()), part.node, part.label, ty)
        };
        let is_same_form = self.is_same_selector(cores, choices);
        let spell_code = |code: &str| match &choices.old.selector {
            _ if code.is_empty() => "no tag".to_owned(),
            Selector::Fields(_) => format!("the determinant {code}"),
            Selector::Tag { .. } | Selector::Code(Number::Tag) => format!("the tag {code}"),
            Selector::Code(_) => format!("the index {code}"),
        };
        let mut movement = cases.movement("alternative-moved", spell_code);
        let has_moved = movement.is_some();
        for index in cases.partners.pairs() {
            let is_moved = cases.cases.old[index.old].code != cases.cases.new[index.new].code;
            let context = Context { has_shifted_tag: is_moved, may_be_absent: true, ..Context::at(Position::Last) };
            let link = self.link(pair, Side::BOTH.zip(index).map(|(side, index)| part(side, index)), context);
            let is_placeholder = !self.graph.pairs[pair].links[link].has_meaning;
            let differences =
                movement.take_if(|_| is_moved).into_iter().chain(cases.renaming(index).filter(|_| !is_placeholder));
            differences.for_each(|difference| self.note_at(pair, Some(link), difference));
        }
        for index in cases.partners.removed() {
            let name = cases.cases.old[index].name;
            let link = self.lone_link(pair, Side::Old, part(Side::Old, index).end, !is_spare_item(name));
            if !has_moved && !is_spare_item(name) {
                self.note_at(
                    pair,
                    Some(link),
                    Difference::suspect("alternative-removed", format!("the alternative `{name}` is gone")),
                );
            }
        }
        // An untagged open type takes any tag that the other alternatives do not have.
        let has_catch_all =
            choices.old.alternatives.iter().chain(&choices.new.alternatives).any(|it| it.codes.is_empty());
        let old_codes: FxHashSet<_> = choices.old.alternatives.iter().flat_map(|it| &it.codes).collect();
        for index in cases.partners.added() {
            let link = self.lone_link(pair, Side::New, part(Side::New, index).end, true);
            let (name, codes) = (cases.cases.new[index].name, &choices.new.alternatives[index].codes);
            let is_by_fields = matches!(choices.new.selector, Selector::Fields(_));
            let is_intruder =
                cases.intruders.contains(&index) || (!is_by_fields && codes.iter().any(|it| old_codes.contains(it)));
            let number = if let Selector::Code(number) = &choices.new.selector { Some(number) } else { None };
            let text = format!("the alternative `{name}` is new");
            let difference = match (is_intruder || has_catch_all, has_moved) {
                _ if !is_same_form => continue,
                (true, true) => continue,
                (true, false) => Difference::suspect("alternative-added", text),
                _ => Difference::compatible(
                    "alternative-added",
                    text,
                    old_decoder(choices.old.unknown.is_some(), number, codes.first()),
                ),
            };
            self.note_at(pair, Some(link), difference);
        }
        if !is_same_form && !has_moved {
            self.note(pair, self.wider_code("alternative-added", cores, &cases));
        }
    }
}
