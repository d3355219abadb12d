//! From a value to bits, by walking the plan.

mod determinants;
mod fills;
mod items;
mod number;
mod output;
mod structure;

use asnlens_hir::limits::with_stack;
use asnlens_hir::schema::Tag;
use asnlens_hir::{Bits, Int, Name, UNKNOWN_EXTENSION, Value};
use asnlens_runtime::swap_octets;

pub(crate) use self::number::bits_needed;

use self::determinants::Cell;
use self::output::{Hole, Output};
use crate::convert::base128;
use crate::fill::undeclared_mapping;
use crate::limits::MESSAGE_DEPTH;
use crate::plan::{Conversion, Fill, Mapping, Node, NodeId, Number, Op, Plan, Region, TagForm, Transform, Unit};
use crate::{Cause, Path, Refusal, Step};

/// The bits that a region is padded with at most, to reach its least length.
const MAX_PADDING: usize = 1 << 24;

struct Fault {
    cause: Cause,
    message: String,
    /// Innermost first.
    steps: Vec<Step>,
}

type Writing<T = ()> = Result<T, Box<Fault>>;

struct Encoder<'a> {
    plan: &'a Plan,
    out: Output,
    /// One for each time an inserted field is met.
    cells: Vec<Cell>,
    /// The cell of each slot, for each call that is running.
    slots: Vec<Option<usize>>,
    frame: usize,
    /// The members of each sequence around.
    levels: Vec<&'a [(Name, Value)]>,
    /// The member that is being written, for messages.
    member: &'a str,
    depth: usize,
    /// The lengths and checksums of each sequence that has ended.
    ended: Vec<&'a [Fill]>,
    skips_fills: bool,
    /// Whether something was written that the decoder must judge: contents given as hex, or a doubtful value.
    needs_reading: bool,
}

pub(crate) fn encode(plan: &Plan, root: NodeId, value: &Value, skips_fills: bool) -> Result<(Bits, bool), Refusal> {
    let mut encoder = Encoder { skips_fills, ..Encoder::new(plan) };
    match encoder.apart(|encoder| encoder.node(root, value)) {
        Ok(bits) => Ok((bits, encoder.needs_reading)),
        Err(fault) => Err(Refusal { cause: fault.cause, message: fault.message, path: Path::from_inside(fault.steps) }),
    }
}

fn refuse_as<T>(cause: Cause, message: impl Into<String>) -> Writing<T> {
    Err(Box::new(Fault { cause, message: message.into(), steps: Vec::new() }))
}

/// For a value that has the form of its type, but is not one that the schema or the encoding allows.
fn refuse<T>(message: impl Into<String>) -> Writing<T> {
    refuse_as(Cause::Constraint, message)
}

fn mismatch<T>(value: &Value, wanted: &str) -> Writing<T> {
    refuse_as(Cause::Syntax, format!("{} is not {wanted}", value.brief()))
}

fn at<T>(step: Step, writing: Writing<T>) -> Writing<T> {
    writing.map_err(|mut fault| {
        fault.steps.push(step);
        fault
    })
}

/// The index and the octets of an addition that the schema lacks.
fn unknown_extension(value: &Value) -> Writing<(&Int, Option<&Value>)> {
    match value.member("index").and_then(Value::as_integer) {
        Some(index) => Ok((index, value.member("encoding"))),
        None => mismatch(value, "an unknown extension, which has an `index` and an `encoding`"),
    }
}

