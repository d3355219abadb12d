//! From bits to a value, by walking the plan.

mod choice;
mod fills;
mod items;
pub(crate) mod json;
mod number;
mod region;
mod scalars;
mod sequence;
mod tagged;

use asnlens_hir::limits::with_stack;
use asnlens_hir::{Bits, Int, Name, Value};
use asnlens_runtime::{BitReader, padding};

pub(crate) use tagged::read_header;

use crate::limits::{FREE_PARTS, MESSAGE_DEPTH, PARTS_PER_BIT};
use crate::plan::{Node, NodeId, Op, Part, Plan, SlotId};
use crate::trace::Tracer;
use crate::{DecodeError, Decoded, Path, Role, Step, Warning};

struct Fault {
    message: String,
    bit: usize,
    /// Innermost first.
    steps: Vec<Step>,
    /// What was read of the part that the fault has reached on its way out.
    partial: Option<Value>,
}

type Reading<T> = Result<T, Box<Fault>>;

struct Decoder<'a> {
    plan: &'a Plan,
    bytes: &'a [u8],
    reader: BitReader<'a>,
    /// Where the message or the innermost region starts, which alignment counts from.
    origin: usize,
    /// Whether the innermost BER contents end at two zero octets.
    is_indefinite: bool,
    /// The bits that a deduced size leaves for what follows.
    reserve: usize,
    tracer: Option<Tracer>,
    state: State,
}

/// What carries over into contents that are gathered from fragments and read apart.
#[derive(Default)]
struct State {
    slots: Vec<Option<Value>>,
    /// Where the slots of the running call start.
    frame: usize,
    /// The members read so far of each sequence around.
    levels: Vec<Vec<(Name, Value)>>,
    depth: usize,
    parts_left: usize,
    has_too_many_parts: bool,
    warnings: Vec<Warning>,
    skips_fills: bool,
    /// The outermost SEQUENCE has been read, and its lengths and checksums are being verified.
    has_ended: bool,
}

