//! Reads XER by turning it into the JSON of the same value, so that one reader holds the rules that the two share.

use asnlens_hir::expr::StructKind;
use asnlens_hir::limits::with_stack;
use asnlens_hir::schema::{Kind, Schema, Struct, Type, TypeUse};
use asnlens_hir::{Bits, Int, Name, UNKNOWN_EXTENSION, Value};
use serde_json::{Map, Value as Json, json};

use super::xml::{self, Element};
use super::{CONTROLS, is_one_element, type_name};
use crate::text::typed::rows;
use crate::text::{self, hex};
use crate::{Cause, Path, Refusal, Step};

type Read<T = Json> = Result<T, String>;

struct Reader<'a> {
    schema: &'a Schema,
    /// After a mistake, the way to it.
    path: Vec<Step>,
}

pub(crate) fn read(schema: &Schema, ty: &TypeUse, xer: &str) -> Result<Value, Refusal> {
    let mut reader = Reader { schema, path: Vec::new() };
    let as_json = xml::parse(xer).and_then(|root| reader.value(ty, &root));
    let as_json = as_json.map_err(|message| Refusal { cause: Cause::Syntax, message, path: Path(reader.path) })?;
    text::json::read(schema, ty, &as_json)
}

impl Element {
    fn elements(&self) -> Read<&[Element]> {
        match self.text.trim() {
            "" => Ok(&self.children),
            text => Err(format!("expected elements, not the text {}", Value::Text(text.to_owned()).brief())),
        }
    }

    fn only_element(&self) -> Read<&Element> {
        match self.elements()? {
            [only] => Ok(only),
            all => Err(format!("expected one element, not {}", all.len())),
        }
    }

    /// Its text, or the name of the one empty element in it.
    fn word(&self) -> Read<&str> {
        if self.children.is_empty() { Ok(self.text.trim()) } else { self.only_element()?.as_name() }
    }

    fn as_name(&self) -> Read<&str> {
        if self.elements()?.is_empty() { Ok(&self.name) } else { Err(format!("`<{}>` must be empty", self.name)) }
    }

    fn digits(&self) -> Read<String> {
        match self.children.first() {
            None => Ok(self.text.split_whitespace().collect()),
            Some(child) => Err(format!("expected digits, not `<{}>`", child.name)),
        }
    }

    fn string(&self) -> Read<String> {
        let mut string = String::new();
        let mut done = 0;
        for child in &self.children {
            let name = child.as_name()?;
            let code = CONTROLS
                .iter()
                .position(|own| *own == name)
                .ok_or_else(|| format!("`<{name}/>` is no control character"))?;
            string += &self.text[std::mem::replace(&mut done, child.position)..child.position];
            string.push(char::from(code as u8));
        }
        Ok(string + &self.text[done..])
    }
}

/// What is no number stays a string, which the JSON reader refuses by name.
fn number(word: &str) -> Json {
    word.strip_prefix('+').unwrap_or(word).parse().map_or_else(|_| word.into(), Json::Number)
}

fn bits(element: &Element, named: &[(Name, Int)], fixed_size: Option<usize>) -> Read {
    let bits: Bits = if element.children.is_empty() {
        let bit = |digit: char| digit.to_digit(2).map(|bit| bit == 1).ok_or(format!("`{digit}` is no bit"));
        element.digits()?.chars().map(bit).collect::<Read<_>>()?
    } else {
        let mut set = vec![false; fixed_size.unwrap_or(0).min(asnlens_hir::limits::NAMED_BIT)];
        for child in element.elements()? {
            let name = child.as_name()?;
            let index = named.iter().find(|(own, _)| own == name).and_then(|(_, index)| usize::try_from(index).ok());
            let index = index.ok_or_else(|| format!("there is no bit `{name}`"))?;
            set.resize(set.len().max(index + 1), false);
            set[index] = true;
        }
        set.into_iter().collect()
    };
    Ok(json!({ "value": hex(bits.bytes()), "length": bits.len() }))
}

/// `1.3.6`, where an arc may also be `org(3)`.
fn arcs(word: &str) -> Json {
    let arcs = word.split('.').map(|arc| arc.split_once('(').map_or(arc, |(_, number)| number.trim_end_matches(')')));
    arcs.collect::<Vec<_>>().join(".").into()
}

/// What a later version of the schema added has no XER, so it is written as its JSON is.
fn unknown_extension(element: &Element) -> Read {
    let member = |child: &Element| {
        let value = if child.name == "index" { number(child.word()?) } else { child.digits()?.into() };
        Ok((child.name.clone(), value))
    };
    element.elements()?.iter().map(member).collect::<Read<Map<_, _>>>().map(Json::Object)
}