impl<'a> Encoder<'a> {
    fn new(plan: &'a Plan) -> Encoder<'a> {
        Encoder {
            plan,
            out: Output::default(),
            cells: Vec::new(),
            slots: Vec::new(),
            frame: 0,
            levels: Vec::new(),
            member: "",
            depth: 0,
            ended: Vec::new(),
            skips_fills: false,
            needs_reading: false,
        }
    }

    /// Writes into a fresh buffer, and fills its holes.
    fn apart(&mut self, write: impl FnOnce(&mut Self) -> Writing) -> Writing<Bits> {
        let outer = std::mem::take(&mut self.out);
        let writing = write(self).and_then(|()| {
            let mut edges = Vec::new();
            for (hole, after) in std::mem::take(&mut self.out.rest) {
                match hole {
                    Hole::Align(to) => self.out.align(to),
                    Hole::Field(cell) => self.fill(cell)?,
                    Hole::Edge => edges.push(self.out.head.len()),
                    Hole::End { sequence, edges: own } => {
                        self.write_fills(sequence, &edges.split_off(edges.len() - own))?
                    }
                }
                self.out.bits(&after.into_bits());
            }
            Ok(())
        });
        let own = std::mem::replace(&mut self.out, outer);
        writing.map(|()| own.head.into_bits())
    }

    /// Writes a value that was made here, and so has no surroundings.
    fn made_up(&mut self, id: NodeId, value: &Value) -> Writing {
        let mut inner = Encoder { out: std::mem::take(&mut self.out), ..Encoder::new(self.plan) };
        (inner.cells, inner.slots, inner.frame) =
            (std::mem::take(&mut self.cells), std::mem::take(&mut self.slots), self.frame);
        let writing = inner.node(id, value);
        (self.out, self.cells, self.slots) = (inner.out, inner.cells, inner.slots);
        writing
    }

    fn nested(&mut self, id: NodeId, value: &'a Value) -> Writing {
        if self.depth + 1 >= MESSAGE_DEPTH {
            return refuse_as(
                Cause::Limit,
                format!("the value nests more than {MESSAGE_DEPTH} deep, which is the limit"),
            );
        }
        self.depth += 1;
        let writing = with_stack(|| self.node(id, value));
        self.depth -= 1;
        writing
    }

    fn node(&mut self, id: NodeId, value: &'a Value) -> Writing {
        let plan = self.plan;
        let node = &plan[id];
        if let Some(fitted) = fitted_bits(node, value) {
            return self.made_up(id, &fitted);
        }
        self.needs_reading |= node.doubt(value, &self.levels).is_some();
        let check = |encoder: &Self| node.violation(value, &encoder.levels).map_or(Ok(()), refuse);
        // A mistake in a part is better named there than by a constraint on the whole.
        if matches!(value, Value::Struct(_) | Value::Choice(_)) {
            return self.op(node, value).and_then(|()| check(self));
        }
        check(self).and_then(|()| self.op(node, value))
    }

    fn op(&mut self, node: &'a Node, value: &'a Value) -> Writing {
        match (&node.op, value) {
            (Op::Constant { bits, .. }, Value::Null) => self.out.bits(bits),
            (Op::Boolean { when_true, when_false, .. }, Value::Boolean(truth)) => {
                self.out.bits(if *truth { when_true } else { when_false })
            }
            (Op::Integer { values, .. }, Value::Integer(integer)) if !values.contains(integer) => {
                return refuse(format!("{} is outside what the encoding can hold ({values})", value.brief()));
            }
            (Op::Integer { number, mapping, .. }, Value::Integer(integer)) => {
                self.number(number, &mapped(integer, node.transform.as_ref(), mapping.as_ref())?)?
            }
            (Op::Enumerated { number, items, .. }, Value::Item(name)) => {
                match items.iter().find(|(item, _)| item == name) {
                    Some((_, code)) => self.number(number, code)?,
                    None => return refuse(format!("there is no item `{name}`")),
                }
            }
            (Op::Enumerated { number, items, first_unknown: Some(first) }, Value::Choice(unknown))
                if unknown.0 == UNKNOWN_EXTENSION =>
            {
                let code = unknown_extension(&unknown.1)?.0 + first;
                if let Some((known, _)) = items.iter().find(|(_, own)| *own == code) {
                    return refuse(format!("this index is that of `{known}`, which is not unknown"));
                }
                self.number(number, &code)?;
            }
            (&Op::Float { bits, is_little_endian }, Value::Real(real)) => {
                if bits == 32 && real.0.is_finite() && (real.0 as f32).is_infinite() {
                    return refuse(format!("{real} is too great for a 32-bit float"));
                }
                let word = if bits == 32 { (real.0 as f32).to_bits().into() } else { real.0.to_bits() };
                self.out.word(if is_little_endian { swap_octets(word, bits) } else { word }, bits);
            }
            (Op::Scaled { scale, number }, Value::Real(real)) => self.number(number, &scale.steps_of(real.0).into())?,
            (Op::Items { unit, count, counts }, _) => self.items(unit, count, counts, value)?,
            (Op::Converted { conversion: Conversion::Contained, inner }, Value::Containing(content)) => {
                self.nested(*inner, content)?
            }
            (Op::Converted { conversion: Conversion::Contained, .. }, Value::Octets(octets)) => {
                self.needs_reading = true;
                self.whole_encoding(octets, false)?;
            }
            (Op::Converted { conversion, inner }, _) => {
                let simple = conversion.to_simple(value).or_else(refuse)?;
                // The parts of the simpler value are no parts of the user's.
                self.made_up(*inner, &simple).or_else(|fault| refuse(fault.message))?;
            }
            (Op::Align { to, inner }, _) => {
                self.out.align(*to);
                self.node(*inner, value)?;
            }
            (Op::ZeroOctet { inner }, _) => {
                self.out.zeros(8);
                self.node(*inner, value)?;
            }
            (Op::Region(region), _) => self.region(region, value)?,
            (Op::Tagged(tagged), _) => {
                let contents = self.apart(|encoder| encoder.node(tagged.inner, value))?;
                self.identifier(tagged.tag, tagged.form == TagForm::Constructed);
                self.number(&Number::short_or_long(false), &contents.bytes().len().into())?;
                self.out.bits(&contents);
            }
            (Op::AnyTagged { is_canonical }, Value::Octets(octets)) => self.whole_encoding(octets, *is_canonical)?,
            (Op::Sequence(sequence), Value::Struct(members)) => self.sequence(sequence, members, value)?,
            (Op::Choice(choice), Value::Choice(chosen)) => self.choice(choice, &chosen.0, &chosen.1)?,
            (Op::Open { raw, .. }, Value::Octets(_)) => self.node(*raw, value)?,
            (Op::Open { table, .. }, Value::Open(open)) => {
                match table.as_ref().and_then(|table| table.cell(&self.levels)) {
                    Some((_, content)) => self.nested(*content, &open.1)?,
                    None => return refuse("no table selects a type here, so give the hex of the encoding"),
                }
            }
            (Op::Call { body, slots, args }, _) => self.call(*body, *slots, args, value)?,
            (Op::Unavailable { reason, .. }, _) => return refuse_as(Cause::Unsupported, reason.clone()),
            _ => return mismatch(value, "a value of this type"),
        }
        Ok(())
    }

    fn identifier(&mut self, tag: Tag, is_constructed: bool) {
        self.out.word(u64::from(Number::class_bits(tag.class) << 1 | u8::from(is_constructed)), 3);
        self.out.word(tag.number.min(31), 5);
        if tag.number >= 31 {
            base128(&tag.number.into()).for_each(|octet| self.out.word(octet.into(), 8));
        }
    }

    /// Octets that stand for a tag, a length and contents must be just that, or all after them would be misread.
    fn whole_encoding(&mut self, octets: &[u8], is_canonical: bool) -> Writing {
        match crate::decode::length_of_tagged(self.plan, octets, is_canonical).map_err(|error| error.message) {
            Ok(len) if len == octets.len() => self.out.octets(octets),
            Ok(len) => {
                return refuse(format!(
                    "these octets must be one encoding, with its tag and length, but that ends after {len}"
                ));
            }
            Err(reason) => {
                return refuse(format!("these octets must be one encoding, with its tag and length, but {reason}"));
            }
        }
        Ok(())
    }

    fn region(&mut self, region: &'a Region, value: &'a Value) -> Writing {
        let mut content = match value {
            _ if !region.is_containing => self.apart(|encoder| encoder.node(region.content, value))?,
            Value::Containing(inner) => self.apart(|encoder| encoder.nested(region.content, inner))?,
            Value::Octets(_) | Value::Bits { .. } if let Some(plain) = region.plain => {
                self.needs_reading = true;
                return self.node(plain, value);
            }
            _ => return mismatch(value, "the value of the contained type, which is written `CONTAINING value`"),
        };
        let least =
            usize::try_from(&region.least_bits).ok().filter(|least| least.saturating_sub(content.len()) <= MAX_PADDING);
        let Some(least) = least else {
            return refuse(format!(
                "the content would have to be padded to {} bits, the least length that asn1scc allows it",
                region.least_bits
            ));
        };
        content.resize(content.len().max(least).next_multiple_of(region.pads_to));
        let len = content.len() / region.unit;
        if !region.counts.contains(&len.into()) {
            return refuse(format!("the content's length {len} is outside SIZE ({})", region.counts));
        }
        self.counted(&region.count, len, |encoder, range| {
            encoder.out.leading_bits(&content.bytes()[range.start * region.unit / 8..], range.len() * region.unit);
            Ok(())
        })
    }
}

fn mapped(value: &Int, transform: Option<&Transform>, mapping: Option<&Mapping>) -> Writing<Int> {
    let value = match transform {
        None => value.clone(),
        Some(Transform::Ratio(ratio)) => match ratio.applied(value) {
            Some(product) => product,
            None => return refuse(format!("{value} is no multiple of {}, which its mapping divides by", ratio.divide)),
        },
        Some(Transform::Undeclared(name)) => return refuse(undeclared_mapping(name)),
    };
    Ok(match mapping {
        Some(Mapping::Milbus) if value == Int::from(32) => Int::ZERO,
        Some(Mapping::Add(step)) => value + step,
        _ => value,
    })
}

/// Named bits with their trailing zeros as the rules want them, if that is not how they are given.
fn fitted_bits(node: &Node, value: &Value) -> Option<Value> {
    let Value::Bits { bits, .. } = value else { return None };
    let (sizes, trims) = match &node.op {
        Op::Items { unit: Unit::Bit { has_names: true, .. }, count, counts } => {
            // Zeros are added to reach the root, where an extension marker would allow fewer.
            let root = if let crate::plan::Count::Extensible { listed, .. } = count { Some(listed) } else { None };
            (
                root.filter(|root| root.max().is_none_or(|max| *max >= bits.significant_len().into()))
                    .unwrap_or(counts),
                true,
            )
        }
        Op::Converted { conversion: Conversion::Bits { sizes: Some(sizes), .. }, .. } => (sizes, false),
        _ => return None,
    };
    if !trims && sizes.contains(&bits.len().into()) {
        return None;
    }
    let mut fitted = bits.clone();
    fitted.fit_named(sizes);
    (fitted != *bits).then(|| Value::bits(fitted))
}
