//! Whether a span of a SEQUENCE can be a whole number of octets.

use super::places::{Finder, core, index_bits, presence_bits};
use crate::acn::{Field, Kind, Node, Position, Presence, Size, Unit, bits_for_range};
use crate::limits::with_stack;

/// The remainders that a count of bits can leave when divided by 8, each as one bit. It may hold too many.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Remainders(u8);

impl Remainders {
    const ANY: Remainders = Remainders(u8::MAX);
    const WHOLE: Remainders = Remainders(1);

    fn of(bits: isize) -> Remainders {
        Remainders(1 << bits.rem_euclid(8))
    }

    fn or(self, other: Remainders) -> Remainders {
        Remainders(self.0 | other.0)
    }

    fn then(self, other: Remainders) -> Remainders {
        let own = (0..8).filter(|remainder| self.0 >> remainder & 1 == 1);
        Remainders(own.fold(0, |all, remainder| all | other.0.rotate_left(remainder)))
    }

    fn of_count(size: &Size) -> Remainders {
        match size {
            Size::Ranged { min, max } => Remainders::of(bits_for_range(min, max) as isize),
            Size::Terminated(end) => Remainders::of(end.len() as isize),
            Size::Fragmented | Size::Field(_) | Size::Deduced { .. } => Remainders::WHOLE,
        }
    }
}

impl Finder {
    /// The bits that the span always has beyond whole octets, in words, if it never has none.
    pub(super) fn excess(&mut self, fields: &[Field], start: Position, end: Position) -> Option<String> {
        if start.aligned_to > 1 || end.aligned_to > 1 {
            return None;
        }
        let flags = Remainders::of(if start.edge == 0 && end.edge > 0 { presence_bits(fields) } else { 0 });
        let between = self.of_fields(fields.get(start.edge.saturating_sub(1)..end.edge.saturating_sub(1))?);
        let all = flags.then(between).then(Remainders::of(end.offset - start.offset));
        let counts: Vec<String> = (1..8).filter(|it| all.0 >> it & 1 == 1).map(|it| it.to_string()).collect();
        (all.0 & Remainders::WHOLE.0 == 0 && !counts.is_empty()).then(|| counts.join(" or "))
    }

    fn of_fields(&mut self, fields: &[Field]) -> Remainders {
        fields.iter().fold(Remainders::WHOLE, |all, field| match field.presence {
            Presence::Always => all.then(self.remainders(&field.node)),
            Presence::Never => all,
            _ => all.or(all.then(self.remainders(&field.node))),
        })
    }

    fn remainders(&mut self, node: &Node) -> Remainders {
        if node.align.is_some() || !self.has_steps_left() {
            return Remainders::ANY;
        }
        if let Some(bits) = self.fixed_bits(node) {
            return Remainders::of(bits);
        }
        with_stack(|| match &core(node).kind {
            Kind::Items { unit: Unit::Octet | Unit::Character { is_ascii: true, .. }, size, .. }
            | Kind::Containing { is_bit_string: false, size, .. } => Remainders::of_count(size),
            Kind::Items { unit: Unit::Element(element), size, .. } if self.remainders(element) == Remainders::WHOLE => {
                Remainders::of_count(size)
            }
            Kind::Sequence(inner) => Remainders::of(presence_bits(&inner.fields)).then(self.of_fields(&inner.fields)),
            Kind::Choice(choice) => {
                let any = choice.alternatives.iter().fold(Remainders(0), |all, one| all.or(self.remainders(&one.node)));
                Remainders::of(index_bits(choice)).then(any)
            }
            _ => Remainders::ANY,
        })
    }
}
