//! From bits to a value, by walking the plan.

mod choice;
mod elements;
mod fills;
mod flaws;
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

pub(crate) use elements::{Element, elements};
pub(crate) use tagged::read_header;

use self::flaws::{Fault, fault, fault_of, wrap_partial};
use crate::limits::{
    ARCS_PER_PART, CHARACTERS_PER_PART, FREE_PARTS, LEVELS_PER_PART, MAX_PARTS, MAX_TRACED_PARTS, MESSAGE_DEPTH,
    PARTS_PER_BIT,
};
use crate::plan::{Conversion, Node, NodeId, Op, Part, Plan, SlotId};
use crate::trace::Tracer;
use crate::{Cause, DecodeError, DecodeOptions, Decoded, Role, Step, Warning};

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
    /// The parts that the length of the message can still account for.
    parts_left: usize,
    /// The parts that memory is allowed for, and how many of them are taken.
    max_parts: usize,
    parts: usize,
    has_too_many_parts: bool,
    warnings: Vec<Warning>,
    keeps_going: bool,
    flaws: Vec<DecodeError>,
    unlisted_flaws: usize,
    /// The lengths around the position.
    regions: usize,
    /// Whether a flaw lies outside every length, so that all after it may have been misread.
    has_open_flaw: bool,
    is_unusual: bool,
    skips_fills: bool,
    is_searching: bool,
    has_right_checksum: bool,
    /// The outermost SEQUENCE has been read, and its lengths and checksums are being verified.
    has_ended: bool,
}

