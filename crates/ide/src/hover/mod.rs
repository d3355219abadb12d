//! Hover: what a name means, and how it lies on the wire.

mod instances;
mod property;
mod subject;
#[cfg(test)]
mod tests;
mod wire;

use asnlens_codec_engine::{Goal, Rules};
use asnlens_hir::expr::ExprKind;
use asnlens_hir::schema::{Kind, SchemaBuilder};
use asnlens_hir::{Db, File, Item, ItemKind, Site, Span, Term, Value, acn, assigned_value, assignment, item_kind};
use asnlens_syntax::{Grammar, SyntaxKind, SyntaxNode, TextRange, TextSize};

use self::subject::Subject;
use crate::cursor;
use crate::instances::template_of;
use crate::lenses::type_of;
use asnlens_api::Schemas;
use asnlens_describe::declaration;
use asnlens_describe::layout::{Layout, own_layout};
use asnlens_describe::markdown::{code, code_block, message, prose};
use asnlens_describe::values::encoded_values;

/// Of a value's encoding.
const BYTES_SHOWN: usize = 32;

#[derive(Debug)]
pub struct Hover {
    pub range: TextRange,
    pub markdown: String,
}

pub struct Options<'a> {
    /// The user's setting.
    pub rules: Option<Rules>,
    /// The target of a link that opens a sample of a type, where the editor has such a thing.
    pub link: &'a dyn Fn(Item, Goal) -> Option<String>,
    /// Markdown that ends each cell of a table, for a viewer that leaves no room between columns.
    pub cell_gap: &'a str,
}

pub fn hover(db: &dyn Db, file: File, offset: TextSize, options: &Options) -> Option<Hover> {
    let (range, subject) = subject::at(db, file, offset)?;
    let mut page = Page { db, rules: Schemas::in_editor(db).rules(file, options.rules), options, sections: Vec::new() };
    match subject {
        Subject::Assignment(item) => page.assignment(item),
        Subject::Field(site) => page.field(site),
        Subject::Item(site) => page.item(site),
        Subject::Constant(site) => {
            page.declaration(site);
            page.sections.extend(acn::constant_value(db, site.item).map(|value| format!("Value: `{value}`")));
        }
        Subject::Other(site) => page.declaration(site),
        Subject::Property { key, node } => {
            let argument = cursor::tokens(&node).nth(1);
            page.sections.push(code_block("acn", &declaration::one_line(&node)));
            page.sections.push(property::explain(key, argument.as_ref().map_or("", |it| it.text())).to_owned());
        }
    }
    (!page.sections.is_empty()).then(|| Hover { range, markdown: page.sections.join("\n\n") })
}

struct Page<'a> {
    db: &'a dyn Db,
    rules: Rules,
    options: &'a Options<'a>,
    sections: Vec<String>,
}

impl<'a> Page<'a> {
    fn source(&mut self, name: Site) {
        let language = if name.item.file(self.db).grammar(self.db) == Grammar::Acn { "acn" } else { "asn1" };
        let text = declaration::node(self.db, name).map(|node| declaration::one_line(&node));
        self.sections.extend(text.map(|text| code_block(language, &text)));
    }

    fn declaration(&mut self, name: Site) {
        self.source(name);
        self.sections.extend(declaration::comment(self.db, name).map(|comment| prose(&comment)));
    }

