//! About how many bytes a value takes where it stands, without what it keeps on the heap.

use asnlens_hir::limits::with_stack;
use asnlens_runtime::INTEGER_OCTETS;

use super::{Body, DefId, MAX_ARCS, Member, Model, Repr, Ty};

#[derive(Clone, Copy)]
pub struct Footprint {
    pub bytes: usize,
    alignment: usize,
}

impl Footprint {
    const NOTHING: Footprint = Footprint { bytes: 0, alignment: 1 };

    fn scalar(bytes: usize) -> Footprint {
        Footprint { bytes, alignment: bytes.min(8) }
    }

    /// The compiler orders members so that only the end needs padding.
    fn of_all(parts: impl IntoIterator<Item = Footprint>) -> Footprint {
        let sum = parts.into_iter().fold(Footprint::NOTHING, |sum, part| Footprint {
            bytes: sum.bytes.saturating_add(part.bytes),
            alignment: sum.alignment.max(part.alignment),
        });
        Footprint { bytes: sum.bytes.checked_next_multiple_of(sum.alignment).unwrap_or(usize::MAX), ..sum }
    }

    fn times(self, count: usize) -> Footprint {
        Footprint { bytes: self.bytes.saturating_mul(count), ..self }
    }

    fn tagged(self) -> Footprint {
        Footprint::of_all([Footprint::scalar(1), self])
    }
}

impl Model {
    /// Code without a heap is taken to be for a 32-bit processor.
    pub fn address_bytes(&self) -> usize {
        if self.inline.is_some() { 4 } else { 8 }
    }

    /// Works out each definition's footprint. With `box_above`, a larger alternative or optional member is boxed.
    pub(super) fn measure(&mut self, box_above: Option<usize>) {
        self.footprints = vec![None; self.defs.len()];
        (0..self.defs.len()).for_each(|def| self.measure_def(def, box_above));
    }

    fn measure_def(&mut self, def: DefId, box_above: Option<usize>) {
        if self.footprints[def].is_some() {
            return;
        }
        self.footprints[def] = Some(Footprint::NOTHING);
        for part in self.uses(def, self.inline.is_some()) {
            with_stack(|| self.measure_def(part, box_above));
        }
        let is_choice = matches!(self.defs[def].body, Body::Choice(_));
        for index in 0..self.members(def).len() {
            let member = &self.members(def)[index];
            let is_large = box_above.is_some_and(|most| self.footprint(&member.ty).bytes > most);
            if (is_choice || member.is_optional)
                && is_large
                && let Body::Struct(members) | Body::Choice(members) = &mut self.defs[def].body
            {
                members[index].ty.is_boxed = true;
            }
        }
        self.footprints[def] = Some(match &self.defs[def].body {
            Body::Newtype(repr) => self.footprint(&Ty::bare(repr.clone())),
            Body::Struct(members) => Footprint::of_all(members.iter().map(|member| self.member_footprint(member))),
            Body::Choice(members) => {
                let each = members.iter().map(|member| self.footprint(&member.ty));
                let alignment = each.clone().map(|it| it.alignment).max().unwrap_or(1);
                Footprint { bytes: each.map(|it| it.bytes).max().unwrap_or(0), alignment }.tagged()
            }
            _ => Footprint::scalar(1),
        });
    }

    fn member_footprint(&self, member: &Member) -> Footprint {
        let own = self.footprint(&member.ty);
        if member.is_optional && !member.ty.is_boxed && self.needs_tag(member) { own.tagged() } else { own }
    }

    /// Whether an `Option` of it is larger. A container on the heap has spare values that stand for `None`.
    fn needs_tag(&self, member: &Member) -> bool {
        self.inline.is_some() || member.ty.repr.is_scalar() || matches!(member.ty.repr, Repr::Array(_))
    }

    pub fn footprint(&self, ty: &Ty) -> Footprint {
        let word = Footprint::scalar(self.address_bytes());
        let container = |item: Footprint, capacity: usize| match self.inline {
            Some(_) => Footprint::of_all([word, item.times(capacity)]),
            None => word.times(3),
        };
        let octets = |capacity: usize| container(Footprint::scalar(1), capacity);
        match (ty.def(), &ty.repr) {
            _ if ty.is_boxed => word,
            (Some(def), _) => self.footprints[def].unwrap_or(Footprint::NOTHING),
            (_, Repr::Boolean) => Footprint::scalar(1),
            (_, Repr::Integer(integer)) => Footprint::scalar(integer.bits.div_ceil(8).next_power_of_two()),
            (_, Repr::Big) => Footprint::of_all([Footprint::scalar(16), octets(self.big_capacity(INTEGER_OCTETS))]),
            (_, Repr::Real) => Footprint::scalar(8),
            (_, &Repr::Array(length)) => Footprint::scalar(1).times(length),
            (_, &Repr::Octets(most) | &Repr::Text(most) | &Repr::Utf8(most)) => octets(self.capacity(most)),
            (_, &Repr::Buffer(capacity)) => octets(capacity),
            (_, &Repr::Bits(most)) => Footprint::of_all([word, octets(self.capacity(most.div_ceil(8)))]),
            (_, Repr::Oid) => container(Footprint::scalar(8), MAX_ARCS),
            (_, Repr::List(element, most)) => container(self.footprint(element), self.capacity(*most)),
            (_, Repr::Containing(content)) => self.footprint(content),
            _ => Footprint::NOTHING,
        }
    }

    /// The way down through the largest member at each level, with the capacity of each list on it.
    pub fn heaviest_path(&self, ty: &Ty) -> String {
        let (mut path, mut ty) = (String::new(), ty);
        while !ty.is_boxed {
            ty = match &ty.repr {
                Repr::List(element, most) if self.inline.is_some() => {
                    path += &format!("[{}]", self.capacity(*most));
                    element
                }
                Repr::Containing(content) => content,
                &Repr::Struct(def) | &Repr::Choice(def) => {
                    let largest = self.members(def).iter().rev().max_by_key(|member| self.footprint(&member.ty).bytes);
                    // What takes little of its structure is not what makes that large.
                    let is_cause = |member: &&Member| self.footprint(&member.ty).bytes >= self.footprint(ty).bytes / 4;
                    let Some(member) = largest.filter(is_cause) else { break };
                    path += &format!(".{}", member.label);
                    &member.ty
                }
                _ => break,
            };
        }
        path
    }
}
