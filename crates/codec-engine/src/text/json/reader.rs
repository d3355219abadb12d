//! Reads JSON as a type says. Constraints, and members that are missing, are left to the encoder.

use asnlens_hir::expr::StructKind;
use asnlens_hir::limits::{INTEGER_DIGITS, with_stack};
use asnlens_hir::schema::{Kind, Schema, Struct, Type, TypeUse};
use asnlens_hir::{Bits, Int, Name, Real, UNKNOWN_EXTENSION, Value, nearest_name};
use serde_json::{Map, Value as Json};

use crate::{Cause, Path, Refusal, Step};

type Read<T = Value> = Result<T, String>;

struct Reader<'a> {
    schema: &'a Schema,
    /// After a mistake, the way to it.
    path: Vec<Step>,
    levels: Vec<Vec<(Name, Value)>>,
}

pub(crate) fn read(schema: &Schema, ty: &TypeUse, json: &Json) -> Result<Value, Refusal> {
    let mut reader = Reader { schema, path: Vec::new(), levels: Vec::new() };
    reader.value(ty, json).map_err(|message| Refusal { cause: Cause::Syntax, message, path: Path(reader.path) })
}

fn shown(text: &str) -> String {
    Value::Text(text.to_owned()).brief()
}

fn expected<T>(wanted: &str, json: &Json) -> Read<T> {
    let found = match json {
        Json::Array(_) => "an array".to_owned(),
        Json::Object(members) if members.len() > 1 => {
            let names: Vec<String> = members.keys().take(4).map(|name| shown(name)).collect();
            format!(
                "an object with {} members: {}{}",
                members.len(),
                names.join(", "),
                if members.len() > 4 { ", …" } else { "" }
            )
        }
        Json::Object(_) => "an object".to_owned(),
        Json::String(text) => shown(text),
        other => other.to_string().chars().take(60).collect(),
    };
    Err(format!("expected {wanted}, not {found}"))
}

fn unknown<'n, T>(what: &str, name: &str, known: impl Iterator<Item = &'n Name> + Clone) -> Read<T> {
    let way_out = match nearest_name(name, known.clone().map(Name::as_str)) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("there are {}", asnlens_hir::listed(known)),
    };
    Err(format!("there is no {what} {}; {way_out}", shown(name)))
}

fn integer(json: &Json) -> Read<Int> {
    let Json::Number(number) = json else { return expected("a whole number", json) };
    let digits = number
        .as_str()
        .split_once('.')
        .filter(|(_, zeros)| zeros.bytes().all(|digit| digit == b'0'))
        .map_or(number.as_str(), |(whole, _)| whole);
    if digits.len() > INTEGER_DIGITS {
        return Err(format!("this number has {} digits, and the limit is {INTEGER_DIGITS}", digits.len()));
    }
    digits.parse().or_else(|_| expected("a whole number", json))
}

fn real(json: &Json) -> Read<f64> {
    match json {
        Json::Number(number) => Real::from_digits(number.as_str()).map_err(|reason| format!("this number {reason}")),
        Json::String(special) if special == "INF" => Ok(f64::INFINITY),
        Json::String(special) if special == "-INF" => Ok(f64::NEG_INFINITY),
        Json::String(special) if special == "NaN" => Ok(f64::NAN),
        Json::String(special) if special == "-0" => Ok(-0.0),
        // X.697 23.4 writes a value in base 10 so.
        _ if let Some((name, number @ Json::Number(_))) = only_member(json)
            && name == "base10Value" =>
        {
            real(number)
        }
        _ => expected("a number, \"INF\", \"-INF\", \"NaN\" or \"-0\"", json),
    }
}

fn octets(json: &Json) -> Read<Vec<u8>> {
    let octet =
        |pair: &[u8]| Some((char::from(pair[0]).to_digit(16)? << 4 | char::from(*pair.get(1)?).to_digit(16)?) as u8);
    json.as_str()
        .and_then(|text| text.as_bytes().chunks(2).map(octet).collect())
        .map_or_else(|| expected("pairs of hex digits in a string", json), Ok)
}

