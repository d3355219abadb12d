//! Finds where a field lies in a SEQUENCE, for the functions that run at its end.

use crate::acn::{Field, Kind, Node, Position, Presence, RealForm, Saved, Selector, Size, Unit};
use crate::acn::{FieldRole, IntegerForm, bits_for_range};
use crate::diagnostic::listed;
use crate::limits::{ACN_NODES, with_stack};
use crate::{Int, Name, nearest_name};

/// The step of a path that stands for each alternative of a CHOICE.
const ANY: &str = "*";

pub(super) struct Place<'a> {
    /// One for each alternative on the way.
    pub(super) nodes: Vec<&'a Node>,
    /// The index of the field at each level. These sort as the wire does.
    pub(super) order: Vec<usize>,
    pub(super) may_be_absent: bool,
    /// Whether other fields depend on its value: it is a determinant, or a `present-when` reads it.
    pub(super) is_read: bool,
    /// After its alignment.
    pub(super) start: Option<Position>,
    pub(super) end: Option<Position>,
}

/// A field inside a node, with the bits of the node before and after it where those are fixed.
struct Inside<'a> {
    place: Place<'a>,
    lead: Option<isize>,
    trail: Option<isize>,
}

/// Calls can share a type many times over, so the work is counted.
pub(super) struct Finder {
    steps_left: u32,
}

/// Beneath calls.
pub(super) fn core(node: &Node) -> &Node {
    std::iter::successors(Some(node), |node| match &node.kind {
        Kind::Call { routine, .. } => Some(&routine.body),
        _ => None,
    })
    .last()
    .unwrap_or(node)
}

pub(super) fn presence_bits(fields: &[Field]) -> isize {
    fields.iter().filter(|field| matches!(field.presence, Presence::Bit)).count() as isize
}

pub(super) fn index_bits(choice: &crate::acn::Choice) -> isize {
    let last = choice.alternatives.len().saturating_sub(1);
    if matches!(choice.selector, Selector::Index) { bits_for_range(&Int::ZERO, &last.into()) as isize } else { 0 }
}

fn sum(parts: impl IntoIterator<Item = Option<isize>>) -> Option<isize> {
    parts.into_iter().try_fold(0_isize, |sum, part| sum.checked_add(part?))
}

impl Finder {
    pub(super) fn new() -> Finder {
        Finder { steps_left: ACN_NODES }
    }

    pub(super) fn has_steps_left(&self) -> bool {
        self.steps_left > 0
    }

