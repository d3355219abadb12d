//! Splits files into modules and items, whose identity does not depend on where they stand.

use asnlens_syntax::ast::{self, AstNode};
use asnlens_syntax::{GreenNode, NodeOrToken, SyntaxKind, SyntaxNode, TextRange, TextSize};
use rowan::GreenNodeData;
use rustc_hash::FxHashMap;

use crate::{Db, File, Name, Source};

/// An ASN.1 or ACN module. `nth` tells apart modules of one name in one file.
#[salsa::interned(unsafe(no_lifetime), revisions = usize::MAX, debug)]
pub struct Module {
    #[returns(copy)]
    pub file: File,
    pub name: Name,
    #[returns(copy)]
    pub nth: u32,
}

/// An assignment, an ACN entry or constant, or (with an empty name) a module's header with its imports.
#[salsa::interned(unsafe(no_lifetime), revisions = usize::MAX, debug)]
pub struct Item {
    #[returns(copy)]
    pub module: Module,
    pub name: Name,
    #[returns(copy)]
    pub nth: u32,
}

/// ACN constants and entries have separate names, so constants count from here.
pub(crate) const FIRST_CONSTANT: u32 = 1 << 31;

impl Module {
    pub fn header_item(self, db: &dyn Db) -> Item {
        Item::new(db, self, Name::default(), 0)
    }

    /// The first assignment or ACN entry of that name.
    pub fn item(self, db: &dyn Db, name: &Name) -> Option<Item> {
        let item = Item::new(db, self, name.clone(), 0);
        exists(db, item).then_some(item)
    }
}

impl Item {
    pub fn file(self, db: &dyn Db) -> File {
        self.module(db).file(db)
    }

    /// `Module.Name`.
    pub fn qualified_name(self, db: &dyn Db) -> String {
        format!("{}.{}", self.module(db).name(db), self.name(db))
    }

    pub fn range(self, db: &dyn Db) -> Option<TextRange> {
        let placed = file_items(db, self.file(db)).get(self)?;
        Some(TextRange::at(placed.start, placed.syntax.green.text_len()))
    }

    /// The item's node in the file's tree; for a header, the module's.
    pub fn node(self, db: &dyn Db) -> Option<SyntaxNode> {
        let range = self.range(db)?;
        let root = self.file(db).source(db).parse().syntax();
        let module = root.child_or_token_at_range(range)?.into_node()?;
        if self.name(db).is_empty() { Some(module) } else { module.child_or_token_at_range(range)?.into_node() }
    }
}

/// An item's tree. Equality ignores comments and white space, which is what makes such edits free.
#[derive(Clone, Debug)]
pub(crate) struct ItemSyntax {
    pub(crate) green: GreenNode,
    pub(crate) has_error: bool,
}

impl PartialEq for ItemSyntax {
    fn eq(&self, other: &ItemSyntax) -> bool {
        self.has_error == other.has_error && same_tokens(&self.green, &other.green)
    }
}

pub(crate) fn is_trivia(kind: rowan::SyntaxKind) -> bool {
    <asnlens_syntax::Language as rowan::Language>::kind_from_raw(kind).is_trivia()
}

fn same_tokens(left: &GreenNodeData, right: &GreenNodeData) -> bool {
    if std::ptr::eq(left, right) {
        return true;
    }
    let mut rights = right.children().filter(|child| !is_trivia(child.kind()));
    left.kind() == right.kind()
        && left.children().filter(|child| !is_trivia(child.kind())).all(|child| match (child, rights.next()) {
            (NodeOrToken::Node(left), Some(NodeOrToken::Node(right))) => same_tokens(left, right),
            (NodeOrToken::Token(left), Some(NodeOrToken::Token(right))) => left == right,
            _ => false,
        })
        && rights.next().is_none()
}

pub(crate) struct PlacedItem {
    pub(crate) item: Item,
    pub(crate) start: TextSize,
    pub(crate) syntax: ItemSyntax,
    is_macro: bool,
}

#[derive(Default)]
pub(crate) struct FileItems {
    /// In the order of the text.
    pub(crate) placed: Vec<PlacedItem>,
    index: FxHashMap<Item, usize>,
}

impl FileItems {
    pub(crate) fn get(&self, item: Item) -> Option<&PlacedItem> {
        self.index.get(&item).map(|&index| &self.placed[index])
    }

    fn index_at(&self, offset: TextSize) -> Option<usize> {
        self.placed.partition_point(|placed| placed.start <= offset).checked_sub(1)
    }

    fn push(&mut self, item: Item, start: TextSize, green: GreenNode, is_macro: bool) {
        self.index.insert(item, self.placed.len());
        self.placed.push(PlacedItem { item, start, syntax: ItemSyntax { green, has_error: false }, is_macro });
    }

