//! Inlay hints: each type's size, and each field's size and offset.

use asnlens_codec_engine::{Extent, Planner, Rules, Sizer};
use asnlens_hir::{Db, File, Item, Module, Site, Span, file_modules, module_items};
use asnlens_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cursor;
use crate::instances::{Instance, agreed, instances, parameters_before, parameters_in, template_of};
use crate::lenses::type_of;
use asnlens_api::Schemas;
use asnlens_describe::declaration;
use asnlens_describe::layout::{Occurs, Piece, tree};
use asnlens_describe::words::short;

/// Items that are planned together: few enough to be quick after an edit, and enough to share most of their parts.
const BLOCK: usize = 32;

#[derive(Debug, PartialEq, Eq)]
pub struct Hint {
    pub offset: TextSize,
    pub label: String,
}

pub fn hints(db: &dyn Db, file: File, range: TextRange, chosen: Option<Rules>) -> Vec<Hint> {
    let rules = Schemas::in_editor(db).rules(file, chosen);
    let mut hints = Vec::new();
    for &module in file_modules(db, file) {
        for (block, items) in module_items(db, module).chunks(BLOCK).enumerate() {
            let covered =
                items[0].range(db).zip(items[items.len() - 1].range(db)).map(|(first, last)| first.cover(last));
            if covered.is_some_and(|covered| covered.intersect(range).is_some()) {
                hints.extend(labels(db, module, block, rules).iter().filter_map(|(site, label)| {
                    let offset = anchor(db, file, &declaration::node(db, *site)?)?;
                    range.contains_inclusive(offset).then(|| Hint { offset, label: label.clone() })
                }));
            }
        }
    }
    hints.sort_by_key(|hint| hint.offset);
    hints
}

#[salsa::tracked(returns(deref))]
fn labels(db: &dyn Db, module: Module, block: usize, rules: Rules) -> Vec<(Site, String)> {
    let mut planner = Planner::new(db, rules).within_capacities();
    let items = module_items(db, module).iter().skip(block * BLOCK).take(BLOCK);
    // Under other rules an entry says nothing about the wire.
    let items = items.filter(|item| rules == Rules::Acn || !item.file(db).is_acn(db));
    let roots: Vec<_> = items.clone().filter_map(|&item| Some((item, planner.add(type_of(db, item)?).ok()?))).collect();
    let plan = planner.finish();
    let mut sizer = Sizer::default();
    let mut labels = labels_of_templates(db, items, rules);
    let mut seen = FxHashSet::default();
    for (item, root) in roots {
        let own_site = |piece: &Piece| piece.sites().find(|site| site.item == item);
        let Ok(layout) = tree(db, &plan, &mut sizer, &root, |piece, _| own_site(piece).is_some()) else { continue };
        labels.push((Span::token(0).of(item), size(&layout.pieces[0])));
        for piece in layout.pieces[1..].iter().filter(|it| it.is_field() && it.occurs != Some(Occurs::Repeated)) {
            let label = match piece.occurs {
                Some(Occurs::Alternative) => size(piece),
                _ => format!("{} at {}", size(piece), short(&piece.offset_in_parent)),
            };
            labels.extend(own_site(piece).filter(|&site| seen.insert(site)).map(|site| (site, label)));
        }
    }
    labels
}

