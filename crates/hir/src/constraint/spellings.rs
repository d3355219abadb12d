//! One value can be written in several ways: with trailing zeros after named bits (X.680 22.7), with a DEFAULT member
//! given or left out, and with the elements of a SET OF in any order.

use crate::{Bits, Name, Value};

/// All the ways to write one value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Spellings {
    Only(Value),
    /// Without trailing zeros.
    NamedBits(Bits),
    /// One for each member of the type.
    Members(Vec<MemberSpellings>),
    Chosen(Name, Box<Spellings>),
    Contained(Box<Spellings>),
    Elements {
        each: Vec<Spellings>,
        is_ordered: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MemberSpellings {
    pub name: Name,
    /// `None` if the member must be left out.
    pub given: Option<Spellings>,
    pub may_be_left_out: bool,
}

impl Spellings {
    pub fn contains(&self, value: &Value) -> bool {
        match (self, value) {
            (Spellings::Only(only), _) => only == value,
            (Spellings::NamedBits(only), Value::Bits { bits, .. }) => {
                bits.iter().take(bits.significant_len()).eq(only.iter())
            }
            (Spellings::Members(members), Value::Struct(given)) => {
                let allows = |member: &MemberSpellings| match value.member(&member.name) {
                    Some(inner) => member.given.as_ref().is_some_and(|given| given.contains(inner)),
                    None => member.may_be_left_out,
                };
                given.iter().all(|(name, _)| members.iter().any(|member| member.name == *name))
                    && members.iter().all(allows)
            }
            (Spellings::Chosen(name, inner), Value::Choice(chosen)) => *name == chosen.0 && inner.contains(&chosen.1),
            (Spellings::Contained(inner), Value::Containing(content)) => inner.contains(content),
            (Spellings::Elements { each, .. }, Value::List(given)) if each.len() != given.len() => false,
            (Spellings::Elements { each, is_ordered: true }, Value::List(given)) => {
                each.iter().zip(given).all(|(one, element)| one.contains(element))
            }
            (Spellings::Elements { each, .. }, Value::List(given)) => Spellings::tallied(each)
                .all(|(one, count)| given.iter().filter(|element| one.contains(element)).count() == count),
            _ => false,
        }
    }

    /// Each different element of a SET OF, and how often it comes.
    pub fn tallied(each: &[Spellings]) -> impl Iterator<Item = (&Spellings, usize)> {
        let firsts = each.iter().enumerate().filter(|(index, one)| !each[..*index].iter().any(|it| it.is_same(one)));
        firsts.map(|(_, one)| (one, each.iter().filter(|other| other.is_same(one)).count()))
    }

    fn is_same(&self, other: &Spellings) -> bool {
        self.contains(&other.example())
    }

    fn example(&self) -> Value {
        match self {
            Spellings::Only(value) => value.clone(),
            Spellings::NamedBits(bits) => Value::bits(bits.clone()),
            Spellings::Members(members) => {
                let given = |member: &MemberSpellings| Some((member.name.clone(), member.given.as_ref()?.example()));
                Value::Struct(members.iter().filter_map(given).collect())
            }
            Spellings::Chosen(name, inner) => Value::choice(name.clone(), inner.example()),
            Spellings::Contained(inner) => Value::Containing(Box::new(inner.example())),
            Spellings::Elements { each, .. } => Value::List(each.iter().map(Spellings::example).collect()),
        }
    }

    pub(crate) fn is_single(&self) -> bool {
        match self {
            Spellings::Only(_) => true,
            Spellings::NamedBits(_) => false,
            Spellings::Members(members) => members
                .iter()
                .all(|member| member.given.as_ref().is_none_or(|given| given.is_single() && !member.may_be_left_out)),
            Spellings::Chosen(_, inner) | Spellings::Contained(inner) => inner.is_single(),
            Spellings::Elements { each, is_ordered } => {
                (*is_ordered || each.len() < 2) && each.iter().all(Spellings::is_single)
            }
        }
    }
}
