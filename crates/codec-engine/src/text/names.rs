//! The names that people know values by: named numbers and bits, and the value references of a schema.

use asnlens_hir::limits::with_stack;
use asnlens_hir::schema::Kind;
use asnlens_hir::{Bits, Int, Name, Value};
use rustc_hash::FxHashMap;

use super::tags::{self, TagRow};
use super::typed::Typed;
use crate::{Codec, Rules};

/// The value assignments of object identifiers, by their arcs.
pub type OidNames = FxHashMap<Vec<Int>, Name>;

#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub codec: Codec<'a>,
    pub oids: &'a OidNames,
}

enum Naming {
    /// Value notation for the same value, wherever the type is used.
    Notation(String),
    /// It may not be in sight of the type, or may not say all that the value does.
    Remark(String),
}

/// The names of the bits that are set, and the numbers of those that have none.
fn bit_names(bits: &Bits, named: &[(Name, Int)], has_fixed_size: bool) -> Option<Naming> {
    const MAX_SHOWN: usize = 256;
    let set =
        bits.iter().enumerate().filter(|(_, is_set)| *is_set).map(|(index, _)| Int::from(index)).take(MAX_SHOWN + 1);
    let name = |index: Int| named.iter().find(|(_, own)| *own == index).map(|(name, _)| name.to_string()).ok_or(index);
    let names: Vec<Result<String, Int>> = set.map(name).collect();
    let is_complete = names.iter().all(Result::is_ok) && (has_fixed_size || bits.significant_len() == bits.len());
    let list = names
        .iter()
        .map(|name| name.clone().unwrap_or_else(|index| format!("bit {index}")))
        .collect::<Vec<_>>()
        .join(", ");
    match names.len() {
        1..=MAX_SHOWN => {
            Some(if is_complete { Naming::Notation(format!("{{ {list} }}")) } else { Naming::Remark(list) })
        }
        _ => None,
    }
}

impl<'a> Names<'a> {
    pub(super) fn root(self, value: &'a Value) -> Typed<'a> {
        Typed { schema: &self.codec.plan().schema, ty: Some(&self.codec.root().ty), value }
    }

    fn naming(self, typed: Typed<'_>) -> Option<Naming> {
        let ty = typed.definition()?;
        let in_table = || ty.value_names.iter().find(|(_, own)| own == typed.value).map(|(name, _)| name);
        let remark = |name: &Name| Naming::Remark(name.to_string());
        match (&ty.kind, typed.value) {
            (Kind::Integer { named }, Value::Integer(number)) => match named.iter().find(|(_, own)| own == number) {
                Some((name, _)) => Some(Naming::Notation(name.to_string())),
                None => in_table().map(remark),
            },
            (Kind::Oid { relative: false }, Value::Oid(arcs)) => in_table().or_else(|| self.oids.get(arcs)).map(remark),
            (Kind::BitString { named }, Value::Bits { bits, .. }) if !named.is_empty() => {
                bit_names(bits, named, ty.fixed_size() == Some(bits.len()))
            }
            _ => None,
        }
    }

    pub(super) fn name(self, typed: Typed<'_>) -> Option<String> {
        self.naming(typed).map(|(Naming::Notation(name) | Naming::Remark(name))| name)
    }

    /// A value without parts, for a table or a tree: `82 (id-RANNodeName)`. `shown` is its plain text.
    pub(super) fn explained(self, typed: Typed<'_>, shown: String) -> String {
        match self.naming(typed) {
            Some(Naming::Notation(names)) if names.starts_with('{') => format!("{shown} {names}"),
            Some(Naming::Notation(name) | Naming::Remark(name)) => format!("{shown} ({name})"),
            None => shown,
        }
    }

    /// The tags inside an encoding whose type is not known, where the rules send tags.
    pub(super) fn tags_in(self, typed: Typed<'_>) -> Vec<TagRow> {
        let has_tags = matches!(self.codec.root().rules, Rules::Ber | Rules::Der);
        match (typed.value, typed.kind()) {
            (Value::Octets(octets), None | Some(Kind::Open(_))) if has_tags => tags::rows_if_sound(octets, self.oids),
            _ => Vec::new(),
        }
    }

    /// ASN.1 value notation that reads back as the same value: a name that might not is a comment.
    pub fn notation(self, value: &'a Value, is_indented: bool) -> String {
        let named = self.with_names(self.root(value));
        if is_indented { format!("{named:#}") } else { named.to_string() }
    }

    /// An item is written as it is, so it can stand for any notation.
    fn with_names(self, typed: Typed<'a>) -> Value {
        let inner = |part: Typed<'a>| with_stack(|| self.with_names(part));
        match (typed.value, typed.content()) {
            (Value::Open(open), Some(content)) => Value::Open(Box::new((open.0.clone(), inner(content)))),
            (_, Some(content)) => Value::Containing(Box::new(inner(content))),
            (Value::Struct(members), _) => Value::Struct(
                members.iter().map(|(name, value)| (name.clone(), inner(typed.member(name, value)))).collect(),
            ),
            (Value::Choice(chosen), _) => Value::choice(chosen.0.clone(), inner(typed.member(&chosen.0, &chosen.1))),
            (Value::List(elements), _) => {
                Value::List(elements.iter().map(|value| inner(typed.element(value))).collect())
            }
            (value, _) => match self.naming(typed) {
                Some(Naming::Notation(notation)) => Value::Item(notation.into()),
                Some(Naming::Remark(remark)) => Value::Item(format!("{value} /* {remark} */").into()),
                None => value.clone(),
            },
        }
    }
}
