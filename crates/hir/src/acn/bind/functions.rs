//! The functions that ACN names, as `asnlens.toml` declares them.

use super::places::{Finder, Place, core};
use super::specs::Prop;
use super::{Binder, Subject};
use crate::acn::spec::{Argument, Key};
use crate::acn::{Field, Fill, Hook, IntegerForm, Kind, Mapping, Node, Position, Transform, Unit};
use crate::config::{Bound, DeclaredFill, Endianness, Formula, Function, Ratio, Sum};
use crate::eval::{Failed, Outcome};
use crate::{Diagnostic, Name, Severity, nearest_name};

/// C ignores the module before the name.
fn function_name(prop: Prop<'_>) -> Name {
    match prop.argument() {
        Argument::Path(path) => path.names.last().map(|name| name.text.clone()).unwrap_or_default(),
        _ => prop.word().into(),
    }
}

impl<'db> Binder<'db> {
    fn declaration(&mut self, prop: Prop<'_>, name: &str) -> Outcome<Option<&'db Function>> {
        let functions = &prop.item.file(self.eval.db).project(self.eval.db).config.functions;
        let named = |name: &str| functions.get(name).or(functions.get(&name.replace('-', "_")));
        let Some(Function::SameAs(other)) = named(name) else { return Ok(named(name)) };
        match named(other) {
            Some(Function::SameAs(_)) => {
                self.misdeclared(prop, &format!("`{other}` has `same-as` too. Name the function that is spelt out"))
            }
            None => self.misdeclared(prop, &format!("`same-as` names `{other}`, which is not declared")),
            declared => Ok(declared),
        }
    }

    fn misdeclared<T>(&mut self, prop: Prop<'_>, reason: &str) -> Outcome<T> {
        let message = format!("What asnlens.toml declares for `{}` does not work here: {reason}.", function_name(prop));
        self.fail(Diagnostic::error("invalid-function", prop.site(), message))
    }

    fn undeclared(&mut self, prop: Prop<'_>, effect: &str, example: &str) {
        let name = function_name(prop);
        let functions = &prop.item.file(self.eval.db).project(self.eval.db).config.functions;
        let near = nearest_name(&name, functions.keys().map(String::as_str));
        let near = near.map(|near| format!(" It has `{near}`.")).unwrap_or_default();
        let message = format!(
            "The function `{name}` cannot be run here, so {effect}. Declare it under [functions] in asnlens.toml, as in `{name} = {{ {example} }}`.{near}"
        );
        self.report(Diagnostic::warning("undeclared-function", prop.site(), message).severity(Severity::Info));
    }

    pub(super) fn mapping(&mut self, prop: Prop<'_>) -> Outcome<(Option<Transform>, Mapping)> {
        let name = function_name(prop);
        match self.declaration(prop, &name)? {
            Some(&Function::Mapping { ratio, add }) => {
                Ok(((ratio != Ratio::ONE).then_some(Transform::Ratio(ratio)), Mapping::Add(add.into())))
            }
            Some(_) => self.misdeclared(prop, "a `mapping-function` takes only `multiply`, `divide` and `add`"),
            None if name == "milbus" => Ok((None, Mapping::Milbus)),
            None => {
                self.undeclared(prop, "this field is not encoded or decoded", "add = -1");
                Ok((Some(Transform::Undeclared(name)), Mapping::Add(0.into())))
            }
        }
    }

    pub(super) fn hook(&mut self, subject: &Subject<'_, 'db>, key: Key, fields: &[Field]) -> Outcome<Option<Hook>> {
        let Some(prop) = subject.specs.get(key) else { return Ok(None) };
        let name = function_name(prop);
        let fills = match self.declaration(prop, &name)? {
            // A part without an encoding has its own diagnostic, and hides its fields.
            Some(_) if !fields.iter().all(|field| field.node.is_whole()) => return Err(Failed),
            Some(Function::Fills(declared)) => {
                Some(fills(declared, fields).or_else(|reason| self.misdeclared(prop, &reason))?)
            }
            // A mapping says nothing of a SEQUENCE.
            _ => {
                let effect = match key {
                    Key::PostEncodingFunction => "the bits that it would overwrite are encoded as given",
                    _ => "what it would reject is decoded",
                };
                self.undeclared(prop, effect, "field = \"crc\", crc = \"CRC-16/IBM-3740\"");
                None
            }
        };
        Ok(Some(Hook { name, fills }))
    }
}

/// A point in the order of the wire: a field's indexes, and then the greatest number for its end.
type Order = Vec<usize>;

struct Resolved {
    fill: Fill,
    field: Order,
    span: std::ops::Range<Order>,
}

fn fills(declared: &[DeclaredFill], fields: &[Field]) -> Result<Vec<Fill>, String> {
    let mut finder = Finder::new();
    let mut all = declared.iter().map(|one| resolve(one, fields, &mut finder)).collect::<Result<Vec<_>, _>>()?;
    let is_checksum = |one: &Resolved| one.fill.is_checksum();
    all.sort_by_key(is_checksum);
    for (index, one) in all.iter().enumerate() {
        let name = one.fill.field();
        if all[..index].iter().any(|earlier| earlier.field == one.field) {
            return Err(format!("`{name}` is filled twice"));
        }
        let may_cover_itself = one.fill.formula == Formula::Sum(Sum::Internet);
        match all[index + usize::from(may_cover_itself)..]
            .iter()
            .find(|later| is_checksum(one) && one.span.contains(&later.field))
        {
            Some(own) if own.field == one.field => return Err(format!("the span of `{name}` covers `{name}` itself")),
            Some(later) => return Err(format!("`{name}` covers `{}`, so declare that first", later.fill.field())),
            None => {}
        }
    }
    for Resolved { fill, .. } in &all {
        let needs_octets = !matches!(fill.formula, Formula::Length { unit, .. } if unit % 8 != 0);
        if let Some(excess) = Finder::new().excess(fields, fill.start, fill.end).filter(|_| needs_octets) {
            let (name, span) = (fill.field(), &fill.span);
            return Err(format!(
                "the span of `{name}`, {span}, is never whole octets: the bits left over are {excess}"
            ));
        }
    }
    Ok(all.into_iter().map(|one| one.fill).collect())
}

fn steps(path: &str) -> Vec<Name> {
    path.split('.').map(Name::from).collect()
}

fn unplaced(path: &str, place: &Place<'_>) -> String {
    match place.may_be_absent {
        true => format!("`{path}` may be absent"),
        false => format!("`{path}` has no fixed distance from the start or the end of `{}`", steps(path)[0]),
    }
}

fn resolve(declared: &DeclaredFill, fields: &[Field], finder: &mut Finder) -> Result<Resolved, String> {
    let (name, path) = (&declared.field, steps(&declared.field));
    let place = finder.place(fields, &path)?;
    let mut forms =
        place.nodes.iter().map(|node| form(node, declared, finder).map_err(|fault| format!("`{name}` {fault}")));
    let (bits, is_little_endian, is_null) = forms.next().ok_or("it names no field")??;
    if !forms.collect::<Result<Vec<_>, _>>()?.iter().all(|other| *other == (bits, is_little_endian, is_null)) {
        return Err(format!("`{name}` is not encoded alike in each alternative"));
    }
    if place.is_read {
        return Err(format!("other fields depend on `{name}`, so it cannot be overwritten"));
    }
    let at = place.start.filter(|_| !place.may_be_absent).ok_or_else(|| unplaced(name, &place))?;
    let before_field = Bound { path: name.clone(), is_inside: false };
    let is_length = matches!(declared.formula, Formula::Length { .. });
    let mut edge = |bound: &Bound, is_start: bool, words: [&str; 2]| {
        let place = finder.place(fields, &steps(&bound.path))?;
        let position = if is_start { place.start } else { place.end }.ok_or_else(|| unplaced(&bound.path, &place))?;
        let order: Order = place.order.into_iter().chain((!is_start).then_some(usize::MAX)).collect();
        Ok::<_, String>((position, order, format!("{} `{}`", words[usize::from(bound.is_inside)], bound.path)))
    };
    let (start, first, from) = match &declared.start {
        Some(bound) => edge(bound, bound.is_inside, ["from after", "from"])?,
        None => (Position::START, Vec::new(), "from the start".to_owned()),
    };
    let (end, last, to) = match declared.end.as_ref().or((!is_length).then_some(&before_field)) {
        Some(bound) => edge(bound, !bound.is_inside, ["up to", "through"])?,
        None => (Position { edge: fields.len() + 1, ..Position::START }, vec![usize::MAX], "to the end".to_owned()),
    };
    let span = format!("{from} {to}");
    if last <= first || last.iter().all(|&index| index == 0) {
        return Err(format!("the span of `{name}`, {span}, holds nothing. Give its last field with `through`"));
    }
    let fill = Fill { path, at, bits, is_little_endian, is_null, formula: declared.formula, start, end, span };
    Ok(Resolved { fill, field: place.order, span: first..last })
}

/// The bits of a field that can be filled, whether it is little-endian, and whether it is a NULL.
fn form(node: &Node, declared: &DeclaredFill, finder: &mut Finder) -> Result<(u32, bool, bool), String> {
    let asked = declared.endianness.map(|order| order == Endianness::Little);
    let kind = &core(node).kind;
    let is_little_endian = match kind {
        Kind::Null { saves_position: false, .. } => {
            return Err("needs `save-position`, or its pattern is verified".into());
        }
        Kind::Null { .. } | Kind::Items { unit: Unit::Bit { .. } | Unit::Octet, .. } => asked.unwrap_or(false),
        Kind::Integer { mapping: Some(_), .. } => {
            return Err("has a `mapping-function`. Use `add` and `divide` instead".into());
        }
        Kind::Integer { form: IntegerForm::Binary { is_signed: false, is_little_endian, .. }, .. } => *is_little_endian,
        Kind::Integer { form: IntegerForm::Ranged { min, .. }, .. } if min.is_zero() => false,
        Kind::Integer { .. } => return Err("needs `encoding pos-int` and a `size`".into()),
        _ => return Err("is not a NULL, an INTEGER, a BIT STRING or an OCTET STRING".into()),
    };
    let Some(bits @ 1..=64) = finder.fixed_bits(node) else { return Err("needs a fixed size of 1 to 64 bits".into()) };
    match declared.formula {
        _ if asked.is_some_and(|asked| asked != is_little_endian) => Err("has another `endianness` in its ACN".into()),
        _ if is_little_endian && bits % 8 != 0 => {
            Err(format!("has {bits} bits, and only whole octets can be little-endian"))
        }
        Formula::Crc(crc) if isize::from(crc.algorithm().width) > bits => {
            Err(format!("has {bits} bits, too few for {crc}"))
        }
        Formula::Sum(sum) if sum.bits().is_some_and(|needed| isize::from(needed) > bits) => {
            Err(format!("has {bits} bits, too few for the {sum}"))
        }
        _ => Ok((bits as u32, is_little_endian, matches!(kind, Kind::Null { .. }))),
    }
}