    fn push_module(&mut self, db: &dyn Db, module: Module, node: &SyntaxNode) {
        let green = node.green();
        let is_header = |kind| {
            matches!(
                kind,
                SyntaxKind::ModuleHeader | SyntaxKind::AcnModuleHeader | SyntaxKind::Exports | SyntaxKind::Imports
            )
        };
        let header_len =
            node.children().filter(|child| is_header(child.kind())).last().map_or(0, |last| last.index() + 1);
        let header: Vec<_> = green.children().take(header_len).map(|child| child.to_owned()).collect();
        self.push(module.header_item(db), node.text_range().start(), GreenNode::new(green.kind(), header), false);

        for child in node.children() {
            let first = match child.kind() {
                SyntaxKind::AcnConstant => FIRST_CONSTANT,
                SyntaxKind::Assignment | SyntaxKind::AcnEntry | SyntaxKind::MacroDefinition | SyntaxKind::MacroUse => 0,
                _ => continue,
            };
            let Some(name) = first_name(&child) else { continue };
            let mut item = Item::new(db, module, name.clone(), first);
            if self.index.contains_key(&item) {
                // Any number not yet used will do, and this one needs no search.
                item = Item::new(db, module, name, first + self.placed.len() as u32);
            }
            let is_macro = matches!(child.kind(), SyntaxKind::MacroDefinition | SyntaxKind::MacroUse);
            self.push(item, child.text_range().start(), child.green().into_owned(), is_macro);
        }
    }
}

fn first_name(node: &SyntaxNode) -> Option<Name> {
    let name = node.children().find(|child| matches!(child.kind(), SyntaxKind::Name | SyntaxKind::NameRef))?;
    name.first_token().map(|token| token.text().into())
}

fn module_nodes(source: &Source) -> impl Iterator<Item = (Name, SyntaxNode)> {
    let modules = source.parse().syntax().children();
    modules.filter(|node| matches!(node.kind(), SyntaxKind::Module | SyntaxKind::AcnModule)).map(|node| {
        let header = node
            .first_child()
            .filter(|first| ast::ModuleHeader::can_cast(first.kind()) || ast::AcnModuleHeader::can_cast(first.kind()));
        (header.as_ref().and_then(first_name).unwrap_or_default(), node)
    })
}

pub(crate) fn module_names(source: &Source) -> Vec<Name> {
    module_nodes(source).map(|(name, _)| name).collect()
}

#[salsa::tracked(returns(deref))]
pub fn file_modules(db: &dyn Db, file: File) -> Vec<Module> {
    let mut seen = FxHashMap::<&Name, u32>::default();
    let modules = file.module_names(db).iter().map(|name| {
        let count = seen.entry(name).or_default();
        *count += 1;
        Module::new(db, file, name.clone(), *count - 1)
    });
    modules.collect()
}

#[salsa::tracked(no_eq)]
pub(crate) fn file_items(db: &dyn Db, file: File) -> FileItems {
    let source = file.source(db);
    let mut items = FileItems::default();
    for (&module, (_, node)) in file_modules(db, file).iter().zip(module_nodes(source)) {
        items.push_module(db, module, &node);
    }
    for error in source.parse().errors().iter().filter(|error| !error.is_warning) {
        let Some(index) = items.index_at(error.range.start()) else { continue };
        let placed = &mut items.placed[index];
        let inside = error.range.start() <= placed.start + placed.syntax.green.text_len();
        // A name with a wrong character still stands, and so does all around it.
        placed.syntax.has_error |= inside && error.code != "invalid-name";
    }
    items
}

#[salsa::tracked(returns(as_ref))]
pub(crate) fn item_syntax(db: &dyn Db, item: Item) -> Option<ItemSyntax> {
    file_items(db, item.file(db)).get(item).filter(|placed| !placed.is_macro).map(|placed| placed.syntax.clone())
}

#[salsa::tracked(returns(copy))]
fn exists(db: &dyn Db, item: Item) -> bool {
    file_items(db, item.file(db)).get(item).is_some()
}

/// A module's items in the order of the text, without the header.
#[salsa::tracked(returns(deref))]
pub fn module_items(db: &dyn Db, module: Module) -> Vec<Item> {
    let items = file_items(db, module.file(db));
    let Some(&header) = items.index.get(&module.header_item(db)) else { return Vec::new() };
    items.placed[header + 1..].iter().map(|placed| placed.item).take_while(|item| !item.name(db).is_empty()).collect()
}

/// The item whose text holds the offset, or ends at it.
pub fn item_at(db: &dyn Db, file: File, offset: TextSize) -> Option<Item> {
    let items = file_items(db, file);
    let placed = &items.placed[items.index_at(offset)?];
    (offset <= placed.start + placed.syntax.green.text_len()).then_some(placed.item)
}