/// A figure that the instances agree on, or else what it depends on.
fn labels_of_templates<'a>(db: &dyn Db, items: impl Iterator<Item = &'a Item>, rules: Rules) -> Vec<(Site, String)> {
    let (items, templates): (Vec<Item>, Vec<Item>) = items.filter_map(|&it| Some((it, template_of(db, it)?))).unzip();
    let depends_on = |parameters: Vec<String>| match parameters.is_empty() {
        true => "depends on the instance".to_owned(),
        false => format!("depends on {}", parameters.join(", ")),
    };
    let mut labels = Vec::new();
    for ((item, template), wholes) in items.into_iter().zip(&templates).zip(instances(db, &templates, rules)) {
        let size_of = |name: Site, found: &[Instance]| match agreed(found, |piece| &piece.bits) {
            Some(_) => size(found[0].piece()),
            None => depends_on(parameters_in(db, name)),
        };
        labels.push((Span::token(0).of(item), size_of(Span::token(0).of(*template), &wholes)));
        let mut fields: FxHashMap<Site, Vec<Instance>> = FxHashMap::default();
        for part in wholes.iter().flat_map(Instance::parts) {
            let piece = part.piece();
            let own_site = piece.sites().find(|site| site.item == item);
            if let Some(site) = own_site.filter(|_| piece.is_field() && piece.occurs != Some(Occurs::Repeated)) {
                fields.entry(site).or_default().push(part);
            }
        }
        for (site, found) in fields {
            let piece = found[0].piece();
            let name = piece.label.asn1.unwrap_or(site);
            let size = size_of(name, &found);
            let is_sized = agreed(&found, |piece| &piece.bits).is_some();
            let label = match agreed(&found, |piece| &piece.offset_in_parent) {
                _ if piece.occurs == Some(Occurs::Alternative) => size,
                Some(offset) if is_sized => format!("{size} at {}", short(offset)),
                Some(offset) => format!("at {}; size {size}", short(offset)),
                None if is_sized => format!("{size}; offset {}", depends_on(parameters_before(db, name))),
                None => size,
            };
            labels.push((site, label));
        }
    }
    labels
}

fn size(piece: &Piece) -> String {
    let noun = if piece.bits == Extent::exactly(1) { "bit" } else { "bits" };
    format!("{}{} {noun}", if piece.is_tight { "" } else { "within " }, short(&piece.bits))
}

/// After the declaration's first line, and after its comma.
fn anchor(db: &dyn Db, file: File, node: &SyntaxNode) -> Option<TextSize> {
    let (text, range) = (file.source(db).text(), node.text_range());
    let line_end = range.start() + TextSize::new(text[range].find(['\n', '\r']).unwrap_or(range.len().into()) as u32);
    let last = cursor::tokens(node).take_while(|token| token.text_range().start() < line_end).last()?;
    let comma = last.next_token().filter(|next| next.kind() == SyntaxKind::Comma);
    Some(comma.unwrap_or(last).text_range().end())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    fn shown(text: &str) -> String {
        let Fixture { db, file, .. } = Fixture::new(text);
        let mut text = file.source(&db).text().to_string();
        for hint in hints(&db, file, TextRange::up_to(TextSize::of(&text)), None).iter().rev() {
            text.insert_str(hint.offset.into(), &format!(" «{}»", hint.label));
        }
        text
    }

    #[test]
    fn a_parameterised_type_has_what_its_instances_agree_on() {
        let template = "T { Id, Body } ::= SEQUENCE {\n on BOOLEAN,\n id Id,\n body Body,\n last BOOLEAN\n}\n";
        let text =
            shown(&format!("{template}A ::= T {{ BOOLEAN, NULL }}\nB ::= SET {{ t T {{ BOOLEAN, INTEGER (0..7) }} }}"));
        for hint in [
            "SEQUENCE { «depends on Id, Body»",
            "on BOOLEAN, «1 bit at 0»",
            "id Id, «1 bit at 1»",
            "body Body, «at 2; size depends on Body»",
            "last BOOLEAN «1 bit; offset depends on Id, Body»",
        ] {
            assert!(text.contains(hint), "{hint}\n{text}");
        }
    }

    #[test]
    fn in_both_languages_and_beside_a_mistake() {
        let asn1 = "P ::= SEQUENCE { -- A packet.\n a BOOLEAN, -- A flag.\n b SEQUENCE {\n  c INTEGER (0..7) OPTIONAL,\n  \
                    d CHOICE { e NULL, f BOOLEAN }\n }\n}\nBroken ::= SEQUENCE { x Missing }\nT { X } ::= SET OF X\n";
        let acn = "//- m.acn\n$0P [] {\n n NULL [pattern '01'B],\n a [],\n b [align-to-next byte]\n}";
        insta::assert_snapshot!(shown(asn1) + &shown(&format!("{asn1}{acn}")));
    }
}
