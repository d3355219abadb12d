//! Writes an ACN skeleton for a type or a whole module.

use asnlens_codec_engine::Rules;
use asnlens_hir::{Db, File, Item, Module, acn_modules_of, asn1_module_of, assignment, files, item_at};
use asnlens_syntax::{Grammar, SyntaxKind, TextSize};

use super::Offer;
use crate::edit::{Change, Edit, line_end};
use crate::{cursor, skeleton, trial};
use asnlens_api::{RulesSource, Schemas};

/// For a type, on its name; for a module, on its header in either language.
pub(super) fn write(db: &dyn Db, file: File, offset: TextSize) -> Option<Offer> {
    let item = item_at(db, file, offset)?;
    let token = cursor::name_at(db, file, offset).or_else(|| cursor::token_holding(&cursor::root(db, file), offset))?;
    let module = match file.grammar(db) {
        Grammar::Acn => asn1_module_of(db, item.module(db))?,
        _ => Some(item.module(db)).filter(|module| !module.name(db).is_empty())?,
    };
    if token.parent_ancestors().any(|it| matches!(it.kind(), SyntaxKind::ModuleHeader | SyntaxKind::AcnModuleHeader)) {
        let types: Vec<Item> = skeleton::unspecified(db, module).collect();
        return offer(db, format!("Write ACN skeletons for the module `{}`", module.name(db)), module, &types);
    }
    let is_on_name = cursor::is_declaration(&token) && cursor::holder_kind(&token) == SyntaxKind::Assignment;
    let ty = Some(item).filter(|&item| is_on_name && skeleton::lacks_entry(db, item))?;
    offer(db, format!("Write an ACN skeleton for `{}`", item.name(db)), module, &[ty])
}

/// Braces fix the order of the members, and would overrule that of an entry which inherits them. Then they are left
/// out: first those of parameterised types, and else all.
fn offer(db: &dyn Db, title: String, module: Module, types: &[Item]) -> Option<Offer> {
    let is_plain = |ty: Item| assignment(db, ty).is_none_or(|found| found.params.is_empty());
    let ways: [&dyn Fn(Item) -> bool; 3] = [&|_| true, &is_plain, &|_| false];
    let mut changes = ways.into_iter().filter_map(|has_braces| entries(db, module, types, has_braces));
    let change = changes.find(|change| !types.is_empty() && trial::keeps_bits(db, change, types))?;
    let switches = change.new_file.is_some()
        && Schemas::in_editor(db).rules_with_source(module.file(db), None) == (Rules::Uper, RulesSource::Default);
    Some((
        if switches { format!("{title} (the folder's default rules change from uPER to ACN)") } else { title },
        change,
    ))
}

/// They go at the end of the module's ACN; without any, in the ACN file of the same stem.
fn entries(db: &dyn Db, module: Module, types: &[Item], has_braces: &dyn Fn(Item) -> bool) -> Option<Change> {
    let entry = |&ty: &Item| match has_braces(ty) {
        true => skeleton::entry(db, ty, &mut || "[]".to_owned()) + "\n\n",
        false => format!("{} []\n\n", ty.name(db)),
    };
    let text: String = types.iter().map(entry).collect();
    if let Some(&acn) = acn_modules_of(db, module).first() {
        let file = acn.file(db);
        let end = acn.header_item(db).node(db)?.last_token().filter(|it| it.kind() == SyntaxKind::EndKw)?;
        let breaks = end
            .prev_token()
            .filter(|it| it.kind() == SyntaxKind::Whitespace)
            .map_or(0, |it| it.text().matches('\n').count());
        let text = "\n".repeat(2_usize.saturating_sub(breaks)) + &text;
        return Some(Change::from_iter([Edit::insert(db, file, end.text_range().start(), &text)]));
    }
    let text = format!("{} DEFINITIONS ::= BEGIN\n\n{text}END\n", module.name(db));
    let path = module.file(db).path(db).with_extension("acn");
    Some(match files(db).iter().find(|file| file.path(db) == path) {
        Some(&file) => {
            let end = TextSize::of(&**file.source(db).text());
            Change::from_iter([Edit::insert(
                db,
                file,
                end,
                &format!("{}{text}", if end > 0.into() { "\n" } else { "" }),
            )])
        }
        None => Change { edits: Vec::new(), new_file: Some((path, text.replace('\n', line_end(db, module.file(db))))) },
    })
}
