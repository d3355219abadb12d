use asnlens_hir::{Int, UNKNOWN_EXTENSION, Value};

use super::{Decoder, Reading, fault, fault_of, unknown_extension, wrap_partial};
use crate::plan::{Alternative, Choice, NodeId, Number, Selector};
use crate::{Cause, Role};

impl<'a> Decoder<'a> {
    pub(super) fn choice(&mut self, choice: &'a Choice) -> Reading<Value> {
        let start = self.position();
        let with_code = |code: &Int| {
            let by_position = usize::try_from(code).ok().and_then(|index| choice.alternatives.get(index));
            by_position.into_iter().chain(&choice.alternatives).find(|alternative| alternative.codes.contains(code))
        };
        let chosen: &Alternative = match &choice.selector {
            Selector::Code(number) => {
                let code = self.number(number)?;
                let chosen = with_code(&code);
                let name = chosen
                    .map(|alternative| Value::Item(self.plan[alternative.part.label].name.clone()))
                    .filter(|_| self.tracer.is_some());
                self.leaf(if *number == Number::Tag { Role::Tag } else { Role::Index }, || {
                    name.or(Some(Value::Integer(code.clone())))
                });
                match (chosen, &choice.unknown) {
                    (Some(chosen), _) => chosen,
                    (None, Some((raw, first))) => return self.unknown_alternative(*raw, code - first),
                    (None, None) if *number == Number::Tag => {
                        return fault_of(Cause::Unknown, start, "no alternative has this tag");
                    }
                    (None, None) => {
                        return fault_of(
                            Cause::Unknown,
                            start,
                            format!(
                                "there is no alternative number {code}; they are numbered 0 to {}",
                                choice.alternatives.len().saturating_sub(1)
                            ),
                        );
                    }
                }
            }
            Selector::Tag { unknown_in } => {
                let tag = match self.next_tag() {
                    Some(tag) => tag,
                    None => {
                        return self
                            .header()
                            .and_then(|_| fault(start, "the contents end here, and no alternative has come"));
                    }
                };
                let open = || choice.alternatives.iter().find(|alternative| alternative.codes.is_empty());
                let extensible = unknown_in.map(|index| &choice.alternatives[index]);
                match (with_code(&Number::code_of_tag(tag)).or_else(open).or(extensible), &choice.unknown) {
                    (Some(chosen), _) => chosen,
                    (None, Some((raw, _))) => return self.unknown_alternative(*raw, Int::ZERO),
                    (None, None) => {
                        return fault_of(Cause::Unknown, start, format!("no alternative has the tag {tag}"));
                    }
                }
            }
            Selector::Fields(slots) => {
                let values: Vec<&Value> = slots.iter().map(|&slot| self.slot(slot)).collect::<Reading<_>>()?;
                match choice
                    .alternatives
                    .iter()
                    .find(|alternative| alternative.selected_by.iter().eq(values.iter().copied()))
                {
                    Some(chosen) => chosen,
                    None => {
                        let values: Vec<String> = values.iter().map(|value| value.brief()).collect();
                        return fault_of(
                            Cause::Unknown,
                            start,
                            format!("no alternative is selected by {}", values.join(" and ")),
                        );
                    }
                }
            }
        };
        let plan = self.plan;
        let wrap = |value| Value::choice(plan[chosen.part.label].name.clone(), value);
        self.member(chosen.part).map(wrap).map_err(|fault| wrap_partial(fault, |partial| partial.map(wrap)))
    }

    fn unknown_alternative(&mut self, raw: NodeId, index: Int) -> Reading<Value> {
        Ok(Value::choice(UNKNOWN_EXTENSION, unknown_extension(index, Some(self.unknown(raw)?))))
    }

    /// The octets of something that this version of the schema lacks.
    pub(super) fn unknown(&mut self, raw: NodeId) -> Reading<Value> {
        let mark = self.mark();
        let octets = self.raw(raw).map_err(|fault| wrap_partial(fault, |_| None));
        self.recast(mark, Role::Unknown, None);
        octets
    }
}