    /// That of the type which the item defines or encodes. Says why, if there is none.
    fn layout(&mut self, item: Item) -> Option<&'a Layout> {
        let layout = own_layout(self.db, type_of(self.db, item)?, self.rules).as_ref();
        layout.map_err(|why| self.sections.push(format!("No size in {}. {}", self.rules.title(), message(why)))).ok()
    }

    fn assignment(&mut self, item: Item) {
        self.declaration(Span::token(0).of(item));
        match item_kind(self.db, item) {
            Some(ItemKind::Value) => self.value(item),
            Some(ItemKind::Type | ItemKind::ValueSet) => {
                let entry = acn::entry_of(self.db, item).filter(|_| self.rules == Rules::Acn);
                let comment = entry.and_then(|entry| declaration::comment(self.db, Span::token(0).of(entry)));
                self.sections.extend(comment.map(|comment| prose(&comment)));
                if let Some(template) = template_of(self.db, item) {
                    self.instances(template, None);
                } else if let Some(layout) = self.layout(item) {
                    self.sections.extend(wire::describe(
                        layout,
                        0,
                        &|goal| (self.options.link)(item, goal),
                        self.options.cell_gap,
                    ));
                }
            }
            _ => {}
        }
    }

    fn instances(&mut self, template: Item, field: Option<Site>) {
        self.sections.extend(instances::describe(self.db, template, field, self.rules, self.options.cell_gap));
    }

    fn value(&mut self, item: Item) {
        let is_plain = |kind: &ExprKind| !matches!(kind, ExprKind::Reference(_));
        let mut facts = Vec::new();
        match assigned_value(self.db, item) {
            Some(Value::Oid(arcs)) => {
                facts.push(format!("Value: `{}`", arcs.iter().map(ToString::to_string).collect::<Vec<_>>().join(".")));
            }
            Some(value) if !assignment(self.db, item).is_some_and(|found| is_plain(&found.body.kind)) => {
                facts.push(format!("Value: {}", code(&value.brief())));
            }
            _ => {}
        }
        for (_, _, bytes) in
            encoded_values(self.db, [item].into_iter(), self.rules).iter().filter(|it| !it.2.is_empty())
        {
            let shown = asnlens_describe::words::hex(&bytes[..bytes.len().min(BYTES_SHOWN)], " ");
            let (more, count) = (
                if bytes.len() > BYTES_SHOWN { " …" } else { "" },
                asnlens_describe::words::counted(bytes.len(), "byte"),
            );
            facts.push(format!("{count} in {}: `{shown}{more}`", self.rules.title()));
        }
        self.sections.extend(facts);
    }

    fn field(&mut self, name: Site) {
        if let Some(template) = template_of(self.db, name.item) {
            self.declaration(name);
            return self.instances(template, Some(name));
        }
        let owner = type_of(self.db, name.item);
        let layout = owner.and_then(|ty| own_layout(self.db, ty, self.rules).as_ref().ok());
        let is_named =
            |piece: &asnlens_describe::layout::Piece| piece.is_field() && piece.sites().any(|site| site == name);
        let Some((layout, index)) = layout.and_then(|it| Some((it, it.pieces.iter().position(is_named)?))) else {
            self.declaration(name);
            if self.layout(name.item).is_some() {
                self.sections.push(format!("It is never on the wire in {}.", self.rules.title()));
            }
            return;
        };
        let piece = &layout.pieces[index];
        self.source(piece.label.asn1.filter(|_| !piece.label.name.is_empty()).unwrap_or(name));
        self.sections.extend(declaration::comment_of_field(self.db, &piece.label).map(|comment| prose(&comment)));
        self.sections.extend(wire::describe(layout, index, &|_| None, self.options.cell_gap));
    }

    /// With its number in the ASN.1, and its code on the wire.
    fn item(&mut self, name: Site) {
        self.declaration(name);
        let Some(node) = declaration::node(self.db, name) else { return };
        let site_of = |node: &SyntaxNode| cursor::site_of(self.db, name.item.file(self.db), &node.first_token()?);
        let Some(ty) = node.ancestors().nth(2).as_ref().and_then(site_of).and_then(|it| Term::written_at(self.db, it))
        else {
            return;
        };
        let mut schemas = SchemaBuilder::new(self.db);
        let ty = schemas.add(&ty);
        let Kind::Enumerated(enumeration) = &schemas.schema()[ty.id].kind else { return };
        let Some(item) = enumeration.items.iter().find(|item| item.site == name) else { return };

        let holder = node.ancestors().find(|it| matches!(it.kind(), SyntaxKind::Member | SyntaxKind::Assignment));
        let holder = holder.as_ref().and_then(site_of);
        let layout = type_of(self.db, name.item).and_then(|ty| own_layout(self.db, ty, self.rules).as_ref().ok());
        let pieces = layout.into_iter().flat_map(|layout| &layout.pieces).filter(|piece| piece.label.asn1 == holder);
        let code = pieces.flat_map(|piece| &piece.codes).find(|(name, _)| *name == item.name);
        let sent = code.map_or(String::new(), |(_, code)| format!(", sent as `{code}` in {}", self.rules.title()));
        self.sections.push(format!("Number `{}`{sent}", item.number));
    }
}
