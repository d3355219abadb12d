//! A CRC of up to 64 bits, by its name or by its parameters.

use std::fmt;
use std::sync::{Mutex, OnceLock, PoisonError};

use crc::{Algorithm, NoTable, Table};
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::crc_catalogue::{constants, named, spelt};

/// The `crc` crate wants an algorithm that lives for ever, so each one that a process meets is kept, once.
#[derive(Clone, Copy)]
pub struct Crc(&'static Kept);

struct Kept {
    constant: Option<&'static str>,
    algorithm: Algorithm<u64>,
    table: OnceLock<Box<crc::Crc<u64, Table<16>>>>,
}

/// As the catalogue of CRCs gives them (Williams, "A painless guide to CRC error detection algorithms").
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Parameters {
    width: u8,
    poly: Word,
    init: Option<Word>,
    #[serde(default)]
    refin: bool,
    refout: Option<bool>,
    xorout: Option<Word>,
    /// The CRC of `123456789`, which shows a mistyped parameter.
    check: Option<Word>,
}

/// TOML's integers are signed, so a word of 64 bits can also be a string of hex.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number such as 0x1021")]
enum Word {
    Number(u64),
    Hex(String),
}

impl Parameters {
    fn word(&self, name: &str, word: Option<&Word>) -> Result<u64, String> {
        let number = match word {
            None => Some(0),
            Some(Word::Number(number)) => Some(*number),
            Some(Word::Hex(text)) => text.strip_prefix("0x").and_then(|digits| u64::from_str_radix(digits, 16).ok()),
        };
        let hint = if name == "poly" { ". Leave out its highest term" } else { "" };
        let fitting = number.filter(|number| number.checked_shr(self.width.into()).unwrap_or(0) == 0);
        fitting.ok_or_else(|| format!("`{name}` must be a number of at most {} bits{hint}", self.width))
    }

    fn crc(&self) -> Result<Crc, String> {
        if !(1..=64).contains(&self.width) {
            return Err("`width` must be 1 to 64".to_owned());
        }
        let algorithm = Algorithm {
            width: self.width,
            poly: self.word("poly", Some(&self.poly))?,
            init: self.word("init", self.init.as_ref())?,
            refin: self.refin,
            refout: self.refout.unwrap_or(self.refin),
            xorout: self.word("xorout", self.xorout.as_ref())?,
            check: 0,
            residue: 0,
        };
        let crc = Crc::kept(None, algorithm);
        let found = crc::Crc::<u64, NoTable>::new(crc.algorithm()).checksum(b"123456789");
        if self.check.is_some() && self.word("check", self.check.as_ref())? != found {
            return Err(format!("these parameters give {found:#X} for `123456789`, which is not `check`"));
        }
        Ok(crc)
    }
}

impl Crc {
    fn kept(constant: Option<&'static str>, algorithm: Algorithm<u64>) -> Crc {
        static ALL: Mutex<Vec<&Kept>> = Mutex::new(Vec::new());
        let mut all = ALL.lock().unwrap_or_else(PoisonError::into_inner);
        let known = all.iter().copied().find(|kept| kept.constant == constant && kept.algorithm == algorithm);
        Crc(known.unwrap_or_else(|| {
            let kept = Box::leak(Box::new(Kept { constant, algorithm, table: OnceLock::new() }));
            all.push(kept);
            kept
        }))
    }

    pub fn names() -> impl Iterator<Item = String> {
        constants().map(spelt)
    }

    fn named(name: &str) -> Result<Crc, String> {
        named(name).map(|(constant, algorithm)| Crc::kept(Some(constant), Algorithm { ..*algorithm }))
    }

    /// The name of its constant in the `crc` crate, if it is catalogued.
    pub fn constant(self) -> Option<&'static str> {
        self.0.constant
    }

    pub fn algorithm(self) -> &'static Algorithm<u64> {
        &self.0.algorithm
    }

    pub fn of(self, octets: &[u8]) -> u64 {
        self.0.table.get_or_init(|| Box::new(crc::Crc::<u64, Table<16>>::new(self.algorithm()))).checksum(octets)
    }
}

impl<'de> Deserialize<'de> for Crc {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Crc, D::Error> {
        deserializer.deserialize_any(NameOrParameters)
    }
}

struct NameOrParameters;

impl<'de> Visitor<'de> for NameOrParameters {
    type Value = Crc;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a name such as `CRC-16/IBM-3740`, or a table such as `{ width = 16, poly = 0x1021 }`")
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<Crc, E> {
        Crc::named(name).map_err(E::custom)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Crc, A::Error> {
        Parameters::deserialize(MapAccessDeserializer::new(map))?.crc().map_err(Error::custom)
    }
}

impl PartialEq for Crc {
    fn eq(&self, other: &Crc) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Crc {}

impl fmt::Display for Crc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.constant {
            Some(constant) => f.write_str(&spelt(constant)),
            None => write!(f, "CRC-{} with the polynomial {:#X}", self.0.algorithm.width, self.0.algorithm.poly),
        }
    }
}

impl fmt::Debug for Crc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::Crc;

    #[test]
    fn each_name_gives_the_catalogues_check_value_when_widened_to_64_bits() {
        for name in Crc::names() {
            let crc = Crc::named(&name).unwrap();
            assert_eq!(crc.of(b"123456789"), crc.algorithm().check, "{name}");
        }
        assert_eq!(Crc::named("crc-16/ccitt-false").unwrap().of(b"123456789"), 0x29B1);
    }
}
