//! The interface control document: every type's place on the wire, for people who do not read ASN.1.

mod chapters;
mod contents;
mod diagram;
mod fields;
mod html;
mod markdown;
mod model;
mod section;
mod source;
#[cfg(test)]
mod tests;

use asnlens_codec_engine::Rules;
use asnlens_hir::{Db, File, Item};

use self::contents::Contents;
use self::model::Block;

/// What a document is about. It also holds everything that this uses.
pub enum Subject<'a> {
    Files(&'a [File]),
    Types(&'a [Item]),
}

pub struct Document {
    title: String,
    blocks: Vec<Block>,
    /// The types that it can only name, each with the reason.
    pub without_encoding: Vec<(Item, String)>,
}

impl Document {
    pub fn new(db: &dyn Db, title: &str, subject: &Subject, rules: Rules) -> Document {
        let contents = Contents::new(db, subject, rules);
        let failed = contents.types().filter_map(|ty| Some((ty.item, ty.root.as_ref().err()?.to_string())));
        Document {
            title: title.to_owned(),
            without_encoding: failed.collect(),
            blocks: chapters::blocks(db, &contents, subject),
        }
    }

    /// One file that needs no other, and runs no script.
    pub fn html(&self) -> String {
        html::render(&self.title, &self.blocks)
    }

    /// As GitHub reads it.
    pub fn markdown(&self) -> String {
        markdown::render(&self.title, &self.blocks)
    }
}
