//! That code on disk does what the code that the schema generates does.
//!
//! Both run on the same unknowns. What a loop or a contract defines stands on the path, so two paths that are
//! equivalent have defined the same.

use rustc_hash::FxHashMap;

use super::codec::{Codec, Run, begin, bounds};
use crate::exec::{Event, Exec, Mode, Outcome, State, Written};
use crate::program::{Adt, IntTy, Program, Ty, Variant};
use crate::report::{Kind, Proof};
use crate::term::{FALSE, Term, apply, number};
use crate::value::Value;

/// All that can be seen of a codec.
pub struct Behaviour {
    /// What it is of, and how that ends: when, and with what.
    endings: Vec<(&'static str, Option<(Term, Value)>)>,
    events: Vec<Event>,
}

pub fn observe(exec: &mut Exec<'_, '_>, codec: &Codec<'_>, ty: &Ty) -> Outcome<Behaviour> {
    codec.unfold(exec);
    let mut endings = Vec::new();
    let mut note = |names: [&'static str; 2], run: Run| {
        for (side, (name, ending)) in names.into_iter().zip(run.endings).enumerate() {
            // After a failure, only the error counts.
            let seen = |state: &State, value| {
                if side == 0 { Value::tuple(vec![value, state.load(&run.stream)]) } else { value }
            };
            endings.push((name, ending.map(|(state, value)| (state.facts.all(), seen(&state, value)))));
        }
    };
    begin(exec, Mode::Free, None, State::default());
    note(["the decoder returns another value", "the decoder fails otherwise"], codec.decode(exec, codec.start)?);
    begin(exec, Mode::Free, None, State::default());
    note(
        ["the encoder accepts other values, or ends elsewhere", "the encoder fails otherwise"],
        codec.encode(exec, &codec.value(exec))?,
    );
    let events = std::mem::take(&mut exec.codec.wire).events;
    begin(exec, Mode::Free, None, State::default());
    let (counted, (min, max)) =
        (codec.count(exec, apply("bits counted", &[], IntTy::usize().range()))?, bounds(exec, ty)?);
    let sizes = Value::tuple([counted, number(min), number(max)].map(Value::size).to_vec());
    endings.push(("`size` or its bounds are others", Some((exec.state.facts.all(), sizes))));
    exec.findings.conditions.clear();
    Ok(Behaviour { endings, events })
}

pub fn compare(exec: &mut Exec<'_, '_>, proof: &mut Proof, codec: &Codec<'_>, ty: &Ty, expected: Outcome<Behaviour>) {
    proof.run(exec, |exec| {
        let both = expected.and_then(|expected| Ok((expected, observe(exec, codec, ty)?)));
        begin(exec, Mode::Free, Some(Kind::Schema), State::default());
        let (expected, found) = both?;
        for (index, event) in found.events.iter().enumerate() {
            let is_same = expected.events.get(index).map_or(!event.guard, |other| {
                let what = match (&event.what, &other.what) {
                    (Written::Value(name, origin), Written::Value(own, other)) if name == own => origin.equals(*other),
                    (what, other) => Term::truth(what == other),
                };
                let is_same = Term::all([
                    what,
                    event.start.equals(other.start),
                    event.width.equals(other.width),
                    event.value.equals(other.value),
                ]);
                event.guard.iff(other.guard) & event.guard.implies(is_same)
            });
            exec.site = event.site.clone();
            exec.demand(Kind::Schema, is_same, "the encoder writes other bits than the schema's");
        }
        for missing in expected.events.iter().skip(found.events.len()) {
            exec.demand(Kind::Schema, !missing.guard, "the encoder leaves out bits that the schema's writes");
        }
        for ((what, expected), (_, found)) in expected.endings.into_iter().zip(found.endings) {
            let method = if what.contains("decoder") {
                "read_from"
            } else if what.contains("encoder") {
                "write_to"
            } else {
                "count_in"
            };
            exec.site = codec.site(exec, method);
            let [(when, value), (own, other)] = [expected, found].map(|ending| ending.unwrap_or((FALSE, Value::Unset)));
            exec.demand(
                Kind::Schema,
                when.iff(own) & when.implies(value.is_same(&other, 0)),
                &format!("{what} than in the schema's code"),
            );
        }
        Ok(())
    });
    proof.compared.append(&mut exec.findings.entered);
}

fn spelling(program: &Program, ty: &Ty) -> String {
    let all = |tys: &[Ty]| tys.iter().map(|ty| spelling(program, ty)).collect::<Vec<_>>().join(", ");
    match ty {
        Ty::Adt(_, args) | Ty::Named(_, args) => format!("{}<{}>", program.key(ty), all(args)),
        Ty::Slice(item, len) => format!("[{}; {len:?}]", spelling(program, item)),
        other => format!("{other:?}"),
    }
}

/// The first type of the schema that the program lacks, or defines otherwise. Their values could not be compared.
pub fn other_type<'e>(program: &Program, expected: &'e Program) -> Option<&'e str> {
    let definition = |program: &Program, adt: &Adt| {
        let fields = |variant: &Variant| {
            variant.fields.iter().map(|(name, ty)| (name.clone(), spelling(program, ty))).collect::<Vec<_>>()
        };
        adt.variants.iter().map(|variant| (variant.name.clone(), fields(variant))).collect::<Vec<_>>()
    };
    let own: FxHashMap<_, _> = program.adts.iter().map(|adt| (&adt.path, definition(program, adt))).collect();
    let mut wanted = expected.adts.iter().filter(|adt| adt.is_in_schema());
    wanted.find(|adt| own.get(&adt.path) != Some(&definition(expected, adt))).map(|adt| adt.path.as_str())
}