fn bits(json: &Json, fixed_size: Option<usize>) -> Read {
    let (bytes, len) = match (json.get("value"), json.get("length"), fixed_size) {
        (Some(value), Some(length), _) if json.as_object().is_some_and(|members| members.len() == 2) => {
            (octets(value)?, integer(length)?)
        }
        (.., Some(len)) if json.is_string() => (octets(json)?, len.into()),
        (.., Some(_)) => return expected("hex digits in a string", json),
        _ => return expected("{\"value\": hex, \"length\": bits}", json),
    };
    let bits = usize::try_from(&len)
        .ok()
        .filter(|len| len.div_ceil(8) == bytes.len())
        .map(|len| Bits::new(bytes.clone(), len));
    match bits {
        Some(bits) if bits.bytes() == bytes => Ok(Value::Bits { bits, has_fixed_size: fixed_size.is_some() }),
        Some(_) => Err(format!("a bit after the first {len} is set, and would be lost")),
        None => Err(format!("{len} bits take {} hex digits, not {}", (&len + 7) / 8 * 2, bytes.len() * 2)),
    }
}

fn arcs(json: &Json) -> Read<Vec<Int>> {
    let arc = |digits: &str| {
        digits
            .parse()
            .ok()
            .filter(|_| digits.len() <= INTEGER_DIGITS && digits.bytes().all(|digit| digit.is_ascii_digit()))
    };
    json.as_str()
        .and_then(|text| text.split('.').map(arc).collect())
        .map_or_else(|| expected("numbers with dots, such as \"1.3.6\"", json), Ok)
}

fn only_member(json: &Json) -> Option<(&String, &Json)> {
    json.as_object().filter(|members| members.len() == 1)?.iter().next()
}

fn unknown_extension(json: &Json) -> Read {
    let Some(index) = json.get("index") else { return expected("{\"index\": number, \"encoding\": hex}", json) };
    let encoding =
        json.get("encoding").map(octets).transpose()?.map(|octets| ("encoding".into(), Value::Octets(octets)));
    Ok(Value::Struct([("index".into(), Value::Integer(integer(index)?))].into_iter().chain(encoding).collect()))
}

