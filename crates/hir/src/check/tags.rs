//! The rules that keep tags apart (X.680 25.6, 27.3, 29.3 and 31.2.9).

use rustc_hash::FxHashMap;

use crate::config::Rules;
use crate::eval::{Component, Eval, Members, Outcome, Tag};
use crate::expr::{ExprKind, StructKind, Tagged};
use crate::{Diagnostic, Item, Term};

impl Eval<'_> {
    /// ACN never uses tags, and models written for asn1scc seldom keep them apart.
    fn tags_matter(&self, item: Item) -> bool {
        !self.is_asn1scc(item)
            || item.file(self.db).project(self.db).config.rules.is_some_and(|rules| rules != Rules::Acn)
    }

    pub(super) fn check_tag(&mut self, ty: &Term, tagged: &Tagged) -> Outcome<()> {
        self.tag_number(&ty.with(&tagged.number))?;
        let Some(keyword) = tagged.implicit_keyword.filter(|_| self.tags_matter(ty.item())) else { return Ok(()) };
        let inner = self.shape(&ty.with(&tagged.inner))?;
        if self.tags(None, &inner)?.is_empty() {
            let message =
                format!("{} has no tag of its own for IMPLICIT to replace. Write EXPLICIT.", self.describe(&inner));
            let severity = if inner.is_choice() { self.strictness(ty.item()) } else { crate::Severity::Warning };
            self.report(
                Diagnostic::error("invalid-tag", ty.at(keyword), message).severity(severity).replacement("EXPLICIT"),
            );
        }
        Ok(())
    }

    pub(super) fn check_distinct_tags(&mut self, members: &Members) {
        if !self.tags_matter(members.site.item) {
            return;
        }
        // The members that a decoder could still be expecting.
        let mut rivals: FxHashMap<Tag, &Component> = FxHashMap::default();
        // The latest of them, and the same again if it can have any tag and that is not reported yet.
        let (mut previous, mut open): (Option<&Component>, Option<&Component>) = (None, None);
        for member in &members.list {
            let tags = self.first_tags(member, &mut Vec::new()).unwrap_or_default();
            let is_open = tags.is_empty() && self.shape(&member.ty).is_ok_and(|it| matches!(it.kind(), ExprKind::Any));
            if let Some((open, other)) = open.zip(Some(member)).or(Some(member).filter(|_| is_open).zip(previous)) {
                let message = format!(
                    "`{}` is an open type without a tag, so a decoder cannot tell it from `{}`. Give it a tag.",
                    open.name, other.name
                );
                self.report(
                    Diagnostic::warning("duplicate-tag", open.mention, message).related(other.site, "the other"),
                );
            }
            (open, previous) = ((is_open && previous.is_none()).then_some(member), Some(member));
            if let Some((tag, other)) = tags.iter().find_map(|tag| Some((tag, rivals.get(tag)?))) {
                let why = if members.kind == StructKind::Sequence { ", which may be absent," } else { "" };
                let message = format!(
                    "`{}`{why} and `{}` both have the tag {tag}, so a decoder cannot tell them apart. Give one another tag, or use AUTOMATIC TAGS.",
                    other.name, member.name
                );
                // Published modules often let an addition repeat a tag, and decoders take the first that fits.
                let is_bent = members.kind == StructKind::Sequence && !other.may_be_absent();
                let severity = if is_bent { crate::Severity::Warning } else { self.strictness(members.site.item) };
                self.report(
                    Diagnostic::error("duplicate-tag", member.mention, message)
                        .severity(severity)
                        .related(other.site, "the other"),
                );
            }
            if members.kind == StructKind::Sequence && !member.may_be_absent() && member.place.is_root() {
                rivals.clear();
                (previous, open) = (None, None);
            } else {
                rivals.extend(tags.into_iter().map(|tag| (tag, member)));
            }
        }
    }
}
