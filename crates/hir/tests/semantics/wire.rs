//! A bound ACN encoding on one line.

use asnlens_hir::acn::{self, IntegerForm, Kind, Node, Presence, Selector, Size, Unit};
use asnlens_hir::{Db, Item};

/// `item` is a type or its entry.
pub fn describe(db: &dyn Db, item: Item) -> String {
    node(&acn::routine(db, acn::type_of(db, item).unwrap_or(item)).body)
}

fn node(node: &Node) -> String {
    node.align.map(|to| format!("align{to} ")).unwrap_or_default() + &kind(node)
}

fn kind(whole: &Node) -> String {
    match &whole.kind {
        Kind::Null { pattern, .. } => pattern.to_string(),
        Kind::Boolean { .. } => format!("bool{}", whole.nominal.max),
        Kind::Integer { form, .. } => integer(form),
        Kind::Enumerated { form, items } => {
            let codes: Vec<String> = items.iter().map(|(_, code)| code.to_string()).collect();
            format!("{}({})", integer(form), codes.join("|"))
        }
        Kind::Real(_) => format!("real{}", whole.nominal.max),
        Kind::Oid { .. } => "oid".to_owned(),
        Kind::Items { unit: Unit::Element(element), size, .. } => format!("[{}] {}", count(size), node(element)),
        Kind::Items { size, .. } => format!("[{}]", count(size)),
        Kind::Containing { content, size, .. } => format!("[{}] containing {}", count(size), node(content)),
        Kind::Sequence(sequence) => {
            let fields = sequence.fields.iter().filter_map(|field| {
                let mark = match field.presence {
                    Presence::Never => return None,
                    Presence::Always => "",
                    Presence::Bit => "?",
                    Presence::Flag(_) | Presence::When { .. } => " if",
                };
                Some(format!("{}{mark} {}", field.name, node(&field.node)))
            });
            format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
        }
        Kind::Choice(choice) => {
            let alternatives = choice.alternatives.iter().map(|one| format!("{} {}", one.name, node(&one.node)));
            let selector = if matches!(choice.selector, Selector::Index) { "index" } else { "field" };
            format!("{selector}({})", alternatives.collect::<Vec<_>>().join(" | "))
        }
        Kind::Call { routine, .. } => kind(&routine.body),
        Kind::Unavailable(_) => "none".to_owned(),
    }
}

fn integer(form: &IntegerForm) -> String {
    match form {
        IntegerForm::Ranged { min, max } => format!("{min}..{max}"),
        IntegerForm::Binary { bits, is_signed, is_little_endian } => {
            format!("{}{bits}{}", if *is_signed { "i" } else { "u" }, if *is_little_endian { "le" } else { "" })
        }
        IntegerForm::Counted { .. } => "counted".to_owned(),
        IntegerForm::Extensible { inside, .. } => format!("extensible {}", integer(inside)),
        IntegerForm::Bcd { .. } => "bcd".to_owned(),
        IntegerForm::Ascii { is_signed, .. } => if *is_signed { "signed ascii" } else { "ascii" }.to_owned(),
    }
}

fn count(size: &Size) -> String {
    match size {
        Size::Ranged { min, max } => format!("{min}..{max}"),
        Size::Fragmented => "fragmented".to_owned(),
        Size::Field(_) => "field".to_owned(),
        Size::Terminated(end) => format!("until {end}"),
        Size::Deduced { .. } => "deduced".to_owned(),
    }
}
