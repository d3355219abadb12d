//! The instances of a parameterised type. It has no layout of its own, so its figures are theirs.

use std::iter::successors;
use std::sync::Arc;

use asnlens_api::{is_plain_type, is_template};
use asnlens_codec_engine::{Extent, Planner, Rules, Sizer};
use asnlens_describe::declaration;
use asnlens_describe::layout::{Layout, Piece, tree};
use asnlens_hir::{Db, Item, Site, Span, acn, assignment, files, links};
use asnlens_syntax::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cursor;

/// Of one holder's layout. Parameterised types that each use the next twice would double without end.
const MAX_PIECES: usize = 20_000;

/// One place where a parameterised type is given its parameters.
#[derive(Clone)]
pub(crate) struct Instance {
    /// That of the plain type that holds it.
    pub(crate) layout: Arc<Layout>,
    pub(crate) index: usize,
}

impl Instance {
    pub(crate) fn piece(&self) -> &Piece {
        &self.layout.pieces[self.index]
    }

    /// As `Packet.header`.
    pub(crate) fn path(&self) -> String {
        let pieces = &self.layout.pieces;
        let upwards = successors(Some(self.index), |&index| pieces[index].parent);
        let mut names: Vec<&str> = upwards.map(|index| pieces[index].label.name.as_str()).collect();
        names.retain(|name| !name.is_empty());
        names.reverse();
        names.join(".")
    }

    /// The pieces beneath it, each as an instance of its own.
    pub(crate) fn parts(&self) -> impl Iterator<Item = Instance> {
        let after = self.layout.pieces.iter().enumerate().skip(self.index + 1);
        let beneath = after.take_while(|(_, piece)| piece.parent >= Some(self.index));
        beneath.map(|(index, _)| Instance { layout: self.layout.clone(), index })
    }

    pub(crate) fn field(&self, name: Site) -> Option<Instance> {
        self.parts().find(|part| part.piece().is_field() && part.piece().sites().any(|site| site == name))
    }
}

/// The parameterised type that an assignment defines or an entry encodes.
pub(crate) fn template_of(db: &dyn Db, item: Item) -> Option<Item> {
    let ty = if item.file(db).is_acn(db) { acn::type_of(db, item)? } else { item };
    Some(ty).filter(|&ty| ty.nth(db) == 0 && is_template(db, ty))
}

/// The plain types that hold an instance, directly or through other parameterised types and object sets.
pub fn holders(db: &dyn Db, template: Item) -> Vec<Item> {
    let mut holders = Vec::new();
    let mut seen = FxHashSet::from_iter([template]);
    let mut pending = vec![template];
    while let Some(used) = pending.pop() {
        let schemas = files(db).iter().filter(|file| !file.is_acn(db));
        for user in schemas.flat_map(|&file| cursor::items_holding(db, file, used.name(db))) {
            let is_user = assignment(db, user).is_some() && links(db, user).iter().any(|link| link.to.item == used);
            if is_user && seen.insert(user) {
                if is_plain_type(db, user) { holders.push(user) } else { pending.push(user) }
            }
        }
    }
    holders.sort_by_cached_key(|holder| holder.qualified_name(db));
    holders
}

/// The instances of each of the types. They are planned together, since holders share most of their parts.
pub(crate) fn instances(db: &dyn Db, templates: &[Item], rules: Rules) -> Vec<Vec<Instance>> {
    let holders: Vec<Vec<Item>> = templates.iter().map(|&template| holders(db, template)).collect();
    let mut planner = Planner::new(db, rules).within_capacities();
    let mut roots = FxHashMap::default();
    for &holder in holders.iter().flatten() {
        roots.entry(holder).or_insert_with(|| planner.add(holder).ok());
    }
    let plan = planner.finish();
    let mut sizer = Sizer::default();
    let laid_out = roots.into_iter().filter_map(|(holder, root)| {
        let is_inline = |site: Site| site.item == holder || !is_plain_type(db, site.item);
        let opens = |piece: &Piece, so_far| so_far < MAX_PIECES && piece.label.asn1.is_none_or(is_inline);
        Some((holder, Arc::new(tree(db, &plan, &mut sizer, &root?, opens).ok()?)))
    });
    let layouts: FxHashMap<Item, Arc<Layout>> = laid_out.collect();
    let of_template = |(&template, holders): (&Item, &Vec<Item>)| {
        let names: FxHashSet<&str> = holders.iter().map(|holder| holder.name(db).as_str()).collect();
        let in_holder = |holder: &Item| Some(instances_in(db, template, *holder, layouts.get(holder)?));
        // A use of another holder is that holder's instance, which is listed already.
        let is_own = |it: &Instance| it.index == 0 || !names.contains(it.piece().label.type_name.as_str());
        holders.iter().filter_map(in_holder).flatten().filter(is_own).collect()
    };
    templates.iter().zip(&holders).map(of_template).collect()
}

fn instances_in(db: &dyn Db, template: Item, holder: Item, layout: &Arc<Layout>) -> Vec<Instance> {
    let is_written_there = |piece: &Piece| piece.label.asn1.is_some_and(|site| site.item == template);
    let mut indexes = Vec::new();
    for (index, piece) in layout.pieces.iter().enumerate() {
        let outer = piece.parent.filter(|&parent| is_written_there(piece) && !is_written_there(&layout.pieces[parent]));
        indexes.extend(outer.or((piece.label.type_name == *template.name(db)).then_some(index)));
    }
    let body_start = assignment(db, holder).map(|found| found.body.span.start);
    if links(db, holder).iter().any(|link| link.to.item == template && Some(link.from.span.start) == body_start) {
        indexes.push(0);
    }
    indexes.sort_unstable();
    indexes.dedup();
    indexes.into_iter().map(|index| Instance { layout: layout.clone(), index }).collect()
}

/// The figure that all the instances have, if there are any and they agree.
pub(crate) fn agreed(instances: &[Instance], figure: fn(&Piece) -> &Extent) -> Option<&Extent> {
    let first = figure(instances.first()?.piece());
    instances.iter().all(|instance| figure(instance.piece()) == first).then_some(first)
}

/// The parameters that a declaration names: those that its size can depend on.
pub(crate) fn parameters_in(db: &dyn Db, name: Site) -> Vec<String> {
    declaration::node(db, name).map_or_else(Vec::new, |node| parameters_within(db, name.item, node.text_range()))
}

/// The parameters that the members before this one name: those that its offset can depend on.
pub(crate) fn parameters_before(db: &dyn Db, name: Site) -> Vec<String> {
    let before = |node: asnlens_syntax::SyntaxNode| {
        Some(TextRange::new(node.parent()?.text_range().start(), node.text_range().start()))
    };
    declaration::node(db, name).and_then(before).map_or_else(Vec::new, |range| parameters_within(db, name.item, range))
}

fn parameters_within(db: &dyn Db, item: Item, range: TextRange) -> Vec<String> {
    let Some(found) = assignment(db, item) else { return Vec::new() };
    let text = item.file(db).source(db).text();
    let uses = found.param_uses.iter().filter(|&&token| token >= found.body.span.start);
    let places = uses.filter_map(|&token| Span::token(token).of(item).locate(db)).map(|place| place.range);
    let named: Vec<&str> = places.filter(|place| range.contains_range(*place)).map(|place| &text[place]).collect();
    let declared = found.params.iter().map(|param| param.name.text.to_string());
    declared.filter(|name| named.contains(&name.as_str())).collect()
}
