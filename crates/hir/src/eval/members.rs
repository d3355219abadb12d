//! The members of a structure, and the items of an enumeration.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Eval, Failed, Outcome, Purpose, Term, all};
use crate::diagnostic::listed;
use crate::expr::{Enumerated, ExprKind, Ident, Place, StructKind};
use crate::{Diagnostic, Int, Name, NameKind, Site};

pub(crate) struct Members {
    pub(crate) kind: StructKind,
    pub(crate) site: Site,
    pub(crate) is_extensible: bool,
    /// With COMPONENTS OF replaced by what it includes.
    pub(crate) list: Vec<Component>,
    /// Of the first member of each name, made when a long list is first searched.
    positions: OnceCell<FxHashMap<Name, usize>>,
}

#[derive(Clone)]
pub(crate) struct Component {
    pub(crate) name: Name,
    pub(crate) site: Site,
    /// Where this structure mentions it: at its name, or at the COMPONENTS OF that brings it.
    pub(crate) mention: Site,
    pub(crate) ty: Term,
    pub(crate) is_optional: bool,
    pub(crate) default: Option<Term>,
    pub(crate) place: Place,
    pub(crate) automatic_tag: Option<u64>,
}

impl Component {
    pub(crate) fn may_be_absent(&self) -> bool {
        self.is_optional || self.default.is_some()
    }
}

impl Members {
    pub(crate) fn names(&self) -> impl Iterator<Item = &Name> {
        self.list.iter().map(|member| &member.name)
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        const MAX_SCANNED: usize = 200;
        if self.list.len() <= MAX_SCANNED {
            return self.names().position(|own| own == name);
        }
        let by_name =
            || self.list.iter().enumerate().rev().map(|(index, member)| (member.name.clone(), index)).collect();
        self.positions.get_or_init(by_name).get(name).copied()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EnumItem {
    pub name: Name,
    pub number: Int,
    pub site: Site,
}

impl Eval<'_> {
    pub(crate) fn members(&mut self, base: &Term) -> Outcome<Members> {
        let ExprKind::Struct(structure) = base.kind() else { return Err(Failed) };
        self.spend(structure.members.len() / 8)?;
        let mut list = Vec::with_capacity(structure.members.len());
        for member in &structure.members {
            let ty = base.with(&member.ty);
            match &member.name {
                Some(name) => list.push(Component {
                    name: name.text.clone(),
                    site: base.at(name.span),
                    mention: base.at(name.span),
                    ty,
                    is_optional: member.is_optional,
                    default: member.default.as_ref().map(|default| base.with(default)),
                    place: member.place,
                    automatic_tag: None,
                }),
                None => list.extend(self.included(&ty, structure.kind)?.map(|included| Component {
                    place: member.place,
                    automatic_tag: None,
                    mention: ty.site(),
                    ..included
                })),
            }
        }
        if structure.has_automatic_tags {
            // The whole root is numbered before any addition (X.680 25.10).
            let (mut root, mut addition) = (0.., list.iter().filter(|member| member.place.is_root()).count() as u64..);
            for member in &mut list {
                member.automatic_tag = if member.place.is_root() { root.next() } else { addition.next() };
            }
        }
        Ok(Members {
            kind: structure.kind,
            site: base.site(),
            is_extensible: structure.is_extensible,
            list,
            positions: OnceCell::new(),
        })
    }

    fn included(&mut self, ty: &Term, kind: StructKind) -> Outcome<impl Iterator<Item = Component> + use<>> {
        let shape = self.shape(ty)?;
        if !matches!(shape.kind(), ExprKind::Struct(included) if included.kind == kind) || kind == StructKind::Choice {
            let message = match kind {
                StructKind::Choice => "A CHOICE cannot have COMPONENTS OF. List the alternatives.".to_owned(),
                _ => format!(
                    "COMPONENTS OF in a {0} needs a {0}, and this is {1}.",
                    kind.keyword(),
                    self.describe(&shape)
                ),
            };
            return self.fail(Diagnostic::error("wrong-kind", ty.site(), message));
        }
        let members = self.guarded(ty, Purpose::Members, |eval| eval.members(&shape.base))?;
        self.spend(members.list.len())?;
        Ok(members.list.into_iter().filter(|member| member.place.is_root()))
    }

    /// The member that a name in `user` means.
    pub(crate) fn member_named<'m>(
        &mut self,
        members: &'m Members,
        user: &Term,
        name: &Ident,
    ) -> Outcome<&'m Component> {
        let site = user.at(name.span);
        if let Some(index) = members.position(&name.text) {
            self.link(site, members.list[index].site, NameKind::Member);
            return Ok(&members.list[index]);
        }
        let message = format!("This {} has no {} `{}`.", members.kind.keyword(), members.kind.member_word(), name.text);
        let way_out = format!("It has {}.", listed(members.names()));
        let diagnostic =
            Diagnostic::error("unknown-member", site, message).suggest(&name.text, members.names(), &way_out);
        self.fail(diagnostic.related(members.site, "the type"))
    }

    /// The items in the order of the text, numbered by X.680 20.3 and 20.6.
    pub(crate) fn enum_items(&mut self, base: &Term, enumerated: &Enumerated) -> Outcome<Vec<EnumItem>> {
        let written = all(enumerated
            .items
            .iter()
            .map(|item| item.number.as_ref().map(|number| self.integer(&base.with(number))).transpose()))?;
        let root_len = enumerated.root_len.unwrap_or(written.len());
        let taken: FxHashSet<Int> = written[..root_len].iter().flatten().cloned().collect();
        let mut next = Int::ZERO;
        let items = enumerated.items.iter().zip(written).enumerate().map(|(index, (item, written))| {
            let follows_on = written.is_none() || index >= root_len;
            let number = written.unwrap_or_else(|| {
                while taken.contains(&next) {
                    next += 1;
                }
                next.clone()
            });
            if follows_on && number >= next {
                next = &number + 1;
            }
            EnumItem { name: item.name.text.clone(), number, site: base.at(item.name.span) }
        });
        Ok(items.collect())
    }
}