impl Reader<'_> {
    fn part(&mut self, step: Step, ty: &TypeUse, json: &Json) -> Read {
        self.path.push(step);
        let value = self.value(ty, json)?;
        self.path.pop();
        Ok(value)
    }

    fn value(&mut self, ty: &TypeUse, json: &Json) -> Read {
        let schema = self.schema;
        with_stack(|| self.value_of(&schema[ty.id], json))
    }

    fn value_of(&mut self, ty: &Type, json: &Json) -> Read {
        Ok(match (&ty.kind, json) {
            (Kind::Null, Json::Null) => Value::Null,
            (Kind::Null, _) => return expected("null", json),
            (Kind::Boolean, Json::Bool(truth)) => Value::Boolean(*truth),
            (Kind::Boolean, _) => return expected("true or false", json),
            (Kind::Integer { .. }, _) => Value::Integer(integer(json)?),
            (Kind::Real, _) => Value::Real(Real(real(json)?)),
            (Kind::Enumerated(enumeration), Json::String(name)) => {
                match enumeration.items.iter().find(|item| item.name == name) {
                    Some(item) => Value::Item(item.name.clone()),
                    None => return unknown("item", name, enumeration.items.iter().map(|item| &item.name)),
                }
            }
            (Kind::Enumerated(_), _) => match json.get(UNKNOWN_EXTENSION) {
                Some(addition) => Value::choice(UNKNOWN_EXTENSION, unknown_extension(addition)?),
                None => return expected("the name of an item", json),
            },
            (Kind::BitString { .. }, _) => bits(json, ty.fixed_size())?,
            (Kind::OctetString, _) => Value::Octets(octets(json)?),
            (Kind::Text(_), Json::String(text)) => Value::Text(text.clone()),
            (Kind::Text(_), _) => return expected("a string", json),
            (Kind::Oid { .. }, _) => Value::Oid(arcs(json)?),
            (Kind::List { element, .. }, Json::Array(elements)) => Value::List(
                elements
                    .iter()
                    .enumerate()
                    .map(|(index, json)| self.part(Step::Index(index), element, json))
                    .collect::<Read<_>>()?,
            ),
            (Kind::List { .. }, _) => return expected("an array", json),
            (Kind::Struct(choice), _) if choice.kind == StructKind::Choice => self.choice(choice, json)?,
            (Kind::Struct(structure), Json::Object(given)) => self.structure(structure, given)?,
            (Kind::Struct(_), _) => return expected("an object", json),
            (Kind::Containing(containing), _) => match only_member(json) {
                Some((name, content)) if name == "containing" => {
                    Value::Containing(Box::new(self.value(&containing.content, content)?))
                }
                // The string itself will do as well (X.697 25.3).
                _ if containing.is_bit_string && (json.is_string() || json.get("value").is_some()) => {
                    bits(json, ty.fixed_size())?
                }
                _ if json.is_string() => Value::Octets(octets(json)?),
                _ => return expected("{\"containing\": value}", json),
            },
            (Kind::Open(table), _) => match table.as_ref().and_then(|table| table.cell(&self.levels)).cloned() {
                Some((label, content)) if !matches!(self.schema[content.id].kind, Kind::Open(Some(_))) => {
                    Value::Open(Box::new((label, self.value(&content, json)?)))
                }
                _ => Value::Octets(
                    octets(json)
                        .or_else(|_| expected("the hex of an encoding, since no table selects a type here", json))?,
                ),
            },
            (Kind::Invalid(reason), _) => return Err(reason.clone()),
        })
    }

    fn choice(&mut self, choice: &Struct, json: &Json) -> Read {
        let Some((name, inner)) = only_member(json) else {
            return expected("an object with one member, the chosen alternative", json);
        };
        match choice.members.iter().find(|member| member.name == name) {
            Some(member) => {
                Ok(Value::choice(member.name.clone(), self.part(Step::Member(member.name.clone()), &member.ty, inner)?))
            }
            None if choice.is_extensible && name == UNKNOWN_EXTENSION => {
                Ok(Value::choice(UNKNOWN_EXTENSION, unknown_extension(inner)?))
            }
            None => unknown("alternative", name, choice.members.iter().map(|member| &member.name)),
        }
    }

    fn structure(&mut self, structure: &Struct, given: &Map<String, Json>) -> Read {
        self.levels.push(Vec::with_capacity(given.len()));
        for member in &structure.members {
            // `null` can stand for an absent member, unless it is a value of its type (X.697 27.3).
            let may_be_null = matches!(self.schema[member.ty.id].kind, Kind::Null | Kind::Open(_));
            let is_optional = member.may_be_absent() || !member.place.is_root();
            let is_absent = |json: &Json| json.is_null() && is_optional && !may_be_null;
            if let Some(json) = given.get(member.name.as_str()).filter(|json| !is_absent(json)) {
                let value = self.part(Step::Member(member.name.clone()), &member.ty, json)?;
                self.levels
                    .last_mut()
                    .into_iter()
                    .zip([value])
                    .for_each(|(level, value)| level.push((member.name.clone(), value)));
            }
        }
        let mut members = self.levels.pop().unwrap_or_default();
        let names = structure.members.iter().map(|member| &member.name);
        let has_others = members.len() < given.len();
        for (name, json) in given.iter().filter(|(name, _)| has_others && names.clone().all(|known| known != *name)) {
            match json {
                Json::Array(additions) if structure.is_extensible && name == UNKNOWN_EXTENSION => {
                    members.push((
                        UNKNOWN_EXTENSION.into(),
                        Value::List(additions.iter().map(unknown_extension).collect::<Read<_>>()?),
                    ));
                }
                _ => return unknown("member", name, names),
            }
        }
        Ok(Value::Struct(members))
    }
}
