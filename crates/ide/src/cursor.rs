//! What stands around an offset. These go by tokens, which are still right where a half-typed tree is not.

use std::iter::successors;

use asnlens_hir::{Db, File, Item, Module, Site, file_modules, item_at};
use asnlens_syntax::{SyntaxKind, SyntaxKind::*, SyntaxNode, SyntaxToken, TextSize};
pub(crate) use asnlens_syntax::{token_holding, tokens};

pub(crate) fn root(db: &dyn Db, file: File) -> SyntaxNode {
    file.source(db).parse().syntax()
}

pub(crate) fn token_before(root: &SyntaxNode, offset: TextSize) -> Option<SyntaxToken> {
    token_holding(root, offset.checked_sub(1.into())?)
}

pub(crate) fn is_name(kind: SyntaxKind) -> bool {
    matches!(kind, Upper | Lower | Field)
}

/// The name under or just before the offset.
pub(crate) fn name_at(db: &dyn Db, file: File, offset: TextSize) -> Option<SyntaxToken> {
    let root = root(db, file);
    [token_holding(&root, offset), token_before(&root, offset)].into_iter().flatten().find(|it| is_name(it.kind()))
}

/// The tokens that are not trivia, from `last` backwards.
pub(crate) fn backwards(last: Option<SyntaxToken>) -> impl Iterator<Item = SyntaxToken> {
    successors(last, SyntaxToken::prev_token).filter(|token| !token.kind().is_trivia())
}

pub(crate) fn previous(token: &SyntaxToken) -> Option<SyntaxToken> {
    backwards(token.prev_token()).next()
}

pub(crate) fn next(token: &SyntaxToken) -> Option<SyntaxToken> {
    successors(token.next_token(), SyntaxToken::next_token).find(|token| !token.kind().is_trivia())
}

pub(crate) fn parent_kind(token: &SyntaxToken) -> SyntaxKind {
    token.parent().map_or(Error, |parent| parent.kind())
}

/// The kind of the node that holds a name's own node.
pub(crate) fn holder_kind(name: &SyntaxToken) -> SyntaxKind {
    name.parent_ancestors().nth(1).map_or(Error, |holder| holder.kind())
}

/// Whether the name is declared here, as against referred to.
pub(crate) fn is_declaration(name: &SyntaxToken) -> bool {
    match parent_kind(name) {
        Name => true,
        FieldName => holder_kind(name) == FieldSpec,
        _ => false,
    }
}

/// A bracket that is still open.
pub(crate) struct Open {
    pub(crate) token: SyntaxToken,
    /// How many commas of its own have passed.
    pub(crate) commas: usize,
}

/// The brackets that are open after `last` in its item, innermost first.
pub(crate) fn open_brackets(last: &SyntaxToken) -> Vec<Open> {
    let is_item = |node: &SyntaxNode| node.parent().is_some_and(|it| matches!(it.kind(), Module | AcnModule));
    let start = last.parent_ancestors().find(is_item).map_or(last.text_range().start(), |it| it.text_range().start());
    let (mut open, mut depth, mut commas) = (Vec::new(), 0_usize, 0);
    for token in backwards(Some(last.clone())).take_while(|token| token.text_range().start() >= start) {
        let kind = match token.kind() {
            Lt if matches!(parent_kind(&token), AcnArgList | AcnParamList) => LParen,
            Gt if matches!(parent_kind(&token), AcnArgList | AcnParamList) => RParen,
            kind => kind,
        };
        match kind {
            RBrace | RBracket | RParen => depth += 1,
            LBrace | LBracket | LParen if depth > 0 => depth -= 1,
            LBrace | LBracket | LParen => open.push(Open { token, commas: std::mem::take(&mut commas) }),
            Comma if depth == 0 => commas += 1,
            _ => {}
        }
    }
    open
}

pub(crate) fn site_of(db: &dyn Db, file: File, token: &SyntaxToken) -> Option<Site> {
    Site::at(db, file, token.text_range().start())
}

pub(crate) fn item_of(db: &dyn Db, file: File, token: &SyntaxToken) -> Option<Item> {
    item_at(db, file, token.text_range().start())
}

/// Each module of a file, with its node.
pub(crate) fn modules(db: &dyn Db, file: File) -> impl Iterator<Item = (Module, SyntaxNode)> {
    let nodes = root(db, file).children().filter(|node| matches!(node.kind(), Module | AcnModule));
    file_modules(db, file).iter().copied().zip(nodes)
}

/// The last module that starts at or before the offset.
pub(crate) fn module_at(db: &dyn Db, file: File, offset: TextSize) -> Option<(Module, SyntaxNode)> {
    modules(db, file).take_while(|(_, node)| node.text_range().start() <= offset).last()
}

/// Where the word stands in the file's text, comments included. This is far quicker than asking every item.
pub(crate) fn mentions<'a>(db: &'a dyn Db, file: File, word: &'a str) -> impl Iterator<Item = TextSize> {
    let text = file.source(db).text();
    let is_alone = move |at: usize| {
        let joins = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
        !joins(text.as_bytes().get(at + word.len())) && !joins(text.as_bytes()[..at].last())
    };
    text.match_indices(word).filter(move |&(at, _)| is_alone(at)).map(|(at, _)| TextSize::new(at as u32))
}

/// The items whose text holds the word.
pub(crate) fn items_holding(db: &dyn Db, file: File, word: &str) -> Vec<Item> {
    let mut items: Vec<Item> = mentions(db, file, word).filter_map(|at| item_at(db, file, at)).collect();
    items.dedup();
    items
}
