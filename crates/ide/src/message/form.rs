//! What a menu offers at one field of a message.

use asnlens_api::{CodecOptions, Schemas, is_plain_type};
use asnlens_codec_engine::form::Offer;
use asnlens_hir::{Db, Item, Name};

use super::{Failure, Input, parse_path, value_of};

pub struct Form {
    pub offers: Vec<Offer>,
    /// For a string of octets or bits: the `PLACE` by which its contents can be declared.
    pub place: Option<String>,
}

pub fn form(db: &dyn Db, ty: Item, options: &CodecOptions, input: Input, path: &str) -> Result<Form, Failure> {
    let codec = Schemas::in_editor(db).codec(ty, options)?;
    let value = value_of(db, &codec, input)?;
    let path = parse_path(path)?;
    let place = codec.engine().place_of_string(&value, &path, |item| is_plain_type(db, item));
    let spelt = |(holder, members): (Item, Vec<Name>)| {
        members.iter().fold(holder.qualified_name(db).to_string(), |place, member| format!("{place}.{member}"))
    };
    Ok(Form { offers: codec.engine().offers(&value, &path), place: place.map(spelt) })
}
