//! The tags that a type has on the wire (X.680 31).

use std::fmt;

use super::{Component, Eval, Failed, Layer, Outcome, Shape, Term};
use crate::Diagnostic;
use crate::expr::{ExprKind, StructKind, TagClass};

/// Ordered as X.680 8.6 orders them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Tag {
    pub class: TagClass,
    pub number: u64,
}

impl Tag {
    pub fn universal(number: u64) -> Tag {
        Tag { class: TagClass::Universal, number }
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let class = match self.class {
            TagClass::Universal => "UNIVERSAL ",
            TagClass::Application => "APPLICATION ",
            TagClass::Context => "",
            TagClass::Private => "PRIVATE ",
        };
        write!(f, "[{class}{}]", self.number)
    }
}

fn universal_tag(kind: &ExprKind) -> Option<Tag> {
    Some(Tag::universal(match kind {
        ExprKind::Boolean => 1,
        ExprKind::Integer(_) => 2,
        ExprKind::BitString(_) => 3,
        ExprKind::OctetString => 4,
        ExprKind::Null => 5,
        ExprKind::Oid { relative: false } => 6,
        ExprKind::Real => 9,
        ExprKind::Enumerated(_) => 10,
        ExprKind::Oid { relative: true } => 13,
        ExprKind::List { is_set, .. } => 16 + u64::from(*is_set),
        ExprKind::Struct(structure) if structure.kind != StructKind::Choice => {
            16 + u64::from(structure.kind == StructKind::Set)
        }
        ExprKind::Text(charset) => charset.universal_tag(),
        _ => return None,
    }))
}

impl Component {
    pub(crate) fn automatic_layer(&self) -> Option<Layer> {
        self.automatic_tag.map(|number| Layer::AutomaticTag { number, is_implicit: !self.ty.expr.is_parameter() })
    }
}

impl Eval<'_> {
    pub(crate) fn tag_number(&mut self, number: &Term) -> Outcome<u64> {
        let value = self.integer(number)?;
        u64::try_from(&value).or_else(|_| {
            self.fail(Diagnostic::error(
                "invalid-tag",
                number.site(),
                format!("A tag's number is 0 to {}, not {value}.", u64::MAX),
            ))
        })
    }

    /// With whether it is implicit. `None` for a layer that is no tag.
    pub(crate) fn tag_of(&mut self, layer: &Layer) -> Outcome<Option<(Tag, bool)>> {
        Ok(match layer {
            Layer::AutomaticTag { number, is_implicit } => {
                Some((Tag { class: TagClass::Context, number: *number }, *is_implicit))
            }
            Layer::Tagged(term) => {
                let ExprKind::Tagged(tagged) = term.kind() else { return Err(Failed) };
                Some((
                    Tag { class: tagged.class, number: self.tag_number(&term.with(&tagged.number))? },
                    tagged.is_implicit,
                ))
            }
            _ => None,
        })
    }

    /// Outermost first. All but the last wrap another; so does the last on a CHOICE or an open type.
    pub(crate) fn tags(&mut self, automatic: Option<&Layer>, shape: &Shape) -> Outcome<Vec<Tag>> {
        let mut tags = Vec::new();
        let mut is_replaced = false;
        for layer in automatic.into_iter().chain(&shape.layers) {
            let Some((tag, is_implicit)) = self.tag_of(layer)? else { continue };
            tags.extend((!is_replaced).then_some(tag));
            is_replaced = is_implicit;
        }
        tags.extend(universal_tag(shape.kind()).filter(|_| !is_replaced));
        Ok(tags)
    }

    /// The tags that a member's encoding can start with; none for an open type, which can have any.
    pub(crate) fn first_tags(&mut self, member: &Component, visited: &mut Vec<Term>) -> Outcome<Vec<Tag>> {
        let shape = self.shape(&member.ty)?;
        if let Some(&tag) = self.tags(member.automatic_layer().as_ref(), &shape)?.first() {
            return Ok(vec![tag]);
        }
        if !shape.is_choice() || visited.contains(&shape.base) || visited.len() >= crate::limits::REFERENCE_DEPTH {
            return Ok(Vec::new());
        }
        visited.push(shape.base.clone());
        let mut tags = Vec::new();
        for alternative in &self.members(&shape.base)?.list {
            tags.extend(self.first_tags(alternative, visited)?);
        }
        Ok(tags)
    }
}