impl Reader<'_> {
    /// Of what stands inside the element.
    fn value(&mut self, ty: &TypeUse, element: &Element) -> Read {
        let schema = self.schema;
        with_stack(|| self.value_of(&schema[ty.id], element))
    }

    fn value_of(&mut self, ty: &Type, element: &Element) -> Read {
        Ok(match &ty.kind {
            Kind::Null => element.as_name().map(|_| Json::Null)?,
            Kind::Boolean if element.children.is_empty() => {
                element.word()?.parse::<bool>().map_or_else(|_| element.text.as_str().into(), Json::Bool)
            }
            Kind::Enumerated(_) if element.children.is_empty() => element.word()?.into(),
            kind if is_one_element(kind) => self.one_element(kind, element.only_element()?)?,
            Kind::Integer { named } => {
                let word = element.word()?;
                named
                    .iter()
                    .find(|(name, _)| name == word)
                    .map_or_else(|| number(word), |(_, own)| number(&own.to_string()))
            }
            Kind::Real => match element.word()? {
                "PLUS-INFINITY" => "INF".into(),
                "MINUS-INFINITY" => "-INF".into(),
                "NOT-A-NUMBER" => "NaN".into(),
                "-0" => "-0".into(),
                word => number(word),
            },
            Kind::BitString { named } => bits(element, named, ty.fixed_size())?,
            Kind::Text(_) => element.string()?.into(),
            Kind::Oid { .. } => arcs(element.word()?),
            Kind::Struct(structure) => self.structure(structure, element)?,
            Kind::List { element: item, element_name, .. } => self.list(item, element_name.as_ref(), element)?,
            Kind::Containing(containing) if element.children.is_empty() && containing.is_bit_string => {
                bits(element, &[], None)?
            }
            Kind::Containing(containing) if !element.children.is_empty() => {
                let is_open = matches!(self.schema[containing.content.id].kind, Kind::Open(_));
                let holder = element.only_element()?;
                let is_typed = holder.name != type_name(self.schema, &containing.content);
                json!({ "containing": self.value(&containing.content, if is_open && is_typed { element } else { holder })? })
            }
            kind @ Kind::Open(_) if !element.children.is_empty() => {
                let holder = element.only_element()?;
                let row = rows(kind).map(|(_, ty)| ty).find(|ty| type_name(self.schema, ty) == holder.name);
                self.value(row.ok_or_else(|| format!("no row of the table has the type `{}`", holder.name))?, holder)?
            }
            _ => element.digits()?.into(),
        })
    }

    /// A BOOLEAN, an ENUMERATED or a CHOICE, from the element that is its value.
    fn one_element(&mut self, kind: &Kind, element: &Element) -> Read {
        Ok(match kind {
            _ if element.name == UNKNOWN_EXTENSION => json!({ UNKNOWN_EXTENSION: unknown_extension(element)? }),
            Kind::Struct(choice) => Json::Object([self.member(choice, element)?].into_iter().collect()),
            Kind::Boolean => {
                element.as_name()?.parse::<bool>().map_or_else(|_| element.name.as_str().into(), Json::Bool)
            }
            _ => element.as_name()?.into(),
        })
    }

    fn member(&mut self, structure: &Struct, element: &Element) -> Read<(String, Json)> {
        let value = match structure.member(&element.name) {
            Some(member) => {
                self.path.push(Step::Member(member.name.clone()));
                let value = self.value(&member.ty, element)?;
                self.path.pop();
                value
            }
            None if element.name == UNKNOWN_EXTENSION && structure.kind != StructKind::Choice => {
                element.elements()?.iter().map(unknown_extension).collect::<Read<_>>()?
            }
            // The JSON reader says which names there are.
            None => Json::Null,
        };
        Ok((element.name.clone(), value))
    }

    fn structure(&mut self, structure: &Struct, element: &Element) -> Read {
        let mut members = Map::new();
        for child in element.elements()? {
            let (name, value) = self.member(structure, child)?;
            if members.insert(name, value).is_some() {
                return Err(format!("`{}` comes twice", child.name));
            }
        }
        Ok(Json::Object(members))
    }

    /// Tools differ on whether a CHOICE or an item has an element around it, so both forms are read.
    fn list(&mut self, item: &TypeUse, item_name: Option<&Name>, element: &Element) -> Read {
        let kind = &self.schema[item.id].kind;
        let wrapper = item_name.map_or_else(|| type_name(self.schema, item), ToString::to_string);
        let mut items = Vec::new();
        for child in element.elements()? {
            self.path.push(Step::Index(items.len()));
            let is_bare = is_one_element(kind) && child.name != wrapper;
            items.push(if is_bare { self.one_element(kind, child) } else { self.value(item, child) }?);
            self.path.pop();
        }
        Ok(Json::Array(items))
    }
}
