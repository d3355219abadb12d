//! Typed views of the tree, shaped by `asn1.ungram` and `acn.ungram`.
//!
//! Every accessor is optional, since the text may be broken anywhere.

mod by_hand;
pub(crate) mod prelude;

use std::marker::PhantomData;

pub use crate::generated::{acn::*, classes::*, constraints::*, modules::*, types::*, values::*};
use crate::{Language, SyntaxKind, SyntaxNode};

pub trait AstNode: Sized {
    fn can_cast(kind: SyntaxKind) -> bool;
    fn cast(syntax: SyntaxNode) -> Option<Self>;
    fn syntax(&self) -> &SyntaxNode;
}

/// The children of a node that are an `N`.
#[derive(Clone, Debug)]
pub struct AstChildren<N> {
    inner: rowan::SyntaxNodeChildren<Language>,
    node: PhantomData<N>,
}

impl<N: AstNode> Iterator for AstChildren<N> {
    type Item = N;

    fn next(&mut self) -> Option<N> {
        self.inner.find_map(N::cast)
    }
}
