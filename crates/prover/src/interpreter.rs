//! The executor on known values, so that its reading of Rust can be held against the compiler's.

use std::sync::Arc;
use std::time::Duration;

use crate::cache::Cache;
use crate::exec::{Contracts, Exec, Mode, Outcome, Stop};
use crate::program::{Program, TUPLE, Ty};
use crate::read::read;
use crate::solver::Solver;
use crate::term::{self, FALSE, TRUE, number};
use crate::value::{Items, Seq, Value};
use crate::verify::Code;

pub struct Interpreter(Arc<Program>);

fn octets(bytes: &[u8]) -> Value {
    Seq::listed(bytes.iter().map(|&byte| Value::octet(number(byte))).collect()).into()
}

impl Interpreter {
    pub fn new(code: &Code) -> Result<Interpreter, String> {
        read([&code.runtime, &code.types, &code.codec]).map(|program| Interpreter(Arc::new(program)))
    }

    /// What `{:?}` prints for `decode_with_size(bytes)`, and if that is `Ok`, for the value's `size(3)`, `validate()`
    /// and `encode` into `room` bytes of 0xA5, and for the bytes written. The error is a panic, or what is not known.
    pub fn recode(&self, path: &str, bytes: &[u8], room: usize) -> Result<String, String> {
        let adt = self.0.adts.iter().position(|adt| adt.path == path).ok_or("there is no such type")?;
        let (contracts, cache) = (Contracts::default(), Cache::default());
        let mut solver = Solver::new(&[], Duration::ZERO, &cache);
        term::reset();
        let mut exec = Exec::new(&self.0, &contracts, &mut solver, Mode::Concrete);
        let text = self.run(&mut exec, &Ty::Adt(adt, Vec::new()), bytes, room);
        match (exec.findings.conditions.iter().find(|one| one.violation != FALSE), text) {
            (Some(broken), _) => Err(broken.message.clone()),
            (_, Err(Stop::Unsupported(what, site))) => Err(format!("{}: {what}", self.0.place(site.at))),
            (_, text) => text.map_err(|_| "no path ends".to_owned()),
        }
    }

    fn run(&self, exec: &mut Exec<'_, '_>, ty: &Ty, bytes: &[u8], room: usize) -> Outcome<String> {
        let buffer = exec.state.allocate(octets(&vec![0xA5; room]));
        let mut call =
            |name: &str, args: Vec<Value>| exec.call_named(ty, name, args).and_then(|paths| exec.join(paths));
        let first =
            |value: &Value| value.record().filter(|record| record.tag == number(0))?.fields(0)?.first().cloned();
        let mut seen = vec![call("decode_with_size", vec![octets(bytes)])?];
        if let Some(value) = first(&seen[0]).as_ref().and_then(first) {
            seen.push(call("size", vec![value.clone(), Value::size(number(3))])?);
            seen.push(call("validate", vec![value.clone()])?);
            seen.push(call("encode", vec![value, Value::Mut(buffer.clone())])?);
            let len = first(&seen[3]).map_or(Ok(number(0)), |len| exec.int(&len))?;
            seen.push(exec.seq(&Value::Mut(buffer))?.slice(number(0), len.least(room)).into());
        }
        let texts = seen.iter().map(|value| self.debug(value)).collect::<Option<Vec<_>>>();
        texts.map_or_else(|| exec.refuse("a value that is not known"), |texts| Ok(texts.join(" ")))
    }

    fn debug(&self, value: &Value) -> Option<String> {
        let all = |values: &[Value]| values.iter().map(|value| self.debug(value)).collect::<Option<Vec<_>>>();
        Some(match value {
            Value::Int(term, _) => term.constant()?.to_string(),
            Value::Bool(truth @ (TRUE | FALSE)) => (*truth == TRUE).to_string(),
            Value::Float(float) => format!("{:?}", float.known()?),
            Value::Seq(seq) => {
                let items = all(&(0..seq.len.small()?).map(|at| seq.get(number(at))).collect::<Vec<_>>())?;
                if matches!(seq.items, Items::Text(_))
                    || matches!(&seq.ty, Some(Ty::Named(name, _)) if name.ends_with("String"))
                {
                    let bytes = items.iter().map(|item| item.parse().ok()).collect::<Option<Vec<u8>>>()?;
                    return Some(format!("{:?}", String::from_utf8(bytes).ok()?));
                }
                format!("[{}]", items.join(", "))
            }
            _ => {
                let record = value.record()?;
                let (variant, fields) = (
                    self.0.adts[record.adt].variants.get(record.tag.small()?)?,
                    all(record.fields(record.tag.small()?)?)?,
                );
                let named = variant.fields.iter().zip(&fields).map(|((name, _), text)| format!("{name}: {text}"));
                match variant.fields.first() {
                    _ if record.adt == TUPLE => format!("({})", fields.join(", ")),
                    None => variant.name.to_string(),
                    Some((name, _)) if name == "0" => format!("{}({})", variant.name, fields.join(", ")),
                    Some(_) => format!("{} {{ {} }}", variant.name, named.collect::<Vec<_>>().join(", ")),
                }
            }
        })
    }
}
