//! Chosen parts of values, as the cells of a table (RFC 4180).

use asnlens_hir::schema::{Kind, Schema, Struct, TypeId};
use asnlens_hir::{Name, UNKNOWN_EXTENSION, Value, listed, nearest_name};
use rustc_hash::FxHashSet;

use super::typed::rows;
use super::{json, push_hex};
use crate::{Codec, Path, Step};

/// A path that the type has. It looks through CONTAINING and open types. `*` is any alternative or member, and `[*]`
/// any element.
#[derive(Clone, Debug)]
pub struct Selector {
    steps: Vec<Step>,
    /// The names that the values at its end can have.
    names: Vec<(Name, Value)>,
}

const ANY: &str = "*";
const ANY_INDEX: usize = usize::MAX;

/// The types that a value of one of these can turn out to have.
fn innermost(schema: &Schema, mut pending: Vec<TypeId>) -> Vec<&Kind> {
    let mut seen = FxHashSet::default();
    let mut kinds = Vec::new();
    while let Some(id) = pending.pop() {
        match &schema[id].kind {
            _ if !seen.insert(id) => {}
            Kind::Containing(containing) => pending.push(containing.content.id),
            open @ Kind::Open(_) => pending.extend(rows(open).map(|(_, ty)| ty.id)),
            kind => kinds.push(kind),
        }
    }
    kinds
}

fn no_member(kinds: &[&Kind], name: &str) -> String {
    let members =
        kinds.iter().flat_map(|kind| if let Kind::Struct(Struct { members, .. }) = kind { &members[..] } else { &[] });
    let mut names: Vec<&Name> = members.map(|member| &member.name).collect();
    let mut seen = FxHashSet::default();
    names.retain(|name| seen.insert(*name));
    match nearest_name(name, names.iter().map(|name| name.as_str())) {
        Some(near) => format!("has no member `{name}`. Did you mean `{near}`?"),
        None if kinds.iter().any(|kind| matches!(kind, Kind::List { .. })) => {
            "is a list. Write `[0]` or `[*]` after it".to_owned()
        }
        None if names.is_empty() => "has no members".to_owned(),
        None => format!("has no member `{name}`. It has {}", listed(names.into_iter())),
    }
}

impl Selector {
    /// The error is a sentence without its capital.
    pub fn new(codec: Codec<'_>, text: &str) -> Result<Selector, String> {
        let schema = &codec.plan().schema;
        let path = Path::parse(&text.replace("[*]", &format!("[{ANY_INDEX}]")));
        let steps = path.ok_or_else(|| format!("`{text}` is not a path such as `items[2].id`"))?.0;
        let mut types = vec![codec.root().ty.id];
        for (index, step) in steps.iter().enumerate() {
            let kinds = innermost(schema, types);
            let parts = |kind: &&Kind| match (kind, step) {
                (Kind::List { element, .. }, Step::Index(_)) => vec![element.id],
                (Kind::Struct(structure), Step::Member(name)) => {
                    structure.members.iter().filter(|it| name == ANY || it.name == *name).map(|it| it.ty.id).collect()
                }
                _ => Vec::new(),
            };
            types = kinds.iter().flat_map(parts).collect();
            let holder = match index {
                0 => codec.plan()[codec.root().part.label].name.to_string(),
                _ => Path(steps[..index].to_vec()).to_string().replace(&ANY_INDEX.to_string(), ANY),
            };
            match step {
                Step::Member(name) if name == UNKNOWN_EXTENSION => break,
                _ if !types.is_empty() => {}
                Step::Member(name) => return Err(format!("`{holder}` {}", no_member(&kinds, name))),
                Step::Index(_) => return Err(format!("`{holder}` is not a list")),
            }
        }
        let names = types.iter().flat_map(|&id| {
            let numbers = if let Kind::Integer { named } = &schema[id].kind { &named[..] } else { &[] };
            let numbers = numbers.iter().map(|(name, number)| (name.clone(), Value::Integer(number.clone())));
            numbers.chain(schema[id].value_names.iter().cloned())
        });
        Ok(Selector { names: names.collect(), steps })
    }

    pub fn value_named(&self, name: &str) -> Option<Value> {
        self.names.iter().find(|(own, _)| own == name).map(|(_, value)| value.clone())
    }

    /// Every part of the value that it leads to.
    pub fn parts<'v>(&self, value: &'v Value) -> Vec<&'v Value> {
        let mut parts = Vec::new();
        collect(value, &self.steps, &mut parts);
        parts
    }

    /// Appends the cell. It is empty where the value has no such part, and a JSON array where it has several.
    pub fn push_cell(&self, row: &mut String, value: &Value) {
        match self.parts(value)[..] {
            [] => {}
            [number @ (Value::Integer(_) | Value::Boolean(_))] => json::push_value(row, number),
            [Value::Real(real)] if real.0.is_finite() => row.push_str(&real.to_string()),
            [only] => push_text(row, &plain_text(only)),
            ref several => {
                push_text(row, &json::write(&Value::List(several.iter().copied().cloned().collect()), false))
            }
        }
    }
}

fn collect<'v>(value: &'v Value, steps: &[Step], parts: &mut Vec<&'v Value>) {
    match (value, steps) {
        (Value::Containing(inner), _) => collect(inner, steps, parts),
        (Value::Open(open), _) => collect(&open.1, steps, parts),
        (_, []) => parts.push(value),
        (Value::Struct(members), [Step::Member(name), rest @ ..]) => {
            members
                .iter()
                .filter(|(own, _)| own == name || name == ANY)
                .for_each(|(_, part)| collect(part, rest, parts));
        }
        (Value::Choice(chosen), [Step::Member(name), rest @ ..]) if chosen.0 == *name || name == ANY => {
            collect(&chosen.1, rest, parts)
        }
        (Value::List(elements), [Step::Index(ANY_INDEX), rest @ ..]) => {
            elements.iter().for_each(|part| collect(part, rest, parts))
        }
        (Value::List(elements), [Step::Index(index), rest @ ..]) => {
            elements.get(*index).into_iter().for_each(|part| collect(part, rest, parts))
        }
        _ => {}
    }
}

/// Its JSON, but without the quotes and escapes of a string.
pub fn plain_text(value: &Value) -> String {
    match value {
        Value::Text(text) => text.clone(),
        Value::Octets(octets) => {
            let mut text = String::new();
            push_hex(&mut text, octets);
            text
        }
        _ => {
            let json = json::write(value, false);
            json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or_else(|| json.clone(), str::to_owned)
        }
    }
}

/// A spreadsheet would run a cell that starts like a formula, so an apostrophe goes before it.
pub fn push_text(row: &mut String, text: &str) {
    let is_formula = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    // Some spreadsheets also end a cell at a semicolon.
    let quote = if text.contains([',', ';', '"', '\n', '\r', '\t']) { "\"" } else { "" };
    row.extend([quote, if is_formula { "'" } else { "" }, &text.replace('"', "\"\""), quote]);
}
