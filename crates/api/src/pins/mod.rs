//! Pinned messages: files of vectors that hold a schema to the bytes that it gave.

mod check;
mod cover;
mod vector;

use std::path::{Path, PathBuf};

use asnlens_codec_engine::Value;
use asnlens_hir::Item;
use asnlens_project::PINS_SUFFIX;
use rustc_hash::FxHashMap;

pub use self::check::{Difference, Failure, Outline};
pub use self::cover::Coverage;
pub use self::vector::{Claim, Vector, vectors};
use crate::{Codec, CodecOptions, Error, Rules, Schemas};

/// Runs the vectors of one file. It plans each type once.
pub struct Runner<'db> {
    schemas: Schemas<'db>,
    path: &'db Path,
    /// For a vector that names none.
    rules: Option<Rules>,
    codecs: FxHashMap<(String, Option<Rules>), Planned>,
}

type Planned = Result<(Item, Codec), Error>;

impl<'db> Schemas<'db> {
    /// `path` is the file's, which decides among types of one name.
    pub fn pin_runner(self, path: &'db Path, rules: Option<Rules>) -> Runner<'db> {
        Runner { schemas: self, path, rules, codecs: FxHashMap::default() }
    }

    /// Where the pins of a type go unless the user says otherwise: beside its schema, under the schema's name.
    pub fn pins_path(self, ty: Item) -> PathBuf {
        let schema = ty.file(self.db).path(self.db);
        let mut name = schema.file_stem().unwrap_or_default().to_owned();
        name.push(PINS_SUFFIX);
        schema.with_file_name(name)
    }

    /// The vector that holds a type to what it makes of these bytes now.
    pub fn pin_of_bytes(self, ty: Item, codec: &Codec, bytes: &[u8]) -> Result<Vector, Error> {
        let decoded = codec.engine().decode(bytes);
        let claim = match (decoded.error, decoded.value) {
            (Some(error), _) => Claim::Invalid { bytes: bytes.to_vec(), reason: error.to_string() },
            (None, value) => {
                let value = value.unwrap_or(Value::Null);
                let bytes = &bytes[..bytes.len() - decoded.left_over];
                if codec.encode(&value).is_ok_and(|again| again.bytes == bytes) {
                    Claim::valid(&value, bytes, decoded.bits)
                } else {
                    let reason = "its value encodes to other bytes, so the two cannot be pinned to each other";
                    return Err(Error::new(crate::ErrorKind::Data(crate::Cause::NotCanonical), reason));
                }
            }
        };
        Ok(Vector::new(ty.qualified_name(self.db), codec.rules(), claim))
    }

    /// The vector that holds a type to the bytes of this value, or to refusing it.
    pub fn pin_of_value(self, ty: Item, codec: &Codec, value: &Value) -> Result<Vector, Error> {
        match codec.encode(value) {
            Ok(encoded) => self.pin_of_bytes(ty, codec, &encoded.bytes),
            Err(refusal) => Ok(Vector::new(ty.qualified_name(self.db), codec.rules(), Claim::refused(value, &refusal))),
        }
    }
}

impl Runner<'_> {
    /// The vector's type and its codec.
    pub fn codec(&mut self, vector: &Vector) -> Result<(Item, Codec), Error> {
        let rules = vector.rules.or(self.rules);
        let make = || {
            let ty = self.schemas.find_type_near(&vector.ty, self.path)?;
            Ok((ty, self.schemas.codec(ty, &CodecOptions { rules, ..CodecOptions::default() })?))
        };
        self.codecs.entry((vector.ty.clone(), rules)).or_insert_with(make).clone()
    }

    /// The error is for a type that cannot be used. `before` is how the message lay when the vector last held.
    pub fn check(&mut self, vector: &Vector, before: Option<&Outline>) -> Result<Option<Failure>, Error> {
        let (_, codec) = self.codec(vector)?;
        Ok(check::check(self.schemas.db, &codec, &vector.claim, before))
    }

    /// What a vector that has failed would have to say to hold again, if its value or its bytes are still good.
    pub fn updated(&mut self, vector: &Vector) -> Option<Claim> {
        let (ty, codec) = self.codec(vector).ok()?;
        let value = vector.claim.value().and_then(|text| codec.engine().read_value(self.schemas.db, text).ok());
        let of_value = value.and_then(|value| codec.encode(&value).ok()).map(|encoded| encoded.bytes);
        let bytes = of_value.or_else(|| {
            let bytes = vector.claim.bytes()?;
            let decoded = codec.engine().decode(bytes);
            (decoded.is_good() && decoded.left_over == 0).then(|| bytes.to_vec())
        });
        let claim = self.schemas.pin_of_bytes(ty, &codec, &bytes?).ok()?.claim;
        matches!(claim, Claim::Valid { .. }).then_some(claim)
    }
}
