//! `asnlens.toml`.

mod crc;
mod crc_catalogue;
mod functions;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use serde::Deserialize;

pub use self::crc::Crc;
pub use self::functions::{Bound, DeclaredFill, Endianness, Formula, Function, Ratio, Sum};

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    pub rules: Option<Rules>,
    pub dialect: Option<Dialect>,
    /// Folders, relative to the file, whose modules can be imported.
    pub search_paths: Vec<String>,
    /// Patterns as in `.gitignore`.
    pub exclude: Vec<String>,
    /// By diagnostic code. Errors keep their level.
    pub lints: BTreeMap<String, Level>,
    pub functions: BTreeMap<String, Function>,
    /// What the string or the ANY at each place holds, as `Type` or `Type:rules`.
    pub contains: BTreeMap<String, String>,
    /// The items that the list or string at each place has room for without a heap. `*` is for all other places.
    pub capacities: BTreeMap<String, usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Rules {
    Acn,
    Uper,
    Aper,
    Ber,
    Der,
    Oer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Dialect {
    X680,
    Asn1scc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Off,
    Info,
    Warning,
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConfigError {
    /// In bytes.
    pub range: Range<usize>,
    pub message: String,
}

impl Config {
    pub const ANY_PLACE: &str = "*";

    pub fn default_capacity(&self) -> Option<usize> {
        self.capacities.get(Config::ANY_PLACE).copied()
    }

    pub fn parse(text: &str) -> Result<Config, ConfigError> {
        toml::from_str(text)
            .map_err(|error| ConfigError { range: error.span().unwrap_or(0..0), message: error.message().to_owned() })
    }
}

impl Rules {
    pub const ALL: [Rules; 6] = [Rules::Acn, Rules::Uper, Rules::Aper, Rules::Ber, Rules::Der, Rules::Oer];

    pub fn name(self) -> &'static str {
        match self {
            Rules::Acn => "acn",
            Rules::Uper => "uper",
            Rules::Aper => "aper",
            Rules::Ber => "ber",
            Rules::Der => "der",
            Rules::Oer => "oer",
        }
    }

    /// What a message without bits takes: PER sends one zero octet for it (X.691 11.1.3).
    pub fn least_bytes(self) -> usize {
        matches!(self, Rules::Uper | Rules::Aper).into()
    }

    /// As the standards write it.
    pub fn title(self) -> &'static str {
        match self {
            Rules::Acn => "ACN",
            Rules::Uper => "uPER",
            Rules::Aper => "aligned PER",
            Rules::Ber => "BER",
            Rules::Der => "DER",
            Rules::Oer => "OER",
        }
    }

    pub fn from_name(name: &str) -> Option<Rules> {
        Rules::ALL.into_iter().find(|rules| rules.name().eq_ignore_ascii_case(name))
    }
}

impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
