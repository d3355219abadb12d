//! The grammar, one file per construct. The shapes of the nodes are in `asn1.ungram` and `acn.ungram`.
//!
//! An item (an assignment or an ACN entry) is first read on trial, with no regard for layout, so valid text always
//! parses. Only after a mistake does [`boundary`] guess from the layout where the next item starts; the item is
//! then read again with recovery, fenced in before that place.

mod acn;
mod assignment;
mod boundary;
mod class;
mod constraint;
mod element;
mod imports;
mod legacy;
mod list;
mod member;
mod misspelt;
mod module;
mod name;
mod named_number;
mod recovery;
mod reference;
mod tag;
mod ty;
mod unclosed;
mod value;

use crate::{Entry, Grammar, parser::Parser};

pub(crate) use module::{at_item, file};

pub(crate) fn item(p: &mut Parser) {
    match p.grammar {
        Grammar::Asn1 | Grammar::Asn1scc => assignment::item(p),
        Grammar::Acn => acn::item(p),
    }
}

pub(crate) fn fragment(p: &mut Parser, entry: Entry) {
    p.unfenced(|p| match entry {
        Entry::Type => ty::ty(p),
        Entry::Value => value::value(p),
        Entry::Arg => reference::arg(p),
        Entry::ValueList => value::value_list(p),
        Entry::Set => element::set(p),
    });
}
