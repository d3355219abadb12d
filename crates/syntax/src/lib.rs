//! Lossless syntax trees for ASN.1 (X.680 to X.683) and ACN.
//!
//! [`parse`] never fails and never loses a byte: mistakes become [`SyntaxError`]s beside a tree that holds
//! whatever could be read. What `{ ... }` means depends on names, so it stays a neutral [`ast::Braces`] until a
//! caller that knows more gives it structure with [`parse_prefix`].
//!
//! ```
//! use asnlens_syntax::{Grammar, parse};
//!
//! let text = "M DEFINITIONS ::= BEGIN Apid ::= INTEGER (0..2047) END";
//! let parse = parse(text, Grammar::Asn1);
//! assert!(parse.errors().is_empty());
//! assert_eq!(parse.syntax().to_string(), text);
//! ```

pub mod ast;
mod doc_comment;
mod error;
mod extract;
mod format;
mod fragment;
mod search;
#[rustfmt::skip]
mod generated;
mod grammar;
mod kind;
mod lexer;
mod parse;
mod parser;
mod reparse;
mod token_list;
mod tree;

pub use rowan::{GreenNode, NodeOrToken, TextRange, TextSize, WalkEvent};

pub use crate::{
    doc_comment::doc_comment,
    error::SyntaxError,
    extract::{Extracted, Extraction, extract},
    format::{format, format_edits},
    fragment::{Entry, Fragment, parse_prefix},
    generated::kind::SyntaxKind,
    lexer::pasted::name_pasted,
    parse::{Grammar, Parse, parse},
    parser::MAX_NESTING,
    search::{token_holding, tokens},
    token_list::TokenList,
    tree::{Language, SyntaxElement, SyntaxNode, SyntaxNodePtr, SyntaxToken},
};
