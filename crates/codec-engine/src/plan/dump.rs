//! A plan as text, for whoever works on asnlens.

use rustc_hash::FxHashSet;

use super::{FieldRole, NodeId, Op, Part, Plan, Presence, Root, Unit};

impl Plan {
    /// A line for each root, and for each node that those lead to.
    pub fn dump<'r>(&self, roots: impl Iterator<Item = &'r Root>) -> String {
        let mut text = String::new();
        let mut seen = FxHashSet::default();
        for root in roots {
            text += &format!("{}\n", self.part(root.part));
            let mut pending = vec![root.part.node];
            while let Some(id) = pending.pop() {
                if seen.insert(id) {
                    let check = self[id].check.as_ref().map(|check| format!(" where ({check})")).unwrap_or_default();
                    text += &format!("  {} = {}{check}\n", name(id), self.operation(&self[id].op));
                    pending.extend(self[id].op.children().into_iter().rev());
                }
            }
        }
        text
    }

    fn part(&self, part: Part) -> String {
        format!("{}: {}", self[part.label].name, name(part.node))
    }

    fn operation(&self, op: &Op) -> String {
        let lines = |all: Vec<String>| all.iter().map(|line| format!("\n    {line}")).collect::<String>();
        match op {
            Op::Constant { bits, is_verified } => format!("constant {bits}, verified: {is_verified}"),
            Op::Boolean { when_true, when_false, .. } => format!("boolean {when_true} or {when_false}"),
            Op::Integer { number, values, .. } => format!("integer in {values} as {number:?}"),
            Op::Enumerated { number, items, .. } => {
                format!(
                    "enumerated as {number:?}{}",
                    lines(items.iter().map(|(item, code)| format!("{item} = {code}")).collect())
                )
            }
            Op::Items { unit: Unit::Element { part, .. }, count, counts } => {
                format!("{counts} of {}, counted as {count:?}", name(part.node))
            }
            Op::Items { unit, count, counts } => format!("{counts} {}, counted as {count:?}", unit.noun()),
            Op::Converted { conversion, inner } => format!("{conversion:?} as {}", name(*inner)),
            Op::Align { to, inner } => format!("align to {to}, then {}", name(*inner)),
            Op::ZeroOctet { inner } => format!("a zero octet, then {}", name(*inner)),
            Op::Region(region) => format!("region of {}, counted as {:?}", name(region.content), region.count),
            Op::Tagged(tagged) => format!("tag {} around {}", tagged.tag, name(tagged.inner)),
            Op::Sequence(sequence) => {
                let fields = sequence.all_fields().map(|field| {
                    let slot = if let FieldRole::Inserted(slot) = field.role {
                        format!(", slot {slot}")
                    } else {
                        String::new()
                    };
                    match &field.presence {
                        Presence::When { text, .. } => format!("{}{slot}, present when {text}", self.part(field.part)),
                        presence => format!("{}{slot}, present: {presence:?}", self.part(field.part)),
                    }
                });
                format!("sequence{}", lines(fields.collect()))
            }
            Op::Choice(choice) => {
                let alternatives = choice.alternatives.iter().map(|one| {
                    let keys =
                        one.codes.iter().map(ToString::to_string).chain(one.selected_by.iter().map(|it| it.brief()));
                    format!("{}, for {}", self.part(one.part), keys.collect::<Vec<_>>().join(" "))
                });
                format!("choice by {:?}{}", choice.selector, lines(alternatives.collect()))
            }
            Op::Open { .. } => {
                format!("open type: {}", op.children().into_iter().map(name).collect::<Vec<_>>().join(" or "))
            }
            Op::Call { body, args, .. } => format!("call {} with the slots {args:?}", name(*body)),
            other => format!("{other:?}"),
        }
    }
}

fn name(id: NodeId) -> String {
    format!("n{}", id.0)
}
