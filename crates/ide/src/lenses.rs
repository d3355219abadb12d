//! What can be shown from an assignment or an ACN entry.

use asnlens_codec_engine::Rules;
use asnlens_describe::values::encoded_values;
use asnlens_hir::{Db, File, Item, acn, file_modules, item_at, module_items};
use asnlens_syntax::{Grammar, TextRange, TextSize};

use asnlens_api::Schemas;
use asnlens_api::is_plain_type;

use crate::instances::template_of;

#[derive(Debug, PartialEq, Eq)]
pub enum Lens {
    /// One with ACN parameters has a layout, but is encoded only inside another.
    Type {
        ty: Item,
        can_encode: bool,
    },
    /// A parameterised type. What is shown is one of the types that hold an instance of it.
    Template(Item),
    Value {
        value: Item,
        ty: Item,
        bytes: Vec<u8>,
    },
}

/// Each at the name of its item.
pub fn lenses(db: &dyn Db, file: File, chosen: Option<Rules>) -> Vec<(TextRange, Lens)> {
    let rules = Schemas::in_editor(db).rules(file, chosen);
    let items = || file_modules(db, file).iter().flat_map(|&module| module_items(db, module)).copied();
    let types = items().filter_map(|item| Some((item, of_type(db, item, rules)?)));
    let values = encoded_values(db, items(), rules).into_iter();
    let values = values.map(|(value, ty, bytes)| (value, Lens::Value { value, ty, bytes }));
    types.chain(values).filter_map(|(item, lens)| Some((name_range(db, item)?, lens))).collect()
}

/// An assignment or entry starts with its name, and finding it so spares a walk over its tokens.
fn name_range(db: &dyn Db, item: Item) -> Option<TextRange> {
    Some(TextRange::at(item.range(db)?.start(), TextSize::of(item.name(db).as_str())))
}

/// Only on the name, so that an editor does not offer actions on every line.
pub fn type_at(db: &dyn Db, file: File, offset: TextSize, chosen: Option<Rules>) -> Option<Lens> {
    let item = item_at(db, file, offset)?;
    name_range(db, item).filter(|name| name.contains_inclusive(offset))?;
    of_type(db, item, Schemas::in_editor(db).rules(file, chosen))
}

/// The type that an assignment defines or an entry encodes, if it has a layout of its own.
pub(crate) fn type_of(db: &dyn Db, item: Item) -> Option<Item> {
    let ty = if item.file(db).grammar(db) == Grammar::Acn { acn::type_of(db, item)? } else { item };
    Some(ty).filter(|&ty| ty.nth(db) == 0 && is_plain_type(db, ty))
}

fn of_type(db: &dyn Db, item: Item, rules: Rules) -> Option<Lens> {
    let Some(ty) = type_of(db, item) else { return template_of(db, item).map(Lens::Template) };
    Some(Lens::Type { ty, can_encode: rules != Rules::Acn || acn::routine(db, ty).param_count == 0 })
}
