//! What a loop changes, as a function of the iteration. Each form is a guess from a dry run, and then proved.

use std::rc::Rc;

use crate::exec::codecs::fragments::count_bits;
use crate::exec::{Exec, Mode, Outcome, State};
use crate::program::{Adt, IntTy, WRITER};
use crate::term::{Int, Range, Term, apply, number};
use crate::value::{Items, Place, Seq, Step, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::exec) enum Cursor {
    Writer,
    Reader,
    Counter,
}

pub(in crate::exec) enum Form {
    /// How far it has moved at the loop's index, which has to be proved.
    Moved(Term),
    /// The same, for a function that the loop itself defines.
    Defined(Term),
    /// One item more in each iteration. Once known, that item.
    Appended(Value),
    /// So many octets more in each iteration. In the loop, those that are there are this unknown function.
    /// Once known, the new octet at the remainder of `offset`.
    Extended { size: Int, earlier: (String, Vec<Term>), offset: Term, octet: Value },
    /// One item replaced in each iteration. Once known, where and by what.
    Replaced(Term, Value),
    /// An array of words, of which only the length is kept. Its items are this unknown function.
    Forgotten(String, Vec<Term>),
}

pub(in crate::exec) struct Carried {
    pub place: Place,
    pub first: Value,
    pub form: Form,
    pub cursor: Option<Cursor>,
    /// In a list that may go in fragments: the items that are done at the loop's index, and all the items.
    pub counts: Option<(Term, Term)>,
    /// All the items of such a list, if this is a reader that follows it.
    pub followed: Option<Term>,
    /// The least and most bits that an iteration writes, without those counts.
    pub steps: Option<Range>,
    pub aligned: Option<Aligned>,
}

/// For items that start with an alignment, whose steps are even only from one aligned position to the next.
pub(in crate::exec) struct Aligned {
    /// What is added to a position before it is rounded up, and to a multiple of what.
    pub shift: Term,
    pub unit: Int,
    pub steps: Range,
}

impl Aligned {
    pub(in crate::exec) fn after(&self, position: Term) -> Term {
        position + (-position - self.shift).modulo(&self.unit)
    }
}

impl Carried {
    pub(in crate::exec) fn start(&self) -> Term {
        match self.first {
            Value::Int(term, _) => term,
            Value::Bool(truth) => truth.ite(1, 0),
            _ => number(0),
        }
    }

    pub(in crate::exec) fn moved(&self, own: Term, at: Term) -> Option<Term> {
        if let Form::Moved(moved) | Form::Defined(moved) = self.form { Some(moved.with(&[(own, at)])) } else { None }
    }

    pub(in crate::exec) fn count_bits(&self, own: Term, at: Term) -> Term {
        self.counts.map_or(number(0), |(done, all)| count_bits(done.with(&[(own, at)]), all))
    }

    /// The least bits of an item between counts, which a decoder relies on at each count.
    pub(in crate::exec) fn least_item(&self) -> Option<&Int> {
        self.steps.as_ref().filter(|_| self.counts.is_some()).map(|(least, _)| least)
    }

    /// Inside the loop, the items of a list cannot be read.
    pub(in crate::exec) fn at(&self, own: Term, at: Term) -> Value {
        match (&self.first, self.moved(own, at)) {
            (Value::Int(start, ty), Some(moved)) => Value::Int(*start + moved, *ty),
            (Value::Bool(_), Some(moved)) => Value::Bool((self.start() + moved).equals(1)),
            (Value::Seq(seq), _) if let Form::Forgotten(name, args) = &self.form => {
                let (name, args) = (name.clone(), args.clone());
                let word = move |own| apply(&name, &[&args[..], &[at, own]].concat(), IntTy::U64.range());
                Seq { ty: seq.ty.clone(), ..Seq::rule(seq.len, move |own| Value::Int(word(own), Some(IntTy::U64))) }
                    .into()
            }
            (Value::Seq(seq), _) if let Form::Extended { size, earlier, .. } = &self.form => {
                let (name, args) = earlier.clone();
                let octet = move |own| Value::octet(apply(&name, &[&args[..], &[at, own]].concat(), IntTy::U8.range()));
                Seq { ty: seq.ty.clone(), ..Seq::rule(seq.len + at.times(size), octet) }.into()
            }
            (Value::Seq(seq), _) => {
                let len = if let Form::Appended(_) = self.form { seq.len + at } else { seq.len };
                Seq { ty: seq.ty.clone(), ..Seq::rule(len, |_| Value::Lost) }.into()
            }
            _ => Value::Lost,
        }
    }