impl State {
    fn for_message(bytes: &[u8]) -> State {
        State {
            parts_left: bytes.len().saturating_mul(8 * PARTS_PER_BIT).saturating_add(FREE_PARTS),
            ..State::default()
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Plain,
    Traced,
    /// Declared lengths and checksums are not verified.
    Unfilled,
}

pub(crate) fn decode(plan: &Plan, root: Part, bytes: &[u8], mode: Mode) -> Decoded {
    let mut decoder =
        Decoder::new(plan, bytes, State { skips_fills: mode == Mode::Unfilled, ..State::for_message(bytes) });
    decoder.tracer = (mode == Mode::Traced).then(Tracer::default);
    let mut reading = decoder.part(root, None);
    if let Err(fault) = &mut reading
        && decoder.state.has_too_many_parts
    {
        // A million parts would only bury the error.
        fault.partial = None;
        decoder.tracer = decoder.tracer.map(|_| Tracer::default());
    }
    let (value, error) = match reading {
        Ok(value) => (Some(value), None),
        Err(fault) => (
            fault.partial,
            Some(DecodeError { message: fault.message, path: Path::from_inside(fault.steps), bit: fault.bit }),
        ),
    };
    let trace = decoder.tracer.map(Tracer::finish);
    let traced_end = trace.as_ref().map(|trace| trace.nodes.first().map_or(0, |root| root.bits));
    let bits = traced_end.filter(|_| error.is_some()).unwrap_or(decoder.reader.position());
    let is_whole = error.is_none() || decoder.state.has_ended;
    Decoded { value, error, bits, is_whole, left_over: 0, warnings: decoder.state.warnings, trace }
}

/// The octets that one node takes from the start of these.
pub(crate) fn length_of_encoding(plan: &Plan, node: &Node, bytes: &[u8]) -> Result<usize, String> {
    let mut decoder = Decoder::new(plan, bytes, State::default());
    decoder.op(node).map(|_| decoder.position() / 8).map_err(|fault| fault.message)
}

fn fault<T>(bit: usize, message: impl Into<String>) -> Reading<T> {
    Err(Box::new(Fault { message: message.into(), bit, steps: Vec::new(), partial: None }))
}

/// Replaces what was read with what holds it.
fn wrap_partial(mut fault: Box<Fault>, wrap: impl FnOnce(Option<Value>) -> Option<Value>) -> Box<Fault> {
    fault.partial = wrap(fault.partial.take());
    fault
}

fn unknown_extension(index: Int, encoding: Option<Value>) -> Value {
    let index = (Name::new_static("index"), Value::Integer(index));
    Value::Struct([index].into_iter().chain(encoding.map(|octets| (Name::new_static("encoding"), octets))).collect())
}

impl<'a> Decoder<'a> {
    fn new(plan: &'a Plan, bytes: &'a [u8], state: State) -> Decoder<'a> {
        Decoder {
            plan,
            bytes,
            reader: BitReader::new(bytes),
            origin: 0,
            is_indefinite: false,
            reserve: 0,
            tracer: None,
            state,
        }
    }

    fn position(&self) -> usize {
        self.reader.position()
    }

    fn leaf(&mut self, role: Role, value: impl FnOnce() -> Option<Value>) {
        if let Some(tracer) = &mut self.tracer {
            tracer.leaf(role, self.reader.position(), value());
        }
    }

    fn mark(&self) -> usize {
        self.tracer.as_ref().map_or(0, Tracer::mark)
    }

    fn recast(&mut self, mark: usize, role: Role, value: Option<&Value>) {
        if let Some(tracer) = &mut self.tracer {
            tracer.recast(mark, role, value);
        }
    }

    #[cold]
    fn too_short<T>(&self, needed: impl std::fmt::Display) -> Reading<T> {
        fault(
            self.position(),
            format!(
                "the data ends too early: the bits needed here are {needed}, and those left {}",
                self.reader.remaining()
            ),
        )
    }

    fn need(&self, bits: usize) -> Reading<()> {
        if bits <= self.reader.remaining() { Ok(()) } else { self.too_short(bits) }
    }

    fn word(&mut self, width: u32) -> Reading<u64> {
        self.reader.read(width).or_else(|_| self.too_short(width))
    }

    fn flag(&mut self, role: Role) -> Reading<bool> {
        let is_set = self.word(1)? == 1;
        self.leaf(role, || Some(Value::Boolean(is_set)));
        Ok(is_set)
    }

    fn bits(&mut self, len: usize) -> Reading<Bits> {
        self.need(len)?;
        let mut octets = vec![0; len.div_ceil(8)];
        let (whole, rest) = octets.split_at_mut(len / 8);
        self.reader.read_octets(whole).or_else(|_| self.too_short(len))?;
        if let [last] = rest {
            *last = (self.word((len % 8) as u32)? << (8 - len % 8)) as u8;
        }
        Ok(Bits::new(octets, len))
    }

    /// Whether these bits come next; if so they are passed.
    fn take(&mut self, pattern: &Bits) -> bool {
        let mut ahead = self.reader.clone();
        let mut chunks = pattern
            .bytes()
            .iter()
            .zip((0..pattern.len()).step_by(8).map(|start| (pattern.len() - start).min(8) as u32));
        let is_next = chunks.all(|(&octet, width)| ahead.read(width) == Ok(u64::from(octet) >> (8 - width)));
        if is_next {
            self.reader = ahead;
        }
        is_next
    }

    fn skip(&mut self, bits: usize, role: Role) -> Reading<()> {
        self.reader.skip(bits).or_else(|_| self.too_short(bits))?;
        self.leaf(role, || None);
        Ok(())
    }

    fn align(&mut self, to: usize) -> Reading<()> {
        if to > 1 { self.skip(padding(self.position() - self.origin, to), Role::Padding) } else { Ok(()) }
    }

    fn spend(&mut self, parts: usize) -> Reading<()> {
        match self.state.parts_left.checked_sub(parts) {
            Some(left) => self.state.parts_left = left,
            None => {
                self.state.has_too_many_parts = true;
                return fault(
                    self.position(),
                    format!(
                        "the message has more parts than the limit: {FREE_PARTS}, and {PARTS_PER_BIT} for each of its bits"
                    ),
                );
            }
        }
        Ok(())
    }

    /// Runs `read` one level deeper.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Reading<T>) -> Reading<T> {
        if self.state.depth >= MESSAGE_DEPTH {
            return fault(
                self.position(),
                format!("the message nests more than {MESSAGE_DEPTH} deep, which is the limit"),
            );
        }
        self.state.depth += 1;
        let reading = if self.state.depth % 4 == 1 { with_stack(|| read(self)) } else { read(self) };
        self.state.depth -= 1;
        reading
    }

    fn warn(&mut self, bit: usize, message: String) {
        self.warn_at(Path::default(), bit, message);
    }

    /// `path` starts at the part that is being read.
    fn warn_at(&mut self, path: Path, bit: usize, message: String) {
        // A long list can repeat one oddity without end.
        if self.state.warnings.len() < 16 {
            self.state.warnings.push(Warning { message, path, bit });
        }
    }

    fn slot(&self, slot: SlotId) -> Reading<&Value> {
        match self.state.slots.get(self.state.frame + slot) {
            Some(Some(value)) => Ok(value),
            _ => fault(self.position(), "the inserted field that determines this is in a part that is absent"),
        }
    }

    /// A member or an alternative, which adds its name to the path.
    fn member(&mut self, part: Part) -> Reading<Value> {
        let plan = self.plan;
        self.part(part, Some(&|| Step::Member(plan[part.label].name.clone())))
    }

    /// The step is made only for a trace or a fault.
    fn part(&mut self, part: Part, step: Option<&dyn Fn() -> Step>) -> Reading<Value> {
        self.spend(1)?;
        if let Some(tracer) = &mut self.tracer {
            tracer.enter(part.label, step.map(|step| step()));
        }
        let earlier = self.state.warnings.len();
        let reading = self.nested(|decoder| decoder.node(part.node));
        for warning in &mut self.state.warnings[earlier..] {
            warning.path.0.splice(..0, step.map(|step| step()));
        }
        if let Some(tracer) = &mut self.tracer {
            tracer.leave(reading.as_ref().ok());
        }
        reading.map_err(|mut fault| {
            fault.steps.extend(step.map(|step| step()));
            fault
        })
    }