    /// Without its own alignment.
    pub(super) fn fixed_bits(&mut self, node: &Node) -> Option<isize> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        let bits = match &core(node).kind {
            Kind::Null { pattern, .. } => pattern.len(),
            Kind::Boolean { when_true, when_false } => {
                when_true.as_ref().or(when_false.as_ref()).map_or(1, |it| it.len())
            }
            Kind::Integer { form, .. } | Kind::Enumerated { form, .. } => match form {
                IntegerForm::Ranged { min, max } => bits_for_range(min, max),
                _ => form.fixed_size()? as usize,
            },
            Kind::Real(RealForm::Ieee { bits, .. } | RealForm::Scaled { bits, .. }) => *bits as usize,
            Kind::Items { unit, size: Size::Ranged { min, max }, .. } if min == max => {
                let each = match unit {
                    Unit::Bit { .. } => 1,
                    Unit::Octet | Unit::Character { is_ascii: true, .. } => 8,
                    Unit::Character { alphabet, .. } => {
                        let sizes =
                            alphabet.ranges().iter().map(|(low, high)| Some(high.finite()? - low.finite()? + 1));
                        bits_for_range(&Int::ONE, &sizes.sum::<Option<Int>>()?) as isize
                    }
                    Unit::Element(element) => self.unaligned_bits(element)?,
                };
                return each.checked_mul(isize::try_from(min).ok()?);
            }
            Kind::Sequence(sequence) => return self.fields_bits(&sequence.fields),
            Kind::Choice(choice) => {
                let mut sizes = choice.alternatives.iter().map(|alternative| self.unaligned_bits(&alternative.node));
                let first = sizes.next()??;
                return sizes.all(|size| size == Some(first)).then(|| first.checked_add(index_bits(choice)))?;
            }
            _ => return None,
        };
        isize::try_from(bits).ok()
    }

    fn unaligned_bits(&mut self, node: &Node) -> Option<isize> {
        with_stack(|| self.fixed_bits(node)).filter(|_| node.align.is_none())
    }

    fn fields_bits(&mut self, fields: &[Field]) -> Option<isize> {
        sum(fields.iter().map(|field| match field.presence {
            Presence::Always => self.unaligned_bits(&field.node),
            Presence::Never => Some(0),
            _ => None,
        }))
    }

    /// An error is the end of a sentence.
    pub(super) fn place<'a>(&mut self, fields: &'a [Field], path: &[Name]) -> Result<Place<'a>, String> {
        let (index, Inside { place, lead, trail }) = self.among(fields, path)?;
        let field = &fields[index];
        let aligned_to = field.node.align.map_or(1, |to| to as usize);
        let from_start = |offset| Position { edge: index + 1, aligned_to, offset };
        let from_end = |bits: isize| Position { edge: index + 2, aligned_to: 1, offset: -bits };
        if place.may_be_absent {
            // An absent field has no padding and no parts, so only the edges of an outermost one stay what they are.
            let is_outermost = path.len() == 1;
            let start = (is_outermost && aligned_to == 1).then(|| from_start(0));
            return Ok(Place { start, end: is_outermost.then(|| from_end(0)), ..place });
        }
        let mut widths = place.nodes.iter().map(|node| self.fixed_bits(node));
        let width = widths.next().flatten().filter(|&first| widths.all(|other| other == Some(first)));
        let start = sum([trail, width]).map(from_end).or(lead.map(from_start));
        let end = trail.map(from_end).or(sum([lead, width]).map(from_start));
        Ok(Place { start, end, ..place })
    }

    /// The index of the field that the path starts with, and the place inside that.
    fn among<'a>(&mut self, fields: &'a [Field], path: &[Name]) -> Result<(usize, Inside<'a>), String> {
        let name = &path[0];
        let named: Vec<usize> = (0..fields.len()).filter(|&index| fields[index].name == *name).collect();
        let index = match named[..] {
            [index] => index,
            [_, _, ..] => return Err(format!("several fields are called `{name}`. Rename one")),
            [] => {
                let names = fields.iter().map(|field| &field.name);
                return Err(match nearest_name(name, names.clone().map(Name::as_str)) {
                    Some(near) => format!("there is no field `{name}`. The nearest name is `{near}`"),
                    None => format!("there is no field `{name}`. There are {}", listed(names)),
                });
            }
        };
        let mut inside = with_stack(|| self.inside(&fields[index].node, name, &path[1..]))?;
        inside.place.order.insert(0, index);
        inside.place.may_be_absent |= !matches!(fields[index].presence, Presence::Always);
        inside.place.is_read |= matches!(fields[index].role, FieldRole::Inserted(_))
            && !matches!(fields[index].node.kind, Kind::Null { .. });
        inside.place.is_read |= fields
            .iter()
            .any(|other| matches!(&other.presence, Presence::When { condition, .. } if condition.reads(name)));
        Ok((index, inside))
    }

    fn inside<'a>(&mut self, node: &'a Node, name: &Name, path: &[Name]) -> Result<Inside<'a>, String> {
        self.steps_left =
            self.steps_left.checked_sub(1).ok_or(format!("it leads through more than {ACN_NODES} parts"))?;
        let around = |inner: &Node, lead, trail, inside: Inside<'a>| Inside {
            lead: sum([lead, inside.lead]).filter(|_| inner.align.is_none()),
            trail: sum([trail, inside.trail]),
            place: inside.place,
        };
        match (&core(node).kind, path) {
            (_, []) => {
                let (nodes, order) = (vec![node], Vec::new());
                let place = Place { nodes, order, may_be_absent: false, is_read: false, start: None, end: None };
                Ok(Inside { place, lead: Some(0), trail: Some(0) })
            }
            (Kind::Sequence(sequence), _) => {
                let fields = &sequence.fields;
                let (index, inside) = self.among(fields, path)?;
                let lead = sum([Some(presence_bits(fields)), self.fields_bits(&fields[..index])]);
                Ok(around(&fields[index].node, lead, self.fields_bits(&fields[index + 1..]), inside))
            }
            (Kind::Choice(choice), [step, rest @ ..]) if step == ANY => {
                let mut all: Option<Inside<'a>> = None;
                for alternative in &choice.alternatives {
                    let own = with_stack(|| self.inside(&alternative.node, &alternative.name, rest))
                        .map_err(|reason| format!("in `{}`, {reason}", alternative.name))?;
                    let own = around(&alternative.node, Some(index_bits(choice)), Some(0), own);
                    let Some(all) = &mut all else {
                        all = Some(own);
                        continue;
                    };
                    all.place.nodes.extend(own.place.nodes);
                    all.place.may_be_absent |= own.place.may_be_absent;
                    all.place.is_read |= own.place.is_read;
                    all.lead = all.lead.filter(|_| all.lead == own.lead);
                    all.trail = all.trail.filter(|_| all.trail == own.trail);
                }
                all.ok_or(format!("`{name}` has no alternative"))
            }
            (Kind::Choice(_), _) => {
                Err(format!("`{name}` is a CHOICE. Write `{name}.{ANY}` for whichever alternative is chosen"))
            }
            _ => Err(format!("`{name}` is neither a SEQUENCE nor a CHOICE, so a path ends there")),
        }
    }

    /// Those among the fields, and in the sequences that are bound in place in them.
    pub(super) fn saved(&mut self, fields: &[Field]) -> Vec<Saved> {
        let mut pending: Vec<_> = fields.iter().rev().map(|field| (Vec::new(), field)).collect();
        let mut saved = Vec::new();
        while let Some((mut path, field)) = pending.pop() {
            path.push(field.name.clone());
            if let Kind::Sequence(inner) = &field.node.kind {
                pending.extend(inner.fields.iter().rev().map(|field| (path.clone(), field)));
            } else if let Kind::Null { saves_position: true, .. } = core(&field.node).kind {
                let place = self.place(fields, &path).ok().filter(|place| !place.may_be_absent);
                saved.push(Saved { at: place.and_then(|place| place.start), path });
            }
        }
        saved
    }
}
