//! The runtime's primitives, by the laws and the sample codecs of `models/laws.rs`.

use super::codec::{Codec, Decoder, Traits, begin};
use crate::exec::{Exec, Mode, State, Stop, Wire};
use crate::program::{Adt, AdtId, FunctionId, Name, Program, Ty};
use crate::read::LAWS;
use crate::report::Proof;
use crate::term::{Term, number};
use crate::value::Value;

enum Form {
    /// It runs on any arguments.
    Function(FunctionId),
    /// It is proved as a generated type is, for each value of its parameter up to its `LAST`.
    Sample(AdtId),
}

pub struct Law {
    pub name: Name,
    form: Form,
}

/// The arguments of each run of a law.
fn cases(exec: &Exec<'_, '_>, id: FunctionId) -> Vec<Vec<Value>> {
    let params = exec.program.functions[id].params.iter().enumerate();
    params.fold(vec![Vec::new()], |cases, (at, (_, ty))| {
        let values = match ty {
            Ty::Named(name, args) if let ("Upto" | "WordUpto", [Ty::Number(last)]) = (name.as_str(), &args[..]) => {
                (0..=*last).map(number).map(if name == "Upto" { Value::size } else { Value::word }).collect()
            }
            _ => vec![Value::arbitrary(exec.program, ty, &format!("value {at}"), &[])],
        };
        cases.iter().flat_map(|args| values.iter().map(|value| [args, std::slice::from_ref(value)].concat())).collect()
    })
}

impl Law {
    pub fn all(program: &Program) -> impl Iterator<Item = Law> {
        let functions = program
            .functions
            .iter()
            .enumerate()
            .filter(|(_, it)| it.body.at.file == LAWS && it.owner.is_none() && !it.is_constant);
        let is_sample = |adt: &Adt| adt.path.starts_with("laws::") && !program.methods_of(&adt.path, "LAST").is_empty();
        let samples = program.adts.iter().enumerate().filter(move |(_, adt)| is_sample(adt));
        let samples = samples.map(|(id, adt)| Law { name: adt.name().into(), form: Form::Sample(id) });
        functions.map(|(id, function)| Law { name: function.name.clone(), form: Form::Function(id) }).chain(samples)
    }

    pub fn prove(&self, exec: &mut Exec<'_, '_>, mut proof: Proof) -> Proof {
        match self.form {
            Form::Function(id) => {
                let state = proof.run(exec, |exec| {
                    let mut reached = None;
                    for args in cases(exec, id) {
                        begin(exec, Mode::Free, None, State::default());
                        let paths = Stop::caught(exec.call(id, None, args))?;
                        reached = exec.join(paths).ok().map(|_| exec.state.clone()).or(reached);
                    }
                    Ok(reached)
                });
                proof.reaches(exec, state.flatten().as_ref(), "the law's assumptions never hold");
            }
            Form::Sample(adt) => {
                let last = proof.run(exec, |exec| {
                    let paths = exec.call_named(&Ty::Adt(adt, Vec::new()), "LAST", Vec::new())?;
                    exec.join(paths).and_then(|last| exec.int(&last))
                });
                for parameter in 1..=last.and_then(Term::small).unwrap_or(1) {
                    exec.codec.wire = Wire::default();
                    begin(exec, Mode::Free, None, State::default());
                    Codec::new(&Ty::Adt(adt, vec![Ty::Number(parameter)]), Decoder::Returning, Traits::default())
                        .prove(exec, &mut proof);
                    if !proof.failures.is_empty() {
                        proof
                            .failures
                            .iter_mut()
                            .for_each(|failure| failure.message += &format!(", where N is {parameter}"));
                        // The widths that are left were not looked at.
                        proof.level = 0;
                        break;
                    }
                }
            }
        }
        proof
    }
}
