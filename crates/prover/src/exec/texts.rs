//! UTF-8. All that is known is that the bytes of a string are that string, and that a character has one to four.

use std::rc::Rc;

use super::{Exec, Outcome};
use crate::program::Ty;
use crate::report::Kind;
use crate::target::length_bits;
use crate::term::{Int, TRUE, power};
use crate::value::{Items, Seq, Value};

impl Exec<'_, '_> {
    pub(super) fn bytes_of(&mut self, text: &Rc<Seq>) -> Value {
        if !self.loops.is_dry && !self.codec.wire.texts.iter().any(|known| Rc::ptr_eq(known, text)) {
            self.codec.wire.texts.push(text.clone());
        }
        Seq { ty: None, len: text.len, items: text.items.clone() }.into()
    }

    /// `String::from_utf8`.
    pub(super) fn text_from(&mut self, ty: &Ty, octets: &Value) -> Outcome<Value> {
        let octets = self.seq(octets)?;
        let mut texts = if self.is_following() { self.codec.wire.texts.clone() } else { Vec::new() };
        texts.sort_by_key(|text| text.len != octets.len);
        if let Some(text) = texts.into_iter().find(|text| self.proves(text.len.equals(octets.len))) {
            let is_same = Value::Seq(text.clone()).is_same(&Value::Seq(octets), self.loops.indices.len());
            self.demand(Kind::RoundTrip, is_same, "a string is read from other bytes than it has");
            return Ok(Value::result(TRUE, Value::Seq(text), Value::Lost));
        }
        let characters = self.fresh("#characters", (Int::ZERO, power(length_bits())));
        let text = Seq { ty: Some(ty.clone()), len: octets.len, items: Items::Utf8(octets, characters) };
        Ok(Value::result(self.any_truth("#is UTF-8"), text.into(), Value::Lost))
    }

    /// `chars().count()`.
    pub(super) fn characters(&mut self, text: &Value) -> Outcome<Value> {
        let text = self.seq(text)?;
        let Items::Utf8(_, characters) = text.items else { return self.refuse_call("method", "chars") };
        self.assume(characters.at_most(text.len) & text.len.at_most(characters.times(&4.into())));
        Ok(Value::size(characters))
    }
}