impl State {
    fn for_message(bytes: &[u8], options: DecodeOptions) -> State {
        State {
            parts_left: bytes.len().saturating_mul(8 * PARTS_PER_BIT).saturating_add(FREE_PARTS),
            max_parts: options.max_parts.unwrap_or(if options.is_traced { MAX_TRACED_PARTS } else { MAX_PARTS }),
            keeps_going: options.keeps_going,
            ..State::default()
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Message,
    /// Declared lengths and checksums are not verified.
    Unfilled,
    /// The bytes are probably no message, so little is spent on contents that go beyond them.
    Search,
}

pub(crate) fn decode(plan: &Plan, root: Part, bytes: &[u8], options: DecodeOptions, purpose: Purpose) -> Decoded {
    let mut decoder = Decoder::new(plan, bytes, State::for_message(bytes, options));
    decoder.state.skips_fills = purpose == Purpose::Unfilled;
    decoder.state.is_searching = purpose == Purpose::Search;
    decoder.tracer = options.is_traced.then(Tracer::default);
    let mut reading = decoder.part(root, None);
    if let Err(fault) = &mut reading
        && decoder.state.has_too_many_parts
    {
        // A million parts would only bury the error.
        fault.partial = None;
        decoder.tracer = decoder.tracer.map(|_| Tracer::default());
    }
    let (error, value) = match reading.map_err(|fault| fault.split()) {
        Ok(value) => (None, Some(value)),
        Err((error, partial)) => (Some(error), partial),
    };
    decoder.note_final_padding();
    let position = decoder.position();
    let trace = decoder.tracer.map(Tracer::finish);
    let traced_end = trace.as_ref().map(|trace| trace.nodes.first().map_or(0, |root| root.bits));
    let mut state = decoder.state;
    if state.unlisted_flaws > 0 {
        let message = format!("{} more flaws are not listed", state.unlisted_flaws);
        state.flaws.push(DecodeError::new(Cause::Limit, position, message));
    }
    Decoded {
        bits: traced_end.filter(|_| error.is_some()).unwrap_or(position),
        is_whole: error.is_none() || state.has_ended,
        value,
        error,
        flaws: state.flaws,
        left_over: 0,
        warnings: state.warnings,
        trace,
        is_unusual: state.is_unusual,
        has_open_flaw: state.has_open_flaw,
        has_right_checksum: state.has_right_checksum,
    }
}

/// The octets that the tag, length and contents at the start of these take.
pub(crate) fn length_of_tagged(plan: &Plan, bytes: &[u8], is_canonical: bool) -> Result<usize, DecodeError> {
    let mut decoder = Decoder::new(plan, bytes, State { max_parts: usize::MAX, ..State::default() });
    let passed = if is_canonical { decoder.any_tagged(true).map(drop) } else { decoder.pass_encoding(false) };
    passed.map(|()| decoder.position() / 8).map_err(|fault| fault.split().0)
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
        fault_of(
            Cause::Truncated,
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

    #[inline]
    fn skip(&mut self, bits: usize, role: Role) -> Reading<()> {
        if role == Role::Padding && bits > 0 {
            self.note_unusual(bits > 64 || self.reader.clone().read(bits as u32) != Ok(0));
        }
        self.reader.skip(bits).or_else(|_| self.too_short(bits))?;
        self.leaf(role, || None);
        Ok(())
    }

    fn note_final_padding(&mut self) {
        // A message without bits may still have a byte.
        let bits = if self.position() == 0 { 8 } else { padding(self.position(), 8) as u32 };
        self.note_unusual(self.reader.clone().read(bits).is_ok_and(|padding| padding != 0));
    }

    fn align(&mut self, to: usize) -> Reading<()> {
        if to > 1 { self.skip(padding(self.position() - self.origin, to), Role::Padding) } else { Ok(()) }
    }

    /// For parts that may take no bits.
    fn spend(&mut self, parts: usize) -> Reading<()> {
        let Some(left) = self.state.parts_left.checked_sub(parts) else {
            return self.too_many_parts(format!("{FREE_PARTS}, and {PARTS_PER_BIT} for each of its bits"));
        };
        self.state.parts_left = left;
        self.take_memory(parts + self.state.depth / LEVELS_PER_PART)
    }

    fn take_memory(&mut self, parts: usize) -> Reading<()> {
        self.state.parts = self.state.parts.saturating_add(parts);
        if self.state.parts <= self.state.max_parts {
            return Ok(());
        }
        let limit = self.state.max_parts;
        let smaller =
            if self.tracer.is_some() { " for a table of fields. `--format json` needs less memory, and" } else { "." };
        self.too_many_parts(format!("{limit}{smaller} `--max-parts` raises the limit"))
    }

    #[cold]
    fn too_many_parts(&mut self, limit: String) -> Reading<()> {
        self.state.has_too_many_parts = true;
        fault_of(Cause::Limit, self.position(), format!("the message has more parts than the limit: {limit}"))
    }

    /// Runs `read` one level deeper.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Reading<T>) -> Reading<T> {
        if self.state.depth >= MESSAGE_DEPTH {
            return fault_of(
                Cause::Limit,
                self.position(),
                format!("the message nests more than {MESSAGE_DEPTH} deep, which is the limit"),
            );
        }
        self.state.depth += 1;
        let reading = if self.state.depth % 4 == 1 { with_stack(|| read(self)) } else { read(self) };
        self.state.depth -= 1;
        reading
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
        let earlier_warnings = self.state.warnings.len();
        let earlier_flaws = self.state.flaws.len();
        let reading = self.nested(|decoder| decoder.node(part.node));
        for found in self.state.warnings[earlier_warnings..].iter_mut().chain(&mut self.state.flaws[earlier_flaws..]) {
            found.path.0.splice(..0, step.map(|step| step()));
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
        if let Some(doubt) = node.doubt(&value, &self.state.levels) {
            self.warn(Cause::Constraint, start, doubt);
        }
        let Some(violation) = node.violation(&value, &self.state.levels) else { return Ok(value) };
        match self.flaw(Cause::Constraint, start, violation) {
            Ok(()) => Ok(value),
            Err(fault) => Err(wrap_partial(fault, |_| Some(value))),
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
            Op::Converted { conversion, inner } => return self.converted(conversion, *inner),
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
            Op::Unavailable { reason, .. } => return fault_of(Cause::Unsupported, start, reason.clone()),
        };
        self.leaf(Role::Value, || Some(value.clone()));
        Ok(value)
    }

    fn converted(&mut self, conversion: &Conversion, inner: NodeId) -> Reading<Value> {
        if *conversion == Conversion::Contained {
            let wrap = |value| Value::Containing(Box::new(value));
            let content = self.nested(|decoder| decoder.node(inner));
            return content.map(wrap).map_err(|fault| wrap_partial(fault, |partial| partial.map(wrap)));
        }
        let start = self.position();
        let mark = self.mark();
        let simple = self.node(inner).map_err(|fault| wrap_partial(fault, |_| None))?;
        let per_part = if matches!(conversion, Conversion::Oid { .. }) { ARCS_PER_PART } else { CHARACTERS_PER_PART };
        self.take_memory(simple.size().unwrap_or(0) / per_part)?;
        let sent = (self.state.keeps_going || conversion.has_other_forms()).then(|| simple.clone());
        let value = match (conversion.to_value(simple), &sent) {
            (Ok(value), _) => value,
            (Err(message), None) => return fault(start, message),
            (Err(message), Some(sent)) => {
                let lenient = conversion.lenient().and_then(|lenient| lenient.to_value(sent.clone()).ok());
                self.flaw(if lenient.is_some() { Cause::NotCanonical } else { Cause::Malformed }, start, message)?;
                let value = lenient.unwrap_or_else(|| sent.clone());
                self.recast(mark, Role::Value, Some(&value));
                return Ok(value);
            }
        };
        if sent.is_some_and(|sent| conversion.to_simple(&value) != Ok(sent)) {
            self.note_unusual(true);
            if conversion.is_distinguished_real() {
                let loss = "which has another base or fewer digits, and so encodes to other octets";
                self.warn(Cause::NotCanonical, start, format!("this REAL is read as the 64-bit float {value}, {loss}"));
            }
        }
        self.recast(mark, Role::Value, Some(&value));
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
        let caller = self.enter_call(slots, args);
        let value = with_stack(|| self.node(body));
        self.leave_call(caller);
        value
    }

    /// Returns the caller's frame.
    fn enter_call(&mut self, slots: usize, args: &[SlotId]) -> usize {
        let frame = self.state.slots.len();
        let caller = std::mem::replace(&mut self.state.frame, frame);
        for arg in args {
            self.state.slots.push(self.state.slots.get(caller + arg).cloned().flatten());
        }
        self.state.slots.resize(frame + slots, None);
        caller
    }

    fn leave_call(&mut self, caller: usize) {
        let frame = std::mem::replace(&mut self.state.frame, caller);
        self.state.slots.truncate(frame);
    }
}
