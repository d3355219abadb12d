//! The part of a hover that gives the figures of a parameterised type, or of a field in one.

use asnlens_codec_engine::Rules;
use asnlens_describe::markdown::{code, escape, table};
use asnlens_describe::words::{counted, listed, short};
use asnlens_hir::{Db, Item, Site, Span};

use super::wire;
use crate::instances::{Instance, agreed, instances, parameters_before, parameters_in};

const ROWS_SHOWN: usize = 16;

/// `field` is in the assignment or in its entry. Without it the subject is the type itself.
pub(super) fn describe(db: &dyn Db, template: Item, field: Option<Site>, rules: Rules, gap: &str) -> Vec<String> {
    let wholes = instances(db, &[template], rules).pop().unwrap_or_default();
    let subject = |whole: &Instance| Some((whole.path(), field.map_or(Some(whole.clone()), |name| whole.field(name))?));
    let (paths, found): (Vec<String>, Vec<Instance>) = wholes.iter().filter_map(subject).unzip();
    let written = found.first().and_then(|it| it.piece().label.asn1).filter(|_| field.is_some());
    let name = written.or(field).unwrap_or(Span::token(0).of(template));
    let Some(first) = found.first() else {
        if !wholes.is_empty() {
            return vec![format!("No instance has it on the wire in {}.", rules.title())];
        }
        let dependence = depends_on(parameters_in(db, name));
        return vec![format!(
            "Its size {dependence}. {} has no instance in {}.",
            code(template.name(db)),
            rules.title()
        )];
    };
    let described = |it: &Instance| wire::describe_instance(&it.layout, it.index, field.is_some(), gap);
    let mut sections = described(first);
    if found[1..].iter().all(|other| described(other) == sections) {
        sections.push(match &paths[..] {
            [only] => format!("As in the only instance, {}.", code(only)),
            _ => format!("The same in each of its {} instances.", found.len()),
        });
        return sections;
    }

    let mut facts = vec![match agreed(&found, |piece| &piece.bits) {
        Some(_) => format!("{}, in each of its {} instances.", sections[0], found.len()),
        None => format!("Its size in {} {}.", rules.title(), depends_on(parameters_in(db, name))),
    }];
    facts.extend(field.map(|_| match agreed(&found, |piece| &piece.offset_in_parent) {
        Some(offset) => format!("Its offset is {}.", counted(short(offset), "bit")),
        None => format!("Its offset {}.", depends_on(parameters_before(db, name))),
    }));
    let row = |(path, instance): (&String, &Instance)| {
        let piece = instance.piece();
        let offset = if field.is_some() { short(&piece.offset_in_parent) } else { String::new() };
        [offset, short(&piece.bits), escape(path)]
    };
    let rows: Vec<[String; 3]> = paths.iter().zip(&found).take(ROWS_SHOWN).map(row).collect();
    let mut sections = vec![facts.join(" "), table(["offset", "bits", "instance"], 2, gap, &rows)];
    sections.extend((found.len() > ROWS_SHOWN).then(|| format!("and {} more", found.len() - ROWS_SHOWN)));
    sections
}

fn depends_on(parameters: Vec<String>) -> String {
    let names = listed(parameters.iter().map(|name| code(name)));
    match parameters.len() {
        0 => "depends on the instance".to_owned(),
        1 => format!("depends on the parameter {names}"),
        _ => format!("depends on the parameters {names}"),
    }
}
