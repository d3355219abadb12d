//! What a text holds, found in one pass over the top of its tree.

use asnlens_syntax::ast::{self, AstNode};
use asnlens_syntax::{GreenNode, NodeOrToken, Parse, SyntaxKind, SyntaxNode, TextRange, TextSize};
use rowan::GreenNodeData;

use crate::Name;
use crate::items::{ItemSyntax, kind_of};

/// All in the order of the text. Few edits change the names, so queries that need only those seldom run again.
#[derive(Debug, Default)]
pub(crate) struct Roster {
    pub(crate) modules: Vec<Name>,
    /// The names after FROM.
    pub(crate) imported: Vec<Name>,
    /// Each module's header, and then its items.
    pub(crate) names: Vec<ItemName>,
    /// One for each of `names`.
    pub(crate) places: Vec<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ItemName {
    Header,
    Constant(Name),
    Other(Name),
}

#[derive(Debug)]
pub(crate) struct Place {
    pub(crate) range: TextRange,
    pub(crate) syntax: ItemSyntax,
    is_macro: bool,
}

impl Roster {
    pub(crate) fn of(parse: &Parse) -> Roster {
        let mut roster = Roster::default();
        for (_, start, node) in nodes(parse.green(), 0.into()) {
            if matches!(kind_of(node.kind()), SyntaxKind::Module | SyntaxKind::AcnModule) {
                roster.push_module(start, node);
            }
        }
        for error in parse.errors().iter().filter(|error| !error.is_warning) {
            let written = &parse.text()[error.range];
            let in_right_case = error.replacement.as_deref().filter(|mended| mended.eq_ignore_ascii_case(written));
            // A name with a wrong character still stands, and so does all around it.
            let is_harmless = error.code == "invalid-name" && in_right_case.is_none();
            let Some(index) = roster.index_at(error.range.start()).filter(|_| !is_harmless) else { continue };
            roster.places[index].syntax.has_error = true;
            if let Some(mended) = in_right_case.filter(|_| roster.places[index].range.start() == error.range.start()) {
                roster.rename(index, written, mended);
            }
        }
        roster
    }

    /// An item whose name is in the wrong case goes by the right one, so that its users have no errors of their own.
    fn rename(&mut self, index: usize, written: &str, mended: &str) {
        let module = self.names[..index].iter().filter(|name| **name == ItemName::Header).count();
        let name = match &mut self.names[index] {
            ItemName::Header => &mut self.modules[module],
            ItemName::Constant(name) | ItemName::Other(name) => name,
        };
        if name == written {
            *name = Name::new(mended);
        }
    }

    /// That of the item whose text holds the offset, or ends at it.
    pub(crate) fn index_at(&self, offset: TextSize) -> Option<usize> {
        let index = self.places.partition_point(|place| place.range.start() <= offset).checked_sub(1)?;
        (offset <= self.places[index].range.end()).then_some(index)
    }

    fn push_module(&mut self, start: TextSize, module: &GreenNodeData) {
        use SyntaxKind::*;
        let line = nodes(module, start).map(|(.., node)| node).next();
        let line = line.filter(|first| matches!(kind_of(first.kind()), ModuleHeader | AcnModuleHeader));
        self.modules.push(line.and_then(first_name).unwrap_or_default());

        let (header_index, mut header_len) = (self.places.len(), 0);
        for (index, start, node) in nodes(module, start) {
            let kind = kind_of(node.kind());
            match kind {
                ModuleHeader | AcnModuleHeader | Exports | Imports => {
                    header_len = index + 1;
                    let imports = ast::Imports::cast(SyntaxNode::new_root(node.to_owned()));
                    let groups = imports.into_iter().flat_map(|imports| imports.import_groups());
                    self.imported.extend(groups.filter_map(|group| Some(group.module()?.text())));
                }
                Assignment | AcnEntry | AcnConstant | MacroDefinition | MacroUse => {
                    let Some(name) = first_name(node) else { continue };
                    self.names.push(if kind == AcnConstant { ItemName::Constant(name) } else { ItemName::Other(name) });
                    self.places.push(Place::new(start, node.to_owned(), matches!(kind, MacroDefinition | MacroUse)));
                }
                _ => {}
            }
        }
        let header: Vec<_> = module.children().take(header_len).map(|child| child.to_owned()).collect();
        self.names.insert(header_index, ItemName::Header);
        self.places.insert(header_index, Place::new(start, GreenNode::new(module.kind(), header), false));
    }
}

impl Place {
    fn new(start: TextSize, green: GreenNode, is_macro: bool) -> Place {
        let range = TextRange::at(start, green.text_len());
        Place { range, syntax: ItemSyntax { green, has_error: false }, is_macro }
    }

    /// Its tree, unless it is a macro's.
    pub(crate) fn readable(&self) -> Option<ItemSyntax> {
        (!self.is_macro).then(|| self.syntax.clone())
    }
}

/// The child nodes, each with its index among all children and its offset. Rowan's cursors cost several times as much.
fn nodes(parent: &GreenNodeData, mut end: TextSize) -> impl Iterator<Item = (usize, TextSize, &GreenNodeData)> {
    parent.children().enumerate().filter_map(move |(index, child)| {
        let start = end;
        end += child.text_len();
        Some((index, start, child.into_node()?))
    })
}

fn first_name(node: &GreenNodeData) -> Option<Name> {
    let mut children = node.children().filter_map(NodeOrToken::into_node);
    let name = children.find(|child| matches!(kind_of(child.kind()), SyntaxKind::Name | SyntaxKind::NameRef))?;
    Some(name.children().next()?.into_token()?.text().into())
}