    fn node(&mut self, id: NodeId) -> Reading<Value> {
        let (plan, start) = (self.plan, self.position());
        let node = &plan[id];
        if node.check.is_none() && node.relation.is_none() {
            return self.op(node);
        }
        let value = self.op(node)?;
        if let Some(doubt) = node.doubt(&value, plan, &self.state.levels) {
            self.warn(start, doubt);
        }
        match node.violation(&value, plan, &self.state.levels) {
            None => Ok(value),
            Some(message) => Err(Box::new(Fault { message, bit: start, steps: Vec::new(), partial: Some(value) })),
        }
    }

    fn op(&mut self, node: &'a Node) -> Reading<Value> {
        let start = self.position();
        let value = match &node.op {
            Op::Constant { bits, is_verified } => self.constant(bits, *is_verified)?,
            Op::Boolean { when_true, when_false, otherwise } => {
                Value::Boolean(self.boolean(when_true, when_false, *otherwise)?)
            }
            Op::Integer { number, mapping, values } => {
                Value::Integer(self.integer(number, mapping.as_ref(), values, node)?)
            }
            Op::Enumerated { number, items, first_unknown } => self.item(number, items, first_unknown.as_ref())?,
            Op::Float { bits, is_little_endian } => self.float(*bits, *is_little_endian)?,
            Op::Scaled { scale, number } => {
                Value::Real(asnlens_hir::Real(scale.value_of(u64::try_from(self.number(number)?).unwrap_or(0))))
            }
            Op::Items { unit, count, counts } => return self.items(unit, count, node.check.as_ref().and(Some(counts))),
            Op::Sequence(sequence) => return self.sequence(sequence),
            Op::Choice(choice) => return self.choice(choice),
            Op::Region(region) => return self.region(region),
            Op::Tagged(tagged) => return self.tagged(tagged),
            Op::AnyTagged { is_canonical } => return self.any_tagged(*is_canonical),
            Op::Converted { conversion, inner } => {
                let mark = self.mark();
                let simple = self.node(*inner).map_err(|fault| wrap_partial(fault, |_| None))?;
                let sent = conversion.is_distinguished_real().then(|| simple.clone());
                let value = conversion.to_value(simple).or_else(|message| fault(start, message))?;
                if sent.is_some_and(|sent| conversion.to_simple(&value) != Ok(sent)) {
                    let loss = "which has another base or fewer digits, and so encodes to other octets";
                    self.warn(start, format!("this REAL is read as the 64-bit float {value}, {loss}"));
                }
                self.recast(mark, Role::Value, Some(&value));
                return Ok(value);
            }
            Op::Align { to, inner } => return self.align(*to).and_then(|()| self.node(*inner)),
            Op::ZeroOctet { inner } => return self.after_zero_octet(*inner),
            Op::Open { table, raw } => {
                let Some((label, content)) = table.as_ref().and_then(|table| table.cell(&self.state.levels)).cloned()
                else {
                    return self.raw(*raw);
                };
                let open = |value| Value::Open(Box::new((label.clone(), value)));
                return self
                    .nested(|decoder| decoder.node(content))
                    .map(open)
                    .map_err(|fault| wrap_partial(fault, |partial| partial.map(open)));
            }
            Op::Call { body, slots, args } => return self.call(*body, *slots, args),
            Op::Unavailable { reason, .. } => return fault(start, reason.clone()),
        };
        self.leaf(Role::Value, || Some(value.clone()));
        Ok(value)
    }

    /// The encoding of a type that is not known.
    fn raw(&mut self, raw: NodeId) -> Reading<Value> {
        let start = self.position();
        match (self.node(raw)?, &self.plan[raw].op) {
            (Value::Octets(octets), Op::Items { counts, .. }) if !counts.contains(&octets.len().into()) => {
                fault(start, "an open type takes at least one octet".to_owned())
            }
            (value, _) => Ok(value),
        }
    }

    fn after_zero_octet(&mut self, inner: NodeId) -> Reading<Value> {
        if self.word(8)? != 0 {
            return fault(
                self.position() - 8,
                "a BIT STRING that contains an encoding starts with the octet 00, for no unused bits",
            );
        }
        self.leaf(Role::Padding, || None);
        self.node(inner)
    }

    fn call(&mut self, body: NodeId, slots: usize, args: &[SlotId]) -> Reading<Value> {
        let (caller, frame) = (self.state.frame, self.state.slots.len());
        for arg in args {
            self.state.slots.push(self.state.slots.get(caller + arg).cloned().flatten());
        }
        self.state.slots.resize(frame + slots, None);
        self.state.frame = frame;
        let value = with_stack(|| self.node(body));
        self.state.slots.truncate(frame);
        self.state.frame = caller;
        value
    }
}
