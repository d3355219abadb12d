//! One line of a `*.vectors.jsonl` file.

use asnlens_codec_engine::Value;
use asnlens_codec_engine::text::{hex, json};
use asnlens_hir::Bits;
use serde_json::{Map, Value as Json};

use crate::{Error, Rules};

#[derive(Clone, Debug)]
pub struct Vector {
    pub name: Option<String>,
    pub ty: String,
    pub rules: Option<Rules>,
    pub claim: Claim,
    /// The line as it was read, whose other members and order are kept when it is written again.
    members: Map<String, Json>,
}

/// Values are JSON.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    /// The value and the bytes give each other.
    Valid {
        value: String,
        bytes: Vec<u8>,
        bits: Option<usize>,
    },
    Refused {
        value: String,
        reason: String,
    },
    Invalid {
        bytes: Vec<u8>,
        reason: String,
    },
}

const CLAIM_MEMBERS: [&str; 5] = ["value", "hex", "bits", "refused", "invalid"];

/// Each line that is not blank, with its number from 1, and its vector or what is wrong with it.
pub fn vectors(text: &str) -> impl Iterator<Item = (usize, &str, Result<Vector, String>)> {
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    lines.map(|(number, line)| (number, line, Vector::parse(line)))
}

impl Claim {
    pub(super) fn valid(value: &Value, bytes: &[u8], bits: usize) -> Claim {
        Claim::Valid { value: json::write(value, false), bytes: bytes.to_vec(), bits: Some(bits) }
    }

    pub(super) fn refused(value: &Value, refusal: &Error) -> Claim {
        Claim::Refused { value: json::write(value, false), reason: refusal.to_string() }
    }

    pub fn value(&self) -> Option<&str> {
        match self {
            Claim::Valid { value, .. } | Claim::Refused { value, .. } => Some(value),
            Claim::Invalid { .. } => None,
        }
    }

    pub fn bytes(&self) -> Option<&[u8]> {
        match self {
            Claim::Valid { bytes, .. } | Claim::Invalid { bytes, .. } => Some(bytes),
            Claim::Refused { .. } => None,
        }
    }
}

impl Vector {
    pub(super) fn new(ty: String, rules: Rules, claim: Claim) -> Vector {
        Vector { name: None, ty, rules: Some(rules), claim, members: Map::new() }
    }

    fn parse(line: &str) -> Result<Vector, String> {
        let Json::Object(members) = json::parse(line)? else {
            return Err("a vector is an object in braces".to_owned());
        };
        let text = |key: &str| match members.get(key) {
            None => Ok(None),
            Some(Json::String(text)) => Ok(Some(text.clone())),
            Some(_) => Err(format!("`{key}` is not a string")),
        };
        let known_rules = |name: String| {
            let all = Rules::ALL.map(Rules::name).join(", ");
            Rules::from_name(&name).ok_or_else(|| format!("`{name}` is no set of rules; they are {all}"))
        };
        let whole_bytes =
            |hex: String| match hex.len().is_multiple_of(2) && hex.bytes().all(|digit| digit.is_ascii_hexdigit()) {
                true => Ok(Bits::from_digits(&hex, 4).into_bytes()),
                false => Err("`hex` is not whole bytes in hex"),
            };
        let count =
            |bits: &Json| bits.as_u64().and_then(|bits| usize::try_from(bits).ok()).ok_or("`bits` is not a count");
        let reason = |key: &str| {
            members.get(key).map(|reason| reason.as_str().map_or_else(|| reason.to_string(), str::to_owned))
        };
        let ty = text("type")?.ok_or("`type` is missing")?;
        let bytes = text("hex")?.map(whole_bytes).transpose()?;
        let bits = members.get("bits").map(count).transpose()?;
        let claim = match (members.get("value").map(Json::to_string), bytes, reason("refused"), reason("invalid")) {
            (Some(value), Some(bytes), None, None) => Claim::Valid { value, bytes, bits },
            (Some(value), None, Some(reason), None) => Claim::Refused { value, reason },
            (None, Some(bytes), None, Some(reason)) => Claim::Invalid { bytes, reason },
            _ => return Err("a vector has `value` and `hex`, `value` and `refused`, or `hex` and `invalid`".to_owned()),
        };
        let name = reason("name");
        Ok(Vector { name, ty, rules: text("rules")?.map(known_rules).transpose()?, claim, members })
    }

    pub fn named(self, name: &str) -> Vector {
        Vector { name: Some(name.to_owned()), ..self }
    }

    pub fn with_claim(self, claim: Claim) -> Vector {
        Vector { claim, ..self }
    }

    /// Two vectors with the same one pin the same thing.
    pub fn identity(&self) -> String {
        let pinned = self.claim.bytes().map(hex).or_else(|| Some(json::parse(self.claim.value()?).ok()?.to_string()));
        format!("{} {:?} {:?} {pinned:?}", self.ty, self.rules, std::mem::discriminant(&self.claim))
    }

    /// Its name, or else its type.
    pub fn title(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.ty)
    }

    /// Without the line break.
    pub fn to_line(&self) -> String {
        let as_json = |value: &str| json::parse(value).unwrap_or_default();
        let mut own: Vec<(&str, Json)> = Vec::new();
        own.extend(self.name.clone().map(|name| ("name", name.into())));
        own.push(("type", self.ty.clone().into()));
        own.extend(self.rules.map(|rules| ("rules", rules.name().into())));
        own.extend(self.claim.value().map(|value| ("value", as_json(value))));
        own.extend(self.claim.bytes().map(|bytes| ("hex", hex(bytes).into())));
        own.extend(match &self.claim {
            // A line that was written without its bits stays so.
            Claim::Valid { bits, .. } if self.members.is_empty() || self.members.contains_key("bits") => {
                bits.map(|bits| ("bits", bits.into()))
            }
            Claim::Valid { .. } => None,
            Claim::Refused { reason, .. } => Some(("refused", reason.clone().into())),
            Claim::Invalid { reason, .. } => Some(("invalid", reason.clone().into())),
        });
        let mut members = self.members.clone();
        members.retain(|key, _| !CLAIM_MEMBERS.contains(&key.as_str()) || own.iter().any(|(own, _)| own == key));
        members.extend(own.into_iter().map(|(key, value)| (key.to_owned(), value)));
        Json::Object(members).to_string()
    }
}