    pub(in crate::exec) fn last(&self, own: Term, count: Term) -> Value {
        let Value::Seq(seq) = &self.first else { return self.at(own, count) };
        let (start, item, len) = match &self.form {
            Form::Extended { size, offset, octet, .. } => {
                let (added, size, offset, octet) = (count.times(size), size.clone(), *offset, octet.clone());
                let part = Seq::rule(added, move |at| octet.with(&[(own, at.over(&size)), (offset, at)]));
                return seq.spliced(seq.len, Rc::new(part), seq.len + added).into();
            }
            Form::Appended(item) => (seq.len, item.clone(), seq.len + count),
            Form::Replaced(start, item) => (*start, item.clone(), seq.len),
            _ => return self.at(own, count),
        };
        let part = Seq::rule(count, move |at| if at == own { item.clone() } else { item.with(&[(own, at)]) });
        if seq.len == number(0) && len == count {
            Seq { ty: seq.ty.clone(), ..part }.into()
        } else {
            seq.spliced(start, Rc::new(part), len).into()
        }
    }
}

fn changes(before: &Value, after: &Value, place: Place, found: &mut Vec<(Place, Value, Value)>) {
    match (before, after) {
        _ if before.is_identical(after) => {}
        (Value::Record(old), Value::Record(new)) if old.tag == new.tag && old.variants.len() == new.variants.len() => {
            for (variant, fields) in &old.variants {
                for (at, old) in fields.iter().enumerate() {
                    let new = new.fields(*variant).and_then(|fields| fields.get(at)).unwrap_or(&Value::Lost);
                    changes(old, new, place.then(Step::Field(*variant, at)), found);
                }
            }
        }
        // An inner loop fills the item that an outer one has just added.
        (Value::Seq(old), Value::Seq(new))
            if let (Items::Changed(base, at, before), Items::Changed(own, again, after)) = (&old.items, &new.items)
                && Rc::ptr_eq(base, own)
                && (at, old.len) == (again, new.len) =>
        {
            changes(before, after, place.then(Step::Item(*at)), found);
        }
        (Value::Seq(old), Value::Seq(new))
            if let (Items::Listed(old), Items::Listed(new)) = (&old.items, &new.items)
                && let ([before @ (Value::Record(_) | Value::Opaque(_) | Value::Seq(_))], [after]) =
                    (&old[..], &new[..]) =>
        {
            changes(before, after, place.then(Step::Item(number(0))), found);
        }
        _ => found.push((place, before.clone(), after.clone())),
    }
}

pub(in crate::exec) fn changed(before: &State, after: &State) -> Vec<(Place, Value, Value)> {
    let mut found = Vec::new();
    for (slot, (old, new)) in before.slots.iter().zip(&after.slots).enumerate() {
        changes(old, new, Place { slot, steps: Vec::new() }, &mut found);
    }
    found
}

pub(in crate::exec) fn is_words(seq: &Seq) -> bool {
    seq.len.small().is_some() && matches!(seq.get(number(0)), Value::Int(_, Some(IntTy::U64)))
}

pub(in crate::exec) fn parent(place: &Place) -> Place {
    Place { slot: place.slot, steps: place.steps[..place.steps.len().saturating_sub(1)].to_vec() }
}

impl<'p> Exec<'p, '_> {
    /// The type that the place is a field of, and the number of the field.
    pub(in crate::exec) fn owner(&self, place: &Place) -> Option<(&'p Adt, usize)> {
        let Step::Field(_, at) = *place.steps.last()? else { return None };
        Some((&self.program.adts[self.state.load(&parent(place)).record()?.adt], at))
    }

    pub(in crate::exec) fn cursor(&self, place: &Place) -> Option<Cursor> {
        let (adt, at) = self.owner(place)?;
        match adt.name() {
            _ if adt.path == self.program.adts[WRITER].path => Some(Cursor::Writer),
            _ if adt.is_in_schema() || self.mode == Mode::Bytes => None,
            "Counter" => Some(Cursor::Counter),
            "BitReader" if adt.variants[0].fields[at].0 == "position" => Some(Cursor::Reader),
            _ => None,
        }
    }

    pub(in crate::exec) fn number_at(&self, place: &Place) -> Outcome<Term> {
        match self.state.load(place) {
            Value::Bool(truth) => Ok(truth.ite(1, 0)),
            other => self.int(&other),
        }
    }

    pub(in crate::exec) fn field_of_runs(&self, place: &Place) -> Option<&'p str> {
        let (adt, at) = self.owner(place).filter(|(adt, _)| adt.name() == "Runs" && !adt.is_in_schema())?;
        Some(&adt.variants[0].fields[at].0)
    }
}
